//! Proofs that no coordinates make A k-positive.
//!
//! Each is exact for the floats given. But A may be a good matrix that rounding has spoilt. So a proof counts
//! only if it holds by a wide margin over what changes in two copies of A, whose entries have been moved at random.

mod polynomial;
mod traces;
mod wedge;
mod window;

use dashu_int::ops::EstimatedLog2;
use dashu_ratio::Relaxed;
use invcomp_traits::{Complex64, Matrix};

use super::problem::Problem;
use crate::call::Result;
use crate::dense::eigenvalues;
use crate::exact::dyadic;

/// By how many times the change in the copies an inequality must fail.
const MARGIN: f64 = 16.0;

/// The exact characteristic polynomial takes time of order n⁴. No proof is tried for a larger n.
const LARGEST: usize = 200;

/// In discrete time.
pub(super) fn discrete(problem: &Problem<'_>) -> Result<Option<String>> {
    match traces::proof(
        problem.context.settings,
        &problem.b,
        &copies(problem),
        problem.k,
        problem.exponent,
    )? {
        None => with_spectra(problem, wedge::of_compound),
        proof => Ok(proof),
    }
}

/// In continuous time, for k = 1.
pub(super) fn of_metzler(problem: &Problem<'_>) -> Result<Option<String>> {
    with_spectra(problem, wedge::of_metzler)
}

/// In continuous time, for 1 < k < n − 1.
pub(super) fn of_loops(problem: &Problem<'_>) -> Result<Option<String>> {
    with_spectra(problem, window::proof)
}

fn copies(problem: &Problem<'_>) -> [Matrix<f64>; 2] {
    [0, 1].map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Few digits keep the exact numbers short.
        let mut change = || f64::from((problem.noise() * (2.0 * rng.f64() - 1.0)) as f32);
        Matrix::from_fn(problem.b.nrows(), problem.b.ncols(), |i, j| problem.b[(i, j)] + change())
    })
}

/// The computed eigenvalues of B, and of its two copies.
type Spectra = [Vec<Complex64>; 3];

fn with_spectra(
    problem: &Problem<'_>,
    proof: fn(&Problem<'_>, &Spectra) -> Result<Option<String>>,
) -> Result<Option<String>> {
    if problem.b.nrows() > LARGEST {
        return Ok(None);
    }
    let [first, second] = &copies(problem);
    let [own, first, second] =
        [&problem.b, first, second].map(|b| eigenvalues(problem.context.settings, b));
    let (Some(own), Some(first), Some(second)) = (own?, first?, second?) else { return Ok(None) };
    proof(problem, &[own, first, second])
}

/// The largest e for which 2⁻ᵉ·A is a matrix of integers.
fn last_bit(a: &Matrix<f64>) -> i32 {
    a.as_slice().iter().filter_map(|&x| dyadic::last_bit(x)).min().unwrap_or(0)
}

/// x·2^`bits` to four digits, whatever its range.
fn shown(x: &Relaxed, bits: f64) -> String {
    if x.is_zero() {
        return "0".into();
    }
    let whole_bits = x.log2_bounds().0 as isize;
    let power = Relaxed::from(2).pow(-whole_bits);
    let mantissa = (x * power).to_f64_fast();
    let log = mantissa.abs().log10() + (bits + whole_bits as f64) * 2f64.log10();
    // A power of ten must not be taken for 9.999… times the one before.
    match (log + 1e-9).floor() {
        power @ -3.0..6.0 => {
            format!("{:.*}", (3.0 - power).max(0.0) as usize, 10f64.powf(log).copysign(mantissa))
        }
        power => format!("{:.3}e{power}", 10f64.powf(log - power).copysign(mantissa)),
    }
}
