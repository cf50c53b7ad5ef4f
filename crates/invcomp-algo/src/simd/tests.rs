//! Tiles of each length and number of lanes, to and from each layout, on each instruction set.

use fearless_simd::Level;
use invcomp_traits::{Complex32, Complex64, MatMut, MatRef, Matrix, Scalar};
use testkit::Random;

use super::{Lanes, Place, WIDEST, Writer, difference, dispatched, zeros};

pub(crate) fn instruction_sets() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let between = best.as_avx2().map(Level::Avx2);
    #[cfg(not(target_arch = "x86_64"))]
    let between = None;
    [Level::baseline(), best].into_iter().chain(between).collect()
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

fn check<T: Scalar>() {
    let sides = || (2..=WIDEST + 3).chain([140]);
    for (nrows, ncols) in sides().flat_map(|nrows| sides().map(move |ncols| (nrows, ncols))) {
        let stored = Random::new(1).integers::<T>(nrows, ncols, 9);
        for way in 0..8 {
            let m = turned!(stored.view(), way);
            let inner = |i, j| if i == 0 || j == 0 { T::zero() } else { m.get(i, j) };
            let read = Matrix::from_fn(m.nrows(), m.ncols(), inner);
            for level in instruction_sets() {
                let mut out = Matrix::zeros(nrows, ncols);
                let square = double(level, m, turned!(MatMut::of(&mut out), way));
                let label = format!("{nrows}×{ncols}, layout {way}, {level:?}");
                assert_eq!(turned!(out.view(), way).to_matrix(), read.map(|x| x + x), "{label}");
                assert_eq!(square, read.norm().powi(2).round(), "{label}");
            }
        }
    }
}

#[test]
fn a_tile_meets_its_own_entries_and_no_others() {
    check::<f64>();
    check::<f32>();
    check::<Complex64>();
    check::<Complex32>();
}
