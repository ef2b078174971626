//! The usual case, timed. The benchmark also builds this file against an earlier release.

use std::time::Instant;

use delam::{Bar, Method, Problem, Section, SemiAnalytical, Soliton, SpectralElement};

/// The least seconds of five runs: by spectral elements, and by SSPRK.
pub fn seconds() -> [f64; 2] {
    let bar = Bar::bonded(0.01).then(0.0, Section::delaminated(3, 3.0));
    let problem = Problem::new(bar, Soliton::new(0.35, -50.0), 1000.0);
    [&SpectralElement::new(1e-6) as &dyn Method, &SemiAnalytical::ssprk(0.1, 0.001)].map(|method| {
        let timed = |_| {
            let start = Instant::now();
            problem.solve(method).unwrap();
            start.elapsed().as_secs_f64()
        };
        (0..5).map(timed).fold(f64::MAX, f64::min)
    })
}
