//! Which lines a caller could leave out of a file that is refused. Each way is tried before it is offered.

use super::Flaw;
use super::dialect::{FieldSplitter, SEPARATORS, number};
use super::layout::TableLayout;
use super::options::Reader;
use super::rows;
use super::text::{self, Text, TextLine};

/// No more damaged rows than this are passed over at the start of a table.
const MOST_SKIPPED: usize = 100;

/// Fewer lines of numbers than this are no table.
const FEWEST_ROWS: usize = 4;

/// `flaw`, with the ways round it if it lies in one of the table's rows.
pub(super) fn with_ways_round(flaw: Flaw, text: &Text, layout: &TableLayout, options: &Reader) -> Flaw {
    let (line, mut cause) = flaw;
    let Some((channel, _)) = layout.select(options).ok().filter(|_| line >= layout.table.first_line) else {
        return (line, cause);
    };
    let rows_kept = |options: Reader| {
        let layout = TableLayout::find(text, &options)?;
        let rows = rows::signal(&layout, &options, "")?.times().len();
        Ok::<_, Flaw>((layout.select(&options)?.0 == channel).then_some(rows))
    };
    if let Ok(Some(rows)) = rows_kept(options.last_line(line - 1)) {
        cause += &format!(", or keep the {rows} rows before it with `Reader::last_line({})`", line - 1);
    }
    // The line may be sound, and begin another record. Or it may be the first of several that are damaged.
    let mut skipped = line - 1;
    for _ in 0..MOST_SKIPPED {
        match rows_kept(options.header_rows(skipped)) {
            Ok(Some(rows)) => {
                cause += &format!(", or keep the last {rows} rows with `Reader::header_rows({skipped})`");
                break;
            }
            Err((next, _)) if next == skipped + 1 => skipped = next,
            _ => break,
        }
    }
    (line, cause)
}

/// The shape of a table is learnt from the last rows, so a list that follows the table would hide it.
/// `found` is what was made of those rows.
pub(super) fn refuse_a_later_list(
    text: &Text,
    found: Option<&TableLayout>,
    options: &Reader,
) -> Result<(), Flaw> {
    let found = found.filter(|layout| layout.has_times());
    // Beside a list with no times of its own, the table's rows may have been taken for damaged ones.
    let is_listed = |line: &TextLine, list: &TableLayout| {
        let shape = &list.table.shape;
        line.number >= list.table.first_line
            && (list.has_time_column() || shape.fields().split(line.text).len() == shape.width)
    };
    let above =
        text::lines(&text.text, 1).take_while(|line| !found.is_some_and(|list| is_listed(line, list)));
    let is_bounded = options.last_line.is_some() || options.header_rows.is_some();
    let Some(end) = (!is_bounded).then(|| end_of_first_table(above)).flatten() else { return Ok(()) };
    let outranks = |first: TableLayout| {
        let timed = first.header.labels.iter().any(|label| label.is_time());
        first.has_times()
            && found.is_none_or(|later| timed && first.table.shape.width > later.table.shape.width)
    };
    if !TableLayout::find(text, &options.last_line(end)).is_ok_and(outranks) {
        return Ok(());
    }
    let cause = format!(
        "a table ends on line {end}, and other figures follow it: stop there with `Reader::last_line({end})`, or put each in a file of its own"
    );
    Err((end, cause))
}

/// The last of the first several `lines` that hold the same count of numbers, and nothing else.
fn end_of_first_table<'a>(lines: impl Iterator<Item = TextLine<'a>>) -> Option<usize> {
    let mut splitters = SEPARATORS.map(|separator| FieldSplitter::new(separator, false));
    let (mut shape, mut count, mut end) = (None, 0, 0);
    for line in lines.filter(|line| !line.is_comment()) {
        let here = splitters.iter_mut().enumerate().find_map(|(separator, fields)| {
            let row = fields.split(line.text);
            (row.len() > 1 && row.iter().all(|cell| number(cell).is_some())).then_some((separator, row.len()))
        });
        if here != shape && count >= FEWEST_ROWS {
            break;
        }
        count = if here == shape { count } else { 0 } + usize::from(here.is_some());
        (shape, end) = (here, line.number);
    }
    (count >= FEWEST_ROWS).then_some(end)
}
