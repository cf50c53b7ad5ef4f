//! A round trip on faer's matrices: `cargo run --example faer`.

fn main() -> Result<(), invcomp::Error> {
    let a = faer::mat![[3.0, -1.0, -6.0, -4.0], [3.0, -3.0, -2.0, 4.0], [4.0, 3.0, 7.0, 1.0]];
    let m = invcomp::compound(&a, 2)?;
    // Any view will do. The transpose of M is the compound of Aᵀ.
    let found = invcomp::invert(&m.transpose(), 2)?;
    println!("{:?}\n{:#?}", found.matrix(), found.report());
    assert!((found.matrix() - a.transpose()).norm_max() < 1e-12);
    Ok(())
}
