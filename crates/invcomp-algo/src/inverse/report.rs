//! What an inversion says about its answer, or about the lack of one.

use std::fmt;

use invcomp_traits::Matrix;

use crate::{Error, Method, Order, Verify};

/// The solutions of C_k(A) = M.
#[derive(Clone, Debug)]
pub enum Preimage<T> {
    /// This matrix, times any k-th root of unity.
    Unique(Matrix<T>),
    /// U·T·Vᵀ for the pair (U, V) and any T with det T = 1.
    Family(Matrix<T>, Matrix<T>),
    /// Any matrix of rank below k.
    Zero,
}

/// How far an answer can be trusted. Norms are Frobenius norms, and σ₁ ≥ σ₂ ≥ … are the singular
/// values of the answer Â.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The rows of A.
    pub n: usize,
    /// The columns of A.
    pub m: usize,
    /// The order of the compound.
    pub k: usize,
    /// The numerical rank of Â: k for a family, and 0 for M = 0.
    pub rank: usize,
    /// ‖C_k(Â) − M‖/‖M‖. After a sampled check, an estimate of it.
    pub residual: f64,
    /// κ = σ₁/σ_{k+1}: a relative change δ in M moves A by about κ·δ. It is 1 for k = 1, and for a
    /// family, whose two subspaces are as well determined as M.
    pub condition: f64,
    /// 10·κ·max(residual, ε·σ₁/σ_k), an estimate from above of ‖Â − A‖/‖A‖ for the nearest true
    /// solution A. It allows for an M that was computed in floating point.
    pub error_estimate: f64,
    /// σ₁, σ₂, …: min(n, m) values.
    pub singular_values: Vec<f64>,
    /// The method that proposed Â; never [`Method::Auto`].
    pub method: Method,
    /// The name of the backend.
    pub backend: &'static str,
    /// The check that Â passed.
    pub verify: Verify,
    /// Whether the method's proposal missed the tolerance and a least-squares fit then met it.
    pub refined: bool,
}

/// The details of a "no".
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rejection {
    /// The rows that A would have.
    pub n: usize,
    /// The columns that A would have.
    pub m: usize,
    /// The order of the compound.
    pub k: usize,
    /// The cause.
    pub reason: Reason,
    /// The least relative residual of the matrices tried. For [`Reason::ComplexOnly`], that of the
    /// complex solution.
    pub residual: f64,
    /// The tolerance that was in force.
    pub tolerance: f64,
    /// The method that was used.
    pub method: Method,
    /// The name of the backend.
    pub backend: &'static str,
    /// The check that was made.
    pub verify: Verify,
}

/// The cause of a "no".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The best matrix found does not reproduce M.
    Mismatch,
    /// M is real and k even, and only complex matrices have this compound.
    ComplexOnly,
    /// M is a compound in this order of the index sets, which is not the one asked for.
    OtherOrder(Order),
    /// The residual is above the tolerance, but no larger than rounding errors can make it.
    Rounding,
    /// The method cannot resolve this M, which may be a compound all the same.
    Unresolved,
}

impl Reason {
    /// A stable name for programs: `mismatch`, `complex_only`, `other_order`, `rounding` or
    /// `unresolved`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mismatch => "mismatch",
            Self::ComplexOnly => "complex_only",
            Self::OtherOrder(_) => "other_order",
            Self::Rounding => "rounding",
            Self::Unresolved => "unresolved",
        }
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

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reason {
            Reason::Mismatch => {
                write!(f, "the best {}×{} matrix found does not reproduce M", self.n, self.m)
            }
            Reason::ComplexOnly => write!(f, "M is the compound of a complex matrix only"),
            Reason::OtherOrder(order) => {
                write!(f, "M is a compound in {order} order, not in {} order", order.other())
            }
            Reason::Rounding => write!(f, "rounding errors alone can explain the miss"),
            Reason::Unresolved if self.method == Method::Pivot => {
                write!(f, "a sample cannot decide so near a miss")
            }
            Reason::Unresolved => {
                write!(f, "the {} method cannot resolve this M; the pivot method may", self.method)
            }
        }?;
        write!(f, " (residual {:.1e}, tolerance {:.1e})", self.residual, self.tolerance)
    }
}
