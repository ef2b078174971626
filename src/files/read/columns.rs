//! Which columns are times, which count the rows and which are channels.

use super::Flaw;
use super::header::Header;
use super::label::Label;
use super::options::{Choice, Reader};
use super::settings::ChannelIndex;
use super::settings::is_setting;
use super::table::FileTable;
use super::trend::Trend;
use crate::model::reading::FileChannel;

/// A message lists no more columns than this.
pub(super) const MOST_LISTED: usize = 16;

/// Where a row's time comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TimeSource {
    Column(usize),
    /// From an interval, and an index column or else the row's place.
    Counted(Option<usize>),
}

/// The columns, each by its heading and its values.
pub(super) struct Columns<'a> {
    table: &'a FileTable<'a>,
    header: &'a Header,
    labels: Vec<Label>,
    /// Those that hold numbers.
    numeric: Vec<usize>,
}

impl<'a> Columns<'a> {
    pub fn new(table: &'a FileTable<'a>, header: &'a Header) -> Self {
        let all = 0..table.columns.len();
        // Settings beside the first rows are no columns of the table.
        let full = table.columns.iter().map(|trend| trend.values().count()).max().unwrap_or(0);
        let holds_numbers = |&column: &usize| {
            let (trend, shape) = (&table.columns[column], &table.shape);
            let beside =
                column < shape.numeric[0] && !table.columns[0].is_numeric() && trend.values().count() < full;
            shape.numeric.contains(&column)
                || (trend.is_numeric() && !beside && column < shape.width.max(header.labels.len()))
        };
        let numeric = all.clone().filter(holds_numbers).collect();
        Self { table, header, labels: all.map(|column| header.label(column)).collect(), numeric }
    }

    fn trend(&self, column: usize) -> &Trend {
        &self.table.columns[column]
    }

    fn describe(&self, column: usize) -> String {
        describe(column, &self.labels[column])
    }

    fn flaw<T>(&self, cause: String) -> Result<T, Flaw> {
        Err((self.header.line, cause))
    }

    /// Between commas, "1,5" could be one number or two.
    pub fn refuse_split_decimals(&self, options: &Reader) -> Result<(), Flaw> {
        let (shape, headed) = (&self.table.shape, self.header.labels.len());
        let whole = shape.separator == b',' && shape.mark.is_none() && options.separator.is_none();
        let timed = self.labels.iter().any(|label| label.is_time() || label.is_index());
        let fractions = |column: usize| self.trend(column).values().all(|value| value >= 0.0);
        let first = self.trend(0);
        let is_clock =
            if self.header.settings.has_interval() { first.rises_strictly() } else { first.rises() };
        let one_column =
            shape.width == 2 && headed < 2 && !is_clock && self.numeric == [0, 1] && fractions(1);
        let cause = if whole && one_column {
            "the comma may be a decimal mark, which is ambiguous: give `Reader::separator(';')` if it is, and ',' if not".into()
        } else if headed < shape.width && timed && options.time_column.is_none() {
            let way_out = match shape.separator {
                b',' => {
                    "if commas are both separators and decimal marks the file is ambiguous: export it with semicolons"
                }
                _ => "add the missing ones, or give `Reader::time_column` a number",
            };
            format!("{} columns under {headed} headings; {way_out}", shape.width)
        } else {
            return Ok(());
        };
        Err((self.table.first_line, cause))
    }

    pub fn chosen(&self, choice: &Choice, options: &Reader) -> Result<TimeSource, Flaw> {
        let all = 0..self.labels.len();
        let found: Vec<usize> = match choice {
            Choice::Number(n) => all.filter(|column| column + 1 == *n).collect(),
            Choice::Named(name) => all.filter(|&column| self.labels[column].answers_to(name)).collect(),
        };
        match found[..] {
            [column] if self.trend(column).is_stamps() => self.stamped(column),
            [column] if options.interval.is_some() && self.is_counter(column) => {
                Ok(TimeSource::Counted(Some(column)))
            }
            [column] => Ok(TimeSource::Column(column)),
            _ => {
                let all: Vec<String> =
                    (0..self.labels.len().min(MOST_LISTED)).map(|c| self.describe(c)).collect();
                self.flaw(format!("`Reader::time_column` must name just one of {}", all.join(", ")))
            }
        }
    }

    fn is_named_index(&self, column: usize) -> bool {
        let label = &self.labels[column];
        label.is_index() || (label.name.is_empty() && !self.header.labels.is_empty())
    }

    fn is_counter(&self, column: usize) -> bool {
        let (label, trend) = (&self.labels[column], self.trend(column));
        let headed = !self.header.labels.is_empty();
        let named = self.is_named_index(column) && trend.is_whole() && trend.rises_strictly();
        let from_the_top = trend.values().next().is_some_and(|first| first == 0.0 || first == 1.0);
        let likely = match headed && !label.is_axis() {
            true => !trend.decimal && !label.may_be_time() && !label.is_signal(),
            false => column == self.numeric[0],
        };
        // Alone in the first column, numbers that start elsewhere may as well be whole times.
        let timed_otherwise = || {
            let clock = |other: usize| self.labels[other].may_be_time() || self.trend(other).is_stamps();
            column > 0 || self.header.settings.has_interval() || (1..self.labels.len()).any(clock)
        };
        !label.is_time() && (named || (likely && trend.counts() && (from_the_top || timed_otherwise())))
    }

    /// Whether the heading says or hints that a column is time, and its values rise.
    fn is_headed_time(&self, column: usize) -> bool {
        self.labels[column].may_be_time() && self.trend(column).rises() && !self.is_counter(column)
    }

    /// Whether a column rises as only a clock does, beside some other that does not.
    fn is_like_time(&self, column: usize) -> bool {
        let (label, even) = (&self.labels[column], |column: usize| self.trend(column).even_step().is_some());
        let measured = label.is_signal() || label.has_unit();
        self.trend(column).values().count() > 3
            && even(column)
            && !measured
            && !self.is_counter(column)
            && self.numeric.iter().any(|&other| !even(other))
    }

    /// Whether a column goes up by the header's interval, in some unit, or there is no interval.
    fn follows_the_header(&self, column: usize) -> bool {
        let stated = self.header.settings.interval(ChannelIndex { place: 0, channels: 1 }).ok().flatten();
        stated.zip(self.trend(column).even_step()).is_none_or(|(stated, step)| {
            let thousands = (step / stated.value).log10() / 3.0;
            (thousands - thousands.round()).abs() < 0.03
        })
    }

    pub fn clock(&self, options: &Reader) -> Result<TimeSource, Flaw> {
        let spaced = options.interval.is_some() || self.header.settings.has_interval();
        let stamps = (0..self.labels.len()).find(|&column| self.trend(column).is_stamps());
        let found = (self.headed_times(spaced))
            .or_else(|| self.unheaded_times(spaced, stamps.is_some()))
            .or_else(|| self.spoilt_times(spaced));
        if let Some(column) = found {
            return Ok(TimeSource::Column(column));
        }
        let (first, counter) = (self.numeric[0], self.counter());
        let way_out = "give the step with `Reader::interval`, or the column with `Reader::time_column`";
        let uneven = |&column: &usize| {
            self.might_be_uneven_times(column) && (column == first || !self.labels[first].is_axis())
        };
        let next = self.numeric.get(usize::from(counter.is_some())).copied().filter(uneven);
        match (counter, stamps, next) {
            (.., Some(column)) if options.interval.is_none() => self.flaw(format!(
                "{} rises unevenly, and may be times or a channel: {way_out}",
                self.describe(column)
            )),
            _ if spaced => Ok(TimeSource::Counted(counter)),
            (_, Some(column), _) => self.stamped(column),
            (Some(_), ..) if self.is_plain(first) => Ok(TimeSource::Column(first)),
            _ if self.header.settings.unnamed_rate().is_some() => Ok(TimeSource::Counted(counter)),
            (Some(_), ..) => self.flaw(format!(
                "there is no time column: {} counts the rows, and the header gives neither a rate nor a start and an increment; {way_out}",
                self.describe(first)
            )),
            _ => self.flaw(format!(
                "there is no time column, since none rises as times do, and the header gives no interval or rate: {way_out}; if the rows are out of order, sort them"
            )),
        }
    }

    /// The first column, if it counts the rows.
    fn counter(&self) -> Option<usize> {
        Some(self.numeric[0]).filter(|&first| self.numeric.len() > 1 && self.is_counter(first))
    }

    /// Whether nothing in the headings speaks against a column as the horizontal axis.
    fn is_plain(&self, column: usize) -> bool {
        self.header.labels.is_empty() || self.labels[column].is_axis()
    }

    /// The column that its heading and its values both make time. A table is `spaced` if it has an interval.
    fn headed_times(&self, spaced: bool) -> Option<usize> {
        let found = self.numeric.iter().copied().filter(|&column| self.is_headed_time(column));
        let best = found.min_by_key(|&column| (!self.labels[column].is_time(), self.trend(column).counts()));
        best.filter(|_| self.numeric.len() > 1 || !spaced)
    }

    /// The first column or the one after a counter, if it rises; or another, if only it goes like a clock.
    fn unheaded_times(&self, spaced: bool, stamped: bool) -> Option<usize> {
        let (&first, &second) = self.numeric.first().zip(self.numeric.get(1))?;
        let clocks = |column: usize| self.is_like_time(column) && self.follows_the_header(column);
        if self.counter().is_some() {
            let named = self.labels[second].is_axis() && self.trend(second).rises() && self.numeric.len() > 2;
            return (!self.labels[first].is_axis() && (named || clocks(second))).then_some(second);
        }
        let (label, trend) = (&self.labels[first], self.trend(first));
        let needed = !spaced && !stamped;
        let steady = trend.even_step().is_some() || (self.is_plain(first) && trend.rises_strictly());
        if trend.rises()
            && !label.is_signal()
            && !(label.is_index() && trend.is_whole())
            && (needed || steady)
        {
            return Some(first);
        }
        self.numeric[1..].iter().copied().find(|&column| !spaced && clocks(column))
    }

    /// Times that are out of order or damaged are read all the same, so that the error names the row.
    fn spoilt_times(&self, spaced: bool) -> Option<usize> {
        let named = |&column: &usize| self.labels[column].is_time() && !self.trend(column).is_stamps();
        let column = (0..self.labels.len()).find(named)?;
        (self.labels.len() > 1 && (!spaced || self.trend(column).has_numbers())).then_some(column)
    }

    /// A few values may rise by chance.
    fn might_be_uneven_times(&self, column: usize) -> bool {
        let (label, trend) = (&self.labels[column], self.trend(column));
        let others = self.numeric.iter().any(|&other| other > column);
        others
            && !label.is_signal()
            && trend.rises_strictly()
            && trend.values().count() >= 8
            && trend.even_step().is_none()
    }

    fn stamped<T>(&self, column: usize) -> Result<T, Flaw> {
        self.flaw(format!(
            "there is no time column in numbers, and the date-time stamps of {} are not read: give the step with `Reader::interval`, or export the elapsed time",
            self.describe(column)
        ))
    }

    pub fn times(&self, clock: Option<TimeSource>) -> Vec<usize> {
        let main = if let Some(TimeSource::Column(column)) = clock { Some(column) } else { None };
        let is_another = |column: usize, main: usize| {
            let (label, trend) = (&self.labels[column], self.trend(column));
            let same_heading = !label.name.is_empty()
                && label.name.trim_end_matches(char::is_numeric)
                    == self.labels[main].name.trim_end_matches(char::is_numeric);
            // With no heading to tell, it must repeat the first, or stand between two channels and share its times.
            let channel = |other: usize| self.numeric.contains(&other) && !self.trend(other).rises();
            let between = label.name.is_empty()
                && self.is_like_time(column)
                && trend.overlaps(self.trend(main))
                && self.numeric.iter().any(|&c| c > column && channel(c))
                && self.numeric.iter().any(|&c| main < c && c < column && channel(c));
            let repeats =
                trend.values().eq(self.trend(main).values()) && self.numeric.len() > 2 && !label.is_signal();
            let hinted = self.is_headed_time(column)
                && (label.is_time() || trend.rises_strictly() || trend.even_step().is_some());
            trend.rises() && (same_heading || between || repeats || hinted)
        };
        let is_time = |&column: &usize| main.is_some_and(|main| column == main || is_another(column, main));
        let mut times: Vec<usize> = (0..self.labels.len()).filter(is_time).collect();
        // Something must be left to read.
        if self.numeric.iter().all(|column| times.contains(column)) {
            times.retain(|&column| Some(column) == main || self.labels[column].is_time());
        }
        times
    }

    pub fn channels(&self, times: &[usize], clock: Option<TimeSource>) -> Vec<FileChannel> {
        let first = self.numeric[0];
        let is_channel = |&column: &usize| {
            let (label, trend) = (&self.labels[column], self.trend(column));
            let leads = times.iter().any(|&time| time > column);
            // What counts is a channel only if no other column could be one, readable or not.
            let others = self.numeric.len() > 1 + times.len()
                || (leads && (self.header.labels.len() > 1 + times.len() || self.is_named_index(column)));
            let counter = others && self.is_counter(column) && (column == first || label.is_index() || leads);
            let headed = column > first && !label.name.is_empty() && !is_setting(label) && !trend.is_stamps();
            let clocks = times.contains(&column) || clock == Some(TimeSource::Counted(Some(column)));
            !counter && !clocks && (headed || self.numeric.contains(&column))
        };
        let columns: Vec<usize> = (0..self.labels.len()).filter(is_channel).collect();
        // The names are those of the first row that tells the channels apart.
        let names = |labels: &[Label]| -> Vec<String> {
            columns
                .iter()
                .map(|&column| labels.get(column).map(|l| l.text.clone()).unwrap_or_default())
                .collect()
        };
        let distinct = |names: &Vec<String>| {
            names.iter().collect::<std::collections::BTreeSet<_>>().len() == names.len()
        };
        let rows = [&self.labels].into_iter().chain(&self.header.aliases).map(|labels| names(labels));
        let names = rows
            .into_iter()
            .filter(|_| !self.header.labels.is_empty())
            .find(distinct)
            .unwrap_or_else(|| names(&self.labels));
        let numeric: Vec<usize> =
            columns.iter().copied().filter(|&column| self.trend(column).has_numbers()).collect();
        let unit = |column: usize| {
            let place = numeric
                .binary_search(&column)
                .ok()
                .map(|place| ChannelIndex { place, channels: numeric.len() });
            self.labels[column].channel_unit(|| self.header.settings.channel_unit(column, place?))
        };
        (columns.iter().zip(names).zip(1..))
            .map(|((&column, name), number)| FileChannel {
                number,
                column: column + 1,
                name,
                unit: unit(column),
            })
            .collect()
    }
}

/// A column for a message.
pub(super) fn describe(column: usize, label: &Label) -> String {
    match label.text.as_str() {
        "" => format!("column {}", column + 1),
        text => format!("column {} {text:?}", column + 1),
    }
}
