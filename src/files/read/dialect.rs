//! Separators, decimal marks and the shape of the table.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Flaw;
use super::text::{self, quoted};

/// In order of preference: a comma may be a decimal mark, and a space mere padding.
const SEPARATORS: [u8; 5] = *b"\t;|, ";

/// Rows from which the shape is learnt.
const SAMPLE: usize = 200;

/// Splits lines, reusing its buffers.
pub(super) struct Fields {
    separator: u8,
    unquoter: csv_core::Reader,
    text: String,
    spans: Vec<Range<usize>>,
}

impl Fields {
    pub fn new(separator: u8) -> Self {
        let unquoter = csv_core::ReaderBuilder::new().delimiter(separator).build();
        Self { separator, unquoter, text: String::new(), spans: Vec::new() }
    }

    /// The fields of `line`, less any empty ones at its end.
    pub fn split(&mut self, line: &str) -> &Self {
        self.text.clear();
        self.spans.clear();
        if line.contains('"') {
            self.unquote(line);
        } else {
            self.text.push_str(line);
            let (separator, mut start) = (self.separator, 0);
            for field in line.as_bytes().split(|&b| b == separator || (separator == b' ' && b == b'\t')) {
                self.spans.push(start..start + field.len());
                start += field.len() + 1;
            }
        }
        if self.separator == b' ' {
            self.spans.retain(|span| !span.is_empty());
        }
        while !self.is_empty() && self.get(self.len() - 1).is_empty() {
            self.spans.pop();
        }
        self
    }

    fn unquote(&mut self, line: &str) {
        let (mut out, mut ends) = (vec![0; line.len() + 1], vec![0; line.len() + 2]);
        self.unquoter.reset();
        let (_, _, written, closed) = self.unquoter.read_record(line.as_bytes(), &mut out, &mut ends);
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

    /// Empty for a column that the line does not have.
    pub fn get(&self, column: usize) -> &str {
        self.spans.get(column).map_or("", |span| self.text[span.clone()].trim().trim_matches('"'))
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.get(column))
    }
}

/// `field` as a finite number, with either decimal mark.
pub(super) fn number(field: &str) -> Option<f64> {
    let respelt = || field.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e").parse().ok();
    field.parse().ok().or_else(respelt).filter(|value: &f64| value.is_finite())
}

/// Reads the numbers of one table, which must agree on their decimal mark: beside 0.5, the field
/// 1,234 could be a thousand and more.
#[derive(Default)]
pub(super) struct Numbers {
    mark: Option<u8>,
}

impl Numbers {
    pub fn parse(&mut self, field: &str) -> Result<f64, String> {
        let value = number(field).ok_or_else(|| match field {
            "" => "the value is missing".to_owned(),
            _ => format!("{} is not a finite number", quoted(field)),
        })?;
        match field.bytes().find(|b| b".,".contains(b)) {
            Some(mark) if *self.mark.get_or_insert(mark) != mark => Err(format!(
                "{} is ambiguous, since the table has both decimal points and decimal commas",
                quoted(field)
            )),
            _ => Ok(value),
        }
    }
}

/// What the table's rows look like.
pub(super) struct Shape {
    pub separator: u8,
    pub width: usize,
    /// The columns that hold numbers.
    pub numeric: Vec<usize>,
    /// Whether the first of them goes up by one a row, as an index does.
    pub counts: bool,
}

impl Shape {
    /// The commonest shape among the last rows, under the separator that explains most of them.
    pub fn learn(text: &str) -> Result<Self, Flaw> {
        let sample: Vec<&str> = text::last_lines(text).take(SAMPLE).collect();
        let mut best: Option<(usize, Self)> = None;
        for separator in SEPARATORS {
            let mut fields = Fields::new(separator);
            let mut votes = BTreeMap::new();
            for (age, line) in sample.iter().enumerate() {
                let row = fields.split(line);
                let numeric: Vec<usize> = (0..row.len()).filter(|&i| number(row.get(i)).is_some()).collect();
                let alone = row.len() == 1 && separator == b' ';
                if numeric.len() >= 2 || (alone && numeric.len() == 1) {
                    // Later lines count for more, in case a short table has a long header.
                    *votes.entry((row.len(), numeric)).or_insert(0) += 2 * SAMPLE - age;
                }
            }
            if let Some(((width, numeric), score)) = votes.into_iter().max_by_key(|(_, score)| *score) {
                // "1,5 2,5" splits at commas too, but leaves a field that is no number.
                let broken = separator == b','
                    && sample.iter().take(3).any(|line| splits_decimals(fields.split(line)));
                if !broken && best.as_ref().is_none_or(|(most, _)| 2 * score > 3 * most) {
                    let firsts: Vec<f64> = sample
                        .iter()
                        .filter_map(|line| number(fields.split(line).get(numeric[0])))
                        .take(2)
                        .collect();
                    let counts =
                        matches!(firsts[..], [last, before] if last.fract() == 0.0 && last - before == 1.0);
                    best = Some((score, Self { separator, width, numeric, counts }));
                }
            }
        }
        best.map(|(_, shape)| shape).ok_or_else(|| {
            match text::lines(text).filter(|line| !line.is_comment()).last() {
                Some(line) => (
                    line.number,
                    format!("no table of numbers was found; the last line is {}", line.quoted()),
                ),
                None => (1, "the file holds no rows".into()),
            }
        })
    }

    pub fn fits(&self, row: &Fields) -> bool {
        row.len() >= self.width && self.numeric.iter().all(|&column| number(row.get(column)).is_some())
    }
}

/// Whether a row split at commas has a field such as "5 2", made of the ends of two numbers.
fn splits_decimals(row: &Fields) -> bool {
    row.iter().any(|field| {
        let parts: Vec<&str> = field.split([' ', '\t', ';', '|']).filter(|part| !part.is_empty()).collect();
        parts.len() > 1 && parts.iter().all(|part| number(part).is_some())
    })
}
