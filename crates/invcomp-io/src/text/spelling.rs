//! What programs write round the digits of a number: a type, a precision, an imaginary unit.

use std::borrow::Cow;

/// The longer ones first.
const UNITS: [&str; 6] = ["im", "ii", "i", "j", "I", "J"];

/// What stands between a significand and its power of ten, in Mathematica and elsewhere.
const POWERS_OF_TEN: [&str; 3] = ["*^", "*10^", " 10^"];

/// The number with none of the spellings that only one program uses.
pub(super) fn normalised(text: &str) -> Cow<'_, str> {
    let mut text: Cow<'_, str> = if text.is_ascii() { text.into() } else { to_ascii(text).into() };
    if let Some(inner) = without_type(&text) {
        text = inner.into();
    }
    if text.contains('`') {
        text = without_precision(&text).into();
    }
    if text.contains('^') {
        text = POWERS_OF_TEN.iter().fold(text.into(), |x: String, ten| x.replace(ten, "e")).into();
    }
    // Julia's 1.5f-3.
    if text.contains('.') && text.contains('f') && !text.contains("inf") {
        text = text.replace('f', "e").into();
    }
    text
}

/// With plain signs and digits, and without the no-break spaces that group thousands.
fn to_ascii(text: &str) -> String {
    let groups = || text.split(['\u{a0}', '\u{202f}']);
    let grouped =
        groups().skip(1).all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3);
    let plain = |c: char| match c {
        '−' | '–' | '‐' | '‑' => '-',
        '⋅' | '×' => '*',
        'ⅈ' => 'I',
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    };
    if grouped {
        groups().flat_map(str::chars).map(plain).collect()
    } else {
        text.chars().map(plain).collect()
    }
}

/// The number in `np.float64(1.5)`, `mpf('1.5')` or `Fraction(3, 2)`.
fn without_type(text: &str) -> Option<String> {
    let (name, arguments) = text.strip_suffix(')')?.split_once('(')?;
    let numpy = name.strip_prefix("np.").or(name.strip_prefix("numpy."));
    let inner = arguments.trim().trim_matches('\'');
    match (numpy.map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit())), name) {
        (Some("float" | "complex" | "longdouble" | "clongdouble"), _)
        | (_, "Decimal" | "mpf" | "HFloat") => Some(inner.into()),
        (Some("int" | "uint" | "longlong" | "ulonglong"), _) | (_, "Integer") => {
            inner.trim_start_matches('-').bytes().all(|b| b.is_ascii_digit()).then(|| inner.into())
        }
        (_, "Fraction" | "Rational") => Some(inner.replacen(',', "/", 1)),
        _ => None,
    }
}

/// Mathematica's 1.5`20. is 1.5, known to twenty digits.
fn without_precision(text: &str) -> String {
    let mut pieces = text.split('`');
    let first = pieces.next().unwrap_or_default();
    if !first.ends_with(|c: char| c.is_ascii_digit() || c == '.') {
        return text.into();
    }
    let rest =
        pieces.map(|piece| piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.'));
    std::iter::once(first).chain(rest).collect()
}

/// A complex number, as the texts of two real ones.
pub(super) struct Parts<'a> {
    pub(super) re: Option<Term<'a>>,
    pub(super) im: Term<'a>,
}

pub(super) struct Term<'a> {
    pub(super) negative: bool,
    pub(super) size: Cow<'a, str>,
}

/// Whether the text is only a name of √−1. Outside a program's output, that may be a label.
pub(super) fn is_unit(text: &str) -> bool {
    UNITS.contains(&text)
}

/// `None` unless the text is an imaginary term, with at most one other before or after it.
pub(super) fn complex(text: &str) -> Option<Parts<'_>> {
    // Only a complex number may stand in parentheses: to an accountant, (5) is −5.
    let text = without_parentheses(text).trim();
    let Some(at) = second_term(text) else {
        return Some(Parts { re: None, im: imaginary(text)? });
    };
    let (first, second) = text.split_at(at);
    match imaginary(second) {
        Some(im) => Some(Parts { re: Some(signed(first)), im }),
        None => Some(Parts { re: Some(signed(second)), im: imaginary(first)? }),
    }
}

fn without_parentheses(text: &str) -> &str {
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    inner.filter(|inner| !inner.contains(['(', ')'])).unwrap_or(text)
}

/// The place of the first sign that starts neither the text, nor an exponent, nor a factor.
fn second_term(text: &str) -> Option<usize> {
    let mut signs = text.match_indices(['+', '-']).map(|(at, _)| at);
    signs.find(|&at| at > 0 && !text[..at].ends_with(['e', 'E', 'd', 'D', '(']))
}

fn signed(text: &str) -> Term<'_> {
    // Older NumPy writes 1+-2j.
    let text = text.strip_prefix('+').unwrap_or(text).trim();
    let size = text.strip_prefix('-');
    Term { negative: size.is_some(), size: size.unwrap_or(text).trim().into() }
}

/// The factor of the unit in `2j`, `2 I`, `1//3*im`, `(2/3)*I`, `2*I/3` or `(2 I)/3`.
fn imaginary(text: &str) -> Option<Term<'_>> {
    let Term { negative, size: Cow::Borrowed(term) } = signed(text) else { return None };
    let term = without_parentheses(term);
    let (product, divisor) = match term.rsplit_once('/') {
        Some((above, below)) if !UNITS.iter().any(|unit| below.ends_with(unit)) => {
            (without_parentheses(above.trim()), Some(below))
        }
        _ => (term, None),
    };
    let factor = UNITS.iter().find_map(|unit| product.strip_suffix(unit))?.trim_end();
    let factor = match factor {
        "" => "1",
        _ => without_parentheses(factor.strip_suffix('*').unwrap_or(factor).trim_end()),
    };
    let size = divisor.map_or(factor.into(), |divisor| format!("{factor}/{divisor}").into());
    Some(Term { negative, size })
}
