//! What a shot on the sound bar tells a later one.
//!
//! The baseline is fitted as any shot is, with no defect. Its residuals are nearly linear in the knobs,
//! so a dozen combinations of them hold all that it knows, and those join the later shot's as priors.

use super::driven::{DISPERSION, Prepared};
use super::judge::{Misfit, trusted};
use super::model::{Knob, Role};
use super::options::Options;
use super::runner::Runner;
use super::search;
use crate::error::Result;
use crate::laboratory::calibration::Calibration;
use crate::model::budget::Budget;
use crate::numerics::basis::{Basis, squares};

/// The stated dispersion is kept unless fitting it lowers the baseline's χ² by this, as noise would once
/// in a thousand. Keeping it where it is right narrows the intervals by up to √2.
const REJECTED: f64 = 11.0;

pub(super) struct Baseline {
    /// The best knobs, the priors there and their derivatives.
    knobs: Vec<f64>,
    residuals: Vec<f64>,
    slopes: Vec<(usize, Vec<f64>)>,
    dispersion: Role,
    /// The model's error, as a share of the wave. It counts whole even if it only just stands out from the noise.
    pub error: f64,
    /// See [`Prepared::passage`].
    pub passage: (f64, f64),
}

impl Baseline {
    /// See [`Prepared::new`] for the `noise`.
    pub fn new(
        calibration: &Calibration,
        options: &Options,
        noise: Option<f64>,
        budget: &Budget,
    ) -> Result<Self> {
        let prepared = Prepared::new(calibration, &calibration.fit.shot, None, options, noise, budget)?;
        let mut case = prepared.case()?;
        let mut best = search::sound(&case, &case.start(), false)?.swap_remove(0);
        let raw = Runner::new(&case).raw(&best.point, false)?;
        let (held, slopes) = (squares(&case.reduced(raw.clone())), case.slopes.iter());
        let free = squares(
            &slopes.map(|slope| case.scaled(slope.1.clone())).collect::<Basis>().rest(case.scaled(raw)),
        );
        if held - free > REJECTED {
            case.knobs[DISPERSION].role = Role::Linear;
            case.allow_for(0.0);
            best = search::sound(&case, &best.point, false)?.swap_remove(0);
        }
        let best = trusted(&mut case, best)?;

        let slopes: Vec<_> = case.slopes.iter().map(|(i, slope)| (*i, case.scaled(slope.clone()))).collect();
        let basis: Basis = slopes.iter().map(|slope| slope.1.clone()).collect();
        Ok(Self {
            residuals: basis.parts(&case.scaled(Runner::new(&case).raw(&best.point, false)?)),
            slopes: slopes.iter().map(|(i, slope)| (*i, basis.parts(slope))).collect(),
            error: (case.error.max(Misfit::of(&case, &best)?.whole) / case.power).sqrt(),
            knobs: best.point,
            dispersion: case.knobs[DISPERSION].role,
            passage: prepared.passage,
        })
    }

    /// Starts a later shot's `knobs` from these.
    pub fn set(&self, knobs: &mut [Knob]) {
        self.slopes.iter().for_each(|&(i, _)| knobs[i].start = self.knobs[i]);
        knobs[DISPERSION].role = self.dispersion;
    }

    pub fn priors(&self, knobs: &[f64]) -> Vec<f64> {
        let mut residuals = self.residuals.clone();
        for (i, slope) in &self.slopes {
            residuals
                .iter_mut()
                .zip(slope)
                .for_each(|(sum, slope)| *sum += slope * (knobs[*i] - self.knobs[*i]));
        }
        residuals
    }
}
