//! Many cases at once, into one table.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use polars::prelude::{Column, DataFrame};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::model::check::require;
use crate::model::warning::Warning;
use crate::numerics::number::exact;
use crate::solvers::progress::Progress;

const MOST_CASES: f64 = 1e7;

/// The name of the column that holds a failed case's error.
pub(super) const ERROR: &str = "error message";
pub(super) const WARNINGS: &str = "warnings";

/// What one case of a [`sweep`] found.
#[derive(Clone, Debug, Default)]
pub struct Row {
    values: Vec<(String, f64)>,
    warnings: Vec<String>,
}

impl Row {
    /// A row of named numbers.
    pub fn new<'a>(values: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        Self {
            values: values.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
            warnings: Vec::new(),
        }
    }

    /// Keeps a solution's or a report's warnings beside the numbers.
    #[must_use]
    pub fn warnings(mut self, warnings: &[Warning]) -> Self {
        self.warnings.extend(warnings.iter().map(Warning::to_string));
        self
    }
}

/// Runs `case` for every combination of the values on `axes`, on all cores, and returns one row a
/// case: its parameters, its results, and the columns `warnings` and `error message`.
///
/// A case that fails or panics, or gives a number that is not finite, keeps its row with its error.
///
/// ```
/// use delam::notebook::prelude::*;
/// let table = sweep([("n", vec![2.0, 3.0]), ("k", vec![1.0, 3.0])], |[n, k]| {
///     Ok(Row::new([("C_a", fission(Section::delaminated(n as u32, k), 0.35)?.c_a())]))
/// })?;
/// assert_eq!(table.numbers("C_a")?.len(), 4);
/// # Ok::<(), delam::Error>(())
/// ```
pub fn sweep<const N: usize>(
    axes: [(&str, Vec<f64>); N],
    case: impl Fn([f64; N]) -> Result<Row> + Sync,
) -> Result<DataFrame> {
    run(&axes, &|values| case(std::array::from_fn(|i| values[i])))
}

type CaseFunction<'a> = dyn Fn(&[f64]) -> Result<Row> + Sync + 'a;

/// Not generic, so that it is compiled once with the crate and not again in every cell.
fn run(axes: &[(&str, Vec<f64>)], case: &CaseFunction) -> Result<DataFrame> {
    let count: f64 = axes.iter().map(|(_, values)| values.len() as f64).product();
    require("number of cases", count, (1.0..=MOST_CASES).contains(&count), "from 1 to 1e7")?;
    let mut taken = vec![ERROR, WARNINGS];
    for (name, _) in axes {
        if taken.contains(name) {
            return Err(Error::invalid("name of an axis", format!("{name:?}"), "unlike any other column's"));
        }
        taken.push(name);
    }
    let value = |row: usize, axis: usize| {
        let faster: usize = axes[axis + 1..].iter().map(|(_, values)| values.len()).product();
        axes[axis].1[row / faster % axes[axis].1.len()]
    };

    let (progress, done) = (Progress::new("sweep"), AtomicUsize::new(0));
    let one = |row: usize| {
        let parameters: Vec<f64> = (0..axes.len()).map(|axis| value(row, axis)).collect();
        let result = attempt(case, &parameters, &taken);
        progress.report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count);
        result
    };
    let rows: Vec<_> = (0..count as usize).into_par_iter().with_max_len(1).map(one).collect();

    let mut columns: Vec<Column> = (axes.iter().enumerate())
        .map(|(axis, (name, _))| {
            Column::new((*name).into(), (0..rows.len()).map(|row| value(row, axis)).collect::<Vec<_>>())
        })
        .collect();
    for (name, _) in rows.iter().flatten().flat_map(|row| &row.values) {
        if columns.iter().all(|column| column.name() != name) {
            let find =
                |row: &Row| row.values.iter().find(|(other, _)| other == name).map(|(_, value)| *value);
            let values: Vec<Option<f64>> = rows.iter().map(|row| row.as_ref().ok().and_then(find)).collect();
            columns.push(Column::new(name.into(), values));
        }
    }
    let joined = |row: &Row| (!row.warnings.is_empty()).then(|| row.warnings.join("; "));
    let warnings: Vec<Option<String>> = rows.iter().map(|row| row.as_ref().ok().and_then(joined)).collect();
    let errors: Vec<Option<String>> = rows.into_iter().map(std::result::Result::err).collect();
    columns.extend([Column::new(WARNINGS.into(), warnings), Column::new(ERROR.into(), errors)]);
    DataFrame::new_infer_height(columns).map_err(|error| Error::Table(error.to_string()))
}

fn attempt(case: &CaseFunction, parameters: &[f64], taken: &[&str]) -> std::result::Result<Row, String> {
    let result = catch_unwind(AssertUnwindSafe(|| case(parameters))).map_err(|payload| {
        let text =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        format!("the case panicked: {}", text.unwrap_or("no message"))
    })?;
    let row = result.map_err(|error| error.to_string())?;
    for (i, (name, value)) in row.values.iter().enumerate() {
        if !value.is_finite() {
            return Err(format!("the result {name:?} is {}", exact(*value)));
        }
        if taken.contains(&name.as_str()) || row.values[..i].iter().any(|(other, _)| other == name) {
            return Err(format!("two columns are called {name:?}"));
        }
    }
    Ok(row)
}
