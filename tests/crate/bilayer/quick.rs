//! The two quick methods: the one-way equation, and the coupled Ostrovsky equations.

use rand::rngs::StdRng;
use rand::{Rng as _, SeedableRng};

use super::*;

/// The largest difference between the signals of two recordings, in either layer.
fn apart(a: &BilayerRecording, b: &BilayerRecording) -> f64 {
    let pairs = [(a.top(), b.top()), (a.bottom(), b.bottom())];
    worst(
        pairs
            .iter()
            .flat_map(|(a, b)| a.signals().iter().zip(b.signals()))
            .map(|(a, b)| a.max_difference(b).unwrap()),
    )
}

fn peak(run: &BilayerRecording) -> f64 {
    worst([run.top(), run.bottom()].map(|layer| layer.signals()[0].lead().strain))
}

fn is_warned(warnings: &[Warning]) -> bool {
    warnings.iter().any(|warning| matches!(warning, Warning::ModelError { .. }))
}

fn reference(stiffness: f64) -> BilayerProblem {
    let bond = Bond::soft(stiffness, stiffness);
    let bilayer = Bilayer::new(0.05).then(0.0, TOP, BOTTOM, bond).then(150.0, TOP, BOTTOM, Bond::NONE);
    bilayer.then(250.0, TOP, BOTTOM, bond).problem(WAVE, 550.0).sensor(400.0)
}

#[test]
fn one_way_meets_the_reference_to_one_per_cent_and_ostrovsky_says_how_far_it_is() {
    let expected = [1, 2].map(|channel| Signal::read_channel(data_path("bilayer"), channel).unwrap());
    let error = |signals: [&Signal; 2]| {
        worst(signals.iter().zip(&expected).flat_map(|(found, expected)| {
            expected.times().into_iter().zip(expected.strains()).map(|(&t, e)| found.at(t).unwrap() - e)
        }))
    };
    let (problem, size) = (reference(1.0), expected[0].lead().strain.abs());
    for tolerance in [1e-3, 1e-5] {
        let run = problem.record(OneWay::new(tolerance)).unwrap();
        let found = error([run.top(), run.bottom()].map(|layer| &layer.signals()[0]));
        assert!(found < 0.01 * size && run.warnings().is_empty(), "{found}: {run}");
        assert!(run.model_error().unwrap() >= found, "{found}: {run}");
    }
    // An echo is trapped in the gap. The sensor never hears it, but the profile lacks it.
    let (run, full) =
        (problem.solve(OneWay::new(1e-5)).unwrap(), problem.solve(SpectralElement::new(1e-6)).unwrap());
    assert!(error([run.top(), run.bottom()].map(|layer| &layer.signals()[0])) < 0.01 * size);
    assert!(
        matches!(run.warnings(), [Warning::Echo { position: 250.0, .. }, Warning::ModelError { .. }]),
        "{run}"
    );
    assert!((0.5..2.0).contains(&(run.model_error().unwrap() / gap(run.top(), full.top()))), "{run}");
    assert_close(run.slip_signals()[0].max_difference(&full.slip_signals()[0]).unwrap(), 0.0, 0.01 * size);
    // Nor does what leaks out of the gap get as far as the sensor.
    for x in grid(400.0, 560.0, 0.5) {
        assert_close(run.slip(x).unwrap(), full.slip(x).unwrap(), 0.01 * size);
        for field in [Profile::at, Profile::velocity, Profile::stress] {
            assert_close(
                field(run.bottom().profile(), x).unwrap(),
                field(full.bottom().profile(), x).unwrap(),
                0.01 * size,
            );
        }
    }

    let run = problem.record(SemiAnalytical::spectral(1e-5)).unwrap();
    let found = error([run.top(), run.bottom()].map(|layer| &layer.signals()[0]));
    assert_close(run.model_error().unwrap() / found, 1.0, 0.05);
    assert!(is_warned(run.warnings()) && run.top().method().contains("mean kept"), "{run}");
}

#[test]
fn their_errors_fall_as_epsilon_and_its_square() {
    let errors = [0.004, 0.002, 0.001].map(|epsilon: f64| {
        let (bottom, bond) = (Section::new(1.0 + epsilon, 1.3, 0.7), Bond::soft(1.0, 2.0));
        let glued =
            Bilayer::new(epsilon).then(0.0, TOP, bottom, bond).then(0.4 / epsilon, TOP, bottom, Bond::NONE);
        let problem = glued
            .then(0.7 / epsilon, TOP, bottom, bond)
            .problem(WAVE, 80.0 + 1.0 / epsilon)
            .sensor(1.0 / epsilon);
        let full = problem.record(SpectralElement::new(1e-8)).unwrap();
        [&SemiAnalytical::spectral(0.003 * epsilon) as &dyn Method, &OneWay::new(0.01 * epsilon * epsilon)]
            .map(|method| apart(&problem.record(method).unwrap(), &full))
    });
    assert_order(&errors.map(|errors| errors[0]), 1.0);
    assert_order(&errors.map(|errors| errors[1]), 2.0);
}

#[test]
fn their_numerical_error_is_within_the_tolerance() {
    let unlike = gapped(Section::new(0.9, 1.2, 0.6), Section::new(1.3, 0.5, 2.0), Bond::soft(0.3, 1.0));
    let stiff = gapped(TOP, BOTTOM, Bond::soft(30.0, 10.0));
    for bilayer in [gapped(TOP, BOTTOM, Bond::soft(1.0, 1.0)), unlike, stiff] {
        let problem = bilayer.problem(WAVE, 140.0).sensor(-20.0).sensor(40.0).sensor(70.0).snapshots([90.0]);
        let methods: [fn(f64) -> Box<dyn Method>; 2] = [
            |tolerance| Box::new(OneWay::new(tolerance)),
            |tolerance| Box::new(SemiAnalytical::spectral(tolerance)),
        ];
        for method in methods {
            let finest = problem.solve(&*method(2e-6)).unwrap();
            for tolerance in [1e-2, 1e-3, 1e-4] {
                let run = problem.solve(&*method(tolerance)).unwrap();
                let slip = run.slip_profile().max_difference(finest.slip_profile()).unwrap() / 2.9;
                let error = gap(run.top(), finest.top()).max(gap(run.bottom(), finest.bottom())).max(slip);
                assert!(error <= tolerance && run.error_estimate().unwrap() <= tolerance, "{error:e}: {run}");
            }
        }
    }
}

#[test]
fn equal_or_unglued_layers_are_single_bars_of_the_same_order() {
    let (one, other) = (Section::new(1.1, 0.8, 0.6), Section::new(0.9, 1.2, 1.5));
    let (kdv, one_way) = (SemiAnalytical::spectral(1e-5), OneWay::new(1e-5));
    // With one interface no reflection comes to a sensor beyond it.
    for (bottom, bond) in [(one, Bond::soft(2.0, 0.5)), (other, Bond::NONE)] {
        let bilayer = Bilayer::new(0.02).then(0.0, one, bottom, bond);
        for (wave, method) in
            [(Wave::from(WAVE), &one_way as &dyn Method), (WAVE.into(), &kdv), (pulse().into(), &kdv)]
        {
            let run =
                bilayer.problem(wave.clone(), 160.0).sensor(60.0).snapshots([10.0]).solve(method).unwrap();
            for (layer, bar) in [(run.top(), bilayer.top()), (run.bottom(), bilayer.bottom())] {
                let problem = Problem::new(bar.clone(), wave.clone(), 160.0).sensor(60.0).snapshots([10.0]);
                let single = problem.solve(method).unwrap();
                assert_close(layer.signals()[0].max_difference(&single.signals()[0]).unwrap(), 0.0, 2e-5);
                let early = layer.profiles()[0].between(-100.0, -15.0).unwrap();
                assert_close(early.max_difference(&single.profiles()[0]).unwrap(), 0.0, 2e-5);
                let beyond = layer.profile().between(1e-9, 300.0).unwrap();
                assert_close(beyond.max_difference(single.profile()).unwrap(), 0.0, 2e-5);
            }
        }
    }
    // A pulse that meets no glue, or never gets to it.
    for bilayer in [Bilayer::new(0.02), Bilayer::new(0.02).then(500.0, one, other, Bond::soft(1.0, 1.0))] {
        let run = bilayer.problem(pulse(), 50.0).sensor(-20.0).solve(kdv).unwrap();
        let single = Problem::new(Bar::bonded(0.02), pulse(), 50.0).sensor(-20.0).solve(kdv).unwrap();
        assert_close(gap(run.bottom(), &single), 0.0, 2e-5);
        assert_eq!((run.slip(0.0).unwrap(), run.slip_signals()[0].lead().strain), (0.0, 0.0));
    }
}

#[test]
fn a_very_stiff_glue_gives_the_averaged_bar() {
    let bottom = Section::new(1.1, 0.6, 1.5);
    let bilayer = Bilayer::new(0.01).then(0.0, TOP, bottom, Bond::soft(1e9, 3e9));
    let averaged = Bar::bonded(0.01).then(0.0, bilayer.branches(1.0).unwrap().averaged().unwrap());
    let single =
        Problem::new(averaged, WAVE, 300.0).sensor(200.0).record(SpectralElement::new(1e-6)).unwrap();
    let run = bilayer.problem(WAVE, 300.0).sensor(200.0).record(OneWay::new(1e-5)).unwrap();
    for layer in [run.top(), run.bottom()] {
        assert_close(layer.signals()[0].max_difference(&single.signals()[0]).unwrap(), 0.0, 1e-4);
    }
}

#[test]
fn ostrovsky_keeps_a_difference_of_the_layers_means() {
    // Each layer enters with C_T = 2/(c(1 + c)) times the soliton. No mean is removed, so just inside the glue each has that.
    let slow = Section::new(0.8, 1.0, 1.0);
    let problem =
        Bilayer::new(0.01).then(0.0, TOP, slow, Bond::soft(1.0, 1.0)).problem(WAVE, 150.0).sensor(1e-6);
    let run = problem.record(SemiAnalytical::spectral(1e-6)).unwrap();
    for (layer, transmission) in [(run.top(), 1.0), (run.bottom(), 2.0 / (0.8 * 1.8))] {
        let integral = 0.1 * layer.signals()[0].sample(0.0, 150.0, 1501).unwrap().sum();
        assert_close(integral, -2.0 * 0.5_f64.sqrt() * transmission, 1e-3);
    }
}

#[test]
fn on_random_layers_they_say_when_they_are_out() {
    let (mut out, mut warned) = (0, 0);
    for seed in seeds(60) {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut spread = |low: f64, high: f64| random.random_range(low.ln()..high.ln()).exp();
        let (epsilon, contrast, delta) = (spread(0.01, 0.06), spread(0.01, 1.2), spread(0.05, 50.0));
        let bottom =
            Section::new(1.0 + contrast, spread(0.6, 1.5), spread(0.7, 1.4) * (1.0 + contrast).powi(2));
        let (bond, start, length) =
            (Bond::soft(delta, delta * spread(0.4, 2.5)), spread(10.0, 100.0), spread(3.0, 100.0));
        let glued = Bilayer::new(epsilon).then(0.0, TOP, bottom, bond).then(start, TOP, bottom, Bond::NONE);
        let sensor = start + length + spread(10.0, 100.0);
        let problem =
            glued.then(start + length, TOP, bottom, bond).problem(WAVE, sensor + 130.0).sensor(sensor);
        let full = problem.record(SpectralElement::new(1e-4)).unwrap();

        let run = problem.record(OneWay::new(1e-4)).unwrap();
        let share = apart(&run, &full) / peak(&full);
        assert!(
            if is_warned(run.warnings()) { share > 0.015 } else { share < 0.045 },
            "{seed}: {share}, {run}"
        );
        (out, warned) = (out + usize::from(share > 0.03), warned + usize::from(is_warned(run.warnings())));

        let run = problem.record(SemiAnalytical::spectral(1e-4)).unwrap();
        let ratio = run.model_error().unwrap() / apart(&run, &full);
        assert!((0.5..2.0).contains(&ratio), "{seed}: {ratio}, {run}");
    }
    assert!(out >= 10 && warned <= 45, "{out} were 3% out, and {warned} were warned of");
}
