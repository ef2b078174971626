//! Nonlinear least squares within ranges, by the Levenberg–Marquardt method with a trust region.
//!
//! A run of the model is the whole cost. So the derivatives are taken side by side, those of the nearly linear
//! parameters are kept from step to step, and a point at which the model fails is only a step that was too long.

use std::collections::HashMap;

use rayon::prelude::*;

use super::linearised::{Column, DerivedQuantity, Linearised, RIDGE};
use super::parameters::{Name, Parameter, Parameters};
use crate::error::{Error, Result};
use crate::numerics::basis::squares;
use crate::numerics::interpolate::largest;

/// A derivative is a difference over this share of its parameter's scale.
const DIFFERENCE: f64 = 1e-3;

/// A fit has converged when the best step would lower χ² by less than this, which is a sixth of a standard deviation.
/// Where χ² is above 1000 it grows in proportion, and far faster where the model plainly does not fit.
const CONVERGED: f64 = 0.03;

/// A step is tried at up to this many lengths, each a quarter of the one before.
const LENGTHS: usize = 4;

/// A try is poor if it brings less than this share of the fall that was promised. Derivatives that have been kept are the
/// likely cause, and after so many poor tries they are taken anew, which costs about as much as those did.
const POOR: f64 = 0.25;
const POOR_TRIES: usize = 3;

pub(crate) trait Model: Clone + Send + Sync {
    /// Independent residuals of unit variance. The model may remember what makes a call nearby quick, or its
    /// differences smooth, such as a mesh.
    fn residuals(&mut self, parameters: &Parameters) -> Result<Vec<f64>>;
}

/// Why a search stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Termination {
    Converged,
    /// No step lowered χ², although the derivatives say that one should.
    Stalled,
    OutOfSteps,
}

/// A model at one set of parameters.
#[derive(Clone)]
pub(crate) struct Fit<M> {
    /// As those parameters left it.
    pub model: M,
    pub parameters: Parameters,
    pub residuals: Vec<f64>,
    pub stop: Termination,
    /// Those that were taken here, and those of nearly linear parameters that were taken earlier.
    fresh: HashMap<Name, Column>,
    kept: HashMap<Name, Column>,
}

impl<M: Model> Fit<M> {
    pub fn new(mut model: M, parameters: Parameters) -> Result<Self> {
        let require_finite = |holds: bool| {
            holds
                .then_some(())
                .ok_or_else(|| Error::NoConvergence("the fit met a value that is not a number".into()))
        };
        require_finite(parameters.iter().all(|parameter| parameter.value.is_finite()))?;
        let residuals = model.residuals(&parameters)?;
        require_finite(squares(&residuals).is_finite())?;
        let (fresh, kept) = Default::default();
        Ok(Self { model, parameters, residuals, stop: Termination::OutOfSteps, fresh, kept })
    }

    /// With the priors.
    pub fn chi2(&self) -> f64 {
        squares(&self.residuals)
            + self.parameters.free().map(|parameter| parameter.surprise().powi(2)).sum::<f64>()
    }

    /// Another `model`, whose derivatives are close to this one's, at other `parameters`.
    pub fn continued(&self, model: M, parameters: Parameters) -> Result<Self> {
        let is_kept = |name: Name| parameters.get(name).is_some_and(|parameter| parameter.is_nearly_linear);
        let known = self.kept.iter().chain(&self.fresh).filter(|(name, _)| is_kept(**name));
        let kept = known.map(|(name, column)| (*name, column.clone())).collect();
        Ok(Self { kept, ..Self::new(model, parameters)? })
    }

    pub fn moved_to(&self, parameters: Parameters) -> Result<Self> {
        self.continued(self.model.clone(), parameters)
    }

    /// The change of the residuals for a unit of a parameter's scale. It is taken backwards if it cannot be forwards.
    pub fn derivative(&self, parameter: &Parameter) -> Result<Vec<f64>> {
        let over = |share: f64| {
            let mut moved = self.parameters.clone();
            moved[parameter.name].value += share * parameter.scale;
            let changed = Self::new(self.model.clone(), moved)?.residuals;
            Ok(changed.iter().zip(&self.residuals).map(|(new, old)| (new - old) / share).collect())
        };
        let is_at_top = parameter.value + DIFFERENCE * parameter.scale > parameter.high;
        let share = if is_at_top { -DIFFERENCE } else { DIFFERENCE };
        over(share).or_else(|error: Error| over(-share).map_err(|_| error))
    }

    /// χ² near this point. It takes the derivatives that are not yet known.
    pub fn linearised(&mut self) -> Result<Linearised> {
        let known = |fit: &Self, name: Name| fit.fresh.get(&name).or(fit.kept.get(&name)).cloned();
        let missing: Vec<&Parameter> =
            self.parameters.free().filter(|p| known(self, p.name).is_none()).collect();
        let taken =
            missing.into_par_iter().map(|parameter| Ok((parameter.name, self.derivative(parameter)?.into())));
        let taken: Vec<(Name, Column)> = taken.collect::<Result<_>>()?;
        self.fresh.extend(taken);
        let columns = self.parameters.free().filter_map(|parameter| known(self, parameter.name)).collect();
        Ok(Linearised::new(&self.parameters, columns, &self.residuals))
    }

    /// The same point with other ranges or priors. The `parameters` must have the same values and scales.
    pub fn reconsidered(&self, parameters: Parameters) -> Self {
        Self { parameters, stop: Termination::OutOfSteps, ..self.clone() }
    }

    /// The same, but all its derivatives will be taken anew.
    pub fn refreshed(self) -> Self {
        Self { kept: HashMap::new(), ..self }
    }

    /// The best point that at most so many `steps` reach. Its derivatives are known if it has converged.
    pub fn minimised(self, steps: usize) -> Result<Self> {
        self.minimised_with(&|_| 0.0, steps)
    }

    /// The same with one more residual, a `penalty`, which does not count in the result's χ².
    pub fn minimised_with(mut self, penalty: DerivedQuantity, steps: usize) -> Result<Self> {
        let cost = |fit: &Self| fit.chi2() + penalty(&fit.parameters).powi(2);
        let (mut radius, mut poor_tries) = (1.0, 0);
        for _ in 0..steps {
            if poor_tries >= POOR_TRIES && !self.kept.is_empty() {
                (self, radius, poor_tries) = (self.refreshed(), 1.0, 0);
            }
            let local = self.linearised()?.with_residual(penalty);
            let misfit = self.chi2() - 2.0 * self.residuals.len() as f64;
            let negligible = CONVERGED * (self.chi2() / 1e3).max(misfit / 30.0).max(1.0);
            if local.promised_fall() < negligible {
                return Ok(Self { stop: Termination::Converged, ..self });
            }
            let (mut damping, mut better) = (RIDGE, None);
            for _ in 0..LENGTHS {
                let mut step = local.step(damping);
                while largest(&step) > radius {
                    damping *= 4.0_f64.max(largest(&step) / radius);
                    step = local.step(damping);
                }
                let tried = self.moved_to(local.after(&step)).ok().filter(|tried| cost(tried) < cost(&self));
                let gain =
                    tried.as_ref().map_or(0.0, |tried| (cost(&self) - cost(tried)) / local.fall(&step));
                radius = if gain < POOR { largest(&step) / 4.0 } else { f64::min(2.0 * radius, 1.0) };
                poor_tries += usize::from(gain < POOR);
                better = tried;
                if better.is_some() || local.fall(&step) < negligible {
                    break;
                }
            }
            match better {
                Some(better) if cost(&self) - cost(&better) > negligible / 4.0 => self = better,
                // What is left to gain is less than a standard deviation, and is lost in the model's rounding.
                _ if local.promised_fall() < negligible / CONVERGED => {
                    return Ok(Self { stop: Termination::Converged, ..self });
                }
                Some(better) => self = better,
                None if self.kept.is_empty() => return Ok(Self { stop: Termination::Stalled, ..self }),
                None => poor_tries = POOR_TRIES,
            }
        }
        Ok(Self { stop: Termination::OutOfSteps, ..self })
    }
}
