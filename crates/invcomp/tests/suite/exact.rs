//! Integers, rationals and other rings, forwards and backwards.

use std::num::Wrapping;

use invcomp::exact::{self, Integer, ParseNumberError, Rational, Zero};
use invcomp::{Error, IndexSets, Matrix, Order, Reason, Solver};
use testkit::{Fraction, Random, diagonal, exact_compound, fraction_minor, fractions, subsets};

use crate::{Number, shapes};

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

/// Numerators with up to this many digits, denominators up to `below`, and some zeros.
fn draw(random: &mut Random, [n, m]: [usize; 2], digits: usize, below: u32) -> Matrix<Rational> {
    let rng = &mut random.0;
    Matrix::from_fn(n, m, |_, _| {
        let digits: String = (0..digits).map(|_| rng.digit(10)).collect();
        let x = number(&format!("{digits}/{}", rng.u32(1..=below)));
        x * Rational::from([-1, -1, 0, 1, 1][rng.usize(0..5)])
    })
}

fn product(a: &Matrix<Rational>, b: &Matrix<Rational>) -> Matrix<Rational> {
    let entry =
        |i, j| (0..a.ncols()).fold(Rational::zero(), |sum, p| sum + &a[(i, p)] * &b[(p, j)]);
    Matrix::from_fn(a.nrows(), b.ncols(), entry)
}

fn oracle(a: &Matrix<Rational>, k: usize) -> Matrix<Fraction> {
    let (a, rows, cols) = (fractions(a), subsets(a.nrows(), k), subsets(a.ncols(), k));
    Matrix::from_fn(rows.len(), cols.len(), |i, j| fraction_minor(&a, &rows[i], &cols[j]))
}

fn rejection<R: std::fmt::Debug>(result: Result<R, Error>) -> invcomp::Rejection {
    match result {
        Err(Error::NotCompound(no)) => *no,
        other => panic!("expected \"not a compound\", got {other:?}"),
    }
}

#[test]
fn rationals_agree_with_the_oracle_on_every_entry() {
    let near_n =
        [(9, 9, 8, 1), (9, 9, 9, 2), (10, 8, 8, 3), (8, 10, 8, 4), (9, 9, 7, 5), (14, 14, 14, 6)];
    for (n, m, k, seed) in shapes(6).chain(near_n) {
        let (digits, below) = [(1, 1), (3, 1), (2, 9), (30, 1), (10, 1000)][seed as usize % 5];
        let (digits, below) = if n > 6 { (digits.min(3), below.min(9)) } else { (digits, below) };
        let a = draw(&mut Random::new(seed), [n, m], digits, below);
        assert_eq!(fractions(&exact::compound(&a, k).unwrap()), oracle(&a, k), "{n}×{m}, k = {k}");
    }
    let long = draw(&mut Random::new(1), [3, 4], 700, 1);
    assert_eq!(fractions(&exact::compound(&long, 3).unwrap()), oracle(&long, 3));
}

#[test]
fn integers_and_other_rings_agree_at_every_order() {
    for (n, m, k, seed) in
        shapes(6).chain([(13, 13, 12, 1), (14, 14, 14, 2), (3, 2, 0, 3), (3, 2, 3, 4)])
    {
        let a = Random::new(seed).integers::<f64>(n, m, 3);
        let expected = exact_compound(&a, k).map(|x| x as i64);
        let big = exact::compound(&a.map(|x| Integer::from(x as i64)), k).unwrap();
        assert_eq!(big.map(|x| x.to_i64().unwrap()), expected, "{n}×{m}, k = {k}");
        // A ring with divisors of zero, where no elimination would work.
        let bytes = exact::compound(&a.map(|x| Wrapping(x as i8)), k).unwrap();
        assert_eq!(bytes, expected.map(|x| Wrapping(x as i8)), "{n}×{m}, k = {k}");
    }
}

#[test]
fn k_near_n_is_polynomial() {
    let n = 60;
    let a = draw(&mut Random::new(1), [n, n], 2, 1);
    let (det, adjugate) = (exact::compound(&a, n).unwrap(), exact::adjugate(&a, 1).unwrap());
    let scaled_identity =
        Matrix::from_fn(n, n, |i, j| &det[(0, 0)] * &Rational::from(u32::from(i == j)));
    assert!(!det[(0, 0)].is_zero() && product(&a, &adjugate) == scaled_identity);
    let pascal =
        Matrix::from_fn(40, 40, |i, j| Wrapping(invcomp::binomial(i + j, i).unwrap_or(0) as u64));
    let leading: Vec<usize> = (0..33).collect();
    assert_eq!(
        exact::compound(&pascal.select(&leading, &leading), 33).unwrap()[(0, 0)],
        Wrapping(1)
    );
}

#[test]
fn adjugates_and_additive_compounds_agree_with_floats_in_both_orders() {
    for (order, k) in
        [Order::Lex, Order::Colex].into_iter().flat_map(|order| (0..=6).map(move |k| (order, k)))
    {
        let (solver, a) =
            (Solver::new(()).order(order), Random::new(k as u64).integers::<f64>(5, 5, 9));
        let exactly = |a: Matrix<f64>| a.map(|x| Rational::from(x as i64));
        let rationals = exactly(a.clone());
        assert_eq!(solver.exact_compound(&rationals, k), solver.compound(&a, k).map(exactly));
        assert_eq!(solver.exact_adjugate(&rationals, k), solver.adjugate(&a, k).map(exactly));
        let additive = solver.exact_additive_compound(&rationals, k).unwrap();
        assert_eq!(additive, exactly(solver.additive_compound(&a, k).unwrap()));
        if (1..4).contains(&k) {
            assert_eq!(solver.exact_invert_additive(&additive, k).unwrap().matrix, rationals);
            let mut off = additive;
            off[(0, 1)] = &off[(0, 1)] + &number("1e-60");
            assert!(k == 1 || rejection(solver.exact_invert_additive(&off, k)).witness.is_some());
        }
    }
}

#[test]
fn every_rank_is_inverted_with_its_verdict() {
    for (n, m, k, seed) in shapes(6) {
        let solver = Solver::new(()).order([Order::Lex, Order::Colex][seed as usize % 2]);
        for rank in k - 1..=n.min(m) {
            let mut random = Random::new(seed);
            let a =
                product(&draw(&mut random, [n, rank], 2, 4), &draw(&mut random, [rank, m], 1, 3));
            let rank = (1..=rank)
                .rfind(|&r| oracle(&a, r).as_slice().iter().any(|x| !x.is_zero()))
                .unwrap_or(0);
            let compound = solver.exact_compound(&a, k).unwrap();
            let found = solver.exact_invert(&compound, k).unwrap();
            assert_eq!(solver.exact_compound(&found.matrix, k).unwrap(), compound, "seed {seed}");
            assert_eq!((found.rank, &found.radicand), (if rank < k { 0 } else { rank }, &1.into()));
            match &found.factors {
                _ if rank < k => assert_eq!(found.verdict(), "zero"),
                Some([u, v]) => assert!(rank == k && product(u, &v.transpose()) == found.matrix),
                None => assert!((rank > k || k == 1) && [a.map(|x| -x), a].contains(&found.matrix)),
            }
        }
    }
}

#[test]
fn a_factor_that_is_no_kth_power_stays_under_the_root() {
    for (k, factor) in [(2, "2"), (2, "27/5"), (3, "-4"), (4, "9"), (3, "-8/27")] {
        let a = draw(&mut Random::new(k as u64), [6, 5], 2, 5);
        let m = exact::compound(&a, k).unwrap().map(|x| x * number(factor));
        let found = exact::invert(&m, k).unwrap();
        assert_eq!(exact::compound(&found.matrix, k).unwrap().map(|x| &x * &found.radicand), m);
        assert!(found.radicand > 0.into() && (found.radicand == 1.into()) == (factor == "-8/27"));
        if k % 2 == 0 {
            assert_eq!(rejection(exact::invert(&m.map(|x| -x), k)).reason, Reason::ComplexOnly);
        }
    }
}

#[test]
fn any_entry_off_by_1e_minus_60_is_a_no_with_a_witness() {
    for (n, m, k, seed) in [(4, 4, 2, 1), (5, 4, 2, 2), (5, 6, 3, 3), (6, 3, 3, 4)] {
        let mut random = Random::new(seed);
        let a = Matrix::from_fn(n, m, |_, _| Rational::from(random.0.i32(1..1000)));
        for order in [Order::Lex, Order::Colex] {
            let solver = Solver::new(()).order(order);
            let compound = solver.exact_compound(&a, k).unwrap();
            let place = |n, set: &[usize]| {
                let sets = IndexSets::new(n, k).unwrap();
                let (lex, colex) = (sets.rank(set).unwrap(), sets.colex_permutation().unwrap());
                if order == Order::Lex {
                    lex
                } else {
                    colex.iter().position(|&r| r == lex).unwrap()
                }
            };
            let mut named = 0;
            for at in 0..compound.as_slice().len() {
                let mut off = compound.clone();
                off.as_mut_slice()[at] = &off.as_slice()[at] + &number("1e-60");
                let no = rejection(solver.exact_invert(&off, k));
                assert!(no.reason == Reason::Mismatch && no.residual > 0.0);
                let witness = no.witness.unwrap();
                named += usize::from(
                    place(n, &witness.rows) + off.nrows() * place(m, &witness.cols) == at,
                );
            }
            // All but the entries that the candidate is read from.
            assert!(named + n * m + k * k >= compound.as_slice().len(), "{named}");
        }
    }
    let no_compound = diagonal::<f64>(3, 3, &[1.0, 1.0, 0.0]).map(|x| Rational::from(x as i64));
    assert!(rejection(exact::invert(&no_compound, 2)).witness.is_some());
    let colex = Solver::new(())
        .order(Order::Colex)
        .exact_compound(&draw(&mut Random::new(1), [5, 5], 2, 1), 2);
    assert_eq!(
        rejection(exact::invert(&colex.unwrap(), 2)).reason,
        Reason::OtherOrder(Order::Colex)
    );
}

#[test]
fn floats_are_inverted_as_the_numbers_that_they_are() {
    let solver = f64::solver().exact(true);
    let a = Random::new(1).integers::<f64>(5, 5, 9).map(|x| x / 8.0);
    let m = exact_compound(&a, 2);
    assert_eq!(
        solver.invert(&m, 2).unwrap().matrix(),
        crate::invert(&m.map(|x| 64.0 * x), 2)
            .map(|found| found.into_matrix().map(|x| x / 8.0))
            .as_ref()
            .unwrap()
    );
    assert_eq!(solver.is_compound(&m.map(|x| 0.1 * x), 2), Ok(false));
    let root = solver.invert(&diagonal::<f64>(3, 3, &[2.0; 3]), 2).unwrap();
    assert_eq!(root.matrix(), &diagonal(3, 3, &[2f64.sqrt(); 3]));
}

#[test]
fn the_size_limit_counts_the_digits_to_come() {
    let solver = Solver::new(()).size_limit(1 << 20);
    let of_length = |digits| draw(&mut Random::new(1), [8, 8], digits, 1);
    assert!(solver.exact_compound(&of_length(3), 4).is_ok());
    assert!(matches!(solver.exact_compound(&of_length(300), 4), Err(Error::TooLarge { .. })));
    assert!(matches!(
        solver.exact_additive_compound(&of_length(5000), 4),
        Err(Error::TooLarge { .. })
    ));
}

#[test]
fn numbers_are_parsed_as_they_are_spelled() {
    for (text, value) in
        [("-.5", "-1/2"), ("+1.50e2", "150"), ("6/-4", "-3/2"), ("1.E-2", "1/100"), ("007", "7")]
    {
        assert_eq!(number(text).to_string(), value);
    }
    for text in ["", ".", "1e", "1_0", "0x1", "nan", "1/2/3", "1.5/2", ".-5", "--1", "1 "] {
        assert_eq!(text.parse::<Rational>(), Err(ParseNumberError::Syntax), "{text}");
    }
    assert_eq!("1/0".parse::<Rational>(), Err(ParseNumberError::ZeroDenominator));
    assert_eq!("1e999999999".parse::<Rational>(), Err(ParseNumberError::Exponent));
    let big: Integer = "-340282366920938463463374607431768211457".parse().unwrap();
    assert_eq!(Integer::from_le_bytes(&big.to_le_bytes()), big);
}
