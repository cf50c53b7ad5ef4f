//! What may stand round a matrix in brackets: a constructor, and arguments that change no entry.

use super::print::two_counts;
use crate::error::quote;
use crate::text::cells::{Row, pieces};

/// The words of calls that return their argument as a matrix.
const CONSTRUCTORS: [&str; 25] = [
    "",
    "np",
    "numpy",
    "jnp",
    "torch",
    "tf",
    "sp",
    "sympy",
    "mp",
    "mpmath",
    "array",
    "asarray",
    "Array",
    "matrix",
    "Matrix",
    "tensor",
    "Tensor",
    "ImmutableMatrix",
    "ImmutableDenseMatrix",
    "MutableDenseMatrix",
    "mutableMatrix",
    "MatrixForm",
    "TableForm",
    "sym",
    "double",
];

/// Rings of numbers, as Sage, Macaulay2 and OSCAR call them. In any other, an entry means something else.
const RINGS: [&str; 9] = ["ZZ", "QQ", "RR", "CC", "RDF", "CDF", "SR", "AA", "QQbar"];

/// Julia's types of entries, without their sizes.
const ELEMENT_TYPES: [&str; 13] = [
    "Float", "Int", "UInt", "ComplexF", "Complex", "Rational", "BigInt", "BigFloat", "Bool",
    "Real", "Number", "Integer", "Any",
];

/// Keywords that say how the entries are stored.
const KEYWORDS: [&str; 10] = [
    "dtype",
    "datatype",
    "storage",
    "order",
    "device",
    "requires_grad",
    "grad_fn",
    "sparse",
    "immutable",
    "weak_type",
];

/// A constructor, with the sizes among its arguments.
#[derive(Default)]
pub(super) struct Call {
    sizes: Vec<usize>,
    /// Parentheses that the text after the brackets must close.
    pub(super) open: usize,
    is_matlab: bool,
}

impl Call {
    /// From the text between a name and the brackets. `None` if it may change the matrix.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let is_matlab = ["sym(", "double("].iter().any(|name| text.trim_start().starts_with(name));
        let mut call = Self { sizes: Vec::new(), open: text.matches('(').count(), is_matlab };
        let without_size =
            |word: &'_ str| word.trim_end_matches(|c: char| c.is_ascii_digit()).to_string();
        let mut types = text.trim().split(['{', '}']).filter(|word| !word.is_empty());
        if types.all(|word| ELEMENT_TYPES.contains(&&*without_size(word))) {
            return Some(call);
        }
        let (names, arguments) = text.rsplit_once(['(', '[']).unwrap_or((text, ""));
        let is_map = names.trim() == "map";
        if !is_map && !names.split(['.', '(']).all(|word| CONSTRUCTORS.contains(&word.trim())) {
            return None;
        }
        let (arguments, last) = arguments.rsplit_once(',').unwrap_or(("", arguments));
        for argument in arguments.split_terminator(',').map(str::trim) {
            // Macaulay2 gives each size as the rank of a module.
            let size = argument.split_once('^').filter(|(ring, _)| RINGS.contains(ring));
            match size.map_or(argument, |(_, rank)| rank).parse() {
                Ok(size) => call.sizes.push(size),
                Err(_) if RINGS.contains(&argument) => {}
                Err(_) => return None,
            }
        }
        let is_whole = call.sizes.len() <= 2 && (!is_map || call.sizes.len() == 2);
        (last.trim().is_empty() && is_whole).then_some(call)
    }

    /// Whether it is of a language in which a list goes on after the end of a line.
    pub(super) fn takes_lists(&self) -> bool {
        self.open > 0 && !self.is_matlab
    }

    /// Takes in what follows the closing bracket, which must leave the matrix as it is.
    pub(super) fn close(&mut self, rest: &str) -> Result<(), String> {
        let is_closing = |c: char| c.is_whitespace() || ");:]}".contains(c);
        for argument in pieces(rest, |c| c == ',') {
            let (key, value) = argument
                .split_once('=')
                .map_or(("", ""), |(key, value)| (key.trim(), value.trim()));
            let shape = value.strip_prefix(['(', '[']).and_then(|value| two_counts(value, &[","]));
            let after = match (key, shape) {
                ("shape", Some((shape, after))) => {
                    self.sizes = shape.into();
                    after
                }
                // A vector, whose length may be followed by a comma.
                ("shape", None) if value.starts_with(['(', '[']) => {
                    value[1..].trim_start_matches(|c: char| c.is_ascii_digit() || c == ',')
                }
                // How Rust's ndarray stores the entries.
                ("strides" | "layout" | "const ndim" | "dynamic ndim", _) => "",
                _ if KEYWORDS.contains(&key) => without_setting(value),
                _ => argument,
            };
            if !after.chars().all(is_closing) {
                return Err(format!(
                    "{} after the matrix cannot be evaluated",
                    quote(after.trim_matches(is_closing))
                ));
            }
        }
        Ok(())
    }

    /// The rows as the sizes ask for them. One flat list fills them row by row.
    pub(super) fn arrange<'a>(&self, mut rows: Vec<Row<'a>>) -> Result<Vec<Row<'a>>, String> {
        let Some(&nrows) = self.sizes.first() else { return Ok(rows) };
        let is_flat =
            rows.len() == 1 || (rows.len() != nrows && rows.iter().all(|row| row.len() == 1));
        let count: usize = rows.iter().map(Vec::len).sum();
        if is_flat && nrows > 0 && count > 0 && count.is_multiple_of(nrows) {
            let width = count / nrows;
            let mut cells = rows.into_iter().flatten();
            rows = (0..nrows).map(|_| cells.by_ref().take(width).collect()).collect();
        }
        let shape = [rows.len(), rows.first().map_or(0, Vec::len)];
        if !shape.starts_with(&self.sizes) {
            return Err(format!(
                "the entries make a {}×{} matrix, which is not the size that is given",
                shape[0], shape[1]
            ));
        }
        Ok(rows)
    }
}

/// What follows a keyword's value, such as `np.float32`, `'cuda:0'`, `<MmBackward0>` or `float[8]`.
fn without_setting(value: &str) -> &str {
    value.trim_start_matches(|c: char| c.is_alphanumeric() || "._'\":<>[]".contains(c))
}
