//! Linear bars with Love's dispersion against their exact solution, by transfer matrices in the Laplace domain.

use std::f64::consts::{PI, TAU};

use delam::{Material, OneWay, Signal, Specimen, SpectralElement};
use nalgebra::Complex;
use rand::prelude::*;

use super::{bell, error, record};
use crate::common::{grid, worst};

type C = Complex<f64>;

#[derive(Clone, Debug)]
pub struct Rod {
    pub from: f64,
    pub density: f64,
    pub young: f64,
    pub diameter: f64,
    pub branches: Vec<(f64, f64)>,
}

/// Rods end to end, driven at the start of the first. The end is free if true, and fixed if false.
#[derive(Clone, Debug)]
pub struct Linear {
    pub rods: Vec<Rod>,
    pub end: Option<(f64, bool)>,
}

const POISSON: f64 = 0.35;

impl Rod {
    fn area(&self) -> f64 {
        PI / 4.0 * self.diameter.powi(2)
    }

    /// σ/e for a strain that goes as exp(st).
    fn modulus(&self, s: C) -> C {
        let branches: C = self.branches.iter().map(|&(e, time)| e * s * time / (1.0 + s * time)).sum();
        self.young + branches + self.density * (POISSON * self.diameter).powi(2) / 8.0 * s * s
    }
}

impl Linear {
    pub fn specimen(&self) -> Specimen {
        let round = |rod: &Rod| {
            let material = Material::new(rod.density, rod.young, POISSON).nonlinearity(0.0);
            Specimen::round(
                rod.branches.iter().fold(material, |m, &(e, time)| m.relaxation(e, time)),
                rod.diameter,
            )
            .long_wave()
        };
        let bar =
            self.rods[1..].iter().fold(round(&self.rods[0]), |bar, rod| bar.joined(rod.from, round(rod)));
        match self.end {
            Some((x, true)) => bar.free_end(x),
            Some((x, false)) => bar.fixed_end(x),
            None => bar,
        }
    }

    /// The strain, velocity and stress at `x`, over the strain at the gauge. The displacement and the force are carried leftwards.
    fn response(&self, s: C, x: f64) -> [C; 3] {
        let wave = |rod: &Rod| (s * (rod.density / rod.modulus(s)).sqrt(), rod.area() * rod.modulus(s));
        let last = &self.rods[self.rods.len() - 1];
        let (mut at, mut state) = match self.end {
            Some((end, free)) => (end, [C::from(f64::from(free)), C::from(f64::from(!free))]),
            None => (last.from.max(x), [C::from(1.0), -wave(last).0 * wave(last).1]),
        };
        let mut found = None::<[C; 3]>;
        for rod in self.rods.iter().rev() {
            let (k, stiffness) = wave(rod);
            let stops = [x, rod.from].into_iter().skip(usize::from(found.is_some() || x < rod.from));
            for stop in stops {
                // What grows leftwards is taken out of both, so that nothing overflows.
                let (decay, [u, force]) = ((-k * (at - stop)).exp(), state);
                let (cosh, sinh) = ((1.0 + decay * decay) / 2.0, (1.0 - decay * decay) / 2.0);
                (at, state) = (
                    stop,
                    [cosh * u - sinh * force / (k * stiffness), cosh * force - sinh * u * k * stiffness],
                );
                let here = (stop == x).then(|| [state[1] / stiffness, s * state[0], state[1] / rod.area()]);
                found = found.map(|values| values.map(|value| value * decay)).or(here);
            }
        }
        found.unwrap().map(|value| value * wave(&self.rods[0]).1 / state[1])
    }

    /// The same at `times`, for a drive whose Laplace transform is `drive` and has no frequency above `top`.
    pub fn solve(&self, drive: impl Fn(C) -> C, top: f64, x: f64, times: &[f64]) -> [Signal; 3] {
        let period = 4.0 * times[times.len() - 1];
        let term = |j: usize| {
            let s = C::new(26.0, TAU * j as f64) / period;
            (
                s,
                self.response(s, x)
                    .map(|response| response * drive(s) * if j == 0 { 1.0 } else { 2.0 } / period),
            )
        };
        let terms: Vec<_> = (0..(top * period / TAU) as usize).map(term).collect();
        std::array::from_fn(|i| {
            record(times.to_vec(), |t| terms.iter().map(|(s, terms)| (terms[i] * (s * t).exp()).re).sum())
        })
    }

    fn random(random: &mut StdRng) -> Self {
        let mut from = random.random_range(-1.0..1.0);
        let mut rod = |_| {
            let (density, speed) =
                (random.random_range(900.0..8000.0), random.random_range(1500.0..5500.0_f64));
            let young = density * speed * speed;
            let count = *[0, 1, 3, 12].choose(random).unwrap();
            let branches = (0..count)
                .map(|_| {
                    (young * random.random_range(0.0..0.1), 10_f64.powf(random.random_range(-13.0..-3.0)))
                })
                .collect();
            let rod = Rod { from, density, young, diameter: random.random_range(0.002..0.014), branches };
            from += 10_f64.powf(random.random_range(-2.5..-0.4));
            rod
        };
        let mut rods: Vec<Rod> = (0..4).map(&mut rod).collect();
        let count = random.random_range(1..4);
        let end = [None, Some(true), Some(false)]
            .choose(random)
            .unwrap()
            .map(|free| (rods[count].from + 0.05, free));
        rods.truncate(count);
        Self { rods, end }
    }
}

/// The Laplace transform of `bell`.
pub fn transformed_bell(s: C, centre: f64, width: f64) -> C {
    PI.sqrt() * width * (s * s * width * width / 4.0 - s * centre).exp()
}

#[test]
fn random_bars_meet_the_tolerance_in_strain_and_give_velocity_and_stress() {
    for seed in 0..24 {
        let random = &mut StdRng::seed_from_u64(seed);
        let (bar, width) = (Linear::random(random), random.random_range(10e-6..18e-6));
        let (centre, gauge, is_step) = (6.0 * width, bar.rods[0].from, seed % 3 == 0);
        let rise = |t: f64| statrs::function::erf::erfc((centre - t) / width) / 2.0;
        let near = record(grid(0.0, 350e-6, 0.5e-6), |t| {
            -3e-4 * if is_step { rise(t) } else { bell(t, centre, width) }
        });
        let drive = |s: C| {
            -3e-4 * transformed_bell(s, centre, width)
                / if is_step { s * PI.sqrt() * width } else { 1.0.into() }
        };
        let far = bar.end.map_or(gauge + 0.4, |end| end.0);
        let sensors = [gauge, bar.rods[bar.rods.len() - 1].from, gauge + 0.37 * (far - gauge), far];
        let problem = sensors.iter().fold(bar.specimen().driven(gauge, &near).unwrap(), |p, &x| p.sensor(x));
        let tolerance = [1e-6, 1e-8, 1e-10][seed as usize / 3 % 3];
        let run = problem.snapshots([203.3e-6]).solve(SpectralElement::new(tolerance)).unwrap();
        let mut times = grid(0.0, 350e-6, 7e-6);
        (times[29], times[50]) = (203.3e-6, near.times()[700]);
        let exact = sensors.map(|x| bar.solve(drive, 12.0 / width, x, &times));
        let size = |i: usize| worst(exact.iter().flat_map(|signals| signals[i].strains().to_vec()));
        let allowed = [
            run.error_estimate().unwrap(),
            10.0 * tolerance * size(1) / 3e-4,
            10.0 * tolerance * size(2) / 3e-4,
        ];
        assert!(
            allowed[0] <= tolerance
                && run.warnings().iter().all(|w| matches!(w, delam::Warning::ShortWaves { .. })),
            "{seed}: {run}"
        );
        for (i, (x, exact)) in sensors.into_iter().zip(&exact).enumerate() {
            let signals =
                [run.signals()[i].clone(), run.velocity_signal(i).unwrap(), run.stress_signal(i).unwrap()];
            let snapshot = run.profile_at(203.3e-6).unwrap();
            let profile = [snapshot.at(x), snapshot.velocity(x), snapshot.stress(x)].map(Result::unwrap);
            for k in 0..3 {
                let errors = [error(&signals[k], &exact[k]), profile[k] - exact[k].strains()[29]];
                assert!(
                    worst(errors) <= allowed[k],
                    "{seed}, sensor {i}, quantity {k}: {errors:?} against {allowed:?} in {bar:?}"
                );
            }
        }
        let drift = run.drift().unwrap();
        assert!(drift.energy.max(drift.momentum) < 10.0 * tolerance / 3e-4, "{seed}: {drift:?}");
    }
}

#[test]
fn long_drives_on_endless_bars_are_recorded_within_their_stated_error() {
    for seed in 0..12 {
        let random = &mut StdRng::seed_from_u64(seed);
        let (bar, width) =
            (Linear { end: None, ..Linear::random(random) }, random.random_range(10e-6..18e-6));
        let (gauge, centres) = (bar.rods[0].from, [6.0 * width, 0.7e-3, 1.9e-3]);
        let near =
            record(grid(0.0, 2e-3, 0.5e-6), |t| centres.iter().map(|&c| -3e-4 * bell(t, c, width)).sum());
        let drive = |s: C| centres.iter().map(|&c| -3e-4 * transformed_bell(s, c, width)).sum();
        // A sensor that is far off is reached only by the first blows, and the gauge is left behind.
        let (x, tolerance) = (gauge + [0.2, 2.5][seed as usize % 2], [1e-6, 1e-8, 1e-10][seed as usize % 3]);
        let problem = bar.specimen().driven(gauge, &near).unwrap().sensor(x);
        let recording = problem.record(SpectralElement::new(tolerance)).unwrap();
        let [exact, ..] = bar.solve(drive, 12.0 / width, x, &grid(0.0, 1.998e-3, 9e-6));
        let (error, stated) = (error(&recording.signals()[0], &exact), recording.error_estimate().unwrap());
        assert!(error <= stated && stated <= tolerance, "{seed}, {error:e}: {recording}");
    }
}

#[test]
fn a_dashpot_that_is_far_faster_than_any_step_is_stable_and_exact() {
    for (share, time) in [(1e6, 1e-13), (30.0, 1e-7), (0.05, 1e-300)] {
        let rod = Rod {
            from: 0.0,
            density: 1100.0,
            young: 3e9,
            diameter: 0.01,
            branches: vec![(3e9 * share, time)],
        };
        let (bar, near) = (Linear { rods: vec![rod], end: None }, super::blow());
        let [exact, velocity, _] =
            bar.solve(|s| -2.4e-4 * transformed_bell(s, 70e-6, 11e-6), 1.1e6, 0.2, &grid(0.0, 396e-6, 4e-6));
        let problem = bar.specimen().driven(0.0, &near).unwrap().sensor(0.2);
        assert!(
            error(&problem.solve(SpectralElement::new(1e-9)).unwrap().signals()[0], &exact) < 1e-9,
            "{share}"
        );
        // With no echo and no nonlinearity the one-way equation is exact too.
        let quick = problem.solve(OneWay::new(1e-9)).unwrap();
        assert!(
            error(&quick.signals()[0], &exact) < 1e-9
                && error(&quick.velocity_signal(0).unwrap(), &velocity) < 1e-5,
            "{share}"
        );
    }
}
