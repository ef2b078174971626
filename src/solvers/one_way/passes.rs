//! How each run is finer than the last.

use super::field::Field;
use super::march::{March, Run};
use super::plan::Plan;
use super::waves::Order;
use crate::error::{Error, Result};
use crate::model::setup::Setup;
use crate::numerics::transform::Planner;
use crate::solution::outcome::Discrepancy;
use crate::solvers::progress::Progress;
use crate::solvers::refine::{CHEAP, MOST_GROWTH, Refine};

/// Each pass multiplies the steps by a factor between these.
const LEAST_MORE_STEPS: f64 = 1.4;
const MOST_MORE_STEPS: f64 = 4.0;

/// What the sponge leaves falls slowly from run to run, so the error is taken as this many times their discrepancy.
const CAUTION: f64 = 2.0;

pub(super) struct Passes<'a, const LAYERS: usize> {
    plan: Plan<'a>,
    tolerance: f64,
    first_work: Option<f64>,
    latest_work: f64,
    planner: Planner,
    progress: Progress,
}

impl<'a, const LAYERS: usize> Passes<'a, LAYERS> {
    pub fn new(setup: &'a Setup, order: Order, tolerance: f64, name: &'a str) -> Self {
        let label = if order == Order::First { "the Ostrovsky equations" } else { "the one-way equation" };
        let (plan, progress) = (Plan::new(setup, order, tolerance, name), Progress::new(label));
        Self { plan, tolerance, first_work: None, latest_work: 0.0, planner: Planner::new(), progress }
    }

    /// The first run is only compared with the next, so it needs no velocity or stress.
    pub fn first(&mut self) -> Result<Run<LAYERS>> {
        let both = self.plan.route().cost.then(self.plan.finer(LEAST_MORE_STEPS).route().cost);
        self.plan.setup.admit(both, self.plan.name)?;
        self.run(&Field::compared(LAYERS))
    }

    /// A run that finds these `fields`, with more steps if it blows up.
    fn run(&mut self, fields: &[Field]) -> Result<Run<LAYERS>> {
        for _ in 0..3 {
            self.progress.next_pass();
            let route = self.plan.route();
            self.plan.setup.spend(route.cost, self.plan.name)?;
            self.latest_work = route.cost.work;
            self.first_work.get_or_insert(route.cost.work);
            let mut march =
                March { plan: &self.plan, fields, planner: &mut self.planner, progress: &self.progress };
            if let Some(run) = march.run(&route) {
                return Ok(run);
            }
            self.plan.steps *= MOST_MORE_STEPS;
        }
        Err(Error::NoConvergence(
            "the one-way equation blew up, since the wave is too nonlinear for it: use `SpectralElement`"
                .into(),
        ))
    }
}

impl<const LAYERS: usize> Refine for Passes<'_, LAYERS> {
    type Run = Run<LAYERS>;
    const MOST_RUNS: usize = 7;

    fn finer(&mut self, _: &mut Self::Run, discrepancy: Option<f64>) -> Result<Self::Run> {
        // The steps' error, of order four, should come down to half the tolerance.
        let more = (2.0 * discrepancy.map_or(1.0, |discrepancy| discrepancy / self.tolerance)).powf(0.25);
        self.plan = self.plan.finer(more.clamp(LEAST_MORE_STEPS, MOST_MORE_STEPS));
        // At first order the velocity and the stress say nothing that the strain does not.
        self.run(&if self.plan.order == Order::First { Field::compared(LAYERS) } else { Field::all(LAYERS) })
    }

    fn discrepancy(&mut self, fine: &Self::Run, coarse: &Self::Run) -> Discrepancy {
        let discrepancy =
            fine.outcomes.discrepancy(&coarse.outcomes, self.plan.setup, self.tolerance / CAUTION);
        Discrepancy { largest: CAUTION * discrepancy.largest, ..discrepancy }
    }

    fn is_spent(&self) -> bool {
        MOST_MORE_STEPS * self.latest_work > (MOST_GROWTH * self.first_work.unwrap_or(0.0)).max(CHEAP)
    }
}
