//! A matrix of rationals that may be a compound, and its comparison with one.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use invcomp_traits::{Matrix, Rational};

use crate::call::{Minor, Order, Result, Settings};
use crate::exact::fractions::Fractions;
use crate::exact::integers::Minors;
use crate::exact::rationals;
use crate::index::{IndexSets, Shape};
use crate::parallel;

/// M, read in lexicographic order.
pub(super) struct Given<'a> {
    pub(super) m: &'a Matrix<Rational>,
    pub(super) shape: Shape,
    pub(super) order: Order,
    /// The index sets of the rows, and of the columns.
    pub(super) sets: [IndexSets; 2],
}

impl<'a> Given<'a> {
    pub(super) fn new(m: &'a Matrix<Rational>, shape: Shape, order: Order) -> Result<Self> {
        let sets = [IndexSets::new(shape.n, shape.k)?, IndexSets::new(shape.m, shape.k)?];
        Ok(Self { m, shape, order, sets })
    }

    /// The entry at this place among all, column after column.
    pub(super) fn entry(&self, at: usize) -> &'a Rational {
        &self.m.as_slice()[self.order.position(at, self.m.as_slice().len())]
    }

    /// The index sets of an entry, as the caller numbers A's rows and columns.
    pub(super) fn minor(&self, at: usize) -> Minor {
        let height = self.m.nrows();
        Minor {
            rows: self.order.set(self.sets[0].set(at % height), self.shape.n),
            cols: self.order.set(self.sets[1].set(at / height), self.shape.m),
        }
    }

    /// The first entry that is not that of radicand·C_k(A), and its relative miss.
    pub(super) fn first_miss(
        &self,
        settings: &Settings,
        a: &Matrix<Rational>,
        radicand: &RBig,
    ) -> Result<Option<(usize, f64)>> {
        let [height, width] = self.m.shape();
        let k = self.shape.k;
        let fractions = Fractions::real(settings, a)?;
        let mut denominators = fractions.of_compound(k, height)?;
        denominators.iter_mut().for_each(|q| *q *= radicand.denominator());
        let estimate = fractions.whole.estimate(k);
        let minors = Minors::new(settings, fractions.whole, estimate)?;

        let miss_at = |at: usize, numerator: &mut IBig, denominator: &UBig| {
            if !radicand.numerator().is_one() {
                *numerator *= radicand.numerator();
            }
            let given = &self.entry(at).0;
            let equal = match given.denominator() == denominator {
                true => given.numerator() == numerator,
                false => given.numerator() * denominator == &*numerator * given.denominator(),
            };
            let computed = || RBig::from_parts(numerator.clone(), denominator.clone());
            (!equal).then(|| (at, rationals::relative_distance(given, &computed())))
        };
        let compare = |first: usize| -> Result<Option<(usize, f64)>> {
            let mut places = (first * height..).zip(denominators.iter().cycle());
            let mut miss = None;
            minors.for_each(
                settings,
                first..width.min(first + estimate.job_width()),
                &mut |numerators| {
                    let mut entries = numerators.iter_mut().zip(&mut places);
                    miss = miss.or_else(|| {
                        entries.find_map(|(x, (at, denominator))| miss_at(at, x, denominator))
                    });
                },
            )?;
            Ok(miss)
        };
        let firsts = (0..width).step_by(estimate.job_width());
        parallel::find_first(settings, "verifying", firsts, compare)
    }
}
