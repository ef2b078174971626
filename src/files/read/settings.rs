//! What a header states about the whole table: a start, an interval or a rate, and units.

use super::Flaw;
use super::dialect::{RowShape, number};
use super::label::{self, Label};
use super::spelling::{self, hints_at_time};
use super::text;
use super::unit;
use crate::model::units;
use crate::numerics::number::{exact, short};

const START: [&str; 12] = [
    "start",
    "starttime",
    "timestart",
    "tstart",
    "t0",
    "x0",
    "xorigin",
    "xorg",
    "xstart",
    "xzero",
    "xoffset",
    "hoffset",
];

/// An interval's name is one of these words for the horizontal axis or for sampling, and then a stem.
const AXIS: [&str; 8] = ["x", "h", "t", "time", "horiz", "horizontal", "zeit", "wf"];
const AXIS_STEMS: [&str; 5] = ["step", "resolution", "delta", "inc", "spacing"];
const SAMPLING: [&str; 7] = ["sample", "sampling", "scan", "abtast", "acquisition", "logging", "data"];
const SAMPLING_STEMS: [&str; 3] = ["period", "spacing", "step"];
const STEMS: [&str; 8] =
    ["increment", "incr", "interval", "intervall", "dt", "deltat", "deltax", "deltatime"];

/// What may stand between a name and its value, or between two values.
const BETWEEN: [char; 6] = [' ', '=', ':', ',', ';', '\t'];

#[derive(Clone, Copy, PartialEq)]
enum SettingKind {
    Start,
    Interval,
    Rate,
    TimeUnit,
    ChannelUnit,
    /// Of the times and of the channels, in one list.
    Units,
}

fn kind(name: &str) -> Option<SettingKind> {
    let after = |firsts: &[&str], stems: &[&str]| {
        firsts.iter().any(|first| name.strip_prefix(first).is_some_and(|stem| stems.contains(&stem)))
    };
    let stems = [&STEMS[..], &AXIS_STEMS, &SAMPLING_STEMS];
    let (unit, rate) = (["unit", "units", "unitlabel"], ["rate", "frequency", "freq", "frequenz", "", "dat"]);
    [
        (START.contains(&name), SettingKind::Start),
        (
            after(&[""], stems[0]) || after(&AXIS, stems[0]) || after(&SAMPLING, stems[0]),
            SettingKind::Interval,
        ),
        (after(&AXIS, stems[1]) || after(&SAMPLING, stems[2]), SettingKind::Interval),
        (after(&SAMPLING, &rate) || ["fs", "rate", "samplespersecond"].contains(&name), SettingKind::Rate),
        (after(&AXIS, &unit), SettingKind::TimeUnit),
        (after(&["y", "v", "vert", "vertical", "signal", "channel"], &unit), SettingKind::ChannelUnit),
        (unit.contains(&name), SettingKind::Units),
    ]
    .into_iter()
    .find_map(|(found, kind)| found.then_some(kind))
}

pub(super) fn is_setting(label: &Label) -> bool {
    matches!(kind(&label.name), Some(SettingKind::Start | SettingKind::Interval))
}

/// A time from the header.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct StatedTime {
    pub value: f64,
    pub unit: Option<String>,
    pub line: usize,
}

impl StatedTime {
    /// The value in `unit`. Without both units there is nothing to convert.
    pub fn value_in(&self, unit: Option<&str>) -> f64 {
        let sizes = self.unit.as_deref().and_then(units::seconds).zip(unit.and_then(units::seconds));
        self.value * sizes.map_or(1.0, |(from, to)| from / to)
    }

    pub fn written(&self) -> String {
        format!("{} {}", short(self.value), self.unit.as_deref().unwrap_or_default()).trim().to_owned()
    }
}

struct Setting {
    kind: SettingKind,
    line: usize,
    /// One for the table, or one for each channel.
    values: Vec<f64>,
    /// Whether the values could be one number with its thousands marked off.
    grouped: bool,
    unit: Option<String>,
}

#[derive(Default)]
pub(super) struct Settings {
    numbers: Vec<Setting>,
    time_units: Vec<NamedUnit>,
    channel_units: Vec<ChannelUnit>,
    /// The intervals that follow from frequencies which have no name, as in "at 400 kHz".
    unnamed_rates: Vec<StatedTime>,
}

struct ChannelUnit {
    name: String,
    /// The column that it stands in, if its line is split as the table's rows are.
    column: Option<usize>,
}

/// A unit, and the line that names it.
struct NamedUnit {
    name: String,
    line: usize,
}

/// A channel's `place` among the `channels` that hold numbers.
#[derive(Clone, Copy)]
pub(super) struct ChannelIndex {
    pub place: usize,
    pub channels: usize,
}

impl Settings {
    /// Notes each "name = value", "name: value" or "name,value" in a line, and says if there was one.
    pub fn note(&mut self, text: &str, line: usize, shape: &RowShape) -> bool {
        let text = text.replace('"', "").replace(" per second", "/s");
        let (mut rest, mut found) = (text.as_str(), false);
        self.unnamed_rates.extend(unnamed_rate(&text, line, shape));
        while let Some(at) = rest.find(&BETWEEN[1..]).or_else(|| space_before_number(rest)) {
            let label = Label::new(rest[..at].trim_matches(['#', '%', '*', ' ']));
            let values = &rest[at..];
            rest = rest[at + 1..].trim_start_matches(BETWEEN);
            match kind(&label.name) {
                Some(kind @ (SettingKind::TimeUnit | SettingKind::ChannelUnit | SettingKind::Units)) => {
                    found |= self.note_units(kind, &text, values, line, shape);
                }
                Some(kind) => found |= self.note_numbers(kind, &label, &mut rest, line, shape),
                None => rest = leading_number(rest, shape).map_or(rest, |(_, end)| &rest[end..]),
            }
        }
        found
    }

    /// Notes a `value` that stands under the heading `label`.
    pub fn note_under(&mut self, label: &Label, value: f64, line: usize) {
        let setting =
            |kind| Setting { kind, line, values: vec![value], grouped: false, unit: label.unit.clone() };
        self.numbers.extend(kind(&label.name).filter(|_| is_setting(label)).map(setting));
    }

    /// Notes a remark such as "time in µs" or "column 2: strain (ppm)".
    pub fn note_remark(&mut self, text: &str, line: usize) {
        for word in spelling::words(text).into_iter().filter(|word| !unit::is_surely_one(word)) {
            let after = text[text::offset(text, word) + word.len()..].trim_start_matches('/');
            let pieces = after.split(|c: char| c.is_whitespace() || "()[]（）,;:=_\"'".contains(c));
            let mut later = pieces.filter(|piece| !["", "in", "is", "are", "-", "/"].contains(piece));
            let is_strain = spelling::key(word).starts_with("strain") && self.channel_units.is_empty();
            if !is_strain && !hints_at_time(word) {
                continue;
            }
            let Some(name) = later.next().map(|name| name.trim_end_matches('.')) else { continue };
            // In "rise time (ns): 20" the unit is that of the number.
            let alone = later.next().is_none_or(|next| number(next).is_none());
            let unknown = unit::has_the_form(name) && !unit::is_known(name);
            let sized = units::strain(name).is_some_and(|size| size != 1.0) && !unit::is_like_a_name(name);
            if alone && !is_strain && (units::seconds(name).is_some() || unknown) {
                self.time_units.push(NamedUnit { name: name.to_owned(), line });
            } else if alone && is_strain && (sized || unknown) {
                self.note_unit(name.to_owned());
            }
        }
    }

    /// Notes the unit of a channel that is not named.
    pub fn note_unit(&mut self, name: String) {
        self.channel_units.push(ChannelUnit { name, column: None });
    }

    /// Notes the units in the `values` of a `line`, which begin with the mark after the setting's name.
    fn note_units(
        &mut self,
        kind: SettingKind,
        text: &str,
        values: &str,
        line: usize,
        shape: &RowShape,
    ) -> bool {
        let separator = char::from(shape.separator);
        let in_columns = separator != ' ' && values.starts_with(separator);
        let cells = values[1..]
            .split([',', ';', '\t'])
            .map(|cell| cell.trim_matches([' ', ':', '=', '(', ')', '[', ']']));
        let mut cells = cells.filter(|cell| !cell.is_empty()).peekable();
        let (mut count, mut column, mut counted) = (0, 0, 0);
        while let Some(name) = cells.next() {
            let is_sure = unit::is_known(name) || unit::is_surely_one(name);
            // The list ends at the name of another setting.
            let has_value = count > 0 && !is_sure && cells.peek().is_some_and(|next| number(next).is_some());
            let is_setting =
                name.contains([':', '=']) || self::kind(&spelling::key(name)).is_some() || has_value;
            // "Unit" by itself may also introduce an instrument's number, or a system of units.
            let is_alone = count == 0 && cells.peek().is_none() && name.starts_with(char::is_lowercase);
            let is_word = !name.contains(|c: char| c.is_ascii_digit()) && name != "SI";
            let is_unit = is_sure || kind != SettingKind::Units || (is_word && (in_columns || is_alone));
            if is_setting || !is_unit || label::names_time(name) || (!is_sure && number(name).is_some()) {
                break;
            }
            let at = text::offset(text, name);
            (count, column, counted) = (count + 1, column + text[counted..at].matches(separator).count(), at);
            if kind == SettingKind::TimeUnit || (kind == SettingKind::Units && unit::is_of_time(name)) {
                self.time_units
                    .extend((is_sure || count == 1).then(|| NamedUnit { name: name.to_owned(), line }));
            } else {
                self.channel_units
                    .push(ChannelUnit { name: name.to_owned(), column: in_columns.then_some(column) });
            }
        }
        count > 0
    }

    fn note_numbers(
        &mut self,
        kind: SettingKind,
        label: &Label,
        rest: &mut &str,
        line: usize,
        shape: &RowShape,
    ) -> bool {
        let known = |word: &str| match kind {
            SettingKind::Rate => units::hertz(word).is_some(),
            _ => unit::is_of_time(word) || (unit::has_the_form(word) && !unit::is_known(word)),
        };
        let first_word = |text: &str| text.split(BETWEEN).next().unwrap_or_default().to_owned();
        let bare = |word: &str| word.trim_matches(['(', ')', '[', ']', '.']).to_owned();
        let mut setting =
            Setting { kind, line, values: Vec::new(), grouped: false, unit: label.unit.clone() };
        let before = first_word(rest);
        if known(&bare(&before)) {
            (setting.unit, *rest) = (Some(bare(&before)), rest[before.len()..].trim_start_matches(BETWEEN));
        }
        while let Some((value, end)) = leading_number(rest, shape) {
            let (written, after) = rest.split_at(end);
            // A date or a time of day is no number, although it starts with one.
            if after.starts_with([':', '-', '.']) || (after.starts_with('/') && !known(&first_word(after))) {
                break;
            }
            setting.grouped |= is_group(written, !setting.values.is_empty(), shape);
            setting.values.push(value);
            *rest = after.trim_start_matches([' ', ',', ';', '\t']);
            let word = first_word(rest);
            // What touches the number is its unit, known or not. So is a word after a space, if it follows a
            // rate or ends the line.
            let ends_the_line = rest[word.len()..].trim_matches(BETWEEN).is_empty() && bare(&word) == word;
            let touches = rest.len() == after.len()
                || (after.starts_with(' ') && (kind == SettingKind::Rate || ends_the_line));
            let is_name = number(&word).is_some() || rest[word.len()..].trim_start().starts_with([':', '=']);
            if !bare(&word).is_empty() && (known(&bare(&word)) || (touches && !is_name)) {
                (setting.unit, *rest) = (Some(bare(&word)), rest[word.len()..].trim_start_matches(BETWEEN));
            }
        }
        // "Rate" alone could be that of anything, so it needs a unit of frequency.
        let vague = ["rate", "sample", "sampling", "sampledat", "scan", "data", "logging", "acquisition"];
        let is_rate = setting.unit.as_deref().is_some_and(known) || !vague.contains(&label.name.as_str());
        // Oscilloscopes write "uS".
        setting.unit =
            setting.unit.map(|unit| if units::seconds(&unit).is_some() { unit.to_lowercase() } else { unit });
        let found = !setting.values.is_empty() && (kind != SettingKind::Rate || is_rate);
        self.numbers.extend(found.then_some(setting));
        found
    }

    /// The one value of this `kind` for a channel.
    fn stated(
        &self,
        kind: SettingKind,
        ChannelIndex { place, channels }: ChannelIndex,
    ) -> Result<Option<StatedTime>, Flaw> {
        let mut found: Option<StatedTime> = None;
        for setting in self.numbers.iter().filter(|setting| setting.kind == kind) {
            let refuse = |cause: String| {
                Err((setting.line, format!("{cause}: give the step with `Reader::interval`")))
            };
            let each = setting.values.len() == channels && channels > 1;
            let value = setting.values[if each { place } else { 0 }];
            let mut stated = StatedTime { value, unit: setting.unit.clone(), line: setting.line };
            if setting.grouped && !(each && setting.values.iter().all(|&other| other == value)) {
                return refuse("the number here may have its thousands marked off".into());
            } else if kind != SettingKind::Start && value <= 0.0 {
                return refuse(format!("the header spaces the samples by {}", exact(value)));
            } else if kind == SettingKind::Rate {
                let Some(size) = stated.unit.as_deref().map_or(Some(1.0), units::hertz) else {
                    return refuse(format!("the rate {:?} is in no known unit", stated.written()));
                };
                (stated.value, stated.unit) = (1.0 / (value * size), Some("s".into()));
            }
            if let Some(other) = found.filter(|other| kind != SettingKind::Start && !agree(other, &stated)) {
                return refuse(format!(
                    "the step is {} here but {} on line {}",
                    stated.written(),
                    other.written(),
                    other.line
                ));
            }
            found = Some(stated);
        }
        Ok(found)
    }

    pub fn start(&self, place: ChannelIndex) -> Result<Option<StatedTime>, Flaw> {
        self.stated(SettingKind::Start, place)
    }

    /// An interval outranks a rate, which an instrument may state for more samples than it exports.
    pub fn interval(&self, place: ChannelIndex) -> Result<Option<StatedTime>, Flaw> {
        self.stated(SettingKind::Interval, place)?
            .map_or_else(|| self.stated(SettingKind::Rate, place), |found| Ok(Some(found)))
    }

    /// The interval of the one frequency that the header gives with no name. It counts only if nothing else tells the time.
    pub fn unnamed_rate(&self) -> Option<StatedTime> {
        let first = self.unnamed_rates.first()?;
        self.unnamed_rates.iter().all(|other| agree(other, first)).then(|| first.clone())
    }

    pub fn has_interval(&self) -> bool {
        self.numbers.iter().any(|setting| setting.kind != SettingKind::Start)
    }

    pub fn time_unit(&self) -> Result<Option<String>, Flaw> {
        let Some(NamedUnit { name: first, .. }) = self.time_units.first() else { return Ok(None) };
        match self.time_units.iter().find(|NamedUnit { name: other, .. }| {
            unit::conflict(other, first) || unit::is_known(other) != unit::is_known(first)
        }) {
            Some(NamedUnit { name: other, line }) => Err((
                *line,
                format!("the header gives time in both {first} and {other}: choose with `Reader::time_unit`"),
            )),
            None => Ok(Some(first.clone())),
        }
    }

    /// The unit of the channel in a `column`. One unit by itself holds for all the channels, unless the header
    /// gives its other settings for each. Units that differ and cannot be shared out are all kept, so that
    /// none is applied by mistake.
    pub fn channel_unit(
        &self,
        column: usize,
        ChannelIndex { place, channels }: ChannelIndex,
    ) -> Option<String> {
        let units = &self.channel_units;
        if units.len() == channels {
            return Some(units[place].name.clone());
        }
        let for_each = channels > 1 && self.numbers.iter().any(|setting| setting.values.len() == channels);
        let spread = units.windows(2).all(|pair| pair[0].column < pair[1].column)
            && units.first().is_some_and(|first| first.column.is_some())
            && (for_each || units.len() > 1 || units[0].column > Some(1));
        if spread && units.len() < channels {
            return units.iter().find(|unit| unit.column == Some(column)).map(|unit| unit.name.clone());
        }
        let mut names: Vec<&str> = units.iter().map(|unit| unit.name.as_str()).collect();
        names.dedup();
        (!names.is_empty()).then(|| names.join(" or "))
    }
}

/// The interval in a phrase such as "at 400 kHz" or "2000 points at 1 MS/s". "Filtered at 50 kHz" has none.
fn unnamed_rate(text: &str, line: usize, shape: &RowShape) -> Option<StatedTime> {
    let text = text.trim_end_matches(BETWEEN).trim_start_matches(['#', '%', ' ']);
    let (before, rate) = match text.rsplit_once('@').or_else(|| text.rsplit_once("at ")) {
        Some((before, rate)) => (before, rate.trim_start()),
        None => ("", text),
    };
    let (value, end) = leading_number(rate, shape)?;
    let size = units::hertz(rate[end..].trim_matches([' ', '.']))?;
    let of_samples =
        |word: &&str| ["sampl", "point", "record"].iter().any(|stem| spelling::key(word).starts_with(stem));
    let is_unnamed = before.trim().is_empty() || spelling::words(before).last().is_some_and(of_samples);
    (is_unnamed && value > 0.0 && !is_group(&rate[..end], false, shape)).then(|| StatedTime {
        value: 1.0 / (value * size),
        unit: Some("s".into()),
        line,
    })
}

fn agree(a: &StatedTime, b: &StatedTime) -> bool {
    (a.value_in(b.unit.as_deref()) / b.value - 1.0).abs() < 1e-3
}

/// The longest start of `text` that is a number, and its length.
fn leading_number(text: &str, shape: &RowShape) -> Option<(f64, usize)> {
    let commas = shape.separator != b',' || shape.mark == Some(',');
    let ends =
        text.char_indices().take(40).take_while(|&(_, c)| commas || c != ',').map(|(i, c)| i + c.len_utf8());
    ends.filter(|&end| !text[..end].ends_with(','))
        .filter_map(|end| Some((number(&text[..end])?, end)))
        .last()
}

/// Whether a number is like the 000 that `follows` 400, or like 400,000 above a table with decimal points.
fn is_group(written: &str, follows: bool, shape: &RowShape) -> bool {
    let three = |digits: &str| digits.len() == 3 && digits.bytes().all(|b| b.is_ascii_digit());
    let other = if shape.mark == Some(',') { '.' } else { ',' };
    let marked =
        written.split_once(other).is_some_and(|(whole, rest)| !whole.starts_with('0') && three(rest));
    marked || (follows && three(written.split(['.', ',']).next().unwrap_or_default()))
}

/// For "Increment 0.2", which has no other separator.
fn space_before_number(text: &str) -> Option<usize> {
    let begins =
        |at: &usize| text[at + 1..].starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+');
    text.match_indices(' ').map(|(at, _)| at).find(begins)
}
