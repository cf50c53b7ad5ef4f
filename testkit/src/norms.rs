//! Logarithmic norms of additive compounds, compared with a bound in exact arithmetic.

use invcomp_traits::{Matrix, Scalar};
use num_bigint::BigInt;
use num_complex::Complex;
use num_traits::{One, Signed, Zero};

use crate::{Fraction, subsets};

/// A complex number with rational parts.
pub type ComplexFraction = Complex<Fraction>;

/// The numbers that these finite floats are.
pub fn complex_fractions<T: Scalar>(a: &Matrix<T>) -> Matrix<ComplexFraction> {
    let exact = |x: f64| Fraction::from_float(x).expect("a finite number");
    a.map(|x| Complex::new(exact(x.widen().re), exact(x.widen().im)))
}

/// A·B.
pub fn exact_product(
    a: &Matrix<ComplexFraction>,
    b: &Matrix<ComplexFraction>,
) -> Matrix<ComplexFraction> {
    Matrix::from_fn(a.nrows(), b.ncols(), |i, j| {
        (0..a.ncols()).map(|l| &a[(i, l)] * &b[(l, j)]).sum()
    })
}

/// P⁻¹·A·P. `None` if P is singular.
pub fn similar(
    a: &Matrix<ComplexFraction>,
    p: &Matrix<ComplexFraction>,
) -> Option<Matrix<ComplexFraction>> {
    exact_solve(p, &exact_product(a, p))
}

/// P⁻¹·B, by Gauss–Jordan elimination of [P, B]. `None` if P is singular.
pub fn exact_solve(
    p: &Matrix<ComplexFraction>,
    b: &Matrix<ComplexFraction>,
) -> Option<Matrix<ComplexFraction>> {
    let [n, m] = b.shape();
    let entry = |i: usize, j: usize| if j < n { p[(i, j)].clone() } else { b[(i, j - n)].clone() };
    let mut rows: Vec<Vec<ComplexFraction>> =
        (0..n).map(|i| (0..n + m).map(|j| entry(i, j)).collect()).collect();
    for j in 0..n {
        let at = (j..n).find(|&i| !rows[i][j].is_zero())?;
        rows.swap(j, at);
        let unit: Vec<ComplexFraction> = rows[j].iter().map(|x| x / &rows[j][j]).collect();
        for row in &mut rows {
            let factor = row[j].clone();
            row.iter_mut().zip(&unit).for_each(|(x, y)| *x = &*x - &factor * y);
        }
        rows[j] = unit;
    }
    Some(Matrix::from_fn(n, m, |i, j| rows[i][n + j].clone()))
}

/// The additive compound `A^[k]`, with no error.
pub struct ExactLogNorm(Matrix<ComplexFraction>);

impl ExactLogNorm {
    /// From its definition: each index of a set in turn is replaced, and the set is sorted again.
    pub fn new(a: &Matrix<ComplexFraction>, k: usize) -> Self {
        let sets = subsets(a.nrows(), k);
        let only_in = |one: &[usize], other: &[usize]| -> Vec<usize> {
            (0..k).filter(|&p| !other.contains(&one[p])).collect()
        };
        Self(Matrix::from_fn(sets.len(), sets.len(), |r, c| {
            let (rows, cols) = (&sets[r], &sets[c]);
            match (&only_in(rows, cols)[..], &only_in(cols, rows)[..]) {
                ([], []) => rows.iter().map(|&i| &a[(i, i)]).sum(),
                (&[p], &[q]) if (p + q) % 2 == 0 => a[(rows[p], cols[q])].clone(),
                (&[p], &[q]) => -&a[(rows[p], cols[q])],
                _ => Complex::zero(),
            }
        }))
    }

    /// Its entries.
    pub fn compound(&self) -> &Matrix<ComplexFraction> {
        &self.0
    }

    /// μ₁ of `W·A^[k]·W⁻¹` for W = diag(weights), or else μ_∞. The moduli of complex entries are rounded up, in their
    /// 200th bit.
    pub fn by_sums(&self, of_columns: bool, weights: &[f64]) -> Fraction {
        let weight = |at: usize| Fraction::from_float(weights[at]).expect("a finite weight");
        let entry = |r: usize, c: usize| match r == c {
            true => self.0[(r, c)].re.clone(),
            false => modulus(&self.0[(r, c)]) * weight(r) / weight(c),
        };
        let lines = 0..self.0.nrows();
        let sum = |line| -> Fraction {
            lines.clone().map(|at| if of_columns { entry(at, line) } else { entry(line, at) }).sum()
        };
        lines.clone().map(sum).max().expect("k is at most n")
    }

    /// Whether μ₂ ≤ `bound`, which is whether `bound`·I minus the Hermitian part is positive semidefinite.
    pub fn is_two_norm_at_most(&self, bound: f64) -> bool {
        let len = self.0.nrows();
        let twice = Fraction::from_float(bound).expect("a finite bound") * BigInt::from(2);
        let mut gap = Matrix::from_fn(len, len, |r, c| {
            let diagonal = if r == c { twice.clone() } else { Fraction::zero() };
            Complex::from(diagonal) - &self.0[(r, c)] - self.0[(c, r)].conj()
        });
        for p in 0..len {
            let pivot = gap[(p, p)].re.clone();
            let others: Vec<usize> = (p + 1..len).filter(|&r| !gap[(r, p)].is_zero()).collect();
            if pivot.is_negative() || (pivot.is_zero() && !others.is_empty()) {
                return false;
            }
            for (at, &c) in others.iter().enumerate() {
                let factor = gap[(c, p)].conj() / &pivot;
                for &r in &others[at..] {
                    gap[(r, c)] = &gap[(r, c)] - &gap[(r, p)] * &factor;
                }
            }
        }
        true
    }
}

fn modulus(z: &ComplexFraction) -> Fraction {
    if z.im.is_zero() || z.re.is_zero() {
        return (&z.re + &z.im).abs();
    }
    let square = z.norm_sqr();
    let scaled: BigInt = (square.numer() * square.denom()) << 400;
    let root = scaled.sqrt();
    let above = if &root * &root == scaled { root } else { root + BigInt::one() };
    Fraction::new(above, square.denom() << 200)
}
