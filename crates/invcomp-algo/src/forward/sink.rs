//! Where tiles of minors go: into memory, or against a given M.

use fearless_simd::prelude::*;
use invcomp_traits::{MatMut, MatRef};

use super::sums::Sums;
use crate::call::{Error, Result};
use crate::simd::{Lanes, Place, Writer, for_each_row, total};

/// A tile fits the first-level cache.
pub(super) const TILE_BYTES: usize = 16 << 10;

pub(crate) enum Target<'a, T> {
    Store(MatMut<'a, T>),
    /// With this multiple of M.
    Compare(MatRef<'a, T>, f64),
}

impl<T: invcomp_traits::Scalar> Target<'_, T> {
    pub(super) fn shape(&self) -> [usize; 2] {
        match self {
            Self::Store(out) => [out.nrows(), out.ncols()],
            Self::Compare(m, _) => m.shape(),
        }
    }

    pub(super) fn transposed(self) -> Self {
        match self {
            Self::Store(out) => Self::Store(out.transposed()),
            Self::Compare(m, scale) => Self::Compare(m.transposed(), scale),
        }
    }
}

pub(super) struct Sink<'a, L: Lanes> {
    simd: L::Simd,
    /// Its columns run forwards in memory.
    target: Target<'a, L::Scalar>,
    /// Whether the tiles come from the end of those columns.
    backwards: bool,
    writer: Writer<L>,
    sums: Sums,
}

impl<'a, L: Lanes> Sink<'a, L> {
    /// For columns whose entries come in order, or else `backwards`.
    #[inline(always)]
    pub(super) fn new(simd: L::Simd, target: Target<'a, L::Scalar>, backwards: bool) -> Self {
        let (target, backwards) = match target {
            Target::Store(out) if out.strides()[0] < 0 => {
                (Target::Store(out.upside_down()), !backwards)
            }
            Target::Compare(m, scale) if m.strides()[0] < 0 => {
                (Target::Compare(m.upside_down(), scale), !backwards)
            }
            target => (target, backwards),
        };
        Self { simd, target, backwards, writer: Writer::new(simd), sums: Sums::default() }
    }

    /// Takes the entries after the first `done`, of one column in each lane from `col` on.
    #[inline(always)]
    pub(super) fn take(&mut self, tile: &mut [L], done: usize, col: usize) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let [len, ncols] = self.target.shape();
                let filled = tile.len();
                if self.backwards {
                    tile.reverse();
                }
                let row = |done: usize| {
                    if self.backwards { len.saturating_sub(done + filled) } else { done }
                };
                let next = if done + filled < len {
                    (row(done + filled), col)
                } else {
                    (row(0), col + L::LEN)
                };
                let place = Place { row: row(done), col, lanes: L::LEN.min(ncols - col), next };
                match &mut self.target {
                    Target::Store(out) => self.writer.write(out, place, tile),
                    Target::Compare(m, scale) => {
                        self.sums = self.sums + compare(self.simd, tile, place, *m, *scale)
                    }
                }
            },
        );
    }

    /// The sums of a comparison, which are zero after a store.
    #[inline(always)]
    pub(super) fn finish(self) -> Result<Sums> {
        if self.writer.was_finite() { Ok(self.sums) } else { Err(Error::Overflow) }
    }
}

#[inline(always)]
fn compare<L: Lanes>(
    simd: L::Simd,
    tile: &[L],
    place: Place,
    m: MatRef<'_, L::Scalar>,
    scale: f64,
) -> Sums {
    let factor = L::constant(simd, scale);
    let mut difference = L::constant(simd, 0.0);
    let mut norm = difference;
    for_each_row(
        simd,
        m,
        place,
        tile.len(),
        #[inline(always)]
        |i, given: L| {
            let given = given.scale(factor);
            difference += (tile[i] - given).norm_sqr();
            norm += given.norm_sqr();
        },
    );
    Sums { difference: total::<L>(difference, place.lanes), m: total::<L>(norm, place.lanes) }
}
