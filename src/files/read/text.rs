//! From bytes to numbered lines.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Flaw;

/// The text of a file in UTF-8, UTF-16 or Windows-1252.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Flaw> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let bytes = &bytes[mark..];
    let last_line = |text: &str| 1 + text.bytes().filter(|&b| b == b'\n').count();
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) else {
        let mut sound = String::with_capacity(3 * bytes.len() + 8);
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let _ = decoder.decode_to_string_without_replacement(bytes, &mut sound, true);
        return Err((last_line(&sound), format!("the text is not valid {}", encoding.name())));
    };
    match text.find('\0') {
        Some(at) => Err((
            last_line(&text[..at]),
            "a zero byte: the file is damaged or is not text; export it as CSV".into(),
        )),
        None => Ok(text),
    }
}

/// Digits in UTF-16 have a zero in every other byte. What is not UTF-8 is taken as Windows-1252.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let mostly_zero =
        |offset| 4 * head.iter().skip(offset).step_by(2).filter(|&&b| b == 0).count() > head.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    /// A spreadsheet's error value, such as #N/A, is damage and no comment.
    pub fn is_comment(&self) -> bool {
        const ERRORS: [&str; 7] = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
        let text = self.text.trim_start();
        (text.starts_with(['#', '%', '!']) || text.starts_with("//"))
            && !ERRORS.iter().any(|e| text.starts_with(e))
    }

    /// The line for a message.
    pub fn quoted(&self) -> String {
        quoted(self.text)
    }
}

pub(super) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

fn is_blank(text: &str) -> bool {
    // Ctrl-Z is how DOS ends a file.
    text.chars().all(|c| c.is_whitespace() || c == '\u{1a}')
}

/// The lines that are not blank. A line ends at LF, CR LF or a lone CR.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let all = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    all.zip(1..).map(|(text, number)| Line { number, text }).filter(|line| !is_blank(line.text))
}

/// The same from the end, without their numbers and without comments.
pub(super) fn last_lines(text: &str) -> impl Iterator<Item = &str> {
    text.rsplit(['\n', '\r']).filter(|text| !is_blank(text) && !Line { number: 0, text }.is_comment())
}
