//! A drawing of the bar from the side. Its length is to scale, and its thickness is not.

use plotly::common::{Anchor, DashType, ErrorData, ErrorType, HoverInfo, Line, Marker, MarkerSymbol, Mode};
use plotly::layout::{Annotation, Axis, Margin};
use plotly::{Plot, Scatter};

use super::axis::{axis, viewing};
use super::layers;
use super::style::{
    ANOTHER, APART, BONDED, arrow, colour, describe, fill, layout, note, plot, rectangle, trace,
};
use super::thin::Points;
use crate::error::Result;
use crate::model::bar::{BarEnd, End, Segment};
use crate::model::body::cross_section::CrossSection;
use crate::model::notation::Unit;
use crate::model::setup::Setup;
use crate::model::wave::Incident;
use crate::numerics::interpolate::{largest, linspace};
use crate::numerics::number::short;
use crate::{
    Bar, Bilayer, BilayerProblem, Defect, Estimate, Inspection, Laminate, Problem, Report, Section, Shot,
    Specimen, Verdict,
};

/// More layers than this would be a blur.
const MOST_LAYERS: u32 = 12;

/// The bar lies between heights 0 and 1. The wave is drawn about a line above it.
const WAVE_BASE: f64 = 1.25;
const WAVE_HEIGHT: f64 = 0.8;

/// What there is to draw, in the caller's units. It cannot be named outside the crate.
pub struct Drawing {
    bar: Bar,
    /// The pair whose top layer `bar` is.
    bilayer: Option<Bilayer>,
    gauges: Vec<f64>,
    /// The gauge that drives the bar.
    driver: Option<f64>,
    /// The strain at t = 0.
    wave: Points,
    found: Option<Findings>,
    /// Whether a section is named by its coefficients.
    names_sections: bool,
}

/// What an inspection found.
struct Findings {
    verdict: Verdict,
    defects: Vec<Defect>,
}

/// What [`bar`] can draw. It cannot be named outside the crate.
pub trait Drawn {
    fn drawing(&self) -> Result<Drawing>;
}

impl<T: Drawn> Drawn for &T {
    fn drawing(&self) -> Result<Drawing> {
        T::drawing(self)
    }
}

impl Drawn for Bar {
    fn drawing(&self) -> Result<Drawing> {
        self.check()?;
        Ok(Drawing {
            bar: self.clone(),
            bilayer: None,
            gauges: Vec::new(),
            driver: None,
            wave: Points::default(),
            found: None,
            names_sections: true,
        })
    }
}

impl Drawn for Bilayer {
    fn drawing(&self) -> Result<Drawing> {
        self.check()?;
        Ok(Drawing { bilayer: Some(self.clone()), ..self.top().drawing()? })
    }
}

impl Drawn for BilayerProblem {
    fn drawing(&self) -> Result<Drawing> {
        self.0.drawing()
    }
}

impl Drawn for Laminate {
    fn drawing(&self) -> Result<Drawing> {
        self.outline()?.drawing()
    }
}

impl Drawn for Specimen {
    fn drawing(&self) -> Result<Drawing> {
        self.outline()?.drawing()
    }
}

impl Drawn for Problem {
    fn drawing(&self) -> Result<Drawing> {
        self.check()?.drawing()
    }
}

impl Drawn for Setup {
    fn drawing(&self) -> Result<Drawing> {
        let (setup, units) = (self, self.units);
        let place = |x: f64| x * units.length;
        let driver = setup.record.as_ref().map(|_| place(setup.wave.centre));
        let strain = |x: f64| (place(x), setup.wave.state(x).0 * units.strain);
        Ok(Drawing {
            bar: setup.bar.in_units(units),
            bilayer: setup.bilayer.as_ref().map(|bilayer| bilayer.in_units(units)),
            gauges: setup.sensors.iter().copied().map(place).collect(),
            driver,
            wave: outline(&setup.wave).into_iter().filter(|_| driver.is_none()).map(strain).unzip(),
            found: None,
            names_sections: true,
        })
    }
}

impl Drawn for Inspection {
    fn drawing(&self) -> Result<Drawing> {
        self.sound()?.drawing()
    }
}

impl Drawn for Report {
    fn drawing(&self) -> Result<Drawing> {
        Ok(Drawing {
            found: self.defect.map(|_| Findings { verdict: self.verdict, defects: self.defects.clone() }),
            ..self.setup.drawing()?
        })
    }
}

/// Points across the stretch in which `wave` shows.
fn outline(wave: &Incident) -> Vec<f64> {
    let mut shown = linspace(wave.support.0, wave.support.1, 4000);
    shown.retain(|&x| wave.state(x).0.abs() > 2e-3 * wave.amplitude);
    let (from, to) = shown.iter().fold((wave.centre, wave.centre), |(from, to), &x| (from.min(x), to.max(x)));
    linspace(from, to, 160)
}

/// A [`Bar`], a [`Bilayer`], a [`Specimen`] or a [`Laminate`], with its layers and where they have come apart. A problem
/// or an [`Inspection`] adds its gauges and the incoming wave, and a [`Report`] shows where the defect was
/// found. Where only β is known, a delamination is drawn with the fewest layers that could give it.
pub fn bar(subject: &impl Drawn) -> Result<Plot> {
    Ok(draw(&subject.drawing()?))
}

/// A `specimen` with the gauges of some `shots`.
pub fn gauges(specimen: &Specimen, shots: &[Shot]) -> Result<Plot> {
    let mut places = Shot::shared_places(shots)?;
    Ok(draw(&Drawing { driver: Some(places.remove(0)), gauges: places, ..specimen.drawing()? }))
}

/// A `report` for a client, who is shown millimetres, and neither the model's coefficients nor a fit that has failed.
pub(in crate::notebook) fn found(report: &Report) -> Result<Plot> {
    let mut drawing = Drawing { names_sections: false, ..report.drawing()? };
    if report.verdict == Verdict::Unexplained {
        (drawing.bar, drawing.found) = (report.sound_bar.in_units(report.setup.units), None);
    }
    let (mut plot, (from, to)) = (draw(&drawing), drawing.view());
    // At most ten ticks, at a round step.
    let decade = 10_f64.powf((to - from).log10().floor() - 1.0);
    let step = decade * [2.0, 5.0].into_iter().find(|m| 10.0 * m * decade >= to - from).unwrap_or(10.0);
    let ticks: Vec<f64> =
        ((from / step).ceil() as i32..=(to / step).floor() as i32).map(|i| f64::from(i) * step).collect();
    let (texts, x) =
        (ticks.iter().map(|x| short(1e3 * x)).collect(), axis("place along the bar (mm)").show_grid(false));
    plot.set_layout(
        plot.layout().clone().x_axis(x.range(vec![from, to]).tick_values(ticks).tick_text(texts)),
    );
    Ok(plot)
}

fn draw(drawing: &Drawing) -> Plot {
    let view = drawing.view();
    let mut plot = plot(layout("", ""));
    let mut notes = match &drawing.bilayer {
        Some(bilayer) => layers::sections(bilayer, &mut plot, view),
        None => drawing.sections(&mut plot, view),
    };
    notes.extend(drawing.wave(&mut plot));
    drawing.gauges(&mut plot);
    notes.extend(drawing.end(&mut plot, view));
    notes.extend(drawing.starts(&mut plot));
    let heading = if drawing.bar.unit == Unit::Metre { "x (m)" } else { "x" };
    let x = viewing(heading, drawing.bar.unit, view).show_grid(false);
    let top = if drawing.wave.0.is_empty() { 1.2 } else { WAVE_BASE + WAVE_HEIGHT + 0.15 };
    let y = Axis::new().visible(false).fixed_range(true).range(vec![-0.6, top]);
    plot.set_layout(
        layout("", "")
            .height(260)
            .margin(Margin::new().left(25).right(25).top(45).bottom(55))
            .x_axis(x)
            .y_axis(y)
            .annotations(notes),
    );
    plot
}

fn is_round(section: Section) -> bool {
    matches!(section.body.map(|body| body.cross_section), Some(CrossSection::Circle { .. }))
}

/// The layers that a section has come apart into, if it says so or differs from the `first` only by that.
fn split(section: Section, first: Section) -> Option<u32> {
    let same = section.with(first.c(), first.alpha(), first.beta()) == first
        && (section.c(), section.alpha()) == (first.c(), first.alpha());
    let fewest = (same && section.beta() < first.beta())
        .then(|| ((first.beta() / section.beta()).sqrt() + 1.0) as u32);
    section.layers.map(|layers| layers.count).filter(|&n| n > 1).or(fewest)
}

impl Drawing {
    /// All that there is to see, and enough of the last section to name it.
    fn view(&self) -> (f64, f64) {
        // An inspection learns nothing of the bar beyond its gauges, unless it has one alone and uses the echo.
        let last =
            self.found.as_ref().and(self.gauges.iter().copied().reduce(f64::max)).unwrap_or(f64::INFINITY);
        let interfaces = self.bar.interfaces().iter().filter(|&&x| x <= last);
        let end = self.bar.end.map(|end| end.x);
        let places = || {
            interfaces.clone().chain(&self.gauges).chain(&self.driver).chain(&self.wave.0).copied().chain(end)
        };
        let (from, to) = (places().reduce(f64::min).unwrap_or(0.0), places().reduce(f64::max).unwrap_or(0.0));
        let span = if to > from { to - from } else { 10.0 };
        let first = interfaces.clone().next().map_or(from, |x| x - 0.3 * span);
        let beyond =
            interfaces.clone().next_back().map_or(to, |x| x + 0.8 * span / interfaces.count() as f64);
        ((from - 0.05 * span).min(first), (to + 0.08 * span).max(beyond.min(last).min(self.bar.right())))
    }

    /// The defect that was found at `x`, as a section of a bar that is 1 in all else.
    fn found_at(&self, x: f64) -> Option<Section> {
        let holds = |defect: &&Defect| {
            defect.located && (0.0..defect.length.value).contains(&(x - defect.start.value))
        };
        self.found
            .as_ref()?
            .defects
            .iter()
            .find(holds)
            .map(|defect| Section::new(1.0, 1.0, defect.beta.value))
    }

    /// Draws the sections, and returns their names.
    fn sections(&self, plot: &mut Plot, view: (f64, f64)) -> Vec<Annotation> {
        let first = self.bar.sections()[0];
        let glued = self
            .bar
            .sections()
            .iter()
            .filter_map(|&section| split(section, first))
            .max()
            .unwrap_or(2)
            .min(MOST_LAYERS);
        let [mut bonded, mut apart, mut other, mut glue] = [const { Vec::new() }; 4];
        let mut notes = Vec::new();
        // Where the bar has no end it runs off the side.
        let beyond = 0.01 * (view.1 - view.0);
        for Segment { section: i, left, right } in self.bar.segments((view.0 - beyond, view.1 + beyond)) {
            let section = self.bar.sections()[i];
            let slab = |low: f64, high: f64| rectangle((left, right), (low, high));
            let found = self.found_at(left.midpoint(right));
            let layers = found.map_or(split(section, first), |found| split(found, Section::BONDED));
            if let Some(layers) = layers.map(|layers| layers.min(MOST_LAYERS)) {
                let gap = (0.25 / f64::from(layers)).min(0.08) / 2.0;
                let level = |j: u32, gap: f64| {
                    f64::from(j) / f64::from(layers) + if j.is_multiple_of(layers) { 0.0 } else { gap }
                };
                apart.extend((0..layers).map(|j| slab(level(j, gap), level(j + 1, -gap))));
            } else {
                if section == first { &mut bonded } else { &mut other }.push(slab(0.0, 1.0));
                // A physical bar's other pieces need have no layers, and a round rod has none.
                let is_solid = is_round(section) || self.bar.unit == Unit::Metre && section != first;
                let glued = if is_solid { 1 } else { glued };
                let levels = (1..glued).map(|j| f64::from(j) / f64::from(glued));
                glue.extend(levels.map(|y| vec![(left, y), (right, y)]));
            }
            let has_room = right - left > 0.08 * (view.1 - view.0) || self.bar.sections().len() <= 3;
            if self.names_sections && section != first && has_room {
                let layers =
                    section.layers.map_or(String::new(), |layers| format!("{} layers, ", layers.count));
                let name = note(&format!("{layers}{}", describe(found.unwrap_or(section))));
                notes.push(name.x((left + right) / 2.0).y(-0.2).y_anchor(Anchor::Top));
            }
        }
        let doubtful = matches!(self.found, Some(Findings { verdict: Verdict::Unexplained, .. }));
        let split_name = if doubtful { "nearest fit, not to be relied on" } else { "delaminated" };
        fill(plot, &bonded, if is_round(first) { "round rod" } else { "bonded" }, BONDED);
        fill(plot, &apart, split_name, APART);
        fill(plot, &other, "another material", ANOTHER);
        if !glue.is_empty() {
            plot.add_trace(
                trace(&glue, Line::new().color("#777").width(1.0).dash(DashType::Dot)).name("glue"),
            );
        }
        notes
    }

    /// Draws the wave with its largest strain upwards, and returns the arrow beside it.
    fn wave(&self, plot: &mut Plot) -> Option<Annotation> {
        let (x, strains) = &self.wave;
        let peak = *strains.iter().find(|e| e.abs() == largest(strains))?;
        let lowest = strains.iter().map(|e| e / peak).fold(0.0, f64::min);
        let height = |e: &f64| WAVE_BASE + WAVE_HEIGHT * (e / peak - lowest) / (1.0 - lowest);
        let points: Vec<(f64, f64)> = x.iter().copied().zip(strains.iter().map(height)).collect();
        let name = if peak < 0.0 { "incoming compression" } else { "incoming tension" };
        plot.add_trace(trace(&[points], Line::new().color(colour(0)).width(2.0)).name(name));
        let front = x[strains.iter().rposition(|e| e.abs() > 0.05 * peak.abs())?];
        Some(arrow().x(front).y(WAVE_BASE + WAVE_HEIGHT / 2.0))
    }

    fn gauges(&self, plot: &mut Plot) {
        let mut mark = |places: &[f64], kind: &str, colour: &'static str| {
            let name = match places {
                [] => return,
                [x] => format!("{kind} at {}", self.bar.unit.short(*x)),
                _ => format!("{kind}s"),
            };
            let marker = Marker::new().symbol(MarkerSymbol::TriangleDown).size(13).color(colour);
            let gauges = Scatter::new(places.to_vec(), vec![1.11; places.len()]).mode(Mode::Markers);
            plot.add_trace(gauges.marker(marker).name(name).hover_info(HoverInfo::X));
        };
        mark(
            self.driver.as_slice(),
            if self.gauges.is_empty() { "gauge" } else { "driving gauge" },
            colour(0),
        );
        mark(&self.gauges, "gauge", "#222");
    }

    /// Draws the wall that holds a fixed end, and returns the name of any end.
    fn end(&self, plot: &mut Plot, view: (f64, f64)) -> Option<Annotation> {
        let BarEnd { x, kind } = self.bar.end?;
        if kind == End::Fixed {
            let wall = trace(&[vec![(x, -0.12), (x, 1.12)]], Line::new().color("#222").width(5.0));
            plot.add_trace(wall.show_legend(false));
        }
        let name = note(if kind == End::Fixed { "fixed<br>end" } else { "free<br>end" });
        Some(name.x(x + 0.01 * (view.1 - view.0)).x_anchor(Anchor::Left).y(0.5))
    }

    /// Marks how well the start of each defect is known, or else the stretch that holds it, and returns a note on that.
    fn starts(&self, plot: &mut Plot) -> Option<Annotation> {
        let (placed, unplaced): (Vec<&Defect>, _) =
            self.found.as_ref()?.defects.iter().partition(|defect| defect.located);
        if !placed.is_empty() {
            let each =
                |of: fn(Estimate) -> f64| placed.iter().map(|defect| of(defect.start)).collect::<Vec<_>>();
            let interval = ErrorData::new(ErrorType::Data).symmetric(false).color(colour(1));
            let interval = interval.array(each(|x| x.high - x.value)).array_minus(each(|x| x.value - x.low));
            let mark = Scatter::new(each(|x| x.value), each(|_| -0.12)).mode(Mode::Markers).error_x(interval);
            let marker = Marker::new().size(3).color(colour(1));
            plot.add_trace(mark.marker(marker).name("start (95%)").hover_info(HoverInfo::X));
        }
        let bracket = |&&Defect { between: [from, to], .. }: &&Defect| {
            vec![(from, -0.05), (from, -0.15), (to, -0.15), (to, -0.05)]
        };
        let [from, to] = unplaced.first()?.between;
        let brackets: Vec<_> = unplaced.iter().map(bracket).collect();
        plot.add_trace(trace(&brackets, Line::new().color(colour(1)).width(2.0)).show_legend(false));
        let words = "a delamination lies here, with no clue to its place";
        Some(note(words).x(from.midpoint(to)).y(-0.2).y_anchor(Anchor::Top))
    }
}
