//! One M, inverted by each method on each backend.

use std::sync::Arc;
use std::time::{Duration, Instant};

use invcomp_traits::{LinalgBackend, MatRef, Scalar};

use crate::call::fields::record;
use crate::call::{Context, Error, Method, Rejection, Result, Settings, require};
use crate::index::Shape;
use crate::inverse::{self, Preimage, Report, family, roots_of_unity};

/// The paper's methods factorise M, and that cannot be interrupted. With this many multiplications, rows × columns × the
/// lesser of those, it takes the backends 3 to 15 seconds.
const LARGEST_FACTORISATION: f64 = 5e9;

/// After this, one of the paper's methods is given up.
const TIME_LIMIT: Duration = Duration::from_secs(20);

/// A quick inversion is repeated for this long, so that cold caches and noise do not decide.
const REPEATED_FOR: Duration = Duration::from_millis(50);

record! {
    /// How one method did on one backend.
    #[derive(Clone, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct Comparison {
        /// The name of the backend.
        pub backend: &'static str,
        /// The method; never [`Method::Auto`].
        pub method: Method,
        /// `"unique"`, `"family"`, `"zero"`, `"not_compound"` or `"inconclusive"`. Or else `"skipped"`, if the method does
        /// not apply or would take too long, or `"failed"`, if the backend did.
        pub verdict: &'static str,
        /// The time of one inversion with its check: the least, if it is quick enough to repeat.
        pub seconds: Option<f64>,
        /// ‖C_k(Â) − M‖/‖M‖, also for the best candidate of a "no".
        pub residual: Option<f64>,
        /// ‖Â − Â₁‖/‖Â₁‖, for the nearest Â₁ among the solutions of the first row that has any.
        pub difference: Option<f64>,
        /// Why there is no solution in this row, in words.
        pub reason: Option<String>,
    }
}

/// A row for each method and backend. What would fail in all of them, such as a NaN in M, is an error.
pub fn compare<T: Scalar>(
    settings: &Settings,
    m: MatRef<'_, T>,
    k: usize,
    backends: &[&dyn LinalgBackend<T>],
) -> Result<Vec<Comparison>> {
    settings.refuse_exact("compare")?;
    require(!backends.is_empty(), || "there is no backend to compare".into())?;
    let shape = Shape::of(m.shape(), k)?;
    let work =
        shape.entries() * m.nrows().min(m.ncols()) as f64 * if T::IS_COMPLEX { 4.0 } else { 1.0 };
    let methods = [Method::Pivot, Method::Svd, Method::Adjugate, Method::Dual];
    let mut first = None;
    let mut rows = Vec::new();
    for method in methods {
        let settings = &Settings { method, ..settings.clone() };
        let mut too_slow = (method != Method::Pivot && work > LARGEST_FACTORISATION).then(|| {
            format!("it factorises all of M, {}×{}, which may take minutes", m.nrows(), m.ncols())
        });
        for &backend in backends {
            let context = Context { settings, backend };
            let row = Comparison {
                backend: backend.name(),
                method,
                verdict: "skipped",
                seconds: None,
                residual: None,
                difference: None,
                reason: too_slow.clone(),
            };
            let mut seconds = None;
            let outcome = match inverse::choose_method(context, shape) {
                Ok(_) if too_slow.is_some() => Err(Error::Cancelled),
                Ok(_) => timed(context, m, k, seconds.insert(f64::INFINITY)),
                Err(error) => Err(error),
            };
            settings.checkpoint()?;
            rows.push(match outcome {
                Ok((found, report)) => Comparison {
                    verdict: found.verdict(),
                    seconds,
                    residual: Some(report.residual),
                    difference: difference(first.get_or_insert_with(|| found.clone()), &found, k),
                    ..row
                },
                Err(Error::NotCompound(no)) => refusal(row, "not_compound", seconds, &no),
                Err(Error::Inconclusive(no)) => refusal(row, "inconclusive", seconds, &no),
                Err(Error::NotApplicable { why, .. }) => {
                    Comparison { reason: Some(why.into()), ..row }
                }
                Err(error @ Error::Backend(_)) => {
                    Comparison { verdict: "failed", reason: Some(error.to_string()), ..row }
                }
                Err(error) if method == Method::Pivot => return Err(error),
                Err(Error::Cancelled) => {
                    let given_up = || {
                        format!(
                            "it was given up on {} after {} s",
                            row.backend,
                            TIME_LIMIT.as_secs()
                        )
                    };
                    Comparison {
                        reason: Some(too_slow.get_or_insert_with(given_up).clone()),
                        ..row
                    }
                }
                Err(error) => Comparison { reason: Some(error.to_string()), ..row },
            });
        }
    }
    Ok(rows)
}

fn refusal(
    row: Comparison,
    verdict: &'static str,
    seconds: Option<f64>,
    no: &Rejection,
) -> Comparison {
    Comparison {
        verdict,
        seconds,
        residual: Some(no.residual).filter(|x| x.is_finite()),
        reason: Some(no.to_string()),
        ..row
    }
}

/// Inverts M, and lowers `seconds` to the least time that this took.
fn timed<T: Scalar>(
    Context { settings, backend }: Context<'_, T>,
    m: MatRef<'_, T>,
    k: usize,
    seconds: &mut f64,
) -> Result<(Preimage<T>, Report)> {
    let begun = Instant::now();
    let mut limited = settings.clone();
    if settings.method != Method::Pivot {
        let callers = settings.clone();
        limited.cancelled =
            Some(Arc::new(move || begun.elapsed() > TIME_LIMIT || callers.checkpoint().is_err()));
    }
    loop {
        let started = Instant::now();
        // What is repeated is quick, and so is spared the looks at the clock.
        let settings = if seconds.is_finite() { settings } else { &limited };
        let outcome = inverse::invert(Context { settings, backend }, m, k);
        *seconds = seconds.min(started.elapsed().as_secs_f64());
        if begun.elapsed() > REPEATED_FOR
            || outcome.as_ref().is_err_and(|error| error.rejection().is_none())
        {
            return outcome;
        }
    }
}

/// `None` if the two have different verdicts.
fn difference<T: Scalar>(first: &Preimage<T>, other: &Preimage<T>, k: usize) -> Option<f64> {
    match (first, other) {
        (Preimage::Unique(first), Preimage::Unique(other)) => roots_of_unity::<T>(k)
            .map(|root| (&first.map(|x| x * root) - other).norm() / first.norm())
            .reduce(f64::min),
        (Preimage::Family(u, v), Preimage::Family(left, right)) if (u, v) != (left, right) => {
            family::misfit(u.view(), v.view(), (left * &right.transpose()).view())
        }
        _ => (first.verdict() == other.verdict()).then_some(0.0),
    }
}
