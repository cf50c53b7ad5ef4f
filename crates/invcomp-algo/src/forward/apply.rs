//! C_k(A)·x without C_k(A).
//!
//! Rotations of neighbouring coordinates make A bidiagonal, so A is a product of steps that each
//! mix two neighbouring coordinates. The compound of such a step mixes pairs of entries of x, with
//! no signs, and in lexicographic order the pairs form adjacent blocks.

use std::ops::Range;

use fearless_simd::Level;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar, try_vec};

use num_traits::One;

use crate::error::{Error, Result, require};
use crate::index::{IndexSets, binomial};
use crate::simd::{Kernels, Lanes};
use crate::{Order, Settings, parallel, scan};

/// Columns of x are transformed together while they fit this many bytes, a second-level cache.
const GROUP_BYTES: usize = 512 << 10;

/// The 2×2 matrix `mix` on the coordinates `plane` and `plane` + 1 of a space of dimension `space`.
pub(crate) struct Step<T> {
    space: usize,
    plane: usize,
    mix: [[T; 2]; 2],
    determinant: T,
}

/// For each choice of indices below a plane, in order: the first set that makes it, and how many
/// indices are left to choose. Of those sets, first come the ones that hold both coordinates of the
/// plane, then those with only the first, then as many with only the second.
pub(crate) struct Plane {
    blocks: Vec<(u32, u32)>,
    /// At j + 1, the ways to choose j indices above the plane. At 0, none.
    ways: Vec<usize>,
}

/// The planes of an n-space, for C(n, k) < 2³².
fn planes(n: usize, k: usize) -> Result<Vec<Plane>> {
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

/// Applies the compound of a step to those blocks of x that start within `sets`. The rows of x are
/// `width` entries long.
#[inline(always)]
pub(crate) fn mix<L: Lanes>(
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
    let scales = !step.determinant.is_one();
    let [from, to] =
        [sets.start, sets.end].map(|set| plane.blocks.partition_point(|block| block.0 < set));
    for &(start, left) in &plane.blocks[from..to] {
        let (both, rest) =
            x[start as usize * width..].split_at_mut(plane.ways[left as usize - 1] * width);
        let (first, rest) = rest.split_at_mut(plane.ways[left as usize] * width);
        if scales {
            both.iter_mut().for_each(|x| *x *= step.determinant);
        }
        let (mut seconds, mut firsts) =
            (rest[..first.len()].chunks_exact_mut(L::LEN), first.chunks_exact_mut(L::LEN));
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

/// For n ≥ m: the steps that make up A, first to act first. Those in dimension m come first; then
/// the m coordinates become the last m of n.
///
/// The elimination runs from the last column and towards the last row, so that most steps fall in
/// the first planes, whose blocks are long.
fn factor<T: Scalar>(mut a: Matrix<T>) -> Vec<Step<T>> {
    let (n, m) = (a.nrows(), a.ncols());
    let (mut steps, mut left) = (Vec::new(), Vec::new());
    let rounding = m as f64 * T::EPSILON;
    let rotation = |space, plane, mix| Step { space, plane, mix, determinant: T::one() };
    for j in (0..m).rev() {
        let diagonal = n - m + j;
        for i in 0..diagonal {
            if let Some([[p, q], [r, s]]) = givens(a[(i, j)], a[(i + 1, j)]) {
                for col in 0..=j {
                    let (x, y) = (a[(i, col)], a[(i + 1, col)]);
                    (a[(i, col)], a[(i + 1, col)]) = (p * x + q * y, r * x + s * y);
                }
                left.push(rotation(n, i, [[p, r], [q, s]].map(|row| row.map(T::conjugated))));
            }
        }
        // A unitary A leaves only rounding errors in the rest of the row, and so needs half the steps.
        let rest = (0..j).fold(0.0, |norm, col| a[(diagonal, col)].magnitude().hypot(norm));
        if rest <= rounding * a[(diagonal, j)].magnitude() {
            (0..j).for_each(|col| a[(diagonal, col)] = T::zero());
        }
        for col in 0..j.saturating_sub(1) {
            if let Some(g @ [[p, q], [r, s]]) = givens(a[(diagonal, col)], a[(diagonal, col + 1)]) {
                for i in 0..=diagonal {
                    let (x, y) = (a[(i, col)], a[(i, col + 1)]);
                    (a[(i, col)], a[(i, col + 1)]) = (p * x + q * y, r * x + s * y);
                }
                steps.push(rotation(m, col, g.map(|row| row.map(T::conjugated))));
            }
        }
    }
    // What is left is lower bidiagonal, and acts one row at a time from the bottom.
    for j in (1..m).rev() {
        let top = if j == 1 { a[(n - m, 0)] } else { T::one() };
        let (beside, diagonal) = (a[(n - m + j, j - 1)], a[(n - m + j, j)]);
        steps.push(Step {
            space: m,
            plane: j - 1,
            mix: [[top, T::zero()], [beside, diagonal]],
            determinant: top * diagonal,
        });
    }
    // Of a unitary A, the identity is left.
    let is_near = |x: T, y: T| (x - y).size() <= rounding;
    steps.retain(|Step { mix: [[a, b], [c, d]], .. }| {
        !(is_near(*a, T::one()) && is_near(*d, T::one()) && b.is_zero() && c.is_zero())
    });
    steps.extend(left.into_iter().rev());
    steps
}

/// The rotation with determinant 1 that takes (x, y) to (0, r), unless x is zero already.
fn givens<T: Scalar>(x: T, y: T) -> Option<[[T; 2]; 2]> {
    let e = -x.exponent()?.max(y.exponent().unwrap_or(i32::MIN));
    let (x, y) = (x.widen().ldexp(e), y.widen().ldexp(e));
    let r = (x.norm_sqr() + y.norm_sqr()).sqrt();
    Some([[y, -x], [x.conj(), y.conj()]].map(|row| row.map(|z| T::narrow(z / r))))
}

/// C_k(A) as a sequence of steps, for 2 ≤ k ≤ min(n, m).
struct Factored<T> {
    steps: Vec<Step<T>>,
    /// The larger of n and m.
    space: usize,
    /// The planes of the smaller space, and of the larger.
    planes: [Vec<Plane>; 2],
    /// The number of index sets in the smaller space, which are the last of those in the larger.
    lens: [usize; 2],
}

impl<T: Scalar> Factored<T> {
    fn new(a: MatRef<'_, T>, k: usize) -> Result<Self> {
        let (small, space) = (a.nrows().min(a.ncols()), a.nrows().max(a.ncols()));
        let steps = if a.nrows() >= a.ncols() {
            factor(a.to_matrix())
        } else {
            let transposed = |step: Step<T>| {
                let [[a, b], [c, d]] = step.mix;
                Step { mix: [[a, c], [b, d]], ..step }
            };
            factor(a.transposed().to_matrix()).into_iter().rev().map(transposed).collect()
        };
        let lens = [IndexSets::new(small, k)?.len(), IndexSets::new(space, k)?.len()];
        require(u32::try_from(lens[1]).is_ok(), || {
            "apply takes vectors of fewer than 2³² entries".into()
        })?;
        let planes =
            [if small < space { planes(small, k)? } else { Vec::new() }, planes(space, k)?];
        Ok(Self { steps, space, planes, lens })
    }

    fn apply(&self, x: MatRef<'_, T>, mut out: MatMut<'_, T>) -> Result<()> {
        let (width, len) = (x.ncols(), self.lens[1]);
        let mut rows = try_vec(len * width)?;
        rows.resize((len - x.nrows()) * width, T::zero());
        (0..x.nrows()).for_each(|i| rows.extend((0..width).map(|j| x.get(i, j))));
        // From some plane on, steps stay within that plane's blocks. A run of them is applied to
        // one such stretch after another, while it is in cache.
        let stretches = (size_of_val(&rows[..]) / GROUP_BYTES).next_power_of_two();
        let outer = stretches.ilog2() as usize;
        for run in self.steps.chunk_by(|a, b| a.space == b.space && a.plane.min(b.plane) >= outer) {
            let larger = usize::from(run[0].space == self.space);
            let (planes, rows) =
                (&self.planes[larger], &mut rows[(len - self.lens[larger]) * width..]);
            let starts = planes[outer.min(run[0].plane)].blocks.iter().map(|block| block.0);
            for (start, end) in starts.clone().zip(starts.skip(1).chain([u32::MAX])) {
                for step in run {
                    (Kernels::get().mix)(
                        Level::new(),
                        step,
                        &planes[step.plane],
                        start..end,
                        width,
                        rows,
                    );
                }
            }
        }
        let rows = &rows[(len - out.nrows()) * width..];
        out.fill_with(|i, j| rows[i * width + j] + T::zero());
        let column = MatRef::column_major(rows, rows.len(), 1).expect("a slice is a column");
        if (Kernels::get().largest)(Level::new(), column).size.is_finite() {
            Ok(())
        } else {
            Err(Error::Overflow)
        }
    }
}

/// Writes C_k(A)·x into every entry of `out`, which has its shape.
pub fn apply<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    x: MatRef<'_, T>,
    out: MatMut<'_, T>,
) -> Result<()> {
    let (n, m) = (a.nrows(), a.ncols());
    require(binomial(m, k) == Some(x.nrows()), || {
        let needed = binomial(m, k).map_or(String::new(), |len| format!(" = {len}"));
        format!(
            "x has {} rows, but the compound of a {n}×{m} matrix has C({m}, {k}){needed} columns",
            x.nrows()
        )
    })?;
    super::check(settings, a, k)?;
    scan::largest(settings, x)?;
    let out = if settings.order == Order::Colex { out.upside_down() } else { out };
    store(settings, settings.order.view(a), k, settings.order.vectors(x), out)
}

/// [`apply`] in lexicographic order, on checked arguments.
pub(crate) fn store<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    x: MatRef<'_, T>,
    mut out: MatMut<'_, T>,
) -> Result<()> {
    if k > a.nrows().min(a.ncols()) {
        out.fill_with(|_, _| T::zero());
        return Ok(());
    }
    if k < 2 {
        let product = &super::owned(settings, a, k, 0)? * &x.to_matrix();
        out.copy_from(product.view());
        return if product.is_finite() { Ok(()) } else { Err(Error::Overflow) };
    }
    let factored = Factored::new(a, k)?;
    let width = (GROUP_BYTES / size_of::<T>() / factored.lens[1]).max(1);
    let jobs = (0..).step_by(width).zip(out.panels(width));
    let apply = |(first, out): (usize, MatMut<'_, T>)| {
        factored.apply(x.columns(first..first + out.ncols()), out)
    };
    parallel::map(settings, "applying", jobs, apply).into_iter().collect()
}

/// C_k(A)·x in lexicographic order, on checked arguments.
pub(crate) fn owned<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    x: MatRef<'_, T>,
) -> Result<Matrix<T>> {
    let mut out = Matrix::try_zeros(IndexSets::new(a.nrows(), k)?.len(), x.ncols())?;
    store(settings, a, k, x, MatMut::of(&mut out))?;
    Ok(out)
}
