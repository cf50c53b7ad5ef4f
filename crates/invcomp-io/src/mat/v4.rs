//! Version 4: for each variable, five integers, a name, the real parts and any imaginary ones.

use super::parts::combine;
use crate::array::Precision;
use crate::binary::{Element, Kind, bad_index, cut_off, index, unsigned};
use crate::contents::{Builder, Contents, dense};
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::sparse;
use crate::value::{Real, Value};
use crate::variables::{Choice, Listing};

const HEADER_LEN: usize = 20;

#[derive(Clone, Copy)]
struct Header {
    element: Element,
    /// 0 for a full matrix, 1 for text and 2 for a sparse matrix.
    class: u64,
    shape: [usize; 2],
    complex: bool,
    name_len: usize,
}

impl Header {
    /// The first integer's decimal digits give the byte order, 0, the element and the class.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.get(..HEADER_LEN)?;
        let big_endian = unsigned(&bytes[..4], false) >= 1000;
        let [code, nrows, ncols, complex, name_len] =
            std::array::from_fn(|i| unsigned(&bytes[4 * i..][..4], big_endian));
        let elements = [
            (Kind::Float, 8),
            (Kind::Float, 4),
            (Kind::Signed, 4),
            (Kind::Signed, 2),
            (Kind::Unsigned, 2),
            (Kind::Unsigned, 1),
        ];
        let code = code.checked_sub(1000 * u64::from(big_endian))?;
        let &(kind, size) = elements.get(code as usize / 10)?;
        (code % 10 < 3 && complex < 2 && (1..4096).contains(&name_len)).then_some(Self {
            element: Element { kind, size, big_endian },
            class: code % 10,
            shape: [nrows as usize, ncols as usize],
            complex: complex == 1,
            name_len: name_len as usize,
        })
    }
}

pub(super) fn recognises(bytes: &[u8]) -> bool {
    Header::parse(bytes).is_some()
}

pub(super) fn read(reader: &mut Reader<'_>, mut bytes: &[u8]) -> Result<Contents> {
    let mut listing = Listing::new(reader.options);
    while !bytes.is_empty() {
        let header = Header::parse(bytes)
            .ok_or_else(|| Error::format("the file is damaged or cut off between two variables"))?;
        let Header { element, class, shape: [nrows, ncols], complex, name_len } = header;
        let len =
            nrows.saturating_mul(ncols).saturating_mul(element.size * (1 + usize::from(complex)));
        let (name, rest) = bytes[HEADER_LEN..].split_at_checked(name_len).ok_or_else(cut_off)?;
        let (data, rest) = rest.split_at_checked(len).ok_or_else(cut_off)?;
        // A sparse matrix is a table of (row, column, value), whose last row gives the shape.
        let last_row = |column: usize| {
            let last = &data[((column + 1) * nrows - 1) * element.size..][..element.size];
            index(element.floats(last).sum())
        };
        let path = listing.path(String::from_utf8_lossy(name).trim_end_matches('\0'));
        match class {
            0 => listing.array(path, &[nrows, ncols], (header, data))?,
            1 => listing.other(&path, "text")?,
            _ if nrows == 0 || !(3..=4).contains(&ncols) => return Err(bad_index()),
            _ => listing.array(path, &[last_row(0)?, last_row(1)?], (header, data))?,
        }
        bytes = rest;
    }
    let Choice { shape, place: (header, data), .. } = listing.pick(reader)?;
    load(reader, shape, header, data)
}

fn load(
    reader: &mut Reader<'_>,
    shape: [usize; 2],
    header: Header,
    data: &[u8],
) -> Result<Contents> {
    let Header { element, class, shape: [nrows, ncols], complex, .. } = header;
    let single = element.is_single();
    if class == 0 {
        let (re, im) = data.split_at(nrows * ncols * element.size);
        let [re, im] = [re, im].map(|part| element.decode(part, reader.options.numbers));
        return dense(reader, shape, true, Precision { single, complex }, combine(re, im));
    }
    let table: Vec<f64> = element.floats(data).collect();
    let cell = |row: usize, column: usize| table[column * nrows + row];
    let complex = ncols == 4;
    let position = |row| Ok([index(cell(row, 0) - 1.0)?, index(cell(row, 1) - 1.0)?]);
    let value = |row| Value {
        re: Real::Float(cell(row, 2)),
        im: complex.then(|| Real::Float(cell(row, 3))),
    };
    let positions = (0..nrows - 1).map(position).collect::<Result<Vec<_>>>()?;
    let builder = Builder::new(reader.options, shape, Precision { single, complex })?;
    sparse::assemble(reader, builder, positions.into_iter(), (0..nrows - 1).map(value))
}
