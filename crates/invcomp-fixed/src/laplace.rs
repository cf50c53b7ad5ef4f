//! One step of Laplace expansion: w = u ∧ v, for the wedge u of l − 1 short vectors and one more vector v.
//!
//! `w[I] = Σ_p ±v[I_p]·u[I ∖ I_p]`, where the signs alternate and end in +.

use core::ops::{Mul, Sub};

use crate::sets::{self, binomial};
use crate::unrolled::unrolled;

/// All that a step needs of its numbers.
pub trait Factor: Copy + Mul<Output = Self> + Sub<Output = Self> {}

impl<E: Copy + Mul<Output = E> + Sub<Output = E>> Factor for E {}

/// Where the factors of one term lie in u and in v.
pub type Term = [u16; 2];

/// Writes the `order` terms of each entry of w, for vectors of length n.
pub const fn tabulate(n: usize, order: usize, terms: &mut [Term]) {
    let mut set = sets::first(order);
    let mut rest = set;
    let mut at = 0;
    while at < binomial(n, order) * order {
        if rest == 0 {
            set = sets::next(set, n);
            rest = set;
        }
        let i = rest.trailing_zeros();
        terms[at] = [sets::rank(set ^ 1 << i, n) as u16, i as u16];
        rest &= rest - 1;
        at += 1;
    }
}

/// The entry of w that has these terms.
#[inline(always)]
pub fn minor<E: Factor>(terms: &[Term], u: &[E], v: &[E]) -> E {
    let mut sum = u[usize::from(terms[0][0])] * v[usize::from(terms[0][1])];
    for &[in_u, in_v] in &terms[1..] {
        sum = u[usize::from(in_u)] * v[usize::from(in_v)] - sum;
    }
    sum
}

/// A length of vectors and a largest order that are known when compiling.
pub trait Sizes {
    /// The length.
    const LEN: usize;
    /// The order.
    const ORDER: usize;
}

/// Vectors of length N, in wedges of any order.
pub struct Length<const N: usize>;

impl<const N: usize> Sizes for Length<N> {
    const LEN: usize = N;
    const ORDER: usize = N;
}

/// The limits of a step that is known when compiling: its order, and the entries of w.
pub(crate) const HIGHEST_ORDER: usize = 10;
pub(crate) const LONGEST_WEDGE: usize = 256;

/// The step to a wedge of 2 to `S::ORDER` vectors.
#[inline(always)]
pub fn wedge<S: Sizes, E: Factor>(order: usize, u: &[E], v: &[E], w: &mut [E]) {
    macro_rules! for_orders {
        ($($order:literal)*) => {$(
            if const { $order <= S::ORDER } && order == $order {
                return of_order::<S, E, $order>(u, v, w);
            }
        )*};
    }
    for_orders!(2 3 4 5 6 7 8 9 10);
}

#[inline(always)]
fn of_order<S: Sizes, E: Factor, const ORDER: usize>(u: &[E], v: &[E], w: &mut [E]) {
    let table = &const {
        let mut table = [[[0; 2]; ORDER]; LONGEST_WEDGE];
        if ORDER <= S::ORDER && binomial(S::LEN, ORDER) <= LONGEST_WEDGE {
            tabulate(S::LEN, ORDER, table.as_flattened_mut());
        }
        table
    };
    let u = &u[..const { binomial(S::LEN, ORDER - 1) }];
    let v = &v[..S::LEN];
    let w = &mut w[..const { binomial(S::LEN, ORDER) }];
    unrolled!(for at in 0..binomial(S::LEN, ORDER), if true => {
        w[at] = minor(&table[at], u, v);
    });
}
