//! The general route: each vector lane computes one column of the compound, a tile at a time.
//!
//! A [`Plan`] holds the tables. [`load`] fills the lanes with columns of A, [`vectors`] eliminates and
//! wedges them, and [`tiles`] takes the last step.

mod load;
mod plan;
mod tiles;
mod vectors;

pub(crate) use load::Panel;
pub(crate) use plan::Plan;
pub(crate) use vectors::Vectors;
