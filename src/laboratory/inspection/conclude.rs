//! From a case to its report.

use super::case::Case;
use super::fit::Fit;
use super::interval::Valley;
use super::judge::{Finding, judge};
use super::limits::{sensitivities, smallest};
use super::model::{DELAY, Role};
use super::report::{Defect, Report, SensorFit, Verdict};
use super::runner::Runner;
use crate::error::Result;
use crate::laboratory::estimate::Estimate;
use crate::model::warning::Warning;
use crate::solvers::progress::Progress;

/// A quantity of the knobs, in the caller's units.
pub(super) type Derived<'a> = Option<&'a dyn Fn(&[f64]) -> f64>;

/// What a report needs of its source, beyond the case.
pub(super) struct Terms<'a> {
    /// The share of the wave by which the model may miss and still explain it.
    pub allowance: f64,
    /// The β of the smallest defect that is sought.
    pub beta: f64,
    /// The severity that the model's known error could hide.
    pub hidden: f64,
    pub amplitude: Derived<'a>,
    pub speed: Derived<'a>,
    pub warnings: Vec<Warning>,
}

pub(super) fn conclude(mut case: Case, terms: Terms) -> Result<Report> {
    Runner::new(&case).admit_search()?;
    let progress = Progress::new("inspection");
    let Finding { fits, misfit } = judge(&mut case, &progress)?;
    let (case, best) = (&case, &fits[0]);
    let excess = misfit.excess.filter(|_| misfit.error > terms.allowance.powi(2) * case.power);
    let mut warnings: Vec<Warning> = excess.map(|excess| Warning::Misfit { excess }).into_iter().collect();
    let valley = Valley::new(case, best, excess.is_none())?;
    warnings.extend(refitted(case, &valley));

    let mut splits: Vec<_> = case.splits(&best.point).into_iter().enumerate().collect();
    splits.sort_by(|a, b| a.1.start.total_cmp(&b.1.start));
    let mut defects = Vec::new();
    for &(index, _) in &splits {
        let (defect, open) = valley.defect(index, &fits);
        let names =
            open.into_iter().filter_map(|quantity| ["start", "length", "beta"].get(quantity as usize));
        for warning in names.map(|&parameter| Warning::Undetermined { parameter }) {
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }
        defects.push(widened(defect, terms.hidden, case.region.span()));
    }
    progress.report(0.9);
    let severity = |i: &usize| defects[*i].severity.value.abs();
    let worst = (0..defects.len()).max_by(|a, b| severity(a).total_cmp(&severity(b)));
    let verdict = match (excess, worst) {
        (Some(_), _) => Verdict::Unexplained,
        (None, Some(_)) => Verdict::Delaminated,
        (None, None) => Verdict::Sound,
    };
    let mut least = None;
    if verdict == Verdict::Sound {
        least =
            smallest(case, best, terms.beta)?.and_then(|least| least.plus(terms.hidden, case.region.span()));
        warnings.extend(least.is_none().then_some(Warning::Blind));
    }
    warnings.extend(terms.warnings);

    let shown = splits.iter().zip(&defects).filter(|(_, defect)| defect.located).map(|(split, _)| split.1);
    Ok(Report {
        verdict,
        defect: worst.map(|i| defects[i]),
        sensitivities: worst.map_or(Ok(Vec::new()), |i| sensitivities(case, &valley, splits[i].0))?,
        smallest: least,
        amplitude: terms.amplitude.map(|amplitude| valley.estimate(amplitude)),
        speed: terms.speed.map(|speed| valley.estimate(speed)),
        delay: best.point[DELAY],
        model_error: (case.error / case.power).sqrt(),
        sensors: sensors(case, best)?,
        warnings,
        setup: case.model.setup(&best.point, &shown.collect::<Vec<_>>())?,
        defects,
    })
}

/// A warning for each doubted knob that is clearly not as stated, or if none is by itself, for all.
fn refitted(case: &Case, valley: &Valley) -> Vec<Warning> {
    let doubted =
        (0..case.knobs.len()).filter(|&i| valley.best.relaxed && case.knobs[i].role == Role::Doubted);
    let all: Vec<_> = doubted.map(|i| (case.knobs[i].name, valley.estimate(&|point| point[i]))).collect();
    let any = all.iter().any(|(_, factor)| !factor.contains(1.0));
    let moved = all.into_iter().filter(|(_, factor)| !any || !factor.contains(1.0));
    moved.map(|(parameter, factor)| Warning::Refitted { parameter, factor: factor.value }).collect()
}

/// `defect`, allowing that it may be more severe by what is `hidden`, though no longer than the `span`.
fn widened(mut defect: Defect, hidden: f64, span: f64) -> Defect {
    if hidden > 0.0 && defect.severity.value > 0.0 {
        let factor = 1.0 + hidden / defect.severity.value;
        defect.length.high = (defect.length.high + hidden / (1.0 - defect.beta.value)).min(span);
        defect.severity.high = (defect.severity.high + hidden).min(span * (1.0 - defect.beta.low));
        let Estimate { value, low, high } = defect.beta;
        defect.beta.low = if low < high { low.min(1.0 - (1.0 - value) * factor).max(0.0) } else { low };
    }
    defect
}

/// The model at each sensor's samples, with all that was projected out of the residuals.
fn sensors(case: &Case, Fit { point, .. }: &Fit) -> Result<Vec<SensorFit>> {
    let mut runner = Runner::new(case);
    let (courses, residuals, mut first) = (runner.courses(point, false)?, runner.reduced(point)?, 0);
    let mut fits = Vec::new();
    for (i, trace) in case.traces.iter().enumerate() {
        let (model, recorded) = (|t: f64| case.reading(point, &courses, i, t), &trace.record);
        let left = trace.coloured(&residuals[first..first + trace.bins.len()]);
        first += left.len();
        let extra: Vec<f64> = trace
            .bins
            .iter()
            .zip(left)
            .map(|(bin, left)| bin.mean - bin.of(model) - left * case.scale().sqrt())
            .collect();
        let at = |&t: &f64| {
            let next = trace.bins.partition_point(|bin| bin.time < t).clamp(1, extra.len() - 1);
            let share = (t - trace.bins[next - 1].time) / (trace.bins[next].time - trace.bins[next - 1].time);
            model(t) + extra[next - 1] + share.clamp(0.0, 1.0) * (extra[next] - extra[next - 1])
        };
        let mut fitted = recorded.with_strains(recorded.times().iter().map(at).collect())?;
        let residual = recorded.with_strains((&recorded.strains() - &fitted.strains()).to_vec())?;
        (fitted.simulated, fitted.reading) = (true, None);
        fits.push(SensorFit {
            position: trace.position,
            recorded: recorded.clone(),
            fitted,
            residual,
            noise: trace.scatter.deviation,
            correlation: trace.scatter.correlation,
            gain: case.model.gain(point, i),
            offset: extra.iter().sum::<f64>() / extra.len() as f64,
        });
    }
    Ok(fits)
}
