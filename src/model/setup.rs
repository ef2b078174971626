//! A problem that has passed its checks.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use super::bar::Bar;
use super::bilayer::{Bilayer, layers_of};
use super::budget::{Budget, Cost};
use super::check::attainable;
use super::notation::Unit;
use super::section::Section;
use super::signal::Signal;
use super::units::Units;
use super::warning::Warning;
use super::wave::{Form, Incident};
use crate::error::{Error, Result};
use crate::numerics::interpolate::dot;
use crate::numerics::number::short;

/// What one sample costs, as measured. A drive's is filtered and kept. A solver's own is kept for the strain and the
/// velocity in two runs, and compared. A returned one is interpolated, and kept with its time.
const SAMPLE_OF_DRIVE: Cost = Cost { work: 60.0, memory: 64.0 };
const SAMPLE_OF_RUN: Cost = Cost { work: 30.0, memory: 48.0 };
const SAMPLE_RETURNED: Cost = Cost { work: 10.0, memory: 16.0 };

/// A checked problem in the model's own units. It cannot be named outside the crate.
#[derive(Clone, Debug)]
pub struct Setup {
    pub(crate) bar: Bar,
    /// The pair of which `bar` is a layer, and which: the top, but in [`Self::layer`].
    pub(crate) bilayer: Option<Bilayer>,
    pub(crate) layer: usize,
    pub(crate) wave: Incident,
    pub(crate) end: f64,
    pub(crate) sensors: Vec<f64>,
    /// The times of the profiles, increasing; the last is `end`. There are none if only the sensors are wanted.
    pub(crate) times: Vec<f64>,
    pub(crate) budget: Budget,
    pub(crate) units: Units,
    /// `times` exactly as the caller wrote them. The last is always the end time.
    pub(crate) labels: Vec<f64>,
    /// The positions that a caller may ask about, in the caller's units.
    pub(crate) extent: (f64, f64),
    /// The record that drives the bar, in the caller's units.
    pub(crate) record: Option<Arc<Signal>>,
    pub(crate) warnings: Vec<Warning>,
}

impl Setup {
    /// The section in which the wave starts.
    pub(crate) fn first_section(&self) -> usize {
        self.bar.section_at(self.wave.centre)
    }

    /// The same with no profiles, so that a solver need follow only what can reach a sensor.
    pub(crate) fn sensors_only(self) -> Self {
        Self { times: Vec::new(), labels: self.labels[self.labels.len() - 1..].to_vec(), ..self }
    }

    pub(crate) fn wants_profiles(&self) -> bool {
        !self.times.is_empty()
    }

    /// The positions of the leftmost and the rightmost sensor.
    pub(crate) fn sensor_span(&self) -> (f64, f64) {
        let widen = |(from, to): (f64, f64), &x: &f64| (from.min(x), to.max(x));
        self.sensors.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
    }

    /// The wave's κ in time, as of sech² κt. An interface passes it on unchanged.
    pub(crate) fn rate(&self) -> f64 {
        self.wave.sharpness * self.bars()[0].sections()[self.first_section()].c()
    }

    /// What is left of the wave, in root mean square, when each angular frequency is multiplied by its `weight`. A
    /// soliton's spectrum is z/sinh z, with z = πω/(2κ), and a pulse is taken to have that of the soliton as sharp.
    pub(crate) fn spectral_share(&self, weight: impl Fn(f64) -> f64) -> f64 {
        if let Some(drive) = self.wave.drive() {
            return drive.share(weight);
        }
        // The sum is over ln z, from z = 2e-4 to 20.
        let powers = (-34..=12).map(|i| (f64::from(i) / 4.0).exp()).map(|z| (z, z * (z / z.sinh()).powi(2)));
        let weighted = powers.clone().map(|(z, power)| power * weight(z * self.rate() / FRAC_PI_2).powi(2));
        (weighted.sum::<f64>() / powers.map(|(_, power)| power).sum::<f64>()).sqrt()
    }

    /// ∫ e² dt of the incident wave, over the square of its amplitude.
    pub(crate) fn energy_duration(&self) -> f64 {
        let of = |strains: &[f64], step: f64| step * dot(strains, strains) / self.wave.amplitude.powi(2);
        match &self.wave.form {
            Form::Soliton { .. } => 4.0 / (3.0 * self.rate()),
            Form::Pulse(shape) => of(&shape.strain, shape.spacing),
            Form::Drive(drive) => of(&drive.strains, drive.step),
        }
    }

    /// Each layer as a bar.
    pub(crate) fn bars(&self) -> &[Bar] {
        layers_of(&self.bar, self.bilayer.as_ref())
    }

    /// The same, with one of [`Self::bars`] as its bar.
    pub(crate) fn layer(&self, layer: usize) -> Self {
        Self { bar: self.bars()[layer].clone(), layer, ..self.clone() }
    }

    /// The top's and the bottom's acceleration for a unit of slip in a section: zero with no glue.
    pub(crate) fn pulls(&self, section: usize) -> [f64; 2] {
        self.bilayer.as_ref().map_or([0.0; 2], |bilayer| bilayer.pulls(section))
    }

    pub(crate) fn is_glued(&self, section: usize) -> bool {
        self.pulls(section)[0] > 0.0
    }

    pub(crate) fn is_lossy(&self) -> bool {
        self.bars().iter().any(Bar::is_lossy)
    }

    /// The same on another `bar`, and with other `strains` at the times of its drive.
    pub(crate) fn on(&self, bar: Bar, strains: Vec<f64>) -> Self {
        let mut setup = Self { bar, ..self.clone() };
        let first = setup.bar.sections()[setup.first_section()];
        if let Form::Drive(drive) = &mut setup.wave.form {
            let drive = Arc::make_mut(drive);
            drive.strains = strains;
            drive.press_on(&[first], setup.bar.epsilon());
        }
        setup
    }

    /// Whether the bar is infinite and elastic, and carries a wave from t = 0. It may have joints.
    pub(crate) fn is_conservative(&self) -> bool {
        self.record.is_none() && self.bar.end.is_none() && !self.is_lossy()
    }

    /// The caller's `tolerance` in the model's units, unless rounding would swamp it.
    pub(crate) fn tolerance(&self, tolerance: f64) -> Result<f64> {
        let unit = self.units.strain.abs();
        attainable(tolerance, self.wave.amplitude * unit).map(|()| tolerance / unit)
    }

    /// Refuses a drive, loss, a joint or an end, for a `method` that knows of none.
    pub(crate) fn require_ideal(&self, method: &str) -> Result<()> {
        if self.record.is_some() {
            let allowed = format!("a soliton or a pulse for {method}: use `SpectralElement` or `OneWay`");
            return Err(Error::invalid("wave", "a gauge's record", allowed));
        }
        self.bars().iter().try_for_each(|bar| bar.require_ideal(method, "use `SpectralElement`"))
    }

    /// The cost of any drive and of all the signals, for a solver that takes so many `samples` at each sensor.
    pub(crate) fn cost_of_signals(&self, samples: f64) -> Cost {
        // Two layers have a strain each and a slip.
        let signals = self.sensors.len() as f64 * if self.bilayer.is_some() { 3.0 } else { 1.0 };
        let recorded = self.record.as_ref().map_or(0.0, |record| record.times.len() as f64);
        let of = |count: f64, each: Cost| Cost { work: count * each.work, memory: count * each.memory };
        of(recorded, SAMPLE_OF_DRIVE)
            + of(signals * samples, SAMPLE_OF_RUN)
            + of(signals * samples.max(recorded), SAMPLE_RETURNED)
    }

    /// Refuses if a run by `method` would take the call beyond its limits.
    pub(crate) fn admit(&self, cost: Cost, method: &str) -> Result<()> {
        self.budget.admit(cost, || self.size(method))
    }

    /// The same for a run that is about to be made, which is counted.
    pub(crate) fn spend(&self, cost: Cost, method: &str) -> Result<()> {
        self.budget.spend(cost, || self.size(method))
    }

    /// The parameters that set the size of a run, for the message that refuses it.
    pub(crate) fn size(&self, method: &str) -> String {
        let (start, end) =
            (self.record.as_ref().map_or(0.0, |record| record.times[0]), self.labels[self.labels.len() - 1]);
        let samples = self.record.iter().map(|record| format!(", samples = {}", record.times.len()));
        let sensors = (self.sensors.len() > 1).then(|| format!(", sensors = {}", self.sensors.len()));
        let method = samples.chain(sensors).fold(method.to_owned(), |text, part| text + &part);
        if self.units.physical {
            let (duration, peak) =
                (Unit::Second.short(end - start), self.wave.amplitude * self.units.strain.abs());
            // A slip of units is the likeliest cause of a run that is too large.
            let slips = self.warnings.iter().filter(|warning| matches!(warning, Warning::Implausible { .. }));
            let slips: String = slips.map(|slip| format!("; {slip}")).collect();
            return format!("{method}, duration = {duration}, peak strain = {}{slips}", short(peak));
        }
        let sections = || self.bars().iter().flat_map(Bar::sections);
        let least = |f: fn(&Section) -> f64| short(sections().map(f).fold(f64::MAX, f64::min));
        let bonds = self.bilayer.iter().flat_map(Bilayer::bonds);
        let stiffest = bonds.map(|bond| bond.delta() + bond.gamma()).reduce(f64::max);
        format!(
            "{method}, end time = {}, epsilon = {}, amplitude = {}, smallest beta = {}, smallest c = {}{}",
            short(end),
            short(self.bar.epsilon()),
            short(self.wave.amplitude * self.units.strain.abs()),
            least(|s| s.beta()),
            least(|s| s.c()),
            stiffest.map_or(String::new(), |sum| format!(", largest delta + gamma = {}", short(sum))),
        )
    }
}
