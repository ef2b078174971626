//! A sheet's cells as text, with a line for each row and tabs between the cells.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::ops::Range;

use calamine::{CellErrorType, Data, Dimensions};

use super::label::Label;
use super::sheet::{Sheet, Uncalculated};
use super::text::{Text, is_error_value};
use super::unit;
use crate::numerics::number::exact;

/// Excel's rows and columns.
const ROWS: u32 = 1 << 20;
const COLUMNS: u32 = 1 << 14;

/// No heading is longer than this, and one long text could be shared by every cell.
const MOST_CHARACTERS: usize = 200;

/// A cell that is not empty. Rows and columns count from 0.
struct SheetCell {
    row: u32,
    column: u32,
    /// Where its text lies among all the cells'.
    text: Range<usize>,
    is_word: bool,
    /// How many columns it is written in.
    span: u32,
}

/// How many of a column's cells are words, and how many are numbers, dates or errors.
#[derive(Clone, Copy, Default)]
struct Tally {
    words: usize,
    figures: usize,
}

#[derive(Default)]
pub(super) struct CellGrid {
    texts: String,
    cells: Vec<SheetCell>,
    /// For each column that has formulas, their lines; or nothing if one of them has a result other than 0.
    formulas: BTreeMap<u32, Option<Range<usize>>>,
}

impl CellGrid {
    /// Adds the next cell, or says that it is out of place.
    pub fn push(&mut self, (row, column): (u32, u32), value: &Data) -> Result<(), &'static str> {
        if *value == Data::Empty {
            return Ok(());
        }
        let is_early = self.cells.last().is_some_and(|last| (row, column) <= (last.row, last.column));
        if is_early || row >= ROWS || column >= COLUMNS {
            return Err("a cell is out of place");
        }
        let (start, mut is_word) = (self.texts.len(), false);
        let _ = match value {
            Data::Float(number) => write!(self.texts, "{}", exact(*number)),
            Data::DateTime(stamp) => {
                let (year, month, day, hour, minute, second, _) = stamp.to_ymd_hms_milli();
                write!(self.texts, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
            other => {
                let plain = |c: char| if c.is_control() || c == '"' { ' ' } else { c };
                let text: String = other.to_string().chars().take(MOST_CHARACTERS).map(plain).collect();
                let is_error = matches!(other, Data::Error(_)) || text.parse::<CellErrorType>().is_ok();
                let is_figures = text.contains(char::is_numeric) && !text.contains(char::is_alphabetic);
                is_word =
                    unit::is_surely_one(&text) || !(is_error || is_figures || text.parse::<f64>().is_ok());
                // The mark keeps an error from passing for a comment.
                write!(self.texts, "{text}{}", if is_error && !is_error_value(&text) { "!" } else { "" })
            }
        };
        self.cells.push(SheetCell { row, column, text: start..self.texts.len(), is_word, span: 1 });
        Ok(())
    }

    /// Notes a formula with its stored `result`. Programs that cannot calculate store none, or 0.
    pub fn note_formula(&mut self, (row, column): (u32, u32), result: &Data) {
        let line = row as usize + 1;
        let lines = self.formulas.entry(column).or_insert(Some(line..line));
        let is_dummy = ["", "0"].contains(&result.to_string().as_str());
        *lines = lines.take().filter(|_| is_dummy).map(|lines| lines.start..line + 1);
    }

    pub fn bytes(&self) -> usize {
        self.texts.len()
    }

    /// Lets each merged heading stand over all of its columns. One that starts in the sheet's first column
    /// is a title, unless it has a unit.
    pub fn merge(&mut self, regions: &[Dimensions]) {
        let ends: HashMap<(u32, u32), u32> =
            regions.iter().map(|region| (region.start, region.end.1)).collect();
        let leftmost = self.cells.iter().map(|cell| cell.column).min();
        for i in 0..if ends.is_empty() { 0 } else { self.cells.len() } {
            let SheetCell { row, column, ref text, is_word, .. } = self.cells[i];
            let Some(&end) = ends.get(&(row, column)).filter(|_| is_word) else { continue };
            let has_unit =
                Label::new(&self.texts[text.clone()]).unit.is_some_and(|u| unit::is_surely_one(&u));
            let next =
                self.cells.get(i + 1).filter(|next| next.row == row).map_or(COLUMNS, |next| next.column);
            if Some(column) != leftmost || has_unit {
                self.cells[i].span = end.clamp(column, next - 1) - column + 1;
            }
        }
    }

    /// The first column of the remarks to the right of the table. They lie beyond an empty column, begin with
    /// a column of words, and have fewer figures than the table.
    fn remarks_begin(&self) -> u32 {
        let mut tallies = vec![Tally::default(); COLUMNS as usize];
        for cell in &self.cells {
            let tally = &mut tallies[cell.column as usize];
            *(if cell.is_word { &mut tally.words } else { &mut tally.figures }) += 1;
        }
        let most = |tallies: &[Tally]| tallies.iter().map(|tally| tally.figures).max().unwrap_or(0);
        let is_empty = |tally: &Tally| tally.words + tally.figures == 0;
        let is_remarks =
            |block: &&[Tally]| block[0].words >= block[0].figures && most(block) < most(&tallies);
        let blocks = tallies.chunk_by(|a, b| is_empty(a) == is_empty(b));
        COLUMNS - blocks.rev().take_while(is_remarks).map(|block| block.len() as u32).sum::<u32>()
    }

    /// The length of [`Self::into_text`], or a little more.
    pub fn length_as_text(&self) -> f64 {
        let rows = self.cells.chunk_by(|a, b| a.row == b.row);
        let tabs = rows.filter_map(<[SheetCell]>::last).map(|last| f64::from(last.column + last.span));
        let texts = self.cells.iter().map(|cell| cell.text.len() as f64 * f64::from(cell.span));
        tabs.chain(texts).sum::<f64>() + self.cells.last().map_or(0.0, |last| f64::from(last.row))
    }

    /// The table, and the `sheet` with its remarks and its uncalculated formulas.
    pub fn into_text(self, mut sheet: Sheet) -> Text<'static> {
        let (mut text, mut lines, beside) = (String::new(), 0, self.remarks_begin());
        for row in self.cells.chunk_by(|a, b| a.row == b.row) {
            text.extend(std::iter::repeat_n('\n', (row[0].row - lines) as usize));
            lines = row[0].row;
            let (table, remarks) = row.split_at(row.partition_point(|cell| cell.column < beside));
            let mut tabs = 0;
            for (cell, column) in
                table.iter().flat_map(|cell| (0..cell.span).map(move |i| (cell, cell.column + i)))
            {
                text.extend(std::iter::repeat_n('\t', (column - tabs) as usize));
                text.push_str(&self.texts[cell.text.clone()]);
                tabs = column;
            }
            if !remarks.is_empty() {
                let texts: Vec<&str> = remarks.iter().map(|cell| &self.texts[cell.text.clone()]).collect();
                sheet.remarks.insert(lines as usize + 1, texts.join("\t"));
            }
        }
        // One formula by itself may well come to 0.
        let several = |(column, lines): (u32, Option<Range<usize>>)| {
            Some(Uncalculated { column: column as usize, lines: lines.filter(|lines| lines.len() > 1)? })
        };
        sheet.uncalculated = self.formulas.into_iter().filter_map(several).collect();
        Text { text: (text + "\n").into(), sheet: Some(sheet) }
    }
}
