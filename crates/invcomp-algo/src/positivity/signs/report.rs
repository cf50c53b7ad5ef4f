//! What is said about the signs of minors.

use std::cmp::Ordering;
use std::fmt;

use crate::call::fields::{Record, Value, record, values};
use crate::call::{Caution, Error, Minor};

/// The signs that the minors of one order have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    /// All are positive.
    Positive,
    /// Some are positive, and the others zero.
    Nonnegative,
    /// All are negative.
    Negative,
    /// Some are negative, and the others zero.
    Nonpositive,
    /// All are zero.
    Zero,
    /// Some are positive and some negative.
    Mixed,
}

impl Sign {
    /// A stable name for programs: `positive`, `nonnegative`, `negative`, `nonpositive`, `zero` or
    /// `mixed`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Positive => "positive",
            Self::Nonnegative => "nonnegative",
            Self::Negative => "negative",
            Self::Nonpositive => "nonpositive",
            Self::Zero => "zero",
            Self::Mixed => "mixed",
        }
    }

    pub(crate) fn is_nonnegative(self) -> bool {
        matches!(self, Self::Positive | Self::Nonnegative | Self::Zero)
    }

    pub(crate) fn is_strict(self) -> bool {
        matches!(self, Self::Positive | Self::Negative)
    }
}

impl fmt::Display for Sign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

record! {
    /// A minor of each sign that occurs. Beside a positive and a negative one, a zero may go unnoticed.
    #[derive(Clone, Debug, Default, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct Witnesses {
        /// A minor above zero.
        pub positive: Option<Minor>,
        /// A minor that is zero.
        pub zero: Option<Minor>,
        /// A minor below zero.
        pub negative: Option<Minor>,
    }
}

impl Witnesses {
    /// Keeps a minor that compares so with zero, if it is the first to.
    pub(super) fn note(&mut self, sign: Ordering, minor: impl FnOnce() -> Minor) {
        match sign {
            Ordering::Greater => &mut self.positive,
            Ordering::Equal => &mut self.zero,
            Ordering::Less => &mut self.negative,
        }
        .get_or_insert_with(minor);
    }

    #[inline]
    pub(super) fn extend(&mut self, more: Self) {
        for (sign, minor) in more.each() {
            self.note(sign, || minor.clone());
        }
    }

    #[inline]
    pub(super) fn each(&self) -> impl Iterator<Item = (Ordering, &Minor)> {
        let all = [
            (Ordering::Greater, &self.positive),
            (Ordering::Equal, &self.zero),
            (Ordering::Less, &self.negative),
        ];
        all.into_iter().filter_map(|(sign, minor)| Some((sign, minor.as_ref()?)))
    }

    /// The class, if no other signs occur than these.
    pub(super) fn sign(&self) -> Sign {
        match (&self.positive, &self.zero, &self.negative) {
            (Some(_), _, Some(_)) => Sign::Mixed,
            (Some(_), None, None) => Sign::Positive,
            (Some(_), Some(_), None) => Sign::Nonnegative,
            (None, None, Some(_)) => Sign::Negative,
            (None, Some(_), Some(_)) => Sign::Nonpositive,
            (None, _, None) => Sign::Zero,
        }
    }
}

record! {
    /// The signs of the minors of one order, proven for the numbers as they were given.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct Signs {
        /// The order.
        pub k: usize,
        /// The class. A is k-positive unless it is [`Sign::Mixed`]. In continuous time it is that of the entries
        /// off the diagonal of the additive compound, and none may be negative.
        pub sign: Sign,
        /// A minor of each sign.
        pub witnesses: Witnesses,
        /// The witnesses that are so small that rounding A to floats may have given them their sign.
        pub fragile: Vec<Minor>,
        /// In continuous time, the row and column of the entry of A that makes the negative witness.
        pub entry: Option<(usize, usize)>,
    }
}

impl Signs {
    /// Whether A is k-positive, in discrete or continuous time as was asked.
    pub fn is_k_positive(&self) -> bool {
        self.sign != Sign::Mixed && self.entry.is_none()
    }
}

record! {
    /// The signs of the minors of every order.
    #[derive(Clone, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct AllSigns {
        /// From k = 1 on. An order that only too many minors could settle is [`Error::TooLarge`].
        pub orders: Vec<Result<Signs, Error>>,
        /// Whether all minors are positive. In continuous time, those of exp(t·A) for every t > 0.
        pub totally_positive: bool,
        /// Whether none is negative.
        pub totally_nonnegative: bool,
    }
}

record! {
    /// Whether a matrix is totally positive, proven for the numbers as they were given.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct TotalPositivity {
        /// Whether it is.
        pub holds: bool,
        /// [`Caution::RoundingDecides`], if the answer may not be that for the numbers that were meant.
        pub cautions: Vec<Caution>,
    }
}

values! {
    Sign: |sign| Value::Word(sign.name());
    Witnesses: |witnesses| Value::Record(witnesses.fields());
    Vec<Result<Signs, Error>>: |orders| Value::List((1..).zip(orders).map(of_order).collect());
}

/// An order that was refused has no sign and no witness, but a message.
fn of_order<E>((k, order): (usize, &Result<Signs, Error>)) -> Value<'_, E> {
    static NONE: Signs = Signs {
        k: 0,
        sign: Sign::Mixed,
        witnesses: Witnesses { positive: None, zero: None, negative: None },
        fragile: Vec::new(),
        entry: None,
    };
    let refusal = match order {
        Ok(signs) => return Value::Record(signs.fields()),
        Err(refusal) => format!("only all its minors can settle it, and {refusal}"),
    };
    let fields = NONE.fields().into_iter().map(|(name, value)| match name {
        "k" => (name, Value::Count(k)),
        "sign" => (name, Value::Absent),
        _ => (name, value),
    });
    Value::Record(fields.chain([("message", Value::Text(refusal))]).collect())
}

/// Whether zero counts as positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Strictness {
    /// It does not: total positivity.
    Strict,
    /// It does: total nonnegativity.
    Weak,
}

/// The signs that occur among some minors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignSet {
    /// Whether one is above zero.
    pub positive: bool,
    /// Whether one is zero.
    pub zero: bool,
    /// Whether one is below zero.
    pub negative: bool,
}
