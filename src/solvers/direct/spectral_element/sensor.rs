//! A sensor's signal between the time steps.

use crate::model::setup::Setup;
use crate::numerics::interpolate::linspace;

/// Samples of the signal for each step.
const SAMPLES_A_STEP: usize = 4;

/// Steps through which one Hermite polynomial passes, matching the strain and its rate at each.
const NODES: usize = 6;

/// For each sensor, its position, and a quantity with its rate at each step.
#[derive(Default)]
pub(super) struct Records {
    sensors: Vec<(f64, Vec<(f64, f64)>)>,
    dt: f64,
}

impl Records {
    pub fn new(setup: &Setup, dt: f64) -> Self {
        let steps = (setup.end / dt).round() as usize;
        Self { sensors: setup.sensors.iter().map(|&x| (x, Vec::with_capacity(steps + 1))).collect(), dt }
    }

    /// Adds a step, with what `read` gives at each position.
    pub fn push(&mut self, read: impl Fn(f64) -> (f64, f64)) {
        self.sensors.iter_mut().for_each(|(x, record)| record.push(read(*x)));
    }

    /// Each sensor's evenly spaced values from t = 0 to `end`.
    pub fn to(&self, end: f64) -> Vec<Vec<f64>> {
        self.sensors.iter().map(|(_, record)| resample(record, self.dt, end)).collect()
    }
}

fn resample(record: &[(f64, f64)], dt: f64, end: f64) -> Vec<f64> {
    let steps = ((end / dt).round() as usize).max(1);
    let nodes = NODES.min(steps + 1);
    let mut newton = (usize::MAX, [0.0; 2 * NODES]);
    let mut sample = |at: f64| {
        let first = (at as usize + 1).saturating_sub(nodes / 2).min(steps + 1 - nodes);
        if newton.0 != first {
            newton = (first, divided_differences(&record[first..first + nodes], dt));
        }
        (0..2 * nodes).rev().fold(0.0, |sum, i| newton.1[i] + (at - (first + i / 2) as f64) * sum)
    };
    linspace(0.0, steps as f64, SAMPLES_A_STEP * steps).into_iter().map(&mut sample).collect()
}

/// Newton's coefficients on the doubled nodes 0, 0, 1, 1, …
fn divided_differences(record: &[(f64, f64)], dt: f64) -> [f64; 2 * NODES] {
    let count = 2 * record.len();
    let mut table = std::array::from_fn(|i| record.get(i / 2).map_or(0.0, |sample| sample.0));
    for order in 1..count {
        for i in (order..count).rev() {
            table[i] = match i / 2 - (i - order) / 2 {
                0 => dt * record[i / 2].1,
                span => (table[i] - table[i - 1]) / span as f64,
            };
        }
    }
    table
}
