//! From bytes to numbered lines.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, ensure};
use crate::reader::Options;

/// UTF-8, UTF-16 or UTF-32 where the bytes show it, and otherwise Windows-1252. Numbers are the
/// same in every legacy code page, so taking the wrong one can only garble a title.
pub(crate) fn decode<'a>(options: &Options, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
    // In UTF-8 a byte may become three.
    let may_copy = || options.reserve(3 * bytes.len() as u64);
    let unmarked = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let utf8 = str::from_utf8(unmarked).ok();
    if utf8.is_none() || memchr::memchr(0, &bytes[..bytes.len().min(2048)]).is_some() {
        may_copy()?;
    }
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
        _ => {
            utf8.map_or_else(|| WINDOWS_1252.decode_without_bom_handling(unmarked).0, Cow::Borrowed)
        }
    };
    let is_binary = memchr::memchr(0, text.as_bytes()).is_some();
    ensure(!is_binary, "the file is neither text nor a .npy, .npz, .mat or .xlsx file")?;
    // Further byte-order marks, zero-width spaces and DOS's end-of-file mark cannot be seen.
    let invisible = ['\u{feff}', '\u{200b}', '\u{1a}'];
    let line_ends = ['\u{85}', '\u{2028}', '\u{2029}'];
    let is_plain = text.is_ascii() && memchr::memchr(0x1a, text.as_bytes()).is_none();
    if is_plain || !(text.contains(invisible) || text.contains(line_ends)) {
        return Ok(text);
    }
    may_copy()?;
    Ok(text.replace(invisible, "").replace(line_ends, "\n").into())
}

/// The lines with their numbers from 1, whatever ends them.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut rest = Some(text);
    let lines = std::iter::from_fn(move || {
        let text = rest?;
        let end = line_end(text);
        rest = end.clone().map(|end| &text[end.end..]);
        Some(&text[..end.map_or(text.len(), |end| end.start)])
    });
    (1..).zip(lines)
}

/// The text as far as the last line that has a `#` or a `%`, if there is one. The rest of a long table is not split into lines.
pub(crate) fn up_to_last_comment(text: &str) -> Option<&str> {
    let mark = memchr::memrchr2(b'#', b'%', text.as_bytes())?;
    Some(&text[..line_end(&text[mark..]).map_or(text.len(), |end| mark + end.start)])
}

/// The bytes that end the first line.
fn line_end(text: &str) -> Option<Range<usize>> {
    let bytes = text.as_bytes();
    let at = memchr::memchr2(b'\n', b'\r', bytes)?;
    // Some writers double the return before a line feed.
    let returns = bytes[at..].iter().take(2).take_while(|&&byte| byte == b'\r').count();
    Some(at..at + if bytes.get(at + returns) == Some(&b'\n') { returns + 1 } else { 1 })
}
