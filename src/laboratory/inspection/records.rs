//! The caller's signals: converted, checked, cut to the wave, and given back with the fit.

use super::fit::{Case, Signals};
use super::report::SensorFit;
use super::trace::{Calibration, Trace};
use crate::error::{Error, Result};
use crate::model::check::require;
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::model::units::Units;
use crate::numerics::interpolate::largest;
use crate::numerics::number::short;

/// Bins across the wave at half height.
const BINS_A_WIDTH: f64 = 16.0;

/// What one sensor should see in a sound bar, in the model's units.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub sensor: f64,
    pub arrival: f64,
    pub width: f64,
    /// Unless the gain is unknown.
    pub amplitude: Option<f64>,
}

/// The signals in the caller's units, and how their times relate to the model's.
pub(super) struct Records {
    signals: Vec<Signal>,
    /// The part of the delay that was taken off before the fit.
    pub shift: f64,
    units: Units,
}

impl Records {
    pub fn new(signals: &[Signal], units: Units, calibration: Calibration) -> Result<Self> {
        let convert = |signal: &Signal| match (units.physical, calibration.gain) {
            (false, _) => Ok(signal.clone()),
            (true, false) => signal.to_si(),
            (true, true) => signal.to_si().or_else(|_| signal.in_seconds()),
        };
        Ok(Self { signals: signals.iter().map(convert).collect::<Result<_>>()?, shift: 0.0, units })
    }

    /// Takes off the delay that puts the first signal's peak where it is `expected`.
    pub fn align(&mut self, expected: Expected) -> Result<()> {
        self.shift = self.binned(0, expected)?.peak_time - expected.arrival;
        Ok(())
    }

    /// Cuts signal `i` to the model's times from −`end` to `end`, and bins it, if it shows the wave.
    pub fn trace(&mut self, i: usize, expected: Expected, end: f64) -> Result<Trace> {
        let time = |t: f64| (t + self.shift) * self.units.time;
        let ((first, last), due) = (self.signals[i].extent(), time(expected.arrival));
        if due < first || due > last {
            let allowed = format!(
                "a range that holds {}, when the wave passes the sensor; check the units and the delay",
                short(due)
            );
            let times = format!("{} to {}", short(first), short(last));
            return Err(Error::invalid("times of the signal", times, allowed));
        }
        self.signals[i] = self.signals[i].between(time(-end), time(end))?;

        let trace = self.binned(i, expected)?;
        let near = trace.bins.iter().filter(|bin| (bin.time - trace.arrival).abs() < 5.0 * expected.width);
        let (near, enough) = (near.count(), trace.bins.len() >= 30);
        let allowed = "at least 10 at distinct times, of 30 in all: sample faster, or for longer";
        require("samples within five widths of the wave", near as f64, near >= 10 && enough, allowed)?;
        let allowed = "above zero: the trace is flat";
        require("largest swing of the signal", trace.peak, trace.peak > 0.0, allowed)?;
        Ok(trace)
    }

    fn binned(&self, i: usize, expected: Expected) -> Result<Trace> {
        let (signal, units) = (&self.signals[i], self.units);
        let count = signal.times().len();
        require("number of samples near the wave", count as f64, count >= 30, "at least 30")?;
        let times: Vec<f64> = signal.times().iter().map(|t| t / units.time - self.shift).collect();
        let values: Vec<f64> = signal.strains().iter().map(|e| e / units.strain).collect();
        require("largest sample", largest(&values), largest(&values) < 1e50, "below 1e50")?;
        let Expected { sensor, arrival, width, amplitude } = expected;
        Ok(Trace::new(sensor, arrival, &times, &values, width / BINS_A_WIDTH, amplitude))
    }

    /// The model at the samples of sensor `i`.
    pub fn fit(&self, case: &Case, i: usize, model: &Signals, delay: f64) -> Result<SensorFit> {
        let (recorded, trace, units) = (&self.signals[i], &case.traces[i], self.units);
        let (gain, offset) = trace.calibration(&case.binned(model, i, delay), case.calibration);
        let strain = |t: &f64| {
            units.strain * (gain * case.strain(model, i, t / units.time - self.shift - delay) + offset)
        };
        let fitted = recorded.times().map(strain);
        let with = |strains: Vec<f64>| recorded.with_samples(recorded.times().to_vec(), strains);
        let residual = with((&recorded.strains() - &fitted).to_vec())?;
        let mut fitted = with(fitted.to_vec())?;
        fitted.simulated = true;
        Ok(SensorFit {
            position: trace.sensor * units.length,
            recorded: recorded.clone(),
            fitted,
            residual,
            noise: trace.noise * units.strain.abs(),
            gain,
            offset: offset * units.strain,
        })
    }
}
