//! The result of an inversion, in the caller's matrix type.

use invcomp_algo::fields::{Fields, Record, Value, value_of};
use invcomp_algo::{Preimage, family, roots_of_unity};

use crate::native::copy;
use crate::{AsMatrix, Error, Matrix, OwnedMatrix, Report, Scalar};

/// Every A with C_k(A) = M, and a [`Report`].
///
/// ```
/// # #[cfg(feature = "faer")] {
/// use invcomp::Inverse;
///
/// let m = faer::mat![[1.0, 0.0, -1.0], [1.0, 0.0, -1.0], [0.0, 0.0, 0.0]];
/// match invcomp::invert(&m, 2)? {
///     Inverse::Family { family, report, .. } => assert_eq!((family.u().ncols(), report.rank), (2, 2)),
///     other => panic!("M has rank one, but the verdict is {}", other.verdict()),
/// }
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Inverse<M> {
    /// A is determined up to a k-th root of unity: rank M > 1, or k = 1.
    #[non_exhaustive]
    Unique {
        /// The solution whose first large entry, row by row, has the argument nearest 0 (the
        /// positive one in a tie). For real A and even k, that entry is positive. An entry is
        /// large if it is at least 1/e of the largest.
        matrix: M,
        /// How far it can be trusted.
        report: Report,
    },
    /// M has rank one, so A has rank k and only its subspaces and volume are determined.
    #[non_exhaustive]
    Family {
        /// All the solutions.
        family: Family<M>,
        /// How far they can be trusted.
        report: Report,
    },
    /// M is zero, the compound of any matrix of rank below k.
    #[non_exhaustive]
    Zero {
        /// The n×m zero matrix.
        matrix: M,
        /// The shape, with a residual of zero.
        report: Report,
    },
}

impl<M: OwnedMatrix> Inverse<M> {
    pub(crate) fn new((preimage, report): (Preimage<M::Scalar>, Report)) -> Result<Self, Error> {
        Ok(match preimage {
            Preimage::Unique(a) => Self::Unique { matrix: copy(a.view())?, report },
            Preimage::Family(u, v) => Self::Family { family: Family::new(&u, &v)?, report },
            Preimage::Zero => {
                Self::Zero { matrix: copy(Matrix::try_zeros(report.n, report.m)?.view())?, report }
            }
        })
    }

    /// One solution.
    pub fn matrix(&self) -> &M {
        match self {
            Self::Unique { matrix, .. } | Self::Zero { matrix, .. } => matrix,
            Self::Family { family, .. } => &family.matrix,
        }
    }

    /// One solution, by value.
    pub fn into_matrix(self) -> M {
        match self {
            Self::Unique { matrix, .. } | Self::Zero { matrix, .. } => matrix,
            Self::Family { family, .. } => family.matrix,
        }
    }

    /// [`Self::matrix`] times each k-th root of unity in the scalar type, starting with 1. For a
    /// unique A these are all the solutions: k complex ones, or A and, for even k, −A.
    pub fn multiples(&self) -> Result<Vec<M>, Error> {
        let a = self.matrix().as_mat_ref().to_matrix();
        roots_of_unity::<M::Scalar>(self.report().k)
            .map(|root| copy(a.map(|x| x * root).view()))
            .collect()
    }

    /// The family, if that is the verdict.
    pub fn family(&self) -> Option<&Family<M>> {
        if let Self::Family { family, .. } = self { Some(family) } else { None }
    }

    /// Rank, residual, condition number, error estimate and method.
    pub fn report(&self) -> &Report {
        let (Self::Unique { report, .. } | Self::Family { report, .. } | Self::Zero { report, .. }) =
            self;
        report
    }

    /// `"unique"`, `"family"` or `"zero"`.
    pub fn verdict(&self) -> &'static str {
        match self {
            Self::Unique { .. } => "unique",
            Self::Family { .. } => "family",
            Self::Zero { .. } => "zero",
        }
    }
}

#[doc(hidden)]
impl<T: Scalar> Record<T> for Inverse<Matrix<T>> {
    fn fields_of(this: Option<&Self>) -> Fields<'_, T> {
        let family = this.and_then(Self::family);
        let mut fields = Report::fields_of(this.map(Self::report));
        fields
            .insert(0, ("verdict", this.map_or(Value::Absent, |this| Value::Word(this.verdict()))));
        fields.extend([
            ("u", value_of(family.map(Family::u))),
            ("v", value_of(family.map(Family::v))),
            ("matrix", value_of(this.map(Self::matrix))),
        ]);
        fields
    }
}

/// The matrices U·T·Vᵀ with det T = 1, which are all those that share the k-th compound of U·Vᵀ.
/// The transpose is a plain one, for complex matrices too.
///
/// ```
/// use invcomp::{Family, MatRef, Matrix};
///
/// let u = MatRef::row_major(&[1.0, 0.0, 0.0, 1.0, 0.0, 1.0], 3, 2)?;
/// let v = MatRef::row_major(&[1.0, 0.0, 0.0, 1.0, 1.0, 0.0], 3, 2)?;
/// let family = Family::<Matrix<f64>>::new(&u, &v)?;
/// let b = family.member(&MatRef::row_major(&[1.0, 1.0, 0.0, 1.0], 2, 2)?)?;
/// assert!(family.contains(&b));
/// assert_eq!(invcomp::compound(&b, 2)?, invcomp::compound(family.matrix(), 2)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Family<M> {
    u: M,
    v: M,
    matrix: M,
}

impl<M: OwnedMatrix> Family<M> {
    /// The family of an n×k matrix U and an m×k matrix V, each of rank k.
    pub fn new<F: AsMatrix<Scalar = M::Scalar> + ?Sized>(u: &F, v: &F) -> Result<Self, Error> {
        let (u, v) = (u.as_mat_ref(), v.as_mat_ref());
        Ok(Self { matrix: copy(family::representative(u, v)?.view())?, u: copy(u)?, v: copy(v)? })
    }

    /// U, which is n×k.
    pub fn u(&self) -> &M {
        &self.u
    }

    /// V, which is m×k.
    pub fn v(&self) -> &M {
        &self.v
    }

    /// The member U·Vᵀ.
    pub fn matrix(&self) -> &M {
        &self.matrix
    }

    /// The member U·T·Vᵀ. Fails unless T is k×k and det T is within √ε of 1.
    pub fn member(&self, t: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized)) -> Result<M, Error> {
        copy(family::member(self.u.as_mat_ref(), self.v.as_mat_ref(), t.as_mat_ref())?.view())
    }

    /// Whether B is a member, within √ε.
    pub fn contains(&self, b: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized)) -> bool {
        self.contains_within(b, M::Scalar::EPSILON.sqrt())
    }

    /// Whether, for the T that fits B, both ‖B − U·T·Vᵀ‖/‖B‖ and |det T − 1| are within the tolerance.
    pub fn contains_within(
        &self,
        b: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
        tolerance: f64,
    ) -> bool {
        family::contains(self.u.as_mat_ref(), self.v.as_mat_ref(), b.as_mat_ref(), tolerance)
    }
}
