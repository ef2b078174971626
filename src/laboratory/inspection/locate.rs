//! From traces to a defect: search by KdV, finish with the direct solver, then judge the fit.

use super::fit::{BETA, Case, DELAY, LENGTH, START};
use super::interval::{self, intervals, is_significant, variance_ratio};
use super::records::{Expected, Records};
use super::report::{Defect, Report, Verdict};
use super::search::best_defect;
use super::trace::{Calibration, Trace};
use crate::error::{Error, Result};
use crate::laboratory::estimate::Estimate;
use crate::laboratory::specimen::{Scaling, Specimen};
use crate::model::check::{positive, require, within};
use crate::model::limits::Limits;
use crate::model::section::Section;
use crate::model::signal::Signal;
use crate::model::units::Units;
use crate::model::warning::Warning;
use crate::model::wave::{SECH2_WIDTH, Soliton};
use crate::numerics::number::short;
use crate::solvers::progress::Progress;

/// The β that are searched. A bar split into n layers has 1/n² < β < 1.
const BETA_RANGE: (f64, f64) = (0.05, 0.98);

/// Direct runs that one inspection is reckoned to take, for the limit on work.
const RUNS: f64 = 400.0;

/// Finds one delamination, between the wave's start and the furthest sensor, from recorded signals.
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
    source: Source,
    sensors: Vec<f64>,
    beta: Option<f64>,
    calibration: Calibration,
    delay: bool,
    limits: Limits,
}

#[derive(Clone, Debug)]
enum Source {
    Model { epsilon: f64, wave: Soliton },
    Physical { specimen: Specimen, amplitude: f64, centre: f64 },
}

impl Inspection {
    /// An inspection of a bar with this ε, into which `wave` is sent, by a sensor at `sensor`.
    pub fn new(epsilon: f64, wave: Soliton, sensor: f64) -> Self {
        Self::of(Source::Model { epsilon, wave }, sensor)
    }

    /// The same in SI units, for a soliton with peak strain `amplitude` that is at `centre` at
    /// t = 0. The signals' units are honoured, and the report is in metres, seconds and strain.
    /// Any delaminations that `specimen` describes are ignored.
    pub fn physical(specimen: &Specimen, amplitude: f64, centre: f64, sensor: f64) -> Self {
        Self::of(Source::Physical { specimen: specimen.clone(), amplitude, centre }, sensor)
    }

    fn of(source: Source, sensor: f64) -> Self {
        Self {
            source,
            sensors: vec![sensor],
            beta: None,
            calibration: Calibration::default(),
            delay: false,
            limits: Limits::default(),
        }
    }

    /// Adds a sensor, for [`Self::locate_all`].
    #[must_use]
    pub fn sensor(mut self, x: f64) -> Self {
        self.sensors.push(x);
        self
    }

    /// Fixes β, when the geometry says what it would be: see [`Section::delaminated`].
    #[must_use]
    pub fn known_beta(mut self, beta: f64) -> Self {
        self.beta = Some(beta);
        self
    }

    /// Fits each sensor's gain, so that its trace may be in volts and of either sign.
    #[must_use]
    pub fn unknown_gain(mut self) -> Self {
        self.calibration.gain = true;
        self
    }

    /// Fits each sensor's zero offset.
    #[must_use]
    pub fn unknown_offset(mut self) -> Self {
        self.calibration.offset = true;
        self
    }

    /// Fits a trigger delay of any size, common to all the sensors.
    #[must_use]
    pub fn unknown_delay(mut self) -> Self {
        self.delay = true;
        self
    }

    /// Sets the limit on work: see [`Problem::max_work`](crate::Problem::max_work).
    #[must_use]
    pub fn max_work(mut self, point_steps: f64) -> Self {
        self.limits.work = point_steps;
        self
    }

    /// Finds the defect in one sensor's trace. It needs no starting guess.
    pub fn locate(&self, signal: &Signal) -> Result<Report> {
        self.locate_all(std::slice::from_ref(signal))
    }

    /// The same from one trace for each sensor, in the order in which they were added.
    pub fn locate_all(&self, signals: &[Signal]) -> Result<Report> {
        let (scaling, wave) = self.scaling()?;
        let (case, records) = self.case(&scaling, wave, signals)?;
        let progress = Progress::new("inspection");
        let sound = case.fit(None, [0.0, case.ranges[START].0, 0.0, 1.0], None, 30)?;
        let best = best_defect(&case, sound.chi2, &progress)?;

        let found = is_significant(&case, sound.chi2, best.fit.chi2)
            && interval::residue(&case, &None, sound.parameters[DELAY]).visible;
        let parameters = if found { best.fit.parameters } else { sound.parameters };
        let model = case.signals(found.then_some(&best.plan), &parameters)?;
        let excess = interval::residue(&case, &model, parameters[DELAY]).excess;
        let mut warnings: Vec<Warning> =
            excess.map(|excess| Warning::Misfit { excess }).into_iter().collect();
        let units = scaling.units;
        let mut defect = None;
        if found {
            let ends =
                intervals(&case, &best, variance_ratio(&case, best.fit.chi2).max(excess.unwrap_or(0.0)))?;
            let mut estimate = |i: usize, parameter: &'static str, unit: f64| {
                if case.is_free(i) && (ends[i].0 <= case.ranges[i].0 || ends[i].1 >= case.ranges[i].1) {
                    warnings.push(Warning::Undetermined { parameter });
                }
                Estimate { value: parameters[i] * unit, low: ends[i].0 * unit, high: ends[i].1 * unit }
            };
            let (start, length) =
                (estimate(START, "start", units.length), estimate(LENGTH, "length", units.length));
            defect = Some(Defect { start, length, beta: estimate(BETA, "beta", 1.0) });
        }
        if let Source::Physical { specimen, .. } = &self.source {
            // With no defect found, ask whether the mildest one could have shown in this bar.
            let beta = self.beta.or(defect.map(|defect| defect.beta.value));
            let section = beta.map_or(specimen.section(2), |beta| Section::new(1.0, 1.0, beta));
            warnings
                .extend(scaling.too_short((case.ranges[START].1 - wave.centre()) * units.length, section)?);
        } else if signals.iter().any(|signal| signal.time_unit().is_some()) {
            warnings.push(Warning::UnitsIgnored);
        }

        let fits = (0..signals.len()).map(|i| records.fit(&case, i, &model, parameters[DELAY]));
        Ok(Report {
            verdict: match (excess, found) {
                (Some(_), _) => Verdict::Unexplained,
                (None, true) => Verdict::Delaminated,
                (None, false) => Verdict::Sound,
            },
            defect,
            delay: (records.shift + parameters[DELAY]) * units.time,
            sensors: fits.collect::<Result<_>>()?,
            warnings,
            problem: case.problem(found.then_some(&parameters), units),
        })
    }

    /// What is known before the inspection: a sound bar, the wave and the sensors.
    #[cfg(feature = "notebook")]
    pub(crate) fn sound(&self) -> Result<crate::Problem> {
        let (Scaling { epsilon, units, .. }, wave) = self.scaling()?;
        let travel =
            self.sensors.iter().map(|x| (x / units.length - wave.centre()).abs()).fold(1.0, f64::max);
        let mut problem = crate::Problem::new(crate::Bar::bonded(epsilon), wave, travel * units.time);
        problem.units = units;
        Ok(self.sensors.iter().fold(problem, |problem, &x| problem.sensor(x)))
    }

    fn scaling(&self) -> Result<(Scaling, Soliton)> {
        let (scaling, centre) = match &self.source {
            Source::Model { epsilon, wave } => {
                (Scaling { epsilon: *epsilon, v: wave.v(), units: Units::NONE }, wave.centre())
            }
            Source::Physical { specimen, amplitude, centre } => {
                let scaling = specimen.scaling(*amplitude)?;
                specimen.require_ideal("an inspection by a soliton")?;
                (scaling, *centre)
            }
        };
        positive("epsilon", scaling.epsilon)?;
        let wave = Soliton::new(scaling.v, centre / scaling.units.length);
        wave.check()?;
        let product = scaling.epsilon * scaling.v;
        require(
            "epsilon·v",
            product,
            (1e-12..=0.2).contains(&product),
            "from 1e-12 to 0.2, since the search is by KdV",
        )?;
        Ok((scaling, wave))
    }

    /// Checks the signals, and cuts and bins them.
    fn case(&self, scaling: &Scaling, wave: Soliton, signals: &[Signal]) -> Result<(Case, Records)> {
        let Scaling { epsilon, units, .. } = *scaling;
        self.limits.check()?;
        let allowed = format!("{}, the number of sensors", self.sensors.len());
        require("number of signals", signals.len() as f64, signals.len() == self.sensors.len(), allowed)?;
        self.beta.map_or(Ok(()), |beta| within("beta", beta, (1e-3, 1e3)))?;
        let width = SECH2_WIDTH / wave.sharpness(epsilon);
        let earliest = wave.centre() + 2.0 * width;
        for &x in &self.sensors {
            let allowed = format!(
                "beyond {}, three widths ahead of the wave",
                short((earliest + width) * units.length)
            );
            require("sensor", x, x / units.length > earliest + width, allowed)?;
        }
        let furthest = self.sensors.iter().map(|x| x / units.length).fold(earliest, f64::max);
        let arrival = |x: f64| (x - wave.centre()) / wave.speed(epsilon);
        let amplitude = (!self.calibration.gain).then_some(wave.amplitude());
        let expected = |i: usize| {
            let sensor = self.sensors[i] / units.length;
            Expected { sensor, arrival: arrival(sensor), width, amplitude }
        };
        let mut records = Records::new(signals, units, self.calibration)?;
        let mut leeway = 0.0;
        if self.delay {
            records.align(expected(0))?;
            leeway = 3.0 * width + 3.0 * epsilon * wave.v() * arrival(furthest);
        }
        // By this time the solitons and most of the radiation have gone by.
        let gone = 1.3 * arrival(furthest) + 12.0 * width;
        let traces: Vec<Trace> =
            (0..signals.len()).map(|i| records.trace(i, expected(i), gone)).collect::<Result<_>>()?;
        let last = traces.iter().map(|trace| trace.bins[trace.bins.len() - 1].time).fold(0.0, f64::max);
        let end = last + leeway + width / 8.0;

        let span = furthest - earliest;
        let ranges = [
            (-leeway, leeway),
            (earliest, furthest),
            (0.1 * width, 1.2 * span),
            self.beta.map_or(BETA_RANGE, |beta| (beta, beta)),
        ];
        let case =
            Case { epsilon, wave, traces, end, ranges, calibration: self.calibration, limits: self.limits };
        Ok((affordable(case)?, records))
    }
}

/// A typical run must fit into its share of the work; the others may then take what they need.
fn affordable(case: Case) -> Result<Case> {
    let (limits, (earliest, furthest)) = (case.limits, case.ranges[START]);
    let share = Case { limits: Limits { work: limits.work / RUNS, ..limits }, ..case };
    match share.plan(&share.clamped([0.0, earliest, (furthest - earliest) / 2.0, 0.3]), false) {
        Err(Error::Limit { resource, needed, limit, setting: setting @ "max_work", cause }) => {
            Err(Error::Limit { resource, needed: needed * RUNS, limit: limit * RUNS, setting, cause })
        }
        plan => plan.map(|_| Case { limits, ..share }),
    }
}
