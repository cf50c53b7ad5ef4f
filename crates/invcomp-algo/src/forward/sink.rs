//! Where tiles of minors go: into memory, or against a given M.

use invcomp_traits::{MatMut, MatRef};

use super::sums::Sums;
use crate::call::{Error, Result, Settings};
use crate::parallel;
use crate::simd::{Lanes, Place, Writer, difference};

/// A tile fits the first-level cache.
pub(super) const TILE_BYTES: usize = 16 << 10;

/// A route that has been set up for one compound.
pub(super) trait Kernel<T>: Sync {
    /// Sends the columns from `first` on to the target, on one thread.
    fn send(&self, settings: &Settings, first: usize, target: Target<'_, T>) -> Result<Sums>;

    /// How many columns of this length make a job.
    fn job_width(&self, column_len: usize) -> usize {
        parallel::job_width(column_len)
    }
}

/// Sending minors there gives the sums of a comparison, which are zero after a store.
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

    /// Takes the minors one by one. One that is not finite has overflowed.
    pub(super) fn take(self, minor: impl Fn(usize, usize) -> T) -> Result<Sums> {
        match self {
            Self::Store(mut out) => {
                let mut finite = true;
                out.fill_with(|i, j| {
                    let minor = minor(i, j);
                    finite &= minor.size().is_finite();
                    minor
                });
                if finite { Ok(Sums::default()) } else { Err(Error::Overflow) }
            }
            Self::Compare(m, scale) => {
                let places = (0..m.ncols()).flat_map(|j| (0..m.nrows()).map(move |i| (i, j)));
                Ok(places.map(|(i, j)| Sums::of(minor(i, j), m.get(i, j) * T::of(scale))).sum())
            }
        }
    }

    pub(super) fn transposed(self) -> Self {
        match self {
            Self::Store(out) => Self::Store(out.transposed()),
            Self::Compare(m, scale) => Self::Compare(m.transposed(), scale),
        }
    }

    fn upside_down(self) -> Self {
        match self {
            Self::Store(out) => Self::Store(out.upside_down()),
            Self::Compare(m, scale) => Self::Compare(m.upside_down(), scale),
        }
    }
}

pub(super) struct Sink<'a, L: Lanes> {
    simd: L::Simd,
    target: Target<'a, L::Scalar>,
    writer: Writer<L>,
    sums: Sums,
}

impl<'a, L: Lanes> Sink<'a, L> {
    /// For columns whose entries come in order, or else `backwards`.
    pub(super) fn new(simd: L::Simd, target: Target<'a, L::Scalar>, backwards: bool) -> Self {
        let target = if backwards { target.upside_down() } else { target };
        Self { simd, target, writer: Writer::new(simd), sums: Sums::default() }
    }

    /// Takes the entries from `row` on, of one column in each lane from `col` on.
    #[inline]
    pub(super) fn take(&mut self, tile: &mut [L], row: usize, col: usize) {
        let [nrows, ncols] = self.target.shape();
        let end = row + tile.len();
        let next = if end < nrows { (end, col) } else { (0, col + L::LEN) };
        let place = Place { row, col, lanes: L::LEN.min(ncols - col), next };
        match &mut self.target {
            Target::Store(out) => self.writer.write(out, place, tile),
            Target::Compare(m, scale) => {
                let [difference, m] = difference(self.simd, tile, *m, place, *scale, false);
                self.sums = self.sums + Sums { difference, m };
            }
        }
    }

    pub(super) fn finish(self) -> Result<Sums> {
        if self.writer.was_finite() { Ok(self.sums) } else { Err(Error::Overflow) }
    }
}
