use delam::*;

use super::{bell, blow, error, of_the_numbers, polystyrene, record, reference};
use crate::common::*;

#[test]
fn it_is_ten_times_closer_than_kdv_to_the_reference() {
    let finite = Reference::load("finite");
    let kdv = finite.error(&finite.problem.solve(SemiAnalytical::spectral(1e-5)).unwrap());
    let run = finite.problem.solve(OneWay::new(1e-4)).unwrap();
    assert!(
        finite.error(&run) < kdv / 10.0 && run.warnings().is_empty(),
        "{:e} against {kdv:e}: {run}",
        finite.error(&run)
    );
}

#[test]
fn its_error_falls_as_epsilon_squared() {
    let error = |epsilon: f64| {
        let bar = Bar::bonded(epsilon).then(0.0, Section::new(1.0, 1.0, 0.25));
        let problem = Problem::new(bar, Soliton::new(0.5, -50.0), 80.0 + 1.0 / epsilon).sensor(1.0 / epsilon);
        let [full, quick] =
            [&SpectralElement::new(1e-8) as &dyn Method, &OneWay::new(0.01 * epsilon * epsilon)]
                .map(|method| problem.solve(method).unwrap());
        full.signals()[0].max_difference(&quick.signals()[0]).unwrap()
    };
    assert_order(&[0.004, 0.002, 0.001].map(error), 2.0);
}

#[test]
fn it_follows_the_lossy_reference_and_its_profiles() {
    let (problem, expected) = reference("lossy");
    let problem = problem.snapshots([150e-6]);
    let (quick, full) =
        (problem.solve(OneWay::new(2e-8)).unwrap(), problem.solve(SpectralElement::new(1e-8)).unwrap());
    let found = error(&quick.signals()[0], &expected[0]);
    assert!(
        found < 4e-7 && gap(&quick, &full) < 2e-6 && of_the_numbers(quick.warnings()).is_empty(),
        "{found:e}, {:e}: {quick}",
        gap(&quick, &full)
    );
    assert!(error(&quick.velocity_signal(0).unwrap(), &full.velocity_signal(0).unwrap()) < 2100.0 * 4e-7);
}

#[test]
fn its_profiles_give_the_velocity_and_the_stress_of_the_full_equations() {
    let heavier = Specimen::round(Material::new(1400.0, 3.3e9, 0.35).nonlinearity(-6e11), 0.0112);
    let driven = polystyrene().joined(0.1, heavier).driven(0.0, &blow()).unwrap().snapshots([90e-6, 200e-6]);
    let soliton = Problem::new(defect_bar(0.01, 0.0, 40.0, 0.4), Soliton::new(0.5, -50.0), 110.0);
    let cases = [
        (driven, 2e-8, grid(0.0, 0.7, 1e-3)),
        (soliton.snapshots([20.0, 70.0]), 1e-5, grid(-60.0, 90.0, 0.2)),
    ];
    for (problem, tolerance, places) in cases {
        let [quick, full] = [&OneWay::new(tolerance) as &dyn Method, &SpectralElement::new(tolerance)]
            .map(|method| problem.solve(method).unwrap());
        for (quick, full) in quick.profiles().iter().zip(full.profiles()) {
            for field in [Profile::velocity, Profile::stress] {
                let most = |f: &dyn Fn(f64) -> f64| places.iter().map(|&x| f(x).abs()).fold(0.0, f64::max);
                let share = most(&|x| field(quick, x).unwrap() - field(full, x).unwrap())
                    / most(&|x| field(full, x).unwrap());
                assert!(share < 0.015, "{share} at t = {}", full.time());
            }
        }
    }
}

#[test]
fn its_numerical_error_is_within_the_stated_one() {
    let clean = blow();
    let rough = noisy(clean.times().to_vec(), 1e-6, 1, |t| clean.at(t).unwrap());
    let step = record(grid(-1e-4, 2e-4, 0.5e-6), |t| -1e-4 * (1.0 + (t / 6e-6).tanh()));
    let twice = record(grid(0.0, 150.0, 0.1), |t| 0.2 * bell(t, 30.0, 4.0) - 0.2 * bell(t, 145.0, 4.0));
    let driven = |bar: Specimen, near: &Signal| {
        (bar.delamination(0.1, 0.1, 3).driven(0.0, near).unwrap().sensor(0.3), 2e-4)
    };
    let cases = [
        driven(polystyrene(), &clean),
        driven(polystyrene(), &rough),
        driven(polystyrene().long_wave(), &clean),
        driven(polystyrene().long_wave(), &rough),
        driven(polystyrene().long_wave(), &step),
        (Problem::driven(defect_bar(0.02, 10.0, 50.0, 0.4), 0.0, &twice).sensor(80.0), 0.2),
        (
            paper(Section::delaminated(3, 3.0), 300.0).sensor(-20.0).sensor(100.0).snapshots([0.0, 52.0]),
            0.175,
        ),
    ];
    for (i, (problem, size)) in cases.into_iter().enumerate() {
        let finest = problem.solve(OneWay::new(3e-6 * size)).unwrap();
        for tolerance in [1e-2 * size, 1e-3 * size, 1e-4 * size] {
            let run = problem.solve(OneWay::new(tolerance)).unwrap();
            let stated = run.error_estimate().unwrap();
            // After a step the estimate itself can be a fifth too low.
            assert!(
                gap(&run, &finest) <= tolerance.min(1.25 * stated) && stated <= tolerance,
                "{i}: {:e}, {run}",
                gap(&run, &finest)
            );
        }
        assert!(finest.error_estimate().unwrap() <= 3e-6 * size, "{i}: {finest}");
    }
    // With the true dispersion a step's estimate can be lower still, just beyond an interface. The tolerance holds.
    let problem = driven(polystyrene(), &step).0;
    let finest = problem.solve(OneWay::new(6e-10)).unwrap();
    for tolerance in [2e-6, 2e-7, 1e-7, 2e-8] {
        assert!(gap(&problem.solve(OneWay::new(tolerance)).unwrap(), &finest) <= tolerance);
    }
}

#[test]
fn it_says_when_an_echo_matters_and_still_gives_the_first_arrival() {
    let echoes = |bar: Specimen| {
        let problem = bar.driven(0.0, &blow()).unwrap().sensor(0.4);
        let [quick, full] = [&OneWay::new(1e-7) as &dyn Method, &SpectralElement::new(1e-7)]
            .map(|method| problem.solve(method).unwrap());
        let first = |run: &Solution| run.signals()[0].between(0.0, 330e-6).unwrap();
        let share = error(&first(&quick), &first(&full)) / full.signals()[0].lead().strain.abs();
        assert!(share < 0.025, "{share}");
        let echo = |warning: &Warning| {
            if let Warning::Echo { position, .. } = warning { Some(*position) } else { None }
        };
        quick.warnings().iter().filter_map(echo).map(|x| (100.0 * x).round()).collect::<Vec<_>>()
    };
    assert_eq!(echoes(polystyrene().delamination(0.1, 0.2, 2).free_end(0.9)), [0.0; 0]);
    assert_eq!(echoes(polystyrene().free_end(0.6)), [60.0]);
    assert_eq!(
        echoes(polystyrene().joined(0.3, Specimen::round(Material::new(2700.0, 70e9, 0.33), 0.01))),
        [30.0]
    );
}
