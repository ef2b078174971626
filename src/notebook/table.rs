//! Reading numbers out of a table, and saving it.

use std::path::Path;

use polars::prelude::{BooleanChunked, Column, CsvWriter, DataFrame, DataType, PolarsError, SerWriter};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

use super::sweep::ERROR;
use crate::error::{Error, Result};
use crate::files::write;
use crate::laboratory::fit::Estimate;
use crate::model::check::{positive, require};

fn failed(error: PolarsError) -> Error {
    Error::Table(error.to_string())
}

/// The column called `name`, or an error that lists those there are.
pub(super) fn find<'a>(table: &'a DataFrame, name: &str) -> Result<&'a Column> {
    table.columns().iter().find(|column| column.name() == name).ok_or_else(|| {
        let names: Vec<&str> = table.columns().iter().map(|column| column.name().as_str()).collect();
        Error::Table(format!("there is no column {name:?}; the columns are {names:?}"))
    })
}

/// The rows for which `keep` is true.
pub(super) fn rows(table: &DataFrame, keep: impl Iterator<Item = bool>) -> Result<DataFrame> {
    table.filter(&keep.collect::<BooleanChunked>()).map_err(failed)
}

/// The error for an empty cell, which quotes that of the case if it failed.
fn missing(table: &DataFrame, row: usize, name: &str) -> Error {
    let cause = find(table, ERROR).ok().and_then(|errors| errors.str().ok()?.get(row));
    let cause = cause.map(|error| format!(": {error}")).unwrap_or_default();
    Error::Table(format!("row {} has no {name:?}{cause}", row + 1))
}

/// A numeric column, with `None` for an empty cell.
pub(super) fn cells(table: &DataFrame, name: &str) -> Result<Vec<Option<f64>>> {
    // If every case failed, the column was never made, and the errors say more than its absence.
    let all_failed = find(table, ERROR).is_ok_and(|errors| !errors.is_empty() && errors.null_count() == 0);
    let column =
        find(table, name).map_err(|error| if all_failed { missing(table, 0, name) } else { error })?;
    if !column.dtype().is_primitive_numeric() {
        return Err(Error::Table(format!("the column {name:?} does not hold numbers")));
    }
    Ok(column.cast(&DataType::Float64).map_err(failed)?.f64().map_err(failed)?.iter().collect())
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for polars::prelude::DataFrame {}
}

/// What notebooks do with a polars `DataFrame`.
///
/// ```
/// use delam::notebook::prelude::*;
/// let squares = sweep([("x", vec![1.0, 2.0, 3.0])], |[x]| Ok(Row::new([("square", x * x)])))?;
/// assert_eq!(squares.rows_where("x", 2.0)?.numbers("square")?, [4.0]);
/// # Ok::<(), delam::Error>(())
/// ```
pub trait Table: sealed::Sealed {
    /// A column as numbers. An empty cell is an error, which quotes that of a failed case.
    fn numbers(&self, column: &str) -> Result<Vec<f64>>;

    /// The greatest size among a column's [`Self::numbers`].
    fn largest(&self, column: &str) -> Result<f64>;

    /// The rows in which `column` equals `value`.
    fn rows_where(&self, column: &str, value: f64) -> Result<DataFrame>;

    /// These columns, in this order.
    fn only(&self, columns: &[&str]) -> Result<DataFrame>;

    /// The order p of `error` ∝ `step`ᵖ, by least squares on the logarithms, with its 95% interval.
    fn order(&self, step: &str, error: &str) -> Result<Estimate>;

    /// Saves the table as CSV. Text that a spreadsheet would run as a formula gains a leading `'`.
    fn save(&self, path: impl AsRef<Path>) -> Result<()>;
}

impl Table for DataFrame {
    fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let cells = cells(self, column)?.into_iter().enumerate();
        cells.map(|(row, cell)| cell.ok_or_else(|| missing(self, row, column))).collect()
    }

    fn largest(&self, column: &str) -> Result<f64> {
        let numbers = self.numbers(column)?;
        crate::model::check::all_finite(column, &numbers)?;
        require("number of rows", numbers.len() as f64, !numbers.is_empty(), "at least 1")?;
        Ok(crate::numerics::interpolate::largest(&numbers))
    }

    fn rows_where(&self, column: &str, value: f64) -> Result<DataFrame> {
        rows(self, cells(self, column)?.into_iter().map(|cell| cell == Some(value)))
    }

    fn only(&self, columns: &[&str]) -> Result<DataFrame> {
        let columns = columns.iter().map(|name| find(self, name).cloned());
        DataFrame::new_infer_height(columns.collect::<Result<_>>()?).map_err(failed)
    }

    fn order(&self, step: &str, error: &str) -> Result<Estimate> {
        let logarithms = |name: &str| -> Result<Vec<f64>> {
            self.numbers(name)?.into_iter().map(|value| positive(name, value).map(|()| value.ln())).collect()
        };
        let (x, y) = (logarithms(step)?, logarithms(error)?);
        let freedom = x.len() as f64 - 2.0;
        require("number of rows", x.len() as f64, freedom >= 1.0, "at least 3")?;
        let spread = x.iter().variance();
        require(
            &format!("variance of ln {step}"),
            spread,
            spread > 1e-20,
            "above zero: the steps must differ",
        )?;
        let slope = x.iter().covariance(y.iter()) / spread;
        let unexplained = (y.iter().variance() / spread - slope * slope).max(0.0);
        let t = StudentsT::new(0.0, 1.0, freedom).expect("the freedom is positive").inverse_cdf(0.975);
        let half = t * (unexplained / freedom).sqrt();
        Ok(Estimate { value: slope, low: slope - half, high: slope + half })
    }

    fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(self, path.as_ref())
    }
}

fn save(table: &DataFrame, path: &Path) -> Result<()> {
    let inert = |text: &str| match text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        true => format!("'{text}"),
        false => text.to_owned(),
    };
    let guarded = |column: &Column| {
        let name = inert(column.name()).into();
        match column.str() {
            Ok(texts) => Column::new(name, texts.iter().map(|text| text.map(inert)).collect::<Vec<_>>()),
            Err(_) => column.clone().with_name(name),
        }
    };
    let mut safe =
        DataFrame::new(table.height(), table.columns().iter().map(guarded).collect()).map_err(failed)?;
    write::whole(path, |out| CsvWriter::new(out).finish(&mut safe).map_err(std::io::Error::other))
}
