//! The matrices of the suite. Their spectra and determinants are known by construction.

use crate::{Complex64, Determinant, Matrix, Scalar};

/// A named matrix, with what is known about it.
pub(super) struct Case<T> {
    pub(super) name: String,
    pub(super) matrix: Matrix<T>,
    pub(super) spectrum: Option<Vec<f64>>,
    pub(super) determinant: Option<Determinant>,
}

impl<T: Scalar> Case<T> {
    fn plain(name: &str, nrows: usize, ncols: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let matrix = Matrix::from_fn(nrows, ncols, |i, j| T::of(entry(i, j)));
        Self { name: name.into(), matrix, spectrum: None, determinant: None }
    }

    fn typed<const N: usize>(rows: [[f64; N]; N], det: f64) -> Self {
        Self::plain(&format!("{rows:?}"), N, N, |i, j| rows[i][j]).with_determinant(det)
    }

    fn with_determinant(self, det: f64) -> Self {
        Self { determinant: Some(Determinant::from_lu([det], 0)), ..self }
    }

    fn scaled(self, e: i32) -> Self {
        Self {
            name: format!("{} × 2^{e}", self.name),
            spectrum: self.spectrum.map(|s| s.iter().map(|s| s.ldexp(e)).collect()),
            determinant: self.determinant.map(|det| det.ldexp(e * self.matrix.nrows() as i32)),
            matrix: self.matrix.map(|x| x.ldexp(e)),
        }
    }
}

/// Matrices on which some library is known to go wrong.
pub(super) fn known_faults<T: Scalar>() -> Vec<Case<T>> {
    let far = T::MAX_EXP * 2 / 3;
    let small = || Case::typed([[1.0, 2.0], [3.0, 4.0]], -2.0);
    let graded = |i, j| if i == j { 1.0.ldexp(if i < 2 { far } else { -far }) } else { 0.0 };
    let [a, b, c, d, e] = [1.3881063e-7, -2.1502782e-8, -1.0000002, -8.1114415e-8, -8.242453e-7];
    let [f, g, h, p, q] = [6.439515e-8, 1.13836016e-7, 1.2316185e-8, -4.171634e-8, 1.1920929e-7];
    let wedge = [
        [a, b, c, d, e, f, 0.0, 0.0, 0.0, 0.0],
        [g, h, p, 0.0, 0.0, 0.0, d, e, f, 0.0],
        [q, 0.0, 0.0, h, p, 0.0, -b, -c, 0.0, f],
        [0.0, q, 0.0, -g, 0.0, p, a, 0.0, -c, -e],
        [0.0, 0.0, q, 0.0, -g, -h, 0.0, a, b, d],
    ];
    vec![
        small().scaled(far),
        small().scaled(-far),
        Case::typed([[1.0; 3]; 3], 0.0),
        Case::typed([[0.0, 1.0], [0.0, 2.0]], 0.0),
        Case::typed([[1.0, 2.0, 2.0], [2.0, -1.0, -1.0], [2.0, 1.0, -1.0]], 10.0),
        Case::typed([[1.0, 2.0, 1.0], [-2.0, 2.0, -2.0], [-2.0, -2.0, -2.0]], 0.0),
        Case::plain("wedge matrix with two singular values near ε", 10, 5, |i, j| wedge[j][i]),
        Case::plain("ones", 3, 5, |_, _| 1.0),
        Case::plain("huge and tiny diagonal", 4, 4, graded).with_determinant(1.0),
        Case::plain("checkerboard", 131, 131, |i, j| ((i + j) % 2) as f64),
        with_spectrum("two repeated values", 131, 131, |i, _| if i < 70 { 1.0 } else { 0.5 }, 0),
    ]
}

/// Every kind of spectrum in every shape, near 1, near overflow and near underflow.
pub(super) fn generated<T: Scalar>() -> Vec<Case<T>> {
    type Spectrum<'a> = &'a dyn Fn(usize, usize) -> f64;
    let spectra: [(&str, Spectrum<'_>); 6] = [
        ("zero", &|_, _| 0.0),
        ("unitary", &|_, _| 1.0),
        ("evenly spaced", &|i, n| 1.0 - i as f64 / (2 * n) as f64),
        ("geometric down to ε", &|i, n| T::EPSILON.powf(i as f64 / n as f64)),
        ("rank one", &|i, _| if i == 0 { 1.0 } else { 0.0 }),
        ("half rank", &|i, n| if 2 * i < n { 1.0 } else { 0.0 }),
    ];
    let sizes = [0, 1, 2, 3, 5, 10, 33];
    let far = T::MAX_EXP - T::DIGITS - 10;
    let mut cases = Vec::new();
    for (m, n) in sizes.iter().flat_map(|&m| sizes.map(|n| (m, n))) {
        for (name, spectrum) in spectra {
            for e in [0, far, -far] {
                cases.push(with_spectrum(name, m, n, spectrum, cases.len() as u64).scaled(e));
            }
        }
    }
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (m, n) = (rng.usize(2..7), rng.usize(2..7));
        let integers = Matrix::from_fn(m, n, |_, _| f64::from(rng.i8(-2..=2)));
        cases.push(Case::plain(&format!("small integers, seed {seed}"), m, n, |i, j| {
            integers[(i, j)]
        }));
    }
    cases
}

/// diag(σ) between an even number of random reflections, which keep the determinant.
fn with_spectrum<T: Scalar>(
    name: &str,
    m: usize,
    n: usize,
    sigma: impl Fn(usize, usize) -> f64,
    seed: u64,
) -> Case<T> {
    let spectrum: Vec<f64> = (0..m.min(n)).map(|i| sigma(i, m.min(n))).collect();
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut a =
        Matrix::from_fn(m, n, |i, j| Complex64::from(if i == j { spectrum[i] } else { 0.0 }));
    for _ in 0..4 {
        let mut entry = |_, _| T::narrow(Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5)).widen();
        let w = Matrix::from_fn(a.nrows(), 1, &mut entry);
        let twice = w.map(|x| x * 2.0 / w.norm().powi(2));
        a = (&a - &(&twice * &(&w.adjoint() * &a))).transpose();
    }
    let well_conditioned = m == n && spectrum.iter().all(|&s| s >= 0.5);
    Case {
        name: format!("{name}, seed {seed}"),
        matrix: a.map(T::narrow),
        determinant: well_conditioned.then(|| Determinant::from_lu(spectrum.iter().copied(), 0)),
        spectrum: Some(spectrum),
    }
}
