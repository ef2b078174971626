use std::f64::consts::PI;

use delam::*;

use crate::common::*;

fn methods() -> [&'static dyn Method; 4] {
    const ALL: [&dyn Method; 4] = [
        &SpectralElement::new(1e-4),
        &FiniteDifference::new(0.2, 0.05),
        &SemiAnalytical::spectral(1e-4),
        &SemiAnalytical::ssprk(0.3, 0.01),
    ];
    ALL
}

#[test]
fn every_method_names_a_bad_description() {
    let bar = || Bar::bonded(0.01);
    let wave = Soliton::new(0.35, -50.0);
    let good = || paper(Section::BONDED, 10.0);
    let cases = [
        (Problem::new(Bar::bonded(0.0), wave, 10.0), ["epsilon = 0", "positive"]),
        (Problem::new(Bar::bonded(f64::NAN), wave, 10.0), ["epsilon = NaN", "finite"]),
        (Problem::new(bar(), Soliton::new(-1.0, 0.0), 10.0), ["v = -1", "positive"]),
        (Problem::new(bar(), Soliton::new(1.0, f64::INFINITY), 10.0), ["centre = inf", "finite"]),
        (Problem::new(bar(), wave, -3.0), ["end time = -3", "positive"]),
        (paper(Section::new(0.0, 1.0, 1.0), 10.0), ["c = 0", "positive"]),
        (paper(Section::new(1.0, f64::NAN, 1.0), 10.0), ["alpha = NaN", "finite"]),
        (paper(Section::new(1.0, 1.0, -0.5), 10.0), ["beta = -0.5", "positive"]),
        (paper(Section::delaminated(0, 1.0), 10.0), ["n = 0", "at least 1"]),
        (paper(Section::delaminated(2, f64::NAN), 10.0), ["k = NaN", "positive"]),
        (
            Problem::new(bar().then(6.0, Section::BONDED).then(5.0, Section::BONDED), wave, 10.0),
            ["interface = 5", "right of"],
        ),
        (
            Problem::new(bar().then(-50.0, Section::BONDED), wave, 10.0),
            ["centre of the wave = -50", "left of the first interface"],
        ),
        (good().sensor(f64::NAN), ["sensor = NaN", "from"]),
        (good().snapshots([10.5]), ["snapshot time = 10.5", "from 0 to 10"]),
        (good().max_work(f64::NAN), ["max_work = NaN", "positive"]),
        (Problem::new(bar(), Pulse::from_fn(0.0, 1.0, |_| f64::NAN), 10.0), ["NaN", "finite"]),
        (
            Problem::new(bar(), Pulse::from_fn(1.0, 0.0, |x| (PI * x).sin()), 10.0),
            ["pulse positions", "above"],
        ),
        (
            Problem::new(bar(), Pulse::from_fn(0.0, 1.0, |_| 0.1), 10.0),
            ["end of the pulse = 0.1", "dies away"],
        ),
        (Problem::new(bar(), Pulse::from_samples(&[0.0, 1.0], &[0.0]), 10.0), ["number of strains = 1", "2"]),
    ];
    for (problem, words) in cases {
        methods().into_iter().for_each(|method| assert_names(problem.solve(method), &words));
    }
}

#[test]
fn bad_settings_and_queries_are_named() {
    let problem = paper(Section::BONDED, 10.0).sensor(0.0);
    assert_names(problem.solve(SpectralElement::new(1e-17)), &["tolerance = 1e-17", "rounding"]);
    assert_names(problem.solve(SemiAnalytical::spectral(0.0)), &["tolerance = 0", "rounding"]);
    assert_names(problem.solve(FiniteDifference::new(-0.1, 0.1)), &["h = -0.1", "positive"]);
    assert_names(problem.solve(FiniteDifference::new(0.1, 5.0)), &["dt = 5", "largest safe step is 0.29"]);
    assert_names(
        problem.solve(FiniteDifference::new(0.1, 0.1).domain(0.0, 9.0)),
        &["start of the domain = 0"],
    );
    assert_names(problem.solve(SemiAnalytical::ssprk(0.1, f64::NAN)), &["d_x = NaN"]);
    for method in methods() {
        let solution = problem.solve(method).unwrap();
        assert_eq!(solution.strain(2000.0).unwrap(), 0.0);
        assert_names(solution.strain(1e9), &["x = 1e9", "from"]);
        assert_names(solution.strain(f64::NAN), &["x = NaN"]);
        assert_names(solution.profile_at(3.0), &["t = 3", "snapshots"]);
        assert_names(solution.signals()[0].at(10.01), &["t = 10.01", "from 0 to 10"]);
        assert_names(solution.profile().sample(0.0, 1.0, usize::MAX), &["count"]);
        assert_names(solution.profile().between(3.0, 2.0), &["to = 2"]);
        assert_names(solution.profile().max_difference(&solution.signals()[0]), &["overlaps"]);
    }
    assert_names(fission(Section::new(1.0, 1.0, 1e-300), 0.35), &["beta = 1e-300", "million"]);
    assert_names(bound_states(&[-1.0, f64::NAN], 0.1), &["potential[1] = NaN"]);
    assert_names(bound_states(&[], 0.1), &["number of samples = 0"]);
    assert_names(Signal::new(vec![0.0, 0.0], vec![1.0, 2.0]), &["times[1] = 0"]);
    assert_names(
        Specimen::new(Material::POLYSTYRENE, 0.01, 0.01).soliton_width(2e-4),
        &["amplitude = 2e-4", "compressive"],
    );
    assert_names(
        Specimen::new(Material::new(1e3, 1e9, 0.3), 0.01, 0.01).nonlinearity(),
        &["murnaghan", "calibrated"],
    );

    let inspection = |sensor| Inspection::new(0.04, Soliton::new(0.6, -45.0), sensor);
    let trace = |end, noise| noisy(grid(0.0, end, 0.2), noise, 0, |_| 0.0);
    assert_names(inspection(-100.0).locate(&trace(400.0, 1.0)), &["sensor = -100", "beyond"]);
    assert_names(inspection(250.0).locate(&trace(100.0, 1.0)), &["0 to 100", "when the wave passes"]);
    assert_names(inspection(250.0).locate(&trace(400.0, 0.0)), &["flat"]);
    assert_names(inspection(250.0).sensor(90.0).locate(&trace(400.0, 1.0)), &["number of signals = 1"]);
    assert_names(inspection(250.0).max_work(1e6).locate(&trace(400.0, 1.0)), &["max_work"]);
}

#[test]
fn a_material_in_other_units_than_si_is_refused() {
    let bar = |material| Specimen::new(material, 0.01, 0.01);
    for (density, young, words) in [
        (1060.0, 3.7, ["Young's modulus = 3.7", "in Pa"]),
        (1.85, 287.0, ["Young's modulus = 287", "in Pa"]),
        (7850.0, 210e3, ["sound speed = 5.17", "in Pa"]),
        (2.7, 70e9, ["sound speed = 161", "kg/m³"]),
    ] {
        let bar = bar(Material::new(density, young, 0.3)).calibrated(-2e-4, 0.2);
        assert_names(bar.sound_speed(), &words);
        assert_names(bar.problem(-2e-4, -1.0, 1e-3), &words);
    }
    let mixed = Material::new(1060.0, 3.7e9, 0.34).murnaghan(-18.9, -13.3, -10.0);
    assert_names(bar(mixed).nonlinearity(), &["Murnaghan's moduli = 18.9", "in Pa"]);
    // A silicone, a foam and diamond.
    for (density, young) in [(1070.0, 6e4), (20.0, 3e6), (3510.0, 1.15e12)] {
        assert!(bar(Material::new(density, young, 0.3)).sound_speed().is_ok());
    }
}

#[test]
fn absurd_work_is_refused_and_the_limit_can_be_moved() {
    let problem = paper(Section::BONDED, 100.0);
    assert_names(problem.solve(FiniteDifference::new(1e-9, 1e-9)), &["h = 1e-9", "max_work"]);
    assert_names(problem.solve(SemiAnalytical::ssprk(1e-9, 1e-3)), &["h = 1e-9", "limit"]);
    for method in methods() {
        assert_names(paper(Section::BONDED, 1e15).solve(method), &["end time = 1e15", "limit"]);
        assert_names(paper(Section::new(1.0, 1.0, 1e-300), 100.0).solve(method), &["beta = 1e-300"]);
        assert_names(problem.clone().max_work(1e3).solve(method), &["max_work", "1000"]);
        assert_names(problem.clone().max_memory(1e3).solve(method), &["max_memory"]);
        assert!(problem.clone().max_work(1e3).max_work(1e9).solve(method).is_ok());
    }
    let wave = Kdv::from_fn(Section::BONDED, -30.0, 30.0, 128, |x| -sech2(x)).unwrap();
    assert_names(wave.advance(1e15, 1e-4), &["distance = 1e15", "limit"]);
}

const EXTREMES: [f64; 11] =
    [f64::NAN, f64::NEG_INFINITY, -1e300, -1.0, 0.0, 5e-324, 1e-300, 1e-12, 1e12, 1e300, f64::MAX];

/// Calls `run` with each extreme value in place of each of `usual` in turn.
fn with_extremes<const N: usize>(usual: [f64; N], run: impl Fn([f64; N]) -> Result<Vec<f64>>) {
    assert!(run(usual).is_ok());
    for (i, extreme) in (0..N).flat_map(|i| EXTREMES.map(|extreme| (i, extreme))) {
        let mut values = usual;
        values[i] = extreme;
        println!("{values:?}");
        assert!(run(values).unwrap_or_default().iter().all(|number| number.is_finite()), "{values:?}");
    }
}

#[test]
fn no_extreme_value_makes_a_solver_panic_hang_or_return_nan() {
    for which in 0..4 {
        with_extremes([0.02, 0.5, -20.0, 40.0, 0.0, 5.0, 1.2, 1.0, 0.5, 3.0, 0.3, 0.005], |values| {
            let [epsilon, v, centre, end, first, second, c, alpha, beta, sensor, h, step] = values;
            let bar =
                Bar::bonded(epsilon).then(first, Section::new(c, alpha, beta)).then(second, Section::BONDED);
            let methods: [&dyn Method; 4] = [
                &SpectralElement::new(step),
                &FiniteDifference::new(h, step),
                &SemiAnalytical::spectral(step),
                &SemiAnalytical::ssprk(h, step),
            ];
            let solution = Problem::new(bar, Soliton::new(v, centre), end)
                .sensor(sensor)
                .max_work(1e8)
                .solve(methods[which])?;
            let drift = solution.drift().map_or(0.0, |drift| drift.energy + drift.momentum);
            Ok(vec![
                solution.profile().lead().strain,
                solution.signals()[0].lead().strain,
                solution.error_estimate().unwrap_or(0.0),
                drift,
            ])
        });
    }
}

#[test]
fn no_extreme_value_makes_any_other_call_panic_hang_or_return_nan() {
    with_extremes([1.2, 1.0, 0.5, 0.35, 0.01, 3.0], |[c, alpha, beta, v, epsilon, t]| {
        let (section, wave) = (Section::new(c, alpha, beta), Soliton::new(v, -5.0));
        let predicted = fission(section, v).map_or(Vec::new(), |f| {
            [f.transmitted, f.transmitted_wavenumbers, f.separation.into_iter().collect()].concat()
        });
        let theory = Corrections::new(epsilon, section, wave)?;
        Ok(predicted
            .into_iter()
            .chain(
                [theory.p(t, t), theory.q(t), theory.corrected_velocity(t), wave.strain(epsilon, t, t)]
                    .into_iter()
                    .flatten(),
            )
            .collect())
    });
    with_extremes([-2.0, 0.1, 0.5], |[depth, spacing, spike]| {
        bound_states(
            &grid(-9.0, 9.0, 0.1).iter().map(|&x| depth * sech2(x)).chain([spike]).collect::<Vec<_>>(),
            spacing,
        )
    });
    with_extremes(
        [1.0, 1.0, 1.0, -20.0, 20.0, -0.5, 1.0, 1e-4],
        |[c, alpha, beta, from, to, size, distance, tolerance]| {
            let wave = Kdv::from_fn(Section::new(c, alpha, beta), from, to, 64, |x| size * sech2(x / 2.0))?;
            let later = wave.max_work(1e8).advance(distance, tolerance)?;
            Ok(vec![later.lead().strain, later.values().sum() / 64.0, later.error_estimate()])
        },
    );
    with_extremes([-30.0, 0.1, 1.0, 0.02], |[from, size, speed, epsilon]| {
        let pulse = Pulse::from_fn(from, 30.0, |x| size * sech2(x / 2.0)).speed(speed);
        let problem = Problem::new(Bar::bonded(epsilon), pulse, 5.0).max_work(1e8);
        Ok(methods()
            .into_iter()
            .flat_map(|method| problem.solve(method))
            .map(|solution| solution.profile().lead().strain)
            .collect())
    });
    with_extremes(
        [1060.0, 3.7e9, 0.34, -19e9, 0.01, -2e-4, 0.5],
        |[density, young, poisson, l, width, amplitude, length]| {
            let bar =
                Specimen::new(Material::new(density, young, poisson).murnaghan(l, -13e9, -1e10), width, 0.01)
                    .delamination(0.0, length, 2);
            let solved = bar
                .problem(amplitude, -1.0, 1e-4)
                .and_then(|problem| problem.max_work(1e8).solve(SpectralElement::new(1e-7)));
            Ok([
                bar.soliton_width(amplitude),
                bar.fission_length(amplitude, 2),
                solved.map(|s| s.profile().lead().strain),
            ]
            .into_iter()
            .flatten()
            .collect())
        },
    );
    with_extremes([0.04, 0.6, -20.0, 10.0, 0.5, 1.0], |[epsilon, v, centre, sensor, beta, gain]| {
        let times = grid(0.0, 60.0, 0.3);
        let strains: Vec<f64> = times.iter().map(|t| -0.3 * gain * sech2(0.38 * (t - 29.3))).collect();
        let inspection =
            Inspection::new(epsilon, Soliton::new(v, centre), sensor).known_beta(beta).max_work(2e9);
        Ok(inspection.locate(&Signal::new(times, strains)?)?.sensors[0].residual.strains().to_vec())
    });
}
