//! Where a fit met a limit, and not an answer.

use super::residuals::Comparison;
use crate::laboratory::fit::{Fit, Parameter, Termination};
use crate::laboratory::forward::names::OF_DEFECTS;
use crate::model::warning::{self, Warning};

/// The intervals speak of a defect's own limits. One at zero is natural: a bar may have no loss.
pub(crate) fn limits_met(fit: &Fit<Comparison>) -> Vec<Warning> {
    let is_pressed = |p: &&Parameter| p.is_at_limit() && p.value != 0.0 && !p.name.is_among(&OF_DEFECTS);
    let pressed =
        fit.parameters.iter().filter(is_pressed).map(|p| Warning::AtLimit { parameter: p.name.label });
    let stopped = (fit.stop != Termination::Converged)
        .then_some(Warning::NotConverged { stalled: fit.stop == Termination::Stalled });
    warning::distinct(pressed.chain(stopped))
}
