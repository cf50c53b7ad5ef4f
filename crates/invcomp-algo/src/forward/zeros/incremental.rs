//! Matches the columns on the path to a [maximal minor](crate::forward::maximal) to rows, to find the minors that must vanish.
//!
//! A set of rows is the bits of a word. A row can be spared if it is free, or if the column that has it
//! can move to a row that can be spared.

use invcomp_traits::Scalar;

pub(crate) struct Matching<'a> {
    /// The nonzero rows of each column.
    supports: &'a [u64],
    k: usize,
    /// For each depth and each row, the support of the column that has it, or 0.
    holders: Vec<u64>,
    /// For each depth, the rows that can be spared, and for each of them the row that its column moves to.
    spare: Vec<u64>,
    moves: Vec<u8>,
    /// For each depth, the support that was last added to the matching above it, and whether it fitted.
    added: Vec<Option<(u64, bool)>>,
}

impl<'a> Matching<'a> {
    pub(crate) fn new(supports: &'a [u64], k: usize) -> Self {
        let spare = vec![u64::MAX; k];
        Self {
            supports,
            k,
            holders: vec![0; k * k],
            spare,
            moves: vec![0; k * k],
            added: vec![None; k + 1],
        }
    }

    /// Makes the matching at the next depth from this one and column j. False if there is none.
    pub(crate) fn add(&mut self, depth: usize, j: usize) -> bool {
        let k = self.k;
        let support = self.supports[j];
        if let Some((_, fitted)) = self.added[depth + 1].filter(|&(last, _)| last == support) {
            return fitted;
        }
        let offered = support & self.spare[depth];
        self.added[depth + 1] = Some((support, offered != 0));
        self.added[depth + 2] = None;
        if offered == 0 {
            self.spare[depth + 1] = 0;
            return false;
        }
        self.holders.copy_within(depth * k..(depth + 1) * k, (depth + 1) * k);
        let holders = &mut self.holders[(depth + 1) * k..][..k];
        let mut row = offered.trailing_zeros() as usize;
        let mut moving = support;
        while moving != 0 {
            std::mem::swap(&mut moving, &mut holders[row]);
            row = self.moves[depth * k + row].into();
        }

        let mut spare =
            (0..k).fold(u64::MAX, |free, row| free ^ u64::from(holders[row] != 0) << row);
        let mut before = 0;
        while spare != before {
            before = spare;
            for (row, holder) in
                holders.iter().enumerate().filter(|(row, _)| before >> row & 1 == 0)
            {
                if holder & spare != 0 {
                    self.moves[(depth + 1) * k + row] = (holder & spare).trailing_zeros() as u8;
                    spare |= 1 << row;
                }
            }
        }
        self.spare[depth + 1] = spare;
        true
    }

    /// Sets to zero those minors of a run that have no matching. The run has the path to this depth, then
    /// column j, then each later column in turn.
    pub(crate) fn clear_forced<T: Scalar>(&mut self, depth: usize, j: usize, run: &mut [T]) {
        self.add(depth, j);
        let spare = self.spare[depth + 1];
        if spare != u64::MAX {
            for (minor, support) in run.iter_mut().zip(&self.supports[j + 1..]) {
                *minor = if support & spare == 0 { T::zero() } else { *minor };
            }
        }
    }
}
