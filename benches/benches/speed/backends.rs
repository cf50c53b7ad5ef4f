//! The backends against each other, and the paper's methods against one SVD.

use std::cell::LazyCell;

use benches::BACKENDS;
use criterion::Criterion;
use invcomp::backend::{BackendError, Determinant, Prepared, Svd, determinant, kernel, svd};
use invcomp::{LinalgBackend, Matrix, Method, Solver};
use testkit::Random;

use crate::{Group, one_thread, to_faer};

/// A backend without the methods that it need not have.
struct Plain<'a>(&'a dyn LinalgBackend<f64>);

impl LinalgBackend<f64> for Plain<'_> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn svd(&self, a: Prepared<f64>) -> Result<Svd<f64>, BackendError> {
        self.0.svd(a)
    }

    fn determinant(&self, a: Prepared<f64>) -> Result<Determinant, BackendError> {
        self.0.determinant(a)
    }
}

pub(crate) fn run(criterion: &mut Criterion) {
    for (n, k) in [(10, 5), (12, 4), (30, 29)] {
        let mut group = Group::new::<f64>(criterion, (n, n, k));
        let m =
            LazyCell::new(|| invcomp::compound(&Random::new(1).gaussian::<f64>(n, n), k).unwrap());
        let wedge_matrix =
            LazyCell::new(|| invcomp::wedge_matrix::<Matrix<f64>>(m.col(0), k).unwrap());
        for &backend in BACKENDS {
            let backend: &dyn LinalgBackend<f64> = backend;
            let name = backend.name();
            group.time(&format!("SVD of M, {name}"), &m, |m| svd(backend, m.view()).unwrap());
            group.time(&format!("kernel, {name}"), &wedge_matrix, |w| {
                kernel(backend, w.view(), k).unwrap()
            });
            group.time(&format!("kernel by default, {name}"), &wedge_matrix, |w| {
                kernel(&Plain(backend), w.view(), k).unwrap()
            });
            group.time(&format!("determinant, {name}"), &m, |m| {
                determinant(backend, m.view()).unwrap()
            });
            for method in [Method::Pivot, Method::Svd, Method::Dual]
                .into_iter()
                .chain((k + 1 == n).then_some(Method::Adjugate))
            {
                let solver = Solver::new(backend).method(method).parallel(false);
                group.time(&format!("{method} method, {name}"), &m, |m| {
                    solver.invert(m, k).unwrap()
                });
            }
        }
    }

    let (mut group, solver) = (Group::new::<f64>(criterion, (4, 4, 2)), one_thread());
    let a = LazyCell::new(|| to_faer(&Random::new(1).gaussian::<f64>(4, 4)));
    let m = LazyCell::new(|| invcomp::compound(&*a, 2).unwrap());
    group.time("compound", &a, |a| solver.compound(a, 2).unwrap());
    group.time("invert", &m, |m| invcomp::invert(m, 2).unwrap());
    group.time("faer's own SVD of M", &m, |m| m.svd().unwrap());
}
