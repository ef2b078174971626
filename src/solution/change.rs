//! How one signal differs from another, in the two numbers that are usually plotted.

use super::curve::Curve;
use super::peaks;
use crate::error::{Error, Result};
use crate::model::check::require;
use crate::model::graph::Graph;
use crate::model::signal::Signal;

/// How the main peak of a signal differs from that of a reference. [`Signal::change_from`] gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// How much later the peak comes, in the signals' unit of time. It is negative if the peak comes earlier.
    pub delay: f64,
    /// The change in its height, over the reference's height: −0.1 for a peak that is 10% lower.
    pub amplitude: f64,
}

impl Signal {
    /// The delay and the change of amplitude from a `reference`, such as the same gauge's signal in a sound bar.
    ///
    /// It compares the reference's largest peak with this signal's largest peak of the same sign. Both are located between
    /// the samples. In a wave packet the two may be different crests, so choose one with [`Self::between`]. Smooth a noisy
    /// record with [`Self::low_pass`] first. A peak that the end of its signal cuts off is refused.
    ///
    /// ```
    /// use delam::Signal;
    /// let times: Vec<f64> = (0..200).map(f64::from).collect();
    /// let bell = |height: f64, centre: f64| {
    ///     let strains: Vec<f64> = times.iter().map(|t| height * (-((t - centre) / 10.0).powi(2)).exp()).collect();
    ///     Signal::new(times.clone(), strains)
    /// };
    /// let change = bell(-0.9, 102.5)?.change_from(&bell(-1.0, 100.0)?)?;
    /// assert!((change.delay - 2.5).abs() < 1e-3 && (change.amplitude + 0.1).abs() < 1e-5);
    /// # Ok::<(), delam::Error>(())
    /// ```
    pub fn change_from(&self, reference: &Self) -> Result<Change> {
        let ([time, strain], [their_time, their_strain]) = (self.headings(), reference.headings());
        if (&time, &strain) != (&their_time, &their_strain) {
            let allowed =
                format!("{strain} against {time}, as the signal is: `Signal::to_si` converts units");
            return Err(Error::invalid("reference", format!("{their_strain} against {their_time}"), allowed));
        }
        let before = reference.lead();
        require("peak of the reference", before.strain, before.strain != 0.0, "above zero in size")?;
        let after = peaks::highest(self, before.strain.signum());
        let allowed = "of the same sign as the reference's: `Signal::scaled(-1.0)` turns a signal round";
        require("peak of the signal", after.strain, after.strain / before.strain > 0.0, allowed)?;
        for (name, signal, peak) in [("reference", reference, before), ("signal", self, after)] {
            let is_inside =
                signal.times[1] < peak.position && peak.position < signal.times[signal.times.len() - 2];
            let allowed = "clear of its ends: record for longer, or widen the window";
            require(&format!("time of the {name}'s peak"), peak.position, is_inside, allowed)?;
        }
        Ok(Change { delay: after.position - before.position, amplitude: after.strain / before.strain - 1.0 })
    }
}
