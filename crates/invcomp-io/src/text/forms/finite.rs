//! The marks by which a print says that its entries are residues, though they look like integers.

use crate::error::{Error, Result, quote};
use crate::text::cells::Line;

/// Wherever these stand, in any case.
const PHRASES: [&str; 13] = [
    "finite field",
    "finitefield",
    "galois field",
    "galoisfield",
    "primefield",
    "integers mod",
    "integermodring",
    "fqfield",
    "fpfield",
    "zzmod",
    "nmod_mat",
    "mathbb{f}",
    "𝔽",
];

/// Where these start a word, as in `GF(7)`, `ZZ/p`, `Mod{7}` or MATLAB's `gf(A, 3)`.
const NAMES: [&str; 9] = ["GF(", "gf(", "GF{", "(GF ", "ZZ/", "Zmod(", "Integers(", "Mod{", "Mod("];

fn is_marked(text: &str) -> bool {
    let starts_a_word = |name: &&str| {
        text.match_indices(name).any(|(at, _)| {
            let is_of_all_integers = text[at + name.len()..].starts_with(')');
            let is_within_a_word =
                text[..at].ends_with(char::is_alphanumeric) && !name.starts_with('(');
            !is_within_a_word && !is_of_all_integers
        })
    };
    let lower = text.to_lowercase();
    PHRASES.iter().any(|phrase| lower.contains(phrase)) || NAMES.iter().any(starts_a_word)
}

pub(super) fn refuse<'a>(mut lines: impl Iterator<Item = Line<'a>>) -> Result<()> {
    let has_words = |text: &str| text.contains(|c: char| c.is_alphabetic() && c != 'e');
    let Some((line, text)) = lines.find(|(_, text)| has_words(text) && is_marked(text)) else {
        return Ok(());
    };
    let cause = format!(
        "{} says that the entries are of a finite field or ring, and they would be read as integers. \
         Python computes in such a ring with exact=True; to read integers, remove this line",
        quote(text.trim())
    );
    Err(Error::at(line, 1, cause))
}
