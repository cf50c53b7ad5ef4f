//! A round trip on ndarray's arrays:
//! `cargo run --example ndarray --features ndarray-linalg,openblas-system`.

use ndarray::{Array2, s};

fn main() -> Result<(), invcomp::Error> {
    let hilbert = Array2::from_shape_fn((8, 8), |(i, j)| 1.0 / (i + j + 1) as f64);
    // Every other row and column, borrowed where they lie.
    let a = hilbert.slice(s![..;2, ..;2]);
    let found = invcomp::invert(&invcomp::compound(&a, 2)?, 2)?;
    println!("{:.4}\n{:#?}", found.matrix(), found.report());
    assert!((found.matrix() - &a).iter().all(|error| error.abs() < 1e-12));
    Ok(())
}
