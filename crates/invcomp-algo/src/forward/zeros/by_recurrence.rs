//! The wedge recurrence on bits: 128 columns of the compound at a time, one in each bit of a word.

use invcomp_traits::{Matrix, Scalar};

use super::by_matching::{Graph, Word};
use crate::call::Result;
use crate::index::advance;
use crate::ring::Arithmetic;
use crate::ring::recurrence::{Level, Wedges};

/// Columns of the compound in one word.
pub(crate) const WORD: usize = Word::BITS as usize;

/// Whether any k×k minor can be forced to vanish. By Frobenius and König, that takes a block of
/// zeros whose rows and columns number over k together.
pub(crate) fn may_force_zeros<T: Scalar>(a: &Matrix<T>, k: usize) -> bool {
    if !a.as_slice().iter().any(T::is_zero) {
        return false;
    }
    let most_in_a_column = |a: &Matrix<T>| {
        let zeros = |j| a.col(j).iter().filter(|x| x.is_zero()).count();
        (0..a.ncols()).map(zeros).max().unwrap_or(0)
    };
    most_in_a_column(a) + most_in_a_column(&a.transpose()) > k
}

/// For each row of the compound, the columns from `set` on whose minors have a matching, by the
/// wedge recurrence on bits. It takes `count` columns, at most a word of them.
pub(crate) fn by_recurrence(
    graph: &Graph,
    levels: &[Level],
    mut set: Vec<usize>,
    count: usize,
) -> Result<Vec<Word>> {
    let [n, m] = graph.shape();
    let mut vectors = Matrix::from_fn(n, set.len(), |_, _| 0);
    for lane in 0..count {
        for (l, &j) in set.iter().enumerate() {
            let vector = vectors.col_mut(l);
            graph.rows_of(j).iter().for_each(|&i| vector[i] |= 1 << lane);
        }
        advance(&mut set, m);
    }
    let mut wedges = Wedges::new(Bits, levels)?;
    let len = wedges.of(|l| vectors.col(l)).len();
    wedges.all.drain(..wedges.all.len() - len);
    Ok(wedges.all)
}

/// Whether a sum of products has any term. No terms cancel, so subtraction is addition.
#[derive(Clone, Copy)]
pub(crate) struct Bits;

impl Arithmetic for Bits {
    type Element = Word;
    const QUICK: bool = true;

    fn zero(self) -> Word {
        0
    }

    fn one(self) -> Word {
        Word::MAX
    }

    #[inline(always)]
    fn add(self, x: &Word, y: &Word) -> Word {
        x | y
    }

    #[inline(always)]
    fn sub(self, x: &Word, y: &Word) -> Word {
        x | y
    }

    #[inline(always)]
    fn mul(self, x: &Word, y: &Word) -> Word {
        x & y
    }
}
