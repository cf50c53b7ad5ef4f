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
use invcomp_traits::{MatRef, Matrix, Scalar, linalg};
use problem::{Anchor, Entries, Stored};
pub use report::{Preimage, Report};
pub use svd::singular_values_from_products;
use verdict::Judge;

use crate::choices::{Method, Order, Verify};
use crate::error::{Error, Result, require};
use crate::forward::Scaled;
use crate::index::{self, Shape};
use crate::rejection::Reason;
use crate::scan::{self, Largest};
use crate::settings::{Context, Settings};

type Answer<T> = Result<(Preimage<T>, Report)>;

/// From this many entries on, a pass over M to find the largest costs more than a local search.
const WORTH_A_SEARCH: usize = 1 << 18;

/// All A with C_k(A) = M.
pub fn invert<T: Scalar>(context: Context<'_, T>, m: MatRef<'_, T>, k: usize) -> Answer<T> {
    let (settings, shape) = (context.settings, Shape::of(m, k)?);
    let method = choose_method(context, shape)?;
    let stored = Stored::new(m, shape, settings.order)?;
    if method == Method::Pivot
        && k > 1
        && let Some(answer) = without_scanning(context, &stored)?
    {
        return Ok(answer);
    }
    let largest = scan::largest(settings, m)?;
    if largest.size == 0.0 && matches!(method, Method::Adjugate | Method::Dual) {
        return Err(singular(method));
    } else if largest.size == 0.0 || k == 1 {
        return trivial(context, method, shape, (largest.size > 0.0).then_some(m));
    }

    let mut answer = from_largest(context, method, &stored, largest, true);
    if let Err(Error::NotCompound(no) | Error::Inconclusive(no)) = &mut answer
        && no.reason != Reason::ComplexOnly
        && orders_differ(shape)
        && from_largest(
            context,
            method,
            &Stored::new(m, shape, settings.order.other())?,
            largest,
            false,
        )
        .is_ok()
    {
        no.reason = Reason::OtherOrder(settings.order.other());
    }
    answer
}

/// The pivot method from a local search. `None` if that is not worth trying or not clearly a
/// success: the search may have missed the large entries, so its "no" would not be final.
fn without_scanning<T: Scalar>(
    context: Context<'_, T>,
    stored: &Stored<'_, T>,
) -> Result<Option<(Preimage<T>, Report)>> {
    let (shape, whole) =
        (stored.shape, (context.settings.verify == Verify::Full).then_some(stored.view));
    if whole.is_some_and(|m| m.nrows().saturating_mul(m.ncols()) < WORTH_A_SEARCH) {
        return Ok(None);
    }
    let entries = |rows: &[usize], cols: &[usize]| stored.get(rows, cols);
    match sample::start(&entries, shape, context.settings.seed)
        .and_then(|start| from_start(context, &entries, whole, shape, start))
    {
        // Above rounding level, the largest entry would give the better answer.
        Ok(answer) => {
            Ok((whole.is_none() || answer.1.residual <= T::EPSILON.powf(0.7)).then_some(answer))
        }
        Err(Error::NoNonzeroEntry { .. } | Error::NotCompound(_) | Error::Inconclusive(_)) => {
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// Any method on a finite M, anchored at its largest entry. A near miss is refined if `persist`.
fn from_largest<T: Scalar>(
    context: Context<'_, T>,
    method: Method,
    stored: &Stored<'_, T>,
    largest: Largest,
    persist: bool,
) -> Answer<T> {
    let (shape, tolerance) = (stored.shape, context.settings.tolerance::<T>()?);
    let entries = &|rows: &[usize], cols: &[usize]| stored.get(rows, cols);
    let (anchor, scaled) =
        (stored.anchor(largest.row, largest.col), Scaled::new(stored.view, largest.size));
    let proposal = match method {
        Method::Auto | Method::Pivot => pivot::propose(entries, shape, &anchor)?,
        Method::Svd => svd::propose(context, scaled, shape)?.0,
        Method::Adjugate => adjugate::propose(context, scaled)?,
        Method::Dual => dual::propose(context, scaled, shape)?,
    };
    let whole = (context.settings.verify == Verify::Full).then_some(scaled);
    Judge { context, method, shape, tolerance, anchor, entries, whole }.judge(proposal, persist)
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
        let mut a = Matrix::try_zeros(n, m)?;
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
    let settings = &Settings { order: Order::Lex, ..context.settings.clone() };
    from_start(Context { settings, ..context }, &entries, None, shape, start)
}

/// The pivot method with a local search. The check is a sampled one unless `whole` is given.
fn from_start<T: Scalar>(
    context: Context<'_, T>,
    entries: &Entries<'_, T>,
    whole: Option<MatRef<'_, T>>,
    shape: Shape,
    start: Anchor<T>,
) -> Answer<T> {
    let tolerance = context.settings.tolerance::<T>()?;
    let (anchor, proposal) = pivot::search(entries, shape, start)?;
    let whole = whole.map(|m| Scaled::new(m, anchor.value.size()));
    Judge { context, method: Method::Pivot, shape, tolerance, anchor, entries, whole }
        .judge(proposal, false)
}

/// Resolves [`Method::Auto`], and refuses a bad tolerance and what the shape or the size limit rules out.
fn choose_method<T: Scalar>(context: Context<'_, T>, Shape { n, m, k }: Shape) -> Result<Method> {
    let method = context.settings.method;
    context.settings.tolerance::<T>()?;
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
