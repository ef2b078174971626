//! The sheet of an Excel workbook that is to be read.

use std::fmt::Display;
use std::io::Cursor;

use calamine::{
    Data, DataRef, Reader as _, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx, XlsxError,
};

use super::grid::CellGrid;
use super::layout::TableLayout;
use super::options::Choice;
use super::sheet::{FormatUnit, Sheet};
use super::source::{SourceFile, XLSX};
use super::text::Text;
use super::unit;
use crate::error::{Error, Result};

const UNPACKED: &str = "bytes unpacked";

/// The bytes that a cell of an `.xls` sheet takes, used or not: calamine holds the whole rectangle, and copies it.
const XLS_CELL: usize = 2 * size_of::<Data>();

enum Workbook<'a> {
    New(Xlsx<Cursor<&'a [u8]>>),
    Old(Xls<Cursor<&'a [u8]>>),
}

/// How near a sheet comes to holding a signal.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum SheetContent {
    Nothing,
    Table,
    Signal,
}

/// The chosen sheet, or else the only one that holds a signal. Hidden ones count only if no other has a table.
pub(super) fn text(source: &SourceFile, bytes: &[u8]) -> Result<Text<'static>> {
    let mut book = Workbook::open(source, bytes)?;
    let mut sheets = book.sheets();
    let refuse = |problem: String, names: &[String]| {
        source.flawed((1, format!("{problem}: choose among {names:?} with `Reader::sheet`")))
    };
    if let Some(choice) = &source.options.sheet {
        let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
        let (found, asked) = match choice {
            Choice::Number(n) => (n.checked_sub(1).filter(|&i| i < names.len()), n.to_string()),
            Choice::Named(name) => (
                names.iter().position(|other| other.to_lowercase() == name.to_lowercase()),
                format!("{name:?}"),
            ),
        };
        let found = found.ok_or_else(|| refuse(format!("there is no sheet {asked}"), &names))?;
        return book.text(source, sheets.swap_remove(found));
    }
    // If none holds a signal, the fullest is the one whose fault is worth telling.
    let (mut best, mut signals, mut shows_a_table) = (None::<(SheetContent, Text)>, Vec::new(), false);
    sheets.sort_by_key(|sheet| sheet.is_hidden);
    for sheet in sheets {
        let (name, is_hidden) = (sheet.name.clone(), sheet.is_hidden);
        if is_hidden && shows_a_table {
            break;
        }
        let text = book.text(source, sheet)?;
        let holds = holds(&text, source);
        shows_a_table |= !is_hidden && holds != SheetContent::Nothing;
        signals.extend((holds == SheetContent::Signal).then_some(name));
        if best.as_ref().is_none_or(|(held, other)| (holds, text.text.len()) > (*held, other.text.len())) {
            best = Some((holds, text));
        }
    }
    match best {
        Some(_) if signals.len() > 1 => Err(refuse("several sheets hold a table".into(), &signals)),
        Some((_, text)) => Ok(text),
        None => Err(unreadable(source, "it has no worksheet")),
    }
}

fn holds(text: &Text, source: &SourceFile) -> SheetContent {
    match TableLayout::find(text, source.options) {
        Ok(layout) if layout.has_times() => SheetContent::Signal,
        Ok(layout) if layout.table.rows().nth(2).is_some() => SheetContent::Table,
        _ if text.sheet.as_ref().is_some_and(|sheet| !sheet.uncalculated.is_empty()) => SheetContent::Table,
        _ => SheetContent::Nothing,
    }
}

fn unreadable(source: &SourceFile, cause: impl Display) -> Error {
    source.flawed((1, format!("this cannot be read as a workbook ({cause}): save it again as .xlsx or CSV")))
}

impl<'a> Workbook<'a> {
    fn open(source: &SourceFile, bytes: &'a [u8]) -> Result<Self> {
        if bytes.starts_with(XLSX) {
            // A part cannot unpack to more than it declares: the zip crate stops it there.
            let mut parts = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|e| unreadable(source, e))?;
            let sizes =
                (0..parts.len()).map(|i| parts.by_index_raw(i).map_or(0.0, |part| part.size() as f64));
            source.admit(UNPACKED, sizes.sum())?;
            return Xlsx::new(Cursor::new(bytes)).map(Self::New).map_err(|e| unreadable(source, e));
        }
        let mut options = XlsOptions::default();
        options.max_cells = usize::try_from(source.options.max_bytes).unwrap_or(usize::MAX) / XLS_CELL;
        let opened = Xls::new_with_options(Cursor::new(bytes), options);
        if let Err(XlsError::CellLimitExceeded { requested, .. }) = opened {
            source.admit(UNPACKED, requested as f64 * XLS_CELL as f64)?;
        }
        opened.map(Self::Old).map_err(|e| unreadable(source, e))
    }

    fn sheets(&self) -> Vec<Sheet> {
        let sheets = match self {
            Self::New(book) => book.sheets_metadata(),
            Self::Old(book) => book.sheets_metadata(),
        };
        let described = |sheet: &calamine::Sheet| Sheet {
            name: sheet.name.clone(),
            is_hidden: sheet.visible != SheetVisible::Visible,
            ..Sheet::default()
        };
        sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(described).collect()
    }

    fn text(&mut self, source: &SourceFile, mut sheet: Sheet) -> Result<Text<'static>> {
        let (mut grid, name) = (CellGrid::default(), &sheet.name);
        let add = |grid: &mut CellGrid, place: (u32, u32), value: &Data| {
            grid.push(place, value).map_err(|cause| unreadable(source, cause))?;
            source.admit(UNPACKED, grid.bytes() as f64)
        };
        match self {
            Self::New(book) => {
                let flawed = |error: XlsxError| unreadable(source, error);
                let mut reader = book.worksheet_cells_reader(name).map_err(flawed)?;
                while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(flawed)? {
                    let value = cell.value.into();
                    add(&mut grid, cell.pos, &value)?;
                    cell.formula.iter().for_each(|_| grid.note_formula(cell.pos, &value));
                }
                drop(reader);
                grid.merge(&book.merge_cells_by_sheet_name(name).map_err(flawed)?);
                note_formats(book, &mut sheet).map_err(flawed)?;
            }
            Self::Old(book) => {
                let flawed = |error: XlsError| unreadable(source, error);
                let values = book.worksheet_range(name).map_err(flawed)?;
                let formulas = book.worksheet_formula(name).map_err(flawed)?;
                let place = |corner: Option<(u32, u32)>, row: usize, column: usize| {
                    let (top, left) = corner.unwrap_or_default();
                    (top + row as u32, left + column as u32)
                };
                for (row, column, value) in values.used_cells() {
                    add(&mut grid, place(values.start(), row, column), value)?;
                }
                for (row, column, _) in formulas.used_cells() {
                    let place = place(formulas.start(), row, column);
                    grid.note_formula(place, values.get_value(place).unwrap_or(&Data::Empty));
                }
                grid.merge(&book.merge_cells_by_sheet_name(name).map_err(flawed)?);
            }
        }
        source.admit(UNPACKED, grid.length_as_text())?;
        Ok(grid.into_text(sheet))
    }
}

/// Notes the numbers of a `sheet` that have a per-cent format, or a format that writes their unit.
fn note_formats(book: &mut Xlsx<Cursor<&[u8]>>, sheet: &mut Sheet) -> std::result::Result<(), XlsxError> {
    let mut reader = book.worksheet_cells_reader(&sheet.name)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let formats: Vec<&str> = formats.map(|format| format.map_or("", |f| &f.format_code)).collect();
    let is_per_cent: Vec<bool> = formats.iter().map(|format| multiplies(format)).collect();
    let units: Vec<Option<String>> = formats.iter().map(|format| format_unit(format)).collect();
    let per_cent = sheet.per_cent.get_or_insert_default();
    if !is_per_cent.contains(&true) && units.iter().all(Option::is_none) {
        return Ok(());
    }
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let (row, column) = cell.get_position();
        let (line, column) = (row as usize + 1, column as usize);
        if !matches!(cell.get_value(), DataRef::Float(_)) {
            continue;
        }
        if is_per_cent.get(style) == Some(&true) {
            per_cent.entry(column).or_default().push(line);
        } else if let Some(Some(unit)) = units.get(style) {
            sheet.format_units.insert(column, FormatUnit { line, unit: unit.clone() });
        }
    }
    Ok(())
}

/// The unit that a number format such as `0.0" µε"` writes after the number. A comma before it makes Excel show
/// the number divided by 1000. Such commas are kept in the unit, so that `to_si` refuses it as unknown.
fn format_unit(format: &str) -> Option<String> {
    let positive = format.split(';').next()?;
    let (number, text) = positive.split_at(positive.find(['"', '\\'])?);
    let digits = number.trim_end_matches([',', ' ']);
    let unit = format!("{}{}", &number[digits.len()..], text.replace(['"', '\\'], "")).trim().to_owned();
    let follows_the_number = digits.ends_with(['0', '#']) || digits == "General";
    (follows_the_number && (unit.contains(char::is_alphabetic) || unit::is_surely_one(&unit))).then_some(unit)
}

/// Whether a number format multiplies by 100. A % in quotes, or after a backslash or an underscore, does not.
fn multiplies(format: &str) -> bool {
    let mut unquoted = format.split('"').step_by(2);
    unquoted.any(|part| part.match_indices('%').any(|(at, _)| !part[..at].ends_with(['\\', '_'])))
}
