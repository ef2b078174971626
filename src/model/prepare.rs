//! Making a recorded signal ready for use.

use std::f64::consts::TAU;

use super::check::{require, require_in};
use super::graph::Graph;
use super::signal::Signal;
use crate::error::Result;
use crate::numerics::filter;
use crate::numerics::number::short;
use crate::numerics::sampling::{Even, resampled};

/// The low-pass filter's response to one sample is below 1e-10 after this many periods of its cut-off.
const REACH: f64 = 10.0;

impl Signal {
    /// The signal less its mean before the time `until`, which should be before the wave arrives.
    pub fn zeroed(&self, until: f64) -> Result<Self> {
        let (first, last) = self.extent();
        let [unit, _] = self.si_units();
        let allowed =
            format!("the end of the lead-in: after {} and before {}", unit.short(first), unit.short(last));
        require_in(unit, "until", until, first < until && until < last, allowed)?;
        let lead_in = &self.strains[..self.times.partition_point(|&t| t < until)];
        let level = lead_in.iter().sum::<f64>() / lead_in.len() as f64;
        self.with_strains(self.strains.iter().map(|e| e - level).collect())
    }

    /// The signal times `factor`, in the same unit: −1 turns round a record with compression positive.
    /// [`Reader::scale`](crate::Reader::scale) turns volts into strain.
    pub fn scaled(&self, factor: f64) -> Result<Self> {
        require("factor", factor, factor != 0.0, "finite and not zero")?;
        self.with_strains(self.strains.iter().map(|e| e * factor).collect())
    }

    /// The signal without its higher frequencies, and not delayed. `cutoff` is in cycles per unit of
    /// this signal's time: Hz for seconds, MHz for µs.
    ///
    /// The gain is 1/(1 + (f/`cutoff`)⁸), that of a fourth-order Butterworth filter run both ways.
    /// The record is mirrored in its ends, which flattens a slope within a period or so of them.
    pub fn low_pass(&self, cutoff: f64) -> Result<Self> {
        let (first, last) = self.extent();
        let Even { points: grid, values, .. } = self.evenly();
        let step = (last - first) / (grid.len() - 1) as f64;
        let allowed = format!(
            "from {} to {} cycles per {}: from one in the record to half the sampling rate",
            short(1.0 / (last - first)),
            short(0.5 / step),
            self.time_unit().unwrap_or("unit of time")
        );
        require("cutoff", cutoff, (1.0 / (last - first)..=0.5 / step).contains(&cutoff), allowed)?;
        let gain = |frequency: f64| 1.0 / (1.0 + (frequency / (TAU * cutoff * step)).powi(8));
        let smooth = filter::mirrored(&values, REACH / (cutoff * step), gain);
        self.with_strains(resampled(&grid, &smooth, &self.times))
    }

    /// The samples on an even grid, with any gaps bridged.
    pub(crate) fn evenly(&self) -> Even {
        Even::new(&self.times, &self.strains)
    }
}
