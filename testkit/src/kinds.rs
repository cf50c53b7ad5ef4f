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
    /// Each entry has a size of its own, over up to 40 decades, or 8 in single precision.
    Graded,
    /// The same, with many zeros.
    SparseGraded,
    /// Gaussian in a band, a triangle, blocks or random places.
    Patterned,
    /// The same, with rounding errors in place of the zeros.
    Dusty,
    /// A triangle with its rows shuffled, whose diagonal is up to 1000 times smaller than the rest.
    Triangular,
    /// A rounded product of any rank.
    LowRank,
    /// The same with factors of one decimal place, so that rounding errors repeat.
    LowRankDecimal,
    /// Small integers of any rank, with some entries moved by a few units in the last place.
    LowRankNudged,
    /// Any number of singular values near 1, and the others at one smaller size.
    NearlyLowRank,
    /// Two blocks of any rank along the diagonal, of which the second is far smaller, and may reach under the first.
    LowRankBlocks,
    /// Singular values in pairs that differ in their last few digits.
    Clustered,
    /// Compartments that conserve mass, with rates over up to 12 decades.
    Stiff,
    /// Integers of any length.
    Integer,
    /// A product of integer factors, of any rank.
    LowRankInteger,
    /// A tenth of a totally nonnegative matrix of integers, so that rounding gives signs to its zero minors.
    NearlyNonnegative,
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

    /// The classic ill-conditioned ones.
    pub const HARD: [Self; 7] = [
        Self::Sparse,
        Self::Hilbert,
        Self::Vandermonde,
        Self::Pascal,
        Self::OneLarge,
        Self::Geometric,
        Self::Units,
    ];

    /// Those whose rank, grading or pattern changes with the seed.
    pub const AWKWARD: [Self; 15] = [
        Self::Graded,
        Self::SparseGraded,
        Self::Patterned,
        Self::Dusty,
        Self::Triangular,
        Self::LowRank,
        Self::LowRankDecimal,
        Self::LowRankNudged,
        Self::NearlyLowRank,
        Self::LowRankBlocks,
        Self::Clustered,
        Self::Stiff,
        Self::Integer,
        Self::LowRankInteger,
        Self::NearlyNonnegative,
    ];

    /// An n×m matrix of this kind.
    pub fn make<T: Scalar>(self, n: usize, m: usize, seed: u64) -> Matrix<T> {
        let (mut random, p) = (Random::new(seed), n.min(m));
        let real =
            |entry: &dyn Fn(usize, usize) -> f64| Matrix::from_fn(n, m, |i, j| T::of(entry(i, j)));
        let mut choices = Random::new(!seed).0;
        let (rank, share) = (choices.usize(1..=p.max(1)), choices.f64());
        let decades = share * if T::DIGITS < 53 { 4.0 } else { 20.0 };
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
            Self::Graded | Self::SparseGraded => {
                let sizes: Matrix<T> = if self == Self::Graded {
                    random.gaussian(n, m)
                } else {
                    random.patterned(n, m)
                };
                let mut size = || T::of(10f64.powf(decades * (2.0 * choices.f64() - 1.0)));
                Matrix::from_fn(n, m, |i, j| sizes[(i, j)] * size())
            }
            Self::Patterned => random.patterned(n, m),
            Self::Dusty => {
                &random.patterned(n, m) - &random.gaussian(n, m).map(|x: T| x * T::of(T::EPSILON))
            }
            Self::Triangular => {
                let dense = random.gaussian::<T>(n, m);
                let mut order: Vec<usize> = (0..n).collect();
                choices.shuffle(&mut order);
                let size =
                    |i: usize, j| if i == j { 1e-3f64.powf(share) } else { f64::from(i > j) };
                Matrix::from_fn(n, m, |i, j| dense[(i, j)] * T::of(size(order[i], j)))
            }
            Self::LowRank => &random.gaussian(n, rank) * &random.gaussian(rank, m),
            Self::LowRankInteger => &random.integers(n, rank, 9) * &random.integers(rank, m, 9),
            Self::LowRankDecimal => {
                Self::LowRankInteger.make::<T>(n, m, seed).map(|x| x / T::of(100.0))
            }
            Self::LowRankNudged => {
                let a = &random.integers::<T>(n, rank, 2) * &random.integers(rank, m, 2);
                let mut nudge = || T::of(1.0 + T::EPSILON * f64::from(choices.i8(-2..=2)));
                Matrix::from_fn(n, m, |i, j| a[(i, j)] * nudge())
            }
            Self::NearlyLowRank => {
                spectrum(&|i| if i < rank { 1.0 + 0.3 * i as f64 } else { T::EPSILON.powf(share) })
            }
            Self::LowRankBlocks => {
                let size = 0.1f64.powf(decades * if seed.is_multiple_of(3) { 6.0 } else { 1.0 });
                let [upper, lower] = [1, 2].map(|at| Self::LowRank.make::<T>(n, m, seed ^ at));
                Matrix::from_fn(n, m, |i, j| match (i < rank, j < rank) {
                    (true, true) => upper[(i, j)],
                    (false, left) if !left || seed % 2 == 1 => lower[(i, j)] * T::of(size),
                    _ => T::zero(),
                })
            }
            Self::Clustered => {
                spectrum(&|i| (1 + i / 2) as f64 + (i % 2) as f64 * T::EPSILON.powf(share))
            }
            Self::Stiff => {
                let mut flow =
                    || f64::from(choices.bool()) * 10f64.powf(0.6 * decades * choices.f64());
                let flows = Matrix::from_fn(n + 1, m, |i, j| f64::from(i != j) * flow());
                real(&|i, j| if i == j { -flows.col(j).iter().sum::<f64>() } else { flows[(i, j)] })
            }
            Self::Integer => random.integers(n, m, 2f64.powf(31.0 * share) as i32),
            Self::NearlyNonnegative => {
                let a = random.totally_nonnegative(n.max(m), 3 * rank * rank.min(3));
                real(&|i, j| 0.1 * a[(i, j)])
            }
        }
    }
}
