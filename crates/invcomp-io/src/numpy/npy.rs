//! NumPy's .npy: a Python dictionary of three keys, then the entries.
//!
//! The three values are picked out directly. A parser of Python literals would have to be guarded
//! against deep nesting, which takes as much code.

use std::io::{Read, Write};
use std::sync::Arc;

use invcomp_traits::{MatRef, Scalar};
use memmap2::Mmap;

use crate::array::{Array, Mapping, check_size, element_count, matrix_shape};
use crate::binary::{self, Element, Entry, Kind, NATIVE_BIG_ENDIAN, cut_off, take, unsigned};
use crate::contents::{Contents, dense};
use crate::error::{Error, Result, ensure, quote};
use crate::extended::Extended;
use crate::pages::Pages;
use crate::reader::{Options, Reader};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses headers over 10 000 bytes.
const MAX_HEADER: u64 = 1 << 16;

pub(super) struct Header {
    pub(super) dimensions: Vec<usize>,
    pub(super) column_major: bool,
    /// The type, such as `<f8`.
    pub(super) descr: String,
}

impl Header {
    pub(super) fn read(source: &mut dyn Read) -> Result<Self> {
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
        Ok(Self {
            dimensions: dimensions.collect::<Result<_>>()?,
            column_major,
            descr: between("descr", '\'', '\'').unwrap_or("structured").into(),
        })
    }

    /// The type without its byte order.
    pub(super) fn code(&self) -> &str {
        self.descr.trim_start_matches(['<', '>', '|', '='])
    }

    /// How the entries are stored, but for the layout of extended precision.
    pub(super) fn entry(&self) -> Result<Entry> {
        let code = self.code();
        let complex = code.starts_with('c');
        let kind = match code {
            "f2" | "f4" | "f8" | "c8" | "c16" => Kind::Float,
            "f12" | "f16" | "c24" | "c32" => Kind::Extended(Extended::X87),
            "i1" | "i2" | "i4" | "i8" => Kind::Signed,
            "u1" | "u2" | "u4" | "u8" | "b1" => Kind::Unsigned,
            _ => {
                let cause = format!("the dtype {} is not supported", quote(&self.descr));
                return Err(Error::format(format!("{cause}; save it as float64 or complex128")));
            }
        };
        let bytes: usize = code[1..].parse().expect("each of the codes ends with its size");
        let size = if complex { bytes / 2 } else { bytes };
        let big_endian =
            self.descr.starts_with('>') || (NATIVE_BIG_ENDIAN && !self.descr.starts_with('<'));
        Ok(Entry { element: Element { kind, size, big_endian }, complex })
    }

    /// How these entries are stored.
    pub(super) fn entry_of(&self, reader: &mut Reader<'_>, data: &[u8]) -> Result<Entry> {
        let mut entry = self.entry()?;
        let Element { kind, size, big_endian } = &mut entry.element;
        if let Kind::Extended(layout) = kind {
            *layout = Extended::of(reader, data, *size, *big_endian)?;
        }
        Ok(entry)
    }

    fn pages(&self, options: &Options) -> Option<Pages> {
        Pages::leading(&self.dimensions, self.column_major).filter(|_| options.pages)
    }

    pub(super) fn shape(&self, options: &Options) -> Result<[usize; 2]> {
        self.pages(options).map(Pages::whole).or(matrix_shape(&self.dimensions)).ok_or_else(|| {
            Error::format(format!(
                "an array of {} dimensions is not a matrix; save one matrix of it, or use the Python package, which takes batches",
                self.dimensions.len()
            ))
        })
    }

    pub(super) fn data_len(&self) -> Result<u64> {
        Ok((element_count(&self.dimensions) as u64).saturating_mul(self.entry()?.size() as u64))
    }

    /// The matrix in exactly [`Self::data_len`] bytes.
    pub(super) fn decode(&self, reader: &mut Reader<'_>, data: &[u8]) -> Result<Contents> {
        let entry = self.entry_of(reader, data)?;
        let values = entry.decode(data, reader.options.numbers);
        reader.pages = self.pages(reader.options);
        dense(reader, self.shape(reader.options)?, self.column_major, entry.precision(), values)
    }
}

pub(crate) fn read(
    reader: &mut Reader<'_>,
    bytes: &[u8],
    map: Option<&Arc<Mmap>>,
) -> Result<Contents> {
    let mut data = bytes;
    let header = Header::read(&mut data)?;
    let shape = header.shape(reader.options)?;
    reader.pages = header.pages(reader.options);
    let entry = header.entry()?;
    if (data.len() as u64) < header.data_len()? {
        return Err(cut_off());
    }
    ensure(
        data.len() as u64 == header.data_len()?,
        "the file holds more than the one array that its header describes",
    )?;
    let offset = bytes.len() - data.len();
    match map {
        Some(file) if entry.is_native() && offset.is_multiple_of(entry.element.size) => {
            check_size(shape, entry.precision(), u64::MAX)?;
            let mapping = Mapping {
                file: Arc::clone(file),
                offset,
                shape,
                column_major: header.column_major,
            };
            Ok(Contents::Floats(Array::mapped(mapping, entry.precision())))
        }
        _ => header.decode(reader, data),
    }
}

pub(crate) fn write_header<T: Scalar>(
    out: &mut dyn Write,
    [nrows, ncols]: [usize; 2],
    column_major: bool,
) -> std::io::Result<()> {
    let endian = if NATIVE_BIG_ENDIAN { '>' } else { '<' };
    let kind = if T::IS_COMPLEX { 'c' } else { 'f' };
    let size = size_of::<T>();
    let fortran = if column_major { "True" } else { "False" };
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
