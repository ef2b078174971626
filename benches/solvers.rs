//! The solvers against their baselines, both sides timed in one run.
//!
//! `cargo bench --bench solvers [-- PART…]`. It needs a C compiler, Python and git, and installs the
//! peers in `benches/peers/requirements.txt` under `target/`.

mod common;
mod heap;
mod peers;
#[path = "peers/usual.rs"]
mod usual;

use common::{fastest, verdict};
use delam::notebook::prelude::*;
use heap::heap;
use peers::{ROOT, SCRATCH, call, peer};
use serde_json::json;

const RELEASE: &str = "3c0da20";

fn main() {
    common::run(&[
        ("direct", direct),
        ("release", release),
        ("kdv", kdv),
        ("distance", distance),
        ("states", states),
        ("sweep", parallel),
        ("scaling", scaling),
        ("kernel", kernel),
    ]);
}

fn gap<'a>(a: impl IntoIterator<Item = &'a f64>, b: impl IntoIterator<Item = &'a f64>) -> f64 {
    a.into_iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn n3k3(end: f64) -> Problem {
    Problem::new(Bar::bonded(0.01).then(0.0, Section::delaminated(3, 3.0)), Soliton::new(0.35, -50.0), end)
}

fn direct() {
    let reference = std::fs::read_to_string(format!("{ROOT}/tests/data/n3k3.csv")).unwrap();
    let error = |solution: &Solution| {
        let rows = reference.lines().skip(2).filter_map(|line| line.split_once(','));
        rows.map(|(x, e)| (solution.strain(x.parse().unwrap()).unwrap() - e.parse::<f64>().unwrap()).abs())
            .fold(0.0, f64::max)
    };
    let program = format!("{SCRATCH}/paper");
    call("cc", &["-O3", "-march=native", "-o", &program, "benches/peers/paper.c", "-lm"]);
    let [in_c, peak]: [f64; 2] = serde_json::from_str(&call(&program, &["1000"])).unwrap();
    let (slow, baseline) =
        fastest(1, || n3k3(1000.0).solve(FiniteDifference::new(0.01, 0.01).domain(-1090.0, 1090.0)).unwrap());
    assert!((peak - slow.profile().lead().strain).abs() < 1e-5, "the C program solves the same problem");
    let solve = || n3k3(1000.0).solve(SpectralElement::new(1e-6)).unwrap();
    let ((fast, seconds), (megabytes, _)) = (fastest(5, solve), heap(solve));
    println!(
        "  the paper's scheme: {baseline:.1} s, error {:.1e}; in C {in_c:.1} s, ratio {:.2}",
        error(&slow),
        baseline / in_c
    );
    let ratio = baseline.min(in_c) / seconds;
    println!(
        "  spectral elements: {seconds:.3} s on one core, error {:.1e}, {megabytes:.1} MB",
        error(&fast)
    );
    println!(
        "  {ratio:.0} times the faster baseline (100, under 100 MB): {}",
        verdict(ratio >= 100.0 && error(&fast) <= 1e-6 && megabytes < 100.0)
    );
}

/// The usual case beside an earlier release, which is built from this repository's history.
fn release() {
    let folder = format!("{SCRATCH}/release");
    ["src", "delam"].iter().for_each(|part| std::fs::create_dir_all(format!("{folder}/{part}")).unwrap());
    call("git", &["archive", "--output", &format!("{folder}/delam.tar"), RELEASE]);
    call("tar", &["-xf", &format!("{folder}/delam.tar"), "-C", &format!("{folder}/delam")]);
    let manifest = "[package]\nname = \"usual\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n\
        delam = { path = \"delam\", default-features = false }\n";
    let program =
        format!("{}\nfn main() {{ println!(\"{{:?}}\", seconds()) }}", include_str!("peers/usual.rs"));
    for (name, text) in [("Cargo.toml", manifest), ("src/main.rs", &program)] {
        std::fs::write(format!("{folder}/{name}"), text).unwrap();
    }
    let run = ["run", "--quiet", "--release", "--manifest-path", &format!("{folder}/Cargo.toml")];
    let (mut before, mut now) = ([f64::MAX; 2], [f64::MAX; 2]);
    for _ in 0..6 {
        let (theirs, ours): ([f64; 2], _) =
            (serde_json::from_str(&call("cargo", &run)).unwrap(), usual::seconds());
        for i in 0..2 {
            (before[i], now[i]) = (before[i].min(theirs[i]), now[i].min(ours[i]));
        }
    }
    let ratios = [0, 1].map(|i| now[i] / before[i]);
    println!(
        "  spectral elements: {:.3} s, {:.2} of that at {RELEASE} (0.65): {}",
        now[0],
        ratios[0],
        verdict(ratios[0] <= 0.65)
    );
    println!("  SSPRK(5,4): {:.3} s, {:.2} of that at {RELEASE}", now[1], ratios[1]);
}

fn transmitted() -> Kdv {
    Kdv::from_fn(Section::delaminated(3, 3.0), -128.0, 128.0, 1024, |xi| {
        -0.175 / (0.35_f64.sqrt() / 2.0 * xi).cosh().powi(2)
    })
    .unwrap()
}

fn kdv() {
    // The yardstick is the peer's own converged answer; 1450 steps are about the fewest that reach 1e-5.
    let (truth, _) = peer("peers.py", &["kdv", "8000"]);
    let (mut theirs, mut ours, mut peer_seconds, mut seconds) = (Vec::new(), Vec::new(), f64::MAX, f64::MAX);
    // The two take turns, so that both meet the same machine.
    for _ in 0..5 {
        let [peer, own] = [
            peer("peers.py", &["kdv", "1450"]),
            fastest(10, || transmitted().advance(100.0, 1e-5).unwrap().values().to_vec()),
        ];
        (theirs, ours, peer_seconds, seconds) = (peer.0, own.0, peer_seconds.min(peer.1), seconds.min(own.1));
    }
    println!("  rkstiff ETD5: {peer_seconds:.3} s, error {:.1e}", gap(&theirs, &truth));
    println!("  Kdv::advance: {seconds:.3} s with its error estimate, error {:.1e}", gap(&ours, &truth));
    println!(
        "  {:.1} times faster (10): {}",
        peer_seconds / seconds,
        verdict(peer_seconds >= 10.0 * seconds && gap(&ours, &truth) <= 1e-5)
    );
}

/// A steady wave on several means, whose exact answer is known, and then one that is not steady.
fn distance() {
    let soliton = |k: f64, xi: f64| -2.0 * (k / (k * ((xi + 40.0).rem_euclid(80.0) - 40.0)).cosh()).powi(2);
    for (mean, tolerance) in [(0.0, 1e-3), (1.0, 1e-3), (100.0, 1e-3), (0.0, 1e-6)] {
        let start = Kdv::from_fn(Section::BONDED, -40.0, 40.0, 256, |xi| mean + soliton(0.5, xi)).unwrap();
        let runs = [1e2, 1e3, 1e4].map(|distance| {
            let (wave, seconds) = fastest(5, || start.advance(distance, tolerance).unwrap());
            let exact = |i| {
                mean + soliton(0.5, -40.0 + f64::from(i) * start.spacing() - (1.0 - 6.0 * mean) * distance)
            };
            (seconds, gap(&wave.values(), &(0..256).map(exact).collect::<Vec<_>>()))
        });
        let (ratio, error) = (runs[2].0 / runs[0].0, runs.iter().map(|run| run.1).fold(0.0, f64::max));
        println!(
            "  a soliton on a mean of {mean}, tolerance {tolerance:e}: {:.4?} s to X = 100, 1000 and 1e4, error {error:.1e}",
            runs.map(|run| run.0)
        );
        println!(
            "    ratio {ratio:.0} (100, give or take half): {}",
            verdict(ratio <= 150.0 && error <= tolerance)
        );
    }
    let pair =
        Kdv::from_fn(Section::BONDED, -40.0, 40.0, 256, |xi| soliton(0.5, xi) + soliton(0.3, xi - 20.0));
    let pair = pair.unwrap();
    let [near, far] = [1e2, 1e4].map(|distance| fastest(3, || pair.advance(distance, 1e-3).unwrap()).1);
    println!("  two solitons that keep colliding: {near:.4} s to X = 100, {far:.2} s to 1e4");
    println!("    ratio {:.0} (100, give or take half): {}", far / near, verdict(far <= 150.0 * near));
}

fn states() {
    let exact = fission(Section::delaminated(3, 3.0), 0.35).unwrap().transmitted_wavenumbers;
    let (theirs, peer_seconds) = peer("peers.py", &["states"]);
    let well = (transmitted().values() / 0.2).to_vec();
    let (ours, seconds) = fastest(2000, || bound_states(&well, 0.25).unwrap());
    println!("  pyslise: {:.3} ms, error {:.1e}", 1e3 * peer_seconds, gap(&theirs, &exact));
    println!("  bound_states: {:.3} ms, error {:.1e}", 1e3 * seconds, gap(&ours, &exact));
    println!(
        "  {:.1} times faster (1.5): {}",
        peer_seconds / seconds,
        verdict(peer_seconds >= 1.5 * seconds && ours.len() == 3 && gap(&ours, &exact) <= 1e-8)
    );
}

fn parallel() {
    let cases = || {
        let axes = [("beta", linspace(0.15, 0.9, 20)), ("v", linspace(0.2, 0.5, 10))];
        let table = sweep(axes, |[beta, v]| {
            let problem = Problem::new(
                Bar::bonded(0.02).then(0.0, Section::new(1.0, 1.0, beta)),
                Soliton::new(v, -50.0),
                300.0,
            );
            Ok(Row::new([("lead", problem.solve(SpectralElement::new(1e-4))?.profile().lead().strain)]))
        });
        table.unwrap().numbers("lead").unwrap()
    };
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| fastest(3, cases))
    };
    let ((one, alone), (two, together)) = (on(1), on(2));
    let ratio = alone / together;
    println!(
        "  200 cases: {alone:.2} s on one core, {together:.2} s on two, ratio {ratio:.2} (1.8): {}",
        verdict(ratio >= 1.8 && one == two)
    );
}

fn scaling() {
    for (name, method) in [
        ("spectral elements", &SpectralElement::new(1e-5) as &dyn Method),
        ("finite differences", &FiniteDifference::new(0.2, 0.1)),
    ] {
        let [short, long] = [1e3, 1e4].map(|end| heap(|| n3k3(end).solve(method).unwrap()).0);
        println!(
            "  {name}: {short:.1} MB to t = 1000, {long:.1} MB to t = 10000, on a bar ten times as long: ratio {:.1}",
            long / short
        );
    }
    let [few, many] = [0.1, 0.01].map(|dt| {
        heap(|| n3k3(100.0).solve(FiniteDifference::new(0.1, dt).domain(-200.0, 200.0)).unwrap()).1
    });
    println!("  finite differences: {few} allocations for 1000 steps, {many} for 10000");
    let split = (0..100)
        .fold(Bar::bonded(0.01), |bar, i| bar.then(10.0 * f64::from(i), Section::delaminated(3, 3.0)));
    let [two, hundred] = [n3k3(1000.0), Problem::new(split, Soliton::new(0.35, -50.0), 1000.0)]
        .map(|problem| fastest(5, || problem.solve(SpectralElement::new(1e-6)).unwrap()).1);
    println!(
        "  spectral elements: {two:.3} s with 2 sections, {hundred:.3} s with the same bar cut into 101: ratio {:.2}",
        hundred / two
    );
}

/// The same solves in a notebook cell and here.
fn kernel() {
    macro_rules! here_and_as_text {
        ($code:block) => {
            ($code, stringify!($code))
        };
    }
    let (here, code) = here_and_as_text!({
        let bar = Bar::bonded(0.01).then(0.0, Section::delaminated(3, 3.0));
        let problem = Problem::new(bar, Soliton::new(0.35, -50.0), 1000.0);
        let methods: [&dyn Method; 4] = [
            &SpectralElement::new(1e-6),
            &FiniteDifference::new(0.16, 0.16),
            &SemiAnalytical::spectral(1e-7),
            &SemiAnalytical::ssprk(0.1, 0.001),
        ];
        methods.map(|method| {
            let seconds = (0..12).map(|_| {
                let start = std::time::Instant::now();
                problem.solve(method).unwrap();
                start.elapsed().as_secs_f64()
            });
            seconds.fold(f64::MAX, f64::min)
        })
    });
    let source = format!(
        "use delam::notebook::prelude::*;\nstd::fs::write(\"kernel.json\", format!(\"{{:?}}\", {code}))?;"
    );
    let cell = json!({"cell_type": "code", "source": source, "metadata": {}, "outputs": [], "execution_count": null});
    let path = format!("{SCRATCH}/kernel.ipynb");
    std::fs::write(
        &path,
        json!({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}).to_string(),
    )
    .unwrap();
    call(&format!("{ROOT}/scripts/run"), &[&path, "--output", SCRATCH]);
    let there: [f64; 4] =
        serde_json::from_slice(&std::fs::read(format!("{SCRATCH}/kernel.json")).unwrap()).unwrap();
    for (i, name) in
        ["spectral elements", "finite differences", "spectral KdV", "SSPRK(5,4)"].into_iter().enumerate()
    {
        let ratio = there[i] / here[i];
        println!(
            "  {name}: {:.3} s in the kernel, {:.3} s here, ratio {ratio:.2} (1.3): {}",
            there[i],
            here[i],
            verdict(ratio <= 1.3)
        );
    }
}
