//! A side view of the deformed bar, from three-dimensional elasticity.

use plotly::Plot;
use plotly::common::{Anchor, Fill, Line};

use super::axis::{measured, viewing};
use super::style::{layout, note, plot, trace};
use super::thin::quantised;
use crate::Profile;
use crate::error::{Error, Result};
use crate::model::graph::overlap;
use crate::model::notation::Unit;
use crate::numerics::interpolate::linspace;
use crate::numerics::number::{exact, nearest};
use crate::solution::deformation::Fibre;

/// The cells that are drawn along the bar.
const COLUMNS: usize = 72;

/// The displacement is magnified until the largest strain in view, or the largest rise over half the height, is about this.
const SHOWN: f64 = 0.3;

/// The fills of the cells, from the greatest compression to the greatest tension.
const FILLS: [&str; 9] =
    ["#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582", "#d6604d", "#b2182b"];

/// A point of the upper half, in metres: where it lies at rest, and how far it has moved.
#[derive(Clone, Copy)]
struct MaterialPoint {
    x: f64,
    z: f64,
    along: f64,
    upwards: f64,
}

/// The piece of bar between two fibres and two columns.
struct Patch {
    /// Anticlockwise from the lower left.
    corners: [MaterialPoint; 4],
    strain: f64,
}

impl Patch {
    fn new(corners: [MaterialPoint; 4]) -> Self {
        let [a, b, c, d] = corners;
        Self { corners, strain: (b.along - a.along + c.along - d.along) / (2.0 * (b.x - a.x)) }
    }
}

/// The bar's upright middle plane from `from` to `to`, at the time of a `profile` by [`Solid`](crate::Solid). The
/// displacement is magnified, and the colour is the axial strain. A crack's faces are not in contact, so they may overlap.
pub fn deformed(profile: &Profile, from: f64, to: f64) -> Result<Plot> {
    let missing = || {
        Error::invalid("method", "that of this profile", "`Solid`, run to its end, to give the deformed bar")
    };
    let fibres = &profile.fields.deformation.as_ref().ok_or_else(missing)?.0;
    let (unit, (from, to)) = (profile.units.length, overlap(profile, from, to)?);
    let columns = linspace(from, to, COLUMNS);
    let row = |fibre: &Fibre| -> Vec<MaterialPoint> {
        let point = |&x: &f64| {
            let [along, upwards] = fibre.displacement(x / unit).map(|component| component * unit);
            MaterialPoint { x, z: fibre.height * unit, along, upwards }
        };
        columns.iter().map(point).collect()
    };
    let rows: Vec<Vec<MaterialPoint>> = fibres.iter().map(row).collect();
    let bands = rows.windows(2).filter(|pair| pair[1][0].z > pair[0][0].z);
    let cell = |pair: &[Vec<MaterialPoint>], i: usize| {
        Patch::new([pair[0][i], pair[0][i + 1], pair[1][i + 1], pair[1][i]])
    };
    let cells: Vec<Patch> = bands.flat_map(|pair| (0..COLUMNS).map(move |i| cell(pair, i))).collect();

    let largest = cells.iter().map(|cell| cell.strain.abs()).fold(0.0, f64::max);
    // The middle of the view stays where it is.
    let (shift, top) = (rows[0][COLUMNS / 2].along, rows[rows.len() - 1][0].z);
    let most = rows.iter().flatten().map(|point| point.upwards.abs() / top).fold(largest, f64::max);
    let magnified = if most > 0.0 { nearest(SHOWN / most, 1) } else { 1.0 };
    let drawn = |point: &MaterialPoint, side: f64| {
        let (x, z) =
            (point.x + magnified * (point.along - shift), side * (point.z + magnified * point.upwards));
        (quantised(x, 2e-4 * (to - from)), quantised(z, 2e-3 * top))
    };
    let mut plot = plot(layout("", ""));
    let (middle, step) = (FILLS.len() / 2, largest.max(f64::MIN_POSITIVE) / (FILLS.len() as f64 / 2.0));
    let fill_of =
        |cell: &Patch| ((cell.strain / step).round() + middle as f64).min((FILLS.len() - 1) as f64) as usize;
    for (i, fill) in FILLS.into_iter().enumerate() {
        let outline = |cell: &Patch, side: f64| {
            [0, 1, 2, 3, 0].map(|corner| drawn(&cell.corners[corner], side)).to_vec()
        };
        let own = cells.iter().filter(|cell| fill_of(cell) == i);
        let outlines: Vec<_> = own.flat_map(|cell| [1.0, -1.0].map(|side| outline(cell, side))).collect();
        if !outlines.is_empty() {
            let (name, edge) = (
                Unit::Strain.rounded((i as f64 - middle as f64) * step, 2),
                Line::new().color(fill).width(0.7),
            );
            plot.add_trace(trace(&outlines, edge).fill(Fill::ToSelf).fill_color(fill).name(name));
        }
    }
    let faces: Vec<_> = [1.0, -1.0]
        .into_iter()
        .flat_map(|side| faces(&rows).map(move |face| face.iter().map(|point| drawn(point, side)).collect()))
        .collect();
    plot.add_trace(trace(&faces, Line::new().color("#222").width(1.2)).show_legend(false));

    let caption =
        format!("simulated, t = {}; displacement × {}", Unit::Second.short(profile.time()), exact(magnified));
    let caption = note(&caption)
        .x_ref("paper")
        .x(0.0)
        .x_anchor(Anchor::Left)
        .y_ref("paper")
        .y(0.0)
        .y_anchor(Anchor::Bottom);
    plot.set_layout(
        (plot.layout().clone().height(340).annotations(vec![caption]))
            .x_axis(viewing("x (m)", Unit::Metre, (from, to)))
            .y_axis(measured("height (m)", Unit::Metre, top).range(vec![-1.6 * top, 1.6 * top])),
    );
    Ok(plot)
}

/// The stretches of the `rows` that are free faces: the top, and wherever a row has parted from its twin or from the axis.
fn faces(rows: &[Vec<MaterialPoint>]) -> impl Iterator<Item = &[MaterialPoint]> {
    (0..rows.len()).flat_map(move |k| {
        let twin = [k.wrapping_sub(1), k + 1]
            .into_iter()
            .filter_map(|k| rows.get(k))
            .find(|row| row[0].z == rows[k][0].z);
        let is_free = move |i: usize| match twin {
            Some(twin) => twin[i].upwards != rows[k][i].upwards,
            None => k == rows.len() - 1 || k == 0 && rows[0][i].upwards != 0.0,
        };
        (0..COLUMNS).filter(move |&i| is_free(i) || is_free(i + 1)).map(move |i| &rows[k][i..=i + 1])
    })
}
