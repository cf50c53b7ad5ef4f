//! The gradients of many small matrices, with one in each lane.

use invcomp_traits::{MatMut, Scalar};

use super::tiled::Derivatives;
use crate::call::Result;
use crate::forward::small::batch::{Group, gather};
use crate::forward::small::{Bounds, Source, Stack};
use crate::forward::tiled::Vectors;
use crate::index::{Shape, advance};
use crate::simd::{Lanes, Place, Writer, dispatched, zeros};

dispatched! {
    /// Writes the gradient of Σ w·C_k(A) for pair j into column j of `out`, and returns the pairs that need
    /// the general route.
    pub(crate) fn gradients(stack: &Stack, a: Source<'_, '_, T>, w: Source<'_, '_, T>, out: MatMut<'_, T>)
        -> Result<Vec<usize>> = gradients_in_lanes;
}

#[inline(always)]
fn gradients_in_lanes<L: Lanes>(
    simd: L::Simd,
    stack: &Stack,
    a: Source<'_, '_, L::Scalar>,
    w: Source<'_, '_, L::Scalar>,
    mut out: MatMut<'_, L::Scalar>,
) -> Result<Vec<usize>> {
    let Shape { n, m, k } = stack.shape;
    let bounds = Bounds { largest_integer: f64::INFINITY, ..stack.bounds };
    let mut group = Group::<L>::new(simd, n * m)?;
    let mut vectors = Vectors::new(simd, n, &stack.levels, k > 2)?;
    let mut derivatives = Derivatives::new(&vectors)?;
    let mut writer = Writer::<L>::new(simd);
    let len = stack.levels[k - 1].len;
    let mut weights = zeros::<L>(simd, len * w(0).ncols())?;
    let mut gradient = zeros::<L>(simd, n * m)?;
    let mut set = vec![0; k];
    let mut left = Vec::new();
    for col in (0..out.ncols()).step_by(L::LEN) {
        let lanes = L::LEN.min(out.ncols() - col);
        group.load(simd, a, col, lanes, bounds);
        // J at the conjugate of A is the conjugate of J, so its adjoint is Jᵀ.
        group.entries.iter_mut().for_each(|x| *x = x.conj());
        gather(w, col, lanes, &mut weights);

        gradient.fill(L::zero(simd));
        set.iter_mut().zip(0..).for_each(|(j, first)| *j = first);
        for column in weights.chunks_exact(len) {
            group.lend(&set, &mut vectors);
            derivatives.find(&vectors, column);
            for (&j, by_vector) in set.iter().zip(derivatives.by_vector.chunks_exact(n)) {
                gradient[j * n..].iter_mut().zip(by_vector).for_each(|(sum, &x)| *sum = *sum + x);
            }
            advance(&mut set, m);
        }
        // Weights that are huge or not finite show here.
        let probe =
            gradient.iter().fold(L::zero(simd), |probe, x| probe + x.scale(L::constant(simd, 0.0)));
        left.extend(
            (0..lanes)
                .filter(|&lane| group.kinds[lane].is_none() || probe.get(lane).size() != 0.0)
                .map(|lane| col + lane),
        );
        writer.write(&mut out, Place { row: 0, col, lanes, next: (0, col + L::LEN) }, &gradient);
    }
    Ok(left)
}
