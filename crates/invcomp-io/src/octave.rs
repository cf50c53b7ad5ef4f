//! Octave's default text format: for each variable, `# key: value` lines and then the data.

use crate::array::{Precision, element_count};
use crate::contents::{Builder, Contents, dense};
use crate::error::{Error, Result, quote};
use crate::reader::Reader;
use crate::text::{Fields, lines};
use crate::value::{Numbers, Real, Value};
use crate::variables::{Choice, Listing, Path};

const RANGES: [&str; 2] = ["range", "double_range"];

/// (key, value) of a header line.
fn keyword(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.trim_start().strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

pub(crate) fn recognises(text: &str) -> bool {
    let header = lines(text)
        .map(|(_, line)| line.trim())
        .take_while(|line| line.is_empty() || line.starts_with(['#', '%']));
    let keys: Vec<&str> = header.clone().filter_map(keyword).map(|(key, _)| key).collect();
    keys.windows(3).any(|keys| {
        keys[..2] == ["name", "type"]
            && ["rows", "ndims", "nnz", "size", "elements"].contains(&keys[2])
    }) || header.filter_map(keyword).any(|(key, kind)| key == "type" && RANGES.contains(&kind))
        || (text.trim_start().starts_with("# Created by Octave") && keys.contains(&"name"))
}

#[derive(Default)]
struct Block<'a> {
    line: usize,
    name: &'a str,
    keys: Vec<(&'a str, &'a str)>,
    data: Vec<Fields<'a>>,
}

impl Block<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        self.keys.iter().find(|(found, _)| *found == key).map(|(_, value)| *value)
    }

    fn kind(&self) -> &str {
        self.get("type").unwrap_or_default().trim_start_matches("global ")
    }

    fn count(&self, key: &str) -> Option<usize> {
        self.get(key)?.parse().ok()
    }

    fn dimensions(&self) -> Option<Vec<usize>> {
        match (self.count("ndims"), self.count("size")) {
            (Some(ndims), _) => self
                .data
                .first()
                .cloned()
                .and_then(|mut line| (0..ndims).map(|_| line.count().ok()).collect()),
            _ if RANGES.contains(&self.kind()) => Some(vec![1, Range::of(self)?.count]),
            (_, Some(size)) => Some(vec![size; 2]),
            _ if self.kind().ends_with("scalar") || self.kind() == "bool" => Some(vec![1, 1]),
            _ => Some(vec![self.count("rows")?, self.count("columns")?]),
        }
    }

    fn is_numeric(&self) -> bool {
        let kind = self.kind();
        kind.ends_with("matrix")
            || kind.ends_with("scalar")
            || kind == "bool"
            || RANGES.contains(&kind)
    }

    /// How many of the blocks that follow are this one's members.
    fn members(&self) -> usize {
        match self.kind() {
            "cell" => self.dimensions().map_or(0, |dimensions| element_count(&dimensions)),
            "struct" | "scalar struct" | "class" | "function handle" => {
                self.count("length").unwrap_or(0)
            }
            _ => 0,
        }
    }
}

/// A row of evenly spaced numbers.
struct Range {
    base: f64,
    limit: f64,
    step: f64,
    count: usize,
}

impl Range {
    fn of(block: &Block<'_>) -> Option<Self> {
        let mut fields = block.data.first()?.clone();
        let mut next = || Some(fields.real(Numbers::Rounded).ok()?.to_f64());
        let (base, limit, step) = (next()?, next()?, next()?);
        // With no step, the count stands in the place of the limit.
        if step == 0.0 {
            return Some(Self { base, limit: base, step, count: limit as usize });
        }
        // Octave counts a last element that misses the limit by rounding alone.
        let is_close = |a: f64, b: f64| (a - b).abs() <= 3.0 * f64::EPSILON * a.abs().max(b.abs());
        let lengths = (limit - base + step) / step;
        let nearest = lengths.round();
        let reaches = is_close(lengths, nearest) || is_close(base + (nearest - 1.0) * step, limit);
        let count = if reaches { nearest } else { lengths.floor() };
        Some(Self { base, limit, step, count: count as usize })
    }

    fn values(&self) -> impl Iterator<Item = Value> {
        (0..self.count).map(|at| {
            let x = self.base + at as f64 * self.step;
            Real::Float(if self.step > 0.0 { x.min(self.limit) } else { x.max(self.limit) }).into()
        })
    }
}

fn blocks(text: &str) -> Vec<Block<'_>> {
    let mut blocks: Vec<Block<'_>> = Vec::new();
    // The bytes of a string that are still to come. They may look like anything.
    let mut in_string = 0_usize;
    for (line, content) in lines(text) {
        match (keyword(content), blocks.last_mut()) {
            _ if in_string > 0 => in_string = in_string.saturating_sub(content.len() + 1),
            (Some(("name", name)), _) => blocks.push(Block { line, name, ..Block::default() }),
            (Some(("length", len)), Some(block)) if block.kind().ends_with("string") => {
                in_string = len.parse().unwrap_or(0);
            }
            (Some(key), Some(block)) => block.keys.push(key),
            (None, Some(block)) if content.trim_start().starts_with(|c| c != '#' && c != '%') => {
                block.data.push(Fields::new((line, content)));
            }
            _ => {}
        }
    }
    blocks
}

/// Takes a block off the front, with all that is nested in it.
fn split_off<'a, 'b>(blocks: &mut &'b [Block<'a>]) -> Option<&'b [Block<'a>]> {
    let mut open = 1_usize;
    let last = blocks.iter().position(|block| {
        open = (open - 1).saturating_add(block.members());
        open == 0
    });
    let len = last.map_or(blocks.len(), |last| last + 1);
    blocks.split_off(..len).filter(|taken| !taken.is_empty())
}

type Found<'a, 'b, 'c> = Listing<'c, &'b Block<'a>>;

/// Lists the first block, and what is nested in it.
fn list<'a, 'b>(
    listing: &mut Found<'a, 'b, '_>,
    path: Path<'_>,
    blocks: &'b [Block<'a>],
) -> Result<()> {
    let (block, mut nested) = (&blocks[0], &blocks[1..]);
    let mut members = std::iter::from_fn(|| split_off(&mut nested));
    match block.kind() {
        _ if path.is_too_deep() => listing.other(&path, "nested too deeply"),
        "cell" => list_cells(listing, blocks, |at, dimensions| path.cell(at, dimensions)),
        "scalar struct" => members
            .try_for_each(|field| list(listing, path.element(0, &[]).field(field[0].name), field)),
        // Each field is a cell array, with one cell for each structure.
        "struct" | "class" => members.try_for_each(|field| {
            let name = field[0].name;
            list_cells(listing, field, |at, dimensions| path.element(at, dimensions).field(name))
        }),
        kind if block.is_numeric() => {
            let cause = format!("this {kind} has no size; is the file cut off?");
            let dimensions = block.dimensions().ok_or_else(|| Error::at(block.line, 1, cause))?;
            listing.array(path, &dimensions, block)
        }
        kind if kind.ends_with("string") => listing.other(&path, "text"),
        kind => listing.other(&path, &quote(kind)),
    }
}

fn list_cells<'a, 'b, 'c>(
    listing: &mut Found<'a, 'b, '_>,
    blocks: &'b [Block<'a>],
    path: impl Fn(usize, &[usize]) -> Path<'c>,
) -> Result<()> {
    let (dimensions, mut nested) = (blocks[0].dimensions().unwrap_or_default(), &blocks[1..]);
    let cells = std::iter::from_fn(|| split_off(&mut nested));
    cells.enumerate().try_for_each(|(at, cell)| list(listing, path(at, &dimensions), cell))
}

pub(crate) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Contents> {
    let blocks = blocks(text);
    let mut rest = &blocks[..];
    let mut listing = Listing::new(reader.options);
    let mut containers = Vec::new();
    while let Some(variable) = split_off(&mut rest) {
        let path = listing.path(variable[0].name);
        if variable.len() > 1 {
            containers.push((path, variable));
        } else {
            list(&mut listing, path, variable)?;
        }
    }
    listing.enter(containers, |listing, path, variable| list(listing, path.clone(), variable))?;
    let Choice { shape, place: block, .. } = listing.pick(reader)?;
    match Range::of(block).filter(|_| RANGES.contains(&block.kind())) {
        Some(range) => dense(reader, shape, true, Precision::DOUBLE, range.values()),
        None => load(reader, shape, block),
    }
}

fn load(
    reader: &mut Reader<'_>,
    [nrows, ncols]: [usize; 2],
    block: &Block<'_>,
) -> Result<Contents> {
    let is = |word: &str| block.kind().split(' ').any(|found| found == word);
    let (precision, listed) =
        (Precision { single: is("float"), complex: is("complex") }, block.get("ndims").is_some());
    let data = &block.data[usize::from(listed)..];
    let (sparse, permutation, diagonal) = (is("sparse"), is("permutation"), is("diagonal"));
    let by_columns = block.get("orient") == Some("c");
    // The lines expected, and the entries on each.
    let (claimed, width) = if sparse {
        (block.count("nnz").unwrap_or(0), 1)
    } else if diagonal || permutation {
        (nrows.min(ncols), 1)
    } else if listed {
        (nrows.saturating_mul(ncols), 1)
    } else {
        (nrows, ncols)
    };
    if claimed != data.len() || data.iter().any(|fields| fields.len() < width) {
        let short = data
            .iter()
            .find(|fields| fields.len() < width)
            .or(data.last())
            .map_or(block.line, |fields| fields.line);
        return Err(Error::at(
            short,
            1,
            format!("the header claims {claimed} lines of {width} entries; is the file cut off?"),
        ));
    }
    let mut builder = Builder::new(reader.options, [nrows, ncols], precision)?;
    for (at, mut fields) in data.iter().cloned().enumerate() {
        for column in 0..width {
            let (i, j) = if sparse {
                (fields.index(nrows)?, fields.index(ncols)?)
            } else if permutation {
                if by_columns { (fields.index(nrows)?, at) } else { (at, fields.index(ncols)?) }
            } else if diagonal {
                (at, at)
            } else if listed {
                (at % nrows, at / nrows)
            } else {
                (at, column)
            };
            let numbers = reader.options.numbers;
            let z =
                if permutation { Value::ONE } else { fields.pair(precision.complex, numbers)? };
            builder.add(i, j, z)?;
        }
        fields.end()?;
    }
    Ok(builder.finish(reader))
}
