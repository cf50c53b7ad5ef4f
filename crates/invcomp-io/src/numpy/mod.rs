//! The files of NumPy and SciPy.

mod member;
pub(crate) mod npy;
pub(crate) mod npz;
mod scipy;
