//! The strain along the bar at one time.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::model::check::within;
use crate::model::graph::{Graph, overlap};
use crate::model::units::Units;
use crate::numerics::legendre::{MODES, Piecewise};
use crate::numerics::number::short;

/// The strain along the bar at one time. [`Curve`](crate::Curve) gives its peaks, samples and CSV.
#[derive(Clone)]
pub struct Profile {
    time: f64,
    extent: (f64, f64),
    fields: Arc<Fields>,
    physical: bool,
}

/// A solver's state at one time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fields {
    /// The strain is the sum of these: one for a direct method, one a direction for KdV.
    pub parts: Vec<Piecewise>,
    /// u_t, where the method knows it.
    pub velocity: Option<Piecewise>,
}

impl Fields {
    pub fn strain(&self, x: f64) -> f64 {
        self.parts.iter().map(|part| part.at(x)).sum::<f64>() + 0.0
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
    /// `time` and `extent` are in the caller's units already; `fields` are converted to them.
    pub(crate) fn new(time: f64, extent: (f64, f64), mut fields: Fields, units: Units) -> Self {
        fields.parts.iter_mut().for_each(|part| part.rescale(units.length, units.strain));
        if let Some(velocity) = &mut fields.velocity {
            velocity.rescale(units.length, units.strain * units.length / units.time);
        }
        Self { time, extent, fields: Arc::new(fields), physical: units.physical }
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

    /// The particle velocity u_t at `x`. Only the direct methods give it.
    pub fn velocity(&self, x: f64) -> Result<f64> {
        within("x", x, self.extent)?;
        let velocity =
            self.fields.velocity.as_ref().ok_or_else(|| {
                Error::invalid("method", "SemiAnalytical", "a direct one to give the velocity")
            })?;
        Ok(velocity.at(x))
    }

    /// The part of this profile from `from` to `to`.
    pub fn between(&self, from: f64, to: f64) -> Result<Self> {
        Ok(Self { extent: overlap(self.extent, from, to)?, ..self.clone() })
    }
}

impl Graph for Profile {
    fn extent(&self) -> (f64, f64) {
        self.extent
    }

    fn nodes(&self) -> Vec<f64> {
        let (from, to) = self.extent;
        let mut nodes: Vec<f64> = self.fields.nodes().map(|x| x.clamp(from, to)).collect();
        nodes.sort_by(f64::total_cmp);
        nodes.dedup();
        if nodes.len() < 2 {
            return vec![from, to];
        }
        // One point at each element's edge is enough where the strain does not jump there.
        let size = nodes.iter().map(|&x| self.value(x).abs()).fold(0.0, f64::max);
        let mut kept: Vec<f64> = Vec::with_capacity(nodes.len());
        for (i, &x) in nodes.iter().enumerate() {
            let twin = i > 1 && x - nodes[i - 1] < 1e-3 * (nodes[i - 1] - nodes[i - 2]);
            if !twin || (self.value(x) - self.value(nodes[i - 1])).abs() > 1e-3 * size {
                kept.push(x);
            }
        }
        kept
    }

    fn value(&self, x: f64) -> f64 {
        self.fields.strain(x)
    }

    fn headings(&self) -> [String; 2] {
        [if self.physical { "x (m)" } else { "x" }.into(), "strain".into()]
    }

    fn origin(&self) -> Option<String> {
        Some(format!("Simulated with delam: the profile at t = {}", self.time))
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Profile at t = {}", short(self.time))
    }
}
