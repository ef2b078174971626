//! A recorded signal, reduced to what a fit needs.
//!
//! Samples are gathered into bins much narrower than the wave. A bin's mean is compared with the
//! model's mean at two times that have the same centre and spread as its samples, which is exact
//! for one or two samples and of fourth order for many. So a million samples cost no more than a
//! few thousand, and lose nothing.

use crate::numerics::interpolate::{index_of_largest, largest};

/// The error of the model itself, over the wave's amplitude. It keeps the weights of a noise-free
/// trace finite.
const MODEL_ERROR: f64 = 3e-5;

#[derive(Clone, Copy)]
pub(super) struct Bin {
    pub time: f64,
    pub spread: f64,
    pub mean: f64,
    /// One over the standard deviation of the mean.
    pub weight: f64,
}

/// One sensor's record, in the model's unit of time.
pub(super) struct Trace {
    pub sensor: f64,
    /// When the peak would pass in a sound bar.
    pub arrival: f64,
    /// The standard deviation of one sample.
    pub noise: f64,
    /// The size of the largest bin, measured from the median.
    pub peak: f64,
    pub peak_time: f64,
    pub bins: Vec<Bin>,
}

impl Trace {
    /// `amplitude` is the incident wave's, if the gain is known.
    pub fn new(
        sensor: f64,
        arrival: f64,
        times: &[f64],
        values: &[f64],
        bin_width: f64,
        amplitude: Option<f64>,
    ) -> Self {
        let mut bins = Vec::new();
        let mut counts = Vec::new();
        let mut first = 0;
        while first < times.len() {
            let count = times[first..].partition_point(|&t| t - times[first] < bin_width).max(1);
            let mean = |of: &[f64]| of[first..first + count].iter().sum::<f64>() / count as f64;
            let time = mean(times);
            let variance =
                times[first..first + count].iter().map(|t| (t - time).powi(2)).sum::<f64>() / count as f64;
            bins.push(Bin { time, spread: variance.sqrt(), mean: mean(values), weight: 0.0 });
            counts.push(count as f64);
            first += count;
        }
        let level = median(bins.iter().map(|bin| bin.mean).collect());
        let smoothed: Vec<f64> =
            bins.windows(5).map(|five| five.iter().map(|bin| bin.mean - level).sum::<f64>() / 5.0).collect();
        let (peak, peak_time) =
            (largest(&smoothed), bins[(index_of_largest(&smoothed) + 2).min(bins.len() - 1)].time);
        let noise = noise(times, values);
        let floor = MODEL_ERROR * amplitude.unwrap_or(peak).max(1e-100);
        for (bin, count) in bins.iter_mut().zip(counts) {
            bin.weight = 1.0 / (noise * noise / count + floor * floor).sqrt();
        }
        Self { sensor, arrival, noise, peak, peak_time, bins }
    }

    /// The gain and offset that best fit `model`, one value a bin. One that is not `free` stays at
    /// 1 or 0.
    pub fn calibration(&self, model: &[f64], free: Calibration) -> (f64, f64) {
        let [mut n, mut m, mut y, mut mm, mut my] = [0.0; 5];
        for (bin, value) in self.bins.iter().zip(model) {
            let w = bin.weight * bin.weight;
            (n, m, y) = (n + w, m + w * value, y + w * bin.mean);
            (mm, my) = (mm + w * value * value, my + w * value * bin.mean);
        }
        let gain = match free {
            Calibration { gain: false, .. } => 1.0,
            Calibration { offset: false, .. } => my / mm,
            _ => (my - m * y / n) / (mm - m * m / n),
        };
        let gain = if gain.is_finite() { gain } else { 0.0 };
        (gain, if free.offset { (y - gain * m) / n } else { 0.0 })
    }

    /// The weighted residual of each bin, after the best calibration.
    pub fn residuals<'a>(&'a self, model: &'a [f64], free: Calibration) -> impl Iterator<Item = f64> + 'a {
        let (gain, offset) = self.calibration(model, free);
        self.bins.iter().zip(model).map(move |(bin, value)| bin.weight * (bin.mean - gain * value - offset))
    }
}

/// Which of a sensor's constants are fitted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Calibration {
    pub gain: bool,
    pub offset: bool,
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The noise, from how far each sample lies off the line through its neighbours. The largest tenth
/// are left out, since the wave itself is among them.
fn noise(times: &[f64], values: &[f64]) -> f64 {
    /// The mean square of the smallest nine tenths of standard normal deviates.
    const TRIMMED_VARIANCE: f64 = 0.623_0;
    let square = |(t, y): (&[f64], &[f64])| {
        let w = (t[2] - t[1]) / (t[2] - t[0]);
        (w * y[0] + (1.0 - w) * y[2] - y[1]).powi(2) / (1.0 + w * w + (1.0 - w).powi(2))
    };
    let mut squares: Vec<f64> = times.windows(3).zip(values.windows(3)).map(square).collect();
    let kept = squares.len() * 9 / 10;
    let (smallest, ..) = squares.select_nth_unstable_by(kept, f64::total_cmp);
    (smallest.iter().sum::<f64>() / kept as f64 / TRIMMED_VARIANCE).sqrt()
}
