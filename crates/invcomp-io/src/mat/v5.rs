//! Versions 5 to 7: tagged elements, each variable one element that may be compressed.
//!
//! Cells and structures are listed but never entered, so nesting costs nothing.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::parts::{bad_index, combine, index};
use crate::array::Precision;
use crate::array::check_size;
use crate::binary::{Element, Kind, cut_off, finish, take, unsigned};
use crate::contents::{Builder, Contents, dense};
use crate::error::{Error, Result, ensure};
use crate::reader::{Reader, Variable};

// The types of elements.
pub(super) const INT8: u32 = 1;
pub(super) const INT32: u32 = 5;
pub(super) const UINT32: u32 = 6;
pub(super) const SINGLE: u32 = 7;
pub(super) const DOUBLE: u32 = 9;
pub(super) const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// The classes of arrays. Those from `DOUBLE_CLASS` to `UINT64_CLASS` are numeric.
pub(super) const SPARSE_CLASS: u32 = 5;
pub(super) const DOUBLE_CLASS: u32 = 6;
pub(super) const SINGLE_CLASS: u32 = 7;
const UINT64_CLASS: u32 = 15;
const OPAQUE_CLASS: u32 = 17;
const LOGICAL_FLAG: u32 = 0x200;
pub(super) const COMPLEX_FLAG: u32 = 0x800;

/// The most bytes of flags, dimensions or name.
const MAX_FIELD: u64 = 4096;

/// The elements of one variable.
struct Elements<'a> {
    source: Box<dyn Read + 'a>,
    big_endian: bool,
    /// Bytes up to the next multiple of eight.
    padding: u64,
}

struct Header {
    name: String,
    flags: u32,
    dimensions: Vec<usize>,
}

impl<'a> Elements<'a> {
    fn open(kind: u32, body: &'a [u8], big_endian: bool) -> Result<Self> {
        let (mut source, mut kind): (Box<dyn Read>, _) = (Box::new(body), kind);
        if kind == COMPRESSED {
            source = Box::new(ZlibDecoder::new(body));
            kind = unsigned(&take(&mut source, 8)?[..4], big_endian) as u32;
        }
        ensure(kind == MATRIX, "the file is damaged: an element is not a variable")?;
        Ok(Self { source, big_endian, padding: 0 })
    }

    /// The next element, which may have at most `most` bytes.
    fn next(&mut self, most: u64) -> Result<(Element, Vec<u8>)> {
        let tag = take(&mut self.source, self.padding + 8)?.split_off(self.padding as usize);
        let (first, second) =
            (unsigned(&tag[..4], self.big_endian), unsigned(&tag[4..], self.big_endian));
        // Up to four bytes are packed into the tag, with their number in the top of its first word.
        let (packed, len) = (first >> 16 != 0, if first >> 16 != 0 { first >> 16 } else { second });
        ensure(
            len <= if packed { 4 } else { most },
            "the file is damaged: an element is larger than its array",
        )?;
        let data =
            if packed { tag[4..][..len as usize].to_vec() } else { take(&mut self.source, len)? };
        self.padding = if packed { 0 } else { len.wrapping_neg() % 8 };
        let (kind, size) = match first as u32 & 0xffff {
            code @ 1..=6 => {
                (if code % 2 == 1 { Kind::Signed } else { Kind::Unsigned }, 1 << ((code - 1) / 2))
            }
            SINGLE => (Kind::Float, 4),
            DOUBLE => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            16 => (Kind::Unsigned, 1),
            _ => return Err(Error::format("the file is damaged: an element has an unknown type")),
        };
        Ok((Element { kind, size, big_endian: self.big_endian }, data))
    }

    fn indices(&mut self, most: u64) -> Result<Vec<usize>> {
        let (element, data) = self.next(most)?;
        element.floats(&data).map(index).collect()
    }

    fn header(&mut self) -> Result<Header> {
        let flags = *self.indices(MAX_FIELD)?.first().ok_or_else(bad_index)? as u32;
        let dimensions =
            if flags & 0xff == OPAQUE_CLASS { Vec::new() } else { self.indices(MAX_FIELD)? };
        Ok(Header {
            name: String::from_utf8_lossy(&self.next(MAX_FIELD)?.1).into(),
            flags,
            dimensions,
        })
    }
}

pub(super) fn read(
    reader: &mut Reader<'_>,
    mut bytes: &[u8],
    big_endian: bool,
) -> Result<Contents> {
    let mut variables = Vec::new();
    while !bytes.is_empty() {
        let (tag, rest) = bytes.split_at_checked(8).ok_or_else(cut_off)?;
        let (kind, len) =
            (unsigned(&tag[..4], big_endian) as u32, unsigned(&tag[4..], big_endian) as usize);
        let (body, rest) = rest.split_at_checked(len).ok_or_else(cut_off)?;
        let Header { name, flags, dimensions } =
            Elements::open(kind, body, big_endian)?.header()?;
        let matrix = match (flags & 0xff, &dimensions[..]) {
            (SPARSE_CLASS..=UINT64_CLASS, &[nrows, ncols]) => Ok(([nrows, ncols], (kind, body))),
            (SPARSE_CLASS..=UINT64_CLASS, _) => Err(format!("{} dimensions", dimensions.len())),
            (class, _) => Err(["cell array", "structure", "object", "text"]
                .get(class.wrapping_sub(1) as usize)
                .unwrap_or(&"object")
                .to_string()),
        };
        // MATLAB keeps the data of objects in a variable without a name.
        variables.extend((!name.is_empty()).then_some(Variable { name, matrix }));
        bytes = rest;
    }
    let (kind, body) = reader.pick(variables)?;
    let mut elements = Elements::open(kind, body, big_endian)?;
    let array = load(reader, &mut elements)?;
    finish(&mut elements.source)?;
    Ok(array)
}

fn load(reader: &mut Reader<'_>, elements: &mut Elements<'_>) -> Result<Contents> {
    let Header { flags, dimensions, .. } = elements.header()?;
    let (shape, class) = ([dimensions[0], dimensions[1]], flags & 0xff);
    let precision = Precision { single: class == SINGLE_CLASS, complex: flags & COMPLEX_FLAG != 0 };
    check_size(shape, precision, reader.options.size_limit)?;
    let len = shape[0] * shape[1];
    // A sparse matrix may have room for more entries than it has places.
    let most = (8 * len as u64 + MAX_FIELD).max(if class == SPARSE_CLASS {
        reader.options.size_limit / 4
    } else {
        0
    });
    let pattern = if class == SPARSE_CLASS {
        Some((elements.indices(most)?, elements.indices(most)?))
    } else {
        None
    };
    let count = pattern.as_ref().map_or(len, |(_, starts)| starts.last().copied().unwrap_or(0));

    let mut parts = vec![elements.next(most)?];
    parts.extend(precision.complex.then(|| elements.next(most)).transpose()?);
    for (element, data) in &mut parts {
        // MATLAB writes a sparse logical matrix as bytes, whatever the tag says.
        if flags & LOGICAL_FLAG != 0 && data.len() / element.size < count {
            *element = Element { kind: Kind::Unsigned, size: 1, ..*element };
        }
        let held = data.len() / element.size;
        ensure(
            held == count || (held > count && pattern.is_some()),
            "the file is damaged: an array's size and entries disagree",
        )?;
    }
    let numbers = reader.options.numbers;
    let mut parts = parts.iter().map(|(element, data)| element.decode(data, numbers));
    let (re, im) = (parts.next().into_iter().flatten(), parts.next().into_iter().flatten());
    let mut entries = combine(re, im);
    let Some((rows, starts)) = pattern else {
        return dense(reader, shape, true, precision, entries);
    };

    if starts.len() != shape[1] + 1 || starts[0] != 0 || !starts.is_sorted() || count > rows.len() {
        return Err(bad_index());
    }
    let mut builder = Builder::new(reader.options, shape, precision)?;
    for (j, range) in starts.windows(2).enumerate() {
        for (&i, z) in rows[range[0]..range[1]].iter().zip(&mut entries) {
            if i >= shape[0] {
                return Err(bad_index());
            }
            builder.add(i, j, z)?;
        }
    }
    Ok(builder.finish(reader))
}
