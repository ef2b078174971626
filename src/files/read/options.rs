//! What a caller can say about a file.

use crate::error::{Error, Result};
use crate::model::check::{positive, require};
use crate::model::signal::Signal;

/// Which column of a file holds the strain. A name or a number converts into it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Channel {
    /// The file has only one.
    Only,
    /// The column with this heading, in any case, with or without its unit.
    Named(String),
    /// The channel with this number, counting from 1 and leaving out the time and index columns.
    Number(usize),
}

impl From<&str> for Channel {
    fn from(name: &str) -> Self {
        Self::Named(name.to_owned())
    }
}

impl From<usize> for Channel {
    fn from(number: usize) -> Self {
        Self::Number(number)
    }
}

/// A column or a sheet. A name or a number converts into it, and it cannot be named outside the crate.
#[derive(Clone, Debug, PartialEq)]
pub enum Choice {
    /// The one with this name, in any case.
    Named(String),
    /// The one in this place, counting all of them from 1.
    Number(usize),
}

impl From<&str> for Choice {
    fn from(name: &str) -> Self {
        Self::Named(name.to_owned())
    }
}

impl From<usize> for Choice {
    fn from(number: usize) -> Self {
        Self::Number(number)
    }
}

/// [`Signal::read`] with options. Each replaces what the reader would find for itself.
///
/// ```no_run
/// let reader = delam::Reader::new().header_rows(12).interval(0.25e-6).scale(-2e-3, "V");
/// let far = reader.channel("CH2").read("shot.csv")?.zeroed(50e-6)?.low_pass(400e3)?;
/// println!("{far}");
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Reader {
    pub(super) channel: Channel,
    pub(super) sheet: Option<Choice>,
    pub(super) time_column: Option<Choice>,
    pub(super) interval: Option<f64>,
    pub(super) header_rows: Option<usize>,
    pub(super) last_line: Option<usize>,
    pub(super) separator: Option<char>,
    pub(super) time_unit: Option<String>,
    pub(super) strain_unit: Option<String>,
    pub(super) scale: Option<GaugeScale>,
    pub(super) max_bytes: u64,
}

/// So much `strain` for each of the unit `per`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct GaugeScale {
    pub strain: f64,
    pub per: String,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// A reader with no option set.
    pub const fn new() -> Self {
        Self {
            channel: Channel::Only,
            sheet: None,
            time_column: None,
            interval: None,
            header_rows: None,
            last_line: None,
            separator: None,
            time_unit: None,
            strain_unit: None,
            scale: None,
            max_bytes: Signal::MAX_FILE_BYTES,
        }
    }

    /// Reads this channel of a file that has several.
    pub fn channel(&self, channel: impl Into<Channel>) -> Self {
        Self { channel: channel.into(), ..self.clone() }
    }

    /// Reads this sheet of a workbook in which several hold a table. Give its name, or its place from 1.
    pub fn sheet(&self, sheet: impl Into<Choice>) -> Self {
        Self { sheet: Some(sheet.into()), ..self.clone() }
    }

    /// Takes the times from this column. Give its heading, or its place among all the columns from 1.
    pub fn time_column(&self, column: impl Into<Choice>) -> Self {
        Self { time_column: Some(column.into()), ..self.clone() }
    }

    /// Spaces the rows by `step`, in seconds or in the unit given to [`Self::time_unit`]. They start
    /// at the file's first time if it has one, and otherwise at 0.
    pub fn interval(&self, step: f64) -> Self {
        Self { interval: Some(step), ..self.clone() }
    }

    /// Starts the table after this many lines, blank ones included.
    pub fn header_rows(&self, lines: usize) -> Self {
        Self { header_rows: Some(lines), ..self.clone() }
    }

    /// Reads nothing after the line with this number.
    pub fn last_line(&self, line: usize) -> Self {
        Self { last_line: Some(line), ..self.clone() }
    }

    /// Splits the lines of a text file at this character. A space stands for any run of spaces and tabs.
    pub fn separator(&self, separator: char) -> Self {
        Self { separator: Some(separator), ..self.clone() }
    }

    /// Says that the times are in this unit, such as "µs" or "us".
    pub fn time_unit(&self, unit: &str) -> Self {
        Self { time_unit: Some(unit.to_owned()), ..self.clone() }
    }

    /// Says that the channel is in this unit, such as "microstrain" or "mV".
    pub fn strain_unit(&self, unit: &str) -> Self {
        Self { strain_unit: Some(unit.to_owned()), ..self.clone() }
    }

    /// Turns the channel into plain strain, at `strain` for each `unit`: `scale(2e-3, "V")`. A channel
    /// in mV or µV is allowed for, one with no unit is taken to be in `unit`, and any other is an error.
    pub fn scale(&self, strain: f64, unit: &str) -> Self {
        Self { scale: Some(GaugeScale { strain, per: unit.to_owned() }), ..self.clone() }
    }

    /// Takes files, and workbooks as they unpack, of up to this size in place of [`Signal::MAX_FILE_BYTES`].
    pub fn max_bytes(&self, bytes: u64) -> Self {
        Self { max_bytes: bytes, ..self.clone() }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.interval.map_or(Ok(()), |step| positive("interval", step))?;
        if let Some(GaugeScale { strain, .. }) = self.scale {
            require("scale", strain, strain != 0.0, "finite and not zero")?;
        }
        let is_mark = |c: &char| (c.is_ascii_punctuation() && !"\"+-.".contains(*c)) || " \t".contains(*c);
        if let Some(other) = self.separator.filter(|c| !is_mark(c)) {
            return Err(Error::invalid(
                "separator",
                format!("{other:?}"),
                "a space, a tab or a mark such as ';'",
            ));
        }
        let mut units = [&self.time_unit, &self.strain_unit].into_iter().flatten();
        match units.find(|unit| unit.trim().is_empty() || unit.contains(char::is_control)) {
            Some(unit) => Err(Error::invalid("unit", format!("{unit:?}"), "a name on one line")),
            None => Ok(()),
        }
    }
}
