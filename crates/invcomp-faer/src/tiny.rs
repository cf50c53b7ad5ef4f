//! The singular values of a tiny matrix, by one-sided Jacobi rotations. At such sizes, setting up faer's
//! blocked factorisations takes longer than all of this.

use invcomp_traits::{Matrix, Scalar};

/// The most rows and columns.
const SIDE: usize = 4;

/// Convergence is quadratic, and takes about five sweeps.
const MAX_SWEEPS: usize = 20;

/// In the double precision `D`, for a tall matrix with entries near 1. `None` if it is not tiny, or the
/// rotations do not settle.
pub(crate) fn singular_values<T: Scalar, D: Scalar>(a: &Matrix<T>) -> Option<Vec<f64>> {
    if a.nrows() > SIDE {
        return None;
    }
    let mut columns = [[D::zero(); SIDE]; SIDE];
    for (to, from) in columns.iter_mut().zip(a.as_slice().chunks(a.nrows())) {
        to.iter_mut().zip(from).for_each(|(to, from)| *to = D::narrow(from.widen()));
    }
    for _ in 0..MAX_SWEEPS {
        let mut rotated = false;
        // In this order neighbouring rotations share no column, and the processor overlaps them.
        for flip in 1..SIDE {
            for p in (0..SIDE).filter(|&p| p < p ^ flip) {
                if let Some(pair) = orthogonalised(columns[p], columns[p ^ flip]) {
                    [columns[p], columns[p ^ flip]] = pair;
                    rotated = true;
                }
            }
        }
        if !rotated {
            return Some(
                columns[..a.ncols()].iter().map(|&x| inner(x, x).widen().re.sqrt()).collect(),
            );
        }
    }
    None
}

fn inner<D: Scalar>(x: [D; SIDE], y: [D; SIDE]) -> D {
    let term = |i: usize| x[i].conjugated() * y[i];
    (term(0) + term(2)) + (term(1) + term(3))
}

/// Two columns after the least rotation that makes them orthogonal. `None` if it would not change their lengths.
#[inline(always)]
fn orthogonalised<D: Scalar>(x: [D; SIDE], y: [D; SIDE]) -> Option<[[D; SIDE]; 2]> {
    let [xx, yy] = [x, y].map(|column| inner(column, column).widen().re);
    let xy = inner(x, y);
    let overlap = xy.widen().norm_sqr();
    let gap = (yy - xx) / 2.0;
    // A rotation moves each squared length by no more than overlap/|2·gap|, nor than √overlap.
    let rounding = (SIDE as f64 * D::EPSILON).powi(2) * xx * yy;
    let idle = rounding.max(D::EPSILON / 4.0 * gap.abs() * xx.min(yy));
    // A column that should vanish shrinks for ever, so it is left once it is far below the others' errors.
    if overlap <= idle || xx.min(yy) < D::EPSILON.powi(4) {
        return None;
    }
    let adjacent = gap + (gap * gap + overlap).sqrt().copysign(gap);
    // The root and the division do not wait for each other.
    let square = adjacent * adjacent + overlap;
    let scale = square.sqrt().copysign(gap) * square.recip();
    let (cosine, sine) = (D::of(adjacent * scale), xy * D::of(scale));
    Some([
        std::array::from_fn(|i| cosine * x[i] - sine.conjugated() * y[i]),
        std::array::from_fn(|i| sine * x[i] + cosine * y[i]),
    ])
}
