//! One report from more than two gauges.
//!
//! The stretch between each gauge and the next is inspected by itself, which tells where a defect lies even in a metal. So
//! is the whole span, which shows a defect that lies under an inner gauge and spoils that one's record.

use super::report::{Report, Verdict};
use crate::laboratory::forward::Split;
use crate::model::warning::{self, Warning};

/// The report from that on the `whole` span, and those on the `stretches` between the gauges at these `places`.
pub(super) fn combined(mut whole: Report, stretches: Vec<Report>, places: &[f64]) -> Report {
    let unit = whole.setup.units.length;
    whole.setup.sensors = places[1..].iter().map(|x| x / unit).collect();
    if let Some(failed) = stretches.iter().position(|stretch| stretch.verdict == Verdict::Unexplained) {
        let left_out = Warning::InnerGaugesLeftOut { from: places[failed], to: places[failed + 1] };
        whole.warnings.extend((whole.verdict != Verdict::Unexplained).then_some(left_out));
        return whole;
    }
    let severity = |report: &Report| report.defect.map_or(0.0, |defect| defect.severity.value.abs());
    let worst = stretches.iter().max_by(|a, b| severity(a).total_cmp(&severity(b)));
    let Some(worst) = worst.filter(|worst| worst.verdict == Verdict::Delaminated) else { return whole };

    let defects: Vec<_> = stretches.iter().flat_map(|stretch| stretch.defects.clone()).collect();
    let placed = defects.iter().filter(|defect| defect.located);
    let splits: Vec<Split> = placed
        .map(|defect| Split {
            start: defect.start.value,
            length: defect.length.value,
            beta: defect.beta.value,
        })
        .collect();
    whole.setup.bar = Split::applied(&splits, whole.sound_bar.clone(), unit);
    Report {
        verdict: Verdict::Delaminated,
        defect: worst.defect,
        defects,
        smallest: None,
        sensitivities: worst.sensitivities.clone(),
        model_error: stretches.iter().map(|stretch| stretch.model_error).fold(0.0, f64::max),
        sensors: stretches.iter().flat_map(|stretch| stretch.sensors.clone()).collect(),
        warnings: warning::distinct(stretches.iter().flat_map(|stretch| stretch.warnings.clone())),
        ..whole
    }
}
