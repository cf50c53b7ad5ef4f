//! The paper's Lemma 9 and Algorithm 2: r numbers from their products taken k at a time.

use invcomp_traits::{Complex64, Matrix, Scalar};

use crate::call::{Result, require};
use crate::dense;
use crate::index::{self, IndexSets, Neighbours, complement};

/// λ with Π_{i∈I} λ_i = z_I, up to one common phase. `None` if z does not determine them.
///
/// z[K ∪ i]/z[K ∪ j] = λ_i/λ_j. The ratios are taken among the largest products, which carry the
/// most accuracy, and fix the signs or phases with no search.
pub(super) fn factors(z: &[Complex64], r: usize, k: usize) -> Result<Option<Vec<Complex64>>> {
    let sets = IndexSets::new(r, k)?;
    let largest = (0..z.len()).max_by(|&a, &b| z[a].norm().total_cmp(&z[b].norm())).unwrap_or(0);
    let top = sets.set(largest);
    let outside = complement(&top, r);
    let neighbours = Neighbours::new(&sets, &top);
    let ratio = |p: usize, i: usize| z[neighbours.replaced(p, i).0].over(z[largest]);
    let swaps = (0..k).flat_map(|p| outside.iter().map(move |&i| (p, i)));
    let Some((weakest, runner_up)) =
        swaps.max_by(|a, b| ratio(a.0, a.1).norm().total_cmp(&ratio(b.0, b.1).norm()))
    else {
        return Ok(None);
    };
    let mut lambda = vec![Complex64::ZERO; r];
    outside.iter().for_each(|&i| lambda[i] = ratio(weakest, i));
    top.iter()
        .enumerate()
        .for_each(|(p, &i)| lambda[i] = ratio(weakest, runner_up).over(ratio(p, runner_up)));
    let ln_scale = (z[largest].norm().ln() - ln_product(&lambda, &top)) / k as f64;
    lambda.iter_mut().for_each(|lambda| *lambda *= ln_scale.exp());
    if !lambda.iter().all(|lambda| lambda.is_finite()) {
        return Ok(None);
    }

    // The sizes then solve log|z| = L·log|λ| by least squares, each row weighted by its product.
    // Only a small correction is left, so the normal equations will do, with a ridge that keeps it
    // out of the directions which the weights hardly see.
    let mut normal = Matrix::identity(r).map(|x: f64| x * f64::EPSILON.sqrt());
    let mut misfit = Matrix::zeros(1, r);
    for (set, z_set) in sets.iter().zip(z) {
        let error = z_set.norm().ln() - ln_product(&lambda, &set);
        if error.is_finite() {
            // A product that is only noise weighs as little as it should have been.
            let weight = (z_set.norm() / z[largest].norm() * (-error).min(0.0).exp()).powi(2);
            for &i in &set {
                set.iter().for_each(|&j| normal[(i, j)] += weight);
                misfit[(0, i)] += weight * error;
            }
        }
    }
    Ok(dense::solve_right(&misfit, &normal)
        .map(|x| lambda.iter().zip(x.as_slice()).map(|(lambda, x)| lambda * x.exp()).collect()))
}

fn ln_product(lambda: &[Complex64], set: &[usize]) -> f64 {
    set.iter().map(|&i| lambda[i].norm().ln()).sum()
}

/// σ from the diagonal of C_k(diag σ).
pub fn singular_values_from_products(products: &[f64], k: usize) -> Result<Vec<f64>> {
    let r = index::base(products.len(), k, "entries")?;
    require(products.iter().all(|z| (0.0..f64::INFINITY).contains(z)), || {
        "singular values must be finite and not negative".into()
    })?;
    if k == 1 {
        return Ok(products.to_vec());
    }
    let z: Vec<Complex64> = products.iter().map(Complex64::from).collect();
    let lambda = factors(&z, r, k)?.unwrap_or_default();
    require(!lambda.is_empty(), || {
        format!("these values do not determine A's, which takes more than {k} nonzero ones")
    })?;
    let errors = IndexSets::new(r, k)?
        .iter()
        .zip(products)
        .map(|(set, z)| (ln_product(&lambda, &set).exp() - z).abs());
    let misfit = errors.fold(0.0, f64::max) / products.iter().copied().fold(0.0, f64::max);
    require(misfit <= f64::EPSILON.sqrt(), || {
        format!(
            "the values are not products of {k} numbers in lexicographic order (misfit {misfit:.1e})"
        )
    })?;
    Ok(lambda.iter().map(|lambda| lambda.norm()).collect())
}
