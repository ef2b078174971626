//! Making a recorded signal ready for use.

use std::f64::consts::TAU;

use super::check::require;
use super::graph::Graph;
use super::signal::Signal;
use crate::error::Result;
use crate::numerics::filter;
use crate::numerics::interpolate::{linspace, scattered};
use crate::numerics::number::{exact, short};

/// The low-pass filter's response to one sample is below 1e-10 after this many periods of its cut-off.
const REACH: f64 = 10.0;

/// Uneven samples are put on an even grid of up to this many times as many points.
const MOST_REFINEMENT: usize = 8;

impl Signal {
    /// The signal less its mean before the time `until`, which should be before the wave arrives.
    pub fn zeroed(&self, until: f64) -> Result<Self> {
        let (first, last) = self.extent();
        let allowed = format!("the end of the lead-in: after {} and before {}", exact(first), exact(last));
        require("until", until, first < until && until < last, allowed)?;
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
        let grid = self.even_times();
        let step = (last - first) / (grid.len() - 1) as f64;
        let allowed = format!(
            "from {} to {} cycles per {}: from one in the record to half the sampling rate",
            short(1.0 / (last - first)),
            short(0.5 / step),
            self.time_unit().unwrap_or("unit of time")
        );
        require("cutoff", cutoff, (1.0 / (last - first)..=0.5 / step).contains(&cutoff), allowed)?;
        let gain = |frequency: f64| 1.0 / (1.0 + (frequency / (TAU * cutoff * step)).powi(8));
        let smooth = filter::mirrored(&self.strains_at(&grid), REACH / (cutoff * step), gain);
        self.with_strains(resampled(&grid, &smooth, &self.times))
    }

    /// Even times from the first to the last, about as close as the closer samples.
    pub(crate) fn even_times(&self) -> Vec<f64> {
        let ((first, last), count) = (self.extent(), self.times.len() - 1);
        let mut steps: Vec<f64> = self.times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let close = *steps.select_nth_unstable_by(count / 10, f64::total_cmp).1;
        let needed = (last - first) / close;
        let count = if needed < 1.1 * count as f64 { count } else { needed.ceil() as usize }
            .min(MOST_REFINEMENT * count);
        linspace(first, last, count)
    }

    pub(crate) fn strains_at(&self, times: &[f64]) -> Vec<f64> {
        resampled(&self.times, &self.strains, times)
    }
}

/// `values` at the times `from`, interpolated to the times `to`. Times that differ by rounding are the same.
fn resampled(from: &[f64], values: &[f64], to: &[f64]) -> Vec<f64> {
    let slack =
        1e-9 * (from[1] - from[0]) + 4.0 * f64::EPSILON * from[0].abs().max(from[from.len() - 1].abs());
    let same = from.len() == to.len() && from.iter().zip(to).all(|(a, b)| (a - b).abs() <= slack);
    if same { values.to_vec() } else { to.iter().map(|&t| scattered(from, values, t)).collect() }
}
