//! The KdV integrator on its own, for periodic data.

use std::fmt;

use ndarray::Array1;

use super::advance::{advance, journey};
use super::equation::Equation;
use super::meter::Meter;
use super::sampling;
use crate::error::Result;
use crate::model::budget::Budget;
use crate::model::check::{all_finite, attainable, finite, positive, require};
use crate::model::graph::Graph;
use crate::model::limits::{Limits, limit_setters};
use crate::model::section::Section;
use crate::model::warning::{self, Warning};
use crate::numerics::fourier::Series;
use crate::numerics::interpolate::{largest, linspace};
use crate::numerics::number::{exact, rounded, short};
use crate::numerics::resolution::SamplingError;
use crate::numerics::transform::Planner;
use crate::solvers::input::{INPUT_SHARE, VISIBLE, left_for_runs};
use crate::solvers::refine::Refined;

/// An error in the wave changes the speeds of its solitons a little, and so grows by about this
/// share of itself in each nonlinear length.
const DRIFT: f64 = 0.01;

/// Each step rounds a steady wave in the same way, so its height creeps, and its place drifts with the square of the
/// distance. No finer run helps. The error is taken as this times the amplitude times the square of the distance in
/// nonlinear lengths. The factor is empirical: over twice the largest that was measured against exact solitons.
const ROUNDING: f64 = 2e-17;

/// A periodic solution of a section's KdV equation, e_X − (6α/c²) e e_ξ + (β/c²) e_ξξξ = 0.
///
/// Radiation that leaves one end of the period comes in at the other, so choose a period that it
/// does not cross. [`Curve`](crate::Curve) gives the wave's peaks and CSV.
///
/// ```
/// use delam::{Curve, Kdv, Section};
/// let soliton = Kdv::from_fn(Section::BONDED, -40.0, 40.0, 256, |xi| -0.5 / (xi / 2.0).cosh().powi(2))?;
/// let lead = soliton.advance(10.0, 1e-7)?.lead();
/// assert!((lead.position - 10.0).abs() < 1e-4 && (lead.strain + 0.5).abs() < 1e-6);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone)]
pub struct Kdv {
    section: Section,
    from: f64,
    points: usize,
    /// It may hold more modes than `points` can, if the wave has steepened.
    series: Series,
    distance: f64,
    /// That of the advances alone.
    error: f64,
    /// That of the wave as it was given.
    sampling_error: SamplingError,
    /// What that has grown to here.
    inherited: f64,
    warning: Option<Warning>,
    limits: Limits,
}

impl Kdv {
    /// The wave at X = 0, from evenly spaced `values` over one period: the first is at ξ = `from`,
    /// and the last one spacing short of `to`. What they leave unresolved counts in the error.
    pub fn new(section: Section, from: f64, to: f64, values: &[f64]) -> Result<Self> {
        section.check()?;
        finite("from", from)?;
        require("to", to, to > from && (to - from).is_finite(), format!("above {}", exact(from)))?;
        require("number of values", values.len() as f64, values.len() >= 2, "at least 2")?;
        all_finite("values", values)?;
        require("largest value", largest(values), largest(values) < 1e100, "below 1e100")?;
        let (series, sampling_error) = sampling::from_samples(from, to - from, values);
        Ok(Self::starting(section, from, values.len(), series, sampling_error))
    }

    fn starting(
        section: Section,
        from: f64,
        points: usize,
        series: Series,
        sampling_error: SamplingError,
    ) -> Self {
        let (distance, error, limits) = (0.0, 0.0, Limits::default());
        let size = journey(&series, 0.0).amplitude;
        let warning = Warning::unresolved(sampling_error, size, VISIBLE * size, false);
        Self {
            section,
            from,
            points,
            series,
            distance,
            error,
            sampling_error,
            inherited: sampling_error.error,
            warning,
            limits,
        }
    }

    /// The same from a function of ξ. [`Self::values`] are at `points` points, but the function is
    /// sampled more finely if it is smooth and they do not resolve it.
    pub fn from_fn(
        section: Section,
        from: f64,
        to: f64,
        points: usize,
        strain: impl Fn(f64) -> f64,
    ) -> Result<Self> {
        require("points", points as f64, (2..=50_000_000).contains(&points), "from 2 to 5e7")?;
        let values: Vec<f64> = linspace(from, to, points)[..points].iter().map(|&xi| strain(xi)).collect();
        let sampled = Self::new(section, from, to, &values)?;
        let probed = sampling::from_fn(from, to, points, strain);
        Ok(probed.map_or(sampled, |(series, sampling_error)| {
            Self::starting(section, from, points, series, sampling_error)
        }))
    }

    limit_setters!();

    /// The wave `distance` further on in X, adding an error of at most `tolerance`. If the wave was
    /// not given that accurately, or goes so far that rounding may add more, the result has one of its
    /// [`Self::warnings`].
    pub fn advance(&self, distance: f64, tolerance: f64) -> Result<Self> {
        let budget = Budget::new(self.limits)?;
        require("distance", distance, distance >= 0.0, "finite and not negative")?;
        positive("tolerance", tolerance)?;
        let (equation, journey) = (Equation::in_space(self.section), journey(&self.series, distance));
        attainable(tolerance, journey.amplitude.max(self.series.modes[0].re.abs()))?;
        let inherited =
            self.inherited + DRIFT * self.sampling_error.error * journey.nonlinear_lengths(equation);
        let warning = Warning::unresolved(
            SamplingError { error: inherited, ..self.sampling_error },
            journey.amplitude,
            INPUT_SHARE * tolerance,
            false,
        );
        let mut next = Self { distance: self.distance + distance, inherited, ..self.clone() };
        next.warning = warning.or(next.warning);
        if distance == 0.0 || journey.amplitude == 0.0 {
            return Ok(next);
        }

        let cause =
            format!("KdV over distance = {}, with beta = {}", exact(distance), exact(self.section.beta()));
        let meter = Meter::new(budget.clone(), cause);
        let Refined { run: series, error, missed } = budget.unless_refused(advance(
            &self.series,
            equation,
            journey,
            left_for_runs(tolerance, inherited),
            meter,
        ))?;
        let allowed = format!("above {}, the least error reached", rounded(error, 2));
        require("tolerance", tolerance, missed.is_none(), allowed)?;
        let error = error.max(ROUNDING * journey.amplitude * journey.nonlinear_lengths(equation).powi(2));
        if error > tolerance {
            let (from, to) = self.extent();
            next.warning.get_or_insert(Warning::ToleranceMissed {
                estimate: error,
                from,
                to,
                physical: false,
            });
        }
        Ok(Self { series, error: self.error + error, ..next })
    }

    /// The wave at the points that it was first given at.
    pub fn values(&self) -> Array1<f64> {
        self.series.values(&mut Planner::new(), self.points).into()
    }

    /// The spacing of [`Self::values`].
    pub fn spacing(&self) -> f64 {
        self.series.period / self.points as f64
    }

    /// X: how far the wave has been advanced in all.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The sum of the estimated errors of each advance so far, and of the wave as it was given.
    pub fn error_estimate(&self) -> f64 {
        self.error + self.inherited
    }

    /// Reasons to trust this wave less.
    pub fn warnings(&self) -> &[Warning] {
        self.warning.as_slice()
    }

    /// Enough points to carry every mode.
    fn resolving_points(&self) -> usize {
        self.points * (2 * self.series.modes.len() - 2).div_ceil(self.points)
    }
}

impl Graph for Kdv {
    fn extent(&self) -> (f64, f64) {
        (self.from, self.from + self.series.period)
    }

    fn nodes(&self) -> Vec<f64> {
        linspace(self.extent().0, self.extent().1, self.resolving_points())
    }

    fn value(&self, xi: f64) -> f64 {
        self.series.at(xi - self.from)
    }

    fn node_values(&self, _: &[f64]) -> Vec<f64> {
        let mut values = self.series.values(&mut Planner::new(), self.resolving_points());
        values.push(values[0]);
        values
    }

    fn periodic_mean(&self) -> Option<f64> {
        Some(self.series.modes[0].re)
    }

    fn headings(&self) -> [String; 2] {
        ["ξ".into(), "strain".into()]
    }

    fn origin(&self) -> Option<String> {
        Some(format!("Simulated with delam: a KdV wave at X = {}", self.distance))
    }
}

impl fmt::Debug for Kdv {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (distance, error) = (short(self.distance), rounded(self.error_estimate(), 2));
        write!(f, "KdV wave at X = {distance} on {} points; estimated error {error}", self.points)?;
        warning::write_all(f, self.warnings())
    }
}
