//! Matrix Market: a banner, the size, and one entry to a line.

use std::io::Write;

use invcomp_traits::{MatRef, Scalar};

use crate::array::{Columns, Precision};
use crate::contents::{Builder, Contents};
use crate::error::{Error, Result, ensure, quote};
use crate::reader::Reader;
use crate::text::{Fields, Style, format_number, lines, up_to_last_comment};
use crate::value::{Real, Value};

/// The line of the banner, whatever stands above it.
pub(crate) fn first_line(text: &str) -> Option<usize> {
    let is_banner = |(line, content): &(usize, &str)| {
        // Some writers leave out one of the two percent signs, or add a blank.
        let Some(rest) = content.trim_start().strip_prefix('%') else { return false };
        let mut words = rest.trim_start_matches('%').split_whitespace();
        let mut next_is = |word: &str| words.next().is_some_and(|x| x.eq_ignore_ascii_case(word));
        // Further down, a comment may merely mention the format.
        next_is("MatrixMarket") && (*line == 1 || next_is("matrix") || next_is("vector"))
    };
    lines(up_to_last_comment(text)?).find(is_banner).map(|(line, _)| line)
}

pub(crate) fn read(reader: &mut Reader<'_>, text: &str, first: usize) -> Result<Contents> {
    let mut lines = lines(text).skip(first - 1).filter(|(_, line)| !line.trim().is_empty());
    let banner = lines.next().map(|(_, line)| line.to_ascii_lowercase()).unwrap_or_default();
    let words: Vec<&str> = banner.trim_start().trim_start_matches('%').split_whitespace().collect();
    let choice = |at: usize, known: &[&str]| match words.get(at) {
        Some(word) if known.contains(word) => Ok(*word),
        word => Err(Error::at(
            first,
            at + 1,
            format!("{} is not one of: {}", quote(word.unwrap_or(&"")), known.join(", ")),
        )),
    };
    choice(1, &["matrix"])?;
    let dense = choice(2, &["array", "coordinate"])? == "array";
    let field = choice(
        3,
        &["real", "double", "integer", "unsigned-integer", "complex", "pattern"]
            [..if dense { 5 } else { 6 }],
    )?;
    let symmetry = choice(4, &["general", "symmetric", "skew-symmetric", "hermitian"])?;

    let mut lines = lines.filter(|(_, line)| !line.trim_start().starts_with('%')).map(Fields::new);
    let mut size = lines
        .next()
        .ok_or_else(|| Error::at(first + 1, 1, "the size is missing; is the file cut off?"))?;
    let [nrows, ncols] = [size.count()?, size.count()?];
    // The rows of column j that a dense file lists.
    let top = |j: usize| {
        if symmetry == "general" { 0 } else { j + usize::from(symmetry == "skew-symmetric") }
    };
    let claimed = match symmetry {
        _ if !dense => size.count()? as u128,
        "general" => nrows as u128 * ncols as u128,
        _ => nrows.saturating_sub(top(0)) as u128 * (nrows.saturating_sub(top(0)) as u128 + 1) / 2,
    };
    size.end()?;
    ensure(symmetry == "general" || nrows == ncols, "a symmetric kind of matrix must be square")?;
    let held = lines.clone().count();
    if claimed != held as u128 {
        let hint = if claimed > held as u128 { "; is it cut off?" } else { "" };
        return Err(Error::at(
            size.line,
            1,
            format!("the header claims {claimed} entries, but the file holds {held}{hint}"),
        ));
    }

    let precision = Precision { single: false, complex: field == "complex" };
    let mut builder = Builder::new(reader.options, [nrows, ncols], precision)?;
    let style = Style::PLAIN.under(reader.options);
    let mut places = (0..ncols).flat_map(|j| (top(j)..nrows).map(move |i| (i, j)));
    let mut lower = None;
    for mut fields in lines {
        let (i, j) = if dense {
            places.next().unwrap_or_default()
        } else {
            (fields.index(nrows)?, fields.index(ncols)?)
        };
        let re = if field == "pattern" { Real::Float(1.0) } else { fields.real(style)? };
        let z = Value { re, im: precision.complex.then(|| fields.real(style)).transpose()? };
        fields.end()?;
        let mirrored = match symmetry {
            "symmetric" => z.clone(),
            "skew-symmetric" => z.clone().negated(),
            _ => z.clone().conjugated(),
        };
        let fits = match symmetry {
            "general" => true,
            _ if i == j => mirrored.parts().eq(z.parts()) || z.to_complex().is_nan(),
            _ => *lower.get_or_insert(i > j) == (i > j),
        };
        if !fits {
            return Err(Error::at(
                fields.line,
                1,
                format!("this entry does not belong in one triangle of a {symmetry} matrix"),
            ));
        }
        if symmetry != "general" && i != j {
            builder.add(j, i, mirrored)?;
        }
        builder.add(i, j, z)?;
    }
    Ok(builder.finish(reader))
}

fn write_banner<T: Scalar>(out: &mut dyn Write, layout: &str) -> std::io::Result<()> {
    let field = if T::IS_COMPLEX { "complex" } else { "real" };
    writeln!(out, "%%MatrixMarket matrix {layout} {field} general")
}

fn write_value<T: Scalar>(out: &mut dyn Write, x: T) -> std::io::Result<()> {
    match x.widen() {
        z if T::IS_COMPLEX => writeln!(out, "{} {}", format_number(z.re), format_number(z.im)),
        z => writeln!(out, "{}", format_number(z.re)),
    }
}

pub(crate) fn write<T: Scalar>(out: &mut dyn Write, a: MatRef<'_, T>) -> std::io::Result<()> {
    write_banner::<T>(out, "array")?;
    writeln!(out, "{} {}", a.nrows(), a.ncols())?;
    a.entries().try_for_each(|x| write_value(out, x))
}

pub(crate) fn write_sparse<T: Scalar>(
    out: &mut dyn Write,
    a: Columns<'_, T>,
) -> std::io::Result<()> {
    write_banner::<T>(out, "coordinate")?;
    let size = a.starts.len() - 1;
    writeln!(out, "{size} {size} {}", a.values.len())?;
    for (column, range) in (1..).zip(a.starts.windows(2)) {
        for at in range[0]..range[1] {
            write!(out, "{} {column} ", a.rows[at] + 1)?;
            write_value(out, a.values[at])?;
        }
    }
    Ok(())
}
