//! Octave's default text format: for each variable, `# key: value` lines and then the data.

use crate::array::Precision;
use crate::contents::{Builder, Contents};
use crate::error::{Error, Result, quote};
use crate::reader::{Reader, Variable};
use crate::text::{Fields, lines};
use crate::value::Value;

/// (key, value) of a header line.
fn keyword(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.trim_start().strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

pub(crate) fn recognises(text: &str) -> bool {
    let header = lines(text)
        .map(|(_, line)| line.trim())
        .take_while(|line| line.is_empty() || line.starts_with(['#', '%']));
    let keys: Vec<&str> = header.filter_map(keyword).map(|(key, _)| key).collect();
    keys.windows(3).any(|keys| {
        keys[..2] == ["name", "type"]
            && ["rows", "ndims", "nnz", "size", "elements"].contains(&keys[2])
    }) || (text.trim_start().starts_with("# Created by Octave") && keys.contains(&"name"))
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
            (_, Some(size)) => Some(vec![size; 2]),
            _ if self.kind().ends_with("scalar") || self.kind() == "bool" => Some(vec![1, 1]),
            _ => Some(vec![self.count("rows")?, self.count("columns")?]),
        }
    }

    /// How many of the blocks that follow are this one's members.
    fn members(&self) -> usize {
        match self.kind() {
            "cell" => self
                .dimensions()
                .map_or(0, |dimensions| dimensions.into_iter().fold(1, usize::saturating_mul)),
            "struct" | "scalar struct" | "class" | "function handle" => {
                self.count("length").unwrap_or(0)
            }
            _ => 0,
        }
    }
}

pub(crate) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Contents> {
    let mut blocks: Vec<Block<'_>> = Vec::new();
    for (line, content) in lines(text).filter(|(_, content)| !content.trim().is_empty()) {
        match (keyword(content), blocks.last_mut()) {
            (Some(("name", name)), _) => blocks.push(Block { line, name, ..Block::default() }),
            (Some(key), Some(block)) => block.keys.push(key),
            (None, Some(block)) if !content.trim_start().starts_with(['#', '%']) => {
                block.data.push(Fields::new((line, content)))
            }
            _ => {}
        }
    }
    let (mut variables, mut members) = (Vec::new(), 0usize);
    for block in blocks {
        let (nested, kind) = (members > 0, block.kind());
        members = members.saturating_sub(1).saturating_add(block.members());
        let (name, numeric) = (
            block.name.into(),
            kind.ends_with("matrix") || kind.ends_with("scalar") || kind == "bool",
        );
        let matrix = match block.dimensions().as_deref() {
            _ if !numeric => Err(quote(kind)),
            Some(&[nrows, ncols]) => Ok(([nrows, ncols], ([nrows, ncols], block))),
            Some(more) => Err(format!("{} dimensions", more.len())),
            None => {
                return Err(Error::at(
                    block.line,
                    1,
                    "this variable has no size; is the file cut off?",
                ));
            }
        };
        variables.extend((!nested).then_some(Variable { name, matrix }));
    }
    let (shape, block) = reader.pick(variables)?;
    load(reader, shape, &block)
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
