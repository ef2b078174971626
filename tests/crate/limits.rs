//! The limits on work and memory hold for a whole call, and refuse it before it begins.

use delam::*;

use crate::common::*;

/// The work that a refusal says is needed.
fn needed<T: std::fmt::Debug>(refused: Result<T>) -> f64 {
    match refused {
        Err(Error::Limit { needed, .. }) => needed,
        other => panic!("{other:?} is no refusal"),
    }
}

fn long_drive(samples: usize, sensors: u16) -> Problem {
    let drive = noisy(grid(0.0, 200.0, 200.0 / samples as f64), 0.0, 0, |t| -0.1 * sech2((t - 60.0) / 4.0));
    (0..sensors).fold(Problem::driven(Bar::bonded(0.02), 0.0, &drive), |problem, i| {
        problem.sensor(0.1 * f64::from(i))
    })
}

#[test]
fn sensors_and_their_signals_count() {
    for method in [&SpectralElement::new(1e-4) as &dyn Method, &OneWay::new(1e-4)] {
        // Fifty signals of this many samples and their times are 80 MB.
        assert!(long_drive(100_000, 2).max_memory(5e7).record(method).is_ok());
        assert_names(long_drive(100_000, 50).max_memory(5e7).record(method), &["max_memory", "sensors = 50"]);
        assert_names(long_drive(100_000, 50).max_memory(5e7).solve(method), &["samples = 100001"]);
        assert!(long_drive(100_000, 2).max_work(5e8).solve(method).is_ok());
        assert_names(long_drive(100_000, 1000).max_work(5e8).max_memory(1e12).solve(method), &["max_work"]);
    }
}

#[test]
fn a_run_that_is_beyond_both_limits_is_told_so_at_once() {
    let problem = paper(Section::BONDED, 100.0).sensor(0.0).max_work(1e3).max_memory(1e3);
    let methods: [&dyn Method; 4] = [
        &SpectralElement::new(1e-4),
        &FiniteDifference::new(0.2, 0.1),
        &SemiAnalytical::spectral(1e-4),
        &OneWay::new(1e-4),
    ];
    for method in methods {
        assert_names(problem.solve(method), &["max_work", "max_memory"]);
        assert_names(problem.record(method), &["max_work", "max_memory"]);
    }
}

#[test]
fn the_work_that_a_refusal_names_is_enough_for_all_the_runs() {
    // The first of these needs more than two runs, and so misses its tolerance with the least work.
    for section in [Section::new(0.4, 1.0, 1.0), Section::delaminated(3, 3.0)] {
        let problem = paper(section, 200.0).sensor(30.0);
        let methods: [&dyn Method; 3] = [
            &SpectralElement::new(1e-6),
            &FiniteDifference::new(0.2, 0.1).with_error_estimate(),
            &OneWay::new(1e-3),
        ];
        for method in methods {
            let least = needed(problem.clone().max_work(1.0).solve(method));
            assert_eq!(needed(problem.clone().max_work(0.999 * least).solve(method)), least);
            assert!(
                problem.clone().max_work(1.001 * least).solve(method).unwrap().error_estimate().is_some()
            );
        }
    }
}

#[test]
fn kdv_forecasts_its_work_from_its_first_steps() {
    let wave = Kdv::from_fn(Section::delaminated(3, 3.0), -128.0, 128.0, 512, |xi| -0.175 * sech2(0.3 * xi))
        .unwrap();
    // One that had only stopped at the limit would say that it needs about as much as that.
    let forecast = needed(wave.clone().max_work(8e6).advance(300.0, 1e-5));
    assert!(forecast > 1.6e7 && wave.max_work(5.0 * forecast).advance(300.0, 1e-5).is_ok(), "{forecast:e}");
}

/// Gives `call` ever more work. It must refuse or give what it gives with no limit, and do both.
#[track_caller]
pub fn assert_refuses_or_is_unchanged<T: std::fmt::Display>(call: impl Fn(f64) -> Result<T>) {
    let (unlimited, mut limit) = (call(1e30).unwrap().to_string(), 1e5);
    loop {
        match call(limit) {
            Err(Error::Limit { needed, setting: "max_work", .. }) => limit = needed.max(1.5 * limit),
            other => return assert!(limit > 1e5 && other.unwrap().to_string() == unlimited),
        }
    }
}

#[test]
fn a_search_that_reaches_its_limit_is_refused_and_reports_nothing() {
    let wave = Soliton::new(0.6, -45.0);
    let run = Problem::new(defect_bar(0.04, 0.0, 40.0, 0.4), wave, 200.0)
        .sensor(100.0)
        .record(SpectralElement::new(1e-5));
    let signal = &run.unwrap().signals()[0].clone();
    let trace = noisy(grid(0.0, 200.0, 0.2), 0.003, 1, |t| signal.at(t).unwrap());
    assert_refuses_or_is_unchanged(|work| Inspection::new(0.04, wave, 100.0).max_work(work).locate(&trace));
    assert_names(Inspection::new(0.04, wave, 100.0).max_memory(1e3).locate(&trace), &["max_memory"]);
}
