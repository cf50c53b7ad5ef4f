//! The characteristic polynomial with no division, by Berkowitz's method: about n⁴/4 products.

use invcomp_traits::Matrix;

use crate::arithmetic::Arithmetic;

/// e₀ = 1, e₁, …, e_n, with det(λI + A) = Σ e_j·λ^(n−j). So e_j = tr C_j(A), and e_n = det A.
///
/// Bordering a block B by a column c, a row r and a corner a multiplies its polynomial by
/// λ + a − r·(λI + B)⁻¹·c = λ + a − r·c/λ + r·B·c/λ² − ….
pub(crate) fn coefficients<A: Arithmetic>(ring: A, a: &Matrix<A::Element>) -> Vec<A::Element> {
    let row_times = |i: usize, x: &[A::Element]| {
        let products = x.iter().enumerate().map(|(j, x)| ring.mul(&a[(i, j)], x));
        products.fold(ring.zero(), |sum, product| ring.add(&sum, &product))
    };
    let mut e = vec![ring.one()];
    for size in 0..a.nrows() {
        // a, r·c, r·B·c, …, without their signs.
        let mut series = vec![a[(size, size)].clone()];
        let mut power = a.col(size)[..size].to_vec();
        for step in 0..size {
            if step > 0 {
                power = (0..size).map(|i| row_times(i, &power)).collect();
            }
            series.push(row_times(size, &power));
        }
        e.push(ring.zero());
        for j in (1..e.len()).rev() {
            for (t, factor) in series[..j].iter().enumerate() {
                let term = ring.mul(factor, &e[j - 1 - t]);
                e[j] = if t % 2 == 0 { ring.add(&e[j], &term) } else { ring.sub(&e[j], &term) };
            }
        }
    }
    e
}
