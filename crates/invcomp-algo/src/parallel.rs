//! Splits work over threads so that the result does not depend on their number.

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
