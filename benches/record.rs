//! How the cost of the sensors alone grows with their distance, and with the length of a drive.
//!
//! `cargo bench --bench record [-- PART…]`.

mod common;
mod heap;

use common::{fastest, verdict};
use delam::{
    Bar, Bilayer, Bond, Curve, FiniteDifference, Material, Method, OneWay, Problem, Section, SemiAnalytical,
    Signal, Soliton, Specimen, SpectralElement,
};
use heap::heap;
use rand::prelude::*;

const DIRECT: SpectralElement = SpectralElement::new(1e-6);
const DISTANCES: [f64; 2] = [1e3, 1e4];

/// A run ends this long after the wave's peak has reached the sensor.
const AFTERWARDS: f64 = 100.0;

fn main() {
    common::run(&[("distance", distance), ("layers", layers), ("methods", methods), ("drive", drive)]);
}

/// The least times of a short and a long piece of `work`. They take turns, so that both meet the same machine.
fn times<T>(rounds: usize, work: impl Fn(usize) -> T) -> [f64; 2] {
    let round =
        |least: [f64; 2], _| [least[0].min(fastest(3, || work(0)).1), least[1].min(fastest(1, || work(1)).1)];
    (0..rounds).fold([f64::MAX; 2], round)
}

fn report(name: &str, [short, long]: [f64; 2], target: Option<f64>) {
    let verdict =
        target.map_or(String::new(), |most| format!(" ({most}): {}", verdict(long <= most * short)));
    println!("  {name}: {short:.3} s and {long:.2} s, ratio {:.1}{verdict}", long / short);
}

fn usual(sensor: f64, end: f64) -> Problem {
    Problem::new(Bar::bonded(0.01).then(0.0, Section::delaminated(3, 3.0)), Soliton::new(0.35, -50.0), end)
        .sensor(sensor)
}

/// The usual case at each distance.
fn usual_cases() -> [Problem; 2] {
    DISTANCES.map(|x| {
        let rough = usual(x, x + 60.0).record(SpectralElement::new(1e-3)).unwrap();
        usual(x, rough.signals()[0].lead().position + AFTERWARDS)
    })
}

fn distance() {
    let cases = usual_cases();
    report("a sensor at 1000 and at 10,000", times(5, |i| cases[i].record(DIRECT).unwrap()), Some(20.0));
    let later = DISTANCES.map(|x| usual(x, 1.1 * x));
    report("the same to 1.1 times that time", times(1, |i| later[i].record(DIRECT).unwrap()), None);
    report("`solve`", times(1, |i| cases[i].solve(DIRECT).unwrap()), None);
    for (problem, x) in cases.iter().zip(DISTANCES) {
        let signal = 16e-6 * problem.record(DIRECT).unwrap().signals()[0].times().len() as f64;
        let (recorded, solved) = (heap(|| problem.record(DIRECT)).0, heap(|| problem.solve(DIRECT)).0);
        println!(
            "  at {x}: {:.2} MB besides the signal of {signal:.2} MB; `solve` takes {solved:.1} MB",
            recorded - signal
        );
    }
}

fn layers() {
    let (top, bottom, glue) = (Section::BONDED, Section::new(1.025, 1.05, 1.1), Bond::soft(1.0, 1.0));
    let bilayer = Bilayer::new(0.05)
        .then(0.0, top, bottom, glue)
        .then(150.0, top, bottom, Bond::NONE)
        .then(250.0, top, bottom, glue);
    let problem = |x: f64, end: f64| bilayer.problem(Soliton::new(0.5, -50.0), end).sensor(x);
    let cases = DISTANCES.map(|x| {
        let rough = problem(x, x + 60.0).record(SpectralElement::new(1e-3)).unwrap();
        problem(x, rough.top().signals()[0].lead().position + AFTERWARDS)
    });
    report("a sensor at 1000 and at 10,000", times(5, |i| cases[i].record(DIRECT).unwrap()), Some(20.0));
    let later = DISTANCES.map(|x| problem(x, x + AFTERWARDS));
    report("the same to the times 1100 and 10,100", times(2, |i| later[i].record(DIRECT).unwrap()), None);
}

fn methods() {
    let cases = usual_cases();
    for (name, method) in [
        ("finite differences", &FiniteDifference::new(0.2, 0.1) as &dyn Method),
        ("the one-way equation", &OneWay::new(1e-4)),
        ("spectral KdV", &SemiAnalytical::spectral(1e-6)),
        ("SSPRK(5,4)", &SemiAnalytical::ssprk(0.2, 0.005)),
    ] {
        let [short, long] = times(2, |i| cases[i].record(method).unwrap());
        report(name, [short, long], None);
        println!(
            "    at 10,000 `solve` takes {:.1} times that",
            fastest(1, || cases[1].solve(method).unwrap()).1 / long
        );
    }
}

/// A blow of 2.4e-4, with white noise of 0.3% of that, sampled every 0.25 µs.
fn uncropped(duration: f64) -> Signal {
    let random = &mut StdRng::seed_from_u64(1);
    let times: Vec<f64> = (0..(duration / 0.25e-6) as u32).map(|i| 0.25e-6 * f64::from(i)).collect();
    let mut strain = |t: f64| {
        (-((t - 70e-6) / 11e-6).powi(2)).exp() + 3e-3 * random.sample::<f64, _>(rand_distr::StandardNormal)
    };
    let strains: Vec<f64> = times.iter().map(|&t| -2.4e-4 * strain(t)).collect();
    Signal::new(times, strains).unwrap()
}

fn drive() {
    let aluminium = Material::new(2700.0, 70e9, 0.33).nonlinearity(0.0);
    for (name, material, tolerance) in [
        ("lossy polystyrene", Material::LOSSY_POLYSTYRENE, 1e-6),
        ("lossy polystyrene", Material::LOSSY_POLYSTYRENE, 1e-8),
        ("aluminium", aluminium, 1e-6),
    ] {
        let problems = [0.5e-3, 5e-3, 50e-3].map(|duration| {
            Specimen::new(material, 0.01, 0.01).driven(0.0, &uncropped(duration)).unwrap().sensor(0.45)
        });
        for (durations, pair) in ["0.5 and 5 ms", "5 and 50 ms"].into_iter().zip(problems.windows(2)) {
            let seconds = times(2, |i| pair[i].record(SpectralElement::new(tolerance)).unwrap());
            report(&format!("{name} to {tolerance:e}, {durations}"), seconds, Some(15.0));
        }
    }
}
