//! Sums, products and quotients that are rounded up. One that is exact stays as it is, so a rate of 0 comes out as 0.

/// Below this, the error of a product may underflow.
const TINY: f64 = 1e-290;

fn raised_if(is_low: bool, x: f64) -> f64 {
    if is_low { x.next_up() } else { x }
}

pub(super) fn add_up(x: f64, y: f64) -> f64 {
    let sum = x + y;
    let (large, small) = if x.abs() < y.abs() { (y, x) } else { (x, y) };
    raised_if(small > sum - large, sum)
}

pub(super) fn mul_up(x: f64, y: f64) -> f64 {
    let product = x * y;
    if x == 0.0 || y == 0.0 {
        return 0.0;
    }
    raised_if(product.abs() < TINY || x.mul_add(y, -product) > 0.0, product)
}

/// For a positive y.
pub(super) fn div_up(x: f64, y: f64) -> f64 {
    let quotient = x / y;
    raised_if(x != 0.0 && (x.abs() < TINY || quotient.mul_add(y, -x) < 0.0), quotient)
}
