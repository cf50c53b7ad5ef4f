//! What to try after a "no", in words.

use super::choices::{Method, Verify};
use super::rejection::{Advice, Reason, Rejection};

const PLUECKER: &str = "Six Plücker coordinates are p_ij = x_i·y_j − x_j·y_i, in the order 12, 13, 14, 23, 24, 34 \
    (in colex order, 23 comes before 14). Are yours in another convention, such as (direction, moment), or with p_42 for p_24?";

impl Rejection {
    /// What to try, with options spelled as the command's flags or else as keywords.
    #[doc(hidden)]
    pub fn remedy(&self, as_flags: bool) -> String {
        let option = |name: &str, value: &dyn std::fmt::Display| match as_flags {
            true => format!("--{name} {value}"),
            false if name == "tol" => format!("{name}={value}"),
            false => format!("{name}=\"{value}\""),
        };
        let switch = |name: &str| match as_flags {
            true => format!("--{}", name.replace('_', "-")),
            false => format!("the option '{name}'"),
        };
        let nearest = if as_flags { "`invcomp nearest`" } else { "`nearest`" };
        let best_fit = match self.method {
            // Only the inverse of the additive compound has no method.
            Method::Auto => String::new(),
            _ => format!(" {nearest} gives the best fit."),
        };
        let passes = |tolerance: f64, needs_other_sign: bool| {
            let sign = if needs_other_sign {
                format!(" and {}", switch("up_to_sign"))
            } else {
                String::new()
            };
            format!("M passes with {}{sign}.{best_fit}", option("tol", &format!("{tolerance:e}")))
        };
        let mut words = match (self.reason, self.advice) {
            (Reason::ComplexOnly, _) => {
                let other = self
                    .other_order
                    .map(|order| format!(", or {} for the real one", option("order", &order)));
                return format!(
                    "Add {} to get it{}. If M is known only up to a factor, add {}.",
                    switch("complex"),
                    other.unwrap_or_default(),
                    switch("up_to_sign")
                );
            }
            (Reason::OtherOrder(order), _) => return format!("Add {}.", option("order", &order)),
            (Reason::NotWedge, _) => {
                return format!(
                    "If Z is rounded or measured, set {} to some tens of times its noise.",
                    switch("tol")
                );
            }
            _ if self.column.is_some() => return String::new(),
            _ if self.witness.is_some() => {
                format!(
                    "If M is rounded or measured, leave out {}, which allows for no rounding.",
                    switch("exact")
                )
            }
            (Reason::Unresolved, _) if self.verify == Verify::Sampled => {
                return format!("{} decides it.", option("verify", &Verify::Full));
            }
            (Reason::Unresolved, _) => return format!("Try {}.", option("method", &Method::Pivot)),
            (_, Some(Advice::Rounded { tolerance, needs_other_sign })) => {
                format!(
                    "The rounding that M's digits show explains the miss: {}",
                    passes(tolerance, needs_other_sign)
                )
            }
            (_, Some(Advice::Noisy { tolerance, needs_other_sign })) => {
                format!(
                    "The miss is small in each row's and column's own units too, as that of noise is: {}",
                    passes(tolerance, needs_other_sign)
                )
            }
            (_, Some(Advice::WrongEntries { count })) => {
                let (entries, them) =
                    if count == 1 { ("entry carries", "it") } else { ("entries carry", "them") };
                let robust = if as_flags {
                    "`invcomp nearest --robust`"
                } else {
                    "`nearest` with the option 'robust'"
                };
                format!(
                    "{count} {entries} most of the residual. {robust} names {them}, and finds A from the rest."
                )
            }
            _ => best_fit.trim_start().into(),
        };
        if self.k == 2 && (self.n == 4 || self.m == 4) && self.method != Method::Auto {
            words = format!("{words} {PLUECKER}");
        }
        words
    }
}
