//! Which bar the data demand: a sound one, or one with one defect or two; as it was stated, or with that relaxed.
//!
//! Each step from one to the next must lower χ² by a threshold. As in any F-test, the variance that this is measured
//! against comes from the closest fit of all.

use super::case::{Fit, InspectionCase, Search};
use super::search;
use crate::error::Result;
use crate::laboratory::calibration::{ESTIMATES, STEPS};
use crate::laboratory::comparison::{Comparison, LEAST_ERROR, LackOfFit};
use crate::laboratory::fit::ranked;
use crate::laboratory::forward::names::OF_DEFECTS;
use crate::solvers::progress::Progress;

/// A mesh is made this much more accurate, unless it is already the finest, if that changes the residuals by this
/// share of what is unexplained. Narrow solitons that leave a defect just before the sensor need it.
const FINER: f64 = 0.1;
const FINEST: f64 = 5e-5;

/// A sound bar is not worth fitting if, to first order, it would stay this many thresholds behind the winner.
const OUT_OF_REACH: f64 = 5.0;

#[derive(Clone)]
pub(super) struct Hypothesis {
    pub is_relaxed: bool,
    /// The best first. The rest are other minima.
    pub fits: Vec<Fit>,
}

/// Where the sound bar stands among the hypotheses: as it was stated, and relaxed if anything can be.
const SOUND_AS_STATED: usize = 0;
const SOUND_RELAXED: usize = 1;

/// Those that have been fitted.
struct Hypotheses<'a> {
    case: &'a InspectionCase,
    all: Vec<Hypothesis>,
}

impl Hypotheses<'_> {
    fn defects(&self, hypothesis: &Hypothesis) -> usize {
        self.case.region().splits(&hypothesis.fits[0].parameters).len()
    }

    /// Of those with any number of `defects`, the one whose χ² is least once its thresholds are added.
    fn best(&self, defects: impl Fn(usize) -> bool) -> &Hypothesis {
        let (defect, relaxation) = (self.case.detection_threshold(), self.case.relaxation_threshold());
        let cost = |hypothesis: &Hypothesis| {
            let relaxation = if hypothesis.is_relaxed { relaxation } else { 0.0 };
            hypothesis.fits[0].chi2() + self.defects(hypothesis) as f64 * defect + relaxation
        };
        let wanted = self.all.iter().filter(|hypothesis| defects(self.defects(hypothesis)));
        wanted.min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("such a bar was fitted")
    }

    fn winner(&self) -> &Fit {
        &self.best(|_| true).fits[0]
    }

    /// Adds `fits`, and the best of them relaxed, if a first step promises that this will pay.
    fn add(&mut self, is_relaxed: bool, fits: Vec<Fit>) {
        if !is_relaxed {
            let mut relaxed = self.case.relax(&fits[0]);
            let from_priors = fits[0].chi2() - relaxed.chi2();
            let needed = self.case.relaxation_threshold() / 2.0;
            if relaxed.linearised().is_ok_and(|local| from_priors + local.promised_fall() > needed) {
                self.all.extend(
                    relaxed.minimised(STEPS).map(|fit| Hypothesis { is_relaxed: true, fits: vec![fit] }),
                );
            }
        }
        self.all.push(Hypothesis { is_relaxed, fits });
    }

    /// Fits them all again in another `comparison`. The sound bar's derivatives serve the others.
    fn refit(&mut self, comparison: &Comparison) -> Result<()> {
        let mut sound = Fit::new(comparison.clone(), self.all[SOUND_AS_STATED].fits[0].parameters.clone())?;
        sound.linearised()?;
        for Hypothesis { fits, .. } in &mut self.all {
            let again = |fit: Fit| sound.continued(comparison.clone(), fit.parameters)?.minimised(STEPS);
            *fits = ranked(std::mem::take(fits), again)?;
        }
        Ok(())
    }

    /// Whether the winner leaves more than is allowed for, even on a finer mesh if that matters.
    fn has_lack_of_fit(&mut self) -> Result<bool> {
        loop {
            let (fit, accuracy) = (self.winner(), self.winner().model.predictor.accuracy);
            let lack = LackOfFit::of(fit);
            let is_lacking = lack.share > self.case.expected_error && lack.exceeds(&fit.model);
            if !is_lacking || accuracy < FINEST {
                return Ok(is_lacking);
            }
            let finer = Fit::new(fit.model.with_accuracy(FINER * accuracy), fit.parameters.clone())?;
            let change: f64 = fit.residuals.iter().zip(&finer.residuals).map(|(a, b)| (a - b).powi(2)).sum();
            if change
                < FINER * (fit.chi2() - fit.residuals.len() as f64).max(fit.residuals.len() as f64 / 4.0)
            {
                return Ok(true);
            }
            self.refit(&finer.model)?;
        }
    }

    /// A change that is pressed against its limit, and still leaves a misfit, explains nothing.
    fn drop_those_at_limits(&mut self) {
        let InspectionCase { relaxed, expected_error, .. } = self.case;
        self.all.retain(|Hypothesis { is_relaxed, fits }| {
            let is_pressed = relaxed.iter().any(|wide| fits[0].parameters[wide.name].is_at_limit());
            !(*is_relaxed && is_pressed && LackOfFit::of(&fits[0]).share > *expected_error)
        });
    }

    /// Allows for what the closest fit leaves. That changes the fits, and so what they leave.
    fn allow_for_lack_of_fit(&mut self) -> Result<()> {
        for _ in 0..ESTIMATES {
            self.drop_those_at_limits();
            let bests = self.all.iter().map(|hypothesis| &hypothesis.fits[0]);
            let closest = bests.min_by(|a, b| a.chi2().total_cmp(&b.chi2())).expect("a sound bar was fitted");
            let Some(comparison) = LackOfFit::of(closest).allowed_for(&closest.model, LEAST_ERROR) else {
                break;
            };
            self.refit(&comparison)?;
        }
        Ok(())
    }
}

/// Fits each hypothesis that is worth it, and returns the winner.
pub(super) fn winner(case: &InspectionCase, progress: &Progress) -> Result<Hypothesis> {
    let stated = search::sound(&case.stated)?;
    let mut hypotheses =
        Hypotheses { case, all: vec![Hypothesis { is_relaxed: false, fits: vec![stated.clone()] }] };
    let is_doubted = case.relaxed.iter().next().is_some();
    if is_doubted {
        hypotheses
            .all
            .push(Hypothesis { is_relaxed: true, fits: vec![search::sound(&case.relax(&stated))?] });
    }
    progress.report(0.1);
    hypotheses.add(false, search::one(case, &stated, Search::First)?);
    progress.report(0.4);

    // A search that fails now leaves the fits that are already there.
    let further = is_doubted
        .then_some((SOUND_RELAXED, Search::First))
        .into_iter()
        .chain([(SOUND_AS_STATED, Search::Wide)]);
    for (sound, breadth) in further {
        if hypotheses.has_lack_of_fit()? {
            let Hypothesis { is_relaxed, fits } = hypotheses.all[sound].clone();
            search::one(case, &fits[0], breadth)
                .into_iter()
                .for_each(|fits| hypotheses.add(is_relaxed, fits));
        }
    }
    if case.shows_place && hypotheses.has_lack_of_fit()? {
        progress.report(0.5);
        let Hypothesis { is_relaxed, fits } = hypotheses.best(|defects| defects == 1).clone();
        if let Ok(two) = search::two(case, &fits[0]) {
            search::severer(case, &two[0]).into_iter().for_each(|fits| hypotheses.add(false, fits));
            hypotheses.add(is_relaxed, two);
        }
    }
    // A defect may only have helped the other parameters to their best values.
    let best = hypotheses.best(|_| true);
    if hypotheses.defects(best) > 0 {
        let mut sound = best.fits[0].moved_to(best.fits[0].parameters.without(&OF_DEFECTS))?.refreshed();
        let promised = sound.chi2() - sound.linearised()?.promised_fall();
        if promised < best.fits[0].chi2() + OUT_OF_REACH * case.detection_threshold() {
            let sound = Hypothesis { is_relaxed: best.is_relaxed, fits: vec![sound.minimised(STEPS)?] };
            hypotheses.all.push(sound);
        }
    }
    progress.report(0.7);

    hypotheses.allow_for_lack_of_fit()?;
    // A defect is nearly a mix of the other parameters, so their derivatives on a sound bar would bias it.
    let Hypothesis { is_relaxed, fits } = hypotheses.best(|_| true).clone();
    Ok(Hypothesis { is_relaxed, fits: ranked(fits, |fit| fit.refreshed().minimised(STEPS))? })
}
