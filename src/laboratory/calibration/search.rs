//! The best sound bar for one shot.
//!
//! A linear bar is fitted first, since it is solved exactly. The nonlinearity follows, from three starts, and last the
//! size of the model's own error.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::priors;
use super::scatter::summing_to_zero;
use crate::error::{Error, Result};
use crate::laboratory::comparison::{Comparison, LEAST_ERROR, LackOfFit};
use crate::laboratory::fit::{
    Fit, JointPrior, Parameter, Parameters, STEPS_A_ROUND, best_along, best_of, distinct, ranked,
};
use crate::laboratory::forward::names::{BAR_SPEED, DISPERSION, END_SHIFT, LOG_GAIN, NONLINEARITY, POLARITY};
use crate::laboratory::forward::{Driven, Experiment, LEAST_BETA, Predictor, Region, UnknownBar, gain};
use crate::laboratory::record::{BinnedRecord, PreparedShot, slip_in_time};
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;
use crate::model::graph::Graph;
use crate::model::notation::Unit::Second;
use crate::numerics::basis::squares;
use crate::numerics::interpolate::{dot, linspace};

/// The error of a run, over the wave's amplitude, is well below this.
const ACCURACY: f64 = 1e-3;

/// A wave shorter than this many breadths is near the resonance of the cross-section, where the rod is out by about this
/// share of the peak. Both were tuned against `Solid`.
const SHORTEST_WAVE: f64 = 2.4;
const SHORT_WAVE_ERROR: f64 = 0.003;

/// Until the fit is close, the model is taken to be out by this share of the wave.
const ROUGH_ERROR: f64 = 0.01;

/// So many of the best speeds of a scan are followed up.
const FOLLOWED: usize = 6;

/// Each fit of a linear bar takes this many times as much of the record as the one before.
const LONGER: f64 = 2.5;

/// The sizes of the gauges' response that are tried, each three times the one before.
const LEAST_RESPONSE: f64 = 3e-5;
const RESPONSE_SIZES: i32 = 8;

/// A fit takes at most so many steps, and the model's error is estimated anew at most so many times.
pub(crate) const STEPS: usize = 25;
pub(crate) const ESTIMATES: usize = 5;

/// For the limit on work, the runs that a calibration is reckoned to take.
const RUNS: f64 = 150.0;

/// Some shots beside a sound bar.
pub(crate) struct SoundFit<'a> {
    pub shots: Vec<&'a PreparedShot>,
    /// The first one's experiment.
    pub driven: Arc<Driven>,
    pub fit: Fit<Comparison>,
}

impl<'a> SoundFit<'a> {
    /// The `shots` beside the `bar` at these `parameters`, to which their own offsets and errors are added.
    pub(super) fn at(
        bar: &UnknownBar,
        shots: &[&'a PreparedShot],
        parameters: &Parameters,
        prior: &JointPrior,
        budget: &Budget,
    ) -> Result<Self> {
        let (mut experiments, mut binned_records, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for (member, shot) in shots.iter().enumerate() {
            let own = parameters.seen_by(member);
            let driven = Driven::new(bar.clone(), shot, &own, budget)?;
            binned_records.push(far_binned(&driven, shot, &own, shots.len())?);
            experiments.push(Arc::new(driven));
            errors.extend(priors::drive_errors(shot, member));
        }
        let region = Region {
            from: shots[0].near.position,
            to: shots[0].pair.reach(),
            width: shots[0].far.width * bar.speed(parameters),
            is_confined: true,
            least_beta: LEAST_BETA,
            beta: None,
        };
        let driven = Arc::clone(&experiments[0]);
        let experiments = experiments.into_iter().map(|driven| driven as Arc<dyn Experiment>).collect();
        let prior = prior.and(&summing_to_zero(parameters, shots.len()));
        let comparison = Comparison::new(
            Predictor::new(experiments, region, ACCURACY),
            binned_records,
            bar.frequency,
            prior,
        );
        let own = comparison.drifts().chain(errors).collect::<Parameters>();
        let fit = Fit::new(comparison, own.with(parameters.iter().copied()))?;
        Ok(Self { shots: shots.to_vec(), driven, fit })
    }

    pub fn bar(&self) -> &UnknownBar {
        &self.driven.bar
    }

    /// The best fit of one `shot` on a sound bar that is `stated` roughly, before the gauges' response is fitted.
    pub(super) fn of_one(stated: &Specimen, shot: &'a PreparedShot, budget: &Budget) -> Result<Self> {
        let (bar, speed) = unknown_bar(stated.sound(), shot)?;
        let (start, prior) = (priors::linear_bar(&bar, shot, speed), &priors::smooth_loss());
        let fit = Self::at(&bar, &[shot], &start, prior, budget)?.fit;
        let nonlinearity = priors::nonlinearity(&bar, shot, 0.0);
        fit.model.predictor.admit(&start.with([nonlinearity]), RUNS, "a calibration")?;

        // A smaller dispersion can pass for nonlinearity, so it is held until that has been found.
        let dispersion = start[DISPERSION];
        let linear =
            linear_fit(&fit.reconsidered(fit.parameters.with([dispersion.held()])), shot)?.parameters;
        if shot.pair.reflector.is_some_and(|end| end.sign != linear[POLARITY].value) {
            let allowed = "the one that gives the echo its sign: a free end reverses the strain, and a fixed one does not";
            return Err(Error::invalid("kind of end", "one that would give the opposite echo", allowed));
        }
        let mut sound = Self::at(&bar, &[shot], &linear, prior, budget)?;
        let start = linear.with([nonlinearity]).with(priors::strong_wave(&bar));
        let nonlinear = nonlinear_fit(&sound.fit.model, &start)?;
        let comparison = allowing_for_lack_of_fit(&nonlinear).unwrap_or(nonlinear.model);
        sound.fit = Fit::new(comparison, nonlinear.parameters.with([dispersion]))?.minimised(STEPS)?;
        Ok(sound)
    }
}

/// The far record of a `shot`, which is one of so many. The near gauge's noise is carried along the bar, and counts with
/// its own. So does the rod's error, which is alike in every shot and does not average out.
fn far_binned(
    driven: &Driven,
    shot: &PreparedShot,
    parameters: &Parameters,
    count: usize,
) -> Result<BinnedRecord> {
    let (carried, gain) = (driven.power_carried(parameters, shot.delay())?, gain(parameters, 0));
    let short_waves = short_wave_error(&driven.bar, parameters, &shot.far);
    Ok(shot.far.with_more_noise(|frequency| {
        gain * gain * carried(frequency) * shot.near.noise_density(frequency)
            + count as f64 * short_waves(frequency)
    }))
}

/// What the rod gets wrong of the shortest waves in a `binned` record, as the spectral density of a noise.
fn short_wave_error(
    bar: &UnknownBar,
    parameters: &Parameters,
    binned: &BinnedRecord,
) -> impl Fn(f64) -> f64 + use<> {
    let limit = TAU * bar.speed(parameters) / (SHORTEST_WAVE * bar.breadth());
    let density = (SHORT_WAVE_ERROR * binned.arrival.peak).powi(2) * binned.width;
    move |frequency| density / (1.0 + (limit / frequency).powi(16))
}

/// The `bar` with the material to be fitted, which is the one that the wave takes longest to cross; and that one's speed,
/// over the stated one, which makes the wave arrive when it does.
fn unknown_bar(bar: Specimen, shot: &PreparedShot) -> Result<(UnknownBar, f64)> {
    let (passes, delay) = (if shot.pair.reflector.is_some() { 2.0 } else { 1.0 }, shot.delay());
    let times: Vec<f64> =
        bar.crossings((shot.near.position, shot.pair.reach()))?.iter().map(|time| passes * time).collect();
    let materials = || bar.pieces.iter().map(|piece| piece.material);
    let time_in = |material| {
        materials().zip(&times).filter(|(other, _)| *other == material).map(|(_, time)| time).sum::<f64>()
    };
    let material = materials().max_by(|&a, &b| time_in(a).total_cmp(&time_in(b))).expect("a bar has a piece");
    let (own, total) = (time_in(material), times.iter().sum::<f64>());
    let speed = own / (delay - (total - own));
    if !(0.33..3.0).contains(&speed) {
        let advice = slip_in_time(delay / total)
            .unwrap_or("check their order, their positions and their clocks".into());
        let allowed =
            format!("near the {} that sound takes between them: {advice}", Second.rounded(total, 3));
        return Err(Error::invalid(shot.pair.name_of_delay(), Second.rounded(delay, 3), allowed));
    }
    let (frequency, peak) = (shot.frequency, shot.strength());
    Ok((UnknownBar { stated: bar, material, frequency, peak }, speed))
}

/// The arrivals give the speed only to within a few cycles, so it is scanned in steps of half a radian. The fit then
/// takes ever more of the record, so that no echo is matched with the wrong one. The place of any end is scanned each time.
fn linear_fit(start: &Fit<Comparison>, shot: &PreparedShot) -> Result<Fit<Comparison>> {
    let (near, rough) = (shot.near.arrival, start.model.allowing(ROUGH_ERROR, &[]));
    let rise = (near.peak_time - near.risen).min(shot.delay());
    let mut stretch = 2.0 * rise + shot.far.width;
    let margin = ((rise + 1.5 * TAU / shot.frequency) / shot.delay()).min(0.5);
    let steps = 4.0 * margin * shot.frequency * (shot.delay() + stretch);
    let (first, speed) = (rough.until(shot.far.arrival.risen + stretch), start.parameters[BAR_SPEED].value);
    let at_speed = |factor: f64| {
        with_best_gain(&Fit::new(first.clone(), start.parameters.with_value(BAR_SPEED, factor * speed))?)
    };
    let mut fits = ranked(linspace(1.0 - margin, 1.0 + margin, steps.clamp(2.0, 1e3) as usize), at_speed)?;
    fits.truncate(4 * FOLLOWED);
    let mut fit = best_of(distinct(fits, 1.0).into_iter().take(FOLLOWED).collect())?;
    while shot.far.arrival.risen + stretch < shot.far.record.extent().1 {
        stretch *= LONGER;
        fit = Fit::new(rough.until(shot.far.arrival.risen + stretch), fit.parameters)?;
        if fit.parameters.get(END_SHIFT).is_some() {
            fit = best_along(&fit, END_SHIFT)?;
        }
        fit = fit.minimised(STEPS)?;
    }
    Ok(fit)
}

/// The `fit` with the gain, of either sign, that suits it best. The residuals are linear in that.
fn with_best_gain(fit: &Fit<Comparison>) -> Result<Fit<Comparison>> {
    let (log_gain, mut polarity) = (fit.parameters[LOG_GAIN].value, fit.parameters[POLARITY]);
    let slope = fit.derivative(&polarity)?;
    let factor = polarity.value - dot(&slope, &fit.residuals) / squares(&slope);
    polarity.value = factor.signum();
    fit.moved_to(fit.parameters.with([polarity.held()]).with_value(LOG_GAIN, log_gain + factor.abs().ln()))
}

/// The best fit from `parameters` and from a B to either side of theirs. At some strengths of a wave the best linear bar
/// is a saddle, from which a first step sees nothing.
pub(super) fn nonlinear_fit(comparison: &Comparison, parameters: &Parameters) -> Result<Fit<Comparison>> {
    let Parameter { value, scale, .. } = parameters[NONLINEARITY];
    // The linear bar is solved exactly, and its derivatives are close enough to begin with.
    let mut linear =
        Fit::new(comparison.allowing(ROUGH_ERROR, &[]).rougher(), parameters.without(&[NONLINEARITY]))?;
    linear.linearised()?;
    let start = |side: f64| linear.moved_to(parameters.with_value(NONLINEARITY, value + side * scale));
    let best = best_of(ranked(vec![0.0, -0.7, 0.7], start)?)?.minimised(STEPS)?;
    Fit::new(comparison.clone(), best.parameters)
}

/// The comparison that allows for what a `fit` leaves, unless its own does. A run need be only ten times as close as the fit.
pub(super) fn allowing_for_lack_of_fit(fit: &Fit<Comparison>) -> Option<Comparison> {
    let lack = LackOfFit::of(fit);
    let comparison = lack.allowed_for(&fit.model, LEAST_ERROR)?;
    Some(comparison.with_accuracy(ACCURACY.max(lack.share.min(1.0) / 10.0)))
}

/// The `fit` with the gauges' response, whose size is the one of greatest marginal likelihood (empirical Bayes), and with
/// what it still leaves allowed for.
pub(crate) fn with_response(fit: Fit<Comparison>) -> Result<Fit<Comparison>> {
    let sized = |parameters: &Parameters, size: f64| parameters.with(priors::response(parameters, size));
    // While a misfit is allowed for, no response seems to be needed. So the first estimate allows for none.
    let mut fit = Fit::new(fit.model.allowing(LEAST_ERROR, &[]), sized(&fit.parameters, LEAST_RESPONSE))?;
    for estimate in 0..ESTIMATES {
        fit.linearised()?;
        let tried = |power: i32| {
            let mut fit = fit.reconsidered(sized(&fit.parameters, LEAST_RESPONSE * 3_f64.powi(power)));
            Ok((fit.chi2() + fit.linearised()?.marginalising(), fit))
        };
        let tried: Vec<_> = (0..RESPONSE_SIZES).map(tried).collect::<Result<_>>()?;
        let likeliest = tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("sizes were tried");
        fit = likeliest.1.minimised(STEPS_A_ROUND)?;
        match allowing_for_lack_of_fit(&fit) {
            Some(comparison) if estimate + 1 < ESTIMATES => fit = Fit::new(comparison, fit.parameters)?,
            _ => break,
        }
    }
    fit.refreshed().minimised(STEPS)
}
