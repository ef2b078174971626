//! One run from the first signal to the last place that the wave reaches, and how each run is finer than the last.

use super::equation::{Equation, FIELDS};
use super::interface::{echo, transmitted};
use super::plan::Plan;
use super::start::{before, entering};
use super::steps::cross;
use super::window::Window;
use crate::error::{Error, Result};
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::exponential::Modes;
use crate::numerics::fourier::Series;
use crate::numerics::interpolate::{FINE, linspace, uniform};
use crate::numerics::transform::Planner;
use crate::solution::outcome::{Gap, Outcome};
use crate::solvers::progress::Progress;
use crate::solvers::refine::{CHEAP, MOST_GROWTH, Refine};

/// The range of what each pass multiplies the steps by.
const MORE_STEPS: (f64, f64) = (1.4, 4.0);

/// What the sponge leaves falls slowly from run to run, so the error is taken as this many times their gap.
const CAUTION: f64 = 2.0;

/// The nonlinearity is warned of above this 12ε|αe|/c².
const NONLINEAR: f64 = 0.4;

pub(super) struct Passes<'a> {
    plan: Plan<'a>,
    tolerance: f64,
    /// That of the first run and of the latest.
    work: (f64, f64),
    planner: Planner,
    progress: Progress,
}

impl<'a> Passes<'a> {
    pub fn new(setup: &'a Setup, tolerance: f64, name: &'a str) -> Self {
        let (planner, progress) = (Planner::new(), Progress::new("the one-way equation"));
        Self { plan: Plan::new(setup, tolerance, name), tolerance, work: (0.0, 0.0), planner, progress }
    }

    /// The first run is only compared with the next, so it needs just the first field, the strain.
    pub fn first(&mut self) -> Result<Outcome> {
        let both = self.plan.route().cost.then(self.plan.finer(MORE_STEPS.0).route().cost);
        self.plan.setup.admit(both, self.plan.name)?;
        self.run(1)
    }

    /// A run that finds so many of the fields, with more steps if it blows up.
    fn run(&mut self, wanted: usize) -> Result<Outcome> {
        for _ in 0..3 {
            self.progress.next_pass();
            if let Some(outcome) = self.march(wanted)? {
                return Ok(outcome);
            }
            self.plan.steps *= MORE_STEPS.1;
        }
        Err(Error::NoConvergence(
            "the one-way equation blew up, since the wave is too nonlinear for it: use `SpectralElement`"
                .into(),
        ))
    }

    fn equation(&mut self, i: usize, window: Window) -> Equation {
        Equation::new(
            &self.plan.setup.bar.sections()[i],
            self.plan.setup.bar.epsilon(),
            window,
            self.plan.top(i),
            &mut self.planner,
        )
    }

    /// Nothing if the run blows up.
    fn march(&mut self, wanted: usize) -> Result<Option<Outcome>> {
        let (setup, route) = (self.plan.setup, self.plan.route());
        setup.spend(route.cost, self.plan.name)?;
        let (start, mut window) = (route.start, route.window);
        self.work = (if self.work.0 > 0.0 { self.work.0 } else { route.cost.work }, route.cost.work);
        let (mut section, mut outcome) = (setup.first_section(), before(setup, start));
        let mut equation = self.equation(section, window);
        let mut a = entering(&self.plan, &route, &equation, &mut self.planner);
        let sections = route.sections;
        let (mut n, furthest) =
            (a.clone(), sections.iter().flat_map(|(_, legs)| legs).map(|leg| leg.to).fold(start, f64::max));
        for (i, legs) in sections {
            if i != section {
                let next = self.equation(i, window);
                outcome.warnings.extend(echo(setup, legs[0].from, (&mut equation, Some(&next)), &a, window));
                (a, equation, section) = (transmitted(&equation, &next, &a), next, i);
                n = a.clone();
            }
            equation.nonlinear(&a, &mut n);
            for leg in legs {
                self.listen(leg.from, &equation, [&a, &n], window, wanted, &mut outcome);
                let profiles =
                    cross(&leg, &mut equation, [&mut a, &mut n], &mut window, &setup.times, wanted);
                for (fields, [strain, velocity, stress]) in outcome.profiles.iter_mut().zip(profiles) {
                    fields.parts[0].0.extend(strain);
                    fields.velocity.get_or_insert_default().0.extend(velocity);
                    fields.stress.get_or_insert_default().0.extend(stress);
                }
                self.progress.report((leg.to - start) / (furthest - start));
            }
            if !a.iter().all(|mode| {
                mode.norm_sqr() < 1e6 * setup.wave.amplitude.powi(2) + self.plan.scales[i].amplitude.powi(2)
            }) {
                return Ok(None);
            }
            let measure = 2.0 * equation.softening.abs() * equation.largest;
            outcome
                .warnings
                .extend((measure > NONLINEAR).then_some(Warning::NotWeaklyNonlinear { section, measure }));
        }
        if furthest == setup.bar.right() {
            equation.nonlinear(&a, &mut n);
            self.listen(furthest, &equation, [&a, &n], window, wanted, &mut outcome);
            outcome.warnings.extend(echo(setup, furthest, (&mut equation, None), &a, window));
        }
        Ok(Some(outcome))
    }

    /// Fills in the signals of the sensors at `x`.
    fn listen(
        &mut self,
        x: f64,
        equation: &Equation,
        [a, n]: [&Modes; 2],
        window: Window,
        wanted: usize,
        outcome: &mut Outcome,
    ) {
        let (setup, points) = (self.plan.setup, 2 * equation.points());
        let mut signal = |modes: Modes| {
            let values = Series { period: window.period, modes }.values(&mut self.planner, points);
            let spacing = window.period / points as f64;
            let at = |t: f64| {
                if t < window.opens || t > window.opens + window.period {
                    0.0
                } else {
                    window.growth(t - window.opens) * uniform(&values, (t - window.opens) / spacing, FINE)
                }
            };
            linspace(0.0, setup.end, ((setup.end / spacing) as usize).max(FINE))
                .into_iter()
                .map(at)
                .collect::<Vec<_>>()
                .into()
        };
        let field = |field: usize| {
            let mode = |j: usize| equation.fields(j)[field][0] * a[j] + equation.fields(j)[field][1] * n[j];
            (0..a.len()).map(mode).collect()
        };
        for sensor in (0..setup.sensors.len()).filter(|&sensor| setup.sensors[sensor] == x) {
            outcome.signals[sensor] = signal(field(0));
            if wanted > 1 {
                outcome.velocities[sensor] = signal(field(1));
            }
        }
    }
}

impl Refine for Passes<'_> {
    type Run = Outcome;
    const MOST_RUNS: usize = 7;

    fn finer(&mut self, _: &mut Outcome, gap: Option<f64>) -> Result<Outcome> {
        // The steps' error, of order four, should come down to half the tolerance.
        let more = (2.0 * gap.map_or(1.0, |gap| gap / self.tolerance)).powf(0.25);
        self.plan = self.plan.finer(more.clamp(MORE_STEPS.0, MORE_STEPS.1));
        self.run(FIELDS)
    }

    fn gap(&mut self, fine: &Outcome, coarse: &Outcome) -> Gap {
        let gap = fine.gap(coarse, self.plan.setup, self.tolerance / CAUTION);
        Gap { largest: CAUTION * gap.largest, ..gap }
    }

    fn is_spent(&self) -> bool {
        let (first, latest) = self.work;
        MORE_STEPS.1 * latest > (MOST_GROWTH * first).max(CHEAP)
    }
}
