//! Which bar the data demand: a sound one, or one with one defect or two, as stated or with its doubted
//! knobs refitted. Each has a price in χ², and the cheapest wins.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::case::Case;
use super::fit::{Fit, fitted};
use super::model::Role;
use super::runner::Runner;
use super::search::{self, Fits};
use crate::error::Result;
use crate::numerics::basis::squares;
use crate::solvers::progress::Progress;

/// The chance allowed to each test of calling noise a defect, or a misfit. It is far below 1% because
/// the search tries many defects, and so has many chances to fit the noise.
const FALSE_ALARM: f64 = 1e-4;

/// Residuals that noise would leave less often than this count as the model's error, and widen the search.
const SUSPECT: f64 = 3e-3;

/// The price of refitting what was stated. It is below a defect's: where either would do, the bar is sound.
pub(super) const REFITTING: f64 = 14.0;

/// A mesh is made this much more accurate, unless it is already the finest, if that changes the residuals by
/// this share of what is unexplained. Narrow solitons that leave a defect just before the sensor need it.
const FINER: f64 = 0.1;
const FINEST: f64 = 5e-5;

/// The model's error is raised for as long as it grows by these factors.
const GROWTH: [f64; 4] = [1.0, 1.3, 1.3, 1.3];

/// The value that F with these degrees of freedom exceeds with this `chance`.
fn critical(count: f64, freedom: f64, chance: f64) -> f64 {
    let f = FisherSnedecor::new(count, freedom).expect("both are positive");
    let (mut low, mut high) = (1.0_f64, 1e6);
    for _ in 0..24 {
        let middle = (low * high).sqrt();
        *(if f.sf(middle) > chance { &mut low } else { &mut high }) = middle;
    }
    high
}

/// The fall of χ² that one more defect must bring.
pub(super) fn price(case: &Case) -> f64 {
    let count = if case.region.beta.is_some() { 2.0 } else { 3.0 };
    count * critical(count, case.freedom(), FALSE_ALARM)
}

/// What a fit leaves beyond the noise.
#[derive(Clone, Copy, Default)]
pub(super) struct Misfit {
    /// Its χ².
    pub error: f64,
    /// The same, but whole even where it only just stands out from the noise.
    pub whole: f64,
    /// The variance of the residuals over that of the noise, if that is beyond doubt.
    pub excess: Option<f64>,
}

impl Misfit {
    /// Averages the residuals over blocks, near the wave and over the whole trace, and compares their
    /// variance with the noise's.
    pub fn of(case: &Case, fit: &Fit) -> Result<Self> {
        let (residuals, mut first) = (Runner::new(case).reduced(&fit.point)?, 0);
        let mut groups = vec![(&residuals[..case.noisy], 1)];
        for trace in case.traces {
            let own = &residuals[first..first + trace.bins.len()];
            let near = &own[trace.around(2.0, 11.0)];
            groups.extend([(near, 1), (near, 4), (own, 12)]);
            first += own.len();
        }
        let (bins, mut found) = (first as f64, Self::default());
        for (group, block) in groups.into_iter().filter(|group| !group.0.is_empty()) {
            let mean = |block: &[f64]| block.iter().sum::<f64>() / (block.len() as f64).sqrt();
            let means: Vec<f64> = group.chunks(block).map(mean).collect();
            // The shapes of the near gauge's noise bring residuals, but no degrees of freedom.
            let count = (means.len() as f64).min(bins);
            let ratio = case.scale() * squares(&means) / count;
            let above = |chance: f64| ratio - critical(count, case.freedom(), chance);
            // It grows from zero, so that a test which only just fails does not blind the others.
            found.error = found.error.max(count * (2.0 * above(SUSPECT)).min(ratio - 1.0));
            if above(SUSPECT) > 0.0 {
                found.whole = found.whole.max(count * (ratio - 1.0));
            }
            if above(FALSE_ALARM) > 0.0 {
                found.excess = Some(found.excess.map_or(ratio, |other| other.max(ratio)));
            }
        }
        Ok(found)
    }
}

/// The winning hypothesis.
pub(super) struct Finding {
    pub fits: Fits,
    pub misfit: Misfit,
}

/// The best fits to each hypothesis that has been tried.
struct Field(Vec<Fits>);

impl Field {
    fn cost(case: &Case, fit: &Fit) -> f64 {
        fit.chi2
            + case.splits(&fit.point).len() as f64 * price(case)
            + if fit.relaxed { REFITTING } else { 0.0 }
    }

    fn least(&self, cost: impl Fn(&Fit) -> f64) -> &Fits {
        self.0.iter().min_by(|a, b| cost(&a[0]).total_cmp(&cost(&b[0]))).expect("a sound bar was fitted")
    }

    fn cheapest(&self, case: &Case) -> &Fits {
        self.least(|fit| Self::cost(case, fit))
    }

    /// The cheapest with this many defects.
    fn with(&self, case: &Case, defects: usize) -> Fit {
        let other = |fit: &Fit| case.splits(&fit.point).len() != defects;
        self.least(|fit| if other(fit) { f64::INFINITY } else { Self::cost(case, fit) })[0].clone()
    }

    /// Adds `fits`, and the best of them with the doubted knobs refitted, if a first step promises that it will pay.
    fn add(&mut self, case: &Case, fits: Fits) {
        let promised = || {
            let parameters =
                case.parameters(&fits[0].point, |role| role == Role::Linear || fitted(true)(role));
            Runner::new(case).around(&fits[0].point, parameters)?.solve_freely()
        };
        if !fits[0].relaxed
            && is_doubted(case)
            && promised().is_ok_and(|best| fits[0].chi2 - best.chi2 > REFITTING / 2.0)
        {
            self.0.extend(search::polished(case, vec![Fit { relaxed: true, ..fits[0].clone() }]));
        }
        self.0.push(fits);
    }

    fn repolish(&mut self, case: &Case) -> Result<()> {
        self.0.iter_mut().try_for_each(|fits| search::polished(case, fits.clone()).map(|new| *fits = new))
    }

    /// Allows for what the closest fit leaves. That gives the priors more weight, and so it may leave more.
    fn allow(&mut self, case: &mut Case) -> Result<()> {
        for growth in GROWTH {
            let error = Misfit::of(case, &self.least(|fit| fit.chi2)[0])?.error;
            if error <= growth * case.error {
                break;
            }
            case.allow_for(error);
            self.repolish(case)?;
        }
        Ok(())
    }

    /// Whether the cheapest leaves more than has been allowed for, even on a finer mesh if that matters.
    fn is_wanting(&mut self, case: &mut Case) -> Result<bool> {
        loop {
            let best = &self.cheapest(case)[0];
            let error = Misfit::of(case, best)?.error;
            if error <= case.error || case.aim < FINEST {
                return Ok(error > case.error);
            }
            let [now, finer] =
                [1.0, FINER].map(|share| Runner::aimed(case, share * case.aim).reduced(&best.point));
            let change: f64 = now?.iter().zip(finer?).map(|(now, finer)| (now - finer).powi(2)).sum();
            if change * case.scale() < FINER * error {
                return Ok(true);
            }
            case.aim *= FINER;
            self.repolish(case)?;
        }
    }
}

fn is_doubted(case: &Case) -> bool {
    case.knobs.iter().any(|knob| knob.role == Role::Doubted)
}

/// The `sound` fit of a bar that is known to be sound, with all that it leaves allowed for.
pub(super) fn trusted(case: &mut Case, sound: Fit) -> Result<Fit> {
    let mut field = Field(vec![vec![sound]]);
    field.allow(case).map(|()| field.with(case, 0))
}

/// Fits each hypothesis that is worth it, and sets the model's error by what the best of them leaves.
pub(super) fn judge(case: &mut Case, progress: &Progress) -> Result<Finding> {
    let strict = search::sound(case, &case.start(), false)?;
    let relaxed = is_doubted(case).then(|| search::sound(case, &strict[0].point, true)).transpose()?;
    let sounds: Vec<Fit> = relaxed.iter().chain([&strict]).map(|fits| fits[0].clone()).collect();
    let mut field = Field(relaxed.into_iter().chain([strict]).collect());
    progress.report(0.1);
    field.add(case, search::one(case, &sounds[sounds.len() - 1], false)?);
    progress.report(0.4);

    let further = sounds.iter().filter(|sound| sound.relaxed).map(|sound| (sound, false));
    for (sound, wide) in further.chain(sounds.last().map(|strict| (strict, true))) {
        if field.is_wanting(case)? {
            search::one(case, sound, wide).into_iter().for_each(|fits| field.add(case, fits));
        }
    }
    if case.region.nonlinear && field.is_wanting(case)? {
        progress.report(0.5);
        if let Ok(fits) = search::two(case, &field.with(case, 1)) {
            search::severer(case, &fits[0]).into_iter().for_each(|fits| field.add(case, fits));
            field.add(case, fits);
        }
    }
    progress.report(0.7);

    field.allow(case)?;
    let mut fits = field.cheapest(case).clone();
    // A defect is nearly a mix of the linear knobs, so their derivatives on a sound bar would bias it.
    if !case.slopes.is_empty() && !case.splits(&fits[0].point).is_empty() {
        case.linearise(&fits[0].point)?;
        fits = search::polished(case, fits)?;
    }

    Ok(Finding { misfit: Misfit::of(case, &fits[0])?, fits })
}
