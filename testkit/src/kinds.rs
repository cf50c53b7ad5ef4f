//! Named kinds of matrix, in the manner of LAPACK's test suite.

use invcomp_traits::{Matrix, Scalar};

use crate::{Random, diagonal};

/// A kind of test matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Independent normal entries.
    Gaussian,
    /// All singular values 1.
    Orthogonal,
    /// Ones on the diagonal.
    Identity,
    /// The identity with its rows shuffled.
    Permutation,
    /// Ones above the diagonal.
    Nilpotent,
    /// A product of Gaussian factors, one short of full rank.
    RankDeficient,
    /// Singular values 2, 2, 1, 1, 2, 2, ….
    Repeated,
    /// A Jordan block, which is not diagonalisable.
    Jordan,
    /// Normal entries on the diagonal and in a third of the other places.
    Sparse,
    /// 1/(i + j + 1).
    Hilbert,
    /// Powers of evenly spaced points in (0, 1].
    Vandermonde,
    /// C(i + j, i).
    Pascal,
    /// Singular values 10⁶, 1, …, 1, which defeat plain Laplace expansion.
    OneLarge,
    /// Singular values from 1 to 10⁻⁸ in equal ratios.
    Geometric,
    /// Gaussian, with rows and columns in units from 10⁻⁶ to 10⁶.
    Units,
}

impl Kind {
    /// The kinds with no large condition number built in.
    pub const WELL_CONDITIONED: [Self; 8] = [
        Self::Gaussian,
        Self::Orthogonal,
        Self::Identity,
        Self::Permutation,
        Self::Nilpotent,
        Self::RankDeficient,
        Self::Repeated,
        Self::Jordan,
    ];

    /// The others.
    pub const HARD: [Self; 7] = [
        Self::Sparse,
        Self::Hilbert,
        Self::Vandermonde,
        Self::Pascal,
        Self::OneLarge,
        Self::Geometric,
        Self::Units,
    ];

    /// An n×m matrix of this kind.
    pub fn make<T: Scalar>(self, n: usize, m: usize, seed: u64) -> Matrix<T> {
        let (mut random, p) = (Random::new(seed), n.min(m));
        let real =
            |entry: &dyn Fn(usize, usize) -> f64| Matrix::from_fn(n, m, |i, j| T::of(entry(i, j)));
        let mut spectrum = |sigma: &dyn Fn(usize) -> f64| {
            random.with_spectrum(n, m, &(0..p).map(sigma).collect::<Vec<_>>())
        };
        match self {
            Self::Gaussian => random.gaussian(n, m),
            Self::Orthogonal => spectrum(&|_| 1.0),
            Self::Repeated => spectrum(&|i| if i % 4 < 2 { 2.0 } else { 1.0 }),
            Self::OneLarge => spectrum(&|i| if i == 0 { 1e6 } else { 1.0 }),
            Self::Geometric => spectrum(&|i| 1e-8f64.powf(i as f64 / p as f64)),
            Self::Identity => diagonal(n, m, &vec![1.0; p]),
            Self::Nilpotent => real(&|i, j| f64::from(j == i + 1)),
            Self::Jordan => real(&|i, j| f64::from(j == i + 1) + 2.0 * f64::from(j == i)),
            Self::Hilbert => real(&|i, j| 1.0 / (i + j + 1) as f64),
            Self::Vandermonde => real(&|i, j| ((i + 1) as f64 / n as f64).powi(j as i32)),
            Self::Pascal => real(&|i, j| (1..=i).fold(1.0, |c, l| c * (j + l) as f64 / l as f64)),
            Self::RankDeficient => &random.gaussian(n, p - 1) * &random.gaussian(p - 1, m),
            Self::Permutation => {
                let mut order: Vec<usize> = (0..n).collect();
                random.0.shuffle(&mut order);
                real(&|i, j| f64::from(order[i] == j))
            }
            Self::Sparse => {
                let dense = random.gaussian::<T>(n, m);
                Matrix::from_fn(n, m, |i, j| {
                    if i == j || random.0.u8(0..3) == 0 { dense[(i, j)] } else { T::zero() }
                })
            }
            Self::Units => {
                let dense = random.gaussian::<T>(n, m);
                let units: Vec<f64> =
                    (0..n + m).map(|_| 10f64.powi(random.0.i32(-6..=6))).collect();
                Matrix::from_fn(n, m, |i, j| dense[(i, j)] * T::of(units[i] * units[n + j]))
            }
        }
    }
}
