//! The map A ↦ `A^[k]` is linear, so the least-squares A decides whether M is in its range.

use invcomp_traits::{Complex64, MatRef, Matrix, Rational, Scalar};
use num_traits::Zero;

use super::terms::{fill_column, for_each_term};
use crate::call::fields::record;
use crate::call::{Error, Minor, Reason, Rejection, Result, Settings};
use crate::dense::scan;
use crate::exact::rationals;
use crate::forward::{Scaled, Sums};
use crate::index::{self, IndexSets, binomial, side};
use crate::parallel;
use crate::ring::{Field, floats, operators};

record! {
    /// A matrix whose additive compound is the given M.
    #[derive(Clone, Debug)]
    #[non_exhaustive]
    pub struct AdditiveInverse<M> {
        /// The matrix A. For k = n, the multiple of the identity that has the right trace.
        pub matrix: M,
        /// Whether A is the only one. It is for k < n; for k = n > 1, only its trace is determined.
        pub unique: bool,
        /// ‖A^\[k\] − M‖/‖M‖ in the Frobenius norm.
        pub residual: f64,
    }
    with verdict
}

impl<M> AdditiveInverse<M> {
    /// `"unique"` or `"family"`.
    pub fn verdict(&self) -> &'static str {
        if self.unique { "unique" } else { "family" }
    }

    #[doc(hidden)]
    pub fn try_map<N>(self, convert: impl FnOnce(M) -> Result<N>) -> Result<AdditiveInverse<N>> {
        Ok(AdditiveInverse {
            matrix: convert(self.matrix)?,
            unique: self.unique,
            residual: self.residual,
        })
    }
}

/// The n of A.
fn size_of_a<E>(settings: &Settings, shape: [usize; 2], k: usize) -> Result<usize> {
    let n = index::base(side(shape, "inverting an additive compound")?, k, "rows")?;
    settings.result_shape::<E>((n, 1), (n, 1))?;
    Ok(n)
}

/// The A whose additive compound is nearest to the matrix with these entries.
fn least_squares<F: Field>(
    settings: &Settings,
    field: F,
    (n, k): (usize, usize),
    entry: impl Fn(usize, usize) -> F::Element,
    number: impl Fn(usize) -> F::Element,
) -> Result<Matrix<F::Element>> {
    let sets = IndexSets::new(n, k)?;
    let mut sums = Matrix::from_fn(n, n, |_, _| field.zero());
    for col in 0..sets.len() {
        settings.checkpoint()?;
        for_each_term(&sets, n, col, |row, i, j, odd| {
            sums[(i, j)] = field.add(&sums[(i, j)], &field.signed(entry(row, col), odd));
        });
    }
    let over = |x: &F::Element, count| field.divider(number(count))(x);
    let choose = |n, k| binomial(n, k).expect("it is less than the size of M");
    let diagonal_sum = (0..n).fold(field.zero(), |sum, i| field.add(&sum, &sums[(i, i)]));
    let trace = over(&diagonal_sum, k * choose(n - 1, k - 1));
    if k == n {
        return Ok(Matrix::from_fn(
            n,
            n,
            |i, j| if i == j { over(&trace, n) } else { field.zero() },
        ));
    }
    // An entry of A is met `apart` times on its own. A diagonal sum also holds `together` traces.
    let apart = choose(n - 2, k - 1);
    let together = if k > 1 { choose(n - 2, k - 2) } else { 0 };
    let traces = field.mul(&trace, &number(together));
    (0..n).for_each(|i| sums[(i, i)] = field.sub(&sums[(i, i)], &traces));
    Ok(sums.map(|sum| over(&sum, apart)))
}

/// The A with `A^[k]` = M, within the tolerance.
pub fn invert<T: Scalar>(
    settings: &Settings,
    m: MatRef<'_, T>,
    k: usize,
) -> Result<AdditiveInverse<Matrix<T>>> {
    let tolerance = settings.tolerance::<T>()?;
    let n = size_of_a::<T>(settings, m.shape(), k)?;
    if settings.exact {
        let found = invert_exactly(settings, &rationals::of_floats(settings, m)?, k)?;
        return found.try_map(|a| rationals::to_floats(&a));
    }
    let scaled = Scaled::new(settings.order.view(m), scan::largest(settings, m)?.size);
    let factor = scaled.factor();
    let by_rows = m.strides()[0].abs() != 1;
    let m = if by_rows { scaled.entries.transposed() } else { scaled.entries };
    let entry = |row, col| m.get(row, col).widen() * factor;
    let a =
        least_squares(settings, floats(), (n, k), entry, |count| Complex64::from(count as f64))?;
    let a = a.map(T::narrow);

    let sets = IndexSets::new(n, k)?;
    let panels = parallel::map_panels(settings, "verifying", m, |first, panel| {
        let mut column = vec![T::zero(); sets.len()];
        let compare = |j| -> Sums {
            fill_column(floats(), &sets, &a, first + j, &mut column);
            column
                .iter()
                .enumerate()
                .map(|(i, &x)| Sums::of(x, panel.get(i, j) * T::of(factor)))
                .sum()
        };
        Ok((0..panel.ncols()).map(compare).sum())
    })?;
    let residual = panels.into_iter().sum::<Sums>().residual();
    if residual > tolerance {
        let rounding = (n * k) as f64 * T::EPSILON;
        let reason = if residual <= rounding { Reason::Rounding } else { Reason::Mismatch };
        let rejection = Rejection { tolerance, ..Rejection::new([n, n], k, reason, residual) };
        return Err(rejection.into_error(residual > rounding));
    }
    let a = if by_rows { a.transpose() } else { a };
    let matrix = settings.order.arrange(a).map(|x| x.ldexp(-scaled.exponent));
    if !matrix.is_finite() {
        return Err(Error::Overflow);
    }
    Ok(AdditiveInverse { matrix, unique: k < n || n == 1, residual })
}

/// The A with `A^[k]` = M, exactly.
#[inline]
pub fn invert_exactly(
    settings: &Settings,
    m: &Matrix<Rational>,
    k: usize,
) -> Result<AdditiveInverse<Matrix<Rational>>> {
    let n = size_of_a::<Rational>(settings, m.shape(), k)?;
    let order = settings.order;
    let sets = IndexSets::new(n, k)?;
    let entry = |row, col| &m[(order.position(row, sets.len()), order.position(col, sets.len()))];
    let a = least_squares(
        settings,
        operators(),
        (n, k),
        |row, col| entry(row, col).clone(),
        Rational::from,
    )?;
    let mut column = vec![Rational::zero(); sets.len()];
    for col in 0..sets.len() {
        settings.checkpoint()?;
        fill_column(operators(), &sets, &a, col, &mut column);
        if let Some(row) = (0..sets.len()).find(|&row| column[row] != *entry(row, col)) {
            let miss = rationals::relative_distance(&column[row].0, &entry(row, col).0);
            let witness =
                Minor { rows: order.set(sets.set(row), n), cols: order.set(sets.set(col), n) };
            let no = Rejection {
                witness: Some(witness),
                ..Rejection::new([n, n], k, Reason::Mismatch, miss)
            };
            return Err(no.into_error(true));
        }
    }
    Ok(AdditiveInverse { matrix: order.arrange(a), unique: k < n || n == 1, residual: 0.0 })
}
