//! The compound and the adjugate. Each line of the result is a wedge of lines of A.

use core::marker::PhantomData;

use num_traits::{One, Zero};

use crate::fixed::Fixed;
use crate::laplace::{self, HIGHEST_ORDER, LONGEST_WEDGE, Sizes};
use crate::sets::{self, Prefixes, binomial};
use crate::unrolled::unrolled;

/// C_K(A), the C(n, K) × C(m, K) matrix of the K×K minors of an n×m matrix.
///
/// ```
/// // The Plücker coordinates of the line through two points.
/// let line: [[i32; 6]; 1] = invcomp_fixed::compound::<2, _, _>(&[[1, 0, 0, 0], [1, 3, 4, 5]]);
/// assert_eq!(line, [[3, 4, 5, 0, 0, 0]]);
/// ```
#[inline]
pub fn compound<const K: usize, A: Fixed, M: Fixed<Entry = A::Entry>>(a: &A) -> M {
    Minors::<A, M, K, false>::of(a)
}

/// The K-th adjugate of an n×n matrix: C(n, K) × C(n, K), with adj_K(A)·C_K(A) = det A·I.
///
/// ```
/// let adjugate: [[f64; 2]; 2] = invcomp_fixed::adjugate::<1, _, _>(&[[1.0, 2.0], [3.0, 4.0]]);
/// assert_eq!(adjugate, [[4.0, -2.0], [-3.0, 1.0]]);
/// ```
#[inline]
pub fn adjugate<const K: usize, A: Fixed, M: Fixed<Entry = A::Entry>>(a: &A) -> M {
    const { assert!(A::ROWS == A::COLS, "the adjugate needs a square matrix") };
    Minors::<A, M, K, true>::of(a)
}

/// The adjugate is the compound of order n − K of Aᵀ with the signs of a checkerboard, read backwards.
struct Minors<A, M, const K: usize, const IS_ADJUGATE: bool>(PhantomData<(A, M)>);

impl<A: Fixed, M: Fixed<Entry = A::Entry>, const K: usize, const IS_ADJUGATE: bool> Sizes
    for Minors<A, M, K, IS_ADJUGATE>
{
    const LEN: usize = if Self::BY_ROWS { A::COLS } else { A::ROWS };
    const ORDER: usize = if IS_ADJUGATE { A::ROWS.saturating_sub(K) } else { K };
}

impl<A: Fixed, M: Fixed<Entry = A::Entry>, const K: usize, const IS_ADJUGATE: bool>
    Minors<A, M, K, IS_ADJUGATE>
{
    /// Whether rows are wedged. The longer lines share more work, if their steps are still written out.
    const BY_ROWS: bool = match A::ROWS == A::COLS {
        true => M::IS_BY_ROWS,
        false => (A::ROWS < A::COLS) == (A::ROWS <= 6 && A::COLS <= 6),
    };
    /// How many such lines A has.
    const LINES: usize = A::ROWS + A::COLS - Self::LEN;
    const IS_EMPTY: bool = M::ROWS == 0 || M::COLS == 0;
    /// The entries of the longest wedge on the way.
    const WIDEST: usize =
        binomial(Self::LEN, if 2 * Self::ORDER < Self::LEN { Self::ORDER } else { Self::LEN / 2 });

    #[inline(always)]
    fn of(a: &A) -> M {
        const {
            assert!(
                A::ROWS <= sets::LONGEST
                    && A::COLS <= sets::LONGEST
                    && (Self::IS_EMPTY
                        || Self::ORDER <= HIGHEST_ORDER && Self::WIDEST <= LONGEST_WEDGE),
                "this matrix is too large for fixed sizes: use the general functions of invcomp"
            );
            assert!(
                M::ROWS == binomial(A::ROWS, K) && M::COLS == binomial(A::COLS, K),
                "for an n×m matrix, the result must be C(n, K) × C(m, K)"
            );
        }
        if const { Self::ORDER == 0 || Self::IS_EMPTY } {
            M::filled(One::one())
        } else if const { Self::WIDEST <= binomial(6, 3) } {
            Self::expand::<{ binomial(6, 3) }, 6>(a)
        } else {
            Self::expand::<LONGEST_WEDGE, HIGHEST_ORDER>(a)
        }
    }

    /// Entry t of line j of the matrix whose minors are taken.
    #[inline(always)]
    fn entry(a: &A, j: usize, t: usize) -> A::Entry {
        let x = if Self::BY_ROWS != IS_ADJUGATE { a.at(j, t) } else { a.at(t, j) };
        if IS_ADJUGATE && (j + t) % 2 == 1 { A::Entry::zero() - x } else { x }
    }

    #[inline(always)]
    fn expand<const WIDTH: usize, const DEPTH: usize>(a: &A) -> M {
        let mut out = M::filled(Zero::zero());
        let mut wedges = [[A::Entry::zero(); WIDTH]; DEPTH];
        let mut prefixes = Prefixes::new(Self::LINES, Self::ORDER);
        let mut line = 0;
        unrolled!(for _step in 0..Prefixes::count(Self::LINES, Self::ORDER), if true => {
            Self::step(a, prefixes.advance(), &mut wedges, &mut line, &mut out);
        });
        out
    }

    /// Makes line j of A the last of `order` lines, and writes their wedge if it is a line of the result.
    #[inline(always)]
    fn step<const WIDTH: usize>(
        a: &A,
        (order, j): (usize, usize),
        wedges: &mut [[A::Entry; WIDTH]],
        line: &mut usize,
        out: &mut M,
    ) {
        let mut v = [A::Entry::zero(); WIDTH];
        for (t, x) in v[..Self::LEN].iter_mut().enumerate() {
            *x = Self::entry(a, j, t);
        }
        if order < Self::ORDER {
            match &mut wedges[..order] {
                [.., u, w] => laplace::wedge::<Self, _>(order, u, &v, w),
                first => first[0][..Self::LEN].copy_from_slice(&v[..Self::LEN]),
            }
            return;
        }
        let mut w = v;
        if Self::ORDER > 1 {
            laplace::wedge::<Self, _>(Self::ORDER, &wedges[Self::ORDER - 2], &v, &mut w);
        }
        for (t, &x) in w[..const { binomial(Self::LEN, Self::ORDER) }].iter().enumerate() {
            let (row, col) = if Self::BY_ROWS { (*line, t) } else { (t, *line) };
            match IS_ADJUGATE {
                true => out.set(M::ROWS - 1 - row, M::COLS - 1 - col, x),
                false => out.set(row, col, x),
            }
        }
        *line += 1;
    }
}
