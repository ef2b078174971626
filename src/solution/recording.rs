//! What the sensors recorded, with no profile of the bar.

use std::fmt;

use super::history::SensorHistory;
use super::outcome::Outcome;
use super::samples::Samples;
use crate::error::{Error, Result};
use crate::model::bar::Bar;
use crate::model::bilayer::LAYERS;
use crate::model::bilayer::bond::Bond;
use crate::model::notation::Unit;
use crate::model::setup::Setup;
use crate::model::signal::{Quantity, Signal};
use crate::model::warning::{self, Warning};

/// The sensors' signals from [`Problem::record`](crate::Problem::record), and how far to trust them.
#[derive(Clone)]
pub struct Recording {
    method: String,
    bar: Bar,
    pub(crate) layer: Option<LayerOfPair>,
    /// The end time, as the caller wrote it.
    pub(crate) end: f64,
    physical: bool,
    sensors: Vec<f64>,
    signals: Vec<Signal>,
    histories: Vec<SensorHistory>,
    error: Option<f64>,
    model_error: Option<f64>,
    drive_cut: Option<f64>,
    pub(crate) warnings: Vec<Warning>,
}

/// Which layer of a pair a recording is of.
#[derive(Clone)]
pub(crate) struct LayerOfPair {
    pub name: &'static str,
    /// The bond in each section.
    #[cfg_attr(not(feature = "notebook"), expect(dead_code, reason = "only a figure reads it"))]
    pub bonds: Vec<Bond>,
}

impl Recording {
    /// From all of `outcome` but its profiles and its balance of energy.
    pub(super) fn new(method: String, setup: &Setup, outcome: Outcome) -> Self {
        let units = setup.units;
        let mut velocities = outcome.velocities.into_iter();
        let history = |(sensor, strains)| SensorHistory::new(setup, sensor, strains, velocities.next());
        let histories: Vec<SensorHistory> = outcome.signals.into_iter().enumerate().map(history).collect();
        let layer = setup
            .bilayer
            .as_ref()
            .map(|bilayer| LayerOfPair { name: LAYERS[setup.layer], bonds: bilayer.bonds().to_vec() });
        Self {
            method: if let Some(LayerOfPair { name, .. }) = layer {
                format!("{method}, {name} layer")
            } else {
                method
            },
            layer,
            bar: setup.bar.in_units(units),
            end: setup.labels[setup.labels.len() - 1],
            physical: units.physical,
            sensors: setup.sensors.iter().map(|x| x * units.length).collect(),
            signals: histories.iter().map(|h| h.strain(setup.record.as_deref(), outcome.error)).collect(),
            histories,
            error: outcome.error.map(|error| error * units.strain.abs()),
            model_error: outcome.model_error.map(|error| error * units.strain.abs()),
            drive_cut: setup.wave.drive().map(|drive| drive.cut),
            warnings: [setup.warnings.clone(), outcome.warnings].concat(),
        }
    }

    /// One signal for each sensor, in the order in which they were added. Those of a driven bar run from
    /// the record's first time to its last, and have its very times unless they need closer ones.
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// The particle velocity u_t against time, at the sensor whose strain is `signals()[sensor]`.
    pub fn velocity_signal(&self, sensor: usize) -> Result<Signal> {
        let (history, times) = self.history(sensor)?;
        let allowed = "`SpectralElement`, `OneWay` or `Solid`, run to its end, to give a sensor's velocity";
        history.velocity(times).ok_or_else(|| Error::invalid("method", &self.method, allowed))
    }

    /// The stress against time there, from the strain by the section's law.
    pub fn stress_signal(&self, sensor: usize) -> Result<Signal> {
        self.history(sensor).map(|(history, times)| history.stress(times))
    }

    /// The signals of the `slips` at each sensor, at the times of its strain.
    pub(super) fn slip_signals(&self, slips: &[Samples]) -> Vec<Signal> {
        let sensors = self.histories.iter().zip(&self.signals).zip(slips);
        sensors
            .map(|((history, strain), slips)| history.signal(strain.times.clone(), slips, Quantity::Slip))
            .collect()
    }

    /// The solver's own strains at each sensor, in the model's units.
    pub(crate) fn samples(&self) -> impl Iterator<Item = &Samples> {
        self.histories.iter().map(|history| &history.strains)
    }

    fn history(&self, sensor: usize) -> Result<(&SensorHistory, Vec<f64>)> {
        let allowed = format!("below {}, the number of sensors", self.signals.len());
        let signal = self.signals.get(sensor).ok_or_else(|| Error::invalid("sensor", sensor, allowed))?;
        Ok((&self.histories[sensor], signal.times().to_vec()))
    }

    /// The positions of the sensors.
    pub fn sensors(&self) -> &[f64] {
        &self.sensors
    }

    /// The bar, with its interfaces in the units of the sensors' positions.
    pub fn bar(&self) -> &Bar {
        &self.bar
    }

    /// The method and its settings, in words.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// The estimated largest numerical error in any signal, if the method makes an estimate. It includes
    /// what a pulse's samples leave open, but not [`Self::model_error`].
    pub fn error_estimate(&self) -> Option<f64> {
        self.error
    }

    /// The estimated largest difference of any signal from that of the full equations: see
    /// [`Solution::model_error`](crate::Solution::model_error).
    pub fn model_error(&self) -> Option<f64> {
        self.model_error
    }

    /// For a driven bar, the share of the record that was cut in limiting its band, in root mean square.
    pub fn drive_cut(&self) -> Option<f64> {
        self.drive_cut
    }

    /// Reasons to trust these signals less.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// `unit` if this is in SI units, and otherwise none.
    pub(crate) fn unit(&self, unit: Unit) -> Unit {
        unit.when(self.physical)
    }

    /// The end time, the `method` and the errors, as the rest of a sentence.
    pub(super) fn summary(&self, method: &str) -> String {
        let strain = self.unit(Unit::Strain);
        let mut text = format!("to t = {} by {method}", self.unit(Unit::Second).short(self.end));
        text.extend(self.error.map(|error| format!("; estimated error {}", strain.rounded(error, 2))));
        let from_full = |error| format!("; about {} from the full equations", strain.rounded(error, 2));
        text.extend(self.model_error.map(from_full));
        text
    }

    pub(super) fn summarise(&self, f: &mut fmt::Formatter<'_>, method: &str) -> fmt::Result {
        write!(f, "Recording {}", self.summary(method))?;
        warning::write_all(f, &self.warnings)
    }
}

impl fmt::Display for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summarise(f, &self.method)
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
