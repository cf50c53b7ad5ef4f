//! NumPy's .npy: a Python dictionary of three keys, then the entries.
//!
//! The three values are picked out directly. A parser of Python literals would have to be guarded
//! against deep nesting, which takes as much code.

use std::io::{Read, Write};
use std::sync::Arc;

use invcomp_traits::{MatRef, Scalar};
use memmap2::Mmap;

use crate::array::{Array, Mapping, Precision, check_size};
use crate::binary::{self, Element, Kind, cut_off, take, unsigned};
use crate::contents::{Contents, dense};
use crate::error::{Error, Result, ensure, quote};
use crate::reader::Reader;
use crate::value::Value;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses headers over 10 000 bytes.
const MAX_HEADER: u64 = 1 << 16;

const NATIVE_BIG_ENDIAN: bool = cfg!(target_endian = "big");

pub(crate) struct Header {
    pub(crate) shape: [usize; 2],
    column_major: bool,
    element: Element,
    pub(crate) precision: Precision,
}

impl Header {
    pub(crate) fn read(source: &mut dyn Read) -> Result<Self> {
        let start = take(source, 8)?;
        ensure(
            start.starts_with(MAGIC) && (1..=3).contains(&start[6]),
            "not a .npy file of version 1 to 3",
        )?;
        let len = unsigned(&take(source, if start[6] == 1 { 2 } else { 4 })?, false);
        ensure(len <= MAX_HEADER, "the .npy header is absurdly long")?;
        let text = String::from_utf8_lossy(&take(source, len)?)
            .replace('"', "'")
            .replace(char::is_whitespace, "");
        let value = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest);
        let between = |key, open, close| Some(value(key)?.strip_prefix(open)?.split_once(close)?.0);
        let damaged = || Error::format("the .npy header is damaged");

        let column_major = match value("fortran_order") {
            Some(rest) if rest.starts_with("True") || rest.starts_with("False") => {
                rest.starts_with("True")
            }
            _ => return Err(damaged()),
        };
        let dimensions = between("shape", '(', ')').ok_or_else(damaged)?.split_terminator(',');
        let dimensions =
            dimensions.map(|len| len.trim_end_matches('L').parse().map_err(|_| damaged()));
        let shape = match dimensions.collect::<Result<Vec<usize>>>()?[..] {
            [] => [1, 1],
            [len] => [len, 1],
            [nrows, ncols] => [nrows, ncols],
            ref more => {
                return Err(Error::format(format!(
                    "an array of {} dimensions is not a matrix",
                    more.len()
                )));
            }
        };
        let descr = between("descr", '\'', '\'').unwrap_or("structured");
        let (kind, size, complex) = match descr.trim_start_matches(['<', '>', '|', '=']) {
            "f4" => (Kind::Float, 4, false),
            "f8" => (Kind::Float, 8, false),
            "c8" => (Kind::Float, 4, true),
            "c16" => (Kind::Float, 8, true),
            code @ ("i1" | "i2" | "i4" | "i8" | "u1" | "u2" | "u4" | "u8" | "b1") => (
                if code.starts_with('i') { Kind::Signed } else { Kind::Unsigned },
                usize::from(code.as_bytes()[1] - b'0'),
                false,
            ),
            _ => {
                return Err(Error::format(format!(
                    "the dtype {} is not supported; save it as float64 or complex128",
                    quote(descr)
                )));
            }
        };
        let big_endian = descr.starts_with('>') || (NATIVE_BIG_ENDIAN && !descr.starts_with('<'));
        let precision = Precision { single: kind == Kind::Float && size == 4, complex };
        Ok(Self { shape, column_major, element: Element { kind, size, big_endian }, precision })
    }

    pub(crate) fn data_len(&self) -> u64 {
        let size = self.element.size as u64 * (1 + u64::from(self.precision.complex));
        (self.shape[0] as u64).saturating_mul(self.shape[1] as u64).saturating_mul(size)
    }

    /// The matrix in exactly [`Self::data_len`] bytes.
    pub(crate) fn decode(&self, reader: &mut Reader<'_>, data: &[u8]) -> Result<Contents> {
        let mut reals = self.element.decode(data, reader.options.numbers);
        let entries = std::iter::from_fn(|| {
            Some(Value {
                re: reals.next()?,
                im: if self.precision.complex { reals.next() } else { None },
            })
        });
        dense(reader, self.shape, self.column_major, self.precision, entries)
    }
}

pub(crate) fn read(
    reader: &mut Reader<'_>,
    bytes: &[u8],
    map: Option<&Arc<Mmap>>,
) -> Result<Contents> {
    let mut data = bytes;
    let header = Header::read(&mut data)?;
    if (data.len() as u64) < header.data_len() {
        return Err(cut_off());
    }
    ensure(
        data.len() as u64 == header.data_len(),
        "the file holds more than the one array that its header describes",
    )?;
    let (offset, Header { shape, column_major, element, precision }) =
        (bytes.len() - data.len(), &header);
    match map {
        Some(file)
            if element.kind == Kind::Float
                && element.big_endian == NATIVE_BIG_ENDIAN
                && offset % element.size == 0 =>
        {
            check_size(*shape, *precision, u64::MAX)?;
            let mapping = Mapping {
                file: Arc::clone(file),
                offset,
                shape: *shape,
                column_major: *column_major,
            };
            Ok(Contents::Floats(Array::mapped(mapping, *precision)))
        }
        _ => header.decode(reader, data),
    }
}

pub(crate) fn write_header<T: Scalar>(
    out: &mut dyn Write,
    [nrows, ncols]: [usize; 2],
    column_major: bool,
) -> std::io::Result<()> {
    let (endian, kind) =
        (if NATIVE_BIG_ENDIAN { '>' } else { '<' }, if T::IS_COMPLEX { 'c' } else { 'f' });
    let (size, fortran) = (size_of::<T>(), if column_major { "True" } else { "False" });
    let dictionary = format!(
        "{{'descr': '{endian}{kind}{size}', 'fortran_order': {fortran}, 'shape': ({nrows}, {ncols}), }}"
    );
    // The entries start at a multiple of 64 bytes: 10 of prefix, 117 of text and a line end.
    out.write_all(&[MAGIC, &[1, 0, 118, 0]].concat())?;
    writeln!(out, "{dictionary:117}")
}

/// Writes the entries row after row.
pub(crate) fn write_rows<T: Scalar>(out: &mut dyn Write, a: MatRef<'_, T>) -> std::io::Result<()> {
    let rows = a.transposed();
    (0..a.nrows()).try_for_each(|i| match rows.column_slice(i) {
        Some(row) => out.write_all(bytemuck::cast_slice(row)),
        None => binary::write_all(out, rows.columns(i..i + 1).entries()),
    })
}
