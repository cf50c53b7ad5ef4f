//! Cuts the text into one block for each variable, and for each member of one.

use super::range::Range;
use crate::array::element_count;
use crate::text::{Fields, lines};

pub(super) const RANGES: [&str; 2] = ["range", "double_range"];

/// (key, value) of a header line.
pub(super) fn keyword(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.trim_start().strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

#[derive(Default)]
pub(super) struct Block<'a> {
    pub(super) line: usize,
    pub(super) name: &'a str,
    keys: Vec<(&'a str, &'a str)>,
    pub(super) data: Vec<Fields<'a>>,
}

impl Block<'_> {
    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.keys.iter().find(|(found, _)| *found == key).map(|(_, value)| *value)
    }

    pub(super) fn kind(&self) -> &str {
        self.get("type").unwrap_or_default().trim_start_matches("global ")
    }

    pub(super) fn count(&self, key: &str) -> Option<usize> {
        self.get(key)?.parse().ok()
    }

    pub(super) fn dimensions(&self) -> Option<Vec<usize>> {
        match (self.get("ndims"), self.count("size")) {
            (Some(_), _) => {
                let mut line = self.data.first()?.clone();
                (0..self.count("ndims")?).map(|_| line.count().ok()).collect()
            }
            _ if RANGES.contains(&self.kind()) => Some(vec![1, self.range()?.count]),
            (_, Some(size)) => Some(vec![size; 2]),
            _ if self.kind().ends_with("scalar") || self.kind() == "bool" => Some(vec![1, 1]),
            _ => Some(vec![self.count("rows")?, self.count("columns")?]),
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        let kind = self.kind();
        kind.ends_with("matrix")
            || kind.ends_with("scalar")
            || kind == "bool"
            || RANGES.contains(&kind)
    }

    pub(super) fn range(&self) -> Option<Range> {
        RANGES.contains(&self.kind()).then(|| Range::of(self.data.first()?.clone()))?
    }

    /// How many of the blocks that follow are this one's members.
    pub(super) fn members(&self) -> usize {
        match self.kind() {
            "cell" => self.dimensions().map_or(0, |dimensions| element_count(&dimensions)),
            "struct" | "scalar struct" | "class" | "function handle" => {
                self.count("length").unwrap_or(0)
            }
            _ => 0,
        }
    }
}

pub(super) fn blocks(text: &str) -> Vec<Block<'_>> {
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
pub(super) fn split_off<'a, 'b>(blocks: &mut &'b [Block<'a>]) -> Option<&'b [Block<'a>]> {
    let mut open = 1_usize;
    let last = blocks.iter().position(|block| {
        open = (open - 1).saturating_add(block.members());
        open == 0
    });
    let len = last.map_or(blocks.len(), |last| last + 1);
    blocks.split_off(..len).filter(|taken| !taken.is_empty())
}
