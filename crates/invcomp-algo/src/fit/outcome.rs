//! What a descent arrives at.

use std::fmt;

use crate::call::fields::{record, values};
use crate::call::{Caution, Result};

record! {
    /// A best fit.
    #[derive(Clone, Debug)]
    #[non_exhaustive]
    pub struct Nearest<M> {
        /// The matrix A.
        pub matrix: M,
        /// ‖`sign`·M − C_k(A)‖ in the Frobenius norm.
        pub distance: f64,
        /// The distance over ‖M‖, or 0 for M = 0.
        pub residual: f64,
        /// The steps tried from the start that led to A.
        pub iterations: usize,
        /// Why the iteration stopped.
        pub stop: Stop,
        /// C_k(A) is near `sign`·M. It is −1 only with `Solver::up_to_sign`, and +1 otherwise.
        pub sign: i8,
        /// [`Caution::OtherSign`], if that applies.
        pub cautions: Vec<Caution>,
    }
}

impl<M> Nearest<M> {
    /// A fit to M itself.
    pub(crate) fn new(
        matrix: M,
        [distance, residual]: [f64; 2],
        iterations: usize,
        stop: Stop,
    ) -> Self {
        Self { matrix, distance, residual, iterations, stop, sign: 1, cautions: Vec::new() }
    }

    #[doc(hidden)]
    pub fn try_map<N>(self, convert: impl FnOnce(M) -> Result<N>) -> Result<Nearest<N>> {
        let Self { matrix, distance, residual, iterations, stop, sign, cautions } = self;
        Ok(Nearest {
            matrix: convert(matrix)?,
            distance,
            residual,
            iterations,
            stop,
            sign,
            cautions,
        })
    }
}

/// Why the search for the nearest compound stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The distance is down to rounding errors.
    Exact,
    /// No small change of A comes nearer. A quite different A might.
    LocalMinimum,
    /// A kept growing while the distance fell. The compounds are not a closed set, so there may be
    /// no nearest one.
    Diverging,
    /// The iteration limit came first.
    IterationLimit,
}

impl Stop {
    /// A stable name for programs: `exact`, `local_minimum`, `diverging` or `iteration_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::LocalMinimum => "local_minimum",
            Self::Diverging => "diverging",
            Self::IterationLimit => "iteration_limit",
        }
    }
}

values! {
    Stop: |stop| Value::Word(stop.name());
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "the fit is exact up to rounding",
            Self::LocalMinimum => "a local minimum; a nearer compound may lie elsewhere",
            Self::Diverging => "the iterates run off to infinity; there may be no nearest compound",
            Self::IterationLimit => "the iteration limit came before a local minimum",
        })
    }
}
