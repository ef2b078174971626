//! Whether a bar may be accepted, given the largest defect that is allowed in it.

use super::report::{Report, Verdict};
use crate::error::Result;
use crate::model::check::require_in;
use crate::model::notation::Unit::Metre;
use crate::model::warning::Warning;

/// The answer of [`Report::acceptance`]. It speaks only of the stretch that was inspected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acceptance {
    /// A defect longer than is allowed would have shown, and none did.
    Pass,
    /// The whole interval of a defect's length is above what is allowed.
    Fail,
    /// This test shows neither.
    CannotTell,
}

/// An [`Acceptance`], and why it is so, as a sentence for a client.
pub(crate) struct Judgement {
    pub acceptance: Acceptance,
    #[cfg_attr(not(feature = "notebook"), expect(dead_code))]
    pub reason: &'static str,
}

impl Report {
    /// Holds this report against the length of the `largest` defect that is acceptable. A warning that the fit or the
    /// records cannot be relied on allows neither a pass nor a fail.
    pub fn acceptance(&self, largest: f64) -> Result<Acceptance> {
        Ok(self.judged(largest)?.acceptance)
    }

    pub(crate) fn judged(&self, largest: f64) -> Result<Judgement> {
        use Acceptance::{CannotTell, Fail, Pass};
        let ([from, to], metre) = (self.inspected, self.unit(Metre));
        let allowed = format!("above 0, and below the {} that were inspected", metre.short(to - from));
        require_in(
            metre,
            "largest acceptable defect",
            largest,
            0.0 < largest && largest < to - from,
            allowed,
        )?;

        let lengths = || self.defects.iter().map(|defect| defect.length);
        let warns = |of: fn(&Warning) -> bool| self.warnings.iter().any(of);
        let (acceptance, reason) = if self.verdict == Verdict::Unexplained {
            (CannotTell, "There is no result to hold against that.")
        } else if warns(undermines) {
            (CannotTell, "The records or their fit are in doubt: see the remarks.")
        } else if lengths().any(|length| length.low > largest) {
            (Fail, "The whole interval of the length lies above that.")
        } else if lengths().any(|length| length.high > largest) {
            (CannotTell, "The interval of the length lies on both sides of that.")
        } else if warns(|warning| matches!(warning, Warning::ReachesGauge { .. })) {
            (CannotTell, "What was found is shorter, but may go on past a gauge.")
        } else if self.detectable.is_none_or(|least| least.length > largest) {
            (CannotTell, "A longer defect could have been missed.")
        } else if warns(|warning| {
            matches!(
                warning,
                Warning::OddShot { of_baseline: false, .. } | Warning::InnerGaugesLeftOut { .. }
            )
        }) {
            (CannotTell, "Not all of the records agree: see the remarks.")
        } else {
            (Pass, "A longer defect would very likely have shown, and none did.")
        };
        Ok(Judgement { acceptance, reason })
    }
}

/// Whether a `warning` says that the result cannot be relied on at all.
fn undermines(warning: &Warning) -> bool {
    match warning {
        Warning::InShot { warning, .. } => undermines(warning),
        Warning::SameRecord { .. }
        | Warning::PoorFit { .. }
        | Warning::Implausible { .. }
        | Warning::AtLimit { .. }
        | Warning::NotConverged { .. } => true,
        _ => false,
    }
}
