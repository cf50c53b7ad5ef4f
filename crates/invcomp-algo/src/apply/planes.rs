//! The compound of one step, which mixes adjacent blocks of x.

use std::ops::Range;

use invcomp_traits::try_vec;

use super::steps::Step;
use crate::call::Result;
use crate::index::binomial;
use crate::simd::{Lanes, dispatched};

/// For each choice of indices below a plane, in order: the first set that makes it, and how many
/// indices are left to choose. Of those sets, first come the ones that hold both coordinates of the
/// plane, then those with only the first, then as many with only the second.
pub(super) struct Plane {
    pub(super) blocks: Vec<(u32, u32)>,
    /// At j + 1, the ways to choose j indices above the plane. At 0, none.
    pub(super) ways: Vec<usize>,
}

/// The planes of an n-space, for C(n, k) < 2³².
pub(super) fn planes(n: usize, k: usize) -> Result<Vec<Plane>> {
    // Counts too large to fit are of choices that no k-set makes.
    let ways = |above: usize| {
        [0].into_iter().chain((0..k).map(|j| binomial(above, j).unwrap_or(0))).collect::<Vec<_>>()
    };
    // Each block holds a set of its own.
    let most = binomial(n, k).unwrap_or(0);
    let mut planes = vec![Plane { blocks: vec![(0, k as u32)], ways: ways(n - 2) }];
    for plane in 1..n - 1 {
        let below = &planes[plane - 1];
        let mut blocks = try_vec((2 * below.blocks.len()).min(most))?;
        for &(start, left) in &below.blocks {
            let with_index = below.ways[left as usize - 1] + below.ways[left as usize];
            blocks.extend((left > 1).then_some((start, left - 1)));
            blocks.extend((left as usize <= n - plane).then(|| (start + with_index as u32, left)));
        }
        planes.push(Plane { blocks, ways: ways(n - plane - 2) });
    }
    Ok(planes)
}

dispatched! {
    /// Applies the compound of a step to those blocks of x that start within `sets`. The rows of x
    /// are `width` entries long.
    pub(super) fn mix(step: &Step<T>, plane: &Plane, sets: Range<u32>, width: usize, x: &mut [T])
        -> () = mix_in_lanes, common;
}

#[inline(always)]
fn mix_in_lanes<L: Lanes>(
    simd: L::Simd,
    step: &Step<L::Scalar>,
    plane: &Plane,
    sets: Range<u32>,
    width: usize,
    x: &mut [L::Scalar],
) {
    let [[a, b], [c, d]] = step.mix;
    let [wide_a, wide_b, wide_c, wide_d] =
        [L::splat(simd, a), L::splat(simd, b), L::splat(simd, c), L::splat(simd, d)];
    let scales = step.scales();
    let [from, to] =
        [sets.start, sets.end].map(|set| plane.blocks.partition_point(|block| block.0 < set));
    for &(start, left) in &plane.blocks[from..to] {
        let (both, rest) =
            x[start as usize * width..].split_at_mut(plane.ways[left as usize - 1] * width);
        let (first, rest) = rest.split_at_mut(plane.ways[left as usize] * width);
        if scales {
            both.iter_mut().for_each(|x| *x *= step.determinant);
        }
        let mut seconds = rest[..first.len()].chunks_exact_mut(L::LEN);
        let mut firsts = first.chunks_exact_mut(L::LEN);
        for (first, second) in firsts.by_ref().zip(seconds.by_ref()) {
            let (x, y) = (L::load(simd, first), L::load(simd, second));
            (wide_a * x + wide_b * y).store(first);
            (wide_c * x + wide_d * y).store(second);
        }
        for (x, y) in firsts.into_remainder().iter_mut().zip(seconds.into_remainder()) {
            (*x, *y) = (a * *x + b * *y, c * *x + d * *y);
        }
    }
}
