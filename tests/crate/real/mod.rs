//! Real bars: driven by a record, with loss, joints and ends.

mod calibration;
mod driven;
mod exact;
mod inspection;
mod one_way;
mod records;
pub mod shots;
mod unlike_the_baseline;

use delam::{Curve, Material, Signal, Specimen, Warning};
use rand::prelude::*;

use crate::common::{grid, worst};

fn record(times: Vec<f64>, strain: impl Fn(f64) -> f64) -> Signal {
    Signal::new(times.clone(), times.into_iter().map(strain).collect::<Vec<_>>()).unwrap()
}

/// `signal` as a gauge reads it, with noise of `share` of its peak that is related from sample to sample.
pub fn read(signal: &Signal, gain: f64, offset: f64, share: f64, seed: u64) -> Signal {
    let (mut random, mut noise, size) =
        (StdRng::seed_from_u64(seed), 0.0, share * signal.lead().strain.abs());
    let sample = |e: &f64| {
        noise = 0.75 * noise + 0.4375_f64.sqrt() * random.sample::<f64, _>(rand_distr::StandardNormal);
        gain * e + offset + size * noise
    };
    Signal::new(signal.times().to_vec(), signal.strains().iter().map(sample).collect::<Vec<_>>()).unwrap()
}

fn bell(t: f64, centre: f64, width: f64) -> f64 {
    (-((t - centre) / width).powi(2)).exp()
}

/// A compression about 20 µs long, sampled for 400 µs.
fn blow() -> Signal {
    record(grid(0.0, 400e-6, 0.25e-6), |t| -2.4e-4 * bell(t, 70e-6, 11e-6))
}

fn polystyrene() -> Specimen {
    Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01)
}

/// The largest difference at the samples of `expected`.
fn error(found: &Signal, expected: &Signal) -> f64 {
    worst(expected.times().iter().zip(expected.strains()).map(|(&t, e)| found.at(t).unwrap() - e))
}

/// The `warnings`, but for the one that a real bar differs from the rod. With Love's dispersion the references do.
fn of_the_numbers(warnings: &[Warning]) -> Vec<Warning> {
    warnings.iter().filter(|warning| !matches!(warning, Warning::ShortWaves { .. })).cloned().collect()
}

/// The bars of `lossy.csv` and `joint.csv`, with their sensors. Both have Love's dispersion.
fn reference(name: &str) -> (delam::Problem, Vec<Signal>) {
    let channel = |n: usize| Signal::read_channel(crate::common::data_path(name), n).unwrap();
    if name == "lossy" {
        return (
            polystyrene()
                .long_wave()
                .delamination(0.12, 0.2, 2)
                .driven(0.0, &channel(1))
                .unwrap()
                .sensor(0.45),
            vec![channel(2)],
        );
    }
    let plastic = Material::new(1200.0, 2.2e9, 0.37)
        .nonlinearity(-3e10)
        .relaxation(1.5e8, 3e-6)
        .relaxation(1.5e8, 4e-5);
    let metal = Specimen::round(Material::new(2800.0, 71e9, 0.33).nonlinearity(0.0), 0.016);
    let bar = metal.joined(0.3, Specimen::round(plastic, 0.017)).free_end(0.55).long_wave();
    (bar.driven(0.0, &channel(1)).unwrap().sensor(0.15).sensor(0.4), vec![channel(2), channel(3)])
}
