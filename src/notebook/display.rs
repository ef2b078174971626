//! How results look as the last line of a cell.

use polars::prelude::{AnyValue, Column, DataFrame};

use super::sweep::{ERROR, WARNINGS};
use crate::model::graph::Graph;
use crate::model::notation::{Unit, simulated_suffix};
use crate::numerics::number::{rounded, short};
use crate::{
    Bar, Bilayer, BilayerRecording, BilayerSolution, Calibration, Change, Curve, Estimate, Fission,
    Prediction, Recording, Report, Shot, Solution,
};

/// A table longer than this is cut, and says so; a browser could not show it.
const MOST_ROWS: usize = 2000;

/// `text` as HTML that shows it and does nothing else. Dollars would start mathematics, and a line
/// of its own could end the kernel's output.
pub(super) fn escape(text: &str) -> String {
    let replacements =
        [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('$', "&#36;"), ('\n', " "), ('\r', " ")];
    replacements.iter().fold(text.to_owned(), |text, (from, to)| text.replace(*from, to))
}

/// A result as a caption, a table, notes and warnings. It cannot be named outside the crate.
#[derive(Default)]
pub struct Summary {
    caption: String,
    head: Vec<String>,
    rows: Vec<Vec<String>>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

/// What a type supplies in order to be shown. It cannot be named outside the crate.
#[doc(hidden)]
pub trait Tabulate {
    /// The result, laid out.
    fn sheet(&self) -> Summary;
}

/// Rich display in a notebook: the kernel calls [`Self::evcxr_display`] on a cell's last line.
pub trait Show: Tabulate {
    /// The result as HTML, with all its text escaped.
    fn html(&self) -> String {
        self.sheet().html()
    }

    /// Sends the result to the kernel, as HTML and as plain text.
    fn evcxr_display(&self) {
        let sheet = self.sheet();
        send("text/html", &sheet.html());
        send("text/plain", &sheet.text());
    }
}

/// Gives the kernel a cell's output, as this `kind` of media.
pub(super) fn send(kind: &str, content: &str) {
    println!("EVCXR_BEGIN_CONTENT {kind}\n{content}\nEVCXR_END_CONTENT");
}

impl<T: Tabulate> Show for T {}

impl Summary {
    fn new(caption: String, head: &[&str], rows: Vec<Vec<String>>) -> Self {
        Self { caption, head: head.iter().map(|&name| name.to_owned()).collect(), rows, ..Self::default() }
    }

    fn warning(mut self, warnings: &[crate::Warning]) -> Self {
        self.warnings.extend(warnings.iter().map(ToString::to_string));
        self
    }

    fn html(&self) -> String {
        let row = |cells: &[String], tag: &str| {
            let cells: String = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
            format!("<tr>{cells}</tr>")
        };
        let mut html = String::from("<div class=\"delam tex2jax_ignore mathjax_ignore\">");
        if !self.caption.is_empty() {
            html += &format!("<p><b>{}</b></p>", escape(&self.caption));
        }
        if !self.rows.is_empty() {
            let body: String = self.rows.iter().map(|cells| row(cells, "td")).collect();
            html += &format!("<table><thead>{}</thead><tbody>{body}</tbody></table>", row(&self.head, "th"));
        }
        for note in &self.notes {
            html += &format!("<div>Note: {}</div>", escape(note));
        }
        for warning in &self.warnings {
            let style = "border-left: 4px solid #d55e00; padding-left: 8px";
            html +=
                &format!("<p class=\"warning\" style=\"{style}\"><b>Warning:</b> {}.</p>", escape(warning));
        }
        html + "</div>"
    }

    fn text(&self) -> String {
        let rows = (!self.rows.is_empty())
            .then_some(&self.head)
            .into_iter()
            .chain(&self.rows)
            .map(|cells| cells.join(" | "));
        let warnings = self.warnings.iter().map(|warning| format!("warning: {warning}"));
        let notes = self.notes.iter().map(|note| format!("note: {note}"));
        let lines = [self.caption.clone()]
            .into_iter()
            .chain(rows)
            .chain(notes)
            .chain(warnings)
            .filter(|line| !line.is_empty());
        // The indent keeps any line from being taken for one of the kernel's own.
        lines.map(|line| format!(" {}", line.replace(['\n', '\r'], " "))).collect::<Vec<_>>().join("\n")
    }
}

/// A section's number and its ends.
fn place(bar: &Bar, section: usize) -> Vec<String> {
    let end = |x: f64| {
        if x.is_finite() { bar.unit.rounded(x, 6) } else { if x < 0.0 { "−∞" } else { "∞" }.into() }
    };
    let (from, to) = bar.ends(section);
    vec![section.to_string(), end(from), end(to)]
}

impl Tabulate for Bar {
    fn sheet(&self) -> Summary {
        let plain = |section: &crate::Section| section.with(1.0, 1.0, 1.0) == crate::Section::BONDED;
        let shown = if self.sections().iter().all(plain) { 6 } else { 9 };
        let row = |(i, section): (usize, &crate::Section)| {
            let cells = [
                short(section.c()),
                short(section.alpha()),
                short(section.beta()),
                short(section.density),
                short(section.area),
                section.loss.branches().len().to_string(),
            ];
            place(self, i).into_iter().chain(cells).take(shown).collect()
        };
        let rows = self.sections().iter().enumerate().map(row).collect();
        let mut sheet = Summary::new(
            format!("Bar with ε = {}", short(self.epsilon())),
            &["section", "from x", "to x", "c", "α", "β", "density", "area", "Maxwell branches"][..shown],
            rows,
        );
        sheet.warnings.extend(self.check().err().map(|error| error.to_string()));
        sheet
    }
}

impl Tabulate for Bilayer {
    fn sheet(&self) -> Summary {
        let row = |(i, bond): (usize, &crate::Bond)| {
            let layers = self.layers.iter().map(|bar| bar.sections()[i]);
            let layers =
                layers.map(|section| [section.c(), section.alpha(), section.beta()].map(short).join(", "));
            place(self.top(), i)
                .into_iter()
                .chain(layers)
                .chain([bond.delta(), bond.gamma()].map(short))
                .collect()
        };
        let mut sheet = Summary::new(
            format!("Two layers with ε = {}", short(self.top().epsilon())),
            &["section", "from x", "to x", "top: c, α, β", "bottom: c, α, β", "δ", "γ"],
            self.bonds().iter().enumerate().map(row).collect(),
        );
        sheet.warnings.extend(self.check().err().map(|error| error.to_string()));
        sheet
    }
}

impl Tabulate for Change {
    fn sheet(&self) -> Summary {
        let rows = [
            ("delay of the peak, in the signals' unit of time", short(self.delay)),
            ("change of its height", rounded(100.0 * self.amplitude, 3) + "%"),
        ];
        Summary::new(
            String::new(),
            &["quantity", "value"],
            rows.map(|(name, value)| vec![name.into(), value]).into(),
        )
    }
}

impl Tabulate for Fission {
    fn sheet(&self) -> Summary {
        let sides = [
            ("transmitted", &self.transmitted, &self.transmitted_wavenumbers),
            ("reflected", &self.reflected, &self.reflected_wavenumbers),
        ];
        let rows = sides.into_iter().flat_map(|(side, ratios, wavenumbers)| {
            let solitons = ratios.iter().zip(wavenumbers).zip(1..).take(MOST_ROWS);
            solitons.map(move |((ratio, k), n)| {
                vec![format!("{side} {n}"), rounded(*ratio, 5), short(*k), short(-k * k)]
            })
        });
        let caption = format!(
            "Predicted solitons: {} transmitted, {} reflected (C_T = {}, C_R = {})",
            self.transmitted.len(),
            self.reflected.len(),
            short(self.c_t),
            short(self.c_r)
        );
        Summary::new(
            caption,
            &["soliton", "amplitude / incident", "wavenumber", "eigenvalue"],
            rows.collect(),
        )
    }
}

impl Tabulate for Recording {
    fn sheet(&self) -> Summary {
        let [metre, strain] = [Unit::Metre, Unit::Strain].map(|unit| self.unit(unit));
        let mut rows = Vec::new();
        for (x, signal) in self.sensors().iter().zip(self.signals()) {
            rows.push(vec![
                format!("largest strain at the sensor at x = {}", metre.short(*x)),
                lead(signal, "t"),
            ]);
        }
        rows.push(vec![
            "estimated numerical error".into(),
            self.error_estimate().map_or("not estimated".into(), |error| strain.rounded(error, 2)),
        ]);
        if let Some(error) = self.model_error() {
            rows.push(vec!["estimated difference from the full equations".into(), strain.rounded(error, 2)]);
        }
        if let Some(share) = self.drive_cut() {
            rows.push(vec!["share of the record that was cut".into(), rounded(share, 2)]);
        }
        Summary::new(caption(self, self.method()), &["quantity", "value"], rows).warning(self.warnings())
    }
}

impl Tabulate for Solution {
    fn sheet(&self) -> Summary {
        let (mut sheet, joule) = (self.recording.sheet(), self.unit(Unit::Joule));
        let rows = &mut sheet.rows;
        rows.insert(0, vec!["largest strain at the end".into(), lead(self.profile(), "x")]);
        if let Some(energy) = self.energy().filter(|energy| energy.supplied != 0.0 || energy.lost != 0.0) {
            let terms = [
                ("at the start", energy.initial),
                ("supplied", energy.supplied),
                ("at the end", energy.stored),
                ("lost", energy.lost),
            ];
            rows.extend(
                terms
                    .into_iter()
                    .filter(|term| term.1 != 0.0)
                    .map(|(name, value)| vec![format!("energy {name}"), joule.rounded(value, 3)]),
            );
        }
        if let Some(drift) = self.drift() {
            rows.push(vec!["drift of energy".into(), rounded(drift.energy, 1)]);
            rows.push(vec!["drift of momentum".into(), rounded(drift.momentum, 1)]);
        }
        sheet
    }
}

/// The largest value on `curve`, and its place along the `variable`.
fn lead(curve: &dyn Curve, variable: &str) -> String {
    let (peak, [along, value]) = (curve.lead(), curve.si_units());
    format!("{} at {variable} = {}", value.rounded(peak.strain, 5), along.rounded(peak.position, 5))
}

fn caption(recording: &Recording, method: &str) -> String {
    format!("Simulated to t = {} by {method}", recording.unit(Unit::Second).short(recording.end))
}

/// The sheets of two layers as one. Their first `own` rows differ, and they share the rest.
fn of_both_layers(mut top: Summary, bottom: Summary, own: usize) -> Summary {
    for (row, other) in top.rows.iter_mut().zip(bottom.rows).take(own) {
        row[1] = format!("top {}; bottom {}", row[1], other[1]);
    }
    top
}

impl Tabulate for BilayerRecording {
    fn sheet(&self) -> Summary {
        let sheet = of_both_layers(self.top().sheet(), self.bottom().sheet(), self.top().sensors().len());
        Summary { caption: caption(self.top(), &self.method), ..sheet }
    }
}

impl Tabulate for BilayerSolution {
    fn sheet(&self) -> Summary {
        let own = 1 + self.top().sensors().len();
        let mut sheet = of_both_layers(self.top().sheet(), self.bottom().sheet(), own);
        sheet.rows.insert(own, vec!["largest slip at the end".into(), lead(self.slip_profile(), "x")]);
        Summary { caption: caption(&self.top().recording, self.method()), ..sheet }
    }
}

impl Tabulate for Report {
    fn sheet(&self) -> Summary {
        let mut rows: Vec<_> = self.rows().into_iter().map(|(name, value)| vec![name, value]).collect();
        if self.delay != 0.0 {
            rows.push(vec!["trigger delay".into(), self.unit(Unit::Second).short(self.delay)]);
        }
        // Of several shots, the first speaks for the gauges.
        for sensor in self.sensors.iter().filter(|sensor| sensor.shot == self.sensors[0].shot) {
            // A record that was not converted, such as one in volts, keeps its own unit.
            let ([_, unit], own) = (sensor.recorded.si_units(), sensor.recorded.strain_unit());
            let level = |value| unit.rounded(value, 3) + &own.map_or(String::new(), |own| format!(" {own}"));
            let fitted = [
                ("gain", (sensor.gain != 1.0).then(|| rounded(sensor.gain, 3))),
                ("offset", (sensor.offset != 0.0).then(|| level(sensor.offset))),
                ("noise", Some(level(sensor.noise))),
                ("noise's correlation", (sensor.correlation != 0.0).then(|| rounded(sensor.correlation, 3))),
            ];
            let place = self.unit(Unit::Metre).short(sensor.position);
            let row =
                |(name, value): (&str, Option<String>)| Some(vec![format!("{name} at x = {place}"), value?]);
            rows.extend(fitted.into_iter().filter_map(row));
        }
        rows.push(vec![
            "model's error allowed for".into(),
            format!("{}% of the wave", rounded(100.0 * self.model_error, 2)),
        ]);
        Summary::new(self.headline(), &["quantity", "value (95% interval)"], rows).warning(&self.warnings)
    }
}

impl Tabulate for Calibration {
    fn sheet(&self) -> Summary {
        let rows = self.rows().into_iter().map(|(name, value)| vec![name, value]).collect();
        Summary::new(self.headline(), &["quantity", "value (95% interval)"], rows).warning(&self.warnings)
    }
}

impl Tabulate for Vec<Shot> {
    /// How each record was read.
    fn sheet(&self) -> Summary {
        let (mut rows, mut notes) = (Vec::new(), Vec::new());
        for (shot, number) in self.iter().zip(1..) {
            for (position, signal) in shot.records() {
                let ((first, last), [unit, _], reading) =
                    (signal.extent(), signal.si_units(), signal.reading.as_deref());
                let (file, channel) = reading.map(|read| (read.file.clone(), read.source())).unzip();
                let times =
                    format!("{} from {} to {}", signal.times.len(), unit.short(first), unit.short(last));
                let place = Unit::Metre.short(position);
                rows.push(vec![
                    number.to_string(),
                    place,
                    file.unwrap_or_default(),
                    channel.unwrap_or_default(),
                    times,
                ]);
                let own = reading
                    .into_iter()
                    .flat_map(|read| read.notes.iter().cloned().chain([format!("times: {}", read.times)]));
                own.for_each(|note| notes.extend((!notes.contains(&note)).then_some(note)));
            }
        }
        let is_simulated = self.iter().flat_map(Shot::records).any(|(_, signal)| signal.is_simulated());
        let count = if self.len() == 1 { "1 shot".into() } else { format!("{} shots", self.len()) };
        let caption = format!("{count}{}", simulated_suffix(is_simulated));
        Summary { notes, ..Summary::new(caption, &["shot", "gauge at", "file", "channel", "samples"], rows) }
    }
}

impl Tabulate for Prediction {
    fn sheet(&self) -> Summary {
        Summary { caption: self.headline(), ..Summary::default() }.warning(&self.warnings)
    }
}

impl Tabulate for Estimate {
    fn sheet(&self) -> Summary {
        Summary { caption: format!("{self}, at 95% confidence"), ..Summary::default() }
    }
}

impl Tabulate for DataFrame {
    /// A sweep's errors and warnings go under the table, where they have room.
    fn sheet(&self) -> Summary {
        let is_note =
            |column: &&Column| [ERROR, WARNINGS].contains(&column.name().as_str()) && column.str().is_ok();
        let (notes, columns): (Vec<&Column>, Vec<&Column>) = self.columns().iter().partition(is_note);
        let cell = |column: &Column, row: usize| match column.get(row) {
            Ok(AnyValue::Float64(value)) if value.fract() == 0.0 && value.abs() < 1e6 => format!("{value}"),
            Ok(AnyValue::Float64(value)) => rounded(value, if value.abs() < 1e-2 { 3 } else { 5 }),
            Ok(AnyValue::Float32(value)) => rounded(value.into(), 5),
            Ok(AnyValue::Null) | Err(_) => "–".into(),
            Ok(other) => other.str_value().into_owned(),
        };
        let shown = self.height().min(MOST_ROWS);
        let head: Vec<&str> = columns.iter().map(|column| column.name().as_str()).collect();
        let rows = (0..shown).map(|row| columns.iter().map(|column| cell(column, row)).collect()).collect();
        let caption = match self.height() {
            0 => format!("An empty table of {head:?}"),
            height if height > shown => {
                format!("The first {shown} of {height} rows: save the table to see them all")
            }
            _ => String::new(),
        };
        let mut sheet = Summary::new(caption, &head, rows);
        for column in notes {
            let texts = column.str().into_iter().flat_map(|texts| texts.iter().enumerate());
            let what = if column.name() == ERROR { " failed" } else { "" };
            sheet.warnings.extend(
                texts
                    .filter_map(|(row, text)| Some(format!("row {}{what}: {}", row + 1, text?)))
                    .take(MOST_ROWS),
            );
        }
        sheet
    }
}
