//! What a calibration fits, and the far gauge's record that follows from it.
//!
//! The loss is that of eight Maxwell branches, half a decade apart around the wave's frequency. Each has
//! a modulus of its own: with fewer, the loss angle and the gain of a shot with echoes come out biased.

use std::f64::consts::{LN_10, PI};

use crate::error::Result;
use crate::laboratory::material::Material;
use crate::laboratory::piece::Standard;
use crate::laboratory::record::{Shape, gap_errors};
use crate::laboratory::specimen::Specimen;
use crate::model::bar::Bar;
use crate::model::budget::{Budget, Cost};
use crate::model::loss::Loss;
use crate::model::setup::Setup;
use crate::model::signal::Signal;
use crate::numerics::interpolate::{FINE, uniform};
use crate::numerics::sampling::Gap;
use crate::solvers::direct::spectral_element::Plan;
use crate::theory::linear::Source;
use crate::theory::rod_error::{self, Passage};

/// The speed at the wave's frequency, over the stated one.
pub(crate) const SPEED: usize = 0;
/// The loss angle that each branch would give if all were like it, from the fastest to the slowest.
pub(crate) const BRANCHES: std::ops::Range<usize> = 1..9;
/// B times the near gauge's peak, over the stated Young's modulus.
pub(crate) const NONLINEARITY: usize = BRANCHES.end;
pub(crate) const GAIN: usize = NONLINEARITY + 1;
/// The offsets, over each gauge's peak.
pub(crate) const NEAR_OFFSET: usize = GAIN + 1;
pub(crate) const FAR_OFFSET: usize = GAIN + 2;
pub(crate) const COUNT: usize = GAIN + 3;

pub(crate) type Parameters = [f64; COUNT];

pub(crate) fn array(values: &[f64]) -> Parameters {
    std::array::from_fn(|i| values[i])
}

/// The error of a nonlinear run, over the wave's amplitude, is well below this.
const ACCURACY: f64 = 1e-3;

/// No wave travels above this many times the stated cut-off, whatever speed is tried.
const HIGHEST: f64 = 2.0;

/// What a refusal names.
const CALIBRATION: &str = "a calibration";

/// A sound bar, one of whose materials is to be fitted.
#[derive(Clone, Debug)]
pub(crate) struct Unknown {
    pub bar: Specimen,
    pub stated: Material,
    /// The wave's angular frequency, and the two gauges' peaks.
    pub omega: f64,
    pub peaks: [f64; 2],
}

impl Unknown {
    /// The branches, with their moduli over the relaxed one.
    fn loss(&self, p: &Parameters) -> Loss {
        let branch = |loss: Loss, (angle, j): (&f64, i32)| {
            loss.with(angle * LN_10 / PI, 10_f64.powf(f64::from(j) / 2.0) / self.omega)
        };
        p[BRANCHES].iter().zip(-3..).fold(Loss::NONE, branch)
    }

    pub fn loss_angle(&self, p: &Parameters) -> f64 {
        (1.0 + self.loss(p).modulus(self.omega.into())).arg()
    }

    pub fn nonlinear_modulus(&self, p: &Parameters) -> f64 {
        p[NONLINEARITY] * self.stated.young / self.peaks[0]
    }

    pub fn specimen(&self, p: &Parameters) -> Specimen {
        let (loss, Material { density, young, poisson, .. }) = (self.loss(p), self.stated);
        let young = young * (p[SPEED] * (1.0 + loss.modulus(self.omega.into())).sqrt().inv().re).powi(2);
        let modulus = Some(self.nonlinear_modulus(p)).filter(|modulus| modulus.abs() > 2e-3 * young);
        let elastic = Material::new(density, young, poisson).nonlinearity(modulus.unwrap_or(0.0));
        let branches = loss.branches().iter().filter(|branch| branch.0 > 1e-6);
        let material =
            branches.fold(elastic, |material, &(share, time)| material.relaxation(share * young, time));
        let mut bar = self.bar.clone();
        for (_, piece) in bar.pieces.iter_mut().filter(|(_, piece)| piece.material == self.stated) {
            (piece.material, piece.soliton) = (material, None);
        }
        bar
    }
}

/// The bar near one set of parameters, driven by the near gauge.
pub(crate) struct Model {
    pub unknown: Unknown,
    pub setup: Setup,
    standard: Standard,
    near_offset: f64,
    /// The drive, and a step of the near gauge's peak at its first time.
    pub sources: [Source; 2],
}

/// `strains` at the spacing of the drive of `setup`, ready for a linear bar.
pub(crate) fn source(setup: &Setup, strains: &[f64]) -> Source {
    let top = HIGHEST * setup.bar.stress_law(setup.first_section()).cut_off();
    Source::new(strains, setup.wave.drive().map_or(0.0, |drive| drive.step), top)
}

impl Model {
    pub fn new(
        unknown: &Unknown,
        p: &Parameters,
        (gauge, near): (f64, &Signal),
        far: f64,
        budget: &Budget,
    ) -> Result<Self> {
        let (bar, offset) = (unknown.specimen(p), p[NEAR_OFFSET] * unknown.peaks[0]);
        let zeroed = near.with_strains(near.strains().iter().map(|e| e - offset).collect())?;
        let mut setup =
            Setup { budget: budget.clone(), ..bar.driven_by(gauge, zeroed)?.sensor(far).check()? };
        let drive = setup.wave.drive().expect("the bar is driven");
        let rise = |i: usize| ((i as f64 - drive.lead / drive.step) / 4.0).tanh().midpoint(1.0);
        let step: Vec<f64> =
            (0..drive.strains.len()).map(|i| rise(i) * unknown.peaks[0] / setup.units.strain).collect();
        let sources = [&drive.strains, &step].map(|strains| source(&setup, strains));
        let (x, standard) = (setup.sensors[0], bar.standard()?);
        let linear = sources[0].signal(&setup.bar, setup.wave.centre, x);
        let warning =
            rod_error::warning(&setup, &Passage { x, strains: &linear, start: 0.0, step: drive.step });
        setup.warnings.extend(warning);
        Ok(Self { unknown: unknown.clone(), standard, near_offset: p[NEAR_OFFSET], sources, setup })
    }

    /// What an error of one standard deviation in each of the worst `gaps` of the drive would add to the far
    /// gauge's record at `times`, over its peak, in a linear bar.
    pub fn gap_responses(&self, p: &Parameters, gaps: &[Gap], times: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (setup, units, bar) = (&self.setup, self.setup.units, self.bar(p)?);
        let drive = setup.wave.drive().expect("the bar is driven");
        let response = |shape: Shape| {
            let time = |i: usize| units.origin + i as f64 * drive.step * units.time;
            let strains: Vec<f64> = (0..drive.strains.len()).map(|i| shape(time(i))).collect();
            let far = source(setup, &strains).signal(&bar, setup.wave.centre, setup.sensors[0]);
            times.iter().map(|&t| p[GAIN] * self.sampled(&far, t) / self.unknown.peaks[1]).collect()
        };
        Ok(gap_errors(gaps).into_iter().map(response).collect())
    }

    /// A run's `values` at the caller's time `t`.
    fn sampled(&self, values: &[f64], t: f64) -> f64 {
        let (units, end) = (self.setup.units, self.setup.end);
        uniform(values, (t - units.origin) / (units.time * end) * (values.len() - 1) as f64, FINE / 2)
    }

    pub fn bar(&self, p: &Parameters) -> Result<Bar> {
        self.unknown.specimen(p).bar(&self.standard)
    }

    /// The mesh for runs near `p`, unless the bar is linear there.
    pub fn plan(&self, p: &Parameters) -> Result<Option<Plan>> {
        let bar = self.bar(p)?;
        let plan = || Plan::fixed(&self.setup.on(bar.clone()), ACCURACY * self.setup.wave.amplitude);
        (!bar.is_linear_from(self.setup.first_section())).then(plan).transpose()
    }

    /// Refuses if so many predictions near `p`, `linear` ones and `nonlinear` ones, are beyond the limits.
    pub fn admit(&self, p: &Parameters, linear: f64, nonlinear: f64) -> Result<()> {
        let bar = self.bar(p)?;
        let (exact, setup) = (self.sources[0].cost(&bar), self.setup.on(bar));
        let run = self.plan(p)?.map_or(Cost::default(), |plan| plan.cost_of_signals(&setup));
        setup.admit(exact.repeated(linear).then(run.repeated(nonlinear)), CALIBRATION)
    }

    /// What the far gauge reads at `times`: by spectral elements on `plan`, or without one as if the bar were linear.
    pub fn predict(&self, p: &Parameters, plan: Option<&Plan>, times: &[f64]) -> Result<Vec<f64>> {
        let (setup, bar) = (&self.setup, self.bar(p)?);
        setup.spend(self.sources[0].cost(&bar), CALIBRATION)?;
        let linear = |source: &Source| source.signal(&bar, setup.wave.centre, setup.sensors[0]);
        let ([drive, step], shift) = (&self.sources, p[NEAR_OFFSET] - self.near_offset);
        let (wave, step) = match plan {
            Some(plan) => {
                (plan.signals(&setup.on(bar.clone()))?.swap_remove(0), (shift != 0.0).then(|| linear(step)))
            }
            None => (linear(&drive.plus(-shift, step)), None),
        };
        let (units, at) = (setup.units, |values: &[f64], t: f64| self.sampled(values, t));
        let strain =
            |t: f64| units.strain * (at(&wave, t) - step.as_ref().map_or(0.0, |step| shift * at(step, t)));
        Ok(times.iter().map(|&t| p[GAIN] * strain(t) + p[FAR_OFFSET] * self.unknown.peaks[1]).collect())
    }
}
