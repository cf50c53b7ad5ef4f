//! The singular values of a tiny matrix, by one-sided Jacobi rotations, and its determinant. At such sizes, setting
//! up a library's factorisations takes longer than all of this.

use std::array::from_fn;

use invcomp_traits::sort::sort_descending;
use invcomp_traits::{
    BackendError, Complex64, Determinant, Kernel, LinalgBackend, Matrix, Prepared, Scalar, Svd,
};

/// The most rows and columns.
const SIDE: usize = 4;

/// A sweep is three rounds. Convergence is quadratic, and takes about four sweeps.
const MAX_ROUNDS: usize = 60;

/// Two columns side by side. The two rotations of a round then share their instructions.
type Columns<D> = [[D; 2]; SIDE];

/// A backend that is not called for what is tiny.
pub(super) struct UnlessTiny<'a, T>(pub(super) &'a dyn LinalgBackend<T>);

impl<T: Scalar> LinalgBackend<T> for UnlessTiny<'_, T> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn svd(&self, a: Prepared<T>) -> Result<Svd<T>, BackendError> {
        self.0.svd(a)
    }

    fn kernel(&self, a: Prepared<T>, dimension: usize) -> Result<Kernel<T>, BackendError> {
        self.0.kernel(a, dimension)
    }

    fn singular_values(&self, a: Prepared<T>) -> Result<Vec<f64>, BackendError> {
        let own = if T::IS_COMPLEX {
            singular_values::<T, Complex64>(&a)
        } else {
            singular_values::<T, f64>(&a)
        };
        own.map_or_else(|| self.0.singular_values(a), Ok)
    }

    fn determinant(&self, a: Prepared<T>) -> Result<Determinant, BackendError> {
        determinant(&a).map_or_else(|| self.0.determinant(a), Ok)
    }
}

/// By one step of elimination. `None` unless A is 2×2.
fn determinant<T: Scalar>(a: &Matrix<T>) -> Option<Determinant> {
    let &[a, c, b, d] = a.as_slice() else { return None };
    let swaps = usize::from(c.size() > a.size());
    let [a, b, c, d] = if swaps == 1 { [c, d, a, b] } else { [a, b, c, d] };
    Some(Determinant::from_lu([a, d - c.over(a) * b], swaps))
}

/// In the double precision `D`, for a tall matrix with entries near 1. `None` if it is not tiny, or the
/// rotations do not settle.
fn singular_values<T: Scalar, D: Scalar>(a: &Matrix<T>) -> Option<Vec<f64>> {
    if a.nrows() > SIDE {
        return None;
    }
    let entry = |i, j| match i < a.nrows() && j < a.ncols() {
        true => D::narrow(a[(i, j)].widen()),
        false => D::zero(),
    };
    let mut x: Columns<D> = from_fn(|i| [entry(i, 0), entry(i, 1)]);
    let mut y: Columns<D> = from_fn(|i| [entry(i, 2), entry(i, 3)]);
    let mut idle = 0;
    for _ in 0..MAX_ROUNDS {
        idle = if orthogonalise(&mut x, &mut y) { 0 } else { idle + 1 };
        if idle == SIDE - 1 {
            let [[p, q], [r, s]] = [inner(&x, &x), inner(&y, &y)];
            let mut values = Vec::from([p, q, r, s].map(|square| square.widen().re.sqrt()));
            // The columns that were added are zero still.
            sort_descending(&mut values);
            values.truncate(a.ncols());
            return Some(values);
        }
        // One column stays, and the others go round.
        for (x, y) in x.iter_mut().zip(&mut y) {
            (*x, *y) = ([x[0], y[0]], [y[1], x[1]]);
        }
    }
    None
}

#[inline(always)]
fn inner<D: Scalar>(x: &Columns<D>, y: &Columns<D>) -> [D; 2] {
    let term = |i: usize, p: usize| x[i][p].conjugated() * y[i][p];
    from_fn(|p| (term(0, p) + term(2, p)) + (term(1, p) + term(3, p)))
}

/// Gives each pair of columns the least rotation that makes them orthogonal. False if that would change no length.
#[inline(always)]
fn orthogonalise<D: Scalar>(x: &mut Columns<D>, y: &mut Columns<D>) -> bool {
    let [xx, yy, xy] = [inner(x, x), inner(y, y), inner(x, y)];
    let [xx, yy]: [[f64; 2]; 2] = [from_fn(|p| xx[p].widen().re), from_fn(|p| yy[p].widen().re)];
    let overlap: [f64; 2] = from_fn(|p| (xy[p].conjugated() * xy[p]).widen().re);
    let gap: [f64; 2] = from_fn(|p| (yy[p] - xx[p]) / 2.0);
    let matters: [bool; 2] = from_fn(|p| {
        let shorter = if xx[p] < yy[p] { xx[p] } else { yy[p] };
        // A rotation moves each squared length by no more than √overlap, nor than overlap/|2·gap|. And a column that
        // should vanish shrinks for ever, so it is left once it is far below the others' errors.
        (overlap[p] > (SIDE as f64 * D::EPSILON).powi(2) * xx[p] * yy[p])
            & (overlap[p] > D::EPSILON / 4.0 * gap[p].abs() * shorter)
            & (shorter >= D::EPSILON.powi(4))
    });
    if matters == [false; 2] {
        return false;
    }
    let adjacent: [f64; 2] = from_fn(|p| gap[p].abs() + (gap[p] * gap[p] + overlap[p]).sqrt());
    let square: [f64; 2] = from_fn(|p| adjacent[p] * adjacent[p] + overlap[p]);
    // The root and the division do not wait for each other.
    let scale: [f64; 2] = from_fn(|p| square[p].sqrt() * square[p].recip());
    let cosine: [D; 2] = from_fn(|p| D::of(if matters[p] { adjacent[p] * scale[p] } else { 1.0 }));
    let sine: [D; 2] =
        from_fn(|p| xy[p] * D::of(if matters[p] { scale[p].copysign(gap[p]) } else { 0.0 }));
    for (x, y) in x.iter_mut().zip(y) {
        (*x, *y) = (
            from_fn(|p| cosine[p] * x[p] - sine[p].conjugated() * y[p]),
            from_fn(|p| sine[p] * x[p] + cosine[p] * y[p]),
        );
    }
    true
}

#[cfg(test)]
mod tests {
    use invcomp_faer::Faer;
    use invcomp_traits::linalg;
    use rstest::rstest;
    use testkit::{C32, C64, F32, F64, Random};

    use super::*;

    #[rstest]
    fn the_singular_values_of_tiny_matrices_are_right<T: Scalar>(
        #[values(F64, F32, C64, C32)] _scalar: T,
    ) where
        Faer: LinalgBackend<T>,
    {
        let spectra =
            [[1.0; 4], [3.0, 2.0, 2.0, 0.0], [1.0, 1e-3, 1e-6, 1e-9], [1.0, 0.0, 0.0, 0.0]];
        let clusters = (1..15).map(|e| 0.1f64.powi(e)).map(|d| [1.0 + 2.0 * d, 1.0 + d, 1.0, d]);
        let spectra: Vec<_> = spectra.into_iter().chain(clusters).collect();
        for seed in 0..96 * spectra.len() {
            let (n, m) = (1 + seed % 4, 1 + seed / 4 % 4);
            let sigma = &spectra[seed / 96];
            let sigma = &sigma[..n.min(m)];
            let a = Random::new(seed as u64).with_spectrum::<T>(n, m, sigma);
            let found = linalg::singular_values(&UnlessTiny(&Faer), a.view()).unwrap();
            assert_eq!(found.len(), sigma.len());
            for (found, known) in found.iter().zip(sigma) {
                assert!((found - known).abs() < 16.0 * T::EPSILON * sigma[0], "seed {seed}");
            }
        }
    }

    #[test]
    fn the_determinant_of_each_small_2x2_matrix_is_exact() {
        for digits in 0..625 {
            let [a, b, c, d] = [1, 5, 25, 125].map(|unit| f64::from(digits / unit % 5 - 2));
            let matrix = Matrix::column_major(vec![a, b, c, d], 2, 2).unwrap();
            let found = linalg::determinant(&UnlessTiny(&Faer), matrix.view()).unwrap();
            assert_eq!(found.value::<f64>(), a * d - b * c, "{matrix}");
        }
    }
}
