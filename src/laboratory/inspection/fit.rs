//! Least squares from one starting point, by Levenberg–Marquardt.

use super::case::Case;
use super::model::Role;
use super::runner::Runner;
use crate::error::Result;
use crate::laboratory::record::bins::BINS_A_WIDTH;
use crate::numerics::basis::squares;
use crate::numerics::least_squares::{Minimum, Parameter, Stop, free, minimise};

/// A move across a parameter's whole range adds the square of this to χ² during a fit. That keeps the
/// steps short in what the data do not show, and is too little to matter in what they do.
const TETHER: f64 = 0.3;

/// A change of χ² by this is a sixth of a standard deviation.
const SETTLED: f64 = 0.03;

/// The linear knobs are moved to where the fit has them at most so many times, and only if that lowers χ² by this.
const MOVES: (usize, f64) = (3, 4.0);

/// What a fit lowers.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    Plain,
    /// The residuals averaged over about a width, which feel a soliton that is several of its own widths out of place.
    Blurred,
    /// With one more residual, which pulls a quantity towards a value.
    Pulled(&'a dyn Fn(&[f64]) -> f64),
}

#[derive(Clone)]
pub(super) struct Fit {
    pub point: Vec<f64>,
    pub chi2: f64,
    /// Whether the doubted knobs were fitted.
    pub relaxed: bool,
}

impl Fit {
    pub fn from(point: Vec<f64>, relaxed: bool) -> Self {
        Self { point, chi2: f64::INFINITY, relaxed }
    }
}

impl Case<'_> {
    /// Each entry of `point`, with the range that a fit may move it in.
    pub fn parameters(&self, point: &[f64], moves: impl Fn(Role) -> bool) -> Vec<Parameter> {
        let knobs = self.knobs.iter().map(|knob| (moves(knob.role).then_some(knob.range), knob.step));
        let defects = self.region.ranges().map(Some).into_iter().zip(self.region.steps()).cycle();
        let parameter = |(&start, (range, step)): (&f64, (Option<_>, f64))| Parameter {
            start,
            range: range.unwrap_or((start, start)),
            step,
        };
        point.iter().zip(knobs.chain(defects)).map(parameter).collect()
    }

    /// Takes the derivatives at `point` by the linear and the stated knobs, for all later fits.
    pub fn linearise(&mut self, point: &[f64]) -> Result<()> {
        let mut runner = Runner::new(self);
        let raw = runner.raw(point, false)?;
        let forwards = |step: f64| Parameter { start: 0.0, range: (f64::MIN, f64::MAX), step };
        let knobs = self
            .knobs
            .iter()
            .enumerate()
            .filter(|(_, knob)| matches!(knob.role, Role::Linear | Role::Stated));
        self.slopes =
            runner.slopes(point, &raw, knobs.map(|(i, knob)| (i, forwards(knob.step))).collect())?;
        self.allow_for(0.0);
        Ok(())
    }
}

pub(super) fn fitted(relaxed: bool) -> impl Fn(Role) -> bool {
    move |role| role == Role::Free || relaxed && role == Role::Doubted
}

/// `point` with entry `i` moved by its step: backwards if it would leave its range, as in `minimise`.
fn moved(point: &[f64], i: usize, Parameter { range, step, .. }: Parameter) -> Vec<f64> {
    let mut moved = point.to_vec();
    moved[i] += if point[i] > range.1 - step { -step } else { step };
    moved
}

fn blur(values: &mut [f64]) {
    for _ in 0..2 {
        values.iter_mut().fold(0.0, |mean, value| {
            *value = mean + (*value - mean) / BINS_A_WIDTH;
            *value
        });
        values.reverse();
    }
}

fn tethers(parameters: &[Parameter], point: &[f64]) -> Vec<f64> {
    let tether = |(&Parameter { start, range: (low, high), .. }, value): (&Parameter, &f64)| {
        if low < high { TETHER * (value - start) / (high - low) } else { 0.0 }
    };
    parameters.iter().zip(point).map(tether).collect()
}

impl Runner<'_> {
    /// The derivatives of the `raw` residuals at `point`, by each of the `wanted` entries.
    fn slopes(
        &mut self,
        point: &[f64],
        raw: &[f64],
        wanted: Vec<(usize, Parameter)>,
    ) -> Result<Vec<(usize, Vec<f64>)>> {
        self.prepare(wanted.iter().map(|&(i, parameter)| moved(point, i, parameter)).collect());
        let slope = |(i, parameter): (usize, Parameter)| {
            let probe = moved(point, i, parameter);
            let change = self.raw(&probe, true)?.into_iter().zip(raw);
            Ok((i, change.map(|(moved, raw)| (moved - raw) / (probe[i] - point[i])).collect()))
        };
        wanted.into_iter().map(slope).collect()
    }

    /// Improves on a fit for at most so many `steps`. Its χ² is the plain one, whatever the `aim`.
    pub fn fit(&mut self, from: &Fit, steps: usize, aim: Aim) -> Result<Fit> {
        let case = self.case;
        let parameters = case.parameters(&from.point, fitted(from.relaxed));
        let mut last: Vec<f64> = parameters.iter().map(|p| p.start.clamp(p.range.0, p.range.1)).collect();
        let count = self.reduced(&last)?.len() + parameters.len() + 1;
        let stop = Stop { steps, fall: SETTLED / (count as f64 / case.scale() + 4.0) };
        let found = minimise(&parameters, count, stop, |point| {
            let probe =
                point.iter().zip(&last).zip(&parameters).all(|((a, b), p)| (a - b).abs() <= 1.5 * p.step);
            if !probe {
                last = point.to_vec();
            } else if point != last {
                self.prepare(free(&parameters).map(|i| moved(&last, i, parameters[i])).collect());
            }
            let mut residuals = case.reduced(self.raw(point, probe)?);
            if let Aim::Blurred = aim {
                blur(&mut residuals[..case.traces.iter().map(|trace| trace.bins.len()).sum()]);
            }
            residuals.push(if let Aim::Pulled(pull) = aim { pull(point) } else { 0.0 });
            Ok([residuals, tethers(&parameters, point)].concat())
        })?;
        let chi2 = squares(&case.reduced(self.raw(&found.parameters, true)?));
        Ok(Fit { point: found.parameters, chi2, relaxed: from.relaxed })
    }

    /// A fit to the end, with the linear knobs moved to their best values.
    pub fn polish(&mut self, from: &Fit) -> Result<Fit> {
        let mut fit = self.fit(from, 15, Aim::Plain)?;
        for _ in (0..MOVES.0).filter(|_| !self.case.slopes.is_empty()) {
            let mut parameters = self.case.parameters(&fit.point, |role| role == Role::Linear);
            parameters[self.case.knobs.len()..].iter_mut().for_each(|p| p.range = (p.start, p.start));
            let local = self.around(&fit.point, parameters)?;
            let best = local.solve()?;
            if squares(&local.residuals) - best.chi2 < MOVES.1 {
                break;
            }
            // A move that the solver cannot follow leaves the fit as it was.
            let Ok(next) = self.fit(&Fit::from(best.parameters, fit.relaxed), 8, Aim::Plain) else { break };
            fit = next;
        }
        Ok(fit)
    }

    /// The residuals near `point`, as linear in those of the `parameters` that may move.
    pub fn around(&mut self, point: &[f64], parameters: Vec<Parameter>) -> Result<Local> {
        let (case, raw) = (self.case, self.raw(point, false)?);
        let known = |i: &usize| case.slopes.iter().find(|slope| slope.0 == *i).cloned();
        let wanted = free(&parameters).filter(|i| known(i).is_none()).map(|i| (i, parameters[i])).collect();
        let all = free(&parameters).filter_map(|i| known(&i)).chain(self.slopes(point, &raw, wanted)?);
        let slopes = all.map(|(i, slope)| (i, case.scaled(slope))).collect();
        Ok(Local { parameters, residuals: case.scaled(raw), slopes })
    }
}

/// Residuals that are linear in the parameters.
#[derive(Clone)]
pub(super) struct Local {
    pub parameters: Vec<Parameter>,
    pub residuals: Vec<f64>,
    pub slopes: Vec<(usize, Vec<f64>)>,
}

impl Local {
    /// The least χ² within the ranges.
    pub fn solve(&self) -> Result<Minimum> {
        self.solve_within(&self.parameters)
    }

    /// The same with no bounds, and so with a covariance for all that may move.
    pub fn solve_freely(&self) -> Result<Minimum> {
        let unbounded = |&p: &Parameter| {
            let far = 1e6 * (p.range.1 - p.range.0);
            Parameter { range: (p.start - far, p.start + far), ..p }
        };
        self.solve_within(&self.parameters.iter().map(unbounded).collect::<Vec<_>>())
    }

    fn solve_within(&self, ranges: &[Parameter]) -> Result<Minimum> {
        let count = self.residuals.len() + ranges.len();
        minimise(ranges, count, Stop { steps: 30, fall: 1e-8 }, |point| {
            let mut residuals = self.residuals.clone();
            for (i, slope) in &self.slopes {
                let change = point[*i] - self.parameters[*i].start;
                residuals.iter_mut().zip(slope).for_each(|(residual, slope)| *residual += change * slope);
            }
            Ok([residuals, tethers(&self.parameters, point)].concat())
        })
    }
}
