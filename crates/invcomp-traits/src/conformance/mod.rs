//! One test suite for every backend, yours included.
//!
//! As in LAPACK's tests, each check is a ratio such as ‖A − U·S·Vᴴ‖/(‖A‖·max(m, n)·ε) that must
//! stay under 50. The matrices have set spectra and shapes from 0×0, lie near overflow and
//! underflow too, and include each one on which a supported library is known to fail. Determinants
//! have signs and phases, and some need pivoting.

mod cases;

use std::fmt;

use crate::{BackendError, LinalgBackend, Matrix, Scalar, Svd, linalg};
use cases::Case;

/// The bound on every ratio.
const THRESHOLD: f64 = 50.0;

/// What a backend got wrong: one line for each check, with the matrix's shape, type and seed.
#[derive(Clone)]
pub struct Failures(Vec<String>);

impl fmt::Display for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} conformance checks failed:\n{}", self.0.len(), self.0.join("\n"))
    }
}

impl fmt::Debug for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failures {}

/// Runs the suite on one backend for one scalar type.
pub fn check<T: Scalar>(backend: &dyn LinalgBackend<T>) -> Result<(), Failures> {
    let mut failures = Vec::new();
    let cases = [cases::known_faults, cases::pivoting, cases::generated];
    for case in cases.into_iter().flat_map(|cases| cases()) {
        let label = format!("{}×{} {}", case.matrix.nrows(), case.matrix.ncols(), case.name);
        match ratios(backend, &case) {
            Err(error) => failures.push(format!("{label}: {error}")),
            Ok(ratios) => failures.extend(
                (ratios.iter().filter(|(_, ratio)| ratio.is_nan() || *ratio >= THRESHOLD))
                    .map(|(check, ratio)| format!("{label}: {check} has ratio {ratio:.3e}")),
            ),
        }
    }
    for bad in [f64::NAN, f64::INFINITY] {
        let a = Matrix::from_fn(3, 3, |i, j| T::of(if (i, j) == (1, 2) { bad } else { 1.0 }));
        let errors =
            [linalg::svd(backend, a.view()).err(), linalg::determinant(backend, a.view()).err()];
        if errors.iter().any(|error| *error != Some(BackendError::NonFinite)) {
            failures.push(format!("3×3 ones with one {bad}: not refused"));
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(Failures(failures)) }
}

fn ratios<T: Scalar>(
    backend: &dyn LinalgBackend<T>,
    case: &Case<T>,
) -> Result<Vec<(&'static str, f64)>, BackendError> {
    let a = &case.matrix;
    let unit = a.nrows().max(a.ncols()).max(1) as f64 * T::EPSILON;
    let norm = a.norm().max(f64::MIN_POSITIVE);
    let relative = |error: f64| error / norm / unit;
    let orthogonality =
        |q: &Matrix<T>| (&(&q.adjoint() * q) - &Matrix::identity(q.ncols())).norm() / unit;
    let distance = |x: &[f64], y: &[f64]| {
        relative(x.iter().zip(y).map(|(x, y)| (x - y).abs()).fold(0.0, f64::max))
    };

    let Svd { u, s, v } = linalg::svd(backend, a.view())?;
    let rank = s.iter().filter(|&&s| relative(s) > 1.0).count();
    let kernel = linalg::kernel(backend, a.view(), a.ncols() - rank)?.basis;
    // With one dimension more, the subspace is no true kernel, and must be the best there is.
    let wider = linalg::kernel(backend, a.view(), a.ncols() - rank.saturating_sub(1))?;
    let stretch = linalg::singular_values(backend, (a * &wider.basis).view())?;
    let least = s.get(rank.saturating_sub(1)..).unwrap_or_default();
    let mut ratios = vec![
        ("A = U·S·Vᴴ", relative((a - &(&u.scale_columns(|j| T::of(s[j])) * &v.adjoint())).norm())),
        ("UᴴU = I", orthogonality(&u)),
        ("VᴴV = I", orthogonality(&v)),
        ("singular values alone", distance(&s, &linalg::singular_values(backend, a.view())?)),
        ("A·kernel = 0", relative((a * &kernel).norm())),
        ("orthonormal kernel", orthogonality(&kernel)),
        ("least stretched subspace", distance(&stretch, least)),
        ("its defect", distance(&[wider.defect], least)),
    ];
    if let Some(spectrum) = &case.spectrum {
        ratios.push(("known singular values", distance(&s, spectrum)));
    }
    if let Some((mantissa, exponent)) = case.determinant {
        let det =
            linalg::determinant(backend, a.view())?.ldexp(-exponent).value::<crate::Complex64>();
        ratios.push(("known determinant", (det - mantissa).norm() / unit));
    } else if a.nrows() == a.ncols() {
        // Whatever its value, it must be a number.
        linalg::determinant(backend, a.view())?;
    }
    Ok(ratios)
}
