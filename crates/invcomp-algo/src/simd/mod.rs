//! Vector lanes, and the choice of vector instructions at run time.
//!
//! Code that is generic over [`Lanes`] is compiled a dozen times, for four scalars on three instruction sets, and
//! again at each place where it is inlined. So a function is one of three kinds:
//!
//! - A step of an inner loop is `#[inline(always)]`. It has vector instructions only if its caller does.
//! - A loop with several callers is `#[inline(never)]`, and its body is [`vectorized!`].
//! - What sets up, or is rare, is an ordinary function, and generic over the scalar alone where it can be.

mod lanes;
#[cfg(test)]
pub(crate) mod tests;
mod tiles;

pub(crate) use lanes::{InLanes, Lanes, Pack};
pub(crate) use tiles::{
    Place, Writer, difference, read, read_columns, total, write_columns, zeros,
};

/// The lanes of the widest vector.
pub(crate) const WIDEST: usize = 16;

/// Whether to compile a loop once for each of its common lengths. SSE2 serves too few processors for that.
pub(crate) const fn is_worth_unrolling<S: fearless_simd::Simd>() -> bool {
    !cfg!(target_arch = "x86_64") || size_of::<S::f64s>() > 16
}

/// The instruction set for the kernel of this name: the widest that the processor has, unless a test has set one.
#[inline]
pub(crate) fn level(_kernel: &'static str) -> fearless_simd::Level {
    #[cfg(test)]
    if let Some(level) = tests::forced(_kernel) {
        return level;
    }
    fearless_simd::Level::new()
}

/// Runs a block with the instruction set of `simd` enabled.
macro_rules! vectorized {
    ($simd:expr, $work:expr) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            move || $work,
        )
    };
}

/// fearless_simd's `dispatch!`, without a copy of the work for SSE4.2, which gains next to nothing over SSE2.
macro_rules! dispatch {
    ($kernel:expr, $simd:ident => $work:expr) => {{
        let level = $crate::simd::level($kernel);
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $work);
        #[cfg(target_arch = "x86_64")]
        let result = if let Some($simd) = level.as_avx512() {
            $crate::simd::vectorized!($simd, $work)
        } else if let Some($simd) = level.as_avx2() {
            $crate::simd::vectorized!($simd, $work)
        } else {
            let $simd = fearless_simd::Level::baseline().as_sse2().expect("x86-64 has SSE2");
            $work
        };
        result
    }};
}

/// Defines `name::<T>(arguments…)`, which calls `kernel::<L>(simd, arguments…)` on the lanes
/// `L` of the scalar `T` and the instruction set that [`level`] picks.
///
/// A kernel is generic over [`Lanes`], and is inlined into the dispatch. A static table has it compiled in this
/// crate for the scalars that [`compiled_ahead`] names. For any other, it is compiled by the crate that calls it.
macro_rules! dispatched {
    (@common) => { false };
    (@common common) => { true };
    (
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident($($argument:ident: $type:ty),* $(,)?) -> $result:ty
            = $kernel:ident $(, $common:ident)?;
    ) => {
        $(#[$attribute])*
        $visibility fn $name<T: invcomp_traits::Scalar>(
            $($argument: $type),*
        ) -> $result {
            use std::any::Any;

            use fearless_simd::SimdFloatElement;
            use invcomp_traits::{Complex32, Complex64, Scalar};
            use $crate::simd::{Pack, compiled_ahead, dispatch, slot};

            struct Entry<T: Scalar>(fn($($type),*) -> $result);

            fn run<T: Scalar<Real: SimdFloatElement>, const PARTS: usize>(
                $($argument: $type),*
            ) -> $result {
                dispatch!(stringify!($name), simd => $kernel::<Pack<T, _, PARTS>>(simd, $($argument),*))
            }

            const AHEAD: usize = compiled_ahead(dispatched!(@common $($common)?));
            static TABLE: &[&(dyn Any + Sync)] = match AHEAD {
                0 => &[],
                3 => &[&Entry(run::<f64, 1>), &Entry(run::<Complex64, 2>), &Entry(run::<f32, 1>)],
                _ => &[
                    &Entry(run::<f64, 1>),
                    &Entry(run::<Complex64, 2>),
                    &Entry(run::<f32, 1>),
                    &Entry(run::<Complex32, 2>),
                ],
            };
            // Only the branch that is taken gets compiled.
            let entry: &dyn Any = if const { slot::<T>() < AHEAD } {
                TABLE[slot::<T>()]
            } else if const { slot::<T>() == 3 } {
                &Entry(run::<Complex32, 2>)
            } else if const { slot::<T>() == 2 } {
                &Entry(run::<f32, 1>)
            } else if T::IS_COMPLEX {
                &Entry(run::<Complex64, 2>)
            } else {
                &Entry(run::<f64, 1>)
            };
            entry.downcast_ref::<Entry<T>>().expect("Scalar is sealed").0($($argument),*)
        }
    };
}

/// For how many scalars a kernel is compiled here, in the order of [`slot`]. That lengthens each clean build and
/// shortens the callers' rebuilds, so it is for kernels marked `common`, which a compound or an inversion may need, and
/// not for the rare `Complex32`. A debug build has them all here, where a profile can have them optimised.
pub(crate) const fn compiled_ahead(is_common: bool) -> usize {
    match is_common {
        _ if cfg!(all(debug_assertions, not(test))) => 4,
        true => 3,
        false => 0,
    }
}

/// The place of `T` among `f64`, `Complex64`, `f32` and `Complex32`.
pub(crate) const fn slot<T: invcomp_traits::Scalar>() -> usize {
    2 * (T::DIGITS < 53) as usize + T::IS_COMPLEX as usize
}

pub(crate) use {dispatch, dispatched, vectorized};
