//! A gauge's record, made fit to drive the bar beyond it.
//!
//! The strain s(t) at the gauge gives the stress there, through the section's own law, and that is
//! the natural boundary condition of the bar to its right. So nothing need be known of what lies to
//! the left, and the record may hold echoes.
//!
//! The stress needs s″, and waves near the cut-off c/√μ are arbitrarily short. A record with noise or
//! a jump is therefore limited in band. A smooth one is left whole, since a steep wave's harmonics
//! above the cut-off are bound to it and are no free waves.

use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use statrs::function::erf::erfc;

use super::check::require;
use super::section::Section;
use crate::error::{Error, Result};
use crate::numerics::filter;
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::interpolate::{FINE, largest, uniform};
use crate::numerics::number::rounded;
use crate::numerics::resolution;
use crate::numerics::sampling::Gap;
use crate::numerics::transform::Planner;

/// The filter's gain falls through a half at this share of the cut-off, or of the sampling's limit if
/// that is lower.
const EDGE: f64 = 0.72;

/// It falls as an error function of this width. So it is 1 − 1e-4 at a half, and 1e-4 at 0.94.
const EDGE_WIDTH: f64 = 0.06;

/// Its response to one sample is below 1e-10 after this many times the reciprocal of that width.
const RINGING: f64 = 6.5;

/// The spacing of the samples that are kept, in radians at that frequency.
const SPACING: f64 = 0.4;

/// A smooth record alternates from one kept sample to the next by less than this share of its peak.
const SMOOTH: f64 = 1e-5;

/// It also varies by less than this share in at least one of so many stretches, as noise does not.
const QUIET: f64 = 1e-5;
const STRETCHES: usize = 32;

/// Fewer samples than this are not thinned.
const FEWEST: usize = 200;

/// The layers that have the record's strain at its gauge. Any other is free of stress there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DrivenLayers {
    All,
    Only(usize),
}

impl DrivenLayers {
    pub fn includes(self, layer: usize) -> bool {
        self == Self::All || self == Self::Only(layer)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Drive {
    /// The strain, and the force on each layer, `step` apart from t = 0 to the end.
    pub strains: Vec<f64>,
    forces: Vec<Vec<f64>>,
    pub layers: DrivenLayers,
    pub step: f64,
    /// The time of the record's first sample. The strain is zero before it, but for the filter's ringing.
    pub lead: f64,
    /// What the drive leaves out of the record, over the record, in root mean square.
    pub cut: f64,
    /// The most that the strain may be out by in a gap.
    pub sampling_error: f64,
    /// The frequency above which the cut lies.
    pub band: f64,
    /// Where the record had no samples, in the caller's times and strains.
    pub gaps: Arc<[Gap]>,
    /// The share of the strain's square that lies at each multiple of `fundamental`.
    powers: Vec<f64>,
    fundamental: f64,
}

impl Drive {
    /// From `record`, whose samples are `step` apart, at a gauge where the layers have these `sections`.
    pub fn new(
        record: &[f64],
        step: f64,
        sections: &[Section],
        layers: DrivenLayers,
        epsilon: f64,
    ) -> Result<Self> {
        let peak = largest(record);
        require("largest strain of the record", peak, (1e-100..1e100).contains(&peak), "above zero")?;
        let top =
            sections.iter().map(|section| section.stress_law(epsilon).cut_off()).fold(PI / step, f64::min);
        let drive = Self::whole(record, step, top).map_or_else(|| Self::limited(record, step, top), Ok)?;
        Ok(Self { layers, ..drive }.completed(sections, epsilon))
    }

    /// From the `strains` that a solver found, at even times from 0 to `end`. They drive all the layers.
    pub fn exact(strains: Vec<f64>, end: f64, sections: &[Section], epsilon: f64) -> Self {
        let step = end / (strains.len() - 1) as f64;
        Self::of(strains, step, end, 0.0, PI / step).completed(sections, epsilon)
    }

    /// The same with its forces and its spectrum.
    fn completed(self, sections: &[Section], epsilon: f64) -> Self {
        let mut drive = self;
        drive.press_on(sections, epsilon);
        let series = filter::from_rest(&mut Planner::new(), &drive.strains, 0, drive.strains.len() / 8);
        let mut powers: Vec<f64> = series.modes.iter().map(Complex64::norm_sqr).collect();
        powers[0] /= 2.0;
        let total: f64 = powers.iter().sum();
        drive.powers = powers.iter().map(|power| power / total).collect();
        drive.fundamental = series.wavenumber(1) / drive.step;
        drive
    }

    /// Finds the force that this strain takes in each layer's section.
    pub fn press_on(&mut self, sections: &[Section], epsilon: f64) {
        let forces = |(layer, section): (usize, &Section)| match self.layers.includes(layer) {
            true => section
                .stresses(epsilon, &self.strains, self.step)
                .iter()
                .map(|stress| stress * section.mass())
                .collect(),
            false => vec![0.0; self.strains.len()],
        };
        self.forces = sections.iter().enumerate().map(forces).collect();
    }

    fn of(strains: Vec<f64>, step: f64, duration: f64, cut: f64, band: f64) -> Self {
        let lead = (strains.len() - 1) as f64 * step - duration;
        Self {
            strains,
            forces: Vec::new(),
            layers: DrivenLayers::All,
            step,
            lead,
            cut,
            sampling_error: 0.0,
            band,
            gaps: Arc::default(),
            powers: Vec::new(),
            fundamental: 0.0,
        }
    }

    /// The record itself, thinned as far as loses nothing, if it is smooth.
    fn whole(record: &[f64], step: f64, top: f64) -> Option<Self> {
        let (peak, last) = (largest(record), record.len() - 1);
        let varies = |stretch: &[f64]| stretch.iter().any(|e| (e - stretch[0]).abs() > QUIET * peak);
        if record.chunks_exact((last / STRETCHES).max(2)).all(varies) {
            return None;
        }
        let thinned = |stride: usize| -> Vec<f64> {
            std::iter::repeat_n(0.0, FINE)
                .chain(record[last % stride..].iter().copied().step_by(stride))
                .collect()
        };
        let own = roughness(&thinned(1), 1);
        let mut stride = ((SPACING / (top * step)) as usize).clamp(1, (last / FEWEST).max(1));
        while 2 * stride * FEWEST <= last
            && roughness(&thinned(2 * stride), 1) <= (2.0 * own).max(1e-13 * peak)
        {
            stride *= 2;
        }
        let (strains, spacing) = (thinned(stride), stride as f64 * step);
        let cut = roughness(&strains, 1).max(own) / peak;
        (cut < SMOOTH).then(|| Self::of(strains, spacing, last as f64 * step, cut, PI / spacing))
    }

    /// The record without what lies near `top` or above it.
    fn limited(record: &[f64], step: f64, top: f64) -> Result<Self> {
        let (last, reach) = (record.len() - 1, RINGING / (EDGE_WIDTH * top * step));
        let periods = last as f64 * step * top / (2.0 * PI);
        if periods <= 1.0 {
            let found = format!("{} of the shortest wave that it and the bar can carry", rounded(periods, 2));
            let allowed = "longer: has it enough samples, and are its times in the right unit?";
            return Err(Error::invalid("duration of the record", found, allowed));
        }
        let before = reach.ceil() as usize;
        let planner = &mut Planner::new();
        let series = filter::from_rest(planner, record, before, before);
        let gain = |frequency: f64| erfc((frequency / (top * step) - EDGE) / (SQRT_2 * EDGE_WIDTH)) / 2.0;
        let kept = series.modes.len().min((1.2 * top * step / series.wavenumber(1)) as usize + 2);
        let mut limited =
            Series { period: series.period, modes: series.modes[..kept].to_vec() }.filtered(gain);
        let passed = limited.values(planner, series.period as usize);
        let lost: f64 = record.iter().zip(&passed[before..]).map(|(e, passed)| (e - passed).powi(2)).sum();
        let cut = (lost / record.iter().map(|e| e * e).sum::<f64>()).sqrt();

        // The samples that are kept end on the record's last.
        limited.shift(-((before + last) as f64));
        let points = quick_size(series.period * top * step / SPACING);
        let (values, spacing) = (limited.values(planner, points), series.period / points as f64);
        let count = ((before + last) as f64 / spacing) as usize;
        let strains = (0..=count).map(|i| values[(points - count + i) % points]).collect();
        Ok(Self::of(strains, spacing * step, last as f64 * step, cut, EDGE * top))
    }

    /// The time of the record's last sample.
    pub fn end(&self) -> f64 {
        (self.strains.len() - 1) as f64 * self.step
    }

    pub fn force(&self, layer: usize, t: f64) -> f64 {
        uniform(&self.forces[layer], t / self.step, FINE)
    }

    /// κ of the sech² κt that is as steep for its height.
    pub fn sharpness(&self) -> f64 {
        sharpness(&self.strains, self.step)
    }

    /// The spacing in time at which samples would fix the force to within this `share` of its peak.
    pub fn spacing_for(&self, share: f64) -> f64 {
        let allowed = share * self.forces.iter().map(|forces| largest(forces)).fold(0.0, f64::max);
        let mut stride = 1;
        while (1 + stride * 5 / 4) * FINE < self.strains.len()
            && self.forces.iter().all(|forces| roughness(forces, 1 + stride * 5 / 4) < allowed)
        {
            stride = 1 + stride * 5 / 4;
        }
        stride as f64 * self.step
    }

    /// What is left of the strain, in root mean square, when each frequency is multiplied by its `weight`.
    pub fn share(&self, weight: impl Fn(f64) -> f64) -> f64 {
        self.powers
            .iter()
            .enumerate()
            .map(|(j, power)| power * weight(self.fundamental * j as f64).powi(2))
            .sum::<f64>()
            .sqrt()
    }
}

/// κ of the sech² κt that is as steep for its height as `strains` that are `step` apart. Its slope is at most 0.77κ.
pub(crate) fn sharpness(strains: &[f64], step: f64) -> f64 {
    let steepest = strains.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
    steepest / (0.77 * step * largest(strains))
}

/// The most that `values`, taken `stride` apart, alternate: about what interpolating them could miss.
fn roughness(values: &[f64], stride: usize) -> f64 {
    largest(&resolution::roughness(values.iter().copied().step_by(stride).collect(), FINE))
}
