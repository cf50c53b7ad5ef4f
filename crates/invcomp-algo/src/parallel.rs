//! Splits work over threads so that the result does not depend on their number.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use invcomp_traits::{MatRef, Scalar};

use crate::settings::Settings;

/// Entries of M in one job: enough to hide the cost of a thread and of a job's workspace.
const JOB_ENTRIES: usize = 1 << 19;

/// The lanes of the widest vector.
const WIDEST: usize = 16;

/// How many columns of this length make a job.
pub(crate) fn job_width(column_len: usize) -> usize {
    (JOB_ENTRIES / column_len.max(1)).max(1).next_multiple_of(WIDEST)
}

/// The results of `work` on each job, in order. A single job runs on the calling thread.
pub(crate) fn map<J: Send, R: Send>(
    settings: &Settings,
    stage: &'static str,
    jobs: impl Iterator<Item = J>,
    work: impl Fn(J) -> R + Send + Sync,
) -> Vec<R> {
    let jobs: Vec<J> = jobs.collect();
    let (total, done) = (jobs.len(), AtomicUsize::new(0));
    let work = |job| {
        let result = work(job);
        if total > 1 {
            settings.report(stage, done.fetch_add(1, Ordering::Relaxed) + 1, total);
        }
        result
    };
    #[cfg(feature = "rayon")]
    if settings.parallel && total > 1 {
        use rayon::prelude::*;
        return jobs.into_par_iter().map(work).collect();
    }
    jobs.into_iter().map(work).collect()
}

/// The first result that is not `None`. Jobs are taken a few at a time, so that few after it are run.
pub(crate) fn find_first<J: Send, R: Send>(
    settings: &Settings,
    stage: &'static str,
    jobs: impl ExactSizeIterator<Item = J>,
    work: impl Fn(J) -> Option<R> + Send + Sync,
) -> Option<R> {
    let mut found = None;
    in_rounds(settings, stage, jobs, work, |result| {
        found = result;
        if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    found
}

/// Hands the results of `work` to `take`, in order, until it has enough. The rounds in which the jobs
/// run grow, so that little is wasted after an early stop and few threads idle in a long run.
pub(crate) fn in_rounds<J: Send, R: Send>(
    settings: &Settings,
    stage: &'static str,
    mut jobs: impl ExactSizeIterator<Item = J>,
    work: impl Fn(J) -> R + Send + Sync,
    mut take: impl FnMut(R) -> ControlFlow<()>,
) {
    const LONGEST_ROUND: usize = 32;
    let total = jobs.len();
    let quiet = settings.quiet();
    let mut round = 1;
    while jobs.len() > 0 {
        let results = map(&quiet, stage, jobs.by_ref().take(round), &work);
        if results.into_iter().try_for_each(&mut take).is_break() {
            return;
        }
        if total > 1 {
            settings.report(stage, total - jobs.len(), total);
        }
        round = LONGEST_ROUND.min(2 * round);
    }
}

/// `work(first column, panel)` on panels of whole columns of `m`.
pub(crate) fn map_panels<'a, T: Scalar, R: Send>(
    settings: &Settings,
    stage: &'static str,
    m: MatRef<'a, T>,
    work: impl Fn(usize, MatRef<'a, T>) -> R + Send + Sync,
) -> Vec<R> {
    let width = job_width(m.nrows());
    let firsts = (0..m.ncols()).step_by(width);
    map(settings, stage, firsts, |first| {
        work(first, m.columns(first..m.ncols().min(first + width)))
    })
}
