//! Index sets: the increasing k-tuples that label a compound's rows and columns, and their signs.

mod count;
mod labels;
mod set;
mod sets;
mod stars;

pub(crate) use count::{Shape, approximate_binomial, base, check_order};
pub use count::{binomial, fitting_shapes, side};
pub use labels::index_sets;
pub(crate) use set::{
    Indices, advance, checkered, complement, for_each, is_odd, is_subset, replace, signed, sums,
};
pub use sets::IndexSets;
pub(crate) use sets::Neighbours;
pub(crate) use stars::Stars;
