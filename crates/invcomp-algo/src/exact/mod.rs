//! Minors with no error: the recurrence over a ring, and integers and rationals of any size.

pub(crate) mod certified;
pub(crate) mod characteristic;
mod compound;
pub(crate) mod dual;
pub(crate) mod dyadic;
pub(crate) mod fractions;
pub(crate) mod integers;
pub(crate) mod pairs;
pub(crate) mod prime;
pub mod rationals;
pub(crate) mod recurrence;
mod remainders;
mod route;

pub(crate) use compound::digit_bytes;
pub use compound::{adjugate, compound};
