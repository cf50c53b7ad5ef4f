//! The library against exact arithmetic, identities and the paper. One binary, to link once.

mod as_given;
mod backends;
mod cancelling;
mod comparison;
mod continuous;
mod contraction;
mod entries;
mod exact;
mod fixed;
mod forward;
mod graded;
mod implicit;
mod index;
mod invariance;
mod invert;
mod log_norm;
mod measured;
mod methods;
mod nearest;
mod network;
mod operator;
mod paper;
mod realize;
mod refusals;
mod related;
mod shapes;
mod signs;
mod small;
mod stiff;
mod systems;
mod units;
mod wrong_backends;

use invcomp::{Error, Faer, Inverse, LinalgBackend, Matrix, Reason, Scalar, Solver};

/// A scalar type with the default backend.
trait Number: Scalar {
    /// The unit roundoff: half of ε, so bounds in these units are the stricter reading.
    const ROUNDOFF: f64 = Self::EPSILON / 2.0;

    fn solver() -> Solver<&'static dyn LinalgBackend<Self>>;
}

impl<T: Scalar> Number for T
where
    Faer: LinalgBackend<T>,
{
    fn solver() -> Solver<&'static dyn LinalgBackend<T>> {
        Solver::new(&Faer)
    }
}

/// Every (n, m, k) with 1 ≤ k ≤ min(n, m) and n, m ≤ `limit`, each with a seed of its own.
fn shapes(limit: usize) -> impl Iterator<Item = (usize, usize, usize, u64)> {
    let shapes = (1..=limit)
        .flat_map(move |n| (1..=limit).flat_map(move |m| (1..=n.min(m)).map(move |k| (n, m, k))));
    shapes.zip(0..).map(|((n, m, k), seed)| (n, m, k, seed))
}

fn invert<T: Number>(m: &Matrix<T>, k: usize) -> Result<Inverse<Matrix<T>>, Error> {
    T::solver().invert(m, k)
}

/// The reason and residual of what must be a firm "no".
#[track_caller]
fn firm_no<R: std::fmt::Debug>(result: Result<R, Error>) -> (Reason, f64) {
    match result {
        Err(Error::NotCompound(no)) => (no.reason, no.residual),
        other => panic!("expected \"not a compound\", got {other:?}"),
    }
}
