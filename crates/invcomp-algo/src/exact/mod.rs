//! Minors with no error: of integers and rationals of any size, or in a ring of the caller's.
//!
//! `integers` are computed modulo primes, and `fractions` through them. Where only the nearest float
//! or the sign of a minor is wanted, `certified` first tries `pairs` of doubles.

pub(crate) mod certified;
pub(crate) mod characteristic;
mod compound;
pub(crate) mod dyadic;
pub(crate) mod fractions;
pub(crate) mod integers;
pub(crate) mod pairs;
pub(crate) mod polynomial;
pub(crate) mod prime;
pub mod rationals;
mod remainders;
pub(crate) mod roots;
mod route;
pub(crate) mod univariate;

pub(crate) use compound::digit_bytes;
pub use compound::{adjugate, compound};
