//! A sheet of an Excel workbook as text, with a line for each row and tabs between the cells.

use std::fmt::{Display, Write};
use std::io::Cursor;

use calamine::{Data, Reader as _, SheetType, Xls, XlsError, XlsOptions, Xlsx};

use super::layout::Layout;
use super::options::Choice;
use super::source::{Source, XLSX};
use super::text::Text;
use crate::error::{Error, Result};
use crate::numerics::number::exact;

const UNPACKED: &str = "bytes unpacked";

/// Excel's rows and columns.
const GRID: (usize, usize) = (1 << 20, 1 << 14);

/// No heading is longer than this, and one long text could be shared by every cell.
const MOST_CHARACTERS: usize = 200;

/// The bytes that a cell of an `.xls` sheet takes, used or not: calamine holds the whole rectangle, and copies it.
const XLS_CELL: usize = 2 * size_of::<Data>();

enum Workbook<'a> {
    New(Xlsx<Cursor<&'a [u8]>>),
    Old(Xls<Cursor<&'a [u8]>>),
}

/// The chosen sheet, or else the only one that holds a signal.
pub(super) fn text(source: &Source, bytes: &[u8]) -> Result<Text<'static>> {
    let mut book = Workbook::open(source, bytes)?;
    let names = book.names();
    let refuse = |problem: String, names: &[String]| {
        source.flawed((1, format!("{problem}: choose among {names:?} with `Reader::sheet`")))
    };
    if let Some(choice) = &source.options.sheet {
        let (found, asked) = match choice {
            Choice::Number(n) => (n.checked_sub(1).and_then(|i| names.get(i)), n.to_string()),
            Choice::Named(name) => {
                (names.iter().find(|other| other.to_lowercase() == name.to_lowercase()), format!("{name:?}"))
            }
        };
        return book.text(source, found.ok_or_else(|| refuse(format!("there is no sheet {asked}"), &names))?);
    }
    // If none holds a signal, the fullest is the one whose fault is worth telling.
    let (mut best, mut tables) = (None::<(bool, Text)>, Vec::new());
    for name in &names {
        let text = book.text(source, name)?;
        let usable = Layout::find(&text, source.options).is_ok_and(|layout| layout.has_times());
        if usable {
            tables.push(name.clone());
        }
        if best.as_ref().is_none_or(|(was, other)| (usable, text.text.len()) > (*was, other.text.len())) {
            best = Some((usable, text));
        }
    }
    match best {
        Some(_) if tables.len() > 1 => Err(refuse("several sheets hold a table".into(), &tables)),
        Some((_, text)) => Ok(text),
        None => Err(unreadable(source, "it has no worksheet")),
    }
}

fn unreadable(source: &Source, cause: impl Display) -> Error {
    source.flawed((1, format!("this cannot be read as a workbook ({cause}): save it again as .xlsx or CSV")))
}

impl<'a> Workbook<'a> {
    fn open(source: &Source, bytes: &'a [u8]) -> Result<Self> {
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

    fn names(&self) -> Vec<String> {
        let sheets = match self {
            Self::New(book) => book.sheets_metadata(),
            Self::Old(book) => book.sheets_metadata(),
        };
        sheets
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .map(|sheet| sheet.name.clone())
            .collect()
    }

    fn text(&mut self, source: &Source, name: &str) -> Result<Text<'static>> {
        let mut cells = Cells::default();
        match self {
            Self::New(book) => {
                let mut reader = book.worksheet_cells_reader(name).map_err(|e| unreadable(source, e))?;
                while let Some(cell) = reader.next_cell().map_err(|e| unreadable(source, e))? {
                    let (row, column) = cell.get_position();
                    cells.push(source, (row as usize, column as usize), &cell.get_value().clone().into())?;
                }
            }
            Self::Old(book) => {
                let range = book.worksheet_range(name).map_err(|e| unreadable(source, e))?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    cells.push(source, (top as usize + row, left as usize + column), value)?;
                }
            }
        }
        Ok(Text { text: cells.laid_out().into(), sheet: Some(name.to_owned()) })
    }
}

/// The cells so far. The empty ones between them are only counted until the whole is known to be
/// within the limit.
#[derive(Default)]
struct Cells {
    /// Each cell's text, followed by a line end.
    texts: String,
    /// The line ends and the tabs before each.
    gaps: Vec<(u32, u32)>,
    at: (usize, usize),
    padding: usize,
}

impl Cells {
    fn push(&mut self, source: &Source, place: (usize, usize), value: &Data) -> Result<()> {
        if *value == Data::Empty {
            return Ok(());
        }
        if (place <= self.at && !self.gaps.is_empty()) || place.0 >= GRID.0 || place.1 >= GRID.1 {
            return Err(unreadable(source, "a cell is out of place"));
        }
        let (lines, tabs) = (place.0 - self.at.0, place.1 - if place.0 == self.at.0 { self.at.1 } else { 0 });
        self.gaps.push((lines as u32, tabs as u32));
        (self.at, self.padding) = (place, self.padding + lines + tabs);
        let _ = match value {
            Data::Float(number) => writeln!(self.texts, "{}", exact(*number)),
            Data::DateTime(stamp) => {
                let (year, month, day, hour, minute, second, _) = stamp.to_ymd_hms_milli();
                writeln!(self.texts, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
            other => {
                let plain = |c: char| if c.is_control() || c == '"' { ' ' } else { c };
                let text: String = other.to_string().chars().take(MOST_CHARACTERS).map(plain).collect();
                writeln!(self.texts, "{text}")
            }
        };
        source.admit(UNPACKED, (self.texts.len() + self.padding) as f64)
    }

    fn laid_out(self) -> String {
        let mut text = String::with_capacity(self.texts.len() + self.padding + 1);
        for (cell, (lines, tabs)) in self.texts.lines().zip(self.gaps) {
            text.extend(
                std::iter::repeat_n('\n', lines as usize).chain(std::iter::repeat_n('\t', tabs as usize)),
            );
            text.push_str(cell);
        }
        text + "\n"
    }
}
