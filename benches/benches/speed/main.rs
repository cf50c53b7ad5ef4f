//! Criterion benchmarks. A group is one problem, so that ratios within it come from one stretch of
//! time. `report.py` turns them into the table and the chart.

mod backends;
mod entries;
mod memory;
mod related;
mod wedges;

use std::hint::black_box;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};
use faer::Mat;
use invcomp::{Faer, Matrix, Scalar, Solver};

/// The benchmarks of one problem.
struct Group<'a>(BenchmarkGroup<'a, WallTime>);

impl<'a> Group<'a> {
    fn new<T: Scalar>(criterion: &'a mut Criterion, (n, m, k): (usize, usize, usize)) -> Self {
        let mut group =
            criterion.benchmark_group(format!("{} {n}x{m} k={k}", benches::scalar_name::<T>()));
        group.sampling_mode(SamplingMode::Flat);
        Self(group)
    }

    /// Times `work` on an input that is made only if this benchmark is selected.
    fn time<I, R>(
        &mut self,
        name: &str,
        input: &std::cell::LazyCell<I, impl FnOnce() -> I>,
        work: impl Fn(&I) -> R,
    ) {
        self.0.bench_function(name, |bencher| {
            let input: &I = input;
            bencher.iter(|| work(black_box(input)));
        });
    }
}

fn one_thread() -> Solver<Faer> {
    Solver::new(Faer).parallel(false)
}

fn to_faer<T: Scalar>(a: &Matrix<T>) -> Mat<T> {
    Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)])
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(700))
        .configure_from_args();
    memory::run(&mut criterion);
    entries::run(&mut criterion);
    backends::run(&mut criterion);
    related::run(&mut criterion);
    wedges::run(&mut criterion);
    criterion.final_summary();
}
