//! A real bar's dispersion curves.

use plotly::Plot;
use plotly::common::{DashType, Line};

use super::axis::{axis, viewing};
use super::style::{colour, layout, line, plot};
use crate::Specimen;
use crate::error::Result;
use crate::laboratory::specimen::Propagation;
use crate::model::check::positive;
use crate::model::notation::Unit;
use crate::numerics::interpolate::linspace;
use crate::numerics::number::nearest;

const INTERVALS: usize = 80;

/// The figures of a value that are drawn.
const DIGITS: usize = 6;

/// The phase speed and the group speed in a `bar`'s sound first piece, up to the frequency `highest` in Hz, beside those
/// of Love's rod. Below them is the attenuation, if there is any. For a calibrated bar, pass the calibration's `specimen`.
pub fn dispersion(bar: &Specimen, highest: f64) -> Result<Plot> {
    positive("highest frequency", highest)?;
    bar.propagation(highest)?;
    let (frequencies, love) = (linspace(0.0, highest, INTERVALS), bar.clone().long_wave());
    // Love's curves end at his cut-off.
    let curves =
        |bar: &Specimen| frequencies.iter().map_while(|&f| bar.propagation(f).ok()).collect::<Vec<_>>();
    let points = |curves: &[Propagation], quantity: fn(&Propagation) -> f64| {
        frequencies
            .iter()
            .zip(curves)
            .map(|(&f, at)| (nearest(f, DIGITS), nearest(quantity(at), DIGITS)))
            .unzip()
    };
    let own = curves(bar);
    let mut named = vec![("", own.clone(), DashType::Solid)];
    named.extend((*bar != love).then(|| (", Love's rod", curves(&love), DashType::Dash)));

    let speeds = layout("", "speed (m/s)").x_axis(viewing("frequency (Hz)", Unit::Hertz, (0.0, highest)));
    let mut plot = plot(speeds);
    for (suffix, curves, dash) in named {
        let speeds = [
            ("phase", points(&curves, |at| at.phase_speed)),
            ("group", points(&curves, |at| at.group_speed)),
        ];
        for (series, (name, points)) in speeds.into_iter().enumerate() {
            let style = Line::new().color(colour(series)).width(1.8).dash(dash.clone());
            plot.add_trace(line(series, &format!("{name} speed{suffix}"), points).line(style));
        }
    }
    if own.iter().any(|at| at.attenuation > 0.0) {
        let style = Line::new().color(colour(2)).width(1.8);
        let attenuation = line(2, "attenuation", points(&own, |at| at.attenuation));
        plot.add_trace(attenuation.line(style).y_axis("y2").show_legend(false));
        plot.set_layout(
            (plot.layout().clone().height(500))
                .x_axis(viewing("frequency (Hz)", Unit::Hertz, (0.0, highest)).anchor("y2"))
                .y_axis(axis("speed (m/s)").domain(&[0.42, 1.0]))
                .y_axis2(axis("attenuation (1/m)").domain(&[0.0, 0.34])),
        );
    }
    Ok(plot)
}
