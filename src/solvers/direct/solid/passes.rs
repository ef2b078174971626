//! How each run follows from the one before.

use super::Face;
use super::march::March;
use super::plan::{FIRST_DEGREE, Plan};
use super::prism::Prism;
use crate::error::Result;
use crate::model::setup::Setup;
use crate::solution::outcome::{Discrepancy, Outcome};
use crate::solvers::progress::Progress;
use crate::solvers::refine::{CHEAP, COARSEST, MOST_GROWTH, Refine};
use crate::theory::scales::{Scale, scales};

/// Profiles are not compared within this share of the bar's breadth from a crack's tip.
const TIP: f64 = 0.25;

/// The first two runs are too coarse to converge regularly. On random bars the finer one's error was up to twice their discrepancy.
const LEAST_CAUTION: f64 = 2.0;

/// A pass costs about this times the one before.
const GROWTH: f64 = 2.5;

pub(super) struct Passes<'a> {
    setup: &'a Setup,
    prism: Prism,
    scales: Vec<Scale>,
    face: Option<Face>,
    name: &'a str,
    tolerance: f64,
    /// The number of the next run, counted from 0, and the longest step that it may have.
    pass: i32,
    longest_step: f64,
    /// The work of the first run and of the latest.
    first_work: f64,
    latest_work: f64,
    progress: Progress,
}

impl<'a> Passes<'a> {
    pub fn new(setup: &'a Setup, tolerance: f64, face: Option<Face>, name: &'a str) -> Result<Self> {
        Ok(Self {
            setup,
            prism: Prism::of(setup)?,
            scales: scales(setup),
            face,
            name,
            tolerance,
            pass: 0,
            longest_step: f64::INFINITY,
            first_work: 0.0,
            latest_work: 0.0,
            progress: Progress::new("three-dimensional elasticity"),
        })
    }

    fn plan(&self, pass: i32, longest_step: f64) -> Plan {
        let aim = self.tolerance.min(COARSEST * self.setup.wave.amplitude);
        Plan::new(self.setup, &self.prism, &self.scales, aim, pass, longest_step)
    }

    /// The first run, unless it and the one that checks it are beyond the limits.
    pub fn first(&mut self) -> Result<Outcome> {
        let first = self.plan(0, f64::INFINITY);
        let [own, check] =
            [&first, &self.plan(1, first.next_step())].map(|plan| plan.cost(self.setup, &self.scales));
        self.setup.admit(own.then(check), self.name)?;
        self.first_work = own.work;
        self.run()
    }

    fn run(&mut self) -> Result<Outcome> {
        let plan = self.plan(self.pass, self.longest_step);
        let cost = plan.cost(self.setup, &self.scales);
        self.setup.spend(cost, self.name)?;
        (self.pass, self.longest_step, self.latest_work) = (self.pass + 1, plan.next_step(), cost.work);
        self.progress.next_pass();
        // Each stage is shared among the threads. That is quick only from inside their pool.
        rayon::scope(|_| {
            March::new(self.setup, &self.scales, &plan, self.face, self.name).run(&self.progress)
        })
    }
}

impl Refine for Passes<'_> {
    type Run = Outcome;
    const MOST_RUNS: usize = 7;

    fn finer(&mut self, _: &mut Outcome, _: Option<f64>) -> Result<Outcome> {
        self.run()
    }

    fn discrepancy(&mut self, fine: &Outcome, coarse: &Outcome) -> Discrepancy {
        // The stress is singular at a crack's tip, so the error that comes from there falls only as 1/p², with the degree p.
        // The finer run's is then below (p − 1)/2 times the discrepancy between two runs.
        let caution = (f64::from(FIRST_DEGREE + self.pass - 2) / 2.0).max(LEAST_CAUTION);
        let (setup, mut discrepancy) = (self.setup, Discrepancy::NONE);
        let is_at_a_tip =
            |x: f64| setup.bar.interfaces().iter().any(|tip| (x - tip).abs() < TIP * self.prism.breadth());
        fine.compare(coarse, setup, |x, difference| {
            if !is_at_a_tip(x) || setup.sensors.contains(&x) {
                discrepancy.note(x, caution * difference, self.tolerance);
            }
        });
        discrepancy
    }

    fn is_spent(&self) -> bool {
        GROWTH * self.latest_work > (MOST_GROWTH * self.first_work).max(CHEAP)
    }
}
