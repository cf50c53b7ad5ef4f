//! A round trip on nalgebra's matrices: `cargo run --example nalgebra --features nalgebra`.

fn main() -> Result<(), invcomp::Error> {
    // Fixed sizes go in, and a `DMatrix` comes out.
    let a = nalgebra::Matrix3::new(2.0, 0.5, 0.0, -1.0, 3.0, 0.25, 0.0, 1.0, 4.0);
    let m = invcomp::compound(&a, 2)?;
    let found = invcomp::invert(&m, 2)?;
    println!("{}{:#?}", found.matrix(), found.report());
    assert!((found.matrix() - a).norm() < 1e-12);
    Ok(())
}
