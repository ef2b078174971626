//! Holding one call to its limits, however many runs it makes and on however many threads.

use std::ops::Add;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::check::positive;
use super::limits::Limits;
use crate::error::{Error, Result};

/// Work in point-steps, and the bytes that are held while it is done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub work: f64,
    pub memory: f64,
}

impl Cost {
    /// The cost of this and then of `next`: the work adds up, and the memory is used again.
    pub fn then(self, next: Self) -> Self {
        Self { work: self.work + next.work, memory: self.memory.max(next.memory) }
    }

    /// The cost of doing this so many `times`, one after another.
    pub fn repeated(self, times: f64) -> Self {
        Self { work: times * self.work, ..self }
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { work: self.work + other.work, memory: self.memory + other.memory }
    }
}

/// The limits of one call, and what it has spent. Clones share one account.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    limits: Limits,
    account: Arc<Mutex<Account>>,
}

#[derive(Debug, Default)]
struct Account {
    spent: f64,
    /// The first request that was refused.
    refused: Option<Refused>,
}

#[derive(Debug)]
struct Refused {
    /// Its cost, with all the work before it.
    total: Cost,
    /// What made it so large.
    cause: String,
}

impl Budget {
    pub fn new(limits: Limits) -> Result<Self> {
        positive("max_work", limits.work)?;
        positive("max_memory", limits.memory)?;
        Ok(Self { limits, account: Arc::default() })
    }

    fn account(&self) -> MutexGuard<'_, Account> {
        self.account.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `work` as a share of its limit.
    pub fn share(&self, work: f64) -> f64 {
        work / self.limits.work
    }

    /// Whether `cost` more is within the limits.
    pub fn affords(&self, cost: Cost) -> bool {
        self.account().spent + cost.work <= self.limits.work && cost.memory <= self.limits.memory
    }

    /// Refuses if `cost` more is beyond the limits, without counting it. `cause` names what set its size.
    pub fn admit(&self, cost: Cost, cause: impl Fn() -> String) -> Result<()> {
        self.request(cost, cause).map(drop)
    }

    /// The same, and counts it.
    pub fn spend(&self, cost: Cost, cause: impl Fn() -> String) -> Result<()> {
        self.request(cost, cause).map(|mut account| account.spent += cost.work)
    }

    fn request(&self, cost: Cost, cause: impl Fn() -> String) -> Result<MutexGuard<'_, Account>> {
        let mut account = self.account();
        let total = Cost { work: account.spent + cost.work, ..cost };
        match self.limits.refusal(total, &cause) {
            None => Ok(account),
            Some(error) => {
                account.refused.get_or_insert_with(|| Refused { total, cause: cause() });
                Err(error)
            }
        }
    }

    /// The result of a `search` that draws on this budget, unless one of its runs was refused. A search goes on
    /// past a run that fails, so it would otherwise report on a part of its work as if that were the whole.
    pub fn unless_refused<T>(&self, search: Result<T>) -> Result<T> {
        let refusal = |Refused { total, cause }: &Refused| self.limits.refusal(*total, &|| cause.clone());
        self.account().refused.as_ref().and_then(refusal).map_or(search, Err)
    }
}

impl Limits {
    /// The error for a `total` that is above either limit. It names both if both are passed.
    fn refusal(&self, total: Cost, cause: &dyn Fn() -> String) -> Option<Error> {
        let beyond = |resource, needed: f64, limit: f64, setting, also: Option<Error>| {
            // An estimate that is not a number has overflowed.
            let needed = if needed.is_nan() { f64::INFINITY } else { needed };
            if needed <= limit {
                return also;
            }
            Some(Error::Limit { resource, needed, limit, setting, cause: cause(), also: also.map(Box::new) })
        };
        let memory = beyond("bytes of memory", total.memory, self.memory, "max_memory", None);
        beyond("point-steps of work", total.work, self.work, "max_work", memory)
    }
}
