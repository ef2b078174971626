//! What an inspection finds.

use std::fmt;

use crate::laboratory::estimate::Estimate;
use crate::model::problem::Problem;
use crate::model::signal::Signal;
use crate::model::warning::{self, Warning};

/// One delaminated stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Defect {
    /// Where it begins.
    pub start: Estimate,
    /// How long it is.
    pub length: Estimate,
    /// Its dispersion coefficient: the lower, the more layers have come apart.
    pub beta: Estimate,
}

/// The conclusion of an inspection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A sound bar explains the traces.
    Sound,
    /// One delamination explains them, and a sound bar does not.
    Delaminated,
    /// Neither does. Any defect reported is only the nearest that the model comes.
    Unexplained,
}

/// The fit at one sensor. The signals cover the samples that were fitted: all of them, unless the
/// record goes on long before or after the wave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SensorFit {
    /// The sensor's position.
    pub position: f64,
    /// The samples, in seconds and strain if the inspection is physical.
    pub recorded: Signal,
    /// The model at the same times, with the gain, offset and delay applied.
    pub fitted: Signal,
    /// The recorded signal less the fitted one.
    pub residual: Signal,
    /// The standard deviation of the noise, from the scatter between neighbouring samples.
    pub noise: f64,
    /// The fitted gain, or 1.
    pub gain: f64,
    /// The fitted zero offset, or 0.
    pub offset: f64,
}

/// The answer of [`Inspection::locate`](crate::Inspection::locate).
#[derive(Clone)]
#[non_exhaustive]
pub struct Report {
    /// The conclusion.
    pub verdict: Verdict,
    /// The defect, or `None` if none fits significantly better than a sound bar.
    pub defect: Option<Defect>,
    /// The fitted trigger delay, or 0: the recorded time less the model's.
    pub delay: f64,
    /// The fit at each sensor.
    pub sensors: Vec<SensorFit>,
    /// Reasons to trust this report less.
    pub warnings: Vec<Warning>,
    /// The bar as it was found, with the wave and the sensors.
    pub(crate) problem: Problem,
}

impl Report {
    pub(crate) fn headline(&self) -> String {
        let verdict = match self.verdict {
            Verdict::Sound => "No defect: a sound bar explains the trace",
            Verdict::Delaminated => "The bar is delaminated",
            Verdict::Unexplained => "Unexplained: neither a sound bar nor one defect fits the trace",
        };
        let simulated = self.sensors.iter().any(|sensor| sensor.recorded.is_simulated());
        format!("{verdict}{}", if simulated { " (simulated data)" } else { "" })
    }

    /// The defect's parameters, with their names and units.
    pub(crate) fn estimates(&self) -> Vec<(String, Estimate)> {
        let unit = if self.problem.units.physical { " (m)" } else { "" };
        let named = |defect: Defect| {
            [
                (format!("start{unit}"), defect.start),
                (format!("length{unit}"), defect.length),
                ("β".into(), defect.beta),
            ]
        };
        self.defect.into_iter().flat_map(named).collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.estimates().iter().try_for_each(|(name, estimate)| write!(f, "\n{name}: {estimate}"))?;
        warning::write_all(f, &self.warnings)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
