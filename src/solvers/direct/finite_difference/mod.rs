//! The paper's finite-difference scheme, mended.
//!
//! Central differences in x and t give, with the strain e and stress σ midway between the nodes,
//!
//! ```text
//! δₜₜuᵢ = (σᵢ₊½ − σᵢ₋½)/h,    σ = c²e − 6εαe² + μ δₜₜe,    eᵢ₊½ = (uᵢ₊₁ − uᵢ)/h.
//! ```
//!
//! At an interface each side has this equation, with one ghost point. The stress condition is
//! centred on the interface and on the current time level: on each side σ is the mean of its inner
//! and its ghost value. That is linear in the ghost points, so they are eliminated once and for all:
//!
//! ```text
//! (h⁻ + h⁺)/2 · δₜₜu = σ⁺½ − σ⁻₋½.
//! ```
//!
//! The whole bar is then one tridiagonal system for δₜₜu, which the Thomas algorithm factors once.
//! The scheme is second order on both sides for every c, α and β. It conserves momentum to rounding
//! and energy to truncation error, and is stable for Δt² < (h² + 4μ)/(c² + max(−12εαe)).

mod grid;
mod layout;

use std::ops::Range;

use self::grid::Grid;
use self::layout::{Layout, cell_count};
use super::record::{Breakdown, so_far, trapped_waves};
use crate::error::Result;
use crate::model::bar::Segment;
use crate::model::budget::Cost;
use crate::model::check::{positive, require, stable, within};
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::interpolate::{self, linspace};
use crate::numerics::number::exact;
use crate::numerics::range::{hull, overlap, widened};
use crate::solution::Solution;
use crate::solution::outcome::Outcome;
use crate::solution::samples::Samples;
use crate::solvers::input::allow_for;
use crate::solvers::method::Solver;
use crate::solvers::progress::Progress;
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, check_grid, reach, scales};

/// Steps between looks at the whole wave, for faults and to widen the stretch that is stepped.
const SURVEY: usize = 16;

/// Cells whose strain is below this share of the wave's are not stepped.
const QUIET: f64 = 1e-14;

/// The paper's second-order scheme for the full Boussinesq problem, on a fixed grid.
///
/// ```
/// use delam::{Bar, Curve, Problem, Section, Soliton, FiniteDifference};
/// let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(2, 1.0));
/// let problem = Problem::new(bar, Soliton::new(0.5, -50.0), 100.0);
/// let solution = problem.solve(FiniteDifference::new(0.1, 0.05).with_error_estimate())?;
/// assert!(solution.error_estimate().unwrap() < 0.01 && solution.profile().lead().strain < -0.25);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FiniteDifference {
    h: f64,
    dt: f64,
    domain: Option<(f64, f64)>,
    estimate: bool,
}

impl FiniteDifference {
    /// Grid spacing `h` and time step `dt`. A section takes a slightly smaller spacing if that is
    /// needed to end on a grid point. An unstable step is refused.
    pub const fn new(h: f64, dt: f64) -> Self {
        Self { h, dt, domain: None, estimate: false }
    }

    /// Steps every point from `from` to `to`, with zero strain at both ends, as the paper does. By
    /// default the bar is unbounded and only the stretch that the wave has reached is stepped.
    #[must_use]
    pub const fn domain(mut self, from: f64, to: f64) -> Self {
        self.domain = Some((from, to));
        self
    }

    /// Estimates the error from a second run at half the steps, which takes four times as long.
    #[must_use]
    pub const fn with_error_estimate(mut self) -> Self {
        self.estimate = true;
        self
    }

    fn name(&self) -> String {
        format!("finite differences (h = {}, dt = {})", exact(self.h), exact(self.dt))
    }

    /// The stretch to solve on, in the model's units. A fixed one narrows what callers may ask for.
    fn bounds(&self, setup: &mut Setup, scales: &[Scale]) -> Result<(f64, f64)> {
        let Some((from, to)) = self.domain else { return Ok(reach(setup, scales)) };
        let length = setup.units.length;
        let centre = setup.wave.centre * length;
        require(
            "start of the domain",
            from,
            from < centre,
            format!("left of the wave, at {}", exact(centre)),
        )?;
        require("end of the domain", to, to > centre, format!("right of the wave, at {}", exact(centre)))?;
        setup.sensors.iter().try_for_each(|x| within("sensor", x * length, (from, to)))?;
        setup.extent = (from, to);
        Ok((from / length, to / length))
    }

    /// That of the run within `bounds`, and of any second for the error.
    fn cost(&self, setup: &Setup, scales: &[Scale], bounds: (f64, f64)) -> Cost {
        let (h, dt) = (self.h / setup.units.length, self.dt / setup.units.time);
        let (segments, steps) = (setup.bar.segments(bounds), (setup.end / dt).max(1.0));
        let counts: Vec<f64> = segments.iter().map(|segment| segment.length() / h).collect();
        let load = Horizon::new(setup, scales, QUIET * setup.wave.amplitude)
            .load_of_even_grids(segments.iter().map(Segment::span), &counts);
        let cells: f64 = counts.iter().sum();
        let stepped =
            if self.domain.is_some() && setup.wants_profiles() { cells } else { load.point_time / setup.end };
        // Twice as many cells are held as are stepped, and two such grids while one moves.
        let held = if setup.wants_profiles() { cells } else { 2.0 * cells.min(2.0 * load.most_points) };
        let run = |refinement: f64| {
            let memory = refinement * held * (64.0 + 32.0 * setup.times.len() as f64);
            Cost { work: refinement.powi(2) * stepped * steps, memory }
                + setup.cost_of_signals(refinement * steps)
        };
        if self.estimate { run(1.0).then(run(2.0)) } else { run(1.0) }
    }

    /// One run, with each cell and step divided in `refinement`.
    fn march(
        &self,
        setup: &Setup,
        scales: &[Scale],
        bounds: (f64, f64),
        refinement: usize,
    ) -> Result<Outcome> {
        let dt = self.dt / setup.units.time / refinement as f64;
        let whole = Layout::new(setup, bounds, self.h / setup.units.length, refinement);
        let quiet = QUIET * setup.wave.amplitude;
        let horizon = Horizon::new(setup, scales, quiet);
        let margin =
            |i: usize| SURVEY as f64 * scales[i].speed * dt + 20.0 * setup.bar.stress_law(i).mu.sqrt();
        let margin = (0..scales.len()).map(margin).fold(0.0, f64::max);
        // For sensors alone, only the cells around those that are stepped are held.
        let around = |cells: &Range<usize>| widened(cells, cells.len() / 2, whole.cells());
        let held = if setup.wants_profiles() {
            0..whole.cells()
        } else {
            around(&whole.cells_in(setup.wave.support))
        };
        let mut grid = Grid::new(&whole, held, dt);
        grid.start(&setup.wave);
        let mut active = match self.domain {
            Some(_) => 0..grid.held.len(),
            None => grid.layout.cells_in(setup.wave.support),
        };

        let steps = (setup.end / dt).ceil().max(1.0) as usize;
        let mut records = vec![Vec::with_capacity(steps + 1); setup.sensors.len()];
        let resampled = |records: &[Vec<f64>], end: f64| -> Vec<Samples> {
            let levels = linspace(0.0, end / dt, (end / dt).ceil().max(1.0) as usize);
            let resample = |record: &Vec<f64>| {
                levels.iter().map(|&n| interpolate::uniform(record, n, 4)).collect::<Vec<_>>()
            };
            records.iter().map(resample).map(Samples::from).collect()
        };
        let mut outcome = Outcome::default();
        let mut due = setup.times.iter().map(|t| t / dt).peekable();
        let start = grid.state(active.clone(), None).invariants(&setup.bar);
        let mut checkpoint = grid.checkpoint();
        let mut before = vec![0.0; grid.held.len()];
        let progress = Progress::new("finite differences");

        for n in 0..=steps {
            for (record, &x) in records.iter_mut().zip(&setup.sensors) {
                record.push(grid.strain_at(x));
            }
            if n % SURVEY == 0 || n == steps {
                if let Some((cause, x)) = grid.fault(active.clone()) {
                    let time = checkpoint.level as f64 * dt;
                    let last = (time, grid.restore(&checkpoint, active));
                    let last_good =
                        so_far(self.name(), setup, last, outcome.profiles, |end| resampled(&records, end));
                    return Err(Breakdown { cause, x, t: n as f64 * dt }.into_error(setup, last_good, None));
                }
                if !setup.wants_profiles() {
                    let heard = horizon.stretch(n as f64 * dt, grid.strains(active.clone()));
                    active = grid.cut_off_beyond(heard, active);
                }
                if let Some((from, to)) = grid.loud(active.clone(), quiet) {
                    let (first, needed) = (grid.held.start, whole.cells_in((from - margin, to + margin)));
                    let needed = hull(needed, first + active.start..first + active.end);
                    if overlap(&needed, &grid.held) != needed {
                        grid.move_to(&whole, around(&needed), active);
                        checkpoint = grid.checkpoint();
                    }
                    active = needed.start - grid.held.start..needed.end - grid.held.start;
                }
                grid.save(&mut checkpoint, active.clone(), n);
                if grid.strain_at_ends(&whole) > 1e-4 * setup.wave.amplitude && outcome.warnings.is_empty() {
                    outcome.warnings.push(Warning::ReachedBoundary);
                }
                progress.report(n as f64 / steps as f64);
            }
            if n == steps {
                break;
            }
            let is_due = |level: &f64| *level <= (n + 1) as f64 || n + 1 == steps;
            if due.peek().is_some_and(is_due) {
                grid.copy_change(&mut before, active.clone());
            }
            // The first step starts from a velocity, not from an earlier level: half a kick.
            let weight = if n == 0 { 0.5 } else { 1.0 };
            grid.step(active.clone(), weight);
            while let Some(level) = due.next_if(is_due) {
                let between = grid::MidStep { before: &before, weight, fraction: level - n as f64 };
                let state = grid.state(active.clone(), Some(between));
                if due.peek().is_none() {
                    outcome.balance = Some(start.balance(&state.invariants(&setup.bar), Default::default()));
                }
                outcome.profiles.push(state.into_fields());
            }
        }
        outcome.signals = resampled(&records, setup.end);
        Ok(outcome)
    }
}

impl Solver for FiniteDifference {
    fn kind(&self) -> &'static str {
        "FiniteDifference"
    }

    fn run(&self, setup: &Setup) -> Result<Solution> {
        setup.require_ideal("`FiniteDifference`")?;
        positive("h", self.h)?;
        positive("dt", self.dt)?;
        let mut setup = setup.clone();
        let scales = scales(&setup);
        let bounds = self.bounds(&mut setup, &scales)?;
        let h = self.h / setup.units.length;
        let warnings = check_grid(&setup, &scales, h)?;

        setup.admit(self.cost(&setup, &scales, bounds), &self.name())?;
        let limit = |Segment { section, left, right }| {
            let spacing = (right - left) / cell_count(right - left, h) as f64;
            2.0 / setup.bar.stress_law(section).frequency(2.0 / spacing, scales[section].amplitude)
        };
        let limit = setup.bar.segments(bounds).into_iter().map(limit).fold(f64::INFINITY, f64::min);
        stable("dt", self.dt, limit * setup.units.time)?;

        let mut outcome = self.march(&setup, &scales, bounds, 1)?;
        outcome.warnings.extend(warnings.into_iter().chain(trapped_waves(&setup, bounds)));
        if self.estimate {
            // At second order the error is 4/3 of the discrepancy; 2 leaves room for the next term.
            let finer = self.march(&setup, &scales, bounds, 2)?;
            outcome.error = Some(2.0 * outcome.discrepancy(&finer, &setup, f64::INFINITY).largest);
        }
        allow_for(setup.wave.sampling_error(h), None, &setup, &mut outcome);
        Ok(Solution::new(self.name(), &setup, outcome))
    }
}
