//! Stiff systems with one input and one output, in the forms in which control software hands them out.

use invcomp_traits::Matrix;

use crate::systems::similar_by;
use crate::{Random, System};

/// A kind of system that is made of first-order lags.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lags {
    /// Each drives the next.
    Series,
    /// The same, but some rates are equal.
    Repeated,
    /// The same as `Series`, with one pole made unstable.
    Unstable,
    /// The input drives each, and the output is their sum.
    Parallel,
    /// The same, but the output does not see one of them.
    NotMinimal,
    /// The same as `Parallel`, with one weight negative. It may have no positive form.
    Mixed,
    /// The same, but one of the lags is an integrator.
    Integrating,
    /// A row of compartments that exchange both ways, which is fed at one end and seen at the other.
    Exchanging,
}

/// The coordinates in which it is given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Those in which it was made, with every other state flipped.
    Own,
    /// Controllable companion form, from coefficients that were multiplied out in floats.
    Companion,
    /// The same, with the rounding errors in the numerator that a difference of two characteristic polynomials leaves.
    Dusty,
    /// The dual of the companion form.
    Observer,
    /// The same as `Own` after a Gaussian similarity.
    Hidden,
}

impl Lags {
    /// All kinds.
    pub const ALL: [Self; 8] = [
        Self::Series,
        Self::Repeated,
        Self::Unstable,
        Self::Parallel,
        Self::NotMinimal,
        Self::Mixed,
        Self::Integrating,
        Self::Exchanging,
    ];

    /// One with n states and rates over this many decades. In discrete time it is sampled by Euler's method, with a step that
    /// keeps it positive.
    pub fn make(
        self,
        n: usize,
        decades: f64,
        continuous: bool,
        form: Form,
        random: &mut Random,
    ) -> System {
        let fastest = if continuous {
            10f64.powf(decades * random.0.f64())
        } else {
            0.45 * 0.1f64.powf(random.0.f64())
        };
        let mut rates =
            Vec::from_iter((0..n).map(|_| fastest * 0.1f64.powf(decades * random.0.f64())));
        let mut weights = Vec::from_iter(
            rates.iter().map(|rate| (0.1 + random.0.f64()) * rate.powi(random.0.i32(0..2))),
        );
        let at = random.0.usize(..n);
        match self {
            Self::Repeated => {
                (1..n).for_each(|i| rates[i] = rates[i - usize::from(random.0.bool())])
            }
            Self::NotMinimal => weights[at] = 0.0,
            Self::Mixed => weights[at] *= -0.1f64.powi(random.0.i32(0..3).pow(4)),
            Self::Integrating => {
                (rates[at], weights[0]) = (0.0, weights[0] * (random.0.f64() - 0.5))
            }
            _ => {}
        }
        let is_parallel =
            matches!(self, Self::Parallel | Self::NotMinimal | Self::Mixed | Self::Integrating);
        let back = |j: usize| if self == Self::Exchanging && j > 0 { 0.5 * rates[j] } else { 0.0 };
        let a = Matrix::from_fn(n, n, |i, j| {
            let sign = if self == Self::Unstable && j == at { 1.0 } else { -1.0 };
            f64::from(i == j) * (f64::from(!continuous) + sign * rates[j] - back(j))
                + f64::from(i == j + 1 && !is_parallel) * rates[j]
                + f64::from(i + 1 == j) * back(j)
        });
        let b = Matrix::from_fn(n, 1, |i, _| f64::from(is_parallel || i == 0));
        let c = Matrix::from_fn(
            1,
            n,
            |_, j| if is_parallel { weights[j] } else { f64::from(j == n - 1) },
        );
        form.of([a, b, c], is_parallel, random)
    }
}

impl Form {
    /// All forms.
    pub const ALL: [Self; 5] =
        [Self::Own, Self::Companion, Self::Dusty, Self::Observer, Self::Hidden];

    /// For a tridiagonal A, which is diagonal or else is fed at one end and seen at the other.
    fn of(self, [a, b, c]: System, is_parallel: bool, random: &mut Random) -> System {
        let n = a.nrows();
        if matches!(self, Self::Own | Self::Hidden) {
            let flips = Matrix::identity(n).scale_columns(|j| if j % 2 == 0 { 1.0 } else { -1.0 });
            let s = if self == Self::Own { flips } else { random.gaussian(n, n) };
            return similar_by(&[a, b, c], &s);
        }
        let p = continuant(&a, None);
        let mut q = vec![0.0; n];
        if is_parallel {
            for j in 0..n {
                q.iter_mut().zip(continuant(&a, Some(j))).for_each(|(q, x)| *q += c[(0, j)] * x);
            }
        } else {
            q[n - 1] = (1..n).map(|i| a[(i, i - 1)]).product();
        }
        if self == Self::Dusty {
            q.iter_mut()
                .zip(&p[1..])
                .for_each(|(q, p)| *q += f64::EPSILON * p * f64::from(random.0.i8(-4..=4)));
        }
        let a =
            Matrix::from_fn(n, n, |i, j| if i == 0 { -p[j + 1] } else { f64::from(i == j + 1) });
        let [b, c] =
            [Matrix::from_fn(n, 1, |i, _| f64::from(i == 0)), Matrix::from_fn(1, n, |_, j| q[j])];
        if self == Self::Observer {
            [a.transpose(), c.transpose(), b.transpose()]
        } else {
            [a, b, c]
        }
    }
}

/// The characteristic polynomial of a tridiagonal matrix, from its leading coefficient on, without any state that is left out.
fn continuant(a: &Matrix<f64>, left_out: Option<usize>) -> Vec<f64> {
    let (mut before, mut own) = (vec![], vec![1.0]);
    for j in (0..a.nrows()).filter(|&j| Some(j) != left_out) {
        let mut next = [&own[..], &[0.0]].concat();
        next[1..].iter_mut().zip(&own).for_each(|(x, y)| *x -= a[(j, j)] * y);
        next.iter_mut()
            .skip(2)
            .zip(&before)
            .for_each(|(x, y)| *x -= a[(j, j - 1)] * a[(j - 1, j)] * y);
        (before, own) = (own, next);
    }
    own
}
