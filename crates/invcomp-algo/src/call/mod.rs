//! What a caller has asked for, and every way in which a call can fail or fall short.

mod advice;
mod caution;
mod choices;
mod error;
pub mod fields;
mod rejection;
mod settings;

pub use caution::Caution;
pub use choices::{Method, Norm, Order, Verify};
pub(crate) use error::Result;
pub use error::{Error, require};
pub use rejection::{Advice, Minor, Reason, Rejection};
pub use settings::{Context, MAX_ITERATIONS, Progress, SIZE_LIMIT, Settings};
