//! From a case to its report.

use super::case::{Fit, InspectionCase};
use super::hypotheses::{Hypothesis, winner};
use super::intervals;
use super::limits::{sensitivities, smallest};
use super::report::{Report, SensorFit, Verdict};
use crate::error::Result;
use crate::laboratory::comparison::{LEAST_ERROR, LackOfFit, WorstStretch, limits_met};
use crate::laboratory::fit::{DerivedQuantity, Linearised, Parameter, students_t};
use crate::laboratory::forward::names::{DELAY, OF_DEFECTS, RESPONSE};
use crate::laboratory::forward::steady_gain;
use crate::model::warning::{self, Warning};
use crate::solvers::progress::Progress;

/// For the limit on work, the runs that a search is reckoned to take.
const RUNS: f64 = 400.0;

/// What a report gives besides the defects, in the caller's units.
pub(super) struct ReportDetails<'a> {
    pub amplitude: Option<DerivedQuantity<'a>>,
    pub speed: Option<DerivedQuantity<'a>>,
    pub warnings: Vec<Warning>,
}

/// The report, and the fit that it rests on.
pub(super) fn conclude(case: &InspectionCase, extras: ReportDetails) -> Result<(Report, Fit)> {
    let region = case.region();
    let typical =
        region.with_splits(&case.stated.parameters, &[region.placed(0.0, region.span() / 2.0, 0.3)]);
    case.stated.model.predictor.admit(&typical, RUNS, "an inspection")?;
    let progress = Progress::new("inspection");
    let mut winner = winner(case, &progress)?;
    let (local, lack) = (winner.fits[0].linearised()?, LackOfFit::of(&winner.fits[0]));
    let (best, is_explained) = (&winner.fits[0], lack.share <= case.allowance);

    let (mut defects, mut placed, mut of_defects) = (Vec::new(), Vec::new(), Vec::new());
    for index in 0..region.splits(&best.parameters).len() {
        let (defect, of_intervals) = intervals::defect(case, &winner.fits, index, is_explained)?;
        placed.extend(defect.located.then(|| intervals::split(&region, &best.parameters, index)));
        // A gauge on a split is a likely cause of a misfit.
        let is_of_use = |warning: &Warning| is_explained || matches!(warning, Warning::ReachesGauge { .. });
        of_defects.extend(of_intervals.into_iter().filter(is_of_use));
        defects.push(defect);
    }
    let drawn = |splits| best.model.predictor.experiments[0].drawn(&best.parameters.seen_by(0), splits);
    let setup = drawn(&placed)?;
    let mut warnings = if is_explained {
        [limits_met(best), changed(case, best, &local, winner.is_relaxed)].concat()
    } else {
        let WorstStretch { from, to, excess } = lack.worst(best);
        vec![Warning::Misfit { excess, from, to, physical: setup.units.physical }]
    };
    warnings.append(&mut of_defects);
    progress.report(0.9);

    let severity = |i: &usize| defects[*i].severity.value.abs();
    let worst = (0..defects.len()).max_by(|a, b| severity(a).total_cmp(&severity(b)));
    let verdict = match (is_explained, worst) {
        (false, _) => Verdict::Unexplained,
        (true, Some(_)) => Verdict::Delaminated,
        (true, None) => Verdict::Sound,
    };
    let sound = Hypothesis { fits: vec![best.moved_to(best.parameters.without(&OF_DEFECTS))?], ..winner };
    let detectable = if is_explained { smallest(case, &sound)? } else { None };
    let smallest = detectable.filter(|_| verdict == Verdict::Sound);
    warnings.extend((verdict == Verdict::Sound && smallest.is_none()).then_some(Warning::Blind));
    let of_bar_alone = LackOfFit::of(&best.moved_to(best.parameters.without(&[RESPONSE]))?);
    let estimate = |quantity: DerivedQuantity| local.estimate(quantity, students_t(best.model.freedom()));
    let report = Report {
        verdict,
        defect: worst.map(|i| defects[i]),
        defects,
        smallest,
        sensitivities: worst.map_or(Ok(Vec::new()), |i| sensitivities(case, best, &local, i))?,
        amplitude: extras.amplitude.map(estimate),
        speed: extras.speed.map(estimate),
        delay: best
            .parameters
            .get(DELAY)
            .filter(|delay| delay.prior.is_none())
            .map_or(0.0, |delay| delay.value),
        model_error: of_bar_alone.share.max(lack.share).max(LEAST_ERROR),
        sensors: (0..best.model.binned_records.len())
            .map(|index| sensor_fit(best, index))
            .collect::<Result<_>>()?,
        warnings: warning::distinct(warnings.into_iter().chain(extras.warnings)),
        setup,
        sound_bar: drawn(&[])?.bar,
        inspected: [region.from, region.to],
        detectable,
        basis: None,
    };
    Ok((report, best.clone()))
}

/// A warning for each factor that is beyond doubt not as it was stated. If the fit `is_relaxed` although none of them
/// is so by itself, there is one for each.
fn changed(case: &InspectionCase, fit: &Fit, local: &Linearised, is_relaxed: bool) -> Vec<Warning> {
    let factors =
        case.relaxed.iter().filter(|factor| factor.name != DELAY).map(|factor| fit.parameters[factor.name]);
    let deviations =
        if is_relaxed { students_t(fit.model.freedom()) } else { case.relaxation_threshold().sqrt() };
    let differs =
        |factor: &Parameter| !local.estimate(&|all| all[factor.name].value, deviations).contains(1.0);
    let factors: Vec<Parameter> =
        factors.filter(|factor| factor.is_free() && !factor.is_at_limit()).collect();
    let names_all = is_relaxed && !factors.iter().any(differs);
    let named = factors.into_iter().filter(|factor| names_all || differs(factor));
    named.map(|factor| Warning::Refitted { parameter: factor.name.label, factor: factor.value }).collect()
}

/// The model at the samples of the record with this `index`.
fn sensor_fit(fit: &Fit, index: usize) -> Result<SensorFit> {
    let (binned, reading) = (&fit.model.binned_records[index], fit.model.reading(&fit.parameters, index));
    let (shot, sensor) = fit.model.shot_and_sensor(index);
    let (recorded, fitted) = (binned.record.clone(), fit.model.fitted(&fit.parameters, index)?);
    let residual = recorded.with_strains((&recorded.strains() - &fitted.strains()).to_vec())?;
    Ok(SensorFit {
        position: binned.position,
        shot: shot + 1,
        recorded,
        fitted,
        residual,
        noise: binned.scatter.deviation,
        correlation: binned.scatter.correlation,
        gain: steady_gain(&fit.parameters.seen_by(shot), sensor),
        offset: binned.bins.iter().map(|bin| reading.offset(bin.time)).sum::<f64>()
            / binned.bins.len() as f64,
    })
}
