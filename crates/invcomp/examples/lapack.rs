//! A round trip on plain column-major storage:
//! `cargo run --example lapack --features lapack,openblas-system`.

use invcomp::{Lapack, MatRef, Method, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A 3×3 matrix with leading dimension 4.
    let storage = [2.0_f64, -1.0, 0.0, 99.0, 0.5, 3.0, 1.0, 99.0, 0.0, 0.25, 4.0, 99.0];
    let a = MatRef::strided(&storage, 3, 3, 1, 4)?;
    let solver = Solver::new(Lapack).method(Method::Svd);
    let found = solver.invert(&solver.compound(&a, 2)?, 2)?;
    println!("{:?}\n{:#?}", found.matrix().as_slice(), found.report());
    assert!((found.matrix()[(2, 2)] - 4.0).abs() < 1e-12);
    Ok(())
}
