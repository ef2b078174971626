//! KdV's estimate of its own error, against its gap from the direct solver.

use delam::*;
use rand::prelude::*;

use crate::common::*;

/// The gap over the peak, after checking the estimate and the warning against it.
#[track_caller]
fn assert_estimated(problem: &Problem, method: SemiAnalytical, tolerance: f64) -> f64 {
    let (kdv, full) =
        (problem.solve(method).unwrap(), problem.solve(SpectralElement::new(tolerance)).unwrap());
    let (gap, estimate) = (gap(&kdv, &full), kdv.model_error().unwrap());
    assert!(
        (gap / 3.0..3.0 * gap).contains(&estimate) && full.model_error().is_none(),
        "{gap:e}: {kdv}\n{problem:?}"
    );
    let leads = kdv.profiles().iter().map(Curve::lead).chain(kdv.signals().iter().map(Curve::lead));
    let peak = worst(leads.map(|lead| lead.strain));
    let warned = kdv.warnings().iter().any(|warning| matches!(warning, Warning::ModelError { .. }));
    assert!(warned == (estimate > 0.05 * peak) || (estimate / peak - 0.05).abs() < 1e-3, "{kdv}");
    gap / peak
}

#[test]
fn the_estimate_is_within_a_factor_of_three_on_random_bars() {
    let shares = (0..120).map(|seed| {
        let mut random = StdRng::seed_from_u64(seed);
        let mut between = |low: f64, high: f64| low * (high / low).powf(random.random());
        let (epsilon, v, end) = (between(2e-3, 0.08), between(0.15, 0.9), between(40.0, 900.0));
        let (mut bar, mut x) = (Bar::bonded(epsilon), 0.0);
        for _ in 0..seed % 4 {
            let (c, alpha) =
                if seed % 3 == 0 { (1.0, 1.0) } else { (between(0.7, 3.0), 2.5 - between(0.5, 4.0)) };
            (bar, x) = (bar.then(x, Section::new(c, alpha, between(0.15, 1.4))), x + between(0.1, 200.0));
        }
        let (width, size) = (between(3.0, 7.0), if seed % 7 < 2 { v / 2.0 } else { -v / 2.0 });
        let pulse = Pulse::from_fn(-95.0, -5.0, |x| size * (-((x + 50.0) / width).powi(2)).exp());
        let wave: Wave = match seed % 5 {
            0 => pulse.into(),
            1 => pulse.speed(between(0.1, 1.5)).into(),
            _ => Soliton::new(v, -50.0).into(),
        };
        let problem =
            Problem::new(bar, wave, end).sensor(between(20.0, 300.0) - 100.0).snapshots([between(1.0, end)]);
        let tolerance = (0.02 * epsilon * v * v).min(1e-4);
        assert_estimated(&problem, SemiAnalytical::spectral(tolerance), tolerance)
    });
    let warned = shares.filter(|&share| share > 0.05).count();
    assert!((15..105).contains(&warned), "{warned} of the bars should be warned of");
}

#[test]
fn the_drift_of_phase_is_counted_where_the_wave_stays_weak_and_long() {
    let uniform = |end| Problem::new(Bar::bonded(0.03), Soliton::new(0.35, -50.0), end);
    for method in [SemiAnalytical::spectral(1e-6), SemiAnalytical::ssprk(0.25, 0.01)] {
        let shares = [100.0, 3000.0, 2e4].map(|end| assert_estimated(&uniform(end), method, 1e-4));
        assert!(shares[0] < 0.01 && shares[1] > 0.05 && shares[2] > 0.3, "{shares:?}");
    }
    let two = defect_bar(0.02, 0.0, 200.0, 0.25)
        .then(400.0, Section::new(1.0, 1.0, 0.3))
        .then(600.0, Section::BONDED);
    let problem = Problem::new(two, Soliton::new(0.35, -50.0), 1000.0);
    assert!(assert_estimated(&problem, SemiAnalytical::spectral(1e-5), 1e-5) > 0.05);
}

#[test]
fn the_estimate_holds_on_the_references_and_in_metres() {
    for name in ["c1", "c025", "c5", "n2k1", "n3k3", "finite"] {
        assert_estimated(&Reference::load(name).problem, SemiAnalytical::spectral(1e-4), 1e-4);
    }
    let bar = Specimen::new(Material::POLYSTYRENE, 0.01, 0.02).delamination(0.1, 0.6, 3);
    assert_estimated(&bar.problem(-0.02, -0.3, 1.2e-3).unwrap(), SemiAnalytical::spectral(1e-6), 1e-6);
}

#[test]
fn a_pulse_at_another_speed_than_its_own_sends_a_part_to_the_left() {
    for speed in [0.0, 0.4, 2.0] {
        let pulse = Pulse::from_fn(-90.0, -10.0, |x| -0.2 * (-((x + 50.0) / 5.0).powi(2)).exp()).speed(speed);
        let problem = Problem::new(Bar::bonded(0.002).then(0.0, Section::new(1.5, 1.0, 0.5)), pulse, 120.0);
        let problem = problem.sensor(-120.0).sensor(-40.0).snapshots([0.0, 4.0]);
        for method in [SemiAnalytical::spectral(1e-6), SemiAnalytical::ssprk(0.2, 0.002)] {
            assert!(assert_estimated(&problem, method, 1e-6) < 5e-3);
            assert_close(
                problem.solve(method).unwrap().signals()[0].at(70.0).unwrap(),
                -0.1 * (1.0 - speed),
                1e-3,
            );
        }
    }
}
