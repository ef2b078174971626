//! How far a rod's result is likely to be from that of three-dimensional elasticity.
//!
//! Rod theory leaves out two things that add up along a wave's way. One is the rest of the cross-section's dispersion.
//! The other is what a strong wave does beyond B: the stress has higher powers, and Poisson's ratio changes. Each is
//! applied here as a small perturbation to the wave that the rod gave, so that any narrowing on the way counts.
//! Waves that are hardly longer than the bar is broad add a third part.

use rustfft::num_complex::Complex64;

use crate::model::bar::Segment;
use crate::model::body::elasticity::{Elasticity, Uniaxial};
use crate::model::body::resonance::Resonance;
use crate::model::drive::sharpness;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::filter;
use crate::numerics::fourier::Series;
use crate::numerics::interpolate::{index_of_largest, largest, linspace};
use crate::numerics::transform::Planner;
use crate::solution::Solution;
use crate::solution::profile::Profile;

/// An error above this share of the wave's peak is warned of.
const WARNED: f64 = 0.05;

/// The weights of the error from a wave's strength, and of its waves above [`NEAR_RESONANCE`] of a resonance's frequency.
/// These three were tuned against `Solid` on about 240 random bars. The error from dispersion needs no weight.
const OF_STRENGTH: f64 = 0.6;
const OF_SHORTEST: f64 = 0.5;
const NEAR_RESONANCE: f64 = 0.9;

/// Dispersion lowers a short wave's peak by up to about this factor. A joint may lower it more, but its short waves too.
const MOST_SPREAD: f64 = 2.0;

/// In a bar with an end, a wave is taken to have come at least this share of its length.
const SHORTEST_WAY: f64 = 0.25;

/// The share of a wave that is neglected: of its spectrum, and of its front at a sensor that it has not yet reached.
const NEGLECTED: f64 = 1e-3;

/// The wave has reached a sensor that reads this share of what the strongest one does.
const REACHED: f64 = 0.1;

/// The rod's strain at one place, at even times.
pub(crate) struct LocalSignal<'a> {
    pub x: f64,
    pub strains: &'a [f64],
    /// The time of the first strain, and that from each to the next.
    pub start: f64,
    pub step: f64,
}

/// All the stretches of one kind of section that a wave crosses.
struct PathPart {
    rod: Section,
    /// The same with the closest dispersion that is known for it.
    solid: Section,
    elasticity: Elasticity,
    length: f64,
}

/// The legs between a wave's source and a passage. In a bar with an end the wave goes to and fro through all of them.
struct Way<'a> {
    setup: &'a Setup,
    passage: &'a LocalSignal<'a>,
    legs: Vec<PathPart>,
    /// The time at which the wave's peak leaves its source.
    departure: f64,
}

/// A [`warning`] for the furthest sensor that the wave reaches, or with no sensors for the last profile.
pub(crate) fn of_solution(setup: &Setup, solution: &Solution) -> Option<Warning> {
    if setup.sensors.is_empty() {
        return of_profile(setup, solution.profile());
    }
    let signals = || solution.recording.samples().zip(&setup.sensors);
    let strongest = signals().map(|(samples, _)| samples.largest()).fold(0.0, f64::max);
    let reached = signals().filter(|(samples, _)| samples.largest() >= REACHED * strongest);
    let (samples, &x) = reached.max_by(|a, b| a.1.total_cmp(b.1))?;
    let (step, (first, strains)) = (setup.end / (samples.len() - 1) as f64, samples.since_rest());
    warning(setup, &LocalSignal { x, strains, start: first as f64 * step, step })
}

/// A profile is taken as the passage that it is about to make at the place of its peak.
fn of_profile(setup: &Setup, profile: &Profile) -> Option<Warning> {
    let (fields, nodes) = (&profile.fields, profile.fields.nodes().collect::<Vec<_>>());
    let strains: Vec<f64> = nodes.iter().map(|&x| fields.strain(x)).collect();
    let x = *nodes.get(index_of_largest(&strains))?;
    let (from, to) = nodes.iter().fold((x, x), |(from, to), &x| (from.min(x), to.max(x)));
    let strains: Vec<f64> = linspace(to, from, nodes.len()).into_iter().map(|x| fields.strain(x)).collect();
    let speed = setup.bar.sections()[setup.bar.section_at(x)].c();
    let (start, step) = (setup.end - (to - x) / speed, (to - from) / (speed * nodes.len() as f64));
    warning(setup, &LocalSignal { x, strains: &strains, start, step })
}

/// A warning if a `passage` in a real bar is likely to be out by more than [`WARNED`].
pub(crate) fn warning(setup: &Setup, passage: &LocalSignal) -> Option<Warning> {
    let share = Way::new(setup, passage)?.error();
    (share > WARNED).then(|| Warning::ShortWaves { section: setup.bar.section_at(passage.x), share })
}

impl<'a> Way<'a> {
    /// Nothing if the bar is not a real one, or the wave has not come to the passage from elsewhere.
    fn new(setup: &'a Setup, passage: &'a LocalSignal) -> Option<Self> {
        let (bar, source) = (&setup.bar, setup.wave.centre);
        let furthest = bar.end.map_or(source.max(passage.x), |end| end.x);
        let mut legs: Vec<PathPart> = Vec::new();
        for Segment { section: i, left: from, right: to } in bar.segments((source.min(passage.x), furthest)) {
            let (rod, mut solid, body) = (bar.sections()[i], bar.sections()[i], bar.sections()[i].body?);
            if let Some(alike) = legs.iter_mut().find(|leg| leg.rod == rod && leg.rod.body == rod.body) {
                alike.length += to - from;
            } else {
                solid.resonance = Some(Resonance::closest(&body));
                legs.push(PathPart { rod, solid, elasticity: body.elasticity, length: to - from });
            }
        }
        let has_come =
            passage.strains.len() > 2 && largest(passage.strains) > NEGLECTED * setup.wave.amplitude;
        let departure =
            setup.wave.drive().map_or(0.0, |drive| index_of_largest(&drive.strains) as f64 * drive.step);
        (has_come && !legs.is_empty()).then_some(Self { setup, passage, legs, departure })
    }

    /// The likely error, over the passage's peak.
    fn error(&self) -> f64 {
        let (strains, planner) = (self.passage.strains, &mut Planner::new());
        let (series, phases) = self.spectrum(planner);
        let (mut of_dispersion, mut weighted_peak, mut first) = (0.0_f64, 0.0_f64, 0);
        while first < strains.len() {
            let times = self.crossings(first);
            let last = (first..strains.len()).find(|&i| self.crossings(i) != times).unwrap_or(strains.len());
            let mut change = series.clone();
            for (mode, phase) in change.modes.iter_mut().zip(&phases) {
                // What the rod has wrongly damped away cannot be brought back.
                *mode *= Complex64::from_polar((times * phase.im).min(0.0).exp(), -times * phase.re) - 1.0;
            }
            of_dispersion =
                of_dispersion.max(largest(&change.values(planner, series.period as usize)[first..last]));
            weighted_peak = weighted_peak.max(times * largest(&strains[first..last]));
            first = last;
        }
        let of_strength = OF_STRENGTH * self.shift_by_strength() * weighted_peak;
        of_dispersion.hypot(of_strength).hypot(OF_SHORTEST * self.shortest_waves()) / largest(strains)
    }

    /// The times that the wave which passes at sample `i` has crossed the legs. Later echoes are taken in octaves.
    fn crossings(&self, i: usize) -> f64 {
        let Self { setup, passage, legs, departure } = self;
        let sum = |of: fn(&PathPart) -> f64| legs.iter().map(of).sum::<f64>();
        if setup.bar.end.is_none() {
            return 1.0;
        }
        let direct = ((passage.x - setup.wave.centre).abs() / sum(|leg| leg.length)).max(SHORTEST_WAY);
        let age = (passage.start + i as f64 * passage.step - departure) / sum(|leg| leg.length / leg.rod.c());
        direct * (age / direct).max(1.0).log2().round().exp2()
    }

    /// The passage's series, and for each mode the complex phase that the rod's dispersion misses in one crossing.
    fn spectrum(&self, planner: &mut Planner) -> (Series, Vec<Complex64>) {
        let (strains, epsilon) = (self.passage.strains, self.setup.bar.epsilon());
        // A kink at the end would look like short waves.
        let mut series = filter::from_rest(planner, &filter::continued(strains, strains.len() / 4), 0, 0);
        series.modes.truncate(series.bandwidth(NEGLECTED * largest(strains)));
        let phase = |j: usize| {
            let omega = series.wavenumber(j) / self.passage.step;
            let missed =
                |leg: &PathPart| leg.solid.wavenumber(epsilon, omega) - leg.rod.wavenumber(epsilon, omega);
            self.legs.iter().map(|leg| leg.length * missed(leg)).sum()
        };
        let phases = (0..series.modes.len()).map(phase).collect();
        (series, phases)
    }

    /// How far the wave's strength moves it in one crossing, beyond what B does, over its width 1/κ.
    fn shift_by_strength(&self) -> f64 {
        let (Self { setup, passage, legs, .. }, epsilon) = (self, self.setup.bar.epsilon());
        let (peak, sharpness) =
            (passage.strains[index_of_largest(passage.strains)], sharpness(passage.strains, passage.step));
        let amplitude = peak.signum() * peak.abs().midpoint(setup.wave.amplitude);
        let shift = |leg: &PathPart| {
            let (law, strain) = (leg.rod.stress_law(epsilon), amplitude * setup.units.strain);
            let Uniaxial { lateral_strain, stress } = leg.elasticity.uniaxial(strain);
            let of_modulus = stress / strain - 1.0 + leg.rod.softening(epsilon) * amplitude;
            let of_poisson = (lateral_strain / (strain * leg.elasticity.poisson)).powi(2) - 1.0;
            let change = of_modulus.abs() + of_poisson.abs() * law.mu / law.c2 * sharpness.powi(2);
            // The solid could not bear a strain for which that is not a number.
            change.min(1.0) * leg.length / leg.rod.c() * sharpness
        };
        legs.iter().map(shift).sum()
    }

    /// What loss leaves of the source's waves near a resonance or above it, of which no rod knows anything.
    fn shortest_waves(&self) -> f64 {
        let (setup, times) = (self.setup, self.crossings(0));
        let oscillators =
            self.legs.iter().filter_map(|leg| leg.solid.stress_law(setup.bar.epsilon()).oscillator);
        let lowest =
            oscillators.map(|oscillator| NEAR_RESONANCE * oscillator.rate.norm()).fold(f64::MAX, f64::min);
        let left = |omega: f64| {
            let decay = |leg: &PathPart| {
                leg.length * omega / leg.rod.c() * leg.rod.loss.modulus(omega.into()).im / 2.0
            };
            (-times * self.legs.iter().map(decay).sum::<f64>()).exp()
        };
        let amplitude = setup.wave.amplitude.min(MOST_SPREAD * largest(self.passage.strains));
        amplitude * setup.spectral_share(|omega| if omega > lowest { left(omega) } else { 0.0 })
    }
}
