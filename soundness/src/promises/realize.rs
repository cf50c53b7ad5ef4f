//! Realisations. The system of a case is drawn from its seed, and has as many states as its A has rows.

use invcomp::{Caution, Matrix, Realization, Scalar};
use num_traits::{One, Signed, ToPrimitive, Zero};
use testkit::{
    Form, Fraction, Lags, Network, Plant, System, characteristic, exact_compound, fraction_minor,
    is_internally_positive,
};

use super::{Failure, Outcome, ensure, given};
use crate::case::Case;
use crate::draw::pick;

/// One case in this many has a system, since a search takes as long as a hundred compounds.
const SHARE: u64 = 8;

/// The manual's allowance for the rounding of a given entry, in units of ε.
const ROUNDINGS: f64 = 16.0;

/// The check's measure of a peak is within this factor of the response's own, for the sizes here.
const PEAK_SLACK: f64 = 8.0;

#[derive(Debug)]
struct Problem {
    kind: String,
    system: System,
    has_ports: bool,
    k: usize,
    continuous: bool,
    /// Whether it was a positive system before it was rounded, with no loss of digits that would hide that.
    is_positive: bool,
}

fn exact(x: f64) -> Fraction {
    Fraction::from_float(x).expect("a finite number")
}

fn draw<T: Scalar>(case: &Case) -> Outcome<Problem> {
    let n = case.a.nrows();
    given(!T::IS_COMPLEX && (2..=6).contains(&n) && case.seed.is_multiple_of(SHARE))?;
    let random = &mut case.random();
    let (continuous, seed) = (random.0.u8(..3) > 0, random.0.u64(..));
    let no_ports = |a: Matrix<f64>| [a, Matrix::zeros(n, 1), Matrix::zeros(1, n)];
    let mut problem = Problem {
        kind: String::new(),
        system: no_ports(case.a.map(|z| z.re)),
        has_ports: false,
        k: 1,
        continuous,
        is_positive: false,
    };
    match random.0.u8(..10) {
        0 => {
            given(n == case.a.ncols() && n <= 3)?;
            (problem.kind, problem.k) = (case.kind.clone(), case.k);
        }
        1 => {
            let plant = pick(
                random,
                &[
                    Plant::EqualRates,
                    Plant::TwoWayLoop,
                    Plant::Metzler,
                    Plant::Cycle,
                    Plant::Nilpotent,
                ],
            );
            let k = if matches!(plant, Plant::Metzler | Plant::Nilpotent) {
                1
            } else {
                random.0.usize(1..n)
            };
            let (system, continuous) =
                (no_ports(plant.hidden(n.max(3), k, seed)), plant.is_continuous());
            given(n > 2)?;
            problem = Problem {
                kind: format!("{plant:?}"),
                system,
                k,
                continuous,
                is_positive: true,
                ..problem
            };
        }
        2 => {
            let network = pick(
                random,
                &[Network::Dense, Network::Sparse, Network::Series, Network::Parallel],
            );
            let k = if network == Network::Parallel { random.0.usize(1..=n) } else { 1 };
            let system = network.hidden(n, k, continuous, seed);
            problem = Problem {
                kind: format!("{network:?}"),
                system,
                has_ports: true,
                k,
                is_positive: true,
                ..problem
            };
        }
        _ => {
            let (lags, form) = (pick(random, &Lags::ALL), pick(random, &Form::ALL));
            let most = match form {
                Form::Own => 12.0,
                Form::Companion | Form::Observer | Form::Dusty if continuous => 12.0,
                _ => 4.0,
            };
            let decades = most * random.0.f64() * f64::from(T::DIGITS) / 53.0;
            problem.system = lags.make(n, decades, continuous, form, random);
            problem.kind = format!("{lags:?}, {form:?}");
            problem.has_ports = random.0.u8(..8) > 0;
            problem.k = if lags == Lags::Parallel { random.0.usize(1..=2) } else { 1 };
            let keeps_its_digits = match form {
                Form::Own => true,
                Form::Companion | Form::Observer => continuous,
                Form::Dusty => continuous && problem.k == 1 && T::DIGITS == 53,
                Form::Hidden => continuous && decades < 1.0 && T::DIGITS == 53,
            };
            problem.is_positive =
                ![Lags::Mixed, Lags::Integrating].contains(&lags) && keeps_its_digits;
        }
    }
    problem.system = problem.system.map(|x| x.map(|x| T::of(x).widen().re));
    let is_moderate = |x: &f64| x.exponent().is_none_or(|e| e.abs() < T::MAX_EXP / 2);
    given(problem.system.iter().flat_map(Matrix::as_slice).all(is_moderate))?;
    Ok(problem)
}

/// All promises of `realize` at once, since its call is the dear part.
pub(super) fn verdict<T: Scalar>(case: &Case) -> Outcome {
    let problem = draw::<T>(case)?;
    hold::<T>(case, &problem).map_err(|failure| match failure {
        Failure::Broken(how) => Failure::Broken(format!("{how}\n  {problem:?}")),
        other => other,
    })
}

fn hold<T: Scalar>(case: &Case, problem: &Problem) -> Outcome {
    let solver = case.solver().continuous(problem.continuous);
    let [a, b, c] = problem.system.each_ref().map(|x| x.map(T::of));
    let outcome = match problem.has_ports {
        true => solver.realize_system(&a, &b, &c, problem.k),
        false => solver.realize(&a, problem.k),
    };
    let widened = |x: &Matrix<T>| x.map(|x| x.widen().re);
    match outcome? {
        Realization::Found { matrix, transform, b, c, cautions, .. } => {
            let port = |x: Option<Matrix<T>>, at: usize| {
                x.as_ref().map_or(problem.system[at].map(|_| 0.0), widened)
            };
            let found = [widened(&matrix), port(b, 1), port(c, 2)];
            signs(problem, &found)?;
            similarity(&problem.system[0], &found[0], &widened(&transform), T::EPSILON)?;
            poles(problem, &found[0], T::EPSILON)?;
            if problem.has_ports {
                response(problem, &found, &cautions, T::EPSILON)?;
                mass(problem, &found[0], &widened(&transform))?;
            }
            Ok(())
        }
        Realization::Impossible { message, .. } => ensure(!problem.is_positive, || message),
        _ => Ok(()),
    }
}

fn signs(problem: &Problem, found: &System) -> Outcome {
    let &Problem { k, continuous, .. } = problem;
    let holds = if problem.has_ports {
        is_internally_positive(found, k, continuous)
    } else if continuous {
        let m = testkit::ExactLogNorm::new(&testkit::complex_fractions(&found[0]), k);
        let len = m.compound().nrows();
        m.compound()
            .as_slice()
            .iter()
            .enumerate()
            .all(|(at, x)| at % (len + 1) == 0 || !x.re.is_negative())
    } else {
        let m = exact_compound(&found[0], k);
        m.as_slice().iter().all(|&x| x >= 0.0) || m.as_slice().iter().all(|&x| x <= 0.0)
    };
    ensure(holds, || format!("a sign is wrong in {found:?}"))
}

fn similarity(a: &Matrix<f64>, n: &Matrix<f64>, p: &Matrix<f64>, epsilon: f64) -> Outcome {
    let all = Vec::from_iter(0..a.nrows());
    let [a, n, p] = [a, n, p].map(|x| x.map(exact));
    let miss = Matrix::from_fn(all.len(), all.len(), |i, j| {
        all.iter().map(|&l| &a[(i, l)] * &p[(l, j)] - &p[(i, l)] * &n[(l, j)]).sum::<Fraction>()
    });
    let squares = |x: &Matrix<Fraction>| x.as_slice().iter().map(|x| x * x).sum::<Fraction>();
    let is_small =
        squares(&miss) <= exact(1.0001 * epsilon.powf(4.0 / 3.0)) * squares(&a) * squares(&p);
    ensure(is_small && !fraction_minor(&p, &all, &all).is_zero(), || "P is no similarity".into())
}

/// The coefficients of det(λ − X + shift), with the leading one first.
fn shifted_polynomial(x: &Matrix<Fraction>, shift: bool) -> Vec<Fraction> {
    let one = Fraction::one();
    characteristic(&Matrix::from_fn(x.nrows(), x.ncols(), |i, j| {
        if shift && i == j { &x[(i, j)] - &one } else { x[(i, j)].clone() }
    }))
}

/// Σ|x·∂f/∂x| over the entries x. Each f here is affine in each entry, so the term is what setting x to 0 changes.
fn sensitivity(
    system: &[Matrix<Fraction>],
    f: impl Fn(&[Matrix<Fraction>]) -> Vec<Fraction>,
) -> Vec<Fraction> {
    let own = f(system);
    let mut sums = vec![Fraction::zero(); own.len()];
    for (which, matrix) in system.iter().enumerate() {
        for at in (0..matrix.as_slice().len()).filter(|&at| !matrix.as_slice()[at].is_zero()) {
            let mut other = system.to_vec();
            other[which].as_mut_slice()[at] = Fraction::zero();
            sums.iter_mut()
                .zip(f(&other))
                .zip(&own)
                .for_each(|((sum, x), y)| *sum += (x - y).abs());
        }
    }
    sums
}

fn log2(x: &Fraction) -> f64 {
    let e = x.numer().bits() as i32 - x.denom().bits() as i32;
    (x.abs() / exact(2.0).pow(e)).to_f64().map_or(f64::NAN, |x| x.log2() + f64::from(e))
}

/// log₂ of the size that the other coefficients give to one that is 0: the highest chord over it, or after the last the
/// steepest chord that ends there.
fn from_neighbours(p: &[Fraction], at: usize) -> f64 {
    let known = Vec::from_iter((0..p.len()).filter(|&j| !p[j].is_zero()));
    let line = |i: usize, j: usize| {
        log2(&p[i]) + (log2(&p[j]) - log2(&p[i])) * (at - i) as f64 / (j - i) as f64
    };
    match known.partition_point(|&j| j < at) {
        1 if known.len() == 1 => f64::NEG_INFINITY,
        all if all == known.len() => {
            known[..all - 1].iter().map(|&i| line(i, known[all - 1])).fold(f64::INFINITY, f64::min)
        }
        before => {
            let chords =
                known[..before].iter().flat_map(|&i| known[before..].iter().map(move |&j| (i, j)));
            chords.map(|(i, j)| line(i, j)).fold(f64::NEG_INFINITY, f64::max)
        }
    }
}

fn poles(problem: &Problem, n: &Matrix<f64>, epsilon: f64) -> Outcome {
    let [a, n] = [&problem.system[0], n].map(|x| x.map(exact));
    for shift in [false, true].into_iter().take(if problem.continuous { 1 } else { 2 }) {
        let [own, found] = [&a, &n].map(|x| shifted_polynomial(x, shift));
        let change = |j: usize| (&own[j] - &found[j]).abs();
        let moved = Vec::from_iter(
            (0..own.len()).filter(|&j| change(j) > exact(1.0001 * epsilon.sqrt()) * own[j].abs()),
        );
        if !moved.is_empty() {
            let sums = sensitivity(std::slice::from_ref(&a), |x| shifted_polynomial(&x[0], shift));
            let is_explained = |&j: &usize| {
                change(j) <= exact(1.0001 * ROUNDINGS * epsilon) * &sums[j]
                    || own[j].is_zero()
                        && log2(&change(j))
                            <= from_neighbours(&own, j) + epsilon.log2() * 2.0 / 3.0 + 0.01
            };
            ensure(moved.iter().all(is_explained), || {
                format!("one of the coefficients {moved:?} has moved")
            })?;
        }
    }
    Ok(())
}

/// The numerator and the denominator of the transfer function, in s or in z − 1.
fn transfer(system: &[Matrix<Fraction>], shift: bool) -> [Vec<Fraction>; 2] {
    let [a, b, c] = system else { unreachable!("a system has three parts") };
    let closed = Matrix::from_fn(a.nrows(), a.nrows(), |i, j| &a[(i, j)] - &b[(i, 0)] * &c[(0, j)]);
    let p = shifted_polynomial(a, shift);
    [shifted_polynomial(&closed, shift).into_iter().zip(&p).map(|(x, y)| x - y).collect(), p]
}

/// On the positive axis, where the check does not look. There G(w) is at most the gain of a stable positive system, and
/// w·G(w) is a mean of its pulse response.
fn response(problem: &Problem, found: &System, cautions: &[Caution], epsilon: f64) -> Outcome {
    let exactly = [&problem.system, found].map(|system| system.each_ref().map(|x| x.map(exact)));
    let [own, found] = exactly.each_ref().map(|system| transfer(system, !problem.continuous));
    let has_no_unstable_pole = |p: &[Fraction]| {
        p[..p.len() - 1].iter().all(Signed::is_positive) && !p[p.len() - 1].is_negative()
    };
    if !cautions.is_empty() || !has_no_unstable_pole(&own[1]) || !has_no_unstable_pole(&found[1]) {
        return Ok(());
    }
    let at = |p: &[Fraction], w: f64| {
        let term = |(j, x): (usize, &Fraction)| x.to_f64().unwrap_or(f64::NAN) * w.powi(j as i32);
        p.iter().rev().enumerate().map(term).sum::<f64>()
    };
    let value = |[q, p]: &[Vec<Fraction>; 2], w: f64| at(q, w) / at(p, w);
    let points =
        (-120..70).step_by(2).map(|e| 1.0.ldexp(e)).filter(|&w| problem.continuous || w <= 1.0);
    let gain = points.clone().map(|w| value(&own, w).abs()).fold(0.0, f64::max);
    let peak = points.clone().map(|w| w * value(&own, w).abs()).fold(0.0, f64::max);
    points.into_iter().try_for_each(|w| {
        let change = (value(&own, w) - value(&found, w)).abs();
        ensure(change <= PEAK_SLACK * epsilon.sqrt() * gain.min(peak / w), || {
            format!("the response has moved by {change:e} at {w:e}, with no caution: {found:?}")
        })
    })
}

fn mass(problem: &Problem, n: &Matrix<f64>, p: &Matrix<f64>) -> Outcome {
    let is_relabelled = p.as_slice().iter().all(|x| [0.0, 1.0].contains(&x.abs()));
    let n = n.map(exact);
    let is_stable = shifted_polynomial(&n, !problem.continuous).iter().all(Signed::is_positive);
    let most = exact(f64::from(!problem.continuous));
    let conserves = (0..n.ncols()).all(|j| n.col(j).iter().sum::<Fraction>() <= most);
    ensure(problem.k > 1 || is_relabelled || !is_stable || conserves, || {
        "a column makes mass".into()
    })
}
