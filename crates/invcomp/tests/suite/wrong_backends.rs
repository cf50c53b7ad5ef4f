//! The conformance suite itself, against a backend for each slip that an author might make.

use invcomp::backend::{BackendError, Determinant, Kernel, Prepared, Svd, conformance};
use invcomp::{Complex32, Complex64, Faer, LinalgBackend, Matrix, Scalar};
use rstest::rstest;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Slip {
    None,
    NoPivoting,
    PivotingOnlyAtZero,
    PivotingOnlyAtFirst,
    PivotingByRealParts,
    SwapsNotCounted,
    MovedRowsCountedAsSwaps,
    SwapsNotCountedIfLarge,
    SmallPivotIsZero,
    SingularIsAnError,
    DeterminantConjugated,
    DeterminantRealPart,
    DeterminantAbsolute,
    DeterminantInSingle,
    AdjointOfV,
    ConjugateOfV,
    FactorsExchanged,
    ValuesSortedAlone,
    ValuesSquared,
    ValueNotANumber,
    ValuesFromNormalEquations,
    VectorsOfZeroValuesLeftZero,
    SvdInSingle,
    KernelOfLargestValues,
    KernelConjugated,
    KernelWithNoDefect,
}

impl Slip {
    fn eliminate<T: Scalar>(self, mut a: Matrix<T>) -> Result<Determinant, BackendError> {
        let n = a.nrows();
        let mut rows: Vec<usize> = (0..n).collect();
        let mut swaps = 0;
        for p in 0..n {
            let size = |i: &usize| match self {
                Self::PivotingByRealParts => a[(*i, p)].widen().re.abs(),
                _ => a[(*i, p)].magnitude(),
            };
            let best = match self {
                Self::NoPivoting => p,
                Self::PivotingOnlyAtFirst if p > 0 => p,
                Self::PivotingOnlyAtZero => (p..n).find(|i| size(i) > 0.0).unwrap_or(p),
                _ => (p..n).rev().max_by(|i, j| size(i).total_cmp(&size(j))).unwrap(),
            };
            swaps += usize::from(best != p);
            rows.swap(p, best);
            (0..n).for_each(|j| a.as_mut_slice().swap(p + j * n, best + j * n));
            let least = if self == Self::SmallPivotIsZero { 1e4 * T::EPSILON } else { 0.0 };
            if a[(p, p)].magnitude() <= least {
                return match self {
                    Self::SingularIsAnError => Err(BackendError::Failed("singular".into())),
                    _ => Ok(Determinant::from_lu([T::zero()], 0)),
                };
            }
            for i in p + 1..n {
                let factor = a[(i, p)].over(a[(p, p)]);
                (p..n).for_each(|j| a[(i, j)] = a[(i, j)] - factor * a[(p, j)]);
            }
        }
        let swaps = match self {
            Self::SwapsNotCounted => 0,
            Self::SwapsNotCountedIfLarge if n > 32 => 0,
            Self::MovedRowsCountedAsSwaps => (0..n).filter(|&i| rows[i] != i).count() / 2,
            _ => swaps,
        };
        Ok(Determinant::from_lu((0..n).map(|p| a[(p, p)]), swaps))
    }
}

fn in_single<T: Scalar>(x: T) -> T {
    T::narrow(Complex32::narrow(x.widen()).widen())
}

impl<T: Scalar> LinalgBackend<T> for Slip
where
    Faer: LinalgBackend<T>,
{
    fn name(&self) -> &'static str {
        "wrong"
    }

    fn svd(&self, a: Prepared<T>) -> Result<Svd<T>, BackendError> {
        let Svd { mut u, mut s, mut v } = Faer.svd(a)?;
        match self {
            Self::AdjointOfV => v = v.adjoint(),
            Self::ConjugateOfV => v = v.map(T::conjugated),
            Self::FactorsExchanged if u.shape() == v.shape() => std::mem::swap(&mut u, &mut v),
            Self::ValuesSortedAlone => s.reverse(),
            Self::ValueNotANumber => s[0] = f64::NAN,
            Self::VectorsOfZeroValuesLeftZero => {
                u = u.scale_columns(|j| T::of((s[j] > 0.0).into()))
            }
            Self::SvdInSingle => u = u.map(in_single),
            _ => {}
        }
        Ok(Svd { u, s, v })
    }

    fn singular_values(&self, a: Prepared<T>) -> Result<Vec<f64>, BackendError> {
        Ok(match self {
            Self::ValuesSquared => Faer.singular_values(a)?.iter().map(|s| s * s).collect(),
            Self::ValuesFromNormalEquations => {
                let squares =
                    invcomp::backend::singular_values(&Faer, (&a.adjoint() * &*a).view())?;
                squares.into_iter().map(f64::sqrt).collect()
            }
            _ => Faer.singular_values(a)?,
        })
    }

    fn determinant(&self, a: Prepared<T>) -> Result<Determinant, BackendError> {
        let det = self.eliminate(a.into_matrix())?;
        let phase: Complex64 = det.phase();
        let phase = match self {
            Self::DeterminantConjugated => phase.conj(),
            Self::DeterminantRealPart => phase.re.into(),
            Self::DeterminantAbsolute => phase.norm().into(),
            Self::DeterminantInSingle => phase * (1.0 + f64::from(f32::EPSILON)),
            _ => return Ok(det),
        };
        Ok(Determinant::from_log(phase, det.ln_abs()))
    }

    fn kernel(&self, a: Prepared<T>, dimension: usize) -> Result<Kernel<T>, BackendError> {
        let Kernel { basis, defect, .. } = Faer.kernel(a.clone(), dimension)?;
        Ok(match self {
            Self::KernelOfLargestValues => {
                Kernel::new(Faer.svd(a)?.v.view().columns(0..dimension).to_matrix(), defect)
            }
            Self::KernelConjugated => Kernel::new(basis.map(T::conjugated), defect),
            Self::KernelWithNoDefect => Kernel::new(basis, 0.0),
            _ => Kernel::new(basis, defect),
        })
    }
}

#[test]
fn with_no_slip_it_passes() {
    conformance::check::<f32>(&Slip::None).unwrap();
    conformance::check::<Complex64>(&Slip::None).unwrap();
}

#[rstest]
#[case(Slip::NoPivoting, "known determinant")]
#[case(Slip::PivotingOnlyAtZero, "known determinant")]
#[case(Slip::PivotingOnlyAtFirst, "known determinant")]
#[case(Slip::SwapsNotCounted, "known determinant")]
#[case(Slip::MovedRowsCountedAsSwaps, "known determinant")]
#[case(Slip::SwapsNotCountedIfLarge, "known determinant")]
#[case(Slip::SmallPivotIsZero, "known determinant")]
#[case(Slip::SingularIsAnError, "singular")]
#[case(Slip::DeterminantAbsolute, "known determinant")]
#[case(Slip::DeterminantInSingle, "known determinant")]
#[case(Slip::AdjointOfV, "A = U·S·Vᴴ")]
#[case(Slip::FactorsExchanged, "A = U·S·Vᴴ")]
#[case(Slip::ValuesSortedAlone, "A = U·S·Vᴴ")]
#[case(Slip::ValuesSquared, "singular values alone")]
#[case(Slip::ValueNotANumber, "not finite")]
#[case(Slip::ValuesFromNormalEquations, "singular values alone")]
#[case(Slip::VectorsOfZeroValuesLeftZero, "UᴴU = I")]
#[case(Slip::SvdInSingle, "UᴴU = I")]
#[case(Slip::KernelOfLargestValues, "A·kernel = 0")]
#[case(Slip::KernelWithNoDefect, "its defect")]
fn a_slip_is_caught(#[case] slip: Slip, #[case] complaint: &str) {
    // Through a reference too, it is the overrides that run.
    let failures = conformance::check::<f64>(&&slip).unwrap_err().to_string();
    assert!(failures.contains(complaint), "{failures}");
}

#[rstest]
#[case(Slip::PivotingByRealParts, "known determinant")]
#[case(Slip::DeterminantConjugated, "known determinant")]
#[case(Slip::DeterminantRealPart, "known determinant")]
#[case(Slip::ConjugateOfV, "A = U·S·Vᴴ")]
#[case(Slip::KernelConjugated, "A·kernel = 0")]
fn a_slip_with_complex_numbers_is_caught(#[case] slip: Slip, #[case] complaint: &str) {
    let failures = conformance::check::<Complex32>(&slip).unwrap_err().to_string();
    assert!(failures.contains(complaint), "{failures}");
}
