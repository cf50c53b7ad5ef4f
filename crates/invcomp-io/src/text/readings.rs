//! Which rows, or columns, with nothing in them are gaps, and which only pad the table.
//!
//! A k-th compound has C(n, k) rows. That seldom leaves more than one reading.

use crate::error::{Error, Result};

/// The most readings, or lines, that a message lists. Tuned, to keep it short.
const LISTED: usize = 5;

const WRITE_NA: &str = "Write NA where entries are missing";

/// What rows and columns are called, and what a place among them is.
#[derive(Clone, Copy)]
pub(super) enum Axis {
    Rows,
    Columns,
}

impl Axis {
    /// Such as "line 2" or "columns 1, 12".
    pub(super) fn list(self, places: &[usize]) -> String {
        let shown: Vec<String> = places.iter().take(LISTED).map(usize::to_string).collect();
        let more = if places.len() > LISTED { ", …" } else { "" };
        let noun = ["line", "column"][self as usize];
        format!("{noun}{} {}{more}", plural(places.len()), shown.join(", "))
    }
}

fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}

/// C(n, k) for n = k, k + 1, …, up to `most`.
fn lengths(k: usize, most: usize) -> impl Iterator<Item = usize> {
    let each = (1..=most as u128).scan(1u128, move |next, i| {
        let length = usize::try_from(*next).ok().filter(|&length| length <= most)?;
        *next = next.saturating_mul(k as u128 + i) / i;
        Some(length)
    });
    each.take(if k == 0 { 1 } else { most })
}

/// Whether a k-th compound may have so many rows.
pub(super) fn fits(k: usize, length: usize) -> bool {
    lengths(k, length).last() == Some(length)
}

/// The rows of a table, or its columns, by their places in the text.
pub(super) struct Side {
    pub(super) axis: Axis,
    /// Those that hold something: at least one.
    pub(super) filled: Vec<usize>,
    /// Those that may be gaps or padding.
    pub(super) empty: Vec<usize>,
    /// Whether delimiters spell the empty ones out. The room round a table on a sheet is no sign of gaps.
    pub(super) is_drawn: bool,
}

impl Side {
    /// The empty ones that are gaps. Those between others are, unless nothing fits then and `may_be_spaced`.
    pub(super) fn gaps(
        &self,
        k: usize,
        may_be_spaced: bool,
        notes: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        if self.empty.is_empty() {
            return Ok(Vec::new());
        }
        let below = |place: usize| self.empty.partition_point(|&empty| empty < place);
        let (rest, after) = self.empty.split_at(below(self.filled[self.filled.len() - 1]));
        let (before, inside) = rest.split_at(below(self.filled[0]));
        let mut readings = self.readings(k, [before, inside, after]);
        if readings.is_empty() && may_be_spaced {
            readings = self.readings(k, [before, &[], after]);
        }
        let in_words = |readings: &[Vec<usize>]| {
            readings.iter().map(|gaps| self.in_words(gaps)).collect::<Vec<_>>().join("; or ")
        };
        let (gaps, why) = match &readings[..] {
            [] => (inside, format!("though no reading fits k = {k}")),
            [only] => (&only[..], format!("to fit k = {k}")),
            [bare, others @ ..] if !self.is_drawn && bare == inside => {
                (inside, format!("but k = {k} also fits {}. {WRITE_NA}", in_words(others)))
            }
            all => {
                return Err(Error::format(format!(
                    "several readings fit k = {k}: {}. {WRITE_NA}, and delete the padding",
                    in_words(all)
                )));
            }
        };
        notes.push(format!("read {}, {why}", self.in_words(gaps)));
        Ok(gaps.to_vec())
    }

    /// The gaps of the first few readings that fit, from the shortest on. Each keeps all that are inside.
    fn readings(&self, k: usize, [before, inside, after]: [&[usize]; 3]) -> Vec<Vec<usize>> {
        let least = self.filled.len() + inside.len();
        let extras = lengths(k, least + before.len() + after.len())
            .filter_map(|length| length.checked_sub(least));
        let each = extras.flat_map(|extra| {
            (extra.saturating_sub(after.len())..=extra.min(before.len())).map(move |leading| {
                [&before[before.len() - leading..], inside, &after[..extra - leading]].concat()
            })
        });
        each.take(LISTED).collect()
    }

    fn in_words(&self, gaps: &[usize]) -> String {
        let count = self.filled.len() + gaps.len();
        let mut words =
            format!("{count} {}{}", ["row", "column"][self.axis as usize], plural(count));
        if !gaps.is_empty() {
            words += &format!(", with {} as gaps", self.axis.list(gaps));
        }
        let mut padding = self.empty.clone();
        padding.retain(|place| gaps.binary_search(place).is_err());
        if !padding.is_empty() {
            words += &format!(", without {}", self.axis.list(&padding));
        }
        words
    }
}
