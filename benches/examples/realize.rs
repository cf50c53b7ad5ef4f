//! How often, and how quickly, `realize` finds a k-positive form that a similarity hides. It prints the
//! rows of a table.

use std::time::Instant;

use invcomp::{Faer, Realization, Solver};
use testkit::hidden_k_positive;

const SHAPES: [(usize, usize); 12] = [
    (4, 1),
    (4, 2),
    (4, 3),
    (5, 2),
    (6, 1),
    (6, 2),
    (6, 3),
    (7, 4),
    (8, 2),
    (8, 3),
    (8, 4),
    (10, 2),
];
const TRIALS: u64 = 40;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

fn main() -> Result<(), invcomp::Error> {
    println!(
        "| (n, k) | found | impossible | median seconds | most seconds | median condition of P |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    for (n, k) in SHAPES {
        let (mut seconds, mut conditions, mut impossible) = (Vec::new(), Vec::new(), 0);
        for seed in 0..TRIALS {
            let a = hidden_k_positive(n, k, seed);
            let started = Instant::now();
            match Solver::new(Faer).parallel(false).realize(&a, k)? {
                Realization::Found { condition, .. } => conditions.push(condition),
                Realization::Impossible { .. } => impossible += 1,
                _ => {}
            }
            seconds.push(started.elapsed().as_secs_f64());
        }
        let (found, most) = (conditions.len(), seconds.iter().copied().fold(0.0, f64::max));
        let (seconds, condition) = (median(seconds), median(conditions));
        println!(
            "| ({n}, {k}) | {found} of {TRIALS} | {impossible} | {seconds:.3} | {most:.3} | {condition:.0} |"
        );
    }
    Ok(())
}
