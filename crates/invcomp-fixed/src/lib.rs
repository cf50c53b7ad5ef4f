//! Compounds of matrices whose size is part of their type, as quick as formulas written by hand.
//!
//! ```
//! let a = [[1.0, 2.0, 0.0], [0.0, 1.0, 3.0], [4.0, 0.0, 1.0]];
//! let m: [[f64; 3]; 3] = invcomp_fixed::compound::<2, _, _>(&a);
//! assert_eq!(m[0], [1.0, 3.0, 6.0]);
//! ```
//!
//! The crate is `no_std`, allocates nothing and cannot fail. `invcomp` has it as `invcomp::fixed`. It takes nested
//! arrays, and nalgebra's `SMatrix` with the feature `nalgebra`, `nalgebra-0_34` or `nalgebra-0_33`. Index sets are in
//! lexicographic order. Name the type of the result. One of the wrong size does not build, though `cargo check` passes it:
//!
//! ```compile_fail,E0080
//! let m: [[f64; 4]; 4] = invcomp_fixed::compound::<2, _, _>(&[[1.0; 4]; 4]);
//! ```
//!
//! All is done in the entries' own `+`, `-` and `*`, so integers, dual numbers and vector lanes work as floats do.
//! Nothing is scaled, pivoted or checked: a NaN spreads, a product may overflow, and the error of a minor is about ε times the sum of
//! the sizes of its terms. If k > 2 and A is near a matrix of rank k − 2, `invcomp::compound` keeps more digits.
//!
//! Use a signed type for integers. With an unsigned one, a negative minor or a negative partial sum overflows, which panics in a
//! debug build and wraps in a release build.
//!
//! All work is on the stack. Beside its result, a compound or an adjugate takes room for about 160 entries up to 6×6, and for about
//! 3100 where a wedge on the way has over 20 entries. That is 1.3 kB and 25 kB of doubles. An unoptimised build takes more.
//!
//! Sides of up to 63 build. The shorter side of a compound's or adjugate's A may be 10 for any k, and 23 for minors of order 2.

#![no_std]

mod additive;
mod fixed;
#[doc(hidden)]
pub mod laplace;
mod minors;
#[doc(hidden)]
pub mod sets;
mod unrolled;

pub use additive::additive_compound;
pub use fixed::{Entry, Fixed};
pub use minors::{adjugate, compound};
