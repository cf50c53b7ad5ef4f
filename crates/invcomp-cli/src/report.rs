//! Each result in plain words and as JSON.

use invcomp::exact::{self, One, Rational};
use invcomp::fields::{Fields, Record};
use invcomp::{
    AdditiveInverse, Caution, Error, Inverse, Matrix, Method, Nearest, Order, Recovery, Rejection,
    Scalar, Verify,
};
use invcomp_io::Table;
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::json::{self, Entry};
use crate::output::{Destination, aligned, columns, print, tell};
use crate::progress::during;

/// The keys that every verdict has, null where they do not apply.
const KEYS: [&str; 12] = [
    "verdict",
    "n",
    "m",
    "k",
    "rank",
    "residual",
    "condition",
    "error_estimate",
    "method",
    "backend",
    "verify",
    "reason",
];

/// A report shows further matrices up to this many entries.
pub(crate) const SHOWN_ENTRIES: usize = 200;

#[derive(Clone)]
pub(crate) struct Summary {
    /// Its first line is the verdict.
    pub(crate) text: String,
    pub(crate) json: Value,
}

impl Summary {
    /// From a result's fields, and what else the command knows about it.
    fn verdict<E: Entry>(text: String, fields: Fields<'_, E>, more: Value) -> Self {
        Self { text, json: json::object(&KEYS, fields) }.with(more)
    }

    pub(crate) fn with(mut self, more: Value) -> Self {
        for (key, value) in more.as_object().into_iter().flatten() {
            self.json[key] = value.clone();
        }
        self
    }

    /// Marks a result of exact arithmetic, which needs no backend.
    pub(crate) fn exact(mut self) -> Self {
        self.json["exact"] = true.into();
        self.json["backend"] = Value::Null;
        self
    }

    /// Adds these cautions about a solution that was found in this order of the index sets.
    pub(crate) fn caution(mut self, cautions: &[Caution], order: Order) -> Self {
        let other = if order == Order::Lex { Order::Colex } else { Order::Lex };
        for &caution in cautions {
            self.text += &match caution {
                Caution::FitsOtherOrder => format!(
                    "\nNote: M is a compound in {other} order too, of a different matrix. This answer is for \
                     {order} order; --order {other} gives the other."
                ),
                _ => format!("\n{}", in_words(caution)),
            };
        }
        self.with(json::object::<f64>(&[], Caution::fields(cautions, order)))
    }

    /// Prints the report, and gives the exit status that goes with it.
    pub(crate) fn deliver(self, json: bool) -> Result {
        let mut printed = Ok(());
        if json {
            printed = print(&self.json)
        } else {
            tell(&self.text)
        }
        if self.standing() == 0 && self.json["determined"] != false {
            printed
        } else {
            Err(Failure::No)
        }
    }

    /// 0 for a compound, 1 for inconclusive and 2 for a firm "no".
    pub(crate) fn standing(&self) -> usize {
        ["inconclusive", "not_compound"]
            .iter()
            .position(|&verdict| self.json["verdict"] == verdict)
            .map_or(0, |at| at + 1)
    }

    /// For a list of shapes.
    pub(crate) fn one_line(&self) -> String {
        let [n, m, k] = ["n", "m", "k"].map(|key| self.json[key].as_u64().unwrap_or(0));
        let start = format!("n = {n}, m = {m}, k = {k}:");
        let Some(verdict) = self.json["verdict"].as_str().filter(|_| self.standing() == 0) else {
            return format!("{start} {}", self.text.replace('\n', " "));
        };
        let residual = self.json["residual"].as_f64().unwrap_or(0.0);
        let check = match self.json["verify"].as_str().unwrap_or_default() {
            _ if self.json["exact"] == true => "exactly".into(),
            check => format!("residual {residual:.1e}, {check} check"),
        };
        let check = if self.json["sign"] == -1 { format!("as −M, {check}") } else { check };
        let remark = match self.json["other_order"].as_str() {
            Some(other) => format!("; in {other} order too, of a different matrix"),
            None if n == m && k + 1 == n && verdict == "unique" => {
                "; for k = n − 1, so is any invertible M, up to sign".into()
            }
            None => String::new(),
        };
        format!("{start} A compound ({verdict}, {check}){remark}.")
    }
}

/// The library's caution, with the flag that helps.
pub(crate) fn in_words(caution: Caution) -> String {
    match caution {
        Caution::IntegersRounded => format!("note: {caution}; --exact waits for them"),
        Caution::FewDigits(_) => format!("Warning: {caution}. --exact gets them all."),
        Caution::OtherSign => format!(
            "Warning: {}.",
            caution.to_string().replace("ask for up_to_sign", "add --up-to-sign")
        ),
        Caution::PoorlyDetermined
        | Caution::NearlyDependent
        | Caution::PoleMoved(_)
        | Caution::ResponseMoved(_) => {
            format!("Warning: {caution}.")
        }
        _ => format!("Note: {caution}."),
    }
}

/// Runs an inversion, and separates a "no", which is an answer, from the errors.
pub(crate) fn answer<R>(invert: impl FnOnce() -> Result<R, Error>) -> Result<Result<R, Summary>> {
    match during("inverting", invert) {
        Ok(found) => Ok(Ok(found)),
        Err(error) => no(&error).map(Err).ok_or(error.into()),
    }
}

fn check(verify: Verify) -> &'static str {
    if verify == Verify::Full { "full check" } else { "sampled check: evidence, not proof" }
}

fn headline(verdict: &str, [n, m]: [usize; 2], k: usize, rank: usize, complex: bool) -> String {
    let a = format!("A is {n}×{m}, of rank {rank}.");
    match verdict {
        "zero" => format!(
            "Zero: M is the compound of any {n}×{m} matrix of rank below {k}, such as this one."
        ),
        "family" => format!(
            "A family: M is the compound of the {n}×{m} matrices U·T·Vᵀ with det T = 1, \
             all of rank {k}. This one has T = I."
        ),
        _ if k == 1 || (!complex && k % 2 == 1) => format!("Unique: {a}"),
        _ if k == 2 || !complex => format!("Unique up to sign: {a}"),
        _ => format!("Unique up to a factor c with c^{k} = 1: {a}"),
    }
}

/// A family's factors, unless they have too many entries.
fn factors(entries: usize, both: impl FnOnce() -> [String; 2]) -> String {
    if entries > SHOWN_ENTRIES {
        return "\n--json gives U and V.".into();
    }
    let [u, v] = both();
    format!("\nU =\n{u}\nV =\n{v}")
}

pub(crate) fn exact_inverse(found: &exact::Inverse, complex: bool) -> Summary {
    let exact::Inverse { matrix, radicand, rank, k, .. } = found;
    let [n, m] = matrix.shape();
    let mut text = headline(found.verdict(), [n, m], *k, *rank, complex);
    if !radicand.is_one() {
        text += &format!("\nA is not rational: it is ({radicand})^(1/{k}) times this matrix.");
    }
    text += if found.sign < 0 {
        "\nProven: its compound is −M exactly."
    } else {
        "\nProven: its compound is M exactly."
    };
    if let Some(both) = &found.factors {
        let shown = |a: &Matrix<Rational>| {
            columns(Table { shape: a.shape(), cell: &|i, j| a[(i, j)].to_string() })
        };
        text += &factors((n + m) * k, || both.each_ref().map(shown));
    }
    let more = json!({ "residual": 0.0, "error_estimate": 0.0, "method": Method::Pivot.name(), "verify": Verify::Full.name() });
    Summary::verdict(text, found.fields(), more).exact()
}

pub(crate) fn inverse<T: Scalar + Entry>(found: &Inverse<Matrix<T>>) -> Summary {
    let report = found.report();
    let family = found.family();
    let n = report.n;
    let m = report.m;
    let k = report.k;
    let rank = report.rank;
    let mut text = headline(found.verdict(), [n, m], k, rank, T::IS_COMPLEX);
    text += &format!("\n  residual        {:.1e} ({})", report.residual, check(report.verify));
    text += &format!(
        "\n  condition       {:.1e}\n  error estimate  {:.1e}",
        report.condition, report.error_estimate
    );
    text += &format!(
        "\n  method          {}{}, on {}",
        report.method,
        if report.refined { " and least squares" } else { "" },
        report.backend
    );
    text += of_sign(report.sign);
    if let Some(family) = family {
        text += &factors((n + m) * k, || [family.u(), family.v()].map(|a| aligned(a.view())));
    }
    Summary::verdict(text, found.fields(), Value::Null)
}

/// `None` if the error is not a verdict.
fn no(error: &Error) -> Option<Summary> {
    let no @ &Rejection { method, verify, .. } = error.rejection()?;
    let headline =
        if matches!(error, Error::NotCompound(_)) { "Not a compound" } else { "Inconclusive" };
    let advice = no.remedy(true);
    let text = format!("{headline}: {no}, by a {verify} check.\n{advice}").trim_end().into();
    let message = format!("{no}. {advice}");
    let summary =
        Summary::verdict::<f64>(text, error.fields(), json!({ "message": message.trim_end() }));
    // The inverse of the additive compound has no method and no backend, and factoring wedges has no method.
    Some(match (method, no.column) {
        (Method::Auto, None) => summary.with(json!({ "method": null, "backend": null })),
        (Method::Auto, _) => summary.with(json!({ "method": null })),
        _ => summary,
    })
}

/// The line that says so, if the answer is for −M.
fn of_sign(sign: i8) -> &'static str {
    if sign < 0 { "\nThe sign is −1: this A has the compound −M." } else { "" }
}

pub(crate) fn no_shape(nrows: usize, ncols: usize) -> Summary {
    let message = format!("no compound with k > 1 is {nrows}×{ncols}");
    Summary::verdict::<f64>(
        format!("Not a compound: {message}."),
        Vec::new(),
        json!({ "verdict": "not_compound", "reason": "shape", "message": message }),
    )
}

pub(crate) fn additive<E: Entry>(found: &AdditiveInverse<Matrix<E>>, k: usize) -> Summary {
    let n = found.matrix.nrows();
    let headline = match found.unique {
        true => format!("Unique: A is {n}×{n}."),
        false => format!(
            "A family: M is the additive compound of any {n}×{n} matrix with the trace of this one."
        ),
    };
    let text = format!("{headline}\n  residual        {:.1e} (full check)", found.residual);
    Summary::verdict::<E>(
        text,
        found.fields(),
        json!({ "n": n, "m": n, "k": k, "verify": Verify::Full.name() }),
    )
}

pub(crate) fn nearest<E: Entry>(fit: &Nearest<Matrix<E>>, k: usize, backend: &str) -> Summary {
    let Nearest { matrix, distance, residual, iterations, stop, .. } = fit;
    let (n, m) = (matrix.nrows(), matrix.ncols());
    let mut text = format!(
        "Best fit: A is {n}×{m}.\n  distance    {distance:.3e}\n  residual    {residual:.3e}\n  \
         iterations  {iterations}\n  stopped     {stop}"
    );
    text += of_sign(fit.sign);
    fit.cautions.iter().for_each(|&caution| text += &format!("\n{}", in_words(caution)));
    Summary { text, json: json::object::<E>(&["n", "m", "k"], fit.fields()) }
        .with(json!({ "n": n, "m": m, "k": k, "message": stop.to_string(), "backend": backend }))
}

pub(crate) fn recovery<E: Entry>(found: &Recovery<Matrix<E>>, k: usize, backend: &str) -> Summary {
    let Summary { text, json } = nearest(&found.fit, k, backend);
    Summary { text: format!("{text}\n{found}"), json }
        .with(json::object::<E>(&["doubt", "standard_error"], found.fields()))
}

/// Writes the matrix, if there is one, and the report.
pub(crate) fn deliver<T: Scalar + Entry>(
    mut summary: Summary,
    matrix: Option<&Matrix<T>>,
    destination: Destination<'_>,
    json: bool,
) -> Result {
    match matrix {
        Some(matrix) if json && destination.0.is_none() => {
            summary.json["matrix"] = json::rows(matrix)
        }
        Some(matrix) => destination.write("A", matrix.view())?,
        None => {}
    }
    summary.deliver(json)
}
