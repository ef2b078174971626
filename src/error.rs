//! The crate's one error type.
//!
//! Every folder returns it, and a breakdown carries a whole solution. So it stands outside the
//! folders, none of which then has to name one below itself.

use std::path::PathBuf;

use crate::model::notation::Unit;
use crate::numerics::number::{exact, short};

/// The result of any call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call gave no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is outside its range.
    #[error("{parameter} = {value} is not allowed: it must be {allowed}")]
    #[non_exhaustive]
    Invalid {
        /// The parameter's name.
        parameter: String,
        /// The value that it was given.
        value: String,
        /// The values that it may take.
        allowed: String,
    },

    /// A fixed step is beyond the scheme's stability limit.
    #[error("{parameter} = {} is unstable: the largest safe step is {}", exact(*step), short(*largest))]
    #[non_exhaustive]
    UnstableStep {
        /// The step's name.
        parameter: &'static str,
        /// The step that was asked for.
        step: f64,
        /// A step that is accepted, within 0.2% of the limit.
        largest: f64,
    },

    /// The run would take more work or memory than the limit allows.
    #[error(
        "this needs about {} {resource} ({cause}), above the limit of {}: ask for less, or raise the limit with `{setting}`{}",
        short(*needed), short(*limit),
        also.as_ref().map_or(String::new(), |also| format!(". Besides, {also}"))
    )]
    #[non_exhaustive]
    Limit {
        /// What is counted.
        resource: &'static str,
        /// The estimate.
        needed: f64,
        /// The limit in force.
        limit: f64,
        /// The call that raises it.
        setting: &'static str,
        /// The parameters that set the size.
        cause: String,
        /// The refusal for memory, if that is too much as well as the work.
        also: Option<Box<Error>>,
    },

    /// A direct run blew up or reached a strain at which the model is ill-posed.
    #[error(
        "the run stopped at x = {}, t = {}{}: {cause}; the error's `last_good` holds the solution up to t = {}",
        last_good.unit(Unit::Metre).short(*x), last_good.unit(Unit::Second).short(*t),
        last_good.recording.layer.as_ref().map_or(String::new(), |layer| format!(", in the {} layer", layer.name)),
        last_good.unit(Unit::Second).short(last_good.profile().time())
    )]
    #[non_exhaustive]
    Breakdown {
        /// What went wrong.
        cause: &'static str,
        /// Where.
        x: f64,
        /// When.
        t: f64,
        /// The run as far as its last sound state: of two layers, the one that failed.
        last_good: Box<crate::Solution>,
        /// The same of the other layer, if there is one.
        other_layer: Option<Box<crate::Solution>>,
    },

    /// An iteration did not settle.
    #[error("{0}")]
    NoConvergence(String),

    /// A signal file is ambiguous or damaged.
    #[error("{}, line {line}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },

    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The operating system's reason.
        source: std::io::Error,
    },

    /// A table could not be built or has no such column.
    #[error("{0}")]
    Table(String),
}

impl Error {
    pub(crate) fn invalid(parameter: &str, value: impl ToString, allowed: impl ToString) -> Self {
        Self::Invalid {
            parameter: parameter.to_owned(),
            value: value.to_string(),
            allowed: allowed.to_string(),
        }
    }

    /// The same, naming the shot with this `index` if it is one of several: there are `count` in all.
    pub(crate) fn in_shot(mut self, index: usize, count: usize) -> Self {
        if let (Self::Invalid { parameter, .. }, 2..) = (&mut self, count) {
            *parameter = format!("in shot {}, {parameter}", index + 1);
        }
        self
    }
}
