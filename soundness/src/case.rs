//! One input, and the way in which it is handed to the library.

use std::cell::OnceCell;
use std::fmt;

use invcomp::{Complex64, Faer, MatRef, Matrix, Order, Scalar, Solver};
use testkit::{ExactCompound, Random, singular_values, subsets};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type {
    F64,
    F32,
    C64,
    C32,
}

/// Calls a generic function with the scalar type that a [`Type`] names.
macro_rules! typed {
    ($type:expr, $($function:ident)::+ ($($argument:expr),*)) => {
        match $type {
            $crate::case::Type::F64 => $($function)::+::<f64>($($argument),*),
            $crate::case::Type::F32 => $($function)::+::<f32>($($argument),*),
            $crate::case::Type::C64 => $($function)::+::<invcomp::Complex64>($($argument),*),
            $crate::case::Type::C32 => $($function)::+::<invcomp::Complex32>($($argument),*),
        }
    };
}
pub(crate) use typed;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    Columns,
    Rows,
    /// Backwards in memory, with a gap after each entry.
    Strided,
}

/// The call that gives the minors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Call {
    Compound,
    Adjugate,
    Streamed,
    InBatch,
    AdjugateInBatch,
}

#[derive(Clone)]
pub(crate) struct Case {
    /// How it was drawn.
    pub(crate) kind: String,
    pub(crate) scalar: Type,
    pub(crate) layout: Layout,
    pub(crate) call: Call,
    pub(crate) order: Order,
    pub(crate) k: usize,
    /// Its entries are numbers of the scalar type.
    pub(crate) a: Matrix<Complex64>,
    /// A was made as diag(2^`units[0]`)·B·diag(2^`units[1]`).
    pub(crate) units: [Vec<i32>; 2],
    /// For any further choice that a promise makes.
    pub(crate) seed: u64,
    pub(crate) exact: OnceCell<ExactCompound>,
}

impl Case {
    pub(crate) fn a<T: Scalar>(&self) -> Matrix<T> {
        self.a.map(T::narrow)
    }

    /// B, which is A without the units that it was given.
    pub(crate) fn b(&self) -> Matrix<Complex64> {
        let [rows, cols] = &self.units;
        Matrix::from_fn(rows.len(), cols.len(), |i, j| self.a[(i, j)].ldexp(-rows[i] - cols[j]))
    }

    /// The exponent of the unit of each minor.
    pub(crate) fn units_of_minors(&self) -> impl Fn(usize, usize) -> i32 {
        let [rows, cols] = self.units.each_ref().map(|units| {
            let sum = |set: Vec<usize>| set.iter().map(|&i| units[i]).sum::<i32>();
            Vec::from_iter(subsets(units.len(), self.k).into_iter().map(sum))
        });
        move |i, j| rows[i] + cols[j]
    }

    pub(crate) fn exact(&self) -> &ExactCompound {
        self.exact.get_or_init(|| ExactCompound::new(&self.a, self.k))
    }

    pub(crate) fn random(&self) -> Random {
        Random::new(self.seed)
    }

    pub(crate) fn solver(&self) -> Solver<Faer> {
        Solver::new(Faer).order(self.order)
    }

    /// A compound in lexicographic order as one in the order of this case, or with `is_back` the reverse.
    pub(crate) fn reordered<E: Clone>(&self, m: &Matrix<E>, is_back: bool) -> Matrix<E> {
        let [rows, cols] = self.a.shape().map(|n| {
            let sets = subsets(n, self.k);
            let mut places = Vec::from_iter(0..sets.len());
            if self.order == Order::Colex {
                places.sort_by(|&x, &y| sets[x].iter().rev().cmp(sets[y].iter().rev()));
            }
            let mut back = Vec::from_iter(0..sets.len());
            back.sort_by_key(|&at| places[at]);
            if is_back { back } else { places }
        });
        m.select(&rows, &cols)
    }

    /// Lends a matrix in the layout of this case.
    pub(crate) fn lend<T: Scalar, R>(
        &self,
        a: &Matrix<T>,
        call: impl FnOnce(MatRef<'_, T>) -> R,
    ) -> R {
        let [n, m] = a.shape();
        match self.layout {
            Layout::Columns => call(a.view()),
            Layout::Rows => call(a.transpose().view().transposed()),
            Layout::Strided => {
                let spaced =
                    Vec::from_iter(a.as_slice().iter().rev().flat_map(|&x| [x, T::of(f64::NAN)]));
                let view = MatRef::strided(&spaced, n, m, 2, 2 * n).expect("it fits");
                call(view.reversed())
            }
        }
    }
}

/// σ₁/σ_k. It is infinite if there is no σ_k, or if double precision cannot tell it from 0.
pub(crate) fn spread<T: Scalar>(a: &Matrix<T>, k: usize) -> f64 {
    let e = a.view().max_size().exponent().unwrap_or(0);
    let sigma = singular_values(&a.map(|x| x.widen().ldexp(-e)));
    match sigma.get(k - 1) {
        Some(&least) if least > f64::EPSILON * sigma[0] => sigma[0] / least,
        _ => f64::INFINITY,
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, scalar, layout, call, order, k, a, units, .. } = self;
        writeln!(f, "  {kind}, {scalar:?}, {layout:?}, {call:?}, {order}, k = {k}")?;
        if units.iter().flatten().any(|&unit| unit != 0) {
            writeln!(f, "  with rows and columns in the units 2^{units:?}")?;
        }
        let spelled = |z: Complex64| match z.im == 0.0 {
            true => format!("{:?}", z.re),
            false => format!("{:?}{:+?}j", z.re, z.im),
        };
        (0..a.nrows()).try_for_each(|i| {
            writeln!(
                f,
                "    {}",
                Vec::from_iter((0..a.ncols()).map(|j| spelled(a[(i, j)]))).join(", ")
            )
        })
    }
}
