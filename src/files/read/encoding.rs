//! From bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Flaw;

/// An encoding of one or two bytes is told from this many at the start, where the header is.
const JUDGED: usize = 1 << 16;

/// The text of a file in UTF-8, UTF-16, Windows-1252, Shift-JIS or GBK.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Flaw> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let bytes = &bytes[mark..];
    let last_line = |text: &str| 1 + text.bytes().filter(|&b| b == b'\n').count();
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) else {
        let mut sound = String::with_capacity(3 * bytes.len() + 8);
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let _ = decoder.decode_to_string_without_replacement(bytes, &mut sound, true);
        return Err((
            last_line(&sound),
            format!("the text is not valid {}: save it again as UTF-8", encoding.name()),
        ));
    };
    match memchr::memchr(0, text.as_bytes()) {
        Some(at) => Err((
            last_line(&text[..at]),
            "a zero byte: the file is damaged or is not text; export it as CSV".into(),
        )),
        None => Ok(text),
    }
}

/// Digits in UTF-16 have a zero in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let mostly_zero =
        |offset| 4 * head.iter().skip(offset).step_by(2).filter(|&&b| b == 0).count() > head.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => legacy(bytes),
    }
}

/// How well an encoding fits a file. The fields are compared in this order. The detector comes last, since it
/// goes by the frequencies of letters in prose, and a header may have no more than a µ to show it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EncodingRank {
    /// A wrong encoding of two bytes can take a closing bracket for the second half of a character.
    has_balanced_brackets: bool,
    micro_units: usize,
    is_detected: bool,
}

/// The one of GBK, Shift-JIS and Windows-1252 that has the highest [`EncodingRank`].
fn legacy(bytes: &[u8]) -> &'static Encoding {
    let line_end = bytes.get(JUDGED..).and_then(|rest| memchr::memchr2(b'\n', b'\r', rest));
    let head = &bytes[..line_end.map_or(bytes.len(), |end| JUDGED + end)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(head, true);
    let detected = detector.guess(None, Utf8Detection::Deny);
    let ranked = [GBK, SHIFT_JIS, WINDOWS_1252].into_iter().filter_map(|encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(head)?;
        let rank = EncodingRank {
            has_balanced_brackets: text.matches('[').count() == text.matches(']').count(),
            micro_units: micro_units(&text),
            is_detected: encoding == detected,
        };
        Some((rank, encoding))
    });
    // Of equals, the last is taken.
    ranked.max_by_key(|(rank, _)| *rank).map_or(WINDOWS_1252, |(_, encoding)| encoding)
}

/// How many words of `text` begin as µs and με do.
fn micro_units(text: &str) -> usize {
    let starts = text.match_indices(['µ', 'μ']).filter(|&(at, micro)| {
        let is_first = text[..at].chars().next_back().is_none_or(|c| c.is_ascii() || c == '（');
        is_first && text[at + micro.len()..].starts_with(|c: char| c.is_ascii_alphabetic() || c == 'ε')
    });
    starts.count()
}
