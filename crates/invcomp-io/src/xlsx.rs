//! Excel's .xlsx. A sheet is turned into its CSV export and read as that, so the two cannot differ.

use std::io::{Cursor, Read, Write};
use std::ops::RangeInclusive;

use calamine::{DataRef, Reader as _, SheetType, SheetVisible, Xlsx, XlsxError};

use crate::archive::Archive;
use crate::binary::{skip, unreadable};
use crate::contents::Contents;
use crate::error::{Error, Result, ensure};
use crate::reader::{Decimal, Options, Reader};
use crate::text::{self, error_cell, format_number, is_error, is_gap, is_value};
use crate::variables::Listing;

const WORKBOOK: &str = "xl/workbook.xml";

const UNCOMPUTED: &str = "this formula has not been computed; open the file in a spreadsheet, recalculate it and save it";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(error: XlsxError) -> Error {
    Error::format(format!("the spreadsheet is damaged: {error}"))
}

pub(crate) fn recognises(archive: &Archive<'_>) -> bool {
    archive.find(WORKBOOK).is_some()
}

pub(crate) fn read(
    reader: &mut Reader<'_>,
    archive: &mut Archive<'_>,
    bytes: &[u8],
) -> Result<Contents> {
    let options = reader.options;
    check_members(options, archive)?;
    let is_stale = asks_to_be_computed(archive)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut listing = Listing::new(options);
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let named = sheets.iter().find(|sheet| options.variable.as_ref() == Some(&sheet.name));
    for sheet in named.map_or(&sheets[..], std::slice::from_ref) {
        let path = listing.path(&sheet.name);
        if named.is_none() && sheet.visible != SheetVisible::Visible {
            listing.other(&path, "hidden")?;
            continue;
        }
        let export = Export::of(options, &mut workbook, &sheet.name, is_stale)?;
        match export.extent.clone() {
            Some(extent) => listing.array(path, &extent.map(Iterator::count), export)?,
            None => listing.other(&path, "no numbers")?,
        }
    }
    drop(workbook);
    listing.pick(reader)?.place.read(reader)
}

/// Unpacks every member once, to test its size and its checksum before the parser trusts it.
fn check_members(options: &Options, archive: &mut Archive<'_>) -> Result<()> {
    // The parser keeps the table of strings, in up to this many times the room of its XML.
    const STRINGS: u64 = 5;
    let mut total: u64 = 0;
    let mut kept = 0;
    for index in 0..archive.names.len() {
        let most = (options.room() - total).saturating_add(1);
        let len = skip(&mut archive.open(index)?, most)?;
        total += len;
        options.check_room(total)?;
        if !archive.names[index].starts_with("xl/worksheets/") {
            kept += len * u64::from(archive.names[index].ends_with(".xml"));
        }
    }
    options.reserve(kept.saturating_mul(STRINGS))
}

/// A library that cannot compute formulas sets this flag, and stores a zero or nothing for each.
fn asks_to_be_computed(archive: &mut Archive<'_>) -> Result<bool> {
    let mut xml = Vec::new();
    if let Some(index) = archive.find(WORKBOOK) {
        archive.open(index)?.read_to_end(&mut xml).map_err(unreadable)?;
    }
    let flag = b"fullCalcOnLoad=";
    let value = memchr::memmem::find(&xml, flag).and_then(|at| xml.get(at + flag.len() + 1));
    Ok(matches!(value, Some(b'1' | b't')))
}

/// A sheet as CSV, with each cell in its own line and column.
struct Export {
    csv: Vec<u8>,
    delimiter: u8,
    /// The line and the column that the text has reached, from 1.
    end: [usize; 2],
    /// The lines and the columns that numbers and formulas span.
    extent: Option<[RangeInclusive<usize>; 2]>,
    /// The first cell that holds an error, or a formula with no value.
    fault: Option<Error>,
    /// The first whole number that is stored as text. All such stand between [`Self::MARK`]s.
    first_spelled: Option<[usize; 2]>,
}

impl Export {
    /// No text of a cell keeps this character.
    const MARK: char = '\u{1}';

    fn of(options: &Options, book: &mut Workbook<'_>, name: &str, is_stale: bool) -> Result<Self> {
        let has_commas = options.decimal == Some(Decimal::Comma);
        let mut export = Self {
            csv: Vec::new(),
            delimiter: if has_commas { b';' } else { b',' },
            end: [1, 1],
            extent: None,
            fault: None,
            first_spelled: None,
        };
        let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
        loop {
            let cell = match cells.next_cell_with_formula_metadata() {
                Ok(Some(cell)) => cell,
                Ok(None) => break,
                // The parser does not know the newer errors, nor say where they stand.
                Err(XlsxError::CellError(text)) => {
                    export.refuse(export.end, Error::format(error_cell(&text)));
                    break;
                }
                Err(error) => return Err(damaged(error)),
            };
            let place @ [line, column] = [cell.pos.0, cell.pos.1].map(|index| index as usize + 1);
            let text = spelled(&cell.value, has_commas);
            let is_stand_in =
                cell.value == DataRef::Empty || is_stale && matches!(&*text, "" | "0");
            if cell.formula.is_some() && is_stand_in {
                export.refuse(place, Error::at(line, column, UNCOMPUTED));
            } else if options.gaps.is_some() && is_gap(&text) && !text.is_empty() {
                export.push(options, place, "NaN", false)?;
            } else if matches!(cell.value, DataRef::Error(_)) || is_error(&text) {
                export.refuse(place, Error::at(line, column, error_cell(&text)));
            } else if !text.is_empty() {
                let is_text = matches!(cell.value, DataRef::String(_) | DataRef::SharedString(_));
                export.push(options, place, &text, is_text)?;
            }
        }
        export.csv.push(export.delimiter);
        Ok(export)
    }

    fn refuse(&mut self, place: [usize; 2], fault: Error) {
        self.include(place);
        self.fault.get_or_insert(fault);
    }

    fn include(&mut self, place: [usize; 2]) {
        let extent = self.extent.get_or_insert(place.map(|at| at..=at));
        for (span, at) in extent.iter_mut().zip(place) {
            *span = at.min(*span.start())..=at.max(*span.end());
        }
    }

    fn push(
        &mut self,
        options: &Options,
        place: [usize; 2],
        text: &str,
        is_text: bool,
    ) -> Result<()> {
        let [line, column] = place;
        let is_in_order = place > self.end || self.csv.is_empty();
        ensure(is_in_order, "the spreadsheet is damaged: its cells are out of order")?;
        let most = (line - self.end[0] + column + text.len() + 4) as u64;
        options.check_room(self.csv.len() as u64 + most)?;
        self.csv.try_reserve(most as usize).map_err(|_| Error::out_of_memory())?;
        if line > self.end[0] {
            // An export pads each row to the width of the sheet. One empty cell says as much.
            self.csv.push(self.delimiter);
            self.csv.extend(std::iter::repeat_n(b'\n', line - self.end[0]));
            self.end = [line, 1];
        }
        self.csv.extend(std::iter::repeat_n(self.delimiter, column - self.end[1]));
        self.end = place;

        if is_value(text) {
            self.include(place);
        }
        let mark = Self::MARK;
        Ok(if is_text && text.parse::<u32>().is_ok() {
            self.first_spelled.get_or_insert(place);
            write!(self.csv, "{mark}{text}{mark}")
        } else if is_text
            && (text.contains([',', ';', '|', '#', '%', '`', '(', '[', '{']) || text.contains("//"))
        {
            write!(self.csv, "\"{text}\"")
        } else {
            write!(self.csv, "{text}")
        }?)
    }

    /// Numbers that are stored as text may be data, as in the export, or labels, as they are in quotes.
    /// If that makes a difference, only the user knows.
    fn read(self, reader: &mut Reader<'_>) -> Result<Contents> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        reader.is_sheet = true;
        let csv = String::from_utf8(self.csv).expect("it was made of strings");
        let Some([line, column]) = self.first_spelled else {
            return text::read_table(reader, &csv);
        };
        reader.options.reserve(2 * csv.len() as u64)?;
        let in_quotes = csv.replace(Self::MARK, "\"");
        let as_labels = text::read_table(
            &mut Reader { is_sheet: true, ..Reader::new(reader.options) },
            &in_quotes,
        );
        let other_shape = as_labels.map(|contents| contents.shape());
        drop(in_quotes);
        let contents = text::read_table(reader, &csv.replace(Self::MARK, ""))?;
        if other_shape.is_ok_and(|shape| shape != contents.shape())
            && let Some(options) = reader.options.labels.options_left()
        {
            let cause = format!(
                "numbers that are stored as text may be labels, or data; say which with {options}"
            );
            return Err(Error::at(line, column, cause));
        }
        Ok(contents)
    }
}

/// What a cell shows, in one line and with no quotes.
fn spelled(value: &DataRef<'_>, has_commas: bool) -> String {
    let plain = |text: &str| text.replace(char::is_control, " ").replace('"', "”").trim().into();
    match value {
        DataRef::Int(x) => x.to_string(),
        // The shortest decimal that gives this double is what was typed.
        DataRef::Float(x) if has_commas => format_number(*x).replace('.', ","),
        DataRef::Float(x) => format_number(*x),
        DataRef::Bool(x) => u8::from(*x).to_string(),
        DataRef::String(text) => plain(text),
        DataRef::SharedString(text) => plain(text),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => "date".into(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
