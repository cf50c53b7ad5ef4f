//! M as the methods see it: a function of two index sets, with one large entry marked.

use invcomp_traits::{MatRef, Matrix, Scalar};

use crate::call::{Error, Method, Order, Result};
use crate::index::{self, IndexSets, Indices, Shape, signed};

/// M[I, J] for increasing index sets. It fails on an entry that is not finite.
pub(crate) type Function<'a, T> = dyn Fn(&[usize], &[usize]) -> Result<T> + 'a;

/// Where the entries of M come from.
#[derive(Clone, Copy)]
pub(crate) enum Entries<'a, T> {
    Stored(&'a Stored<'a, T>),
    Function(&'a Function<'a, T>),
}

impl<T: Scalar> Entries<'_, T> {
    pub(super) fn get(self, rows: &[usize], cols: &[usize]) -> Result<T> {
        match self {
            Self::Stored(m) => {
                m.at(m.rows.rank_of(rows.iter().copied()), m.cols().rank_of(cols.iter().copied()))
            }
            Self::Function(entry) => entry(rows, cols),
        }
    }
}

/// A nonzero entry of M, ideally the largest: `value` = M[`rows`, `cols`].
#[derive(Clone)]
pub(crate) struct Anchor<T> {
    pub(crate) rows: Indices,
    pub(crate) cols: Indices,
    pub(crate) value: T,
}

/// Position p of an index set, and the index that takes its place.
pub(super) type Swap = Option<(usize, usize)>;

/// The number of a set in a stored M, and whether sorting it takes an odd permutation.
pub(super) type Place = (usize, bool);

impl<T: Scalar> Anchor<T> {
    /// The entry at I(p→i) and J(q→j).
    pub(super) fn moved(&self, entries: Entries<'_, T>, swaps: [Swap; 2]) -> Result<Self> {
        let mut moved = self.clone();
        moved.swap(swaps);
        Ok(Self { value: entries.get(&moved.rows, &moved.cols)?, ..moved })
    }

    /// Changes the index sets alone. True if sorting them takes an odd permutation.
    fn swap(&mut self, [row, col]: [Swap; 2]) -> bool {
        let odd =
            |set: &mut [usize], swap: Swap| swap.is_some_and(|(p, i)| index::replace(set, p, i));
        odd(&mut self.rows, row) != odd(&mut self.cols, col)
    }
}

/// Reads the entries that are at most one swap from an anchor in each index set.
pub(super) struct Around<'a, T> {
    entries: Entries<'a, T>,
    pub(super) anchor: &'a Anchor<T>,
    /// For a function: a copy of the anchor to work in.
    probe: Option<Box<Anchor<T>>>,
}

impl<'a, T: Scalar> Around<'a, T> {
    pub(super) fn new(entries: Entries<'a, T>, anchor: &'a Anchor<T>) -> Self {
        Self { entries, anchor, probe: None }
    }

    /// Where a swap in I, or for `side` 1 in J, leads. It can serve for many entries.
    #[inline]
    pub(super) fn place(&self, side: usize, swap: Swap) -> Place {
        let Entries::Stored(m) = self.entries else { return (0, false) };
        let Anchor { rows, cols, .. } = self.anchor;
        let (sets, set) = if side == 0 { (&m.rows, rows) } else { (m.cols(), cols) };
        match swap {
            Some((p, i)) => sets.rank_replacing(set, p, i),
            None => (sets.rank_of(set.iter().copied()), false),
        }
    }

    /// The entry at I(p→i) and J(q→j), times the signs of the sorting permutations, given the places of the swaps.
    #[inline(always)]
    pub(super) fn get(&mut self, swaps: [Swap; 2], places: [Place; 2]) -> Result<T> {
        let [(row, odd_row), (col, odd_col)] = places;
        match self.entries {
            Entries::Stored(m) => Ok(signed(m.at(row, col)?, odd_row != odd_col)),
            Entries::Function(entry) => self.call(entry, swaps),
        }
    }

    #[inline(never)]
    fn call(&mut self, entry: &Function<'_, T>, swaps: [Swap; 2]) -> Result<T> {
        let probe = self.probe.get_or_insert_with(|| Box::new(self.anchor.clone()));
        probe.rows.copy_from_slice(&self.anchor.rows);
        probe.cols.copy_from_slice(&self.anchor.cols);
        let odd = probe.swap(swaps);
        Ok(signed(entry(&probe.rows, &probe.cols)?, odd))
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
    /// `None` if they are those of the rows.
    cols: Option<IndexSets>,
}

impl<'a, T: Scalar> Stored<'a, T> {
    pub(crate) fn new(given: MatRef<'a, T>, shape: Shape, order: Order) -> Result<Self> {
        let rows = IndexSets::new(shape.n, shape.k)?;
        let cols = (shape.m != shape.n).then(|| IndexSets::new(shape.m, shape.k)).transpose()?;
        Ok(Self { view: order.view(given), shape, order, rows, cols })
    }

    fn cols(&self) -> &IndexSets {
        self.cols.as_ref().unwrap_or(&self.rows)
    }

    /// Turns a position in the given order into one in lexicographic order, and back.
    fn position(&self, row: usize, col: usize) -> (usize, usize) {
        (self.order.position(row, self.view.nrows()), self.order.position(col, self.view.ncols()))
    }

    /// The entry at this place in lexicographic order.
    #[inline]
    fn at(&self, row: usize, col: usize) -> Result<T> {
        let value = self.view.get(row, col);
        let (row, col) = self.position(row, col);
        if value.size().is_finite() { Ok(value) } else { Err(Error::NonFinite { row, col }) }
    }

    /// The entry at this position of the matrix as it was given.
    pub(crate) fn anchor(&self, row: usize, col: usize) -> Anchor<T> {
        let (row, col) = self.position(row, col);
        Anchor {
            rows: self.rows.elements(row).collect(),
            cols: self.cols().elements(col).collect(),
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
