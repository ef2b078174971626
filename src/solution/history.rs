//! What a solver found at a sensor, and the signals that are made of it.

use super::samples::Samples;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::model::signal::{Quantity, Signal};
use crate::model::units::Units;
use crate::numerics::interpolate::{FINE, linspace, scattered};

/// A driven run keeps the record's times if interpolating between them adds less than this share of its error.
const ADDED_ERROR: f64 = 0.1;

/// In the model's units, evenly spaced from t = 0 to the end.
#[derive(Clone)]
pub(super) struct SensorHistory {
    pub strains: Samples,
    velocities: Option<Samples>,
    section: Section,
    epsilon: f64,
    units: Units,
    /// In the caller's units.
    end: f64,
}

impl SensorHistory {
    pub fn new(setup: &Setup, sensor: usize, strains: Samples, velocities: Option<Samples>) -> Self {
        let section = setup.bar.sections()[setup.bar.section_at(setup.sensors[sensor])];
        let (epsilon, end) = (setup.bar.epsilon(), setup.labels[setup.labels.len() - 1]);
        Self { strains, velocities, section, epsilon, units: setup.units, end }
    }

    /// The strain, whose `error` is in the model's units.
    pub fn strain(&self, record: Option<&Signal>, error: Option<f64>) -> Signal {
        let at = |times: Vec<f64>| self.signal(times, &self.strains, Quantity::Strain);
        let count = self.strains.len() - 1;
        let Some(recorded) = record.map(Signal::times) else { return at(linspace(0.0, self.end, count)) };
        let fine = at(linspace(recorded[0], self.end, count));
        if recorded[recorded.len() - 1] != self.end {
            return fine;
        }
        let own = at(recorded.to_vec());
        let mut added =
            fine.times.iter().zip(&fine.strains).map(|(&t, e)| scattered(&own.times, &own.strains, t) - e);
        let allowed = ADDED_ERROR * error.unwrap_or(0.0) * self.units.strain.abs();
        if added.all(|added| added.abs() <= allowed) { own } else { fine }
    }

    pub fn velocity(&self, times: Vec<f64>) -> Option<Signal> {
        Some(self.signal(times, self.velocities.as_ref()?, Quantity::Velocity))
    }

    pub fn stress(&self, times: Vec<f64>) -> Signal {
        let step = (self.end - self.units.origin) / self.units.time / (self.strains.len() - 1) as f64;
        let stresses = self.section.stresses(self.epsilon, &self.strains.to_vec(), step);
        let stresses: Vec<f64> = stresses.into_iter().map(|stress| self.section.density * stress).collect();
        self.signal(times, &stresses.into(), Quantity::Stress)
    }

    /// A `quantity` that has these `values` at this sensor.
    pub fn signal(&self, times: Vec<f64>, values: &Samples, quantity: Quantity) -> Signal {
        let (origin, last, unit) = (self.units.origin, values.len() - 1, quantity.unit(self.units));
        let same = times[0] == origin && times.len() == values.len();
        let index = |t: f64| (t - origin) / (self.end - origin) * last as f64;
        let value =
            |(i, &t): (usize, &f64)| unit * if same { values.get(i) } else { values.at(index(t), FINE) };
        let values = times.iter().enumerate().map(value).collect();
        Signal::simulated(times, values, quantity, self.units)
    }
}
