//! What follows the first page of a client's report: the remarks, the bar, the records, the fit and the method.

use serde_json::{Value, json};

use super::{drawn, millimetres};
use crate::error::Result;
use crate::laboratory::inspection::Basis;
use crate::model::bar::End;
use crate::model::body::cross_section::CrossSection;
use crate::notebook::figure;
use crate::numerics::number::{rounded, short};
use crate::{Curve, Report, SensorFit, Shot, Signal, Verdict, Warning};

const METHOD: [&str; 4] = [
    "A blow sends a strain pulse along the bar. The pulse spreads as it travels, by an amount that the cross-section sets. \
    Layers that have come apart spread it less, and that changes the shape of the pulse further on.",
    "The record of the pulse at one gauge drives a computer model of the bar. The model is adjusted until it gives the record \
    at a later gauge, or the echo from the bar's end. This is done for a sound bar and for bars with defects. A defect is \
    reported only if it fits far better than noise would explain.",
    "The speed, the damping and the gauges' gain are adjusted each time, so a change of about 10 °C does not pass for a defect. \
    The intervals allow for that, for the noise, and for the model's own error. They take the gauges' places and the \
    cross-section as stated.",
    "The length that could have been missed is calculated for a 95% chance of detection. Simulated trials found most defects of \
    just that length, but in the worst series only 75%. One that lies within a bar's breadth of a gauge is harder to find.",
];

/// One gauge's record in one shot.
pub(super) struct Listed<'a> {
    /// Such as "baseline 2".
    shot: String,
    position: f64,
    pub signal: &'a Signal,
}

/// Each series of shots that there is, with its name.
fn series(basis: &Basis) -> impl Iterator<Item = (&'static str, &[Shot])> {
    basis.baseline.iter().map(|known| ("baseline", &known.shots[..])).chain([("test", &basis.shots[..])])
}

pub(super) fn records(basis: &Basis) -> impl Iterator<Item = Listed<'_>> {
    let shots = series(basis)
        .flat_map(|(name, shots)| shots.iter().zip(1..).map(move |(shot, n)| (format!("{name} {n}"), shot)));
    shots.flat_map(|(name, shot)| {
        shot.records().map(move |(position, signal)| Listed { shot: name.clone(), position, signal })
    })
}

/// Each warning as a sentence, without any advice that is meant for whoever runs the program.
pub(super) fn remarks(report: &Report) -> Vec<String> {
    let sentence = |warning: &Warning| {
        let text = warning.to_string();
        let clauses: Vec<&str> = text.split(": ").take_while(|clause| !clause.contains('`')).collect();
        let mut text = clauses.join(": ") + ".";
        text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        text
    };
    // What is said of a defect's intervals does not hold for a fit that has failed.
    let applies = |warning: &&Warning| {
        report.verdict != Verdict::Unexplained || !matches!(warning, Warning::ReachesGauge { .. })
    };
    report.warnings.iter().filter(applies).map(sentence).collect()
}

fn table(head: &[&str], rows: Vec<Vec<String>>) -> Value {
    json!({ "head": head, "rows": rows })
}

pub(super) fn sections(report: &Report, basis: &Basis, remarks: Vec<String>) -> Result<Vec<Value>> {
    let mut of_records = vec![files(basis), channels(basis)];
    for (name, shots) in series(basis) {
        of_records.push(
            json!({ "figure": drawn(&figure::shots(shots)?), "caption": format!("The {name}'s records.") }),
        );
    }
    let caption = "The test's record with the model drawn over it, and below what is left. That is only noise if the model \
        explains the record. Of several shots, the one that fits worst is shown.";
    let of_fit = vec![json!({ "figure": drawn(&figure::fit(report)), "caption": caption }), misfits(report)];
    let calibration = basis.baseline.iter().map(|known| {
        let rows = known.rows().into_iter().map(|(name, value)| vec![name, value]).collect();
        table(&["Found from the baseline", "Value (95% interval)"], rows)
    });
    let sections = [
        ("Remarks", (!remarks.is_empty()).then(|| json!({ "points": remarks })).into_iter().collect()),
        ("The bar", [stated(basis)].into_iter().chain(calibration).collect()),
        ("The records", of_records),
        ("The fit", of_fit),
        ("The method", METHOD.map(|text| json!({ "text": text })).to_vec()),
    ];
    let sections = sections.into_iter().filter(|(_, parts)| !parts.is_empty());
    Ok(sections.map(|(heading, parts)| json!({ "heading": heading, "parts": parts })).collect())
}

/// What the inspection was told.
fn stated(basis: &Basis) -> Value {
    let bar = basis.baseline.as_ref().map_or(&basis.specimen, |known| &known.baseline.bar.stated);
    let size = |length: f64| short(1e3 * length);
    let mut rows = Vec::new();
    for piece in &bar.pieces {
        let shape = match piece.shape {
            CrossSection::Rectangle { width, height } => {
                format!("{} mm wide, and {} mm across the layers", size(width), size(height))
            }
            CrossSection::Circle { diameter } => format!("round, {} mm in diameter", size(diameter)),
        };
        let from =
            if piece.start.is_finite() { format!(" from {} mm", size(piece.start)) } else { String::new() };
        rows.extend([
            vec![format!("cross-section{from}"), shape],
            vec![format!("density{from}"), format!("{} kg/m³", short(piece.material.density))],
            vec![format!("Poisson's ratio{from}"), short(piece.material.poisson)],
        ]);
    }
    let kind = |end: End| if end == End::Free { "free end" } else { "fixed end" };
    rows.extend(bar.end.map(|end| vec![kind(end.kind).into(), format!("at {} mm", size(end.x))]));
    let sought = match basis.beta {
        Some(beta) => format!("layers that keep {}% of the bar's dispersion", rounded(100.0 * beta, 3)),
        None => "any number of layers; what could have been missed is for two".into(),
    };
    rows.push(vec!["kind of defect sought".into(), sought]);
    table(&["Stated beforehand", "Value"], rows)
}

/// Each file once, with its checksum if a `Recorder` read it.
fn files(basis: &Basis) -> Value {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for Listed { shot, signal, .. } in records(basis) {
        let (file, checksum) =
            signal.reading.as_ref().map(|read| (read.file.clone(), read.checksum.clone())).unzip();
        let row = vec![shot, file.unwrap_or("none".into()), checksum.flatten().unwrap_or("not taken".into())];
        rows.extend((!rows.contains(&row)).then_some(row));
    }
    table(&["Shot", "File", "SHA-256 checksum"], rows)
}

/// How each gauge was read. Shots that were read alike share a row.
fn channels(basis: &Basis) -> Value {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for Listed { position, signal, .. } in records(basis) {
        let (channel, notes) =
            signal.reading.as_ref().map(|read| (read.source(), read.notes.join("; "))).unzip();
        let row = vec![
            format!("{} mm", millimetres(position)),
            channel.unwrap_or_default(),
            notes.map(|notes| if notes.is_empty() { "as written".into() } else { notes }).unwrap_or_default(),
        ];
        rows.extend((!rows.contains(&row)).then_some(row));
    }
    table(&["Gauge at", "Channel", "How it was read"], rows)
}

fn misfits(report: &Report) -> Value {
    let row = |sensor: &SensorFit| {
        let share = |strain: f64| {
            format!("{}%", rounded(100.0 * strain / (sensor.recorded.lead().strain - sensor.offset).abs(), 2))
        };
        vec![
            format!("test {}", sensor.shot),
            format!("{} mm", millimetres(sensor.position)),
            share(sensor.noise),
            share(sensor.rms_residual()),
        ]
    };
    table(
        &["Shot", "Gauge at", "Noise, over the peak", "What the fit leaves, over the peak"],
        report.sensors.iter().map(row).collect(),
    )
}
