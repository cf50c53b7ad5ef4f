//! The eigenvalues of a small matrix, by the shifted QR iteration. No backend offers them.

use invcomp_traits::{Complex64, Matrix, Scalar};

use super::givens;

/// Steps allowed for each eigenvalue. It usually takes two or three.
const STEPS: usize = 200;

/// Every so many steps, the shift is thrown off, in case the iteration is going round in a cycle.
const KICK: usize = 10;

/// By decreasing size, or `None` if the iteration does not converge. The entries must be near 1.
pub(crate) fn eigenvalues(a: &Matrix<f64>) -> Option<Vec<Complex64>> {
    let mut h = a.map(f64::widen);
    let n = a.nrows();
    let negligible = f64::EPSILON * a.norm();
    for j in 0..n {
        (j + 2..n).rev().for_each(|i| rotate(&mut h, n, i, |h| [h[(i - 1, j)], h[(i, j)]]));
    }
    for last in (1..n).rev() {
        let mut steps = 1..=STEPS;
        while h[(last, last - 1)].norm() > negligible {
            let first = (1..last).rfind(|&i| h[(i, i - 1)].norm() <= negligible).unwrap_or(0);
            let kick = if steps.next()? % KICK == 0 { h[(last, last - 1)].norm() } else { 0.0 };
            let shift = wilkinson(&h, last) + Complex64::new(0.7, 0.4) * kick;
            // The first rotation makes a bulge, which the others chase off the bottom.
            rotate(&mut h, last + 1, first + 1, |h| {
                [h[(first, first)] - shift, h[(first + 1, first)]]
            });
            for i in first + 2..=last {
                rotate(&mut h, last + 1, i, |h| [h[(i - 1, i - 2)], h[(i, i - 2)]]);
            }
        }
    }
    let mut values: Vec<Complex64> = (0..n).map(|i| h[(i, i)]).collect();
    values.sort_by(|x, y| y.norm().total_cmp(&x.norm()));
    Some(values)
}

/// H ← G·H·Gᴴ in its leading block, for the rotation of coordinates i − 1 and i that clears the second
/// entry of a pair.
fn rotate(
    h: &mut Matrix<Complex64>,
    size: usize,
    i: usize,
    pair: impl Fn(&Matrix<Complex64>) -> [Complex64; 2],
) {
    let [kept, cleared] = pair(h);
    let Some([[p, q], [r, s]]) = givens(cleared, kept) else { return };
    for j in 0..size {
        let (x, y) = (h[(i, j)], h[(i - 1, j)]);
        h[(i, j)] = p * x + q * y;
        h[(i - 1, j)] = r * x + s * y;
    }
    for j in 0..size {
        let (x, y) = (h[(j, i)], h[(j, i - 1)]);
        h[(j, i)] = p.conj() * x + q.conj() * y;
        h[(j, i - 1)] = r.conj() * x + s.conj() * y;
    }
}

/// The eigenvalue of the 2×2 block that ends at `last` which is nearer to its last entry.
fn wilkinson(h: &Matrix<Complex64>, last: usize) -> Complex64 {
    let half = (h[(last - 1, last - 1)] - h[(last, last)]) / 2.0;
    let root = (half * half + h[(last - 1, last)] * h[(last, last - 1)]).sqrt();
    h[(last, last)]
        + if (half + root).norm() < (half - root).norm() { half + root } else { half - root }
}
