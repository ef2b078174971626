//! What an inspection finds.

use std::fmt;
use std::sync::Arc;

use crate::laboratory::calibration::Calibration;
use crate::laboratory::fit::Estimate;
use crate::laboratory::record::Shot;
use crate::laboratory::specimen::Specimen;
use crate::model::bar::Bar;
use crate::model::notation::{Unit, simulated_suffix};
use crate::model::setup::Setup;
use crate::model::signal::Signal;
use crate::model::warning::{self, Warning};
use crate::numerics::number::{rounded, short};

/// One delaminated stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Defect {
    /// Where it begins. If it is not `located`, this is only the middle and the ends of the room for it.
    /// So then are its length and β, unless β is known.
    pub start: Estimate,
    /// How long it is.
    pub length: Estimate,
    /// Its dispersion coefficient: the lower, the more layers have come apart.
    pub beta: Estimate,
    /// L(1 − β), the dispersion that it takes out of the bar. It is often all that the data hold.
    pub severity: Estimate,
    /// Whether the data hold any clue to its place. Only nonlinearity gives one, so in a metal bar they seldom do.
    pub located: bool,
    /// The ends of the stretch in which it was found: two gauges, or a gauge and the bar's end. With a third gauge this
    /// says between which two it lies, even if it is not `located`. A soliton's stretch ends at the furthest sensor.
    pub between: [f64; 2],
}

/// The smallest defect that an inspection would find, at the worst of three places: beside each end of the inspected
/// stretch, and in its middle. It is calculated for a chance of 95%. Simulated trials on solid bars found nearly 90%.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detectable {
    /// Its length.
    pub length: f64,
    /// Its β: the known one, or else that of a split in two.
    pub beta: f64,
    /// Its L(1 − β), which changes little with β.
    pub severity: f64,
}

/// How far the defect would move, to first order, if something had been stated 1% higher. One that is fitted
/// from what was stated moves it little.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// What was stated: "amplitude", "speed", "gain", "width", or "dispersion", which goes as the square of Poisson's ratio.
    pub stated: &'static str,
    /// The change of the start.
    pub start: f64,
    /// That of the length.
    pub length: f64,
    /// That of β.
    pub beta: f64,
    /// That of L(1 − β).
    pub severity: f64,
}

/// The conclusion of an inspection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A sound bar explains the records.
    Sound,
    /// One delamination or two explain them, and a sound bar does not.
    Delaminated,
    /// Neither does. Any defect reported is only the nearest that the model comes.
    Unexplained,
}

/// The fit at one sensor. The signals cover the samples that were fitted: all of them, but for
/// spikes, clipped samples and any that lie long before or after the wave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SensorFit {
    /// The sensor's position.
    pub position: f64,
    /// The number of its shot, from 1.
    pub shot: usize,
    /// The samples, in seconds and strain if the inspection is physical.
    pub recorded: Signal,
    /// The model at the same times, with the gain, offset, drift and delay applied.
    pub fitted: Signal,
    /// The recorded signal less the fitted one.
    pub residual: Signal,
    /// The standard deviation of the noise, from the quiet part of the record.
    pub noise: f64,
    /// The correlation between neighbouring samples there.
    pub correlation: f64,
    /// The fitted gain, or 1.
    pub gain: f64,
    /// The fitted zero offset: its mean, since it may drift.
    pub offset: f64,
}

#[cfg(feature = "notebook")]
impl SensorFit {
    pub(crate) fn rms_residual(&self) -> f64 {
        (crate::numerics::basis::squares(&self.residual.strains) / self.residual.strains.len() as f64).sqrt()
    }
}

/// What an inspection by shots at gauges was given.
#[cfg_attr(not(feature = "notebook"), expect(dead_code))]
pub(crate) struct Basis {
    pub specimen: Specimen,
    pub baseline: Option<Calibration>,
    pub shots: Vec<Shot>,
    pub beta: Option<f64>,
}

/// The answer of [`Inspection::locate`](crate::Inspection::locate).
///
/// ```no_run
/// use delam::{Inspection, Signal, Soliton, Verdict};
/// let report = Inspection::new(0.04, Soliton::new(0.6, -50.0), 250.0).locate(&Signal::read("record.csv")?)?;
/// if let (Verdict::Delaminated, Some(defect)) = (report.verdict, report.defect) {
///     println!("from {} to {} long", defect.length.low, defect.length.high);
/// }
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Report {
    /// The conclusion.
    pub verdict: Verdict,
    /// The defect, or `None` if none fits significantly better than a sound bar. Of two, it is the more severe.
    pub defect: Option<Defect>,
    /// All the defects, from left to right.
    pub defects: Vec<Defect>,
    /// With a sound verdict, the smallest defect that would have shown, if any would.
    pub smallest: Option<Detectable>,
    /// What an error in each thing that was stated would do to `defect`.
    pub sensitivities: Vec<Sensitivity>,
    /// The soliton's peak strain, if it was fitted.
    pub amplitude: Option<Estimate>,
    /// The speed of long waves, if it was fitted. Between two gauges it is, unless an unknown delay hides it.
    pub speed: Option<Estimate>,
    /// What the fitted bar misses beyond the noise, as a share of the wave. The verdict and the intervals allow for it.
    pub model_error: f64,
    /// The fitted trigger delay, or 0: the recorded time less the model's.
    pub delay: f64,
    /// The fit at each sensor, in each shot that was kept.
    pub sensors: Vec<SensorFit>,
    /// Reasons to trust this report less.
    pub warnings: Vec<Warning>,
    /// The bar as it was found, with the wave and the sensors. A defect that has no place is not in it.
    pub(crate) setup: Setup,
    /// That bar with no defect.
    pub(crate) sound_bar: Bar,
    /// The ends of the stretch that was inspected.
    pub(crate) inspected: [f64; 2],
    /// What `smallest` would be for a sound bar with these records, unless they are unexplained.
    pub(crate) detectable: Option<Detectable>,
    #[cfg_attr(not(feature = "notebook"), expect(dead_code))]
    pub(crate) basis: Option<Arc<Basis>>,
}

impl Report {
    /// What it was given, which is kept only for shots at gauges.
    #[cfg(feature = "notebook")]
    pub(crate) fn basis(&self) -> crate::Result<&Basis> {
        let refusal = || crate::Error::invalid("report", "one on a stated soliton", "one on shots at gauges");
        self.basis.as_deref().ok_or_else(refusal)
    }

    pub(crate) fn headline(&self) -> String {
        let verdict = match (self.verdict, self.defects.len()) {
            (Verdict::Sound, _) if self.smallest.is_none() => {
                "No defect was found, but none was sure to show"
            }
            (Verdict::Sound, _) => "No defect: a sound bar explains the record",
            (Verdict::Delaminated, 1) => "The bar is delaminated",
            (Verdict::Delaminated, 2) => "The bar is delaminated in two places",
            (Verdict::Delaminated, _) => "The bar is delaminated in several places",
            (Verdict::Unexplained, _) => {
                "Unexplained: neither a sound bar nor a delaminated one fits the record"
            }
        };
        let simulated = self.sensors.iter().any(|sensor| sensor.recorded.is_simulated());
        format!("{verdict}{}", simulated_suffix(simulated))
    }

    /// `unit` if this report is in SI units, and otherwise none.
    pub(crate) fn unit(&self, unit: Unit) -> Unit {
        unit.when(self.setup.units.physical)
    }

    /// Each finding's name, and its value in words.
    pub(crate) fn rows(&self) -> Vec<(String, String)> {
        let [metre, strain, speed] =
            [Unit::Metre, Unit::Strain, Unit::MetrePerSecond].map(|unit| self.unit(unit));
        let mut rows = Vec::new();
        for (index, defect) in self.defects.iter().enumerate() {
            let order = ["first ", "second "].get(index).unwrap_or(&"next ");
            let order = if self.defects.len() > 1 { order } else { "" };
            let start = if defect.located {
                defect.start.written_in(metre)
            } else if defect.between != self.inspected {
                let [from, to] = defect.between.map(|x| metre.short(x));
                format!("between the gauges at {from} and {to}")
            } else {
                "the data hold no clue to it".into()
            };
            let beta = if defect.beta.low < defect.beta.high {
                defect.beta.to_string()
            } else {
                format!("{}, as stated", short(defect.beta.value))
            };
            rows.extend([
                (format!("{order}start"), start),
                (format!("{order}length"), defect.length.written_in(metre)),
                (format!("{order}β"), beta),
                (format!("{order}L(1 − β)"), defect.severity.written_in(metre)),
            ]);
        }
        rows.extend(self.smallest.map(|Detectable { length, beta, severity }| {
            let (length, beta, severity) =
                (metre.rounded(length, 3), rounded(beta, 3), metre.rounded(severity, 3));
            let words = format!("{length} long at β = {beta}, or L(1 − β) = {severity}");
            ("smallest defect that would have shown".into(), words)
        }));
        rows.extend(self.amplitude.map(|amplitude| ("amplitude".into(), amplitude.written_in(strain))));
        rows.extend(self.speed.map(|found| ("speed".into(), found.written_in(speed))));
        let located = self.defect.is_some_and(|defect| defect.located);
        let sized = located || self.defect.is_some_and(|defect| defect.beta.low == defect.beta.high);
        rows.extend(self.sensitivities.iter().map(
            |&Sensitivity { stated, start, length, beta, severity }| {
                let moved = |name: &str, change: f64, unit: Unit| {
                    (change != 0.0).then(|| format!("{name} by {}", unit.rounded(change, 2)))
                };
                let moves = [
                    moved("start", start, metre).filter(|_| located),
                    moved("length", length, metre).filter(|_| sized),
                    moved("β", beta, Unit::None).filter(|_| sized),
                    moved("L(1 − β)", severity, metre),
                ];
                let words: Vec<String> = moves.into_iter().flatten().collect();
                (format!("1% more {stated} would move"), words.join(", "))
            },
        ));
        rows
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.rows().iter().try_for_each(|(name, value)| write!(f, "\n{name}: {value}"))?;
        warning::write_all(f, &self.warnings)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
