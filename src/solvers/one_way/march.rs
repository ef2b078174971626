//! One run, from the first signal to the last place that the wave reaches.

use super::echoes::{Crossing, Stop};
use super::equation::Equation;
use super::field::Field;
use super::interface::{echo, transmitted};
use super::plan::{Legs, Plan, Route};
use super::start::{before, entering};
use super::steps::cross;
use super::waves::Medium;
use super::window::TimeWindow;
use crate::model::warning::Warning;
use crate::numerics::exponential::Modes;
use crate::numerics::fourier::Series;
use crate::numerics::interpolate::{FINE, largest, linspace, uniform};
use crate::numerics::transform::Planner;
use crate::solution::outcome::Outcomes;
use crate::solution::samples::Samples;
use crate::solvers::progress::Progress;

/// The nonlinearity is warned of above this 12ε|αe|/c².
const NONLINEAR: f64 = 0.4;

/// An echo is warned of above this share of the wave.
const ECHO: f64 = 0.03;

pub(super) struct Run<const LAYERS: usize> {
    pub outcomes: Outcomes,
    /// The way through each section. A single bar's are not kept.
    pub crossings: Vec<Crossing<LAYERS>>,
    /// The largest strain of any echo, where it sets out.
    pub loudest_echo: f64,
}

pub(super) struct March<'a, const LAYERS: usize> {
    pub plan: &'a Plan<'a>,
    pub fields: &'a [Field],
    pub planner: &'a mut Planner,
    pub progress: &'a Progress,
}

impl<const LAYERS: usize> March<'_, LAYERS> {
    /// Nothing if the run blows up.
    pub fn run(&mut self, route: &Route) -> Option<Run<LAYERS>> {
        let (setup, start) = (self.plan.setup, Stop { x: route.start, window: route.window });
        let mut run =
            Run { outcomes: before(setup, start.x, self.fields), crossings: Vec::new(), loudest_echo: 0.0 };
        let furthest =
            route.sections.iter().flat_map(|way| &way.legs).map(|leg| leg.to).fold(start.x, f64::max);
        let equation = self.equation(setup.first_section(), start.window);
        let wave = entering(self.plan, route, &equation, self.planner);
        let mut here = begin(equation, start, wave);
        for &Legs { section, ref legs } in &route.sections {
            if section != setup.first_section() {
                let next = self.equation(section, here.exit().window);
                self.note_echo(&mut here, Some(&next), &mut run);
                let (entry, wave) = (here.exit(), transmitted(&here.equation, &next, &here.wave));
                let behind = std::mem::replace(&mut here, begin(next, entry, wave));
                run.crossings.extend((LAYERS > 1).then_some(behind));
            }
            for leg in legs {
                self.listen(&here, &mut run.outcomes);
                let (mut window, state) = (here.exit().window, [&mut here.wave, &mut here.nonlinear]);
                let profiles = cross(leg, &mut here.equation, state, &mut window, &setup.times, self.fields);
                here.stops.push(Stop { x: leg.to, window });
                for (time, profiles) in profiles.into_iter().enumerate() {
                    for (field, elements) in self.fields.iter().zip(profiles) {
                        field.profile(&mut run.outcomes, time).0.extend(elements);
                    }
                }
                self.progress.report((leg.to - start.x) / (furthest - start.x));
            }
            let most = 1e6 * setup.wave.amplitude.powi(2) + self.plan.scales[section].amplitude.powi(2);
            if !here.wave.iter().all(|mode| mode.norm_sqr() < most) {
                return None;
            }
            let measure = 2.0 * largest(&here.equation.strengths);
            run.outcomes
                .warn((measure > NONLINEAR).then_some(Warning::NotWeaklyNonlinear { section, measure }));
        }
        if furthest == setup.bar.right() {
            self.listen(&here, &mut run.outcomes);
            self.note_echo(&mut here, None, &mut run);
        }
        run.crossings.extend((LAYERS > 1).then_some(here));
        Some(run)
    }

    fn equation(&mut self, section: usize, window: TimeWindow) -> Equation<LAYERS> {
        let medium = Medium::new(self.plan.setup, section, self.plan.order);
        Equation::new(medium, window, self.plan.band(section), self.planner)
    }

    /// Takes in the echo at the exit of a crossing: from the section `ahead`, or with none from an end.
    fn note_echo(
        &self,
        behind: &mut Crossing<LAYERS>,
        ahead: Option<&Equation<LAYERS>>,
        run: &mut Run<LAYERS>,
    ) {
        let (setup, Stop { x, window }) = (self.plan.setup, behind.exit());
        // What the sensors of two layers hear of the echoes is estimated apart, so only a profile needs this.
        if LAYERS > 1 && !setup.wants_profiles() {
            return;
        }
        let size = echo(setup, (&mut behind.equation, ahead), &behind.wave, window);
        let (position, fraction) = (x * setup.units.length, size / setup.wave.amplitude);
        run.loudest_echo = run.loudest_echo.max(size);
        run.outcomes.warn((fraction > ECHO).then_some(Warning::Echo {
            position,
            fraction,
            physical: setup.units.physical,
        }));
    }

    /// Fills in the signals of the sensors at the latest stop of a crossing.
    fn listen(&mut self, here: &Crossing<LAYERS>, outcomes: &mut Outcomes) {
        let sensors = self.plan.setup.sensors.iter().enumerate();
        for (sensor, _) in sensors.filter(|(_, x)| **x == here.exit().x) {
            for &field in self.fields {
                if let Some(signals) = field.signals(outcomes) {
                    signals[sensor] = self.signal(here, field);
                }
            }
        }
    }

    fn signal(&mut self, here: &Crossing<LAYERS>, field: Field) -> Samples {
        let (equation, window, end) = (&here.equation, here.exit().window, self.plan.setup.end);
        let mut modes = vec![Default::default(); equation.modes()];
        for ((branch, mode), (a, n)) in equation.indices().zip(here.wave.iter().zip(&here.nonlinear)) {
            let shares = equation.shares(field, window, branch, mode);
            modes[mode] += shares.of_wave * a + shares.of_nonlinear * n;
        }
        let points = 2 * equation.grid.points();
        let values = Series { period: window.period, modes }.values(self.planner, points);
        let (spacing, origin) =
            (window.period / points as f64, if field == Field::Slip { values[0] } else { 0.0 });
        let at = |t: f64| match t - window.opens {
            since if since < 0.0 || since > window.period => 0.0,
            since => window.growth(since) * uniform(&values, since / spacing, FINE) - origin,
        };
        linspace(0.0, end, ((end / spacing) as usize).max(FINE))
            .into_iter()
            .map(at)
            .collect::<Vec<_>>()
            .into()
    }
}

/// The crossing of a `wave` that has just come to the `entry` of a section.
fn begin<const LAYERS: usize>(mut equation: Equation<LAYERS>, entry: Stop, wave: Modes) -> Crossing<LAYERS> {
    let mut nonlinear = wave.clone();
    equation.nonlinear(&wave, &mut nonlinear);
    Crossing { equation, stops: vec![entry], nonlinear_at_entry: nonlinear.clone(), wave, nonlinear }
}
