//! Laminates in SI units: against single bars, between methods, and with bad input.

use super::*;

const PMMA: Material = Material::new(1190.0, 5.3e9, 0.35).nonlinearity(-4e11).relaxation(3e8, 4e-6);
const POLYCARBONATE: Material = Material::new(1200.0, 2.4e9, 0.38).nonlinearity(-1e11);
const GLUE: Glue = Glue::new(1e7, 1e-4);

fn laminate() -> Laminate {
    Laminate::new(0.01, Layer::new(PMMA, 0.004), Layer::new(POLYCARBONATE, 0.005), GLUE)
}

fn blow_of(peak: f64, time_unit: f64) -> Signal {
    let times = grid(-20e-6, 400e-6, 0.25e-6);
    let strains: Vec<f64> = times.iter().map(|t| peak * (-((t - 50e-6) / 14e-6).powi(2)).exp()).collect();
    Signal::new(times.iter().map(|t| t / time_unit).collect::<Vec<_>>(), strains).unwrap()
}

fn blow() -> Signal {
    blow_of(-3e-4, 1.0)
}

fn bell(peak: f64, length_unit: f64) -> Pulse {
    Pulse::from_fn(-0.4 / length_unit, 0.0, |x| peak * (-((x * length_unit + 0.2) / 0.03).powi(2)).exp())
}

#[test]
fn equal_layers_are_the_single_bar() {
    let layer = Layer::new(Material::LOSSY_POLYSTYRENE, 0.005);
    let (pair, bar) = (
        Laminate::new(0.01, layer, layer, GLUE).delamination(0.1, 0.1),
        Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.005),
    );
    for (pair, bar) in [(pair.clone().long_wave(), bar.clone().long_wave()), (pair, bar)] {
        for method in [&SpectralElement::new(1e-8) as &dyn Method, &OneWay::new(1e-8)] {
            let run = pair.driven(0.0, &blow()).unwrap().sensor(0.4).solve(method).unwrap();
            let single = bar.driven(0.0, &blow()).unwrap().sensor(0.4).solve(method).unwrap();
            assert_close(gap(run.top(), &single).max(gap(run.bottom(), &single)), 0.0, 2e-8);
            assert_close(run.slip_signals()[0].lead().strain, 0.0, 1e-14);
            assert_eq!(run.slip_signals()[0].times(), run.top().signals()[0].times());
            let stress = |run: &Solution| run.stress_signal(0).unwrap().lead().strain;
            assert_close(stress(run.bottom()) / stress(&single), 1.0, 1e-3);
            assert!(!run.warnings().contains(&Warning::BendingLeftOut), "{run}");
            if let Some((both, one)) = run.top().energy().zip(single.energy()) {
                assert_close(both.supplied / one.supplied, 2.0, 1e-5);
                assert_close(both.lost / one.lost, 2.0, 1e-5);
            }
        }
    }
}

#[test]
fn unglued_layers_are_each_their_own_bar() {
    let apart =
        Laminate::new(0.01, Layer::new(PMMA, 0.004), Layer::new(POLYCARBONATE, 0.005), Glue::new(0.0, 1e-4));
    let method = SpectralElement::new(1e-8);
    let run = apart.driven_bottom(0.0, &blow()).unwrap().sensor(0.3).solve(method).unwrap();
    let single = Specimen::new(POLYCARBONATE, 0.01, 0.005)
        .driven(0.0, &blow())
        .unwrap()
        .sensor(0.3)
        .solve(method)
        .unwrap();
    assert_close(gap(run.bottom(), &single), 0.0, 2e-8);
    assert_close(run.top().signals()[0].lead().strain, 0.0, 1e-50);
    assert_close(run.top().energy().unwrap().supplied / single.energy().unwrap().supplied, 1.0, 1e-5);
}

#[test]
fn the_methods_agree_on_a_nonlinear_laminate_as_closely_as_one_way_says() {
    for (laminate, is_warned) in
        [(laminate().weakened(0.15, 0.02, 0.7), false), (laminate().delamination(0.1, 0.08), true)]
    {
        let problem = laminate.driven(0.0, &blow()).unwrap().sensor(0.35);
        let (full, quick) =
            (problem.solve(SpectralElement::new(1e-8)).unwrap(), problem.record(OneWay::new(1e-8)).unwrap());
        let alone = problem.record(SpectralElement::new(1e-8)).unwrap();
        assert_close(alone.top().signals()[0].max_difference(&full.top().signals()[0]).unwrap(), 0.0, 1e-8);
        let error = quick.top().signals()[0].max_difference(&full.top().signals()[0]).unwrap();
        assert!((1.0 / 3.0..3.0).contains(&(quick.model_error().unwrap() / error)), "{error:e}: {quick}");
        assert_eq!(
            quick.warnings().iter().any(|warning| matches!(warning, Warning::ModelError { .. })),
            is_warned,
            "{quick}"
        );
        assert!(
            quick.warnings().contains(&Warning::BendingLeftOut) && full.drift().unwrap().energy < 1e-6,
            "{full}"
        );
    }
}

#[test]
fn a_long_record_and_a_distant_sensor_lose_nothing_of_the_slip() {
    // The gauge's end of the laminate is cut off before the run ends.
    let problem =
        laminate().delamination(1.0, 0.3).driven_top(0.0, &long_blow()).unwrap().sensor(1.2).sensor(1.5);
    let (whole, alone) = (
        problem.solve(SpectralElement::new(1e-8)).unwrap(),
        problem.record(SpectralElement::new(1e-8)).unwrap(),
    );
    for sensor in 0..2 {
        assert_close(
            alone.bottom().signals()[sensor].max_difference(&whole.bottom().signals()[sensor]).unwrap(),
            0.0,
            1e-8,
        );
        assert_close(
            alone.slip_signals()[sensor].max_difference(&whole.slip_signals()[sensor]).unwrap(),
            0.0,
            3e-10,
        );
    }
    assert!(whole.slip_signals()[0].lead().strain.abs() > 1e-6);
}

fn long_blow() -> Signal {
    let times = grid(0.0, 1.1e-3, 0.5e-6);
    let strains: Vec<f64> = times.iter().map(|t| -1.5e-4 * (1.0 + ((t - 2e-4) / 2e-5).tanh())).collect();
    Signal::new(times, strains).unwrap()
}

#[test]
fn a_pulse_in_unlike_lossy_layers_runs_to_the_right() {
    let problem = laminate()
        .weakened(0.05, 0.1, 0.01)
        .problem(bell(-3e-4, 1.0), 300e-6)
        .unwrap()
        .sensor(-0.35)
        .sensor(0.2);
    let (run, alone) = (
        problem.solve(SpectralElement::new(1e-8)).unwrap(),
        problem.record(SpectralElement::new(1e-8)).unwrap(),
    );
    let [behind, ahead] = [0, 1].map(|sensor| run.top().signals()[sensor].lead());
    assert!(behind.strain.abs() < 0.03 * 3e-4 && ahead.strain < -1e-4, "{run}");
    assert_close(ahead.position * laminate().sound_speed().unwrap(), 0.4, 0.02);
    assert_close(alone.top().signals()[1].max_difference(&run.top().signals()[1]).unwrap(), 0.0, 1e-8);
    assert!(run.top().energy().unwrap().lost > 0.0 && run.drift().unwrap().energy < 1e-6, "{run}");

    let file = tempfile::NamedTempFile::new().unwrap();
    run.slip_profile().save(&file).unwrap();
    assert!(std::fs::read_to_string(&file).unwrap().contains("\nx (m),slip (m)\n"));
}

#[test]
fn stretches_may_touch_overlap_and_come_in_any_order() {
    let edges = |laminate: Laminate| {
        let run = laminate.driven(0.0, &blow()).unwrap().sensor(0.5).record(OneWay::new(1e-6)).unwrap();
        run.top().bar().interfaces().iter().map(|x| (1e3 * x).round()).collect::<Vec<_>>()
    };
    assert_eq!(edges(laminate().delamination(0.1, 0.2).delamination(0.3, 0.1)), [100.0, 400.0]);
    assert_eq!(edges(laminate().delamination(0.3, 0.1).weakened(0.1, 0.2, 0.5)), [100.0, 300.0, 400.0]);
    assert_eq!(
        edges(laminate().delamination(0.1, 0.3).weakened(0.2, 0.1, 1.0)),
        [100.0, 200.0, 300.0, 400.0]
    );
    assert_eq!(
        edges(laminate().delamination(0.0, 0.1).delamination(0.2, 0.0).weakened(0.3, 0.1, 1.0)),
        [0.0, 100.0]
    );
}

#[test]
fn bad_units_and_bad_numbers_are_named() {
    let (top, bottom) = (Layer::new(PMMA, 0.004), Layer::new(POLYCARBONATE, 0.005));
    let with = |bottom: Layer, glue: Glue| Laminate::new(0.01, top, bottom, glue);
    for (laminate, words) in [
        (with(bottom, Glue::new(10.0, 1e-4)), ["shear modulus of the glue = 10", "in Pa"]),
        (with(bottom, Glue::new(f64::NAN, 1e-4)), ["shear modulus of the glue = NaN", "in Pa"]),
        (with(bottom, Glue::new(1e7, 0.1)), ["thickness of the glue = 100 mm", "in mm"]),
        (with(bottom, Glue::new(1e7, 0.0)), ["thickness of the glue = 0", "positive"]),
        (with(Layer::new(POLYCARBONATE, -1.0), GLUE), ["thickness = -1 in the bottom layer", "positive"]),
        (
            with(Layer::new(Material::new(1200.0, 2.4, 0.38), 0.005), GLUE),
            ["2.4 in the bottom layer", "in Pa"],
        ),
        (with(Layer::new(Material::new(1.2, 2.4e9, 0.38), 0.005), GLUE), ["in the bottom layer", "kg/m³"]),
        (
            with(Layer::new(POLYCARBONATE.relaxation(0.1, 1e-6), 0.005), GLUE),
            ["in the bottom layer", "in Pa"],
        ),
        (with(Layer::new(POLYCARBONATE, 5.0), GLUE), ["thickness = 5 m", "millimetres"]),
        (Laminate::new(10.0, top, bottom, GLUE), ["width = 10 m", "millimetres"]),
        (Laminate::new(0.0, top, bottom, GLUE), ["width = 0", "positive"]),
        (laminate().weakened(0.1, 0.1, 30.0), ["stiffness = 30", "per cent"]),
        (laminate().delamination(0.1, -0.1), ["length of a weak stretch = -0.1", "not negative"]),
        (laminate().delamination(f64::NAN, 0.1), ["start of a weak stretch = NaN", "finite"]),
    ] {
        assert_names(laminate.driven(0.0, &blow()), &words);
        assert_names(laminate.problem(bell(-3e-4, 1.0), 1e-4), &words);
    }
    assert_names(laminate().driven(0.0, &blow_of(-300.0, 1.0)), &["peak of the record = 300", "microstrain"]);
    assert_names(laminate().driven_top(0.0, &blow_of(-3e-4, 1e-6)), &["rise time", "µs"]);
    assert_names(laminate().problem(bell(-300.0, 1.0), 1e-4), &["peak of the pulse = 300", "microstrain"]);
    assert_names(laminate().problem(bell(-3e-4, 1.0), 300.0), &["duration = 300 s", "µs"]);
    let method = SpectralElement::new(1e-6);
    assert_names(
        laminate().driven(0.0, &blow()).unwrap().sensor(400.0).record(method),
        &["sensor", "millimetres"],
    );
    assert_names(
        laminate().problem(bell(-3e-4, 1.0).speed(1e5), 1e-4).unwrap().solve(method),
        &["pulse speed = 100000"],
    );
    assert_names(laminate().max_work(1e3).driven(0.0, &blow()).unwrap().solve(method), &["max_work"]);
    for run in [
        laminate().problem(bell(-3e-4, 1e-3), 1e-4).unwrap().solve(method),
        laminate().delamination(100.0, 50.0).driven(0.0, &blow()).unwrap().solve(method),
    ] {
        assert!(run.as_ref().unwrap().to_string().contains("millimetres"), "{run:?}");
    }
}
