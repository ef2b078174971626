//! Real bars for three-dimensional elasticity: those of `tests/data/solid-*.csv`, and seeded random ones. The tests use
//! them too.

use delam::{Curve, Face, Material, Problem, Signal, Solid, Specimen, Warning};
use rand::prelude::*;

/// A bar that was solved apart from this crate, and what its gauges read.
pub struct Reference {
    pub bar: Specimen,
    /// The mean strain at x = 0.
    pub near: Signal,
    /// Each sensor's place and mean strain.
    pub far: Vec<(f64, Signal)>,
}

/// A channel of `tests/data/solid-NAME.csv`.
pub fn channel(name: &str, channel: usize) -> Signal {
    Signal::read_channel(format!("{}/tests/data/solid-{name}.csv", env!("CARGO_MANIFEST_DIR")), channel)
        .unwrap()
}

impl Reference {
    pub fn load(name: &str) -> Self {
        let lossy = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01);
        let metal = Specimen::new(Material::new(2700.0, 70e9, 0.33).nonlinearity(-7.5e11), 0.03, 0.03);
        let tall = Specimen::new(Material::new(1060.0, 4.25e9, 0.38).nonlinearity(-1.75e12), 0.01, 0.02);
        let (bar, sensors) = match name {
            "weak" => (lossy, vec![0.5]),
            "split" => (lossy.delamination(0.17, 0.16, 2), vec![0.5]),
            "metal" => (metal.delamination(0.17, 0.16, 2), vec![0.5]),
            _ => (tall.delamination(0.2, 4.2, 4), vec![2.0, 4.0]),
        };
        let far = sensors.into_iter().zip(2..).map(|(x, i)| (x, channel(name, i))).collect();
        Self { bar, near: channel(name, 1), far }
    }

    pub fn problem(&self) -> Problem {
        self.far.iter().fold(self.bar.driven(0.0, &self.near).unwrap(), |problem, (x, _)| problem.sensor(*x))
    }

    /// The largest [`difference`] of these `signals` from the sensors' own.
    pub fn error(&self, signals: &[Signal]) -> f64 {
        signals
            .iter()
            .zip(&self.far)
            .map(|(found, (_, expected))| difference(found, expected))
            .fold(0.0, f64::max)
    }
}

pub fn record(times: Vec<f64>, strain: impl Fn(f64) -> f64) -> Signal {
    Signal::new(times.clone(), times.into_iter().map(strain).collect::<Vec<_>>()).unwrap()
}

pub fn peak(curve: &dyn Curve) -> f64 {
    curve.lead().strain.abs()
}

/// The largest difference between two signals, over the peak of the one that is `expected`.
pub fn difference(found: &Signal, expected: &Signal) -> f64 {
    found.max_difference(expected).unwrap() / peak(expected)
}

/// The rod's estimate of its own error, if it warns of that.
pub fn warned(warnings: &[Warning]) -> Option<f64> {
    warnings
        .iter()
        .find_map(|warning| if let Warning::ShortWaves { share, .. } = warning { Some(*share) } else { None })
}

/// A bar of any material and shape, with up to two delaminations and perhaps an end. A soliton or a blow of 1.2 to 7 breadths
/// at half height runs along it to one sensor.
pub struct Random {
    pub problem: Problem,
    /// The size of the wave that enters.
    pub amplitude: f64,
    pub breadth: f64,
    face: Option<Face>,
}

impl Random {
    /// Its sensor is up to about `longest` breadths away.
    pub fn new(seed: u64, longest: f64) -> Self {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut between = |low: f64, high: f64| random.random_range(low.ln()..high.ln()).exp();
        let (density, speed, poisson) = (between(900.0, 8000.0), between(1200.0, 5200.0), between(0.2, 0.45));
        let (breadth, aspect) = (between(0.005, 0.04), between(0.4, 2.5));
        let (width, length) = (breadth * between(1.2, 7.0), breadth * between(10.0, longest));
        let (stiffening, strength, sensor) =
            (between(10.0, 500.0), between(0.007, 0.15), length * between(0.4, 1.1));
        let (loss_angle, mut x) = (between(0.005, 0.05), length * between(0.05, 0.3));
        let cracks = [(); 2].map(|()| length * between(0.04, 0.3));

        let young = density * speed * speed;
        let stiffening = if random.random_bool(0.2) { stiffening } else { -stiffening };
        let loss_angle = if random.random_bool(0.4) { loss_angle } else { 0.0 };
        let material = Material::new(density, young, poisson).nonlinearity(stiffening * young);
        let material = material.loss_angle(loss_angle, speed / (6.0 * width));
        let mut bar = Specimen::new(material, breadth / aspect.max(1.0), breadth * aspect.min(1.0));
        for crack in &cracks[..[0, 1, 1, 1, 2][random.random_range(0..5)]] {
            bar = bar.delamination(x, *crack, random.random_range(2..=4));
            x += crack + if random.random() { 0.0 } else { 0.05 * length };
        }
        bar = match random.random_range(0..5) {
            0 => bar.free_end(1.2 * length),
            1 => bar.fixed_end(1.2 * length),
            _ => bar,
        };

        let (duration, mut amplitude) = ((1.6 * length + 8.0 * width) / speed, strength / stiffening);
        let problem = if random.random_bool(0.3) {
            // A soliton's width falls as the root of its height.
            amplitude *= (bar.soliton_width(amplitude).unwrap() / (1.5 * width)).powi(2);
            bar.problem(amplitude, -4.5 * width, duration)
        } else {
            let (second, bell) = (random.random_range(-0.4..0.4), |z: f64| (-z * z).exp());
            let strain = |z: f64| amplitude * (bell(z - 5.0) + second * bell(z - 6.5));
            let times = (0..2000).map(|i| duration * f64::from(i) / 1999.0).collect();
            let bar = if random.random_bool(0.3) { bar.long_wave() } else { bar };
            bar.driven(0.0, &record(times, |t| strain(t * speed / (0.6 * width))))
        };
        let face = [None, None, Some(Face::Top), Some(Face::Side)][random.random_range(0..4)];
        Self { problem: problem.unwrap().sensor(sensor), amplitude: amplitude.abs(), breadth, face }
    }

    /// The method with this `share` of the amplitude as its tolerance, and its sensor on a face for half the bars.
    pub fn solid(&self, share: f64) -> Solid {
        self.face.into_iter().fold(Solid::new(share * self.amplitude), Solid::face)
    }
}

/// The largest difference between two profiles, but for within a quarter of the `breadth` from the `tips`.
pub fn difference_off_the_tips(
    found: &dyn Curve,
    expected: &delam::Profile,
    tips: &[f64],
    breadth: f64,
) -> f64 {
    let (places, strains) = found.points();
    let kept = places
        .into_iter()
        .zip(strains)
        .filter(|(x, _)| tips.iter().all(|tip| (x - tip).abs() >= breadth / 4.0));
    kept.map(|(x, strain)| (strain - expected.at(x).unwrap()).abs()).fold(0.0, f64::max)
}
