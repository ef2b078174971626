//! Separators, decimal marks and the shape of the table.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use super::Flaw;
use super::text::{self, is_error_value, quoted};

/// In order of preference: a comma may be a decimal mark, and a space mere padding.
pub(super) const SEPARATORS: [u8; 5] = *b"\t;|, ";

/// Rows from which the shape is learnt.
const SAMPLE: usize = 200;

/// As many as a spreadsheet has.
const MOST_COLUMNS: usize = 1 << 14;

/// Splits lines, reusing its buffers.
pub(super) struct FieldSplitter {
    separator: u8,
    wrapped: bool,
    /// How many fields the line has, with the empty ones at its end.
    written: usize,
    /// Slow to build, so left until a line has a quote.
    unquoter: Option<csv_core::Reader>,
    text: String,
    spans: Vec<Range<usize>>,
}

impl FieldSplitter {
    /// Each line may be `wrapped` in quotes as a whole.
    pub fn new(separator: u8, wrapped: bool) -> Self {
        Self { separator, wrapped, written: 0, unquoter: None, text: String::new(), spans: Vec::new() }
    }

    /// The fields of `line`, less any empty ones at its end.
    pub fn split(&mut self, line: &str) -> &Self {
        self.text.clear();
        self.spans.clear();
        let line = &*unwrapped(line, self.wrapped);
        let (separator, mut start) = (self.separator, 0);
        let other = if separator == b' ' { b'\t' } else { separator };
        let mut quoted = false;
        for at in memchr::memchr3_iter(separator, other, b'"', line.as_bytes()) {
            quoted |= line.as_bytes()[at] == b'"';
            self.spans.push(start..at);
            start = at + 1;
        }
        if quoted {
            self.spans.clear();
            self.unquote(line.trim_start_matches(' '));
        } else {
            self.spans.push(start..line.len());
            self.text.push_str(line);
        }
        if self.separator == b' ' {
            self.spans.retain(|span| !span.is_empty());
        }
        self.written = self.spans.len();
        while !self.is_empty() && self.get(self.len() - 1).is_empty() {
            self.spans.pop();
        }
        self
    }

    fn unquote(&mut self, line: &str) {
        let (mut out, mut ends) = (vec![0; line.len() + 1], vec![0; line.len() + 2]);
        let build = || csv_core::ReaderBuilder::new().delimiter(self.separator).build();
        let unquoter = self.unquoter.get_or_insert_with(build);
        unquoter.reset();
        let (_, _, written, closed) = unquoter.read_record(line.as_bytes(), &mut out, &mut ends);
        let mut start = 0;
        for &end in ends[..closed].iter().chain([&written]) {
            let from = self.text.len();
            self.text.push_str(&String::from_utf8_lossy(&out[start..end]));
            self.spans.push(from..self.text.len());
            start = end;
        }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    pub fn written(&self) -> usize {
        self.written
    }

    /// Where a field lies in its line.
    pub fn span(&self, column: usize) -> Option<Range<usize>> {
        self.spans.get(column).cloned()
    }

    /// Empty for a column that the line does not have.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        let field = self.spans.get(column).map_or("", |span| &self.text[span.clone()]);
        let plain = |end: Option<&u8>| end.is_some_and(|&b| b.is_ascii_graphic() && b != b'"');
        if plain(field.as_bytes().first()) && plain(field.as_bytes().last()) {
            return field;
        }
        field.trim().trim_matches('"').trim()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.get(column))
    }
}

/// A spreadsheet that did not know the separator saves each line as one quoted field.
fn unwrapped(line: &str, wrapped: bool) -> Cow<'_, str> {
    let inner = || line.trim().strip_prefix('"')?.strip_suffix('"');
    wrapped.then(inner).flatten().map_or(line.into(), |inner| inner.replace("\"\"", "\"").into())
}

/// Whether `field` is a date or a time of day.
pub(super) fn is_stamp(field: &str) -> bool {
    let between_digits = |mark: u8| {
        let marked =
            |three: &&[u8]| three[0].is_ascii_digit() && three[1] == mark && three[2].is_ascii_digit();
        field.as_bytes().windows(3).filter(marked).count()
    };
    let date = field.len() >= 6
        && field.split(['-', '/', '.']).all(|part| part.len() <= 4 && part.parse::<u16>().is_ok());
    let clock = between_digits(b':') > 0 && field.matches(char::is_alphabetic).count() <= 8;
    clock || (date && b"-/.".iter().any(|&mark| between_digits(mark) == 2))
}

/// `field` as a finite number, with either decimal mark.
pub(super) fn number(field: &str) -> Option<f64> {
    let respelt = || field.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e").parse().ok();
    field.parse().ok().or_else(respelt).filter(|value: &f64| value.is_finite())
}

/// Whether `field` is a number but for the marks between its thousands, as in 1,234.5 or 1 234,5.
fn is_grouped(field: &str) -> bool {
    let mut groups = field.trim_start_matches(['-', '+']).split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}']);
    let is_digits = |group: &str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    groups.clone().all(is_digits) && groups.nth(1).is_some_and(|group| group.len() == 3)
}

/// Reads the numbers of one table, which must agree on their decimal mark: beside 0.5, the field
/// 1,234 could be a thousand and more.
#[derive(Default)]
pub(super) struct NumberFormat {
    mark: Option<u8>,
}

impl NumberFormat {
    pub fn parse(&mut self, field: &str) -> Result<f64, String> {
        let value = number(field).ok_or_else(|| match field {
            "" => "the value is missing".to_owned(),
            _ if field.parse::<f64>().is_ok() => format!("{} is not a finite number", quoted(field)),
            _ if is_grouped(field) => {
                format!("{} has a thousands separator, which is not read", quoted(field))
            }
            _ if is_error_value(field) => format!("{} is a spreadsheet's error value", quoted(field)),
            _ => format!("{} is not a number", quoted(field)),
        })?;
        match field.bytes().find(|b| b".,".contains(b)) {
            Some(mark) if *self.mark.get_or_insert(mark) != mark => Err(format!(
                "{} is ambiguous, since the table has both points and commas, and one may be a thousands separator",
                quoted(field)
            )),
            _ => Ok(value),
        }
    }
}

/// What the table's rows look like.
pub(super) struct RowShape {
    pub separator: u8,
    wrapped: bool,
    /// The decimal mark, if any number has one.
    pub mark: Option<char>,
    pub width: usize,
    /// The columns that hold numbers.
    pub numeric: Vec<usize>,
    /// Whether the first column is empty or holds stamps, and the second holds no times.
    margin: bool,
}

impl RowShape {
    /// The commonest shape among the last rows, under the separator that explains most of them.
    /// `text` starts on the line `first`.
    pub fn learn(text: &str, first: usize, separator: Option<u8>) -> Result<Self, Flaw> {
        let sample: Vec<&str> = text::last_lines(text).take(SAMPLE).collect();
        let is_one_field = |line: &&&str| {
            let inner = unwrapped(line, true);
            inner.len() + 2 == line.trim().len() && !inner.contains('"') && number(&inner).is_none()
        };
        let wrapped = 2 * sample.iter().take(9).filter(is_one_field).count() > sample.len().min(9);
        let mut best: Option<(usize, Self)> = None;
        for candidate in separator.map_or(SEPARATORS.to_vec(), |separator| vec![separator]) {
            let mut fields = FieldSplitter::new(candidate, wrapped);
            let Some(Commonest { score, width, numeric }) =
                commonest(&sample, &mut fields, separator.is_some())
            else {
                continue;
            };
            // "1,5 2,5" splits at commas too, but leaves a field that is no number.
            let broken = candidate == b','
                && separator.is_none()
                && sample.iter().take(3).any(|line| splits_decimals(fields.split(line)));
            if !broken && best.as_ref().is_none_or(|(most, _)| 2 * score > 3 * most) {
                let shape = Self { separator: candidate, wrapped, mark: None, width, numeric, margin: false };
                best = Some((score, shape.described(&sample)));
            }
        }
        let last = || text::lines(text, first).filter(|line| !line.is_comment()).last();
        let cause = match best {
            Some((_, shape)) if shape.width <= MOST_COLUMNS => return Ok(shape),
            Some((_, shape)) => format!("a row has {} columns: export one sample a row", shape.width),
            None => match last() {
                Some(line) => format!(
                    "no table of numbers was found, and the last line is {}: check the file, or give `Reader::separator` or `Reader::last_line`",
                    line.quoted()
                ),
                None => "the file holds no rows".into(),
            },
        };
        Err((last().map_or(first, |line| line.number), cause))
    }

    /// With the decimal mark and the margin of the last `rows`.
    fn described(mut self, rows: &[&str]) -> Self {
        let mut fields = self.fields();
        let (mut firsts, mut margin) = (Vec::new(), None);
        for line in rows {
            let row = fields.split(line);
            if self.fits(row) {
                let marks = self.numeric.iter().flat_map(|&column| row.get(column).chars());
                self.mark = self.mark.or(marks.into_iter().find(|c| ".,".contains(*c)));
                margin = margin.or(Some(row.get(0).is_empty() || is_stamp(row.get(0))));
                firsts.extend(number(row.get(self.numeric[0])));
            }
        }
        let rising = self.numeric.len() > 1 && firsts.windows(2).all(|pair| pair[0] > pair[1]);
        Self { margin: margin == Some(true) && self.numeric[0] == 1 && !rising, ..self }
    }

    pub fn fields(&self) -> FieldSplitter {
        FieldSplitter::new(self.separator, self.wrapped)
    }

    pub fn unwrapped<'a>(&self, line: &'a str) -> Cow<'a, str> {
        unwrapped(line, self.wrapped)
    }

    /// Whether a row has a word in the table's margin, so that its numbers are a setting's values.
    pub fn is_labelled(&self, row: &FieldSplitter) -> bool {
        self.margin && !row.get(0).is_empty() && !is_stamp(row.get(0))
    }

    pub fn fits(&self, row: &FieldSplitter) -> bool {
        let numbers = self.numeric.iter().all(|&column| number(row.get(column)).is_some());
        row.len() >= self.width && numbers && !self.is_labelled(row)
    }
}

/// The shape that most rows of a sample have, and the score of their votes.
struct Commonest {
    score: usize,
    /// The number of fields.
    width: usize,
    /// The columns that hold numbers.
    numeric: Vec<usize>,
}

/// The commonest shape among `rows`, if any has numbers.
fn commonest(rows: &[&str], fields: &mut FieldSplitter, given: bool) -> Option<Commonest> {
    let (mut votes, spaces) = (BTreeMap::new(), fields.separator == b' ');
    for (age, line) in rows.iter().enumerate() {
        let row = fields.split(line);
        let numeric: Vec<usize> = (0..row.len()).filter(|&i| number(row.get(i)).is_some()).collect();
        let alone =
            row.iter().filter(|cell| !cell.is_empty()).count() == 1 && (spaces || given || row.written() > 1);
        // One number beside something else is a row only if nothing better is found.
        let weight = match numeric.len() {
            0 => continue,
            1 if !alone && !row.iter().any(is_stamp) => usize::from(row.len() > 1),
            _ => SAMPLE,
        };
        // Later lines count for more, in case a short table has a long header.
        *votes.entry((row.len(), numeric)).or_insert(0) += weight * (2 * SAMPLE - age);
    }
    let best = votes.into_iter().filter(|(_, score)| *score > 0).max_by_key(|(_, score)| *score);
    best.map(|((width, numeric), score)| Commonest { score, width, numeric })
}

/// Whether a row split at commas has a field such as "5 2", made of the ends of two numbers.
fn splits_decimals(row: &FieldSplitter) -> bool {
    row.iter().any(|field| {
        let parts: Vec<&str> = field.split([' ', '\t', ';', '|']).filter(|part| !part.is_empty()).collect();
        parts.len() > 1 && parts.iter().all(|part| number(part).is_some())
    })
}
