//! Nonlinear least squares within bounds, by rmpfit's Levenberg–Marquardt.
//!
//! rmpfit 2.0.3 stores the derivative steps of the free parameters only, and looks them up by the
//! index among all. So it is never shown a fixed one.

use rmpfit::{MPConfig, MPError, MPFitter, MPPar, MPResult};

use crate::error::{Error, Result};

/// One parameter of a fit.
#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    pub start: f64,
    /// A range of no width fixes it.
    pub range: (f64, f64),
    /// The step of its numerical derivative.
    pub step: f64,
}

/// The indices of the `parameters` that may move.
pub(crate) fn free(parameters: &[Parameter]) -> impl Iterator<Item = usize> {
    (0..parameters.len()).filter(|&i| parameters[i].range.0 < parameters[i].range.1)
}

/// When a fit stops.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub steps: usize,
    /// A fall of χ² by less than this share of itself.
    pub fall: f64,
}

/// The best parameters found from one start.
#[derive(Clone)]
pub(crate) struct Minimum {
    pub parameters: Vec<f64>,
    pub chi2: f64,
    /// With zeros for a parameter that is fixed or rests on a bound.
    pub covariance: Vec<Vec<f64>>,
}

/// Lowers the sum of the squares of `count` `residuals`. Derivatives are taken in the order of the
/// parameters.
pub(crate) fn minimise(
    parameters: &[Parameter],
    count: usize,
    stop: Stop,
    mut residuals: impl FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<Minimum> {
    let free: Vec<usize> = free(parameters).collect();
    let all = |values: &[f64]| -> Vec<f64> {
        let mut all: Vec<f64> = parameters.iter().map(|parameter| parameter.start).collect();
        free.iter().zip(values).for_each(|(&i, &value)| all[i] = value);
        all.iter()
            .zip(parameters)
            .map(|(value, Parameter { range, .. })| value.clamp(range.0, range.1))
            .collect()
    };
    let start = all(&[]);
    let mut covariance = vec![vec![0.0; start.len()]; start.len()];
    if free.is_empty() {
        let chi2 = residuals(&start)?.iter().map(|r| r * r).sum();
        return Ok(Minimum { parameters: start, chi2, covariance });
    }

    let bounded = |&i: &usize| {
        let Parameter { range: (limit_low, limit_up), step, .. } = parameters[i];
        MPPar { limited_low: true, limited_up: true, limit_low, limit_up, step, ..MPPar::new() }
    };
    let mut fitter = Fitter {
        residuals: &mut |values| residuals(&all(values)),
        count,
        constraints: free.iter().map(bounded).collect(),
        // rmpfit counts the starting point as an iteration.
        config: MPConfig { ftol: stop.fall, max_iter: stop.steps + 1, step_factor: 1.0, ..MPConfig::new() },
        failure: None,
    };
    let mut values: Vec<f64> = free.iter().map(|&i| start[i]).collect();
    let status = fitter.mpfit(&mut values).map_err(|error| {
        fitter.failure.unwrap_or_else(|| Error::NoConvergence(format!("the fit failed: {error}")))
    })?;
    for (row, &i) in status.covar.chunks(free.len()).zip(&free) {
        row.iter().zip(&free).for_each(|(&value, &j)| covariance[i][j] = value);
    }
    Ok(Minimum { parameters: all(&values), chi2: status.best_norm, covariance })
}

struct Fitter<'a> {
    residuals: &'a mut dyn FnMut(&[f64]) -> Result<Vec<f64>>,
    count: usize,
    constraints: Vec<MPPar>,
    config: MPConfig,
    failure: Option<Error>,
}

impl MPFitter for Fitter<'_> {
    fn eval(&mut self, parameters: &[f64], residuals: &mut [f64]) -> MPResult<()> {
        let found = (self.residuals)(parameters).map_err(|error| {
            self.failure = Some(error);
            MPError::Eval
        })?;
        residuals.copy_from_slice(&found);
        Ok(())
    }

    fn number_of_points(&self) -> usize {
        self.count
    }

    fn config(&self) -> &MPConfig {
        &self.config
    }

    fn parameters(&self) -> &[MPPar] {
        &self.constraints
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_free_parameter_has_its_own_step_and_covariance() {
        for fixed in 0..3 {
            let steps = [0.5, 0.25, 0.125];
            let parameters = [0, 1, 2].map(|i| Parameter {
                start: 1.0,
                range: if i == fixed { (1.0, 1.0) } else { (-9.0, 9.0) },
                step: steps[i],
            });
            let mut seen = Vec::new();
            let found = minimise(&parameters, 4, Stop { steps: 9, fall: 1e-12 }, |p| {
                seen.push(p.to_vec());
                Ok(vec![p[0] - 2.0, 2.0 * (p[1] - 2.0), 4.0 * (p[2] - 2.0), 1.0])
            });
            let found = found.unwrap();
            for (i, probe) in (0..3).filter(|&i| i != fixed).zip(&seen[1..]) {
                assert_eq!(probe[i], 1.0 + steps[i]);
                assert!((found.parameters[i] - 2.0).abs() < 1e-9);
                assert!((found.covariance[i][i] - 0.25_f64.powi(i as i32)).abs() < 1e-9);
            }
            assert_eq!((found.parameters[fixed], &found.covariance[fixed][..]), (1.0, &[0.0; 3][..]));
        }
    }

    /// Each Gauss–Newton step on the residual p² halves p.
    #[test]
    fn it_takes_as_many_steps_as_it_is_allowed() {
        for steps in 1..5 {
            let parameter = Parameter { start: 1.0, range: (-9.0, 9.0), step: 1e-8 };
            let found =
                minimise(&[parameter], 2, Stop { steps, fall: 1e-12 }, |p| Ok(vec![p[0] * p[0], 0.0]));
            assert!((found.unwrap().parameters[0] - 0.5_f64.powi(steps as i32)).abs() < 1e-6);
        }
    }
}
