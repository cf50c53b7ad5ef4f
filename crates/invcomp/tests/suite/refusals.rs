use invcomp::{Error, MatRef, Matrix, Method, Order, Solver, Verify};
use rstest::rstest;
use testkit::{C32, C64, F32, F64};

use crate::{Number, invert};

#[rstest]
fn nan_and_infinity_are_named_by_position<T: Number>(#[values(F64, F32, C64, C32)] _scalar: T) {
    for (bad, order) in
        [(f64::NAN, Order::Lex), (f64::INFINITY, Order::Colex), (f64::NEG_INFINITY, Order::Lex)]
    {
        let (mut m, solver) = (Matrix::<T>::identity(21), T::solver().order(order));
        m[(4, 17)] = T::of(bad);
        let transposed = m.transpose();
        for m in [m.view(), transposed.view().transposed()] {
            let errors = [
                solver.compound(&m, 2).err(),
                solver.invert(&m, 2).err(),
                solver.clone().method(Method::Svd).invert(&m, 2).err(),
                solver.nearest(&m, 2).err(),
                solver.adjugate(&m, 1).err(),
                solver.additive_compound(&m, 2).err(),
                solver.invert_additive(&m, 2).err(),
                solver.apply(&Matrix::identity(7), 2, &m).err(),
            ];
            assert!(
                errors
                    .iter()
                    .all(|error| matches!(error, Some(Error::NonFinite { row: 4, col: 17, .. }))),
                "{errors:?}"
            );
        }
    }
}

#[test]
fn a_sampled_check_names_a_nan_too() {
    let all_nan = Matrix::from_fn(6, 6, |_, _| f64::NAN);
    let error = f64::solver().verify(Verify::Sampled).invert(&all_nan, 2).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the entry in row 1, column 1 (counting from 1) is NaN or infinite"
    );
}

#[test]
fn a_shape_that_fits_no_n_names_the_nearest() {
    let message =
        |nrows, ncols, k| invert(&Matrix::<f64>::zeros(nrows, ncols), k).unwrap_err().to_string();
    assert_eq!(
        message(7, 6, 2),
        "7 rows fit no n for k = 2; nearest: C(4, 2) = 6 and C(5, 2) = 10"
    );
    assert_eq!(message(4, 0, 3), "0 columns fit no n for k = 3; nearest: C(3, 3) = 1");
    assert!(
        message(1, 1, 0).contains("at least 1") && message(6, 6, usize::MAX).contains("too large")
    );
    assert!(message(1, 1, 1 << 40).contains("size limit"));
}

#[test]
fn the_size_limit_is_exact_and_settable() {
    let a = Matrix::<f64>::identity(4);
    assert!(Solver::new(()).size_limit(288).compound(&a, 2).is_ok());
    let error = Solver::new(()).size_limit(287).compound(&a, 2).unwrap_err();
    assert_eq!(error.to_string(), "this needs 288 bytes, over the size limit of 287 bytes");
    for n in [40, 100, 2000] {
        let error = invcomp::compound(&Matrix::<f64>::identity(n), n / 2).unwrap_err();
        assert!(error.to_string().ends_with("over the size limit of 8 GiB"), "{error}");
    }
}

#[test]
fn bad_arguments_are_errors() {
    let (m, wide) = (Matrix::<f64>::identity(6), Matrix::<f64>::zeros(2, 3));
    for tolerance in [f64::NAN, -1.0, 1.0] {
        assert!(matches!(
            f64::solver().tolerance(tolerance).invert(&m, 2),
            Err(Error::InvalidArgument(_))
        ));
    }
    let errors = [
        invcomp::adjugate(&wide, 1).err(),
        invcomp::additive_compound(&wide, 1).err(),
        invcomp::invert_additive(&wide, 1).err(),
        invcomp::apply(&wide, 2, &m).err(),
        f64::solver().nearest_from(&m, 2, &wide).err(),
    ];
    assert!(
        errors.iter().all(|error| matches!(error, Some(Error::InvalidArgument(_)))),
        "{errors:?}"
    );
    assert!(
        MatRef::strided(&[0.0; 6], 2, 3, 1, 3).is_err()
            && MatRef::strided(&[0.0; 6], 2, 2, usize::MAX, 1).is_err()
    );
}
