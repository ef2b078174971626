//! Where a unit stands in a heading, and how one that is not known is told from a name.
//!
//! Brackets and a slash announce a unit, so whatever follows them is kept. A space, an underscore or a comma
//! may as well come before more of the name, so what follows those must be known, or have a unit's form.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::spelling::{hints_at_time, key, words};
use crate::model::units;

const OPEN: [char; 5] = ['(', '[', '（', '{', '<'];
const CLOSE: [char; 5] = [')', ']', '）', '}', '>'];

/// Unicode's block "Greek and Coptic".
const GREEK: RangeInclusive<char> = '\u{370}'..='\u{3ff}';

/// Unicode's blocks from "Latin-1 Supplement" to "Latin Extended-B".
const EXTENDED_LATIN: RangeInclusive<char> = '\u{80}'..='\u{24f}';

/// Units of time that are recognised only so as not to be taken for seconds.
const LONG_TIMES: [&str; 7] = ["min", "mins", "minute", "minutes", "h", "hr", "hours"];

/// How a heading shows that a part of it is its unit.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum UnitEvidence {
    /// It stands in brackets, or in a row of units.
    #[default]
    Place,
    /// It is known or has a unit's form, and stands among the words of the name.
    Spelling,
    /// It is a plain word after a slash or "time in", or in brackets within the name, so it may belong to the name.
    Doubtful,
}

/// A heading, taken apart.
#[derive(Clone, Copy)]
pub(super) struct HeadingParts<'a> {
    pub name: &'a str,
    pub unit: &'a str,
    pub evidence: UnitEvidence,
}

/// Whether `text` is a unit that an instrument might write.
pub(super) fn is_known(text: &str) -> bool {
    let known = [units::seconds, units::strain, units::volts, units::hertz];
    ["au", "sequence"].contains(&key(text).as_str()) || known.iter().any(|size| size(text).is_some())
}

pub(super) fn is_of_time(text: &str) -> bool {
    units::seconds(text).is_some() || LONG_TIMES.contains(&text)
}

/// Whether `text` stands for plain strain, so that taking it for a unit changes nothing.
pub(super) fn is_plain_strain(text: &str) -> bool {
    units::strain(text) == Some(1.0)
}

/// Whether two names are of different units of one kind.
pub(super) fn conflict(a: &str, b: &str) -> bool {
    [units::seconds, units::strain, units::volts]
        .iter()
        .any(|size| size(a).zip(size(b)).is_some_and(|(a, b)| a != b))
}

/// Whether a known unit of strain is more likely a name that begins with an initial, as NE and PE are
/// for nominal and plastic strain. No gauge is read in nano- or picostrain, and milli is a small letter.
pub(super) fn is_like_a_name(word: &str) -> bool {
    word.bytes().all(|b| b.is_ascii_alphabetic())
        && word.strip_prefix(['n', 'p', 'N', 'P', 'M']).is_some_and(is_plain_strain)
}

/// Whether `word` is written as units are and names are not.
pub(super) fn has_the_form(word: &str) -> bool {
    let spelt_out = ["micro", "milli"].iter().any(|prefix| word.to_lowercase().starts_with(prefix));
    is_symbol(word) || (spelt_out && !word.contains([' ', '_', ',']))
}

/// Whether `word` is a power of ten, has a prefix as µm, uST and kN do, or is what is left of a µ or an ε.
fn is_symbol(word: &str) -> bool {
    let letters: Vec<char> = word.chars().take_while(|&c| c != '/').take(9).collect();
    let prefixed = match letters[..] {
        ['u' | 'µ' | 'μ', '-', ..] => return is_known(&word.replacen('-', "", 1)),
        ['µ' | 'μ', ..] => true,
        ['u', second] if GREEK.contains(&second) => true,
        ['u' | 'm' | 'n' | 'p' | 'k', capital, ..] => capital.is_uppercase() && letters.len() <= 4,
        ['M' | 'G', capital, small] => capital.is_uppercase() && small.is_lowercase(),
        _ => false,
    };
    let is_lost = |c: &char| *c == '?' || !(c.is_ascii() || c.is_alphanumeric());
    let lost = letters.iter().take(2).any(is_lost) && !word.ends_with(|c: char| c.is_ascii_digit());
    let is_one_word = letters.len() <= 8 && !word.contains([' ', '_', ',', '-', ':']);
    is_power_of_ten(word) || (is_one_word && (prefixed || lost || is_misread(&letters)))
}

/// Whether `letters` are µs, µe or µε from another code page, read as Windows-1252: ìs or ƒÊƒÃ, for example.
/// A real word would have ASCII letters among its accented ones.
fn is_misread(letters: &[char]) -> bool {
    let garbled = letters.strip_suffix(&['s']).or(letters.strip_suffix(&['e'])).unwrap_or(letters);
    garbled.first().is_some_and(|first| EXTENDED_LATIN.contains(first))
        && (2..=4).contains(&letters.len())
        && !garbled.iter().any(char::is_ascii)
}

/// Whether `word` is a factor such as x10^-6, alone or before a known unit.
fn is_power_of_ten(word: &str) -> bool {
    let factor = word.trim_start_matches(['x', '×', '*']);
    let has_times_sign = factor != word;
    // An exponent that has lost its superscript could be a gauge's number, as in "Gauge 10-2". So it counts
    // only after a times sign, or if it is the -6 of microstrain.
    let is_exponent = |rest: &&str| rest.starts_with("-6") || (rest.starts_with('-') && has_times_sign);
    let marked = ["10^", "1e", "1E"].iter().find_map(|ten| factor.strip_prefix(ten));
    let Some(rest) = marked.or(factor.strip_prefix("10").filter(is_exponent)) else { return false };
    let unit = rest.trim_start_matches(|c: char| c.is_ascii_digit() || "+-".contains(c));
    rest[..rest.len() - unit.len()].parse::<i8>().is_ok() && (unit.is_empty() || is_known(unit))
}

/// Whether `word`, standing alone, is a unit and no name.
pub(super) fn is_surely_one(word: &str) -> bool {
    let named =
        ["e", "strain", "strains", "1", "-"].contains(&word.to_lowercase().as_str()) || is_like_a_name(word);
    !named && (is_known(word) || is_of_time(word) || has_the_form(word))
}

/// Whether `text` is known, and is not also written as a channel's number or name.
fn is_telling(text: &str) -> bool {
    is_known(text) && !["1", "-", "e"].contains(&text)
}

/// A heading's name and its unit, if it has one.
pub(super) fn parts(heading: &str) -> Option<HeadingParts<'_>> {
    let brackets = in_brackets(heading);
    let last = (heading.strip_suffix(CLOSE).and_then(|text| text.rsplit_once(OPEN)))
        .map(|(name, unit)| HeadingParts { name, unit: unit.trim(), evidence: UnitEvidence::Place });
    let bracketed =
        |test: fn(&str) -> bool| last.iter().chain(&brackets).find(|part| test(part.unit)).copied();

    let endings = endings(heading);
    let longest = |test: &dyn Fn(&HeadingParts) -> bool| {
        endings.iter().filter(|part| test(part)).min_by_key(|part| Reverse(part.unit.len())).copied()
    };
    let sized = |part: &HeadingParts| {
        let of_time = is_of_time(part.unit) && words(part.name).into_iter().any(hints_at_time);
        (is_telling(part.unit) && !is_plain_strain(part.unit)) || of_time || has_the_form(part.unit)
    };
    let is_timed = |(name, _): &(&str, &str)| hints_at_time(name);
    let announced = heading.split_once('/').or(heading.split_once(" in ").filter(is_timed));
    let announced = announced.map(|(name, unit)| HeadingParts {
        name,
        unit: unit.trim(),
        evidence: UnitEvidence::Doubtful,
    });
    let doubtful = brackets.first().copied().or(announced).filter(|HeadingParts { name, unit, .. }| {
        // With a digit, as in "Dev1/ai0", it is a channel's address.
        let is_word = !key(unit).is_empty() && !unit.contains(|c: char| c.is_ascii_digit() || c == '\'');
        is_word && !key(name).is_empty() && !hints_at_time(unit)
    });
    (bracketed(is_telling).or_else(|| bracketed(has_the_form)).or(last))
        .or_else(|| longest(&sized))
        .or_else(|| among_words(heading))
        .or_else(|| longest(&|part| is_telling(part.unit) && key(heading) != "strain"))
        .or(doubtful.map(|part| HeadingParts { evidence: UnitEvidence::Doubtful, ..part }))
}

/// What stands in each pair of brackets, with all before the first as the name.
fn in_brackets(heading: &str) -> Vec<HeadingParts<'_>> {
    let Some((name, rest)) = heading.split_once(OPEN) else { return Vec::new() };
    let closed = rest.split(OPEN).filter_map(|rest| rest.split_once(CLOSE));
    closed.map(|(unit, _)| HeadingParts { name, unit: unit.trim(), evidence: UnitEvidence::Place }).collect()
}

/// The ends of a heading that could be its unit: all of it, what follows a mark, and what is joined on as in CH1V.
fn endings(heading: &str) -> Vec<HeadingParts<'_>> {
    let marks = [" in ", "/", "_", ",", " "];
    let from_left = marks.iter().filter_map(|mark| heading.split_once(mark));
    // A factor and its unit are two words, as in "1e-6 s".
    let from_right = marks[1..].iter().flat_map(|mark| heading.rmatch_indices(mark).take(2));
    let from_right = from_right.map(|(at, mark)| (&heading[..at], &heading[at + mark.len()..]));
    let last_word = words(heading).last().and_then(|word| word.rsplit(|c: char| c.is_ascii_digit()).next());
    let is_unit = |word: &&str| units::volts(word).or(units::strain(word)).is_some() || is_symbol(word);
    let joined = (last_word.into_iter().filter(is_unit))
        .chain(["%"])
        .filter_map(|unit| Some((heading.strip_suffix(unit)?, unit)))
        .filter(|(name, _)| name.starts_with(char::is_alphabetic) && !name.ends_with(' '))
        .filter(|(name, unit)| *unit != "%" || name.ends_with(char::is_alphabetic));
    let all = [(heading, heading)].into_iter().chain(from_left).chain(from_right).chain(joined);
    all.map(|(name, unit)| HeadingParts { name, unit: unit.trim(), evidence: UnitEvidence::Spelling })
        .collect()
}

/// A unit with more of the name after it, as in "near_ue_filtered".
fn among_words(heading: &str) -> Option<HeadingParts<'_>> {
    let timed = words(heading).into_iter().any(hints_at_time);
    let is_the_unit = |word: &&str| {
        let sized = units::strain(word).is_some_and(|size| size != 1.0) || units::volts(word).is_some();
        let clear = word.len() > 2 || word.starts_with('u') || is_symbol(word);
        if units::seconds(word).is_some() { timed } else { sized && clear && !is_like_a_name(word) }
    };
    let pieces = || heading.split(|c| " _,".contains(c) || OPEN.contains(&c) || CLOSE.contains(&c));
    let intact = pieces().filter(|piece| is_known(piece) || !is_symbol(piece));
    let known = intact.flat_map(|piece| [piece].into_iter().chain(words(piece))).find(is_the_unit);
    let per_cent = heading.strip_prefix('%').filter(|rest| key(rest).starts_with("strain")).map(|_| "%");
    let unit = known.or(per_cent).or_else(|| pieces().find(|piece| has_the_form(piece)))?;
    Some(HeadingParts { name: heading, unit, evidence: UnitEvidence::Spelling })
}
