//! The C library. `include/invcomp.h` documents it.
//!
//! A pointer that may be null arrives as an `Option` of a reference. The types that hold raw pointers can
//! only come from C, whose caller has promised what the header asks. So their methods are safe.

mod context;
mod contraction;
mod fields;
mod forward;
mod inverse;
mod matrix;
mod positivity;
mod report;
mod status;

use std::ffi::c_char;

#[unsafe(no_mangle)]
extern "C" fn invcomp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_binomial(n: usize, k: usize) -> usize {
    invcomp::binomial(n, k).unwrap_or(usize::MAX)
}
