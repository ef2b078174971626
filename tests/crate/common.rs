use std::path::{Path, PathBuf};

use delam::{Bar, Estimate, Problem, Report, Section, Signal, Soliton, Solution, Warning};
use proptest::test_runner::{Config as ProptestConfig, RngSeed};
use rand::prelude::*;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2015),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..ProptestConfig::default()
    }
}

/// The files with this `extension` in a `folder`, at any depth.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let within = |path: PathBuf| if path.is_dir() { files(&path, extension) } else { vec![path] };
    let all = folder.read_dir().unwrap().flat_map(|entry| within(entry.unwrap().path()));
    all.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

pub fn sech2(z: f64) -> f64 {
    z.cosh().powi(-2)
}

/// The exact solution of U_X − 6UU_ξ + U_ξξξ = 0 that starts as −6 sech² ξ.
pub fn two_solitons(xi: f64, x: f64) -> f64 {
    let top = 3.0 + 4.0 * (2.0 * xi - 8.0 * x).cosh() + (4.0 * xi - 64.0 * x).cosh();
    -12.0 * top / (3.0 * (xi - 28.0 * x).cosh() + (3.0 * xi - 36.0 * x).cosh()).powi(2)
}

pub fn grid(from: f64, to: f64, step: f64) -> Vec<f64> {
    (0..=((to - from) / step).round() as usize).map(|i| from + step * i as f64).collect()
}

pub fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().inspect(|error| assert!(error.is_finite())).map(f64::abs).fold(0.0, f64::max)
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance:e} of {expected}");
}

#[track_caller]
pub fn assert_names<T: std::fmt::Debug>(result: delam::Result<T>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

/// Within twice the 95% interval, which a sound method misses once in ten thousand seeds.
#[track_caller]
pub fn assert_near(Estimate { value, low, high, .. }: Estimate, truth: f64, report: &Report) {
    assert!(
        (2.0 * low - value..=2.0 * high - value).contains(&truth),
        "{truth} is far from {value}: {report}"
    );
}

/// The times that a report left out at the gauge at `x`, as clipped or as spikes.
pub fn left_out(report: &Report, x: f64, as_clipped: bool) -> Vec<f64> {
    let times = |warning: &Warning| match warning {
        Warning::LeftOut { position, times, clipped, .. } if (*position, *clipped) == (x, as_clipped) => {
            times.clone()
        }
        _ => Vec::new(),
    };
    report.warnings.iter().flat_map(times).collect()
}

/// `signal` with each sample changed, given its index, time and strain.
pub fn changed(signal: &Signal, mut change: impl FnMut(usize, f64, f64) -> f64) -> Signal {
    let samples = signal.times().into_iter().zip(signal.strains()).enumerate();
    Signal::new(signal.times().to_vec(), samples.map(|(i, (&t, &e))| change(i, t, e)).collect::<Vec<_>>())
        .unwrap()
}

/// Each error is that of half the step before.
#[track_caller]
pub fn assert_order(errors: &[f64], order: f64) {
    for pair in errors.windows(2) {
        assert!(((pair[0] / pair[1]).log2() - order).abs() < 0.15, "{errors:?} do not fall at order {order}");
    }
}

/// The paper's soliton, sent into `section` at x = 0.
pub fn paper(section: Section, end: f64) -> Problem {
    Problem::new(Bar::bonded(0.01).then(0.0, section), Soliton::new(0.35, -50.0), end)
}

pub fn defect_bar(epsilon: f64, start: f64, length: f64, beta: f64) -> Bar {
    Bar::bonded(epsilon).then(start, Section::new(1.0, 1.0, beta)).then(start + length, Section::BONDED)
}

/// The largest difference between two solutions, over all their profiles and signals.
pub fn gap(a: &Solution, b: &Solution) -> f64 {
    use delam::Curve;
    let profiles = a.profiles().iter().zip(b.profiles()).map(|(a, b)| a.max_difference(b).unwrap());
    worst(profiles.chain(a.signals().iter().zip(b.signals()).map(|(a, b)| a.max_difference(b).unwrap())))
}

/// `strain` at `times`, with seeded white noise.
pub fn noisy(times: Vec<f64>, noise: f64, seed: u64, strain: impl Fn(f64) -> f64) -> Signal {
    let mut random = StdRng::seed_from_u64(seed);
    let strains: Vec<f64> = times
        .iter()
        .map(|&t| strain(t) + noise * random.sample::<f64, _>(rand_distr::StandardNormal))
        .collect();
    Signal::new(times, strains).unwrap()
}

pub fn data_path(name: &str) -> String {
    format!("{}/tests/data/{name}.csv", env!("CARGO_MANIFEST_DIR"))
}

pub struct Reference {
    pub problem: Problem,
    pub rows: Vec<(f64, f64)>,
    pub accuracy: f64,
}

impl Reference {
    pub fn load(name: &str) -> Self {
        let text = std::fs::read_to_string(data_path(name)).unwrap();
        let case: serde_json::Value = serde_json::from_str(&text.lines().next().unwrap()[2..]).unwrap();
        let number = |value: &serde_json::Value| value.as_f64().unwrap();
        let mut bar = Bar::bonded(number(&case["epsilon"]));
        for (i, x) in case["interfaces"].as_array().unwrap().iter().enumerate() {
            let [c, alpha, beta] = [0, 1, 2].map(|j| number(&case["sections"][i + 1][j]));
            bar = bar.then(number(x), Section::new(c, alpha, beta));
        }
        let problem =
            Problem::new(bar, Soliton::new(number(&case["v"]), number(&case["x0"])), number(&case["t_end"]));
        let rows = text.lines().skip(2).map(|line| line.split_once(',').unwrap());
        Self {
            problem: case["sensor"].as_f64().into_iter().fold(problem, Problem::sensor),
            rows: rows.map(|(x, e)| (x.parse().unwrap(), e.parse().unwrap())).collect(),
            accuracy: number(&case["error_below"]),
        }
    }

    pub fn error_between(&self, solution: &Solution, from: f64, to: f64) -> f64 {
        let value =
            |x| solution.signals().first().map_or_else(|| solution.strain(x), |signal| signal.at(x)).unwrap();
        worst(self.rows.iter().filter(|(x, _)| (from..to).contains(x)).map(|&(x, e)| value(x) - e))
    }

    pub fn error(&self, solution: &Solution) -> f64 {
        self.error_between(solution, f64::MIN, f64::MAX)
    }
}

/// The seeds of a property test. `DELAM_TRIALS` sets their number, for a longer search.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("DELAM_TRIALS").map_or(usual, |trials| trials.parse().unwrap())
}
