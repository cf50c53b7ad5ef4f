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

/// From this many vectors on, each gets a lane of its own, unless a star has more than the second number of members. Its product
/// with A then fills the lanes better by itself. Both are tuned.
const MIN_VECTORS_IN_LANES: usize = 3;
const MAX_SIZE_IN_LANES: usize = 20;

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
    /// At p·n + i, the k-sets that agree with one before position p, and have more than its i there.
    later: Vec<usize>,
}

impl Stars {
    pub(crate) fn new(n: usize, k: usize) -> Result<Self> {
        let sets = IndexSets::new(n, k)?;
        let mut later = invcomp_traits::try_filled(k * n, 0)?;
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

    /// Whether this many vectors, which would fit in cache, are quicker with one in each lane.
    pub(crate) fn suit_lanes(&self, count: usize) -> bool {
        count >= MIN_VECTORS_IN_LANES && self.size() <= MAX_SIZE_IN_LANES
    }

    /// Goes through the stars of these centres.
    pub(crate) fn walk<'a>(&'a self, settings: &'a Settings, centres: Range<usize>) -> Walk<'a> {
        Walk {
            stars: self,
            settings,
            centre: self.centres.set(centres.start),
            before: vec![self.len - 1; self.k],
            members: vec![Member::default(); self.size()],
            left: centres.len(),
            between_checkpoints: (PART_WORK / (self.n * self.size())).next_power_of_two(),
            has_begun: false,
        }
    }
}

/// A place among the stars. It keeps no table, since a star differs little from the one before.
pub(crate) struct Walk<'a> {
    stars: &'a Stars,
    settings: &'a Settings,
    centre: Vec<usize>,
    /// For each p, the number of the last k-set that starts with the first p indices of the centre.
    before: Vec<usize>,
    members: Vec<Member>,
    left: usize,
    between_checkpoints: usize,
    has_begun: bool,
}

impl Walk<'_> {
    /// The next centre, and the members of its star in order.
    #[inline(never)]
    pub(crate) fn next(&mut self) -> Result<Option<(&[usize], &[Member])>> {
        let Stars { n, ref later, .. } = *self.stars;
        if self.left == 0 {
            return Ok(None);
        } else if self.left & (self.between_checkpoints - 1) == 0 {
            self.settings.checkpoint()?;
        }
        self.left -= 1;
        let (centre, members) = (&mut self.centre[..], &mut self.members[..]);
        let (mut p, mut from) = (0, 0);
        if std::mem::replace(&mut self.has_begun, true) {
            // A member that adds an index below all that have changed is the successor of the one before.
            p = advance(centre, n).unwrap_or(0);
            from = centre[p] - 1;
            members[..from - p].iter_mut().for_each(|member| member.rank += 1);
        }
        // Each index of the centre that lies above j stands one position later in S ∪ {j}.
        let mut above: usize = (p..centre.len()).map(|q| later[(q + 1) * n + centre[q]]).sum();
        loop {
            let (end, row) = (centre.get(p).copied().unwrap_or(n), &later[p * n..][..n]);
            let last = self.before[p].wrapping_sub(above);
            for index in from..end {
                members[index - p] = Member { index, rank: last - row[index] };
            }
            if end == n {
                return Ok(Some((centre, members)));
            }
            self.before[p + 1] = self.before[p] - row[end];
            above -= later[(p + 1) * n + end];
            (p, from) = (p + 1, end + 1);
        }
    }
}
