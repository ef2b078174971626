//! A table with its columns understood, and the choice of a channel and its times.

use super::Flaw;
use super::columns::{Columns, MOST_LISTED, TimeSource};
use super::header::Header;
use super::label::Label;
use super::options::{Channel, Reader};
use super::settings::ChannelIndex;
use super::sheet::Sheet;
use super::table::FileTable;
use super::text::Text;
use super::trend::Trend;
use crate::model::reading::FileChannel;

pub(super) struct TableLayout<'a> {
    pub sheet: Option<&'a Sheet>,
    pub table: FileTable<'a>,
    pub header: Header,
    clock: Result<TimeSource, Flaw>,
    /// Every column of times, from left to right.
    times: Vec<usize>,
    pub channels: Vec<FileChannel>,
}

impl<'a> TableLayout<'a> {
    pub fn find(text: &'a Text, options: &Reader) -> Result<Self, Flaw> {
        let mut table = FileTable::find(text, options)?;
        let header = Header::read(&table, text.sheet.as_ref())?;
        table.columns.resize_with(table.columns.len().max(header.labels.len()), Trend::default);
        let columns = Columns::new(&table, &header);
        columns.refuse_split_decimals(options)?;
        let clock = match &options.time_column {
            Some(choice) => Ok(columns.chosen(choice, options)?),
            None => columns.clock(options),
        };
        let times = columns.times(clock.as_ref().ok().copied());
        let channels = columns.channels(&times, clock.as_ref().ok().copied());
        Ok(Self { sheet: text.sheet.as_ref(), table, header, clock, times, channels })
    }

    pub fn has_times(&self) -> bool {
        self.clock.is_ok() && self.listed().next().is_some() && self.table.rows().nth(2).is_some()
    }

    pub fn has_time_column(&self) -> bool {
        !self.times.is_empty()
    }

    /// A channel that is empty or holds text keeps its number, but is not listed.
    pub fn listed(&self) -> impl Iterator<Item = &FileChannel> {
        self.channels.iter().filter(|channel| self.table.columns[channel.column - 1].has_numbers())
    }

    pub fn place(&self, channel: &FileChannel) -> ChannelIndex {
        let place = self.listed().position(|other| other == channel).unwrap_or(0);
        ChannelIndex { place, channels: self.listed().count() }
    }

    /// The channel that was asked for, and its own times.
    pub fn select(&self, options: &Reader) -> Result<(&FileChannel, TimeSource), Flaw> {
        let clock = self.clock.clone()?;
        let channel = self.channel(&options.channel)?;
        let (column, times) = (channel.column - 1, &self.times);
        if times.len() < 2 || options.time_column.is_some() {
            return Ok((channel, clock));
        }
        // Times stand to the left of their channels, unless the table opens with a channel and ends with times.
        let opens = self.listed().next().is_some_and(|first| first.column <= times[0]);
        let follow = opens && self.listed().all(|other| other.column <= times[times.len() - 1]);
        let after = times.partition_point(|&time| time < column);
        let own = times[if follow { after.min(times.len() - 1) } else { after.saturating_sub(1) }];
        // Of several side by side, the main one is used if it is among them, and otherwise the first.
        let joined =
            |other: &&usize| (own.min(**other)..own.max(**other)).all(|between| times.contains(&between));
        let side_by_side: Vec<TimeSource> =
            times.iter().filter(joined).map(|&column| TimeSource::Column(column)).collect();
        Ok((channel, if side_by_side.contains(&clock) { clock } else { side_by_side[0] }))
    }

    fn channel(&self, wanted: &Channel) -> Result<&FileChannel, Flaw> {
        let named = |labels: &[Label], name: &str| -> Vec<&FileChannel> {
            let answers =
                |channel: &&FileChannel| labels.get(channel.column - 1).is_some_and(|l| l.answers_to(name));
            self.channels.iter().filter(answers).collect()
        };
        let matching: Vec<&FileChannel> = match wanted {
            Channel::Only => {
                self.listed().filter(|channel| self.table.columns[channel.column - 1].is_numeric()).collect()
            }
            Channel::Number(n) => self.channels.iter().filter(|channel| channel.number == *n).collect(),
            Channel::Named(name) => {
                let rows = [&self.header.labels].into_iter().chain(&self.header.aliases);
                rows.map(|labels| named(labels, name)).find(|found| !found.is_empty()).unwrap_or_default()
            }
        };
        let problem = match (wanted, &matching[..], &self.channels[..]) {
            // A lone channel without numbers is read, so that the error names what it holds.
            (_, &[channel], _) | (Channel::Only, [], [channel]) => return Ok(channel),
            (_, _, []) => {
                let cause =
                    "there are times but no channel; if this is one, give its step with `Reader::interval`";
                return Err((self.header.line, cause.into()));
            }
            (Channel::Only, ..) => "there is not just one channel".to_owned(),
            (Channel::Number(n), ..) => format!("there is no channel {n}"),
            (Channel::Named(name), ..) => format!("{} channels are called {name:?}", matching.len()),
        };
        let mut listed: Vec<String> =
            self.channels.iter().take(MOST_LISTED).map(ToString::to_string).collect();
        listed.extend((self.channels.len() > MOST_LISTED).then(|| "…".into()));
        let way_out = "choose one with `Reader::channel` or `Signal::read_channel`";
        Err((self.header.line, format!("{problem}: {way_out}; the channels are {}", listed.join(", "))))
    }
}
