//! What is said about a realisation.

use crate::call::Result;
use crate::positivity::signs::Sign;

/// The answer to whether some coordinates make A k-positive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Realization<M> {
    /// N = P⁻¹·A·P is k-positive.
    #[non_exhaustive]
    Found {
        /// N. Its signs are proven for the floats that it holds.
        matrix: M,
        /// P, whose columns are the new axes.
        transform: M,
        /// That of C_k(N), or in continuous time of the entries off the diagonal of its additive compound.
        sign: Sign,
        /// ‖A·P − P·N‖/(‖A‖·‖P‖) in the Frobenius norm. It is at most ε^(2/3).
        residual: f64,
        /// The ratio of P's largest singular value to its least.
        condition: f64,
        /// What more can be said, in words: that P only reorders and flips the states, for instance.
        message: Option<String>,
    },
    /// No coordinates do.
    #[non_exhaustive]
    Impossible {
        /// The proof, in words.
        message: String,
    },
    /// None were found, which proves nothing.
    #[non_exhaustive]
    NotFound {
        /// What was tried, in words.
        message: String,
    },
}

impl<M> Realization<M> {
    /// `"found"`, `"impossible"` or `"not_found"`.
    pub fn verdict(&self) -> &'static str {
        match self {
            Self::Found { .. } => "found",
            Self::Impossible { .. } => "impossible",
            Self::NotFound { .. } => "not_found",
        }
    }

    pub(super) fn not_found(tried: &str) -> Self {
        Self::NotFound {
            message: format!("{tried}. That proves nothing: such coordinates may exist"),
        }
    }

    #[doc(hidden)]
    pub fn try_map<N>(self, convert: impl Fn(M) -> Result<N>) -> Result<Realization<N>> {
        Ok(match self {
            Self::Found { matrix, transform, sign, residual, condition, message } => {
                Realization::Found {
                    matrix: convert(matrix)?,
                    transform: convert(transform)?,
                    sign,
                    residual,
                    condition,
                    message,
                }
            }
            Self::Impossible { message } => Realization::Impossible { message },
            Self::NotFound { message } => Realization::NotFound { message },
        })
    }
}
