//! The matrix files of the invcomp command: NumPy, SciPy, MATLAB, Octave, Excel,
//! Matrix Market, and text as people save or paste it.
//!
//! This crate is the command's plumbing and may change in any release.

mod archive;
mod array;
mod binary;
mod contents;
mod draft;
mod error;
mod extended;
mod market;
mod mat;
mod numpy;
mod octave;
mod pages;
mod read;
mod reader;
mod sparse;
mod text;
mod value;
mod variables;
mod write;
mod xlsx;

pub use array::{Array, Columns, Precision, Store};
pub use contents::{Contents, Fractions};
pub use draft::{CAUGHT_SIGNAL, Draft, abandon_drafts, are_one_file, check_destination};
pub use error::Error;
pub use pages::Pages;
pub use read::{Loaded, parse, read};
pub use reader::{Decimal, Labels, Options};
pub use text::{TAKES_GAPS, format_number};
pub use value::Numbers;
pub use write::{Format, NpyStream, Table, draft_file, write, write_sparse, write_with};
