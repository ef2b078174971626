//! Two gauges. The split bars' records are the reference file's or exact, wherever there is one. Those have Love's
//! dispersion, and so do the bars here. `solid/laboratory.rs` tests the true one.

use delam::*;

use super::exact::{Linear, Rod, transformed_bell};
use super::{bell, read, record, reference};
use crate::common::*;
use crate::limits::assert_refuses_or_is_unchanged;

const FAR: f64 = 0.45;

fn polystyrene() -> Specimen {
    super::polystyrene().long_wave()
}

/// What is known of the polystyrene before any shot.
fn stated() -> Specimen {
    Specimen::new(Material::new(1060.0, 3.9e9, 0.38), 0.01, 0.01).long_wave()
}

/// The blow of `lossy.csv`, times `strength`.
fn blow(strength: f64) -> Signal {
    changed(&Signal::read_channel(data_path("lossy"), 1).unwrap(), |_, _, e| strength * e)
}

fn gauges(near: &Signal, far: &Signal, noise: f64, seed: u64) -> [Signal; 2] {
    let offset = 1e-6 * (seed % 7) as f64;
    [read(near, 1.0, offset, noise, seed), read(far, 0.97, 2e-6 - offset, noise, seed + 100)]
}

fn shot(bar: &Specimen, strength: f64, noise: f64, seed: u64) -> [Signal; 2] {
    let near = blow(strength);
    let run = bar.driven(0.0, &near).unwrap().sensor(FAR).solve(SpectralElement::new(1e-9)).unwrap();
    gauges(&near, &record(near.times().to_vec(), |t| run.signals()[0].at(t).unwrap()), noise, seed)
}

/// The bar of `lossy.csv` is split in two from 0.12 to 0.32 m.
fn split_shot(noise: f64, seed: u64) -> [Signal; 2] {
    gauges(&blow(1.0), &reference("lossy").1[0], noise, seed)
}

fn baseline(noise: f64) -> Calibration {
    let [near, far] = shot(&polystyrene(), 1.1, noise, 1);
    stated().calibrate((0.0, &near), (FAR, &far)).unwrap()
}

#[track_caller]
fn assert_finds(report: &Report) -> Defect {
    assert!(report.verdict == Verdict::Delaminated && report.defects.len() == 1, "{report}");
    let defect = report.defects[0];
    for (estimate, truth) in [(defect.start, 0.12), (defect.length, 0.2), (defect.severity, 0.075)] {
        assert_near(estimate, truth, report);
    }
    defect
}

fn width(estimate: Estimate) -> f64 {
    estimate.high - estimate.low
}

#[test]
fn a_baseline_finds_the_reference_defect_and_its_noise_counts() {
    let [near, far] = split_shot(0.001, 2);
    let found = |noise: f64| baseline(noise).inspection(&near).known_beta(0.625).locate(&far).unwrap();
    let [quiet, noisy] = [0.001, 0.01].map(|noise| assert_finds(&found(noise)));
    assert!(quiet.located && width(quiet.start) < 0.05 && width(quiet.severity) < 0.015, "{quiet:?}");
    assert!(width(noisy.severity) > 1.5 * width(quiet.severity), "{quiet:?} {noisy:?}");
}

#[test]
fn the_near_gauges_noise_counts() {
    let ([quiet, far], [noisy, _], baseline) = (split_shot(0.001, 3), split_shot(0.015, 3), baseline(0.001));
    let [quiet, noisy] = [quiet, noisy]
        .map(|near| assert_finds(&baseline.inspection(&near).known_beta(0.625).locate(&far).unwrap()));
    assert!(width(noisy.severity) > 2.0 * width(quiet.severity), "{quiet:?} {noisy:?}");
}

#[test]
fn with_beta_free_the_severity_is_known_better_than_the_length() {
    let [near, far] = split_shot(0.003, 4);
    let defect = assert_finds(&baseline(0.003).inspection(&near).locate(&far).unwrap());
    assert!(width(defect.severity) / 0.075 < 0.4 * width(defect.length) / 0.2, "{defect:?}");
}

#[test]
fn without_a_baseline_the_material_is_fitted_too() {
    let inspect = |[near, far]: [Signal; 2]| {
        Inspection::driven(&stated(), (0.0, &near), FAR).known_beta(0.625).locate(&far).unwrap()
    };
    let (split, sound) = (inspect(split_shot(0.001, 5)), inspect(shot(&polystyrene(), 1.0, 0.001, 6)));
    assert_finds(&split);
    assert!(sound.verdict == Verdict::Sound && sound.smallest.is_some(), "{sound}");
    assert_close(split.speed.unwrap().value, baseline(0.001).speed.value, 10.0);
}

#[test]
fn faults_and_drifts_at_either_gauge_are_no_defect() {
    let spoil = |[near, far]: [Signal; 2]| {
        let (floor, top) = (
            0.9 * near.lead().strain,
            far.strains().iter().position(|&e| e == far.strains().fold(0.0, |a, &b| b.min(a))).unwrap(),
        );
        let near = changed(&near, |i, t, e| (e + 0.004 * t).max(floor) + if i == 30 { 2e-4 } else { 0.0 });
        [near, changed(&far, |i, t, e| e - 0.01 * t + if i == top { 5e-5 } else { 0.0 })]
    };
    let baseline = baseline(0.002);
    let [split, sound] = [split_shot(0.002, 7), shot(&polystyrene(), 0.9, 0.002, 8)]
        .map(spoil)
        .map(|[near, far]| baseline.inspection(&near).known_beta(0.625).locate(&far).unwrap());
    assert_finds(&split);
    assert_eq!(sound.verdict, Verdict::Sound, "{sound}");
    for report in [split, sound] {
        assert_eq!([0.0, FAR].map(|x| left_out(&report, x, false).len()), [1, 1], "{report}");
        assert!(left_out(&report, 0.0, true).len() > 10, "{report}");
    }
}

#[test]
fn a_bar_that_has_warmed_since_its_baseline_is_sound_and_the_report_says_what_changed() {
    let [near, far] = shot(&polystyrene(), 1.0, 0.002, 9);
    let later = Signal::new(far.times().map(|t| t + 0.8e-6).to_vec(), far.strains().to_vec()).unwrap();
    let report = baseline(0.002).inspection(&near).locate(&later).unwrap();
    let slower = |warning: &Warning| matches!(warning, Warning::Refitted { parameter: "speed", factor, .. } if *factor < 1.0);
    assert!(report.verdict == Verdict::Sound && report.warnings.iter().any(slower), "{report}");
}

#[test]
fn a_far_gauge_with_its_own_clock_and_gain_is_brought_into_line() {
    let [near, far] = split_shot(0.001, 10);
    let volts =
        Signal::new(far.times().map(|t| t + 3e-3).to_vec(), far.strains().map(|e| -500.0 * e).to_vec())
            .unwrap();
    let inspection = baseline(0.001).inspection(&near).known_beta(0.625).unknown_gain().unknown_delay();
    let report = inspection.locate(&volts).unwrap();
    assert_finds(&report);
    assert_close(report.delay, 3e-3, 1e-7);
    assert_close(report.sensors[0].gain, -485.0, 10.0);
}

#[test]
fn a_shot_of_another_bar_is_not_explained() {
    let [near, far] = shot(&polystyrene().free_end(FAR + 0.04), 1.0, 0.002, 11);
    let report = baseline(0.002).inspection(&near).known_beta(0.625).locate(&far).unwrap();
    assert_eq!(report.verdict, Verdict::Unexplained, "{report}");
}

#[test]
fn two_defects_between_gauges_are_two_if_the_noise_allows() {
    let [near, far] =
        shot(&polystyrene().delamination(0.02, 0.12, 2).delamination(0.31, 0.1, 2), 1.0, 3e-4, 12);
    let report = baseline(3e-4).inspection(&near).known_beta(0.625).locate(&far).unwrap();
    assert!(report.verdict == Verdict::Delaminated && report.defects.len() == 2, "{report}");
    for (defect, (start, length)) in report.defects.iter().zip([(0.02, 0.12), (0.31, 0.1)]) {
        assert_near(defect.start, start, &report);
        assert_near(defect.length, length, &report);
    }
}

/// An exact shot on an aluminium rod whose dispersion is `beta` times the usual from 0.2 to 0.5 m.
fn metal(beta: f64, seed: u64) -> [Signal; 2] {
    // A thinner rod of a denser and stiffer metal differs in nothing else.
    let rod = |from: f64, beta: f64| Rod {
        from,
        density: 2700.0 / beta,
        young: 70e9 / beta,
        diameter: 0.02 * beta.sqrt(),
        branches: Vec::new(),
    };
    let bar = Linear { rods: vec![rod(0.0, 1.0), rod(0.2, beta), rod(0.5, 1.0)], end: None };
    let near = record(grid(0.0, 400e-6, 0.2e-6), |t| -3e-4 * bell(t, 90e-6, 6e-6));
    let [far, ..] =
        bar.solve(|s| -3e-4 * transformed_bell(s, 90e-6, 6e-6), 1.6e6, 0.8, &near.times().to_vec());
    gauges(&near, &far, 0.002, seed)
}

#[test]
fn in_a_metal_the_severity_is_given_and_no_place() {
    let ([near, far], rod) =
        (metal(1.0, 13), Specimen::round(Material::new(2700.0, 68e9, 0.35), 0.02).long_wave());
    let baseline = rod.calibrate((0.0, &near), (0.8, &far)).unwrap();
    let [split, sound] =
        [metal(0.5, 14), metal(1.0, 15)].map(|[near, far]| baseline.inspection(&near).locate(&far).unwrap());
    assert_eq!([split.verdict, sound.verdict], [Verdict::Delaminated, Verdict::Sound], "{split}\n{sound}");
    assert_near(split.defects[0].severity, 0.15, &split);
    assert!(width(split.defects[0].severity) < 0.03, "{split}");
    let Defect { start, length, beta, .. } = split.defects[0];
    assert!(start.contains(0.2) && length.contains(0.3) && beta.contains(0.5), "{split}");
    assert!(!split.defects[0].located && split.to_string().contains("no clue"), "{split}");
}

#[test]
fn what_the_model_lacks_in_both_shots_is_no_defect_and_no_noise() {
    // An echo from a joint that nobody stated, in both shots.
    let echoed = |[near, far]: [Signal; 2], share: f64| {
        [near, changed(&far, |_, t, e| e + share * far.at(t - 25e-6).unwrap_or(far.strains()[0]))]
    };
    let rod = Specimen::round(Material::new(2700.0, 70e9, 0.35), 0.02).long_wave();
    let [plain, flawed] = [0.0, 0.03].map(|share| {
        let [near, far] = echoed(metal(1.0, 16), share);
        let baseline = rod.calibrate((0.0, &near), (0.8, &far)).unwrap();
        let ([near, far], [next, after]) = (echoed(metal(0.1, 17), share), echoed(metal(1.0, 18), share));
        for inspection in [baseline.inspection(&next), Inspection::driven(&rod, (0.0, &next), 0.8)] {
            let report = inspection.locate(&after).unwrap();
            assert_eq!(report.verdict, Verdict::Sound, "{share}: {report}");
        }
        baseline.inspection(&near).locate(&far).unwrap()
    });
    assert!(
        plain.model_error < 0.005 && (0.015..0.045).contains(&flawed.model_error),
        "{} {}",
        plain.model_error,
        flawed.model_error
    );
    assert!(flawed.defects[0].severity.contains(0.27), "{flawed}");
    assert!(width(flawed.defects[0].severity) < 2.0 * width(plain.defects[0].severity), "{plain}\n{flawed}");
}

#[test]
fn a_plan_gives_the_smallest_defect_that_the_test_then_states() {
    let (pulse, [near, far]) = (blow(1.1), shot(&polystyrene(), 1.1, 0.003, 19));
    let plan = |far: f64, share: f64| {
        polystyrene()
            .smallest_defect((0.0, &pulse), far, 0.625, (share * pulse.lead().strain.abs(), 0.75))
            .unwrap()
    };
    let stated = baseline(0.003).inspection(&near).locate(&far).unwrap().smallest.unwrap();
    assert_close(plan(FAR, 0.003).unwrap().length / stated.length, 1.0, 0.3);
    assert!(plan(0.02, 0.003).is_none() && plan(FAR, 0.1).is_none());
}

#[test]
fn gauges_and_plans_that_make_no_sense_are_refused_by_name() {
    let ([near, far], baseline) = (split_shot(0.002, 20), baseline(0.002));
    let driven = |x: f64| Inspection::driven(&stated(), (0.0, &near), x);
    let early = far.between(0.0, 150e-6).unwrap();
    let plan = |far: f64, beta: f64, noise: (f64, f64)| {
        polystyrene().smallest_defect((0.0, &near), far, beta, noise).map(drop)
    };
    let cases = [
        (driven(-0.1).locate(&far).map(drop), "position of the far gauge"),
        (driven(FAR).sensor(0.6).locate_all(&[far.clone(), far.clone()]).map(drop), "number of far gauges"),
        (driven(FAR).known_beta(-1.0).locate(&far).map(drop), "beta"),
        (driven(FAR).max_work(1e3).locate(&far).map(drop), "max_work"),
        (baseline.inspection(&near).locate(&early).map(drop), "holds the wave"),
        (baseline.inspection(&far).locate(&near).map(drop), "check the records' order"),
        (baseline.inspection(&near).locate(&changed(&far, |_, _, _| 0.0)).map(drop), "far gauge's record"),
        (plan(-1.0, 0.6, (1e-6, 0.5)), "position of the far gauge"),
        (plan(FAR, f64::NAN, (1e-6, 0.5)), "beta"),
        (plan(FAR, 0.6, (0.3, 0.5)), "below the pulse's peak"),
        (plan(FAR, 0.6, (1e-6, 1.0)), "correlation"),
    ];
    for (result, words) in cases {
        let message = result.expect_err(words).to_string();
        assert!(message.contains(words), "{words}: {message}");
    }
}

#[test]
fn one_limit_holds_for_a_whole_calibration_plan_or_inspection() {
    let ([near, far], sound) = (split_shot(0.003, 2), shot(&polystyrene(), 1.1, 0.003, 1));
    let calibrate = |work: f64| stated().max_work(work).calibrate((0.0, &sound[0]), (FAR, &sound[1]));
    assert_refuses_or_is_unchanged(calibrate);
    let inspection = calibrate(1e30).unwrap().inspection(&near).known_beta(0.625);
    assert_refuses_or_is_unchanged(|work| inspection.clone().max_work(work).locate(&far));
    // With no baseline the calibration is a part of the inspection.
    assert_names(
        Inspection::driven(&stated().max_work(1e6), (0.0, &near), FAR).locate(&far),
        &["a calibration"],
    );
    let plan = polystyrene().max_work(1e8).smallest_defect((0.0, &blow(1.0)), FAR, 0.625, (7e-7, 0.0));
    assert_names(plan, &["max_work"]);
}
