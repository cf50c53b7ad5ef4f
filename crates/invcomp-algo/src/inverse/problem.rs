//! M as the methods see it: a function of two index sets, with one large entry marked.

use invcomp_traits::{MatRef, Matrix, Scalar};

use crate::choices::{Method, Order};
use crate::error::{Error, Result};
use crate::index::{self, IndexSets, Shape, signed};

/// M[I, J] for increasing index sets. It fails on an entry that is not finite.
pub(crate) type Entries<'a, T> = dyn Fn(&[usize], &[usize]) -> Result<T> + 'a;

/// A nonzero entry of M, ideally the largest: `value` = M[`rows`, `cols`].
#[derive(Clone)]
pub(crate) struct Anchor<T> {
    pub(crate) rows: Vec<usize>,
    pub(crate) cols: Vec<usize>,
    pub(crate) value: T,
}

/// Position p of an index set, and the index that takes its place.
pub(super) type Swap = Option<(usize, usize)>;

impl<T: Scalar> Anchor<T> {
    /// Becomes the entry at I(p→i) and J(q→j) of `from`. Returns M̃ there: the entry, times the
    /// signs of the sorting permutations, over that of `from`.
    pub(super) fn step(
        &mut self,
        entries: &Entries<'_, T>,
        from: &Self,
        row: Swap,
        col: Swap,
    ) -> Result<T> {
        self.rows.copy_from_slice(&from.rows);
        self.cols.copy_from_slice(&from.cols);
        let odd =
            |set: &mut [usize], swap: Swap| swap.is_some_and(|(p, i)| index::replace(set, p, i));
        let odd = odd(&mut self.rows, row) != odd(&mut self.cols, col);
        self.value = entries(&self.rows, &self.cols)?;
        Ok(signed(self.value.over(from.value), odd))
    }
}

/// An M in memory.
pub(crate) struct Stored<'a, T> {
    /// The entries in lexicographic order.
    pub(crate) view: MatRef<'a, T>,
    pub(crate) shape: Shape,
    /// The order they were given in.
    order: Order,
    rows: IndexSets,
    cols: IndexSets,
}

impl<'a, T: Scalar> Stored<'a, T> {
    pub(crate) fn new(given: MatRef<'a, T>, shape: Shape, order: Order) -> Result<Self> {
        let (rows, cols) = (IndexSets::new(shape.n, shape.k)?, IndexSets::new(shape.m, shape.k)?);
        Ok(Self { view: order.view(given), shape, order, rows, cols })
    }

    /// Turns a position in the given order into one in lexicographic order, and back.
    fn position(&self, row: usize, col: usize) -> (usize, usize) {
        (self.order.position(row, self.rows.len()), self.order.position(col, self.cols.len()))
    }

    pub(crate) fn get(&self, rows: &[usize], cols: &[usize]) -> Result<T> {
        let (row, col) =
            (self.rows.rank_of(rows.iter().copied()), self.cols.rank_of(cols.iter().copied()));
        let (value, (row, col)) = (self.view.get(row, col), self.position(row, col));
        if value.size().is_finite() { Ok(value) } else { Err(Error::NonFinite { row, col }) }
    }

    /// The entry at this position of the matrix as it was given.
    pub(crate) fn anchor(&self, row: usize, col: usize) -> Anchor<T> {
        let (row, col) = self.position(row, col);
        Anchor {
            rows: self.rows.set(row),
            cols: self.cols.set(col),
            value: self.view.get(row, col),
        }
    }
}

/// What a method proposes. Scaling and signs are not its concern.
pub(crate) struct Proposal<T> {
    /// A scalar multiple of A, if the rank of A exceeds k.
    pub(crate) unique: Option<Matrix<T>>,
    /// Such a multiple that rests on entries below the rounding error of the largest. It can show
    /// no more than the units of A.
    pub(crate) faint: Option<Matrix<T>>,
    /// Bases of the column spaces of A and of Aᵀ, if the rank of A is k.
    pub(crate) family: Option<[Matrix<T>; 2]>,
    /// Whether M is no compound if neither reproduces it, or the method may just have failed.
    pub(crate) decisive: bool,
}

/// The refusal of a method that needs an invertible M.
pub(super) fn singular(method: Method) -> Error {
    Error::NotApplicable {
        method,
        why: "it needs an invertible M, and this one is singular to working precision",
    }
}
