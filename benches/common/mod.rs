//! What the benchmarks share: timing, and running the parts named on the command line.

use std::time::Instant;

/// The result of `work` and its least time in seconds over `repeats` runs.
pub fn fastest<T>(repeats: usize, mut work: impl FnMut() -> T) -> (T, f64) {
    let timed = (0..repeats).map(|_| {
        let start = Instant::now();
        (std::hint::black_box(work()), start.elapsed().as_secs_f64())
    });
    timed.min_by(|a, b| a.1.total_cmp(&b.1)).expect("at least one run")
}

pub fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}

/// The words on the command line, without cargo's own flags.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect()
}

/// Runs the parts named on the command line, or all of them.
pub fn run(parts: &[(&str, fn())]) {
    let wanted = arguments();
    for (name, part) in parts {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n{name}");
            part();
        }
    }
}
