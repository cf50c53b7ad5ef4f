//! The compound in floating point: stored, streamed, or compared with a given M.
//!
//! Column J of C_k(A) is the wedge of A's columns J. [`route`] chooses how to compute it: [`tiled`] in
//! general, [`maximal`] for k at or just below min(n, m), and [`rounded`] where each minor must be exact. [`small`]
//! matrices skip the choice. On every route, [`zeros`] keeps the zeros that A forces.

mod accuracy;
mod annihilators;
mod compare;
mod compound;
pub(crate) mod cost;
pub(crate) mod maximal;
mod rounded;
mod route;
mod sink;
pub(crate) mod small;
mod sums;
pub(crate) mod tiled;
mod zeros;

pub use accuracy::cautions;
pub(crate) use compare::{Scaled, compare, compare_in_units, without_units};
pub use compound::{Blocks, adjugate, compound, compound_in_blocks};
pub(crate) use compound::{check, owned};
pub(crate) use route::{Demand, by_rows};
pub(crate) use sums::Sums;
