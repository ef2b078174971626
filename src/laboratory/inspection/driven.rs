//! The model of a shot at two gauges, of which the near one drives the bar.
//!
//! After the common knobs come a calibration's, all linear, and a factor on the whole bar's dispersion.

use super::baseline::Baseline;
use super::case::Case;
use super::model::{Course, GAINS, Knob, Model, Role, SPEED};
use super::near::{AIM, Near, Passage};
use super::options::Options;
use super::region::{Region, Split};
use super::search::scattered;
use crate::error::{Error, Result};
use crate::laboratory::calibration::model as sound;
use crate::laboratory::calibration::{Calibration, Fitted, fit::bounds};
use crate::laboratory::record::Record;
use crate::laboratory::record::bins::RADIANS;
use crate::laboratory::record::noise::Noise;
use crate::laboratory::record::plausibility::slip_in_time;
use crate::laboratory::record::shot::Shot;
use crate::laboratory::record::trace::Trace;
use crate::model::budget::{Budget, Cost};
use crate::model::notation::Unit::Second;
use crate::model::setup::Setup;
use crate::model::signal::Signal;

const OWN: usize = GAINS + 1;
pub(super) const DISPERSION: usize = OWN + sound::GAIN + 1;

/// So many widths are fitted before the near gauge's wave rises, and after the far one's does.
pub(super) const WINDOW: (f64, f64) = (6.0, 16.0);

/// A branch is taken to differ from the mean of all by about this many loss angles, and this much more.
const BRANCH_SPREAD: (f64, f64) = (1.5, 1e-4);

/// A shot is of another bar if its wave's time between the gauges is off the baseline's by this share, and a width.
const LATE: f64 = 0.15;

/// The starts of a wide search.
const WIDE: usize = 12;

pub(super) struct Driven {
    pub sound: sound::Model,
    /// Without one, the only prior is that the branches are alike, to within the `spread`.
    baseline: Option<Baseline>,
    spread: f64,
    /// What the starting bar makes of the whole near record and of the part that drives it, and the gain.
    rest: Option<([Course; 2], f64)>,
}

pub(super) fn parameters(knobs: &[f64]) -> sound::Parameters {
    let mut p: sound::Parameters =
        std::array::from_fn(|i| if i <= sound::GAIN { knobs[OWN + i] } else { 0.0 });
    p[sound::SPEED] *= knobs[SPEED];
    p
}

impl Model for Driven {
    fn setup(&self, knobs: &[f64], splits: &[Split]) -> Result<Setup> {
        let (setup, sound) = (&self.sound.setup, self.sound.bar(&parameters(knobs))?);
        let bar = sound.mapped(|section| section.more_dispersive(knobs[DISPERSION]));
        Ok(setup.on(Split::applied(splits, bar, setup.units.length)))
    }

    fn cost_of_exact(&self, setup: &Setup) -> Option<Cost> {
        setup.bar.is_linear_from(setup.first_section()).then(|| self.sound.sources[0].cost(&setup.bar))
    }

    fn exact(&self, setup: &Setup) -> Option<Vec<Vec<f64>>> {
        let signal = |_| vec![self.sound.sources[0].signal(&setup.bar, setup.wave.centre, setup.sensors[0])];
        self.cost_of_exact(setup).map(signal)
    }

    fn gain(&self, knobs: &[f64], _: usize) -> f64 {
        knobs[GAINS] * knobs[OWN + sound::GAIN]
    }

    fn fixed(&self, t: f64) -> f64 {
        self.rest.as_ref().map_or(0.0, |([whole, clear], gain)| gain * (whole.at(t) - clear.at(t)))
    }

    fn priors(&self, knobs: &[f64]) -> Vec<f64> {
        let branches = &knobs[OWN..][sound::BRANCHES];
        let mean = branches.iter().sum::<f64>() / branches.len() as f64;
        match &self.baseline {
            Some(baseline) => baseline.priors(knobs),
            None => branches.iter().map(|angle| (angle - mean) / self.spread).collect(),
        }
    }

    fn starts(&self, case: &Case, sound: &[f64], _: bool, wide: bool) -> Result<Vec<Vec<f64>>> {
        let region = case.region;
        let spread = |n: usize| {
            let [share, length, beta] = scattered(n);
            region.placed(share, (0.05 + 0.9 * length) * region.span(), 0.1 + 0.8 * beta)
        };
        let even = |share: f64| region.placed(share, 0.2 * region.span(), 0.6);
        let defects =
            if wide { (0..WIDE).map(spread).collect() } else { [0.1, 0.37, 0.63, 0.9].map(even).to_vec() };
        Ok(defects.iter().map(|defect| [sound, defect].concat()).collect())
    }
}

/// One shot, ready to be fitted.
pub(super) struct Prepared {
    pub model: Driven,
    traces: [Trace; 1],
    pub region: Region,
    pub knobs: Vec<Knob>,
    unseen: Vec<Vec<f64>>,
    /// The wave's angular frequency, the time that it takes between the gauges, and the ratio of their peaks.
    pub omega: f64,
    pub passage: (f64, f64),
}

impl Prepared {
    /// The bar starts as the `baseline` has it, or else as the `calibration` does. Any `noise` is that of
    /// white samples at both gauges, in place of what the records show.
    pub fn new(
        calibration: &Calibration,
        shot: &Shot,
        baseline: Option<Baseline>,
        options: &Options,
        noise: Option<f64>,
        budget: &Budget,
    ) -> Result<Self> {
        let (Fitted { unknown, parameters: fitted, .. }, [from, to]) = (&*calibration.fit, shot.places());
        let (omega, [near, far]) = shot.binned(&unknown.bar)?;
        let (width, travel) = (RADIANS / omega, far.risen - near.risen);
        let expected = baseline.as_ref().map(|baseline| baseline.passage.0);
        if let Some(before) = expected.filter(|before| (travel - before).abs() >= LATE * before + width) {
            let advice =
                "check the records' order and clocks, that each holds the wave, and that it is the same bar";
            let advice = slip_in_time(travel / before).unwrap_or(advice.into());
            let allowed = format!("near the baseline's {}: {advice}", Second.rounded(before, 3));
            return Err(Error::invalid("delay between the gauges", Second.rounded(travel, 3), allowed));
        }
        let window = (near.risen - WINDOW.0 * width, far.risen + WINDOW.1 * width);
        let trace = |record: &Record, samples: &Signal| {
            let mut trace = Trace::new(record.gauge, samples, window, width)?;
            noise.inspect(|&noise| trace.noise = Noise::white(noise, trace.noise.freedom));
            Ok::<_, crate::Error>(trace)
        };
        let (drive, traces) = (
            Near::new(trace(&shot.near, &shot.near.signal)?, &shot.near)?,
            [trace(&shot.far, &shot.far.sound()?)?],
        );

        let nonlinear = calibration.nonlinearity.is_some();
        let mut knobs = knobs(fitted, nonlinear, width, travel);
        baseline.iter().for_each(|baseline| baseline.set(&mut knobs));
        let start: Vec<f64> = knobs.iter().map(|knob| knob.start).collect();
        let driven_by =
            |record: &Signal| sound::Model::new(unknown, &parameters(&start), (from, record), to, budget);
        let spread = BRANCH_SPREAD.0 * unknown.loss_angle(fitted) + BRANCH_SPREAD.1;
        let mut model = Driven { sound: driven_by(&drive.record)?, baseline, spread, rest: None };
        let (whole, gain) = (Passage::new(model.setup(&start, &[])?)?, model.gain(&start, 0));
        let unseen = drive.unseen(&whole, gain, &traces[0])?;
        model.sound = driven_by(&drive.clear()?)?;
        model.rest = Some(([whole.course(), Passage::new(model.setup(&start, &[])?)?.course()], gain));
        let width = width * calibration.speed.value;
        let long_wave = unknown.bar.long_wave;
        let region = Region { from, to, width, confined: true, nonlinear, long_wave, beta: options.beta };
        let passage = (travel, far.sign * near.sign * far.peak / near.peak);
        Ok(Self { model, traces, region, knobs, unseen, omega, passage })
    }

    /// The same of a later shot, with the knobs that may have changed since the `baseline`.
    pub fn later(
        calibration: &Calibration,
        shot: &Shot,
        baseline: Baseline,
        options: &Options,
        noise: Option<f64>,
        budget: &Budget,
    ) -> Result<Self> {
        let ratio = baseline.passage.1;
        let mut later = Self::new(calibration, shot, Some(baseline), options, noise, budget)?;
        let (width, step) = (later.traces[0].width, later.knobs[SPEED].step);
        let (role, share) = if options.speed { (Role::Free, 0.1) } else { (Role::Doubted, 0.02) };
        let leeway = if options.delay { width + 0.02 * later.passage.0 } else { 0.0 };
        later.knobs[..=SPEED]
            .copy_from_slice(&[Knob::delay(0.0, leeway, width), Knob::factor("speed", role, share, step)]);
        later.knobs[GAINS] = Knob::gain(options.gain.then_some(later.passage.1 / ratio));
        Ok(later)
    }

    pub fn case(&self) -> Result<Case<'_>> {
        let space = (self.region, self.knobs.clone());
        let mut case = Case::new(&self.model, &self.traces, space, AIM, self.unseen.clone());
        self.model.baseline.iter().for_each(|baseline| case.allow_for(baseline.error.powi(2) * case.power));
        case.linearise(&case.start())?;
        Ok(case)
    }
}

/// The knobs of a shot by itself, starting from the `fitted` parameters. A B that was not `shown` is
/// allowed for, but stays as it is in the runs.
fn knobs(fitted: &sound::Parameters, shown: bool, width: f64, travel: f64) -> Vec<Knob> {
    let held = |name: &'static str| Knob::factor(name, Role::Held, 0.0, 1e-3 * width / travel.max(width));
    let own = |i: usize| {
        let (start, (range, step)) = (fitted[i], bounds(i));
        let range = if i == sound::NONLINEARITY && !shown { (start, start) } else { range };
        Knob { name: "material", role: Role::Linear, start, range, step }
    };
    let common = [Knob::delay(0.0, 0.0, width), held("speed"), held("amplitude"), held("gain")];
    let dispersion = Knob::factor("dispersion", Role::Stated, 0.8, 1e-3);
    common.into_iter().chain((0..=sound::GAIN).map(own)).chain([dispersion]).collect()
}
