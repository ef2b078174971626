//! The first page of a client's report, in plain words.

use serde_json::{Value, json};

use super::{drawn, millimetres};
use crate::error::Result;
use crate::laboratory::inspection::Basis;
use crate::notebook::figure;
use crate::numerics::number::short;
use crate::{Acceptance, Estimate, Report, Verdict};

pub(super) fn verdict(report: &Report) -> &'static str {
    match report.verdict {
        Verdict::Sound if report.smallest.is_none() => {
            "No delamination was found, but this test could not be sure to show one."
        }
        Verdict::Sound => "No delamination was found.",
        Verdict::Delaminated => "The bar is delaminated.",
        Verdict::Unexplained => {
            "The test gave no result: neither a sound bar nor a delaminated one explains the records."
        }
    }
}

pub(super) fn conclusion(report: &Report, largest: f64) -> Result<Value> {
    let judgement = report.judged(largest)?;
    let result = match judgement.acceptance {
        Acceptance::Pass => "Pass.",
        Acceptance::Fail => "Fail.",
        Acceptance::CannotTell => "This test cannot tell whether the bar passes.",
    };
    let reason =
        format!("The largest acceptable defect is {} mm long. {}", short(1e3 * largest), judgement.reason);
    Ok(json!({ "result": result, "reason": reason }))
}

/// The bar as it was found. The nearest fit to records that are unexplained is no finding, and is not drawn.
pub(super) fn drawing(report: &Report) -> Result<Value> {
    Ok(drawn(&figure::found(report)?))
}

fn with_interval(Estimate { value, low, high }: Estimate) -> String {
    format!("{} mm (95% interval: {} to {} mm)", millimetres(value), millimetres(low), millimetres(high))
}

/// Each finding's name, and its value in words.
pub(super) fn rows(report: &Report) -> Vec<[String; 2]> {
    let [from, to] = report.inspected.map(millimetres);
    let mut rows = vec![["Stretch inspected".into(), format!("From {from} to {to} mm along the bar")]];
    let defects = if report.verdict == Verdict::Delaminated { &report.defects[..] } else { &[] };
    for (index, defect) in defects.iter().enumerate() {
        let name = if defects.len() > 1 { format!("defect {}", index + 1) } else { "the defect".into() };
        let [from, to] = defect.between.map(millimetres);
        let place = match defect.located {
            true => format!("Starts at {}", with_interval(defect.start)),
            false => format!(
                "Between {from} and {to} mm. The records do not show where, or whether it is in one piece"
            ),
        };
        rows.extend([
            [format!("Length of {name}"), with_interval(defect.length)],
            [format!("Place of {name}"), place],
        ]);
    }
    let other = if defects.is_empty() { "A defect" } else { "Another defect" };
    let missed = match report.detectable {
        Some(least) => format!("{other} shorter than {} mm", millimetres(least.length)),
        None => format!("{other} of any length"),
    };
    rows.push(["What could have been missed".into(), missed]);
    rows
}

/// What every reader must know of a report that has so many `remarks`.
pub(super) fn limits(basis: &Basis, remarks: usize) -> String {
    let baseline = match basis.baseline {
        Some(_) => {
            "The result is relative to the baseline shots, for which the bar is taken to have been sound."
        }
        None => {
            "There were no baseline shots on the sound bar, so the result rests on its stated size and material."
        }
    };
    let remarks = if remarks > 0 { " The remarks on the next page are part of this result." } else { "" };
    format!("{baseline} Nothing is said of the bar outside the stretch that was inspected.{remarks}")
}
