//! What every format is given: the options, a place for notes, and the choice among named arrays.

use crate::error::{Error, Result, quote};
use crate::value::Numbers;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}

/// How much of a table is labels. What is `None` is found from the table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Labels {
    /// The lines above the numbers, not counting comments and empty ones.
    pub header: Option<usize>,
    /// The columns to their left.
    pub columns: Option<usize>,
}

/// How to read.
#[derive(Clone, Debug)]
pub struct Options {
    /// The array to take from a file that holds several.
    pub variable: Option<String>,
    /// The decimal mark of a text, where the text leaves it open.
    pub decimal: Option<Decimal>,
    /// The labels of a table.
    pub labels: Labels,
    /// What becomes of a number that no double equals.
    pub numbers: Numbers,
    /// The most bytes that the matrix may take in memory. A mapped file takes none.
    pub size_limit: u64,
}

/// One read in progress.
pub(crate) struct Reader<'a> {
    pub(crate) options: &'a Options,
    pub(crate) notes: Vec<String>,
    /// Whether the format has named arrays, and one was picked.
    pub(crate) picked: bool,
}

/// A named thing in a file.
pub(crate) struct Variable<L> {
    pub(crate) name: String,
    /// Its shape and where to load it from, or what it is if it is no matrix.
    pub(crate) matrix: Result<([usize; 2], L), String>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self { options, notes: Vec::new(), picked: false }
    }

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
