//! The additive compound up to 6×6, by the formulas of `invcomp_fixed`.

use invcomp_fixed::sets::binomial;
use invcomp_traits::{MatMut, MatRef, Scalar};

use super::diagonal::needs_exact_sums;
use crate::call::Settings;

const SIDE: usize = 6;

/// Takes matrices one after another, each column after column, and writes their additive compounds side by side, into
/// adjacent columns. Lists those that it leaves, since an entry is not finite or a sum on the diagonal needs care.
pub(crate) type Formula<T> = fn(&Settings, &[T], MatMut<'_, T>) -> Vec<usize>;

/// `None` if A is not small.
#[inline]
pub(crate) fn formula<T: Scalar>(n: usize, k: usize) -> Option<Formula<T>> {
    macro_rules! for_shapes {
        ($($n:literal: $($k:literal)*;)*) => {
            match (n, k) {
                $($(($n, $k) => Some(of_shape::<T, $n, $k, { binomial($n, $k) }>),)*)*
                _ => None,
            }
        };
    }
    for_shapes!(1: 1; 2: 1 2; 3: 1 2 3; 4: 1 2 3 4; 5: 1 2 3 4 5; 6: 1 2 3 4 5 6;)
}

/// Writes `A^[k]` into columns that are adjacent either way round, and returns true, if a formula takes it.
#[inline]
pub(super) fn compound<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    out: &mut MatMut<'_, T>,
) -> bool {
    let n = a.nrows();
    let Some(formula) = formula(n, k) else { return false };
    let mut entries = [T::zero(); SIDE * SIDE];
    let entries = &mut entries[..n * n];
    a.transposed().copy_rows(entries);
    if out.strides()[0] == 1 {
        return formula(settings, entries, out.reborrow()).is_empty();
    }
    let len = out.nrows();
    let mut result = [T::zero(); binomial(SIDE, SIDE / 2).pow(2)];
    let left = formula(settings, entries, MatMut::over(&mut result[..len * len], len));
    out.fill_with(|i, j| result[i + j * len]);
    left.is_empty()
}

fn of_shape<T: Scalar, const N: usize, const K: usize, const LEN: usize>(
    settings: &Settings,
    matrices: &[T],
    mut out: MatMut<'_, T>,
) -> Vec<usize> {
    let mut left = Vec::new();
    for (at, given) in matrices.chunks_exact(N * N).enumerate() {
        let mut columns = [[T::zero(); N]; N];
        let mut sums = [0.0; 2];
        for (e, (x, &given)) in columns.as_flattened_mut().iter_mut().zip(given).enumerate() {
            *x = given + T::zero();
            let z = given.widen();
            sums[e % 2] += if T::IS_COMPLEX { z.l1_norm() } else { z.re.abs() };
        }
        let sum = sums[0] + sums[1];
        let is_plain = sum < 1.0.ldexp(T::DIGITS) && !settings.exact;
        if !is_plain && needs_care(settings, given, sum) {
            left.push(at);
            continue;
        }
        let result: [[T; LEN]; LEN] = invcomp_fixed::additive_compound::<K, _, _>(&columns);
        result.iter().enumerate().for_each(|(j, column)| out.set_run(0, at * LEN + j, column));
    }
    left
}

/// For a matrix whose sizes have this sum.
#[cold]
fn needs_care<T: Scalar>(settings: &Settings, entries: &[T], sum: f64) -> bool {
    let n = entries.len().isqrt();
    let a = MatRef::column_major(entries, n, n).expect("it is square");
    sum.size() >= 1.0.ldexp(T::MAX_EXP - 1) || needs_exact_sums(settings, a)
}
