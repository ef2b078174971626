//! The data beside a model, and the residuals whose squares make χ².
//!
//! The traces less the model are whitened. Offsets, drifts and the near gauge's noise enter linearly,
//! and are projected out: the last as shapes whose sizes are unit normal deviates, each with a residual
//! of its own. The priors of the knobs follow. The knobs that enter nearly linearly are then projected
//! out too, so that a search pays nothing for them.
//!
//! The model's own error is no noise, but it can pass for a defect. If its χ² is E, the noise's variance
//! is multiplied by 1 + E/4: as if all of it lay in four directions, of which any fitted one may be one.

use super::model::{Course, DELAY, Knob, Model, Role};
use super::region::{Region, Split};
use crate::laboratory::record::trace::Trace;
use crate::numerics::basis::{Basis, squares};

const DIRECTIONS: f64 = 4.0;

/// No model of a bar is taken to be nearer the truth than this share of the wave.
pub(super) const LEAST_ERROR: f64 = 5e-4;

/// Two defects that overlap by this share of a width add 1 to χ².
const OVERLAP: f64 = 0.02;

pub(super) struct Case<'a> {
    pub model: &'a dyn Model,
    pub traces: &'a [Trace],
    pub region: Region,
    pub knobs: Vec<Knob>,
    /// The accuracy of a run, over the wave's amplitude.
    pub aim: f64,
    /// The χ² of the traces themselves.
    pub power: f64,
    /// The χ² of the model's own error.
    pub error: f64,
    /// The residuals that are noise: the bins', and one for each shape of the near gauge's.
    pub noisy: usize,
    nuisances: Basis,
    /// The derivatives of the raw residuals by some of the knobs.
    pub slopes: Vec<(usize, Vec<f64>)>,
    linear: Basis,
}

impl<'a> Case<'a> {
    /// `unseen` is what each shape of the near gauge's noise adds to the bins, whitened.
    pub fn new(
        model: &'a dyn Model,
        traces: &'a [Trace],
        (region, knobs): (Region, Vec<Knob>),
        aim: f64,
        unseen: Vec<Vec<f64>>,
    ) -> Self {
        let (mut shapes, mut bins) = (Vec::new(), 0);
        for trace in traces {
            shapes.extend(trace.drifts().into_iter().map(|drift| [vec![0.0; bins], drift].concat()));
            bins += trace.bins.len();
        }
        let noisy = bins + unseen.len();
        shapes.extend(
            unseen.into_iter().enumerate().map(|(i, shape)| [shape, vec![0.0; i], vec![1.0]].concat()),
        );
        let (nuisances, slopes, linear) = (shapes.into_iter().collect(), Vec::new(), Basis::default());
        let mut case = Self {
            model,
            traces,
            region,
            knobs,
            aim,
            power: 0.0,
            error: 0.0,
            noisy,
            nuisances,
            slopes,
            linear,
        };
        case.power =
            squares(&case.steadied(traces.iter().flat_map(|trace| trace.whitened(|bin| bin.mean)).collect()));
        case.allow_for(LEAST_ERROR.powi(2) * case.power);
        case
    }

    /// Takes the model's own error to have this χ², if that is more than was allowed for.
    pub fn allow_for(&mut self, error: f64) {
        self.error = self.error.max(error);
        let linear = self.slopes.iter().filter(|slope| self.knobs[slope.0].role == Role::Linear);
        self.linear = linear.map(|slope| self.scaled(slope.1.clone())).collect();
    }

    /// The variance that is allowed for, over the noise's.
    pub fn scale(&self) -> f64 {
        1.0 + self.error / DIRECTIONS
    }

    /// The degrees of freedom with which the noise is known.
    pub fn freedom(&self) -> f64 {
        self.traces.iter().map(|trace| trace.noise.freedom).fold(f64::MAX, f64::min)
    }

    /// The knobs as they are stated, with no defect.
    pub fn start(&self) -> Vec<f64> {
        self.knobs.iter().map(|knob| knob.start).collect()
    }

    pub fn splits(&self, point: &[f64]) -> Vec<Split> {
        point[self.knobs.len()..].as_chunks().0.iter().map(|defect| self.region.split(defect)).collect()
    }

    /// What the model makes sensor `i` read at the time `t`.
    pub fn reading(&self, point: &[f64], courses: &[Course], i: usize, t: f64) -> f64 {
        self.model.gain(point, i) * courses[i].at(t - point[DELAY]) + self.model.fixed(t)
    }

    fn steadied(&self, mut white: Vec<f64>) -> Vec<f64> {
        white.resize(self.noisy, 0.0);
        self.nuisances.rest(white)
    }

    /// The residuals in units of the noise, and the priors.
    pub fn raw(&self, point: &[f64], courses: &[Course]) -> Vec<f64> {
        let white = |(i, trace): (usize, &Trace)| {
            trace.whitened(|bin| bin.mean - bin.of(|t| self.reading(point, courses, i, t)))
        };
        let mut raw = self.steadied(self.traces.iter().enumerate().flat_map(white).collect());
        raw.extend(self.model.priors(point));
        raw.push(match self.splits(point)[..] {
            [a, b] => (a.end().min(b.end()) - a.start.max(b.start)).max(0.0) / (OVERLAP * self.region.width),
            _ => 0.0,
        });
        raw
    }

    /// `raw` residuals, with the model's error allowed for.
    pub fn scaled(&self, mut raw: Vec<f64>) -> Vec<f64> {
        let deviation = self.scale().sqrt();
        raw[..self.noisy].iter_mut().for_each(|residual| *residual /= deviation);
        raw
    }

    /// The same, with the linear knobs fitted.
    pub fn reduced(&self, raw: Vec<f64>) -> Vec<f64> {
        self.linear.rest(self.scaled(raw))
    }
}
