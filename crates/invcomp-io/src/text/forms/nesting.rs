//! Whether the lists and lines within brackets are the rows of a matrix. The languages disagree:
//!
//! | Text | Python, JSON | MATLAB | Julia | Read as |
//! |---|---|---|---|---|
//! | `[[1,2],[3,4]]` | rows | one row | two vectors | rows |
//! | `[[1,2];[3,4]]`, or on two lines | | rows | one column | rows |
//! | `[[1,2] [3,4]]` | | one row | columns | refused |
//! | `[[1,2],[3,4];[5,6],[7,8]]`, `[[1 2], [3 4]]` | | blocks | | refused |
//! | `[1, 2,` ⏎ `3, 4]` | a vector | rows | a vector | a vector in a constructor, and else refused |
//! | `[1 2` ⏎ `3 4]` | a vector | rows | rows | a vector where NumPy would wrap so, and else rows |

use crate::text::cells::Row;

/// The characters in a line that NumPy prints.
const NUMPY_WIDTH: usize = 75;

/// What stands between two inner lists.
#[derive(Clone, Copy, Default)]
pub(super) struct Gap {
    pub(super) comma: bool,
    /// A semicolon, or the end of a line.
    pub(super) row_end: bool,
}

/// What the marks within one outermost pair of brackets have shown.
#[derive(Default)]
pub(super) struct Nesting {
    /// Whether two inner lists have had only a comma between them.
    listed: bool,
    /// Whether something has been written as no Python or JSON list is: blanks between entries, a row's
    /// end with no comma, or `...`.
    pub(super) is_matlab: bool,
    pub(super) has_semicolon: bool,
    /// Whether a line of entries has ended with no comma, and another has followed.
    pub(super) has_bare_line_end: bool,
}

impl Nesting {
    pub(super) fn note(&mut self, gap: Gap) -> Result<(), &'static str> {
        if !gap.comma && !gap.row_end {
            return Err(
                "lists side by side are columns in Julia, and one row in MATLAB; write the matrix by rows",
            );
        }
        self.listed |= !gap.row_end;
        self.is_matlab |= !gap.comma;
        Ok(())
    }

    /// For inner lists, once all have been read.
    pub(super) fn check_lists(&self) -> Result<(), &'static str> {
        if self.listed && (self.is_matlab || self.has_semicolon) {
            return Err(
                "the inner brackets may be blocks, and not rows; write the matrix without them",
            );
        }
        Ok(())
    }

    /// For lines of entries with no inner lists: whether they are one list that was wrapped.
    pub(super) fn is_wrapped(
        &self,
        rows: &[Row<'_>],
        in_constructor: bool,
        is_bare: bool,
    ) -> Result<bool, &'static str> {
        if self.has_semicolon || rows.len() < 2 {
            Ok(false)
        } else if is_bare && fill_numpys_lines(rows) {
            Ok(true)
        } else if self.has_bare_line_end {
            Ok(false)
        } else if in_constructor || rows.iter().all(|row| row.len() == 1) {
            Ok(true)
        } else {
            Err(
                "after a comma at the end of a line, Python goes on with a vector and MATLAB starts a row; \
                 end each row with a semicolon, or put the vector on one line",
            )
        }
    }
}

/// Whether the lines are as long as NumPy makes them: with no room for one more entry and a bracket.
fn fill_numpys_lines(rows: &[Row<'_>]) -> bool {
    let end = |row: &Row<'_>| row.last().map_or(0, |cell| cell.column + cell.text.len() - 1);
    let count = rows[0].len();
    // Zeros after the point are printed as blanks, so the last entry of a line may end early.
    let longest = rows.iter().map(end).max().unwrap_or(0);
    let widest = rows.iter().flatten().map(|cell| cell.text.len()).max().unwrap_or(0);
    let each = longest.div_ceil(count).max(widest + 1);
    let (last, others) = rows.split_last().expect("there are two rows");
    // With a masked entry, none is padded to the width of the others.
    if rows.iter().flatten().any(|cell| cell.text == "--") {
        return others
            .iter()
            .all(|row| (end(row)..end(row) + widest + 2).contains(&(NUMPY_WIDTH - 1)));
    }
    let is_even = others.iter().all(|row| row.len() == count) && last.len() <= count;
    is_even && longest < NUMPY_WIDTH && (count + 1) * each >= NUMPY_WIDTH && count > 1
}
