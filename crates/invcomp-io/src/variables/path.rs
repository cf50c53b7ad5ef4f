//! Where an array stands in a file, as MATLAB would write it: `Problem.A`, `c{2}` or `s(2).A`.

use crate::array::element_count;

/// Structures and cells are entered this deep.
const MAX_DEPTH: usize = 32;

/// How a path stands to the one that the user asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Match<'a> {
    /// It is the start of that one, and this is the rest.
    Start(&'a str),
    /// It leads further in, or the user asked for none.
    Within,
    Apart,
}

#[derive(Clone)]
pub(crate) struct Path<'a> {
    name: String,
    depth: usize,
    matched: Match<'a>,
}

impl<'a> Path<'a> {
    pub(super) fn new(name: &str, wanted: Option<&'a str>) -> Self {
        let matched = wanted.map_or(Match::Within, |wanted| start(after_name(wanted, name)));
        Self { name: name.into(), depth: 0, matched }
    }

    pub(crate) fn field(&self, field: &str) -> Self {
        self.step(format!(".{field}"), |rest| after_name(rest.strip_prefix('.')?, field))
    }

    /// The contents of a cell, counted from 0 down the columns.
    pub(crate) fn cell(&self, at: usize, dimensions: &[usize]) -> Self {
        self.step(format!("{{{}}}", at + 1), |rest| after_index(rest, ['{', '}'], at, dimensions))
    }

    /// One structure of an array of them. A single one needs no index.
    pub(crate) fn element(&self, at: usize, dimensions: &[usize]) -> Self {
        let after = |rest| after_index(rest, ['(', ')'], at, dimensions);
        if dimensions.iter().any(|&len| len != 1) {
            return self.step(format!("({})", at + 1), after);
        }
        match self.matched {
            Match::Start(rest) => {
                Self { matched: Match::Start(after(rest).unwrap_or(rest)), ..self.clone() }
            }
            _ => self.clone(),
        }
    }

    /// If the user asked for `A(:,:,2)` of this array: that path, and the page counted from 0.
    pub(super) fn page(&self, pages: &[usize]) -> Option<(Self, usize)> {
        let Match::Start(rest) = self.matched else { return None };
        let packed = rest.replace(' ', "");
        let subscripts = packed.strip_prefix("(:,:,")?.strip_suffix(')')?;
        let page = linear_index(subscripts, pages)?;
        let name = format!("{}{packed}", self.name);
        Some((Self { name, depth: self.depth, matched: Match::Start("") }, page))
    }

    fn step(&self, step: String, after: impl FnOnce(&'a str) -> Option<&'a str>) -> Self {
        let matched = match self.matched {
            Match::Start("") | Match::Within => Match::Within,
            Match::Start(rest) => start(after(rest)),
            Match::Apart => Match::Apart,
        };
        Self { name: format!("{}{step}", self.name), depth: self.depth + 1, matched }
    }

    pub(crate) fn is_too_deep(&self) -> bool {
        self.depth >= MAX_DEPTH
    }

    pub(super) fn is_nested(&self) -> bool {
        self.depth > 0
    }

    pub(super) fn is_named(&self) -> bool {
        self.matched == Match::Start("")
    }

    /// Whether it is within what the user asked for.
    pub(super) fn is_within(&self) -> bool {
        self.matched == Match::Within
    }

    /// Whether what the user asked for may lie here, or further in.
    pub(super) fn is_eligible(&self) -> bool {
        self.matched != Match::Apart
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn into_name(self) -> String {
        self.name
    }
}

fn start(rest: Option<&str>) -> Match<'_> {
    rest.map_or(Match::Apart, Match::Start)
}

fn after_name<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.strip_prefix(name).filter(|rest| rest.is_empty() || rest.starts_with(['.', '(', '{']))
}

/// What follows `{5}` or `{1,3}`, if that names the element `at`.
fn after_index<'a>(
    text: &'a str,
    [open, close]: [char; 2],
    at: usize,
    dimensions: &[usize],
) -> Option<&'a str> {
    let (subscripts, rest) = text.strip_prefix(open)?.split_once(close)?;
    (linear_index(subscripts, dimensions) == Some(at)).then_some(rest)
}

/// The place, from 0 and down the columns, that subscripts such as `5` or `1,3` stand for.
fn linear_index(subscripts: &str, mut dimensions: &[usize]) -> Option<usize> {
    let mut subscripts = subscripts.split(',').peekable();
    let mut index: usize = 0;
    let mut stride: usize = 1;
    while let Some(subscript) = subscripts.next() {
        // The last subscript runs over all the dimensions that are left.
        let covered = subscripts.peek().map_or(dimensions.len(), |_| dimensions.len().min(1));
        let len = element_count(dimensions.split_off(..covered)?);
        let offset =
            subscript.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < len)?;
        index = index.checked_add(offset.checked_mul(stride)?)?;
        stride = stride.saturating_mul(len);
    }
    Some(index)
}
