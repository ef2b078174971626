//! Figures of profiles and signals. Each zooms to where the strain is visibly not zero; use
//! `between` on a curve to choose another stretch.

use std::ops::Deref;

use plotly::common::{Line, Mode};
use plotly::layout::Axis;
use plotly::{Layout, Plot, Scatter};

use super::axis::{measured, viewing};
use super::style::{colour, layout, legend_name, line, plot, section_marks};
use super::thin::{Points, dense, thinned, view};
use crate::error::{Error, Result};
use crate::model::check::require;
use crate::model::graph::Graph;
use crate::model::notation::Unit;
use crate::{Curve, Recording, Report, SensorFit, Shot, Signal, Solution};

const POINTS: usize = 1600;

/// The share of the largest strain that shows as a line.
const VISIBLE: f64 = 5e-3;

/// The strain along the bar at the end time, with the sections marked.
pub fn profile(solution: &Solution) -> Plot {
    let profile = solution.profile();
    let view = view([(profile as &dyn Curve, 0.0)], VISIBLE);
    let time = solution.unit(Unit::Second).short(profile.time());
    let mut plot = draw(&[(&format!("{}, t = {time}", legend_name(&solution.recording)), profile)], view);
    let marks = section_marks(solution, view, 0.0);
    plot.set_layout(plot.layout().clone().shapes(marks.bands).annotations(marks.names));
    plot
}

/// A [`Recording`], a [`Solution`], or a pointer to either. It cannot be named outside the crate.
#[doc(hidden)]
pub trait Recorded {
    /// What the sensors recorded.
    fn recorded(&self) -> &Recording;
}

impl Recorded for Recording {
    fn recorded(&self) -> &Recording {
        self
    }
}

impl Recorded for Solution {
    fn recorded(&self) -> &Recording {
        &self.recording
    }
}

impl<P: Deref<Target: Recorded>> Recorded for P {
    fn recorded(&self) -> &Recording {
        (**self).recorded()
    }
}

/// The strain against time at each sensor, of a [`Solution`] or a [`Recording`].
pub fn signals(run: &impl Recorded) -> Result<Plot> {
    let recording = run.recorded();
    let name = |x: &f64| format!("{}, x = {}", legend_name(recording), recording.unit(Unit::Metre).short(*x));
    let names: Vec<String> = recording.sensors().iter().map(name).collect();
    require("number of sensors", names.len() as f64, !names.is_empty(), "at least 1: see `Problem::sensor`")?;
    curves(
        &names
            .iter()
            .zip(recording.signals())
            .map(|(name, signal)| (name.as_str(), signal as &dyn Curve))
            .collect::<Vec<_>>(),
    )
}

/// Named curves of one kind on one pair of axes.
pub fn curves(named: &[(&str, &dyn Curve)]) -> Result<Plot> {
    Ok(draw(named, shared_view(named, 1)?))
}

/// The same, above a panel with each later curve's difference from the first.
pub fn overlay(named: &[(&str, &dyn Curve)]) -> Result<Plot> {
    let view = shared_view(named, 2)?;
    let mut plot = draw(named, view);
    let first = named[0].1;
    for (series, &(name, curve)) in named.iter().enumerate().skip(1) {
        let (low, high) = (first.extent().0.max(curve.extent().0), first.extent().1.min(curve.extent().1));
        let mut x = [dense(first, view).0, dense(curve, view).0].concat();
        x.retain(|x| (low..=high).contains(x));
        x.sort_by(f64::total_cmp);
        x.dedup();
        let difference = x.iter().map(|&x| curve.value(x) - first.value(x)).collect();
        let style = Line::new().color(colour(series)).width(1.3);
        plot.add_trace(
            line(series, name, thinned((x, difference), POINTS)).line(style).y_axis("y2").show_legend(false),
        );
    }
    plot.set_layout(two_panels(&named.iter().map(|named| named.1).collect::<Vec<_>>(), view, "difference"));
    Ok(plot)
}

/// All the records of some `shots`, with a colour for each gauge.
pub fn shots(shots: &[Shot]) -> Result<Plot> {
    let places = Shot::shared_places(shots)?;
    let in_si = |signal: &Signal| signal.to_si().or_else(|_| signal.in_seconds());
    let records = shots.iter().flat_map(Shot::records).map(|(x, signal)| Ok((x, in_si(signal)?)));
    let records: Vec<(f64, Signal)> = records.collect::<Result<_>>()?;
    let curves: Vec<&dyn Curve> = records.iter().map(|(_, signal)| signal as _).collect();
    let view = view(curves.iter().map(|&curve| (curve, 0.0)), VISIBLE);
    let mut plot =
        plot(layout("", "").height(320).x_axis(along(curves[0], view)).y_axis(values(&curves, None)));
    for (index, (x, signal)) in records.iter().enumerate() {
        let kind = if signal.is_simulated() { "simulated" } else { "recorded" };
        let (name, gauge) =
            (format!("{kind} at {}", Unit::Metre.short(*x)), places.partition_point(|place| place < x));
        let is_first = records[..index].iter().all(|(other, _)| other != x);
        let drawn = line(gauge, &name, thinned(dense(signal, view), POINTS / shots.len().min(4)));
        plot.add_trace(drawn.line(Line::new().color(colour(gauge)).width(1.2)).show_legend(is_first));
    }
    Ok(plot)
}

/// Each sensor's recorded signal with the fit drawn over it, above the residual. Of several shots, it shows the one that
/// fits worst at that sensor.
pub fn fit(report: &Report) -> Plot {
    let Some(first) = report.sensors.first() else { return plot(layout("t", "strain")) };
    let is_worst = |own: &&SensorFit| {
        let is_worse =
            |other: &SensorFit| other.shot != own.shot && other.rms_residual() > own.rms_residual();
        !report.sensors.iter().any(|other| other.position == own.position && is_worse(other))
    };
    let shown: Vec<&SensorFit> = report.sensors.iter().filter(is_worst).collect();
    // The fit less its offset says where the wave is; the noise is everywhere.
    let wave = |sensor: &SensorFit| {
        sensor.fitted.with_samples(
            sensor.fitted.nodes(),
            sensor.fitted.strains().iter().map(|e| e - sensor.offset).collect(),
        )
    };
    let waves: Vec<_> = shown.iter().filter_map(|sensor| wave(sensor).ok()).collect();
    let view = view(waves.iter().map(|wave| (wave as &dyn Curve, 0.0)), VISIBLE);
    let mut plot = plot(two_panels(&[&first.recorded], view, "residual"));
    let samples = |signal: &Signal| {
        let (x, y) = signal.points();
        thinned(x.into_iter().zip(y).filter(|(t, _)| (view.0..=view.1).contains(t)).unzip(), POINTS)
    };
    let faint =
        |(x, y): Points| Scatter::new(x, y).mode(Mode::Lines).line(Line::new().color("#999").width(1.2));
    for (series, sensor) in shown.iter().enumerate() {
        let kind = if sensor.recorded.is_simulated() { "simulated record" } else { "record" };
        let place = report.unit(Unit::Metre).short(sensor.position);
        let shot = if shown.len() < report.sensors.len() {
            format!(", shot {}", sensor.shot)
        } else {
            String::new()
        };
        plot.add_trace(faint(samples(&sensor.recorded)).name(format!("{kind}, x = {place}{shot}")));
        let style = Line::new().color(colour(series)).width(1.6);
        plot.add_trace(line(series, &format!("fit, x = {place}"), samples(&sensor.fitted)).line(style));
        plot.add_trace(faint(samples(&sensor.residual)).name("residual").y_axis("y2").show_legend(false));
    }
    plot
}

fn shared_view(named: &[(&str, &dyn Curve)], least: usize) -> Result<(f64, f64)> {
    require("number of curves", named.len() as f64, named.len() >= least, format!("at least {least}"))?;
    let [variable, _] = named[0].1.headings();
    match named.iter().find(|(_, curve)| curve.headings()[0] != variable) {
        Some((name, _)) => {
            Err(Error::invalid("curve", format!("{name:?}"), format!("against {variable}, as the first is")))
        }
        None => Ok(view(named.iter().map(|&(_, curve)| (curve, 0.0)), VISIBLE)),
    }
}

fn draw(named: &[(&str, &dyn Curve)], view: (f64, f64)) -> Plot {
    let curves: Vec<_> = named.iter().map(|named| named.1).collect();
    let mut plot = plot(layout("", "").x_axis(along(curves[0], view)).y_axis(values(&curves, None)));
    for (series, &(name, curve)) in named.iter().enumerate() {
        plot.add_trace(line(series, name, thinned(dense(curve, view), POINTS)));
    }
    plot
}

fn along(curve: &dyn Curve, view: (f64, f64)) -> Axis {
    viewing(&curve.headings()[0], curve.si_units()[0], view)
}

/// The axis for the values of `curves`, or for something else in their unit, which has this `name`.
fn values(curves: &[&dyn Curve], name: Option<&str>) -> Axis {
    let mut headings: Vec<String> = curves.iter().map(|curve| curve.headings()[1].clone()).collect();
    headings.sort();
    headings.dedup();
    let unit = curves[0].si_units()[1].when(headings.len() == 1);
    // A heading ends with its unit, if it has one.
    let brackets = headings[0].find(" (").filter(|_| headings.len() == 1).map_or("", |at| &headings[0][at..]);
    let heading = name.map_or(headings.join(", "), |name| format!("{name}{brackets}"));
    measured(&heading, unit, curves.iter().map(|curve| curve.lead().strain.abs()).fold(0.0, f64::max))
}

fn two_panels(curves: &[&dyn Curve], view: (f64, f64), lower: &str) -> Layout {
    layout("", "")
        .height(480)
        .x_axis(along(curves[0], view).anchor("y2"))
        .y_axis(values(curves, None).domain(&[0.36, 1.0]))
        .y_axis2(values(curves, Some(lower)).domain(&[0.0, 0.28]))
}
