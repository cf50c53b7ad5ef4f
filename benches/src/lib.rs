//! The backends of this build, for the benchmarks and the cross-check.

use invcomp::{Complex32, Complex64, LinalgBackend, Scalar};

/// A backend for all four scalar types.
pub trait Backend:
    LinalgBackend<f32> + LinalgBackend<f64> + LinalgBackend<Complex32> + LinalgBackend<Complex64> + Sync
{
}

impl<
    B: LinalgBackend<f32>
        + LinalgBackend<f64>
        + LinalgBackend<Complex32>
        + LinalgBackend<Complex64>
        + Sync,
> Backend for B
{
}

/// All four, or without the `openblas` feature the two in pure Rust.
pub const BACKENDS: &[&dyn Backend] = &[
    &invcomp::Faer,
    &invcomp::Nalgebra,
    #[cfg(feature = "openblas")]
    &invcomp::Lapack,
    #[cfg(feature = "openblas")]
    &invcomp::NdarrayLinalg,
];

/// A short name for a scalar type.
pub fn scalar_name<T: Scalar>() -> String {
    format!("{}{}", if T::IS_COMPLEX { 'c' } else { 'f' }, 8 * size_of::<T::Real>())
}

/// The manual's Rust examples. They run as tests here, where several backends are at hand.
#[cfg(doctest)]
#[doc = concat!(include_str!("../../README.md"), include_str!("../../crates/invcomp/README.md"), include_str!("../../docs/backends.md"))]
struct Manual;
