//! The forward compound and the verified inversion, beside a copy of M and a loop of determinants.

use std::cell::LazyCell;

use criterion::Criterion;
use invcomp::{Complex64, Faer, LinalgBackend, Method, Scalar, Solver};
use testkit::{Random, lu_compound};

use crate::{Group, one_thread, to_faer};

const LIMITS: [(usize, usize); 4] = [(70, 2), (26, 3), (17, 4), (14, 7)];
const AGAINST_THE_LOOP: [(usize, usize); 4] = [(6, 3), (10, 3), (14, 3), (19, 3)];
const TEN_TIMES_LARGER: [(usize, usize, usize); 3] = [(125, 125, 2), (38, 38, 3), (22, 22, 4)];
const NEAR_N: [(usize, usize, usize); 2] = [(70, 70, 68), (26, 26, 23)];

pub(crate) fn run(criterion: &mut Criterion) {
    for (n, k) in LIMITS {
        problem::<f64>(criterion, (n, n, k), true);
    }
    for shape in [(26, 26, 3), (14, 14, 7)] {
        problem::<f32>(criterion, shape, false);
        problem::<Complex64>(criterion, shape, false);
    }
    AGAINST_THE_LOOP.into_iter().for_each(|(n, k)| problem::<f64>(criterion, (n, n, k), true));
    TEN_TIMES_LARGER
        .into_iter()
        .chain(NEAR_N)
        .for_each(|shape| problem::<f64>(criterion, shape, false));
}

fn problem<T: Scalar>(
    criterion: &mut Criterion,
    shape @ (n, m, k): (usize, usize, usize),
    with_loop: bool,
) where
    Faer: LinalgBackend<T>,
{
    let mut group = Group::new::<T>(criterion, shape);
    let plain = LazyCell::new(|| Random::new(1).gaussian::<T>(n, m));
    let a = LazyCell::new(|| to_faer(&plain));
    {
        let entries = LazyCell::new(|| invcomp::compound(&*plain, k).unwrap().into_vec());
        // Into memory got as invcomp gets it, in huge pages where the system grants them.
        group.time("copy", &entries, |entries| {
            let mut copy = invcomp_traits::try_vec::<T>(entries.len()).unwrap();
            copy.extend_from_slice(entries);
            copy
        });
    }
    let compound = LazyCell::new(|| invcomp::compound(&*a, k).unwrap());
    for (solver, threads) in [(one_thread(), ""), (Solver::new(Faer), ", all threads")] {
        group.time(&format!("compound{threads}"), &a, |a| solver.compound(a, k).unwrap());
        group.time(&format!("invert{threads}"), &compound, |m| solver.invert(m, k).unwrap());
    }
    if k == 3 && n == m && n < 20 {
        group.time("svd method", &compound, |m| {
            one_thread().method(Method::Svd).invert(m, k).unwrap()
        });
    }
    if with_loop {
        group.time("LU loop", &plain, |a| lu_compound(a, k));
    }
}
