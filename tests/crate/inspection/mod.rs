//! The traces come from finite differences or the references, never from the solver that fits them.

mod flaws;

use delam::{
    Bar, Defect, FiniteDifference, Inspection, Problem, Report, Section, Signal, Soliton, Verdict, Warning,
};

use crate::common::*;

const WAVE: Soliton = Soliton::new(0.6, -45.0);

fn simulate(bar: Bar, wave: Soliton, sensors: &[f64]) -> Vec<Signal> {
    let problem = sensors.iter().fold(Problem::new(bar, wave, 380.0), |problem, &x| problem.sensor(x));
    problem.record(FiniteDifference::new(0.03, 0.03)).unwrap().signals().to_vec()
}

fn trace(bar: Bar, wave: Soliton, seed: u64) -> Signal {
    let clean = simulate(bar, wave, &[250.0]);
    noisy(grid(0.0, 379.0, 0.2), 0.003, seed, |t| clean[0].at(t).unwrap())
}

fn inspection() -> Inspection {
    Inspection::new(0.04, WAVE, 250.0)
}

#[track_caller]
fn assert_finds(report: &Report, truth: [f64; 3]) -> Defect {
    let defect = report.defect.unwrap_or_else(|| panic!("{report}"));
    assert!(report.verdict == Verdict::Delaminated && report.warnings.is_empty(), "{report}");
    for (estimate, truth) in [defect.start, defect.length, defect.beta].into_iter().zip(truth) {
        assert_near(estimate, truth, report);
    }
    defect
}

#[test]
fn the_intervals_are_as_narrow_as_the_noise_allows() {
    let report = inspection().locate(&trace(defect_bar(0.04, 0.0, 83.0, 0.4), WAVE, 1)).unwrap();
    let defect = assert_finds(&report, [0.0, 83.0, 0.4]);
    for (estimate, limit) in [(defect.start, 1.1), (defect.length, 1.1), (defect.beta, 0.0044)] {
        assert_close((estimate.high - estimate.low) / 3.92, limit, 0.15 * limit);
    }
    let sensor = &report.sensors[0];
    assert_close(sensor.noise, 0.003, 2e-4);
    assert_close(sensor.residual.strains().std(0.0), 0.003, 2e-4);
    assert!(worst(&sensor.recorded.strains() - &sensor.fitted.strains() - sensor.residual.strains()) < 1e-15);
}

#[test]
fn the_reference_defect_is_recovered_from_its_file() {
    let signal = Signal::read(data_path("finite")).unwrap();
    let report = Inspection::new(0.05, Soliton::new(0.5, -50.0), 300.0).locate(&signal).unwrap();
    let defect = report.defect.unwrap();
    assert!(defect.start.value.abs() < 0.05 && (defect.length.value - 150.0).abs() < 0.05, "{report}");
    assert!(defect.beta.contains(0.25) && report.verdict == Verdict::Delaminated, "{report}");
}

#[test]
fn a_sound_bar_has_no_defect_with_or_without_noise() {
    for noise in [0.003, 0.0] {
        let signal = noisy(grid(-20.0, 380.0, 0.2), noise, 2, |t| WAVE.strain(0.04, 250.0, t).unwrap());
        let report = inspection().locate(&signal).unwrap();
        assert!(
            report.verdict == Verdict::Sound && report.defect.is_none() && report.warnings.is_empty(),
            "{report}"
        );
    }
}

#[test]
fn gain_offset_and_delay_are_fitted_at_two_sensors() {
    let clean = simulate(defect_bar(0.04, 40.0, 120.0, 0.25), WAVE, &[250.0, 190.0]);
    let record = |i: usize, gain: f64, offset: f64| {
        noisy(grid(-1000.0, -621.0, 0.2), 0.003 * gain.abs(), i as u64, |t| {
            gain * clean[i].at(t + 1000.0).unwrap() + offset
        })
    };
    let inspection = inspection().sensor(190.0).unknown_gain().unknown_offset().unknown_delay();
    let report = inspection.locate_all(&[record(0, -7.0, 0.4), record(1, 0.5, -0.1)]).unwrap();
    assert_finds(&report, [40.0, 120.0, 0.25]);
    assert_close(report.delay, -1000.0, 0.2);
    assert_close(report.sensors[0].gain, -7.0, 0.15);
    assert_close(report.sensors[1].offset, -0.1, 2e-4);
}

#[test]
fn a_known_beta_is_kept_and_a_dense_trace_narrows_the_rest() {
    let clean = simulate(defect_bar(0.04, 100.0, 60.0, 0.625), WAVE, &[250.0]);
    let signal = noisy(grid(0.0, 379.0, 0.004), 0.003, 3, |t| clean[0].at(t).unwrap());
    let report = inspection().known_beta(Section::delaminated(2, 1.0).beta()).locate(&signal).unwrap();
    let defect = assert_finds(&report, [100.0, 60.0, 0.625]);
    assert!(defect.beta.low == defect.beta.high && defect.length.high - defect.length.low < 1.0, "{report}");
}

#[test]
fn two_defects_are_both_found_and_the_more_severe_is_the_defect() {
    let two = defect_bar(0.04, -20.0, 70.0, 0.2)
        .then(160.0, Section::new(1.0, 1.0, 0.3))
        .then(230.0, Section::BONDED);
    let report = inspection().locate(&trace(two, WAVE, 4)).unwrap();
    assert!(report.verdict == Verdict::Delaminated && report.defects.len() == 2, "{report}");
    for (defect, truth) in report.defects.iter().zip([[-20.0, 70.0, 0.2], [160.0, 70.0, 0.3]]) {
        [defect.start, defect.length, defect.beta]
            .into_iter()
            .zip(truth)
            .for_each(|(x, truth)| assert_near(x, truth, &report));
    }
    assert!(report.defect == Some(report.defects[0]) && report.to_string().contains("second length"));
}

#[test]
fn a_wave_that_is_far_from_the_stated_one_is_said_not_to_fit() {
    let report =
        inspection().locate(&trace(defect_bar(0.04, 0.0, 83.0, 0.4), Soliton::new(0.7, -45.0), 5)).unwrap();
    assert!(
        report.verdict == Verdict::Unexplained && matches!(report.warnings[0], Warning::Misfit { .. }),
        "{report}"
    );
}

/// Its best minimum is not among the first few that KdV suggests.
#[test]
fn a_severe_defect_that_ends_just_before_the_sensor_is_found() {
    let report = inspection().locate(&trace(defect_bar(0.04, 107.52, 131.9, 0.169), WAVE, 77)).unwrap();
    assert_finds(&report, [107.52, 131.9, 0.169]);
}

#[test]
fn a_parameter_that_the_data_leave_open_is_named() {
    // The first defect is so short that only its length times 1 − β shows; the second passes the sensor.
    for (start, length, beta) in [(100.0, 6.0, 0.3), (150.0, 900.0, 0.5)] {
        let report = inspection().locate(&trace(defect_bar(0.04, start, length, beta), WAVE, 6)).unwrap();
        assert!(
            report.warnings.iter().any(|warning| matches!(warning, Warning::Undetermined { .. })),
            "{report}"
        );
        assert!(report.defect.unwrap().length.contains(length), "{report}");
    }
}
