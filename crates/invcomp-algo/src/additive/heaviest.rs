//! The set S of k indices with the largest Σ_{j∈S} (A[j,j] + Σ_{i∉S} A[i,j]), by branch and bound.
//!
//! That is Σ_{j∈S} c_j − Σ_{i<j in S} w_ij, for the column sums c and w = A + Aᵀ: a largest cut, which is hard
//! in general. An index that joins r − 1 others shares with them at least its r − 1 least weights. So it can
//! *promise* no more than its gain less half of those, and r indices no more than the r best promises.

use invcomp_traits::Matrix;
use invcomp_traits::sort::sort_descending;

use crate::call::{Error, Result, Settings};

/// The most candidates that a search may weigh, which takes some seconds.
const MOST_STEPS: u64 = 1_000_000_000;

#[derive(Clone, Copy)]
struct Candidate {
    index: usize,
    /// What it would add to the set so far.
    gain: f64,
    promise: f64,
}

/// One index of the set, and what may still take its place.
struct Choice {
    /// Where the candidates that have not been tried start, and where they end.
    next: usize,
    end: usize,
    /// The sum for the indices before it.
    before: f64,
}

/// Whether each index is in the best set, for 0 < k < n and no negative entry off the diagonal.
pub(super) fn heaviest_set(settings: &Settings, a: &Matrix<f64>, k: usize) -> Result<Vec<bool>> {
    let n = a.nrows();
    // The indices outside S have a sum of the same kind, with rows for columns.
    let by_outside = 2 * k > n;
    let size = k.min(n - k);
    let gain = |j: usize| match by_outside {
        true => (0..n).map(|i| if i == j { -a[(j, j)] } else { a[(j, i)] }).sum(),
        false => a.col(j).iter().sum(),
    };
    let weights =
        Matrix::from_fn(n, n, |i, j| if i == j { f64::INFINITY } else { a[(i, j)] + a[(j, i)] });
    let candidates = (0..n).map(|index| Candidate { index, gain: gain(index), promise: 0.0 });
    let mut is_inside = vec![by_outside; n];
    for index in search(settings, &weights, candidates, size)? {
        is_inside[index] = !by_outside;
    }
    Ok(is_inside)
}

/// Entry (r, j) is half the sum of the r least weights of j.
fn least_shares(weights: &Matrix<f64>, size: usize) -> Matrix<f64> {
    let mut shares = Matrix::zeros(size, weights.ncols());
    let mut sorted = Vec::new();
    for j in (0..weights.ncols()).filter(|_| size > 1) {
        weights.col(j).clone_into(&mut sorted);
        sort_descending(&mut sorted);
        sorted.reverse();
        (1..size).for_each(|r| shares[(r, j)] = shares[(r - 1, j)] + sorted[r - 1] / 2.0);
    }
    shares
}

fn search(
    settings: &Settings,
    weights: &Matrix<f64>,
    candidates: impl Iterator<Item = Candidate>,
    size: usize,
) -> Result<Vec<usize>> {
    let shares = least_shares(weights, size);
    let rank = |candidates: &mut [Candidate], wanted: usize| {
        candidates.iter_mut().for_each(|c| c.promise = c.gain - shares[(wanted - 1, c.index)]);
        candidates.sort_unstable_by(|x, y| y.promise.total_cmp(&x.promise));
    };
    // The candidates of each choice follow those of the one before.
    let mut all = Vec::with_capacity(weights.nrows() * size);
    all.extend(candidates);
    rank(&mut all, size);
    let mut choices = Vec::with_capacity(size);
    choices.push(Choice { next: 0, end: all.len(), before: 0.0 });
    let mut best = Vec::with_capacity(size);
    let mut to_beat = f64::NEG_INFINITY;
    let mut steps = 0;
    while let Some(&Choice { next, end, before }) = choices.last() {
        let wanted = size + 1 - choices.len();
        let leading = all[next..end].get(..wanted);
        if !leading
            .is_some_and(|some| before + some.iter().map(|c| c.promise).sum::<f64>() > to_beat)
        {
            choices.pop();
            continue;
        }
        choices[size - wanted].next += 1;
        let Candidate { index, gain, .. } = all[next];
        let sum = before + gain;
        if wanted == 1 {
            best.clear();
            best.extend(choices.iter().map(|choice| all[choice.next - 1].index));
            // Sets that tie with this one but for rounding are not worth a visit.
            let magnitude: f64 = choices.iter().map(|choice| all[choice.next - 1].gain.abs()).sum();
            to_beat = sum + size as f64 * f64::EPSILON * magnitude;
            continue;
        }
        all.truncate(end);
        all.extend_from_within(next + 1..end);
        all[end..].iter_mut().for_each(|c| c.gain -= weights[(c.index, index)]);
        rank(&mut all[end..], wanted - 1);
        choices.push(Choice { next: end, end: all.len(), before: sum });

        let earlier = steps;
        steps += (end - next) as u64;
        if steps > MOST_STEPS {
            return Err(Error::TooMuchWork { steps: MOST_STEPS });
        } else if steps >> 16 != earlier >> 16 {
            settings.checkpoint()?;
        }
    }
    Ok(best)
}
