//! Computes the k-th multiplicative compound C_k(A), the matrix of all k×k minors, and inverts it.
//!
//! ```
//! # #[cfg(feature = "faer")] {
//! let a = faer::mat![[3.0, -1.0, -6.0], [3.0, -3.0, -2.0], [4.0, 3.0, 7.0], [-5.0, -1.0, 2.0]];
//! let m = invcomp::compound(&a, 2)?; // 6×3
//! let found = invcomp::invert(&m, 2)?;
//! assert_eq!(found.matrix(), &a); // and −A, since k is even
//! assert!(found.report().error_estimate < 1e-13);
//! # }
//! # Ok::<(), invcomp::Error>(())
//! ```
//!
//! # Tasks
//!
//! | To | Use |
//! |---|---|
//! | compute all k×k minors, or their relatives | [`compound`], [`adjugate`], [`wedge`], [`additive_compound`], [`additive_compound_sparse`] |
//! | find A from its compound | [`invert`], [`is_compound`], [`invert_additive`]; [`invert_fn`] for an M too large to store |
//! | fit A to a noisy M | [`nearest`]; [`nearest_measured`] if entries are missing or wrong |
//! | find vectors from their wedges | [`factor_wedges`], [`wedge_subspace`] |
//! | multiply by a compound without forming it | [`apply`], [`apply_additive`]; an [`Operator`] for many products |
//! | differentiate | [`compound_gradient`], [`apply_gradient`], [`apply_additive_gradient`] |
//! | work on many small matrices | [`compounds`], [`adjugates`], [`additive_compounds`], [`invert_batch`]; [`fixed`] in a hot loop |
//! | compute with no rounding error | [`Solver::exact`] for floats; the module [`exact`] for rationals and other rings |
//! | prove the signs of minors | [`signs`], [`all_signs`], [`is_totally_positive`] |
//! | find coordinates in which a system is k-positive | [`realize`], [`realize_system`] |
//! | prove that a system is k-contracting | [`contraction`], [`network_contraction`], [`log_norm`] |
//! | label rows and columns | [`IndexSets`], in lexicographic order unless you set [`Solver::order`] |
//! | time the backends on your matrix | [`compare`] |
//!
//! # Matrices and backends
//!
//! Functions borrow a faer, nalgebra or ndarray matrix in any layout and return that library's
//! owned type. The free functions use default settings and the same library as backend. A
//! [`Solver`] takes settings, and pairs any matrix type with any backend.
//!
//! | Feature | Matrices | Backend |
//! |---|---|---|
//! | `faer` (default) | `Mat`, `MatRef`, `MatMut` | `Faer` |
//! | `nalgebra` | any `Matrix` or view | `Nalgebra` |
//! | `nalgebra-0_34`, `nalgebra-0_33` | the same, of those versions | `Nalgebra0_34`, `Nalgebra0_33` |
//! | `ndarray` | any array or view of two axes, or of one as a column | |
//! | `ndarray-linalg` | the same | `NdarrayLinalg` |
//! | `ndarray-0_16` | the same, of that version | |
//! | `lapack` | | `Lapack` |
//! | none | slices through [`MatRef`], and [`Matrix`] | [your own](backend) |
//!
//! `rayon` (default) spreads large problems over threads, and their number changes no bit of a result.
//! A LAPACK library's own threads may. `openblas-system` links the system's OpenBLAS for `lapack` and
//! `ndarray-linalg`; without it the application links a provider. No feature changes what existing
//! code runs on.

pub mod backend;
mod batch;
mod comparison;
mod contraction;
pub mod exact;
mod functions;
mod inverse;
mod measured;
mod native;
mod native_batch;
mod operator;
mod positivity;
mod solver;

pub use backend::LinalgBackend;
pub use batch::{
    additive_compounds, adjugates, compound_batch, compound_gradient_batch, compounds, invert_batch,
};
pub use comparison::compare;
pub use contraction::{contraction, log_norm, network_contraction};
pub use functions::*;
pub use invcomp_algo::additive::{AdditiveInverse, Sparse};
pub use invcomp_algo::positivity::{
    AllSigns, Realization, Sign, SignSet, Signs, Strictness, TotalPositivity, Witnesses,
};
pub use invcomp_algo::{
    Advice, Caution, Comparison, Contraction, Doubt, Error, IndexSets, Measurement, Method, Minor,
    Nearest, Norm, Order, Outlier, Progress, Reason, Recovery, Rejection, Report, Stop, Verify,
    WedgeFactors, binomial, fitting_shapes,
};
#[doc(hidden)]
pub use invcomp_algo::{BestFit, MAX_ITERATIONS, SIZE_LIMIT, batch::Matrices, fields};
/// *Needs the feature `faer`.*
#[cfg(feature = "faer")]
pub use invcomp_faer::Faer;
#[doc(inline)]
pub use invcomp_fixed as fixed;
/// *Needs the feature `lapack`.*
#[cfg(feature = "lapack")]
pub use invcomp_lapack::Lapack;
/// *Needs the feature `nalgebra`.*
#[cfg(feature = "nalgebra")]
pub use invcomp_nalgebra::Nalgebra;
/// *Needs the feature `nalgebra-0_33`.*
#[cfg(feature = "nalgebra-0_33")]
pub use invcomp_nalgebra::v0_33::Nalgebra as Nalgebra0_33;
/// *Needs the feature `nalgebra-0_34`.*
#[cfg(feature = "nalgebra-0_34")]
pub use invcomp_nalgebra::v0_34::Nalgebra as Nalgebra0_34;
/// *Needs the feature `ndarray-linalg`.*
#[cfg(feature = "ndarray-linalg")]
pub use invcomp_ndarray::NdarrayLinalg;
pub use invcomp_traits::{Complex32, Complex64, LayoutError, MatRef, Matrix, Scalar};
pub use inverse::{Family, Inverse};
pub use measured::nearest_measured;
pub use native::{AsMatrix, DefaultBackend, OwnedMatrix};
pub use native_batch::{AsBatch, Batch, BatchIter};
pub use operator::{Operator, apply_additive_gradient, apply_gradient};
pub use positivity::{all_signs, is_totally_positive, realize, realize_system, signs};
pub use solver::Solver;

// Naming the crate is what links its provider.
#[cfg(feature = "openblas-system")]
use invcomp_lapack as _;
