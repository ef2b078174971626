//! A heading such as "Time (µs)", taken apart.

use std::collections::HashMap;

use super::spelling::{hints_at_time, key, words};
use super::unit::{self, HeadingParts, UnitEvidence};
use crate::model::units;

const TIME: [&str; 9] = ["t", "time", "times", "timestamp", "zeit", "temps", "tiempo", "second", "seconds"];

const INDEX: [&str; 20] = [
    "index", "idx", "i", "n", "no", "nr", "sequence", "sample", "samples", "point", "row", "id", "record",
    "scan", "count", "counter", "frame", "step", "number", "timestep",
];

#[derive(Clone, Default)]
pub(super) struct Label {
    /// The heading as written.
    pub text: String,
    /// Without its unit, in lower case, with letters and digits only.
    pub name: String,
    /// The same, but without a doubtful unit too.
    stem: String,
    pub unit: Option<String>,
    pub evidence: UnitEvidence,
    words: Vec<String>,
}

/// Whether `word` is a name for the times, and not one of their units.
pub(super) fn names_time(word: &str) -> bool {
    TIME.contains(&key(word).as_str()) && !unit::is_of_time(word)
}

impl Label {
    pub fn new(heading: &str) -> Self {
        let HeadingParts { name: stem, unit, evidence } = unit::parts(heading).unwrap_or(HeadingParts {
            name: heading,
            unit: "",
            evidence: UnitEvidence::Spelling,
        });
        let name = if evidence == UnitEvidence::Doubtful { heading } else { stem };
        Self {
            text: heading.to_owned(),
            name: key(name),
            stem: key(stem),
            unit: Some(unit.to_owned()).filter(|unit| !unit.is_empty()),
            evidence,
            words: words(name).into_iter().map(str::to_lowercase).collect(),
        }
    }

    /// A cell of a row of units, which may be empty or a dash.
    pub fn of_unit(unit: &str) -> Self {
        Self {
            unit: Some(unit.to_owned()).filter(|unit| !["", "-"].contains(&unit.as_str())),
            ..Self::default()
        }
    }

    /// The labels of a row of `headings`. A doubtful word is no unit if it tells two of them apart, as in
    /// "Rig/Near" and "Rig/Far".
    pub fn row(headings: &[String]) -> Vec<Self> {
        let mut labels: Vec<Self> = headings.iter().map(|heading| Self::new(heading)).collect();
        let mut words: HashMap<String, Vec<Option<String>>> = HashMap::new();
        let is_doubtful = |label: &&mut Self| label.evidence == UnitEvidence::Doubtful;
        for label in labels.iter_mut().filter(is_doubtful) {
            words.entry(label.stem.clone()).or_default().push(label.unit.clone());
        }
        words.values_mut().for_each(Vec::dedup);
        labels.iter_mut().filter(is_doubtful).filter(|label| words[&label.stem].len() > 1).for_each(
            |label| {
                label.unit = None;
            },
        );
        labels
    }

    /// Whether a caller who wrote `name` means this.
    pub fn answers_to(&self, name: &str) -> bool {
        !key(name).is_empty() && (key(&self.text) == key(name) || self.stem == key(name))
    }

    /// Whether it has a unit that can be nothing else.
    pub fn has_unit(&self) -> bool {
        self.unit.is_some() && self.evidence != UnitEvidence::Doubtful
    }

    /// The unit of a channel with this heading, or else the one that the header has `stated` for it. A word
    /// that is only spelt like a unit may be a name: NE, the S of "Gauge S", or the end of "Axial strain".
    pub fn channel_unit(&self, stated: impl FnOnce() -> Option<String>) -> Option<String> {
        let spelt = self.unit.as_deref().filter(|_| self.evidence == UnitEvidence::Spelling);
        let is_initials = |word: &str| {
            let capitals = word.len() <= 2 && word.bytes().all(|b| b.is_ascii_uppercase() && b != b'U');
            unit::is_like_a_name(word) || (capitals && unit::is_of_time(word))
        };
        match spelt {
            Some(word) if is_initials(word) => stated(),
            Some(word) if unit::is_plain_strain(word) => stated().or(self.unit.clone()),
            _ => self.unit.clone().or_else(stated),
        }
    }

    fn unit_is(&self, size: fn(&str) -> Option<f64>) -> bool {
        self.unit.as_deref().and_then(size).is_some()
    }

    fn counts_in_its_unit(&self) -> bool {
        self.has_unit() && self.unit.as_deref().is_some_and(|unit| INDEX.contains(&key(unit).as_str()))
    }

    /// Whether it says that the column is time.
    pub fn is_time(&self) -> bool {
        self.unit_is(units::seconds) || (TIME.contains(&self.name.as_str()) && !self.counts_in_its_unit())
    }

    /// Whether it says so, or hints at it.
    pub fn may_be_time(&self) -> bool {
        self.is_time() || (self.words.iter().any(|word| hints_at_time(word)) && !self.is_signal())
    }

    pub fn is_index(&self) -> bool {
        let named = self.name == "samplenumber"
            || self.words.last().is_some_and(|word| INDEX.contains(&word.as_str()));
        !self.is_time() && (named || self.counts_in_its_unit())
    }

    /// Whether it names the horizontal axis, as saved profiles and many instruments do.
    pub fn is_axis(&self) -> bool {
        ["x", "xaxis", "xvalue", "xvalues", "xdata", "ξ"].contains(&self.name.as_str())
    }

    /// Whether it says that the column is something measured.
    pub fn is_signal(&self) -> bool {
        let plain = self.unit.as_deref().is_some_and(|unit| ["1", "-"].contains(&unit));
        self.name == "strain" || self.unit_is(units::volts) || (self.unit_is(units::strain) && !plain)
    }
}
