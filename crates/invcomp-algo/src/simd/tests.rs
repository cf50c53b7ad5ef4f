//! Lets a test choose the instruction set. And tiles of each length and number of lanes, to and from each layout.

use std::cell::RefCell;

use fearless_simd::Level;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};
use rstest::rstest;
use testkit::{C32, C64, F32, F64, Random};

use super::{Lanes, Place, WIDEST, Writer, difference, dispatched, zeros};

/// On x86-64: SSE2, AVX2 and AVX-512. One that the processor lacks stands for the widest that it has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instructions {
    Baseline,
    Middle,
    Widest,
}

thread_local! {
    /// The level that is forced, and the kernels that have run on it.
    static FORCED: RefCell<Option<(Level, Vec<&'static str>)>> = const { RefCell::new(None) };
}

pub(super) fn forced(kernel: &'static str) -> Option<Level> {
    FORCED.with_borrow_mut(|forced| {
        let (level, ran) = forced.as_mut()?;
        ran.extend((!ran.contains(&kernel)).then_some(kernel));
        Some(*level)
    })
}

impl Instructions {
    /// Runs work that stays on this thread, and fails unless it reaches these kernels.
    #[track_caller]
    pub(crate) fn run<R>(self, kernels: &[&str], work: impl FnOnce() -> R) -> R {
        let level = match self {
            Self::Baseline => Level::baseline(),
            #[cfg(target_arch = "x86_64")]
            Self::Middle => Level::new().as_avx2().map_or(Level::new(), Level::Avx2),
            _ => Level::new(),
        };
        FORCED.set(Some((level, Vec::new())));
        let result = work();
        let (_, ran) = FORCED.take().unwrap();
        assert!(
            kernels.iter().all(|kernel| ran.contains(kernel)),
            "{kernels:?} are not all among {ran:?}"
        );
        result
    }
}

dispatched! {
    /// Writes twice `m` into `out`, but for the first row and column. Returns the squared norm of what it read.
    fn double(m: MatRef<'_, T>, out: MatMut<'_, T>) -> f64 = double_in_lanes;
}

#[inline(always)]
fn double_in_lanes<L: Lanes>(
    simd: L::Simd,
    m: MatRef<'_, L::Scalar>,
    mut out: MatMut<'_, L::Scalar>,
) -> f64 {
    let mut writer = Writer::<L>::new(simd);
    let mut square = 0.0;
    for col in (1..m.ncols()).step_by(L::LEN) {
        let place = Place { row: 1, col, lanes: L::LEN.min(m.ncols() - col), next: (0, col) };
        let mut tile = zeros::<L>(simd, m.nrows() - 1).unwrap();
        square += difference(simd, &mut tile, m, place, -1.0, true)[1];
        assert_eq!(difference(simd, &mut tile, m, place, 1.0, false)[0], 0.0);
        difference(simd, &mut tile, m, place, -1.0, true);
        writer.write(&mut out, place, &tile);
    }
    assert!(writer.was_finite());
    square
}

/// Turns a view, to read or to write, into each of the eight layouts of its memory.
macro_rules! turned {
    ($view:expr, $way:expr) => {{
        let view = if $way & 1 == 0 { $view } else { $view.transposed() };
        let view = if $way & 2 == 0 { view } else { view.upside_down() };
        if $way & 4 == 0 { view } else { view.reversed() }
    }};
}

#[rstest]
fn a_tile_meets_its_own_entries_and_no_others<T: Scalar>(
    #[values(F64, F32, C64, C32)] _scalar: T,
    #[values(Instructions::Baseline, Instructions::Middle, Instructions::Widest)] set: Instructions,
) {
    let sides = || (2..=WIDEST + 3).chain([140]);
    for (nrows, ncols) in sides().flat_map(|nrows| sides().map(move |ncols| (nrows, ncols))) {
        let stored = Random::new(1).integers::<T>(nrows, ncols, 9);
        for way in 0..8 {
            let m = turned!(stored.view(), way);
            let inner = |i, j| if i == 0 || j == 0 { T::zero() } else { m.get(i, j) };
            let read = Matrix::from_fn(m.nrows(), m.ncols(), inner);
            let mut out = Matrix::zeros(nrows, ncols);
            let square = set.run(&["double"], || double(m, turned!(MatMut::of(&mut out), way)));
            let label = format!("{nrows}×{ncols}, layout {way}");
            assert_eq!(turned!(out.view(), way).to_matrix(), read.map(|x| x + x), "{label}");
            assert_eq!(square, read.norm().powi(2).round(), "{label}");
        }
    }
}
