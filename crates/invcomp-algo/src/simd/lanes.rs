//! One scalar in each lane of a vector register, real or complex.

use std::ops::{Add, Mul, Sub};

use fearless_simd::SimdFloatElement;
use fearless_simd::prelude::*;
use invcomp_traits::Scalar;

use super::{WIDEST, is_worth_unrolling};
use crate::ring::Arithmetic;

/// As many scalars as a register has lanes. No operation fuses a multiplication with an addition,
/// so every instruction set gives the same bits.
pub(crate) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    type Simd: Simd;
    type Scalar: Scalar<Real = Self::Real>;
    type Real: Scalar + SimdFloatElement;
    /// One real number in each lane.
    type Vector: SimdFloat<Self::Simd, Element = Self::Real>;
    const LEN: usize = Self::Vector::LEN;
    /// 1, or 2 for complex.
    const PARTS: usize;

    /// Builds the real part, then any imaginary part.
    fn from_parts(part: impl FnMut(usize) -> Self::Vector) -> Self;
    fn parts(&self) -> &[Self::Vector];
    fn parts_mut(&mut self) -> &mut [Self::Vector];

    #[inline(always)]
    fn constant(simd: Self::Simd, x: f64) -> Self::Vector {
        Self::Vector::splat(simd, Self::Real::of(x))
    }

    #[inline(always)]
    fn zero(simd: Self::Simd) -> Self {
        let zero = Self::constant(simd, 0.0);
        Self::from_parts(|_| zero)
    }

    #[inline(always)]
    fn splat(simd: Self::Simd, x: Self::Scalar) -> Self {
        Self::from_parts(
            #[inline(always)]
            |p| Self::constant(simd, if p == 0 { x.widen().re } else { x.widen().im }),
        )
    }

    /// From `LEN` consecutive scalars.
    #[inline(always)]
    fn load(simd: Self::Simd, scalars: &[Self::Scalar]) -> Self {
        let (low, high) = bytemuck::cast_slice(scalars).split_at(Self::LEN);
        let low = Self::Vector::from_slice(simd, low);
        let (re, im) = if Self::PARTS == 1 {
            (low, low)
        } else {
            low.deinterleave(Self::Vector::from_slice(simd, high))
        };
        Self::from_parts(|p| if p == 0 { re } else { im })
    }

    /// To `LEN` consecutive scalars.
    #[inline(always)]
    fn store(self, scalars: &mut [Self::Scalar]) {
        let (low, high) = bytemuck::cast_slice_mut(scalars).split_at_mut(Self::LEN);
        match *self.parts() {
            [re, im] => {
                let halves = re.interleave(im);
                halves.0.store_slice(low);
                halves.1.store_slice(high);
            }
            _ => self.parts()[0].store_slice(low),
        }
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> Self::Scalar {
        let mut x: Self::Scalar = bytemuck::Zeroable::zeroed();
        let reals: &mut [Self::Real] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut x));
        reals.iter_mut().zip(self.parts()).for_each(|(real, part)| *real = part.as_slice()[lane]);
        x
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, x: Self::Scalar) {
        let reals: &[Self::Real] = bytemuck::cast_slice(std::slice::from_ref(&x));
        self.parts_mut()
            .iter_mut()
            .zip(reals)
            .for_each(|(part, &real)| part.as_mut_slice()[lane] = real);
    }

    #[inline(always)]
    fn scale(self, factor: Self::Vector) -> Self {
        Self::from_parts(
            #[inline(always)]
            |p| self.parts()[p] * factor,
        )
    }

    #[inline(always)]
    fn unscale(self, divisor: Self::Vector) -> Self {
        Self::from_parts(
            #[inline(always)]
            |p| self.parts()[p] / divisor,
        )
    }

    #[inline(always)]
    fn conj(self) -> Self {
        Self::from_parts(
            #[inline(always)]
            |p| if p == 0 { self.parts()[0] } else { -self.parts()[p] },
        )
    }

    /// `self` in the lanes of the mask, `other` elsewhere.
    #[inline(always)]
    fn only_in(self, mask: <Self::Vector as SimdBase<Self::Simd>>::Mask, other: Self) -> Self {
        Self::from_parts(
            #[inline(always)]
            |p| mask.select(self.parts()[p], other.parts()[p]),
        )
    }

    /// max(|re|, |im|).
    #[inline(always)]
    fn size(self) -> Self::Vector {
        let parts = self.parts();
        if Self::PARTS == 1 { parts[0].abs() } else { parts[0].abs().max(parts[1].abs()) }
    }

    /// re² + im².
    #[inline(always)]
    fn norm_sqr(self) -> Self::Vector {
        let parts = self.parts();
        if Self::PARTS == 1 {
            parts[0] * parts[0]
        } else {
            parts[0] * parts[0] + parts[1] * parts[1]
        }
    }

    /// self / divisor, for a divisor near 1 in size.
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        match Self::PARTS {
            1 => self.unscale(divisor.parts()[0]),
            _ => (self * divisor.conj()).unscale(divisor.norm_sqr()),
        }
    }
}

/// The lanes of `T` on the instruction set `S`, with real and imaginary parts apart.
#[derive(Clone, Copy)]
pub(crate) struct Pack<T: Scalar<Real: SimdFloatElement>, S: Simd, const PARTS: usize>(
    [<T::Real as SimdFloatElement>::Native<S>; PARTS],
);

impl<T: Scalar<Real: SimdFloatElement>, S: Simd, const PARTS: usize> Lanes for Pack<T, S, PARTS> {
    type Simd = S;
    type Scalar = T;
    type Real = T::Real;
    type Vector = <T::Real as SimdFloatElement>::Native<S>;
    const PARTS: usize = PARTS;

    #[inline(always)]
    fn from_parts(mut part: impl FnMut(usize) -> Self::Vector) -> Self {
        let mut parts = [part(0); PARTS];
        if PARTS == 2 {
            parts[PARTS - 1] = part(1);
        }
        Self(parts)
    }

    #[inline(always)]
    fn parts(&self) -> &[Self::Vector] {
        &self.0
    }

    #[inline(always)]
    fn parts_mut(&mut self) -> &mut [Self::Vector] {
        &mut self.0
    }
}

impl<T: Scalar<Real: SimdFloatElement>, S: Simd, const PARTS: usize> Add for Pack<T, S, PARTS> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_parts(
            #[inline(always)]
            |p| self.0[p] + other.0[p],
        )
    }
}

impl<T: Scalar<Real: SimdFloatElement>, S: Simd, const PARTS: usize> Sub for Pack<T, S, PARTS> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_parts(
            #[inline(always)]
            |p| self.0[p] - other.0[p],
        )
    }
}

impl<T: Scalar<Real: SimdFloatElement>, S: Simd, const PARTS: usize> Mul for Pack<T, S, PARTS> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (x, y) = (self.parts(), other.parts());
        Self::from_parts(
            #[inline(always)]
            |p| match (PARTS, p) {
                (1, _) => x[0] * y[0],
                (_, 0) => x[0] * y[0] - x[1] * y[1],
                _ => x[0] * y[1] + x[1] * y[0],
            },
        )
    }
}

/// A square of real numbers, one register to a row. Only the first `Lanes::LEN` rows count.
type Square<L> = [<L as Lanes>::Vector; WIDEST];

/// The transpose, by log₂(LEN) perfect shuffles.
#[inline(always)]
pub(crate) fn transpose<L: Lanes>(mut square: Square<L>) -> Square<L> {
    for _ in 0..L::LEN.ilog2() {
        let rows = square;
        for i in 0..L::LEN / 2 {
            (square[2 * i], square[2 * i + 1]) = rows[i].interleave(rows[i + L::LEN / 2]);
        }
    }
    square
}

/// The arithmetic of `L`, lane by lane.
#[derive(Clone, Copy)]
pub(crate) struct InLanes<L: Lanes>(pub(crate) L::Simd);

impl<L: Lanes> Arithmetic for InLanes<L> {
    type Element = L;
    const QUICK: bool = is_worth_unrolling::<L::Simd>();

    #[inline(always)]
    fn zero(self) -> L {
        L::zero(self.0)
    }

    #[inline(always)]
    fn one(self) -> L {
        L::splat(self.0, L::Scalar::of(1.0))
    }

    #[inline(always)]
    fn add(self, x: &L, y: &L) -> L {
        *x + *y
    }

    #[inline(always)]
    fn sub(self, x: &L, y: &L) -> L {
        *x - *y
    }

    #[inline(always)]
    fn mul(self, x: &L, y: &L) -> L {
        *x * *y
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(work)
    }
}
