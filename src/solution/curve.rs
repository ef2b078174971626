//! What can be asked of any profile, signal or KdV wave.

use std::path::Path;

use ndarray::Array1;

use crate::error::{Error, Result};
use crate::files::write;
use crate::model::check::{require, within};
use crate::model::graph::Graph;
use crate::numerics::interpolate::{index_of_largest, linspace};
use crate::numerics::number::exact;

/// The most points that one call will sample: 800 MB.
const MOST_SAMPLES: f64 = 1e8;

/// An extreme of the strain, located between the grid points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Its x on a profile, or its t on a signal.
    pub position: f64,
    /// The strain there, with its sign.
    pub strain: f64,
}

/// A strain against position or time.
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
        let nodes = self.nodes();
        refine(self, &nodes, index_of_largest(&self.node_values(&nodes)))
    }

    /// Every local extreme at least `min_height` in size, largest first. Radiation has peaks too:
    /// count solitons with [`bound_states`](crate::bound_states).
    fn peaks(&self, min_height: f64) -> Result<Vec<Peak>> {
        require("min_height", min_height, min_height > 0.0, "positive and finite")?;
        let nodes = self.nodes();
        let values = self.node_values(&nodes);
        // A peak must stand this far above the dips beside it, so that rounding makes none.
        let ripple = 1e-3 * min_height;
        let mut peaks = Vec::new();
        for sign in [1.0, -1.0] {
            let (mut dip, mut top) = (f64::INFINITY, None::<usize>);
            for (i, height) in values.iter().map(|value| sign * value).enumerate() {
                match top {
                    None if height > dip + ripple => top = Some(i),
                    None => dip = dip.min(height),
                    Some(j) if height > sign * values[j] => top = Some(i),
                    Some(j) if height < sign * values[j] - ripple => {
                        if sign * values[j] > min_height / 2.0 {
                            peaks.push(refine(self, &nodes, j));
                        }
                        (dip, top) = (height, None);
                    }
                    Some(_) => {}
                }
            }
        }
        peaks.retain(|peak| peak.strain.abs() >= min_height);
        peaks.sort_by(|a, b| b.strain.abs().total_cmp(&a.strain.abs()));
        Ok(peaks)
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

/// The extreme beside `nodes[i]`, by golden-section search.
fn refine<G: Graph + ?Sized>(curve: &G, nodes: &[f64], i: usize) -> Peak {
    const RATIO: f64 = 0.381_966_011_250_105;
    let (mut low, mut high) = (nodes[i.saturating_sub(1)], nodes[(i + 1).min(nodes.len() - 1)]);
    let mut best = Peak { position: nodes[i], strain: curve.value(nodes[i]) };
    let sign = best.strain.signum();
    for _ in 0..40 {
        let rightwards = high - best.position > best.position - low;
        let position = best.position + RATIO * (if rightwards { high } else { low } - best.position);
        let strain = curve.value(position);
        if sign * strain > sign * best.strain {
            *(if rightwards { &mut low } else { &mut high }) = best.position;
            best = Peak { position, strain };
        } else {
            *(if rightwards { &mut high } else { &mut low }) = position;
        }
    }
    best
}
