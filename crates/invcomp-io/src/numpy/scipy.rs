//! The .npz that `scipy.sparse.save_npz` writes: `format`, `shape`, `data`, and the format's indices.

use super::member::Member;
use super::npy::Header;
use crate::archive::Archive;
use crate::array::{element_count, matrix_shape};
use crate::binary::{Entry, bad_index, skip, take};
use crate::contents::{Builder, Contents};
use crate::error::{Error, Result, ensure};
use crate::reader::{Options, Reader};
use crate::sparse;

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Rows,
    Columns,
    Coordinates,
    Diagonals,
}

impl Layout {
    /// `None` unless `format` is one of SciPy's words, and the arrays that all of them need are there.
    pub(super) fn of(archive: &mut Archive<'_>) -> Option<Self> {
        archive.find("shape.npy").and(archive.find("data.npy"))?;
        let mut source = archive.open(archive.find("format.npy")?).ok()?;
        let len = match Header::read(&mut source).ok()?.code() {
            "S3" => 3,
            "U3" => 12,
            _ => return None,
        };
        let mut word = take(&mut source, len).ok()?;
        // Reaching the end tests the checksum.
        skip(&mut source, 1).ok()?;
        word.retain(|&byte| byte != 0);
        match &word[..] {
            b"csr" | b"bsr" => Some(Self::Rows),
            b"csc" => Some(Self::Columns),
            b"coo" => Some(Self::Coordinates),
            b"dia" => Some(Self::Diagonals),
            _ => None,
        }
    }
}

/// The arrays of one sparse matrix.
struct Arrays<'a, 'b> {
    options: &'a Options,
    archive: &'a mut Archive<'b>,
}

impl Arrays<'_, '_> {
    /// With its entries in the order in which the last axis runs fastest.
    fn get(&mut self, name: &str) -> Result<Member> {
        let index = self.archive.find(&format!("{name}.npy"));
        let missing =
            || Error::format(format!("this SciPy sparse matrix lacks its array \"{name}\""));
        let mut member = Member::read(self.options, self.archive, index.ok_or_else(missing)?)?;
        if member.header.column_major {
            member.data = by_rows(&member.data, &member.header.dimensions, member.header.entry()?);
        }
        Ok(member)
    }

    fn indices(&mut self, name: &str) -> Result<Vec<usize>> {
        let Member { header, data } = self.get(name)?;
        self.options.check_room(8 * element_count(&header.dimensions) as u64)?;
        header.entry()?.element.indices(&data)
    }
}

/// The entries of an array whose first axis runs fastest, with the last running fastest.
fn by_rows(data: &[u8], dimensions: &[usize], entry: Entry) -> Vec<u8> {
    let source = |at: usize| {
        let mut rest = at;
        let mut source = 0;
        for &len in dimensions.iter().rev() {
            source = source * len + rest % len;
            rest /= len;
        }
        &data[source * entry.size()..][..entry.size()]
    };
    (0..data.len() / entry.size()).flat_map(source).copied().collect()
}

pub(super) fn read(
    reader: &mut Reader<'_>,
    archive: &mut Archive<'_>,
    layout: Layout,
) -> Result<Contents> {
    let options = reader.options;
    let mut arrays = Arrays { options, archive };
    let dimensions = arrays.indices("shape")?;
    ensure(dimensions.len() == 2, "this SciPy sparse array does not have two dimensions")?;
    let shape @ [nrows, ncols] = [dimensions[0], dimensions[1]];
    let Member { header, data } = arrays.get("data")?;
    let entry = header.entry_of(reader, &data)?;
    let builder = Builder::new(options, shape, entry.precision())?.logical(header.code() == "b1");
    let values = entry.decode(&data, options.numbers);

    match (layout, &header.dimensions[..]) {
        (Layout::Columns, [_]) => {
            let starts = arrays.indices("indptr")?;
            let rows = arrays.indices("indices")?;
            let positions = sparse::positions(ncols, &starts, &rows)?;
            sparse::assemble(reader, builder, positions, values)
        }
        // Compressed rows are blocks of one entry.
        (Layout::Rows, [_, block @ ..]) => {
            let block = matrix_shape(block).filter(|block| !block.contains(&0));
            let [height, width] = block.ok_or_else(bad_index)?;
            let starts = arrays.indices("indptr")?;
            let columns = arrays.indices("indices")?;
            let within = move |[column, row]: [usize; 2]| {
                let left = column.min(ncols).saturating_mul(width);
                (0..height).flat_map(move |i| {
                    (0..width).map(move |j| [row * height + i, left.saturating_add(j)])
                })
            };
            let positions = sparse::positions(nrows / height, &starts, &columns)?.flat_map(within);
            sparse::assemble(reader, builder, positions, values)
        }
        (Layout::Coordinates, &[count]) => {
            let both = match arrays.archive.find("coords.npy") {
                Some(_) => arrays.indices("coords")?,
                None => [arrays.indices("row")?, arrays.indices("col")?].concat(),
            };
            let halves = both.split_at_checked(count).filter(|(_, columns)| columns.len() == count);
            let (rows, columns) = halves.ok_or_else(bad_index)?;
            let positions = rows.iter().zip(columns).map(|(&i, &j)| [i, j]);
            sparse::assemble(reader, builder, positions, values)
        }
        (Layout::Diagonals, &[count, len]) => {
            let offsets = arrays.get("offsets")?;
            if offsets.header.dimensions != [count] {
                return Err(bad_index());
            }
            // Entry j of a diagonal lies in column j. Those that fall outside the matrix mean nothing.
            let along = move |offset: f64| {
                (0..len).map(move |j| {
                    let i = j.checked_add_signed(-offset as isize)?;
                    (i < nrows && j < ncols).then_some([i, j])
                })
            };
            let element = offsets.header.entry()?.element;
            let places = || element.floats(&offsets.data).flat_map(along);
            let values = places().zip(values).filter_map(|(place, value)| place.and(Some(value)));
            sparse::assemble(reader, builder, places().flatten(), values)
        }
        _ => Err(bad_index()),
    }
}
