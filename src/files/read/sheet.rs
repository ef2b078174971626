//! What a sheet of a workbook says of its cells, beyond their text.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::Flaw;

const UNCALCULATED: &str = "formulas have no calculated results: open and save the workbook in a spreadsheet program, and read it again";

/// Lines count from 1, and columns from 0.
#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    /// What stands to the right of the table, by its line.
    pub remarks: BTreeMap<usize, String>,
    /// For each column, the lines of the numbers that are shown as per cent. An `.xls` file does not tell.
    pub per_cent: Option<BTreeMap<usize, Vec<usize>>>,
    /// The columns whose number format writes a unit after the number.
    pub format_units: BTreeMap<usize, FormatUnit>,
    pub uncalculated: Vec<Uncalculated>,
}

/// The unit that a number format writes, and the last line of its column that has such a format.
pub(super) struct FormatUnit {
    pub line: usize,
    pub unit: String,
}

/// The formulas of a column, none of which has a result other than 0.
pub(super) struct Uncalculated {
    pub column: usize,
    pub lines: Range<usize>,
}

impl Sheet {
    /// `flaw` with the sheet's name, and with any formulas that may be its cause.
    pub fn explained(&self, (line, cause): Flaw) -> Flaw {
        let formulas = self.uncalculated.first().filter(|_| !cause.contains(UNCALCULATED));
        let also =
            formulas.map(|formulas| format!(". Also, column {}'s {UNCALCULATED}", formulas.column + 1));
        (line, format!("in the sheet {:?}, {cause}{}", self.name, also.unwrap_or_default()))
    }

    /// Refuses a `column` that has uncalculated formulas on these `lines`.
    pub fn require_results(&self, column: usize, lines: RangeInclusive<usize>) -> Result<(), Flaw> {
        let within = |formulas: &&Uncalculated| {
            formulas.column == column
                && formulas.lines.start <= *lines.end()
                && formulas.lines.end > *lines.start()
        };
        self.uncalculated.iter().find(within).map_or(Ok(()), |formulas| {
            Err((formulas.lines.start, format!("column {}'s {UNCALCULATED}", column + 1)))
        })
    }

    /// What turns the `count` stored numbers of a `column` in per cent into the numbers that the sheet shows.
    /// A cell with a per-cent format stores a hundredth of what it shows.
    pub fn per_cent_factor(
        &self,
        column: usize,
        lines: RangeInclusive<usize>,
        count: usize,
        unit_is_given: bool,
    ) -> Result<f64, String> {
        let Some(formatted) = &self.per_cent else {
            let cause = "the channel is in per cent, and an .xls file does not tell whether its cells are formatted so: save it as .xlsx; or give `Reader::strain_unit(\"strain\")` if they show a % sign, and `Reader::strain_unit(\"%\")` if not";
            return if unit_is_given { Ok(1.0) } else { Err(cause.into()) };
        };
        match formatted.get(&column).into_iter().flatten().filter(|line| lines.contains(line)).count() {
            0 => Ok(1.0),
            all if all >= count => Ok(100.0),
            some => Err(format!(
                "{some} of the {count} numbers in column {} are formatted as per cent: give them all one format",
                column + 1
            )),
        }
    }
}
