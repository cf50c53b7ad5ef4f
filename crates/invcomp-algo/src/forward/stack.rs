//! Small matrices, where planning would cost more than the minors: one alone, or one in each lane.

use std::ops::{Mul, Sub};

use fearless_simd::prelude::*;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::gradient::Derivatives;
use super::pattern::Bits;
use super::plan::are_integers;
use super::vectors::Vectors;
use crate::error::Result;
use crate::exact::recurrence::{Level, Wedges};
use crate::index::{Shape, advance, approximate_binomial};
use crate::simd::{Lanes, Place, Writer, dispatched, zeros};

/// Beyond this many minors, products or rows, a matrix fills the lanes by itself, or is
/// better served by another route.
const MOST_ENTRIES: f64 = 5000.0;
const MOST_PRODUCTS: f64 = 100_000.0;
const MOST_ROWS: usize = 12;

/// A matrix whose entries are finite, and so moderate that no product of k leaves the range.
#[derive(Clone, Copy)]
struct Tame {
    /// Whether they are integers, and so small that Laplace expansion is exact.
    integer: bool,
    has_zero: bool,
}

/// The bounds that make a matrix tame.
#[derive(Clone, Copy)]
struct Bounds {
    largest: f64,
    largest_integer: f64,
}

impl Bounds {
    fn new<T: Scalar>(k: usize) -> Self {
        let bits = (T::MAX_EXP / 8).min((T::MAX_EXP - 8) / k as i32 - 4);
        // A partial sum has at most k! ≤ kᵏ terms, or twice as many for each complex factor.
        let integer_bits =
            T::DIGITS / k as i32 - (k - 1).ilog2() as i32 - 1 - i32::from(T::IS_COMPLEX);
        Self { largest: 1.0.ldexp(bits), largest_integer: 1.0.ldexp(integer_bits) }
    }

    /// `None` for a matrix that needs the general route, such as one of longer integers.
    #[inline(always)]
    fn classify<T: Scalar>(self, entries: &[T]) -> Option<Tame> {
        let (mut most, mut moderate, mut has_zero) = (0.0, true, false);
        for size in entries.iter().map(|x| x.size()) {
            most = if size > most { size } else { most };
            moderate &= (size * self.largest >= 1.0) | (size == 0.0);
            has_zero |= size == 0.0;
        }
        let integer = are_integers(entries);
        let limit = if integer { self.largest_integer.min(self.largest) } else { self.largest };
        (moderate && most <= limit).then_some(Tame { integer, has_zero })
    }

    /// As bits, lanes that are surely tame, with no zero and not all integers. That is the usual case.
    #[inline(always)]
    fn plain_lanes<L: Lanes>(self, simd: L::Simd, entries: &[L]) -> u64 {
        let (least, most) =
            (L::constant(simd, 1.0 / self.largest), L::constant(simd, self.largest));
        let first = entries[0].parts()[0];
        let mut plain = !first.simd_eq(first.trunc());
        for x in entries {
            plain &= x.size().simd_ge(least);
            // Unlike the larger of the two, each part shows a NaN.
            x.parts().iter().for_each(
                #[inline(always)]
                |part| plain &= part.abs().simd_le(most),
            );
        }
        plain.to_bitmask()
    }
}

/// Writes C₂(A) and returns true, if A is small and tame.
pub(super) fn second_compound<T: Scalar>(a: MatRef<'_, T>, out: &mut MatMut<'_, T>) -> bool {
    const SIDE: usize = 6;
    let [n, m] = a.shape();
    if n.max(m) > SIDE || n == 0 {
        return false;
    }
    let mut entries = [T::zero(); SIDE * SIDE];
    (0..m).for_each(|j| (0..n).for_each(|i| entries[i + j * n] = a.get(i, j)));
    if Bounds::new::<T>(2).classify(&entries[..n * m]).is_none() {
        return false;
    }
    second_minors(&entries[..n * m], n, |row, col, minor| out.set(row, col, minor + T::zero()));
    true
}

/// Calls `put(row, column, minor)` for the 2×2 minors of a matrix with columns of length n, in order.
#[inline(always)]
fn second_minors<E: Copy + Mul<Output = E> + Sub<Output = E>>(
    entries: &[E],
    n: usize,
    mut put: impl FnMut(usize, usize, E),
) {
    let (mut rest, mut col) = (entries, 0);
    while let Some((u, later)) = rest.split_at_checked(n) {
        let mut others = later;
        while let Some((v, after)) = others.split_at_checked(n) {
            let mut row = 0;
            for i in 0..n {
                for p in i + 1..n {
                    put(row, col, u[i] * v[p] - v[i] * u[p]);
                    row += 1;
                }
            }
            (others, col) = (after, col + 1);
        }
        rest = later;
    }
}

/// The tables for matrices of one shape, with 2 ≤ k ≤ min(n, m).
pub(crate) struct Stack {
    shape: Shape,
    levels: Vec<Level>,
    bounds: Bounds,
}

/// Gives the matrix with a number.
pub(crate) type Source<'s, 'a, T> = &'s dyn Fn(usize) -> MatRef<'a, T>;

impl Stack {
    /// `None` if the matrices are not small.
    pub(crate) fn new<T: Scalar>(shape @ Shape { n, m, k }: Shape) -> Result<Option<Self>> {
        if !(2..=n.min(m)).contains(&k) || shape.entries() > MOST_ENTRIES {
            return Ok(None);
        }
        let for_a_column: f64 = (1..=k).map(|l| approximate_binomial(n, l) * l as f64).sum();
        if for_a_column * approximate_binomial(m, k) > MOST_PRODUCTS || n > MOST_ROWS {
            return Ok(None);
        }
        Ok(Some(Self { shape, levels: Level::up_to(n, k)?, bounds: Bounds::new::<T>(k) }))
    }
}

/// Puts the matrices from `first` on into one lane each, column after column.
#[inline(always)]
fn gather<L: Lanes>(
    source: Source<'_, '_, L::Scalar>,
    first: usize,
    lanes: usize,
    slots: &mut [L],
) {
    for lane in 0..lanes {
        let (a, mut i, mut j) = (source(first + lane), 0, 0);
        for slot in slots.iter_mut() {
            slot.set(lane, a.get(i, j));
            (i, j) = if i + 1 < a.nrows() { (i + 1, j) } else { (0, j + 1) };
        }
    }
}

/// Some matrices in lanes.
struct Group<L: Lanes> {
    /// Their entries, column after column.
    entries: Vec<L>,
    /// For each lane in use, `None` if its matrix is not tame. Its entries are then zero.
    kinds: Vec<Option<Tame>>,
    copy: Vec<L::Scalar>,
}

impl<L: Lanes> Group<L> {
    #[inline(always)]
    fn new(simd: L::Simd, len: usize) -> Result<Self> {
        Ok(Self {
            entries: zeros(simd, len)?,
            kinds: Vec::new(),
            copy: vec![L::Scalar::of(0.0); len],
        })
    }

    #[inline(always)]
    fn load(
        &mut self,
        simd: L::Simd,
        source: Source<'_, '_, L::Scalar>,
        first: usize,
        lanes: usize,
        bounds: Bounds,
    ) {
        gather(source, first, lanes, &mut self.entries);
        let plain = bounds.plain_lanes(simd, &self.entries);
        self.kinds.clear();
        self.kinds.resize(lanes, Some(Tame { integer: false, has_zero: false }));
        for lane in (0..lanes).filter(|lane| plain >> lane & 1 == 0) {
            self.copy.iter_mut().zip(&self.entries).for_each(|(x, slot)| *x = slot.get(lane));
            self.kinds[lane] = bounds.classify(&self.copy);
            if self.kinds[lane].is_none() {
                self.entries.iter_mut().for_each(|slot| slot.set(lane, L::Scalar::of(0.0)));
            }
        }
    }

    #[inline(always)]
    fn lend(&self, set: &[usize], to: &mut Vectors<'_, L>) {
        let n = to.n;
        for (vector, &j) in to.vectors.chunks_exact_mut(n).zip(set) {
            vector.iter_mut().zip(&self.entries[j * n..]).for_each(|(slot, &x)| *slot = x);
        }
        to.prepare(L::LEN, 0, None);
    }
}

dispatched! {
    /// Writes the compound of matrix j, column after column, into column j of `out`, which is adjacent in
    /// memory either way round. Returns the matrices that need the general route, and have not been written.
    pub(crate) fn compounds(stack: &Stack, source: Source<'_, '_, T>, out: MatMut<'_, T>)
        -> Result<Vec<usize>> = compounds_in_lanes;
}

#[inline(always)]
fn compounds_in_lanes<L: Lanes>(
    simd: L::Simd,
    stack: &Stack,
    source: Source<'_, '_, L::Scalar>,
    out: MatMut<'_, L::Scalar>,
) -> Result<Vec<usize>> {
    let Shape { n, m, k } = stack.shape;
    let backwards = out.strides()[0] < 0;
    let mut out = if backwards { out.upside_down() } else { out };
    let (mut group, mut minors) = (Group::<L>::new(simd, n * m)?, zeros::<L>(simd, out.nrows())?);
    let (mut vectors, mut writer) =
        (Vectors::new(simd, n, &stack.levels, false)?, Writer::<L>::new(simd));
    let (mut supports, mut pattern) =
        (Wedges::new(Bits, &stack.levels)?, Matrix::from_fn(n, m, |_, _| 0));
    let (mut set, mut left) = (vec![0; k], Vec::new());
    for col in (0..out.ncols()).step_by(L::LEN) {
        let lanes = L::LEN.min(out.ncols() - col);
        group.load(simd, source, col, lanes, stack.bounds);
        // Integers must not be eliminated, and other matrices must from the third vector on.
        vectors.eliminate = k > 2 && group.kinds.iter().flatten().any(|kind| !kind.integer);
        let is_left =
            |kind: Option<Tame>| kind.is_none_or(|kind| kind.integer && vectors.eliminate);
        left.extend((0..lanes).filter(|&lane| is_left(group.kinds[lane])).map(|lane| col + lane));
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
        if backwards {
            minors.reverse();
        }
        writer.write(&mut out, Place { row: 0, col, lanes, next: (0, col + L::LEN) }, &minors);
    }
    Ok(left)
}

dispatched! {
    /// The same for the gradients of Σ w·C_k(A), where `out` is in the order of memory.
    pub(crate) fn gradients(stack: &Stack, a: Source<'_, '_, T>, w: Source<'_, '_, T>, out: MatMut<'_, T>)
        -> Result<Vec<usize>> = gradients_in_lanes;
}

#[inline(always)]
fn gradients_in_lanes<L: Lanes>(
    simd: L::Simd,
    stack: &Stack,
    a: Source<'_, '_, L::Scalar>,
    w: Source<'_, '_, L::Scalar>,
    mut out: MatMut<'_, L::Scalar>,
) -> Result<Vec<usize>> {
    let Shape { n, m, k } = stack.shape;
    let bounds = Bounds { largest_integer: f64::INFINITY, ..stack.bounds };
    let mut group = Group::<L>::new(simd, n * m)?;
    let mut vectors = Vectors::new(simd, n, &stack.levels, k > 2)?;
    let (mut derivatives, mut writer) = (Derivatives::new(&vectors)?, Writer::<L>::new(simd));
    let len = stack.levels[k - 1].len;
    let (mut weights, mut gradient) =
        (zeros::<L>(simd, len * w(0).ncols())?, zeros::<L>(simd, n * m)?);
    let (mut set, mut left) = (vec![0; k], Vec::new());
    for col in (0..out.ncols()).step_by(L::LEN) {
        let lanes = L::LEN.min(out.ncols() - col);
        group.load(simd, a, col, lanes, bounds);
        // J at the conjugate of A is the conjugate of J, so its adjoint is Jᵀ.
        group.entries.iter_mut().for_each(|x| *x = x.conj());
        gather(w, col, lanes, &mut weights);

        gradient.fill(L::zero(simd));
        set.iter_mut().zip(0..).for_each(|(j, first)| *j = first);
        for column in weights.chunks_exact(len) {
            group.lend(&set, &mut vectors);
            derivatives.find(&vectors, column);
            for (&j, by_vector) in set.iter().zip(derivatives.by_vector.chunks_exact(n)) {
                gradient[j * n..].iter_mut().zip(by_vector).for_each(|(sum, &x)| *sum = *sum + x);
            }
            advance(&mut set, m);
        }
        // Weights that are huge or not finite show here.
        let probe =
            gradient.iter().fold(L::zero(simd), |probe, x| probe + x.scale(L::constant(simd, 0.0)));
        left.extend(
            (0..lanes)
                .filter(|&lane| group.kinds[lane].is_none() || probe.get(lane).size() != 0.0)
                .map(|lane| col + lane),
        );
        writer.write(&mut out, Place { row: 0, col, lanes, next: (0, col + L::LEN) }, &gradient);
    }
    Ok(left)
}
