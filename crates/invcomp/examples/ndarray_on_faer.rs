//! ndarray's arrays with no LAPACK: `cargo run --example ndarray_on_faer --features ndarray`.

use invcomp::{Faer, Solver};

fn main() -> Result<(), invcomp::Error> {
    let a = ndarray::array![[2.0, 1.0, 0.0], [-1.0, 3.0, 5.0], [0.0, 1.0, 4.0]];
    let m = invcomp::compound(&a.t(), 2)?;
    let found = Solver::new(Faer).invert(&m, 2)?;
    println!("{}", found.matrix());
    assert_eq!(found.matrix(), a.t());
    Ok(())
}
