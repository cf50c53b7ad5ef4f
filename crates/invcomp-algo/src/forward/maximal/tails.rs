//! The ends of one walk, put off until there is one for each lane.
//!
//! For k near m/2, most runs are too short for the lanes. But many sets of chosen columns leave as many rows for
//! the last few columns. Those smaller walks have one shape, and run [`Abreast`].

use invcomp_traits::Scalar;

use super::abreast::Abreast;
use crate::call::Result;
use crate::index::{approximate_binomial, binomial};
use crate::simd::Lanes;

/// The columns of a tail.
pub(super) const WIDTH: usize = 12;

/// The most minors of one.
pub(super) const LONGEST: usize = 924;

/// Minors that are handed on at a time. They fit the second-level cache, and hold enough tails of each shape.
pub(super) const STRETCH: usize = 1 << 16;

/// For each number of rows from three on, the tails that wait, and where their minors go.
pub(super) struct Tails<L: Lanes>(Vec<(Abreast<L>, Vec<usize>)>);

pub(super) fn suit([k, m]: [usize; 2]) -> bool {
    m < 5 * k && approximate_binomial(m, k) >= STRETCH as f64
}

impl<L: Lanes> Tails<L> {
    pub(super) fn new(simd: L::Simd) -> Result<Self> {
        let mut tails = Vec::new();
        for left in 3..=WIDTH {
            tails.push((Abreast::new(simd, [left, WIDTH])?, Vec::new()));
        }
        Ok(Self(tails))
    }

    /// Takes on the minors of these rows, times a factor. They will be in `minors` from `at` on.
    pub(super) fn add(
        &mut self,
        left: usize,
        (rows, stride): (&[L::Scalar], usize),
        factor: L::Scalar,
        at: usize,
        minors: &mut [L::Scalar],
    ) {
        let (walks, places) = &mut self.0[left - 3];
        walks.load(places.len(), rows, stride, factor);
        places.push(at);
        if places.len() == L::LEN {
            self.run(left, minors);
        }
    }

    pub(super) fn settle(&mut self, minors: &mut [L::Scalar]) {
        (3..=WIDTH).for_each(|left| self.run(left, minors));
    }

    #[inline(never)]
    fn run(&mut self, left: usize, minors: &mut [L::Scalar]) {
        let (walks, places) = &mut self.0[left - 3];
        if places.is_empty() {
            return;
        }
        walks.run(0..binomial(WIDTH, left).unwrap_or(0), &mut |done, tile| {
            for (lane, at) in places.iter().enumerate() {
                for (minor, lanes) in minors[at + done..].iter_mut().zip(&*tile) {
                    *minor = lanes.get(lane) + L::Scalar::of(0.0);
                }
            }
        });
        places.clear();
    }
}
