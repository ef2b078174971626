//! What an inspection is to decide, whatever its wave.

use crate::error::Result;
use crate::laboratory::comparison::Comparison;
use crate::laboratory::fit::{Parameter, Parameters, critical_chi2};
use crate::laboratory::forward::Region;

pub(super) type Fit = crate::laboratory::fit::Fit<Comparison>;

/// The rod's error in a real crack's length has a standard deviation of these shares of the bar's height and of that
/// length, in quadrature. Both were tuned against `Solid`.
const ERROR_BY_HEIGHT: f64 = 0.42;
const ERROR_BY_LENGTH: f64 = 0.06;

/// Parameters with one defect to search from, given the best sound bar. A wide search follows one that has failed.
pub(super) type Starts = Box<dyn Fn(&Fit, Search) -> Result<Vec<Parameters>> + Sync>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Search {
    First,
    Wide,
}

pub(super) struct InspectionCase {
    /// The sound bar as it is stated.
    pub stated: Fit,
    /// Some of its parameters with the wider ranges or priors that they get if the data contradict what is stated.
    pub relaxed: Parameters,
    pub starts: Starts,
    /// Whether the wave is nonlinear enough to show a defect's place.
    pub shows_place: bool,
    /// The β of the smallest defect that is sought.
    pub sought_beta: f64,
    /// The height of a real bar, by which a crack differs from the rod's. It is zero where the rod is taken as exact.
    pub height: f64,
    /// The chance that is allowed to each F-test of taking noise for a defect. The true rate is lower since a defect
    /// cannot be negative, and higher since the search tries many.
    pub false_alarm: f64,
    /// The share of the wave by which the right defect is expected to miss. A fit that is as close ends the search.
    pub expected_error: f64,
    /// The share of the wave by which a fit may miss and still explain it.
    pub allowance: f64,
}

impl InspectionCase {
    pub fn region(&self) -> Region {
        self.stated.model.predictor.region
    }

    /// The standard deviation of the rod's error in the `length` of a crack.
    pub fn crack_error(&self, length: f64) -> f64 {
        if self.height > 0.0 { (ERROR_BY_HEIGHT * self.height).hypot(ERROR_BY_LENGTH * length) } else { 0.0 }
    }

    /// The fall of χ² that one more defect must bring.
    pub fn detection_threshold(&self) -> f64 {
        // Where the wave shows no place, a defect has only its severity.
        let count = if self.shows_place { 2.0 + f64::from(self.region().beta.is_none()) } else { 1.0 };
        critical_chi2(count, self.stated.model.freedom(), self.false_alarm)
    }

    /// The fall that relaxing what was stated must bring. It is below a defect's: where either would do, the bar is sound.
    pub fn relaxation_threshold(&self) -> f64 {
        critical_chi2(1.0, self.stated.model.freedom(), 5.0 * self.false_alarm)
    }

    /// `fit`, with what was stated relaxed.
    pub fn relax(&self, fit: &Fit) -> Fit {
        let relaxed =
            self.relaxed.iter().map(|&wide| Parameter { value: fit.parameters[wide.name].value, ..wide });
        fit.reconsidered(fit.parameters.with(relaxed))
    }

    /// The reverse, for some `parameters`.
    pub fn restrict(&self, parameters: &Parameters) -> Parameters {
        parameters.with(self.relaxed.iter().map(|wide| {
            let mut stated = self.stated.parameters[wide.name];
            stated.set(parameters[wide.name].value);
            stated
        }))
    }
}
