//! The damping of the Levenberg–Marquardt iteration.

use invcomp_traits::Scalar;

pub(crate) struct Damping {
    /// What is added to the diagonal of JᴴJ.
    pub(crate) value: f64,
    /// Its factor after the next failure.
    retreat: f64,
}

impl Damping {
    pub(crate) fn new(value: f64) -> Self {
        Self { value, retreat: 2.0 }
    }

    /// The decrease of the sum of squares that the linear model promises for a step against the gradient JᴴR.
    pub(crate) fn predicted<T: Scalar>(&self, step: &[T], gradient: &[T]) -> f64 {
        let term = |(d, g): (&T, &T)| (d.widen().conj() * (g.widen() + self.value * d.widen())).re;
        step.iter().zip(gradient).map(term).sum()
    }

    /// Whether to take a step that has brought this share of its promise. It is Nielsen's rule, but quicker to let
    /// go of the damping.
    pub(crate) fn accepts(&mut self, gain: f64) -> bool {
        if gain > 0.0 {
            self.value *= (1.0 - (2.0 * gain - 1.0).powi(3)).max(0.1);
            self.retreat = 2.0;
        } else {
            self.value *= self.retreat;
            self.retreat *= 2.0;
        }
        gain > 0.0
    }
}
