//! Rings and fields as values, so that one function serves floats, vector lanes, bits, residues,
//! big numbers and the caller's own elements.

use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

use invcomp_traits::Scalar;
use num_traits::{One, Zero};

/// A commutative ring. The value holds what its operations need, such as a modulus.
pub(crate) trait Arithmetic: Copy {
    type Element: Clone;

    /// Whether an operation is so quick that loops over a few terms are worth unrolling.
    const QUICK: bool;

    fn zero(self) -> Self::Element;
    fn one(self) -> Self::Element;
    fn add(self, x: &Self::Element, y: &Self::Element) -> Self::Element;
    fn sub(self, x: &Self::Element, y: &Self::Element) -> Self::Element;
    fn mul(self, x: &Self::Element, y: &Self::Element) -> Self::Element;

    /// Runs a loop of operations, with any vector instructions that they need enabled.
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    /// −x if `odd`, and otherwise x.
    fn signed(self, x: Self::Element, odd: bool) -> Self::Element {
        if odd { self.sub(&self.zero(), &x) } else { x }
    }
}

pub(crate) trait Field: Arithmetic {
    /// Whether nothing is rounded, so that any nonzero pivot is as good as the largest.
    const EXACT: bool;

    /// How good a pivot x is. Only zero has size 0.
    fn size(self, x: &Self::Element) -> f64;

    /// The function y ↦ y/x, for a nonzero x.
    fn divider(self, x: Self::Element) -> impl Fn(&Self::Element) -> Self::Element;
}

/// The arithmetic of one of the four scalar types.
#[derive(Clone, Copy)]
pub(crate) struct Floats<T>(PhantomData<T>);

pub(crate) fn floats<T>() -> Floats<T> {
    Floats(PhantomData)
}

impl<T: Scalar> Arithmetic for Floats<T> {
    type Element = T;
    const QUICK: bool = true;

    #[inline(always)]
    fn zero(self) -> T {
        T::zero()
    }

    #[inline(always)]
    fn one(self) -> T {
        T::one()
    }

    #[inline(always)]
    fn add(self, x: &T, y: &T) -> T {
        *x + *y
    }

    #[inline(always)]
    fn sub(self, x: &T, y: &T) -> T {
        *x - *y
    }

    #[inline(always)]
    fn mul(self, x: &T, y: &T) -> T {
        *x * *y
    }
}

impl<T: Scalar> Field for Floats<T> {
    const EXACT: bool = false;

    #[inline(always)]
    fn size(self, x: &T) -> f64 {
        x.size()
    }

    #[inline(always)]
    fn divider(self, x: T) -> impl Fn(&T) -> T {
        move |y| y.over(x)
    }
}

/// The integers modulo 2⁶⁴.
#[derive(Clone, Copy)]
pub(crate) struct Words;

impl Arithmetic for Words {
    type Element = u64;
    const QUICK: bool = true;

    fn zero(self) -> u64 {
        0
    }

    fn one(self) -> u64 {
        1
    }

    #[inline(always)]
    fn add(self, x: &u64, y: &u64) -> u64 {
        x.wrapping_add(*y)
    }

    #[inline(always)]
    fn sub(self, x: &u64, y: &u64) -> u64 {
        x.wrapping_sub(*y)
    }

    #[inline(always)]
    fn mul(self, x: &u64, y: &u64) -> u64 {
        x.wrapping_mul(*y)
    }
}

/// The elements of a commutative ring, with the operators `+`, `-` and `*`.
///
/// Every type that has what this asks for is a `Ring`. Nothing is divided or compared.
pub trait Ring:
    Clone + Zero + One + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + 'static
{
}

impl<R: Clone + Zero + One + Sub<Output = R> + 'static> Ring for R {}

/// The arithmetic of a type's own operators.
pub(crate) struct Operators<R>(PhantomData<fn() -> R>);

pub(crate) fn operators<R>() -> Operators<R> {
    Operators(PhantomData)
}

impl<R> Clone for Operators<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Operators<R> {}

impl<R: Ring> Arithmetic for Operators<R> {
    type Element = R;
    const QUICK: bool = false;

    fn zero(self) -> R {
        R::zero()
    }

    fn one(self) -> R {
        R::one()
    }

    fn add(self, x: &R, y: &R) -> R {
        x.clone() + y.clone()
    }

    fn sub(self, x: &R, y: &R) -> R {
        x.clone() - y.clone()
    }

    fn mul(self, x: &R, y: &R) -> R {
        x.clone() * y.clone()
    }
}

impl<R: Ring + Div<Output = R>> Field for Operators<R> {
    const EXACT: bool = true;

    fn size(self, x: &R) -> f64 {
        f64::from(!x.is_zero())
    }

    fn divider(self, x: R) -> impl Fn(&R) -> R {
        move |y| y.clone() / x.clone()
    }
}

/// A ring as it is if `PARTS` is 1. If it is 2, the numbers x + i·y over it, as `[x, y]`.
#[derive(Clone, Copy)]
pub(crate) struct InParts<A, const PARTS: usize>(pub(crate) A);

/// `[part(0)]` or `[part(0), part(1)]`, always inlined, as vector instructions need.
#[inline(always)]
pub(crate) fn from_parts<E: Clone, const PARTS: usize>(part: impl Fn(usize) -> E) -> [E; PARTS] {
    let mut parts = (Some(part(0)), if PARTS == 2 { Some(part(1)) } else { None });
    std::array::from_fn(|p| {
        if p == 0 { parts.0.take() } else { parts.1.take() }.expect("there are at most two parts")
    })
}

impl<A: Arithmetic, const PARTS: usize> Arithmetic for InParts<A, PARTS> {
    type Element = [A::Element; PARTS];
    const QUICK: bool = A::QUICK && PARTS == 1;

    #[inline(always)]
    fn zero(self) -> Self::Element {
        from_parts(
            #[inline(always)]
            |_| self.0.zero(),
        )
    }

    #[inline(always)]
    fn one(self) -> Self::Element {
        from_parts(
            #[inline(always)]
            |p| if p == 0 { self.0.one() } else { self.0.zero() },
        )
    }

    #[inline(always)]
    fn add(self, x: &Self::Element, y: &Self::Element) -> Self::Element {
        from_parts(
            #[inline(always)]
            |p| self.0.add(&x[p], &y[p]),
        )
    }

    #[inline(always)]
    fn sub(self, x: &Self::Element, y: &Self::Element) -> Self::Element {
        from_parts(
            #[inline(always)]
            |p| self.0.sub(&x[p], &y[p]),
        )
    }

    #[inline(always)]
    fn mul(self, x: &Self::Element, y: &Self::Element) -> Self::Element {
        let ring = self.0;
        let im = PARTS - 1;
        from_parts(
            #[inline(always)]
            |p| match (PARTS, p) {
                (1, _) => ring.mul(&x[0], &y[0]),
                (_, 0) => ring.sub(&ring.mul(&x[0], &y[0]), &ring.mul(&x[im], &y[im])),
                _ => ring.add(&ring.mul(&x[0], &y[im]), &ring.mul(&x[im], &y[0])),
            },
        )
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.run(work)
    }
}

/// For an exact field in which −1 is no square.
impl<F: Field, const PARTS: usize> Field for InParts<F, PARTS> {
    const EXACT: bool = true;

    fn size(self, x: &Self::Element) -> f64 {
        x.iter().map(|part| self.0.size(part)).sum()
    }

    fn divider(self, x: Self::Element) -> impl Fn(&Self::Element) -> Self::Element {
        let conjugate = from_parts(|p| self.0.signed(x[p].clone(), p == 1));
        let by_norm = self.0.divider(self.mul(&x, &conjugate)[0].clone());
        let inverse = conjugate.map(|part| by_norm(&part));
        move |y| self.mul(y, &inverse)
    }
}
