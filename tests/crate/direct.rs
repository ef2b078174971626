use delam::{
    Bar, Curve, Error, FiniteDifference, Method, Problem, Pulse, Section, Soliton, SpectralElement, Warning,
};

use crate::common::*;

/// Written out here, so that the crate's own formula is checked too.
fn exact(epsilon: f64, v: f64, x: f64, t: f64) -> f64 {
    let speed = (1.0 + 2.0 * epsilon * v).sqrt();
    let rate = (speed * speed - 1.0).sqrt() / (2.0 * speed * (2.0 * epsilon).sqrt());
    -(speed * speed - 1.0) / (4.0 * epsilon) * sech2(rate * (x + 50.0 - speed * t))
}

#[test]
fn both_methods_carry_the_exact_soliton_to_exactly_the_times_asked() {
    let times = [0.0, 0.0137, 33.3333, 61.7];
    let problem =
        Problem::new(Bar::bonded(0.05).then(0.0, Section::BONDED), Soliton::new(0.5, -50.0), 80.123);
    let problem = problem.snapshots(times).sensor(7.31);
    assert_close(
        Soliton::new(0.5, -50.0).strain(0.05, 3.0, 50.0).unwrap(),
        exact(0.05, 0.5, 3.0, 50.0),
        1e-15,
    );
    for (method, tolerance) in
        [(&SpectralElement::new(1e-8) as &dyn Method, 1e-8), (&FiniteDifference::new(0.02, 0.017), 1e-5)]
    {
        let solution = problem.solve(method).unwrap();
        for t in times.into_iter().chain([80.123]) {
            let profile = solution.profile_at(t).unwrap();
            let error = worst(
                grid(-200.0, 200.0, 0.173)
                    .into_iter()
                    .map(|x| profile.at(x).unwrap() - exact(0.05, 0.5, x, t)),
            );
            assert!(error <= tolerance, "{error:e} at t = {t}: {solution}");
        }
        let signal = &solution.signals()[0];
        assert!(
            worst(
                grid(0.0, 80.0, 0.031_25)
                    .into_iter()
                    .map(|t| signal.at(t).unwrap() - exact(0.05, 0.5, 7.31, t))
            ) <= tolerance
        );
        let lead = solution.profile().lead();
        assert_close(lead.strain, -0.25, tolerance);
        assert_close(lead.position, -50.0 + 1.05_f64.sqrt() * 80.123, 1e-3);
        assert_eq!(solution.profile().peaks(1e-3).unwrap().len(), 1);
    }
}

#[test]
fn spectral_elements_meet_each_tolerance_on_each_reference() {
    for name in ["c1", "c025", "c5", "n2k1", "n3k3", "finite"] {
        let reference = Reference::load(name);
        for tolerance in [1e-3, 1e-5, 1e-8_f64].map(|tolerance| tolerance.max(reference.accuracy)) {
            let solution = reference.problem.solve(SpectralElement::new(tolerance)).unwrap();
            let (error, estimate) = (reference.error(&solution), solution.error_estimate().unwrap());
            assert!(error <= tolerance && estimate <= tolerance, "{name}: error {error:e}; {solution}");
            assert!(error <= estimate + reference.accuracy, "{name}: error {error:e}; {solution}");
            let trapped = solution
                .warnings()
                .iter()
                .any(|warning| matches!(warning, Warning::TrappedWaves { section: 1, .. }));
            assert_eq!(
                (trapped, solution.warnings().len()),
                (name == "c025", usize::from(name == "c025")),
                "{solution}"
            );
        }
    }
}

#[test]
fn short_waves_that_an_interface_traps_count_in_the_error_at_any_instant() {
    // They swing to and fro, so two runs that both miss them agree at some of these times.
    let bar = Bar::bonded(0.065).then(0.0, Section::new(1.05, 1.1, 0.26).area(0.46));
    for end in grid(120.0, 129.0, 1.0) {
        let problem = Problem::new(bar.clone(), Soliton::new(0.47, -70.0), end);
        let truth = problem.solve(SpectralElement::new(1e-8)).unwrap().strain(-1e-9).unwrap();
        for tolerance in [2e-6, 4e-6, 8e-6] {
            let solution = problem.solve(SpectralElement::new(tolerance)).unwrap();
            let (error, stated) =
                (solution.strain(-1e-9).unwrap() - truth, solution.error_estimate().unwrap());
            assert!(error.abs() <= stated && stated <= tolerance, "error {error:e}; {solution}");
        }
    }
}

#[test]
fn a_tolerance_that_is_not_reached_is_reported_with_its_place() {
    let solution =
        paper(Section::new(0.25, 1.0, 1.0), 1000.0).max_work(4e8).solve(SpectralElement::new(1e-6)).unwrap();
    let missed = solution.warnings().iter().find_map(|warning| match *warning {
        Warning::ToleranceMissed { estimate, from, to, .. } => Some((estimate, from, to)),
        _ => None,
    });
    let (estimate, from, to) = missed.unwrap_or_else(|| panic!("{solution}"));
    assert!(
        estimate > 1e-6 && solution.error_estimate() == Some(estimate) && from < 1.0 && to < 300.0,
        "{solution}"
    );
}

#[test]
fn finite_differences_converge_to_the_reference_at_second_order() {
    let reference = Reference::load("finite");
    let errors = [0.16, 0.08, 0.04]
        .map(|h| reference.error(&reference.problem.solve(FiniteDifference::new(h, h)).unwrap()));
    assert_order(&errors, 2.0);
    assert!(errors[2] < 1e-4);
}

#[test]
fn finite_differences_are_second_order_on_both_sides_for_any_section() {
    for (c, alpha, beta) in [(0.25, 1.0, 1.0), (2.0, -1.5, 0.7), (1.0, 1.0, 0.2), (5.0, 2.0, 1.0)] {
        let problem = paper(Section::new(c, alpha, beta), 62.0);
        let truth = problem.solve(SpectralElement::new(1e-9)).unwrap();
        let runs = [0.04, 0.02, 0.01]
            .map(|h| problem.solve(FiniteDifference::new(h, h / c.max(1.0) / 2.0)).unwrap());
        for (from, to) in [(-40.0, -1e-9), (0.0, 90.0)] {
            let side = truth.profile().between(from, to).unwrap();
            assert_order(&runs.each_ref().map(|run| side.max_difference(run.profile()).unwrap()), 2.0);
        }
    }
}

#[test]
fn finite_differences_keep_momentum_to_rounding_and_energy_to_second_order() {
    let problem = paper(Section::new(1.5, 0.5, 0.4), 120.0);
    let drifts =
        [0.1, 0.05].map(|h| problem.solve(FiniteDifference::new(h, h / 2.0)).unwrap().drift().unwrap());
    assert!(drifts.iter().all(|drift| drift.momentum < 1e-8), "{drifts:?}");
    assert_order(&drifts.map(|drift| drift.energy), 2.0);
}

#[test]
fn an_unstable_step_is_refused_and_the_step_named_runs() {
    for (c, runs, blows_up) in [(1.0, 0.27, 0.30), (5.0, 0.0112, 0.0118)] {
        let problem = paper(Section::new(c, 1.0, 1.0), 70.0);
        let Err(Error::UnstableStep { largest, .. }) = problem.solve(FiniteDifference::new(0.01, blows_up))
        else {
            panic!()
        };
        assert!(runs < largest && largest < blows_up);
        let solution = problem.solve(FiniteDifference::new(0.01, largest)).unwrap();
        assert!(solution.profile().lead().strain.abs() < 0.18);
    }
}

#[test]
fn a_fixed_domain_gives_the_same_answer_until_the_wave_reaches_its_end() {
    let method = FiniteDifference::new(0.1, 0.05);
    let problem = paper(Section::delaminated(3, 3.0), 100.0);
    let whole = problem.solve(method.domain(-250.0, 200.0)).unwrap();
    assert!(whole.warnings().is_empty() && whole.strain(201.0).is_err());
    assert!(gap(&whole, &problem.solve(method).unwrap()) < 1e-6);
    assert_eq!(problem.solve(method.domain(-250.0, 30.0)).unwrap().warnings(), [Warning::ReachedBoundary]);
    let coarse = problem.solve(FiniteDifference::new(1.0, 0.2)).unwrap();
    assert!(
        coarse.warnings().iter().any(|warning| matches!(warning, Warning::CoarseGrid { section: 1, .. }))
    );
}

#[test]
fn the_methods_agree_on_a_hundred_sections_and_on_very_short_ones() {
    let section = |i: u32| {
        Section::new(1.0 + 0.1 * f64::from(i % 3), 1.0 - f64::from(i % 4) * 0.6, 0.3 + 0.2 * f64::from(i % 5))
    };
    let many = (0..100).fold(Bar::bonded(0.02), |bar, i| bar.then(0.7 * f64::from(i), section(i)));
    let slivers = Bar::bonded(0.02).then(0.0, section(2)).then(1e-6, section(7)).then(0.003, Section::BONDED);
    for bar in [many, slivers] {
        let problem = Problem::new(bar, Soliton::new(0.4, -40.0), 130.0).sensor(80.0);
        let spectral = problem.solve(SpectralElement::new(1e-7)).unwrap();
        let finite = problem.solve(FiniteDifference::new(0.02, 0.02)).unwrap();
        assert!(
            spectral.warnings().is_empty() && gap(&spectral, &finite) < 3e-5,
            "{:e}",
            gap(&spectral, &finite)
        );
    }
}

#[test]
fn a_pulse_that_is_a_soliton_behaves_as_one() {
    let shape = |x| exact(0.02, 0.5, x, 0.0);
    let uneven: Vec<f64> =
        (0..1200).map(|i| -110.0 + 0.1 * f64::from(i) + 0.02 * f64::from(i).sin()).collect();
    let samples = Pulse::from_samples(&uneven, &uneven.iter().map(|&x| shape(x)).collect::<Vec<_>>());
    let error = |pulse: Pulse| {
        let solution =
            Problem::new(Bar::bonded(0.02), pulse, 60.0).solve(SpectralElement::new(1e-8)).unwrap();
        worst(
            grid(-150.0, 60.0, 0.3)
                .into_iter()
                .map(|x| solution.strain(x).unwrap() - exact(0.02, 0.5, x, 60.0)),
        )
    };
    let function = Pulse::from_fn(-110.0, 10.0, shape);
    assert!(error(function.clone().speed(1.02_f64.sqrt())) < 1e-8);
    assert!(error(samples.speed(1.02_f64.sqrt())) < 1e-8);
    // Without its speed the pulse is one-way to O(ε²); to O(ε) it would shed 1e-3.
    assert!(error(function) < 1e-4);
}

#[test]
fn an_ill_posed_run_stops_and_keeps_its_last_good_state() {
    // c² − 12εαe is zero at e = −0.139.
    let problem = paper(Section::new(1.0, -60.0, 1.0), 200.0).snapshots([20.0, 150.0]).sensor(-20.0);
    for method in [&SpectralElement::new(1e-5) as &dyn Method, &FiniteDifference::new(0.02, 0.01)] {
        let error = problem.solve(method).unwrap_err();
        assert!(error.to_string().contains("ill-posed"), "{error}");
        let Error::Breakdown { x, t, last_good, .. } = error else { panic!() };
        assert!((0.0..5.0).contains(&x) && (44.0..55.0).contains(&t), "x = {x}, t = {t}");
        assert!((t - 1.0..t).contains(&last_good.profile().time()) && last_good.profiles().len() == 2);
        assert_close(last_good.profile_at(20.0).unwrap().lead().strain, -0.175, 1e-4);
        assert_close(last_good.signals()[0].at(30.0).unwrap(), exact(0.01, 0.35, -20.0, 30.0), 1e-4);
    }
}
