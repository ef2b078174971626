//! A soliton that the caller states, in a bar with no loss, joint or end.

use super::defects::Split;
use super::experiment::Experiment;
use super::names::{AMPLITUDE_FACTOR, SPEED_FACTOR, WIDTH_FACTOR};
use crate::error::Result;
use crate::laboratory::fit::Parameters;
use crate::model::bar::Bar;
use crate::model::budget::Budget;
use crate::model::problem::Problem;
use crate::model::pulse::Pulse;
use crate::model::setup::Setup;
use crate::model::units::Units;
use crate::model::wave::{Form, SECH2_WIDTH, Soliton, Wave, sech2};
use crate::numerics::interpolate::linspace;

/// A pulse that is wider or narrower than its soliton is sampled over so many widths each way.
const SUPPORT: f64 = 8.0;

/// The soliton and the end of a run are in the model's units, and the sensors in the caller's.
pub(crate) struct SolitonExperiment {
    pub epsilon: f64,
    pub wave: Soliton,
    pub units: Units,
    pub sensors: Vec<f64>,
    pub end: f64,
    pub budget: Budget,
}

impl SolitonExperiment {
    /// The wave's width at half height, in the model's units.
    pub fn width(&self) -> f64 {
        SECH2_WIDTH / self.wave.sharpness(self.epsilon)
    }

    /// When it passes `x` in a sound bar, in the caller's units.
    pub fn arrival(&self, x: f64) -> f64 {
        (x / self.units.length - self.wave.centre()) / self.wave.speed(self.epsilon) * self.units.time
    }

    /// Its peak strain, in the caller's units.
    pub fn peak(&self) -> f64 {
        -self.wave.amplitude() * self.units.strain
    }
}

impl Experiment for SolitonExperiment {
    fn setup(&self, parameters: &Parameters, splits: &[Split]) -> Result<Setup> {
        let units = Units { time: self.units.time / parameters[SPEED_FACTOR].value, ..self.units };
        let wave = Soliton::new(self.wave.v() * parameters[AMPLITUDE_FACTOR].value, self.wave.centre());
        let bar = Split::applied(splits, Bar::bonded(self.epsilon), units.length);
        let wave: Wave = match parameters.value_or(WIDTH_FACTOR, 1.0) {
            1.0 => wave.into(),
            stretch => {
                let (centre, sharpness) = (wave.centre(), wave.sharpness(self.epsilon) / stretch);
                let reach = SUPPORT * SECH2_WIDTH / sharpness;
                let strain = |x| -wave.amplitude() * sech2(sharpness * (x - centre));
                Pulse::from_fn(centre - reach, centre + reach, strain).speed(wave.speed(self.epsilon)).into()
            }
        };
        let mut problem = Problem::new(bar, wave, self.end * units.time);
        problem.units = units;
        let problem = self.sensors.iter().fold(problem, |problem, &x| problem.sensor(x));
        Ok(Setup { budget: self.budget.clone(), ..problem.check()? })
    }

    fn exact(
        &self,
        _: &Parameters,
        Setup { bar, wave, end, sensors, .. }: &Setup,
    ) -> Result<Option<Vec<Vec<f64>>>> {
        let (Form::Soliton { speed }, []) = (&wave.form, bar.interfaces()) else { return Ok(None) };
        let times = linspace(0.0, *end, (16.0 * end / self.width()) as usize + 16);
        let strain = |x: f64, t: f64| -wave.amplitude * sech2(wave.sharpness * (x - wave.centre - speed * t));
        Ok(Some(sensors.iter().map(|&x| times.iter().map(|&t| strain(x, t)).collect()).collect()))
    }
}
