//! A heading such as "Time (µs)", taken apart.

use crate::model::units;

const TIME: [&str; 9] = ["t", "time", "times", "timestamp", "zeit", "temps", "tiempo", "second", "seconds"];

/// Words, and parts of words, that hint at time in a longer heading.
const TIME_WORDS: [&str; 12] =
    ["t", "tid", "tijd", "tempo", "temps", "tiempo", "czas", "čas", "aika", "idő", "zaman", "sec"];
const TIME_PARTS: [&str; 8] = ["time", "zeit", "elapsed", "second", "время", "时间", "時間", "시간"];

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
    pub unit: Option<String>,
    words: Vec<String>,
}

pub(super) fn key(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether `text` is a unit that an instrument might write.
pub(super) fn is_unit(text: &str) -> bool {
    let known = [units::seconds, units::strain, units::volts, units::hertz];
    ["au", "sequence"].contains(&key(text).as_str()) || known.iter().any(|size| size(text).is_some())
}

/// Whether two names are of different units of one kind.
pub(super) fn conflict(a: &str, b: &str) -> bool {
    [units::seconds, units::strain, units::volts]
        .iter()
        .any(|size| size(a).zip(size(b)).is_some_and(|(a, b)| a != b))
}

/// `text` with µ and ε restored, where UTF-8 was once read as Windows-1252 and saved so.
pub(super) fn repaired(text: &str) -> String {
    text.replace("Âµ", "µ").replace("Î¼", "μ").replace("Îµ", "ε")
}

/// The words of `text`, which end at marks and where a capital follows two small letters.
pub(super) fn words(text: &str) -> Vec<&str> {
    let (mut words, mut start, mut small) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices() {
        if !c.is_alphanumeric() || (c.is_uppercase() && small >= 2) {
            words.push(&text[start..at]);
            start = if c.is_alphanumeric() { at } else { at + c.len_utf8() };
        }
        small = if c.is_lowercase() { small + 1 } else { 0 };
    }
    words.into_iter().chain([&text[start..]]).filter(|word| !word.is_empty()).collect()
}

pub(super) fn hints_at_time(word: &str) -> bool {
    let word = word.to_lowercase();
    TIME_WORDS.contains(&word.as_str()) || TIME_PARTS.iter().any(|part| word.contains(part))
}

/// A heading's name and its unit.
fn parts(heading: &str) -> Option<(&str, &str)> {
    const OPEN: [char; 5] = ['(', '[', '（', '{', '<'];
    const CLOSE: [char; 5] = [')', ']', '）', '}', '>'];
    let known = |unit: &str| is_unit(unit.trim()) && !["1", "-", "e"].contains(&unit.trim());
    let bracketed = || heading.strip_suffix(CLOSE)?.rsplit_once(OPEN);
    let inside = || {
        let (name, rest) = heading.split_once(OPEN)?;
        rest.split(OPEN)
            .filter_map(|rest| Some((name, rest.split_once(CLOSE)?.0)))
            .find(|(_, unit)| known(unit))
    };
    // A heading may be no more than its unit.
    let bare = || (known(heading) && key(heading) != "strain").then_some((heading, heading));
    let suffixed = || {
        let splits = [" in ", "/", "_", ",", " "].into_iter().filter_map(|mark| heading.split_once(mark));
        let from_right = ["/", "_", ",", " "].into_iter().filter_map(|mark| heading.rsplit_once(mark));
        splits.chain(from_right).find(|(_, unit)| known(unit))
    };
    let among_words = || {
        let words = words(heading);
        let timed = words.iter().any(|word| hints_at_time(word));
        let is_the_unit = |word: &&str| match units::seconds(word) {
            Some(_) => timed,
            None => units::strain(word).is_some_and(|size| size != 1.0) && word.len() > 2,
        };
        words.into_iter().find(is_the_unit).map(|unit| (heading, unit))
    };
    let last = bracketed();
    last.filter(|(_, unit)| known(unit))
        .or_else(inside)
        .or(last)
        .or_else(bare)
        .or_else(suffixed)
        .or_else(among_words)
}

impl Label {
    pub fn new(heading: &str) -> Self {
        let (name, unit) = parts(heading).unwrap_or((heading, ""));
        Self {
            text: heading.to_owned(),
            name: key(name),
            unit: Some(unit.trim().to_owned()).filter(|unit| !unit.is_empty()),
            words: words(name).into_iter().map(str::to_lowercase).collect(),
        }
    }

    /// Whether a caller who wrote `name` means this.
    pub fn answers_to(&self, name: &str) -> bool {
        !key(name).is_empty() && (key(&self.text) == key(name) || self.name == key(name))
    }

    fn unit_is(&self, size: fn(&str) -> Option<f64>) -> bool {
        self.unit.as_deref().and_then(size).is_some()
    }

    fn counts_in_its_unit(&self) -> bool {
        self.unit.as_deref().is_some_and(|unit| INDEX.contains(&key(unit).as_str()))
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
