//! Real bars: their speed, their memory, and the calibration on shots from the rod itself.
//!
//! `cargo bench --bench real [-- PART…]`.

mod common;
mod heap;
mod maxwell;

use common::{fastest, verdict};
use delam::{Curve, Material, Method, OneWay, Signal, Specimen, SpectralElement};
use heap::heap;
use rand::prelude::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The Maxwell branches of the lossy polystyrene, as moduli and times.
const BROAD: [(f64, f64); 8] =
    [(8e7, 2e-8), (8e7, 6e-8), (8e7, 2e-7), (8e7, 6e-7), (8e7, 2e-6), (8e7, 6e-6), (8e7, 2e-5), (8e7, 6e-5)];

fn main() {
    common::run(&[
        ("lossy", lossy),
        ("record", record),
        ("duration", duration),
        ("calibration", calibration),
    ]);
}

fn polystyrene() -> Specimen {
    Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01)
}

/// `signal` as a gauge reads it, with noise of 0.3% of the blow and a correlation of 0.75 between neighbours.
fn read(signal: &Signal, gain: f64, offset: f64, random: &mut StdRng) -> Signal {
    let mut noise = 0.0;
    let sample = |e: &f64| {
        noise = 0.75 * noise + 0.4375_f64.sqrt() * random.sample::<f64, _>(rand_distr::StandardNormal);
        gain * e + offset + 7.2e-7 * noise
    };
    Signal::new(signal.times().to_vec(), signal.strains().iter().map(sample).collect::<Vec<_>>()).unwrap()
}

/// What gauges 0.5 m apart on `bar` read of the blow `near`.
fn shot(bar: &Specimen, near: &Signal, random: &mut StdRng) -> [Signal; 2] {
    let run = bar.driven(0.0, near).unwrap().sensor(0.5).record(SpectralElement::new(1e-9)).unwrap();
    let far =
        Signal::new(near.times().to_vec(), near.times().map(|&t| run.signals()[0].at(t).unwrap())).unwrap();
    [read(near, 1.0, 5e-6, random), read(&far, 0.97, -3e-6, random)]
}

/// A compression whose `width` is 0.6 of its length at half height.
fn blow(width: f64, duration: f64, samples: u32) -> Signal {
    let times: Vec<f64> = (0..samples).map(|i| duration * f64::from(i) / f64::from(samples)).collect();
    let strains: Vec<f64> = times.iter().map(|t| -2.4e-4 * (-((t - 70e-6) / width).powi(2)).exp()).collect();
    Signal::new(times, strains).unwrap()
}

fn lossy() {
    let [near, expected] =
        [1, 2].map(|channel| Signal::read_channel(format!("{ROOT}/tests/data/lossy.csv"), channel).unwrap());
    let problem =
        polystyrene().long_wave().delamination(0.12, 0.2, 2).driven(0.0, &near).unwrap().sensor(0.45);
    let [full, quick] = [&SpectralElement::new(1e-8) as &dyn Method, &OneWay::new(1e-6)].map(|method| {
        let (run, seconds) = fastest(50, || problem.solve(method).unwrap());
        let errors = expected
            .times()
            .into_iter()
            .zip(expected.strains())
            .map(|(&t, e)| (run.signals()[0].at(t).unwrap() - e).abs());
        println!("  {}: {:.1} ms, error {:.1e}", run.method(), 1e3 * seconds, errors.fold(0.0, f64::max));
        seconds
    });
    println!("  spectral elements within 1 s: {}", verdict(full <= 1.0));
    println!(
        "  the one-way equation is {:.1} times faster (10): {}",
        full / quick,
        verdict(full >= 10.0 * quick)
    );
}

fn record() {
    let random = &mut StdRng::seed_from_u64(1);
    let [long, short] =
        [1_000_000, 1600].map(|samples| read(&blow(11e-6, 400e-6, samples), 1.0, 0.0, random));
    let file = tempfile::NamedTempFile::new().unwrap();
    long.save(&file).unwrap();
    let (_, reading) = fastest(3, || Signal::read(&file).unwrap().low_pass(150e3).unwrap());
    let [long, short] = [long, short].map(|near| {
        fastest(3, || {
            polystyrene().driven(0.0, &near).unwrap().sensor(0.45).solve(SpectralElement::new(1e-8)).unwrap()
        })
        .1
    });
    println!(
        "  driven by a million noisy samples: {long:.2} s; by 1600: {short:.2} s; reading and filtering the million: {reading:.2} s"
    );
    println!(
        "  the million add {:.2} of that (1): {}",
        (long - short) / reading,
        verdict(long - short <= reading)
    );
}

fn duration() {
    for (bar, name, most) in
        [(polystyrene(), "with no end", 10.0), (polystyrene().free_end(0.6), "0.6 m long", 2.0)]
    {
        let [short, long] = [1, 10].map(|times| {
            let problem = bar.driven(0.0, &blow(11e-6, 400e-6 * f64::from(times), 400 * times)).unwrap();
            heap(|| problem.solve(SpectralElement::new(1e-8)).unwrap()).0
        });
        println!(
            "  a bar {name}: {short:.2} MB, and {long:.2} MB for ten times the duration ({most} times): {}",
            verdict(long <= most * short)
        );
    }
}

fn calibration() {
    calibrations("the lossy polystyrene", &BROAD, None, 100);
    calibrations("with 1.5 ms of echoes from a free end", &BROAD, Some(0.8), 30);
    calibrations("with one sharp relaxation instead", &[(3e8, 4.5e-6)], None, 20);

    let random = &mut StdRng::seed_from_u64(1);
    let [near, far] = shot(&polystyrene(), &blow(11e-6, 1.5e-3, 30_000), random);
    let [near, far] = [(near, 5e-6), (far, -3e-6)].map(|(signal, offset)| {
        let quiet = read(&blow(11e-6, 50e-3, 1_000_000), 0.0, offset, random);
        let strains = signal.strains().into_iter().chain(quiet.strains().into_iter().skip(30_000));
        Signal::new(quiet.times().to_vec(), strains.copied().collect::<Vec<_>>()).unwrap()
    });
    let (_, seconds) = fastest(1, || polystyrene().calibrate((0.0, &near), (0.5, &far)).unwrap());
    println!("  a million samples over 50 ms: {seconds:.2} s (3): {}", verdict(seconds <= 3.0));
}

/// Trials on a bar like the polystyrene, but with these `branches` and any free `end`.
fn calibrations(name: &str, branches: &[(f64, f64)], end: Option<f64>, trials: u32) {
    let bar =
        |material: Material| end.into_iter().fold(Specimen::new(material, 0.01, 0.01), Specimen::free_end);
    let elastic = Material::new(1060.0, 4.25e9, 0.38).nonlinearity(-1.75e12);
    let real =
        bar(branches.iter().fold(elastic, |material, &(modulus, time)| material.relaxation(modulus, time)));
    let (mut held, mut worst, mut slowest) = ([0; 4], [0.0_f64; 4], 0.0_f64);
    for seed in 0..trials {
        let random = &mut StdRng::seed_from_u64(seed.into());
        let (duration, samples) = if end.is_some() { (1.5e-3, 6000) } else { (400e-6, 1600) };
        let [near, far] = shot(&real, &blow(random.random_range(9e-6..14e-6), duration, samples), random);
        let guess = bar(Material::new(1060.0, 4.4e9 * random.random_range(0.8..1.2), 0.38));
        let (found, seconds) = fastest(1, || guess.calibrate((0.0, &near), (0.5, &far)).unwrap());
        let truth = maxwell::truth(1060.0, 4.25e9, branches, found.frequency);
        let truths = [
            (Some(found.speed), truth.speed),
            (Some(found.loss_angle), truth.loss_angle),
            (found.nonlinearity, -1.75e12),
            (Some(found.gain), 0.97),
        ];
        for (i, (estimate, truth)) in truths.into_iter().enumerate() {
            held[i] += u32::from(estimate.is_some_and(|estimate| estimate.contains(truth)));
            worst[i] =
                worst[i].max(100.0 * estimate.map_or(1.0, |estimate| (estimate.value / truth - 1.0).abs()));
        }
        slowest = slowest.max(seconds);
    }
    println!("  {name}, the slowest of {trials}: {slowest:.2} s (3): {}", verdict(slowest <= 3.0));
    println!("    intervals that hold the speed, the loss angle, B and the gain: {held:?}");
    println!("    their largest errors, in %: {worst:.2?}");
}
