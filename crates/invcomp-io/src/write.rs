//! Writing a matrix in the format that is asked for.

use std::io::Write;
use std::marker::PhantomData;
use std::path::Path;

use invcomp_traits::{MatRef, Scalar};

use crate::array::Columns;
use crate::draft::Draft;
use crate::error::{Error, Result, ensure};
use crate::numpy::npy;
use crate::text::format_number;
use crate::{market, mat};

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Rows of numbers with round-trip digits, and this between them.
    Text(char),
    /// NumPy's .npy.
    Npy,
    /// A dense Matrix Market file.
    MatrixMarket,
    /// MATLAB's version 5.
    Mat,
}

impl Format {
    /// The format that a file's extension names, in any case.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::Text(',')),
            Some("tsv") => Ok(Self::Text('\t')),
            Some("txt" | "dat") => Ok(Self::Text(' ')),
            Some("npy") => Ok(Self::Npy),
            Some("mtx" | "mm") => Ok(Self::MatrixMarket),
            Some("mat") => Ok(Self::Mat),
            _ => Err(Error::format(
                "the extension picks the format, and must be .csv, .tsv, .txt, .npy, .mtx or .mat",
            )),
        }
    }
}

/// Cells of text, made as they are written.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    /// Rows and columns.
    pub shape: [usize; 2],
    /// The cell in a row and a column.
    pub cell: &'a dyn Fn(usize, usize) -> String,
}

impl Table<'_> {
    /// Writes one row to a line. A cell that holds the separator is quoted.
    pub fn write(self, out: &mut dyn Write, separator: char) -> Result<()> {
        let [nrows, ncols] = self.shape;
        for (i, j) in (0..nrows).flat_map(|i| (0..ncols).map(move |j| (i, j))) {
            let cell = (self.cell)(i, j);
            let quote = if cell.contains(separator) { "\"" } else { "" };
            write!(out, "{quote}{cell}{quote}{}", if j + 1 < ncols { separator } else { '\n' })?;
        }
        Ok(())
    }
}

/// Writes a matrix. Only .mat stores its name.
pub fn write<T: Scalar>(
    out: &mut dyn Write,
    format: Format,
    name: &str,
    a: MatRef<'_, T>,
) -> Result<()> {
    match format {
        Format::Text(separator) => {
            Table { shape: a.shape(), cell: &|i, j| format_number(a.get(i, j)) }
                .write(out, separator)?;
        }
        Format::Npy => {
            npy::write_header::<T>(out, [a.nrows(), a.ncols()], false)?;
            npy::write_rows(out, a)?;
        }
        Format::MatrixMarket => market::write(out, a)?,
        Format::Mat => mat::write(out, name, a)?,
    }
    Ok(())
}

/// Writes a matrix in the format of the path's extension, without yet putting the file in place.
pub fn draft_file<T: Scalar>(path: &Path, name: &str, a: MatRef<'_, T>) -> Result<Draft> {
    let format = Format::of(path)?;
    Draft::with(path, |out| write(out, format, name, a))
}

/// Writes a sparse matrix as .mtx or .mat, by the path's extension.
pub fn write_sparse<T: Scalar>(path: &Path, name: &str, a: Columns<'_, T>) -> Result<()> {
    match Format::of(path)? {
        Format::MatrixMarket => write_with(path, |out| Ok(market::write_sparse(out, a)?)),
        Format::Mat => write_with(path, |out| mat::write_sparse(out, name, a)),
        _ => Err(Error::format("a sparse matrix is written as .mtx or .mat")),
    }
}

/// Replaces a file by what `contents` writes, unless that fails.
pub fn write_with(path: &Path, contents: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    Draft::commit([Draft::with(path, contents)?])
}

/// A .npy file written in blocks, for a matrix that is never whole in memory.
pub struct NpyStream<T> {
    draft: Draft,
    missing: u128,
    scalar: PhantomData<T>,
}

impl<T: Scalar> NpyStream<T> {
    /// Starts a file. If it is `column_major`, the blocks to come are those of the transpose.
    pub fn create(path: &Path, shape: [usize; 2], column_major: bool) -> Result<Self> {
        let mut draft = Draft::create(path)?;
        npy::write_header::<T>(&mut draft.out, shape, column_major)?;
        Ok(Self { draft, missing: shape[0] as u128 * shape[1] as u128, scalar: PhantomData })
    }

    /// Appends whole rows.
    pub fn append(&mut self, rows: MatRef<'_, T>) -> Result<()> {
        self.missing = self.missing.wrapping_sub(rows.nrows() as u128 * rows.ncols() as u128);
        Ok(npy::write_rows(&mut self.draft.out, rows)?)
    }

    /// Puts the file in place.
    pub fn commit(mut self) -> Result<()> {
        ensure(self.missing == 0, "the blocks do not add up to the matrix")?;
        self.draft.sync()?;
        Draft::commit([self.draft])
    }
}
