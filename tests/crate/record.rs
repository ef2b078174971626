//! The sensors alone, against exact solutions, the references and runs of the whole bar.

use delam::*;
use rand::prelude::*;

use crate::common::*;

fn apart(a: &[Signal], b: &[Signal]) -> f64 {
    assert_eq!(a.len(), b.len());
    worst(a.iter().zip(b).map(|(a, b)| a.max_difference(b).unwrap()))
}

fn kinds(warnings: &[Warning]) -> Vec<std::mem::Discriminant<Warning>> {
    warnings.iter().map(std::mem::discriminant).collect()
}

#[test]
fn the_reference_is_met_at_every_tolerance() {
    let Reference { problem, rows, accuracy } = Reference::load("finite");
    for tolerance in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7] {
        let recording = problem.record(SpectralElement::new(tolerance)).unwrap();
        let error = worst(rows.iter().map(|&(t, e)| recording.signals()[0].at(t).unwrap() - e));
        let stated = recording.error_estimate().unwrap();
        assert!(error <= stated + accuracy && stated <= tolerance, "{error:e}: {recording}");
    }
}

#[test]
fn a_soliton_that_arrives_long_before_sound_is_not_cut_off() {
    let (epsilon, wave, x) = (0.1, Soliton::new(1.0, 0.0), 3000.0);
    let arrival = x / 1.2_f64.sqrt();
    let problem = Problem::new(Bar::bonded(epsilon), wave, arrival + 3.0).sensor(x);
    let recording = problem.record(SpectralElement::new(1e-6)).unwrap();
    let (strain, velocity) = (&recording.signals()[0], recording.velocity_signal(0).unwrap());
    for t in grid(arrival - 30.0, arrival + 2.9, 0.1).into_iter().chain([0.0, 1000.0]) {
        let exact = wave.strain(epsilon, x, t).unwrap();
        assert_close(strain.at(t).unwrap(), exact, 1e-6);
        assert_close(velocity.at(t).unwrap(), -1.2_f64.sqrt() * exact, 2e-6);
    }
}

#[test]
fn a_soliton_that_has_passed_sends_nothing_back() {
    let (epsilon, wave) = (0.01, Soliton::new(0.35, -50.0));
    // The limit is too little to carry it half way to the end time.
    let problem = Problem::new(Bar::bonded(epsilon), wave, 2e4).sensor(0.0).max_work(8e9);
    assert_names(problem.solve(SpectralElement::new(1e-6)), &["max_work"]);
    let recording = problem.record(SpectralElement::new(1e-6)).unwrap();
    let samples = recording.signals()[0].times().into_iter().zip(recording.signals()[0].strains());
    let error = worst(samples.map(|(&t, e)| wave.strain(epsilon, 0.0, t).unwrap() - e));
    assert!(error <= recording.error_estimate().unwrap() && recording.warnings().is_empty(), "{error:e}");
}

/// From 1 to 4 interfaces, with sensors that are either far from them or early in a long run.
struct Layout {
    interfaces: Vec<f64>,
    sensors: Vec<f64>,
    end: f64,
    epsilon: f64,
    v: f64,
    tolerance: f64,
}

impl Layout {
    fn random(random: &mut StdRng) -> Self {
        let mut interfaces = vec![0.0];
        for _ in 0..random.random_range(0..4) {
            interfaces.push(interfaces[interfaces.len() - 1] + 10_f64.powf(random.random_range(0.3..2.0)));
        }
        let end = interfaces[interfaces.len() - 1] + random.random_range(200.0..500.0);
        let mut sensors = vec![match random.random_bool(0.5) {
            true => end - random.random_range(40.0..130.0),
            false => random.random_range(1.0..60.0),
        }];
        sensors.extend(random.random_bool(0.25).then(|| random.random_range(-35.0..end / 2.0)));
        let [epsilon, tolerance] =
            [-2.0..-1.2, -6.0..-3.0].map(|range| 10_f64.powf(random.random_range(range)));
        Self { interfaces, sensors, end, epsilon, v: random.random_range(0.15..0.7), tolerance }
    }

    /// A soliton, a pulse or a drive. Only a `real` bar has loss, joints or an end.
    fn problem(&self, random: &mut StdRng, real: bool) -> Problem {
        let mut bar = Bar::bonded(self.epsilon);
        for &x in &self.interfaces {
            let [c, alpha, beta] = [0.8..1.4, 0.0..1.2, 0.25..1.2].map(|range| random.random_range(range));
            let mut section = Section::new(c, alpha, beta);
            if real && random.random_bool(0.5) {
                section = section
                    .area(random.random_range(0.5..2.0))
                    .loss_angle(random.random_range(0.0..0.05), 0.05);
            }
            bar = bar.then(x, section);
        }
        if real && random.random_bool(0.3) {
            bar = bar.fixed_end(self.end + random.random_range(-35.0..35.0));
        }
        let (width, wavenumber, peak) =
            (random.random_range(5.0..15.0), random.random_range(0.0..0.4), -self.v / 2.0);
        let burst = move |s: f64| peak * (-(s / width).powi(2)).exp() * (wavenumber * s).cos();
        let problem = match random.random_range(0..if real { 4 } else { 2 }) {
            0 => Problem::new(bar, Soliton::new(self.v, -50.0), self.end),
            1 => Problem::new(bar, Pulse::from_fn(-160.0, 0.0, move |x| burst(x + 80.0)), self.end),
            _ => {
                let drive = noisy(grid(0.0, self.end, 0.25), 0.0, 0, |t| burst(t % 160.0 - 80.0) / 2.0);
                Problem::driven(bar, -40.0, &drive)
            }
        };
        self.sensors.iter().fold(problem, |problem, &x| problem.sensor(x))
    }
}

#[test]
fn random_bars_are_within_the_stated_error_of_a_finer_run_of_the_whole_bar() {
    for seed in seeds(16) {
        let random = &mut StdRng::seed_from_u64(seed);
        let layout = Layout::random(random);
        let (problem, tolerance) = (layout.problem(random, seed % 2 == 0), layout.tolerance);
        let whole = problem.solve(SpectralElement::new(tolerance / 20.0)).unwrap();
        let recording = problem.record(SpectralElement::new(tolerance)).unwrap();
        let (error, stated) =
            (apart(recording.signals(), whole.signals()), recording.error_estimate().unwrap());
        assert!(error <= stated && stated <= tolerance, "seed {seed}, {error:e}: {recording}");
        assert_eq!(kinds(recording.warnings()), kinds(whole.warnings()), "seed {seed}");
        for derived in [
            (Recording::velocity_signal as fn(_, _) -> _, Solution::velocity_signal as fn(_, _) -> _),
            (Recording::stress_signal, Solution::stress_signal),
        ] {
            let error = apart(&[derived.0(&recording, 0).unwrap()], &[derived.1(&whole, 0).unwrap()]);
            assert!(error <= 3.0 * tolerance, "seed {seed}: {error:e}");
        }
    }
}

#[test]
fn so_are_random_pairs_of_layers_with_their_slip() {
    for seed in seeds(10) {
        let random = &mut StdRng::seed_from_u64(seed);
        let Layout { interfaces, sensors, end, epsilon, v, tolerance } = Layout::random(random);
        let bilayer = interfaces.into_iter().fold(Bilayer::new(epsilon), |bilayer, x| {
            let (delta, bottom) =
                (10_f64.powf(random.random_range(-1.5..1.0)), random.random_range(0.95..1.06));
            let bond = if random.random_bool(0.4) { Bond::NONE } else { Bond::soft(delta, 2.0 * delta) };
            bilayer.then(x, Section::BONDED, Section::new(bottom, 1.05, 0.8), bond)
        });
        let problem =
            sensors.into_iter().fold(bilayer.problem(Soliton::new(v, -50.0), end), BilayerProblem::sensor);
        let whole = problem.solve(SpectralElement::new(tolerance / 20.0)).unwrap();
        let recording = problem.record(SpectralElement::new(tolerance)).unwrap();
        let errors = [
            apart(recording.top().signals(), whole.top().signals()),
            apart(recording.bottom().signals(), whole.bottom().signals()),
            apart(recording.slip_signals(), whole.slip_signals()) * v.sqrt() / 2.0,
        ];
        let stated = recording.error_estimate().unwrap();
        assert!(worst(errors) <= stated && stated <= tolerance, "seed {seed}, {errors:?}: {recording}");
    }
}

#[test]
fn the_other_methods_give_the_signals_that_they_give_with_a_profile() {
    let methods: [(&dyn Method, f64); 4] = [
        (&FiniteDifference::new(0.25, 0.1), 1e-11),
        (&SemiAnalytical::ssprk(0.4, 0.02), 1e-6),
        (&SemiAnalytical::spectral(1e-5), 1e-5),
        (&OneWay::new(1e-4), 1e-4),
    ];
    for seed in seeds(10) {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut layout = Layout::random(random);
        layout.epsilon /= 2.0;
        let problem = layout.problem(random, seed % 3 == 0);
        for (method, allowed) in methods {
            match (problem.record(method), problem.solve(method)) {
                (Ok(recording), Ok(whole)) => {
                    let error = apart(recording.signals(), whole.signals());
                    assert!(error <= allowed, "seed {seed}, {error:e}: {recording}");
                    assert_eq!(recording.error_estimate().is_some(), whole.error_estimate().is_some());
                }
                (recording, whole) => {
                    assert_eq!(recording.unwrap_err().to_string(), whole.unwrap_err().to_string())
                }
            }
        }
    }
}

#[test]
fn a_distant_sensor_is_within_limits_that_the_whole_bar_is_far_beyond() {
    let problem = paper(Section::delaminated(3, 3.0), 5100.0).sensor(5000.0).max_work(2e9).max_memory(6e6);
    for method in [&SpectralElement::new(1e-4) as &dyn Method, &FiniteDifference::new(0.2, 0.2)] {
        assert_names(problem.solve(method), &["max_memory"]);
        let recording = problem.record(method).unwrap();
        let leader = fission(Section::delaminated(3, 3.0), 0.35).unwrap().c_a();
        assert_close(recording.signals()[0].lead().strain / -0.175, leader, 0.03);
    }
}

#[test]
fn it_warns_of_what_matters_at_its_sensors() {
    let wave = Soliton::new(0.5, -50.0);
    let echoing =
        Problem::new(Bar::bonded(0.02).then(100.0, Section::BONDED.area(3.0)), wave, 300.0).sensor(20.0);
    let trapping =
        Problem::new(Bar::bonded(0.05).then(0.0, Section::new(0.5, 0.1, 3.0)), wave, 200.0).sensor(20.0);
    let drifting =
        Problem::new(Bar::bonded(0.05).then(0.0, Section::delaminated(4, 2.0)), wave, 500.0).sensor(400.0);
    let cases: [(Problem, &dyn Method); 4] = [
        (echoing, &OneWay::new(1e-3)),
        (trapping, &SpectralElement::new(1e-3)),
        (drifting.clone(), &SemiAnalytical::spectral(1e-4)),
        (drifting, &FiniteDifference::new(1.0, 0.2)),
    ];
    for (problem, method) in cases {
        let (recording, whole) = (problem.record(method).unwrap(), problem.solve(method).unwrap());
        assert!(
            !whole.warnings().is_empty() && kinds(recording.warnings()) == kinds(whole.warnings()),
            "{recording}"
        );
    }
}

#[test]
fn a_sensor_that_no_wave_reaches_reads_nothing_and_none_at_all_is_refused() {
    let methods: [&dyn Method; 5] = [
        &SpectralElement::new(1e-4),
        &FiniteDifference::new(0.3, 0.1),
        &SemiAnalytical::spectral(1e-4),
        &SemiAnalytical::ssprk(0.4, 0.02),
        &OneWay::new(1e-4),
    ];
    let problem = paper(Section::delaminated(2, 1.0), 100.0).snapshots([20.0]);
    for method in methods {
        assert_names(problem.record(method), &["number of sensors = 0", "`sensor`"]);
        for x in [-3000.0, -400.0, 400.0, 3000.0] {
            let recording = problem.clone().sensor(x).record(method).unwrap();
            assert!(
                worst(recording.signals()[0].strains().to_vec()) < 1e-12 && recording.warnings().is_empty()
            );
        }
    }
}

#[test]
fn a_breakdown_shows_the_whole_bar_as_a_solution_would() {
    let bar = Bar::bonded(0.2).then(0.0, Section::new(1.0, -3.0, 1.0));
    let problem = Problem::new(bar, Soliton::new(1.0, -30.0), 200.0).sensor(150.0);
    let [recorded, solved] = [
        problem.record(SpectralElement::new(1e-3)).map(drop),
        problem.solve(SpectralElement::new(1e-3)).map(drop),
    ];
    let (Err(Error::Breakdown { last_good, x, .. }), Err(Error::Breakdown { x: expected, .. })) =
        (recorded, solved)
    else {
        panic!("the strain makes the second section ill-posed");
    };
    assert!(x == expected && last_good.strain(-100.0).is_ok() && last_good.profile().lead().strain < -0.1);
}
