//! The check that every proposal gets, and the way back to A's own units.

use invcomp_traits::{Matrix, Scalar, linalg};

use super::balanced::{Balanced, MARGIN};
use super::property::{self, Ports};
use super::similar::Similar;
use super::system::System;
use crate::call::{Context, Error, Result};
use crate::dense;
use crate::exact::rationals;
use crate::positivity::signs::Sign;

/// The residual may be ε to this power.
const RESIDUAL: f64 = 2.0 / 3.0;

/// A proposal that has passed, for A itself.
pub(super) struct Solution {
    pub(super) matrix: Matrix<f64>,
    pub(super) transform: Matrix<f64>,
    pub(super) ports: Option<Ports<f64>>,
    pub(super) sign: Sign,
    pub(super) residual: f64,
    pub(super) condition: f64,
}

/// factor·2^exponent, which may be beyond the range of floats.
#[derive(Clone, Copy)]
struct Length {
    factor: f64,
    exponent: i32,
}

impl Solution {
    /// From a proposal for B, if it passes.
    #[inline]
    pub(super) fn of(
        context: Context<'_, f64>,
        balanced: &Balanced,
        k: usize,
        proposal: &Similar,
    ) -> Result<Option<Self>> {
        let Similar { n, p } = proposal;
        if !(n.is_finite() && p.is_finite()) {
            return Ok(None);
        }
        let size = n.nrows();
        let units = &balanced.units;
        let in_units = |j: usize| {
            let top = (0..size).filter_map(|i| Some(p[(i, j)].exponent()? + units[i])).max();
            let exponent = top.unwrap_or(0);
            let axis = Matrix::from_fn(size, 1, |i, _| p[(i, j)].ldexp(units[i] - exponent));
            Length { factor: axis.norm(), exponent }
        };
        let at_most = |j: usize| {
            let top = p.view().columns(j..j + 1).max_size().exponent().unwrap_or(0);
            Length { factor: 1.0, exponent: top + units.iter().max().unwrap_or(&0) }
        };
        // Axes of length 1 make P about as well conditioned as scaling them can. But that rounds N, and may blow up
        // an axis that in A's units is mostly error. The second choice does neither, so the units cannot decide.
        let choices: [Vec<Length>; 2] =
            [(0..size).map(in_units).collect(), (0..size).map(at_most).collect()];
        let mut solutions =
            choices.iter().map(|lengths| Self::scaled(context, balanced, k, proposal, lengths));
        solutions.find_map(Result::transpose).transpose()
    }

    /// With the axes divided by these lengths.
    #[inline]
    fn scaled(
        context: Context<'_, f64>,
        balanced: &Balanced,
        k: usize,
        Similar { n, p }: &Similar,
        lengths: &[Length],
    ) -> Result<Option<Self>> {
        let settings = context.settings;
        let &Balanced { ref b, ref states, ref units, exponent, epsilon, .. } = balanced;
        let size = n.nrows();
        let each = |entry: &dyn Fn(usize, usize) -> f64| Matrix::from_fn(size, size, entry);
        let rounded =
            |x: f64| if epsilon > f64::EPSILON { f64::from(x as f32) + 0.0 } else { x + 0.0 };
        // The powers of two from B's units to A's.
        let of_p = |i: usize, j: usize| units[i] - lengths[j].exponent;
        let of_n = |i: usize, j: usize| exponent + lengths[i].exponent - lengths[j].exponent;
        let transform = each(&|i, j| rounded((p[(i, j)] / lengths[j].factor).ldexp(of_p(i, j))));
        let matrix = each(&|i, j| {
            rounded((n[(i, j)] * (lengths[i].factor / lengths[j].factor)).ldexp(of_n(i, j)))
        });

        // All that follows concerns the rounded numbers.
        let p = each(&|i, j| transform[(i, j)].ldexp(-of_p(i, j)));
        let n = each(&|i, j| matrix[(i, j)].ldexp(-of_n(i, j)));
        if !(n.is_finite() && p.is_finite()) {
            return Ok(None);
        }
        let miss = &(b * &p) - &(&p * &n);
        let of_a = |i: usize, j: usize| units[i] - units[j];
        let sizes = (0..size * size).map(|at| (at % size, at / size));
        let top =
            sizes.filter_map(|(i, j)| Some(b[(i, j)].exponent()? + of_a(i, j))).max().unwrap_or(0);
        let residual = each(&|i, j| miss[(i, j)].ldexp(of_p(i, j) - top)).norm()
            / (each(&|i, j| b[(i, j)].ldexp(of_a(i, j) - top)).norm() * transform.norm());
        let axis = |j: usize| p.view().columns(j..j + 1).to_matrix().norm();
        let of_axes = miss.scale_columns(|j| axis(j).recip()).norm() / (size as f64).sqrt();
        // A nearly singular P has a small residual with any N. But N is similar to B − miss·P⁻¹ exactly.
        let is_near = |change: Matrix<f64>| change.norm() <= epsilon.sqrt() * b.norm();
        let most = epsilon.powf(RESIDUAL);
        if !(residual <= most
            && of_axes <= most * b.norm()
            && dense::divide(&miss, &p).is_some_and(is_near))
        {
            return Ok(None);
        }
        let exactly = |x: &Matrix<f64>| rationals::of_floats(settings, x.view());
        let proven = |ports: Option<&Ports<f64>>| {
            let ports =
                ports.map(|[g, h]| Ok::<_, Error>([exactly(g)?, exactly(h)?])).transpose()?;
            match property::proven(settings, &exactly(&matrix)?, ports.as_ref(), k) {
                Err(Error::TooLarge { .. }) => Ok(None),
                sign => sign,
            }
        };
        let mut passed = None;
        if let Some(given) = balanced.system() {
            let [of_inputs, of_outputs] = &balanced.port_exponents;
            let of_g = |i: usize, j: usize| of_inputs[j] + lengths[i].exponent;
            let of_h = |i: usize, j: usize| of_outputs[i] - lengths[j].exponent;
            let moved = |x: &Matrix<f64>, change: &dyn Fn(f64, usize, usize) -> f64| {
                Matrix::from_fn(x.nrows(), x.ncols(), |i, j| change(x[(i, j)], i, j))
            };
            for negligible in [MARGIN * balanced.noise(), epsilon.sqrt(), 0.0] {
                let Some([g, h]) = in_coordinates(&given, &p, negligible) else { break };
                let ports = [
                    moved(&g, &|x, i, j| rounded(x.ldexp(of_g(i, j)))),
                    moved(&h, &|x, i, j| rounded(x.ldexp(of_h(i, j)))),
                ];
                let found = System {
                    a: n.clone(),
                    b: moved(&ports[0], &|x, i, j| x.ldexp(-of_g(i, j))),
                    c: moved(&ports[1], &|x, i, j| x.ldexp(-of_h(i, j))),
                };
                if responds_alike(balanced, &given, &found, &p)
                    && let Some(sign) = proven(Some(&ports))?
                {
                    passed = Some((sign, Some(ports)));
                    break;
                }
            }
        } else {
            passed = proven(None)?.map(|sign| (sign, None));
        }
        let Some((sign, ports)) = passed else { return Ok(None) };
        if !balanced.shares_its_polynomial(settings, &n)? {
            return Ok(None);
        }
        let mut places = vec![0; size];
        states.iter().enumerate().for_each(|(place, &state)| places[state] = place);
        let transform = each(&|i, j| transform[(places[i], j)]);
        let sigma = linalg::singular_values(context.backend, transform.view())?;
        Ok(Some(Self {
            matrix,
            transform,
            ports,
            sign,
            residual,
            condition: sigma[0] / sigma[size - 1],
        }))
    }
}

/// P⁻¹·b and c·P. An entry becomes 0 if it is negative, or moves b or c by less than `negligible`.
fn in_coordinates(given: &System, p: &Matrix<f64>, negligible: f64) -> Option<Ports<f64>> {
    let inverse = dense::inverse(p)?;
    let tidy = |x: Matrix<f64>, axes: &Matrix<f64>| {
        let length = |i: usize| dense::dot(axes.col(i), axes.col(i)).sqrt();
        Matrix::from_fn(x.nrows(), x.ncols(), |i, j| {
            if x[(i, j)] * length(i) > negligible { x[(i, j)] } else { 0.0 }
        })
    };
    let g = dense::divide(&given.b.transpose(), &p.transpose())?.transpose();
    Some([tidy(g, p), tidy((&given.c * p).transpose(), &inverse.transpose()).transpose()])
}

/// Whether (N, g, h) is similar to a system whose input and output are within √ε of the given ones, and has their pulse
/// response: each term to √ε of itself, or to what the entries leave open. That has no units.
#[inline]
fn responds_alike(balanced: &Balanced, given: &System, found: &System, p: &Matrix<f64>) -> bool {
    let share = balanced.epsilon.sqrt();
    let is_near =
        |x: Matrix<f64>, y: &Matrix<f64>| x.is_finite() && (&x - y).norm() <= share * y.norm();
    let [first, second] = given.copies(balanced.noise()).map(|copy| copy.pulse_response());
    let is_same = |(t, (wanted, found)): (usize, (f64, f64))| {
        let open = (first[t] - wanted).abs().max((second[t] - wanted).abs());
        (found - wanted).abs() <= share * wanted.abs() + MARGIN * open
    };
    is_near(p * &found.b, &given.b)
        && dense::divide(&found.c, p).is_some_and(|c| is_near(c, &given.c))
        && given.pulse_response().into_iter().zip(found.pulse_response()).enumerate().all(is_same)
}
