//! The strain at one place against time.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array1, ArrayView1};

use super::check::{finite, require, samples, within_in};
use super::graph::{Graph, overlap};
use super::notation::Unit;
use super::reading::FileReading;
use super::units::{self, Units};
use crate::error::{Error, Result};
use crate::numerics::interpolate;

/// What a signal's values are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Strain,
    Velocity,
    Stress,
    Slip,
}

impl Quantity {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// The size of the model's unit of it.
    pub fn unit(self, units: Units) -> f64 {
        match self {
            Self::Strain => units.strain,
            Self::Velocity => units.velocity(),
            Self::Stress => units.stress(),
            Self::Slip => units.strain * units.length,
        }
    }
}

/// The strain at one sensor against time, simulated or recorded. [`Curve`](crate::Curve) gives its
/// peaks, samples and CSV. Two signals are equal when their times and strains are.
///
/// A solution also gives a sensor's velocity, stress and slip as signals, whose "strains" are those.
///
/// ```
/// use delam::{Curve, Signal};
/// let signal = Signal::new(vec![0.0, 1.0, 2.0, 3.0, 4.0], vec![0.0, -3.0, -4.0, -3.0, 0.0])?;
/// assert!((signal.at(0.5)? + 1.75).abs() < 1e-12);
/// assert!((signal.lead().position - 2.0).abs() < 1e-6);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone)]
pub struct Signal {
    pub(crate) times: Vec<f64>,
    pub(crate) strains: Vec<f64>,
    pub(crate) time_unit: Option<String>,
    pub(crate) strain_unit: Option<String>,
    pub(crate) simulated: bool,
    pub(crate) quantity: Quantity,
    /// How it, or the signal that it was made from, was read.
    pub(crate) reading: Option<Arc<FileReading>>,
}

impl Signal {
    /// A signal from at least two samples. `times` must increase, but need not be evenly spaced.
    pub fn new(times: impl Into<Array1<f64>>, strains: impl Into<Array1<f64>>) -> Result<Self> {
        let (times, strains) = (times.into().to_vec(), strains.into().to_vec());
        samples("times", &times, &strains)?;
        Ok(Self::unchecked(times, strains))
    }

    pub(crate) fn unchecked(times: Vec<f64>, strains: Vec<f64>) -> Self {
        Self {
            times,
            strains,
            time_unit: None,
            strain_unit: None,
            simulated: false,
            reading: None,
            quantity: Quantity::Strain,
        }
    }

    /// What a solver found, in the caller's units already.
    pub(crate) fn simulated(times: Vec<f64>, values: Vec<f64>, quantity: Quantity, units: Units) -> Self {
        let unit = match quantity {
            Quantity::Strain => None,
            Quantity::Slip => Some("m"),
            Quantity::Velocity => Some("m/s"),
            Quantity::Stress => Some("Pa"),
        };
        Self {
            time_unit: units.physical.then(|| "s".into()),
            strain_unit: unit.filter(|_| units.physical).map(str::to_owned),
            simulated: true,
            quantity,
            ..Self::unchecked(times, values)
        }
    }

    /// The times of the samples.
    pub fn times(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.times)
    }

    /// The strain at each of [`Self::times`].
    pub fn strains(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.strains)
    }

    /// The strain at time `t`, interpolated between the samples.
    pub fn at(&self, t: f64) -> Result<f64> {
        let (first, last) = self.extent();
        let is_an_end = [first, last].iter().any(|end| (t - end).abs() <= 4.0 * f64::EPSILON * end.abs());
        within_in(self.si_units()[0], "t", if is_an_end { first } else { t }, (first, last), "")?;
        let strain = self.value(t);
        finite("interpolated strain", strain)?;
        Ok(strain)
    }

    /// The samples from time `from` to `to`, with any that are at those times but for rounding.
    pub fn between(&self, from: f64, to: f64) -> Result<Self> {
        let (from, to) = overlap(self, from, to)?;
        let closest = self.times.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
        let slack = |t: f64| (1e-6 * closest).max(4.0 * f64::EPSILON * t.abs());
        let kept = self.times.partition_point(|&t| t < from - slack(from))
            ..self.times.partition_point(|&t| t <= to + slack(to));
        let allowed = "at least 2: widen the window";
        require("number of samples between `from` and `to`", kept.len() as f64, kept.len() >= 2, allowed)?;
        self.with_samples(self.times[kept.clone()].to_vec(), self.strains[kept].to_vec())
    }

    /// The unit of time that the file named, if it named one.
    pub fn time_unit(&self) -> Option<&str> {
        self.time_unit.as_deref()
    }

    /// The unit of strain that the file named, if it named one.
    pub fn strain_unit(&self) -> Option<&str> {
        self.strain_unit.as_deref()
    }

    /// Whether a solver made this signal, or its file says that it is simulated.
    pub fn is_simulated(&self) -> bool {
        self.simulated
    }

    /// The same signal in seconds and plain strain. A column that names no unit is taken to be in
    /// those already; one in volts, or in any other unit that is no strain, is an error.
    pub fn to_si(&self) -> Result<Self> {
        let allowed = match self.strain_unit().and_then(units::volts) {
            Some(_) => {
                "a unit of strain: give the scale from volts with `Reader::scale`. An inspection can also fit a sensor's scale, with `unknown_gain`"
            }
            None => {
                "a known unit of strain, such as microstrain: if it stands for one, say which with `Reader::strain_unit`; if not, give the strain for each with `Reader::scale`"
            }
        };
        let scale = factor("strain unit", self.strain_unit(), units::strain, allowed)?;
        let mut signal = self.in_seconds()?;
        signal.strains.iter_mut().for_each(|e| *e *= scale);
        signal.strain_unit = None;
        Ok(signal)
    }

    pub(crate) fn in_seconds(&self) -> Result<Self> {
        if self.reading.as_ref().is_some_and(|reading| reading.may_be_counts) {
            let allowed =
                "given by `Reader::time_unit` or `Reader::interval`, since these times may be row numbers";
            return Err(Error::invalid("time unit", "none", allowed));
        }
        let allowed =
            "s, ms, µs, ns or ps: if it stands for one of those, say which with `Reader::time_unit`";
        let scale = factor("time unit", self.time_unit(), units::seconds, allowed)?;
        let times = self.times.iter().map(|t| t * scale).collect();
        Ok(Self { time_unit: Some("s".into()), ..self.with_samples(times, self.strains.clone())? })
    }

    /// Other samples with this signal's units and origin.
    pub(crate) fn with_samples(&self, times: Vec<f64>, strains: Vec<f64>) -> Result<Self> {
        samples("times", &times, &strains)?;
        let (time_unit, strain_unit) = (self.time_unit.clone(), self.strain_unit.clone());
        Ok(Self { times, strains, time_unit, strain_unit, reading: self.reading.clone(), ..*self })
    }

    pub(crate) fn with_strains(&self, strains: Vec<f64>) -> Result<Self> {
        self.with_samples(self.times.clone(), strains)
    }
}

fn factor(name: &str, unit: Option<&str>, size: fn(&str) -> Option<f64>, allowed: &str) -> Result<f64> {
    unit.map_or(Ok(1.0), |unit| size(unit).ok_or_else(|| Error::invalid(name, format!("{unit:?}"), allowed)))
}

impl Graph for Signal {
    fn extent(&self) -> (f64, f64) {
        (self.times[0], self.times[self.times.len() - 1])
    }

    fn nodes(&self) -> Vec<f64> {
        self.times.clone()
    }

    fn value(&self, t: f64) -> f64 {
        interpolate::scattered(&self.times, &self.strains, t)
    }

    fn node_values(&self, _: &[f64]) -> Vec<f64> {
        self.strains.clone()
    }

    fn headings(&self) -> [String; 2] {
        [("t", self.time_unit()), (&self.quantity.name(), self.strain_unit())]
            .map(|(name, unit)| unit.map_or(name.to_owned(), |unit| format!("{name} ({unit})")))
    }

    fn si_units(&self) -> [Unit; 2] {
        let in_seconds = self.time_unit() == Some("s");
        let value = match self.strain_unit() {
            None => Unit::Strain.when(in_seconds),
            Some(named) => [Unit::Metre, Unit::MetrePerSecond, Unit::Pascal]
                .into_iter()
                .find(|unit| unit.symbol() == named)
                .unwrap_or(Unit::None),
        };
        [Unit::Second.when(in_seconds), value]
    }

    fn origin(&self) -> Option<String> {
        self.simulated.then(|| "Simulated with delam".into())
    }
}

impl PartialEq for Signal {
    fn eq(&self, other: &Self) -> bool {
        self.times == other.times && self.strains == other.strains
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (from, to) = self.extent();
        let kind = if self.simulated { "Simulated signal" } else { "Signal" };
        let ([heading, _], [unit, _]) = (self.headings(), self.si_units());
        let time = if unit == Unit::None { &heading } else { "t" };
        let (from, to) = (unit.short(from), unit.short(to));
        write!(f, "{kind}: {} samples, {time} from {from} to {to}", self.times.len())?;
        self.reading.as_ref().map_or(Ok(()), |reading| write!(f, "\nread as {reading}"))
    }
}

impl fmt::Debug for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
