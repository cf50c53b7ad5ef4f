//! Proofs that no coordinates make A k-positive.
//!
//! Each is exact for the floats given. But A may be a good matrix that rounding has spoilt. So a proof counts
//! only if it holds by a wide margin over what changes in two copies of A, whose entries have been moved at random.

mod hankel;
mod moments;
mod traces;
mod wedge;
mod window;

use dashu_int::ops::EstimatedLog2;
use dashu_ratio::Relaxed;
pub(super) use hankel::proof as of_response;
use invcomp_traits::{Complex64, Matrix};

use super::balanced::Balanced;
use super::report::Realization;
use crate::call::{Result, Settings};
use crate::index::signed;

/// The exact characteristic polynomial takes time of order n⁴. No proof is tried for a larger n.
const LARGEST: usize = 200;

/// B or −B, for a proof to work on.
struct Evidence<'a> {
    settings: &'a Settings,
    balanced: &'a Balanced,
    k: usize,
    /// Only its blocks.
    b: Matrix<f64>,
    is_negated: bool,
    /// Its computed eigenvalues, and those of its two copies.
    spectra: [Vec<Complex64>; 3],
}

fn is_between_the_extremes(settings: &Settings, n: usize, k: usize) -> bool {
    settings.continuous && 1 < k && k + 1 < n
}

/// For an A that is too large for a proof, and for which a few products show that further work would be in vain.
pub(super) fn before_any_work<M>(
    settings: &Settings,
    a: &Matrix<f64>,
    k: usize,
) -> Result<Option<Realization<M>>> {
    let n = a.nrows();
    let is_hopeless = n > LARGEST
        && is_between_the_extremes(settings, n, k)
        && !moments::may_be_real(settings, a)?;
    Ok(is_hopeless.then(|| unproven(n)))
}

/// The verdict, if B's eigenvalues rule out what the settings ask for.
pub(super) fn find<M>(
    settings: &Settings,
    balanced: &Balanced,
    k: usize,
) -> Result<Option<Realization<M>>> {
    // In continuous time, the orders 1 and 2 together give all others.
    let last = if settings.all_orders && settings.continuous { k.min(2) } else { k };
    for order in if settings.all_orders { 1 } else { k }..=last {
        if let Some(no) = of_order(settings, balanced, order)? {
            return Ok(Some(no));
        }
    }
    Ok(None)
}

fn of_order<M>(
    settings: &Settings,
    balanced: &Balanced,
    k: usize,
) -> Result<Option<Realization<M>>> {
    let n = balanced.b.nrows();
    let between = is_between_the_extremes(settings, n, k);
    if between && n > LARGEST {
        return Ok(None);
    }
    let is_negated = settings.continuous && k > 1 && !between && !settings.all_orders;
    let with_sign = |x: Matrix<f64>| x.map(|x| signed(x, is_negated));
    let b = with_sign(balanced.block_diagonal());
    let copies = balanced.copies().map(with_sign);
    if !settings.continuous
        && let Some(message) = traces::proof(settings, &b, &copies, k, balanced.exponent)?
    {
        return Ok(Some(Realization::Impossible { message }));
    }
    let [own, first, second] =
        [&b, &copies[0], &copies[1]].map(|x| balanced.eigenvalues(settings, x));
    let (Some(own), Some(first), Some(second)) = (own?, first?, second?) else { return Ok(None) };
    let evidence = Evidence { settings, balanced, k, b, is_negated, spectra: [own, first, second] };
    let proof = match settings.continuous {
        true if k > 1 && settings.all_orders => wedge::of_tridiagonal,
        true if between => window::proof,
        true => wedge::of_metzler,
        false => wedge::of_compound,
    };
    let verdict =
        |message| if n > LARGEST { unproven(n) } else { Realization::Impossible { message } };
    Ok(proof(&evidence)?.map(verdict))
}

fn unproven<M>(n: usize) -> Realization<M> {
    Realization::not_found(&with_any_limit("A's eigenvalues seem to rule it out".into(), n))
}

/// What was tried, and why no proof was, if n is the cause.
pub(super) fn with_any_limit(tried: String, n: usize) -> String {
    if n <= LARGEST {
        return tried;
    }
    format!("n = {n} is over the limit for a proof, n ≤ {LARGEST}; {tried}")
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
