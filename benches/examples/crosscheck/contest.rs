//! Backend × method × scalar × kind of matrix, against the known A and against each other.

use std::time::{Duration, Instant};

use benches::scalar_name;
use invcomp::{Error, LinalgBackend, Matrix, Method, Scalar, Solver};
use testkit::{Kind, Random, error, error_up_to_root, exact_compound, singular_values};

/// The methods, each with the error allowed to it in units of ε·κ. The paper's methods lose the
/// gaps between M's singular values as well; their bound is about 1e-10 in double precision.
const METHODS: [(Method, f64); 4] =
    [(Method::Pivot, 100.0), (Method::Svd, 1e5), (Method::Adjugate, 1e5), (Method::Dual, 1e5)];

/// The results of one backend and method.
#[derive(Default)]
pub(crate) struct Row {
    /// Scalar, method and backend.
    pub(crate) label: String,
    /// The worst error for each of [`Kind::WELL_CONDITIONED`], in units of ε·κ.
    pub(crate) worst: [Option<f64>; Kind::WELL_CONDITIONED.len()],
    /// The worst distance from the first backend's pivot method, in the same units.
    pub(crate) apart: f64,
    /// Inversions made.
    pub(crate) cases: usize,
    /// How many of them defeated one of the paper's methods, as only single precision may.
    pub(crate) inconclusive: usize,
    /// The time they took.
    pub(crate) time: Duration,
    /// What went wrong.
    pub(crate) failures: Vec<String>,
}

/// Runs every k on square and rectangular matrices of up to `size` rows.
pub(crate) fn run<T: Scalar>(
    backends: &[&dyn LinalgBackend<T>],
    size: usize,
    seed: u64,
) -> Vec<Row> {
    let contenders =
        || METHODS.iter().flat_map(|method| backends.iter().map(move |backend| (method, backend)));
    let label = |method: Method, backend: &dyn LinalgBackend<T>| {
        format!("{} {method:8} {:8}", scalar_name::<T>(), backend.name())
    };
    let mut rows: Vec<Row> = contenders()
        .map(|(method, backend)| Row { label: label(method.0, backend), ..Row::default() })
        .collect();
    let shapes = (3..=size).map(|n| (n, n)).chain([(size, size - 1), (size - 2, size)]);
    for ((n, m), (column, kind)) in shapes.flat_map(|shape| {
        Kind::WELL_CONDITIONED.into_iter().enumerate().map(move |kind| (shape, kind))
    }) {
        let a = kind.make::<T>(n, m, seed.wrapping_add((100 * n + m) as u64));
        let sigma = singular_values(&a);
        let rank = sigma.iter().filter(|&&s| s > 100.0 * T::EPSILON * sigma[0]).count();
        for k in 2..rank {
            let (compound, unit) = (exact_compound(&a, k), T::EPSILON * sigma[0] / sigma[k]);
            let mut reference: Option<Matrix<T>> = None;
            for (row, (&(method, bound), backend)) in rows.iter_mut().zip(contenders()) {
                let started = Instant::now();
                let result = Solver::new(backend).method(method).seed(seed).invert(&compound, k);
                let complaint = match result {
                    Err(Error::NotApplicable { .. })
                        if n.max(m) > rank || (method == Method::Adjugate && k + 1 < n) =>
                    {
                        continue;
                    }
                    Err(Error::Inconclusive(_) | Error::NotApplicable { .. })
                        if T::EPSILON > f64::EPSILON && method != Method::Pivot =>
                    {
                        row.inconclusive += 1;
                        None
                    }
                    Err(error) => Some(error.to_string()),
                    Ok(found) => {
                        row.time += started.elapsed();
                        let (report, wrong) =
                            (found.report(), error_up_to_root(found.matrix(), &a, k));
                        let apart = error(
                            found.matrix(),
                            reference.get_or_insert_with(|| found.matrix().clone()),
                        );
                        row.worst[column] =
                            Some(row.worst[column].unwrap_or(0.0).max(wrong / unit));
                        row.apart = row.apart.max(apart / unit);
                        let allowed = (bound * unit).min(report.error_estimate);
                        let sound = wrong <= allowed
                            && apart <= allowed + METHODS[0].1 * unit
                            && found.verdict() == "unique";
                        let errors = format!("error {wrong:.1e}, apart {apart:.1e}");
                        (!sound).then(|| {
                            format!("{}, {errors}, allowed {allowed:.1e}", found.verdict())
                        })
                    }
                };
                row.cases += 1;
                row.failures.extend(complaint.map(|complaint| {
                    let repeat = format!("repeat with `--size {size} --seed {seed}`");
                    format!("{} {kind:?} {n}×{m}, k = {k}: {complaint}; {repeat}", row.label)
                }));
            }
        }
    }
    rows
}

/// Inverts matrices whose σ_{k+1}/σ_k is small or zero, and lists each verdict that differs from that
/// of the first backend's pivot method. A paper's method may be inconclusive instead.
pub(crate) fn small_gaps<T: Scalar>(
    backends: &[&dyn LinalgBackend<T>],
    size: usize,
    seed: u64,
) -> Row {
    let mut row = Row { label: format!("{} small gaps", scalar_name::<T>()), ..Row::default() };
    let gaps = [0.4, 0.5, 0.57, 0.65, f64::INFINITY].map(|power| T::EPSILON.powf(power));
    for (n, k) in (3..=size).flat_map(|n| (2..n).map(move |k| (n, k))) {
        for gap in gaps {
            let sigma: Vec<f64> =
                (0..n).map(|i| if i < k { 1.0 + i as f64 / 4.0 } else { gap }).collect();
            let compound = exact_compound(
                &Random::new(seed.wrapping_add(k as u64)).with_spectrum::<T>(n, n, &sigma),
                k,
            );
            let verdict = |backend, method| {
                Solver::new(backend)
                    .method(method)
                    .seed(seed)
                    .invert(&compound, k)
                    .map(|found| found.verdict())
            };
            let reference = verdict(backends[0], Method::Pivot);
            for ((method, _), &backend) in METHODS
                .iter()
                .flat_map(|method| backends.iter().map(move |backend| (method, backend)))
            {
                let started = Instant::now();
                match verdict(backend, *method) {
                    Err(Error::NotApplicable { .. }) => continue,
                    Err(Error::Inconclusive(_)) if *method != Method::Pivot => row.inconclusive += 1,
                    found if found.is_ok() && found == reference => row.time += started.elapsed(),
                    found => row.failures.push(format!(
                        "{} {method} on {}, ({n}, {k}), gap {gap:.0e}: {found:?}, not {reference:?}; repeat with `--size {size} --seed {seed}`",
                        row.label,
                        backend.name()
                    )),
                }
                row.cases += 1;
            }
        }
    }
    row
}

#[cfg(test)]
mod tests {
    use invcomp::Faer;
    use invcomp::backend::{BackendError, Determinant, Prepared, Svd};

    use super::*;

    /// Hands out Vᴴ for V.
    struct Confused;

    impl LinalgBackend<f64> for Confused {
        fn name(&self) -> &'static str {
            "confused"
        }

        fn svd(&self, a: Prepared<f64>) -> Result<Svd<f64>, BackendError> {
            Faer.svd(a).map(|svd| Svd { v: svd.v.adjoint(), ..svd })
        }

        fn determinant(&self, a: Prepared<f64>) -> Result<Determinant, BackendError> {
            Faer.determinant(a)
        }
    }

    #[test]
    fn a_wrong_backend_fails_with_its_seed_and_a_right_one_does_not() {
        let failures: Vec<String> = run::<f64>(&[&Faer, &Confused], 5, 42)
            .into_iter()
            .flat_map(|row| row.failures)
            .collect();
        assert!(!failures.is_empty());
        assert!(
            failures
                .iter()
                .all(|failure| failure.contains("confused") && failure.contains("--seed 42"))
        );
    }
}
