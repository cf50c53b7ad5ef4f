//! Excel's .xlsx. A sheet is a table like any other, whose cells are already apart.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader as _, SheetType, Xlsx, XlsxError};

use crate::archive::Archive;
use crate::binary::{skip, unreadable};
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::reader::{Decimal, Options, Reader};
use crate::text::{Cell, Row, format_number, read_sheet};
use crate::variables::Listing;

const WORKBOOK: &str = "xl/workbook.xml";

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
    let is_uncalculated = inspect(options, archive)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut listing = Listing::new(options);
    let sheets = workbook.sheets_metadata().to_vec();
    let is_named = sheets.iter().any(|sheet| options.variable.as_ref() == Some(&sheet.name));
    for sheet in sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        if is_named && options.variable.as_ref() != Some(&sheet.name) {
            continue;
        }
        let path = listing.path(&sheet.name);
        let sheet = Sheet::read(options, &mut workbook, &sheet.name)?;
        match sheet.extent() {
            Some(shape) => listing.array(path, &shape, sheet)?,
            None => listing.other(&path, "no numbers")?,
        }
    }
    let sheet = listing.pick(reader)?.place;
    sheet.check_formulas(is_uncalculated)?;
    read_sheet(reader, rows(options, sheet.cells)?)
}

/// Unpacks every member once, to test its size and its checksum before the parser trusts it.
/// Returns whether the workbook asks for its formulas to be computed when it is opened.
fn inspect(options: &Options, archive: &mut Archive<'_>) -> Result<bool> {
    let mut total: u64 = 0;
    for index in 0..archive.names.len() {
        total += skip(&mut archive.open(index)?, (options.room() - total).saturating_add(1))?;
        options.check_room(total)?;
    }
    let mut workbook = Vec::new();
    if let Some(index) = archive.find(WORKBOOK) {
        archive.open(index)?.read_to_end(&mut workbook).map_err(unreadable)?;
    }
    Ok(memchr::memmem::find(&workbook, br#"fullCalcOnLoad="1""#).is_some())
}

struct Sheet {
    /// Those that are not empty, row after row.
    cells: Vec<Cell<'static>>,
    /// Where among them the formulas are. One with no stored value has no text.
    formulas: Vec<usize>,
}

impl Sheet {
    fn read(options: &Options, workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Self> {
        let mut source = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let mut sheet = Self { cells: Vec::new(), formulas: Vec::new() };
        let mut bytes = 0;
        while let Some(record) = source.next_cell_with_formula_metadata().map_err(damaged)? {
            let cell = cell(&record.value, record.pos, options.decimal);
            if record.formula.is_some() && (record.value == DataRef::Empty || !cell.text.is_empty())
            {
                sheet.formulas.push(sheet.cells.len());
            } else if cell.text.is_empty() {
                continue;
            }
            if sheet
                .cells
                .last()
                .is_some_and(|last| (last.line, last.column) >= (cell.line, cell.column))
            {
                return Err(Error::format(
                    "the spreadsheet is damaged: its cells are out of order",
                ));
            }
            bytes += size_of::<Cell<'_>>() + cell.text.len();
            options.check_room(bytes as u64)?;
            sheet.cells.push(cell);
        }
        Ok(sheet)
    }

    /// The rows and columns that the numbers and formulas span.
    fn extent(&self) -> Option<[usize; 2]> {
        let values = self.cells.iter().filter(|cell| cell.text.is_empty() || cell.is_value());
        let span = |place: fn(&Cell<'_>) -> usize| {
            let places = values.clone().map(place);
            Some(places.clone().max()? - places.min()? + 1)
        };
        Some([span(|cell| cell.line)?, span(|cell| cell.column)?])
    }

    /// A library that writes a formula stores no value for it, or stores a zero and asks for better.
    fn check_formulas(&self, is_uncalculated: bool) -> Result<()> {
        let mut formulas = self.formulas.iter().map(|&at| &self.cells[at]);
        let all_are_zero = formulas.clone().all(|cell| cell.text == "0");
        match formulas.find(|cell| cell.text.is_empty() || (is_uncalculated && all_are_zero)) {
            Some(cell) => {
                let cause = "this formula has not been computed; open the file in a spreadsheet and save it";
                Err(Error::at(cell.line, cell.column, cause))
            }
            None => Ok(()),
        }
    }
}

fn cell(value: &DataRef<'_>, (row, column): (u32, u32), decimal: Option<Decimal>) -> Cell<'static> {
    let text = match value {
        DataRef::Int(x) => x.to_string(),
        DataRef::Float(x) => {
            // The shortest decimal that gives this double is what was typed.
            let text = format_number(*x);
            if decimal == Some(Decimal::Comma) { text.replace('.', ",") } else { text }
        }
        DataRef::Bool(x) => u8::from(*x).to_string(),
        DataRef::String(text) => text.trim().into(),
        DataRef::SharedString(text) => text.trim().into(),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => "a date".into(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    };
    let mut cell = Cell {
        text: text.into(),
        quoted: false,
        line: row as usize + 1,
        column: column as usize + 1,
    };
    // A fraction or a complex number can only be stored as text, so that is no mark of a label.
    let is_text = matches!(value, DataRef::String(_) | DataRef::SharedString(_));
    cell.quoted = is_text && (!cell.is_value() || cell.text.parse::<u32>().is_ok());
    cell
}

/// The cells in rows that start in the same column, with empty cells in the gaps.
fn rows(options: &Options, cells: Vec<Cell<'static>>) -> Result<Vec<Row<'static>>> {
    let left = cells.iter().map(|cell| cell.column).min().unwrap_or(1);
    let mut rows: Vec<Row<'static>> = Vec::new();
    let mut count = 0;
    for cell in cells {
        let mut row = rows.pop_if(|row| row[0].line == cell.line).unwrap_or_default();
        let gap = left + row.len()..cell.column;
        count += gap.len() + 1;
        options.check_room((count * size_of::<Cell<'_>>()) as u64)?;
        row.extend(gap.map(|column| Cell {
            text: "".into(),
            quoted: false,
            line: cell.line,
            column,
        }));
        row.push(cell);
        rows.push(row);
    }
    Ok(rows)
}
