//! Each route, forced on small matrices, for each scalar and on each instruction set.

use invcomp_traits::{MatMut, Matrix, Scalar};
use rstest::rstest;
use testkit::{
    C32, C64, F32, F64, Kind, Random, error, exact_compound, lu_compound, singular_values,
};

use super::columns::Columns;
use super::route::Lines::{Columns as ByColumns, Rows};
use super::route::Method::{Direct, Dual, Exact};
use super::route::Route::{self, *};
use super::route::{Demand, Problem};
use super::sink::Target;
use crate::call::Settings;
use crate::simd::tests::Instructions::{self, Baseline, Middle, Widest};

/// The shapes to try, and the kernels that must then run.
fn shapes(route: Route) -> (Vec<[usize; 3]>, &'static [&'static str]) {
    let all =
        (2..=7).flat_map(|n| (2..=7).flat_map(move |m| (2..=n.min(m)).map(move |k| [n, m, k])));
    let some = vec![[4, 4, 2], [5, 7, 3], [7, 6, 4], [6, 6, 6]];
    match route {
        MaximalMinors(_) => {
            (vec![[2, 21, 2], [3, 19, 3], [9, 5, 5], [6, 9, 6]], &["maximal_minors", "distance"])
        }
        PooledMinors(_) => {
            (vec![[3, 17, 3], [14, 5, 5], [8, 14, 8]], &["maximal_minors", "distance"])
        }
        RowsOfMinors(_) => (vec![[3, 7, 2], [7, 9, 3], [9, 6, 5], [8, 9, 7]], &["rows_of_minors"]),
        Wedges(Direct | Dual, ByColumns) => (all.chain([[10, 10, 9]]).collect(), &["wedges"]),
        Wedges(..) => (some, &["wedges"]),
        Rounded(_) => (vec![[8, 8, 2], [8, 7, 3]], &["pairs"]),
        Small => unreachable!("it has no kernel"),
    }
}

/// The compound, which must also be found to differ from twice itself by half of that.
#[track_caller]
fn by_route<T: Scalar>(route: Route, set: Instructions, a: &Matrix<T>, k: usize) -> Matrix<T> {
    let settings = &Settings { parallel: false, ..Settings::default() };
    let [nrows, ncols] = settings.result_shape::<T>((a.nrows(), k), (a.ncols(), k)).unwrap();
    let problem = Problem::at_best(a.view(), k, [1, 2], Demand::Entries).with_entries(a);
    let columns =
        Columns::by(route, settings, a, &problem, 0).unwrap().expect("the route takes it");
    let mut out = Matrix::from_fn(nrows, ncols, |_, _| T::of(f64::NAN));
    let against_twice = set.run(shapes(route).1, || {
        columns.store(settings, 0, MatMut::of(&mut out)).unwrap();
        let m = if columns.is_transposed { out.view().transposed() } else { out.view() };
        columns.kernel.send(settings, 0, Target::Compare(m, 2.0)).unwrap().residual()
    });
    assert!(out.norm() < 1e-15 || (against_twice - 0.5).abs() < 1e-5, "{against_twice}");
    out
}

#[rstest]
fn floats_are_accurate_with_the_same_bits<T: Scalar>(
    #[values(
        MaximalMinors(Direct),
        MaximalMinors(Dual),
        PooledMinors(Direct),
        PooledMinors(Dual),
        RowsOfMinors(Direct),
        RowsOfMinors(Dual),
        Wedges(Direct, ByColumns),
        Wedges(Dual, ByColumns),
        Wedges(Direct, Rows),
        Wedges(Dual, Rows)
    )]
    route: Route,
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Middle, Widest)] set: Instructions,
) {
    let is_general = matches!(route, Wedges(_, ByColumns)) && size_of::<T>() == 8 && !T::IS_COMPLEX;
    let kinds = if is_general {
        [&Kind::WELL_CONDITIONED[..], &Kind::HARD].concat()
    } else if T::DIGITS < 53 {
        // Maximal minors decline what may leave the narrow range of singles.
        vec![Kind::Gaussian]
    } else {
        vec![Kind::Gaussian, Kind::OneLarge]
    };
    for ([n, m, k], &kind) in
        shapes(route).0.into_iter().flat_map(|shape| kinds.iter().map(move |kind| (shape, kind)))
    {
        let a = kind.make::<T>(n, m, (n * m * k) as u64);
        let [exact, portable] = [exact_compound(&a, k), by_route(route, Baseline, &a, k)];
        let sigma = singular_values(&a);
        let label = format!("{kind:?} {n}×{m}, k = {k}");
        assert!(
            exact.norm() == 0.0
                || error(&portable, &exact) < 25.0 * T::EPSILON * sigma[0] / sigma[k - 1],
            "{label}"
        );
        assert!(by_route(route, set, &a, k) == portable, "{label}");
    }
}

#[rstest]
fn exact_routes_make_no_error<T: Scalar>(
    #[values(
        MaximalMinors(Exact),
        Wedges(Exact, ByColumns),
        Wedges(Exact, Rows),
        Rounded(ByColumns),
        Rounded(Rows)
    )]
    route: Route,
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Baseline, Middle, Widest)] set: Instructions,
) {
    let mut random = Random::new(1);
    for [n, m, k] in shapes(route).0 {
        let a = match route {
            // Entries of different sizes make integers long, and pairs of doubles the quicker way.
            Rounded(_) => {
                let a = random.gaussian::<T>(n, m);
                Matrix::from_fn(n, m, |i, j| a[(i, j)].ldexp(-(((i * j) % 7) as i32) * 4))
            }
            _ => random.integers(n, m, 1),
        };
        assert!(by_route(route, set, &a, k) == exact_compound(&a, k), "{n}×{m}, k = {k}");
    }
}

#[rstest]
fn forced_zeros_are_kept<T: Scalar>(
    #[values(MaximalMinors(Direct), Wedges(Direct, Rows), Wedges(Dual, Rows))] route: Route,
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Baseline, Middle, Widest)] set: Instructions,
) {
    let mut random = Random::new(2);
    for [n, m, k] in shapes(route).0.repeat(4) {
        let a = random.patterned::<T>(n, m);
        let [found, exact] = [by_route(route, set, &a, k), exact_compound(&a, k)];
        assert!(found.map(|x| x.is_zero()) == exact.map(|x| x.is_zero()), "{a:?}, k = {k}");
        assert!(error(&found, &lu_compound(&a, k)) < T::EPSILON.sqrt() || exact.norm() == 0.0);
    }
}
