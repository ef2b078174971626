//! Linear laminates with Love's dispersion against their exact solutions, in SI units throughout.

use std::f64::consts::{PI, TAU};

use nalgebra::{Complex, DMatrix, DVector, Matrix4, Vector4};

use super::*;

type C = Complex<f64>;

const WIDTH: f64 = 0.012;
const PEAK: f64 = -2e-4;

/// The blow is a Gaussian with this centre and width, in seconds.
const CENTRE: f64 = 70e-6;
const SPREAD: f64 = 13e-6;
const END: f64 = 450e-6;

struct Ply {
    density: f64,
    young: f64,
    poisson: f64,
    thickness: f64,
    /// One Maxwell branch, by its modulus and its time.
    branch: (f64, f64),
}

const PLIES: [Ply; 2] = [
    Ply { density: 1190.0, young: 5.3e9, poisson: 0.35, thickness: 0.003, branch: (4e8, 5e-6) },
    Ply { density: 1400.0, young: 2.4e9, poisson: 0.38, thickness: 0.006, branch: (1e8, 2e-5) },
];

impl Ply {
    fn area(&self) -> f64 {
        WIDTH * self.thickness
    }

    fn love(&self) -> f64 {
        self.poisson.powi(2) * (WIDTH * WIDTH + self.thickness.powi(2)) / 12.0
    }

    /// The force over the strain, for a strain that goes as exp(st).
    fn stiffness(&self, s: C) -> C {
        let (modulus, time) = self.branch;
        self.area()
            * (self.young + modulus * s * time / (1.0 + s * time) + self.density * self.love() * s * s)
    }

    fn elastic(&self) -> Material {
        Material::new(self.density, self.young, self.poisson).nonlinearity(0.0)
    }

    fn lossy(&self) -> Layer {
        Layer::new(self.elastic().relaxation(self.branch.0, self.branch.1), self.thickness)
    }
}

/// The two waves that go as exp(st − qx), as q and each layer's displacement. `spring` is the glue's Gw/h.
fn waves(s: C, spring: f64) -> [(C, [C; 2]); 2] {
    let [a, b] = PLIES.each_ref().map(|ply| ply.stiffness(s));
    let [m, n] = PLIES.each_ref().map(|ply| ply.density * ply.area() * s * s + spring);
    if spring == 0.0 {
        return [((m / a).sqrt(), [1.0, 0.0].map(C::from)), ((n / b).sqrt(), [0.0, 1.0].map(C::from))];
    }
    // (aq² − m)(bq² − n) = spring²
    let root = ((m / a - n / b).powi(2) + 4.0 * spring * spring / (a * b)).sqrt();
    [root, -root]
        .map(|root| (m / a + n / b + root) / 2.0)
        .map(|q2| (q2.sqrt(), [C::from(spring), m - a * q2]))
}

/// Each layer's strain and the slip at `x`, for these `strains` at x = 0. The `springs` hold from each of the `edges` on.
fn response(s: C, edges: &[f64], springs: &[f64], strains: [f64; 2], x: f64) -> [C; 3] {
    let count = 4 * edges.len() - 2;
    // The rows are each layer's displacement and strain. A wave is measured from the edge at which it sets out.
    let state = |section: usize, x: f64| {
        let mut state = DMatrix::<C>::zeros(4, count);
        let origins = [(1.0, Some(&edges[section])), (-1.0, edges.get(section + 1))];
        for (way, (sign, origin)) in origins.into_iter().enumerate() {
            for (branch, (q, shape)) in
                waves(s, springs[section]).into_iter().enumerate().filter(|_| origin.is_some())
            {
                let size = (-sign * q * (x - origin.unwrap())).exp() / (shape[0].norm() + shape[1].norm());
                for layer in 0..2 {
                    state[(layer, 4 * section + 2 * way + branch)] = size * shape[layer];
                    state[(2 + layer, 4 * section + 2 * way + branch)] = -sign * q * size * shape[layer];
                }
            }
        }
        state
    };
    let (mut system, mut load) = (DMatrix::zeros(count, count), DVector::zeros(count));
    system.rows_mut(0, 2).copy_from(&state(0, 0.0).rows(2, 2));
    (load[0], load[1]) = (C::from(strains[0]), C::from(strains[1]));
    for (i, &edge) in edges.iter().enumerate().skip(1) {
        system.rows_mut(4 * i - 2, 4).copy_from(&(state(i - 1, edge) - state(i, edge)));
    }
    let found = state(edges.partition_point(|&edge| edge <= x) - 1, x) * system.lu().solve(&load).unwrap();
    [found[2], found[3], found[0] - found[1]]
}

/// The signals whose Laplace transforms are the blow's times the `response`, at each of the `times`.
fn inverted(times: &[f64], response: impl Fn(C) -> [C; 3]) -> Vec<[f64; 3]> {
    let (period, mut signals) = (4.0 * END, vec![[0.0; 3]; times.len()]);
    for j in 0..(11.0 / SPREAD * period / TAU) as usize {
        let s = C::new(20.0, TAU * j as f64) / period;
        let blow = PEAK * PI.sqrt() * SPREAD * ((s * SPREAD / 2.0).powi(2) - s * CENTRE).exp();
        let modes = response(s).map(|response| response * blow * if j == 0 { 1.0 } else { 2.0 } / period);
        for (values, &t) in signals.iter_mut().zip(times) {
            (0..3).for_each(|i| values[i] += (modes[i] * (s * t).exp()).re);
        }
    }
    signals
}

fn blow() -> Signal {
    let times = grid(0.0, END, 0.25e-6);
    let strains: Vec<f64> = times.iter().map(|t| PEAK * (-((t - CENTRE) / SPREAD).powi(2)).exp()).collect();
    Signal::new(times, strains).unwrap()
}

/// The largest errors of the strains and of the slip at one `sensor`.
fn errors(run: [&[Signal]; 3], sensor: usize, times: &[f64], exact: &[[f64; 3]]) -> [f64; 2] {
    let of =
        |i: usize| worst(times.iter().zip(exact).map(|(&t, exact)| run[i][sensor].at(t).unwrap() - exact[i]));
    [of(0).max(of(1)), of(2)]
}

#[test]
fn a_driven_laminate_with_loss_and_weak_stretches_meets_the_exact_solution() {
    let (times, sensors, edges) = (grid(0.0, END, 2e-6), [0.0, 0.13, 0.4], [0.0, 0.1, 0.16, 0.2, 0.25]);
    for modulus in [2e5, 2e7, 1e9] {
        let sound =
            Laminate::new(WIDTH, PLIES[0].lossy(), PLIES[1].lossy(), Glue::new(modulus, 2e-4)).long_wave();
        let laminate = sound.clone().weakened(0.2, 0.05, 0.02).delamination(0.1, 0.06);
        let springs = [1.0, 0.0, 1.0, 0.02, 1.0].map(|share| share * modulus * WIDTH / 2e-4);
        let drives = [Laminate::driven, Laminate::driven_top, Laminate::driven_bottom];
        for (drive, strains) in drives.into_iter().zip([[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]) {
            let problem = |laminate| {
                sensors.into_iter().fold(drive(laminate, 0.0, &blow()).unwrap(), BilayerProblem::sensor)
            };
            let whole = problem(&laminate).solve(SpectralElement::new(1e-9)).unwrap();
            let alone = problem(&laminate).record(SpectralElement::new(1e-9)).unwrap();
            // With no edge there is no echo, and the one-way equation is exact.
            let quick = problem(&sound).record(OneWay::new(1e-9)).unwrap();
            for (sensor, x) in sensors.into_iter().enumerate() {
                let exact = inverted(&times, |s| response(s, &edges, &springs, strains, x));
                let of_sound = inverted(&times, |s| response(s, &edges[..1], &springs, strains, x));
                for (run, exact) in [
                    ([whole.top().signals(), whole.bottom().signals(), whole.slip_signals()], &exact),
                    ([alone.top().signals(), alone.bottom().signals(), alone.slip_signals()], &exact),
                    ([quick.top().signals(), quick.bottom().signals(), quick.slip_signals()], &of_sound),
                ] {
                    // The wave is about 25 mm wide.
                    let [strain, slip] = errors(run, sensor, &times, exact);
                    assert!(
                        strain < 1e-9 && slip < 0.025e-9,
                        "{modulus:e}, {strains:?}, {x}: {strain:e}, {slip:e}"
                    );
                }
                assert_close(whole.slip(x).unwrap(), exact[times.len() - 1][2], 0.025e-9);
            }
            let drift = whole.drift().unwrap();
            assert!(drift.energy < 1e-6 && drift.momentum < 1e-6, "{whole}");
        }
    }
}

#[test]
fn a_pulse_that_starts_in_the_glue_meets_the_exact_solution() {
    let (spread, duration, spring) = (0.03, 150e-6, 5e6 * WIDTH / 2e-4);
    let [top, bottom] = PLIES.each_ref().map(|ply| Layer::new(ply.elastic(), ply.thickness));
    let laminate = Laminate::new(WIDTH, top, bottom, Glue::new(5e6, 2e-4));
    let pulse = Pulse::from_fn(-0.2, 0.2, |x| PEAK * (-(x / spread).powi(2)).exp());
    let run = laminate.problem(pulse, duration).unwrap().solve(SpectralElement::new(1e-10)).unwrap();

    let masses = PLIES.each_ref().map(|ply| ply.density * ply.area());
    let mean = |of: fn(&Ply) -> f64| {
        (masses[0] * of(&PLIES[0]) + masses[1] * of(&PLIES[1])) / (masses[0] + masses[1])
    };
    let (speed, love) = (mean(|ply| ply.young / ply.density).sqrt(), mean(Ply::love));
    assert_close(laminate.sound_speed().unwrap(), speed, 1e-9);
    // Each wavenumber's two strains and their rates, with time in units of the duration.
    let (period, places) = (2.0, grid(-0.4, 0.5, 0.005));
    let (mut exact, mut energy) = (vec![[0.0; 2]; places.len()], 0.0);
    for j in 0..(12.0 / spread * period / TAU) as usize {
        let k = TAU * j as f64 / period;
        let mut system = Matrix4::zeros();
        for (i, ply) in PLIES.iter().enumerate() {
            let inertia = masses[i] * (1.0 + ply.love() * k * k) / (duration * duration);
            system[(i, 2 + i)] = 1.0;
            system[(2 + i, i)] = -(ply.young * ply.area() * k * k + spring) / inertia;
            system[(2 + i, 1 - i)] = spring / inertia;
        }
        let (size, weight) = (
            PEAK * PI.sqrt() * spread * (-(k * spread / 2.0).powi(2)).exp() / period,
            if j == 0 { 1.0 } else { 2.0 },
        );
        let rate = C::new(0.0, -k * speed * duration / (1.0 + love * k * k).sqrt());
        let later = system.exp().map(C::from) * Vector4::new(C::from(1.0), C::from(1.0), rate, rate);
        for (values, &x) in exact.iter_mut().zip(&places) {
            (0..2).for_each(|i| values[i] += weight * size * (later[i] * C::new(0.0, k * x).exp()).re);
        }
        energy += weight * period * size * size * (masses[0] + masses[1]) * speed * speed;
    }
    for (i, layer) in [run.top(), run.bottom()].into_iter().enumerate() {
        assert_close(
            worst(places.iter().zip(&exact).map(|(&x, exact)| layer.strain(x).unwrap() - exact[i])),
            0.0,
            1e-10,
        );
    }
    assert_close(run.top().energy().unwrap().stored / energy, 1.0, 1e-6);
}
