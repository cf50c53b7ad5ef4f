//! Octave's default text format: for each variable, `# key: value` lines and then the data.

mod blocks;
mod range;

use self::blocks::{Block, RANGES, blocks, keyword, split_off};
use crate::array::Precision;
use crate::contents::{Builder, Contents, dense};
use crate::error::{Error, Result, quote};
use crate::reader::Reader;
use crate::text::{Fields, Style, lines, up_to_last_comment};
use crate::value::Value;
use crate::variables::{Choice, Listing, Path};

/// What a line takes in a [`Block`], with room for the list of them to grow.
const LINE_BYTES: u64 = 2 * size_of::<Fields<'_>>() as u64;

/// The line that names the first variable, whatever stands above it.
pub(crate) fn first_line(text: &str) -> Option<usize> {
    let rest = lines(up_to_last_comment(text)?)
        .skip_while(|(_, line)| !matches!(keyword(line), Some(("name", _))));
    let (first, _) = rest.clone().next()?;
    let header = rest
        .map(|(_, line)| line.trim())
        .take_while(|line| line.is_empty() || line.starts_with(['#', '%']))
        .filter_map(keyword);
    let keys: Vec<&str> = header.clone().map(|(key, _)| key).collect();
    let has_a_size = keys.windows(3).any(|keys| {
        keys[..2] == ["name", "type"]
            && ["rows", "ndims", "nnz", "size", "elements"].contains(&keys[2])
    });
    let is_octaves = has_a_size
        || header.clone().any(|(key, kind)| key == "type" && RANGES.contains(&kind))
        || lines(text).take(first).any(|(_, line)| line.trim().starts_with("# Created by Octave"));
    is_octaves.then_some(first)
}

type Found<'a, 'b, 'c> = Listing<'c, &'b Block<'a>>;

/// Lists the first block, and what is nested in it.
fn list<'a, 'b>(
    listing: &mut Found<'a, 'b, '_>,
    path: Path<'_>,
    blocks: &'b [Block<'a>],
) -> Result<()> {
    let block = &blocks[0];
    let mut nested = &blocks[1..];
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
    let dimensions = blocks[0].dimensions().unwrap_or_default();
    let mut nested = &blocks[1..];
    let cells = std::iter::from_fn(|| split_off(&mut nested));
    cells.enumerate().try_for_each(|(at, cell)| list(listing, path(at, &dimensions), cell))
}

pub(crate) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Contents> {
    reader.options.reserve(lines(text).count() as u64 * LINE_BYTES)?;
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
    match block.range() {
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
    let precision = Precision { single: is("float"), complex: is("complex") };
    let listed = block.get("ndims").is_some();
    let data = &block.data[usize::from(listed)..];
    let sparse = is("sparse");
    let permutation = is("permutation");
    let diagonal = is("diagonal");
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
            let style = Style::PLAIN.under(reader.options);
            let z = if permutation { Value::ONE } else { fields.pair(precision.complex, style)? };
            builder.add(i, j, z)?;
        }
        fields.end()?;
    }
    Ok(builder.finish(reader))
}
