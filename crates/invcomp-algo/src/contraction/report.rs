//! What is said about a norm for a set of Jacobians.

use crate::call::fields::record;
use crate::call::{Norm, Result};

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
        /// The place of the Jacobian that sets the rate.
        pub worst: usize,
        /// For p = 1 and ∞: positive, and one for each index set. With W = diag(weights), the rate bounds
        /// μ_p(W·`J^[k]`·W⁻¹).
        pub weights: Option<Vec<f64>>,
        /// For p = 2: a P for which the rate bounds μ₂(`(P⁻¹·J·P)^[k]`).
        pub transform: Option<M>,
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
        let Self { rate, lower_bound, worst, weights, transform, message } = self;
        Ok(Contraction {
            rate,
            lower_bound,
            worst,
            weights,
            transform: transform.map(convert).transpose()?,
            message,
        })
    }
}

#[inline]
pub(super) fn in_words(k: usize, norm: Norm, count: usize, rate: f64, lower_bound: f64) -> String {
    let set = match count {
        1 => "this Jacobian".into(),
        _ => format!("every matrix in the convex hull of these {count} Jacobians"),
    };
    let verdict = match norm {
        _ if rate < 0.0 => format!("{set} is {k}-contracting in one norm, which is proven"),
        Norm::Two if lower_bound >= 0.0 => format!(
            "the eigenvalues of a matrix in the convex hull rule {k}-contraction out in every constant norm, so searching on is useless"
        ),
        _ if lower_bound >= 0.0 => {
            "no weights give a negative rate, so searching on is useless. The 2-norm or other coordinates may do better".into()
        }
        _ => "no norm with a negative rate was found, and the lower bound does not rule one out".into(),
    };
    format!("{verdict}. This is for continuous time, ẋ = J·x")
}
