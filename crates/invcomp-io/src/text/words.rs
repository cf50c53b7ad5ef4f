//! What a cell that is no number may be. Only a name is safe to drop.

use std::collections::HashSet;

use super::cells::Cell;

const CONSTANTS: [&str; 9] = ["pi", "Pi", "PI", "π", "eps", "oo", "zoo", "im", "ii"];

const FUNCTIONS: [&str; 22] = [
    "sqrt", "cbrt", "exp", "log", "ln", "abs", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh",
    "asin", "acos", "atan", "sind", "cosd", "pow", "frac", "conj", "complex",
];

/// Words that formulas use as variables and as the homes of functions.
const SYMBOLS: [&str; 17] = [
    "alpha", "beta", "gamma", "delta", "theta", "lambda", "mu", "rho", "sigma", "tau", "phi",
    "psi", "omega", "np", "numpy", "math", "sp",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    /// A number, or a mark such as `NA` that holds the place of one.
    Value,
    /// What may stand for a number: `sqrt(2)`, `-x`, `5%`, or a dot for a zero.
    Formula,
    /// Indices in brackets, such as `(1, 2)`: an index set, or the place of a sparse entry.
    Position,
    /// A name with no word in it, such as `x1`.
    Symbol,
    /// A name with a word in it.
    Word,
}

impl Kind {
    pub(super) fn of(cell: &Cell<'_>) -> Self {
        match &*cell.text {
            "" => Self::Empty,
            _ if cell.is_value() => Self::Value,
            text if is_position(text) => Self::Position,
            text if is_formula(text) => Self::Formula,
            text if has_word(text) => Self::Word,
            _ => Self::Symbol,
        }
    }

    pub(super) fn is_name(self) -> bool {
        matches!(self, Self::Symbol | Self::Word)
    }
}

/// Whether these are all letters that stand for numbers. Among others, each is just a letter.
pub(super) fn are_constants<'a, 'b: 'a>(mut cells: impl Iterator<Item = &'a Cell<'b>>) -> bool {
    cells.all(|cell| matches!(&*cell.text, "e" | "E" | "i" | "I" | "ⅈ" | "ℯ"))
}

/// Whether each formula is in terms of a name that stands beside it, as in the header `x, x^2`.
pub(super) fn are_functions_of_names(cells: &[Cell<'_>]) -> bool {
    let is_variable =
        |cell: &&Cell<'_>| Kind::of(cell).is_name() && !are_constants([*cell].into_iter());
    let names: HashSet<&str> = cells.iter().filter(is_variable).map(|cell| &*cell.text).collect();
    cells.iter().filter(|cell| Kind::of(cell) == Kind::Formula).all(|formula| {
        formula
            .text
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .any(|word| names.contains(word))
    })
}

fn is_position(text: &str) -> bool {
    let inner =
        text.strip_prefix(['(', '[', '{']).and_then(|rest| rest.strip_suffix([')', ']', '}']));
    inner.is_some_and(|inner| {
        let indices = inner.chars().all(|c| c.is_ascii_digit() || c == ',' || c == ' ');
        indices && (inner.contains(',') || !text.starts_with('('))
    })
}

fn is_function(word: &str) -> bool {
    FUNCTIONS.iter().any(|function| function.eq_ignore_ascii_case(word))
}

fn has_word(text: &str) -> bool {
    let mut runs = text.split(|c: char| !c.is_alphabetic());
    runs.any(|run| {
        run.chars().nth(1).is_some() && !CONSTANTS.contains(&run) && !SYMBOLS.contains(&run)
    })
}

fn is_formula(text: &str) -> bool {
    if !text.contains(char::is_alphanumeric) {
        let is_dot = text.chars().count() <= 2
            && text.contains(['.', '⋅', '·', '•', '*', '_', '-', '–', '—']);
        return is_dot || text.contains('∞');
    }
    let is_call = text.match_indices(['(', '[', '{']).any(|(at, _)| {
        text[..at].rsplit(|c: char| !c.is_alphabetic()).next().is_some_and(is_function)
    });
    let is_root = text.contains('√') || text.starts_with("sqrt");
    let is_product = text.trim_matches('*').contains('*');
    let is_uncomputed = text.strip_prefix('=').is_some_and(|rest| !rest.starts_with(['=', ' ']));
    if is_uncomputed || is_call || is_root || is_product || CONSTANTS.contains(&text) {
        return true;
    }
    let lead = text.trim_start_matches(|c: char| "+-−.($€£~≈<>='".contains(c));
    if lead.starts_with(char::is_numeric) {
        let is_phrase =
            text.split_once(' ').is_some_and(|(_, rest)| rest.len() > 2 && has_word(rest));
        return !(is_phrase || is_date(text) || is_ordinal(text));
    }
    !has_word(text) && text.contains(['+', '-', '−', '/', '^', '⋅', '·', '×'])
}

/// As `2024-03-01`, `1/3/2024`, `12:30` or `2024Q1`.
fn is_date(text: &str) -> bool {
    let day = text.split([' ', 'T']).next().unwrap_or(text);
    let fields = |separator| {
        let all_digits =
            |field: &str| !field.is_empty() && field.bytes().all(|b| b.is_ascii_digit());
        if day.split(separator).all(all_digits) { day.split(separator).count() } else { 0 }
    };
    ['-', '/', '.'].into_iter().any(|separator| fields(separator) == 3)
        || fields(':') > 1
        || fields('Q') == 2
}

/// As `1st`, `2:` or `3)`.
fn is_ordinal(text: &str) -> bool {
    matches!(
        text.trim_start_matches(|c: char| c.is_ascii_digit()),
        "st" | "nd" | "rd" | "th" | ":" | ")"
    )
}
