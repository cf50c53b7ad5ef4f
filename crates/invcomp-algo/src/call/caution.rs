//! What a user should be told about a result that is no error.

use std::fmt;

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
}

impl fmt::Display for Caution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CANCELLED: &str = "these minors come from heavy cancellation, and may have";
        f.write_str(match self {
            Self::IntegersRounded => "exact minors of these integers take long, so floats were used",
            Self::FewDigits(0) => return write!(f, "{CANCELLED} no correct digits"),
            Self::FewDigits(1) => return write!(f, "{CANCELLED} as few as 1 correct digit"),
            Self::FewDigits(digits) => return write!(f, "{CANCELLED} as few as {digits} correct digits"),
            Self::PoorlyDetermined => "M hardly determines A. This matrix fits, but may be far from the true one",
            Self::NoiseUnseen => {
                "the estimate takes each entry of M to be right in its own units. For this shape, noise of one \
                 size in all of M cannot be seen: multiply its level by the condition"
            }
            Self::FitsOtherOrder => "M is a compound in the other order of index sets too, of a different matrix",
            Self::RoundingDecides => {
                "the answer rests on a minor so small that rounding A to floats may have given it its sign"
            }
        })
    }
}
