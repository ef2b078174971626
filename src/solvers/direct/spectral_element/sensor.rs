//! Reading the sensors at each step, and their signals between the steps.

use super::elements::{BlockField, RunningIntegral};
use super::layer::slip_at_left;
use super::window::Window;
use crate::model::setup::Setup;
use crate::numerics::lanes::LANES;
use crate::solution::samples::Samples;

/// Samples of the signal for each step.
pub(super) const SAMPLES_A_STEP: usize = 4;

/// Steps through which one Hermite polynomial passes, matching the strain and its rate at each.
const NODES: usize = 6;

/// What each sensor has read at each step so far.
pub(super) struct Sensors {
    /// From left to right.
    places: Vec<SensorPlace>,
    /// For each layer.
    pub strains: Vec<Records>,
    pub velocities: Vec<Records>,
    /// Of no sensors, in a single bar.
    pub slips: Records,
}

/// A sensor's index in the setup, and its position.
struct SensorPlace {
    sensor: usize,
    x: f64,
}

/// One quantity at each sensor.
pub(super) struct Records {
    sensors: Vec<Readings>,
    dt: f64,
}

/// A quantity and its rate at each step.
#[derive(Clone, Default)]
struct Readings {
    /// The steps before the wave came, at which both were zero.
    at_rest: usize,
    since: Vec<(f64, f64)>,
}

impl Sensors {
    pub fn new(setup: &Setup, dt: f64) -> Self {
        let mut places: Vec<_> =
            setup.sensors.iter().enumerate().map(|(sensor, &x)| SensorPlace { sensor, x }).collect();
        places.sort_by(|a, b| a.x.total_cmp(&b.x));
        let records = |count: usize| Records { sensors: vec![Readings::default(); count], dt };
        let for_each_layer = || setup.bars().iter().map(|_| records(places.len())).collect();
        let slips = records(if setup.bilayer.is_some() { places.len() } else { 0 });
        Self { strains: for_each_layer(), velocities: for_each_layer(), slips, places }
    }

    /// Adds a step. The velocity and the displacement are integrals from the left, so one sweep gives them all.
    pub fn read(&mut self, window: &Window) {
        let running =
            |field: BlockField, sum: f64| RunningIntegral { field, block: window.disturbed.start, sum };
        let at_left = |layer: usize| window.layers.get(layer).map_or(0.0, |layer| layer.memory.velocity);
        let mut velocities = [0, 1].map(|layer| running(|block| &block.rate, at_left(layer)));
        let mut displacements = [(); 2].map(|()| running(|block| &block.strain, 0.0));
        let (mut offset, mut counted) = (slip_at_left(&window.layers), window.disturbed.start * LANES);
        for &SensorPlace { sensor, x } in &self.places {
            let element =
                window.layers[0].elements.holding(x).filter(|i| window.disturbed.contains(&(i / LANES)));
            let mut speeds = [0.0; 2];
            for (l, layer) in window.layers.iter().enumerate() {
                let (elements, velocity) = (&layer.elements, &mut velocities[l]);
                let motion = element
                    .map(|i| (elements.integral(velocity, i, x), elements.acceleration(i, x, &layer.kernel)));
                self.strains[l].sensors[sensor].push(element.map(|i| elements.sample(i, x)));
                self.velocities[l].sensors[sensor].push(motion);
                speeds[l] = motion.map_or(0.0, |motion| motion.0);
            }
            let Some(glue) = &window.scheme.glue else { continue };
            let slip = element.map(|i| {
                offset += (counted..i).map(|j| glue.offsets[j / LANES].0[j % LANES]).sum::<f64>();
                counted = i;
                let [top, bottom] =
                    [0, 1].map(|l| window.layers[l].elements.integral(&mut displacements[l], i, x));
                (top - bottom + offset, speeds[0] - speeds[1])
            });
            self.slips.sensors[sensor].push(slip);
        }
    }
}

impl Records {
    /// Each sensor's evenly spaced values from t = 0 to `end`.
    pub fn to(&self, end: f64) -> Vec<Samples> {
        self.sensors.iter().map(|readings| readings.resampled(self.dt, end)).collect()
    }
}

impl Readings {
    /// `None` for a sensor where the bar is at rest.
    fn push(&mut self, reading: Option<(f64, f64)>) {
        match reading {
            None if self.since.is_empty() => self.at_rest += 1,
            reading => self.since.push(reading.unwrap_or_default()),
        }
    }

    fn resampled(&self, dt: f64, end: f64) -> Samples {
        let steps = ((end / dt).round() as usize).max(1);
        let (nodes, count) = (NODES.min(steps + 1), SAMPLES_A_STEP * steps + 1);
        let reading = |n: usize| n.checked_sub(self.at_rest).map_or((0.0, 0.0), |n| self.since[n]);
        let mut newton = (usize::MAX, [0.0; 2 * NODES]);
        let sample = |i: usize| {
            let at = i as f64 / SAMPLES_A_STEP as f64;
            let first = (at as usize + 1).saturating_sub(nodes / 2).min(steps + 1 - nodes);
            if newton.0 != first {
                let readings: [_; NODES] = std::array::from_fn(|n| reading((first + n).min(steps)));
                newton = (first, divided_differences(&readings[..nodes], dt));
            }
            (0..2 * nodes).rev().fold(0.0, |sum, i| newton.1[i] + (at - (first + i / 2) as f64) * sum)
        };
        let zeros = (SAMPLES_A_STEP * self.at_rest.saturating_sub(NODES)).min(count);
        Samples::after_zeros(zeros, (zeros..count).map(sample).collect())
    }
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
