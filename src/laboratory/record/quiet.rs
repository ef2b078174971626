//! Where a record holds noise alone, and the slow drift that lies under it.

use std::ops::Range;

use super::arrival::Arrival;
use super::bins::Bin;
use crate::numerics::basis::{polynomial_fits, squares};
use crate::numerics::interpolate::quantile;

/// A lead-in of this many bins is enough to judge the noise by.
const ENOUGH_BINS: usize = 100;

/// No more bins than this are used for the noise.
const MOST_BINS: usize = 2000;

/// A shorter lead-in is helped by later blocks of this many bins, if they scatter at most `LOUDER` times as much.
const BLOCK: usize = 16;
const LOUDER: f64 = 2.0;

/// A drift is a polynomial, with one more degree for every so many widths of the wave, up to `HIGHEST_DEGREE`.
const WIDTHS_A_DEGREE: f64 = 15.0;
const HIGHEST_DEGREE: usize = 10;

/// The stretches of a record's bins that hold noise alone.
pub(super) struct Quiet {
    pub stretches: Vec<Range<usize>>,
    /// Whether one of them comes before the wave.
    pub has_lead_in: bool,
}

/// The degree of the drift under so many `values`, which last for so many `widths` of the wave.
pub(super) fn drift_degree(widths: f64, values: usize) -> usize {
    (1 + (widths / WIDTHS_A_DEGREE) as usize).min(HIGHEST_DEGREE).min(values / 8)
}

/// The `values` at these `times`, less any drift.
pub(super) fn steadied(times: &[f64], values: Vec<f64>, width: f64) -> Vec<f64> {
    let degree = drift_degree((times[times.len() - 1] - times[0]) / width, times.len());
    polynomial_fits(times, &values, degree, times).pop().map_or_else(Vec::new, |drift| {
        values.iter().zip(drift.values).map(|(value, drift)| value - drift).collect()
    })
}

impl Quiet {
    pub fn new(arrival: &Arrival, bins: &[Bin], width: f64) -> Self {
        let lead_in = bins.partition_point(|bin| bin.time < arrival.quiet);
        if lead_in >= ENOUGH_BINS {
            let last = lead_in.saturating_sub(MOST_BINS)..lead_in;
            return Self { stretches: vec![last], has_lead_in: true };
        }
        let scatter = |block: &[Bin]| {
            let (times, means): (Vec<f64>, _) = block.iter().map(|bin| (bin.time, bin.mean)).unzip();
            (squares(&steadied(&times, means, width)) / block.len() as f64).sqrt()
        };
        let scatters: Vec<f64> =
            bins[lead_in..].chunks_exact(BLOCK).take(MOST_BINS / BLOCK).map(scatter).collect();
        let has_lead_in = lead_in >= BLOCK;
        let usual = match has_lead_in || scatters.is_empty() {
            true => scatter(&bins[..lead_in.max(bins.len().min(BLOCK))]),
            false => quantile(scatters.clone(), 0.25),
        };
        let mut stretches: Vec<Range<usize>> = has_lead_in.then_some(0..lead_in).into_iter().collect();
        let holds_the_wave = |block: &Range<usize>| {
            bins[block.start].time < arrival.peak_time + 3.0 * width
                && bins[block.end - 1].time > arrival.quiet
        };
        for i in (0..scatters.len()).filter(|&i| scatters[i] <= LOUDER * usual) {
            let block = lead_in + i * BLOCK..lead_in + (i + 1) * BLOCK;
            match stretches.last_mut() {
                _ if holds_the_wave(&block) => {}
                Some(last) if last.end == block.start => last.end = block.end,
                _ => stretches.push(block),
            }
        }
        Self { stretches, has_lead_in }
    }
}
