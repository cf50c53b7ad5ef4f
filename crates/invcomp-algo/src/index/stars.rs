//! The *star* of a set S of k − 1 indices: the k-sets S ∪ {j}, for each j that S does not hold.
//!
//! With D(x)[S, j] = ±x[S ∪ {j}], the additive product is the adjoint of D applied to D(x)·Aᵀ, and a gradient is D(y)ᵀ·D(x). So
//! both go through x one star at a time. The sign is that of j's place in the set, which for member c of a star is j − c. So it
//! alternates along the star, once (−1)ʲ has gone into A.

use std::ops::Range;

use super::set::advance;
use super::sets::IndexSets;
use crate::call::{Result, Settings};

/// A single vector is shared among at most this many threads. Tuned: each needs a result of its own, and so the memory of x.
const MAX_PARTS: usize = 4;

/// The products of two numbers in one part at the least, and between two checkpoints. Tuned to about a millisecond.
const PART_WORK: usize = 1 << 22;

/// The index j that one member of a star adds, and the number of that member.
#[derive(Clone, Copy, Default)]
pub(crate) struct Member {
    pub(crate) index: usize,
    pub(crate) rank: usize,
}

/// All stars for one n and 1 ≤ k ≤ n.
pub(crate) struct Stars {
    pub(crate) n: usize,
    pub(crate) k: usize,
    /// The sets S.
    pub(crate) centres: IndexSets,
    /// C(n, k).
    pub(crate) len: usize,
    /// At p·n + i, the k-sets that agree with one before position p, and have more than its i there. One more row is 0.
    later: Vec<usize>,
}

impl Stars {
    pub(crate) fn new(n: usize, k: usize) -> Result<Self> {
        let sets = IndexSets::new(n, k)?;
        let mut later = invcomp_traits::try_filled((k + 1) * n, 0)?;
        for p in 0..k {
            (p..=n - k + p).for_each(|i| later[p * n + i] = sets.later(p, i));
        }
        Ok(Self { n, k, centres: IndexSets::new(n, k - 1)?, len: sets.len(), later })
    }

    /// The members of each.
    pub(crate) fn size(&self) -> usize {
        self.n - self.k + 1
    }

    /// These centres, cut into jobs by their size alone.
    pub(crate) fn parts(
        &self,
        centres: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
        let work = centres.len().saturating_mul(self.n * self.size());
        let step = centres.len().div_ceil((work / PART_WORK).clamp(1, MAX_PARTS)).max(1);
        centres.clone().step_by(step).map(move |first| first..centres.end.min(first + step))
    }

    /// Goes through the stars of these centres.
    pub(crate) fn walk<'a>(&'a self, settings: &'a Settings, centres: Range<usize>) -> Walk<'a> {
        let mut walk = Walk {
            stars: self,
            settings,
            centre: self.centres.set(centres.start),
            inside: vec![0; self.n],
            members: vec![Member::default(); self.size() + 1],
            left: centres.len(),
            between_checkpoints: (PART_WORK / (self.n * self.size())).next_power_of_two(),
            has_begun: false,
        };
        walk.centre.iter().for_each(|&i| walk.inside[i] = 1);
        walk
    }
}

/// A place among the stars. It keeps no table, since a star takes about as long to list as to read.
pub(crate) struct Walk<'a> {
    stars: &'a Stars,
    settings: &'a Settings,
    centre: Vec<usize>,
    /// 1 for each index of the centre.
    inside: Vec<usize>,
    /// With room for one more, which is overwritten in place of a branch.
    members: Vec<Member>,
    left: usize,
    between_checkpoints: usize,
    has_begun: bool,
}

impl Walk<'_> {
    /// The next centre, and the members of its star in order.
    #[inline(never)]
    pub(crate) fn next(&mut self) -> Result<Option<(&[usize], &[Member])>> {
        let Stars { n, len, ref later, .. } = *self.stars;
        if self.left == 0 {
            return Ok(None);
        } else if self.left & (self.between_checkpoints - 1) == 0 {
            self.settings.checkpoint()?;
        }
        self.left -= 1;
        if std::mem::replace(&mut self.has_begun, true) {
            self.centre.iter().for_each(|&i| self.inside[i] = 0);
            advance(&mut self.centre, n);
        }
        // For a j below all of S, each index of S stands one position later.
        let mut last = len - 1;
        for (p, &i) in self.centre.iter().enumerate() {
            self.inside[i] = 1;
            last = last.wrapping_sub(later[(p + 1) * n + i]);
        }
        let (mut count, mut row) = (0, 0);
        for (index, &is_inside) in self.inside.iter().enumerate() {
            let (mask, rank) = (is_inside.wrapping_neg(), last.wrapping_sub(later[row + index]));
            self.members[count] = Member { index, rank };
            count += 1 - is_inside;
            // Once j has passed an index of S, that stands in its own position.
            last =
                last.wrapping_add(later[row + n + index].wrapping_sub(later[row + index]) & mask);
            row += n & mask;
        }
        Ok(Some((&self.centre, &self.members[..count])))
    }
}
