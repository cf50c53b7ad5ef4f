//! Vector lanes, and the choice of vector instructions at run time.

mod lanes;
mod tiles;

pub(crate) use lanes::{InLanes, Lanes, Pack};
pub(crate) use tiles::{Place, Writer, for_each_row, total, zeros};

/// The lanes of the widest vector.
pub(crate) const WIDEST: usize = 16;

/// fearless_simd's `dispatch!`, without a copy of the work for SSE4.2, which gains next to nothing over SSE2.
macro_rules! dispatch {
    ($level:expr, $simd:ident => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $work);
        #[cfg(target_arch = "x86_64")]
        let result = if let Some($simd) = level.as_avx512() {
            fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work)
        } else if let Some($simd) = level.as_avx2() {
            fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work)
        } else {
            let $simd = fearless_simd::Level::baseline().as_sse2().expect("x86-64 has SSE2");
            $work
        };
        result
    }};
}

/// Defines `name::<T>(level, arguments…)`, which calls `kernel::<L>(simd, arguments…)` on the lanes
/// `L` of the scalar `T` and the instruction set `level`.
///
/// A kernel is generic over [`Lanes`], and is inlined into the dispatch. Going through a static
/// table has it compiled in this crate, once for each scalar, and not in each caller.
macro_rules! dispatched {
    (
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident($($argument:ident: $type:ty),* $(,)?) -> $result:ty = $kernel:ident;
    ) => {
        $(#[$attribute])*
        $visibility fn $name<T: invcomp_traits::Scalar>(
            level: fearless_simd::Level,
            $($argument: $type),*
        ) -> $result {
            use std::any::Any;

            use fearless_simd::{Level, SimdFloatElement};
            use invcomp_traits::{Complex32, Complex64, Scalar};
            use $crate::simd::{Pack, dispatch};

            struct Entry<T: Scalar>(fn(Level, $($type),*) -> $result);

            const fn entry<T: Scalar<Real: SimdFloatElement>, const PARTS: usize>() -> Entry<T> {
                Entry(|level, $($argument),*| {
                    dispatch!(level, simd => $kernel::<Pack<T, _, PARTS>>(simd, $($argument),*))
                })
            }

            static TABLE: [&(dyn Any + Sync); 4] = [
                &entry::<f64, 1>(),
                &entry::<Complex64, 2>(),
                &entry::<f32, 1>(),
                &entry::<Complex32, 2>(),
            ];
            let entry = TABLE.iter().find_map(|&entry| (entry as &dyn Any).downcast_ref::<Entry<T>>());
            entry.expect("Scalar is sealed").0(level, $($argument),*)
        }
    };
}

pub(crate) use {dispatch, dispatched};
