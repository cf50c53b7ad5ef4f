//! The integers modulo a prime just below 2⁶².
//!
//! An element x is held as x·2⁶⁴ mod p, Montgomery's form, in which a product needs no division.
//! Every prime is 3 modulo 4, so that the Gaussian integers modulo it are a field too.

use std::cell::RefCell;

use dashu_int::IBig;

use crate::ring::{Arithmetic, Field};

/// Each prime exceeds 2 to this power.
pub(super) const BITS: f64 = 61.99;

#[derive(Clone, Copy)]
pub(crate) struct Prime {
    pub(super) p: u64,
    /// p⁻¹ mod 2⁶⁴.
    inverse: u64,
    /// 2¹²⁸ mod p.
    square: u64,
}

/// The largest primes, from the top down.
pub(crate) fn primes(count: usize) -> Vec<Prime> {
    // Each thread finds its own. A lock could be held across a fork, and then never be released.
    thread_local!(static FOUND: RefCell<Vec<Prime>> = const { RefCell::new(Vec::new()) });
    FOUND.with_borrow_mut(|found| {
        let mut candidate = found.last().map_or((1 << 62) + 3, |last| last.p);
        while found.len() < count {
            candidate -= 4;
            found.extend(Some(Prime::new(candidate)).filter(|modulus| modulus.is_prime()));
        }
        found[..count].to_vec()
    })
}

impl Prime {
    fn new(p: u64) -> Self {
        // Newton's iteration doubles the correct bits, of which p itself has three.
        let improve = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x)));
        let square = (u128::MAX % u128::from(p)) as u64 + 1;
        Self { p, inverse: (0..5).fold(p, improve), square }
    }

    /// Miller and Rabin's test, which these bases make a proof below 2⁶⁴. As (p − 1)/2 is odd, it
    /// comes down to one power.
    fn is_prime(self) -> bool {
        let roots = [self.one(), self.signed(self.one(), true)];
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]
            .into_iter()
            .all(|base| roots.contains(&self.power(self.of_word(base), self.p / 2)))
    }

    fn power(self, x: u64, exponent: u64) -> u64 {
        (0..=exponent.ilog2()).rev().fold(self.one(), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, &x) } else { square }
        })
    }

    pub(super) fn reciprocal(self, x: u64) -> u64 {
        self.power(x, self.p - 2)
    }

    #[inline]
    pub(super) fn of_word(self, x: u64) -> u64 {
        self.mul(&x, &self.square)
    }

    pub(crate) fn of(self, x: &IBig) -> u64 {
        let remainder = x % self.p as i64;
        self.signed(self.of_word(remainder.unsigned_abs()), remainder < 0)
    }

    /// The number from 0 to p − 1 that an element stands for.
    #[inline]
    pub(super) fn value(self, x: u64) -> u64 {
        self.mul(&x, &1)
    }
}

impl Arithmetic for Prime {
    type Element = u64;
    const QUICK: bool = true;

    #[inline(always)]
    fn zero(self) -> u64 {
        0
    }

    #[inline(always)]
    fn one(self) -> u64 {
        self.of_word(1)
    }

    #[inline(always)]
    fn add(self, x: &u64, y: &u64) -> u64 {
        self.sub(&(x + y), &self.p)
    }

    #[inline(always)]
    fn sub(self, x: &u64, y: &u64) -> u64 {
        let difference = x.wrapping_sub(*y);
        difference.min(difference.wrapping_add(self.p))
    }

    /// x·y/2⁶⁴ mod p: takes off the multiple of p that has the same low word. One factor may be any
    /// word.
    #[inline(always)]
    fn mul(self, x: &u64, y: &u64) -> u64 {
        let product = u128::from(*x) * u128::from(*y);
        let multiple = u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub(&((product >> 64) as u64), &((multiple >> 64) as u64))
    }
}

impl Field for Prime {
    const EXACT: bool = true;

    #[inline(always)]
    fn size(self, x: &u64) -> f64 {
        f64::from(*x != 0)
    }

    fn divider(self, x: u64) -> impl Fn(&u64) -> u64 {
        let reciprocal = self.reciprocal(x);
        move |y| self.mul(y, &reciprocal)
    }
}
