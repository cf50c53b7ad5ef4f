//! The eigenvalues, and which of them rounding may have split from one.

use invcomp_traits::sort::descending_by;
use invcomp_traits::{Complex64, Matrix};

use crate::dense;
use crate::index::signed;

/// An eigenvalue, which stands for its conjugate too, and its multiplicity.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mode {
    pub(super) value: Complex64,
    pub(super) count: usize,
}

/// One reading of the computed eigenvalues.
#[derive(Clone, PartialEq)]
pub(super) struct Spectrum(pub(super) Vec<Mode>);

impl Spectrum {
    /// The readings of B's eigenvalues, if its entries are uncertain by `noise`.
    ///
    /// Noise moves an eigenvalue with a full set of eigenvectors by about as much. A defective one it splits into
    /// a ring, which is far wider but has nearly the same sums of powers. The first reading joins such rings.
    /// The last joins nothing, for slow modes that are below the noise of the fast ones.
    #[inline]
    pub(super) fn readings(b: &Matrix<f64>, values: &[Complex64], noise: f64) -> Vec<Self> {
        let noise = noise * b.norm();
        let is_ring = |group: &[Complex64], mean: Complex64| {
            let scale = dense::shifted(b, mean.re).norm().max(noise);
            let power_sum =
                |p| group.iter().map(|z| ((z - mean) / scale).powu(p)).sum::<Complex64>();
            (2..=group.len() as u32).all(|p| power_sum(p).norm() * scale <= noise)
        };
        let are_within = |noise: f64| {
            move |group: &[Complex64], mean: Complex64| {
                group.iter().all(|z| (z - mean).norm() <= noise)
            }
        };
        let mut readings = vec![
            Self::grouped(values, noise, &is_ring),
            Self::grouped(values, noise, &are_within(noise)),
            Self::grouped(values, 0.0, &are_within(0.0)),
        ];
        readings.dedup();
        readings
    }

    /// Splits the values at their widest gaps, until each group is one.
    #[inline]
    fn grouped(
        values: &[Complex64],
        noise: f64,
        is_one: &dyn Fn(&[Complex64], Complex64) -> bool,
    ) -> Self {
        let mut modes = Vec::new();
        let mut groups = vec![values.to_vec()];
        while let Some(group) = groups.pop() {
            let mean = group.iter().sum::<Complex64>() / group.len() as f64;
            let parts = if is_one(&group, mean) { Vec::new() } else { split(&group) };
            if parts.len() > 1 {
                groups.extend(parts);
            } else if group.iter().any(|z| z.im >= 0.0) {
                let is_real = group.iter().any(|z| z.im <= 0.0);
                let re = if is_real && mean.re.abs() <= noise { 0.0 } else { mean.re };
                let value = Complex64::new(re, if is_real { 0.0 } else { mean.im });
                modes.push(Mode { value, count: group.len() });
            }
        }
        let modes = descending_by(&modes, |mode| mode.value.im);
        Self(descending_by(&modes, |mode| mode.value.re))
    }

    pub(super) fn is_real(&self) -> bool {
        self.0.iter().all(|mode| mode.value.im == 0.0)
    }

    pub(super) fn has_repeats(&self) -> bool {
        self.0.iter().any(|mode| mode.count > 1)
    }

    /// All n eigenvalues. Equal ones are adjacent.
    #[inline]
    pub(super) fn values(&self) -> Vec<Complex64> {
        let with_conjugate = |&Mode { value, count }: &Mode| {
            let both = [value, value.conj()].into_iter().take(if value.im == 0.0 { 1 } else { 2 });
            both.flat_map(move |z| std::iter::repeat_n(z, count))
        };
        self.0.iter().flat_map(with_conjugate).collect()
    }

    #[inline]
    pub(super) fn negated(&self) -> Self {
        Self(
            self.0
                .iter()
                .rev()
                .map(|mode| Mode { value: 0.0 - mode.value.conj(), ..*mode })
                .collect(),
        )
    }
}

/// The parts into which the longest edges of a shortest spanning tree divide some points.
#[inline]
fn split(points: &[Complex64]) -> Vec<Vec<Complex64>> {
    // Prim's method reaches all of one part before it takes a longest edge.
    let mut left: Vec<(f64, Complex64)> = points.iter().map(|&z| (f64::INFINITY, z)).collect();
    let mut reached = Vec::new();
    while let Some(nearest) = (0..left.len()).min_by(|&i, &j| left[i].0.total_cmp(&left[j].0)) {
        let (edge, z) = left.swap_remove(nearest);
        left.iter_mut().for_each(|(distance, other)| *distance = distance.min((z - *other).norm()));
        reached.push((edge, z));
    }
    let longest = reached[1..].iter().map(|&(edge, _)| edge).fold(f64::MIN_POSITIVE, f64::max);
    let parts = reached.chunk_by(|_, &(edge, _)| edge < longest);
    parts.map(|part| part.iter().map(|&(_, z)| z).collect()).collect()
}

/// The mean of some eigenvalues, and their largest distance from it.
pub(super) fn disc(values: &[Complex64]) -> (f64, f64) {
    let centre = values.iter().map(|z| z.re).sum::<f64>() / values.len() as f64;
    (centre, values.iter().map(|z| (z - centre).norm()).fold(0.0, f64::max))
}

/// For each j from 0 to n, the sum of the products of j eigenvalues, which is the trace of C_j.
#[inline]
pub(super) fn symmetric_sums(values: &[Complex64]) -> Vec<f64> {
    let mut sums = vec![Complex64::ONE];
    for &z in values {
        let before = sums.clone();
        sums.push(Complex64::ZERO);
        dense::axpy(&mut sums[1..], z, &before);
    }
    sums.iter().map(|sum| sum.re).collect()
}

/// For the polynomial p with these roots, p(z) and p′(z)/p(z).
#[inline]
pub(super) fn polynomial(roots: &[Complex64], z: Complex64) -> [Complex64; 2] {
    [roots.iter().map(|root| z - root).product(), roots.iter().map(|root| (z - root).inv()).sum()]
}

/// The real matrix with these eigenvalues on its diagonal, and each conjugate pair in a 2×2 block.
#[inline]
pub(super) fn real_form(values: &[Complex64]) -> Matrix<f64> {
    let block = |z: &Complex64| {
        let size = if z.im > 0.0 { 2 } else { 1 };
        Matrix::from_fn(size, size, |i, j| if i == j { z.re } else { signed(z.im, i > j) })
    };
    dense::direct_sum(&values.iter().filter(|z| z.im >= 0.0).map(block).collect::<Vec<_>>())
}

/// A real matrix whose eigenvalues are the roots of p′, for roots of p that come in conjugate pairs.
///
/// If D has the roots of p on its diagonal, or in 2×2 blocks, and u is all ones, then uᵀ·(z − D)⁻¹·u = p′/p. So
/// the roots of p′ are the eigenvalues of D in the space orthogonal to u.
#[inline]
pub(super) fn derivative_matrix(roots: &[Complex64]) -> Matrix<f64> {
    let n = roots.len();
    // Helmert's orthonormal basis of that space.
    let basis = Matrix::from_fn(n, n - 1, |i, j| {
        let ones = (j + 1) as f64;
        (f64::from(i <= j) - f64::from(i == j + 1) * ones) / (ones * (ones + 1.0)).sqrt()
    });
    &basis.transpose() * &(&real_form(roots) * &basis)
}
