use delam::*;
use rand::prelude::*;

use super::{bell, blow, error, of_the_numbers, polystyrene, record, reference};
use crate::common::*;

#[test]
fn the_reference_bars_meet_every_tolerance() {
    for name in ["lossy", "joint"] {
        let (problem, expected) = reference(name);
        for tolerance in [1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10] {
            let run = problem.solve(SpectralElement::new(tolerance)).unwrap();
            let found =
                worst(run.signals().iter().zip(&expected).map(|(found, expected)| error(found, expected)));
            let stated = run.error_estimate().unwrap();
            assert!(
                found <= stated && stated <= tolerance && of_the_numbers(run.warnings()).is_empty(),
                "{name}: {found:e}, {run}"
            );
            assert!(
                run.drift().unwrap().energy < tolerance / 2e-4 && run.drive_cut().unwrap() < 1e-9,
                "{run}"
            );
        }
    }
}

#[test]
fn an_elastic_bar_passes_on_the_soliton_that_drives_it_from_any_origin() {
    for (epsilon, origin, jitter) in [(0.05, 0.0, 0.0), (0.01, -1e3, 0.0), (0.02, 1.7e5, 0.03)] {
        let wave = Soliton::new(0.5, -60.0);
        let strain = |x: f64, t: f64| wave.strain(epsilon, x, t - origin).unwrap();
        let times =
            grid(0.0, 180.0, 0.1).into_iter().map(|t| origin + t + jitter * (3.0 * t).sin()).collect();
        let near = record(times, |t| strain(3.0, t));
        let problem =
            Problem::driven(Bar::bonded(epsilon), 3.0, &near).sensor(80.0).snapshots([origin + 100.0]);
        let run = problem.solve(SpectralElement::new(1e-7)).unwrap();
        assert_eq!(run.signals()[0].times(), near.times());
        assert!(
            error(&run.signals()[0], &record(near.times().to_vec(), |t| strain(80.0, t))) < 1e-7
                && run.warnings().is_empty(),
            "{run}"
        );
        let profile = run.profile_at(origin + 100.0).unwrap();
        assert!(
            worst(
                grid(3.0, 90.0, 0.5).into_iter().map(|x| profile.at(x).unwrap() - strain(x, origin + 100.0))
            ) < 1e-7
        );
        assert!(run.strain(2.9).is_err());
    }
}

#[test]
fn a_record_with_echoes_that_ends_in_mid_wave_drives_the_rest_of_its_bar() {
    let plastic = Material::new(1200.0, 2.2e9, 0.37)
        .nonlinearity(-3e10)
        .relaxation(1.5e8, 3e-6)
        .relaxation(1.5e8, 4e-5);
    let metal = Specimen::round(Material::new(2800.0, 71e9, 0.33), 0.016);
    let (bar, signals) =
        (metal.joined(0.3, Specimen::round(plastic, 0.017).free_end(0.55)).long_wave(), reference("joint").1);
    let run = bar.driven(0.15, &signals[0]).unwrap().sensor(0.4).solve(SpectralElement::new(1e-9)).unwrap();
    assert!(
        error(&run.signals()[0], &signals[1]) < 1e-9
            && of_the_numbers(run.warnings()) == [Warning::TakenAsLinear],
        "{run}"
    );
}

#[test]
fn noise_and_jumps_are_cut_and_reported() {
    let solve = |near: &Signal| {
        polystyrene().driven(0.0, near).unwrap().sensor(0.3).solve(SpectralElement::new(1e-8)).unwrap()
    };
    let (clean, sigma) = (blow(), 2.4e-6);
    let run = solve(&noisy(clean.times().to_vec(), sigma, 3, |t| clean.at(t).unwrap()));
    // White noise loses all but the share of its band that is kept, 0.72 of the cut-off.
    let mean_square = clean.strains().iter().map(|e| e * e).sum::<f64>() / clean.times().len() as f64;
    let expected = sigma * ((1.0 - 0.72 * 1.29e6 * 0.25e-6 / std::f64::consts::PI) / mean_square).sqrt();
    assert!(
        (run.drive_cut().unwrap() / expected - 1.0).abs() < 0.1,
        "{:?} against {expected}",
        run.drive_cut()
    );
    assert!(
        matches!(run.warnings(), [Warning::DriveCut { .. }]) && run.error_estimate().unwrap() <= 1e-8,
        "{run}"
    );
    assert!(error(&run.signals()[0], &solve(&clean).signals()[0]) < sigma);

    let steel = Specimen::round(Material::new(7850.0, 200e9, 0.3).nonlinearity(0.0), 0.01);
    let step = record(grid(0.0, 400e-6, 0.5e-6), |_| 1e-4);
    let run = steel.driven(0.0, &step).unwrap().sensor(0.5).solve(SpectralElement::new(1e-8)).unwrap();
    assert!(
        matches!(run.warnings(), [Warning::DriveNotAtRest { .. }, .., Warning::DriveCut { .. }]),
        "{run}"
    );
    let at = |t: f64| run.signals()[0].at(t).unwrap();
    assert!(
        at(80e-6).abs() < 1e-8 && (at(390e-6) - 1e-4).abs() < 3e-6 && run.error_estimate().unwrap() <= 1e-8
    );
}

#[test]
fn the_same_pulse_is_long_for_a_small_cross_section_and_short_for_a_tall_one() {
    let warned = |height: f64| {
        let problem = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, height).driven(0.0, &blow()).unwrap();
        problem
            .solve(OneWay::new(1e-6))
            .unwrap()
            .warnings()
            .iter()
            .any(|w| matches!(w, Warning::ShortWaves { .. }))
    };
    assert!(!warned(0.01) && warned(0.03));
}

#[test]
fn the_energy_that_goes_in_is_that_of_a_long_wave_and_is_all_accounted_for() {
    let (near, (density, young, area)) =
        (record(grid(0.0, 2e-3, 2e-6), |t| 1e-4 * bell(t, 6e-4, 1e-4)), (7850.0, 200e9, 1e-4));
    let bar = Specimen::new(Material::new(density, young, 0.3), 0.01, 0.01);
    let energy = bar.driven(0.0, &near).unwrap().solve(SpectralElement::new(1e-9)).unwrap().energy().unwrap();
    let expected = area * young * (young / density).sqrt() * 1e-8 * 1e-4 * std::f64::consts::FRAC_PI_2.sqrt();
    assert!(
        (energy.supplied / expected - 1.0).abs() < 1e-4
            && (energy.stored / expected - 1.0).abs() < 1e-4
            && energy.lost == 0.0
    );

    let lossy = polystyrene()
        .fixed_end(0.2)
        .problem(-2e-4, -0.2, 400e-6)
        .unwrap()
        .solve(SpectralElement::new(1e-8))
        .unwrap();
    let Energy { initial, supplied, stored, lost, .. } = lossy.energy().unwrap();
    assert!(
        supplied == 0.0 && lost > 0.3 * initial && ((stored + lost) / initial - 1.0).abs() < 1e-5,
        "{lossy}"
    );
    assert!(
        lossy.drift().unwrap().momentum < 1e-4 && lossy.profile().velocity(0.2).unwrap().abs() < 1e-4,
        "{lossy}"
    );
}

#[test]
fn a_loss_angle_damps_a_tone_by_half_that_for_each_radian() {
    let (angle, frequency) = (0.03, 0.02);
    let omega = std::f64::consts::TAU * frequency;
    let near =
        record(grid(0.0, 3000.0, 1.0), |t| (omega * t).sin() * (1.0 + ((t - 900.0) / 80.0).tanh()) / 2.0);
    let bar = Bar::uniform(0.01, Section::new(1.0, 0.0, 1.0).loss_angle(angle, frequency));
    let far =
        Problem::driven(bar, 0.0, &near).sensor(300.0).solve(SpectralElement::new(1e-5)).unwrap().signals()
            [0]
        .clone();
    let speed = (1.0 + 3.3 * angle).sqrt();
    assert_close(
        far.between(2500.0, 2900.0).unwrap().lead().strain.abs(),
        (-angle / 2.0 * omega * 300.0 / speed).exp(),
        2e-3,
    );
}

#[test]
fn a_long_wave_meets_a_joint_or_an_end_as_the_coefficients_say() {
    let (wave, section) = (Soliton::new(0.5, -40.0), Section::new(1.3, 0.5, 1.0).density(2.0).area(0.8));
    let lead = |bar: Bar, x: f64| {
        let run = Problem::new(bar, wave, 90.0).sensor(x).solve(SpectralElement::new(1e-6)).unwrap();
        assert!(run.drift().unwrap().energy < 1e-6 && run.drift().unwrap().momentum < 1e-5, "{run}");
        run.signals()[0].between(60.0 * f64::from(x < 0.0), 90.0).unwrap().lead().strain / -0.25
    };
    let (predicted, bar) = (fission(section, 0.5).unwrap(), Bar::bonded(1e-4));
    assert_close(predicted.c_r, 1.08 / 3.08, 1e-14);
    assert_close(lead(bar.clone().then(0.0, section), 5.0), predicted.c_t, 1e-3);
    assert_close(lead(bar.clone().then(0.0, section), -35.0), predicted.c_r, 1e-3);
    assert_close(lead(bar.clone().free_end(0.0), -35.0), -1.0, 1e-2);
    assert_close(lead(bar.fixed_end(0.0), 0.0), 2.0, 1e-3);
}

#[test]
fn random_nonlinear_bars_are_within_their_stated_error_of_a_far_finer_run() {
    for seed in 0..12 {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut section = || {
            let mut between = |low: f64, high: f64| random.random_range(low..high);
            let elastic = Section::new(between(0.8, 1.6), between(-1.0, 2.0), between(0.2, 1.2))
                .density(between(0.4, 2.5));
            elastic.relaxation(between(0.0, 0.2), 10_f64.powf(between(-6.0, 2.0)))
        };
        let bar = Bar::bonded(0.02).then(0.0, section()).then(20.0, section());
        let bar = [bar.clone(), bar.clone().free_end(45.0), bar.fixed_end(45.0)][seed as usize % 3].clone();
        let near = record(grid(0.0, 120.0, 0.1), |t| 0.1 * bell(t, 35.0, 3.0) - 0.3 * bell(t, 25.0, 4.0));
        let problem = if seed < 6 {
            Problem::driven(bar, 5.0, &near)
        } else {
            Problem::new(bar, Soliton::new(0.5, -35.0), 120.0)
        };
        let problem = problem.sensor(30.0).snapshots([77.7]);
        let finest = problem.solve(SpectralElement::new(1e-8)).unwrap();
        for tolerance in [1e-3, 1e-6] {
            let run = problem.solve(SpectralElement::new(tolerance)).unwrap();
            let stated = run.error_estimate().unwrap();
            assert!(
                gap(&run, &finest) <= stated && stated <= tolerance,
                "{seed}: {:e}, {run}",
                gap(&run, &finest)
            );
        }
    }
}

#[test]
fn a_method_that_cannot_do_a_bar_names_one_that_can() {
    let wave = Soliton::new(0.5, -30.0);
    let then = |section: Section| Problem::new(Bar::bonded(0.05).then(0.0, section), wave, 50.0);
    let problems = [
        then(Section::BONDED.relaxation(0.1, 1.0)),
        then(Section::BONDED.area(2.0)),
        Problem::new(Bar::bonded(0.05).free_end(0.0), wave, 50.0),
        reference("lossy").0,
    ];
    let methods: [&dyn Method; 3] = [
        &FiniteDifference::new(0.1, 0.1),
        &SemiAnalytical::spectral(1e-4),
        &SemiAnalytical::ssprk(0.25, 0.01),
    ];
    for (problem, method) in problems.iter().flat_map(|problem| methods.map(|method| (problem, method))) {
        assert!(problem.solve(method).unwrap_err().to_string().contains("use `SpectralElement`"));
    }
    let lossy = polystyrene().problem(-2e-4, 0.0, 1e-4).unwrap();
    assert!(lossy.solve(OneWay::new(1e-6)).unwrap_err().to_string().contains("use `SpectralElement`"));
    assert!(
        Inspection::physical(&polystyrene(), -2e-4, 0.0, 0.3)
            .locate(&blow())
            .unwrap_err()
            .to_string()
            .contains("loss")
    );
}

#[test]
fn a_bar_or_a_record_that_makes_no_sense_is_refused_by_name() {
    let (plain, near) = (Material::new(1060.0, 4e9, 0.35), blow());
    let of = |material: Material| Specimen::new(material, 0.01, 0.01);
    let bars = [
        (of(plain.relaxation(-1e8, 1e-6)), "modulus of a Maxwell branch"),
        (of(plain.relaxation(1e8, 0.0)), "time of a Maxwell branch"),
        (of(plain.relaxation(0.08, 1e-6)), "in Pa"),
        (of(plain.nonlinearity(-1750.0)), "in Pa"),
        (of(plain.loss_angle(2.0, 1e4)), "in radians"),
        (of(plain.loss_angle(0.02, f64::NAN)), "frequency"),
        (of(plain.loss_angle(0.02, 1e4).loss_angle(0.02, 1e5)), "at most 16"),
        (Specimen::round(plain, -1.0), "diameter"),
        (Specimen::round(plain, 0.01).delamination(0.1, 0.1, 2), "round"),
        (of(plain).joined(0.3, of(plain)).joined(0.2, of(plain)), "joint"),
        (of(plain).free_end(0.25).joined(0.3, of(plain)), "joint"),
        (of(plain).joined(0.3, of(plain).delamination(0.1, 0.1, 2)), "along the whole bar"),
        (of(plain).delamination(0.2, 0.2, 2).free_end(0.3), "within the bar"),
        (of(plain).fixed_end(f64::NAN), "end"),
        (of(plain).free_end(-0.1), "before the end"),
        (of(plain).free_end(0.05), "sensor"),
    ];
    let solve =
        |bar: &Specimen, near: &Signal| bar.driven(0.0, near)?.sensor(0.1).solve(SpectralElement::new(1e-6));
    for (bar, said) in bars {
        assert!(solve(&bar, &near).unwrap_err().to_string().contains(said), "{said}");
    }
    let run = solve(&of(plain).delamination(0.1, 0.2, 2).free_end(0.3), &near).unwrap();
    let records = [
        (record(grid(0.0, 1e-4, 1e-6), |_| 0.0), "largest strain"),
        (record(grid(0.0, 400.0, 0.25), |t| 1e-4 * (t * t).sin()), "limit"),
        (record(grid(0.0, 4e-10, 1e-12), |t| t), "right unit"),
        (run.stress_signal(0).unwrap(), "unit"),
        (near.scaled(-15.0).unwrap(), "ill-posed"),
    ];
    for (near, said) in records {
        let message = polystyrene()
            .driven(0.0, &near)
            .and_then(|problem| problem.sensor(0.1).solve(SpectralElement::new(1e-4)));
        assert!(message.as_ref().is_err_and(|error| error.to_string().contains(said)), "{said}: {message:?}");
    }
    assert!(
        run.velocity_signal(1).is_err()
            && of(plain).driven(0.0, &near).unwrap().sensor(-0.1).solve(OneWay::new(1e-6)).is_err()
    );
}
