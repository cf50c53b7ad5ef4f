//! MATLAB's .mat files. Versions 5, 6 and 7 share one format, and 7.3 is HDF5.

mod elements;
mod parts;
mod v4;
mod v5;
mod v73;
mod write;

pub(crate) use write::{write, write_sparse};

use std::sync::Arc;

use memmap2::Mmap;

use crate::binary::cut_off;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::reader::Reader;

const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";

/// `None` if this is no .mat file.
pub(crate) fn read(
    reader: &mut Reader<'_>,
    bytes: &[u8],
    map: Option<&Arc<Mmap>>,
) -> Result<Option<Contents>> {
    let version = bytes.get(124..128);
    if matches!(version, Some(b"\0\x02IM" | b"\x02\0MI"))
        || bytes.starts_with(HDF5)
        || bytes.starts_with(b"MATLAB 7.3 MAT-file")
    {
        return v73::read(reader, bytes, map).map(Some);
    }
    match version {
        _ if bytes.starts_with(b"Octave-1-") => {
            Err(Error::format("this is Octave's binary format; save it with save -v7 file.mat M"))
        }
        Some(mark @ (b"\0\x01IM" | b"\x01\0MI")) => {
            v5::read(reader, &bytes[128..], mark.ends_with(b"MI")).map(Some)
        }
        None if bytes.starts_with(b"MATLAB 5") => Err(cut_off()),
        _ if v4::recognises(bytes) => v4::read(reader, bytes).map(Some),
        _ => Ok(None),
    }
}
