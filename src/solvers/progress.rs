//! Progress lines for work that lasts longer than two seconds.
//!
//! They are printed inside a notebook kernel, or when `DELAM_PROGRESS=1`; a program that uses the
//! crate is otherwise left in silence. They are whole lines, because the kernel passes on nothing
//! else while a cell runs.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const FIRST_LINE: Duration = Duration::from_secs(2);

/// Only the outermost piece of work reports: a sweep does, and the solvers inside it do not.
static TAKEN: AtomicBool = AtomicBool::new(false);

pub(crate) struct Progress {
    label: &'static str,
    /// `None` for a meter that is silent.
    clock: Option<Mutex<Clock>>,
}

struct Clock {
    began: Instant,
    stage_began: Instant,
    stage: usize,
    next_line: Instant,
}

impl Progress {
    pub fn new(label: &'static str) -> Self {
        let wanted = match std::env::var_os("DELAM_PROGRESS") {
            Some(setting) => setting == "1",
            None => std::env::var_os("EVCXR_IS_RUNTIME").is_some(),
        };
        let now = Instant::now();
        let clock = Clock { began: now, stage_began: now, stage: 0, next_line: now + FIRST_LINE };
        let speaks = wanted && !TAKEN.swap(true, Ordering::Relaxed);
        Self { label, clock: speaks.then(|| Mutex::new(clock)) }
    }

    /// For work that is part of something larger.
    pub fn silent() -> Self {
        Self { label: "", clock: None }
    }

    /// Starts another pass of a method that cannot know how many it will need.
    pub fn next_pass(&self) {
        if let Some(Ok(mut clock)) = self.clock.as_ref().map(Mutex::lock) {
            clock.stage += 1;
            clock.stage_began = Instant::now();
        }
    }

    /// Says that `fraction` of the work, or of this pass, is done.
    pub fn report(&self, fraction: f64) {
        let Some(Ok(mut clock)) = self.clock.as_ref().map(Mutex::lock) else { return };
        let now = Instant::now();
        if now < clock.next_line || !(0.001..1.0).contains(&fraction) {
            return;
        }
        // Lines thin out as the work goes on, so that an hour's run prints a screenful.
        clock.next_line = now + FIRST_LINE.max((now - clock.began) / 4);
        let left = (now - clock.stage_began).as_secs_f64() * (1.0 - fraction) / fraction;
        let pass = if clock.stage > 0 { format!(", pass {}", clock.stage) } else { String::new() };
        let percent = (100.0 * fraction).floor();
        println!("{}{pass}: {percent}% done, about {} s left", self.label, left.ceil());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.clock.is_some() {
            TAKEN.store(false, Ordering::Relaxed);
        }
    }
}
