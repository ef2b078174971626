//! Holding a run to its limits on work and memory, so that an absurd request is refused instead of attempted.

use crate::error::{Error, Result};
use crate::model::limits::Limits;

impl Limits {
    /// Refuses `work` point-steps or `memory` bytes above the limits; `cause` names what set them.
    pub fn admit(&self, work: f64, memory: f64, cause: impl Fn() -> String) -> Result<()> {
        for (resource, needed, limit, setting) in [
            ("point-steps of work", work, self.work, "max_work"),
            ("bytes of memory", memory, self.memory, "max_memory"),
        ] {
            // An estimate that is not a number has overflowed.
            let needed = if needed.is_nan() { f64::INFINITY } else { needed };
            if needed > limit {
                return Err(Error::Limit { resource, needed, limit, setting, cause: cause() });
            }
        }
        Ok(())
    }
}

/// Counts the work of a method that adapts as it goes, and so cannot know its cost beforehand.
pub(crate) struct Meter {
    limits: Limits,
    spent: f64,
    cause: String,
}

impl Meter {
    pub fn new(limits: Limits, cause: String) -> Self {
        Self { limits, spent: 0.0, cause }
    }

    /// Refuses at once if `work` more would pass the limit, without counting it.
    pub fn foresee(&self, work: f64, memory: f64) -> Result<()> {
        self.limits.admit(self.spent + work, memory, || self.cause.clone())
    }

    pub fn spend(&mut self, work: f64, memory: f64) -> Result<()> {
        self.foresee(work, memory)?;
        self.spent += work;
        Ok(())
    }
}
