//! From a path to a matrix. The contents decide the format, not the name.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

use crate::contents::Contents;
use crate::error::{Error, Result, ensure};
use crate::reader::{Options, Reader};
use crate::{market, mat, npy, npz, octave, text};

/// A matrix, and what the reader would like the user to know.
#[derive(Debug)]
pub struct Loaded {
    /// The matrix.
    pub contents: Contents,
    /// What was skipped or rounded.
    pub notes: Vec<String>,
}

/// Reads a file, or standard input for `-`. A .npy file in the machine's format stays mapped.
pub fn read(path: &Path, options: &Options) -> Result<Loaded> {
    let stream = |source: &mut dyn Read| {
        // Text takes up to this many times the room of the numbers it spells, plus a header.
        let (limit, mut bytes) =
            (options.size_limit.saturating_mul(4).saturating_add(1 << 20), Vec::new());
        if source.take(limit).read_to_end(&mut bytes)? as u64 == limit {
            return Err(Error::TooLarge { bytes: limit.into(), limit: options.size_limit });
        }
        parse(&bytes, options)
    };
    if path == Path::new("-") {
        return stream(&mut std::io::stdin());
    }
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    // SAFETY: the map is only read, and any bytes are valid numbers. As with every mapped file, it
    // must not be changed meanwhile; our own writers replace a file and never change one.
    match (metadata.is_file() && metadata.len() > 0).then(|| unsafe { Mmap::map(&file) }) {
        Some(Ok(map)) => {
            let map = Arc::new(map);
            dispatch(&map, Some(&map), options)
        }
        _ => stream(&mut file),
    }
}

/// Reads the contents of a file.
pub fn parse(bytes: &[u8], options: &Options) -> Result<Loaded> {
    dispatch(bytes, None, options)
}

fn dispatch(bytes: &[u8], map: Option<&Arc<Mmap>>, options: &Options) -> Result<Loaded> {
    let reader = &mut Reader::new(options);
    ensure(!bytes.is_empty(), "the file is empty")?;
    ensure(!bytes.starts_with(b"\x1f\x8b"), "the file is compressed with gzip; unpack it first")?;
    let contents = if bytes.starts_with(npy::MAGIC) {
        npy::read(reader, bytes, map)?
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        npz::read(reader, bytes)?
    } else if let Some(contents) = mat::read(reader, bytes)? {
        contents
    } else {
        let text = text::decode(bytes)?;
        if market::recognises(&text) {
            market::read(reader, &text)?
        } else if octave::recognises(&text) {
            octave::read(reader, &text)?
        } else {
            text::read(reader, &text)?
        }
    };
    if options.variable.is_some() && !reader.picked {
        reader.notes.push("--var is ignored: the file holds one matrix, without a name".into());
    }
    Ok(Loaded { contents, notes: std::mem::take(&mut reader.notes) })
}
