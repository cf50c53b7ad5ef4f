//! The matrices of the suite. Their spectra and determinants are known by construction.

use crate::{Complex64, Determinant, Matrix, Scalar};

/// A named matrix, with what is known about it.
pub(super) struct Case<T> {
    pub(super) name: String,
    pub(super) matrix: Matrix<T>,
    pub(super) spectrum: Option<Vec<f64>>,
    /// A number and an e. The determinant is that number times 2ᵉ, and its error counts beside 2ᵉ.
    pub(super) determinant: Option<(Complex64, i32)>,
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
        Self { determinant: Some(Determinant::from_lu([det], 0).parts()), ..self }
    }

    /// A small square matrix, whose determinant is known by expansion, beside Hadamard's bound on it.
    fn expanded(name: &str, matrix: Matrix<T>) -> Self {
        let wide = matrix.map(T::widen);
        let norms = (0..wide.ncols()).map(|j| wide.view().columns(j..j + 1).to_matrix().norm());
        let e = norms.product::<f64>().exponent().unwrap_or(0);
        let determinant = Some((expansion(&wide).ldexp(-e), e));
        Self { name: name.into(), matrix, spectrum: None, determinant }
    }

    fn scaled(self, e: i32) -> Self {
        Self {
            name: format!("{} × 2^{e}", self.name),
            spectrum: self.spectrum.map(|s| s.iter().map(|s| s.ldexp(e)).collect()),
            determinant: self.determinant.map(|(det, f)| (det, f + e * self.matrix.nrows() as i32)),
            matrix: self.matrix.map(|x| x.ldexp(e)),
        }
    }
}

/// The determinant by Laplace's expansion, which neither pivots nor divides.
fn expansion(a: &Matrix<Complex64>) -> Complex64 {
    let Some(rest) = a.nrows().checked_sub(1) else { return Complex64::ONE };
    let minor = |i: usize| Matrix::from_fn(rest, rest, |p, q| a[(p + usize::from(p >= i), q + 1)]);
    (0..=rest).rev().fold(Complex64::ZERO, |later, i| a[(i, 0)] * expansion(&minor(i)) - later)
}

/// A random number of size 1: a sign, or for a complex type any phase.
fn phase<T: Scalar>(rng: &mut fastrand::Rng) -> Complex64 {
    match T::IS_COMPLEX {
        true => Complex64::cis(std::f64::consts::TAU * rng.f64()),
        false => if rng.bool() { 1.0 } else { -1.0 }.into(),
    }
}

/// Matrices whose determinants need pivoting, or are tiny and not zero.
pub(super) fn pivoting<T: Scalar>() -> Vec<Case<T>> {
    let mut cases = Vec::new();
    for (n, seed) in (2..=6).flat_map(|n| (0..8).map(move |seed| (n, seed))) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let a = Matrix::from_fn(n, n, |_, _| T::narrow(phase::<T>(rng) * (0.5 + rng.f64())));
        // Each pivot but the last is at one time zero, or tiny.
        let p = seed as usize % (n - 1);
        for (name, factor) in [("a zero pivot", 0.0), ("a tiny pivot", T::EPSILON.powf(0.75))] {
            let of_pivot = |i: usize, j: usize| if i <= p && j == p { factor } else { 1.0 };
            let matrix = Matrix::from_fn(n, n, |i, j| a[(i, j)] * T::of(of_pivot(i, j)));
            cases.push(Case::expanded(&format!("{name}, seed {seed}"), matrix.transpose()));
            cases.push(Case::expanded(&format!("{name}, seed {seed}"), matrix));
        }
    }
    for (n, seed) in [3, 4, 7, 33, 70].into_iter().flat_map(|n| (0..4).map(move |seed| (n, seed))) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut rows: Vec<usize> = (0..n).collect();
        rng.shuffle(&mut rows);
        let mut case = Case::plain(&format!("a permutation, seed {seed}"), n, n, |_, _| 0.0);
        let mut det = Complex64::ONE;
        for (j, &i) in rows.iter().enumerate() {
            case.matrix[(i, j)] = T::narrow(phase::<T>(rng));
            let passed = rows[..j].iter().filter(|&&earlier| earlier > i).count();
            det *= case.matrix[(i, j)].widen() * (-1f64).powi(passed as i32);
        }
        cases.push(Case { determinant: Some((det, 0)), ..case });
    }
    if T::IS_COMPLEX {
        let imaginary = |i, j| T::narrow(if i == j { Complex64::ZERO } else { Complex64::I });
        cases.push(Case::expanded("imaginary", Matrix::from_fn(3, 3, imaginary)));
    }
    let nearly_one = 1.0 + T::EPSILON.ldexp(10);
    let nearly_singular = |i, j| T::of(if (i, j) == (1, 1) { nearly_one } else { 1.0 });
    cases.push(Case::expanded("nearly singular", Matrix::from_fn(2, 2, nearly_singular)));
    cases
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
        let integers = Matrix::from_fn(m, n, |_, _| T::of(rng.i8(-2..=2).into()));
        let name = format!("small integers, seed {seed}");
        cases.push(match m == n {
            true => Case::expanded(&name, integers),
            false => Case { name, matrix: integers, spectrum: None, determinant: None },
        });
    }
    cases
}

/// diag(σ) with random phases, between an even number of random reflections, which keep the determinant.
fn with_spectrum<T: Scalar>(
    name: &str,
    m: usize,
    n: usize,
    sigma: impl Fn(usize, usize) -> f64,
    seed: u64,
) -> Case<T> {
    let spectrum: Vec<f64> = (0..m.min(n)).map(|i| sigma(i, m.min(n))).collect();
    let mut rng = fastrand::Rng::with_seed(seed);
    let diagonal: Vec<Complex64> = spectrum.iter().map(|s| phase::<T>(&mut rng) * s).collect();
    let mut a = Matrix::from_fn(m, n, |i, j| if i == j { diagonal[i] } else { Complex64::ZERO });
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
        determinant: well_conditioned.then(|| Determinant::from_lu(diagonal, 0).parts()),
        spectrum: Some(spectrum),
    }
}
