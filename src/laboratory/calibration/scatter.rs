//! How the shots of one series differ from each other, and which of them is odd.
//!
//! A series has one change of speed, loss and so on since the baseline. Each shot adds a departure of its own, and those
//! sum to zero. So more shots never make a warm day seem less likely.

use crate::error::Result;
use crate::laboratory::comparison::{Comparison, LEAST_ERROR, LackOfFit};
use crate::laboratory::fit::{
    Fit, JointPrior, Measurement, Name, Normal, Parameter, Parameters, excess_deviation, oddness,
};
use crate::laboratory::forward::names::CHANGES;
use crate::laboratory::record::PreparedShot;
use crate::model::warning::Warning;

/// The chance that noise alone is taken for a scatter of one quantity, and that it makes one shot odd in one quantity.
const FALSE_SCATTER: f64 = 0.01;
const FALSE_ODDNESS: f64 = 5e-4;

/// A shot is also odd if the fit misses it by this many times as much as it misses most of the others.
const WORSE: f64 = 3.0;

/// The departures sum to zero to within this share of their scale, which is far below any noise.
const TOLERANCE: f64 = 1e-4;

/// For each of so many `shots`, its departure from each of the `changes`, with the same prior and the same room. A single
/// shot has none.
pub(super) fn departures(changes: &Parameters, shots: usize) -> Vec<Parameter> {
    let departure = |change: &Parameter, shot: usize| Parameter {
        name: change.name.in_member(shot),
        value: 0.0,
        low: change.low - change.value,
        high: change.high - change.value,
        prior: change.prior.map(|prior| Normal { mean: 0.0, ..prior }),
        is_nearly_linear: true,
        ..*change
    };
    let shots = if shots > 1 { 0..shots } else { 0..0 };
    shots.flat_map(|shot| changes.iter().map(move |change| departure(change, shot))).collect()
}

/// The prior by which the departures among these `parameters` sum to zero over so many `shots`.
pub(super) fn summing_to_zero(parameters: &Parameters, shots: usize) -> JointPrior {
    let first = CHANGES.iter().filter_map(|change| parameters.get(change.in_member(0)));
    first.fold(JointPrior::default(), |prior, first| {
        let names = (0..shots).map(|shot| first.name.in_member(shot)).collect();
        prior.and(&JointPrior::zero_sum(names, TOLERANCE * first.scale))
    })
}

/// One quantity that differs from shot to shot by more than noise explains.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scatter {
    pub name: Name,
    pub deviation: f64,
}

/// The `changes`, each with a standard deviation of at least this `share` of any `scatter` that it has.
pub(crate) fn widened(changes: &Parameters, scatter: &[Scatter], share: f64) -> Parameters {
    changes.with(scatter.iter().filter_map(|&Scatter { name, deviation }| {
        let (change, deviation) = (changes[name], share * deviation);
        // One that was held is free from now on.
        let change = if change.is_free() { change } else { change.plus_or_minus(change.scale) };
        change.prior.filter(|prior| prior.deviation < deviation).map(|_| change.known_to(deviation))
    }))
}

/// A shot that is unlike the others of its fit.
#[derive(Clone, Copy)]
pub(crate) struct OddShot {
    index: usize,
    /// What is unlike.
    quantity: &'static str,
    /// How much so, over what would just be odd.
    oddness: f64,
}

/// What a fit of several shots shows of their differences.
#[derive(Default)]
pub(crate) struct ShotDifferences {
    pub scatter: Vec<Scatter>,
    pub odd: Option<OddShot>,
}

impl ShotDifferences {
    /// No shot is odd for its shape alone if the `fit` misses it by less than this `share` of the wave.
    pub fn of(fit: &Fit<Comparison>, share: f64) -> Result<Self> {
        let shots = fit.model.binned_records.len();
        if shots == 1 {
            return Ok(Self::default());
        }
        let (mut scatter, mut odd) = (Vec::new(), oddness_of_shapes(&LackOfFit::of(fit).shares, share));
        // An allowance for a shot's misfit would hide the very difference that is sought.
        let mut strict = Fit::new(fit.model.allowing(LEAST_ERROR, &[]), fit.parameters.clone())?;
        strict.linearised()?;
        let mut suspects = Vec::new();
        for name in CHANGES.into_iter().filter(|name| fit.parameters[name.in_member(0)].prior.is_some()) {
            let mut free = with_prior(&strict, name, None);
            suspects.push((free.chi2() - free.linearised()?.promised_fall(), name));
        }
        // One quantity's scatter can pass for another's, so the one that explains most is allowed for first.
        suspects.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, name) in suspects {
            let usual = fit.parameters[name.in_member(0)].prior.map_or(0.0, |prior| prior.deviation);
            let measurements = measured(with_prior(&strict, name, None), name)?;
            odd.extend((0..shots).map(|index| OddShot {
                index,
                quantity: name.label,
                oddness: oddness(&measurements, index, usual, FALSE_ODDNESS),
            }));
            let deviation = excess_deviation(&measurements, FALSE_SCATTER);
            scatter.extend((deviation > 0.0).then_some(Scatter { name, deviation }));
            if deviation > usual {
                strict = with_prior(&strict, name, Some(Normal { mean: 0.0, deviation }));
            }
        }
        let odd =
            odd.into_iter().filter(|odd| odd.oddness > 1.0).max_by(|a, b| a.oddness.total_cmp(&b.oddness));
        Ok(Self { scatter, odd })
    }
}

/// The `fit`, where each shot's departure in the change of this `name` has no limits, and this `prior`.
fn with_prior(fit: &Fit<Comparison>, name: Name, prior: Option<Normal>) -> Fit<Comparison> {
    let departure =
        |shot| Parameter { prior, low: f64::MIN, high: f64::MAX, ..fit.parameters[name.in_member(shot)] };
    fit.reconsidered(fit.parameters.with((0..fit.model.binned_records.len()).map(departure)))
}

/// Those departures, to first order.
fn measured(mut fit: Fit<Comparison>, name: Name) -> Result<Vec<Measurement>> {
    let (local, shots) = (fit.linearised()?, fit.model.binned_records.len());
    // A departure from the mean has less error than the shot's own value, which is part of that mean.
    let (best, factor) = (local.best(), (shots as f64 / (shots - 1) as f64).sqrt());
    let measurement = |name: Name| Measurement {
        value: best[name].value,
        error: factor * local.deviation(&|all| all[name].value),
    };
    Ok((0..shots).map(|shot| measurement(name.in_member(shot))).collect())
}

/// How odd each shot is, if a fit misses them by these `shares` of the wave, and may well miss by the `least`.
fn oddness_of_shapes(shares: &[f64], least: f64) -> Vec<OddShot> {
    let mut sorted = shares.to_vec();
    sorted.sort_by(f64::total_cmp);
    let allowed = least.max(WORSE * sorted[(shares.len() - 1) / 2]);
    shares
        .iter()
        .enumerate()
        .map(|(index, share)| OddShot { index, quantity: "shape", oddness: share / allowed })
        .collect()
}

/// What a `fit` gives of the `shots`, without those that it finds odd, and a warning for each of them. An odd shot is
/// kept if the rest would be no majority.
pub(crate) fn without_odd_shots<'a, T>(
    shots: &'a [PreparedShot],
    of_baseline: bool,
    fit: impl Fn(&[&'a PreparedShot]) -> Result<(T, Option<OddShot>)>,
) -> Result<(T, Vec<Warning>)> {
    let (mut kept, mut warnings) = (shots.iter().collect::<Vec<_>>(), Vec::new());
    loop {
        let (fitted, odd) = fit(&kept)?;
        let Some(OddShot { index, quantity, .. }) = odd else { return Ok((fitted, warnings)) };
        let left_out = 2 * (kept.len() - 1) > shots.len();
        warnings.push(Warning::OddShot { shot: kept[index].index + 1, of_baseline, quantity, left_out });
        if !left_out {
            return Ok((fitted, warnings));
        }
        kept.remove(index);
    }
}
