//! Whether a file was cut short.

use super::Flaw;
use super::dialect::number;
use super::table::FileTable;
use super::text;
use super::trend::digits;
use crate::numerics::interpolate::largest;

/// Rows against which the last is judged.
const COMPARED: usize = 200;

/// Refuses a last line that has fewer fields than those before it, or that stops within a number.
pub(super) fn refuse_a_cut_end(table: &FileTable, notes: &mut Vec<String>) -> Result<(), Flaw> {
    let mut fields = table.shape.fields();
    let mut lines = text::last_lines(table.body).take(COMPARED);
    let Some(last) = lines.next() else { return Ok(()) };
    let row = fields.split(last);
    let (count, column) = (row.written(), row.len().saturating_sub(1));
    let end = row.get(column).to_owned();
    let open = table.body.ends_with(last) && !last.ends_with(char::is_whitespace);
    let stops_in_a_number = open && last.trim_end_matches('"').ends_with(&end) && !end.is_empty();
    let (mut fewest, mut others) = (table.shape.width, Vec::new());
    for line in lines {
        let row = fields.split(line);
        fewest = if row.is_empty() { fewest } else { fewest.min(row.written()) };
        others.extend(number(row.get(column)).map(|_| row.get(column).to_owned()));
    }
    let cause = if count < fewest && !end.is_empty() {
        format!("{count} columns where the table has {}", table.shape.width)
    } else if stops_in_a_number && (is_cut(&end, &others) || last.matches('"').count() % 2 == 1) {
        format!("{end:?} is shorter than the numbers above it")
    } else {
        notes.extend(
            stops_in_a_number
                .then(|| "the last line has no line end, so it might have been cut short".into()),
        );
        return Ok(());
    };
    let line = table.rows().last().map_or(table.first_line, |line| line.number);
    Err((line, format!("{cause}, so the last line is cut short: copy the file again")))
}

/// Whether the number `end` lacks digits that all the `others` in its column have.
fn is_cut(end: &str, others: &[String]) -> bool {
    let form = |field: &str| (digits(field).0.len(), digits(field).1.len());
    let Some(usual) = others.first().map(|field| form(field)) else { return false };
    let fixed = others.iter().all(|field| form(field) == usual)
        && others.iter().any(|field| usual.0 > 1 && digits(field).0.ends_with('0') || usual.1 > 0);
    let size = largest(&others.iter().filter_map(|field| number(field)).collect::<Vec<_>>());
    let with_exponents = 2 * others.iter().filter(|field| form(field).1 > 0).count() > others.len();
    let lost_exponent =
        with_exponents && form(end).1 < 2 && number(end).is_some_and(|value| value.abs() > 100.0 * size);
    let padded = others.iter().any(|field| digits(field).0.ends_with('0'));
    lost_exponent || (fixed && padded && others.len() > 2 && (form(end).0 < usual.0 || form(end).1 < usual.1))
}
