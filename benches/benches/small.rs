//! Small sizes, each beside its peer. It prints the tables of docs/benchmarks.md.

use std::hint::black_box;
use std::time::Instant;

use invcomp::{Error, Faer, MatRef, Matrix, Solver};
use ndarray::Array3;
use testkit::{Counting, Random};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Nanoseconds for one call of each. They take turns, and the least of many stretches counts, since noise only adds.
fn race<const N: usize>(mut contenders: [&mut dyn FnMut(usize); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..40 {
        for (work, best) in contenders.iter_mut().zip(&mut best) {
            let calls = (3e5 / *best) as usize + 1;
            let started = Instant::now();
            work(calls);
            *best = best.min(started.elapsed().as_secs_f64() * 1e9 / calls as f64);
        }
    }
    best
}

/// A loop round `work`, which is inlined into it.
fn calls<A: ?Sized, R>(a: &A, mut work: impl FnMut(&A) -> R) -> impl FnMut(usize) {
    move |count| {
        for _ in 0..count {
            black_box(&work(black_box(a)));
        }
    }
}

/// The unit u: a second compound of a 6×6 matrix, in the loops that one would write.
fn unit(a: &[[f64; 6]; 6]) -> [[f64; 15]; 15] {
    let mut m = [[0.0; 15]; 15];
    let mut row = 0;
    for i in 0..6 {
        for p in i + 1..6 {
            let mut col = 0;
            for j in 0..6 {
                for q in j + 1..6 {
                    m[row][col] = a[i][j] * a[p][q] - a[i][q] * a[p][j];
                    col += 1;
                }
            }
            row += 1;
        }
    }
    m
}

fn gaussian<const N: usize>() -> [[f64; N]; N] {
    let a = Random::new(1).gaussian(N, N);
    std::array::from_fn(|i| std::array::from_fn(|j| a[(i, j)]))
}

fn row<const N: usize, const LEN: usize>(
    name: &str,
    k: usize,
    by_hand: impl Fn(&[[f64; N]; N]) -> [[f64; LEN]; LEN],
    fixed: impl Fn(&[[f64; N]; N]) -> [[f64; LEN]; LEN],
) -> String {
    let solver = Solver::new(());
    let general = |a: &[[f64; N]; N]| {
        let a = MatRef::row_major(a.as_flattened(), N, N)?;
        match name {
            "compound" => solver.compound(&a, k),
            "adjugate" => solver.adjugate(&a, k),
            _ => solver.additive_compound(&a, k),
        }
    };
    let a = gaussian::<N>();
    let expected: Result<Matrix<f64>, Error> = general(&a);
    for found in [by_hand(&a), fixed(&a)] {
        let found = Matrix::from_fn(LEN, LEN, |i, j| found[i][j]);
        assert!(testkit::error(&found, expected.as_ref().unwrap()) < 1e-13);
    }
    let [by_hand, fixed, general] =
        race([&mut calls(&a, by_hand), &mut calls(&a, fixed), &mut calls(&a, general)]);
    format!(
        "| `{name}` | ({N}, {k}) | {by_hand:.1} | {fixed:.1} | {:.2} | {general:.0} |",
        fixed / by_hand
    )
}

fn in_units<A, R>(name: &str, a: &A, mut work: impl FnMut(&A) -> Result<R, Error>) {
    let count = Counting::allocations(|| work(a).unwrap());
    let [time, unit] = race([&mut calls(a, work), &mut calls(&gaussian(), unit)]);
    println!("| {name} | {time:.0} | {:.1} | {count} |", time / unit);
}

fn general_functions(solver: &Solver<Faer>) {
    println!(
        "The unit u is the time of a second compound of a 6×6 matrix, in loops written by hand.\n"
    );
    println!("| One call | ns | u | allocations |\n| --- | --- | --- | --- |");
    let square = |n| Random::new(1).gaussian::<f64>(n, n);
    let mut buffer = [0.0; 400];
    let mut into_buffer = |name: &str, a: &Matrix<f64>| {
        let len = invcomp::binomial(a.nrows(), 3).unwrap().pow(2);
        in_units(name, a, |a| solver.compound_into_rows(a, 3, &mut buffer[..len]));
    };
    in_units("compound, (3, 2)", &square(3), |a| solver.compound(a, 2));
    in_units("compound, (4, 2)", &square(4), |a| solver.compound(a, 2));
    into_buffer("compound, (4, 3), into a buffer", &square(4));
    into_buffer("compound, (6, 3), into a buffer", &square(6));
    into_buffer("the same, with zeros", &Random::new(1).patterned(6, 6));
    into_buffer("the same, of integers to 5000", &Random::new(1).integers(6, 6, 5000));
    in_units("additive compound, (3, 2)", &square(3), |a| solver.additive_compound(a, 2));
    let line = Random::new(1).integers::<f32>(4, 2, 5000);
    in_units("compound of an f32 4×2 of integers to 5000", &line, |a| solver.compound(a, 2));
    in_units("inversion, (4, 2)", &solver.compound(&square(4), 2).unwrap(), |m| {
        solver.invert(m, 2)
    });
}

fn in_cache(solver: &Solver<Faer>) {
    println!("Compounds that fit in cache.\n");
    println!("| Compound | ns for each entry | over that of (24, 3) |\n| --- | --- | --- |");
    let large = Random::new(1).gaussian::<f64>(24, 24);
    for (n, k) in [(7, 2), (7, 3), (8, 3), (8, 4), (8, 6), (12, 2), (10, 5), (12, 3), (20, 2)] {
        let a = Random::new(1).gaussian::<f64>(n, n);
        let [time, other] = race([
            &mut calls(&a, |a| solver.compound(a, k).unwrap()),
            &mut calls(&large, |a| solver.compound(a, 3).unwrap()),
        ]);
        let entries = |n, k| invcomp::binomial(n, k).unwrap().pow(2) as f64;
        let each = time / entries(n, k);
        println!("| ({n}, {k}) | {each:.2} | {:.1} |", each * entries(24, 3) / other);
    }
}

fn batches(solver: &Solver<Faer>) {
    println!("Batches with a result of 24 MB, beside a copy of that.\n");
    println!(
        "| Batch | (n, k) | ns for each | `Array3`, in copies | slice, in copies |\n| --- | --- | --- | --- | --- |"
    );
    macro_rules! rows {
        ($($work:ident $shapes:tt)*) => {$(for (n, k) in $shapes {
            let len = 3_000_000 / invcomp::binomial(n, k).unwrap().pow(2);
            let entries = Random::new(1).gaussian::<f64>(n * n, len).into_vec();
            let array = Array3::from_shape_vec((len, n, n), entries.clone()).unwrap();
            let slice: Vec<_> = entries.chunks(n * n).map(|a| MatRef::row_major(a, n, n).unwrap()).collect();
            let [array, slice, copy] = race([
                &mut calls(&array, |a| solver.$work(a, k).unwrap()),
                &mut calls(&slice, |a| solver.$work(a, k).unwrap()),
                &mut calls(&solver.$work(&array, k).unwrap(), Array3::clone),
            ]);
            let each = array / len as f64;
            println!("| `{}` | ({n}, {k}) | {each:.1} | {:.1} | {:.1} |", stringify!($work), array / copy, slice / copy);
        })*};
    }
    rows!(
        compounds [(3, 2), (4, 2), (4, 3), (6, 2), (6, 3), (6, 5)]
        adjugates [(3, 1), (4, 1)]
        additive_compounds [(3, 2), (6, 2), (6, 3)]
    );
}

fn main() {
    println!(
        "From Rust, in f64 and on one thread. Nanoseconds for one call: by hand with every minor written out, through"
    );
    println!("`invcomp::fixed`, and through the general function with its allocation.\n");
    println!(
        "| Function | (n, k) | by hand | `fixed` | its ratio | general |\n| --- | --- | --- | --- | --- | --- |"
    );
    println!("{}\n", include!(concat!(env!("OUT_DIR"), "/by_hand.rs")).join("\n"));
    let solver = Solver::new(Faer).parallel(false);
    general_functions(&solver);
    println!();
    in_cache(&solver);
    println!();
    batches(&solver);
}
