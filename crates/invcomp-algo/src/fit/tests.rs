//! The gradient and the structured step against finite differences of exact compounds.

use invcomp_faer::Faer;
use invcomp_traits::{Complex64, Matrix, Scalar, linalg};
use testkit::{Kind, Random, error, exact_compound};

use super::step::Normal;
use crate::call::{Context, Settings};
use crate::forward::Scaled;
use crate::gradient::{Weights, rotated, tiled};

const SHAPES: [(usize, usize, usize); 6] =
    [(4, 4, 2), (6, 4, 3), (4, 6, 3), (6, 6, 4), (5, 5, 5), (7, 6, 2)];

/// The Jacobian, one column for each entry of A. A minor is affine in each entry, so a difference
/// over any step is exact.
fn jacobian(a: &Matrix<Complex64>, k: usize) -> Matrix<Complex64> {
    let base = exact_compound(a, k);
    let column = |entry: usize| {
        let mut moved = a.clone();
        moved.as_mut_slice()[entry] += 1.0;
        (&exact_compound(&moved, k) - &base).into_vec()
    };
    let len = a.as_slice().len();
    Matrix::column_major((0..len).flat_map(column).collect(), base.as_slice().len(), len).unwrap()
}

fn stacked(a: &Matrix<Complex64>) -> Matrix<Complex64> {
    Matrix::column_major(a.as_slice().to_vec(), a.as_slice().len(), 1).unwrap()
}

#[test]
fn both_gradients_match_finite_differences() {
    let settings = &Settings::default();
    for ((n, m, k), kind) in SHAPES.into_iter().flat_map(|shape| {
        [Kind::Gaussian, Kind::Nilpotent, Kind::RankDeficient].map(|kind| (shape, kind))
    }) {
        let a = kind.make::<Complex64>(n, m, 1);
        let compound = exact_compound(&a, k);
        let given = Random::new(2).gaussian(compound.nrows(), compound.ncols());
        let residual = &compound - &given;
        let expected = &jacobian(&a, k).adjoint() * &stacked(&residual);
        let by_rows = given.transpose();
        for target in [given.view(), by_rows.view().transposed()].map(|view| Scaled::new(view, 1.0))
        {
            let direct =
                tiled::residual_gradient(settings, a.view(), k, 0, target, Weights::Residual);
            let rotated = rotated::residual_gradient(
                Context { settings, backend: &Faer },
                &a,
                k,
                0,
                target,
                Weights::Residual,
            );
            for (cost, gradient) in [direct.unwrap(), rotated.unwrap()] {
                assert!(
                    (cost.sqrt() / residual.norm() - 1.0).abs() < 1e-12,
                    "{kind:?} {n}×{m}, k = {k}"
                );
                assert!(error(&stacked(&gradient), &expected) < 1e-12, "{kind:?} {n}×{m}, k = {k}");
            }
        }
    }
}

#[test]
fn the_structured_step_solves_the_damped_normal_equations() {
    for (n, m, k) in SHAPES {
        let mut random = Random::new(3);
        let a = random.gaussian::<Complex64>(n, m);
        let g = random.gaussian(n, m);
        let step =
            stacked(&Normal::new(linalg::svd(&Faer, a.view()).unwrap(), k).solve(&g, 0.5).unwrap());
        let j = jacobian(&a, k);
        let image = &(&j.adjoint() * &(&j * &step)) - &step.map(|x| x * Complex64::of(-0.5));
        assert!(error(&image, &stacked(&g)) < 1e-10, "{n}×{m}, k = {k}");
    }
}
