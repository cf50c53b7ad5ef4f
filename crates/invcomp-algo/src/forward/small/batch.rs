//! Many small matrices, with one in each lane.

use fearless_simd::prelude::*;
use invcomp_traits::{MatMut, Matrix, Scalar};

use super::{Bounds, InRange, Source, Stack, least_clear, second_minors};
use crate::call::Result;
use crate::forward::tiled::Vectors;
use crate::forward::zeros::Bits;
use crate::index::{Shape, advance};
use crate::ring::recurrence::Wedges;
use crate::simd::{Lanes, Place, Writer, dispatched, vectorized, zeros};

/// Puts the matrices from `first` on into one lane each, column after column.
#[inline(never)]
pub(crate) fn gather<L: Lanes>(
    source: Source<'_, '_, L::Scalar>,
    first: usize,
    lanes: usize,
    slots: &mut [L],
) {
    for lane in 0..lanes {
        let a = source(first + lane);
        let mut i = 0;
        let mut j = 0;
        for slot in slots.iter_mut() {
            slot.set(lane, a.get(i, j));
            (i, j) = if i + 1 < a.nrows() { (i + 1, j) } else { (0, j + 1) };
        }
    }
}

/// Some matrices in lanes.
pub(crate) struct Group<L: Lanes> {
    /// Their entries, column after column.
    pub(crate) entries: Vec<L>,
    /// For each lane in use, `None` if its matrix is out of range. Its entries are then zero.
    pub(crate) kinds: Vec<Option<InRange>>,
    copy: Vec<L::Scalar>,
}

impl<L: Lanes> Group<L> {
    pub(crate) fn new(simd: L::Simd, len: usize) -> Result<Self> {
        Ok(Self {
            entries: zeros(simd, len)?,
            kinds: Vec::new(),
            copy: vec![L::Scalar::of(0.0); len],
        })
    }

    #[inline(never)]
    pub(crate) fn load(
        &mut self,
        simd: L::Simd,
        source: Source<'_, '_, L::Scalar>,
        first: usize,
        lanes: usize,
        bounds: Bounds,
    ) {
        vectorized!(simd, {
            gather(source, first, lanes, &mut self.entries);
            let plain = bounds.plain_lanes(simd, &self.entries);
            self.kinds.clear();
            self.kinds.resize(lanes, Some(InRange { integer: false, has_zero: false }));
            for lane in (0..lanes).filter(|lane| plain >> lane & 1 == 0) {
                self.copy.iter_mut().zip(&self.entries).for_each(|(x, slot)| *x = slot.get(lane));
                self.kinds[lane] = bounds.classify(&self.copy);
                if self.kinds[lane].is_none() {
                    self.entries.iter_mut().for_each(|slot| slot.set(lane, L::Scalar::of(0.0)));
                }
            }
        })
    }

    #[inline(always)]
    pub(crate) fn lend(&self, set: &[usize], to: &mut Vectors<'_, L>) {
        let n = to.n;
        for (vector, &j) in to.vectors.chunks_exact_mut(n).zip(set) {
            vector.iter_mut().zip(&self.entries[j * n..]).for_each(|(slot, &x)| *slot = x);
        }
        to.prepare(L::LEN, 0, None);
    }
}

/// The matrices that need more attention, by their numbers.
#[derive(Default)]
pub(crate) struct Left {
    /// They need the general route.
    pub(crate) unwritten: Vec<usize>,
    /// No minor in a corner of the result shows that it has digits to spare.
    pub(crate) doubtful: Vec<usize>,
}

dispatched! {
    /// Writes the compound of matrix j, column after column, into column j of `out`.
    pub(crate) fn compounds(stack: &Stack, source: Source<'_, '_, T>, out: MatMut<'_, T>)
        -> Result<Left> = compounds_in_lanes;
}

/// As bits, the lanes whose first, last or largest minor is far above its rounding error.
#[inline(always)]
fn clear_lanes<L: Lanes>(
    simd: L::Simd,
    Shape { n, m, k }: Shape,
    entries: &[L],
    minors: &[L],
) -> u64 {
    let mut clear = 0;
    for (top, left, minor) in [(0, 0, minors[0]), (n - k, m - k, minors[minors.len() - 1])] {
        let mut noise = L::constant(simd, least_clear::<L::Scalar>());
        for j in left..left + k {
            let mut sum = L::constant(simd, 0.0);
            for x in &entries[top + j * n..][..k] {
                sum += x.size();
            }
            noise *= sum;
        }
        clear |= minor.size().simd_gt(noise).to_bitmask();
        if clear.count_ones() as usize == L::LEN {
            return clear;
        }
    }
    let [mut entry, mut minor] = [L::constant(simd, 0.0); 2];
    for x in entries {
        entry = entry.max(x.size());
    }
    for x in minors {
        minor = minor.max(x.size());
    }
    let mut noise = L::constant(simd, least_clear::<L::Scalar>());
    for _ in 0..k {
        noise *= entry * L::constant(simd, k as f64);
    }
    clear | minor.simd_gt(noise).to_bitmask()
}

#[inline(always)]
fn compounds_in_lanes<L: Lanes>(
    simd: L::Simd,
    stack: &Stack,
    source: Source<'_, '_, L::Scalar>,
    mut out: MatMut<'_, L::Scalar>,
) -> Result<Left> {
    let Shape { n, m, k } = stack.shape;
    let mut group = Group::<L>::new(simd, n * m)?;
    let mut minors = zeros::<L>(simd, out.nrows())?;
    let mut vectors = Vectors::new(simd, n, &stack.levels, false)?;
    let mut writer = Writer::<L>::new(simd);
    let mut supports = Wedges::new(Bits, &stack.levels)?;
    let mut pattern = Matrix::from_fn(n, m, |_, _| 0);
    let mut set = vec![0; k];
    let mut left = Left::default();
    for col in (0..out.ncols()).step_by(L::LEN) {
        let lanes = L::LEN.min(out.ncols() - col);
        group.load(simd, source, col, lanes, stack.bounds);
        // Integers must not be eliminated, and other matrices must from the third vector on.
        vectors.eliminate = k > 2 && group.kinds.iter().flatten().any(|kind| !kind.integer);
        let is_left =
            |kind: Option<InRange>| kind.is_none_or(|kind| kind.integer && vectors.eliminate);
        left.unwritten
            .extend((0..lanes).filter(|&lane| is_left(group.kinds[lane])).map(|lane| col + lane));
        let keep_zeros =
            vectors.eliminate && group.kinds.iter().flatten().any(|kind| kind.has_zero);
        if keep_zeros {
            for (lanes, x) in pattern.as_mut_slice().iter_mut().zip(&group.entries) {
                *lanes = x.size().simd_gt(L::constant(simd, 0.0)).to_bitmask().into();
            }
        }

        let len = stack.levels[k - 1].len;
        if k == 2 {
            second_minors(
                &group.entries,
                n,
                #[inline(always)]
                |row, col, minor| minors[row + col * len] = minor,
            );
        } else {
            set.iter_mut().zip(0..).for_each(|(j, first)| *j = first);
            let mut kept = 0;
            for column in minors.chunks_exact_mut(len) {
                group.lend(&set, &mut vectors);
                vectors.finish(&mut vectors.last_terms(), column);
                if keep_zeros {
                    for (x, &lanes) in
                        column.iter_mut().zip(supports.of(kept, |l| pattern.col(set[l])))
                    {
                        *x = x.only_in(SimdMask::from_bitmask(simd, lanes as u64), L::zero(simd));
                    }
                }
                kept = advance(&mut set, m).unwrap_or(0);
            }
        }
        let clear = clear_lanes(simd, stack.shape, &group.entries, &minors);
        if clear.count_ones() as usize != L::LEN {
            let is_rounded = |lane: usize| group.kinds[lane].is_some_and(|kind| !kind.integer);
            let doubtful = (0..lanes).filter(|&lane| clear >> lane & 1 == 0 && is_rounded(lane));
            left.doubtful.extend(doubtful.map(|lane| col + lane));
        }
        writer.write(&mut out, Place { row: 0, col, lanes, next: (0, col + L::LEN) }, &minors);
    }
    Ok(left)
}
