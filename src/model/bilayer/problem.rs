//! A question about two layers.

use super::Bilayer;
use crate::model::drive::DrivenLayers;
use crate::model::problem::Problem;
use crate::model::wave::Wave;

/// A [`Bilayer`] or a [`Laminate`](crate::Laminate), a wave sent along it, and what to record. Nothing is checked until
/// [`Self::solve`] or [`Self::record`].
#[derive(Clone, Debug)]
pub struct BilayerProblem(pub(crate) Problem);

impl Bilayer {
    /// Sends `wave` along both layers from t = 0 to `end_time`. It starts in the first section, with the same strain in
    /// both layers and no slip. Where they differ, a pulse is set moving as it would in the bar of
    /// [`Branches::averaged`](crate::Branches::averaged).
    pub fn problem(&self, wave: impl Into<Wave>, end_time: f64) -> BilayerProblem {
        self.carrying(Problem::new(self.top().clone(), wave, end_time), DrivenLayers::All)
    }

    /// The `problem` of the top layer, made one of both. Any record drives these `layers`.
    pub(crate) fn carrying(&self, mut problem: Problem, layers: DrivenLayers) -> BilayerProblem {
        (problem.bilayer, problem.driven_layers) = (Some(self.clone()), layers);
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
