//! Figures of tables. A failed case leaves a gap.

use plotly::common::{ColorBar, ColorScale, ColorScalePalette, Marker, MarkerSymbol, Mode, Side, Title};
use plotly::{HeatMap, Plot};
use polars::prelude::DataFrame;

use super::axis::axis;
use super::style::{colour, layout, line, note, plot};
use super::thin::thinned;
use crate::error::{Error, Result};
use crate::model::check::require;
use crate::notebook::display::escape;
use crate::notebook::table::{Table, cells, find, rows};
use crate::numerics::number::{rounded, short};

/// Up to this many points have markers, and this many cells of a map their values written in.
const FEW_POINTS: usize = 40;
const FEW_CELLS: usize = 130;

/// The columns `ys` against the column `x`, a line each.
pub fn lines(table: &DataFrame, x: &str, ys: &[&str]) -> Result<Plot> {
    require("number of columns", ys.len() as f64, !ys.is_empty(), "at least 1")?;
    let mut plot = plot(layout(x, if ys.len() == 1 { ys[0] } else { "value" }));
    for (series, y) in ys.iter().enumerate() {
        add(&mut plot, series, y, table, x, y)?;
    }
    Ok(plot)
}

/// The column `y` against `x`, with a line for each value of the column `group`, numbers or text.
pub fn lines_by(table: &DataFrame, x: &str, y: &str, group: &str) -> Result<Plot> {
    let names: Vec<Option<String>> = match find(table, group)?.str() {
        Ok(texts) => texts.iter().map(|text| text.map(str::to_owned)).collect(),
        Err(_) => cells(table, group)?
            .into_iter()
            .map(|value| Some(format!("{group} = {}", rounded(value?, 6))))
            .collect(),
    };
    let mut plot = plot(layout(x, y));
    let mut drawn = Vec::new();
    for name in names.iter().flatten() {
        if !drawn.contains(&name) {
            let own = rows(table, names.iter().map(|other| other.as_ref() == Some(name)))?;
            add(&mut plot, drawn.len(), name, &own, x, y)?;
            drawn.push(name);
        }
    }
    Ok(plot)
}

fn add(plot: &mut Plot, series: usize, name: &str, table: &DataFrame, x: &str, y: &str) -> Result<()> {
    const SYMBOLS: [MarkerSymbol; 5] = [
        MarkerSymbol::Circle,
        MarkerSymbol::SquareOpen,
        MarkerSymbol::Diamond,
        MarkerSymbol::TriangleUpOpen,
        MarkerSymbol::X,
    ];
    // plotly breaks a line at a value that is not a number.
    let numbers = |name| {
        Ok::<Vec<f64>, Error>(
            cells(table, name)?.into_iter().map(|cell| cell.map_or(f64::NAN, tidy)).collect(),
        )
    };
    let points = (numbers(x)?, numbers(y)?);
    let is_curve = points.0.is_sorted_by(|a, b| a < b) && points.1.iter().all(|y| y.is_finite());
    let few = points.0.len() <= FEW_POINTS;
    let trace =
        line(series, name, if is_curve && points.0.len() > 2000 { thinned(points, 2000) } else { points });
    let marker = Marker::new().size(8).color(colour(series)).symbol(SYMBOLS[series % SYMBOLS.len()].clone());
    plot.add_trace(if few { trace.mode(Mode::LinesMarkers).marker(marker) } else { trace });
    Ok(())
}

/// Seven figures: more than a figure can show, and fewer than rounding disturbs.
fn tidy(value: f64) -> f64 {
    rounded(value, 7).parse().unwrap_or(value)
}

/// The column `z` as colour over the columns `x` and `y`.
pub fn map(table: &DataFrame, x: &str, y: &str, z: &str) -> Result<Plot> {
    let (xs, ys, zs) = (table.numbers(x)?, table.numbers(y)?, cells(table, z)?);
    let distinct = |values: &[f64]| {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        values.dedup_by(|a, b| a.total_cmp(b).is_eq());
        values
    };
    let (columns, rows) = (distinct(&xs), distinct(&ys));
    let size = columns.len() * rows.len();
    require("number of cells in the map", size as f64, (1..=4_000_000).contains(&size), "from 1 to 4e6")?;
    let mut grid = vec![vec![None; columns.len()]; rows.len()];
    let index = |values: &[f64], value: &f64| values.partition_point(|other| other.total_cmp(value).is_lt());
    for ((at_x, at_y), value) in xs.iter().zip(&ys).zip(&zs) {
        if grid[index(&rows, at_y)][index(&columns, at_x)].replace(value.map(tidy)).is_some() {
            let place = format!("{x} = {} and {y} = {}", short(*at_x), short(*at_y));
            return Err(Error::Table(format!(
                "two rows have {place}: choose one value of the other parameters with `rows_where`"
            )));
        }
    }

    let mut layout = layout(x, y).show_legend(false);
    if size <= FEW_CELLS {
        // Few values are evenly spaced and named, however uneven they are.
        let ticks = |title, values: &[f64]| {
            let places = (0..values.len()).map(|i| i as f64).collect();
            axis(title).tick_values(places).tick_text(values.iter().map(|value| short(*value)).collect())
        };
        layout = layout.x_axis(ticks(x, &columns)).y_axis(ticks(y, &rows));
        for ((at_x, at_y), value) in xs.iter().zip(&ys).zip(&zs) {
            let text = note(&value.map_or("–".into(), |value| rounded(value, 3)))
                .background_color("rgba(255,255,255,0.85)");
            layout.add_annotation(text.x(index(&columns, at_x) as f64).y(index(&rows, at_y) as f64));
        }
    }
    let places = |values: Vec<f64>| {
        if size <= FEW_CELLS { (0..values.len()).map(|i| i as f64).collect() } else { values }
    };
    let grid: Vec<Vec<Option<f64>>> =
        grid.into_iter().map(|row| row.into_iter().map(Option::flatten).collect()).collect();
    let bar = ColorBar::new().title(Title::with_text(escape(z)).side(Side::Right)).thickness(14);
    let map = HeatMap::new(places(columns), places(rows), grid)
        .color_scale(ColorScale::Palette(ColorScalePalette::Cividis));
    let mut plot = plot(layout);
    plot.add_trace(map.color_bar(bar).name(escape(z)).hover_template("%{z}"));
    Ok(plot)
}
