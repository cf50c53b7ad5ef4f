//! The nalgebra backend of invcomp, and views of nalgebra's matrices. Use it through `invcomp`'s
//! `nalgebra` feature, or the one for an older version.

#![allow(
    clippy::duplicate_mod,
    reason = "one source is compiled once for each version of nalgebra"
)]

/// For nalgebra 0.35.
#[cfg(feature = "v0_35")]
#[path = "."]
pub mod v0_35 {
    mod adapter;
    mod repair;

    pub use adapter::{Nalgebra, view};
    use nalgebra as library;
}

/// For nalgebra 0.34.
#[cfg(feature = "v0_34")]
#[path = "."]
pub mod v0_34 {
    mod adapter;
    mod repair;

    pub use adapter::{Nalgebra, view};
    use nalgebra_0_34 as library;
}

/// For nalgebra 0.33.
#[cfg(feature = "v0_33")]
#[path = "."]
pub mod v0_33 {
    mod adapter;
    mod repair;

    pub use adapter::{Nalgebra, view};
    use nalgebra_0_33 as library;
}

#[cfg(feature = "v0_35")]
pub use v0_35::{Nalgebra, view};
