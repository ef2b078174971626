//! Signals from the text files that oscilloscopes and spreadsheets write.
//!
//! The table's shape is learnt from its last rows, where there is no header to mislead. The table
//! starts at the first line of that shape. From there on every line is a row, a comment or blank,
//! and anything else is an error.

mod dialect;
mod header;
mod text;

use std::io::Read;
use std::path::Path;

use self::dialect::{Fields, Shape};
use self::header::{Clock, Header};
use self::text::Line;
use crate::error::{Error, Result};
use crate::model::signal::Signal;
use crate::numerics::number::exact;

/// A line number and what is wrong with that line.
type Flaw = (usize, String);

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

impl Signal {
    /// The largest file that [`Self::read`] takes, in bytes: about 25 million rows at full precision.
    pub const MAX_FILE_BYTES: u64 = 1_000_000_000;

    /// Reads a table of times and strains, in any of the forms listed in `docs/formats.md`.
    ///
    /// The numbers are kept as written. Units that the header names are noted, and are applied by
    /// [`Self::to_si`] and by a physical [`Inspection`](crate::Inspection).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_channel(path, Channel::Only)
    }

    /// Reads one channel of a file that has several, chosen by name or by number.
    pub fn read_channel(path: impl AsRef<Path>, channel: impl Into<Channel>) -> Result<Self> {
        Self::read_with_limit(path, channel, Self::MAX_FILE_BYTES)
    }

    /// The same, for files of up to `max_bytes`.
    pub fn read_with_limit(
        path: impl AsRef<Path>,
        channel: impl Into<Channel>,
        max_bytes: u64,
    ) -> Result<Self> {
        read(path.as_ref(), &channel.into(), max_bytes)
    }
}

fn read(path: &Path, channel: &Channel, max_bytes: u64) -> Result<Signal> {
    let io = |source| Error::Io { path: path.to_owned(), source };
    let admit = |size: u64| match size > max_bytes {
        true => Err(Error::Limit {
            resource: "bytes of file",
            needed: size as f64,
            limit: max_bytes as f64,
            setting: "Signal::read_with_limit",
            cause: path.display().to_string(),
        }),
        false => Ok(()),
    };
    let file = std::fs::File::open(path).map_err(io)?;
    admit(file.metadata().map_err(io)?.len())?;
    // A pipe has no length until it is read.
    let mut bytes = Vec::new();
    file.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(io)?;
    admit(bytes.len() as u64)?;
    parse(&bytes, channel).map_err(|(line, cause)| Error::File { path: path.to_owned(), line, cause })
}

fn parse(bytes: &[u8], channel: &Channel) -> std::result::Result<Signal, Flaw> {
    let text = text::decode(bytes)?;
    let shape = Shape::learn(&text)?;
    let mut fields = Fields::new(shape.separator);
    let mut lines = text::lines(&text).peekable();
    let mut preamble: Vec<Line> = Vec::new();
    while let Some(line) = lines.next_if(|line| line.is_comment() || !shape.fits(fields.split(line.text))) {
        preamble.push(line);
    }
    let first_line = lines.peek().map_or(1, |line| line.number);
    let header = Header::read(&preamble, &shape, first_line)?;
    let (clock, strain_column) = header.columns(&shape, channel)?;

    let (mut times, mut strains) = (Vec::<f64>::new(), Vec::new());
    let mut numbers = dialect::Numbers::default();
    let mut first_index = None;
    for line in lines.filter(|line| !line.is_comment()) {
        let flaw = |cause: String| (line.number, cause);
        let row = fields.split(line.text);
        if row.is_empty() {
            continue;
        }
        if row.len() > shape.width.max(header.width) || row.len() <= strain_column {
            return Err(flaw(format!(
                "{} columns where the table has {}: {}",
                row.len(),
                shape.width,
                line.quoted()
            )));
        }
        let mut number = |column: usize| {
            numbers.parse(row.get(column)).map_err(|cause| flaw(format!("column {}: {cause}", column + 1)))
        };
        let time = match clock {
            Clock::Column(column) => number(column)?,
            Clock::Counted { index, start, increment } => {
                let count = index.map_or(Ok(times.len() as f64), &mut number)?;
                let stray = times.is_empty() && count != 0.0 && count != 1.0;
                if count.fract() != 0.0 || (stray && !index.is_some_and(|column| header.is_index(column))) {
                    return Err(flaw(format!(
                        "the header gives a start and an increment, but {} is no index; head the column \"time\" if it holds times",
                        exact(count)
                    )));
                }
                // Counting may begin at 0 or at 1.
                let origin = *first_index.get_or_insert(if count == 1.0 { 1.0 } else { 0.0 });
                start + (count - origin) * increment
            }
        };
        if !time.is_finite() {
            return Err(flaw("the time is too large to hold".into()));
        }
        if let Some(&before) = times.last().filter(|&&before| time <= before) {
            return Err(flaw(format!(
                "the time {} is not later than the one before it, {}",
                exact(time),
                exact(before)
            )));
        }
        strains.push(number(strain_column)?);
        times.push(time);
    }
    if times.len() < 2 {
        return Err((first_line, "a signal needs at least two rows".into()));
    }
    let mut signal = Signal::unchecked(times, strains);
    signal.time_unit = header.time_unit(&clock);
    signal.strain_unit = header.unit(strain_column);
    signal.simulated =
        preamble.iter().any(|line| line.text.trim_start_matches(['#', ' ', '"']).starts_with("Simulated"));
    Ok(signal)
}
