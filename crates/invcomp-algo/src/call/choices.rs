//! The named choices that a caller can make.

use std::fmt;

use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

/// How to find A. Every method's answer is scaled, verified and judged in the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The best method for the problem, which at present is [`Method::Pivot`]. Up to 4×4 it finds A's singular values itself,
    /// which is quicker than calling a backend.
    #[default]
    Auto,
    /// Reads A off O(nm) entries around M's largest.
    Pivot,
    /// The paper's: recovers A's SVD from M's.
    Svd,
    /// The paper's closed form, for a square invertible M and k = n − 1.
    Adjugate,
    /// The paper's method on the complementary compound, for a square invertible M.
    Dual,
}

/// How much of M to compare with the compound of the answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verify {
    /// Every entry.
    #[default]
    Full,
    /// About a hundred entries. A pass is evidence, not proof.
    Sampled,
}

/// The order of the index sets that label a compound's rows and columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// 01, 02, 03, 12, 13, 23: the paper's, Sage's, Wolfram's and QETLAB's.
    #[default]
    Lex,
    /// 01, 02, 12, 03, 13, 23: Macaulay2's, AbstractAlgebra.jl's and ffsim's.
    Colex,
}

/// The vector norm that a logarithmic norm belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Norm {
    /// The sum of the sizes of the entries.
    One,
    /// The Euclidean length.
    #[default]
    Two,
    /// The size of the largest entry.
    Infinity,
}

/// The names that the command and Python use.
macro_rules! names {
    ($type:ident: $($variant:ident = $name:literal),*) => {
        impl $type {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            #[doc(hidden)]
            pub const NAMES: &[&str] = &[$($name),*];

            #[doc(hidden)]
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

names!(Method: Auto = "auto", Pivot = "pivot", Svd = "svd", Adjugate = "adjugate", Dual = "dual");
names!(Verify: Full = "full", Sampled = "sampled");
names!(Norm: One = "1", Two = "2", Infinity = "inf");
names!(Order: Lex = "lex", Colex = "colex");

/// C_k(A) in colexicographic order, read backwards, is the lexicographic compound of A read
/// backwards. So each entry point turns its views round, and all else knows one order.
impl Order {
    pub(crate) fn view<T: Scalar>(self, a: MatRef<'_, T>) -> MatRef<'_, T> {
        if self == Self::Colex { a.reversed() } else { a }
    }

    pub(crate) fn arrange<E: Clone>(self, a: Matrix<E>) -> Matrix<E> {
        if self == Self::Colex { a.reversed() } else { a }
    }

    pub(crate) fn target<T: Scalar>(self, a: MatMut<'_, T>) -> MatMut<'_, T> {
        if self == Self::Colex { a.reversed() } else { a }
    }

    /// For matrices whose columns are separate vectors.
    pub(crate) fn vectors<T: Scalar>(self, a: MatRef<'_, T>) -> MatRef<'_, T> {
        if self == Self::Colex { a.upside_down() } else { a }
    }

    pub(crate) fn arrange_vectors<E: Clone>(self, a: &Matrix<E>) -> Matrix<E> {
        Matrix::from_fn(a.nrows(), a.ncols(), |i, j| a[(self.position(i, a.nrows()), j)].clone())
    }

    /// For an increasing set of indices below n.
    pub(crate) fn set(self, set: Vec<usize>, n: usize) -> Vec<usize> {
        if self == Self::Colex { set.iter().rev().map(|i| n - 1 - i).collect() } else { set }
    }

    pub(crate) fn position(self, index: usize, len: usize) -> usize {
        if self == Self::Colex { len - 1 - index } else { index }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Colex { Self::Lex } else { Self::Colex }
    }
}
