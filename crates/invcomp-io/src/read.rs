//! From a path to a matrix. The contents decide the format, not the name.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use flate2::bufread::GzDecoder;
use memmap2::Mmap;

use crate::archive::Archive;
use crate::binary::unreadable;
use crate::contents::Contents;
use crate::error::{Error, Result, ensure};
use crate::numpy::{npy, npz};
use crate::pages::Pages;
use crate::reader::{Labels, Options, Reader};
use crate::{market, mat, octave, text, xlsx};

/// A matrix, and what the reader would like the user to know.
#[derive(Debug)]
pub struct Loaded {
    /// The matrix.
    pub contents: Contents,
    /// Its pages, if those were asked for and it has any.
    pub pages: Option<Pages>,
    /// What was skipped or rounded.
    pub notes: Vec<String>,
}

/// Reads a file, or standard input for `-`. A .npy file in the machine's format stays mapped.
pub fn read(path: &Path, options: &Options) -> Result<Loaded> {
    let stream = |source: &mut dyn Read| {
        // Text takes up to this many times the room of the numbers it spells, plus a header.
        let most = options.size_limit.saturating_mul(4).saturating_add(1 << 20);
        let mut bytes = Vec::new();
        read_up_to(source, most, &mut bytes)?;
        if bytes.len() as u64 == most {
            return Err(Error::TooLarge { bytes: most.into(), limit: options.size_limit });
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

const GZIP: &[u8] = b"\x1f\x8b";

/// What is known and not read: where its mark stands, the mark, and the way out.
const REFUSED: [(usize, &[u8], &str); 6] = [
    (0, GZIP, "the file is compressed twice; unpack it first"),
    (4, b"1AY&SY", "the file is compressed with bzip2; unpack it first"),
    (0, b"\xfd7zXZ\0", "the file is compressed with xz; unpack it first"),
    (0, b"\x28\xb5\x2f\xfd", "the file is compressed with zstd; unpack it first"),
    (0, b"\xd0\xcf\x11\xe0", "this is an old or encrypted Excel file; save it as .xlsx or CSV"),
    (257, b"ustar", "this is a tar archive; take the matrix out of it first"),
];

fn dispatch(bytes: &[u8], map: Option<&Arc<Mmap>>, options: &Options) -> Result<Loaded> {
    let mut reader = Reader::new(options);
    let contents = if bytes.starts_with(GZIP) {
        by_format(&mut reader, &gunzip(bytes, options)?, None)?
    } else {
        by_format(&mut reader, bytes, map)?
    };
    let contents = match reader.page {
        Some(columns) => contents.columns(columns)?,
        None => contents,
    };
    let mut notes = reader.notes;
    notes.extend(reader.pages.and_then(Pages::note).map(String::from));
    if options.variable.is_some() && !reader.picked {
        notes.push("--var is ignored: the file holds one matrix, without a name".into());
    }
    if options.labels != Labels::default() && !reader.is_table {
        notes.push("--header and --row-labels are ignored: the file is no table".into());
    }
    Ok(Loaded { contents, pages: reader.pages, notes })
}

/// Appends to `bytes` until it holds `most`, and never takes more memory than that.
fn read_up_to(source: &mut dyn Read, most: u64, bytes: &mut Vec<u8>) -> std::io::Result<()> {
    loop {
        let len = bytes.len() as u64;
        let step = (len / 4).max(1 << 16).min(most - len);
        bytes.try_reserve_exact(step as usize)?;
        if source.take(step).read_to_end(bytes)? == 0 {
            return Ok(());
        }
    }
}

/// A file may hold several packed parts, with zeros after each where a device has padded it.
fn gunzip(mut rest: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut unpacked = Vec::new();
    while let Some(start) = rest.iter().position(|&byte| byte != 0) {
        let mut part = GzDecoder::new(&rest[start..]);
        read_up_to(&mut part, options.room().saturating_add(1), &mut unpacked)
            .map_err(unreadable)?;
        options.check_room(unpacked.len() as u64)?;
        rest = part.into_inner();
    }
    Ok(unpacked)
}

fn by_format(reader: &mut Reader<'_>, bytes: &[u8], map: Option<&Arc<Mmap>>) -> Result<Contents> {
    ensure(!bytes.is_empty(), "the file is empty")?;
    if bytes.starts_with(npy::MAGIC) {
        return npy::read(reader, bytes, map);
    }
    if Archive::recognises(bytes) {
        let archive = &mut Archive::new(bytes)?;
        reader.is_table = xlsx::recognises(archive);
        return if reader.is_table {
            xlsx::read(reader, archive, bytes)
        } else {
            npz::read(reader, archive)
        };
    }
    if let Some(contents) = mat::read(reader, bytes, map)? {
        return Ok(contents);
    }
    by_text(reader, bytes).map_err(|error| refusal(bytes).unwrap_or(error))
}

fn by_text(reader: &mut Reader<'_>, bytes: &[u8]) -> Result<Contents> {
    let text = text::decode(reader.options, bytes)?;
    if let Some(first) = market::first_line(&text) {
        text::skip_above(reader, &text, first)?;
        market::read(reader, &text, first)
    } else if let Some(first) = octave::first_line(&text) {
        text::skip_above(reader, &text, first)?;
        octave::read(reader, &text)
    } else {
        let contents = text::read(reader, &text);
        reader.is_table = true;
        contents
    }
}

fn refusal(bytes: &[u8]) -> Option<Error> {
    let is_marked = |at: usize, mark| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let (.., advice) = REFUSED.iter().find(|(at, mark, _)| is_marked(*at, mark))?;
    Some(Error::format(*advice))
}
