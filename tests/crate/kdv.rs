use delam::{
    Bar, Curve, Error, FiniteDifference, Method, Problem, Pulse, Section, SemiAnalytical, Soliton,
    SpectralElement, Warning,
};

use crate::common::*;

/// For β = 1/3 the transmitted wave is exactly two solitons. This is it at x, at time t.
fn transmitted(x: f64, t: f64) -> f64 {
    let (epsilon, v, rate) = (0.01, 0.35, 0.35_f64.sqrt() / 2.0);
    let xi = x - (t - 50.0 * (1.0 - epsilon * v));
    rate * rate / 3.0 * two_solitons(rate * xi, rate.powi(3) * epsilon * x / 3.0)
}

fn two_soliton_error(method: SemiAnalytical) -> f64 {
    let solution = paper(Section::new(1.0, 1.0, 1.0 / 3.0), 800.0)
        .snapshots([333.3])
        .sensor(500.0)
        .solve(method)
        .unwrap();
    let profile = |t: f64| {
        let profile = solution.profile_at(t).unwrap();
        worst(grid(t - 120.0, t, 0.13).into_iter().map(|x| profile.at(x).unwrap() - transmitted(x, t)))
    };
    let signal = worst(
        grid(480.0, 620.0, 0.07)
            .into_iter()
            .map(|t| solution.signals()[0].at(t).unwrap() - transmitted(500.0, t)),
    );
    profile(333.3).max(profile(800.0)).max(signal)
}

#[test]
fn the_spectral_method_maps_two_solitons_back_to_x_and_t() {
    for tolerance in [1e-3, 1e-6, 1e-8] {
        assert!(two_soliton_error(SemiAnalytical::spectral(tolerance)) <= tolerance);
    }
}

#[test]
fn ssprk_converges_to_two_solitons_at_second_order() {
    assert_order(&[0.4, 0.2, 0.1_f64].map(|h| two_soliton_error(SemiAnalytical::ssprk(h, h.powi(3)))), 2.0);
}

#[test]
fn kdv_is_as_far_from_the_references_as_the_model_error_says() {
    let cases = [
        ("c1", 900.0, 1100.0, 7.3e-4),
        ("n2k1", 900.0, 1100.0, 1.6e-3),
        ("n3k3", 900.0, 1100.0, 6.3e-3),
        ("c5", 4000.0, 5300.0, 1.1e-4),
        ("c5", -1100.0, -900.0, 5.6e-4),
        ("c025", -1100.0, -900.0, 1.1e-2),
        ("finite", 0.0, 451.0, 4.1e-2),
    ];
    for (name, from, to, expected) in cases {
        let reference = Reference::load(name);
        let solution = reference.problem.solve(SemiAnalytical::spectral(1e-4)).unwrap();
        assert_close(reference.error_between(&solution, from, to), expected, 0.08 * expected);
        let warned =
            solution.warnings().iter().any(|w| matches!(w, Warning::NotWeaklyNonlinear { section: 1, .. }));
        assert_eq!(warned, ["c025", "finite"].contains(&name), "{name}: {solution}");
    }
}

#[test]
fn the_papers_ssprk_step_is_refused_for_a_slow_section() {
    let problem = paper(Section::new(0.25, 1.0, 1.0), 70.0);
    let Err(Error::UnstableStep { largest, .. }) = problem.solve(SemiAnalytical::ssprk(0.1, 0.001)) else {
        panic!()
    };
    assert!((0.9..1.0).contains(&(largest * 2.598 * 16.0 / 1e-3 / 3.28)));
    assert!(problem.solve(SemiAnalytical::ssprk(0.1, largest)).unwrap().profile().lead().strain.abs() < 1.2);
}

#[test]
fn multiple_reflections_match_the_direct_solver_as_epsilon_falls() {
    let gap_at = |epsilon: f64, method: SemiAnalytical| {
        let bar = Bar::bonded(epsilon)
            .then(0.0, Section::new(2.0, 1.0, 1.0))
            .then(12.0, Section::new(0.8, 1.0, 0.5));
        let problem = Problem::new(bar.then(30.0, Section::BONDED), Soliton::new(0.35, -50.0), 190.0);
        let problem = problem.sensor(-30.0).sensor(20.0).sensor(60.0).snapshots([55.0]);
        gap(&problem.solve(method).unwrap(), &problem.solve(SpectralElement::new(1e-6)).unwrap())
    };
    let gaps = [1e-3, 5e-4, 2.5e-4].map(|epsilon| gap_at(epsilon, SemiAnalytical::spectral(1e-6)));
    assert_order(&gaps, 1.0);
    assert_close(gap_at(1e-3, SemiAnalytical::ssprk(0.1, 2e-4)), gaps[0], 0.2 * gaps[0]);
}

#[test]
fn a_pulse_of_tension_makes_no_soliton_and_follows_the_direct_solver() {
    let pulse = Pulse::from_fn(-90.0, -10.0, |x| 0.15 * (-((x + 50.0) / 5.0).powi(2)).exp());
    let problem = Problem::new(Bar::bonded(0.004).then(0.0, Section::delaminated(3, 3.0)), pulse, 500.0)
        .snapshots([0.0]);
    let direct = problem.solve(SpectralElement::new(1e-5)).unwrap();
    for method in [&SemiAnalytical::spectral(1e-5) as &dyn Method, &SemiAnalytical::ssprk(0.15, 0.003)] {
        assert!(gap(&problem.solve(method).unwrap(), &direct) < 1.5e-3);
    }
    assert!(direct.profile().lead().strain > 0.1);
}

#[test]
fn behind_a_long_delamination_the_lead_soliton_tends_to_its_limit() {
    let problem =
        Problem::new(defect_bar(0.05, 0.0, 1500.0, 0.25), Soliton::new(0.5, -50.0), 2500.0).sensor(2400.0);
    let solution = problem.solve(SemiAnalytical::spectral(1e-3)).unwrap();
    assert_close(solution.signals()[0].lead().strain / -0.25, 0.7540, 2e-3);
}

/// Where the strain jumps, as the wave crosses, a point on the interface has the value on its right.
#[test]
fn an_interface_belongs_to_the_section_on_its_right() {
    let section = Section::new(1.82, 0.0, 0.31);
    let bars = [0.0, 0.1, 1.0 / 3.0].map(|x| {
        let bar = Bar::bonded(0.007).then(x, section);
        let bar =
            if x > 0.0 { bar.then(x + 0.7, Section::new(0.9, 1.0, 0.5)).then(x + 2.3, section) } else { bar };
        Problem::new(bar, Soliton::new(1.55, -13.0), 13.0)
    });
    let methods: [&dyn Method; 4] = [
        &SemiAnalytical::spectral(1e-6),
        &SemiAnalytical::ssprk(0.1, 2e-4),
        &SpectralElement::new(1e-6),
        &FiniteDifference::new(0.05, 0.01),
    ];
    for (problem, method) in bars.iter().flat_map(|problem| methods.map(|method| (problem, method))) {
        let solution = problem.solve(method).unwrap();
        for &x in solution.bar().interfaces() {
            let [left, on, right] = [x - 1e-12, x, x + 1e-12].map(|x| solution.strain(x).unwrap());
            assert!(
                (on - right).abs() < 1e-9 && (on - left).abs() > 0.01,
                "{left}, {on}, {right}: {solution}"
            );
        }
    }
}
