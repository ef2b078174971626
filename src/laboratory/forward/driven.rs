//! A shot at two gauges, of which the near one drives the bar.
//!
//! A real bar's dispersion depends on the strain, and the rod's does not. To first order in both, that is undone by
//! reading the wave at the time t + w (B/E) ∫e dt: in that time it obeys the rod's equation. So the near record is warped
//! before it drives the rod, and the far one is warped back. `Solid` gives a `TIME_WARP` w of about −0.5.
//!
//! An echo is solved as a wave that goes on into the bar's mirror image, to the image of the gauge. That leaves out how the
//! pulse and its echo act on each other beside the end, which is a time warp too, and is fitted with the other.

use rustfft::num_complex::Complex64;

use super::defects::Split;
use super::experiment::{Experiment, STENCIL};
use super::linear::{self, drive};
use super::names::{DRIVE_ERROR, LOG_LENGTH, NONLINEARITY, TIME_WARP};
use super::unknown_bar::UnknownBar;
use crate::error::Result;
use crate::laboratory::fit::Parameters;
use crate::laboratory::record::{ErrorShape, PreparedShot};
use crate::laboratory::specimen::{Specimen, Standard};
use crate::model::bar::Bar;
use crate::model::budget::Budget;
use crate::model::drive::Drive;
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::interpolate::uniform;
use crate::theory::rod_error::{self, LocalSignal};

pub(crate) struct Driven {
    pub bar: UnknownBar,
    /// If the far record is an echo, the sign that its end gives it.
    echo_sign: Option<f64>,
    mean_strain: f64,
    /// The problem of the bar that a fit starts from. Its units serve for every other.
    start: Setup,
    standard: Standard,
    /// Each of the driving record's errors, at the times and in the units of the drive.
    errors: Vec<Vec<f64>>,
}

/// Evenly spaced `strains`, each taken from a time that is later by `rate` times their integral so far.
fn warped(strains: &[f64], rate: f64) -> Vec<f64> {
    let (mut integral, last) = (0.0, (strains.len() - 1) as f64);
    let warp = |(i, strain): (usize, &f64)| {
        integral += strain;
        uniform(strains, (i as f64 + rate * (integral - strain / 2.0)).clamp(0.0, last), STENCIL)
    };
    strains.iter().enumerate().map(warp).collect()
}

impl Driven {
    /// For fits that start from these `parameters`.
    pub fn new(
        bar: UnknownBar,
        shot: &PreparedShot,
        parameters: &Parameters,
        budget: &Budget,
    ) -> Result<Self> {
        let echo_sign = shot.pair.reflector.map(|end| end.sign);
        let mean_strain = shot.drive.mean_strain() * echo_sign.unwrap_or(1.0).midpoint(1.0);
        let specimen = bar.specimen(parameters, mean_strain);
        let problem = specimen.driven_by(shot.near.position, shot.drive.signal.clone())?;
        let problem = if echo_sign.is_some() { problem } else { problem.sensor(shot.far.position) };
        let start = Setup { budget: budget.clone(), ..problem.check()? };
        let (units, Drive { strains, step, .. }) = (start.units, drive(&start));
        let sampled = |error: &ErrorShape| {
            (0..strains.len()).map(|i| error(units.clock(i as f64 * step)) / units.strain).collect()
        };
        let errors = shot.drive.errors.iter().map(sampled).collect();
        Ok(Self { bar, echo_sign, mean_strain, standard: specimen.standard()?, errors, start })
    }

    pub fn specimen(&self, parameters: &Parameters) -> Specimen {
        self.bar.specimen(parameters, self.mean_strain)
    }

    /// The sound bar that is solved, in the model's units.
    fn solved(&self, parameters: &Parameters) -> Result<Bar> {
        let bar = self.specimen(parameters).bar(&self.standard)?;
        Ok(if self.echo_sign.is_some() { bar.unfolded() } else { bar })
    }

    /// The rate of the time warp, for a unit of the model's strain.
    fn warp(&self, parameters: &Parameters) -> f64 {
        parameters.value_or(TIME_WARP, 0.0) * self.bar.stiffening(parameters) * self.start.units.strain
    }

    /// Those of the problem itself, and any that the wave is too short for a rod.
    pub fn warnings(&self, parameters: &Parameters) -> Result<Vec<Warning>> {
        let setup = self.setup(parameters, &[])?;
        let (x, step) = (setup.sensors[0], drive(&setup).step);
        let strains = &linear::strains(&setup)?;
        let too_short = rod_error::warning(&setup, &LocalSignal { x, strains, start: 0.0, step });
        Ok(setup.warnings.into_iter().chain(too_short).collect())
    }

    /// The share of the power at each angular frequency that a linear bar carries from gauge to gauge, where the wave
    /// takes the time `delay`. An echo counts for less the later in the run it comes.
    pub fn power_carried(&self, parameters: &Parameters, delay: f64) -> Result<impl Fn(f64) -> f64 + use<>> {
        let setup @ Setup { units, end, .. } = self.setup(parameters, &[])?;
        let (transfer, direct) = (linear::transfer(&setup, None), (delay / (units.time * end)).exp());
        Ok(move |frequency: f64| {
            direct * transfer.at(Complex64::new(frequency * units.time, -0.5 / end)).norm_sqr()
        })
    }
}

impl Experiment for Driven {
    fn setup(&self, parameters: &Parameters, splits: &[Split]) -> Result<Setup> {
        let mut setup = self.drawn(parameters, splits)?;
        if self.echo_sign.is_some() {
            setup.sensors = vec![2.0 * setup.bar.right() - setup.wave.centre];
            setup.bar = setup.bar.unfolded();
        }
        Ok(setup)
    }

    fn drawn(&self, parameters: &Parameters, splits: &[Split]) -> Result<Setup> {
        let bar =
            Split::applied(splits, self.specimen(parameters).bar(&self.standard)?, self.start.units.length);
        let mut strains = drive(&self.start).strains.clone();
        for (size, error) in parameters.series(DRIVE_ERROR).into_iter().zip(&self.errors) {
            strains.iter_mut().zip(error).for_each(|(strain, error)| *strain -= size * error);
        }
        Ok(self.start.on(bar, warped(&strains, -self.warp(parameters))))
    }

    /// The echoes of a defect's edges are left out, but for the paper's equation. A rod's are unlike those of a real crack, whose layers ring, and a fit
    /// would bend the length and the place to match them.
    fn corrected(&self, parameters: &Parameters, setup: &Setup, mut strains: Vec<f64>) -> Result<Vec<f64>> {
        if parameters.get(LOG_LENGTH).is_some() && !self.bar.stated.long_wave {
            let echoes = linear::echoes_of_splits(setup, &self.solved(parameters)?)?;
            let stride = (echoes.len() - 1) as f64 / (strains.len() - 1) as f64;
            for (i, strain) in strains.iter_mut().enumerate() {
                *strain -= uniform(&echoes, i as f64 * stride, STENCIL);
            }
        }
        Ok(warped(&strains, self.echo_sign.unwrap_or(1.0) * self.warp(parameters)))
    }

    /// With no parameter for the nonlinearity, the whole bar is taken to be linear.
    fn exact(&self, parameters: &Parameters, setup: &Setup) -> Result<Option<Vec<Vec<f64>>>> {
        parameters.get(NONLINEARITY).is_none().then(|| Ok(vec![linear::strains(setup)?])).transpose()
    }
}
