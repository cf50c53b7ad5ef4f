//! For k = 1 in discrete time: eigenvalues that a turn by 2π/h leaves as they are.
//!
//! A nonnegative matrix with such a *period* h passes its states on from one of h groups to the next, and is zero
//! elsewhere. It has the h-th roots of the eigenvalues of one whole round, which is a smaller problem with more room.

use std::f64::consts::TAU;

use invcomp_traits::{Complex64, Matrix};

use crate::positivity::realize::spectrum::{Spectrum, real_form};

pub(crate) struct Cyclic {
    /// A matrix with the eigenvalues of one round, whose spectral radius is 1.
    pub(crate) round: Matrix<f64>,
    period: usize,
    radius: f64,
    /// With the states of the eigenvalue 0, which belong to no group.
    size: usize,
}

impl Cyclic {
    /// For the longest period, if there is one. Eigenvalues that agree to the root of the noise count as equal.
    #[inline]
    pub(crate) fn of(spectrum: &Spectrum, noise: f64) -> Option<Self> {
        let values = spectrum.values();
        let radius = values.iter().map(|z| z.norm()).fold(0.0, f64::max);
        let nonzero: Vec<Complex64> =
            values.iter().filter(|z| z.norm() > 0.0).map(|z| z.unscale(radius)).collect();
        let mut periods = (2..=nonzero.len()).rev().filter(|&h| nonzero.len().is_multiple_of(h));
        periods.find_map(|period| {
            let round = real_form(&powers(nonzero.clone(), period, noise.sqrt())?);
            let is_whole = round.nrows() * period == nonzero.len();
            is_whole.then_some(Self { round, period, radius, size: values.len() })
        })
    }

    /// N, from a nonnegative form of the round.
    pub(crate) fn form(&self, round: &Matrix<f64>) -> Matrix<f64> {
        let each = round.nrows();
        let last = each * (self.period - 1);
        let entry = |i: usize, j: usize| match j.checked_sub(last) {
            Some(j) if i < each && j < each => round[(i, j)],
            Some(_) => 0.0,
            None => f64::from(i == j + each),
        };
        Matrix::from_fn(self.size, self.size, |i, j| self.radius * entry(i, j))
    }
}

/// The h-th power of each set of h values that are turns of one another, if all belong to such a set.
#[inline]
fn powers(mut values: Vec<Complex64>, period: usize, tolerance: f64) -> Option<Vec<Complex64>> {
    let mut powers = Vec::new();
    while let Some(z) = values.pop() {
        for turn in 1..period {
            let wanted = z * Complex64::cis(TAU * turn as f64 / period as f64);
            let miss = |&at: &usize| (values[at] - wanted).norm();
            let nearest = (0..values.len()).min_by(|i, j| miss(i).total_cmp(&miss(j)));
            let nearest = nearest.filter(|at| miss(at) <= tolerance * z.norm())?;
            values.swap_remove(nearest);
        }
        let power = z.powu(period as u32);
        let is_real = power.im.abs() <= tolerance * power.norm();
        powers.push(if is_real { power.re.into() } else { power });
    }
    Some(powers)
}
