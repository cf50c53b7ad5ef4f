//! The matrices of a batch, wherever they lie.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use invcomp_traits::{MatMut, MatRef, Scalar};

use crate::call::{Result, require};

/// Entries of a result that are computed from one copy of their matrices. Both stay in cache.
const COPIED_ENTRIES: usize = 1 << 13;

/// `len` matrices, each of this shape.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Matrices<'s, 'a, T> {
    pub len: usize,
    pub shape: [usize; 2],
    pub source: &'s dyn Source<'a, T>,
    /// All their entries, if these lie matrix after matrix, and each row after row.
    pub pages: Option<&'a [T]>,
}

/// Gives the matrix with a number. A function does.
#[allow(missing_docs)]
pub trait Source<'a, T>: Sync {
    fn get(&self, at: usize) -> MatRef<'a, T>;

    /// Fills `to` with the matrices from `first` on, each row after row. That spares a call for each.
    fn copy(&self, first: usize, to: &mut [T]);
}

impl<'a, T: Scalar, F: Fn(usize) -> MatRef<'a, T> + Sync> Source<'a, T> for F {
    fn get(&self, at: usize) -> MatRef<'a, T> {
        self(at)
    }

    fn copy(&self, first: usize, mut to: &mut [T]) {
        for at in first.. {
            if to.is_empty() {
                return;
            }
            let a = self(at);
            let (own, later) = to.split_at_mut(a.nrows() * a.ncols());
            a.copy_rows(own);
            to = later;
        }
    }
}

impl<'a, T: Scalar> Matrices<'_, 'a, T> {
    pub(super) fn get(&self, at: usize) -> MatRef<'a, T> {
        self.source.get(at)
    }

    /// Lends `work` the entries of these matrices, each row after row, and the columns of `out` that go with them. If they
    /// have to be copied, or `in_pieces`, it gets a few at a time, and the number of the first among them all.
    pub(super) fn lend_pages(
        &self,
        first: usize,
        in_pieces: bool,
        out: MatMut<'_, T>,
        mut work: impl FnMut(usize, &[T], MatMut<'_, T>) -> Result<()>,
    ) -> Result<()> {
        let size = self.shape[0] * self.shape[1];
        let few = (COPIED_ENTRIES / out.nrows().max(size)).max(1).next_multiple_of(16);
        let width = if in_pieces || self.pages.is_none() { few } else { out.ncols() };
        let mut copies = Vec::new();
        for (start, out) in (0..).step_by(width).zip(out.panels(width)) {
            let len = out.ncols() * size;
            let pages = match self.pages {
                Some(pages) => &pages[(first + start) * size..][..len],
                None => {
                    copies.resize(len, T::zero());
                    self.source.copy(first + start, &mut copies);
                    &copies
                }
            };
            work(start, pages, out)?;
        }
        Ok(())
    }
}

/// Lends `work` the matrices that `get` gives, and refuses the first that is not shaped as number 0.
pub fn of_one_shape<'a, T: Scalar, R>(
    len: usize,
    get: impl Fn(usize) -> MatRef<'a, T> + Sync,
    work: impl FnOnce(Matrices<'_, 'a, T>) -> Result<R>,
) -> Result<R> {
    let shape = if len == 0 { [0, 0] } else { get(0).shape() };
    let misfit = AtomicUsize::new(len);
    let checked = |at| match get(at) {
        a if a.shape() == shape => a,
        _ => {
            misfit.fetch_min(at, Relaxed);
            get(0)
        }
    };
    let result = work(Matrices { len, shape, source: &checked, pages: None });
    let at = misfit.into_inner();
    require(at == len, || {
        let [nrows, ncols] = get(at).shape();
        format!("it is {nrows}×{ncols}, but the first is {}×{}", shape[0], shape[1])
    })
    .map_err(|cause| cause.in_batch(at))?;
    result
}
