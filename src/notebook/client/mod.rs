//! A test report for a client, as a document with no code.
//!
//! `findings` words its first page and `annex` the rest. Both give plain text and figures, which the scripts lay out.

mod annex;
mod findings;

use std::path::Path;

use plotly::Plot;
use serde_json::{Value, json};

use super::display::send;
use super::scripts;
use crate::Report;
use crate::error::Result;

/// The kind of output by which the scripts know a document.
const KIND: &str = "application/vnd.delam.document+json";

/// What a client is told of an inspection by shots at gauges. What is not given is left blank for a pen.
///
/// ```no_run
/// # use delam::notebook::prelude::*;
/// # fn example(report: &Report) -> delam::Result<()> {
/// ClientReport::new(report).bar("Beam 7").date("4 March").largest_acceptable(0.1).document()?.save("beam-7.pdf")
/// # }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ClientReport {
    report: Report,
    identity: Identity,
    largest_acceptable: Option<f64>,
}

#[derive(Clone, Debug, Default)]
struct Identity {
    bar: String,
    client: String,
    operator: String,
    date: String,
    number: String,
    equipment: String,
    temperature: String,
}

macro_rules! identity_setters {
    ($($field:ident: $what:literal,)*) => {$(
        #[doc = concat!("Gives ", $what, ", as text.")]
        pub fn $field(mut self, text: &str) -> Self {
            text.clone_into(&mut self.identity.$field);
            self
        }
    )*};
}

impl ClientReport {
    /// One on this `report`, with nothing else given.
    pub fn new(report: &Report) -> Self {
        Self { report: report.clone(), identity: Identity::default(), largest_acceptable: None }
    }

    identity_setters! {
        bar: "the bar's name",
        client: "the client",
        operator: "the operator",
        date: "the date of the test",
        number: "the report's number",
        equipment: "the equipment",
        temperature: "the temperature",
    }

    /// Makes it conclude, by [`Report::acceptance`], on a defect of this `length` in metres. Zero means that none is stated.
    pub fn largest_acceptable(self, length: f64) -> Self {
        Self { largest_acceptable: (length != 0.0).then_some(length), ..self }
    }

    /// The document itself.
    pub fn document(&self) -> Result<Document> {
        let (report, Identity { bar, client, operator, date, number, equipment, temperature }) =
            (&self.report, &self.identity);
        let basis = report.basis()?;
        let software = concat!("delam ", env!("CARGO_PKG_VERSION"));
        let identity = [
            ("Bar", bar.as_str()),
            ("Report number", number),
            ("Client", client),
            ("Date of test", date),
            ("Operator", operator),
            ("Temperature", temperature),
            ("Equipment", equipment),
            ("Software", software),
        ];
        let remarks = annex::remarks(report);
        Ok(Document(json!({
            "number": number,
            "identity": identity,
            "simulated": annex::records(basis).any(|record| record.signal.is_simulated()),
            "verdict": findings::verdict(report),
            "conclusion": self.largest_acceptable.map(|largest| findings::conclusion(report, largest)).transpose()?,
            "drawing": findings::drawing(report)?,
            "findings": findings::rows(report),
            "limits": findings::limits(basis, remarks.len()),
            "sections": annex::sections(report, basis, remarks)?,
        })))
    }
}

/// A finished [`ClientReport`]. If it is a cell's last line, `scripts/run` writes it beside the notebook's own report.
#[derive(Clone, Debug)]
pub struct Document(Value);

impl Document {
    /// Saves it as PDF or HTML, by the ending of `path`. That works only in delam's own notebook kernel, and PDF needs Chromium.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let elsewhere = "a document can be saved only in delam's own notebook kernel";
        scripts::write("document", &self.0.to_string(), path.as_ref(), &[], elsewhere)
    }

    /// Sends it to the kernel, with a line that stands for it in a notebook.
    pub fn evcxr_display(&self) {
        let conclusion =
            ["result", "reason"].map(|part| self.0["conclusion"][part].as_str().unwrap_or_default());
        let line = format!("The client's report is ready. {}", conclusion.join(" "));
        send(KIND, &self.0.to_string());
        send("text/plain", line.trim_end());
    }
}

/// A figure as a part of a document.
fn drawn(plot: &Plot) -> Value {
    serde_json::from_str(&plot.to_json()).expect("plotly writes JSON")
}

/// A length in whole millimetres, without its unit.
fn millimetres(length: f64) -> String {
    format!("{}", (1e3 * length).round() + 0.0)
}
