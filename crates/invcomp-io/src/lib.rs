//! The matrix files of the invcomp command: NumPy, MATLAB, Octave,
//! Matrix Market, and text as people save or paste it.
//!
//! This crate is the command's plumbing and may change in any release.

mod array;
mod binary;
mod error;
mod market;
mod mat;
mod npy;
mod npz;
mod octave;
mod read;
mod text;
mod write;

pub use array::{Array, Precision, Store};
pub use error::Error;
pub use read::{Loaded, Options, parse, read};
pub use text::{Decimal, format_number};
pub use write::{Format, NpyStream, write, write_file};
