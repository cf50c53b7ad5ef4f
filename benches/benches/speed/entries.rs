//! What it costs to get every entry right: forced zeros, correct rounding, and exact integers.

use std::cell::LazyCell;

use criterion::Criterion;
use invcomp::Matrix;
use invcomp::exact::{Integer, Rational};
use testkit::Random;

use crate::{Group, one_thread};

const PATTERNED: [(usize, usize); 6] = [(26, 3), (17, 4), (14, 7), (16, 12), (26, 23), (70, 68)];
const ROUNDED: [(usize, usize); 2] = [(26, 3), (14, 7)];

pub(crate) fn run(criterion: &mut Criterion) {
    for (n, k) in PATTERNED {
        let mut group = Group::new::<f64>(criterion, (n, n, k));
        let draws = Random::new(2).gaussian::<f64>(n, n);
        for name in ["dense", "triangular", "tridiagonal", "a third at random"] {
            let kept = |i: usize, j: usize| match name {
                "dense" => true,
                "triangular" => i <= j,
                "tridiagonal" => i.abs_diff(j) < 2,
                _ => i == j || draws[(i, j)].abs() > 1.0,
            };
            let dense = Random::new(1).gaussian::<f64>(n, n);
            let a = LazyCell::new(|| {
                Matrix::from_fn(n, n, |i, j| if kept(i, j) { dense[(i, j)] } else { 0.0 })
            });
            group.time(name, &a, |a| one_thread().compound(a, k).unwrap());
            if name == "dense" && ROUNDED.contains(&(n, k)) {
                group.time("correctly rounded", &a, |a| {
                    one_thread().exact(true).compound(a, k).unwrap()
                });
            }
        }
    }

    let mut group = Group::new::<f64>(criterion, (12, 12, 4));
    for digits in [3, 30] {
        let a = LazyCell::new(|| integers(digits));
        group.time(&format!("exact, {digits} digits"), &a, |a| {
            one_thread().exact_compound(a, 4).unwrap()
        });
        let m = LazyCell::new(|| one_thread().exact_compound(&a, 4).unwrap().map(Rational::from));
        group.time(&format!("exact inversion, {digits} digits"), &m, |m| {
            one_thread().exact_invert(m, 4).unwrap()
        });
    }
}

/// A 12×12 matrix with this many digits in each entry, and either sign.
fn integers(digits: usize) -> Matrix<Integer> {
    let mut rng = Random::new(1).0;
    Matrix::from_fn(12, 12, |_, _| {
        let sign = if rng.bool() { '-' } else { '+' };
        let text: String =
            std::iter::once(sign).chain((0..digits).map(|_| rng.digit(10))).collect();
        text.parse().unwrap()
    })
}
