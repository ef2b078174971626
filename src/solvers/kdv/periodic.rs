//! The KdV integrator on its own, for periodic data.

use std::fmt;

use ndarray::Array1;
use realfft::RealFftPlanner;

use super::advance::{advance, journey};
use super::equation::Equation;
use crate::error::Result;
use crate::model::bar::Section;
use crate::model::check::{all_finite, attainable, finite, positive, require};
use crate::model::graph::Graph;
use crate::model::limits::{Limits, limit_setters};
use crate::numerics::fourier::Series;
use crate::numerics::interpolate::{largest, linspace};
use crate::numerics::number::{exact, rounded, short};
use crate::solvers::budget::Meter;
use crate::solvers::refine::Refined;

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
    error: f64,
    limits: Limits,
}

impl Kdv {
    /// The wave at X = 0, from evenly spaced `values` over one period: the first is at ξ = `from`,
    /// and the last one spacing short of `to`.
    pub fn new(section: Section, from: f64, to: f64, values: &[f64]) -> Result<Self> {
        section.check()?;
        finite("from", from)?;
        require("to", to, to > from && (to - from).is_finite(), format!("above {}", exact(from)))?;
        require("number of values", values.len() as f64, values.len() >= 2, "at least 2")?;
        all_finite("values", values)?;
        require("largest value", largest(values), largest(values) < 1e100, "below 1e100")?;
        let series = Series::through(&mut RealFftPlanner::new(), values.to_vec(), to - from);
        Ok(Self {
            section,
            from,
            points: values.len(),
            series,
            distance: 0.0,
            error: 0.0,
            limits: Limits::default(),
        })
    }

    /// The same from a function of ξ, sampled at `points` points.
    pub fn from_fn(
        section: Section,
        from: f64,
        to: f64,
        points: usize,
        strain: impl Fn(f64) -> f64,
    ) -> Result<Self> {
        require("points", points as f64, (2..=50_000_000).contains(&points), "from 2 to 5e7")?;
        let values: Vec<f64> = linspace(from, to, points)[..points].iter().map(|&xi| strain(xi)).collect();
        Self::new(section, from, to, &values)
    }

    limit_setters!();

    /// The wave `distance` further on in X, adding an error of at most `tolerance`.
    pub fn advance(&self, distance: f64, tolerance: f64) -> Result<Self> {
        self.limits.check()?;
        require("distance", distance, distance >= 0.0, "finite and not negative")?;
        positive("tolerance", tolerance)?;
        let amplitude = largest(self.values().as_slice().unwrap_or_default());
        attainable(tolerance, amplitude)?;
        if distance == 0.0 || self.series.bandwidth(0.0) < 2 {
            return Ok(Self { distance: self.distance + distance, ..self.clone() });
        }

        let cause =
            format!("KdV over distance = {}, with beta = {}", exact(distance), exact(self.section.beta()));
        let (equation, meter) = (Equation::in_space(self.section), Meter::new(self.limits, cause));
        let Refined { run: series, error, missed } =
            advance(&self.series, equation, journey(&self.series, distance), tolerance, meter)?;
        let allowed = format!("above {}, the least error reached", rounded(error, 2));
        require("tolerance", tolerance, missed.is_none(), allowed)?;
        Ok(Self { series, distance: self.distance + distance, error: self.error + error, ..*self })
    }

    /// The wave at the points that it was first given at.
    pub fn values(&self) -> Array1<f64> {
        self.series.values(&mut RealFftPlanner::new(), self.points).into()
    }

    /// The spacing of [`Self::values`].
    pub fn spacing(&self) -> f64 {
        self.series.period / self.points as f64
    }

    /// X: how far the wave has been advanced in all.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The sum of the estimated errors of each advance so far.
    pub fn error_estimate(&self) -> f64 {
        self.error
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
        let mut values = self.series.values(&mut RealFftPlanner::new(), self.resolving_points());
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
        let (distance, error) = (short(self.distance), rounded(self.error, 2));
        write!(f, "KdV wave at X = {distance} on {} points; estimated error {error}", self.points)
    }
}
