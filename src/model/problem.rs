//! A question for a solver, and its checks.

use std::sync::Arc;

use super::bar::Bar;
use super::bilayer::{Bilayer, layers_of};
use super::budget::Budget;
use super::check::{finite, require_in, within_in};
use super::drive::{Drive, DrivenLayers};
use super::graph::Graph;
use super::limits::{Limits, limit_setters};
use super::notation::Unit::{self, Metre, Second};
use super::section::Section;
use super::setup::Setup;
use super::signal::{Quantity, Signal};
use super::units::Units;
use super::warning::Warning;
use super::wave::{Incident, Wave};
use crate::error::{Error, Result};
use crate::numerics::interpolate::largest;
use crate::numerics::sampling::Even;

/// A record should start below this share of its peak: in its first sample, or in the mean of this many.
const AT_REST: f64 = 0.02;
const FIRST_SAMPLES: usize = 8;

/// A position in SI units is warned of if it is this many times further off than sound travels in the run.
const OUT_OF_REACH: f64 = 10.0;

const IN_METRES: &str = "is it in millimetres? Give it in metres";

#[derive(Clone, Debug)]
enum Source {
    /// A wave at t = 0, and the end time.
    Wave(Wave, f64),
    /// A gauge's position, and its record.
    Record(f64, Arc<Signal>),
}

/// A bar, a wave sent along it, and what to record. Nothing is checked until [`Self::solve`] or
/// [`Self::record`].
///
/// ```
/// use delam::{Bar, Curve, Problem, Section, Soliton, SpectralElement};
/// let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(2, 1.0));
/// let problem = Problem::new(bar, Soliton::new(0.5, -50.0), 100.0).sensor(20.0).snapshots([50.0]);
/// let solution = problem.solve(SpectralElement::new(1e-5))?;
/// assert!(solution.profile_at(50.0)?.lead().position < 20.0);
/// assert!(solution.signals()[0].lead().position > 50.0); // the peak passes the sensor later
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    /// The bar and a wave are dimensionless; the times, the gauges and a record are in `units`.
    bar: Bar,
    /// The pair whose top layer `bar` is.
    pub(super) bilayer: Option<Bilayer>,
    source: Source,
    pub(super) driven_layers: DrivenLayers,
    sensors: Vec<f64>,
    snapshots: Vec<f64>,
    pub(crate) limits: Limits,
    pub(crate) units: Units,
    pub(crate) warnings: Vec<Warning>,
}

impl Problem {
    /// Sends `wave` along `bar` from t = 0 to `end_time`. The wave starts in the first section.
    pub fn new(bar: Bar, wave: impl Into<Wave>, end_time: f64) -> Self {
        Self::of(bar, Source::Wave(wave.into(), end_time))
    }

    /// Drives the part of `bar` beyond `x` with the strain that a gauge recorded there, from the
    /// record's first time to its last. The bar starts at rest. The record may hold echoes, and
    /// nothing need be known of what made it.
    pub fn driven(bar: Bar, x: f64, record: &Signal) -> Self {
        Self::of_record(bar, x, record.clone())
    }

    pub(crate) fn of_record(bar: Bar, x: f64, record: Signal) -> Self {
        Self::of(bar, Source::Record(x, Arc::new(record)))
    }

    fn of(bar: Bar, source: Source) -> Self {
        let (sensors, snapshots, limits, warnings) = Default::default();
        Self {
            bar,
            bilayer: None,
            source,
            driven_layers: DrivenLayers::All,
            sensors,
            snapshots,
            limits,
            units: Units::NONE,
            warnings,
        }
    }

    /// Also records the strain at `x` throughout the run.
    #[must_use]
    pub fn sensor(mut self, x: f64) -> Self {
        self.sensors.push(x);
        self
    }

    /// Also keeps the profile at exactly these times, whatever the solver's step.
    #[must_use]
    pub fn snapshots(mut self, times: impl IntoIterator<Item = f64>) -> Self {
        self.snapshots.extend(times);
        self
    }

    limit_setters!();

    fn unit(&self, unit: Unit) -> Unit {
        unit.when(self.units.physical)
    }

    fn bars(&self) -> &[Bar] {
        layers_of(&self.bar, self.bilayer.as_ref())
    }

    pub(crate) fn check(&self) -> Result<Setup> {
        self.bilayer.as_ref().map_or_else(|| self.bar.check(), Bilayer::check)?;
        let budget = Budget::new(self.limits)?;
        let (mut units, mut warnings, metre) = (self.units, self.warnings.clone(), self.unit(Metre));
        let (wave, span, record) = match &self.source {
            Source::Wave(wave, end) => (self.start(wave, *end, &mut warnings)?, (0.0, *end), None),
            Source::Record(x, record) => {
                (self.drive(*x, record, &mut warnings)?, record.extent(), Some(record.clone()))
            }
        };
        units.origin = span.0 - wave.drive().map_or(0.0, |drive| drive.lead) * units.time;
        let (end, width) = (wave.drive().map_or(span.1 / units.time, Drive::end), 1.0 / wave.sharpness);
        let edges: Vec<f64> =
            self.bar.interfaces().iter().copied().chain(self.bar.end.map(|end| end.x)).collect();
        for pair in edges.windows(2) {
            let allowed =
                format!("at least {}, or rounding would swamp it", metre.short(1e-10 * width * units.length));
            let length = pair[1] - pair[0];
            require_in(
                metre,
                "length of a section",
                length * units.length,
                length >= 1e-10 * width,
                allowed,
            )?;
        }

        let fastest = self.bars().iter().flat_map(Bar::sections).map(Section::c).fold(1.0, f64::max);
        let radius = 100.0 * (fastest * end + wave.support.1 - wave.support.0);
        let left =
            if let Source::Record(x, _) = self.source { x } else { (wave.centre - radius) * units.length };
        let extent = (left, furthest(self.bar.right().min(wave.centre + radius), units.length));
        let travel = fastest * end + wave.support.1 - wave.centre;
        for &x in &self.sensors {
            let is_far_off = units.physical && (x / units.length - wave.centre).abs() > OUT_OF_REACH * travel;
            within_in(
                metre,
                "sensor",
                x,
                extent,
                &if is_far_off { format!(": {IN_METRES}") } else { String::new() },
            )?;
        }
        self.snapshots
            .iter()
            .try_for_each(|&t| within_in(self.unit(Second), "snapshot time", t, span, ""))?;
        warnings.extend(self.out_of_reach(wave.centre, travel));
        let mut labels: Vec<f64> = self.snapshots.iter().map(|t| t + 0.0).chain([span.1]).collect();
        labels.sort_by(f64::total_cmp);
        labels.dedup();
        let mut times: Vec<f64> = labels.iter().map(|t| ((t - units.origin) / units.time).min(end)).collect();
        times[labels.len() - 1] = end;

        let sensors = self.sensors.iter().map(|x| x / units.length).collect();
        Ok(Setup {
            bar: self.bar.clone(),
            bilayer: self.bilayer.clone(),
            layer: 0,
            wave,
            end,
            sensors,
            times,
            budget,
            units,
            labels,
            extent,
            record,
            warnings,
        })
    }

    /// A warning if a position in SI units lies far beyond the `travel` of a wave that starts at `start`.
    fn out_of_reach(&self, start: f64, travel: f64) -> Option<Warning> {
        let length = self.units.length;
        let next = self.bar.interfaces().iter().find(|&&x| x > start);
        let places = (self.sensors.iter().map(|x| ("sensor", x / length)))
            .chain(next.map(|&x| ("position of the first delamination or joint", x)))
            .chain(self.bar.end.map(|end| ("position of the end", end.x)));
        let (name, x) =
            places.filter(|_| self.units.physical).find(|(_, x)| x - start > OUT_OF_REACH * travel)?;
        let reach = Metre.rounded((start + travel) * length, 2);
        let expected = format!("within the wave's reach, which ends at about {reach}: {IN_METRES}");
        Some(Warning::implausible(name, Metre.short(x * length), expected))
    }

    /// A wave that is in the bar at t = 0.
    fn start(&self, wave: &Wave, end: f64, warnings: &mut Vec<Warning>) -> Result<Incident> {
        let (metre, second) = (self.unit(Metre), self.unit(Second));
        let name = if self.units.physical { "duration" } else { "end time" };
        require_in(second, name, end, end > 0.0, "positive and finite")?;
        let units = self.units;
        let wave = Incident::new(wave, self.starting_section(wave)?, self.bar.epsilon(), units)?;
        let width = 1.0 / wave.sharpness;
        let allowed = "at least 1e-9 of the wave's width, and not above 1e150";
        require_in(second, name, end, (1e-9 * width..1e150).contains(&(end / units.time)), allowed)?;
        let allowed = "within 1e7 widths of x = 0, or rounding would blur the wave";
        require_in(
            metre,
            "centre of the wave",
            wave.centre * units.length,
            wave.centre.abs() < 1e7 * width,
            allowed,
        )?;
        let first = self.bar.ends(0).1;
        if first.is_finite() {
            let allowed =
                format!("to the left of the first interface, {}", metre.rounded(first * units.length, 7));
            require_in(
                metre,
                "centre of the wave",
                wave.centre * units.length,
                wave.centre < first,
                allowed,
            )?;
            let beyond = (0..=200).map(|i| first + (wave.support.1 - first).max(0.0) * f64::from(i) / 200.0);
            let fraction = beyond.map(|x| wave.state(x).0.abs()).fold(0.0, f64::max) / wave.amplitude;
            if fraction > 1e-3 {
                warnings.push(Warning::StartsNearInterface { fraction });
            }
        }
        Ok(wave)
    }

    /// The one bar whose wave both layers are given at t = 0.
    fn starting_section(&self, wave: &Wave) -> Result<Section> {
        let is_bonded = self.bars().iter().all(|bar| bar.sections()[0].elastic() == Section::BONDED);
        let allowed = match (&self.bilayer, wave) {
            _ if is_bonded => return Ok(Section::BONDED),
            (Some(bilayer), Wave::Pulse(_)) => return Ok(bilayer.averaged(0)),
            (Some(_), _) => "bonded in both layers, to carry a soliton: unlike layers take a `Pulse`",
            (None, _) => "bonded, with or without loss, to carry a wave at t = 0",
        };
        Err(Error::invalid("first section", "not bonded", allowed))
    }

    /// The wave that a `record` sends from `x`.
    fn drive(&self, x: f64, record: &Signal, warnings: &mut Vec<Warning>) -> Result<Incident> {
        let (units, bar, metre) = (self.units, &self.bar, self.unit(Metre));
        finite("position of the gauge", x)?;
        let (gauge, allowed) =
            (x / units.length, format!("before the end, {}", metre.short(bar.right() * units.length)));
        require_in(metre, "position of the gauge", x, gauge < bar.right(), allowed)?;
        if record.quantity != Quantity::Strain {
            return Err(Error::invalid("record", &record.headings()[1], "a strain"));
        } else if !units.physical && record.time_unit().is_some() {
            warnings.push(Warning::UnitsIgnored);
        }
        let Even { points: times, values, gaps, coarsest } = record.evenly();
        let strains: Vec<f64> = values.iter().map(|e| e / units.strain).collect();
        let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64 / units.time;
        let first = bar.section_at(gauge);
        let sections: Vec<Section> = self.bars().iter().map(|bar| bar.sections()[first]).collect();
        let mut drive = Drive::new(&strains, step, &sections, self.driven_layers, bar.epsilon())?;
        drive.gaps = gaps.into_iter().chain(coarsest).collect();
        drive.sampling_error =
            drive.gaps.iter().map(|gap| gap.error / units.strain.abs()).fold(0.0, f64::max);

        let start = &strains[..FIRST_SAMPLES.min(1 + strains.len() / 100)];
        let fraction =
            (start.iter().sum::<f64>() / start.len() as f64).abs().min(start[0].abs()) / largest(&strains);
        warnings.extend((fraction > AT_REST).then_some(Warning::DriveNotAtRest { fraction }));

        let wave = Incident::driven(drive, gauge, bar.sections()[first].c());
        let allowed = "within 1e7 widths of the wave from x = 0, or rounding would blur it";
        require_in(metre, "position of the gauge", x, gauge.abs() * wave.sharpness < 1e7, allowed)
            .map(|()| wave)
    }
}

/// The largest position, in the caller's units, that does not come out beyond `x` in the model's.
fn furthest(x: f64, unit: f64) -> f64 {
    let near = x * unit;
    [near.next_up(), near].into_iter().find(|position| position / unit <= x).unwrap_or(near.next_down())
}
