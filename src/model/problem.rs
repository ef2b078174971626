//! A question for a solver, and its checked form.

use super::bar::{Bar, Section};
use super::check::{positive, require, within};
use super::limits::{Limits, limit_setters};
use super::units::Units;
use super::warning::Warning;
use super::wave::{Incident, Wave};
use crate::error::Result;
use crate::numerics::number::{exact, short};

/// A bar, a wave sent along it, and what to record. Nothing is checked until [`Self::solve`].
#[derive(Clone, Debug)]
pub struct Problem {
    bar: Bar,
    wave: Wave,
    /// The bar and the wave are dimensionless; the end, sensors and snapshots are in `units`.
    end: f64,
    sensors: Vec<f64>,
    snapshots: Vec<f64>,
    limits: Limits,
    pub(crate) units: Units,
    pub(crate) warnings: Vec<Warning>,
}

impl Problem {
    /// Sends `wave` along `bar` from t = 0 to `end_time`. The wave starts in the first section.
    pub fn new(bar: Bar, wave: impl Into<Wave>, end_time: f64) -> Self {
        Self {
            bar,
            wave: wave.into(),
            end: end_time,
            sensors: Vec::new(),
            snapshots: Vec::new(),
            limits: Limits::default(),
            units: Units::NONE,
            warnings: Vec::new(),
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

    pub(crate) fn check(&self) -> Result<Setup> {
        self.bar.check()?;
        self.limits.check()?;
        positive("end time", self.end)?;
        let units = self.units;
        let end = self.end / units.time;
        let wave = Incident::new(&self.wave, self.bar.epsilon())?;
        let width = 1.0 / wave.sharpness;
        let allowed = "at least 1e-9 of the wave's width, and not above 1e150";
        require("end time", self.end, (1e-9 * width..1e150).contains(&end), allowed)?;
        let allowed = "within 1e7 widths of x = 0, or rounding would blur the wave";
        require("centre of the wave", wave.centre * units.length, wave.centre.abs() < 1e7 * width, allowed)?;
        for pair in self.bar.interfaces().windows(2) {
            let allowed =
                format!("at least {}, or rounding would swamp it", short(1e-10 * width * units.length));
            let length = pair[1] - pair[0];
            require("length of a section", length * units.length, length >= 1e-10 * width, allowed)?;
        }

        let mut warnings = self.warnings.clone();
        if let Some(&first) = self.bar.interfaces().first() {
            let allowed = format!("to the left of the first interface, {}", exact(first * units.length));
            require("centre of the wave", wave.centre * units.length, wave.centre < first, allowed)?;
            let beyond = (0..=200).map(|i| first + (wave.support.1 - first).max(0.0) * f64::from(i) / 200.0);
            let fraction = beyond.map(|x| wave.state(x).0.abs()).fold(0.0, f64::max) / wave.amplitude;
            if fraction > 1e-3 {
                warnings.push(Warning::StartsNearInterface { fraction });
            }
        }

        let fastest = self.bar.sections().iter().map(|s| s.c()).fold(1.0, f64::max);
        let radius = 100.0 * (fastest * end + wave.support.1 - wave.support.0);
        let extent = ((wave.centre - radius) * units.length, (wave.centre + radius) * units.length);
        self.sensors.iter().try_for_each(|&x| within("sensor", x, extent))?;
        self.snapshots.iter().try_for_each(|&t| within("snapshot time", t, (0.0, self.end)))?;
        let mut labels: Vec<f64> = self.snapshots.iter().map(|t| t + 0.0).chain([self.end]).collect();
        labels.sort_by(f64::total_cmp);
        labels.dedup();

        Ok(Setup {
            bar: self.bar.clone(),
            wave,
            end,
            sensors: self.sensors.iter().map(|x| x / units.length).collect(),
            times: labels.iter().map(|t| t / units.time).collect(),
            limits: self.limits,
            units,
            labels,
            extent,
            warnings,
        })
    }
}

/// A checked problem in the model's own units. It cannot be named outside the crate.
#[derive(Clone, Debug)]
pub struct Setup {
    pub(crate) bar: Bar,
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
    pub(crate) warnings: Vec<Warning>,
}

impl Setup {
    /// The parameters that set the size of a run, for the message that refuses it.
    pub(crate) fn size(&self, method: &str) -> String {
        let sections = self.bar.sections();
        let least = |f: fn(&Section) -> f64| short(sections.iter().map(f).fold(f64::MAX, f64::min));
        format!(
            "{method}, end time = {}, epsilon = {}, amplitude = {}, smallest beta = {}, smallest c = {}",
            exact(self.labels[self.labels.len() - 1]),
            short(self.bar.epsilon()),
            short(self.wave.amplitude * self.units.strain.abs()),
            least(|s| s.beta()),
            least(|s| s.c()),
        )
    }
}
