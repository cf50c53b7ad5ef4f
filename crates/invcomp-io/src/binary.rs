//! Numbers as binary formats store them.

use std::io::{ErrorKind, Read, Write};

use invcomp_traits::Scalar;

use crate::array::Precision;
use crate::error::{Error, Result, ensure};
use crate::extended::Extended;
use crate::value::{Numbers, Real, Value};

pub(crate) const NATIVE_BIG_ENDIAN: bool = cfg!(target_endian = "big");

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Float,
    Signed,
    Unsigned,
    Extended(Extended),
}

/// A real number. An integer has 1, 2, 4 or 8 bytes, and a float 2, 4 or 8.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    pub(crate) kind: Kind,
    pub(crate) size: usize,
    pub(crate) big_endian: bool,
}

/// The unsigned integer in up to eight bytes.
pub(crate) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

impl Element {
    fn integer(self, bytes: &[u8]) -> i128 {
        let bits = unsigned(bytes, self.big_endian);
        let spare = 64 - 8 * self.size;
        if self.kind == Kind::Signed {
            ((bits << spare) as i64 >> spare).into()
        } else {
            bits.into()
        }
    }

    pub(crate) fn decode(self, bytes: &[u8], numbers: Numbers) -> impl Iterator<Item = Real> {
        bytes.chunks_exact(self.size).map(move |bytes| match (self.kind, self.size) {
            (Kind::Float, 2) => Real::Float(half(unsigned(bytes, self.big_endian))),
            (Kind::Float, 4) => {
                Real::Float(f32::from_bits(unsigned(bytes, self.big_endian) as u32).into())
            }
            (Kind::Float, _) => Real::Float(f64::from_bits(unsigned(bytes, self.big_endian))),
            (Kind::Extended(layout), _) => layout.decode(bytes, self.big_endian, numbers),
            _ => Real::of_integer(self.integer(bytes), numbers),
        })
    }

    /// For sizes and indices.
    pub(crate) fn floats(self, bytes: &[u8]) -> impl Iterator<Item = f64> {
        self.decode(bytes, Numbers::Rounded).map(|x| x.to_f64())
    }

    pub(crate) fn indices(self, bytes: &[u8]) -> Result<Vec<usize>> {
        self.floats(bytes).map(index).collect()
    }

    /// Whether a float of single precision holds it.
    pub(crate) fn is_single(self) -> bool {
        self.kind == Kind::Float && self.size <= 4
    }
}

/// A float of 16 bits: a sign, five of exponent and ten of fraction.
fn half(bits: u64) -> f64 {
    let sign = if bits >> 15 == 0 { 1.0 } else { -1.0 };
    let fraction = (bits & 0x3ff) as f64 / 1024.0;
    sign * match (bits >> 10 & 0x1f) as i32 {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    }
}

/// An entry: one real number, or two in a row.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) element: Element,
    pub(crate) complex: bool,
}

impl Entry {
    pub(crate) fn precision(self) -> Precision {
        Precision { single: self.element.is_single(), complex: self.complex }
    }

    pub(crate) fn size(self) -> usize {
        self.element.size * (1 + usize::from(self.complex))
    }

    /// Whether its bytes are those of one of the four scalar types on this machine.
    pub(crate) fn is_native(self) -> bool {
        let Element { kind, size, big_endian } = self.element;
        kind == Kind::Float && size >= 4 && big_endian == NATIVE_BIG_ENDIAN
    }

    pub(crate) fn decode(self, bytes: &[u8], numbers: Numbers) -> impl Iterator<Item = Value> {
        let mut reals = self.element.decode(bytes, numbers);
        std::iter::from_fn(move || {
            let re = reals.next()?;
            Some(Value { re, im: if self.complex { reals.next() } else { None } })
        })
    }
}

/// An index that is stored as a number.
pub(crate) fn index(x: f64) -> Result<usize> {
    if x >= 0.0 && x.fract() == 0.0 { Ok(x as usize) } else { Err(bad_index()) }
}

pub(crate) fn bad_index() -> Error {
    Error::format("the file is damaged: a size or an index is out of range")
}

pub(crate) fn cut_off() -> Error {
    Error::format("the file is cut off: it holds less than its header claims")
}

/// The next `len` bytes. Memory grows with what is really there, not with the claim.
pub(crate) fn take(source: &mut dyn Read, len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(len).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 == len { Ok(bytes) } else { Err(cut_off()) }
}

/// Passes over at most `most` bytes, and returns how many there were.
pub(crate) fn skip(source: &mut dyn Read, most: u64) -> Result<u64> {
    std::io::copy(&mut source.take(most), &mut std::io::sink()).map_err(unreadable)
}

/// Why bytes that are in memory could not be read.
pub(crate) fn unreadable(error: std::io::Error) -> Error {
    match error.kind() {
        ErrorKind::UnexpectedEof => cut_off(),
        ErrorKind::OutOfMemory => error.into(),
        _ => Error::format(format!("the compressed data is damaged: {error}")),
    }
}

/// Reads a compressed stream to its end, which is where its checksum is tested.
pub(crate) fn finish(source: &mut dyn Read) -> Result<()> {
    const PADDING: u64 = 64;
    ensure(skip(source, PADDING)? < PADDING, "the compressed data is longer than its header claims")
}

/// Writes values in the machine's byte order.
pub(crate) fn write_all<T: Scalar>(
    out: &mut dyn Write,
    mut values: impl Iterator<Item = T>,
) -> std::io::Result<()> {
    values.try_for_each(|x| out.write_all(bytemuck::bytes_of(&x)))
}
