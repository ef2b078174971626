//! What is known before an inspection, and what is to be fitted.

use std::sync::Arc;

use super::gauged::Gauged;
use super::options::Options;
use super::report::Report;
use super::soliton::StatedSoliton;
use crate::error::{Error, Result};
use crate::laboratory::calibration::Calibration;
use crate::laboratory::record::Shot;
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;
use crate::model::check::require;
use crate::model::limits::{Limits, limit_setters};
use crate::model::signal::Signal;
use crate::model::wave::Soliton;

/// Finds up to two delaminations, between the wave's start and the furthest sensor, from recorded signals.
///
/// The wave is a stated soliton, or the record of a nearer gauge: see [`Self::driven`] and
/// [`Calibration::inspection`], or for any [`Shot`]s [`Self::with_baseline`]. Each record's noise, offset and drift are found from the record itself,
/// and its spikes and clipped samples are left out.
///
/// ```
/// use delam::{Bar, Inspection, Problem, Section, Soliton, SpectralElement};
/// let wave = Soliton::new(0.6, -45.0);
/// let bar = Bar::bonded(0.04).then(0.0, Section::new(1.0, 1.0, 0.4)).then(83.0, Section::BONDED);
/// let simulated = Problem::new(bar, wave, 340.0).sensor(250.0).solve(SpectralElement::new(1e-5))?;
/// let report = Inspection::new(0.04, wave, 250.0).locate(&simulated.signals()[0])?;
/// assert!(report.defect.is_some_and(|defect| (defect.length.value - 83.0).abs() < 0.5));
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Inspection {
    source: InspectedWave,
    options: Options,
    limits: Limits,
}

#[derive(Clone, Debug)]
enum InspectedWave {
    Soliton(StatedSoliton),
    /// The `near` gauge's record is given first, and the far one's to `locate`.
    Gauge {
        bar: Arc<Gauged>,
        near: Shot,
    },
    /// All the records are given to `locate_shots`.
    Shots(Arc<Gauged>),
}

impl Calibration {
    /// An inspection of another shot at the same two gauges, of which `near` is the near one's record.
    /// This calibration and its uncertainty carry into the verdict and the intervals. The speed, the loss and the
    /// far gauge's gain may have changed as much as 10 °C would change them in a polymer, and are fitted again.
    pub fn inspection(&self, near: &Signal) -> Inspection {
        let (pair, bar) = (&self.baseline.pairs[0], Arc::new(Gauged::with_baseline(self)));
        Inspection::of(
            InspectedWave::Gauge { bar, near: Shot::new(pair.near.gauge.position, near) },
            Some(pair.reach()),
        )
    }
}

impl Inspection {
    /// An inspection of a bar with this ε, into which `wave` is sent, by a sensor at `sensor`.
    pub fn new(epsilon: f64, wave: Soliton, sensor: f64) -> Self {
        Self::of(InspectedWave::Soliton(StatedSoliton::Model { epsilon, wave }), Some(sensor))
    }

    /// The same in SI units, for a soliton with peak strain `amplitude` that is at `centre` at
    /// t = 0. The signals' units are honoured, and the report is in metres, seconds and strain.
    /// Any delaminations that `specimen` describes are ignored.
    pub fn physical(specimen: &Specimen, amplitude: f64, centre: f64, sensor: f64) -> Self {
        Self::of(
            InspectedWave::Soliton(StatedSoliton::Physical { specimen: specimen.clone(), amplitude, centre }),
            Some(sensor),
        )
    }

    /// An inspection, in SI units, of the stretch between two gauges, with no baseline. `near` is the
    /// position and the record of the one that the wave passes first. Speed, loss, B and the gain are
    /// fitted as by [`Specimen::calibrate`], so the verdict rests on the stated cross-section, and on a Poisson's ratio
    /// that is right to about 0.02. Only a severe defect can then show.
    pub fn driven(specimen: &Specimen, near: (f64, &Signal), far: f64) -> Self {
        let bar = Arc::new(Gauged { specimen: specimen.clone(), baseline: None });
        Self::of(InspectedWave::Gauge { bar, near: Shot::new(near.0, near.1) }, Some(far))
    }

    /// An inspection by [`Self::locate_shots`], of shots at the same gauges as those of a `calibration`. What may have
    /// changed since then is as for [`Calibration::inspection`].
    ///
    /// ```no_run
    /// use delam::{Inspection, Material, Result, Shot, Signal, Specimen};
    /// let shot = |file: &str| -> Result<Shot> {
    ///     Ok(Shot::new(0.0, &Signal::read_channel(file, 1)?).gauge(0.5, &Signal::read_channel(file, 2)?))
    /// };
    /// let bar = Specimen::new(Material::new(1060.0, 4e9, 0.38), 0.01, 0.01);
    /// let baseline = bar.calibrate_shots(&[shot("before-1.csv")?, shot("before-2.csv")?])?;
    /// let report = Inspection::with_baseline(&baseline).locate_shots(&[shot("after-1.csv")?, shot("after-2.csv")?])?;
    /// # Ok::<(), delam::Error>(())
    /// ```
    pub fn with_baseline(calibration: &Calibration) -> Self {
        Self::of(InspectedWave::Shots(Arc::new(Gauged::with_baseline(calibration))), None)
    }

    /// The same with no baseline, which has the limits of [`Self::driven`].
    pub fn without_baseline(specimen: &Specimen) -> Self {
        Self::of(InspectedWave::Shots(Arc::new(Gauged { specimen: specimen.clone(), baseline: None })), None)
    }

    fn of(source: InspectedWave, sensor: Option<f64>) -> Self {
        let limits = match &source {
            InspectedWave::Soliton(StatedSoliton::Model { .. }) => Limits::default(),
            InspectedWave::Soliton(StatedSoliton::Physical { specimen, .. }) => specimen.limits,
            InspectedWave::Gauge { bar, .. } | InspectedWave::Shots(bar) => bar.specimen.limits,
        };
        Self {
            source,
            options: Options { sensors: sensor.into_iter().collect(), ..Options::default() },
            limits,
        }
    }

    /// Adds a sensor, for [`Self::locate_all`]. Only a stated soliton can have several.
    #[must_use]
    pub fn sensor(mut self, x: f64) -> Self {
        self.options.sensors.push(x);
        self
    }

    /// Fixes β, when the geometry says what it would be: see [`Section::delaminated`](crate::Section::delaminated).
    #[must_use]
    pub fn known_beta(mut self, beta: f64) -> Self {
        self.options.beta = Some(beta);
        self
    }

    /// Fits each sensor's gain, so that its record may be in volts and of either sign.
    #[must_use]
    pub fn unknown_gain(mut self) -> Self {
        self.options.gain = true;
        self
    }

    /// Changes nothing: each sensor's zero offset is always fitted.
    #[must_use]
    pub fn unknown_offset(self) -> Self {
        self
    }

    /// Fits a trigger delay of any size, common to all the sensors. A near gauge's record is moved onto
    /// their clock.
    #[must_use]
    pub fn unknown_delay(mut self) -> Self {
        self.options.delay = true;
        self
    }

    /// Fits the soliton's amplitude, to within 30% of the stated one, and its width too if the data
    /// contradict that. A near gauge's record needs no such fit.
    #[must_use]
    pub fn unknown_amplitude(mut self) -> Self {
        self.options.amplitude = true;
        self
    }

    /// Fits the speed of the wave, to within 10% of the stated one or the baseline's. That also allows for
    /// a sensor that is a little out of place.
    #[must_use]
    pub fn unknown_speed(mut self) -> Self {
        self.options.speed = true;
        self
    }

    limit_setters!();

    /// Finds the defects in one sensor's record. It needs no starting guess.
    pub fn locate(&self, signal: &Signal) -> Result<Report> {
        self.locate_all(std::slice::from_ref(signal))
    }

    /// The same from one record for each sensor, in the order in which they were added.
    pub fn locate_all(&self, signals: &[Signal]) -> Result<Report> {
        let (options, count) = (&self.options, self.options.sensors.len());
        let budget = Budget::new(self.limits)?;
        options.check()?;
        let require_one_each = || {
            let allowed = format!("{count}, the number of sensors");
            require("number of signals", signals.len() as f64, signals.len() == count, allowed)
        };
        budget.unless_refused(match &self.source {
            InspectedWave::Soliton(stated) => {
                require_one_each().and_then(|()| stated.locate(options, signals, &budget))
            }
            InspectedWave::Gauge { bar, near } => {
                require_one_each()?;
                require("number of far gauges", count as f64, count == 1, "1: use `locate_shots` for more")?;
                bar.locate(options, &[near.clone().gauge(options.sensors[0], &signals[0])], &budget)
            }
            InspectedWave::Shots(_) => {
                Err(Error::invalid("records", "signals", "whole shots, given to `locate_shots`"))
            }
        })
    }

    /// Finds the defects in any number of `shots`, which are fitted together. One that is unlike the rest gives
    /// [`Warning::OddShot`](crate::Warning::OddShot). With one gauge, the stretch from there to the bar's end is inspected.
    /// With more than two, [`Defect::between`](crate::Defect::between) says between which of them a defect lies.
    pub fn locate_shots(&self, shots: &[Shot]) -> Result<Report> {
        let (InspectedWave::Shots(bar), []) = (&self.source, &self.options.sensors[..]) else {
            let allowed =
                "made by `Inspection::with_baseline` or `without_baseline`, with no `sensor`, to take shots";
            return Err(Error::invalid("inspection", "one with a wave or a sensor of its own", allowed));
        };
        let budget = Budget::new(self.limits)?;
        self.options.check()?;
        budget.unless_refused(bar.locate(&self.options, shots, &budget))
    }

    /// What is known before the inspection: a sound bar, the wave and the sensors.
    #[cfg(feature = "notebook")]
    pub(crate) fn sound(&self) -> Result<crate::Problem> {
        let sensors = &self.options.sensors;
        let problem = match &self.source {
            InspectedWave::Soliton(stated) => stated.sound(sensors)?,
            InspectedWave::Gauge { bar, near } => {
                bar.specimen.sound().driven(near.stations[0].position, &near.stations[0].signals[0])?
            }
            InspectedWave::Shots(_) => {
                let allowed = "one that has its gauges: draw a bar and a shot with `figure::gauges`";
                return Err(Error::invalid("inspection", "one that waits for its shots", allowed));
            }
        };
        Ok(sensors.iter().fold(problem, |problem, &x| problem.sensor(x)))
    }
}
