//! The conformance suite on each backend, and each library's matrices in and out.

use invcomp::backend::conformance;
use invcomp::{AsMatrix, Faer, LinalgBackend, MatRef, Matrix, Scalar, Solver};
use rstest::rstest;
use testkit::{C32, C64, F32, F64, Random, exact_compound};

#[rstest]
#[case::faer(Faer)]
#[cfg_attr(feature = "nalgebra", case::nalgebra(invcomp::Nalgebra))]
#[cfg_attr(feature = "nalgebra-0_34", case::nalgebra_0_34(invcomp::Nalgebra0_34))]
#[cfg_attr(feature = "nalgebra-0_33", case::nalgebra_0_33(invcomp::Nalgebra0_33))]
#[cfg_attr(all(feature = "lapack", feature = "openblas-system"), case::lapack(invcomp::Lapack))]
#[cfg_attr(
    all(feature = "ndarray-linalg", feature = "openblas-system"),
    case::ndarray(invcomp::NdarrayLinalg)
)]
fn conforms<T: Scalar>(
    #[case] backend: impl LinalgBackend<T>,
    #[values(F64, F32, C64, C32)] _scalar: T,
) {
    conformance::check::<T>(&backend).unwrap();
}

/// A 6×5 matrix of integers, with a positive first entry.
fn sample() -> Matrix<f64> {
    let mut a = Random::new(1).integers::<f64>(6, 5, 9);
    a[(0, 0)] = 9.0;
    a
}

/// Checks a view of A and one of its compound, wherever their entries lie.
#[track_caller]
fn round_trip(
    a: &(impl AsMatrix<Scalar = f64> + ?Sized),
    m: &(impl AsMatrix<Scalar = f64> + ?Sized),
) {
    assert_eq!(
        invcomp::compound(a, 2).unwrap().as_mat_ref().to_matrix(),
        exact_compound(&sample(), 2)
    );
    assert_eq!(Solver::new(Faer).invert(m, 2).unwrap().matrix().as_mat_ref().to_matrix(), sample());
    assert!(Solver::new(Faer).nearest(m, 2).unwrap().residual < 1e-14);
}

#[test]
fn slices() {
    let spread = |x: &Matrix<f64>| {
        x.transpose().as_slice().iter().flat_map(|&x| [x, f64::NAN]).collect::<Vec<_>>()
    };
    let (a, m) = (spread(&sample()), spread(&exact_compound(&sample(), 2)));
    round_trip(
        &MatRef::strided(&a, 6, 5, 10, 2).unwrap(),
        &MatRef::strided(&m, 15, 10, 20, 2).unwrap(),
    );
}

#[test]
fn faer() {
    let native = |x: MatRef<'_, f64>| faer::Mat::from_fn(x.nrows(), x.ncols(), |i, j| x.get(i, j));
    let (a, m) = (sample(), exact_compound(&sample(), 2));
    round_trip(&native(a.view()), &native(m.view()).as_mut());
    round_trip(
        &native(a.view().transposed()).transpose(),
        &native(m.view().transposed()).transpose(),
    );
    round_trip(
        &native(a.view().upside_down()).reverse_rows(),
        &native(m.view().reversed()).reverse_rows_and_cols(),
    );
    assert_eq!(invcomp::invert(&native(m.view()), 2).unwrap().report().backend, "faer");
    assert_eq!(invcomp::compound(&native(a.view()), 6).unwrap().shape(), (1, 0));
    // One row of 190 minors takes 64 bytes for each.
    let wide = faer::Mat::<f64>::ones(2, 20);
    let within = |bytes| Solver::new(()).size_limit(bytes).compound(&wide, 2).is_ok();
    assert!(within(190 * 64) && !within(190 * 64 - 1));
}

/// Each version of a library has types of its own, which only a macro can name.
macro_rules! nalgebra {
    ($feature:literal, $library:ident) => {
        #[cfg(feature = $feature)]
        #[test]
        fn $library() {
            use $library::{DMatrix, Matrix6x5, SMatrix};

            let (a, m) = (sample(), exact_compound(&sample(), 2));
            let fixed = SMatrix::<f64, 15, 10>::from_column_slice(m.as_slice());
            round_trip(&Matrix6x5::from_column_slice(a.as_slice()), &fixed);
            let spread = |x: &Matrix<f64>| {
                DMatrix::from_fn(2 * x.nrows(), 3 * x.ncols(), |i, j| {
                    x[(i / 2, j / 3)] + (i % 2 + j % 3) as f64
                })
            };
            round_trip(
                &spread(&a).view_with_steps((0, 0), (6, 5), (1, 2)),
                &spread(&m).view_with_steps((0, 0), (15, 10), (1, 2)),
            );
            assert_eq!(invcomp::invert(&fixed, 2).unwrap().report().backend, "nalgebra");

            let wanted = exact_compound(&sample(), 2);
            let given = Matrix6x5::from_column_slice(a.as_slice());
            let rows: [[f64; 5]; 6] = given.transpose().into();
            let of_rows: SMatrix<f64, 15, 10> = invcomp::fixed::compound::<2, _, _>(&rows);
            assert_eq!(of_rows.as_slice(), wanted.as_slice());
            assert_eq!(of_rows, invcomp::fixed::compound::<2, _, SMatrix<f64, 15, 10>>(&given));
            let square = given.fixed_view::<4, 4>(0, 0).into_owned();
            let adjugate: SMatrix<f64, 4, 4> = invcomp::fixed::adjugate::<1, _, _>(&square);
            assert_eq!(adjugate, invcomp::adjugate(&square, 1).unwrap());
            let additive: SMatrix<f64, 6, 6> =
                invcomp::fixed::additive_compound::<2, _, _>(&square);
            assert_eq!(additive, invcomp::additive_compound(&square, 2).unwrap());
        }
    };
}

nalgebra!("nalgebra", nalgebra);
nalgebra!("nalgebra-0_34", nalgebra_0_34);
nalgebra!("nalgebra-0_33", nalgebra_0_33);

macro_rules! ndarray {
    ($feature:literal, $library:ident) => {
        #[cfg(feature = $feature)]
        #[test]
        fn $library() {
            use $library::{Array2, s};

            let native =
                |x: MatRef<'_, f64>| Array2::from_shape_fn((x.nrows(), x.ncols()), |(i, j)| x.get(i, j));
            let (a, m) = (sample(), exact_compound(&sample(), 2));
            round_trip(&native(a.view()), &native(m.view()));
            round_trip(&native(a.view().transposed()).t(), &native(m.view().transposed()).t());
            round_trip(
                &native(a.view().reversed()).slice(s![..;-1, ..;-1]),
                &native(m.view().reversed()).slice(s![..;-1, ..;-1]),
            );
            assert!(invcomp::compound(&native(a.view()), 2).unwrap().is_standard_layout());
            let x = $library::array![4.0, 0.0, 2.0, 0.0, 1.0];
            let rates = Array2::from_diag(&$library::array![1.0, 2.0, 4.0]);
            let product = invcomp::apply_additive(&rates, 2, &x.slice(s![..;-2])).unwrap();
            assert_eq!(product, $library::array![[3.0], [10.0], [24.0]]);

            let pages = $library::Array3::from_shape_fn((11, 6, 5), |(t, i, j)| a[(i, j)] * t as f64);
            let all = $library::Array3::from_shape_fn((11, 15, 10), |(t, i, j)| m[(i, j)] * (t * t) as f64);
            assert_eq!(invcomp::compounds(&pages, 2).unwrap(), all);
            let turned = pages.slice(s![..;-2, .., ..]).permuted_axes([0, 2, 1]);
            let wanted = all.slice(s![..;-2, .., ..]).permuted_axes([0, 2, 1]);
            assert_eq!(invcomp::compounds(&turned, 2).unwrap(), wanted);
            assert_eq!(invcomp::compounds(&pages.slice(s![..0, .., ..]), 2).unwrap().dim(), (0, 15, 10));
        }
    };
}

ndarray!("ndarray", ndarray);
ndarray!("ndarray-0_16", ndarray_0_16);

#[cfg(all(feature = "ndarray-linalg", feature = "openblas-system"))]
#[test]
fn ndarray_linalg() {
    assert_eq!(
        invcomp::invert(&*ndarray::Array2::<f64>::eye(6), 2).unwrap().report().backend,
        "ndarray"
    );
}

#[test]
fn errors_batches_and_solvers_have_the_usual_traits() {
    let lent = || Ok(MatRef::row_major(&[1.0; 5], 2, 3)?.shape());
    assert!(
        matches!(lent(), Err(invcomp::Error::InvalidArgument(words)) if words.contains("5 entries"))
    );
    let mut all = [sample(), sample().map(|x| 2.0 * x)];
    let batch = invcomp::compound_batch(&all, 2).unwrap();
    assert_eq!((batch.as_slice().len(), batch.iter().len()), (300, 2));
    for (a, m) in all.iter().zip(&batch) {
        assert_eq!(m.to_matrix(), exact_compound(a, 2));
    }
    all[1][(0, 0)] = f64::NAN;
    let failure = invcomp::compound_batch(&all, 2).unwrap_err();
    let source = std::error::Error::source(&failure).and_then(|cause| cause.downcast_ref());
    assert!(matches!(source, Some(invcomp::Error::NonFinite { row: 0, col: 0, .. })));
    assert!(format!("{:?}", Solver::new(Faer)).contains("Faer"));
}
