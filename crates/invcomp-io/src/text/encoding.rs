//! From bytes to numbered lines.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, ensure};

/// UTF-8, UTF-16 or UTF-32 where the bytes show it, and otherwise Windows-1252. Numbers are the
/// same in every legacy code page, so taking the wrong one can only garble a title.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let cut = || Error::format("the text ends or breaks within a character; is the file cut off?");
    let wide = |encoding: &'static Encoding, bytes| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(cut)
    };
    let zeros = |parity: usize| {
        bytes.iter().skip(parity).step_by(2).take(1024).filter(|&&byte| byte == 0).count()
    };
    let mostly_zeros = |parity: usize| {
        2 * zeros(parity) > (bytes.len() / 2).min(1024) && zeros(1 - parity) < zeros(parity) / 4 + 1
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] | [0, 0, 0xfe, 0xff, rest @ ..] => {
            let character = |unit: &[u8]| {
                char::from_u32(crate::binary::unsigned(unit, bytes[0] == 0) as u32)
                    .filter(|_| unit.len() == 4)
            };
            rest.chunks(4).map(character).collect::<Option<String>>().ok_or_else(cut)?.into()
        }
        [0xff, 0xfe, rest @ ..] => wide(UTF_16LE, rest)?,
        [0xfe, 0xff, rest @ ..] => wide(UTF_16BE, rest)?,
        _ if mostly_zeros(1) => wide(UTF_16LE, bytes)?,
        _ if mostly_zeros(0) => wide(UTF_16BE, bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(rest).0, Cow::Borrowed),
    };
    ensure(!text.contains('\0'), "the file is neither text nor a .npy, .npz or .mat file")?;
    // Further byte-order marks, zero-width spaces and DOS's end-of-file mark cannot be seen.
    let invisible = ['\u{feff}', '\u{200b}', '\u{1a}'];
    Ok(if text.contains(invisible) { text.replace(invisible, "").into() } else { text })
}

/// The lines with their numbers from 1, whatever ends them.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = text.split('\n').flat_map(|line| {
        line.trim_end_matches('\r').split(['\r', '\u{85}', '\u{2028}', '\u{2029}'])
    });
    (1..).zip(lines)
}
