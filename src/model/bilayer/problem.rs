//! A question about two layers.

use super::Bilayer;
use crate::model::problem::Problem;
use crate::model::wave::Wave;

/// A [`Bilayer`], a wave sent along both its layers, and what to record. Nothing is checked until
/// [`Self::solve`] or [`Self::record`].
#[derive(Clone, Debug)]
pub struct BilayerProblem(pub(crate) Problem);

impl Bilayer {
    /// Sends `wave` along both layers from t = 0 to `end_time`. It starts in the first section.
    pub fn problem(&self, wave: impl Into<Wave>, end_time: f64) -> BilayerProblem {
        let mut problem = Problem::new(self.top().clone(), wave, end_time);
        problem.bilayer = Some(self.clone());
        BilayerProblem(problem)
    }
}

impl BilayerProblem {
    /// Also records each layer's strain, and the slip, at `x` throughout the run.
    #[must_use]
    pub fn sensor(self, x: f64) -> Self {
        Self(self.0.sensor(x))
    }

    /// Also keeps their profiles at exactly these times.
    #[must_use]
    pub fn snapshots(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self(self.0.snapshots(times))
    }

    /// As [`Problem::max_work`].
    #[must_use]
    pub fn max_work(self, point_steps: f64) -> Self {
        Self(self.0.max_work(point_steps))
    }

    /// As [`Problem::max_memory`].
    #[must_use]
    pub fn max_memory(self, bytes: f64) -> Self {
        Self(self.0.max_memory(bytes))
    }
}
