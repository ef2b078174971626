//! How much work and memory a caller allows.

/// Work is counted in point-steps: one grid point advanced once, a few nanoseconds each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub work: f64,
    pub memory: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { work: 2e11, memory: 2e9 }
    }
}

/// The public setters of a type that has a field `limits`.
macro_rules! limit_setters {
    () => {
        /// Sets the limit on the work of one call, with all the runs that it makes, in grid points times
        /// steps. The default, 2e11, is at most about ten minutes.
        #[must_use]
        pub fn max_work(mut self, point_steps: f64) -> Self {
            self.limits.work = point_steps;
            self
        }

        /// Sets the limit on memory, with that of the results. The default is 2e9 bytes.
        #[must_use]
        pub fn max_memory(mut self, bytes: f64) -> Self {
            self.limits.memory = bytes;
            self
        }
    };
}
pub(crate) use limit_setters;
