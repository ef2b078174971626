//! What a header states about the whole table: a start, an interval or a rate, and units.

use super::Flaw;
use super::dialect::{Shape, number};
use super::label::{self, Label, hints_at_time, is_unit};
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

/// Units of time that are recognised only so as not to be taken for seconds.
pub(super) const LONG_TIMES: [&str; 7] = ["min", "mins", "minute", "minutes", "h", "hr", "hours"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Start,
    Interval,
    Rate,
    TimeUnit,
    ChannelUnit,
    /// Of the times and of the channels, in one list.
    Units,
}

fn kind(name: &str) -> Option<Kind> {
    let after = |firsts: &[&str], stems: &[&str]| {
        firsts.iter().any(|first| name.strip_prefix(first).is_some_and(|stem| stems.contains(&stem)))
    };
    let stems = [&STEMS[..], &AXIS_STEMS, &SAMPLING_STEMS];
    let (unit, rate) = (["unit", "units", "unitlabel"], ["rate", "frequency", "freq", "frequenz", "", "dat"]);
    [
        (START.contains(&name), Kind::Start),
        (after(&[""], stems[0]) || after(&AXIS, stems[0]) || after(&SAMPLING, stems[0]), Kind::Interval),
        (after(&AXIS, stems[1]) || after(&SAMPLING, stems[2]), Kind::Interval),
        (after(&SAMPLING, &rate) || ["fs", "rate", "samplespersecond"].contains(&name), Kind::Rate),
        (after(&AXIS, &unit), Kind::TimeUnit),
        (after(&["y", "v", "vert", "vertical", "signal", "channel"], &unit), Kind::ChannelUnit),
        (unit.contains(&name), Kind::Units),
    ]
    .into_iter()
    .find_map(|(found, kind)| found.then_some(kind))
}

pub(super) fn is_setting(label: &Label) -> bool {
    matches!(kind(&label.name), Some(Kind::Start | Kind::Interval))
}

/// A time from the header.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Stated {
    pub value: f64,
    pub unit: Option<String>,
    pub line: usize,
}

impl Stated {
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
    kind: Kind,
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
    time_units: Vec<(String, usize)>,
    channel_units: Vec<String>,
}

/// A channel's place among those that hold numbers, and how many do.
pub(super) type Place = (usize, usize);

impl Settings {
    /// Notes each "name = value", "name: value" or "name,value" in a line, and says if there was one.
    pub fn note(&mut self, text: &str, line: usize, shape: &Shape) -> bool {
        let text = text.replace('"', "").replace(" per second", "/s");
        let (mut rest, mut found) = (text.as_str(), false);
        while let Some(at) = rest.find(&BETWEEN[1..]).or_else(|| space_before_number(rest)) {
            let label = Label::new(rest[..at].trim_matches(['#', '%', '*', ' ']));
            rest = rest[at + 1..].trim_start_matches(BETWEEN);
            match kind(&label.name) {
                Some(kind @ (Kind::TimeUnit | Kind::ChannelUnit | Kind::Units)) => {
                    found |= self.note_units(kind, rest, line);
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
        let words = label::words(text);
        for (i, word) in
            words.iter().enumerate().filter(|(_, word)| !is_unit(word) || label::key(word) == "strain")
        {
            let mut later = words[i + 1..].iter().skip_while(|word| ["in", "is", "are"].contains(word));
            let Some(&unit) = later.next() else { continue };
            // In "rise time (ns): 20" the unit is that of the number.
            let alone = later.next().is_none_or(|next| number(next).is_none());
            if alone && hints_at_time(word) && units::seconds(unit).is_some() {
                self.time_units.push((unit.to_owned(), line));
            } else if alone && label::key(word) == "strain" && self.channel_units.is_empty() {
                let known = units::strain(unit).is_some_and(|size| size != 1.0);
                self.channel_units.extend(known.then(|| unit.to_owned()));
            }
        }
    }

    fn note_units(&mut self, kind: Kind, rest: &str, line: usize) -> bool {
        let names = rest.split([',', ';', '\t']).map(|name| name.trim_matches([' ', '(', ')', '[', ']']));
        let names = names.filter(|name| !name.is_empty()).enumerate();
        let fits = |(i, name): &(usize, &str)| {
            is_unit(name)
                || LONG_TIMES.contains(name)
                || (kind != Kind::Units && name.len() <= if *i == 0 { 12 } else { 4 })
        };
        let names = names.take_while(fits).map(|(_, name)| name.to_owned());
        let timed = |name: &String| units::seconds(name).is_some() || LONG_TIMES.contains(&name.as_str());
        let (times, others): (Vec<String>, Vec<String>) = names.partition(timed);
        let found = !times.is_empty() || !others.is_empty();
        self.time_units.extend(times.into_iter().map(|unit| (unit, line)));
        if kind != Kind::TimeUnit {
            self.channel_units.extend(others);
        }
        found
    }

    fn note_numbers(
        &mut self,
        kind: Kind,
        label: &Label,
        rest: &mut &str,
        line: usize,
        shape: &Shape,
    ) -> bool {
        let known = |word: &str| match kind {
            Kind::Rate => units::hertz(word).is_some(),
            _ => units::seconds(word).is_some() || LONG_TIMES.contains(&word),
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
            // What touches the number is its unit, known or not, and so is any word after a rate.
            let touches = rest.len() == after.len() || (kind == Kind::Rate && after.starts_with(' '));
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
        let found = !setting.values.is_empty() && (kind != Kind::Rate || is_rate);
        self.numbers.extend(found.then_some(setting));
        found
    }

    /// The one value of this `kind` for a channel.
    fn stated(&self, kind: Kind, (place, channels): Place) -> Result<Option<Stated>, Flaw> {
        let mut found: Option<Stated> = None;
        for setting in self.numbers.iter().filter(|setting| setting.kind == kind) {
            let refuse = |cause: String| {
                Err((setting.line, format!("{cause}: give the step with `Reader::interval`")))
            };
            let each = setting.values.len() == channels && channels > 1;
            let value = setting.values[if each { place } else { 0 }];
            let mut stated = Stated { value, unit: setting.unit.clone(), line: setting.line };
            if setting.grouped && !(each && setting.values.iter().all(|&other| other == value)) {
                return refuse("the number here may have its thousands marked off".into());
            } else if kind != Kind::Start && value <= 0.0 {
                return refuse(format!("the header spaces the samples by {}", exact(value)));
            } else if kind == Kind::Rate {
                let Some(size) = stated.unit.as_deref().map_or(Some(1.0), units::hertz) else {
                    return refuse(format!("the rate {:?} is in no known unit", stated.written()));
                };
                (stated.value, stated.unit) = (1.0 / (value * size), Some("s".into()));
            }
            if let Some(other) = found.filter(|other| kind != Kind::Start && !agree(other, &stated)) {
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

    pub fn start(&self, place: Place) -> Result<Option<Stated>, Flaw> {
        self.stated(Kind::Start, place)
    }

    /// An interval outranks a rate, which an instrument may state for more samples than it exports.
    pub fn interval(&self, place: Place) -> Result<Option<Stated>, Flaw> {
        self.stated(Kind::Interval, place)?
            .map_or_else(|| self.stated(Kind::Rate, place), |found| Ok(Some(found)))
    }

    pub fn has_interval(&self) -> bool {
        self.numbers.iter().any(|setting| setting.kind != Kind::Start)
    }

    pub fn time_unit(&self) -> Result<Option<String>, Flaw> {
        let Some((first, _)) = self.time_units.first() else { return Ok(None) };
        match self.time_units.iter().find(|(unit, _)| label::conflict(unit, first)) {
            Some((other, line)) => Err((
                *line,
                format!("the header gives time in both {first} and {other}: choose with `Reader::time_unit`"),
            )),
            None => Ok(Some(first.clone())),
        }
    }

    /// Units that differ and cannot be shared out are all kept, so that none is applied by mistake.
    pub fn channel_unit(&self, (place, channels): Place) -> Option<String> {
        let mut units = self.channel_units.clone();
        if units.len() == channels {
            return Some(units.swap_remove(place));
        }
        units.dedup();
        (!units.is_empty()).then(|| units.join(" or "))
    }
}

fn agree(a: &Stated, b: &Stated) -> bool {
    (a.value_in(b.unit.as_deref()) / b.value - 1.0).abs() < 1e-3
}

/// The longest start of `text` that is a number, and its length.
fn leading_number(text: &str, shape: &Shape) -> Option<(f64, usize)> {
    let commas = shape.separator != b',' || shape.mark == Some(',');
    let ends =
        text.char_indices().take(40).take_while(|&(_, c)| commas || c != ',').map(|(i, c)| i + c.len_utf8());
    ends.filter(|&end| !text[..end].ends_with(','))
        .filter_map(|end| Some((number(&text[..end])?, end)))
        .last()
}

/// Whether a number is like the 000 that `follows` 400, or like 400,000 above a table with decimal points.
fn is_group(written: &str, follows: bool, shape: &Shape) -> bool {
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
