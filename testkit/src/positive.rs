//! Strictly k-positive matrices in disguise.

use invcomp_traits::Matrix;

use crate::{Random, lu_compound, lu_minor};

/// S·N·S⁻¹ for a Gaussian S, and an N whose minors of order k share a strict sign.
///
/// N starts as U·B·Vᵀ, where the maximal minors of U and V are positive and the k×k B is Gaussian. It
/// then walks at random, each time most of the way to where a minor would change sign. So it mostly has
/// complex or negative eigenvalues, and no other order has one sign.
pub fn hidden_k_positive(n: usize, k: usize, seed: u64) -> Matrix<f64> {
    const WALKS: usize = 12;
    const HALVINGS: usize = 30;
    let mut random = Random::new(seed);
    let (u, v) = (on_the_moment_curve(n, k, &mut random), on_the_moment_curve(n, k, &mut random));
    let mut matrix = &(&u * &random.gaussian(k, k)) * &v.transpose();
    let sign = lu_compound(&matrix, k)[(0, 0)].signum();
    for _ in 0..WALKS {
        let direction = random.gaussian::<f64>(n, n).map(|x| x * matrix.norm());
        let moved = |length: f64| &matrix - &direction.map(|x| x * length);
        let keeps_its_sign = |&length: &f64| {
            lu_compound(&moved(length), k).as_slice().iter().all(|x| x * sign > 0.0)
        };
        let lengths = (2..HALVINGS).map(|halvings| 0.5f64.powi(halvings as i32));
        let kept = lengths.filter(keeps_its_sign).map(|length| 0.9 * length).find(keeps_its_sign);
        matrix = kept.map_or(matrix.clone(), moved);
    }
    hidden(&matrix, &mut random)
}

/// S·N·S⁻¹ for a Gaussian S.
pub(crate) fn hidden(matrix: &Matrix<f64>, random: &mut Random) -> Matrix<f64> {
    let s = random.gaussian::<f64>(matrix.nrows(), matrix.nrows());
    &(&s * matrix) * &inverse(&s)
}

/// n points on the trigonometric moment curve in k dimensions, in order, with weights.
fn on_the_moment_curve(n: usize, k: usize, random: &mut Random) -> Matrix<f64> {
    let points: Vec<(f64, f64)> =
        (0..n).map(|i| (i as f64 + 0.6 * random.0.f64(), 0.5 + random.0.f64())).collect();
    Matrix::from_fn(n, k, |i, j| {
        let frequency = j as f64 - (k - 1) as f64 / 2.0;
        let angle = frequency * std::f64::consts::TAU * points[i].0 / n as f64;
        points[i].1 * if frequency > 0.0 { angle.sin() } else { angle.cos() }
    })
}

/// By Cramer's rule.
pub(crate) fn inverse(s: &Matrix<f64>) -> Matrix<f64> {
    let (n, mut lu) = (s.nrows(), s.as_slice().to_vec());
    let without = |left_out: usize| (0..n).filter(|&i| i != left_out).collect::<Vec<_>>();
    let det = lu_minor(s, &without(n), &without(n), &mut lu);
    Matrix::from_fn(n, n, |i, j| {
        let cofactor = lu_minor(s, &without(j), &without(i), &mut lu);
        (if (i + j) % 2 == 0 { cofactor } else { -cofactor }) / det
    })
}
