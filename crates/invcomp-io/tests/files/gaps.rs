//! Tables in which entries are missing, and the padding that looks like them.

use std::io::{Cursor, Write};

use invcomp_io::{Labels, Options, parse};
use rstest::rstest;
use zip::write::SimpleFileOptions;

use crate::{OPTIONS, entries};

const GAPS: Options = Options { gaps: Some(2), ..OPTIONS };

type Grid = Vec<Vec<String>>;

/// The entries, with nothing for a gap, and the notes.
fn read(bytes: impl AsRef<[u8]>, options: &Options) -> Result<(Grid, String), String> {
    let loaded = parse(bytes.as_ref(), options).map_err(|error| error.to_string())?;
    let m = entries(&loaded);
    let cell = |i, j| if m[(i, j)].is_nan() { String::new() } else { m[(i, j)].re.to_string() };
    let row = |i| (0..m.ncols()).map(|j| cell(i, j)).collect();
    Ok(((0..m.nrows()).map(row).collect(), loaded.notes.join("\n")))
}

fn grid(text: &str) -> Grid {
    text.split('\n').map(|line| line.split(',').map(String::from).collect()).collect()
}

fn text(grid: &Grid, delimiter: &str, end: &str) -> String {
    grid.iter().map(|row| row.join(delimiter) + end).collect()
}

/// An .xlsx file with these cells.
fn sheet(grid: &Grid) -> Vec<u8> {
    let mut cells = String::new();
    for (line, row) in (1..).zip(grid) {
        cells += &format!("<row r='{line}'>");
        for (column, cell) in ('A'..).zip(row).filter(|(_, cell)| !cell.is_empty()) {
            cells += &match cell.parse::<f64>() {
                Ok(x) => format!("<c r='{column}{line}'><v>{x}</v></c>"),
                _ => format!("<c r='{column}{line}' t='inlineStr'><is><t>{cell}</t></is></c>"),
            };
        }
        cells += "</row>";
    }
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='a' Type='{kinds}/{kind}' Target='{target}'/></Relationships>"
        )
    };
    let book = format!(
        "<workbook xmlns:r='{kinds}'><sheets><sheet name='M' sheetId='1' r:id='a'/></sheets></workbook>"
    );
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", book),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/M.xml")),
        ("xl/worksheets/M.xml", format!("<worksheet><sheetData>{cells}</sheetData></worksheet>")),
    ] {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Numbers with a few gaps among them, and more wherever `is_gap` says.
fn numbers([height, width]: [usize; 2], is_gap: impl Fn(usize, usize) -> bool) -> Grid {
    let cell = |i: usize, j: usize| match is_gap(i, j) || (i + 2 * j) % 7 == 4 {
        true => String::new(),
        false => ((5 * i + 3 * j * j + 2) as i32 % 17 - 8).to_string(),
    };
    (0..height).map(|i| (0..width).map(|j| cell(i, j)).collect()).collect()
}

/// Lays out the grid with labels, a title and a margin, and pads it to a rectangle.
fn dressed(m: &Grid, labels: &str, has_title: bool, [left, right]: [usize; 2]) -> Grid {
    let name = |at: usize| if labels == "index" { at.to_string() } else { format!("p{at}") };
    let mut rows = m.clone();
    if labels != "none" && labels != "rows" {
        rows.insert(0, (0..m[0].len()).map(name).collect());
    }
    if labels != "none" && labels != "header" {
        let first = rows.len() - m.len();
        for (at, row) in rows.iter_mut().enumerate() {
            row.insert(0, at.checked_sub(first).map_or(String::new(), name));
        }
    }
    let width = left + rows[0].len() + right;
    rows.iter_mut().for_each(|row| drop(row.splice(..0, vec![String::new(); left])));
    if has_title {
        rows.splice(..0, [vec!["Second minors".into()], Vec::new()]);
    }
    rows.iter_mut().for_each(|row| row.resize(width, String::new()));
    rows
}

#[rstest]
fn the_one_reading_that_fits_is_taken(
    #[values([10, 10], [15, 1], [1, 15])] shape: [usize; 2],
    #[values("none", "header", "rows", "both", "index")] labels: &str,
) {
    let edges: [&dyn Fn(usize, usize) -> bool; 3] =
        [&|i, j| i + j == 0, &|i, _| i == 0 && shape[0] > 1, &|_, j| j == 0 && shape[1] > 1];
    for m in edges.map(|is_gap| numbers(shape, is_gap)) {
        for (has_title, margins) in [(true, [0, 0]), (false, [1, 0]), (true, [1, 0])] {
            let table = dressed(&m, labels, has_title, margins);
            let texts = [(",", "\n"), (";", "\r\n"), ("\t", "\n")]
                .map(|(delimiter, end)| text(&table, delimiter, end).into_bytes());
            for file in texts.into_iter().chain([sheet(&table)]) {
                let found = read(&file, &GAPS);
                assert!(
                    found.as_ref().is_ok_and(|(found, notes)| *found == m && !notes.is_empty()),
                    "{:?}\n{}{found:?}",
                    String::from_utf8_lossy(&file[..20]),
                    text(&table, ",", "\n")
                );
            }
        }
    }
}

#[rstest]
fn padding_on_every_side_is_skipped(
    #[values("none", "header", "rows", "both", "index")] labels: &str,
    #[values(",", ";", "\t", "|")] delimiter: &str,
) {
    let m = numbers([10, 6], |i, j| i + j == 0 || i + j == 14);
    let mut table = dressed(&m, labels, true, [1, 1]);
    let mut footer = vec![String::new(); table[0].len()];
    table.insert(7, footer.clone());
    table.push(footer.clone());
    footer[0] = "Typed from page three".into();
    table.push(footer);
    assert_eq!(read(text(&table, delimiter, "\n"), &GAPS).unwrap().0, m);
    assert_eq!(read(sheet(&table), &GAPS).unwrap().0, m);
}

#[rstest]
#[case("z\n\n4\n5\n", "\n4\n5", "3 rows, with line 2 as gaps, to fit k = 2")]
#[case("4\n5\n\n", "4\n5\n", "line 3 as gaps")]
#[case("z\n\n4\n5\n6\n\n", "4\n5\n6", "without lines 2, 6")]
#[case("4\n5\n6\n\n\n\n", "4\n5\n6", "also fits 6 rows, with lines 4, 5, 6 as gaps")]
#[case("4,\n,\n6,\n", "4\n\n6", "1 column, without column 2")]
#[case("Order 2,\na,b,4,\na,c,,\nb,c,6,\n", "4\n\n6", "column 4")]
#[case("4,5,\n", "4,5,", "column 3 as gaps")]
#[case("1,2,3,\n4,5,\n7,8,9,\n", "1,2,3\n4,5,\n7,8,9", "line 3 has more cells than line 2")]
#[case("x,a,b,c\nup,,,\nmid,1,2,3\nlow,4,5,6\n", ",,\n1,2,3\n4,5,6", "line 2 as gaps")]
#[case(",12,13,23\n12,,5,6\n13,7,8,9\n23,4,2,\n", ",5,6\n7,8,9\n4,2,", "column 1 as row labels")]
#[case(",1,2\n1,5,6\n2,7,8\n", ",1,2\n1,5,6\n2,7,8", "")]
#[case("a|b|c\n--|--|--\n1|2|3\n--|--|--\n4|5|#NV\n", "1,2,3\n,,\n4,5,", "line 1")]
fn a_note_tells_the_reading(#[case] text: &str, #[case] expected: &str, #[case] note: &str) {
    let (found, notes) = read(text, &GAPS).unwrap();
    assert_eq!(found, grid(expected));
    assert!(notes.contains(note), "{notes}");
}

#[rstest]
fn a_title_changes_no_reading(
    #[values("", "Minors\n", "Minors@@\n", "Run 3\n", "Run 3@@\n", "Run 3\nDay 4\n")] title: &str,
    #[values(",", ";", "\t", "|")] delimiter: &str,
) {
    for m in [
        "1,2,3,4,5,6",
        ",2,3,4,5,6",
        ",2,,,5,",
        ",2,\n3,4,\n5,6,",
        ",1,\n3,4,\n5,6,",
        ",2,\n1,4,\n2,6,",
        "1,2,\n,4,\n5,6,",
        ",2,\n3,4,\n,,\n-5,6,\n7,8,\n9,1,",
    ] {
        let text = title.replace('@', delimiter) + &text(&grid(m), delimiter, "\n");
        assert_eq!(read(&text, &GAPS).map(|(found, _)| found), Ok(grid(m)), "{text:?}");
    }
}

#[rstest]
fn a_number_in_a_title_or_footer_is_no_entry(
    #[values(GAPS, OPTIONS)] options: Options,
    #[values(",", ";", "\t", "|")] delimiter: &str,
) {
    for form in ["Run 3\n1@2@3", "1@2@3\nRun 3", "Run 3\nDay 4\n1@2@3", "Run 3\na@1@2@3"] {
        let text = form.replace('@', delimiter);
        let (found, notes) = read(&text, &options).expect(&text);
        assert_eq!(found, grid("1,2,3"), "{text:?}");
        assert!(notes.contains("\"Run 3\"") && !notes.contains("no entry"), "{text:?}: {notes}");
    }
}

#[test]
fn a_line_of_numbers_is_never_padding() {
    let message = read("a 1\nb 2\nc 3\n4;5\n", &GAPS).unwrap_err();
    assert!(message.contains("line 4"), "{message}");
    let message = read("a,1,2,3\n4;5;6\n", &GAPS).unwrap_err();
    assert!(message.contains("line 2"), "{message}");
}

#[rstest]
#[case("z\n\n4\n5\n\n", ["line 2 as gaps, without line 5", "line 5 as gaps, without line 2"])]
#[case(",4,5,\n", ["column 1 as gaps, without column 4", "column 4 as gaps, without column 1"])]
#[case("1,2,3,,,\n", ["3 columns, without columns 4, 5, 6", "6 columns, with columns 4, 5, 6"])]
fn several_readings_are_listed(#[case] text: &str, #[case] readings: [&str; 2]) {
    let message = read(text, &GAPS).unwrap_err();
    assert!(readings.iter().all(|reading| message.contains(reading)), "{message}");
}

#[rstest]
fn each_mark_is_a_gap_in_each_form(
    #[values("NA", "--", ".", "\\N", "#NV", "#N/A", "-nan(ind)", "-1.#IND00", "—")] mark: &str,
) {
    for form in [
        "@,8,1\n2,@,3\n4,5,@",
        "@ 8 1\n2 @ 3\n4 5 @",
        "@|8|1\n2|@|3\n4|5|@",
        "[@ 8 1; 2 @ 3; 4 5 @]",
        "[[@ 8 1]\n [2 @ 3]\n [4 5 @]]",
        "|a|b|c|\n|---|---|---|\n|@|8|1|\n|2|@|3|\n|4|5|@|",
        "%%MatrixMarket matrix array real general\n3 3\n@\n2\n4\n8\n@\n5\n1\n3\n@",
    ] {
        let text = form.replace('@', mark);
        let found = read(&text, &GAPS).map(|(found, _)| found);
        assert_eq!(found, Ok(grid(",8,1\n2,,3\n4,5,")), "{text}");
        assert!(read(&text, &OPTIONS).is_err(), "{text}");
    }
}

#[test]
fn octave_saves_a_gap_as_na() {
    let text = "# name: M\n# type: matrix\n# rows: 1\n# columns: 3\n NA 8 1";
    assert_eq!(read(text, &GAPS).unwrap().0, grid(",8,1"));
    assert!(read(text, &OPTIONS).unwrap_err().contains("--missing"));
}

#[test]
fn a_refusal_advises_no_option_that_is_given() {
    let refusal = |header, columns| {
        read("1,2,3\n4,5\n7,8,9", &Options { labels: Labels { header, columns }, ..GAPS })
            .unwrap_err()
    };
    assert!(refusal(None, None).contains("ragged") && !refusal(None, None).contains("--missing"));
    assert!(refusal(Some(0), None).ends_with("with --row-labels N"));
    assert!(!refusal(Some(0), Some(0)).contains("--"));
}
