//! How a signal was read from its file.

use std::fmt;

/// One of a file's channels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FileChannel {
    /// Its number among the channels, from 1.
    pub number: usize,
    /// Its place among all the columns, from 1.
    pub column: usize,
    /// Its heading, which is empty if it has none.
    pub name: String,
    /// The unit that the file gives it.
    pub unit: Option<String>,
}

impl fmt::Display for FileChannel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?}", self.number, self.name)
    }
}

/// What was taken from a file, and what had to be worked out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FileReading {
    /// The file's name, without its folder.
    pub file: String,
    /// Its SHA-256 in hexadecimal, if that was taken.
    pub checksum: Option<String>,
    /// The sheet, for a workbook.
    pub sheet: Option<String>,
    /// Where the times came from and their unit, in words.
    pub times: String,
    /// Where the strains came from.
    pub channel: FileChannel,
    /// The number of rows that were read.
    pub rows: usize,
    /// The first and the last of their lines.
    pub first_line: usize,
    pub last_line: usize,
    /// Each thing that was inferred, converted or left out.
    pub notes: Vec<String>,
    /// The times go up by one, and nothing says that they are more than row numbers.
    pub may_be_counts: bool,
}

#[cfg(feature = "notebook")]
impl FileReading {
    /// The channel, and any sheet.
    pub fn source(&self) -> String {
        let sheet = self.sheet.as_ref().map_or(String::new(), |sheet| format!(" of sheet {sheet:?}"));
        format!("{}{sheet}", self.channel)
    }
}

impl fmt::Display for FileReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} rows from lines {} to {} of {:?}",
            self.rows, self.first_line, self.last_line, self.file
        )?;
        if let Some(sheet) = &self.sheet {
            write!(f, ", sheet {sheet:?}")?;
        }
        let FileChannel { column, unit, .. } = &self.channel;
        write!(f, "\ntimes: {}\nstrains: channel {} in column {column}", self.times, self.channel)?;
        write!(f, ", {}", in_unit(unit.as_deref()))?;
        self.notes.iter().try_for_each(|note| write!(f, "\nnote: {note}"))
    }
}

pub(crate) fn in_unit(unit: Option<&str>) -> String {
    unit.map_or("with no unit".into(), |unit| format!("in {}", unit.escape_debug()))
}
