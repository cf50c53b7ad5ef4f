//! Inversion. A method only proposes: [`candidate`] scales, and [`verdict`] verifies and judges.

mod adjugate;
pub(crate) mod candidate;
mod dual;
pub mod family;
pub(crate) mod pivot;
pub(crate) mod problem;
mod report;
mod sample;
mod svd;
mod verdict;

use std::cell::RefCell;

pub use candidate::roots_of_unity;
use invcomp_traits::{MatRef, Scalar, linalg};
use problem::{Anchor, Entries, Shape, Stored};
pub use report::{Preimage, Reason, Rejection, Report};
pub use svd::singular_values_from_products;
use verdict::{Judge, Outcome};

use crate::error::{Error, Result, require};
use crate::forward::Scaled;
use crate::{Context, Method, Order, Verify, index, scan};

type Answer<T> = Result<(Preimage<T>, Report)>;

/// All A with C_k(A) = M.
pub fn invert<T: Scalar>(context: Context<'_, T>, m: MatRef<'_, T>, k: usize) -> Answer<T> {
    let (settings, shape) = (context.settings, Shape::of(m, k)?);
    let (method, tolerance) = (choose_method(context, shape)?, settings.tolerance::<T>()?);
    let stored = Stored::new(m, shape, settings.order)?;
    let entries = |rows: &[usize], cols: &[usize]| stored.get(rows, cols);
    if settings.verify == Verify::Sampled && method == Method::Pivot && k > 1 {
        // A failure may only mean that the search missed the large entries, so it is not final.
        match sample::start(&entries, shape, settings.seed)
            .and_then(|start| from_start(context, &entries, shape, start))
        {
            Err(Error::NoNonzeroEntry { .. } | Error::NotCompound(_) | Error::Inconclusive(_)) => {}
            answer => return answer,
        }
    }
    let largest = scan::largest(settings, m)?;
    if largest.size == 0.0 && matches!(method, Method::Adjugate | Method::Dual) {
        return Err(singular(method));
    } else if largest.size == 0.0 || k == 1 {
        return trivial(context, method, shape, (largest.size > 0.0).then_some(m));
    }

    // Runs the method on M read in the given order, and hands the outcome to `then`.
    let attempt = |stored: &Stored<'_, T>,
                   then: &dyn Fn(&Judge<'_, T>, Outcome<T>, bool) -> Answer<T>| {
        let entries = |rows: &[usize], cols: &[usize]| stored.get(rows, cols);
        let (anchor, scaled) =
            (stored.anchor(largest.row, largest.col), Scaled::new(stored.view, largest.size));
        let proposal = match method {
            Method::Auto | Method::Pivot => pivot::propose(&entries, shape, &anchor)?,
            Method::Svd => svd::propose(context, scaled, shape)?.0,
            Method::Adjugate => adjugate::propose(context, scaled)?,
            Method::Dual => dual::propose(context, scaled, shape)?,
        };
        let whole = (settings.verify == Verify::Full).then_some(scaled);
        let judge = Judge { context, method, shape, tolerance, anchor, entries: &entries, whole };
        let decisive = proposal.decisive;
        then(&judge, judge.weigh(proposal)?, decisive)
    };
    attempt(&stored, &|judge, outcome, decisive| {
        let Outcome::Miss(trials) = outcome else { return judge.conclude(outcome, decisive) };
        let answer = judge.conclude(judge.refine(trials)?, decisive);
        let (other, far_off) =
            (settings.order.other(), |no: &&Rejection| no.reason != Reason::ComplexOnly);
        match answer.as_ref().err().and_then(Error::rejection).filter(far_off) {
            Some(no) if orders_differ(shape) => {
                match attempt(&Stored::new(m, shape, other)?, &|judge, outcome, decisive| {
                    judge.conclude(outcome, decisive)
                }) {
                    Ok(_) => Err(judge.reject(
                        Reason::OtherOrder(other),
                        no.residual,
                        matches!(answer, Err(Error::NotCompound(_))),
                    )),
                    Err(_) => answer,
                }
            }
            _ => answer,
        }
    })
}

/// All n×m matrices A with det A[I, J] = `entry(I, J)`, from O(nm) calls.
pub fn invert_fn<T: Scalar>(
    context: Context<'_, T>,
    (n, m): (usize, usize),
    k: usize,
    start: Option<(&[usize], &[usize])>,
    entry: &mut dyn FnMut(&[usize], &[usize]) -> T,
) -> Answer<T> {
    let shape = Shape { n, m, k };
    require((1..=n.min(m)).contains(&k), || {
        format!("k must be from 1 to min(n, m) = {}, not {k}", n.min(m))
    })?;
    let method = choose_method(context, shape)?;
    if method != Method::Pivot {
        return Err(Error::NotApplicable {
            method,
            why: "it needs all of M, and only the pivot method reads single entries",
        });
    }
    let entry = RefCell::new(entry);
    let entries = |rows: &[usize], cols: &[usize]| match entry.borrow_mut()(rows, cols) {
        value if value.size().is_finite() => Ok(value),
        _ => Err(Error::NonFiniteMinor { rows: rows.to_vec(), cols: cols.to_vec() }),
    };
    if k == 1 {
        let mut a = invcomp_traits::Matrix::try_zeros(n, m)?;
        for (i, j) in (0..n).flat_map(|i| (0..m).map(move |j| (i, j))) {
            a[(i, j)] = entries(&[i], &[j])?;
        }
        return invert(context, a.view(), 1);
    }
    let start = match start {
        None => sample::start(&entries, shape, context.settings.seed)?,
        Some((rows, cols)) => {
            require(index::is_subset(rows, n, k) && index::is_subset(cols, m, k), || {
                format!(
                    "the start must be {k} increasing rows below {n} and {k} increasing columns below {m}"
                )
            })?;
            let value = entries(rows, cols)?;
            require(!value.is_zero(), || {
                format!("the starting entry at {rows:?} and {cols:?} is zero")
            })?;
            Anchor { rows: rows.to_vec(), cols: cols.to_vec(), value }
        }
    };
    // Index sets are given as such, so there is no order to undo.
    let settings = &crate::Settings { order: Order::Lex, ..context.settings.clone() };
    from_start(Context { settings, ..context }, &entries, shape, start)
}

/// The pivot method with a local search and a sampled check.
fn from_start<T: Scalar>(
    context: Context<'_, T>,
    entries: &Entries<'_, T>,
    shape: Shape,
    start: Anchor<T>,
) -> Answer<T> {
    let tolerance = context.settings.tolerance::<T>()?;
    let (anchor, proposal) = pivot::search(entries, shape, start)?;
    let judge =
        Judge { context, method: Method::Pivot, shape, tolerance, anchor, entries, whole: None };
    judge.conclude(judge.weigh(proposal)?, true)
}

/// Resolves [`Method::Auto`], and refuses what the shape or the size limit rules out.
fn choose_method<T: Scalar>(context: Context<'_, T>, Shape { n, m, k }: Shape) -> Result<Method> {
    let method = context.settings.method;
    context.settings.result_shape::<T>((n, 1), (m, 1))?;
    match method {
        Method::Auto | Method::Pivot => Ok(Method::Pivot),
        Method::Adjugate if n != m || k + 1 != n => {
            Err(Error::NotApplicable { method, why: "it needs a square M and k = n − 1" })
        }
        Method::Dual if n != m || k == n => {
            Err(Error::NotApplicable { method, why: "it needs a square M and k < n" })
        }
        // These work on a copy of M.
        _ => context.settings.result_shape::<T>((n, k), (m, k)).map(|_| method),
    }
}

fn singular(method: Method) -> Error {
    Error::NotApplicable {
        method,
        why: "it needs an invertible M, and this one is singular to working precision",
    }
}

/// Lexicographic and colexicographic order agree for k = 1 and k ≥ n − 1.
fn orders_differ(Shape { n, m, k }: Shape) -> bool {
    k > 1 && n.max(m) > k + 1
}

/// The answer for k = 1, where A is M, and for M = 0, given as `None`.
fn trivial<T: Scalar>(
    context: Context<'_, T>,
    method: Method,
    Shape { n, m, k }: Shape,
    a: Option<MatRef<'_, T>>,
) -> Answer<T> {
    let sigma =
        a.map_or(Ok(vec![0.0; n.min(m)]), |a| linalg::singular_values(context.backend, a))?;
    let report = Report {
        n,
        m,
        k,
        rank: verdict::rank(&sigma, n.max(m), T::EPSILON * sigma[0]),
        residual: 0.0,
        condition: 1.0,
        error_estimate: if a.is_some() { 10.0 * T::EPSILON } else { 0.0 },
        singular_values: sigma,
        method,
        backend: context.backend.name(),
        verify: Verify::Full,
        refined: false,
    };
    Ok((a.map_or(Preimage::Zero, |a| Preimage::Unique(a.to_matrix())), report))
}
