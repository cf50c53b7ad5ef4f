//! The additive compound, an entry at a time.

use num_traits::Zero;

use crate::fixed::Fixed;
use crate::sets::{self, binomial};
use crate::unrolled::unrolled;

/// `A^[K]` = d/dt C_K(I + t·A) at t = 0, for an n×n matrix: C(n, K) × C(n, K).
///
/// ```
/// let jacobian = [[1, 2, 3], [4, 5, 6], [7, 8, 9]];
/// let second: [[i32; 3]; 3] = invcomp_fixed::additive_compound::<2, _, _>(&jacobian);
/// assert_eq!(second, [[6, 6, -3], [8, 10, 2], [-7, 4, 14]]);
/// ```
#[inline]
pub fn additive_compound<const K: usize, A: Fixed, M: Fixed<Entry = A::Entry>>(a: &A) -> M {
    const {
        assert!(A::ROWS == A::COLS, "the additive compound needs a square matrix");
        assert!(
            A::ROWS <= sets::LONGEST,
            "this matrix is too large for fixed sizes: use the general functions of invcomp"
        );
        assert!(
            M::ROWS == binomial(A::ROWS, K) && M::COLS == M::ROWS,
            "for an n×n matrix, the result must be C(n, K) × C(n, K)"
        );
    }
    let mut out = M::filled(Zero::zero());
    if const { 0 < K && K <= A::ROWS } {
        let mut set = sets::first(K);
        unrolled!(for line in 0..M::ROWS, if true => {
            fill_line::<K, A, M>(a, line, &mut set, &mut out);
        });
    }
    out
}

/// Writes the row or column of this set, whichever is adjacent in memory, and moves on to the next set.
#[inline(always)]
fn fill_line<const K: usize, A: Fixed, M: Fixed<Entry = A::Entry>>(
    a: &A,
    line: usize,
    set: &mut u64,
    out: &mut M,
) {
    let mut next = sets::first(K);
    unrolled!(for at in 0..M::ROWS, if true => {
        let other = take(&mut next, A::ROWS);
        match M::IS_BY_ROWS {
            true => out.set(line, at, entry::<K, A>(a, *set, other)),
            false => out.set(at, line, entry::<K, A>(a, other, *set)),
        }
    });
    take(set, A::ROWS);
}

#[inline(always)]
fn take(set: &mut u64, n: usize) -> u64 {
    core::mem::replace(set, sets::next(*set, n))
}

/// Entry (I, I) is Σ_{i∈I} `A[i,i]`. If I has i where J has j, entry (I, J) is ±`A[i,j]`: − if an odd number of their
/// other indices lie between those two. All other entries are zero.
#[inline(always)]
fn entry<const K: usize, A: Fixed>(a: &A, rows: u64, cols: u64) -> A::Entry {
    let at = |i: u64, j: u64| a.at(i.trailing_zeros() as usize, j.trailing_zeros() as usize);
    let (i, j) = (rows & !cols, cols & !rows);
    if i == 0 {
        let mut rest = rows;
        let mut sum = at(rest, rest);
        for _ in 1..K {
            rest &= rest - 1;
            sum = sum + at(rest, rest);
        }
        sum
    } else if !i.is_power_of_two() {
        Zero::zero()
    } else if (rows & cols & ((i - 1) ^ (j - 1))).count_ones() % 2 == 1 {
        A::Entry::zero() - at(i, j)
    } else {
        at(i, j)
    }
}
