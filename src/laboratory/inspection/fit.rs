//! Least squares against the direct solver.
//!
//! Gains and offsets enter linearly and are solved for at each evaluation. The rest is fitted by
//! Levenberg–Marquardt, on a mesh that stretches with the defect so that derivatives are smooth.

use super::trace::{Calibration, Trace};
use crate::error::Result;
use crate::model::bar::Bar;
use crate::model::limits::Limits;
use crate::model::problem::Problem;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::model::units::Units;
use crate::model::wave::{SECH2_WIDTH, Soliton, sech2};
use crate::numerics::interpolate;
use crate::numerics::least_squares::{Parameter, Stop, minimise};
use crate::solvers::direct::spectral_element::Plan;

/// The parameters, as indices. The delay comes first so that its derivative can reuse the last run.
pub(super) const DELAY: usize = 0;
pub(super) const START: usize = 1;
pub(super) const LENGTH: usize = 2;
pub(super) const BETA: usize = 3;
pub(super) type Parameters = [f64; 4];

/// The data and what is known, in the model's units.
pub(super) struct Case {
    pub epsilon: f64,
    pub wave: Soliton,
    pub traces: Vec<Trace>,
    /// The model is run to this time.
    pub end: f64,
    /// The range of each parameter; one that is known has a range of no width.
    pub ranges: [(f64, f64); 4],
    pub calibration: Calibration,
    pub limits: Limits,
}

pub(super) struct Fit {
    pub parameters: Parameters,
    pub chi2: f64,
    pub covariance: Vec<Vec<f64>>,
}

/// The best single defect, with the mesh that it was fitted on.
pub(super) struct Best {
    pub plan: Plan,
    pub fit: Fit,
    /// If it ends near the sensor, the χ² of the best one that goes on far beyond.
    pub through: Option<f64>,
}

/// The sensors' signals, evenly spaced from 0 to the case's end; `None` for a sound bar.
pub(super) type Signals = Option<Vec<Vec<f64>>>;

impl Case {
    /// The incident wave's width at half height.
    pub fn width(&self) -> f64 {
        SECH2_WIDTH / self.wave.sharpness(self.epsilon)
    }

    pub fn is_free(&self, parameter: usize) -> bool {
        self.ranges[parameter].0 < self.ranges[parameter].1
    }

    pub fn clamped(&self, parameters: Parameters) -> Parameters {
        std::array::from_fn(|i| parameters[i].clamp(self.ranges[i].0, self.ranges[i].1))
    }

    /// Bins, less the parameters fitted with a defect.
    pub fn freedom(&self) -> f64 {
        let each = usize::from(self.calibration.gain) + usize::from(self.calibration.offset);
        let bins: usize = self.traces.iter().map(|trace| trace.bins.len() - each).sum();
        (bins - (0..4).filter(|&i| self.is_free(i)).count()) as f64
    }

    /// The problem of a bar with this `defect`, or of a sound one, with its results in `units`.
    pub fn problem(&self, defect: Option<&Parameters>, units: Units) -> Problem {
        let sound = Bar::bonded(self.epsilon);
        let bar = defect.map_or(sound.clone(), |p| {
            sound.then(p[START], Section::new(1.0, 1.0, p[BETA])).then(p[START] + p[LENGTH], Section::BONDED)
        });
        let mut problem = Problem::new(bar, self.wave, self.end * units.time);
        problem.units = units;
        let problem =
            self.traces.iter().fold(problem, |problem, trace| problem.sensor(trace.sensor * units.length));
        problem.max_work(self.limits.work).max_memory(self.limits.memory)
    }

    fn setup(&self, p: &Parameters) -> Result<Setup> {
        self.problem(Some(p), Units::NONE).check()
    }

    /// A mesh for bars near `p`, whose error is well below the noise of the best-known bin.
    pub fn plan(&self, p: &Parameters, rough: bool) -> Result<Plan> {
        let relative =
            |trace: &Trace| 1.0 / trace.bins.iter().map(|bin| bin.weight * trace.peak).fold(0.0, f64::max);
        let noise = self.traces.iter().map(relative).fold(f64::MAX, f64::min);
        let aim = if rough { 1e-2 } else { (0.3 * noise).clamp(1e-5, 3e-3) };
        Plan::fixed(&self.setup(p)?, aim * self.wave.amplitude())
    }

    /// The model's strain at sensor `i`, at the model's own time `t`.
    pub fn strain(&self, signals: &Signals, i: usize, t: f64) -> f64 {
        match signals {
            Some(signals) if t > 0.0 => {
                interpolate::uniform(&signals[i], (t / self.end).min(1.0) * (signals[i].len() - 1) as f64, 6)
            }
            _ => {
                let rate = self.wave.sharpness(self.epsilon) * self.wave.speed(self.epsilon);
                -self.wave.amplitude() * sech2(rate * (t - self.traces[i].arrival))
            }
        }
    }

    /// The model's mean over each bin of sensor `i`.
    pub fn binned(&self, signals: &Signals, i: usize, delay: f64) -> Vec<f64> {
        let at = |t: f64| self.strain(signals, i, t - delay);
        let bins = self.traces[i].bins.iter();
        bins.map(|bin| {
            if bin.spread == 0.0 {
                at(bin.time)
            } else {
                (at(bin.time - bin.spread) + at(bin.time + bin.spread)) / 2.0
            }
        })
        .collect()
    }

    /// The weighted residuals of every trace, end to end.
    pub fn residuals(&self, signals: &Signals, delay: f64) -> Vec<f64> {
        let mut all = Vec::new();
        for (i, trace) in self.traces.iter().enumerate() {
            all.extend(trace.residuals(&self.binned(signals, i, delay), self.calibration));
        }
        all
    }

    pub fn signals(&self, plan: Option<&Plan>, p: &Parameters) -> Result<Signals> {
        plan.map(|plan| plan.signals(&self.setup(p)?)).transpose()
    }

    pub fn chi2(&self, plan: Option<&Plan>, p: &Parameters) -> Result<f64> {
        Ok(self.residuals(&self.signals(plan, p)?, p[DELAY]).iter().map(|r| r * r).sum())
    }

    /// Whether the defect ends beyond the furthest sensor, or within two widths of it.
    pub fn nears_sensor(&self, p: &Parameters) -> bool {
        p[START] + p[LENGTH] > self.ranges[START].1 - 2.0 * self.width()
    }

    /// The best defect near `from` that goes on far beyond the sensors.
    pub fn fit_through(&self, from: &Parameters) -> Result<(Plan, Fit)> {
        let mut p = *from;
        p[LENGTH] = self.ranges[LENGTH].1;
        let plan = self.plan(&p, false)?;
        let fit = self.fit(Some(&plan), p, Some(LENGTH), 12)?;
        Ok((plan, fit))
    }

    /// Improves on `from` for at most `iterations`, leaving the parameter `held` alone. With no
    /// `plan` the bar is sound.
    pub fn fit(
        &self,
        plan: Option<&Plan>,
        from: Parameters,
        held: Option<usize>,
        iterations: usize,
    ) -> Result<Fit> {
        let from = self.clamped(from);
        let steps = [1e-5 * self.width(), 2e-3 * self.width(), 2e-3 * self.width(), 2e-4 * from[BETA]];
        let parameters: [Parameter; 4] = std::array::from_fn(|i| {
            let free = held != Some(i) && (plan.is_some() || i == DELAY);
            Parameter {
                start: from[i],
                range: if free { self.ranges[i] } else { (from[i], from[i]) },
                step: steps[i],
            }
        });
        // A change of χ² by 0.03 is a sixth of a standard deviation.
        let stop = Stop { steps: iterations, fall: 0.03 / self.freedom() };
        let mut last: Option<(Parameters, Signals)> = None;
        let found =
            minimise(&parameters, self.traces.iter().map(|trace| trace.bins.len()).sum(), stop, |p| {
                let p: &Parameters = &std::array::from_fn(|i| p[i]);
                let signals = match last.take() {
                    Some((last, signals)) if last[START..] == p[START..] => signals,
                    _ => self.signals(plan, p)?,
                };
                Ok(self.residuals(&last.insert((*p, signals)).1, p[DELAY]))
            })?;
        Ok(Fit {
            parameters: std::array::from_fn(|i| found.parameters[i]),
            chi2: found.chi2,
            covariance: found.covariance,
        })
    }
}
