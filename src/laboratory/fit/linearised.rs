//! χ² near one point, where the residuals are taken to be linear in the parameters.
//!
//! With the Jacobian J and the residuals r, a step x changes χ² by 2xᵀg + xᵀHx, where g = Jᵀr and H = JᵀJ. The priors
//! count among the residuals. Each entry of a step is in units of its parameter's scale.

use std::sync::Arc;

use super::estimate::Estimate;
use super::parameters::{Name, Parameter, Parameters};
use super::prior::{JointPrior, PriorRow};
use crate::numerics::basis::squares;
use crate::numerics::cholesky::Cholesky;
use crate::numerics::interpolate::dot;

/// This is added to the diagonal of H. It gives a parameter that nothing determines a standard deviation of ten scales.
pub(super) const RIDGE: f64 = 0.01;

/// A quantity's derivatives are taken over this share of each parameter's scale.
const DIFFERENCE: f64 = 1e-6;

/// Something that follows from the parameters without a run of the model.
pub(crate) type DerivedQuantity<'a> = &'a (dyn Fn(&Parameters) -> f64 + Sync);

/// The derivative of the model's residuals by one parameter, times that one's scale.
pub(super) type Column = Arc<[f64]>;

#[derive(Clone)]
pub(crate) struct Linearised {
    parameters: Parameters,
    free: Vec<Parameter>,
    columns: Vec<Column>,
    hessian: Vec<Vec<f64>>,
    gradient: Vec<f64>,
}

impl Linearised {
    /// There is one of the `columns` for each of the `parameters` that is free.
    pub(super) fn new(parameters: &Parameters, columns: Vec<Column>, residuals: &[f64]) -> Self {
        let free: Vec<Parameter> = parameters.free().copied().collect();
        let (mut hessian, mut gradient) = (vec![vec![0.0; free.len()]; free.len()], Vec::new());
        for (i, (parameter, column)) in free.iter().zip(&columns).enumerate() {
            for j in 0..=i {
                hessian[i][j] = dot(column, &columns[j]);
                hessian[j][i] = hessian[i][j];
            }
            let weight = parameter.prior.map_or(0.0, |prior| parameter.scale / prior.deviation);
            hessian[i][i] += weight * weight;
            gradient.push(dot(column, residuals) + weight * parameter.surprise());
        }
        Self { parameters: parameters.clone(), free, columns, hessian, gradient }
    }

    /// The same with one more `residual`.
    pub(super) fn with_residual(mut self, residual: DerivedQuantity) -> Self {
        let (value, slopes) = (residual(&self.parameters), self.slopes(residual));
        for ((row, gradient), own) in self.hessian.iter_mut().zip(&mut self.gradient).zip(&slopes) {
            row.iter_mut().zip(&slopes).for_each(|(entry, other)| *entry += own * other);
            *gradient += own * value;
        }
        self
    }

    /// The factor of H, with this `damping` on its diagonal, for the free parameters at these `indices`.
    fn factor(&self, indices: &[usize], damping: f64) -> Cholesky {
        // Rounding could otherwise make a matrix indefinite that is nearly singular.
        let diagonal = |i: usize| (1.0 + 1e-13) * self.hessian[i][i] + damping;
        let entry = |i: usize, j: usize| if i == j { diagonal(i) } else { self.hessian[i][j] };
        Cholesky::new(indices.len(), |i, j| entry(indices[i], indices[j]))
    }

    fn whole_factor(&self) -> Cholesky {
        self.factor(&(0..self.free.len()).collect::<Vec<_>>(), RIDGE)
    }

    /// The step within the ranges that most lowers χ² plus `damping` times its own square, by the active-set method.
    pub(super) fn step(&self, damping: f64) -> Vec<f64> {
        let (count, mut step) = (self.free.len(), vec![0.0; self.free.len()]);
        let room = |i: usize, direction: f64| {
            let Parameter { value, low, high, scale, .. } = self.free[i];
            (if direction < 0.0 { low } else { high } - value) / scale
        };
        let mut is_stopped: Vec<bool> = self.free.iter().map(Parameter::is_at_limit).collect();
        for _ in 0..=3 * count {
            let downhill = |step: &[f64], i: usize| {
                -(self.gradient[i] + dot(&self.hessian[i], step) + damping * step[i])
            };
            let moving: Vec<usize> = (0..count).filter(|&i| !is_stopped[i]).collect();
            let changes =
                self.factor(&moving, damping).solve(moving.iter().map(|&i| downhill(&step, i)).collect());
            let shares =
                moving.iter().zip(&changes).map(|(&i, &change)| (i, (room(i, change) - step[i]) / change));
            let blocked = shares.filter(|&(_, share)| share.abs() < 1.0).min_by(|a, b| a.1.total_cmp(&b.1));
            for (&i, change) in moving.iter().zip(&changes) {
                step[i] += blocked.map_or(1.0, |(_, share)| share) * change;
            }
            if let Some((i, _)) = blocked {
                is_stopped[i] = true;
                continue;
            }
            // All that can move are at their best. Now free the one that is pulled hardest away from its limit.
            let pull = |i: usize| downhill(&step, i).powi(2) / (self.hessian[i][i] + damping);
            let has_room =
                |&i: &usize| is_stopped[i] && (room(i, downhill(&step, i)) - step[i]).abs() > 1e-12;
            match (0..count).filter(has_room).max_by(|&a, &b| pull(a).total_cmp(&pull(b))) {
                Some(i) => is_stopped[i] = false,
                None => break,
            }
        }
        step
    }

    /// How far a `step` would lower χ².
    pub(super) fn fall(&self, step: &[f64]) -> f64 {
        let curvature: f64 = self.hessian.iter().zip(step).map(|(row, entry)| entry * dot(row, step)).sum();
        -2.0 * dot(step, &self.gradient) - curvature
    }

    /// How far the best step within the ranges would.
    pub fn promised_fall(&self) -> f64 {
        self.fall(&self.step(RIDGE))
    }

    /// The parameters after that step.
    pub fn best(&self) -> Parameters {
        self.after(&self.step(RIDGE))
    }

    /// The parameters after a `step`, within their ranges.
    pub(super) fn after(&self, step: &[f64]) -> Parameters {
        let moved = |(&(mut parameter), change): (&Parameter, &f64)| {
            let value = parameter.value + change * parameter.scale;
            // A step to a limit must arrive there, in spite of rounding.
            let is_near = |limit: &f64| (limit - value).abs() < 1e-12 * parameter.scale;
            parameter.set([parameter.low, parameter.high].into_iter().find(is_near).unwrap_or(value));
            parameter
        };
        self.parameters.with(self.free.iter().zip(step).map(moved))
    }

    fn slopes(&self, quantity: DerivedQuantity) -> Vec<f64> {
        let (value, mut moved) = (quantity(&self.parameters), self.parameters.clone());
        let slope = |parameter: &Parameter| {
            moved[parameter.name].value += DIFFERENCE * parameter.scale;
            let slope = (quantity(&moved) - value) / DIFFERENCE;
            moved[parameter.name].value = parameter.value;
            slope
        };
        self.free.iter().map(slope).collect()
    }

    /// The standard deviation of a `quantity`, from the covariance H⁻¹. It takes no account of the ranges.
    pub fn deviation(&self, quantity: DerivedQuantity) -> f64 {
        squares(&self.whole_factor().solve_lower(self.slopes(quantity))).sqrt()
    }

    /// A `quantity`, with an interval of so many standard `deviations` on each side.
    pub fn estimate(&self, quantity: DerivedQuantity, deviations: f64) -> Estimate {
        let (value, half) = (quantity(&self.parameters), deviations * self.deviation(quantity));
        Estimate { value, low: value - half, high: value + half }
    }

    /// The parameters that have a `quantity` higher by this `change`, at the least cost in χ².
    pub fn with_changed(&self, quantity: DerivedQuantity, change: f64) -> Parameters {
        let slopes = self.slopes(quantity);
        let direction = self.whole_factor().solve(slopes.clone());
        let variance = dot(&direction, &slopes).max(f64::MIN_POSITIVE);
        self.after(&direction.iter().map(|entry| change * entry / variance).collect::<Vec<_>>())
    }

    fn projected(&self, change: &[f64]) -> Vec<f64> {
        self.columns.iter().map(|column| dot(column, change)).collect()
    }

    /// How far a `quantity` would move if the model's residuals had this `change`, and the fit were made again.
    pub fn response(&self, quantity: DerivedQuantity, change: &[f64]) -> f64 {
        -dot(&self.slopes(quantity), &self.whole_factor().solve(self.projected(change)))
    }

    /// The χ² that such a `change` would then leave.
    pub fn unexplained(&self, change: &[f64]) -> f64 {
        (squares(change) - squares(&self.whole_factor().solve_lower(self.projected(change)))).max(0.0)
    }

    /// What integrating over the parameters adds to χ², in minus twice the logarithm of the marginal likelihood: the
    /// fall to the minimum, and Occam's factor. This is Laplace's method, less a constant.
    pub fn marginalising(&self) -> f64 {
        let factor = self.whole_factor();
        let log_determinant: f64 =
            factor.rows().iter().flat_map(|row| row.last()).map(|pivot| pivot.ln()).sum();
        let priors = self.free.iter().flat_map(|parameter| parameter.prior);
        let log_widths: f64 = priors.map(|prior| prior.deviation.ln()).sum();
        2.0 * (log_determinant + log_widths) - squares(&factor.solve_lower(self.gradient.clone()))
    }

    /// All that this fit and its priors say of the free parameters of these `kinds`, whatever the others may be.
    pub fn posterior(&self, kinds: &[Name]) -> JointPrior {
        // With the others first, the last rows of the triangular factor are those of the marginal distribution.
        let (kept, others): (Vec<usize>, Vec<usize>) =
            (0..self.free.len()).partition(|&i| self.free[i].name.is_among(kinds));
        let order = [&others[..], &kept].concat();
        let factor = self.factor(&order, RIDGE);
        let residuals = factor.solve_lower(order.iter().map(|&i| self.gradient[i]).collect());
        let values: Vec<f64> = kept.iter().map(|&i| self.free[i].value).collect();
        let row = |i: usize| {
            let weight =
                |j: usize| factor.rows()[j].get(i).map_or(0.0, |entry| entry / self.free[order[j]].scale);
            let weights: Vec<f64> = (others.len()..order.len()).map(weight).collect();
            PriorRow { target: dot(&weights, &values) - residuals[i], weights }
        };
        let names = kept.iter().map(|&i| self.free[i].name).collect();
        JointPrior { names, rows: (others.len()..order.len()).map(row).collect() }
    }
}
