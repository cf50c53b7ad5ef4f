//! What a user should be told about a result that is no error.

use std::fmt;

use super::choices::Order;
use super::fields::{Fields, Value, values};

/// A reason to trust a result less than it may seem, or to look at it twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Caution {
    /// A holds integers, but their exact minors would take long, so floats are used.
    IntegersRounded,
    /// The minors come from heavy cancellation, and may have only this many correct digits.
    FewDigits(u32),
    /// M hardly determines A. The answer fits M, but may be far from the true matrix.
    PoorlyDetermined,
    /// For this shape, the error estimate cannot see noise of one size in all of M.
    NoiseUnseen,
    /// M is a compound in the other order of index sets too, of a different matrix.
    FitsOtherOrder,
    /// The answer rests on a minor so small that rounding A to floats may have given it its sign.
    RoundingDecides,
    /// A pole of a realisation agrees with the given one to only this many digits, which is all that the rounding of the
    /// given entries leaves. In discrete time they are those of its distance from 1.
    PoleMoved(u32),
    /// The response of a realisation, or its gain, agrees with the given one to only this many digits, for the same reason.
    ResponseMoved(u32),
    /// −M is far nearer to a compound than M is.
    OtherSign,
    /// The factors of some wedges are dependent within the tolerance, so that others may fit as well.
    NearlyDependent,
}

values! {
    Vec<Caution>: |cautions| in_words(cautions);
}

fn in_words<'a, E>(cautions: &[Caution]) -> Value<'a, E> {
    let words: Vec<_> = cautions.iter().map(|caution| Value::Text(caution.to_string())).collect();
    if words.is_empty() { Value::Absent } else { Value::List(words) }
}

impl Caution {
    /// Removes [`Self::FitsOtherOrder`], and gives that order. Most M of some shapes fit it, so it is a field
    /// of its own, and no cause for a warning.
    #[doc(hidden)]
    pub fn take_other_order(cautions: &mut Vec<Self>, order: Order) -> Option<Order> {
        let at = cautions.iter().position(|&caution| caution == Self::FitsOtherOrder)?;
        cautions.remove(at);
        Some(order.other())
    }

    /// The fields that these add to a solution in this order of the index sets.
    #[doc(hidden)]
    pub fn fields<'a, E>(cautions: &[Self], order: Order) -> Fields<'a, E> {
        let mut cautions = cautions.to_vec();
        let other = Self::take_other_order(&mut cautions, order);
        vec![
            ("other_order", other.map_or(Value::Absent, |other| Value::Word(other.name()))),
            ("cautions", in_words(&cautions)),
        ]
    }
}

impl fmt::Display for Caution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CANCELLED: &str = "these minors come from heavy cancellation, and may have";
        f.write_str(match self {
            Self::IntegersRounded => "exact minors of these integers take long, so floats were used",
            Self::FewDigits(0) => return write!(f, "{CANCELLED} no correct digits"),
            Self::FewDigits(1) => return write!(f, "{CANCELLED} as few as 1 correct digit"),
            Self::FewDigits(digits) => return write!(f, "{CANCELLED} as few as {digits} correct digits"),
            Self::PoleMoved(digits) | Self::ResponseMoved(digits) => {
                let what = if matches!(self, Self::PoleMoved(_)) { "a pole" } else { "the response" };
                let plural = if *digits == 1 { "" } else { "s" };
                return write!(
                    f,
                    "rounding leaves {what} open: the realisation's agrees with the given one to {digits} digit{plural}"
                );
            }
            Self::PoorlyDetermined => "M hardly determines A. This matrix fits, but may be far from the true one",
            Self::NoiseUnseen => {
                "the estimate takes each entry of M to be right in its own units. For this shape, noise of one \
                 size in all of M cannot be seen: multiply its level by the condition"
            }
            Self::OtherSign => "−M fits far better. If M is known only up to a factor, ask for up_to_sign",
            Self::NearlyDependent => "these vectors are dependent within the tolerance, so others may fit as well",
            Self::FitsOtherOrder => "M is a compound in the other order of index sets too, of a different matrix",
            Self::RoundingDecides => {
                "the answer rests on a minor so small that rounding A to floats may have given it its sign"
            }
        })
    }
}
