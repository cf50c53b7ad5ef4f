//! The matrix files of the invcomp command: NumPy, MATLAB, Octave,
//! Matrix Market, and text as people save or paste it.
//!
//! This crate is the command's plumbing and may change in any release.

mod array;
mod binary;
mod contents;
mod error;
mod market;
mod mat;
mod npy;
mod npz;
mod octave;
mod read;
mod reader;
mod text;
mod value;
mod write;

pub use array::{Array, Columns, Precision, Store};
pub use contents::{Contents, Fractions};
pub use error::Error;
pub use read::{Loaded, parse, read};
pub use reader::{Decimal, Labels, Options};
pub use text::format_number;
pub use value::Numbers;
pub use write::{Format, NpyStream, Table, write, write_file, write_sparse, write_with};
