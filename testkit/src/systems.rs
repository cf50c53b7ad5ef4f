//! Systems with an input and an output that are positive up to some order, and sets of Jacobians with a common metric.

use invcomp_traits::Matrix;
use num_traits::{Signed, Zero};

use crate::positive::inverse;
use crate::{Fraction, Random, fraction_minor, lu_compound, singular_values, subsets};

/// A, b and c.
pub type System = [Matrix<f64>; 3];

/// A kind of system whose compound systems up to an order k are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Network {
    /// Every entry is positive, for k = 1.
    Dense,
    /// Half of them are zero.
    Sparse,
    /// A random walk from a totally positive system, within those of order k. In continuous time it is tridiagonal.
    Walked,
    /// Lags side by side, for any k.
    Parallel,
    /// Lags in series, for k = 1 alone.
    Series,
}

impl Network {
    /// One of this kind, in random coordinates.
    pub fn hidden(self, n: usize, k: usize, continuous: bool, seed: u64) -> System {
        let mut random = Random::new(seed);
        let plain = self.plain(n, k, continuous, &mut random);
        let s = random.gaussian::<f64>(n, n);
        similar_by(&plain, &s)
    }

    /// One of this kind in its own coordinates.
    pub fn plain(self, n: usize, k: usize, continuous: bool, random: &mut Random) -> System {
        // Continuous rates span two decades.
        let rate =
            |_| if continuous { -10f64.powf(2.0 * random.0.f64() - 1.0) } else { random.0.f64() };
        let rates: Vec<f64> = (0..n).map(rate).collect();
        let rest = f64::from(!continuous);
        let shapes = [(n, n), (n, 1), (1, n)];
        let mut entry = |is_square: bool, i: usize, j: usize| match self {
            Self::Parallel | Self::Series if is_square && i == j => rates[i],
            Self::Series if is_square => f64::from(i == j + 1) * (rest - rates[i]),
            Self::Parallel if is_square => 0.0,
            Self::Sparse if random.0.bool() => 0.0,
            _ if is_square && i == j && continuous => -(n as f64) * random.0.f64(),
            _ => random.0.f64(),
        };
        let [a, b, c] = [0, 1, 2]
            .map(|at| Matrix::from_fn(shapes[at].0, shapes[at].1, |i, j| entry(at == 0, i, j)));
        match self {
            Self::Series => [
                a,
                Matrix::from_fn(n, 1, |i, _| f64::from(i == 0)),
                Matrix::from_fn(1, n, |_, j| f64::from(j == n - 1)),
            ],
            Self::Walked => walked(n, k, continuous, random),
            _ => [a, b, c],
        }
    }
}

/// (S·A·S⁻¹, S·b, c·S⁻¹), in floats.
pub(crate) fn similar_by([a, b, c]: &System, s: &Matrix<f64>) -> System {
    let back = inverse(s);
    [&(s * a) * &back, s * b, c * &back]
}

fn walked(n: usize, k: usize, continuous: bool, random: &mut Random) -> System {
    // The powers of a tridiagonal matrix with a dominant diagonal are totally nonnegative.
    let band =
        |i: usize, j: usize| [1.0, 0.2, 0.0][i.abs_diff(j).min(2)] * (1.0 + random.0.f64()) / 3.0;
    let step = Matrix::from_fn(n, n, band);
    let power = (1..n).fold(step.clone(), |power, _| &power * &step);
    let [b, c] =
        [power.select(&Vec::from_iter(0..n), &[0]), power.select(&[0], &Vec::from_iter(0..n))];
    let mut system = [if continuous { &step - &Matrix::identity(n) } else { power }, b, c];
    for _ in 0..100 {
        let length = 0.5f64.powi(random.0.i32(1..8));
        let moved = system.each_ref().map(|x| {
            let change = random.gaussian::<f64>(x.nrows(), x.ncols());
            Matrix::from_fn(x.nrows(), x.ncols(), |i, j| {
                x[(i, j)] * (1.0 + length * change[(i, j)])
            })
        });
        let has_room = |x: &Matrix<f64>, order| {
            lu_compound(x, order).as_slice().iter().all(|&minor| minor > 0.0)
        };
        let is_metzler =
            |a: &Matrix<f64>| (1..n).all(|i| a[(i, i - 1)] > 0.0 && a[(i - 1, i)] > 0.0);
        let is_inside = |order| {
            krylovs(&moved, order).iter().all(|x| has_room(x, order))
                && if continuous { is_metzler(&moved[0]) } else { has_room(&moved[0], order) }
        };
        if (1..=k).all(is_inside) {
            system = moved;
        }
    }
    system
}

/// [b, A·b, …] and [cᵀ, Aᵀ·cᵀ, …], with this many blocks.
fn krylovs<E: Clone + Zero + std::ops::Mul<Output = E>>(
    [a, b, c]: &[Matrix<E>; 3],
    count: usize,
) -> [Matrix<E>; 2] {
    let n = a.nrows();
    [(a.clone(), b.clone()), (a.transpose(), c.transpose())].map(|(a, first)| {
        let mut entries = first.as_slice().to_vec();
        for at in first.ncols() * n..first.ncols() * n * count {
            let before = (at / n - first.ncols()) * n;
            entries.push((0..n).fold(E::zero(), |sum, j| {
                sum + a[(at % n, j)].clone() * entries[before + j].clone()
            }));
        }
        Matrix::column_major(entries, n, first.ncols() * count).unwrap()
    })
}

/// Whether each compound system up to order k is positive, in exact arithmetic.
pub fn is_internally_positive(system: &System, k: usize, continuous: bool) -> bool {
    let exact = system.each_ref().map(|x| x.map(|x| Fraction::from_float(x).unwrap()));
    let has_no_negative_minor = |x: &Matrix<Fraction>, order| {
        let cols = subsets(x.ncols(), order);
        subsets(x.nrows(), order)
            .iter()
            .all(|rows| cols.iter().all(|cols| !fraction_minor(x, rows, cols).is_negative()))
    };
    let is_metzler = |x: Matrix<f64>| {
        x.as_slice()
            .iter()
            .enumerate()
            .all(|(at, &entry)| entry >= 0.0 || at % (x.nrows() + 1) == 0)
    };
    (1..=k).all(|order| {
        krylovs(&exact, order).iter().all(|x| has_no_negative_minor(x, order))
            && if continuous {
                is_metzler(crate::additive_compound(&system[0], order))
            } else {
                has_no_negative_minor(&exact[0], order)
            }
    })
}

/// The sum of the k largest eigenvalues of the symmetric part of P⁻¹·J·P.
pub fn rate_in_metric(jacobian: &Matrix<f64>, p: &Matrix<f64>, k: usize) -> f64 {
    let x = &inverse(p) * &(jacobian * p);
    let shift = x.norm();
    let definite = Matrix::from_fn(x.nrows(), x.nrows(), |i, j| {
        (x[(i, j)] + x[(j, i)]) / 2.0 + shift * f64::from(i == j)
    });
    singular_values(&definite)[..k].iter().map(|sigma| sigma - shift).sum()
}

/// Jacobians that each have the rate −0.1 in one metric, whose P has the condition number 100.
pub fn hidden_metric(n: usize, k: usize, count: usize, seed: u64) -> Vec<Matrix<f64>> {
    let mut random = Random::new(seed);
    let sigma: Vec<f64> = (0..n).map(|i| 0.01f64.powf(i as f64 / (n - 1) as f64)).collect();
    let p = random.with_spectrum::<f64>(n, n, &sigma);
    let [identity, back] = [Matrix::identity(n), inverse(&p)];
    let one = |_| {
        let [x, spin] = [random.gaussian::<f64>(n, n), random.gaussian(n, n).map(|x: f64| 3.0 * x)];
        let shift = (rate_in_metric(&x, &identity, k) + 0.1) / k as f64;
        &(&p * &(&(&x - &identity.map(|x| x * shift)) - &(&spin - &spin.transpose()))) * &back
    };
    (0..count).map(one).collect()
}
