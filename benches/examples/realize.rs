//! How often, and how quickly, `realize` finds a k-positive form that a similarity hides. It prints a table.

use std::time::Instant;

use invcomp::{Error, Faer, Matrix, Realization, Solver};
use testkit::{Plant, hidden_k_positive};

type Case = (Matrix<f64>, usize);

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

fn row(
    kind: &str,
    shapes: &str,
    continuous: bool,
    cases: impl Iterator<Item = Case>,
) -> Result<(), Error> {
    let solver = Solver::new(Faer).parallel(false).continuous(continuous);
    let mut milliseconds = Vec::new();
    let mut conditions = Vec::new();
    let mut impossible = 0;
    for (a, k) in cases {
        let started = Instant::now();
        match solver.realize(&a, k)? {
            Realization::Found { condition, .. } => conditions.push(condition),
            Realization::Impossible { .. } => impossible += 1,
            _ => {}
        }
        milliseconds.push(1e3 * started.elapsed().as_secs_f64());
    }
    let time = if continuous { "continuous" } else { "discrete" };
    let rate = format!("{} of {}", conditions.len(), milliseconds.len());
    let most = milliseconds.iter().copied().fold(0.0, f64::max);
    let [typical, condition] = [milliseconds, conditions].map(median);
    println!(
        "| {time} | {kind} | {shapes} | {rate} | {impossible} | {typical:.1} | {most:.0} | {condition:.0} |"
    );
    Ok(())
}

/// The seeds go through all the sizes, and through all orders below n or only k = 1.
fn of_plant(plant: Plant, sizes: &[usize], any_order: bool, trials: usize) -> Result<(), Error> {
    let case = |seed: usize| {
        let n = sizes[seed % sizes.len()];
        let k = if any_order { 1 + seed / sizes.len() % (n - 1) } else { 1 };
        (plant.hidden(n, k, seed as u64), k)
    };
    let shapes = format!(
        "n = {} to {}, {}",
        sizes[0],
        sizes[sizes.len() - 1],
        if any_order { "any k" } else { "k = 1" }
    );
    row(&format!("{plant:?}"), &shapes, plant.is_continuous(), (0..trials).map(case))
}

fn main() -> Result<(), Error> {
    println!(
        "| Time | Kind | Shape | found | impossible | median ms | most ms | median condition of P |"
    );
    println!("{}|", "| --- ".repeat(8));
    for plant in Plant::LOOPS {
        of_plant(plant, &[4, 6, 8, 12], true, 80)?;
        of_plant(plant, &[20, 30], true, 40)?;
    }
    of_plant(Plant::Metzler, &[4, 6, 8, 12], false, 40)?;
    for plant in Plant::OF_ANY_ORDER.into_iter().chain(Plant::NONNEGATIVE) {
        of_plant(plant, &[4, 5, 6, 7, 8], Plant::OF_ANY_ORDER.contains(&plant), 60)?;
    }
    for (n, k) in [(4, 2), (6, 1), (6, 3), (8, 2), (8, 4), (10, 2)] {
        row(
            "no zeros",
            &format!("({n}, {k})"),
            false,
            (0..40).map(|seed| (hidden_k_positive(n, k, seed), k)),
        )?;
    }
    for (plant, n, k) in
        [(Plant::SampledLoop, 12, 2), (Plant::GaussianKernel, 20, 2), (Plant::Sparse, 30, 1)]
    {
        row(
            &format!("{plant:?}"),
            &format!("({n}, {k})"),
            false,
            (0..10).map(|seed| (plant.hidden(n, k, seed), k)),
        )?;
    }
    Ok(())
}
