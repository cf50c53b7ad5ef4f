//! Chooses vector instructions at run time.
//!
//! A kernel is generic over [`Lanes`] and inlined into one dispatch. [`Kernels`] holds every
//! kernel for one scalar type, so that they are compiled here, once, and not in each caller.

mod lanes;

use std::any::Any;
use std::ops::Range;

use fearless_simd::{Level, SimdFloatElement, dispatch};
use invcomp_traits::{Complex32, Complex64, MatMut, MatRef, Matrix, Scalar};
pub(crate) use lanes::{Lanes, Square, transpose};

use crate::error::Result;
use crate::forward::{Plan, Sums, apply, gradient, sweep};
use crate::scan;
use lanes::Pack;

/// The kernels for one scalar type. Each takes the instruction set first.
#[allow(clippy::type_complexity, reason = "each field is the signature of the function it names")]
pub(crate) struct Kernels<T> {
    pub(crate) store: fn(Level, &Plan<T>, usize, MatMut<'_, T>) -> Result<()>,
    pub(crate) compare: fn(Level, &Plan<T>, usize, MatRef<'_, T>, f64) -> Result<Sums>,
    pub(crate) gradient: fn(Level, &Plan<T>, usize, MatRef<'_, T>, f64) -> Result<(f64, Matrix<T>)>,
    pub(crate) largest: fn(Level, MatRef<'_, T>) -> scan::Largest,
    pub(crate) mix: fn(Level, &apply::Step<T>, &apply::Plane, Range<u32>, usize, &mut [T]),
}

impl<T: Scalar> Kernels<T> {
    pub(crate) fn get() -> &'static Self {
        static ALL: [&(dyn Any + Sync); 4] = [
            &kernels::<f64, 1>(),
            &kernels::<Complex64, 2>(),
            &kernels::<f32, 1>(),
            &kernels::<Complex32, 2>(),
        ];
        ALL.iter()
            .find_map(|&kernels| (kernels as &dyn Any).downcast_ref())
            .expect("Scalar is sealed")
    }
}

const fn kernels<T: Scalar<Real: SimdFloatElement>, const PARTS: usize>() -> Kernels<T> {
    macro_rules! dispatched {
        ($module:ident::$kernel:ident($($argument:ident),*)) => {
            |level, $($argument),*| {
                dispatch!(level, simd => $module::$kernel::<Pack<T, _, PARTS>>(simd, $($argument),*))
            }
        };
    }
    Kernels {
        store: dispatched!(sweep::store(plan, first, out)),
        compare: dispatched!(sweep::compare(plan, first, m, scale)),
        gradient: dispatched!(gradient::sweep(plan, first, m, scale)),
        largest: dispatched!(scan::kernel(m)),
        mix: dispatched!(apply::mix(step, plane, sets, width, x)),
    }
}
