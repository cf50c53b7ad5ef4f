//! Proofs that no coordinates make A k-positive.
//!
//! t_p = tr C_k(Aᵖ) is the same in all coordinates. If s·C_k(N) ≥ 0 for a sign s, then so are its
//! powers, and with their traces τ_p = sᵖ·t_p,
//!
//! ```text
//! τ_p ≥ 0,    τ_pᵠ ≤ C(n,k)^(q−1)·τ_pq    (Johnson, Loewy and London).
//! ```
//!
//! The t_p are computed exactly, from A's characteristic polynomial by Newton's identities.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use invcomp_traits::{Integer, Matrix, Scalar};

use crate::arithmetic::operators;
use crate::exact::{characteristic, dyadic};
use crate::index::{binomial, signed};

/// The characteristic polynomial takes n⁴ products. No proof is tried for a larger n.
const LARGEST: usize = 48;

/// The highest p, unless t_p would have more bits than the second number.
const POWERS: usize = 120;
const BITS: usize = 40_000;

/// A failed inequality counts only if it fails by much the same in this many copies of A, whose entries
/// differ by this many ε of the largest. Otherwise rounding may have made a good matrix fail it.
const COPIES: u64 = 2;
const WOBBLE: f64 = 8.0;

#[derive(Clone, Copy, PartialEq)]
struct Inequality {
    /// Whether s = −1.
    negated: bool,
    p: usize,
    /// 1 stands for τ_p ≥ 0.
    q: usize,
}

/// The traces of 2⁻ᵉ·A, a matrix of integers.
struct Traces {
    k: usize,
    count: IBig,
    e: i32,
    /// The coefficients of the characteristic polynomial.
    elementary: Vec<IBig>,
    /// tr A⁰ (unused), tr A, tr A², …, as far as they have been needed.
    power_sums: Vec<IBig>,
    /// t₀ (unused), t₁, t₂, …, likewise.
    t: Vec<IBig>,
}

impl Traces {
    fn new(a: &Matrix<f64>, k: usize, e: i32) -> Self {
        let whole = a.map(|x| Integer(dyadic::to_integer(x, e)));
        let elementary =
            characteristic::coefficients(operators(), &whole).into_iter().map(|c| c.0).collect();
        let count = binomial(a.nrows(), k).expect("n is small").into();
        Self { k, count, e, elementary, power_sums: vec![IBig::ZERO], t: vec![IBig::ZERO] }
    }

    /// t_p, as the k-th elementary symmetric polynomial of the p-th powers of the eigenvalues.
    fn t(&mut self, p: usize) -> &IBig {
        for j in self.power_sums.len()..=p * self.k {
            let term = |(i, e): (usize, &IBig)| {
                signed(if i == j { e * j } else { e * &self.power_sums[j - i] }, i % 2 == 0)
            };
            let next = self.elementary.iter().enumerate().take(j + 1).skip(1).map(term).sum();
            self.power_sums.push(next);
        }
        for p in self.t.len()..=p {
            let mut e = vec![IBig::ONE];
            for j in 1..=self.k {
                let term =
                    |i: usize| signed(&e[j - i] * &self.power_sums[i * p], i.is_multiple_of(2));
                e.push((1..=j).map(term).sum::<IBig>() / j);
            }
            self.t.extend(e.pop());
        }
        &self.t[p]
    }

    /// It is negative if the inequality fails.
    fn slack(&mut self, Inequality { negated, p, q }: Inequality) -> IBig {
        let mut tau = |p: usize| signed(self.t(p).clone(), negated && p % 2 == 1);
        let (low, high) = (tau(p), tau(p * q));
        if q == 1 { low } else { self.count.pow(q - 1) * high - low.pow(q) }
    }

    /// t_p of A itself, for people to read.
    fn shown(&mut self, p: usize) -> String {
        let bits = f64::from(self.e) * (p * self.k) as f64;
        let t = self.t(p);
        if t.is_zero() {
            return "0".into();
        }
        let length = t.unsigned_abs().bit_len();
        let mantissa =
            RBig::from_parts(t.clone(), (IBig::ONE << length).unsigned_abs()).to_f64_fast();
        let log = mantissa.abs().log10() + (bits + length as f64) * 2f64.log10();
        match log.floor() {
            power @ -3.0..6.0 => format!(
                "{:.*}",
                (3.0 - power).max(0.0) as usize,
                10f64.powf(log).copysign(mantissa)
            ),
            power => format!("{:.3}e{power}", 10f64.powf(log - power).copysign(mantissa)),
        }
    }

    fn explain(&mut self, Inequality { negated, p, q }: Inequality) -> String {
        let (k, low, high) = (self.k, self.shown(p), self.shown(p * q));
        let (class, wrong) = if negated && p % 2 == 1 {
            ("nonpositive", "positive")
        } else {
            ("nonnegative", "negative")
        };
        match q {
            1 if p == 1 => format!("t(1) = {low} is {wrong}, so C_{k}(N) is not {class}"),
            1 if p % 2 == 1 => format!(
                "t({p}) = {low} is {wrong}, so C_{k}(N)^{p} is not {class}, and neither is C_{k}(N)"
            ),
            1 => format!(
                "t({p}) = {low} is negative, while an even power of a matrix of one sign is nonnegative"
            ),
            _ => format!(
                "t({p}) = {low} and t({pq}) = {high} break the inequality |t({p})|^{q} ≤ {count}^{r}·|t({pq})| of Johnson, \
                 Loewy and London, which holds for a {count}×{count} matrix of one sign",
                pq = p * q,
                count = self.count,
                r = q - 1,
            ),
        }
    }
}

/// A proof in words, if one is found. `epsilon` is that of the floats that A was given in.
pub(super) fn proof(a: &Matrix<f64>, k: usize, epsilon: f64) -> Option<String> {
    if a.nrows() > LARGEST {
        return None;
    }
    let top = a.view().max_size().exponent()?;
    let wobbled = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Towards zero if need be, so that nothing overflows.
        let mut shift = |x: f64| {
            let by = (WOBBLE * epsilon * (2.0 * rng.f64() - 1.0)) as f32;
            Some(x + f64::from(by).ldexp(top)).filter(|x| x.is_finite()).unwrap_or(x)
        };
        Matrix::from_fn(a.nrows(), a.ncols(), |i, j| shift(a[(i, j)]))
    };
    let copies: Vec<Matrix<f64>> = (0..COPIES).map(wobbled).collect();
    let last_bit = |a: &Matrix<f64>| a.as_slice().iter().filter_map(|&x| dyadic::last_bit(x)).min();
    let e = copies.iter().chain([a]).filter_map(last_bit).min()?;
    let powers = (BITS / (k * (top - e + 1) as usize)).clamp(2, POWERS);

    let mut traces = Traces::new(a, k, e);
    let mut nearby: Vec<Traces> = Vec::new();
    let mut fails = |inequality: &Inequality| {
        let slack = traces.slack(*inequality);
        if slack >= IBig::ZERO {
            return false;
        }
        if nearby.is_empty() {
            nearby.extend(copies.iter().map(|copy| Traces::new(copy, k, e)));
        }
        nearby.iter_mut().all(|copy| {
            (copy.slack(*inequality) - &slack).unsigned_abs() << 4 < (&slack).unsigned_abs()
        })
    };
    // By the highest power that they need, and there τ ≥ 0 first.
    let inequalities = |negated| {
        let with_highest = move |high: usize| {
            let divisors = (1..=high).filter(move |&q| high.is_multiple_of(q));
            divisors.map(move |q| Inequality { negated, p: high / q, q })
        };
        (1..=powers).flat_map(with_highest)
    };
    let plus = inequalities(false).find(&mut fails)?;
    let is_for_both = |inequality: Inequality| inequality.q > 1 || inequality.p.is_multiple_of(2);
    let minus = if is_for_both(plus) { plus } else { inequalities(true).find(&mut fails)? };
    let reasons = match is_for_both(minus) {
        true => traces.explain(minus),
        false => format!("{}; and {}", traces.explain(plus), traces.explain(minus)),
    };
    Some(format!(
        "t(p) = tr C_{k}(A^p) is the same for every N that is similar to A. Here {reasons}"
    ))
}
