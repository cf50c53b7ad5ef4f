//! What N must be, and with it g = P⁻¹·b and h = c·P, proven in exact arithmetic.

use invcomp_traits::{Matrix, Rational};

use crate::call::{Result, Settings};
use crate::positivity::signs::{Sign, signs};

/// The inputs as columns, and the outputs as rows.
pub(super) type Ports<E> = [Matrix<E>; 2];

/// The sign of order k, if the system has the property that the settings ask for. With ports, each order up to k must be a
/// positive system: C_j(N), with the input C_j([g, N·g, …, N^(j−1)·g]), and the output made likewise of h.
#[inline]
pub(super) fn proven(
    settings: &Settings,
    n: &Matrix<Rational>,
    ports: Option<&Ports<Rational>>,
    k: usize,
) -> Result<Option<Sign>> {
    if let Some([g, h]) = ports {
        let of_minors = &Settings { continuous: false, ..settings.quiet() };
        for (n, first) in [(n, g.clone()), (&n.transpose(), h.transpose())] {
            if !has_positive_input(of_minors, n, first, k)? {
                return Ok(None);
            }
        }
    }
    let mut sign = None;
    for order in if settings.all_orders { 1 } else { k }..=k {
        let signs = signs(settings, n, order)?;
        if !signs.is_k_positive() || settings.all_orders && !signs.sign.is_nonnegative() {
            return Ok(None);
        }
        sign = Some(signs.sign);
    }
    Ok(sign)
}

#[inline]
fn has_positive_input(
    settings: &Settings,
    n: &Matrix<Rational>,
    mut krylov: Matrix<Rational>,
    k: usize,
) -> Result<bool> {
    let size = n.nrows();
    for order in 1..=k {
        if order > 1 {
            let last = krylov.col(order - 2);
            let entry = |i: usize, _| {
                Rational(
                    (0..size).map(|j| &n[(i, j)].0 * &last[j].0).fold(0.into(), |sum, x| sum + x),
                )
            };
            let next = settings.tabulate([size, 1], entry)?;
            krylov =
                Matrix::column_major([krylov.as_slice(), next.as_slice()].concat(), size, order)?;
        }
        if !signs(settings, &krylov, order)?.sign.is_nonnegative() {
            return Ok(false);
        }
    }
    Ok(true)
}
