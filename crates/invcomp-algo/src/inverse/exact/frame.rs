//! The formulas of the pivot method, in exact arithmetic.

use dashu_int::UBig;
use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_ratio::RBig;
use invcomp_traits::{Matrix, Rational};
use num_traits::Zero;

use super::given::Given;
use crate::call::{Result, Settings};
use crate::exact::fractions::{Fractions, common_denominator};
use crate::exact::integers::determinant;
use crate::exact::rationals;
use crate::index::{self, Shape, complement, signed};
use crate::ring::{gauss_jordan, operators, quotient};

/// M around its nonzero entry d = M[I, J].
pub(super) struct Frame<'a> {
    settings: &'a Settings,
    given: &'a Given<'a>,
    d: &'a Rational,
    /// I and J.
    inside: [Vec<usize>; 2],
    /// [I; X] and [I; Yᵀ], with their rows in A's order.
    bases: [Matrix<Rational>; 2],
}

impl<'a> Frame<'a> {
    pub(super) fn new(settings: &'a Settings, given: &'a Given<'a>, at: usize) -> Result<Self> {
        let Shape { n, m, k } = given.shape;
        let height = given.m.nrows();
        let inside = [given.sets[0].set(at % height), given.sets[1].set(at / height)];
        let empty = || Matrix::from_fn(0, 0, |_, _| Rational::zero());
        let mut frame =
            Self { settings, given, d: given.entry(at), inside, bases: [empty(), empty()] };
        let stay = frame.inside.each_ref().map(|set| (0, set[0]));
        frame.bases = [
            settings.tabulate([n, k], |i, p| frame.ratio([(p, i), stay[1]]))?,
            settings.tabulate([m, k], |j, q| frame.ratio([stay[0], (q, j)]))?,
        ];
        Ok(frame)
    }

    /// M̃[I(p→i), J(q→j)], for the swaps (p, i) and (q, j). It is 0 if an index would repeat.
    fn ratio(&self, swaps: [(usize, usize); 2]) -> Rational {
        let mut ranks = [0; 2];
        let mut odd = false;
        for (side, (p, i)) in swaps.into_iter().enumerate() {
            let mut set = self.inside[side].clone();
            if set[p] != i && set.contains(&i) {
                return Rational::zero();
            }
            odd ^= index::replace(&mut set, p, i);
            ranks[side] = self.given.sets[side].rank_of(set.into_iter());
        }
        signed(self.given.entry(ranks[0] + ranks[1] * self.given.m.nrows()) / self.d, odd)
    }

    /// T[(i, j), (q, p)].
    fn t(&self, (i, j): (usize, usize), (q, p): (usize, usize)) -> Rational {
        self.ratio([(p, i), (q, j)]) - &self.bases[0][(i, p)] * &self.bases[1][(j, q)]
    }

    /// A multiple of A, or `None` if T is zero or could not come from one.
    pub(super) fn multiple(&self) -> Result<Option<Matrix<Rational>>> {
        let settings = self.settings;
        let Shape { n, m, k } = self.given.shape;
        let [rows, cols] = [complement(&self.inside[0], n), complement(&self.inside[1], m)];
        let outside = || rows.iter().flat_map(|&i| cols.iter().map(move |&j| (i, j)));
        // B⁻¹ has no zero row, so its first one shows every nonzero entry of S.
        let entries = outside().flat_map(|place| (0..k).map(move |p| (place, (0, p))));
        let mut nonzero = None;
        for (row, column) in entries {
            settings.checkpoint()?;
            if !self.t(row, column).is_zero() {
                nonzero = Some((row, column));
                break;
            }
        }
        let Some((row, column)) = nonzero else { return Ok(None) };
        let corner = self.t(row, column);
        let g = settings.tabulate([k, k], |q, p| &self.t(row, (q, p)) / &corner)?;
        let eliminate = |w: &mut _, k| gauss_jordan(operators(), w, k, k, || settings.checkpoint());
        let Some(left) = quotient(operators(), &self.bases[0], &g, eliminate)? else {
            return Ok(None);
        };
        let mut a = times_transpose(settings, &left, &self.bases[1])?;
        for place in outside() {
            settings.checkpoint()?;
            a[place] = &a[place] + &self.t(place, column);
        }
        Ok(Some(a))
    }

    /// A₀ and ρ from a multiple of A. The radicand is 1 if it can be, and else positive if it can be.
    pub(super) fn scale(
        &self,
        multiple: &Matrix<Rational>,
    ) -> Result<(Matrix<Rational>, Rational)> {
        let settings = self.settings;
        let k = self.given.shape.k;
        let entries = || multiple.as_slice().iter().map(|x| &x.0).filter(|x| !x.is_zero());
        let numerators = entries().map(|x| x.numerator().unsigned_abs());
        let common_factor = numerators.reduce(Gcd::gcd).unwrap_or(UBig::ONE);
        let content = RBig::from_parts(common_factor.into(), common_denominator(entries()));
        let integers =
            settings.tabulate(multiple.shape(), |i, j| Rational(&multiple[(i, j)].0 / &content))?;

        let block =
            Fractions::real(settings, &integers.select(&self.inside[0], &self.inside[1]))?.whole;
        let mut radicand = &self.d.0 / &determinant(settings, block)?[0];
        let mut factor = rationals::root(&radicand, k).unwrap_or(RBig::ONE);
        if k % 2 == 1 {
            factor *= radicand.signum();
        }
        radicand /= factor.pow(k as isize);
        Ok((integers.map(|x| Rational(x.0 * &factor)), Rational(radicand)))
    }

    /// U and V with V[J, :] = I and U[I, :] = diag(d, 1, …, 1).
    pub(super) fn family(self) -> [Matrix<Rational>; 2] {
        let [mut u, v] = self.bases;
        u.col_mut(0).iter_mut().for_each(|x| *x = &*x * self.d);
        [u, v]
    }
}

/// U·Vᵀ.
pub(super) fn times_transpose(
    settings: &Settings,
    u: &Matrix<Rational>,
    v: &Matrix<Rational>,
) -> Result<Matrix<Rational>> {
    settings.tabulate([u.nrows(), v.nrows()], |i, j| {
        let terms = (0..u.ncols()).filter(|&p| !v[(j, p)].is_zero());
        terms.fold(Rational::zero(), |sum, p| sum + &u[(i, p)] * &v[(j, p)])
    })
}
