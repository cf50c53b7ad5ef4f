//! The kernels that are no route of the compound, for each scalar and on each instruction set.

use invcomp_faer::Faer;
use invcomp_traits::{Complex64, LinalgBackend, MatMut, Matrix, Scalar};
use rstest::rstest;
use testkit::{C32, C64, F32, F64, Random, error, exact_compound, lu_compound};

use crate::call::{Context, Error, Settings};
use crate::dense::{self, scan};
use crate::simd::tests::Instructions::{self, Baseline, Middle, Widest};
use crate::{batch, gradient, operator};

fn settings() -> Settings {
    Settings { parallel: false, ..Settings::default() }
}

/// What `fill` writes over NaN.
fn filled<T: Scalar>(
    [nrows, ncols]: [usize; 2],
    fill: impl FnOnce(MatMut<'_, T>) -> Result<(), Error>,
) -> Matrix<T> {
    let mut out = Matrix::from_fn(nrows, ncols, |_, _| T::of(f64::NAN));
    fill(MatMut::of(&mut out)).unwrap();
    out
}

#[track_caller]
fn assert_near<T: Scalar>(found: &Matrix<T>, expected: &Matrix<Complex64>) {
    let error = error(&found.map(T::widen), expected);
    assert!(error < 100.0 * T::EPSILON, "{error:e}");
}

/// The derivatives of Σ w·C_k(A). A minor is affine in each entry, so a difference is exact.
fn by_differences<T: Scalar>(a: &Matrix<T>, k: usize, w: &Matrix<T>) -> Matrix<Complex64> {
    let sum = |entry: (usize, usize), value: f64| -> Complex64 {
        let mut a = a.map(T::widen);
        a[entry] = value.into();
        lu_compound(&a, k).as_slice().iter().zip(w.as_slice()).map(|(x, w)| x * w.widen()).sum()
    };
    Matrix::from_fn(a.nrows(), a.ncols(), |i, j| sum((i, j), 1.0) - sum((i, j), 0.0))
}

/// The matrix that column j of a batch's result holds, row after row.
fn page<T: Scalar>(all: &Matrix<T>, j: usize, [nrows, ncols]: [usize; 2]) -> Matrix<T> {
    Matrix::column_major(all.col(j).to_vec(), ncols, nrows).unwrap().transpose()
}

#[rstest]
#[case::wedges([5, 6, 3], "share")]
#[case::maximal_minors([4, 21, 4], "eliminate_column")]
fn a_gradient<T: Scalar>(
    #[case] shape: [usize; 3],
    #[case] kernel: &str,
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Baseline, Middle, Widest)] set: Instructions,
) where
    Faer: LinalgBackend<T>,
{
    let [n, m, k] = shape;
    let mut random = Random::new(1);
    let a = random.gaussian::<T>(n, m);
    let [nrows, ncols] = settings().result_shape::<T>((n, k), (m, k)).unwrap();
    let w = random.gaussian::<T>(nrows, ncols);
    let context = Context { settings: &settings(), backend: &Faer };
    let fill =
        |out: MatMut<'_, T>| gradient::compound_gradient(context, a.view(), k, w.view(), out);
    assert_near(&set.run(&[kernel], || filled([n, m], fill)), &by_differences(&a, k, &w));
}

#[rstest]
fn a_batch<T: Scalar>(
    #[values(2, 3)] k: usize,
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Baseline, Middle, Widest)] set: Instructions,
) where
    Faer: LinalgBackend<T>,
{
    const LEN: usize = 19;
    let mut random = Random::new(2);
    let mut one = |at: usize| match at % 6 {
        0 => random.integers::<T>(4, 5, 5),
        1 => random.patterned(4, 5),
        _ => random.gaussian(4, 5),
    };
    let a: Vec<Matrix<T>> = (0..LEN).map(&mut one).collect();
    let shape = exact_compound(&a[0], k).shape();
    let w = random.gaussian::<T>(shape[0], shape[1]);
    let all_a =
        batch::Matrices { len: LEN, shape: [4, 5], source: &|at: usize| a[at].view(), pages: None };
    let all_w = batch::Matrices { len: LEN, shape, source: &|_: usize| w.view(), pages: None };
    let [minors, gradients] = set.run(&["compounds", "gradients"], || {
        [
            filled([shape[0] * shape[1], LEN], |out| {
                batch::compounds(&settings(), all_a, k, false, out, None)
            }),
            filled([20, LEN], |out| batch::gradients(&settings(), &Faer, [all_a, all_w], k, out)),
        ]
    });
    for (at, a) in a.iter().enumerate() {
        assert_near(&page(&minors, at, shape), &exact_compound(&a.map(T::widen), k));
        assert_near(&page(&gradients, at, [4, 5]), &by_differences(a, k, &w));
    }
}

#[rstest]
#[case::few_vectors(3, "mix")]
#[case::many_vectors(19, "apply")]
fn a_product_with_vectors<T: Scalar>(
    #[case] count: usize,
    #[case] kernel: &str,
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Baseline, Middle, Widest)] set: Instructions,
) {
    let mut random = Random::new(3);
    let [a, x] = [random.gaussian::<T>(7, 8), random.gaussian(56, count)];
    let fill = |out: MatMut<'_, T>| operator::apply(&settings(), a.view(), 3, x.view(), out);
    let expected = &lu_compound(&a.map(T::widen), 3) * &x.map(T::widen);
    assert_near(&set.run(&[kernel], || filled([35, count], fill)), &expected);
}

#[rstest]
#[case::few_vectors(2, "of_stars")]
#[case::many_vectors(19, "of_many")]
fn an_additive_product_and_its_gradient<T: Scalar>(
    #[case] count: usize,
    #[case] kernel: &str,
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Baseline, Middle, Widest)] set: Instructions,
) {
    let mut random = Random::new(5);
    let [a, x, y] = [(7, 7), (21, count), (21, count)].map(|(n, m)| random.integers::<T>(n, m, 9));
    let compound = |a: &Matrix<T>, k| {
        filled([21, 21], |out| crate::additive::compound(&settings(), a.view(), k, out))
    };
    for k in [2, 5] {
        let product =
            |out: MatMut<'_, T>| operator::apply_additive(&settings(), a.view(), k, x.view(), out);
        assert_eq!(set.run(&[kernel], || filled([21, count], product)), &compound(&a, k) * &x);
        let density = |out: MatMut<'_, T>| {
            gradient::apply_gradient(&settings(), None, a.view(), k, [x.view(), y.view()], out)
        };
        let entry = |i: usize, j: usize| {
            let unit = Matrix::from_fn(7, 7, |p, q| T::of(f64::from((p, q) == (i, j))));
            (&compound(&unit, k) * &x)
                .as_slice()
                .iter()
                .zip(y.as_slice())
                .map(|(&p, &y)| p * y)
                .sum()
        };
        assert_eq!(set.run(&[kernel], || filled([7, 7], density)), Matrix::from_fn(7, 7, entry));
    }
}

#[rstest]
fn a_blocked_elimination<T: Scalar>(
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Baseline, Middle, Widest)] set: Instructions,
) {
    let mut random = Random::new(4);
    // A diagonal that dominates keeps the pivots large, so that the result is the kernel's own.
    let noise = random.gaussian::<T>(101, 101).map(|x| x * T::of(0.02));
    let a = &Matrix::identity(101) - &noise;
    let inverse = set.run(&["eliminate"], || dense::inverse(&a).unwrap());
    assert_near(&(&a * &inverse), &Matrix::identity(101));
}

#[rstest]
fn a_scan<T: Scalar>(
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Baseline, Middle, Widest)] set: Instructions,
) {
    let small = Random::new(5).integers::<T>(37, 2, 9);
    for place in (0..37).map(|row| (row, row % 2)) {
        let largest = |x: f64| {
            let mut a = small.clone();
            a[place] = T::of(x);
            set.run(&["largest_in"], || scan::largest(&settings(), a.view()))
                .map(|found| (found.row, found.col))
        };
        assert_eq!(largest(-10.0), Ok(place));
        assert_eq!(largest(f64::NAN), Err(Error::NonFinite { row: place.0, col: place.1 }));
    }
}
