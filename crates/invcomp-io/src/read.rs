//! From a path to a matrix. The contents decide the format, not the name.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

use crate::error::{Error, Result, ensure, quote};
use crate::{Array, Decimal, market, mat, npy, npz, octave, text};

/// How to read.
#[derive(Clone, Debug)]
pub struct Options {
    /// The array to take from a file that holds several.
    pub variable: Option<String>,
    /// The decimal mark of a text, where the text leaves it open.
    pub decimal: Option<Decimal>,
    /// The most bytes that the matrix may take in memory. A mapped file takes none.
    pub size_limit: u64,
}

/// A matrix, and what the reader would like the user to know.
#[derive(Debug)]
pub struct Loaded {
    /// The matrix.
    pub array: Array,
    /// What was skipped or rounded.
    pub notes: Vec<String>,
}

/// One read in progress.
pub(crate) struct Reader<'a> {
    pub(crate) options: &'a Options,
    pub(crate) notes: Vec<String>,
    /// Whether the format has named arrays, and one was picked.
    picked: bool,
}

/// A named thing in a file.
pub(crate) struct Variable<L> {
    pub(crate) name: String,
    /// Its shape and where to load it from, or what it is if it is no matrix.
    pub(crate) matrix: Result<([usize; 2], L), String>,
}

impl Reader<'_> {
    /// The variable asked for, or else the only matrix.
    pub(crate) fn pick<L>(&mut self, variables: Vec<Variable<L>>) -> Result<L> {
        const LISTED: usize = 30;
        self.picked = true;
        let describe = |variable: &Variable<L>| match &variable.matrix {
            Ok(([nrows, ncols], _)) => format!("{} ({nrows}×{ncols})", quote(&variable.name)),
            Err(what) => format!("{} ({what})", quote(&variable.name)),
        };
        let mut list: Vec<String> = variables.iter().take(LISTED).map(describe).collect();
        list.extend((variables.len() > LISTED).then(|| "…".into()));
        let (count, list) =
            (variables.len(), if list.is_empty() { "nothing".into() } else { list.join(", ") });
        let wanted = self.options.variable.as_deref();
        let named = variables
            .into_iter()
            .filter(|variable| wanted.is_none_or(|name| name == variable.name));
        let mut matrices =
            named.filter_map(|variable| Some((variable.name, variable.matrix.ok()?.1)));
        let complaint = match (matrices.next(), matrices.next(), wanted) {
            (Some((name, location)), None, _) => {
                self.notes.extend(
                    (count > 1 && wanted.is_none())
                        .then(|| format!("read {}, the only matrix in the file", quote(&name))),
                );
                return Ok(location);
            }
            (None, _, None) => "no numeric matrix".into(),
            (None, _, Some(name)) => format!("no numeric matrix named {}", quote(name)),
            (_, _, None) => "several arrays; pick one with --var NAME".into(),
            (_, _, Some(name)) => format!("several arrays named {}", quote(name)),
        };
        Err(Error::Variable(format!("{complaint}. The file holds {list}")))
    }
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
    let reader = &mut Reader { options, notes: Vec::new(), picked: false };
    ensure(!bytes.is_empty(), "the file is empty")?;
    ensure(!bytes.starts_with(b"\x1f\x8b"), "the file is compressed with gzip; unpack it first")?;
    let array = if bytes.starts_with(npy::MAGIC) {
        npy::read(reader, bytes, map)?
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        npz::read(reader, bytes)?
    } else if let Some(array) = mat::read(reader, bytes)? {
        array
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
    Ok(Loaded { array, notes: std::mem::take(&mut reader.notes) })
}
