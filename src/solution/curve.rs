//! What can be asked of any profile, signal or KdV wave.

use std::path::Path;

use ndarray::Array1;

use super::peaks::{self, Peak};
use crate::error::{Error, Result};
use crate::files::write;
use crate::model::check::{positive, within};
use crate::model::graph::Graph;
use crate::numerics::interpolate::linspace;
use crate::numerics::number::exact;

/// The most points that one call will sample: 800 MB.
const MOST_SAMPLES: f64 = 1e8;

/// A strain against position or time.
///
/// ```
/// use delam::{Bar, Curve, Problem, Soliton, SpectralElement};
/// let solution = Problem::new(Bar::bonded(0.05), Soliton::new(0.5, 0.0), 10.0).solve(SpectralElement::new(1e-6))?;
/// assert_eq!(solution.profile().peaks(0.01)?.len(), 1);
/// assert_eq!(solution.profile().sample(0.0, 20.0, 101)?.len(), 101);
/// # Ok::<(), delam::Error>(())
/// ```
pub trait Curve: Graph {
    /// Points close enough together to show every feature, and the strain at each.
    fn points(&self) -> (Array1<f64>, Array1<f64>) {
        let nodes = self.nodes();
        let values = self.node_values(&nodes);
        (nodes.into(), values.into())
    }

    /// The strain at `count` evenly spaced points, from `from` to `to` inclusive.
    fn sample(&self, from: f64, to: f64, count: usize) -> Result<Array1<f64>> {
        within("from", from, self.extent())?;
        within("to", to, self.extent())?;
        within("count", count as f64, (2.0, MOST_SAMPLES))?;
        Ok(linspace(from, to, count - 1).into_iter().map(|x| self.value(x)).collect())
    }

    /// The extreme of greatest size.
    fn lead(&self) -> Peak {
        peaks::lead(self)
    }

    /// The crests and troughs at least `min_height` in size, largest first. Radiation has peaks too:
    /// count solitons with [`bound_states`](crate::bound_states).
    ///
    /// The gap between two pulses that overlap is not a peak. So a crest below zero, or a trough
    /// above it, counts only if it stands `min_height` clear of its neighbours, and points the way
    /// that the largest peak does or away from a periodic wave's mean.
    fn peaks(&self, min_height: f64) -> Result<Vec<Peak>> {
        positive("min_height", min_height)?;
        Ok(peaks::all(self, min_height))
    }

    /// The largest difference from `other`, over the range in which both are defined.
    fn max_difference(&self, other: &dyn Curve) -> Result<f64> {
        let (a, b) = (self.extent(), other.extent());
        let shared = a.0.max(b.0)..=a.1.min(b.1);
        let ([mine, _], [theirs, _]) = (self.headings(), other.headings());
        if shared.is_empty() || mine != theirs {
            let describe = |name, (low, high)| format!("{name} from {} to {}", exact(low), exact(high));
            let allowed = format!("a curve that overlaps {}", describe(mine, a));
            return Err(Error::invalid("other", describe(theirs, b), allowed));
        }
        let nodes = self.nodes().into_iter().chain(other.nodes()).filter(|x| shared.contains(x));
        Ok(nodes.map(|x| (self.value(x) - other.value(x)).abs()).fold(0.0, f64::max))
    }

    /// Saves [`Self::points`] as CSV, with every digit.
    fn save(&self, path: impl AsRef<Path>) -> Result<()>
    where
        Self: Sized,
    {
        write::csv(path.as_ref(), self)
    }
}

impl<G: Graph + ?Sized> Curve for G {}
