//! LaTeX's `pmatrix`, its kin, `array` and `tabular`: cells between `&`, and rows between `\\`.

use super::print::Print;
use crate::contents::Contents;
use crate::error::{Error, Result, quote};
use crate::reader::Reader;
use crate::text::cells::{Cell, Line, Row};
use crate::text::number::Style;
use crate::text::{grid, table};
use crate::variables::Listing;

/// Commands that draw, space or size, and mean nothing.
const SILENT: [&str; 24] = [
    "left",
    "right",
    "big",
    "Big",
    "bigl",
    "bigr",
    "Bigl",
    "Bigr",
    "displaystyle",
    "textstyle",
    "hline",
    "toprule",
    "midrule",
    "bottomrule",
    "quad",
    "qquad",
    "mathrm",
    "mathbf",
    "textbf",
    "text",
    "num",
    "centering",
    "noindent",
    "nonumber",
];

/// Commands that mean nothing, and neither does their argument.
const SILENT_WITH_ARGUMENT: [&str; 8] =
    ["phantom", "hphantom", "vphantom", "hspace", "cline", "label", "begin", "end"];

/// One environment in the text.
struct Environment<'a> {
    start: usize,
    end: usize,
    is_tabular: bool,
    body_start: usize,
    body: &'a str,
}

/// The lines as one text.
struct Source {
    text: String,
    /// Where each line starts, and its number.
    starts: Vec<(usize, usize)>,
}

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    if !print.lines.iter().any(|(_, text)| text.contains("\\begin{")) {
        return Ok(None);
    }
    let source = Source::of(&print.lines);
    let mut listing = Listing::new(reader.options);
    let mut done = 0;
    while let Some(environment) = source.environment(done)? {
        let name = source.check_surroundings(done, &environment)?;
        let rows = source.rows(&environment);
        let shape = [rows.len(), rows.last().map_or(0, Vec::len)];
        listing.array(listing.path(&name), &shape, (rows, environment.is_tabular))?;
        done = environment.end;
    }
    if done == 0 {
        return Ok(None);
    }
    match listing.pick(reader)?.place {
        (rows, true) => table::read_cells(reader, rows, reader.options.labels).map(Some),
        (rows, false) => grid::convert(reader, &rows, Style::CODE).map(Some),
    }
}

impl Source {
    fn of(lines: &[Line<'_>]) -> Self {
        let mut source = Self { text: String::new(), starts: Vec::new() };
        for &(line, text) in lines {
            source.starts.push((source.text.len(), line));
            source.text.extend([text, "\n"]);
        }
        source
    }

    fn line(&self, at: usize) -> usize {
        self.starts[self.starts.partition_point(|&(start, _)| start <= at) - 1].1
    }

    /// The first matrix from this byte on.
    fn environment(&self, from: usize) -> Result<Option<Environment<'_>>> {
        for (start, _) in self.text[from..].match_indices("\\begin{") {
            let (name, mut rest) = argument(&self.text[from + start + "\\begin".len()..]);
            let kind = name.trim_end_matches('*');
            if !(kind.ends_with("matrix") || kind == "array" || kind == "tabular") {
                continue;
            }
            let has_columns = !kind.ends_with("matrix");
            if has_columns || kind != name {
                rest = without_option(rest);
            }
            if has_columns {
                rest = argument(rest).1;
            }
            let Some((body, after)) = rest.split_once(&format!("\\end{{{name}}}")) else {
                let cause = "this environment does not end; is the file cut off?";
                return Err(Error::at(self.line(from + start), 1, cause));
            };
            let [body_start, end] = [rest, after].map(|tail| self.text.len() - tail.len());
            return Ok(Some(Environment {
                start: from + start,
                end,
                is_tabular: kind == "tabular",
                body_start,
                body,
            }));
        }
        Ok(None)
    }

    /// The matrix's name. A factor before it, or a power after it, would be lost.
    fn check_surroundings(&self, from: usize, environment: &Environment<'_>) -> Result<String> {
        if environment.is_tabular {
            return Ok(String::new());
        }
        let is_fence = |c: char| c.is_whitespace() || "$()[]|".contains(c);
        let refuse = |text: &str, side: &str, at: usize| {
            Error::at(
                self.line(at),
                1,
                format!("{} {side} the matrix cannot be evaluated", quote(text)),
            )
        };
        // The formula starts where mathematics does.
        let before = &self.text[from..environment.start];
        let opens =
            ["$", "\\[", "\\(", "\\begin{"].iter().filter_map(|mark| before.rfind(mark)).max();
        let before = plain(&before[opens.unwrap_or(0)..]);
        let (name, factor) = before.rsplit_once(['=', ':']).unwrap_or(("", &before));
        let factor = factor.trim_matches(|c| is_fence(c) || "&,;".contains(c));
        if !factor.is_empty() {
            return Err(refuse(factor, "before", environment.start));
        }
        let closes = ["\\begin{", "$", "\\]", "\\)", "\\end{", "\\\\", "\\quad", "\\qquad"];
        let after = closes.iter().fold(&self.text[environment.end..], |after, mark| {
            after.split_once(mark).map_or(after, |(before, _)| before)
        });
        let after = plain(after);
        let after = after.split([',', ';']).next().unwrap_or_default();
        let power = after.trim_matches(|c| is_fence(c) || c == '.');
        let names_the_next = power.ends_with('=') && power.starts_with(char::is_alphabetic);
        if !power.is_empty() && !names_the_next {
            return Err(refuse(power, "after", environment.end - 1));
        }
        Ok(name
            .rsplit(char::is_whitespace)
            .find(|word| !word.is_empty())
            .unwrap_or_default()
            .trim_matches(|c| is_fence(c) || c == '&')
            .into())
    }

    fn rows(&self, environment: &Environment<'_>) -> Vec<Row<'static>> {
        let mut rows = Vec::new();
        let mut at = environment.body_start;
        for text in environment.body.split("\\\\") {
            let line = self.line(at + text.len() - text.trim_start().len().max(1).min(text.len()));
            at += text.len() + 2;
            let cell = |(column, text)| Cell::new(&plain(text), line, column).into_owned();
            let text = if text.starts_with('[') { without_option(text) } else { text };
            let row: Row<'static> = (1..).zip(text.split('&')).map(cell).collect();
            if row.len() > 1 || !row[0].text.is_empty() {
                rows.push(row);
            }
        }
        rows
    }
}

/// A group in braces or else one character, and what follows it.
fn argument(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let Some(inside) = text.strip_prefix('{') else {
        return text.split_at(text.chars().next().map_or(0, char::len_utf8));
    };
    let mut depth = 1;
    let close = inside.find(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth == 0
    });
    close.map_or((inside, ""), |at| (&inside[..at], &inside[at + 1..]))
}

fn without_option(text: &str) -> &str {
    let option = text.trim_start().strip_prefix('[').and_then(|rest| rest.split_once(']'));
    option.map_or(text, |(_, rest)| rest)
}

/// A formula as one would type it: `- \frac{2 i}{3}` is `- 2 i/3`.
fn plain(text: &str) -> String {
    let is_digit_next = |rest: &str| rest.trim_start().starts_with(|c: char| c.is_ascii_digit());
    let mut out = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('\\') {
        out += before;
        let name_len = after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len());
        let name;
        (name, rest) = after.split_at(name_len.max(after.chars().next().map_or(0, char::len_utf8)));
        match name {
            "frac" | "dfrac" | "tfrac" | "nicefrac" => {
                let (above, after) = argument(rest);
                let (below, after) = argument(after);
                // A sum above the bar, or digits beside the fraction, must not pass for a plain number.
                let is_sum = above.trim().trim_start_matches('-').contains(['+', '-']);
                let touches =
                    out.trim_end().ends_with(|c: char| c.is_ascii_digit()) || is_digit_next(after);
                out += &if is_sum || touches {
                    format!(" ({above})/({below}) ")
                } else {
                    format!("{above}/{below}")
                };
                rest = after;
            }
            "cdot" | "times" => {
                out.truncate(out.trim_end().len());
                out.push('*');
                rest = rest.trim_start();
            }
            "dots" | "cdots" | "ldots" | "vdots" | "ddots" => out += "...",
            "imath" => out.push('i'),
            "," | ";" | ":" | "!" | " " | "[" | "]" | "(" | ")" | "\\" => out.push(' '),
            _ if SILENT.contains(&name) => {}
            _ if SILENT_WITH_ARGUMENT.contains(&name) => rest = argument(rest).1,
            _ => out.extend(["\\", name]),
        }
    }
    out += rest;
    let out = out.replace(['{', '}', '$', '~'], "");
    let words: Vec<&str> = out.split_whitespace().collect();
    let out = words.join(" ");
    out.strip_prefix("- ").map_or(out.clone(), |size| format!("-{size}"))
}
