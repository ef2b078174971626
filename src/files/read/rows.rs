//! Reading one channel and its clock from the table's rows.

use super::Flaw;
use super::columns::{TimeSource, describe};
use super::dialect::{FieldSplitter, NumberFormat};
use super::ending::refuse_a_cut_end;
use super::layout::TableLayout;
use super::options::GaugeScale;
use super::options::Reader;
use super::text::{self, TextLine};
use super::times::{self, WrittenChannel};
use crate::model::check::samples;
use crate::model::reading::{FileChannel, FileReading};
use crate::model::signal::Signal;
use crate::model::units;
use crate::numerics::interpolate::largest;
use crate::numerics::number::exact;

/// The range of a strain gauge's amplifier.
const MOST_VOLTS: f64 = 10.0;

pub(super) fn signal(layout: &TableLayout, options: &Reader, file: &str) -> Result<Signal, Flaw> {
    let (channel, clock) = layout.select(options)?;
    let pass = RowPass::new(layout, channel.column - 1, clock, options);
    let columns = [Some(pass.column), pass.tick_column];
    let read = pass.read();
    if let Some(sheet) = layout.sheet {
        // Formulas without results look like the channel's end, so the line after its last number is checked too.
        let last = read.as_ref().map_or_else(|&(line, _)| line, |written| written.last_line + 1);
        let lines = layout.table.first_line..=last;
        columns.into_iter().flatten().try_for_each(|column| sheet.require_results(column, lines.clone()))?;
    }
    let mut written = read?;
    match layout.sheet {
        Some(sheet) => written.notes.extend(sheet.is_hidden.then(|| "the sheet is hidden".into())),
        None => refuse_a_cut_end(&layout.table, &mut written.notes)?,
    }
    let times = times::resolve(layout, channel, clock, options, &mut written)?;
    let rows = written.values.len();
    let unit = as_shown(&mut written, layout, channel, options)
        .and_then(|()| scale(&mut written, channel, options))
        .map_err(|cause| (layout.header.line, cause))?;
    samples("times", &times.values, &written.values).map_err(|cause| {
        (
            written.first_line,
            format!("the rows make no signal, since {cause}; check the interval and the scale"),
        )
    })?;
    let mut signal = Signal::unchecked(times.values, written.values);
    (signal.time_unit, signal.strain_unit) = (times.unit, unit);
    let simulated = |line: &TextLine| line.text.trim_start_matches(['#', ' ', '"']).starts_with("Simulated");
    signal.simulated = layout.table.preamble.iter().any(simulated);
    signal.reading = Some(std::sync::Arc::new(FileReading {
        file: file.to_owned(),
        checksum: None,
        sheet: layout.sheet.map(|sheet| sheet.name.clone()),
        times: times.origin,
        channel: channel.clone(),
        rows,
        first_line: written.first_line,
        last_line: written.last_line,
        notes: [layout.table.notes.clone(), written.notes].concat(),
        may_be_counts: times.may_be_counts,
    }));
    Ok(signal)
}

/// Makes the values those that the channel's unit speaks of, where a file stores others.
fn as_shown(
    written: &mut WrittenChannel,
    layout: &TableLayout,
    channel: &FileChannel,
    options: &Reader,
) -> Result<(), String> {
    let (column, given) = (channel.column - 1, options.strain_unit.as_deref());
    let Some(unit) = given.or(channel.unit.as_deref()) else { return Ok(()) };
    if let Some(sheet) = layout.sheet.filter(|_| unit.contains('%')) {
        let lines = written.first_line..=written.last_line;
        let factor = sheet.per_cent_factor(column, lines, written.values.len(), given.is_some())?;
        written.values.iter_mut().for_each(|value| *value *= factor);
    }
    // An oscilloscope states the unit of its screen even when it saves its digitiser's counts.
    let of_the_screen =
        given.is_none() && layout.header.label(column).unit.is_none() && units::volts(unit) == Some(1.0);
    if of_the_screen
        && written.values.iter().all(|value| value.fract() == 0.0)
        && largest(&written.values) > MOST_VOLTS
    {
        return Err(format!(
            "the header says {unit}, but the values are whole numbers up to {}, as a digitiser's counts are: give `Reader::strain_unit(\"counts\")` and the strain for each with `Reader::scale`, or `Reader::strain_unit(\"V\")` if they are volts",
            exact(largest(&written.values))
        ));
    }
    Ok(())
}

/// Applies any scale, and gives the unit that the values are then in.
fn scale(
    written: &mut WrittenChannel,
    channel: &FileChannel,
    options: &Reader,
) -> Result<Option<String>, String> {
    let unit = options.strain_unit.clone().or(channel.unit.clone());
    written
        .notes
        .extend(options.strain_unit.iter().map(|unit| format!("the channel was given the unit {unit}")));
    let Some(GaugeScale { strain, per }) = &options.scale else { return Ok(unit) };
    let unit = unit.as_deref().unwrap_or(per);
    let ratio = [units::volts, units::strain].iter().find_map(|size| Some(size(unit)? / size(per)?));
    let ratio = ratio.or((unit == per).then_some(1.0)).ok_or_else(|| {
        format!("the channel is in {unit:?} but the scale is per {per:?}: change one, or use `Reader::strain_unit`")
    })?;
    written.values.iter_mut().for_each(|value| *value *= strain * ratio);
    written.notes.push(format!("scaled to strain, at {} per {}", exact(strain * ratio), unit.escape_debug()));
    Ok(None)
}

/// One pass over the rows.
struct RowPass<'a> {
    layout: &'a TableLayout<'a>,
    column: usize,
    tick_column: Option<usize>,
    /// Whether the clock's numbers must not fall.
    ordered: bool,
    /// Whether the first column numbers the rows, so that a word there marks a row of totals.
    numbered: bool,
    numbers: NumberFormat,
    /// The last line that had every column.
    full: Option<&'a str>,
    /// The lines of the rows without a value since the last number. They are a gap if another number follows.
    empty: Vec<usize>,
    /// How many rows came before the channel's first number.
    skipped: usize,
    written: WrittenChannel,
}

impl<'a> RowPass<'a> {
    fn new(layout: &'a TableLayout, column: usize, clock: TimeSource, options: &Reader) -> Self {
        let (tick_column, ordered) = match clock {
            TimeSource::Column(column) => (Some(column), options.interval.is_none()),
            TimeSource::Counted(index) => (index, true),
        };
        let numbered =
            layout.table.columns[0].counts() && layout.channels.iter().all(|channel| channel.column > 1);
        let (numbers, written) = Default::default();
        Self {
            layout,
            column,
            tick_column,
            ordered,
            numbered,
            numbers,
            full: None,
            empty: Vec::new(),
            skipped: 0,
            written,
        }
    }

    fn read(mut self) -> Result<WrittenChannel, Flaw> {
        let (table, mut fields) = (&self.layout.table, self.layout.table.shape.fields());
        for line in table.rows() {
            let row = fields.split(line.text);
            self.count_columns(line, row)?;
            if row.get(self.column).is_empty() {
                // A line of separators is no row, unless its place gives the time.
                self.empty.extend((!row.is_empty() || self.tick_column.is_none()).then_some(line.number));
            } else {
                self.take(line, row)?;
            }
        }
        let last_line = (self.empty.len() == 1).then(|| table.rows().last()).flatten();
        match self.empty[..] {
            [first, ..] if self.written.values.is_empty() => {
                let column = describe(self.column, &self.layout.header.label(self.column));
                return Err((
                    first,
                    format!("{column} is empty: choose another channel, or export it again"),
                ));
            }
            // A last row that lacks only this value may have been cut short.
            [only]
                if last_line
                    .is_some_and(|last| last.number == only && self.is_timed(fields.split(last.text))) =>
            {
                return Err(self.missing(only));
            }
            [first, ..] => self.written.notes.push(format!("the channel is empty from line {first} on")),
            [] => {}
        }
        if self.written.values.len() < 2 {
            return Err((table.first_line, "a signal needs at least two rows".into()));
        }
        Ok(self.written)
    }

    fn is_timed(&self, row: &FieldSplitter) -> bool {
        !row.is_empty() && self.tick_column.is_none_or(|column| !row.get(column).is_empty())
    }

    fn missing(&self, line: usize) -> Flaw {
        damage(line, format!("column {}: the value is missing", self.column + 1))
    }

    fn count_columns(&mut self, line: TextLine<'a>, row: &FieldSplitter) -> Result<(), Flaw> {
        let (shape, needed) = (&self.layout.table.shape, self.column.max(self.tick_column.unwrap_or(0)));
        let sound = if row.len() >= shape.width {
            self.full = Some(line.text);
            // A remark may stand beyond an empty field. In a sheet, where no cell can slip, it may stand anywhere.
            let beyond = shape.width.max(self.layout.header.labels.len());
            row.len() <= beyond || row.get(beyond).is_empty() || self.layout.sheet.is_some()
        } else if shape.separator == b' ' {
            is_in_line(row, self.full, needed)
        } else {
            row.written() > 1 || self.layout.sheet.is_some() || needed == 0
        };
        if sound {
            return Ok(());
        }
        let may_be_grouped = shape.separator == b',' && row.len() > shape.width;
        let hint = if may_be_grouped { ", where a comma may be a thousands separator" } else { "" };
        let cause =
            format!("{} columns where the table has {}, in {}{hint}", row.len(), shape.width, line.quoted());
        Err(damage(line.number, cause))
    }

    fn take(&mut self, line: TextLine, row: &FieldSplitter) -> Result<(), Flaw> {
        let tick = self.tick_column.map(|column| self.number(line, row, column)).transpose()?;
        let value = self.number(line, row, self.column)?;
        if self.numbered && row.get(0).starts_with(char::is_alphabetic) {
            return Err(damage(line.number, format!("{} is no row's number", text::quoted(row.get(0)))));
        }
        self.refuse_a_blank_row(line)?;
        if let Some(&first) = self.empty.first() {
            if !self.written.values.is_empty() {
                return Err(self.missing(first));
            }
            self.written.notes.push(format!("the channel is empty from line {first} to {}", line.number - 1));
            self.skipped = std::mem::take(&mut self.empty).len();
        }
        let written = &mut self.written;
        match tick.zip(written.ticks.last()) {
            Some((tick, &before)) if tick < before && self.ordered => {
                return Err((line.number, times::falls(tick, before)));
            }
            Some((tick, &before)) if tick == before => {
                written.repeats.note(line.number, tick, written.values.last() == Some(&value))
            }
            _ => {}
        }
        if written.values.is_empty() {
            written.first_line = line.number;
        }
        written.last_line = line.number;
        written.ticks.push(tick.unwrap_or((self.skipped + written.values.len()) as f64));
        written.values.push(value);
        Ok(())
    }

    /// Where only its place gives a row's time, an empty one before this `line` may be a missing
    /// sample, which would make all the later ones early. Lines that are all double-spaced are not.
    fn refuse_a_blank_row(&mut self, line: TextLine) -> Result<(), Flaw> {
        let (first, last) = (self.written.first_line, self.written.last_line);
        let count = self.written.values.len();
        let usual = if count > 1 { (last - first) / (count - 1) } else { line.number - last };
        if self.tick_column.is_some() || count == 0 || !self.empty.is_empty() || line.number - last == usual {
            return Ok(());
        }
        if self.layout.sheet.is_some() {
            let number = if line.number - last > 1 { last + 1 } else { first + 1 };
            return Err(damage(number, "the row is empty, and there are no times".into()));
        }
        let note = "blank lines or comments between the rows were not counted as samples".to_owned();
        self.written.notes.extend((!self.written.notes.contains(&note)).then_some(note));
        Ok(())
    }

    fn number(&mut self, line: TextLine, row: &FieldSplitter, column: usize) -> Result<f64, Flaw> {
        self.numbers.parse(row.get(column)).map_err(|cause| {
            match self.layout.table.columns[column].has_numbers() {
                true => damage(line.number, format!("column {}: {cause}", column + 1)),
                false => (
                    line.number,
                    format!("column {}: {cause}: export plain numbers such as -1.5e-6", column + 1),
                ),
            }
        })
    }
}

fn damage(line: usize, cause: String) -> Flaw {
    (line, format!("{cause}: mend the line"))
}

/// Between spaces a gap moves the later fields along. So the `column` of a short row must start or
/// end where it did in a `full` one, or have no room for a gap before it.
fn is_in_line(row: &FieldSplitter, full: Option<&str>, column: usize) -> bool {
    let Some(span) = row.span(column) else { return true };
    let theirs = full.and_then(|line| FieldSplitter::new(b' ', false).split(line).span(column));
    let close =
        (0..column).all(|i| row.span(i).zip(row.span(i + 1)).is_some_and(|(a, b)| a.end + 1 == b.start));
    close || theirs.is_none_or(|theirs| theirs.start == span.start || theirs.end == span.end)
}
