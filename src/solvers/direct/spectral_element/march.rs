//! One run on one mesh: stepping to the end time, and keeping what was asked for.

use super::elements::touched;
use super::first_plan::FIXED;
use super::glue;
use super::layer::slip_at_left;
use super::plan::Plan;
use super::scheme::Scheme;
use super::sensor::Sensors;
use super::survey::SURVEY;
use super::window::{Fault, Window};
use crate::error::{Error, Result};
use crate::model::bilayer::Bilayer;
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::interpolate::largest;
use crate::numerics::lanes::LANES;
use crate::numerics::legendre::Piecewise;
use crate::solution::Conservation;
use crate::solution::outcome::{Outcome, Outcomes};
use crate::solution::profile::Fields;
use crate::solution::samples::Samples;
use crate::solvers::direct::record::{Breakdown, Exchange, Invariants, Phasor, State, so_far};
use crate::solvers::progress::Progress;
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, scales};

impl Plan {
    /// The sensors' signals in a single bar, from a single run. The bar may differ a little from the one planned
    /// for: the mesh stretches with it, so the result is smooth enough to differentiate.
    pub(crate) fn signals(&self, setup: &Setup) -> Result<Vec<Vec<f64>>> {
        let (setup, scales) = (&setup.clone().sensors_only(), &scales(setup));
        let plan = self.refined(setup, scales, self.mesh.stretched(&setup.bar, &setup.sensors), self.step);
        let mut march = March::new(setup, scales, &plan, FIXED)?;
        march.step_to_the_end(&Progress::silent())?;
        Ok(march.sensors.strains[0].to(setup.end).iter().map(Samples::to_vec).collect())
    }
}

pub(super) struct Run {
    pub outcomes: Outcomes,
    /// For each element, the greatest size that its two top modes reached in any layer.
    pub tails: Vec<f64>,
    /// Each layer's phasors on both sides of every interface, at the time of each profile.
    pub at_interfaces: Vec<Phasor>,
}

impl Run {
    pub fn largest_tail(&self) -> f64 {
        largest(&self.tails)
    }
}

/// Each layer's state at one time, and the slip if there are two.
struct Instant {
    states: Vec<State>,
    slip: Option<Piecewise>,
}

pub(super) struct March<'a> {
    setup: &'a Setup,
    plan: &'a Plan,
    method: &'a str,
    horizon: Horizon<'a>,
    window: Window<'a>,
    sensors: Sensors,
    /// The profiles so far: of each layer, and of the slip.
    profiles: Vec<Vec<Fields>>,
    slip_profiles: Vec<Fields>,
    tails: Vec<f64>,
    at_interfaces: Vec<Phasor>,
    /// The time of the layers' checkpoints.
    checkpoint: f64,
    reached_boundary: bool,
}

impl<'a> March<'a> {
    /// A run at t = 0, unless it is beyond the limits.
    pub fn new(setup: &'a Setup, scales: &[Scale], plan: &'a Plan, method: &'a str) -> Result<Self> {
        setup.spend(plan.cost(setup, scales), method)?;
        Ok(Self {
            setup,
            plan,
            method,
            horizon: Horizon::new(setup, scales, plan.quiet),
            window: Window::new(setup, plan),
            sensors: Sensors::new(setup, plan.step),
            profiles: vec![Vec::new(); setup.bars().len()],
            slip_profiles: Vec::new(),
            tails: vec![0.0; plan.mesh.blocks() * LANES],
            at_interfaces: Vec::new(),
            checkpoint: 0.0,
            reached_boundary: false,
        })
    }

    /// Everything that the setup asks for.
    pub fn run(mut self, progress: &Progress) -> Result<Run> {
        // This also gives the kernels the acceleration that the sensors' first velocities need.
        let start = invariants(self.setup, &self.look_ahead(0.0, 0.0));
        self.step_to_the_end(progress)?;
        let balance = self.setup.wants_profiles().then(|| self.finish_profiles(start));

        let Self {
            setup: &Setup { end, .. },
            sensors,
            profiles,
            slip_profiles,
            tails,
            at_interfaces,
            reached_boundary,
            ..
        } = self;
        let outcome = |(i, profiles): (usize, Vec<Fields>)| Outcome {
            balance,
            velocities: sensors.velocities[i].to(end),
            signals: sensors.strains[i].to(end),
            profiles,
            warnings: reached_boundary.then_some(Warning::ReachedBoundary).into_iter().collect(),
            ..Outcome::default()
        };
        let slip = Outcome { signals: sensors.slips.to(end), profiles: slip_profiles, ..Outcome::default() };
        Ok(Run {
            outcomes: Outcomes { layers: profiles.into_iter().enumerate().map(outcome).collect(), slip },
            tails,
            at_interfaces,
        })
    }

    /// Keeps the profile at the end time, and gives the balance since the invariants at the `start`.
    fn finish_profiles(&mut self, start: Invariants) -> Conservation {
        let (end, mut exchange) = (self.look_ahead(self.setup.end, 0.0), Exchange::default());
        for ((layer, bar), weight) in
            self.window.layers.iter().zip(self.setup.bars()).zip(weights(self.setup))
        {
            // An elastic bar makes no heat. What a resonance's damping took from it stands for short waves that it still holds.
            let work = layer.memory.exchange.lost;
            let internal = if bar.is_lossy() { layer.elements.internal_energy(&layer.memory) } else { work };
            exchange.add(weight, Exchange { internal, lost: work - internal, ..layer.memory.exchange });
        }
        let balance = start.balance(&invariants(self.setup, &end), exchange);
        self.keep_profiles(end);
        balance
    }

    fn step_to_the_end(&mut self, progress: &Progress) -> Result<()> {
        let (setup, dt) = (self.setup, self.plan.step);
        let steps = (setup.end / dt).round() as usize;
        let mut due = setup.times[..setup.times.len().saturating_sub(1)].iter().peekable();
        for n in 0..=steps {
            let t = n as f64 * dt;
            self.sensors.read(&self.window);
            if n % SURVEY == 0 || n == steps {
                self.survey(t)?;
                progress.report(t / setup.end);
            }
            while let Some(time) = due.next_if(|&&time| time < t + dt || n == steps) {
                let states = self.look_ahead(t, time - t);
                self.keep_profiles(states);
            }
            if n < steps {
                self.window.step(t);
            }
        }
        Ok(())
    }

    fn keep_profiles(&mut self, Instant { states, slip }: Instant) {
        for (state, bar) in states.iter().zip(self.setup.bars()) {
            let sides = bar.interfaces().iter().flat_map(|x| [x.next_down(), x.next_up()]);
            self.at_interfaces.extend(sides.map(|x| state.phasor(bar, x)));
        }
        self.slip_profiles.extend(slip.map(|slip| Fields { parts: vec![slip], ..Fields::default() }));
        self.profiles.iter_mut().zip(states).for_each(|(profiles, state)| profiles.push(state.into_fields()));
    }

    /// Checks the state at time `t`, keeps it, and chooses the blocks to step next.
    fn survey(&mut self, t: f64) -> Result<()> {
        self.window.survey(&mut self.tails).map_err(|fault| self.failure(fault, t))?;
        let window = &mut self.window;
        self.checkpoint = t;
        window.layers.iter_mut().for_each(|layer| layer.keep(&window.awake));
        window.choose_blocks(&self.horizon, t);
        // The domain is chosen so that this should never happen.
        self.reached_boundary |= window.is_strained_at_an_end(1e3 * self.plan.quiet);
        Ok(())
    }

    /// The error for a `fault` at the time `t`, with each layer up to its checkpoint.
    fn failure(&self, Fault { layer: failed, cause, x }: Fault, t: f64) -> Error {
        let last_good = |i: usize| {
            let layer = &self.window.layers[i];
            let state = layer.elements.state(
                &layer.checkpoint,
                &touched([&layer.checkpoint[..]]),
                layer.checkpoint_velocity,
            );
            let (setup, last) = (self.setup.layer(i), (self.checkpoint, state));
            so_far(self.method.into(), &setup, last, self.profiles[i].clone(), |end| {
                self.sensors.strains[i].to(end)
            })
        };
        let other = (0..self.profiles.len()).find(|&i| i != failed);
        Breakdown { cause, x, t }.into_error(self.setup, last_good(failed), other.map(last_good))
    }

    /// The layers `dt` after the present time `t`. It is a short step to the side, so asking for it
    /// does not change the run.
    fn look_ahead(&mut self, t: f64, dt: f64) -> Instant {
        let mut scheme = Scheme::new(self.setup, self.window.places(), dt);
        let Window { layers, awake, primed, .. } = &mut self.window;
        let present: Vec<_> =
            layers.iter().map(|layer| (layer.elements.blocks.clone(), layer.memory.clone())).collect();
        scheme.step(layers, awake, (t, dt), false);
        *primed = false;
        let run = touched(layers.iter().map(|layer| &layer.elements.blocks[..]));
        let states: Vec<State> = layers.iter().map(|layer| layer.state(&run)).collect();
        let slip =
            states.get(1).map(|bottom| glue::slip(&states[0].strain, &bottom.strain, slip_at_left(layers)));
        layers
            .iter_mut()
            .zip(present)
            .for_each(|(layer, present)| (layer.elements.blocks, layer.memory) = present);
        Instant { states, slip }
    }
}

/// What multiplies each layer's own energy and momentum, so that two layers' masses add up to 1.
fn weights(setup: &Setup) -> [f64; 2] {
    let of = |bilayer: &Bilayer| [0, 1].map(|i| bilayer.masses()[i] / bilayer.layers[i].sections()[0].mass());
    setup.bilayer.as_ref().map_or([1.0, 0.0], of)
}

/// Those of all the layers together.
fn invariants(setup: &Setup, Instant { states, slip }: &Instant) -> Invariants {
    let own = |i: usize| states[i].invariants(&setup.bars()[i]);
    match setup.bilayer.as_ref().zip(slip.as_ref()) {
        Some((bilayer, slip)) => {
            Invariants::of_pair([0, 1].map(own), weights(setup), glue::energy(bilayer, slip))
        }
        None => own(0),
    }
}
