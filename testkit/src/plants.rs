//! k-positive systems as people have them, and oracles for continuous time.

use invcomp_traits::Matrix;
use num_traits::Signed;

use crate::positive::hidden;
use crate::{Fraction, Random, exact_compound, fraction_minor, subsets};

/// A kind of k-positive system.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Plant {
    /// In continuous time: feedback loops, and for k = 1 sparse couplings.
    EqualRates,
    TwoRates,
    SpreadRates,
    TwoWayLoop,
    Metzler,
    /// In discrete time, for any k.
    Cycle,
    Loop,
    SampledLoop,
    GaussianKernel,
    /// In discrete time, for k = 1.
    Bipartite,
    ZeroDiagonal,
    Leslie,
    EqualBlocks,
    Nilpotent,
    OnePositiveEigenvalue,
    Sparse,
}

impl Plant {
    /// The loops in continuous time.
    pub const LOOPS: [Self; 4] =
        [Self::EqualRates, Self::TwoRates, Self::SpreadRates, Self::TwoWayLoop];

    /// The kinds in discrete time that suit any k.
    pub const OF_ANY_ORDER: [Self; 3] = [Self::Cycle, Self::Loop, Self::SampledLoop];

    /// Those for k = 1 that have zeros.
    pub const NONNEGATIVE: [Self; 7] = [
        Self::Bipartite,
        Self::ZeroDiagonal,
        Self::Leslie,
        Self::EqualBlocks,
        Self::Nilpotent,
        Self::OnePositiveEigenvalue,
        Self::Sparse,
    ];

    /// Whether the system is ẋ = A·x.
    pub fn is_continuous(self) -> bool {
        Self::LOOPS.contains(&self) || self == Self::Metzler
    }

    /// One of this kind, in random coordinates.
    pub fn hidden(self, n: usize, k: usize, seed: u64) -> Matrix<f64> {
        let mut random = Random::new(seed);
        hidden(&self.plain(n, k, &mut random), &mut random)
    }

    /// One of this kind in its own coordinates.
    pub fn plain(self, n: usize, k: usize, random: &mut Random) -> Matrix<f64> {
        let [x, y] = [(); 2].map(|()| Matrix::from_fn(n, n, |_, _| random.0.f64()));
        let only = |kept: &dyn Fn(usize, usize) -> bool| {
            Matrix::from_fn(n, n, |i, j| f64::from(kept(i, j)) * (0.1 + x[(i, j)]))
        };
        let feedback = |rate: &dyn Fn(f64) -> f64, back: f64| {
            Matrix::from_fn(n, n, |i, j| {
                let sign = if k.is_multiple_of(2) && i.abs_diff(j) + 1 == n { -1.0 } else { 1.0 };
                match (i + n - j) % n {
                    0 => rate(x[(i, j)]),
                    1 => sign * (0.5 + 1.5 * x[(i, j)]),
                    step if step + 1 == n => sign * back * x[(i, j)],
                    _ => 0.0,
                }
            })
        };
        let half = n / 2;
        match self {
            Self::EqualRates => feedback(&|_| -1.0, 0.0),
            Self::TwoRates => feedback(&|x| if x < 0.5 { -1.0 } else { -2.5 }, 0.0),
            Self::SpreadRates => feedback(&|x| -0.2 - 3.0 * x, 0.0),
            Self::TwoWayLoop => feedback(&|x| -0.2 - 3.0 * x, 1.0),
            Self::Metzler => {
                &only(&|i, j| y[(i, j)] < 0.5) - &only(&|i, j| i == j).map(|x| 3.0 * x)
            }
            Self::Cycle => feedback(&|_| 0.0, 0.0),
            Self::Loop => feedback(&|x| (x - 0.2).max(0.0), 0.0),
            Self::SampledLoop => {
                let step = [0.3, 0.1, 1e-2, 1e-3][random.0.usize(..4)];
                let kind = Self::LOOPS[random.0.usize(..4)];
                exponential(&kind.plain(n, k, random).map(|x| x * step))
            }
            Self::GaussianKernel => {
                let point = |i: usize| (i as f64 + 0.5 * x[(i, 0)]) / 3.0;
                Matrix::from_fn(n, n, |i, j| (-(point(i) - point(j)).powi(2)).exp())
            }
            Self::Bipartite => only(&|i, j| (i < half) != (j < half)),
            Self::ZeroDiagonal => only(&|i, j| i != j),
            Self::Leslie => {
                only(&|i, j| i == j + 1 || (i == 0 && j > 0 && (j == half || y[(i, j)] < 0.6)))
            }
            Self::EqualBlocks => Matrix::from_fn(n, n, |i, j| {
                f64::from(i / half == j / half) * (0.1 + x[(i % half, j % half)])
            }),
            Self::Nilpotent => only(&|i, j| i < j && (j == 1 || y[(i, j)] < 0.4)),
            // It has a nonnegative form, but is none.
            Self::OnePositiveEigenvalue => {
                let size = |i: usize| (1.0 + 4.0 * x[(i, 0)]).floor();
                let value = |i| if i == 0 { (1..n).map(size).sum() } else { -size(i) };
                Matrix::identity(n).scale_columns(value)
            }
            Self::Sparse => only(&|i, j| i + j == 1 || y[(i, j)] < 0.3),
        }
    }
}

/// By its series, for a matrix of moderate norm.
fn exponential(a: &Matrix<f64>) -> Matrix<f64> {
    let identity = Matrix::identity(a.nrows());
    (1..40)
        .rev()
        .fold(identity.clone(), |sum, term| &identity - &(a * &sum).map(|x| -x / f64::from(term)))
}

/// The derivative of C_k(I + t·A) at 0. It is linear in A, and for a single entry a difference is exact.
pub fn additive_compound<T: invcomp_traits::Scalar>(a: &Matrix<T>, k: usize) -> Matrix<T> {
    let n = a.nrows();
    let identity = exact_compound(&Matrix::<T>::identity(n), k);
    let mut sum = identity.map(|_| T::zero());
    for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
        let mut moved = Matrix::identity(n);
        moved[(i, j)] += T::one();
        sum = &sum - &(&identity - &crate::lu_compound(&moved, k)).map(|x| x * a[(i, j)]);
    }
    sum
}

/// The coefficients of det(λ − A), from the leading one on.
pub fn characteristic(a: &Matrix<Fraction>) -> Vec<Fraction> {
    let n = a.nrows();
    let negated = a.map(|x| -x);
    let coefficient = |j| subsets(n, j).iter().map(|set| fraction_minor(&negated, set, set)).sum();
    (0..=n).map(coefficient).collect()
}

/// Whether det(λ − A), plus one of these constants, has n different real roots, by Sturm's theorem.
pub fn has_real_roots(a: &Matrix<Fraction>, mut constants: impl Iterator<Item = Fraction>) -> bool {
    let n = a.nrows();
    let p = characteristic(a);
    let slope: Vec<Fraction> =
        (0..n).map(|j| &p[j] * Fraction::from_integer((n - j).into())).collect();
    constants.any(|constant| {
        let [mut above, mut below] = [p.clone(), slope.clone()];
        above[n] += constant;
        // Each remainder must lose one degree, and keep a positive leading coefficient.
        while below.len() > 1 {
            for _ in 0..2 {
                let factor = above.remove(0) / &below[0];
                above.iter_mut().zip(&below[1..]).for_each(|(x, y)| *x -= &factor * y);
            }
            if !above[0].is_negative() {
                return false;
            }
            (above, below) = (below, above.into_iter().map(|x| -x).collect());
        }
        true
    })
}
