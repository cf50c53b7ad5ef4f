//! One number, in the spellings that people and programs use.

use invcomp_traits::{ParseNumberError, Rational, Scalar};

use super::spelling::{self, Parts, Term};
use crate::error::{Result, quote};
use crate::reader::{Decimal, Options};
use crate::value::{Numbers, Real, Value};

impl Decimal {
    /// This mark, and the other one, which may group thousands.
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }
}

pub(super) const SAY_WHICH: &str =
    "say which mark is decimal with --decimal point or --decimal comma";

/// Every integer below this is a double.
const SHORT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// How a file writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    decimal: Decimal,
    /// Whether the other mark is known to group thousands.
    grouped: bool,
    /// A power of ten that all numbers share.
    exponent: i32,
    /// Whether a lone `I` is √−1.
    has_unit: bool,
    numbers: Numbers,
    /// Whether a gap is NaN.
    takes_gaps: bool,
    /// Whether the user has said which mark is decimal.
    is_told: bool,
}

impl Style {
    pub(crate) const PLAIN: Self = Self {
        decimal: Decimal::Point,
        grouped: false,
        exponent: 0,
        has_unit: false,
        numbers: Numbers::Rounded,
        takes_gaps: false,
        is_told: false,
    };
    /// For a formula or a program's output, where there are no labels.
    pub(super) const CODE: Self = Self { has_unit: true, ..Self::PLAIN };
    const LENIENT: [Self; 2] = [
        Self { grouped: true, ..Self::PLAIN },
        Self { decimal: Decimal::Comma, grouped: true, ..Self::PLAIN },
    ];

    /// With what the options say of numbers.
    pub(crate) fn under(self, options: &Options) -> Self {
        let (takes_gaps, is_told) = (options.gaps.is_some(), options.decimal.is_some());
        Self { takes_gaps, is_told, ..self.with(options.numbers) }
    }

    fn with(self, numbers: Numbers) -> Self {
        Self { numbers, ..self }
    }

    /// For numbers that are to be multiplied by this power of ten.
    pub(super) fn scaled(self, exponent: i32) -> Self {
        Self { exponent, ..self }
    }

    /// Takes the decimal mark from a cell that can be read in only one way. Where every marked cell
    /// is like 1,234, a comma is in doubt, and so is a point unless `point_is_usual`.
    ///
    /// Fails with the cell that is in doubt, and the cause.
    pub(super) fn detect<C: AsRef<str>>(
        cells: impl Iterator<Item = C> + Clone,
        given: Option<Decimal>,
        point_is_usual: bool,
    ) -> Result<Self, (C, String)> {
        if let Some(decimal) = given {
            return Ok(Self { decimal, grouped: true, ..Self::PLAIN });
        }
        let marked = || cells.clone().filter(|cell| cell.as_ref().contains(['.', ',']));
        let readings = |cell: &C| Self::LENIENT.map(|style| style.parse(cell.as_ref()).is_ok());
        let mut all = marked().map(|cell| readings(&cell));
        if let Some([point, _]) = all.find(|[point, comma]| point != comma) {
            let style = Self::LENIENT[usize::from(!point)];
            let groups = |cell: C| {
                cell.as_ref().contains(style.decimal.marks().1)
                    && readings(&cell) == [point, !point]
            };
            return Ok(Self { grouped: marked().any(groups), ..style });
        }
        let in_doubt = |cell: &C| {
            readings(cell) == [true; 2] && (cell.as_ref().contains(',') || !point_is_usual)
        };
        let Some(cell) = marked().find(in_doubt) else { return Ok(Self::PLAIN) };
        let cause = ambiguous(cell.as_ref());
        Err((cell, cause))
    }

    /// A real or complex number, or why the text is none.
    pub(super) fn parse(self, text: &str) -> Result<Value, String> {
        let text = if self.takes_gaps && is_gap(text) { "NaN" } else { text };
        self.read(text).map_err(|fault| match fault {
            Fault::Range => format!("{} is out of the range of double precision", quote(text)),
            Fault::Exact(error) => format!("{} cannot be read exactly: {error}", quote(text)),
            Fault::Syntax if is_gap(text) => gap(text),
            Fault::Syntax if is_ellipsis(text) => {
                "\"...\" stands for entries that were left out in printing; save the array instead"
                    .into()
            }
            Fault::Syntax if !self.is_told && Self { grouped: true, ..self }.read(text).is_ok() => {
                ambiguous(text)
            }
            Fault::Syntax if is_number(text) => {
                format!("{} has a different decimal mark from the rest", quote(text))
            }
            Fault::Syntax => format!("{} is not a number", quote(text)),
        })
    }

    pub(super) fn real(self, text: &str) -> Result<Real, String> {
        match self.parse(text)? {
            Value { re, im: None } => Ok(re),
            _ => Err(format!("{} is not real", quote(text))),
        }
    }

    /// As [`Self::parse`], but with no message to word.
    #[inline]
    pub(super) fn read(self, text: &str) -> Result<Value, Fault> {
        self.ordinary(text).map_or_else(|| self.spelled(text), |x| Ok(Real::Float(x).into()))
    }

    /// Nearly every number of a large file: one that Rust reads, and that needs no further thought.
    #[inline]
    fn ordinary(self, text: &str) -> Option<f64> {
        if self.decimal == Decimal::Comma || self.exponent != 0 || self.numbers == Numbers::Exact {
            return None;
        }
        let is_zero = || text.bytes().all(|byte| b"0.+-eE".contains(&byte));
        text.parse().ok().filter(|x: &f64| x.abs() < SHORT && (*x != 0.0 || is_zero()))
    }

    fn spelled(self, text: &str) -> Result<Value, Fault> {
        let text = spelling::normalised(text);
        let complex =
            spelling::complex(&text).filter(|_| self.has_unit || !spelling::is_unit(&text));
        let Some(Parts { re, im }) = complex else { return self.fraction(&text).map(Value::from) };
        let term = |Term { negative, size }| {
            let size = self.fraction(&size)?;
            Ok(if negative { -size } else { size })
        };
        Ok(Value { re: re.map_or(Ok(Real::Float(0.0)), term)?, im: Some(term(im)?) })
    }

    fn fraction(self, text: &str) -> Result<Real, Fault> {
        let Some((above, below)) = text.split_once('/') else { return self.decimal(text) };
        let is_whole = |text: &str| {
            text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-' || byte == b'+')
        };
        let (above, below) = (above.trim(), below.strip_prefix('/').unwrap_or(below).trim());
        if !is_whole(above) || !is_whole(below) {
            return Err(Fault::Syntax);
        }
        let above = self.with(Numbers::Exact).decimal(above)?;
        let below = Self::PLAIN.with(Numbers::Exact).decimal(below)?;
        if let (Numbers::Rounded, Real::Float(above), Real::Float(below)) =
            (self.numbers, &above, &below)
        {
            return Some(above / below)
                .filter(|x| x.is_finite())
                .map(Real::Float)
                .ok_or(Fault::Range);
        }
        let (above, below) =
            above.into_rational().zip(below.into_rational()).ok_or(Fault::Syntax)?;
        if below == Rational::default() {
            return Err(Fault::Exact(ParseNumberError::ZeroDenominator));
        }
        let quotient = above / below;
        match self.numbers {
            Numbers::Rounded if quotient == Rational::default() => Ok(Real::Float(0.0)),
            Numbers::Rounded => in_range(quotient.to_f64()).map(Real::Float),
            _ => Ok(Real::Exact(Box::new(quotient))),
        }
    }

    fn decimal(self, text: &str) -> Result<Real, Fault> {
        let (mark, other) = self.decimal.marks();
        let at = text.find(['e', 'E', 'd', 'D']);
        let (digits, exponent) = at.map_or((text, "0"), |at| (&text[..at], &text[at + 1..]));
        if digits.contains(other) {
            let (whole, rest) = digits.split_once(mark).unwrap_or((digits, ""));
            let mut groups = whole.trim_start_matches(['+', '-']).split(other);
            let first = groups
                .next()
                .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
            if !(self.grouped
                && first
                && groups.all(|group| group.len() == 3)
                && !rest.contains(other)
                && at.is_none())
            {
                return Err(Fault::Syntax);
            }
        }
        let is_word = !digits.contains(|c: char| c.is_ascii_digit());
        if is_word || (self.exponent == 0 && !text.contains([',', other, 'd', 'D'])) {
            return self.plain(text);
        }
        // Spelled out again, so that it is rounded only once.
        let digits = digits.replace(other, "").replace(mark, ".");
        if at.is_none() && self.exponent == 0 {
            return self.plain(&digits);
        }
        let exponent = exponent.parse::<i32>().map_err(|_| Fault::Syntax)?;
        self.plain(&format!("{digits}e{}", exponent.saturating_add(self.exponent)))
    }

    /// A real number as Rust spells it.
    fn plain(self, text: &str) -> Result<Real, Fault> {
        let x: f64 = text.parse().map_err(|_| Fault::Syntax)?;
        let significand = text.split(['e', 'E']).next().unwrap_or(text);
        if !significand.contains(|c: char| ('1'..='9').contains(&c)) {
            return Ok(Real::Float(x));
        }
        let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
        let is_integer = significand == text && fraction.bytes().all(|digit| digit == b'0');
        let is_double = is_integer
            && (x.abs() < SHORT
                || format!("{:.0}", x.abs()) == whole.trim_start_matches(['+', '-', '0']));
        match self.numbers {
            _ if is_double => Ok(Real::Float(x)),
            Numbers::Rounded if is_integer => in_range(x).map(Real::Rounded),
            Numbers::Rounded | Numbers::ExactButDecimals if !is_integer => {
                in_range(x).map(Real::Float)
            }
            _ => text.parse().map(|x| Real::Exact(Box::new(x))).map_err(Fault::Exact),
        }
    }
}

/// The double nearest to a number that is not zero, unless that is out of range.
fn in_range(x: f64) -> Result<f64, Fault> {
    if x == 0.0 || x.is_infinite() { Err(Fault::Range) } else { Ok(x) }
}

#[derive(PartialEq)]
pub(super) enum Fault {
    Syntax,
    Range,
    Exact(ParseNumberError),
}

fn ambiguous(text: &str) -> String {
    format!("{} may have a decimal mark or group thousands; {SAY_WHICH}", quote(text))
}

fn is_ellipsis(text: &str) -> bool {
    matches!(text, "..." | ".." | "…" | "⋮" | "⋯" | "⋱")
}

/// Whether the text is a number in some style.
pub(super) fn is_number(text: &str) -> bool {
    Style::LENIENT.iter().any(|style| style.read(text).err() != Some(Fault::Syntax))
}

/// Whether the text is a number, or stands for one.
pub(crate) fn is_value(text: &str) -> bool {
    is_number(text) || is_placeholder(text)
}

/// Whether the text holds the place of a number, and so must not pass for a label or a comment.
pub(super) fn is_placeholder(text: &str) -> bool {
    let is_truth = ["true", "false"].iter().any(|truth| text.eq_ignore_ascii_case(truth));
    is_ellipsis(text) || is_error(text) || is_truth || (is_gap(text) && !text.is_empty())
}

/// Whether the text says that its number is missing.
pub(crate) fn is_gap(text: &str) -> bool {
    const MARKS: [&str; 9] = ["", "na", "n/a", "<na>", "null", "none", "missing", "?", "\\N"];
    // NumPy prints a masked entry as two dashes, and SAS and Stata print a dot.
    const STROKES: [&str; 5] = ["-", "--", "–", "—", "."];
    // A spreadsheet's "not available", in English, German, Dutch, and Spanish or Italian.
    const ERRORS: [&str; 4] = ["#n/a", "#nv", "#n/b", "#n/d"];
    // NaN, as Microsoft's C library prints it.
    const NANS: [&str; 4] = ["nan(ind)", "nan(snan)", "1.#ind", "1.#qnan"];
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    MARKS.iter().chain(&STROKES).chain(&ERRORS).any(|mark| text.eq_ignore_ascii_case(mark))
        || NANS.iter().any(|nan| unsigned.trim_end_matches('0').eq_ignore_ascii_case(nan))
}

/// The advice in a message about a gap, where gaps are not taken.
pub const TAKES_GAPS: &str = "`invcomp nearest --missing` takes gaps";

/// Why a gap is refused.
pub(super) fn gap(text: &str) -> String {
    match text {
        "" => format!("the cell is empty; {TAKES_GAPS}"),
        _ => format!("{} is not a number; {TAKES_GAPS}", quote(text)),
    }
}

/// Whether the text is what a spreadsheet shows for a formula that failed, in any language: `#REF!`,
/// `#NAME?`, `#N/A`, or LibreOffice's `Err:502`.
pub(crate) fn is_error(text: &str) -> bool {
    if let Some(code) = text.strip_prefix("Err:") {
        return code.parse::<u16>().is_ok();
    }
    let Some(name) = text.strip_prefix('#') else { return false };
    let is_shouted = name.contains(char::is_uppercase)
        && !name.contains(|c: char| c.is_lowercase() || c.is_whitespace());
    let is_not_available = name.chars().count() == 3 && name.chars().nth(1) == Some('/');
    name.eq_ignore_ascii_case("n/a")
        || is_shouted
            && (name.ends_with(['!', '?'])
                || is_not_available
                || ["NV", "GETTING_DATA"].contains(&name))
}

pub(crate) fn error_cell(text: &str) -> String {
    let cause = format!("{} is not a number, but a spreadsheet's error", quote(text));
    if is_gap(text) { format!("{cause}; {TAKES_GAPS}") } else { cause }
}

/// The shortest text that reads back as exactly this number, such as `0.1`, `1e-20` or `1+2j`.
pub fn format_number<T: Scalar>(x: T) -> String {
    let real = |x: f64| {
        if x == 0.0 || (1e-5..1e16).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
    };
    match x.widen() {
        z if T::IS_COMPLEX => format!(
            "{}{}{}j",
            real(z.re),
            if z.im.is_sign_negative() { '-' } else { '+' },
            real(z.im.abs())
        ),
        z => real(z.re),
    }
}
