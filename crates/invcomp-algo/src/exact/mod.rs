//! The recurrence over a ring.

pub(crate) mod recurrence;
