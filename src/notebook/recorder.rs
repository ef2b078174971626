//! Shots from a laboratory's files, by settings that a notebook's parameters can hold.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::model::check::{finite, require, require_in};
use crate::model::graph::Graph;
use crate::model::notation::Unit::Second;
use crate::{Channel, Reader, Shot, Signal};

/// A window that ends this many records' lengths after the record is in the wrong unit.
const FAR_BEYOND: f64 = 100.0;

/// Which channel of a shot's files holds which gauge, and how they are read. An empty text or a zero means that a setting
/// is not given. Each file's checksum is kept for a [`ClientReport`](super::ClientReport).
///
/// ```no_run
/// use delam::notebook::prelude::*;
/// let recorder = Recorder::new().scale(-2e-3, "V").gauges(&[0.0], &["CH1", "CH2"]).gauges(&[0.5], &["CH3"]);
/// let shots = recorder.read(&["first.csv", "second.csv"])?;
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Recorder {
    reader: Reader,
    groups: Vec<Group>,
    from: f64,
    to: f64,
    file_per_channel: bool,
}

/// What one call of [`Recorder::gauges`] was given.
#[derive(Clone, Debug)]
struct Group {
    places: Vec<f64>,
    channels: Vec<Channel>,
}

/// One channel, and where its gauge is.
struct Wiring<'a> {
    position: f64,
    channel: &'a Channel,
    /// Whether it faces the gauge before it.
    is_opposite: bool,
}

impl Default for Recorder {
    fn default() -> Self {
        Self::new()
    }
}

impl Recorder {
    /// One with no gauge, and no setting.
    pub fn new() -> Self {
        Self::with_reader(Reader::new())
    }

    /// One that starts from the options of a `reader`, for files that need more than the settings here.
    pub fn with_reader(reader: Reader) -> Self {
        Self {
            reader,
            groups: Vec::new(),
            from: f64::NEG_INFINITY,
            to: f64::INFINITY,
            file_per_channel: false,
        }
    }

    fn setting(self, is_given: bool, option: impl FnOnce(&Reader) -> Reader) -> Self {
        if is_given { Self { reader: option(&self.reader), ..self } } else { self }
    }

    /// See [`Reader::scale`].
    pub fn scale(self, strain: f64, unit: &str) -> Self {
        self.setting(strain != 0.0, |reader| reader.scale(strain, unit))
    }

    /// See [`Reader::time_unit`].
    pub fn time_unit(self, unit: &str) -> Self {
        self.setting(!unit.is_empty(), |reader| reader.time_unit(unit))
    }

    /// See [`Reader::interval`].
    pub fn interval(self, step: f64) -> Self {
        self.setting(step != 0.0, |reader| reader.interval(step))
    }

    /// A workbook's sheet, by its name, or by its place from 1 if that is a number.
    pub fn sheet(self, sheet: &str) -> Self {
        self.setting(!sheet.is_empty(), |reader| match sheet.parse::<usize>() {
            Ok(number) => reader.sheet(number),
            Err(_) => reader.sheet(sheet),
        })
    }

    /// Keeps only the samples between these times, in seconds. Either may be infinite.
    pub fn window(self, from: f64, to: f64) -> Self {
        Self { from, to, ..self }
    }

    /// Whether each channel has a file of its own. The files of a shot are then in the order of the channels.
    pub fn file_per_channel(self, file_per_channel: bool) -> Self {
        Self { file_per_channel, ..self }
    }

    /// Adds the next gauges along the bar, at these `places`. Each has one of the `channels`, which is a heading or a number
    /// from 1. With twice as many channels each has two, whose gauges are opposite and are averaged. A call with no
    /// channels is passed over if it has no places either, or if it is the last: a shot may then have one gauge alone.
    pub fn gauges(mut self, places: &[f64], channels: &[&str]) -> Self {
        let channel = |text: &&str| text.parse().map_or(Channel::from(*text), Channel::Number);
        self.groups.push(Group { places: places.to_vec(), channels: channels.iter().map(channel).collect() });
        self
    }

    fn wiring(&self) -> Result<Vec<Wiring<'_>>> {
        let mut all = Vec::new();
        let is_unused = |index: usize, group: &Group| {
            group.channels.is_empty() && (group.places.is_empty() || index + 1 == self.groups.len())
        };
        for (index, group @ Group { places, channels }) in self.groups.iter().enumerate() {
            if is_unused(index, group) {
                continue;
            }
            let (count, allowed) =
                (channels.len(), format!("1 or 2 for each place, of which there are {}", places.len()));
            require(
                "number of channels",
                count as f64,
                count == places.len() || count == 2 * places.len(),
                allowed,
            )?;
            let each = count / places.len();
            let wiring =
                |(i, channel)| Wiring { position: places[i / each], channel, is_opposite: i % each > 0 };
            all.extend(channels.iter().enumerate().map(wiring));
        }
        require("number of gauges", all.len() as f64, !all.is_empty(), "at least 1").map(|()| all)
    }

    /// The shots in these `files`, in seconds and strain.
    pub fn read(&self, files: &[&str]) -> Result<Vec<Shot>> {
        let wiring = self.wiring()?;
        // An infinite start is allowed. Clamping makes that finite, and leaves NaN as it is.
        finite("start of the window", self.from.clamp(f64::MIN, f64::MAX))?;
        let each = if self.file_per_channel { wiring.len() } else { 1 };
        let allowed =
            format!("a multiple of {each}, the number of channels, since each has a file of its own");
        require("number of files", files.len() as f64, files.len().is_multiple_of(each), allowed)?;
        let shot = |files: &[&str]| {
            let mut records = files
                .iter()
                .cycle()
                .zip(&wiring)
                .map(|(file, wired)| self.record(Path::new(file), wired.channel));
            let first = Shot::new(wiring[0].position, &records.next().expect("there is a gauge")?);
            records.zip(&wiring[1..]).try_fold(first, |shot, (record, wired)| {
                Ok(if wired.is_opposite {
                    shot.opposite(&record?)
                } else {
                    shot.gauge(wired.position, &record?)
                })
            })
        };
        files.chunks(each).map(shot).collect()
    }

    fn record(&self, file: &Path, channel: &Channel) -> Result<Signal> {
        let mut record = self.reader.channel(channel.clone()).read(file)?.to_si()?;
        if let Some(reading) = &mut record.reading {
            Arc::make_mut(reading).checksum = Some(checksum(file)?);
        }
        let (first, last) = record.extent();
        let holds = self.to == f64::INFINITY || self.to < last + FAR_BEYOND * (last - first);
        let allowed =
            format!("in seconds, and the record ends at {}: is it in µs or ms?", Second.short(last));
        require_in(Second, "end of the window", self.to.min(f64::MAX), holds, allowed)?;
        record.between(self.from.max(first), self.to.min(f64::MAX))
    }
}

/// The SHA-256 of a file, in hexadecimal.
fn checksum(file: &Path) -> Result<String> {
    let bytes = std::fs::read(file).map_err(|source| Error::Io { path: file.to_owned(), source })?;
    Ok(Sha256::digest(bytes).iter().fold(String::new(), |mut text, byte| {
        write!(text, "{byte:02x}").expect("a string takes any text");
        text
    }))
}
