//! One run on one mesh: stepping to the end time, and keeping what was asked for.

use super::Face;
use super::forces::Stage;
use super::plan::Plan;
use super::reading::{Motion, Probe, state};
use super::window::Window;
use crate::error::{Error, Result};
use crate::model::setup::Setup;
use crate::numerics::interpolate::{derivative, largest};
use crate::numerics::lanes::LANES;
use crate::solution::outcome::Outcome;
use crate::solution::profile::Fields;
use crate::solution::samples::Samples;
use crate::solution::{Conservation, Energy};
use crate::solvers::direct::record::{Breakdown, Exchange, Invariants, fault, so_far};
use crate::solvers::progress::Progress;
use crate::theory::horizon::{Horizon, Strained};
use crate::theory::scales::Scale;

/// Steps between looks at the whole wave. No wave crosses more than two elements in that time.
const SURVEY: usize = 12;

/// A mean strain of this many times the largest that is expected has blown up.
const BLOWN_UP: f64 = 100.0;

/// What a sensor has read at each step since the wave came near it.
struct Sensor {
    x: f64,
    /// The element that holds it, unless it is further off than any wave goes.
    element: Option<usize>,
    at_rest: usize,
    strains: Vec<f64>,
    displacements: Vec<f64>,
}

pub(super) struct March<'a> {
    setup: &'a Setup,
    scales: &'a [Scale],
    plan: &'a Plan,
    method: &'a str,
    horizon: Horizon<'a>,
    window: Window<'a>,
    /// Of the cross-section's mean, and of what the sensors read.
    mean: Probe,
    probe: Probe,
    sensors: Vec<Sensor>,
    profiles: Vec<Fields>,
    /// What has crossed the ends, for a unit of mass per length.
    exchange: Exchange,
    /// The time at which the bar was last found sound, and its mean motion then.
    checkpoint_time: f64,
    checkpoint: Vec<Motion>,
}

impl<'a> March<'a> {
    pub fn new(
        setup: &'a Setup,
        scales: &'a [Scale],
        plan: &'a Plan,
        face: Option<Face>,
        method: &'a str,
    ) -> Self {
        let mesh = &plan.scheme.mesh;
        let sensor = |&x: &f64| {
            let is_inside = (mesh.place(0).left..=mesh.place(mesh.elements()).right).contains(&x);
            Sensor {
                x,
                element: is_inside.then(|| mesh.element_at(x)),
                at_rest: 0,
                strains: Vec::new(),
                displacements: Vec::new(),
            }
        };
        Self {
            setup,
            scales,
            plan,
            method,
            horizon: Horizon::new(setup, scales, plan.quiet),
            window: Window::new(setup, &plan.scheme),
            mean: Probe::new(mesh, None),
            probe: Probe::new(mesh, face),
            sensors: setup.sensors.iter().map(sensor).collect(),
            profiles: Vec::new(),
            exchange: Exchange::default(),
            checkpoint_time: 0.0,
            checkpoint: Vec::new(),
        }
    }

    pub fn run(mut self, progress: &Progress) -> Result<Outcome> {
        let (setup, dt) = (self.setup, self.plan.scheme.dt);
        let steps = (setup.end / dt).round() as usize;
        let (mut due, mut start) = (setup.times.iter().peekable(), None);
        for n in 0..=steps {
            let t = n as f64 * dt;
            self.step(t, if n == 0 || n == steps { dt / 2.0 } else { dt });
            self.read_sensors();
            if n == 0 && setup.wants_profiles() {
                start = Some(self.window.invariants().0);
            }
            if n % SURVEY == 0 || n == steps {
                self.survey(t)?;
                progress.report(t / setup.end);
            }
            while let Some(time) = due.next_if(|&&time| time < t + dt / 2.0 || n == steps) {
                let fields =
                    state(&self.window.motions(&self.mean, 0, time - t), setup.units.strain).into_fields();
                self.profiles.push(Fields { deformation: Some(self.window.deformation(time - t)), ..fields });
            }
            if n % SURVEY == 0 && n < steps {
                self.move_window(t);
            }
        }
        let velocity =
            |sensor: &Sensor| Samples::after_zeros(sensor.at_rest, derivative(&sensor.displacements, dt, 1));
        Ok(Outcome {
            signals: self.signals(setup.end),
            velocities: self.sensors.iter().map(velocity).collect(),
            balance: start.map(|start| self.balance(start)),
            profiles: self.profiles,
            ..Outcome::default()
        })
    }

    /// Moves on to the time `t` and finds the acceleration there. What crosses the ends then counts for this `duration`.
    fn step(&mut self, t: f64, duration: f64) {
        let (setup, dt) = (self.setup, self.plan.scheme.dt);
        let unit = setup.units.strain / setup.bar.sections()[setup.first_section()].mass();
        let stress =
            |t: f64| setup.wave.drive().filter(|_| t >= 0.0).map_or(0.0, |drive| unit * drive.force(0, t));
        // The second force is corrected as the displacement is, by a twelfth of its second difference.
        let (now, middle) = (stress(t), t.min(setup.end - dt));
        let corrected = now + (stress(middle - dt) - 2.0 * stress(middle) + stress(middle + dt)) / 12.0;
        self.window.step(Stage::First, now);
        let reaction = self.window.step(Stage::Second, corrected);
        if setup.wants_profiles() {
            let velocity = Motion::new(&self.window.blocks[0], 0, &self.mean, 0, dt, 0.0).velocity[0];
            // That is a central difference, out by Δt² v_tt/6. In the sum over the steps the stress can make up for it.
            self.exchange.supplied -= duration * (now - 2.0 * (corrected - now)) * velocity;
            self.exchange.impulse += duration * (reaction - corrected);
            self.exchange.pushing += duration * (reaction.abs() + corrected.abs());
        }
    }

    fn read_sensors(&mut self) {
        let (dt, unit) = (self.plan.scheme.dt, self.setup.units.strain);
        for sensor in &mut self.sensors {
            let held = sensor.element.and_then(|element| self.window.element(element));
            match held.map(|(block, lane)| Motion::new(block, lane, &self.probe, 0, dt, 0.0)) {
                None => sensor.at_rest += 1,
                Some(motion) => {
                    sensor.strains.push(motion.at(&motion.strain(), sensor.x) / unit);
                    sensor.displacements.push(motion.at(&motion.displacement, sensor.x) / unit);
                }
            }
        }
    }

    /// Each sensor's strain from t = 0 to the step at the time `end`.
    fn signals(&self, end: f64) -> Vec<Samples> {
        let count = (end / self.plan.scheme.dt).round() as usize + 1;
        let signal = |sensor: &Sensor| {
            let zeros = sensor.at_rest.min(count);
            Samples::after_zeros(zeros, sensor.strains[..count - zeros].to_vec())
        };
        self.sensors.iter().map(signal).collect()
    }

    /// Checks the state at the time `t`, and keeps it.
    fn survey(&mut self, t: f64) -> Result<()> {
        let (setup, motions) = (self.setup, self.window.motions(&self.mean, 0, 0.0));
        let places = self.window.blocks.iter().flat_map(|block| &block.places);
        for (motion, place) in motions.iter().zip(places) {
            let section = setup.bar.section_at(place.left);
            let (law, limit) = (setup.bar.stress_law(section), BLOWN_UP * self.scales[section].amplitude);
            let stiffness = |strain: f64| if strain.abs() < limit { law.stiffness(strain) } else { f64::NAN };
            if let Some(cause) = motion.strain().iter().find_map(|e| fault(stiffness(e / setup.units.strain)))
            {
                return Err(self.failure(Breakdown { cause, x: place.left.midpoint(place.right), t }));
            }
        }
        (self.checkpoint_time, self.checkpoint) = (t, motions);
        Ok(())
    }

    fn failure(&self, breakdown: Breakdown) -> Error {
        let last = (self.checkpoint_time, state(&self.checkpoint, self.setup.units.strain));
        let last_good =
            so_far(self.method.into(), self.setup, last, self.profiles.clone(), |end| self.signals(end));
        breakdown.into_error(self.setup, last_good, None)
    }

    /// Follows the waves from the time `t`, just after a survey.
    fn move_window(&mut self, t: f64) {
        let (setup, unit) = (self.setup, self.setup.units.strain.abs());
        if !setup.wants_profiles() {
            let in_blocks =
                self.window.blocks.iter().zip(self.checkpoint.chunks(LANES)).map(|(block, motions)| {
                    let strain =
                        motions.iter().map(|motion| largest(&motion.strain())).fold(0.0, f64::max) / unit;
                    Strained { from: block.left(), to: block.right(), strain }
                });
            let strains = in_blocks.chain(Strained::of_drive(setup));
            self.window.cut_off_beyond(self.horizon.stretch(t, strains), self.plan.sponge);
        }
        self.window.grow(self.plan.quiet * unit * setup.bar.sections()[setup.first_section()].c());
    }

    /// The balance since the invariants at the `start`, in the model's units.
    fn balance(&self, start: Invariants) -> Conservation {
        let (end, internal) = self.window.invariants();
        let work: f64 = self.window.blocks.iter().map(|block| block.work).sum();
        let Conservation { drift, energy: Energy { initial, supplied, stored, lost } } =
            start.balance(&end, Exchange { internal, lost: work - internal, ..self.exchange });
        let unit =
            self.setup.units.strain.powi(2) / self.setup.bar.sections()[self.setup.first_section()].mass();
        let [initial, supplied, stored, lost] = [initial, supplied, stored, lost].map(|energy| energy / unit);
        Conservation { drift, energy: Energy { initial, supplied, stored, lost } }
    }
}
