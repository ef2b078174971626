//! A problem that has passed its checks.

use std::sync::Arc;

use super::bar::Bar;
use super::bilayer::Bilayer;
use super::limits::Limits;
use super::notation::Unit;
use super::section::Section;
use super::signal::Signal;
use super::units::Units;
use super::warning::Warning;
use super::wave::{Form, Incident};
use crate::error::{Error, Result};
use crate::numerics::number::short;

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
    /// The times of the profiles, increasing; the last is `end`.
    pub(crate) times: Vec<f64>,
    pub(crate) limits: Limits,
    pub(crate) units: Units,
    /// `times` exactly as the caller wrote them.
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

    /// Each layer as a bar. A single bar is its own one layer.
    pub(crate) fn bars(&self) -> &[Bar] {
        self.bilayer.as_ref().map_or(std::slice::from_ref(&self.bar), |bilayer| &bilayer.layers)
    }

    /// The same, with one of [`Self::bars`] as its bar.
    pub(crate) fn layer(&self, layer: usize) -> Self {
        Self { bar: self.bars()[layer].clone(), layer, ..self.clone() }
    }

    /// The top's and the bottom's acceleration for a unit of slip in a section: zero with no glue.
    pub(crate) fn pulls(&self, section: usize) -> [f64; 2] {
        self.bilayer.as_ref().map_or([0.0; 2], |bilayer| bilayer.pulls(section))
    }

    /// The same drive on another `bar`, which has the same sections in the same places.
    pub(crate) fn on(&self, bar: Bar) -> Self {
        let mut setup = Self { bar, ..self.clone() };
        if let Form::Drive(drive) = &mut setup.wave.form {
            Arc::make_mut(drive).press_on(&setup.bar.sections()[self.first_section()], setup.bar.epsilon());
        }
        setup
    }

    /// The same with a `change` added to each of the drive's strains.
    pub(crate) fn nudged(&self, change: impl Iterator<Item = f64>) -> Self {
        let mut setup = self.clone();
        if let Form::Drive(drive) = &mut setup.wave.form {
            Arc::make_mut(drive)
                .strains
                .iter_mut()
                .zip(change)
                .for_each(|(strain, change)| *strain += change);
        }
        setup.on(self.bar.clone())
    }

    /// Whether the bar is infinite and elastic, and carries a wave from t = 0. It may have joints.
    pub(crate) fn is_conservative(&self) -> bool {
        self.record.is_none() && self.bar.end.is_none() && !self.bar.is_lossy()
    }

    /// Refuses a drive, loss, a joint or an end, for a `method` that knows of none.
    pub(crate) fn require_ideal(&self, method: &str) -> Result<()> {
        if self.record.is_some() {
            let allowed = format!("a soliton or a pulse for {method}: use `SpectralElement` or `OneWay`");
            return Err(Error::invalid("wave", "a gauge's record", allowed));
        }
        self.bar.require_ideal(method, "use `SpectralElement`")
    }

    /// The parameters that set the size of a run, for the message that refuses it.
    pub(crate) fn size(&self, method: &str) -> String {
        let (start, end) =
            (self.record.as_ref().map_or(0.0, |record| record.times[0]), self.labels[self.labels.len() - 1]);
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
