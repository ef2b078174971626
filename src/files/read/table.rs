//! Where in a text the table lies, and how its columns behave.

use super::Flaw;
use super::dialect::{FieldSplitter, RowShape, is_stamp, number};
use super::label::Label;
use super::options::Reader;
use super::settings::is_setting;
use super::spelling;
use super::text::{self, Text, TextLine};
use super::trend::Trend;

/// The sample has this many rows from each end of a long table, and twice as many from between.
const SAMPLE: usize = 100;

/// Words that name a header's row of one number for each channel.
const PROPERTIES: [&str; 8] =
    ["gain", "offset", "scale", "range", "factor", "sensitivity", "resistance", "position"];

pub(super) struct FileTable<'a> {
    pub shape: RowShape,
    /// Every line above the table.
    pub preamble: Vec<TextLine<'a>>,
    pub first_line: usize,
    /// The text from the first row on. Each of its lines is a row, a comment or blank.
    pub body: &'a str,
    pub columns: Vec<Trend>,
    pub notes: Vec<String>,
}

impl<'a> FileTable<'a> {
    pub fn find(source: &'a Text, options: &Reader) -> Result<Self, Flaw> {
        let text = options.last_line.map_or(&*source.text, |last| text::split_after(&source.text, last).0);
        let skipped = options.header_rows.unwrap_or(0);
        let (above, rest) = text::split_after(text, skipped);
        let separator = if source.sheet.is_some() { Some('\t') } else { options.separator };
        let shape = RowShape::learn(rest, skipped + 1, separator.map(|c| c as u8))?;
        let (body, closing) = without_closing_words(rest);
        let notes =
            closing.map(|words| format!("{} follows the table and was left out", text::quoted(words)));
        let mut table = Self {
            preamble: without_rows(above, &shape),
            shape,
            first_line: skipped + 1,
            body,
            columns: Vec::new(),
            notes: notes.into_iter().collect(),
        };
        if options.header_rows.is_none() {
            table.pass_the_header();
            table.pass_numbered_headings()?;
        }
        table.columns = table.trends();
        Ok(table)
    }

    pub fn rows(&self) -> impl Iterator<Item = TextLine<'a>> + use<'a> {
        text::lines(self.body, self.first_line).filter(|line| !line.is_comment())
    }

    /// Whether the first column numbers the rows or dates them, so that it may have no heading.
    pub fn has_row_names(&self) -> bool {
        let (shape, first) = (&self.shape, &self.columns[0]);
        // Between commas, "1,2,5" could as well be two numbers.
        let clear = shape.separator != b',' || shape.mark.is_some();
        shape.width > 2 && ((first.counts() && clear) || (first.is_stamps() && self.columns[1].is_stamps()))
    }

    fn start_at(&mut self, line: TextLine) {
        (self.body, self.first_line) = (&self.body[text::offset(self.body, line.text)..], line.number);
    }

    /// The table starts at the first line of its shape, or at any rows with gaps or damage just
    /// above that, which must not be passed over as part of the header.
    fn pass_the_header(&mut self) {
        let (shape, mut fields) = (&self.shape, self.shape.fields());
        let mut lines: Vec<TextLine> = Vec::new();
        for line in text::lines(self.body, self.first_line) {
            lines.push(line);
            if !line.is_comment() && shape.fits(fields.split(line.text)) {
                break;
            }
        }
        let mut first = lines.len().saturating_sub(1);
        let mut upwards = (0..first).rev().filter(|&i| !lines[i].is_comment()).peekable();
        while let Some(i) = upwards.next() {
            if !is_spoilt_row(lines[i].text, upwards.peek().map_or("", |&above| lines[above].text), shape) {
                break;
            }
            first = i;
        }
        self.preamble = lines[..first].to_vec();
        lines.get(first).into_iter().for_each(|&line| self.start_at(line));
    }

    /// pandas heads unnamed columns 0, 1, 2, …, which could as well be a row.
    fn pass_numbered_headings(&mut self) -> Result<(), Flaw> {
        let mut fields = self.shape.fields();
        let rows: Vec<TextLine> = self.rows().take(3).collect();
        let headed = self
            .preamble
            .iter()
            .any(|line| !line.is_comment() && fields.split(line.text).len() >= self.shape.width);
        let ([first, second, _], false) = (&rows[..], headed) else { return Ok(()) };
        let row = fields.split(first.text);
        let indexed = row.get(0).is_empty() && self.shape.numeric[0] == 0;
        let cells = row.iter().skip(usize::from(indexed));
        if row.len() < 2 || !cells.enumerate().all(|(i, cell)| cell == i.to_string()) {
            return Ok(());
        }
        let whole = (self.body, self.first_line);
        self.start_at(*second);
        let rest = self.trends();
        let next = rest[0].values().next().unwrap_or(0.0);
        let out_of_step = rest[0]
            .even_step()
            .filter(|_| rest[0].values().count() > 3)
            .is_some_and(|step| next > 3.0 * step);
        if indexed || (rest[0].rises() && next <= 0.0) || out_of_step {
            self.notes.push(format!("line {} numbers the columns and was left out", first.number));
            return Ok(());
        } else if rest.iter().take(row.len()).all(|trend| !trend.is_whole() || trend.padded) && rest[0].padded
        {
            let way_out =
                format!("`Reader::header_rows({})` leaves it out, and one fewer reads it", first.number);
            return Err((
                first.number,
                format!("{} may be a row, or the columns' numbers: {way_out}", first.quoted()),
            ));
        }
        (self.body, self.first_line) = whole;
        Ok(())
    }

    fn trends(&self) -> Vec<Trend> {
        let (mut fields, mut columns) = (self.shape.fields(), Vec::new());
        columns.resize_with(self.shape.width, Trend::default);
        let sample = text::sample(self.body, SAMPLE);
        let whole = sample.iter().skip(1).all(|(_, adjacent)| *adjacent);
        for (i, &(line, adjacent)) in sample.iter().enumerate() {
            let row = fields.split(line);
            columns.resize_with(columns.len().max(row.len().min(2 * self.shape.width + 64)), Trend::default);
            let place = if whole { i } else { text::offset(self.body, line) } as f64;
            columns
                .iter_mut()
                .enumerate()
                .for_each(|(column, trend)| trend.note(place, row.get(column), adjacent));
        }
        columns
    }
}

/// The lines of a `header`, less any rows of the table that the caller has passed over with it. Those
/// would part the headings and their units from the rest.
fn without_rows<'a>(header: &'a str, shape: &RowShape) -> Vec<TextLine<'a>> {
    let (mut fields, mut follows_a_name) = (shape.fields(), false);
    let is_kept = |line: &TextLine| {
        let is_value = std::mem::replace(&mut follows_a_name, line.text.trim_end().ends_with(':'));
        let row = fields.split(line.text);
        is_value || !shape.fits(row) || row.iter().any(|cell| cell.starts_with(char::is_alphabetic))
    };
    text::lines(header, 1).filter(is_kept).collect()
}

/// `text` less any last lines that have words but no figures, such as "endcurve", and the first of those.
fn without_closing_words(text: &str) -> (&str, Option<&str>) {
    let is_gap = |word: &str| ["nan", "inf", "na", "n", "null"].contains(&word.to_lowercase().as_str());
    let closes = |line: &&str| {
        let is_rule =
            line.trim() == "&" || (line.trim().len() > 2 && line.trim().chars().all(|c| "-=*_".contains(c)));
        let has_words =
            spelling::words(line).first().is_some_and(|word| !is_gap(word)) && !line.starts_with('#');
        is_rule || (has_words && !line.contains(|c: char| c.is_ascii_digit()))
    };
    let closing = text::last_lines(text).take_while(closes).last();
    (closing.map_or(text, |line| &text[..text::offset(text, line)]), closing.map(str::trim))
}

/// Whether a `line` that does not have the table's shape is a row all the same.
fn is_spoilt_row(line: &str, above: &str, shape: &RowShape) -> bool {
    let mut fields = shape.fields();
    let column = shape.numeric[0];
    let under_heading = {
        let above = fields.split(above);
        let label = Label::new(above.get(column));
        let words = above.iter().all(|cell| number(cell).is_none() && !is_stamp(cell));
        (label.is_time() || label.is_index()) && above.len() >= shape.width && words
    };
    let row: &FieldSplitter = fields.split(line);
    let first = row.get(column);
    let rest_numeric = shape.numeric[1..].iter().any(|&column| number(row.get(column)).is_some());
    let numeric_start = first.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
    let only_numerals =
        line.chars().all(|c| "0123456789eE+-.,; \t\"".contains(c)) && numeric_start && !is_stamp(first);
    let no_word = !first.contains(char::is_alphabetic)
        || numeric_start
        || first.starts_with('#')
        || ["nan", "inf"].contains(&spelling::key(first).as_str());
    let alone = shape.width == 1 && row.len() == 1 && no_word && !is_stamp(first);
    // A title may begin with a number.
    let titled = shape.separator == b' ' && row.len() > shape.width && !only_numerals;
    // "Gauge factor,2.1,2.1" is part of the header even just below the headings.
    let named = spelling::words(first).iter().any(|word| PROPERTIES.contains(&word.to_lowercase().as_str()));
    let spoilt = rest_numeric && !is_setting(&Label::new(first)) && (no_word || (under_heading && !named));
    // Where the numbers start further right, a row with gaps may have some on the left alone.
    let left = column > 0
        && number(row.get(0)).is_some()
        && row.iter().all(|cell| cell.is_empty() || number(cell).is_some());
    !shape.is_labelled(row)
        && (only_numerals || alone || left || (!titled && (number(first).is_some() || spoilt)))
}
