//! A pulse response y that is negative somewhere. No positive system of any size has it.
//!
//! Take any α ≥ 0 and h > 0 such that G = q/p has no real pole from α + h on. The coefficients W_m of
//!
//! ```text
//! h·G(α + h − h·x) = Σ W_m·xᵐ
//! ```
//!
//! are the means of y(t)·e^(−α·t) over gamma distributions round t = (m + 1)/h, as in Post and Widder's inversion of the
//! Laplace transform. So if y is nonnegative, they are too. They reach every time scale, however stiff the system. In
//! discrete time, y is that of A − I, which is a mean of the true one over Poisson distributions.
//!
//! Floats look for h and m, and integers then prove the sign.

use dashu_int::IBig;
use invcomp_traits::{Complex64, Scalar};

use crate::call::{Result, Settings};
use crate::dense::log2_norm;
use crate::exact::roots::{log2_moduli, roots};
use crate::exact::univariate::{Univariate, log2};
use crate::positivity::realize::accept::Given;
use crate::positivity::realize::balanced::{MARGIN, NOISE};
use crate::positivity::realize::transfer::{MOST_STATES, Part, Response};

/// The most terms W_m, times the number of states. Tuned, so that the proof takes under a second.
const TERMS: usize = 4096;

/// h goes from this many octaves below the slowest rate to as many above the fastest.
const OCTAVES: [i32; 2] = [0, 6];

/// The response from one input to one output, and what would be dust in it.
pub(crate) struct Channel<'a> {
    settings: &'a Settings,
    q: &'a Univariate,
    p: &'a Univariate,
    response: Response,
    /// log₂ of the gain and the peak that the noise of the given entries may add.
    noise: [f64; 2],
}

impl<'a> Channel<'a> {
    #[inline]
    pub(crate) fn new(given: &'a Given<'_>, pair: usize) -> Result<Self> {
        let (settings, transfer) = (given.settings, given.transfer()?);
        let (q, p) = (&transfer.numerators[pair], &transfer.denominator);
        let response = Response::new(settings, q, p);
        let of_q = transfer.sensitivity(settings, Part::Numerator(pair))?;
        let share = NOISE * settings.input_epsilon().log2();
        let of_p = transfer.sensitivity(settings, Part::Denominator)?;
        // To first order, q/p changes by (δq − δp·q/p)/p.
        let noise = response.sizes_of(|w| {
            let power = |j: usize| if j == 0 { 0.0 } else { j as f64 * w.norm().log2() };
            let at =
                |logs: &[f64]| log2_norm(logs.iter().enumerate().map(|(j, log)| log + power(j)));
            share + at(of_q).max(at(of_p) + q.log2_at(w) - p.log2_at(w))
        });
        Ok(Self { settings, q, p, response, noise })
    }

    /// log₂ of the largest gain and peak of a part that the check would let go, or that is noise.
    #[inline]
    fn dust(&self) -> [f64; 2] {
        let share = self.settings.input_epsilon().sqrt().log2();
        [
            (self.response.gain + share).max(self.noise[0]),
            (self.response.peak + share).max(self.noise[1]),
        ]
    }

    /// log₂ of the largest value of the response that may be dust.
    #[inline]
    pub(super) fn least_value(&self) -> f64 {
        self.response.peak + self.settings.input_epsilon().sqrt().log2()
    }

    /// How many of q's leading coefficients are together dust. The first terms of the response are then dust too.
    #[inline]
    pub(super) fn leading_dust(&self) -> usize {
        let len = self.q.len();
        let is_dust = |&count: &usize| {
            let leading = self.q.only(|j| j + count >= len);
            self.response.is_dust(self.settings.input_epsilon().sqrt(), |w| leading.log2_at(w))
        };
        (1..=len).take_while(is_dust).count()
    }

    /// The pole that outlasts the others, and its residue, among those that the response shows by more than dust.
    #[inline]
    fn slowest_mode(&self, poles: &[Complex64]) -> Option<[Complex64; 2]> {
        let slope = self.p.derivative();
        let [gain, peak] = self.dust();
        let modes = poles.iter().map(|&pole| [pole, self.q.over_at(&slope, pole)]);
        let shown = modes
            .filter(|[pole, residue]| residue.norm().log2() > peak.min(gain + pole.norm().log2()));
        let growth =
            |pole: Complex64| if self.settings.continuous { pole.re } else { (pole + 1.0).norm() };
        shown.max_by(|x, y| growth(x[0]).total_cmp(&growth(y[0])))
    }

    /// Whether the slowest mode seems to oscillate or to be negative. The response then changes its sign in the end, however
    /// small it has become.
    #[inline]
    pub(crate) fn seems_to_end_negative(&self) -> Result<bool> {
        let slowest = roots(self.settings, self.p)?.and_then(|poles| self.slowest_mode(&poles));
        let is_alternating = |pole: Complex64| !self.settings.continuous && pole.re < -1.0;
        Ok(slowest.is_some_and(|[pole, residue]| {
            !is_real(pole) || is_alternating(pole) || residue.re < 0.0
        }))
    }

    /// The time round which a mean of the response is negative, by more than dust.
    #[inline]
    pub(super) fn negative_time(&self) -> Result<Option<f64>> {
        let n = self.p.len() - 1;
        let Some(poles) =
            (n <= MOST_STATES).then(|| roots(self.settings, self.p)).transpose()?.flatten()
        else {
            return Ok(None);
        };
        let alpha = poles.iter().map(|pole| pole.re).fold(0.0, f64::max);
        // A negative mode that is more than dust, and outlasts the others, cannot be let go however late it shows.
        let slowest =
            self.slowest_mode(&poles).filter(|[pole, residue]| is_real(*pole) && residue.re < 0.0);
        let late = slowest.map_or(f64::INFINITY, |[pole, _]| (alpha - pole.re).recip());
        let [gain, peak] = self.dust();
        let mut moduli = log2_moduli(self.p);
        moduli.extend(log2_moduli(self.q).first());
        let octave = |log: Option<f64>| log.unwrap_or(0.0).clamp(-900.0, 900.0) as i32;
        let low = octave(moduli.iter().copied().reduce(f64::min)) - OCTAVES[0];
        for e in low..=octave(moduli.into_iter().reduce(f64::max)) + OCTAVES[1] {
            self.settings.checkpoint()?;
            let h = 1.0.ldexp(e);
            let [q, p] = [self.q, self.p].map(|x| x.shifted(alpha + h, -h));
            // By Descartes's rule, p then has no real root from α + h on.
            if !p
                .whole
                .iter()
                .enumerate()
                .all(|(j, c)| (*c < IBig::ZERO) == (j % 2 == 1) && !c.is_zero())
            {
                continue;
            }
            let (unit, means) = in_floats(&q, &p, TERMS / n);
            let is_negative = |&m: &usize| {
                // A mean is at most the peak, and at most the gain times the height of the distribution.
                let dust =
                    peak.min(gain + f64::from(e) - ((m + 1) as f64).log2() / 2.0) + MARGIN.log2();
                let is_late = (m + 1) as f64 / h > late;
                means[m] < 0.0 && (is_late || (-means[m]).log2() + unit + f64::from(e) > dust)
            };
            if let Some(m) = (0..means.len()).find(is_negative)
                && is_exactly_negative(self.settings, &q, &p, m)?
            {
                return Ok(Some((m + 1) as f64 / h));
            }
        }
        Ok(None)
    }
}

fn is_real(pole: Complex64) -> bool {
    pole.im.abs() <= f64::EPSILON * pole.re.abs()
}

/// The first terms of the series of q/p, over 2 to the power that is returned.
#[inline]
fn in_floats(q: &Univariate, p: &Univariate, count: usize) -> (f64, Vec<f64>) {
    let top = (0..q.len()).map(|j| q.log2(j)).fold(f64::MIN, f64::max);
    let rounded = |x: &Univariate, unit: f64| {
        let size = |c: &IBig| (log2(c) - log2(&x.denominator) - unit).exp2();
        Vec::from_iter(x.whole.iter().map(|c| c.sign() * size(c)))
    };
    let [above, below] = [rounded(q, top), rounded(p, p.log2(0))];
    let mut series: Vec<f64> = Vec::new();
    for m in 0..count {
        let earlier: f64 = below[1..].iter().zip(series.iter().rev()).map(|(x, y)| x * y).sum();
        series.push(above.get(m).unwrap_or(&0.0) - earlier);
    }
    (top - p.log2(0), series)
}

/// Whether term m of the series of q/p is negative, for p₀ > 0. Each term m is kept times p₀ᵐ⁺¹, which makes it an integer.
#[inline]
fn is_exactly_negative(
    settings: &Settings,
    q: &Univariate,
    p: &Univariate,
    m: usize,
) -> Result<bool> {
    let factors =
        Vec::from_iter(p.whole[1..].iter().enumerate().map(|(j, c)| c * p.whole[0].pow(j)));
    let mut latest: Vec<IBig> = Vec::new();
    for at in 0..=m {
        settings.checkpoint()?;
        let own = q.whole.get(at).map_or(IBig::ZERO, |c| c * p.whole[0].pow(at));
        latest.insert(0, own - factors.iter().zip(&latest).map(|(x, y)| x * y).sum::<IBig>());
        latest.truncate(factors.len());
    }
    Ok(latest[0] < IBig::ZERO)
}
