//! Three-dimensional elasticity: its speed, its stated error, and what it says of the rod.
//!
//! `cargo bench --bench solid [-- PART…]`. The part `peer` needs Python, and installs NGSolve under `target/`.

mod bars;
mod common;
mod heap;
mod peers;

use bars::{Random, Reference, difference, difference_off_the_tips, peak, record, warned};
use common::{fastest, verdict};
use delam::{Curve, Material, Method, OneWay, Recording, Signal, Solid, Specimen, SpectralElement};
use heap::heap;
use peers::{SCRATCH, peer};
use rayon::prelude::*;

/// The usual tolerance, over the peak.
const TOLERANCE: f64 = 3e-3;

const ALUMINIUM: Material = Material::new(2700.0, 70e9, 0.33).nonlinearity(0.0);

fn main() {
    common::run(&[
        ("references", references),
        ("distance", distance),
        ("peer", beside_ngsolve),
        ("tolerance", tolerance),
        ("rod", rod),
        ("warning", warning),
    ]);
}

/// A compression about 20 µs long, sampled for this `duration`.
fn blow(duration: f64) -> Signal {
    let times = (0..=(duration / 0.25e-6).round() as u32).map(|i| 0.25e-6 * f64::from(i)).collect();
    record(times, |t| -2.4e-4 * (-((t - 45e-6) / 11e-6).powi(2)).exp())
}

fn references() {
    let one_core = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (name, most_error, most_seconds) in [
        ("weak", 0.01, None),
        ("split", 0.01, Some(3.0)),
        ("metal", 0.01, None),
        ("fission", 0.02, Some(15.0)),
    ] {
        let reference = Reference::load(name);
        let solve = || reference.problem().solve(Solid::new(TOLERANCE * peak(&reference.near))).unwrap();
        let ((run, seconds), (_, alone)) = (fastest(3, solve), one_core.install(|| fastest(2, solve)));
        let error = reference.error(run.signals());
        let target =
            most_seconds.map_or(String::new(), |most| format!(" ({most} s): {}", verdict(seconds <= most)));
        println!(
            "  {name}: error {:.2}% ({}%): {}",
            100.0 * error,
            100.0 * most_error,
            verdict(error <= most_error)
        );
        println!("    {seconds:.2} s{target}; {:.2} times as long on one core", alone / seconds);
    }
}

fn distance() {
    let elastic = Material::new(1060.0, 4.25e9, 0.38).nonlinearity(-1.75e12);
    let cases = [
        ("a blow in lossy polystyrene", Material::LOSSY_POLYSTYRENE, 0.01, 0.5),
        ("a blow in aluminium", ALUMINIUM, 0.03, 1.5),
        ("a soliton in elastic polystyrene", elastic, 0.01, 1.0),
    ];
    for (name, material, side, near) in cases {
        let bar = Specimen::new(material, side, side).delamination(0.17, 0.16, 2);
        let [short, long] = [near, 10.0 * near].map(|x| {
            let problem = |duration: f64| match material == elastic {
                true => bar.problem(-6e-5, -0.15, duration).unwrap().sensor(x),
                false => bar.driven(0.0, &blow(duration)).unwrap().sensor(x),
            };
            // Each run ends 100 µs after the wave's peak has reached the sensor.
            let rough =
                problem(x / bar.sound_speed().unwrap() + 3e-4).record(SpectralElement::new(1e-6)).unwrap();
            let problem = problem(rough.signals()[0].lead().position + 1e-4);
            let method = Solid::new(TOLERANCE * if material == elastic { 6e-5 } else { 2.4e-4 });
            (fastest(3, || problem.record(method).unwrap()).1, heap(|| problem.record(method)).0)
        });
        let ratio = long.0 / short.0;
        println!("  {name}, to {near} m and ten times that: {:.2} s and {:.2} s", short.0, long.0);
        println!(
            "    ratio {ratio:.1} (20): {}; memory {:.1} and {:.1} MB",
            verdict(ratio <= 20.0),
            short.1,
            long.1
        );
    }
}

/// NGSolve's order, element length and steps: the cheapest that were found for an error below 0.1%, and for one close
/// to `Solid`'s.
const SETTINGS: [[&str; 3]; 2] = [["3", "0.03", "606"], ["4", "0.04", "919"]];

fn beside_ngsolve() {
    let near = blow(220e-6);
    let problem =
        Specimen::new(ALUMINIUM, 0.03, 0.03).delamination(0.17, 0.16, 2).driven(0.0, &near).unwrap();
    let stress =
        problem.clone().sensor(0.0).record(SpectralElement::new(1e-10)).unwrap().stress_signal(0).unwrap();
    let row = |t: &f64| format!("{t:e},{:e}\n", stress.at(*t).unwrap());
    let file = format!("{SCRATCH}/stress.csv");
    std::fs::write(&file, near.times().iter().map(row).collect::<String>()).unwrap();
    let problem = problem.sensor(0.5);
    let sampled = |run: &Recording| record(near.times().to_vec(), |t| run.signals()[0].at(t).unwrap());
    let finest = sampled(&problem.record(Solid::new(1e-8)).unwrap());
    let (run, seconds) = fastest(10, || problem.record(Solid::new(TOLERANCE * peak(&near))).unwrap());
    println!(
        "  Solid, with its check: {seconds:.3} s, error {:.3}%",
        100.0 * difference(&sampled(&run), &finest)
    );
    for settings in SETTINGS {
        let (strains, theirs) = peer("solid.py", &[&[file.as_str()], &settings[..]].concat());
        let error = difference(&Signal::new(near.times().to_vec(), strains).unwrap(), &finest);
        println!("  NGSolve of order {}: {theirs:.2} s, error {:.3}%", settings[0], 100.0 * error);
        println!(
            "    Solid is {:.1} times faster (10): {}",
            theirs / seconds,
            verdict(theirs >= 10.0 * seconds)
        );
    }
}

/// Each run at 0.2% is held against the finest that refinement will make.
fn tolerance() {
    let trial = |seed: u64| {
        let bar = Random::new(5000 + seed, 20.0);
        let (run, fine) =
            (bar.problem.solve(bar.solid(2e-3)).unwrap(), bar.problem.solve(bar.solid(1e-5)).unwrap());
        let of_profile =
            difference_off_the_tips(run.profile(), fine.profile(), fine.bar().interfaces(), bar.breadth);
        let error = of_profile.max(run.signals()[0].max_difference(&fine.signals()[0]).unwrap());
        [
            error / run.error_estimate().unwrap(),
            error / (2e-3 * bar.amplitude),
            run.error_estimate().unwrap() / (2e-3 * bar.amplitude),
        ]
    };
    let trials: Vec<[f64; 3]> = (0..24).map(trial).collect();
    let worst = |i: usize| trials.iter().map(|trial| trial[i]).fold(0.0, f64::max);
    let missed = trials.iter().filter(|trial| trial[2] > 1.0).count();
    println!(
        "  {} random bars: the largest error is {:.2} of the stated one: {}",
        trials.len(),
        worst(0),
        verdict(worst(0) <= 1.0)
    );
    println!("  and {:.2} of the tolerance; {missed} say that they miss that", worst(1));
}

fn rod() {
    for (name, most) in [("weak", Some(0.005)), ("metal", Some(0.015)), ("split", None), ("fission", None)] {
        let own = Reference::load(name);
        let love = Reference { bar: own.bar.clone().long_wave(), ..Reference::load(name) };
        let tolerance = 1e-4 * peak(&own.near);
        for (method, title) in [
            (&SpectralElement::new(tolerance) as &dyn Method, "SpectralElement"),
            (&OneWay::new(tolerance), "OneWay"),
        ] {
            let [(error, seconds), (of_love, before)] = [&own, &love].map(|reference| {
                let (run, seconds) = fastest(20, || reference.problem().solve(method).unwrap());
                (reference.error(run.signals()), seconds)
            });
            let target = most.map_or("", |most| verdict(error <= most && seconds <= 2.0 * before));
            println!(
                "  {name} by {title}: error {:.2}%, Love's {:.1}%; {:.1} ms, {:.2} of Love's time (2) {target}",
                100.0 * error,
                100.0 * of_love,
                1e3 * seconds,
                seconds / before
            );
        }
    }
}

/// These bars are not those on which the warning was tuned.
fn warning() {
    let trial = |seed: u64| {
        let bar = Random::new(2000 + seed, 150.0);
        let solid = bar.problem.record(Solid::new(0.02 * bar.amplitude)).unwrap();
        let rod = bar.problem.record(SpectralElement::new(1e-3 * bar.amplitude)).unwrap();
        (difference(&rod.signals()[0], &solid.signals()[0]), warned(rod.warnings()))
    };
    let trials: Vec<(f64, Option<f64>)> = (0..200).into_par_iter().map(trial).collect();
    for bounds in [0.0, 0.025, 0.05, 0.075, 0.1, f64::INFINITY].windows(2) {
        let within = || trials.iter().filter(|(error, _)| (bounds[0]..bounds[1]).contains(error));
        let count = within().filter(|(_, warned)| warned.is_some()).count();
        println!(
            "  error from {}% to {}%: warned of on {count} of {} bars",
            100.0 * bounds[0],
            100.0 * bounds[1],
            within().count()
        );
    }
    let ratios = || trials.iter().filter_map(|(error, warned)| Some((*warned)? / error));
    println!(
        "  the estimate over the error: {:.2} to {:.2}",
        ratios().fold(f64::MAX, f64::min),
        ratios().fold(0.0, f64::max)
    );
}
