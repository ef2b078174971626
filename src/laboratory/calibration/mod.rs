//! A bar's own speed, loss and nonlinearity, from one shot at two gauges.
//!
//! The near gauge drives the bar, and the bar is adjusted until it gives the far gauge's record.

mod binned;
pub(super) mod fit;
pub(super) mod model;

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use self::fit::{Fit, Local, moved};
use self::model::{
    BRANCHES, COUNT, FAR_OFFSET, GAIN, Model, NEAR_OFFSET, NONLINEARITY, Parameters, SPEED, Unknown,
};
use super::estimate::Estimate;
use super::record::Purpose;
use super::record::plausibility::slip_in_time;
use super::record::shot::{Shot, gauges};
use super::specimen::Specimen;
use crate::error::{Error, Result};
use crate::model::budget::Budget;
use crate::model::graph::Graph;
use crate::model::notation::Unit;
use crate::model::signal::Signal;
use crate::model::warning::{self, Warning};
use crate::numerics::number::rounded;

/// B is fitted further if a first step puts it this many half intervals from zero, and is reported if it ends this many.
const HINTED: f64 = 1.25;
const SHOWN: f64 = 2.5;

/// It is also fitted further if that step lowers the sum of squares by this share: a strongly nonlinear
/// wave is far from the linear one, so the first step is short and its interval wide.
const HELPED: f64 = 0.02;

/// B times the peak, over Young's modulus, from which it is tried again if the residual stands out from the noise.
const ASIDE: f64 = 0.05;

/// For the limit on work, what a calibration is reckoned to take: exact solutions for the linear bar, runs to look for B,
/// and more runs to fit it. Most of the calibrations in the tests take less.
const LINEAR_PREDICTIONS: f64 = 500.0;
const LEAST_RUNS: f64 = 20.0;
const RUNS_FOR_B: f64 = 80.0;

/// A misfit above this is warned of.
const POOR: f64 = 0.05;

/// The loss angle that the fit starts from.
const FIRST_ANGLE: f64 = 0.01;

/// What one shot on a sound bar says of it, in SI units. The intervals allow for the noise of both
/// gauges and for what the model misses, but take the gauges' places, the density, Poisson's ratio
/// and the near gauge's gain as stated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    /// The frequency in the middle of the shot's band, in Hz.
    pub frequency: f64,
    /// The speed that the material gives a long wave of that frequency.
    pub speed: Estimate,
    /// Its loss angle there, in radians.
    pub loss_angle: Estimate,
    /// Its B, if the shot shows that this is not zero.
    pub nonlinearity: Option<Estimate>,
    /// What the far gauge reads for a unit of the near gauge's strain.
    pub gain: Estimate,
    /// What the near and the far gauge read at rest.
    pub offsets: [Estimate; 2],
    /// The root mean square of the residual from the wave's arrival on, over the far gauge's peak.
    pub misfit: f64,
    /// The stretch of the far gauge's record that was fitted: the times that the near one's covers too,
    /// less any long quiet before the shot or after it, and any spikes and clipped samples.
    pub recorded: Signal,
    /// What the calibrated bar makes it read.
    pub fitted: Signal,
    /// The sound bar, with the fitted material. A stated B that the shot neither shows nor rules out is kept.
    pub specimen: Specimen,
    /// Reasons to trust this calibration less.
    pub warnings: Vec<Warning>,
    pub(super) fit: Arc<Fitted>,
}

/// What an inspection needs of a calibration.
#[derive(Debug)]
pub(super) struct Fitted {
    pub shot: Shot,
    pub unknown: Unknown,
    pub parameters: Parameters,
}

impl Specimen {
    /// Fits this bar to one shot on it, while it is sound. Each gauge is given by its position and its
    /// record, on one clock, and the wave passes `near` first. Each record must begin before the wave.
    ///
    /// The material that is fitted is the one in which the wave spends longest between the gauges. Its stated
    /// modulus may be far off, and its stated loss is not used. Any delaminations are ignored.
    pub fn calibrate(&self, near: (f64, &Signal), far: (f64, &Signal)) -> Result<Calibration> {
        self.calibrate_within(&Budget::new(self.limits)?, near, far)
    }

    /// The same as a part of a larger call.
    pub(super) fn calibrate_within(
        &self,
        budget: &Budget,
        near: (f64, &Signal),
        far: (f64, &Signal),
    ) -> Result<Calibration> {
        let gauges = gauges(near.0, far.0)?;
        let travel = self.travel(near.0, far.0)?;
        let near = self.record(gauges[0], near.1, Purpose::Drive, None)?;
        let far = self.record(gauges[1], far.1, Purpose::Fit, None)?;
        budget.unless_refused(self.calibrate_on(Shot::new(near, far, travel)?, budget))
    }

    pub(super) fn calibrate_on(&self, shot: Shot, budget: &Budget) -> Result<Calibration> {
        let bar = self.sound();
        let ([near, far], (omega, gauges)) = (shot.places(), shot.binned(&bar)?);
        let (piece, speed) = bar.timed((near, far), gauges[1].risen - gauges[0].risen)?;
        let stated = bar.pieces[piece].1;
        let unknown =
            Unknown { bar, stated: stated.material, omega, peaks: [gauges[0].peak, gauges[1].peak] };

        let mut p = [0.0; COUNT];
        p[BRANCHES].fill(FIRST_ANGLE);
        (p[SPEED], p[GAIN]) = (speed, gauges[1].sign * gauges[0].sign * gauges[1].peak / gauges[0].peak);
        [p[NEAR_OFFSET], p[FAR_OFFSET]] = gauges.each_ref().map(|gauge| gauge.level / gauge.peak);
        let model = Model::new(&unknown, &p, (near, &shot.near.signal), far, budget)?;
        model.admit(&moved(&p, NONLINEARITY), LINEAR_PREDICTIONS, LEAST_RUNS)?;
        let gaps = model.gap_responses(&p, &shot.near.gaps, &gauges[1].times)?;
        let fit = Fit { model: &model, near: &gauges[0], far: &gauges[1], gaps };
        let stated = stated.nonlinearity()?.unwrap_or(0.0) * unknown.peaks[0] / unknown.stated.young;
        let (best, shown) = nonlinear(&fit, fit.around(&fit.linear(p)?)?, stated)?;
        Calibration::new(&fit, &best, shown, shot)
    }

    /// The piece that takes longest to cross between two `places`, and the speed of its material, over
    /// the stated one, that makes the whole crossing take the `delay`.
    fn timed(&self, places: (f64, f64), delay: f64) -> Result<(usize, f64)> {
        let times = self.crossings(places)?;
        let alike = |i: usize| -> f64 {
            times
                .iter()
                .zip(&self.pieces)
                .filter(|(_, (_, piece))| piece.material == self.pieces[i].1.material)
                .map(|(time, _)| time)
                .sum()
        };
        let piece = (0..times.len()).max_by(|&a, &b| alike(a).total_cmp(&alike(b))).unwrap_or(0);
        let total: f64 = times.iter().sum();
        let speed = alike(piece) / (delay - (total - alike(piece)));
        if (0.33..3.0).contains(&speed) {
            return Ok((piece, speed));
        }
        let advice = slip_in_time(delay / total)
            .unwrap_or("check their order, their positions and their clocks".into());
        let allowed =
            format!("near the {} that sound takes between them: {advice}", Unit::Second.rounded(total, 3));
        Err(Error::invalid("delay between the gauges", Unit::Second.rounded(delay, 3), allowed))
    }
}

/// The best fit, from that of a `linear` bar, and whether it shows B. If not, the `stated` one is kept if it may be true.
fn nonlinear(fit: &Fit, linear: Local, stated: f64) -> Result<(Local, bool)> {
    // How far B is from a value, in half intervals.
    let distance = |local: &Local, value: f64| -> Result<f64> {
        let found = fit.spread(local)?.estimate(&local.parameters, |p| p[NONLINEARITY]);
        Ok((found.value - value).abs() / (found.high - found.value))
    };
    let mut free = fit.step(&linear, true)?;
    let hinted = distance(&free, 0.0)? > HINTED || free.squares() < (1.0 - HELPED) * linear.squares();
    if let Some(start) = if hinted { Some(linear.clone()) } else { aside(fit, &linear) } {
        fit.model.admit(&free.parameters, 0.0, RUNS_FOR_B)?;
        free = fit.settle(start, true)?;
        if distance(&free, 0.0)? > SHOWN {
            return Ok((free, true));
        }
    }
    let mut p = linear.parameters;
    p[NONLINEARITY] = if distance(&free, stated)? < SHOWN { stated } else { 0.0 };
    let start = if p == linear.parameters { linear } else { fit.around(&p)? };
    Ok((fit.settle(start, false)?, false))
}

/// A start with B to one side of zero, if a step from there halves what the `linear` fit leaves. At some
/// strengths of the wave that fit is a saddle, from which a first step sees nothing.
fn aside(fit: &Fit, linear: &Local) -> Option<Local> {
    let tried = |nonlinearity: f64| {
        let mut p = linear.parameters;
        p[NONLINEARITY] = nonlinearity;
        let start = fit.around(&p).ok()?;
        (fit.step(&start, true).ok()?.squares() < linear.squares() / 2.0).then_some(start)
    };
    fit.stands_out(linear).then(|| [-ASIDE, ASIDE].into_iter().find_map(tried)).flatten()
}

impl Calibration {
    fn new(fit: &Fit, best: &Local, shown: bool, shot: Shot) -> Result<Self> {
        let recorded = shot.far.sound()?;
        let (p, unknown, spread) = (&best.parameters, &fit.model.unknown, fit.spread(best)?);
        let estimate = |quantity: &dyn Fn(&Parameters) -> f64| spread.estimate(p, quantity);
        let mut fitted = recorded.with_strains(fit.predict(p, &recorded.times().to_vec())?)?;
        (fitted.simulated, fitted.reading) = (true, None);
        let residual = recorded.with_strains((&recorded.strains() - &fitted.strains()).to_vec())?;
        let after = residual.between(fit.far.arrival, residual.extent().1)?;
        let misfit = (after.strains().iter().map(|r| r * r).sum::<f64>() / after.times().len() as f64).sqrt()
            / fit.far.peak;

        let mut warnings = fit.model.setup.warnings.clone();
        warnings.extend((misfit > POOR).then_some(Warning::PoorFit { misfit }));
        warnings.extend(shot.warnings());
        warnings.extend((p[GAIN] < 0.0).then_some(Warning::OppositeSigns));
        let (stated, angle) = (unknown.stated.sound_speed()?, estimate(&|p| unknown.loss_angle(p)));
        Ok(Self {
            frequency: unknown.omega / TAU,
            speed: estimate(&|p| p[SPEED] * stated),
            loss_angle: Estimate { low: angle.low.max(0.0), ..angle },
            nonlinearity: shown.then(|| estimate(&|p| unknown.nonlinear_modulus(p))),
            gain: estimate(&|p| p[GAIN]),
            offsets: [0, 1].map(|i| estimate(&|p| p[NEAR_OFFSET + i] * unknown.peaks[i])),
            misfit,
            recorded,
            fitted,
            specimen: unknown.specimen(p),
            warnings,
            fit: Arc::new(Fitted { shot, unknown: unknown.clone(), parameters: *p }),
        })
    }

    pub(crate) fn headline(&self) -> String {
        let simulated = if self.recorded.is_simulated() { " (simulated data)" } else { "" };
        format!(
            "Calibrated at {}, with a misfit of {}%{simulated}",
            Unit::Hertz.rounded(self.frequency, 3),
            rounded(100.0 * self.misfit, 2)
        )
    }

    /// Each quantity's name, and its value in words.
    pub(crate) fn rows(&self) -> [(&'static str, String); 6] {
        [
            ("speed", self.speed.written_in(Unit::MetrePerSecond)),
            ("loss angle (rad)", self.loss_angle.to_string()),
            (
                "B",
                self.nonlinearity
                    .map_or("not shown by this shot".into(), |modulus| modulus.written_in(Unit::Pascal)),
            ),
            ("far gauge's gain", self.gain.to_string()),
            ("near gauge's offset", self.offsets[0].written_in(Unit::Strain)),
            ("far gauge's offset", self.offsets[1].written_in(Unit::Strain)),
        ]
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.rows().iter().try_for_each(|(name, value)| write!(f, "\n{name}: {value}"))?;
        warning::write_all(f, &self.warnings)
    }
}
