//! What the public functions choose for themselves: each route, on each instruction set.

use invcomp_traits::{Complex32, Complex64, MatMut, Matrix, Scalar};
use testkit::{Kind, error, exact_compound, singular_values};

use super::plan::Plan;
use super::tiles;
use crate::dense::scan;
use crate::forward::cost::Route;
use crate::forward::sink::Target;
use crate::simd::tests::instruction_sets;

fn check<T: Scalar>(kinds: &[Kind]) {
    let shapes =
        (2..=7).flat_map(|n| (2..=7).flat_map(move |m| (2..=n.min(m)).map(move |k| (n, m, k))));
    for ((n, m, k), &kind) in
        shapes.chain([(10, 10, 9)]).flat_map(|shape| kinds.iter().map(move |kind| (shape, kind)))
    {
        let a = kind.make::<T>(n, m, (n * m * k) as u64);
        let exact = exact_compound(&a, k);
        let sigma = singular_values(&a);
        for route in [Route::Direct, Route::Dual] {
            let plan = Plan::new(&Default::default(), a.clone(), k, 0, route).unwrap();
            let label = format!("{kind:?} {n}×{m}, k = {k}, {route:?}");
            let mut results = instruction_sets().into_iter().map(|level| {
                let mut out = Matrix::zeros(exact.nrows(), exact.ncols());
                tiles::send(level, &plan, 0, Target::Store(MatMut::of(&mut out))).unwrap();
                let against_double = tiles::send(level, &plan, 0, Target::Compare(out.view(), 2.0))
                    .unwrap()
                    .residual();
                assert!(
                    out.norm() < 1e-15 || (against_double - 0.5).abs() < 1e-5,
                    "{label}, {level:?}"
                );
                assert_eq!(
                    scan::largest_in(level, out.view()).size,
                    out.view().max_size(),
                    "{label}, {level:?}"
                );
                out
            });
            let portable = results.next().unwrap();
            assert!(results.all(|result| result == portable), "{label}");
            assert!(
                exact.norm() == 0.0
                    || error(&portable, &exact) < 25.0 * T::EPSILON * sigma[0] / sigma[k - 1],
                "{label}"
            );
        }
    }
}

#[test]
fn both_routes_are_accurate_with_the_same_bits_on_every_instruction_set() {
    check::<f64>(&[&Kind::TAME[..], &Kind::HARD].concat());
    check::<Complex64>(&[Kind::Gaussian, Kind::OneLarge]);
    check::<f32>(&[Kind::Gaussian]);
    check::<Complex32>(&[Kind::Gaussian]);
}
