//! Two softly bonded layers: the time and memory of spectral elements, and the speed and the warnings of the quick methods.
//!
//! `cargo bench --bench layers [-- PART…]`.

mod common;
mod heap;

use common::{fastest, verdict};
use delam::{
    Bilayer, BilayerProblem, BilayerRecording, Bond, Curve, Method, OneWay, Section, SemiAnalytical, Signal,
    Soliton, SpectralElement, Warning,
};
use heap::heap;
use rand::prelude::*;
use rayon::prelude::*;

const REFERENCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/bilayer.csv");
const WAVE: Soliton = Soliton::new(0.5, -50.0);
const TOP: Section = Section::BONDED;
const BOTTOM: Section = Section::new(1.025, 1.05, 1.1);
const TOLERANCE: f64 = 1e-6;

/// About the one-way equation's own error on the reference, which is 0.25% of the peak.
const QUICK_TOLERANCE: f64 = 1e-3;

fn main() {
    common::run(&[
        ("reference", reference),
        ("length", length),
        ("stiffness", stiffness),
        ("quick", quick),
        ("warnings", warnings),
    ]);
}

/// The reference's bar and run, `times` as long, with a glue of this δ and γ.
fn problem(stiffness: f64, times: f64) -> BilayerProblem {
    let glue = Bond::soft(stiffness, stiffness);
    let bilayer = Bilayer::new(0.05)
        .then(0.0, TOP, BOTTOM, glue)
        .then(150.0 * times, TOP, BOTTOM, Bond::NONE)
        .then(250.0 * times, TOP, BOTTOM, glue);
    bilayer.problem(WAVE, 550.0 * times).sensor(400.0 * times)
}

fn solve(stiffness: f64, times: f64) -> delam::BilayerSolution {
    let run = problem(stiffness, times).solve(SpectralElement::new(TOLERANCE)).unwrap();
    assert!(run.warnings().is_empty(), "{run}");
    run
}

/// The largest error of the top's and the bottom's signal.
fn error(signals: [&Signal; 2]) -> f64 {
    let errors = signals.into_iter().zip(["top", "bottom"]).map(|(signal, name)| {
        let expected = Signal::read_channel(REFERENCE, name).unwrap();
        let samples = expected.times().into_iter().zip(expected.strains());
        samples.map(|(&t, e)| (signal.at(t).unwrap() - e).abs()).fold(0.0, f64::max)
    });
    errors.fold(0.0, f64::max)
}

fn reference() {
    let (run, seconds) = fastest(9, || solve(1.0, 1.0));
    let (error, drift) =
        (error([run.top(), run.bottom()].map(|layer| &layer.signals()[0])), run.drift().unwrap());
    println!("  drift of energy {:.1e}, and of momentum {:.1e}", drift.energy, drift.momentum);
    println!(
        "  {seconds:.3} s, error {error:.1e} (1 s, {TOLERANCE:e}): {}",
        verdict(seconds <= 1.0 && error <= TOLERANCE)
    );
}

fn length() {
    let [short, long] = [1.0, 10.0].map(|times| fastest(1, || heap(|| solve(1.0, times)).0));
    let ratio = long.0 / short.0;
    println!("  {:.2} s, and ten times as long {:.0} s: ratio {:.0}", short.1, long.1, long.1 / short.1);
    println!(
        "  {:.1} MB and {:.1} MB: ratio {ratio:.1} (10, give or take half): {}",
        short.0,
        long.0,
        verdict(ratio <= 15.0)
    );
}

fn stiffness() {
    let [soft, stiff @ ..] = [1.0, 1e2, 1e3, 1e4].map(|delta| (delta, fastest(2, || solve(delta, 1.0)).1));
    for (delta, seconds) in stiff {
        println!("  δ = γ = {delta:e}: {seconds:.2} s, {:.1} times that for 1", seconds / soft.1);
    }
    let (_, seconds) = fastest(1, || problem(1e6, 1.0).solve(SpectralElement::new(QUICK_TOLERANCE)).unwrap());
    println!("  δ = γ = 1e6, at a tolerance of {QUICK_TOLERANCE:e}: {seconds:.0} s");
}

/// The times of `solve` and of `record`.
fn times(problem: &BilayerProblem, method: &dyn Method) -> [f64; 2] {
    [fastest(15, || problem.solve(method).unwrap()).1, fastest(15, || problem.record(method).unwrap()).1]
}

fn quick() {
    let (soft, stiff) = (problem(1.0, 1.0), problem(1e6, 1.0));
    let peak = Signal::read_channel(REFERENCE, "top").unwrap().lead().strain.abs();
    for tolerance in [QUICK_TOLERANCE, 1e-5] {
        let one_way = OneWay::new(tolerance);
        let methods =
            [&SpectralElement::new(tolerance) as &dyn Method, &one_way, &SemiAnalytical::spectral(tolerance)];
        let [full, quick, _] = methods.map(|method| {
            let (run, [solve, record]) = (soft.record(method).unwrap(), times(&soft, method));
            let share = error([run.top(), run.bottom()].map(|layer| &layer.signals()[0])) / peak;
            println!(
                "  {}: solve {:.1} ms, record {:.1} ms, error {:.3}%",
                run.top().method(),
                1e3 * solve,
                1e3 * record,
                100.0 * share
            );
            [solve, record]
        });
        let with_stiff_glue = times(&stiff, &one_way);
        for (i, call) in ["solve", "record"].into_iter().enumerate() {
            let (faster, dearer) = (full[i] / quick[i], with_stiff_glue[i] / quick[i]);
            let target = if tolerance == QUICK_TOLERANCE {
                format!(" (5): {}", verdict(faster >= 5.0))
            } else {
                String::new()
            };
            println!("    {call}: the one-way equation is {faster:.1} times faster{target}");
            println!(
                "    {call}: δ = 1e6 takes it {dearer:.2} times as long (2): {}",
                verdict(dearer <= 2.0)
            );
        }
    }
}

/// A pair whose speeds are from half to twice the bonded bar's, with a gap or a weak stretch in four cases of five.
fn random_problem(seed: u64) -> BilayerProblem {
    let random = &mut StdRng::seed_from_u64(seed);
    let signs: [f64; 6] = std::array::from_fn(|_| random.random_range(-1.0..1.0));
    let mut spread = |low: f64, high: f64| random.random_range(low.ln()..high.ln()).exp();
    let (epsilon, v, contrast) = (spread(0.01, 0.08), spread(0.2, 0.8), spread(0.005, 1.0));
    let [top, bottom] = [&signs[..3], &signs[3..]].map(|signs| {
        let alpha = 1.0 + (2.0 * contrast).min(1.0) * signs[1];
        Section::new((0.7 * contrast * signs[0]).exp(), alpha, ((3.0 * contrast).min(1.0) * signs[2]).exp())
    });
    let (delta, ratio, weakened) = (spread(0.03, 100.0), spread(0.3, 3.3), spread(0.001, 0.5));
    let [start, length, beyond, later] = std::array::from_fn(|_| spread(5.0, 200.0));
    let glue = |share: f64| Bond::soft(share * delta, share * delta * ratio);
    let defect = glue([1.0, 0.0, weakened, 0.0, weakened][seed as usize % 5]);
    let bilayer = Bilayer::new(epsilon).then(0.0, top, bottom, glue(1.0)).then(start, top, bottom, defect);
    let sensor = start + length + beyond;
    let end = 80.0 + sensor / top.c().min(bottom.c()) + later;
    bilayer.then(start + length, top, bottom, glue(1.0)).problem(Soliton::new(v, -50.0), end).sensor(sensor)
}

/// How a quick method did on one problem.
struct Trial {
    /// Its error, over the sensor's peak.
    error: f64,
    /// Its own estimate, over that error.
    estimate: f64,
    warned: bool,
}

fn trial(full: &BilayerRecording, quick: &BilayerRecording) -> Trial {
    let pairs = [(full.top(), quick.top()), (full.bottom(), quick.bottom())]
        .map(|(a, b)| (&a.signals()[0], &b.signals()[0]));
    let error = pairs.iter().map(|(full, quick)| full.max_difference(*quick).unwrap()).fold(0.0, f64::max);
    let peak = pairs.iter().map(|(full, _)| full.lead().strain.abs()).fold(0.0, f64::max);
    let warned = quick.warnings().iter().any(|warning| matches!(warning, Warning::ModelError { .. }));
    Trial { error: error / peak, estimate: quick.model_error().unwrap() / error, warned }
}

/// The weights of the one-way equation's estimate were tuned on other seeds.
fn warnings() {
    let both = |seed: u64| {
        let problem = random_problem(seed);
        let full = problem.record(SpectralElement::new(1e-4)).ok()?;
        let methods = [&OneWay::new(1e-4) as &dyn Method, &SemiAnalytical::spectral(1e-4)];
        Some(methods.map(|method| trial(&full, &problem.record(method).unwrap())))
    };
    let trials: Vec<[Trial; 2]> = (1000..2000).into_par_iter().filter_map(both).collect();
    for (i, (name, limit)) in
        [("the one-way equation", 0.03), ("the Ostrovsky equations", 0.05)].into_iter().enumerate()
    {
        let all = || trials.iter().map(|pair| &pair[i]);
        let count = |holds: &dyn Fn(&Trial) -> bool| all().filter(|trial| holds(trial)).count();
        let (out, caught) =
            (count(&|trial| trial.error > limit), count(&|trial| trial.error > limit && trial.warned));
        println!(
            "  {name}, on {} pairs: {out} are over {}% out, and it warned of {caught} of those",
            trials.len(),
            100.0 * limit
        );
        let silent = all().filter(|trial| !trial.warned).map(|trial| trial.error).fold(0.0, f64::max);
        println!("    the largest error without a warning is {:.1}%", 100.0 * silent);
        let (needless, far) = (
            count(&|trial| trial.warned) - caught,
            count(&|trial| trial.warned && trial.error < limit / 2.0),
        );
        println!("    it warned of {needless} others, of which {far} were under half the limit");
        let close = count(&|trial| trial.error > 0.005 && (1.0 / 3.0..3.0).contains(&trial.estimate));
        println!(
            "    of {} errors over 0.5%, it gave {close} to a factor of three",
            count(&|trial| trial.error > 0.005)
        );
    }
}
