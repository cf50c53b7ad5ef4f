//! The general functions up to 6×6, alone and in batches.

use invcomp::{Error, MatRef, Matrix, Order, Solver, compound};
use rstest::rstest;
use testkit::{
    C32, C64, F32, F64, Kind, Random, additive_compound, error, exact_compound, singular_values,
};

use crate::{Number, shapes};

#[rstest]
fn the_ends_of_the_range_give_minors_or_an_error<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for (n, k) in [(3, 2), (4, 2), (4, 3), (6, 4), (6, 6)] {
        let a = Random::new(1).gaussian::<T>(n, n);
        let exact = exact_compound(&a, k);
        let sigma = singular_values(&a);
        let reach = (T::MAX_EXP + 70) / k as i32;
        for e in -reach..reach {
            let scaled = a.map(|x| x.ldexp(e));
            let alone = compound(&scaled, k);
            assert_eq!(alone.is_ok(), invcomp::compounds(&[scaled], k).is_ok());
            let bits = e * k as i32;
            match alone {
                Ok(_) if bits < 20 - T::MAX_EXP => assert!(bits > -20 - T::MAX_EXP),
                Ok(m) => {
                    let error = error(&m.map(|x| x.ldexp(-bits)), &exact);
                    assert!(
                        error < 25.0 * T::EPSILON * sigma[0] / sigma[k - 1],
                        "({n}, {k}), 2^{e}"
                    );
                }
                Err(Error::Overflow) => assert!(bits > T::MAX_EXP - 16),
                Err(other) => assert!(other == Error::Underflow && bits < 2 - T::MAX_EXP),
            }
        }
    }
}

/// Past 2⁵³ every float is an integer, and for k = 1 there is no product to limit its length.
#[rstest]
fn a_first_compound_is_the_matrix_at_every_size<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    for (n, m, e) in (0..T::MAX_EXP - 4).flat_map(|e| [(1, 1, e), (1, 2, e), (3, 3, e), (6, 1, e)])
    {
        let a = Random::new(e as u64).integers::<T>(n, m, 7).map(|x| x.ldexp(e));
        assert_eq!(compound(&a, 1).unwrap(), a);
        let batch = invcomp::compounds(std::slice::from_ref(&a), 1).unwrap();
        assert_eq!(batch.iter().next().map(MatRef::to_matrix), Some(a));
    }
}

#[rstest]
fn integers_of_every_length_are_rounded_once<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (n, k) in [(3, 2), (4, 2), (3, 3), (5, 4), (6, 6)] {
        for bits in (2..T::DIGITS.min(120 / k as i32)).chain([T::DIGITS.min(126 / k as i32)]) {
            let mut random = Random::new(bits as u64);
            // Entries just below a power of two, with signs, make the largest sums.
            let [signs, rest] = [random.gaussian::<T>(n, n), random.integers::<T>(n, n, 1)];
            let entry = |i, j| {
                let [sign, rest] = [signs[(i, j)].widen(), rest[(i, j)].widen()];
                let part = |sign: f64, rest: f64| (2f64.powi(bits) - 1.0 + rest).copysign(sign);
                T::narrow(invcomp::Complex64::new(part(sign.re, rest.re), part(sign.im, rest.im)))
            };
            let a = Matrix::from_fn(n, n, entry);
            let exact = exact_compound(&a, k);
            let expected = if exact.is_finite() { Ok(exact) } else { Err(Error::Overflow) };
            assert_eq!(compound(&a, k), expected, "({n}, {k}), {bits} bits");
        }
    }
}

#[rstest]
fn a_batch_has_the_bits_of_single_calls<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Order::Lex, Order::Colex)] order: Order,
) {
    let solver = Solver::new(()).order(order);
    for (n, m, k, seed) in shapes(6).chain([(3, 3, 0, 0), (3, 3, 4, 0)]) {
        let mut random = Random::new(seed);
        let one = |at: u64| match at % 7 {
            0 => random.integers::<T>(n, m, 5),
            1 => random.integers(n, m, 5000),
            2 => random.patterned(n, m),
            3 => Kind::RankDeficient.make(n, m, at),
            4 => Matrix::zeros(n, m),
            _ => random.gaussian(n, m),
        };
        let all: Vec<Matrix<T>> = (0..21).map(one).collect();
        // A first compound is the matrix, and as a batch it is read in place.
        let pages = Solver::new(()).compounds(&all, 1).unwrap();
        macro_rules! agree {
            ($one:ident, $many:ident) => {
                let expected: Vec<_> = all.iter().map(|a| solver.$one(a, k).unwrap()).collect();
                for batch in [solver.$many(&all, k).unwrap(), solver.$many(&pages, k).unwrap()] {
                    let found: Vec<_> = batch.iter().map(MatRef::to_matrix).collect();
                    assert!(found == expected, "{}, {n}×{m}, k = {k}", stringify!($one));
                }
            };
        }
        agree!(compound, compounds);
        if n == m {
            agree!(adjugate, adjugates);
            agree!(additive_compound, additive_compounds);
        }
    }
}

#[rstest]
fn an_additive_compound_is_its_definition<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (n, _, k, seed) in shapes(7).filter(|shape| shape.0 == shape.1) {
        let a = Random::new(seed).integers::<T>(n, n, 9);
        assert_eq!(invcomp::additive_compound(&a, k).unwrap(), additive_compound(&a, k));
    }
}

#[rstest]
fn an_entry_that_is_not_finite_is_named<T: Number>(
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(f64::NAN, f64::INFINITY)] bad: f64,
) {
    for (n, _, k, seed) in shapes(6).filter(|shape| shape.0 == shape.1) {
        let mut all = vec![Random::new(seed).gaussian::<T>(n, n); 11];
        let place = (seed as usize % n, k - 1);
        all[9][place] =
            T::narrow(if T::IS_COMPLEX { invcomp::Complex64::new(1.0, bad) } else { bad.into() });
        for batch in [invcomp::compounds, invcomp::adjugates, invcomp::additive_compounds] {
            let Err(Error::InBatch { index: 9, cause, .. }) = batch(&all, k) else {
                panic!("({n}, {k})")
            };
            assert!(matches!(*cause, Error::NonFinite { row, col, .. } if (row, col) == place));
        }
    }
    let wide = [Matrix::<T>::zeros(2, 3)];
    assert!(matches!(invcomp::adjugates(&wide, 1), Err(Error::InvalidArgument(_))));
    assert!(matches!(invcomp::additive_compounds(&wide, 1), Err(Error::InvalidArgument(_))));
}
