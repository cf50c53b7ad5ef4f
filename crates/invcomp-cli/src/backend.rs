//! The backends that this build has.

use clap::ValueEnum;
use invcomp::{Complex32, Complex64, LinalgBackend, Scalar};

use crate::failure::{Failure, Result};
use crate::json::Entry;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Backend {
    Faer,
    Nalgebra,
    Lapack,
    Ndarray,
}

pub(crate) type Dynamic<T> = &'static dyn LinalgBackend<T>;

/// A scalar type, with the backends for it.
pub(crate) trait Number: Scalar + Entry {
    fn built_in(backend: Backend) -> Option<Dynamic<Self>>;

    /// The backend asked for, or else the first there is.
    fn backend(wanted: Option<Backend>) -> Result<Dynamic<Self>> {
        let found = wanted.map_or_else(
            || Backend::value_variants().iter().copied().find_map(Self::built_in),
            Self::built_in,
        );
        found.ok_or_else(|| {
            let feature = ["faer", "nalgebra", "lapack", "ndarray-linalg"]
                [wanted.unwrap_or(Backend::Faer) as usize];
            Failure::Usage(format!(
                "this backend is not built in; install invcomp-cli with `--features {feature}`"
            ))
        })
    }
}

macro_rules! number {
    ($($scalar:ty),*) => {$(
        impl Number for $scalar {
            fn built_in(backend: Backend) -> Option<Dynamic<Self>> {
                match backend {
                    #[cfg(feature = "faer")]
                    Backend::Faer => Some(&invcomp::Faer),
                    #[cfg(feature = "nalgebra")]
                    Backend::Nalgebra => Some(&invcomp::Nalgebra),
                    #[cfg(feature = "lapack")]
                    Backend::Lapack => Some(&invcomp::Lapack),
                    #[cfg(feature = "ndarray-linalg")]
                    Backend::Ndarray => Some(&invcomp::NdarrayLinalg),
                    #[allow(unreachable_patterns, reason = "only when all four are built in")]
                    _ => None,
                }
            }
        }
    )*};
}

number!(f32, f64, Complex32, Complex64);
