//! The words of a heading or a remark, in a form that can be compared.

/// Words, and parts of words, that hint at time in a longer heading.
const TIME_WORDS: [&str; 12] =
    ["t", "tid", "tijd", "tempo", "temps", "tiempo", "czas", "čas", "aika", "idő", "zaman", "sec"];
const TIME_PARTS: [&str; 8] = ["time", "zeit", "elapsed", "second", "время", "时间", "時間", "시간"];

pub(super) fn key(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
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
