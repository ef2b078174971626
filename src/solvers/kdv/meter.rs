//! Counting the work of the KdV integrators, which adapt as they go and so cannot know it beforehand.

use crate::error::Result;
use crate::model::budget::{Budget, Cost};

/// The first steps of a pass say little of the rest, so no forecast is made until it has spent this share of the limit.
const BEFORE_FORECASTS: f64 = 0.05;

pub(crate) struct Meter {
    budget: Budget,
    /// What sets the size of the run.
    cause: String,
    /// The work of the present pass so far.
    in_pass: f64,
    /// The work of the passes that are sure to follow it, over its own.
    to_follow: f64,
}

impl Meter {
    pub fn new(budget: Budget, cause: String) -> Self {
        Self { budget, cause, in_pass: 0.0, to_follow: 0.0 }
    }

    /// Starts a pass, after which `to_follow` times its work is sure to be needed.
    pub fn begin_pass(&mut self, to_follow: f64) {
        (self.in_pass, self.to_follow) = (0.0, to_follow);
    }

    /// Refuses at once if `cost` more would pass the limits, without counting it.
    pub fn admit(&self, cost: Cost) -> Result<()> {
        self.budget.admit(cost, || self.cause.clone())
    }

    /// The same for memory alone.
    pub fn hold(&self, memory: f64) -> Result<()> {
        self.admit(Cost { work: 0.0, memory })
    }

    /// Counts the `cost` of the next steps. It refuses early, if the work that is likely `to_come` in this pass
    /// after them would pass the limit.
    pub fn spend(&mut self, cost: Cost, to_come: f64) -> Result<()> {
        if self.budget.share(self.in_pass) > BEFORE_FORECASTS {
            let rest = cost.work + to_come;
            self.admit(Cost { work: rest + self.to_follow * (self.in_pass + rest), ..cost })?;
        }
        self.in_pass += cost.work;
        self.budget.spend(cost, || self.cause.clone())
    }
}
