//! What an inversion says about its answer.

use invcomp_traits::Matrix;

use crate::call::fields::record;
use crate::call::{Method, Verify};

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

impl<T> Preimage<T> {
    pub(crate) fn verdict(&self) -> &'static str {
        match self {
            Self::Unique(_) => "unique",
            Self::Family(..) => "family",
            Self::Zero => "zero",
        }
    }
}

record! {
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
        /// solution A. It allows for an M that was computed in floating point. If the rows and columns of
        /// A differ much in size, it is the lesser of that and the same with their units taken out.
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
        /// C_k(Â) is `sign`·M. It is −1 only with `Solver::up_to_sign`, and +1 otherwise.
        pub sign: i8,
    }
}
