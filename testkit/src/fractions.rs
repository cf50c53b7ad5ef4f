//! Minors of fractions, in another library's arithmetic than the product's.

use invcomp_traits::Matrix;
use num_traits::{One, Zero};

/// A rational number.
pub type Fraction = num_rational::BigRational;

/// The same matrix, from entries that print as `p` or `p/q`.
pub fn fractions<R: ToString + Clone>(a: &Matrix<R>) -> Matrix<Fraction> {
    a.map(|x| x.to_string().parse().expect("an integer or a fraction"))
}

/// det A[rows, cols], by Gaussian elimination.
pub fn fraction_minor(a: &Matrix<Fraction>, rows: &[usize], cols: &[usize]) -> Fraction {
    let row = |&i: &usize| cols.iter().map(|&j| a[(i, j)].clone()).collect();
    let mut left: Vec<Vec<Fraction>> = rows.iter().map(row).collect();
    let mut det = Fraction::one();
    for j in 0..cols.len() {
        let Some(i) = left.iter().position(|row| !row[j].is_zero()) else {
            return Fraction::zero();
        };
        let pivot = left.remove(i);
        det *= if i % 2 == 0 { pivot[j].clone() } else { -&pivot[j] };
        for row in &mut left {
            let factor = &row[j] / &pivot[j];
            row.iter_mut().zip(&pivot).skip(j + 1).for_each(|(x, y)| *x -= &factor * y);
        }
    }
    det
}
