//! The part of a record that stands clear of its noise.
//!
//! Noise in a drive is carried along with the wave, and a fit would gain by choosing a bar that damps it
//! or turns it into the far gauge's own. So only this part meets the bars that are tried. The record is
//! cut into octaves, and each is kept at the times when it is well above the noise in that octave.

use std::f64::consts::PI;

use super::binned_record::BinnedRecord;
use crate::error::Result;
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::numerics::filter::mirrored;
use crate::numerics::interpolate::linspace;

/// An octave begins to be kept when its power is this many times the noise's, and is whole at this many.
const OPENS: f64 = 3.0;
const IS_OPEN: f64 = 9.0;

/// That power is a mean over about this many radians each way.
const MEAN_OVER: f64 = 4.0;

/// What a `frequency` keeps below an `edge`.
fn below(edge: f64, frequency: f64) -> f64 {
    (-(frequency / edge).powi(6)).exp()
}

/// That part of `record`, whose noise is that of its `binned` form.
pub(super) fn gated(record: &Signal, binned: &BinnedRecord) -> Result<Signal> {
    let (first, last) = record.extent();
    let times = linspace(first, last, (2.0 * (last - first) / binned.spacing) as usize);
    let (step, values): (f64, Vec<f64>) =
        (times[1] - first, times.iter().map(|&t| record.value(t)).collect());
    // Frequencies are in radians a step.
    let noise = |frequency: f64| binned.noise_density(frequency / step) / step;
    let mut edge = step / binned.width;
    let mut kept = mirrored(&values, 30.0 / edge, |frequency| below(edge, frequency));
    while edge < PI {
        let (octave, reach) =
            (|frequency: f64| below(2.0 * edge, frequency) - below(edge, frequency), 30.0 / edge);
        let band = mirrored(&values, reach, octave);
        let squares: Vec<f64> = band.iter().map(|value| value * value).collect();
        let powers = mirrored(&squares, reach, |frequency| {
            (-(MEAN_OVER * frequency / (1.5 * edge)).powi(2) / 2.0).exp()
        });
        let shares = linspace(0.0, 3.0 * edge, 60).into_iter().map(|f| octave(f).powi(2) * noise(f));
        let usual = shares.sum::<f64>() * 3.0 * edge / (60.0 * PI);
        for ((kept, value), power) in kept.iter_mut().zip(band).zip(powers) {
            let open = ((power / usual - OPENS) / (IS_OPEN - OPENS)).clamp(0.0, 1.0);
            *kept += value * open * open * (3.0 - 2.0 * open);
        }
        edge *= 2.0;
    }
    record.with_samples(times, kept)
}
