//! A text as numbered lines.

use std::borrow::Cow;

use super::sheet::Sheet;

/// What a table is looked for in.
pub(super) struct Text<'a> {
    pub text: Cow<'a, str>,
    /// The sheet that it was made from.
    pub sheet: Option<Sheet>,
}

#[derive(Clone, Copy)]
pub(super) struct TextLine<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl TextLine<'_> {
    /// A spreadsheet's error value is damage, and no comment.
    pub fn is_comment(&self) -> bool {
        let text = self.text.trim_start();
        (text.starts_with(['#', '%', '!']) || text.starts_with("//")) && !is_error_value(text)
    }

    /// The line for a message.
    pub fn quoted(&self) -> String {
        quoted(self.text)
    }
}

/// Whether `text` begins with a spreadsheet's error value, in any language: a # and capitals, with a slash
/// among them as in #N/A, or a ! or a ? after them.
pub(super) fn is_error_value(text: &str) -> bool {
    let word = text.split([' ', '\t', ',', ';', '|']).next().unwrap_or_default();
    let capitals = word.strip_prefix('#').is_some_and(|rest| {
        rest.trim_start_matches(['¡', '¿']).starts_with(char::is_uppercase)
            && !rest.contains(char::is_lowercase)
    });
    capitals && (word.ends_with(['!', '?']) || (word.contains('/') && word.chars().count() <= 5))
}

pub(super) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

fn is_blank(text: &str) -> bool {
    // Ctrl-Z is how DOS ends a file.
    text.chars().all(|c| c.is_whitespace() || c == '\u{1a}')
}

/// Every line, which ends at LF, CR LF or a lone CR.
fn all_lines(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let Some(end) = memchr::memchr2(b'\n', b'\r', text.as_bytes()) else { return rest.take() };
        // Text that passes twice through Windows ends its lines with CR CR LF.
        let ending = match text.as_bytes()[end..] {
            [b'\r', b'\n', ..] => 2,
            [b'\r', b'\r', b'\n', ..] => 3,
            _ => 1,
        };
        rest = Some(&text[end + ending..]);
        Some(&text[..end])
    })
}

/// The lines that are not blank, of a text that starts on the line `first`.
pub(super) fn lines(text: &str, first: usize) -> impl Iterator<Item = TextLine<'_>> {
    all_lines(text)
        .zip(first..)
        .map(|(text, number)| TextLine { number, text })
        .filter(|line| !is_blank(line.text))
}

/// The same from the end, without their numbers and without comments.
pub(super) fn last_lines(text: &str) -> impl Iterator<Item = &str> {
    text.rsplit(['\n', '\r']).filter(|text| !is_blank(text) && !TextLine { number: 0, text }.is_comment())
}

/// Where in `whole` its `part` begins.
pub(super) fn offset(whole: &str, part: &str) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

/// The first `count` lines, and the rest.
pub(super) fn split_after(text: &str, count: usize) -> (&str, &str) {
    text.split_at(all_lines(text).nth(count).map_or(text.len(), |line| offset(text, line)))
}

/// In order, `count` lines from each end and twice as many from between, without comments. Each comes
/// with whether it follows the one before.
pub(super) fn sample(text: &str, count: usize) -> Vec<(&str, bool)> {
    let rows = |text| lines(text, 1).filter(|line| !line.is_comment()).map(|line| line.text);
    let mut sample: Vec<(&str, bool)> = rows(text).take(4 * count).map(|line| (line, true)).collect();
    if sample.len() == 4 * count {
        sample.truncate(count);
        let tail: Vec<&str> = last_lines(text).take(count).collect();
        let (from, to) = (offset(text, sample[count - 1].0), offset(text, tail[count - 1]));
        for at in (0..2 * count).map(|i| from + (to - from) / (2 * count) * i) {
            let at = at.max(offset(text, sample[sample.len() - 1].0));
            let end = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[at..to]);
            sample.extend(end.and_then(|end| rows(&text[at + end..to]).next()).map(|line| (line, false)));
        }
        sample.extend(tail.into_iter().rev().enumerate().map(|(i, line)| (line, i > 0)));
    }
    sample
}
