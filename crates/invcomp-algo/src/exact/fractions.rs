//! A matrix of rationals as one of integers, with a denominator for each row.

use dashu_int::ops::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use invcomp_traits::{Matrix, Rational, try_vec};

use super::integers::Whole;
use crate::call::{Result, Settings};
use crate::index;

/// A = diag(`denominators`)⁻¹·`whole`.
pub(crate) struct Fractions {
    pub(crate) whole: Whole,
    denominators: Vec<UBig>,
}

/// The least common multiple of the denominators.
pub(crate) fn common_denominator<'a>(numbers: impl Iterator<Item = &'a RBig>) -> UBig {
    let denominators = numbers.map(RBig::denominator).filter(|q| !q.is_one());
    denominators.fold(UBig::ONE, |common, q| q / (&common).gcd(q) * common)
}

impl Fractions {
    /// From the real part of A, and any imaginary part.
    pub(crate) fn new(settings: &Settings, parts: &[Matrix<RBig>]) -> Result<Self> {
        let [n, m] = parts[0].shape();
        let of_row = |_, i: usize| {
            common_denominator(parts.iter().flat_map(|part| (0..m).map(move |j| &part[(i, j)])))
        };
        let denominators: Vec<UBig> = settings.tabulate([1, n], of_row)?.into_vec();
        let cleared = |part: &Matrix<RBig>| {
            settings.tabulate([n, m], |i, j| -> IBig {
                part[(i, j)].numerator() * (&denominators[i] / part[(i, j)].denominator())
            })
        };
        Ok(Self { whole: Whole(parts.iter().map(cleared).collect::<Result<_>>()?), denominators })
    }

    pub(crate) fn real(settings: &Settings, a: &Matrix<Rational>) -> Result<Self> {
        Self::new(settings, &[a.map(|x| x.0)])
    }

    /// The most bits in the denominator of a k×k minor.
    pub(crate) fn denominator_bits(&self, k: usize) -> f64 {
        let mut bits: Vec<usize> = self.denominators.iter().map(|q| q.bit_len() - 1).collect();
        bits.sort_unstable();
        bits.iter().rev().take(k).sum::<usize>() as f64
    }

    /// The denominators of the `len` rows of the k-th compound.
    pub(crate) fn of_compound(&self, k: usize, len: usize) -> Result<Vec<UBig>> {
        let mut products = try_vec(len)?;
        index::for_each(self.denominators.len(), k, |set| {
            products.push(set.iter().map(|&i| &self.denominators[i]).product());
        });
        Ok(products)
    }
}
