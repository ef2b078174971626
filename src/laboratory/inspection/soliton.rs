//! An inspection by a soliton that the caller states.

use std::sync::Arc;

use super::case::{Fit, InspectionCase};
use super::conclude::{ReportDetails, conclude};
use super::options::{Options, UNKNOWN_SPEED};
use super::report::Report;
use super::scan;
use crate::error::{Error, Result};
use crate::laboratory::comparison::Comparison;
use crate::laboratory::fit::{JointPrior, Name, Parameter, Parameters};
use crate::laboratory::forward::names::{AMPLITUDE_FACTOR, DELAY, GAIN_FACTOR, SPEED_FACTOR, WIDTH_FACTOR};
use crate::laboratory::forward::{LEAST_BETA, Predictor, Region, SolitonExperiment};
use crate::laboratory::record::{
    Arrival, BINS_A_WIDTH, BinnedRecord, Gauge, RADIANS_A_WIDTH, Record, RecordUse, gathered_into_bins,
    slip_in_time,
};
use crate::laboratory::specimen::{Scaling, Specimen};
use crate::model::budget::Budget;
use crate::model::check::{positive, require, require_in};
use crate::model::graph::Graph;
use crate::model::notation::Unit::{Metre, Second};
use crate::model::section::Section;
use crate::model::signal::Signal;
use crate::model::units::Units;
use crate::model::warning::Warning;
use crate::model::wave::Soliton;
use crate::numerics::number::short;

/// The share of the wave by which a fit may miss and still explain it. A soliton of unknown amplitude may also have lost
/// some on its way.
const ALLOWANCE: f64 = 2e-3;
const ALLOWANCE_WITH_AMPLITUDE: f64 = 3e-2;

/// It is far below 1% because a soliton tells many defects apart, and so the search has many chances to fit the noise.
const FALSE_ALARM: f64 = 1e-4;

/// The noise is measured on so many widths of the record on each side of what is fitted.
const AROUND: f64 = 130.0;

#[derive(Clone, Debug)]
pub(super) enum StatedSoliton {
    Model { epsilon: f64, wave: Soliton },
    Physical { specimen: Specimen, amplitude: f64, centre: f64 },
}

impl SolitonExperiment {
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
            is_confined: false,
            least_beta: LEAST_BETA,
            beta,
        })
    }

    /// A sensor's `record` within `gone` of the `delay`, if it shows the wave.
    fn binned(&self, record: &Record, delay: f64, gone: f64) -> Result<BinnedRecord> {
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
        let binned = BinnedRecord::new(record.gauge, &around, (delay - gone, delay + gone), width)?;
        let near = binned.bins.iter().filter(|bin| (bin.time - due).abs() < 5.0 * width).count();
        let allowed = "at least 10 at distinct times: sample faster";
        require("samples within five widths of the wave", near as f64, near >= 10, allowed).map(|()| binned)
    }

    /// The factors on what is stated that the `options` call unknown, and the others with the ranges that they get if the
    /// data contradict them. The wave takes so many `widths` to reach the furthest sensor.
    fn factors(&self, options: &Options, binned_records: &[BinnedRecord], widths: f64) -> [Parameters; 2] {
        let factor =
            |name: Name, scale: f64, reach: f64| Parameter::new(name, 1.0, scale).plus_or_minus(reach);
        let (mut unknown, mut doubted) = (Vec::new(), Vec::new());
        let mut sort = |is_unknown: bool, if_so: Parameter, if_not: Parameter| match is_unknown {
            true => unknown.push(if_so),
            false => doubted.push(if_not),
        };
        sort(
            options.speed,
            factor(SPEED_FACTOR, 0.5 / widths, UNKNOWN_SPEED),
            factor(SPEED_FACTOR, 0.5 / widths, 0.02),
        );
        sort(options.amplitude, factor(AMPLITUDE_FACTOR, 0.1, 0.3), factor(AMPLITUDE_FACTOR, 0.1, 0.05));
        for (sensor, binned) in binned_records.iter().enumerate() {
            let (name, ratio) = (GAIN_FACTOR.of(sensor), binned.arrival.peak / self.peak());
            sort(options.gain, Parameter::new(name, ratio, ratio.abs()), factor(name, 1.0, 0.05));
        }
        doubted.extend(options.amplitude.then(|| factor(WIDTH_FACTOR, 0.3, 0.1)));
        [unknown, doubted].map(Parameters::from_iter)
    }
}

impl StatedSoliton {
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
        let purpose = if options.gain { RecordUse::FitWithGain } else { RecordUse::Fit };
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
    pub fn sound(&self, sensors: &[f64]) -> Result<crate::Problem> {
        let (Scaling { epsilon, units, .. }, wave) = self.scaling()?;
        let travel = sensors.iter().map(|x| (x / units.length - wave.centre()).abs()).fold(1.0, f64::max);
        let mut problem = crate::Problem::new(crate::Bar::bonded(epsilon), wave, travel * units.time);
        problem.units = units;
        Ok(problem)
    }

    pub fn locate(&self, options: &Options, signals: &[Signal], budget: &Budget) -> Result<Report> {
        let (scaling @ Scaling { epsilon, units, .. }, wave) = self.scaling()?;
        let (sensors, budget) = (options.sensors.clone(), budget.clone());
        let mut model = SolitonExperiment { epsilon, wave, units, sensors, end: 0.0, budget };
        let records = self.records(options, signals)?;
        let region = model.region(options.beta)?;

        let (width, travel) = (model.width() * units.time, model.arrival(region.to));
        let mut delay = Parameter::new(DELAY, 0.0, width / 2.0).held();
        if options.delay {
            let seen =
                Arrival::of_bins(&gathered_into_bins(&records[0].sound()?, width / BINS_A_WIDTH), width)
                    .peak_time;
            delay.value = seen - model.arrival(model.sensors[0]);
            delay = delay.plus_or_minus(3.0 * width + 3.0 * epsilon * wave.v() * travel);
        }
        // By this time the solitons and most of the radiation have gone by.
        let gone = 1.3 * travel + 12.0 * width;
        let binned_records: Vec<BinnedRecord> =
            records.iter().map(|record| model.binned(record, delay.value, gone)).collect::<Result<_>>()?;
        let peak = model.peak();
        // A noisy record may seem to peak either way.
        let is_turned = |binned: &BinnedRecord| {
            binned.arrival.peak / peak < -0.5 && binned.arrival.sign * peak < 0.0 && binned.roughness() < 0.1
        };
        if !options.gain && binned_records.iter().any(is_turned) {
            let allowed =
                "the same: turn the signal round with `Signal::scaled(-1.0)`, or use `unknown_gain`";
            return Err(Error::invalid("sign of the signal", "the opposite of the soliton's", allowed));
        }
        let last = binned_records.iter().map(|binned| binned.record.extent().1).fold(f64::MIN, f64::max);
        let [unknown, doubted] = model.factors(options, &binned_records, travel / width);
        let fastest = unknown.with(doubted.iter().copied())[SPEED_FACTOR].high;
        model.end = fastest * (last - delay.low + width / 8.0) / units.time;

        let mut warnings = Vec::new();
        for (record, binned) in records.iter().zip(&binned_records) {
            let (from, to) = binned.record.extent();
            warnings.extend(record.between(from, to)?.warnings());
        }
        let split = match self {
            Self::Physical { specimen, .. } => specimen.section(2),
            Self::Model { .. } => Section::delaminated(2, 1.0),
        };
        // A run's error should be well below the noise of the best-known bin.
        let accuracy = (0.3 * binned_records.iter().map(BinnedRecord::roughness).fold(f64::MAX, f64::min))
            .clamp(1e-4, 3e-3);
        let model = Arc::new(model);
        let predictor = Predictor::new(vec![model.clone()], region, accuracy);
        let comparison =
            Comparison::new(predictor, binned_records, RADIANS_A_WIDTH / width, JointPrior::default());
        let held = doubted.iter().map(|factor| factor.held()).chain(options.delay.then_some(delay));
        let parameters = unknown.with(held.chain(comparison.drifts()));
        let case = InspectionCase {
            stated: Fit::new(comparison, parameters)?,
            relaxed: doubted,
            starts: Box::new(move |sound, search| scan::starts(&model, sound, search)),
            shows_place: true,
            false_alarm: FALSE_ALARM,
            sought_beta: options.beta.unwrap_or(split.beta()),
            height: 0.0,
            expected_error: 0.0,
            allowance: if options.amplitude { ALLOWANCE_WITH_AMPLITUDE } else { ALLOWANCE },
        };
        let amplitude = |parameters: &Parameters| peak * parameters[AMPLITUDE_FACTOR].value;
        let speed = |parameters: &Parameters| units.length / units.time * parameters[SPEED_FACTOR].value;
        let (amplitude, speed) =
            (options.amplitude.then_some(&amplitude as _), options.speed.then_some(&speed as _));
        let (mut report, _) = conclude(&case, ReportDetails { amplitude, speed, warnings })?;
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
