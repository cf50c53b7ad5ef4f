//! `factor_wedges` beside the paper's Algorithm 1, which intersects each pair of subspaces.

use std::cell::LazyCell;

use criterion::Criterion;
use invcomp::backend::{kernel, svd};
use invcomp::{Faer, Matrix};
use testkit::Random;

use crate::{Group, one_thread};

/// The lines that are the whole intersection of two subspaces, each once. It needs k ≤ ⌈r/2⌉.
fn by_pairs(z: &Matrix<f64>, k: usize) -> Vec<Matrix<f64>> {
    const SAME: f64 = 1.0 - 1e-12;
    let subspace = |j: usize| {
        let wedge: Matrix<f64> = invcomp::wedge_matrix(z.col(j), k).unwrap();
        kernel(&Faer, wedge.view(), k).unwrap().basis
    };
    let bases = Vec::from_iter((0..z.ncols()).map(subspace));
    let mut lines: Vec<Matrix<f64>> = Vec::new();
    for (i, first) in bases.iter().enumerate() {
        for second in &bases[..i] {
            let angles = svd(&Faer, (&first.adjoint() * second).view()).unwrap();
            if angles.s[0] > SAME && angles.s[1] <= SAME {
                let line = first * &angles.u.view().columns(0..1).to_matrix();
                if lines.iter().all(|known| (&known.adjoint() * &line).norm() <= SAME) {
                    lines.push(line);
                }
            }
        }
    }
    lines
}

pub(crate) fn run(criterion: &mut Criterion) {
    let z = LazyCell::new(|| invcomp::compound(&Random::new(1).gaussian::<f64>(8, 8), 4).unwrap());
    let mut group = Group::new::<f64>(criterion, (8, 8, 4));
    group.time("factor wedges", &z, |z| one_thread().factor_wedges(z, 4).unwrap());
    group.time("wedges by pairs", &z, |z| assert_eq!(by_pairs(z, 4).len(), 8));
}
