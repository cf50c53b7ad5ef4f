//! Inversion. A method only proposes: [`candidate`] scales, [`evidence`] verifies, and [`verdict`]
//! judges. This file checks the arguments, and settles the trivial cases.

mod adjugate;
pub(crate) mod candidate;
pub mod cautions;
mod dual;
mod evidence;
pub mod exact;
pub mod family;
mod finding;
pub(crate) mod pivot;
pub(crate) mod problem;
mod report;
mod rescaled;
mod sample;
mod solve;
mod svd;
mod tiny;
mod verdict;
pub mod wedge;

use std::cell::RefCell;

pub use candidate::roots_of_unity;
use evidence::NearMiss;
use finding::Answer;
use invcomp_traits::{MatRef, Matrix, Scalar, linalg};
use problem::{Anchor, Entries, Stored, singular};
pub use report::{Preimage, Report};
pub use svd::singular_values_from_products;

use crate::call::{Context, Error, Method, Order, Result, Settings, Verify, require};
use crate::dense::scan;
use crate::index::{self, Shape};

/// All A with C_k(A) = M.
pub fn invert<T: Scalar>(context: Context<'_, T>, m: MatRef<'_, T>, k: usize) -> Answer<T> {
    let settings = context.settings;
    // A method that is named runs on the backend alone, so that a comparison times what it says.
    let unless_tiny = tiny::UnlessTiny(context.backend);
    let context = if settings.method == Method::Auto {
        Context { settings, backend: &unless_tiny }
    } else {
        context
    };
    let shape = Shape::of(m.shape(), k)?;
    let method = choose_method(context, shape)?;
    if settings.exact {
        return exact::of_floats(context, m, k);
    }
    let stored = Stored::new(m, shape, settings.order)?;
    if method == Method::Pivot
        && k > 1
        && let Some(finding) = solve::without_scanning(context, &stored)?
    {
        return finding.answer(context, shape, method);
    }
    let largest = scan::largest(settings, m)?;
    if largest.size == 0.0 && matches!(method, Method::Adjugate | Method::Dual) {
        return Err(singular(method));
    } else if largest.size == 0.0 || k == 1 {
        return trivial(context, method, shape, (largest.size > 0.0).then_some(m));
    }

    let finding = solve::from_largest(context, method, &stored, largest, NearMiss::Refine)?;
    let mut answer = finding.answer(context, shape, method);
    if let Err(Error::NotCompound(no) | Error::Inconclusive(no)) = &mut answer
        && shape.orders_differ()
    {
        let other = Stored::new(m, shape, settings.order.other())?;
        let finding = solve::from_largest(context, method, &other, largest, NearMiss::Leave);
        match finding {
            Ok(finding) if finding.is_accepted(settings) => no.point_to(settings.order.other()),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            _ => {}
        }
    }
    answer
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
    context.settings.refuse_exact("invert_fn")?;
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
        None => sample::start(Entries::Function(&entries), shape, context.settings.seed)?,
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
            Anchor { rows: rows.into(), cols: cols.into(), value }
        }
    };
    // Index sets are given as such, so there is no order to undo.
    let settings = &Settings { order: Order::Lex, ..context.settings.clone() };
    let context = Context { settings, ..context };
    solve::implicit(context, Entries::Function(&entries), shape, start)?
        .answer(context, shape, method)
}

/// Resolves [`Method::Auto`], and refuses a bad tolerance and what the shape or the size limit rules out.
pub(crate) fn choose_method<T: Scalar>(
    context: Context<'_, T>,
    Shape { n, m, k }: Shape,
) -> Result<Method> {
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
        _ if context.settings.exact => {
            Err(Error::NotApplicable { method, why: "only the pivot method is exact" })
        }
        // These work on a copy of M.
        _ => context.settings.result_shape::<T>((n, k), (m, k)).map(|_| method),
    }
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
        sign: 1,
    };
    Ok((a.map_or(Preimage::Zero, |a| Preimage::Unique(a.to_matrix())), report))
}
