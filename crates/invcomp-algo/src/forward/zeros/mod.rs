//! The minors that the zeros of A force to vanish, which must come out as exactly 0.
//!
//! Elimination leaves rounding errors in their place, so they are found from A's pattern: such a minor
//! has no perfect matching among its nonzero entries. The tiled route finds them [by recurrence](mod@by_recurrence), or for
//! k near n [`by_matching`]. Maximal minors get an [`incremental`] matching.

mod by_matching;
mod by_recurrence;
mod incremental;

pub(super) use by_matching::{Graph, Word};
pub(super) use by_recurrence::{WORD, by_recurrence, may_force_zeros};
pub(super) use incremental::Matching;
