//! The mathematics that needs only +, − and ×, written once for floats, vector lanes, bits, residues, big
//! numbers and a caller's own type.
//!
//! A column of the compound is a wedge of k vectors. The [`recurrence`] builds it one vector at a time.
//! For k near n it is cheaper to wedge the n − k [`annihilators`] of those vectors, which takes a field.

pub(crate) mod annihilators;
mod arithmetic;
mod elimination;
pub(crate) mod recurrence;

pub use arithmetic::Ring;
pub(crate) use arithmetic::{Arithmetic, Field, InParts, Words, floats, from_parts, operators};
pub(crate) use elimination::{Pivot, gauss_jordan, quotient, subtract_in};
