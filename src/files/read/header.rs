//! What stands above the table: the columns' names and units, among anything else.

use super::Flaw;
use super::dialect::{FieldSplitter, is_stamp, number};
use super::label::Label;
use super::settings::Settings;
use super::sheet::Sheet;
use super::spelling;
use super::table::FileTable;
use super::text::TextLine;
use super::trend::Trend;
use super::unit::{self, UnitEvidence};

/// Headings are looked for in this many lines above the table.
const MOST_LINES: usize = 200;

const MOST_ALIASES: usize = 8;

/// Units may stand this many rows above the names.
const ROWS_ABOVE: usize = 2;

/// Settings may stand beside this many of the first rows.
const ROWS_BESIDE: usize = 40;

/// What the first cell of a row of names may say, in place of a heading of its own.
const NAMES: [&str; 8] =
    ["tracename", "name", "names", "channel", "channels", "channelname", "kanal", "label"];

#[derive(Default)]
pub(super) struct Header {
    /// The line to name in a message about the headings.
    pub line: usize,
    /// One for each column that is headed.
    pub labels: Vec<Label>,
    /// The other rows of words, which may name the channels too.
    pub aliases: Vec<Vec<Label>>,
    pub settings: Settings,
}

/// A line of the header, split as the table is.
struct HeaderRow {
    line: usize,
    cells: Vec<String>,
    /// Whether it has words where the table has numbers.
    heads: bool,
}

impl Header {
    pub fn read(table: &FileTable, sheet: Option<&Sheet>) -> Result<Self, Flaw> {
        let mut header = Self { line: table.first_line, ..Self::default() };
        let (mut rows, mut remarks, mut open) = (Vec::new(), Vec::new(), String::new());
        for (i, line) in table.preamble.iter().enumerate() {
            let text = spelling::repaired(&table.shape.unwrapped(line.text));
            // A value may stand on the line after its name.
            let whole = if number(text.trim()).is_some() { format!("{open}{text}") } else { text.clone() };
            let setting = header.settings.note(&whole, line.number, &table.shape);
            open = if text.trim_end().ends_with(':') { text.clone() } else { String::new() };
            if i + MOST_LINES >= table.preamble.len() {
                let below_words = i > 0 && !table.preamble[i - 1].is_comment();
                let line = TextLine { text: &text, ..*line };
                rows.extend(
                    HeaderRow::of_per_cent(line, table)
                        .filter(|_| below_words)
                        .or(HeaderRow::new(line, setting, table)),
                );
                remarks.extend((!setting).then_some((line.number, text)));
            }
        }
        rows.reverse();
        spread_merged_headings(&mut rows);
        header.note_settings_beside(table);
        for (line, text) in sheet.iter().flat_map(|sheet| &sheet.remarks) {
            header.settings.note(text, *line, &table.shape);
        }
        let (names, units) = choose(&rows, table);
        if let Some(names) = names.or(units) {
            header.head(names, units.filter(|units| units.line != names.line), table)?;
            header.gather_units(&rows, table);
            let others = rows.iter().filter(|row| row.heads && row.line != names.line);
            let others = others.filter(|row| units.is_none_or(|units| units.line != row.line));
            header.aliases = others.take(MOST_ALIASES).map(HeaderRow::labels).collect();
        }
        if let Some(sheet) = sheet {
            header.take_format_units(sheet, table);
        }
        // Words that could not be shared out among the columns may still give the unit of time.
        let astray = table.shape.separator == b' ' && header.labels.len() > table.shape.width;
        if astray {
            header.pool_units(table.shape.width);
        }
        for (line, text) in remarks.iter().filter(|(line, _)| *line != header.line || astray) {
            header.settings.note_remark(text, *line);
        }
        Ok(header)
    }

    pub fn label(&self, column: usize) -> Label {
        self.labels.get(column).cloned().unwrap_or_default()
    }

    /// Some oscilloscopes write their settings to the left of the first rows.
    fn note_settings_beside(&mut self, table: &FileTable) {
        let (shape, mut fields) = (&table.shape, table.shape.fields());
        let left = shape.numeric[0];
        for line in table.rows().take(if left >= 2 { ROWS_BESIDE } else { 0 }) {
            let cells: Vec<&str> = fields.split(line.text).iter().take(left).collect();
            self.settings.note(&cells.join("\t"), line.number, shape);
        }
    }

    fn head(&mut self, names: &HeaderRow, units: Option<&HeaderRow>, table: &FileTable) -> Result<(), Flaw> {
        (self.line, self.labels) = (names.line, names.labels());
        let below = units.map_or(&[][..], |row| &row.cells);
        self.labels.resize(names.cells.len().max(below.len()), Label::default());
        for (column, (label, cell)) in self.labels.iter_mut().zip(below).enumerate() {
            let unit = bare(cell);
            let is_name = unit == cell && !unit::is_surely_one(unit) && !unit::is_known(unit);
            match number(cell).filter(|_| !table.shape.numeric.contains(&column)) {
                // Some instruments put the start and the increment under headings of their own.
                Some(value) => self.settings.note_under(label, value, names.line),
                None if label.unit.as_deref().is_some_and(|named| unit::conflict(named, unit)) => {
                    let cause = format!("the heading {:?} has the unit {unit:?} below it", label.text);
                    return Err((names.line, format!("{cause}: delete the one that is wrong")));
                }
                // A row that gives one column's unit may give another's name.
                None if label.unit.as_deref().is_some_and(unit::is_surely_one) && is_name => {}
                None if !["", "-"].contains(&unit) => {
                    (label.unit, label.evidence) = (Some(unit.to_owned()), UnitEvidence::Place)
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Gives a column the unit that its number format writes, if its heading has none or says only "strain".
    fn take_format_units(&mut self, sheet: &Sheet, table: &FileTable) {
        for (&column, format) in sheet.format_units.range(..table.shape.width) {
            self.labels.resize(self.labels.len().max(column + 1), Label::default());
            let label = &mut self.labels[column];
            if format.line >= table.first_line && label.unit.as_deref().is_none_or(unit::is_plain_strain) {
                (label.unit, label.evidence) = (Some(format.unit.clone()), UnitEvidence::Place);
            }
        }
    }

    /// With more headings than the `width`, some names may have been split, and a unit may stand over the
    /// wrong column. So the channels' units are shared out as a setting's are.
    fn pool_units(&mut self, width: usize) {
        let is_whole = |label: &Label| ends_a_heading(label) || label.may_be_time();
        let whole = self.labels.iter().take_while(|label| is_whole(label)).count();
        for label in self.labels.iter_mut().filter(|_| whole < width) {
            let is_of_a_channel = |unit: &mut String| !unit::is_of_time(unit) && unit != "-";
            label.unit.take_if(is_of_a_channel).into_iter().for_each(|unit| self.settings.note_unit(unit));
        }
    }

    /// Gives a column that has no unit the one that another row of headings has for it. `rows` runs upwards.
    fn gather_units(&mut self, rows: &[HeaderRow], table: &FileTable) {
        let names = rows.iter().position(|row| row.line == self.line).unwrap_or(0);
        let is_full = |row: &&HeaderRow| row.heads && row.cells.len() == table.shape.width;
        let has_other_names = rows.iter().filter(is_full).count() > 1;
        for (i, row) in rows.iter().enumerate().take(names + 1 + ROWS_ABOVE).filter(|(_, row)| row.heads) {
            let first = Label::new(&row.cells[0]);
            let opens_a_list = is_full(&row) && has_other_names && row.lists_units(table);
            let found = if opens_a_list || (i + 1 == names && row.repeats_one_word()) {
                let given = |cell: &String| Label::of_unit(bare(cell));
                [Label::default()].into_iter().chain(row.cells[1..].iter().map(given)).collect()
            } else if first.text.is_empty() || first.is_time() && is_full(&row) && row.names_the_times(table)
            {
                row.labels()
            } else {
                continue;
            };
            self.labels.resize(self.labels.len().max(found.len().min(table.shape.width)), Label::default());
            for (label, found) in self.labels.iter_mut().zip(found).filter(|(_, found)| found.has_unit()) {
                if label
                    .unit
                    .as_deref()
                    .is_none_or(|unit| label.evidence != UnitEvidence::Place && unit::is_plain_strain(unit))
                {
                    (label.unit, label.evidence) = (found.unit, found.evidence);
                }
            }
        }
    }
}

/// A spreadsheet exports a merged heading into the first of its columns alone. So a heading with a unit also
/// stands over the empty cells to its right, as far as the row below names the columns. `rows` runs upwards.
fn spread_merged_headings(rows: &mut [HeaderRow]) {
    let is_name = |cell: &String| !cell.is_empty() && !is_surely_unit(cell);
    for i in 1..rows.len() {
        let Ok([below, above]) = rows.get_disjoint_mut([i - 1, i]) else { continue };
        let names = below.cells.windows(2).enumerate().filter(|_| below.heads && above.heads);
        for (left, _) in names.filter(|(_, pair)| pair.iter().all(is_name)) {
            let Some(label) = above.cells.get(left).map(|heading| Label::new(heading)) else { break };
            let is_free = above.cells.get(left + 1).is_none_or(String::is_empty);
            if is_free && label.has_unit() && !label.may_be_time() {
                above.cells.resize(above.cells.len().max(left + 2), String::new());
                above.cells[left + 1] = label.text;
            }
        }
    }
}

fn bare(cell: &str) -> &str {
    cell.trim_matches(['(', ')', '[', ']']).trim_end_matches('.')
}

/// The row of names and the row of units. `rows` runs upwards from the table.
fn choose<'a>(rows: &'a [HeaderRow], table: &FileTable) -> (Option<&'a HeaderRow>, Option<&'a HeaderRow>) {
    let nearest = rows.first().filter(|row| row.heads && !row.has_numbers());
    let blocks = rows.chunk_by(|a, b| a.heads == b.heads).filter(|block| block[0].heads);
    for (i, block) in blocks.enumerate() {
        let (names, units) = choose_within(block, table);
        // Rows that stand apart from the table outrank words that touch it only by giving units.
        let gives_units =
            units.is_some() || names.is_some_and(|row| row.labels().iter().any(Label::has_unit));
        let wide = names.or(units).is_some_and(|row| row.cells.len() >= table.shape.width);
        let near = i == 0 && rows[0].heads;
        if (names.is_some() || units.is_some()) && (near || (wide && (gives_units || nearest.is_none()))) {
            let below = || nearest.filter(|row| units.is_none_or(|units| units.line != row.line));
            return (names.or_else(below), units);
        }
    }
    let labelled = |row: &&HeaderRow| {
        row.heads
            && row.cells.len() >= table.shape.width
            && NAMES.contains(&spelling::key(&row.cells[0]).as_str())
    };
    (nearest.or_else(|| rows.iter().find(labelled)), None)
}

/// The same among rows of words that stand together: the one that names the times, or else the one above the units.
fn choose_within<'a>(
    block: &'a [HeaderRow],
    table: &FileTable,
) -> (Option<&'a HeaderRow>, Option<&'a HeaderRow>) {
    let timed = block.iter().position(|row| !row.is_units(table) && row.names_the_times(table));
    let has_a_unit = |row: &HeaderRow| row.cells.iter().any(|cell| is_surely_unit(cell));
    let units =
        block.iter().take(timed.map_or(block.len(), |names| names + 2)).position(|row| row.is_units(table));
    let units = units.or_else(|| block[..timed?].iter().rposition(has_a_unit));
    let above_units = || block.get(units? + 1).filter(|row| row.cells.len() > table.shape.numeric[0]);
    (timed.map(|i| &block[i]).or_else(above_units), units.map(|i| &block[i]))
}

fn is_surely_unit(cell: &str) -> bool {
    unit::is_surely_one(bare(cell))
}

impl HeaderRow {
    /// Nothing for a rule, or for a comment that does not read like headings.
    fn new(line: TextLine, setting: bool, table: &FileTable) -> Option<Self> {
        let (shape, separator) = (&table.shape, char::from(table.shape.separator));
        let marks = |c: char| "#%!/; ".contains(c) && (c != separator || c == ' ');
        let is_comment = line.is_comment() || (line.text.starts_with(';') && separator != ';');
        let text = if is_comment { line.text.trim_start_matches(marks) } else { line.text };
        let mut row = Self { line: line.number, cells: cells(text, table), heads: false };
        if row.cells.len() + 1 == shape.width && table.has_row_names() && row.agrees_with(&table.columns[1..])
        {
            row.cells.insert(0, String::new());
        }
        let first = shape.numeric[0];
        let enough = (row.cells.len() >= shape.numeric.len().min(2) && row.cells.len() > first)
            || (row.cells.len() == 1 && (unit::is_known(&row.cells[0]) || is_surely_unit(&row.cells[0])));
        row.heads = enough
            && !setting
            && row.cells.get(first).is_none_or(|cell| number(cell).is_none())
            && !row.cells.iter().any(|cell| is_stamp(cell));
        // In "#,CH1" the mark is itself a heading.
        let telling = || {
            let has_units = row.labels().iter().any(Label::has_unit);
            text.starts_with(separator)
                || row.names_the_times(table)
                || (has_units && row.agrees_with(&table.columns))
        };
        let kept = !is_comment || (row.heads && row.cells.len() == shape.width && telling());
        (kept && text.contains(|c: char| c.is_alphanumeric() || "%?".contains(c))).then_some(row)
    }

    /// A row of units that begins with %, and so looks like a comment.
    fn of_per_cent(line: TextLine, table: &FileTable) -> Option<Self> {
        let cells = line.is_comment().then(|| cells(line.text, table))?;
        let is_units = cells.len() == table.shape.width && cells.iter().all(|cell| is_surely_unit(cell));
        (is_units && cells[0] == "%").then_some(Self { line: line.number, cells, heads: true })
    }

    /// Whether each of `columns` that it calls time behaves so.
    fn agrees_with(&self, columns: &[Trend]) -> bool {
        self.labels()
            .iter()
            .zip(columns)
            .all(|(label, trend)| !label.is_time() || trend.rises() || trend.is_stamps())
    }

    fn labels(&self) -> Vec<Label> {
        Label::row(&self.cells)
    }

    fn has_numbers(&self) -> bool {
        self.cells.iter().any(|cell| number(cell).is_some())
    }

    /// Whether it has a word for time or for an index, over a column that behaves so.
    fn names_the_times(&self, table: &FileTable) -> bool {
        // "Time base,0.5" is a setting, but channels may be headed 1 and 2.
        let numbered =
            self.cells.iter().filter_map(|cell| number(cell)).all(|n| n.fract() == 0.0 && n < 100.0);
        let fits = |(label, trend): (Label, &Trend)| {
            let counts = label.is_index() && trend.is_whole();
            let named = label.is_time() || (!self.has_numbers() && (label.may_be_time() || counts));
            named && (trend.rises() || trend.is_stamps())
        };
        numbered && self.labels().into_iter().zip(&table.columns).any(fits)
    }

    fn is_units(&self, table: &FileTable) -> bool {
        let cell = |column: &usize| self.cells.get(*column).map_or("", String::as_str);
        let unit = |cell: &str| is_surely_unit(cell) || cell.starts_with(['(', '[']);
        let mut cells = table.shape.numeric.iter().map(cell);
        let plain = |cell: &str| cell.is_empty() || unit(cell) || unit::is_plain_strain(cell);
        cells.clone().next().is_some_and(unit)
            || (cells.clone().any(|cell| !cell.is_empty()) && cells.all(plain))
    }

    /// Whether it is a word that says what the row holds, in any language, and then the channels' units.
    fn lists_units(&self, table: &FileTable) -> bool {
        let first = Label::new(&self.cells[0]);
        let over_times = table.shape.numeric[0] > 0 || table.columns[0].rises();
        let is_of_a_channel = |cell: &String| is_surely_unit(cell) && !unit::is_of_time(bare(cell));
        over_times && !first.may_be_time() && !first.is_axis() && self.cells[1..].iter().any(is_of_a_channel)
    }

    /// Whether it has nothing for the times, and one word for the channels that cannot be their names.
    fn repeats_one_word(&self) -> bool {
        let [times, word, others @ ..] = &self.cells[..] else { return false };
        let is_shared = others.iter().all(|other| other == word);
        let is_no_name = !others.is_empty() || word.starts_with(char::is_lowercase);
        times.is_empty() && is_shared && is_no_name && word.chars().all(|c| c.is_alphabetic() || c == '/')
    }
}

/// The cells of a header's line: split as the rows are if that gives one for each column, and
/// otherwise in the first other way that does.
fn cells(text: &str, table: &FileTable) -> Vec<String> {
    let (separator, width) = (table.shape.separator, table.shape.width);
    let split = |separator: u8| {
        FieldSplitter::new(separator, false).split(text).iter().map(str::to_owned).collect::<Vec<_>>()
    };
    let own = if separator == b' ' { joined(split(b' ')) } else { split(separator) };
    if width == 1 && separator == b' ' {
        return vec![text.trim().trim_matches('"').to_owned()];
    } else if separator != b' ' && (own.len() > 1 || table.shape.mark.is_none()) {
        return own;
    }
    let pieces = |pieces: &mut dyn Iterator<Item = &str>| {
        let pieces = pieces.map(|piece| piece.trim_matches([' ', '\t', ',', '"']).to_owned());
        pieces.filter(|piece| !piece.is_empty()).collect::<Vec<_>>()
    };
    let words = joined(split(b' '));
    // "Elapsed time Gauge A Gauge B": the words for time, and then as many for each of the other columns.
    let is_time =
        |word: &String| Some(Label::new(word)).is_some_and(|label| label.may_be_time() || label.is_axis());
    let lead = words.iter().take_while(|word| is_time(word)).count();
    let each = (words.len() - lead) / (width - 1).max(1);
    let groups =
        [&words[..lead]].into_iter().chain(words[lead..].chunks(each.max(1))).map(|group| group.join(" "));
    let ways = [
        split(b'\t'),
        pieces(&mut text.split("  ")),
        split(b','),
        split(b';'),
        words.clone(),
        pieces(&mut text.split_inclusive([')', ']'])),
        groups.filter(|_| lead > 0 && separator == b' ').collect(),
        words
            .split_inclusive(|word| ends_a_heading(&Label::new(word)))
            .map(|group| group.join(" "))
            .collect(),
    ];
    let fitting = |count: usize| ways.iter().find(|cells| cells.len() == count).cloned();
    let short = || fitting(width - 1).filter(|_| table.has_row_names());
    let quoted = separator == b' ' && text.trim_start().starts_with('"');
    fitting(width).filter(|_| !quoted).or_else(short).unwrap_or(own)
}

/// Whether a word between spaces is the last of its heading, as "A/mV" is of "Gauge A/mV".
fn ends_a_heading(word: &Label) -> bool {
    word.has_unit() || word.is_index() || word.text.ends_with('-')
}

/// `words`, with each unit joined to the name before it.
fn joined(words: Vec<String>) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in words {
        let named =
            cells.last().is_some_and(|last| !Label::new(last).has_unit() && !last.ends_with([')', ']']));
        let is_its_unit = word.starts_with(['(', '[', '/'])
            || word == "in"
            || (cells.last().is_some_and(|last| Label::new(last).may_be_time()) && is_surely_unit(&word));
        match cells.last_mut() {
            Some(last) if named && (is_its_unit || last.ends_with(" in") || last.ends_with(" /")) => {
                *last = format!("{last} {word}");
            }
            _ => cells.push(word),
        }
    }
    cells
}
