//! The tagged elements of versions 5 to 7. Each variable is one, which may be compressed.

use std::io::Read;

use flate2::read::ZlibDecoder;

use crate::binary::{self, Element, Kind, bad_index, cut_off, unsigned};
use crate::error::{Error, Result, ensure};

// The types of elements.
pub(super) const INT8: u32 = 1;
pub(super) const INT32: u32 = 5;
pub(super) const UINT32: u32 = 6;
pub(super) const SINGLE: u32 = 7;
pub(super) const DOUBLE: u32 = 9;
pub(super) const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// The classes of arrays. Those from `DOUBLE_CLASS` to `UINT64_CLASS` are numeric.
pub(super) const CELL_CLASS: u32 = 1;
pub(super) const STRUCT_CLASS: u32 = 2;
pub(super) const OBJECT_CLASS: u32 = 3;
pub(super) const TEXT_CLASS: u32 = 4;
pub(super) const SPARSE_CLASS: u32 = 5;
pub(super) const DOUBLE_CLASS: u32 = 6;
pub(super) const SINGLE_CLASS: u32 = 7;
pub(super) const UINT64_CLASS: u32 = 15;
const OPAQUE_CLASS: u32 = 17;
pub(super) const LOGICAL_FLAG: u32 = 0x200;
pub(super) const COMPLEX_FLAG: u32 = 0x800;

/// The most bytes of flags, dimensions or name.
pub(super) const MAX_FIELD: u64 = 4096;

/// A variable, as it stands in the file.
#[derive(Clone, Copy)]
pub(super) struct Variable<'a> {
    kind: u32,
    body: &'a [u8],
    big_endian: bool,
}

impl<'a> Variable<'a> {
    /// Takes the next variable off the bytes.
    pub(super) fn split_off(bytes: &mut &'a [u8], big_endian: bool) -> Result<Self> {
        let tag = bytes.split_off(..8).ok_or_else(cut_off)?;
        let [kind, len] = words(tag, big_endian);
        let body = bytes.split_off(..len as usize).ok_or_else(cut_off)?;
        Ok(Self { kind, body, big_endian })
    }

    pub(super) fn open(self) -> Result<Elements<'a>> {
        let (mut source, mut kind): (Box<dyn Read>, _) = (Box::new(self.body), self.kind);
        if kind == COMPRESSED {
            source = Box::new(std::io::BufReader::new(ZlibDecoder::new(self.body)));
            [kind, _] = words(&binary::take(&mut source, 8)?, self.big_endian);
        }
        ensure(kind == MATRIX, "the file is damaged: an element is not a variable")?;
        Ok(Elements { source, big_endian: self.big_endian, position: 0 })
    }
}

fn words(tag: &[u8], big_endian: bool) -> [u32; 2] {
    [&tag[..4], &tag[4..]].map(|word| unsigned(word, big_endian) as u32)
}

/// The elements of one variable.
pub(super) struct Elements<'a> {
    source: Box<dyn Read + 'a>,
    big_endian: bool,
    /// The bytes read so far.
    position: u64,
}

/// The start of an array.
pub(super) struct Header {
    pub(super) name: String,
    pub(super) flags: u32,
    pub(super) dimensions: Vec<usize>,
}

impl Header {
    pub(super) fn class(&self) -> u32 {
        self.flags & 0xff
    }
}

impl Elements<'_> {
    fn take(&mut self, len: u64) -> Result<Vec<u8>> {
        self.position += len;
        binary::take(&mut self.source, len)
    }

    /// Goes forward to a position.
    pub(super) fn seek(&mut self, position: u64) -> Result<()> {
        let len = position.checked_sub(self.position).ok_or_else(bad_index)?;
        self.position = position;
        if binary::skip(&mut self.source, len)? == len { Ok(()) } else { Err(cut_off()) }
    }

    /// A tag starts at a multiple of eight bytes.
    fn tag(&mut self) -> Result<Vec<u8>> {
        self.seek(self.position.next_multiple_of(8))?;
        self.take(8)
    }

    /// Enters the next element, which is an array, and returns the positions that it covers.
    pub(super) fn member(&mut self) -> Result<std::ops::Range<u64>> {
        let [kind, len] = words(&self.tag()?, self.big_endian);
        ensure(kind == MATRIX, "the file is damaged: a member of a structure or cell is no array")?;
        Ok(self.position..self.position + u64::from(len))
    }

    /// The next element, which may have at most `most` bytes.
    pub(super) fn next(&mut self, most: u64) -> Result<(Element, Vec<u8>)> {
        let tag = self.tag()?;
        let [first, len] = words(&tag, self.big_endian);
        let data = match first >> 16 {
            0 if u64::from(len) <= most => self.take(len.into())?,
            // Up to four bytes are packed into the tag, with their number in the top of its first word.
            packed @ 1..=4 => tag[4..][..packed as usize].to_vec(),
            _ => {
                return Err(Error::format(
                    "the file is damaged: an element is larger than its array",
                ));
            }
        };
        let (kind, size) = match first & 0xffff {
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

    pub(super) fn indices(&mut self, most: u64) -> Result<Vec<usize>> {
        let (element, data) = self.next(most)?;
        element.indices(&data)
    }

    pub(super) fn header(&mut self) -> Result<Header> {
        let flags = *self.indices(MAX_FIELD)?.first().ok_or_else(bad_index)? as u32;
        let dimensions =
            if flags & 0xff == OPAQUE_CLASS { Vec::new() } else { self.indices(MAX_FIELD)? };
        let name = String::from_utf8_lossy(&self.next(MAX_FIELD)?.1).into();
        Ok(Header { name, flags, dimensions })
    }

    /// Reads to the end of the variable, which is where its checksum is tested.
    pub(super) fn finish(mut self) -> Result<()> {
        binary::finish(&mut self.source)
    }
}
