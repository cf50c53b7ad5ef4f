//! Fixed sizes, against exact minors.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use invcomp::exact::{One, Zero};
use invcomp::{Matrix, binomial, fixed};
use testkit::{Random, additive_compound, exact_compound, subsets};

fn nested<const N: usize, const M: usize>(a: &Matrix<f64>) -> [[i64; M]; N] {
    assert_eq!(a.shape(), [N, M]);
    from_fn(|i| from_fn(|j| a[(i, j)] as i64))
}

fn minors(a: &Matrix<f64>, k: usize) -> Matrix<f64> {
    if k == 0 { Matrix::identity(1) } else { exact_compound(a, k) }
}

fn compound_of<const N: usize, const M: usize, const K: usize, const R: usize, const C: usize>() {
    let a = Random::new(1).integers(N, M, 9);
    let found: [[i64; C]; R] = fixed::compound::<K, _, _>(&nested::<N, M>(&a));
    assert_eq!(found, nested(&minors(&a, K)), "{N}×{M}, k = {K}");
}

fn others_of<const N: usize, const K: usize, const R: usize>() {
    compound_of::<N, N, K, R, R>();
    let a = Random::new(2).integers(N, N, 9);
    let given = nested::<N, N>(&a);
    let additive: [[i64; R]; R] = fixed::additive_compound::<K, _, _>(&given);
    let expected = if K == 0 { Matrix::zeros(1, 1) } else { additive_compound(&a, K) };
    assert_eq!(additive, nested(&expected), "({N}, {K})");
    let (sets, rest) = (subsets(N, K), minors(&a, N - K));
    let sign =
        |i: usize, j: usize| (-1i64).pow(sets[i].iter().chain(&sets[j]).sum::<usize>() as u32);
    let cofactors = from_fn(|i| from_fn(|j| sign(i, j) * rest[(R - 1 - j, R - 1 - i)] as i64));
    assert_eq!(fixed::adjugate::<K, _, [[i64; R]; R]>(&given), cofactors, "({N}, {K})");
}

#[test]
fn each_order_of_a_square_matrix() {
    macro_rules! each {
        ($($n:literal $k:literal $len:literal,)*) => {$(
            assert_eq!(binomial($n, $k), Some($len));
            others_of::<$n, $k, $len>();
        )*};
    }
    each!(1 1 1, 2 1 2, 2 2 1, 3 0 1, 3 1 3, 3 2 3, 3 3 1, 4 1 4, 4 2 6, 4 3 4, 5 2 10, 5 5 1, 6 3 20, 6 5 6,);
    each!(7 3 35, 10 9 10,);
}

#[test]
fn rectangles_and_empty_results() {
    compound_of::<4, 2, 2, 6, 1>();
    compound_of::<3, 6, 2, 3, 15>();
    compound_of::<6, 4, 3, 20, 4>();
    compound_of::<3, 12, 3, 1, 220>();
    compound_of::<63, 2, 2, 1953, 1>();
    compound_of::<13, 12, 2, 78, 66>();
    let none: [[f64; 1]; 0] = fixed::compound::<3, _, _>(&[[1.0; 3]; 2]);
    let empty: [[f64; 0]; 0] = fixed::additive_compound::<3, _, _>(&[[1.0; 2]; 2]);
    assert!(none.is_empty() && empty.is_empty());
}

/// x + y·t, with t² = 0.
#[derive(Clone, Copy, PartialEq)]
struct Dual(i64, i64);

impl Add for Dual {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Dual {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl Mul for Dual {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.0 * other.1 + self.1 * other.0)
    }
}

impl Zero for Dual {
    fn zero() -> Self {
        Self(0, 0)
    }

    fn is_zero(&self) -> bool {
        *self == Self(0, 0)
    }
}

impl One for Dual {
    fn one() -> Self {
        Self(1, 0)
    }
}

#[test]
fn dual_numbers_differentiate_the_compound_to_the_additive_one() {
    let a = nested::<5, 5>(&Random::new(3).integers(5, 5, 9));
    let moved: [[Dual; 5]; 5] = from_fn(|i| from_fn(|j| Dual((i == j).into(), a[i][j])));
    let minors: [[Dual; 10]; 10] = fixed::compound::<3, _, _>(&moved);
    assert_eq!(
        minors.map(|row| row.map(|x| x.1)),
        fixed::additive_compound::<3, _, [[i64; 10]; 10]>(&a)
    );
}
