//! The strain along the bar at one time.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::deformation::Deformation;
use crate::error::{Error, Result};
use crate::model::check::within;
use crate::model::graph::{Graph, overlap};
use crate::model::notation::Unit;
use crate::model::signal::Quantity;
use crate::model::units::Units;
use crate::numerics::interpolate::largest;
use crate::numerics::legendre::{MODES, Piecewise};

/// The strain along the bar at one time. [`Curve`](crate::Curve) gives its peaks, samples and CSV.
///
/// The slip between two layers is a profile too, whose "strain" is that.
#[derive(Clone)]
pub struct Profile {
    time: f64,
    extent: (f64, f64),
    pub(crate) fields: Arc<Fields>,
    pub(crate) units: Units,
    quantity: Quantity,
    /// The nodes and the strain at each, found when they are first asked for.
    points: OnceLock<Vec<(f64, f64)>>,
}

/// A solver's state at one time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fields {
    /// The strain is the sum of these: one for a direct method, one a direction for KdV.
    pub parts: Vec<Piecewise>,
    /// u_t and σ, where the method knows them.
    pub velocity: Option<Piecewise>,
    pub stress: Option<Piecewise>,
    /// The displacement through the bar's height, from a method that has it.
    #[cfg_attr(not(feature = "notebook"), expect(dead_code, reason = "only a figure reads it"))]
    pub deformation: Option<Deformation>,
}

impl Fields {
    pub fn strain(&self, x: f64) -> f64 {
        self.parts.iter().map(|part| part.at(x)).sum()
    }

    /// Points in no particular order, from just inside one end of each element to just inside the
    /// other, so that both sides of a jump are seen.
    pub fn nodes(&self) -> impl Iterator<Item = f64> {
        self.parts.iter().flat_map(|part| &part.0).flat_map(|element| {
            let length = element.right - element.left;
            let fraction = |i| (i as f64 / MODES as f64).clamp(1e-6, 1.0 - 1e-6);
            (0..=MODES).map(move |i| element.left + length * fraction(i))
        })
    }
}

impl Profile {
    /// `time` and `extent` are in the caller's units. `fields` stay in the model's, so that a
    /// position is rounded just as an interface given by the same number was.
    pub(crate) fn new(time: f64, extent: (f64, f64), fields: Fields, units: Units) -> Self {
        Self {
            time,
            extent,
            fields: Arc::new(fields),
            units,
            quantity: Quantity::Strain,
            points: OnceLock::new(),
        }
    }

    /// The same, where the fields hold another `quantity` in place of the strain.
    pub(super) fn of(self, quantity: Quantity) -> Self {
        Self { quantity, ..self }
    }

    /// `unit` if this profile is in SI units, and otherwise none.
    pub(crate) fn unit(&self, unit: Unit) -> Unit {
        unit.when(self.units.physical)
    }

    /// The time of this profile.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The strain at `x`. At an interface, where it jumps, this is the value on the right.
    ///
    /// It is zero where no wave has arrived. A point a hundred times further off than sound
    /// travels in the run is taken for a mistake, and refused.
    pub fn at(&self, x: f64) -> Result<f64> {
        within("x", x, self.extent)?;
        Ok(self.value(x))
    }

    /// The particle velocity u_t at `x`. The KdV methods do not give it.
    pub fn velocity(&self, x: f64) -> Result<f64> {
        let allowed = "a direct one or `OneWay` to give the velocity";
        self.field(x, &self.fields.velocity, self.units.velocity(), allowed)
    }

    /// The stress at `x`. [`SpectralElement`](crate::SpectralElement) and [`OneWay`](crate::OneWay) give it.
    pub fn stress(&self, x: f64) -> Result<f64> {
        let allowed = "`SpectralElement` or `OneWay`, run to its end, to give the stress";
        self.field(x, &self.fields.stress, self.units.stress(), allowed)
    }

    fn field(&self, x: f64, field: &Option<Piecewise>, unit: f64, allowed: &str) -> Result<f64> {
        within("x", x, self.extent)?;
        if self.quantity != Quantity::Strain {
            return Err(Error::invalid(
                "profile",
                self.quantity.name(),
                "a layer's own, to give its velocity or stress",
            ));
        }
        let field =
            field.as_ref().ok_or_else(|| Error::invalid("method", "that of this profile", allowed))?;
        Ok(field.at(x / self.units.length) * unit)
    }

    /// The part of this profile from `from` to `to`.
    pub fn between(&self, from: f64, to: f64) -> Result<Self> {
        let extent = overlap(self, from, to)?;
        Ok(Self { extent, fields: self.fields.clone(), points: OnceLock::new(), ..*self })
    }

    fn kept_points(&self) -> impl Iterator<Item = &(f64, f64)> {
        self.points.get_or_init(|| self.find_points()).iter()
    }

    fn find_points(&self) -> Vec<(f64, f64)> {
        let (from, to) = self.extent;
        let mut nodes: Vec<f64> =
            self.fields.nodes().map(|x| (x * self.units.length).clamp(from, to)).collect();
        nodes.sort_by(f64::total_cmp);
        nodes.dedup();
        if nodes.len() < 2 {
            nodes = vec![from, to];
        }
        // One point at each element's edge is enough where the strain does not jump there.
        let values: Vec<f64> = nodes.iter().map(|&x| self.value(x)).collect();
        let size = largest(&values);
        let needed = |&i: &usize| {
            let twin = i > 1 && nodes[i] - nodes[i - 1] < 1e-3 * (nodes[i - 1] - nodes[i - 2]);
            !twin || (values[i] - values[i - 1]).abs() > 1e-3 * size
        };
        (0..nodes.len()).filter(needed).map(|i| (nodes[i], values[i])).collect()
    }
}

impl Graph for Profile {
    fn extent(&self) -> (f64, f64) {
        self.extent
    }

    fn nodes(&self) -> Vec<f64> {
        self.kept_points().map(|point| point.0).collect()
    }

    fn node_values(&self, _: &[f64]) -> Vec<f64> {
        self.kept_points().map(|point| point.1).collect()
    }

    fn value(&self, x: f64) -> f64 {
        self.fields.strain(x / self.units.length) * self.quantity.unit(self.units) + 0.0
    }

    fn headings(&self) -> [String; 2] {
        let unit = if self.units.physical { " (m)" } else { "" };
        [format!("x{unit}"), self.quantity.name() + if self.quantity == Quantity::Slip { unit } else { "" }]
    }

    fn si_units(&self) -> [Unit; 2] {
        let value = if self.quantity == Quantity::Slip { Unit::Metre } else { Unit::Strain };
        [Unit::Metre, value].map(|unit| self.unit(unit))
    }

    fn origin(&self) -> Option<String> {
        Some(format!("Simulated with delam: the profile at t = {}", self.time))
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Profile at t = {}", self.unit(Unit::Second).short(self.time))
    }
}
