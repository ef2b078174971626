//! An inspection by a soliton that the caller states.

use super::case::Case;
use super::conclude::{Terms, conclude};
use super::model::{AMPLITUDE, GAINS, Knob, Model, Role, SPEED};
use super::options::Options;
use super::region::{Region, Split};
use super::report::Report;
use super::scan;
use crate::error::{Error, Result};
use crate::laboratory::record::arrival::Arrival;
use crate::laboratory::record::bins::{BINS_A_WIDTH, binned};
use crate::laboratory::record::plausibility::slip_in_time;
use crate::laboratory::record::trace::Trace;
use crate::laboratory::record::{Gauge, Purpose, Record};
use crate::laboratory::specimen::{Scaling, Specimen};
use crate::model::bar::Bar;
use crate::model::budget::Budget;
use crate::model::check::{positive, require, require_in};
use crate::model::graph::Graph;
use crate::model::notation::Unit::{Metre, Second};
use crate::model::problem::Problem;
use crate::model::pulse::Pulse;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::model::signal::Signal;
use crate::model::units::Units;
use crate::model::warning::Warning;
use crate::model::wave::{Form, SECH2_WIDTH, Soliton, Wave, sech2};
use crate::numerics::interpolate::linspace;
use crate::numerics::number::short;

/// The share of the wave by which a fit may miss and still explain it: if the soliton is as stated, and
/// if its amplitude is unknown, when it may also have lost some on its way.
const ALLOWANCE: (f64, f64) = (2e-3, 3e-2);

/// A pulse that is wider or narrower than its soliton is sampled over so many widths each way.
const SUPPORT: f64 = 8.0;

/// The noise is measured on so many widths of the record on each side of what is fitted.
const AROUND: f64 = 130.0;

#[derive(Clone, Debug)]
pub(super) enum Stated {
    Model { epsilon: f64, wave: Soliton },
    Physical { specimen: Specimen, amplitude: f64, centre: f64 },
}

/// The soliton and the end of a run are in the model's units, and the sensors in the caller's.
pub(super) struct Solitary {
    pub epsilon: f64,
    pub wave: Soliton,
    pub units: Units,
    sensors: Vec<f64>,
    pub end: f64,
    pub budget: Budget,
}

impl Model for Solitary {
    fn setup(&self, knobs: &[f64], splits: &[Split]) -> Result<Setup> {
        let units = Units { time: self.units.time / knobs[SPEED], ..self.units };
        let wave = Soliton::new(self.wave.v() * knobs[AMPLITUDE], self.wave.centre());
        let bar = Split::applied(splits, Bar::bonded(self.epsilon), units.length);
        let wave: Wave = match knobs[GAINS + self.sensors.len()] {
            1.0 => wave.into(),
            stretch => {
                let (centre, sharpness) = (wave.centre(), wave.sharpness(self.epsilon) / stretch);
                let (reach, strain) = (SUPPORT * SECH2_WIDTH / sharpness, |x| {
                    -wave.amplitude() * sech2(sharpness * (x - centre))
                });
                Pulse::from_fn(centre - reach, centre + reach, strain).speed(wave.speed(self.epsilon)).into()
            }
        };
        let mut problem = Problem::new(bar, wave, self.end * units.time);
        problem.units = units;
        let problem = self.sensors.iter().fold(problem, |problem, &x| problem.sensor(x));
        Ok(Setup { budget: self.budget.clone(), ..problem.check()? })
    }

    fn exact(&self, Setup { bar, wave, end, sensors, .. }: &Setup) -> Option<Vec<Vec<f64>>> {
        let (Form::Soliton { speed }, []) = (&wave.form, bar.interfaces()) else { return None };
        let times = linspace(0.0, *end, (16.0 * end / self.width()) as usize + 16);
        let strain = |x: f64, t: f64| -wave.amplitude * sech2(wave.sharpness * (x - wave.centre - speed * t));
        Some(sensors.iter().map(|&x| times.iter().map(|&t| strain(x, t)).collect()).collect())
    }

    fn starts(&self, case: &Case, sound: &[f64], relaxed: bool, wide: bool) -> Result<Vec<Vec<f64>>> {
        scan::starts(self, case, sound, relaxed, wide)
    }
}

impl Solitary {
    /// The wave's width at half height, in the model's units.
    pub fn width(&self) -> f64 {
        SECH2_WIDTH / self.wave.sharpness(self.epsilon)
    }

    /// When it passes `x` in a sound bar, in the caller's units.
    pub fn arrival(&self, x: f64) -> f64 {
        (x / self.units.length - self.wave.centre()) / self.wave.speed(self.epsilon) * self.units.time
    }

    fn region(&self, beta: Option<f64>) -> Result<Region> {
        let width = self.width() * self.units.length;
        let from = self.wave.centre() * self.units.length + 2.0 * width;
        let metre = Metre.when(self.units.physical);
        let allowed = format!("beyond {}, three widths ahead of the wave", metre.short(from + width));
        self.sensors.iter().try_for_each(|&x| require_in(metre, "sensor", x, x > from + width, &allowed))?;
        Ok(Region {
            from,
            to: self.sensors.iter().copied().fold(from, f64::max),
            width,
            confined: false,
            nonlinear: true,
            long_wave: true,
            beta,
        })
    }

    /// A sensor's `record` within `gone` of the `delay`, if it shows the wave.
    fn trace(&self, record: &Record, delay: f64, gone: f64) -> Result<Trace> {
        let (signal, width, physical) =
            (record.sound()?, self.width() * self.units.time, self.units.physical);
        let ((first, last), due) = (signal.extent(), delay + self.arrival(record.gauge.position));
        let slip = slip_in_time((Arrival::of_samples(&signal).peak_time - delay) / (due - delay))
            .filter(|_| physical);
        let is_sampled = signal.times.iter().filter(|&t| (t - due).abs() < 5.0 * width).nth(1).is_some();
        if !(first..=last).contains(&due) || (slip.is_some() && !is_sampled) {
            let second = Second.when(physical);
            let allowed = format!(
                "a range that holds {}, when the wave passes the sensor: {}",
                second.short(due),
                slip.unwrap_or("check the units and the delay".into())
            );
            let times = format!("{} to {}", second.short(first), second.short(last));
            return Err(Error::invalid("times of the signal", times, allowed));
        }
        let around = signal.between(delay - gone - AROUND * width, delay + gone + AROUND * width)?;
        let trace = Trace::new(record.gauge, &around, (delay - gone, delay + gone), width)?;
        let near = trace.bins.iter().filter(|bin| (bin.time - due).abs() < 5.0 * width).count();
        let allowed = "at least 10 at distinct times: sample faster";
        require("samples within five widths of the wave", near as f64, near >= 10, allowed).map(|()| trace)
    }

    fn knobs(&self, options: &Options, traces: &[Trace], delay: Knob) -> Vec<Knob> {
        let factor = |name: &'static str, unknown: bool, (free, doubted): (f64, f64), step: f64| match unknown
        {
            true => Knob::factor(name, Role::Free, free, step),
            false => Knob::factor(name, Role::Doubted, doubted, step),
        };
        let peak = -self.wave.amplitude() * self.units.strain;
        let gains = traces.iter().map(|trace| Knob::gain(options.gain.then_some(trace.arrival.peak / peak)));
        let width =
            Knob::factor("width", if options.amplitude { Role::Doubted } else { Role::Held }, 0.1, 1e-3);
        let speed = factor("speed", options.speed, (0.1, 0.02), 1e-4 * self.width() / self.end);
        [delay, speed, factor("amplitude", options.amplitude, (0.3, 0.05), 1e-4)]
            .into_iter()
            .chain(gains)
            .chain([width])
            .collect()
    }
}

impl Stated {
    fn scaling(&self) -> Result<(Scaling, Soliton)> {
        let (scaling, centre) = match self {
            Self::Model { epsilon, wave } => {
                (Scaling { epsilon: *epsilon, v: wave.v(), units: Units::NONE }, wave.centre())
            }
            Self::Physical { specimen, amplitude, centre } => {
                let scaling = specimen.scaling(*amplitude)?;
                specimen.require_ideal("an inspection by a soliton: use `Inspection::driven`")?;
                (scaling, *centre)
            }
        };
        positive("epsilon", scaling.epsilon)?;
        let wave = Soliton::new(scaling.v, centre / scaling.units.length);
        wave.check()?;
        let (product, range) = (scaling.epsilon * scaling.v, 1e-12..=0.2);
        let (name, given) = match self {
            Self::Model { .. } => ("epsilon·v", product),
            Self::Physical { amplitude, .. } => ("amplitude", *amplitude),
        };
        let [low, high] = [range.start(), range.end()].map(|end| short(end * given / product));
        let allowed = format!("from {low} to {high}, since the search is by KdV");
        require(name, given, range.contains(&product), allowed).map(|()| (scaling, wave))
    }

    /// The sensors' records.
    fn records(&self, options: &Options, signals: &[Signal]) -> Result<Vec<Record>> {
        let scales = match self {
            Self::Model { .. } => None,
            Self::Physical { specimen, amplitude, centre } => {
                Some(specimen.scales_at(*centre)?.expecting(amplitude.abs()))
            }
        };
        let purpose = if options.gain { Purpose::FitWithGain } else { Purpose::Fit };
        let mut records: Vec<Record> = Vec::new();
        for (signal, &position) in signals.iter().zip(&options.sensors) {
            let record = Record::new(Gauge { name: "signal", position }, signal, purpose, scales)?;
            let is_twin = |other: &Record| other.gauge.position != position && other.signal == record.signal;
            if let Some(twin) = records.iter().position(is_twin) {
                let (name, found) =
                    (format!("signal {}", records.len() + 1), format!("the same as signal {}", twin + 1));
                return Err(Error::invalid(
                    &name,
                    found,
                    "its own sensor's: check that they were read from different channels",
                ));
            }
            records.push(record);
        }
        Ok(records)
    }

    /// The sound bar and the wave, for long enough to reach the `sensors`.
    #[cfg(feature = "notebook")]
    pub fn sound(&self, sensors: &[f64]) -> Result<Problem> {
        let (Scaling { epsilon, units, .. }, wave) = self.scaling()?;
        let travel = sensors.iter().map(|x| (x / units.length - wave.centre()).abs()).fold(1.0, f64::max);
        let mut problem = Problem::new(Bar::bonded(epsilon), wave, travel * units.time);
        problem.units = units;
        Ok(problem)
    }

    pub fn locate(&self, options: &Options, signals: &[Signal], budget: &Budget) -> Result<Report> {
        let (scaling @ Scaling { epsilon, units, .. }, wave) = self.scaling()?;
        let (sensors, budget) = (options.sensors.clone(), budget.clone());
        let mut model = Solitary { epsilon, wave, units, sensors, end: 0.0, budget };
        let records = self.records(options, signals)?;
        let region = model.region(options.beta)?;

        let (width, travel) = (model.width() * units.time, model.arrival(region.to));
        let delay = match options.delay {
            true => {
                let seen =
                    Arrival::of_bins(&binned(&records[0].sound()?, width / BINS_A_WIDTH), width).peak_time;
                let leeway = 3.0 * width + 3.0 * epsilon * wave.v() * travel;
                Knob::delay(seen - model.arrival(model.sensors[0]), leeway, width)
            }
            false => Knob::delay(0.0, 0.0, width),
        };
        // By this time the solitons and most of the radiation have gone by.
        let gone = 1.3 * travel + 12.0 * width;
        let traces: Vec<Trace> =
            records.iter().map(|record| model.trace(record, delay.start, gone)).collect::<Result<_>>()?;
        let peak = -wave.amplitude() * units.strain;
        // A noisy trace may seem to peak either way.
        let is_turned = |trace: &Trace| {
            trace.arrival.peak / peak < -0.5 && trace.arrival.sign * peak < 0.0 && trace.roughness() < 0.1
        };
        if !options.gain && traces.iter().any(is_turned) {
            let allowed =
                "the same: turn the signal round with `Signal::scaled(-1.0)`, or use `unknown_gain`";
            return Err(Error::invalid("sign of the signal", "the opposite of the soliton's", allowed));
        }
        let last = traces.iter().map(|trace| trace.record.extent().1).fold(f64::MIN, f64::max);
        model.end = (last - delay.range.0 + width / 8.0) / units.time;
        let knobs = model.knobs(options, &traces, delay);
        model.end *= knobs[SPEED].range.1;

        // A run's error should be well below the noise of the best-known bin.
        let aim = (0.3 * traces.iter().map(Trace::roughness).fold(f64::MAX, f64::min)).clamp(1e-4, 3e-3);
        let case = Case::new(&model, &traces, (region, knobs), aim, Vec::new());
        let mut warnings = Vec::new();
        for (record, trace) in records.iter().zip(&traces) {
            let (from, to) = trace.record.extent();
            warnings.extend(record.between(from, to)?.warnings());
        }
        let split = match self {
            Self::Physical { specimen, .. } => specimen.section(2),
            Self::Model { .. } => Section::delaminated(2, 1.0),
        };
        let amplitude = |knobs: &[f64]| -wave.amplitude() * units.strain * knobs[AMPLITUDE];
        let speed = |knobs: &[f64]| units.length / units.time * knobs[SPEED];
        let terms = Terms {
            allowance: if options.amplitude { ALLOWANCE.1 } else { ALLOWANCE.0 },
            beta: options.beta.unwrap_or(split.beta()),
            hidden: 0.0,
            amplitude: options.amplitude.then_some(&amplitude),
            speed: options.speed.then_some(&speed),
            warnings,
        };
        let mut report = conclude(case, terms)?;
        if units.physical {
            // With no defect found, ask whether the mildest one could have shown in this bar.
            let beta = options.beta.or(report.defect.map(|defect| defect.beta.value));
            let section = beta.map_or(split, |beta| Section::new(1.0, 1.0, beta));
            report.warnings.extend(scaling.too_short(region.to - wave.centre() * units.length, section)?);
        } else if signals.iter().any(|signal| signal.time_unit().is_some()) {
            report.warnings.push(Warning::UnitsIgnored);
        }
        Ok(report)
    }
}
