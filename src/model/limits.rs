//! How much work and memory a caller allows.

use super::check::positive;
use crate::error::Result;

/// Work is counted in point-steps: one grid point advanced once, a few nanoseconds each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub work: f64,
    pub memory: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { work: 2e11, memory: 2e9 }
    }
}

impl Limits {
    pub fn check(&self) -> Result<()> {
        positive("max_work", self.work)?;
        positive("max_memory", self.memory)
    }
}

/// The public setters of a type that has a field `limits`.
macro_rules! limit_setters {
    () => {
        /// Sets the limit on the work of each run, in grid points times steps. The default, 2e11,
        /// is about ten minutes.
        #[must_use]
        pub fn max_work(mut self, point_steps: f64) -> Self {
            self.limits.work = point_steps;
            self
        }

        /// Sets the limit on memory. The default is 2e9 bytes.
        #[must_use]
        pub fn max_memory(mut self, bytes: f64) -> Self {
            self.limits.memory = bytes;
            self
        }
    };
}
pub(crate) use limit_setters;
