//! The route of each kind of problem. A shape is (n, m, k).

use rstest::rstest;

use super::Entries::{self, *};
use super::Lines::{self, *};
use super::Method::*;
use super::Route::{self, *};
use super::{Demand, Problem, choose, fallback, suits_one_in_each_lane};
use crate::index::Shape;

fn problem((n, m, k): (usize, usize, usize), adjacent: Lines, entries: Entries) -> Problem {
    Problem {
        shape: Shape { n, m, k },
        adjacent,
        is_streamed: false,
        entries,
        demand: Demand::Entries,
    }
}

#[rstest]
#[case::small((4, 4, 2), Columns, Moderate, Small)]
#[case::small_at_most((6, 2, 2), Rows, Moderate, Small)]
#[case::small_second_minors((8, 8, 2), Columns, Moderate, Small)]
#[case::not_small((7, 7, 3), Columns, Moderate, Wedges(Direct, Columns))]
#[case::small_but_far_from_one((4, 4, 2), Columns, Floats, Wedges(Direct, Columns))]
#[case::square((26, 26, 3), Columns, Floats, Wedges(Direct, Columns))]
#[case::square_by_rows((26, 26, 3), Rows, Floats, Wedges(Direct, Rows))]
#[case::square_with_zeros((26, 26, 3), Columns, Sparse, Wedges(Direct, Columns))]
#[case::half_way((14, 14, 7), Columns, Floats, Wedges(Direct, Columns))]
#[case::k_near_n((26, 26, 23), Columns, Floats, Wedges(Dual, Columns))]
#[case::adjugate((1000, 1000, 999), Columns, Floats, Wedges(Dual, Columns))]
#[case::determinant((50, 50, 50), Columns, Floats, Wedges(Dual, Columns))]
#[case::rectangle((14, 50, 3), Columns, Floats, Wedges(Direct, Columns))]
#[case::one_row((3, 420, 3), Columns, Floats, MaximalMinors(Direct))]
#[case::one_column((44, 6, 6), Columns, Floats, MaximalMinors(Direct))]
#[case::one_row_above_half((9, 12, 9), Columns, Floats, MaximalMinors(Dual))]
#[case::one_row_with_zeros((9, 12, 9), Columns, Sparse, MaximalMinors(Direct))]
#[case::one_row_of_short_runs((10, 26, 10), Columns, Floats, PooledMinors(Direct))]
#[case::one_row_of_short_runs_above_half((14, 25, 14), Columns, Floats, PooledMinors(Dual))]
#[case::one_row_of_short_runs_with_zeros((10, 26, 10), Columns, Sparse, MaximalMinors(Direct))]
#[case::one_row_with_k_near_m((40, 41, 40), Rows, Floats, Wedges(Dual, Rows))]
#[case::few_long_rows((6, 46, 5), Rows, Floats, RowsOfMinors(Direct))]
#[case::few_long_columns((46, 6, 5), Columns, Floats, RowsOfMinors(Direct))]
#[case::few_long_rows_above_half((10, 15, 9), Rows, Floats, RowsOfMinors(Dual))]
#[case::more_long_rows((7, 100, 3), Rows, Floats, Wedges(Direct, Rows))]
#[case::more_long_rows_strided((7, 100, 3), Columns, Floats, RowsOfMinors(Direct))]
#[case::small_integers((12, 12, 4), Columns, SmallIntegers, Wedges(Exact, Columns))]
#[case::small_integers_with_k_near_n((26, 26, 23), Columns, SmallIntegers, Rounded(Columns))]
#[case::one_row_of_tiny_integers((5, 62, 5), Rows, TinyIntegers, MaximalMinors(Exact))]
#[case::one_row_of_small_integers((5, 62, 5), Rows, SmallIntegers, Rounded(Columns))]
#[case::long_integers((12, 12, 4), Columns, Integers, Rounded(Columns))]
#[case::extreme_units((12, 12, 4), Rows, Extreme, Rounded(Rows))]
fn the_route_of(
    #[case] shape: (usize, usize, usize),
    #[case] adjacent: Lines,
    #[case] entries: Entries,
    #[case] route: Route,
) {
    assert_eq!(choose(&problem(shape, adjacent, entries)), route);
}

#[rstest]
#[case::small((4, 4, 2), Moderate, Rounded(Columns))]
#[case::floats((12, 12, 4), Floats, Rounded(Columns))]
#[case::small_integers((12, 12, 4), SmallIntegers, Wedges(Exact, Columns))]
fn the_exact_route_of(
    #[case] shape: (usize, usize, usize),
    #[case] entries: Entries,
    #[case] route: Route,
) {
    assert_eq!(
        choose(&Problem { demand: Demand::Exact, ..problem(shape, Columns, entries) }),
        route
    );
}

#[rstest]
#[case::wide((7, 100, 3), RowsOfMinors(Direct))]
#[case::tall((46, 6, 5), Wedges(Direct, Columns))]
fn the_streamed_route_of(#[case] shape: (usize, usize, usize), #[case] route: Route) {
    assert_eq!(choose(&Problem { is_streamed: true, ..problem(shape, Columns, Floats) }), route);
}

#[rstest]
#[case::floats(Floats, Wedges(Direct, Columns))]
#[case::integers(TinyIntegers, Wedges(Exact, Columns))]
fn the_fallback_of_one_row(#[case] entries: Entries, #[case] route: Route) {
    assert_eq!(fallback(&problem((3, 13, 3), Rows, entries)), route);
}

#[rstest]
#[case((4, 4, 2), true)]
#[case((8, 8, 4), true)]
#[case((9, 9, 4), false)]
#[case((13, 2, 2), false)]
#[case((4, 4, 1), true)]
fn a_batch_takes_one_matrix_in_each_lane(
    #[case] (n, m, k): (usize, usize, usize),
    #[case] does: bool,
) {
    assert_eq!(suits_one_in_each_lane(Shape { n, m, k }), does);
}
