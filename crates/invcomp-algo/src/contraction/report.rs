//! What is said about a norm for a set of Jacobians.

use invcomp_traits::Matrix;

use crate::call::fields::record;
use crate::call::{Error, Norm, Result};

/// A rate, and the first Jacobian that has it.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub(super) value: f64,
    pub(super) worst: usize,
}

impl Rate {
    /// The largest. A NaN counts as infinite.
    pub(super) fn of(rates: impl IntoIterator<Item = f64>) -> Self {
        let each =
            rates.into_iter().map(|x| if x.is_nan() { f64::INFINITY } else { x }).enumerate();
        each.fold(Self { value: f64::NEG_INFINITY, worst: 0 }, |most, (worst, value)| {
            if value > most.value { Self { value, worst } } else { most }
        })
    }
}

record! {
    /// The best norm that was found for a set of Jacobians J, and what it proves about their convex hull.
    #[derive(Clone, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct Contraction<M> {
        /// An upper bound on the logarithmic norm of each `J^[k]` in that norm. It holds for the very numbers here, with all
        /// rounding counted.
        pub rate: f64,
        /// No weights, or for p = 2 no transform, give a rate below this. That is proven likewise.
        pub lower_bound: f64,
        /// The place of the Jacobian that sets the rate. For a network it is that of a corner, where bit j says that the j-th slope
        /// that varies is at its upper end. With `multipliers` it is 0.
        pub worst: usize,
        /// For p = 1 and ∞: positive, and one for each index set. With W = diag(weights), the rate bounds
        /// μ_p(W·`J^[k]`·W⁻¹).
        pub weights: Option<Vec<f64>>,
        /// For p = 2: a P for which the rate bounds μ₂(`(P⁻¹·J·P)^[k]`).
        pub transform: Option<M>,
        /// For a network whose corners were not listed: a τ > 0 for each column of b. With r half the width of its slopes, and J
        /// the Jacobian at their middle, the rate bounds the sum of the k largest eigenvalues of the symmetric part of
        /// P⁻¹·J·P + ½·Σ r·(τ·u·uᵀ + v·vᵀ/τ), where u is that column of P⁻¹·b and vᵀ that row of c·P.
        pub multipliers: Option<Vec<f64>>,
        /// The verdict in words.
        pub message: String,
    }
    with verdict
}

impl<M> Contraction<M> {
    /// Whether the rate is negative. Every matrix in the convex hull of the Jacobians is then k-contracting in this norm, in
    /// continuous time.
    #[inline]
    pub fn is_contracting(&self) -> bool {
        self.rate < 0.0
    }

    /// `"contracting"` or `"not_shown"`.
    #[inline]
    pub fn verdict(&self) -> &'static str {
        if self.is_contracting() { "contracting" } else { "not_shown" }
    }

    #[doc(hidden)]
    pub fn try_map<N>(self, convert: impl Fn(M) -> Result<N>) -> Result<Contraction<N>> {
        let Self { rate, lower_bound, worst, weights, transform, multipliers, message } = self;
        let transform = transform.map(convert).transpose()?;
        Ok(Contraction { rate, lower_bound, worst, weights, transform, multipliers, message })
    }
}

/// What a search has proven.
pub(super) struct Certificate<T> {
    pub(super) rate: Rate,
    pub(super) lower_bound: f64,
    pub(super) weights: Option<Vec<f64>>,
    pub(super) transform: Option<Matrix<T>>,
    pub(super) multipliers: Option<Vec<f64>>,
}

/// How the Jacobians were given.
#[derive(Clone, Copy)]
pub(super) enum Set {
    Listed(usize),
    Network,
}

impl<T> Certificate<T> {
    pub(super) fn report(self, set: Set, k: usize, norm: Norm) -> Result<Contraction<Matrix<T>>> {
        let Self {
            rate: Rate { value: rate, worst },
            lower_bound,
            weights,
            transform,
            multipliers,
        } = self;
        if !rate.is_finite() {
            return Err(Error::Overflow);
        }
        let set = match set {
            Set::Listed(1) => "this Jacobian".into(),
            Set::Listed(count) => {
                format!("every matrix in the convex hull of these {count} Jacobians")
            }
            Set::Network => "every A + b·diag(d)·c with d between the slopes".into(),
        };
        let verdict = match norm {
            _ if rate < 0.0 => format!("{set} is {k}-contracting in one norm, which is proven"),
            Norm::Two if lower_bound >= 0.0 => format!(
                "the eigenvalues of a matrix in the convex hull rule {k}-contraction out in every constant norm, so searching on is useless"
            ),
            _ if lower_bound >= 0.0 => {
                "no weights give a negative rate, so searching on is useless. The 2-norm or other coordinates may do better".into()
            }
            _ if multipliers.is_some() => {
                "no negative rate was found, which proves nothing: with too many corners to list, the rate is a bound that may lie above the best one".into()
            }
            _ => "no norm with a negative rate was found, and the lower bound does not rule one out".into(),
        };
        let is_loose = multipliers.is_some() && rate < 0.0;
        let loose =
            if is_loose { ". No corners were listed, so the best rate may be lower" } else { "" };
        let message = format!("{verdict}{loose}. This is for continuous time, ẋ = J·x");
        let (rate, lower_bound) = (rate + 0.0, lower_bound + 0.0);
        Ok(Contraction { rate, lower_bound, worst, weights, transform, multipliers, message })
    }
}
