//! Every way in which a call can fail.

use std::fmt;

use invcomp_traits::{BackendError, LayoutError, OutOfMemory};

use super::choices::Method;
use super::fields::{Fields, Record, Value};
use super::rejection::Rejection;

/// Why there is no result. Positions in fields count from 0, and in messages from 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// M is not a compound, within the tolerance.
    NotCompound(Box<Rejection>),
    /// No matrix was found within the tolerance, but rounding errors may be to blame.
    Inconclusive(Box<Rejection>),
    /// An entry is NaN or infinite.
    #[non_exhaustive]
    NonFinite {
        /// Its row.
        row: usize,
        /// Its column.
        col: usize,
    },
    /// The function that stands for M returned NaN or an infinity.
    #[non_exhaustive]
    NonFiniteMinor {
        /// The row set it was given.
        rows: Vec<usize>,
        /// The column set it was given.
        cols: Vec<usize>,
    },
    /// A dimension of M is C(n, k) for no n.
    #[non_exhaustive]
    Shape {
        /// `"rows"`, `"columns"` or `"entries"`.
        what: &'static str,
        /// How many there are.
        len: usize,
        /// The order asked for.
        k: usize,
        /// The nearest pairs (n, C(n, k)) below and above.
        nearest: Vec<(usize, usize)>,
    },
    /// An argument is outside its range, or does not match another.
    InvalidArgument(String),
    /// The method asked for does not apply to this M.
    #[non_exhaustive]
    NotApplicable {
        /// The method.
        method: Method,
        /// What it needs.
        why: &'static str,
    },
    /// A vector is not a wedge of k vectors.
    #[non_exhaustive]
    NotDecomposable {
        /// The largest ‖x ∧ z‖/‖z‖ of a unit vector x in the best subspace.
        defect: f64,
    },
    /// The search of an implicit M met only zeros.
    #[non_exhaustive]
    NoNonzeroEntry {
        /// How many entries were read.
        tried: usize,
    },
    /// The result, or the workspace of exact arithmetic, would exceed the size limit.
    #[non_exhaustive]
    TooLarge {
        /// The result's size, which may be beyond any integer type.
        bytes: f64,
        /// The limit in bytes.
        limit: u64,
    },
    /// The search for a logarithmic norm in the 1- or ∞-norm has passed its limit.
    #[non_exhaustive]
    TooMuchWork {
        /// The limit.
        steps: u64,
    },
    /// The problem is beyond a stated limit of this operation. No work was done.
    #[non_exhaustive]
    OverLimit {
        /// What is counted.
        what: &'static str,
        /// How many there are, which may be beyond any integer type.
        size: f64,
        /// How many there may be.
        limit: usize,
    },
    /// The system refused memory.
    #[non_exhaustive]
    OutOfMemory {
        /// The size asked for.
        bytes: f64,
    },
    /// An entry of the result is too large for the scalar type.
    Overflow,
    /// Every entry of the result is too small for the scalar type.
    Underflow,
    /// One matrix of a batch failed. If several do, this is the first.
    #[non_exhaustive]
    InBatch {
        /// Its place.
        index: usize,
        /// Its error.
        cause: Box<Error>,
    },
    /// The caller cancelled, through `Solver::cancel_when`.
    Cancelled,
    /// The backend failed.
    Backend(BackendError),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotCompound(no) | Self::Inconclusive(no) => {
                let verdict = if matches!(self, Self::NotCompound(_)) {
                    "not a compound"
                } else {
                    "inconclusive"
                };
                write!(f, "{verdict}: {no}")?;
                let remedy = no.remedy(false);
                if remedy.is_empty() {
                    Ok(())
                } else {
                    write!(f, ". {}", remedy.trim_end_matches('.'))
                }
            }
            Self::NonFinite { row, col } => write!(
                f,
                "the entry in row {}, column {} (counting from 1) is NaN or infinite",
                row + 1,
                col + 1
            ),
            Self::NonFiniteMinor { rows, cols } => {
                write!(f, "the function is NaN or infinite at the index sets {rows:?} and {cols:?}")
            }
            Self::Shape { what, len, k, nearest } => {
                write!(f, "{len} {what} fit no n for k = {k}; nearest: {}", Fits(*k, nearest))
            }
            Self::InvalidArgument(complaint) => f.write_str(complaint),
            Self::NotApplicable { method, why } => {
                write!(f, "the {method} method does not apply: {why}")
            }
            Self::NotDecomposable { defect } => write!(
                f,
                "the vector is not a wedge of k vectors: its relative defect is {defect:.1e}"
            ),
            Self::NoNonzeroEntry { tried } => write!(
                f,
                "no nonzero entry among the {tried} tried: M may be zero or sparse; give a nonzero starting entry"
            ),
            Self::TooLarge { bytes, limit } => write!(
                f,
                "this needs {}, over the size limit of {}",
                Bytes(*bytes),
                Bytes(*limit as f64)
            ),
            Self::TooMuchWork { steps } => write!(
                f,
                "this norm needs a search among sets of k states, which was not done after its limit of \
                 {steps:e} steps; the 2-norm has no such limit"
            ),
            Self::OverLimit { what, size, limit } => {
                write!(f, "{what} is {size:.0}, over the limit of {limit}")
            }
            Self::OutOfMemory { bytes } => write!(f, "could not allocate {}", Bytes(*bytes)),
            Self::Overflow => {
                f.write_str("the result overflows the floating-point range; scale the input down")
            }
            Self::Underflow => f.write_str(
                "the whole result underflows the floating-point range; scale the input up",
            ),
            Self::InBatch { index, cause } => {
                write!(f, "matrix {} of the batch (counting from 1): {cause}", index + 1)
            }
            Self::Cancelled => f.write_str("the call was cancelled"),
            Self::Backend(cause) => write!(f, "the backend failed: {cause}"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Backend(cause) => Some(cause),
            Self::InBatch { cause, .. } => Some(&**cause),
            _ => None,
        }
    }
}

impl Error {
    pub(crate) fn in_batch(self, index: usize) -> Self {
        match self {
            Self::Cancelled => self,
            _ => Self::InBatch { index, cause: Box::new(self) },
        }
    }

    /// Names the argument in which an entry is at fault, where a call has several matrices.
    #[doc(hidden)]
    pub fn in_argument(self, name: &str) -> Self {
        match self {
            Self::NonFinite { .. } | Self::InvalidArgument(_) => {
                Self::InvalidArgument(format!("in {name}, {self}"))
            }
            _ => self,
        }
    }

    /// The details of a "no": `Some` for [`Error::NotCompound`] and [`Error::Inconclusive`].
    pub fn rejection(&self) -> Option<&Rejection> {
        match self {
            Self::NotCompound(rejection) | Self::Inconclusive(rejection) => Some(rejection),
            _ => None,
        }
    }
}

/// All is absent but for a "no".
#[doc(hidden)]
impl<E> Record<E> for Error {
    fn fields_of(this: Option<&Self>) -> Fields<'_, E> {
        let no = this.filter(|error| error.rejection().is_some());
        let verdict = |no: &Self| {
            Value::Word(if matches!(no, Self::NotCompound(_)) {
                "not_compound"
            } else {
                "inconclusive"
            })
        };
        let mut fields = vec![("verdict", no.map_or(Value::Absent, verdict))];
        fields.extend(Rejection::fields_of(no.and_then(Self::rejection)));
        fields.push(("message", no.map_or(Value::Absent, |no| Value::Text(no.to_string()))));
        fields
    }
}

impl Rejection {
    pub(crate) fn into_error(self, certain: bool) -> Error {
        if certain {
            Error::NotCompound(Box::new(self))
        } else {
            Error::Inconclusive(Box::new(self))
        }
    }
}

impl From<BackendError> for Error {
    fn from(cause: BackendError) -> Self {
        Self::Backend(cause)
    }
}

impl From<LayoutError> for Error {
    fn from(cause: LayoutError) -> Self {
        Self::InvalidArgument(cause.to_string())
    }
}

impl From<OutOfMemory> for Error {
    fn from(OutOfMemory(bytes): OutOfMemory) -> Self {
        Self::OutOfMemory { bytes: bytes as f64 }
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Fails with [`Error::InvalidArgument`] unless the condition holds.
pub fn require(condition: bool, complaint: impl FnOnce() -> String) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::InvalidArgument(complaint())) }
}

struct Fits<'a>(usize, &'a [(usize, usize)]);

impl fmt::Display for Fits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fits: Vec<_> =
            self.1.iter().map(|(n, len)| format!("C({n}, {}) = {len}", self.0)).collect();
        f.write_str(&fits.join(" and "))
    }
}

struct Bytes(f64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = (self.0.log2() / 10.0) as usize;
        match ["bytes", "KiB", "MiB", "GiB", "TiB"].get(power) {
            Some(unit) => {
                write!(f, "{} {unit}", (self.0 / 1024f64.powi(power as i32) * 10.0).round() / 10.0)
            }
            None if self.0.is_finite() => write!(f, "{:.1e} bytes", self.0),
            None => f.write_str("more than 1e308 bytes"),
        }
    }
}
