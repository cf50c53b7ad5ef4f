//! Integers from their remainders, by Garner's form of the Chinese remainder theorem.
//!
//! x = d₀ + p₀·(d₁ + p₁·(d₂ + …)), and the digit d_i follows from x mod p_i and the digits before it.

use dashu_int::IBig;

use super::prime::{BITS, Prime, primes};
use crate::arithmetic::Arithmetic;

/// Numbers that are worked on together: enough to hide the latency of a product, and few enough to
/// stay in cache.
const TOGETHER: usize = 256;

/// Primes whose product is over four times any number that they are to hold.
pub(super) struct Moduli {
    pub(super) primes: Vec<Prime>,
    /// For each prime, the reciprocal of the product of those before it.
    reciprocals: Vec<u64>,
}

impl Moduli {
    /// How many primes it takes for numbers up to 2^`bits` in size.
    pub(super) fn count(bits: f64) -> f64 {
        ((bits.max(0.0) + 2.0) / BITS).ceil()
    }

    pub(super) fn new(bits: f64) -> Self {
        let primes = primes(Self::count(bits) as usize);
        let reciprocal = |(i, prime): (usize, &Prime)| {
            let times = |product, before: &Prime| prime.mul(&product, &prime.of_word(before.p));
            prime.reciprocal(primes[..i].iter().fold(prime.one(), times))
        };
        Self { reciprocals: primes.iter().enumerate().map(reciprocal).collect(), primes }
    }

    /// Hands `emit` the numbers that are `residues[i][0]`, `residues[i][1]`, … modulo prime i.
    pub(super) fn combine(&self, mut residues: Vec<Vec<u64>>, emit: &mut dyn FnMut(IBig)) {
        let len = residues[0].len();
        let (mut limbs, mut bytes) = (Vec::new(), Vec::new());
        for start in (0..len).step_by(TOGETHER) {
            let range = start..len.min(start + TOGETHER);
            let mut digits: Vec<_> = residues.iter_mut().map(|r| &mut r[range.clone()]).collect();
            self.to_digits(&mut digits);
            for at in 0..range.len() {
                self.to_limbs(&digits, at, &mut limbs);
                emit(match limbs[..] {
                    [only] => IBig::from(only as i64),
                    [low, high] => IBig::from(i128::from(high) << 64 | i128::from(low)),
                    _ => {
                        bytes.clear();
                        bytes.extend(limbs.iter().flat_map(|limb| limb.to_le_bytes()));
                        IBig::from_le_bytes(&bytes)
                    }
                });
            }
        }
    }

    /// Overwrites residues with digits.
    fn to_digits(&self, numbers: &mut [&mut [u64]]) {
        for (i, (prime, reciprocal)) in self.primes.iter().zip(&self.reciprocals).enumerate() {
            // What the digits so far add up to modulo this prime, by Horner's rule. A plain number
            // times an element is a plain number.
            let mut known = [0; TOGETHER];
            for (before, digits) in self.primes.iter().zip(&numbers[..i]).rev() {
                let radix = prime.of_word(before.p);
                for (known, digit) in known.iter_mut().zip(digits.iter()) {
                    *known = prime.add(&prime.mul(known, &radix), &prime.add(digit, &0));
                }
            }
            for (x, known) in numbers[i].iter_mut().zip(&known) {
                *x = prime.mul(&prime.sub(&prime.value(*x), known), reciprocal);
            }
        }
    }

    /// Two's complement, from the least significant limb on. For a negative x, the complements
    /// p − 1 − d of the digits are those of −x − 1, which is x with its bits flipped.
    #[inline]
    fn to_limbs(&self, digits: &[&mut [u64]], at: usize, limbs: &mut Vec<u64>) {
        let digit = |i: usize| digits[i][at];
        let top = self.primes.len() - 1;
        let flip = if digit(top) > self.primes[top].p / 2 { u64::MAX } else { 0 };
        limbs.clear();
        for (i, prime) in self.primes.iter().enumerate().rev() {
            let mut carry = (digit(i) ^ flip).wrapping_add(prime.p & flip);
            for limb in limbs.iter_mut() {
                let sum = u128::from(*limb) * u128::from(prime.p) + u128::from(carry);
                (*limb, carry) = (sum as u64, (sum >> 64) as u64);
            }
            limbs.push(carry);
        }
        limbs.iter_mut().for_each(|limb| *limb ^= flip);
    }
}
