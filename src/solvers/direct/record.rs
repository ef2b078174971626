//! What the direct solvers share: turning states into profiles, invariants and failures.

use std::f64::consts::FRAC_PI_2;

use rustfft::num_complex::Complex64;

use crate::error::Error;
use crate::model::bar::{Bar, Segment};
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::interpolate::largest;
use crate::numerics::legendre::{Element, GAUSS, MODES, Piecewise};
use crate::solution::outcome::Outcome;
use crate::solution::profile::Fields;
use crate::solution::samples::Samples;
use crate::solution::{Conservation, Drift, Energy, Solution};

/// The strain and its time derivative on the same elements, from left to right.
#[derive(Default)]
pub(super) struct State {
    pub strain: Vec<Element>,
    pub rate: Vec<Element>,
    /// Empty if it is not known.
    pub stress: Vec<Element>,
    /// u_t to the left of them.
    pub left_velocity: f64,
}

/// The strain at `x`, with its rate over the cut-off frequency as the imaginary part. For the shortest waves, which
/// all have that frequency, its size is their amplitude.
pub(super) struct Phasor {
    pub x: f64,
    pub value: Complex64,
}

impl State {
    pub fn phasor(&self, bar: &Bar, x: f64) -> Phasor {
        let i = self.strain.partition_point(|element| element.right < x);
        let at = |field: &[Element]| {
            field.get(i).filter(|element| element.left <= x).map_or(0.0, |element| element.at(x))
        };
        let cut_off = bar.stress_law(bar.section_at(x)).cut_off();
        Phasor { x, value: Complex64::new(at(&self.strain), at(&self.rate) / cut_off) }
    }

    /// u_t = ∫ e_t dx from the left.
    fn velocity(&self) -> Piecewise {
        Piecewise::integral(self.rate.iter().copied(), self.left_velocity)
    }

    pub fn into_fields(self) -> Fields {
        let velocity = Some(self.velocity());
        let stress = (!self.stress.is_empty()).then_some(Piecewise(self.stress));
        Fields { velocity, stress, parts: vec![Piecewise(self.strain)], deformation: None }
    }

    pub fn invariants(&self, bar: &Bar) -> Invariants {
        let mut sums = Invariants::default();
        for ((strain, rate), velocity) in self.strain.iter().zip(&self.rate).zip(self.velocity().0) {
            let law = bar.stress_law(bar.section_at((strain.left + strain.right) / 2.0));
            let (e, e_t, u_t) = (strain.at_nodes(), rate.at_nodes(), velocity.at_nodes());
            for q in 0..MODES {
                let weight = law.mass * GAUSS.weights[q] * (strain.right - strain.left) / 2.0;
                let quadratic =
                    u_t[q].powi(2) + law.instant_inertia() * e_t[q].powi(2) + law.c2 * e[q].powi(2);
                sums.energy += weight * (quadratic / 2.0 - law.nu * e[q].powi(3) / 3.0);
                sums.momentum += weight * u_t[q];
                sums.motion += weight * u_t[q].abs();
            }
        }
        sums
    }
}

#[derive(Default)]
pub(super) struct Invariants {
    pub energy: f64,
    pub momentum: f64,
    /// ∫ |u_t| dx: the scale of the momentum, which may itself be zero.
    pub motion: f64,
}

/// What a bar has taken in and given out during a run.
#[derive(Clone, Copy, Default)]
pub(super) struct Exchange {
    /// The work and the impulse of the forces at its ends, and the impulse of their sizes.
    pub supplied: f64,
    pub impulse: f64,
    pub pushing: f64,
    /// The heat from its Maxwell branches, and what they and any resonance still store.
    pub lost: f64,
    pub internal: f64,
}

impl Exchange {
    /// Adds `weight` times that of a `layer`.
    pub fn add(&mut self, weight: f64, layer: Self) {
        self.supplied += weight * layer.supplied;
        self.impulse += weight * layer.impulse;
        self.pushing += weight * layer.pushing;
        self.lost += weight * layer.lost;
        self.internal += weight * layer.internal;
    }
}

impl Invariants {
    /// Those of two `layers` that count with these `weights`, whose glue stores `in_glue`.
    pub fn of_pair(layers: [Self; 2], weights: [f64; 2], in_glue: f64) -> Self {
        let sum = |of: fn(&Self) -> f64| weights[0] * of(&layers[0]) + weights[1] * of(&layers[1]);
        Self {
            energy: sum(|own| own.energy) + in_glue,
            momentum: sum(|own| own.momentum),
            motion: sum(|own| own.motion),
        }
    }

    pub fn balance(&self, end: &Self, exchange: Exchange) -> Conservation {
        let Exchange { supplied, impulse, pushing, lost, internal } = exchange;
        let (initial, stored) = (self.energy, end.energy + internal);
        let relative = |change: f64, scale: f64| change.abs() / scale.max(f64::MIN_POSITIVE);
        let drift = Drift {
            energy: relative(stored + lost - initial - supplied, largest(&[initial, supplied, stored, lost])),
            momentum: relative(end.momentum - self.momentum - impulse, self.motion + pushing),
        };
        Conservation { drift, energy: Energy { initial, supplied, stored, lost } }
    }
}

/// A warning for each section that the wave reaches and that traps a visible part of it. The
/// spectrum of sech² κt is z/sinh z, with z = πω/(2κ).
pub(super) fn trapped_waves(setup: &Setup, reach: (f64, f64)) -> impl Iterator<Item = Warning> {
    setup.bar.segments(reach).into_iter().skip(1).filter_map(|Segment { section, .. }| {
        let cut_off =
            setup.bars().iter().map(|bar| bar.stress_law(section).cut_off()).fold(f64::INFINITY, f64::min);
        let z = FRAC_PI_2 * cut_off / setup.wave.sharpness;
        let fraction =
            setup.wave.drive().map_or(z / z.sinh(), |drive| drive.share(|omega| f64::from(omega > cut_off)));
        (fraction > 0.01).then_some(Warning::TrappedWaves { section, fraction })
    })
}

/// Why a strain cannot be stepped on from, given ∂σ/∂e there.
pub(super) fn fault(stiffness: f64) -> Option<&'static str> {
    if !stiffness.is_finite() || stiffness > 1e100 {
        Some("the solution blew up")
    } else {
        (stiffness <= 0.0).then_some("the model is ill-posed there, since c² − 12εαe has reached zero")
    }
}

/// A run that stopped early.
pub(super) struct Breakdown {
    pub cause: &'static str,
    pub x: f64,
    pub t: f64,
}

impl Breakdown {
    pub fn into_error(self, setup: &Setup, last_good: Solution, other_layer: Option<Solution>) -> Error {
        Error::Breakdown {
            cause: self.cause,
            x: self.x * setup.units.length,
            t: setup.units.clock(self.t),
            last_good: Box::new(last_good),
            other_layer: other_layer.map(Box::new),
        }
    }
}

/// A run as far as its last sound `state`, at `time`. `profiles` are those taken so far, and `signals(end)`
/// gives the sensors' records to `end`.
pub(super) fn so_far(
    method: String,
    setup: &Setup,
    (time, state): (f64, State),
    mut profiles: Vec<Fields>,
    signals: impl Fn(f64) -> Vec<Samples>,
) -> Solution {
    profiles.truncate(setup.times.partition_point(|&t| t < time));
    let mut shorter = setup.clone();
    shorter.labels.truncate(profiles.len());
    shorter.labels.push(setup.units.clock(time));
    profiles.push(state.into_fields());
    let begun = time > setup.wave.drive().map_or(0.0, |drive| drive.lead);
    let signals = if begun { signals(time) } else { Vec::new() };
    if !setup.wants_profiles() {
        // The bar was cut off somewhere beyond the sensors.
        let (from, to) = setup.sensor_span();
        shorter.extent = (from * setup.units.length, to * setup.units.length);
    }
    shorter.sensors.truncate(signals.len());
    Solution::new(method, &shorter, Outcome { profiles, signals, ..Outcome::default() })
}
