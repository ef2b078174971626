//! Two softly bonded layers: their time, their memory, and what a stiff glue costs.
//!
//! `cargo bench --bench layers [-- PART…]`.

mod common;
mod heap;

use common::{fastest, verdict};
use delam::{Bilayer, BilayerSolution, Bond, Section, Signal, Soliton, SpectralElement};
use heap::heap;

const REFERENCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/bilayer.csv");
const WAVE: Soliton = Soliton::new(0.5, -50.0);
const TOP: Section = Section::BONDED;
const BOTTOM: Section = Section::new(1.025, 1.05, 1.1);
const TOLERANCE: f64 = 1e-6;

fn main() {
    common::run(&[("reference", reference), ("length", length), ("stiffness", stiffness)]);
}

/// The reference's bar and run, `times` as long, with a glue of this δ and γ.
fn solve(stiffness: f64, times: f64) -> BilayerSolution {
    let glue = Bond::soft(stiffness, stiffness);
    let bilayer = Bilayer::new(0.05)
        .then(0.0, TOP, BOTTOM, glue)
        .then(150.0 * times, TOP, BOTTOM, Bond::NONE)
        .then(250.0 * times, TOP, BOTTOM, glue);
    let problem = bilayer.problem(WAVE, 550.0 * times).sensor(400.0 * times);
    let run = problem.solve(SpectralElement::new(TOLERANCE)).unwrap();
    assert!(run.warnings().is_empty(), "{run}");
    run
}

fn reference() {
    let (run, seconds) = fastest(9, || solve(1.0, 1.0));
    let errors = [(run.top(), "top"), (run.bottom(), "bottom")].map(|(layer, name)| {
        let expected = Signal::read_channel(REFERENCE, name).unwrap();
        let samples = expected.times().into_iter().zip(expected.strains());
        samples.map(|(&t, e)| (layer.signals()[0].at(t).unwrap() - e).abs()).fold(0.0, f64::max)
    });
    let (error, drift) = (errors[0].max(errors[1]), run.drift().unwrap());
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
}
