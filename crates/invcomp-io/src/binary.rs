//! Numbers as binary formats store them.

use std::io::{ErrorKind, Read, Write};

use invcomp_traits::Scalar;

use crate::error::{Error, Result};
use crate::value::{Numbers, Real};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Float,
    Signed,
    Unsigned,
}

/// A real number of 1, 2, 4 or 8 bytes; a float has 4 or 8.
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
        let (bits, spare) = (unsigned(bytes, self.big_endian), 64 - 8 * self.size);
        if self.kind == Kind::Signed {
            ((bits << spare) as i64 >> spare).into()
        } else {
            bits.into()
        }
    }

    pub(crate) fn decode(self, bytes: &[u8], numbers: Numbers) -> impl Iterator<Item = Real> {
        bytes.chunks_exact(self.size).map(move |bytes| match (self.kind, self.size) {
            (Kind::Float, 4) => {
                Real::Float(f32::from_bits(unsigned(bytes, self.big_endian) as u32).into())
            }
            (Kind::Float, _) => Real::Float(f64::from_bits(unsigned(bytes, self.big_endian))),
            _ => Real::of_integer(self.integer(bytes), numbers),
        })
    }

    /// For sizes and indices.
    pub(crate) fn floats(self, bytes: &[u8]) -> impl Iterator<Item = f64> {
        self.decode(bytes, Numbers::Rounded).map(|x| x.to_f64())
    }
}

pub(crate) fn cut_off() -> Error {
    Error::format("the file is cut off: it holds less than its header claims")
}

/// The next `len` bytes. Memory grows with what is really there, not with the claim.
pub(crate) fn take(source: &mut dyn Read, len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(len).read_to_end(&mut bytes).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => cut_off(),
        ErrorKind::OutOfMemory => error.into(),
        _ => Error::format(format!("the compressed data is damaged: {error}")),
    })?;
    if bytes.len() as u64 == len { Ok(bytes) } else { Err(cut_off()) }
}

/// Reads a compressed stream to its end, which is where its checksum is tested.
pub(crate) fn finish(source: &mut dyn Read) -> Result<()> {
    const PADDING: u64 = 64;
    match std::io::copy(&mut source.take(PADDING), &mut std::io::sink()) {
        Ok(rest) if rest < PADDING => Ok(()),
        Ok(_) => Err(Error::format("the compressed data is longer than its header claims")),
        Err(error) => Err(Error::format(format!("the compressed data is damaged: {error}"))),
    }
}

/// Writes values in the machine's byte order.
pub(crate) fn write_all<T: Scalar>(
    out: &mut dyn Write,
    mut values: impl Iterator<Item = T>,
) -> std::io::Result<()> {
    values.try_for_each(|x| out.write_all(bytemuck::bytes_of(&x)))
}
