//! What stands above the table: the columns' names and units, and a start and an increment.

use super::dialect::{Fields, Shape, number};
use super::text::Line;
use super::{Channel, Flaw};
use crate::model::units;

const TIME: [&str; 9] = ["t", "time", "times", "timestamp", "zeit", "temps", "tiempo", "second", "seconds"];
const INDEX: [&str; 11] =
    ["index", "idx", "i", "n", "no", "nr", "sequence", "sample", "samples", "point", "row"];
const START: [&str; 8] = ["start", "starttime", "timestart", "tstart", "t0", "x0", "xorigin", "xstart"];
const INCREMENT: [&str; 10] = [
    "increment",
    "xincrement",
    "timeincrement",
    "dt",
    "deltat",
    "deltax",
    "sampleinterval",
    "samplinginterval",
    "sampleperiod",
    "timestep",
];

/// Where a row's time comes from.
pub(super) enum Clock {
    Column(usize),
    /// From an index column, or from the row's place if there is none.
    Counted {
        index: Option<usize>,
        start: f64,
        increment: f64,
    },
}

#[derive(Default)]
pub(super) struct Header {
    /// The line to name in a message about the header.
    line: usize,
    /// How many columns are headed.
    pub width: usize,
    /// Each column's heading as written, its name and its unit.
    columns: Vec<(String, Label)>,
    start: Option<(f64, Option<String>)>,
    increment: Option<(f64, Option<String>)>,
}

/// A heading such as "Time (µs)", taken apart.
#[derive(Clone, Default)]
struct Label {
    /// In lower case, with letters and digits only.
    name: String,
    unit: Option<String>,
}

fn key(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether `text` is a unit that an instrument might write.
fn is_unit(text: &str) -> bool {
    let other = ["v", "mv", "uv", "volt", "volts", "au", "sequence"].contains(&key(text).as_str());
    other || units::seconds(text).is_some() || units::strain(text).is_some()
}

/// Whether two names are of different units of time, or of strain.
fn conflict(a: &str, b: &str) -> bool {
    [units::seconds, units::strain].iter().any(|size| size(a).zip(size(b)).is_some_and(|(a, b)| a != b))
}

impl Label {
    fn new(heading: &str) -> Self {
        let bracketed =
            heading.strip_suffix([')', ']', '）']).and_then(|rest| rest.rsplit_once(['(', '[', '（']));
        let suffixed = || {
            let splits =
                [" in ", "/", "_", ",", " "].into_iter().filter_map(|mark| heading.rsplit_once(mark));
            splits
                .into_iter()
                .find(|(_, unit)| is_unit(unit.trim()) && !["1", "-", "e"].contains(&unit.trim()))
        };
        // A heading may be no more than its unit.
        let bare = || {
            (is_unit(heading) && !["strain", "1", "e"].contains(&key(heading).as_str()))
                .then_some((heading, heading))
        };
        match bracketed.or_else(bare).or_else(suffixed) {
            Some((name, unit)) => {
                Self { name: key(name), unit: Some(unit.trim().to_owned()).filter(|u| !u.is_empty()) }
            }
            None => Self { name: key(heading), unit: None },
        }
    }

    fn is_time(&self) -> bool {
        TIME.contains(&self.name.as_str()) || self.unit.as_deref().and_then(units::seconds).is_some()
    }

    fn is_index(&self) -> bool {
        let counts = |word: &str| INDEX.contains(&word) || word == "samplenumber";
        !self.is_time() && (counts(&self.name) || self.unit.as_deref().is_some_and(|unit| counts(&key(unit))))
    }
}

impl Header {
    /// `preamble` is every line above the table, whose first row is on `first_line`.
    pub fn read(preamble: &[Line], shape: &Shape, first_line: usize) -> Result<Self, Flaw> {
        let mut header = Self { line: first_line, ..Self::default() };
        preamble.iter().for_each(|line| header.note_setting(line.text));
        let mut fields = Fields::new(shape.separator);
        let mut cells = |line: &Line| {
            let text = if line.is_comment() {
                line.text.trim_start_matches(['#', '%', '!', '/', ' '])
            } else {
                line.text
            };
            headings(fields.split(text), shape)
        };
        let rows: Vec<(&Line, Vec<String>)> = preamble.iter().rev().map(|line| (line, cells(line))).collect();
        let rows: Vec<_> = rows.into_iter().filter(|(_, row)| !row.is_empty()).collect();
        refuse_damaged_rows(&rows, shape)?;

        let heads = |row: &[String]| {
            let enough = row.len() >= shape.numeric.len().min(2) && row.len() > shape.numeric[0];
            enough && number(&row[shape.numeric[0]]).is_none()
        };
        // A comment may head the columns, but only if it reads like a heading.
        let usable = |(line, row): &&(&Line, Vec<String>)| {
            !line.is_comment()
                || (row.len() == shape.width
                    && row.iter().map(|h| Label::new(h)).any(|l| l.is_time() || l.is_index()))
        };
        let mut above = rows.iter().filter(usable).take(2);
        let Some((line, last)) =
            above.next().filter(|(_, row)| heads(row) || (row.len() == 1 && is_unit(&row[0])))
        else {
            return Ok(header);
        };
        let bare = |cell: &str| cell.trim_matches(['(', ')', '[', ']']).to_owned();
        let is_unit_cell =
            |cell: &str| cell.is_empty() || is_unit(&bare(cell)) || cell.starts_with(['(', '[']);
        let cell = |column: usize| last.get(column).map_or("", String::as_str);
        let first = cell(shape.numeric[0]);
        let all_units = shape.numeric.iter().all(|&column| is_unit_cell(cell(column)));
        let units_row = all_units || (!first.is_empty() && is_unit_cell(first));
        let (line, names, units) =
            match above.next().filter(|(_, row)| units_row && heads(row) && row.len() >= last.len()) {
                Some((line, names)) => (line, names, &last[..]),
                // Words and numbers mixed are a setting, such as "Points,1000", and head nothing.
                None if last.iter().any(|cell| number(cell).is_some()) && !Label::new(first).is_time() => {
                    return Ok(header);
                }
                None => (line, last, &[][..]),
            };

        (header.line, header.width) = (line.number, names.len());
        for (column, heading) in names.iter().enumerate() {
            let mut label = Label::new(heading);
            let below = units.get(column).filter(|cell| !cell.is_empty());
            // Some instruments put the start and the increment under headings of their own.
            match below.and_then(|cell| number(cell)).filter(|_| !shape.numeric.contains(&column)) {
                Some(value) => header.set(&label, value, None),
                None => match (&label.unit, below.map(|cell| bare(cell)).filter(|unit| unit != "-")) {
                    (Some(named), Some(unit)) if conflict(named, &unit) => {
                        return Err((
                            line.number,
                            format!("the heading {heading:?} has the unit {unit:?} below it"),
                        ));
                    }
                    (_, unit) => label.unit = unit.or(label.unit),
                },
            }
            header.columns.push((heading.clone(), label));
        }
        if names.len() < shape.width
            && header.columns.iter().any(|(_, label)| label.is_time() || label.is_index())
        {
            let cause = "if commas are both separators and decimal marks the file is ambiguous: export it with semicolons";
            return Err((
                first_line,
                format!("{} columns under {} headings; {cause}", shape.width, names.len()),
            ));
        }
        Ok(header)
    }

    /// Notes each "name = value", "name: value" or "name,value" that gives the start or increment.
    fn note_setting(&mut self, line: &str) {
        let line = line.replace('"', "");
        let mut rest = line.as_str();
        while let Some(at) = rest.find(['=', ':', ',', ';', '\t']).or_else(|| last_space_before_number(rest))
        {
            let label = Label::new(rest[..at].trim_matches(['#', '%', ' ']));
            rest = rest[at + 1..].trim_start_matches([' ', '=', ':', ',', ';', '\t']);
            // The longest start of the rest that is a number, with either decimal mark.
            let ends = rest.char_indices().map(|(i, c)| i + c.len_utf8()).take(40);
            let Some((end, value)) = ends.filter_map(|end| Some((end, number(&rest[..end])?))).last() else {
                continue;
            };
            let tail = rest[end..].trim_start_matches([' ', ',', ';', '\t']);
            let word = tail.split([' ', ',', ';', '\t']).next().unwrap_or_default();
            // A date or a time of day is no number, although it starts with one.
            if !rest[end..].starts_with([':', '-', '/', '.']) {
                self.set(&label, value, units::seconds(word).map(|_| word.to_owned()));
            }
            rest = tail;
        }
    }

    fn set(&mut self, label: &Label, value: f64, unit: Option<String>) {
        let setting = Some((value, unit.or(label.unit.clone())));
        if START.contains(&label.name.as_str()) {
            self.start = setting;
        } else if INCREMENT.contains(&label.name.as_str()) {
            self.increment = setting;
        }
    }

    fn label(&self, column: usize) -> Label {
        self.columns.get(column).map(|(_, label)| label.clone()).unwrap_or_default()
    }

    /// Where the time comes from, and the column of the strain.
    pub fn columns(&self, shape: &Shape, channel: &Channel) -> Result<(Clock, usize), Flaw> {
        let flaw = |cause: String| (self.line, cause);
        let first = shape.numeric[0];
        // A channel that is empty or damaged in the last rows still keeps its number.
        let headed = (first..self.columns.len()).filter(|&column| {
            let name = self.label(column).name;
            !name.is_empty() && !START.contains(&name.as_str()) && !INCREMENT.contains(&name.as_str())
        });
        let mut candidates: Vec<usize> = shape.numeric.iter().copied().chain(headed).collect();
        candidates.sort_unstable();
        candidates.dedup();
        let time =
            (0..self.columns.len()).find(|&column| self.label(column).is_time() && shape.numeric.len() > 1);
        let unheaded = !self.columns.is_empty()
            && self.columns.get(first).is_some_and(|(heading, _)| ["", "#"].contains(&heading.as_str()));
        let indexed = shape.numeric.len() > 1
            && (self.label(first).is_index() || (unheaded && time.is_some_and(|t| t != first)));
        let clock = match (time, &self.start, &self.increment) {
            (Some(column), ..) => Clock::Column(column),
            (None, Some((start, start_unit)), Some((increment, unit)))
                if indexed || shape.counts || shape.numeric.len() == 1 =>
            {
                let size = |unit: &Option<String>| unit.as_deref().and_then(units::seconds);
                let start = start * size(start_unit).zip(size(unit)).map_or(1.0, |(from, to)| from / to);
                Clock::Counted {
                    index: (shape.numeric.len() > 1).then_some(first),
                    start,
                    increment: *increment,
                }
            }
            _ if indexed || shape.numeric.len() == 1 => {
                return Err(flaw(
                    "there is no time column, and the header does not give both a start and an increment"
                        .into(),
                ));
            }
            (None, _, Some(_)) if shape.counts && self.label(first).name == "x" => {
                return Err(flaw("the header gives an increment but no start".into()));
            }
            _ => Clock::Column(first),
        };
        candidates.retain(|&column| match clock {
            Clock::Column(time) => column != time && !(indexed && column == first),
            Clock::Counted { index, .. } => Some(column) != index,
        });

        let heading = |column: usize| self.columns.get(column).map_or("", |(heading, _)| heading);
        let matching: Vec<usize> = match channel {
            Channel::Only => {
                candidates.iter().copied().filter(|column| shape.numeric.contains(column)).collect()
            }
            Channel::Number(n) => {
                n.checked_sub(1).and_then(|i| candidates.get(i)).copied().into_iter().collect()
            }
            Channel::Named(name) => {
                let named = |column: &usize| {
                    !key(name).is_empty()
                        && (key(heading(*column)) == key(name) || self.label(*column).name == key(name))
                };
                candidates.iter().copied().filter(named).collect()
            }
        };
        if let [column] = matching[..] {
            return Ok((clock, column));
        }
        let listed: Vec<String> =
            candidates.iter().zip(1..).map(|(&column, n)| format!("{n} {:?}", heading(column))).collect();
        let problem = match channel {
            Channel::Only => {
                "there is not just one channel: choose one with `Signal::read_channel`".to_owned()
            }
            Channel::Number(n) => format!("there is no channel {n}"),
            Channel::Named(name) => format!("{} channels are called {name:?}", matching.len()),
        };
        Err(flaw(format!("{problem}; the channels are {}", listed.join(", "))))
    }

    pub fn is_index(&self, column: usize) -> bool {
        self.label(column).is_index()
    }

    pub fn unit(&self, column: usize) -> Option<String> {
        self.label(column).unit
    }

    pub fn time_unit(&self, clock: &Clock) -> Option<String> {
        match *clock {
            Clock::Column(column) => self.unit(column),
            Clock::Counted { .. } => {
                [&self.increment, &self.start].into_iter().find_map(|setting| setting.clone()?.1)
            }
        }
    }
}

/// For "Increment 0.2", which has no other separator.
fn last_space_before_number(text: &str) -> Option<usize> {
    text.match_indices(' ')
        .map(|(at, _)| at)
        .find(|&at| text[at + 1..].starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+'))
}

/// A line's cells. Where spaces separate, a unit in brackets is joined to the name before it.
fn headings(fields: &Fields, shape: &Shape) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for field in fields.iter() {
        match cells.last_mut() {
            Some(last)
                if shape.separator == b' '
                    && field.starts_with(['(', '['])
                    && !last.ends_with([')', ']']) =>
            {
                *last = format!("{last} {field}");
            }
            _ => cells.push(field.to_owned()),
        }
    }
    cells
}

/// Refuses a line just above the table that looks like a spoilt row, so that it is not passed over
/// as part of the header. `rows` runs upwards from the table.
fn refuse_damaged_rows(rows: &[(&Line, Vec<String>)], shape: &Shape) -> Result<(), Flaw> {
    let mut upwards = rows.iter().filter(|(line, _)| !line.is_comment());
    let Some((line, row)) = upwards.next() else { return Ok(()) };
    let cell = |row: &[String], column: usize| row.get(column).cloned().unwrap_or_default();
    let first = cell(row, shape.numeric[0]);
    let rest_numeric = shape.numeric[1..].iter().any(|&column| number(&cell(row, column)).is_some());
    let numeric_start = first.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
    let only_numerals = line.text.chars().all(|c| "0123456789eE+-.,; \t\"".contains(c))
        && !first.contains("-0")
        && numeric_start;
    let under_heading = upwards.next().is_some_and(|(_, above)| {
        let label = Label::new(&cell(above, shape.numeric[0]));
        (label.is_time() || label.is_index())
            && above.len() >= shape.width
            && above.iter().all(|cell| number(cell).is_none())
    });
    let setting = [&START[..], &INCREMENT[..]].concat().contains(&Label::new(&first).name.as_str());
    let no_word = first.is_empty()
        || numeric_start
        || first.starts_with('#')
        || ["nan", "inf"].contains(&key(&first).as_str());
    let alone = shape.numeric.len() == 1 && row.len() == 1 && no_word;
    let titled = number(&first).is_some() && shape.separator == b' ' && row.len() > shape.width;
    if (number(&first).is_some() && !titled)
        || only_numerals
        || alone
        || (rest_numeric && !setting && (no_word || under_heading) && !titled)
    {
        return Err((line.number, format!("{} is neither a whole row nor a heading", line.quoted())));
    }
    Ok(())
}
