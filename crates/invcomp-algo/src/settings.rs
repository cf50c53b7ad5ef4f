//! The choices a caller can make.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use invcomp_traits::{MatMut, MatRef, Scalar};

use crate::error::{Error, Result, require};
use crate::index::{approximate_binomial, binomial};

/// How to find A. Every method's answer is scaled, verified and judged in the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The best method for the problem, which at present is always [`Method::Pivot`].
    #[default]
    Auto,
    /// Reads A off O(nm) entries around M's largest.
    Pivot,
    /// The paper's: recovers A's SVD from M's.
    Svd,
    /// The paper's closed form, for a square invertible M and k = n − 1.
    Adjugate,
    /// The paper's method on the complementary compound, for a square invertible M.
    Dual,
}

/// How much of M to compare with the compound of the answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verify {
    /// Every entry.
    #[default]
    Full,
    /// About a hundred entries. A pass is evidence, not proof.
    Sampled,
}

/// The order of the index sets that label a compound's rows and columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// 01, 02, 03, 12, 13, 23: the paper's, Sage's, Wolfram's and QETLAB's.
    #[default]
    Lex,
    /// 01, 02, 12, 03, 13, 23: Macaulay2's, AbstractAlgebra.jl's and ffsim's.
    Colex,
}

/// `Display` and `FromStr`, by the names that the command and Python use.
macro_rules! names {
    ($type:ident: $($variant:ident = $name:literal),*) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $name),* })
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                match name {
                    $($name => Ok(Self::$variant),)*
                    _ => {
                        let known = [$($name),*].join(", ");
                        Err(Error::InvalidArgument(format!("'{name}' is not one of: {known}")))
                    }
                }
            }
        }
    };
}

names!(Method: Auto = "auto", Pivot = "pivot", Svd = "svd", Adjugate = "adjugate", Dual = "dual");
names!(Verify: Full = "full", Sampled = "sampled");
names!(Order: Lex = "lex", Colex = "colex");

/// C_k(A) in colexicographic order, read backwards, is the lexicographic compound of A read
/// backwards. So each entry point turns its views round, and all else knows one order.
impl Order {
    pub(crate) fn view<T: Scalar>(self, a: MatRef<'_, T>) -> MatRef<'_, T> {
        if self == Self::Colex { a.reversed() } else { a }
    }

    pub(crate) fn target<T: Scalar>(self, a: MatMut<'_, T>) -> MatMut<'_, T> {
        if self == Self::Colex { a.reversed() } else { a }
    }

    /// For matrices whose columns are separate vectors.
    pub(crate) fn vectors<T: Scalar>(self, a: MatRef<'_, T>) -> MatRef<'_, T> {
        if self == Self::Colex { a.upside_down() } else { a }
    }

    pub(crate) fn position(self, index: usize, len: usize) -> usize {
        if self == Self::Colex { len - 1 - index } else { index }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Colex { Self::Lex } else { Self::Colex }
    }
}

/// How far one stage of a long computation has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// A word for people to read, such as `"verifying"`.
    pub stage: &'static str,
    /// Steps finished.
    pub done: usize,
    /// Steps in all.
    pub total: usize,
}

/// What `invcomp::Solver` has been told. Its methods document the fields.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Settings {
    pub method: Method,
    pub tolerance: Option<f64>,
    pub verify: Verify,
    pub order: Order,
    pub size_limit: u64,
    pub seed: u64,
    pub max_iterations: usize,
    pub parallel: bool,
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: None,
            verify: Verify::Full,
            order: Order::Lex,
            size_limit: 8 << 30,
            seed: 0,
            max_iterations: 200,
            parallel: true,
            progress: None,
        }
    }
}

impl Settings {
    /// The tolerance in force: the caller's, or √ε.
    pub fn tolerance<T: Scalar>(&self) -> Result<f64> {
        let tolerance = self.tolerance.unwrap_or(T::EPSILON.sqrt());
        require((0.0..1.0).contains(&tolerance), || {
            format!("the tolerance is relative and must be at least 0 and below 1, not {tolerance}")
        })?;
        Ok(tolerance)
    }

    /// The shape C(n, k) × C(m, l), if a result of that shape is within the size limit.
    pub fn result_shape<T>(
        &self,
        (n, k): (usize, usize),
        (m, l): (usize, usize),
    ) -> Result<[usize; 2]> {
        let bytes = |rows: f64, cols: f64| rows * cols * size_of::<T>() as f64;
        let too_large = |bytes| Error::TooLarge { bytes, limit: self.size_limit };
        let (Some(rows), Some(cols)) = (binomial(n, k), binomial(m, l)) else {
            return Err(too_large(bytes(
                approximate_binomial(n, k).max(1.0),
                approximate_binomial(m, l).max(1.0),
            )));
        };
        match bytes(rows as f64, cols as f64) {
            bytes if bytes > self.size_limit as f64 => Err(too_large(bytes)),
            bytes if bytes >= isize::MAX as f64 || rows.max(cols) > isize::MAX as usize => {
                Err(Error::OutOfMemory { bytes })
            }
            _ => Ok([rows, cols]),
        }
    }

    pub(crate) fn report(&self, stage: &'static str, done: usize, total: usize) {
        if let Some(progress) = &self.progress {
            progress(Progress { stage, done, total });
        }
    }
}
