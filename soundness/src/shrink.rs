//! Reduces an input on which a promise is broken, for as long as it stays broken.

use std::cell::OnceCell;

use invcomp::{Complex64, Matrix, Order, Scalar};

use crate::case::{Call, Case, Layout, typed};
use crate::promises::{Failure, Promise};

/// The most inputs that are tried for one failure.
const TRIALS: usize = 3000;

/// The smallest input found, and how the promise is broken there.
pub(crate) fn smallest(promise: &Promise, mut case: Case, mut how: String) -> (Case, String) {
    let mut trials = 0..TRIALS;
    while let Some(smaller) =
        simpler(&case).zip(&mut trials).find_map(|(other, _)| match promise.check(&other) {
            Err(Failure::Broken(how)) => Some((other, how)),
            _ => None,
        })
    {
        (case, how) = smaller;
    }
    (case, how)
}

/// Inputs that are simpler in one way, with the largest steps first.
fn simpler(case: &Case) -> impl Iterator<Item = Case> + use<> {
    let case = Case { exact: OnceCell::new(), ..case.clone() };
    let [n, m] = case.a.shape();
    let crossed = (0..n).flat_map(|i| (0..m).map(move |j| [Some(i), Some(j)]));
    let lines = (0..n).map(|i| [Some(i), None]).chain((0..m).map(|j| [None, Some(j)]));
    let mut all = Vec::new();
    for dropped in crossed.chain(lines).chain([[None, None]]) {
        let orders = [case.k - 1, case.k].into_iter();
        all.extend(orders.filter_map(|k| without(&case, dropped, k)));
    }
    let plain =
        Case { layout: Layout::Columns, order: Order::Lex, call: Call::Compound, ..case.clone() };
    all.extend((plain.to_string() != case.to_string()).then_some(plain));
    let places = move || (0..n).flat_map(move |i| (0..m).map(move |j| (i, j)));
    let shortened =
        [0, 1, 3, 6].into_iter().flat_map(move |digits| places().map(move |at| (digits, at)));
    all.into_iter().chain(shortened.filter_map(move |(digits, at)| {
        let shorter = typed!(case.scalar, to_digits(case.a[at], digits));
        let length = |z: Complex64| format!("{:e}{:e}", z.re, z.im).len();
        let is_simpler = match digits {
            0 => shorter != case.a[at],
            _ => shorter.is_finite() && length(shorter) < length(case.a[at]),
        };
        is_simpler.then(|| {
            let mut other = case.clone();
            other.a[at] = shorter;
            other
        })
    }))
}

/// Without this row and this column, and for this k. `None` if that is no change, or leaves no minor.
fn without(case: &Case, dropped: [Option<usize>; 2], k: usize) -> Option<Case> {
    let [rows, cols] = [0, 1].map(|side| {
        Vec::from_iter((0..case.a.shape()[side]).filter(|&at| Some(at) != dropped[side]))
    });
    let is_new = dropped != [None, None] || k != case.k;
    (is_new && (1..=rows.len().min(cols.len())).contains(&k)).then(|| {
        let a: Matrix<Complex64> = case.a.select(&rows, &cols);
        let kept =
            |side: usize, lines: &[usize]| lines.iter().map(|&at| case.units[side][at]).collect();
        Case { k, a, units: [kept(0, &rows), kept(1, &cols)], ..case.clone() }
    })
}

/// With this many significant digits, where none leave 0.
fn to_digits<T: Scalar>(z: Complex64, digits: usize) -> Complex64 {
    let Some(decimals) = digits.checked_sub(1) else { return Complex64::ZERO };
    let round = |x: f64| format!("{x:.decimals$e}").parse().unwrap_or(x);
    T::narrow(Complex64::new(round(z.re), round(z.im))).widen()
}
