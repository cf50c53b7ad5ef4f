//! Numbering of index sets.

use invcomp_traits::{try_filled, try_vec};
use smallvec::SmallVec;

use super::count::binomial;
use super::set::{Indices, advance, complement, for_each, is_subset};
use crate::call::{Error, Result};

/// The k-subsets of {0, …, n − 1} in lexicographic order. Set number r labels row r of a compound.
#[derive(Clone, Debug)]
pub struct IndexSets {
    n: usize,
    k: usize,
    len: usize,
    /// For element i at position p, C(n − 1 − i, k − p): the sets that agree before position p
    /// and are larger there.
    later: Vec<usize>,
}

impl IndexSets {
    /// Fails if C(n, k) does not fit a `usize`. For k > n there are no sets.
    pub fn new(n: usize, k: usize) -> Result<Self> {
        let too_many = || Error::InvalidArgument(format!("C({n}, {k}) is too large to count"));
        let len = binomial(n, k).ok_or_else(too_many)?;
        let width = if k <= n && k > 0 { n - k + 1 } else { 0 };
        let mut later = try_filled(k.saturating_mul(width), 0)?;
        // Pascal's rule, from the last position and the largest element down.
        for p in (0..k.min(later.len())).rev() {
            for at in (p * width..(p + 1) * width - 1).rev() {
                later[at] = later[at + 1] + later.get(at + width).unwrap_or(&1);
            }
        }
        Ok(Self { n, k, len, later })
    }

    /// C(n, k).
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether k > n.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The sets in order.
    pub fn iter(&self) -> impl Iterator<Item = Vec<usize>> + use<> {
        let n = self.n;
        std::iter::successors(self.unrank(0), move |set| {
            let mut next = set.clone();
            advance(&mut next, n).map(|_| next)
        })
    }

    /// The number of a set, or `None` unless it is k increasing indices below n.
    pub fn rank(&self, set: &[usize]) -> Option<usize> {
        is_subset(set, self.n, self.k).then(|| self.rank_of(set.iter().copied()))
    }

    /// The set with this number, or `None` from C(n, k) on.
    pub fn unrank(&self, rank: usize) -> Option<Vec<usize>> {
        (rank < self.len).then(|| self.set(rank))
    }

    /// For each set in colexicographic order, its lexicographic number. With p and q for the rows
    /// and columns, `colex[i][j] = lex[p[i]][q[j]]`.
    pub fn colex_permutation(&self) -> Result<Vec<usize>> {
        let mut permutation = try_vec(self.len)?;
        for_each(self.n, self.k, |set| {
            permutation.push(self.rank_of(set.iter().rev().map(|i| self.n - 1 - i)))
        });
        permutation.reverse();
        Ok(permutation)
    }

    pub(super) fn later(&self, p: usize, i: usize) -> usize {
        self.later[p * (self.n - self.k) + i]
    }

    /// The number of a set that is known to be valid.
    #[inline]
    pub(crate) fn rank_of(&self, set: impl Iterator<Item = usize>) -> usize {
        self.len - 1 - set.enumerate().map(|(p, i)| self.later(p, i)).sum::<usize>()
    }

    /// The number of a set with its index at position p replaced by i, and whether sorting that takes an odd permutation.
    #[inline]
    pub(crate) fn rank_replacing(&self, set: &[usize], p: usize, i: usize) -> (usize, bool) {
        let (mut q, mut later) = (0, 0);
        let mut add = |t: usize, other: usize| {
            q += usize::from(other < i);
            later += self.later(t + usize::from(other > i), other);
        };
        (0..set.len() - 1).for_each(|t| add(t, set[t + usize::from(t >= p)]));
        (self.len - 1 - later - self.later(q, i), (p + q) % 2 == 1)
    }

    /// The set with a number that is known to be valid.
    pub(crate) fn set(&self, rank: usize) -> Vec<usize> {
        self.elements(rank).collect()
    }

    pub(crate) fn elements(&self, rank: usize) -> impl Iterator<Item = usize> {
        let mut after = self.len - 1 - rank;
        let mut i = 0;
        let element = move |p| {
            while self.later(p, i) > after {
                i += 1;
            }
            after -= self.later(p, i);
            i += 1;
            i - 1
        };
        (0..self.k).map(element)
    }

    /// The sets that consist of `core`, which has k − 1 indices, and one more.
    pub(crate) fn extensions(&self, core: &[usize]) -> Vec<Extension> {
        let extension = |index| {
            let (before, after) = core.split_at(core.partition_point(|&i| i < index));
            let rank = self.rank_of(before.iter().chain([&index]).chain(after).copied());
            Extension { index, rank, odd: before.len() % 2 == 1 }
        };
        complement(core, self.n).into_iter().map(extension).collect()
    }
}

/// e_index ∧ e_K = ±e_I, where I = K ∪ {index} has number `rank`, and the sign is − if `odd`.
#[derive(Clone, Copy)]
pub(crate) struct Extension {
    pub(crate) index: usize,
    pub(crate) rank: usize,
    pub(crate) odd: bool,
}

/// The sets that differ from one set in one index. Each takes a few steps, however large k is.
pub(crate) struct Neighbours<'a> {
    sets: &'a IndexSets,
    pub(crate) set: Indices,
    /// For each t, the sum of `later` over the positions before t: as they are, if their indices move down
    /// by one position, and if they move up by one.
    sums: SmallVec<[[usize; 3]; 4]>,
}

impl<'a> Neighbours<'a> {
    pub(crate) fn new(sets: &'a IndexSets, set: &[usize]) -> Self {
        let mut neighbours =
            Self { sets, set: Indices::from_slice(set), sums: SmallVec::with_capacity(sets.k + 1) };
        neighbours.add_up();
        neighbours
    }

    /// Moves on to the next set, if there is one.
    pub(crate) fn advance(&mut self) {
        advance(&mut self.set, self.sets.n);
        self.add_up();
    }

    fn add_up(&mut self) {
        let IndexSets { n, k, .. } = *self.sets;
        self.sums.clear();
        self.sums.push([0; 3]);
        for (t, &i) in self.set.iter().enumerate() {
            // No neighbour has an index in a position where it cannot stand.
            let at = |p: usize| {
                if p < k && (p..=n - k + p).contains(&i) { self.sets.later(p, i) } else { 0 }
            };
            let terms = [at(t), at(t.wrapping_sub(1)), at(t + 1)];
            self.sums.push(std::array::from_fn(|way| self.sums[t][way].wrapping_add(terms[way])));
        }
    }

    /// The number of the set with its index at position p replaced by i, which it does not hold, and
    /// whether sorting that takes an odd permutation.
    #[inline(always)]
    pub(crate) fn replaced(&self, p: usize, i: usize) -> (usize, bool) {
        let (set, sums) = (&self.set[..], &self.sums[..]);
        // No more than n − k indices are missing below i, so for k near n the search is short.
        let least = i.saturating_sub(self.sets.n - set.len());
        let below = least + set[least..set.len().min(i)].partition_point(|&element| element < i);
        let q = below - usize::from(set[p] < i);
        let sum = |way: usize, from: usize, to: usize| sums[to][way].wrapping_sub(sums[from][way]);
        let moved = if p < q { sum(1, p + 1, q + 1) } else { sum(2, q, p) };
        let stayed = sum(0, 0, p.min(q)) + sum(0, p.max(q) + 1, self.sets.k);
        (self.sets.len - 1 - stayed - moved - self.sets.later(q, i), (p + q) % 2 == 1)
    }
}
