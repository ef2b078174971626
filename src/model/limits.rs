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
