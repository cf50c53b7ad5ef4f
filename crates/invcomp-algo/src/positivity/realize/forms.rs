//! Similar matrices with exact zeros, which a search for strict signs cannot reach.
//!
//! These are only proposals. Those that are not similar to A, or not k-positive, fail the checks that
//! every proposal gets.

use fastrand::Rng;
use invcomp_traits::{Complex64, Matrix, linalg};

use super::search::Similar;
use crate::call::{Context, Result};

/// How near eigenvalues must be to count as one, relative to the norm of A. Rounding splits a defective
/// one far more than another.
const CLUSTERS: [f64; 3] = [1e-11, 1e-6, 1e-3];

pub(super) fn proposals(
    context: Context<'_, f64>,
    a: &Matrix<f64>,
    eigenvalues: &[Complex64],
    rng: &mut Rng,
) -> Result<Vec<Similar>> {
    let mut proposals: Vec<Similar> =
        [1.0, -1.0].into_iter().filter_map(|sign| reflected(a, sign)).collect();
    for width in CLUSTERS {
        if let Some(values) = real_clusters(eigenvalues, width * a.norm()) {
            proposals.push(diagonal(context, a, &values)?);
            proposals.push(bidiagonal(a, &values, rng));
        }
    }
    Ok(proposals)
}

/// A with some axes reversed, so that a spanning forest of its off-diagonal entries has this sign.
fn reflected(a: &Matrix<f64>, sign: f64) -> Option<Similar> {
    let n = a.nrows();
    let mut axes = vec![0.0; n];
    let mut reached = Vec::new();
    while let Some(root) = axes.iter().position(|&axis| axis == 0.0) {
        axes[root] = 1.0;
        reached.push(root);
        while let Some(i) = reached.pop() {
            for j in 0..n {
                let link = if a[(i, j)] != 0.0 { a[(i, j)] } else { a[(j, i)] };
                if axes[j] == 0.0 && link != 0.0 {
                    axes[j] = sign * axes[i] * link.signum();
                    reached.push(j);
                }
            }
        }
    }
    Similar::to(a).by(&Matrix::identity(n).scale_columns(|j| axes[j]))
}

/// The eigenvalues in decreasing order, each as the mean of its cluster. `None` if one is not real.
fn real_clusters(eigenvalues: &[Complex64], width: f64) -> Option<Vec<f64>> {
    let real = |z: &Complex64| (z.im.abs() <= width).then_some(z.re);
    let mut values: Vec<f64> = eigenvalues.iter().map(real).collect::<Option<_>>()?;
    values.sort_by(|x, y| y.total_cmp(x));
    for cluster in values.chunk_by_mut(|x, y| x - y <= width) {
        let mean = cluster.iter().sum::<f64>() / cluster.len() as f64;
        cluster.fill(if mean.abs() <= width { 0.0 } else { mean });
    }
    Some(values)
}

/// For an A with a full set of eigenvectors.
fn diagonal(context: Context<'_, f64>, a: &Matrix<f64>, values: &[f64]) -> Result<Similar> {
    let identity = Matrix::identity(a.nrows());
    let mut vectors = Vec::new();
    for cluster in values.chunk_by(|x, y| x == y) {
        let shifted = a - &identity.map(|x| x * cluster[0]);
        vectors.extend(
            linalg::kernel(context.backend, shifted.view(), cluster.len())?.basis.into_vec(),
        );
    }
    let p = Matrix::column_major(vectors, a.nrows(), a.nrows())
        .expect("there is a vector for each value");
    Ok(Similar { n: identity.scale_columns(|j| values[j]), p })
}

/// For an A with one eigenvector for each distinct eigenvalue: p_{j−1} is a multiple of (A − λ_j)·p_j.
/// It has the sign of the eigenvalues, so that ±N is totally nonnegative if they agree.
fn bidiagonal(a: &Matrix<f64>, values: &[f64], rng: &mut Rng) -> Similar {
    let size = a.nrows();
    let sign = if values[0] > 0.0 { 1.0 } else { values[size - 1].signum() };
    let mut n = Matrix::identity(size).scale_columns(|j| values[j]);
    let mut p = Matrix::zeros(size, size);
    let mut vector = Matrix::from_fn(size, 1, |_, _| rng.f64() - 0.5);
    for j in (0..size).rev() {
        p.col_mut(j).copy_from_slice(vector.as_slice());
        let image = &(a * &vector) - &vector.map(|x| x * values[j]);
        let length = sign * image.norm();
        if j > 0 {
            n[(j - 1, j)] = length;
        }
        vector = image.map(|x| x / length);
    }
    Similar { n, p }
}
