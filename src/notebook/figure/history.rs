//! Figures of a whole run, from its snapshots.

use plotly::common::{Anchor, ColorBar, ColorScale, ColorScaleElement, DashType, Font, Pad, Title};
use plotly::layout::update_menu::{Button, ButtonMethod, UpdateMenu, UpdateMenuDirection, UpdateMenuType};
use plotly::layout::{
    Annotation, Axis, Frame, Margin, Shape, ShapeLine, ShapeType, Slider, SliderCurrentValue,
    SliderCurrentValueXAnchor, SliderMethod, SliderStep,
};
use plotly::{HeatMap, Layout, Plot, Traces};
use serde_json::json;

use super::axis::{PREFIXED, viewing};
use super::style::{Marks, label, layout, legend_name, line, note, plot, section_marks};
use super::thin::{dense, quantised, thinned, view};
use crate::error::Result;
use crate::model::bar::Segment;
use crate::model::check::{finite, require};
use crate::model::graph::Graph;
use crate::model::notation::Unit;
use crate::numerics::interpolate::{largest, linspace};
use crate::{Curve, Profile, Solution};

const COLUMNS: usize = 240;
const MOST_ROWS: usize = 160;
const MOST_FRAMES: usize = 60;

/// Ripples below this share of the largest strain do not widen the view: over a whole run they
/// spread far, and would squeeze the solitons into a corner.
const VISIBLE: f64 = 0.05;

/// Snapshots, seen from a frame that moves at `speed`.
struct Snapshots<'a> {
    profiles: Vec<&'a Profile>,
    speed: f64,
    view: (f64, f64),
    /// The axis along the bar.
    along: Axis,
}

impl<'a> Snapshots<'a> {
    fn new(solution: &'a Solution, speed: f64, most: usize) -> Result<Self> {
        let all = solution.profiles();
        finite("frame speed times the end time", speed * solution.profile().time())?;
        require(
            "number of profiles",
            all.len() as f64,
            all.len() >= 2,
            "at least 2: see `Problem::snapshots`",
        )?;
        let chosen = linspace(0.0, (all.len() - 1) as f64, all.len().min(most) - 1);
        let profiles: Vec<&Profile> = chosen.into_iter().map(|i| &all[i.round() as usize]).collect();
        let view =
            view(profiles.iter().map(|&profile| (profile as &dyn Curve, speed * profile.time())), VISIBLE);
        let [x, _] = solution.profile().headings();
        let heading = match (speed, solution.unit(Unit::MetrePerSecond)) {
            (0.0, _) => x,
            (1.0, Unit::None) => x.replacen('x', "x − t", 1),
            (_, unit) => x.replacen('x', &format!("x − {} × t", unit.short(speed)), 1),
        };
        let along = viewing(&heading, solution.unit(Unit::Metre), view);
        Ok(Self { profiles, speed, view, along })
    }

    /// The points of `profile` that are in view, in the moving frame.
    fn points(&self, profile: &Profile) -> (Vec<f64>, Vec<f64>) {
        let shift = self.speed * profile.time();
        let (x, y) = dense(profile, (self.view.0 + shift, self.view.1 + shift));
        (x.into_iter().map(|x| x - shift).collect(), y)
    }
}

/// The strain as colour over x − `frame_speed`·t and t, with the sections marked. A speed of 0 shows
/// the bar as it lies; the speed of sound follows the wave and shows its solitons part.
pub fn space_time(solution: &Solution, frame_speed: f64) -> Result<Plot> {
    let history = Snapshots::new(solution, frame_speed, MOST_ROWS)?;
    let (left, right) = history.view;
    let width = (right - left) / COLUMNS as f64;
    let x: Vec<f64> = (0..COLUMNS).map(|i| left + width * (i as f64 + 0.5)).collect();
    // A cell takes the largest strain in it, so that a narrow soliton is not stepped over.
    let row = |profile: &&Profile| {
        let (low, high) = profile.extent();
        let mut cells: Vec<f64> =
            x.iter().map(|x| profile.value((x + frame_speed * profile.time()).clamp(low, high))).collect();
        let (positions, strains) = history.points(profile);
        for (position, strain) in positions.into_iter().zip(strains) {
            let cell = &mut cells[(((position - left) / width) as usize).min(COLUMNS - 1)];
            *cell = if strain.abs() > cell.abs() { strain } else { *cell };
        }
        cells
    };
    let mut z: Vec<Vec<f64>> = history.profiles.iter().map(row).collect();
    let size = z.iter().map(|row| largest(row)).fold(0.0, f64::max);
    z.iter_mut().flatten().for_each(|strain| *strain = quantised(*strain, 5e-3 * size));
    let times: Vec<f64> = history.profiles.iter().map(|profile| profile.time()).collect();
    let (first, last) = (times[0], times[times.len() - 1]);

    let scale = [(0.0, "#053061"), (0.3, "#4393c3"), (0.5, "#ffffff"), (0.7, "#d6604d"), (1.0, "#67001f")];
    let scale = ColorScale::Vector(scale.map(|(at, colour)| ColorScaleElement(at, colour.into())).to_vec());
    let x = x.into_iter().map(|x| quantised(x, 0.01 * width)).collect();
    let bar = ColorBar::new().title(Title::with_text("strain")).thickness(14);
    let bar = match solution.unit(Unit::Strain) {
        Unit::None => bar,
        unit => bar.tick_format(PREFIXED).tick_suffix(unit.symbol()),
    };
    // With the cells optional this is the same type as a sweep's map, which is slow to compile.
    let z: Vec<Vec<Option<f64>>> = z.into_iter().map(|row| row.into_iter().map(Some).collect()).collect();
    let map = HeatMap::new(x, times, z)
        .color_scale(scale)
        .zmin(-size)
        .zmax(size)
        .color_bar(bar)
        .name(legend_name(&solution.recording));

    let second = solution.unit(Unit::Second);
    let time = viewing(if second == Unit::None { "t" } else { "t (s)" }, second, (first, last));
    let layout = layout("", "").height(460).show_legend(false).x_axis(history.along.clone()).y_axis(time);
    let mut plot = plot(mark_interfaces(layout, solution, &history, (first, last)));
    plot.add_trace(map);
    Ok(plot)
}

/// Draws each interface's path, and names the sections.
fn mark_interfaces(
    mut layout: Layout,
    solution: &Solution,
    history: &Snapshots,
    (first, last): (f64, f64),
) -> Layout {
    let (bar, speed, (left, right)) = (solution.bar(), history.speed, history.view);
    for x in bar.interfaces() {
        let style = ShapeLine::new().color("#555").width(1.0).dash(DashType::Dash);
        layout.add_shape(
            Shape::new()
                .shape_type(ShapeType::Line)
                .x0(x - speed * first)
                .y0(first)
                .x1(x - speed * last)
                .y1(last)
                .line(style),
        );
    }
    // At rest the names run along the top; in a moving frame, up the left edge.
    let (from, to) = match speed {
        0.0 => (left, right),
        _ => (left + (speed * first).min(speed * last), left + (speed * first).max(speed * last)),
    };
    for Segment { section: i, left: low, right: high } in
        bar.segments((from, to)).into_iter().filter(|segment| segment.length() > 0.05 * (to - from))
    {
        // In one line, the name of a narrow section would cover its neighbour's or the colour bar.
        let between = if speed == 0.0 && high - low < 0.3 * (to - from) { "<br>" } else { ", " };
        let name =
            note(&label(solution, i).0.replace(", ", between)).background_color("rgba(255,255,255,0.8)");
        let middle = (low + high) / 2.0;
        layout.add_annotation(match speed {
            0.0 => name.x(middle).y(last).y_anchor(Anchor::Top),
            _ => name.x(left + 0.01 * (right - left)).x_anchor(Anchor::Left).y((middle - left) / speed),
        });
    }
    layout
}

/// The snapshots as a film with a time slider, in a frame that moves at `frame_speed`. It opens at
/// the end time.
pub fn animation(solution: &Solution, frame_speed: f64) -> Result<Plot> {
    let history = Snapshots::new(solution, frame_speed, MOST_FRAMES)?;
    let curves: Vec<_> =
        history.profiles.iter().map(|profile| thinned(history.points(profile), 400)).collect();
    let (low, high) = curves
        .iter()
        .flat_map(|(_, y)| y)
        .fold((0.0_f64, 0.0_f64), |(low, high), &y| (low.min(y), high.max(y)));
    let margin = 0.08 * (high - low);
    let sections = frame_marks(solution, &history);
    let jump = |duration: u32| json!({"mode": "immediate", "frame": {"duration": duration, "redraw": true}, "transition": {"duration": 0}});
    let steps = history.profiles.iter().enumerate().map(|(i, profile)| {
        SliderStep::new()
            .label(solution.unit(Unit::Second).short(profile.time()))
            .method(SliderMethod::Animate)
            .args(json!([[i.to_string()], jump(0)]))
    });
    let slider = Slider::new()
        .steps(steps.collect())
        .active(curves.len() as i32 - 1)
        .pad(Pad::new(60, 0, 0))
        .font(Font::new().size(11))
        .current_value(SliderCurrentValue::new().prefix("t = ").x_anchor(SliderCurrentValueXAnchor::Right));
    let button = |label, frames| {
        Button::new().label(label).method(ButtonMethod::Animate).args(json!([frames, jump(120)]))
    };
    let buttons = UpdateMenu::new()
        .ty(UpdateMenuType::Buttons)
        .direction(UpdateMenuDirection::Right)
        .buttons(vec![button("Play", json!(null)), button("Stop", json!([null]))])
        .show_active(false)
        .x(0.0)
        .x_anchor(Anchor::Left)
        .y(0.0)
        .y_anchor(Anchor::Top)
        .pad(Pad::new(48, 0, 0));
    let layout = layout("", "")
        .height(490)
        .margin(Margin::new().left(70).right(25).top(45).bottom(145))
        .x_axis(history.along.clone())
        .y_axis(viewing("strain", solution.unit(Unit::Strain), (low - margin, high + margin)))
        .sliders(vec![slider])
        .update_menus(vec![buttons]);

    let marked =
        |layout: Layout, marks: &Marks| layout.shapes(marks.bands.clone()).annotations(marks.names.clone());
    let mut plot = plot(marked(layout, &sections[sections.len() - 1]));
    plot.add_trace(line(0, &legend_name(&solution.recording), curves[curves.len() - 1].clone()));
    for (i, (curve, marks)) in curves.into_iter().zip(&sections).enumerate() {
        let mut data = Traces::new();
        data.push(line(0, &legend_name(&solution.recording), curve));
        plot.add_frame(Frame::new().name(i.to_string()).data(data).layout(marked(Layout::new(), marks)));
    }
    Ok(plot)
}

/// The sections' marks in each frame. plotly merges a frame's marks into those that are showing, one by one,
/// and removes none. So all frames have equally many, and each says whether it is visible.
fn frame_marks(solution: &Solution, history: &Snapshots) -> Vec<Marks> {
    let marks = |profile: &&Profile| section_marks(solution, history.view, history.speed * profile.time());
    let frames: Vec<Marks> = history.profiles.iter().map(marks).collect();
    let most = frames.iter().map(|marks| marks.bands.len().max(marks.names.len())).max().unwrap_or(0);
    let padded = |Marks { bands, names }| {
        let mut bands: Vec<Shape> = bands.into_iter().map(|band| band.visible(true)).collect();
        let mut names: Vec<Annotation> = names.into_iter().map(|name| name.visible(true)).collect();
        bands.resize(most, Shape::new().visible(false));
        names.resize(most, Annotation::new().visible(false));
        Marks { bands, names }
    };
    frames.into_iter().map(padded).collect()
}
