//! Bars and gauges that are not as they were stated, or have changed since their baseline. The shots come from
//! three-dimensional elasticity, unless the bar has a joint, which only the rod can simulate.

use std::f64::consts::TAU;

use delam::*;

use super::{bell, polystyrene, record};
use crate::common::*;

const FAR: f64 = 0.5;
const PEAK: f64 = -2.4e-4;
const NOISE: f64 = 7e-7;
const BETA: f64 = 0.625;

fn aluminium(side: f64) -> Specimen {
    Specimen::new(Material::new(2700.0, 70e9, 0.33).nonlinearity(0.0), side, side)
}

/// What is known of the polystyrene before any shot: no loss, and no B.
fn stated(poisson: f64, width: f64, height: f64) -> Specimen {
    Specimen::new(Material::new(1060.0, 4e9, poisson), width, height)
}

fn blow(strength: f64, width: f64, duration: f64) -> Signal {
    record(grid(0.0, duration, 0.2e-6), |t| strength * PEAK * bell(t, 80e-6, width))
}

/// The strain at both gauges by a `method`, when the `bar` is struck 50 mm before the near one.
fn strains(bar: &Specimen, blow: &Signal, method: impl Method) -> [Signal; 2] {
    let run = bar.driven(-0.05, blow).unwrap().sensor(0.0).sensor(FAR).record(method).unwrap();
    [0, 1].map(|i| record(blow.times().to_vec(), |t| run.signals()[i].at(t).unwrap()))
}

/// The same on the top face of a solid, for a blow of this `strength` and the usual length.
fn solid(bar: &Specimen, strength: f64) -> [Signal; 2] {
    strains(bar, &blow(strength, 12e-6, 500e-6), Solid::new(-2e-3 * strength * PEAK).face(Face::Top))
}

fn read(strains: &[Signal; 2], noise: f64, seed: u64) -> [Signal; 2] {
    [0, 1].map(|i| {
        noisy(strains[i].times().to_vec(), noise, 2 * seed + i as u64, |t| strains[i].at(t).unwrap())
    })
}

fn calibrate(stated: &Specimen, [near, far]: [Signal; 2]) -> Calibration {
    stated.calibrate((0.0, &near), (FAR, &far)).unwrap()
}

fn inspect(baseline: &Calibration, [near, far]: [Signal; 2]) -> Report {
    baseline.inspection(&near).known_beta(BETA).locate(&far).unwrap()
}

fn usual_baseline(noise: f64) -> Calibration {
    calibrate(&stated(0.38, 0.01, 0.01), read(&solid(&polystyrene(), 1.0), noise, 100))
}

#[track_caller]
fn only_defect(report: &Report) -> Defect {
    assert!(report.verdict == Verdict::Delaminated && report.defects.len() == 1, "{report}");
    report.defects[0]
}

#[test]
fn a_tone_burst_calibrates_to_the_right_cycle() {
    let bar = aluminium(0.01).long_wave();
    let guess =
        |factor: f64| Specimen::new(Material::new(2700.0, factor * 70e9, 0.33), 0.01, 0.01).long_wave();
    let assert_right = |found: Calibration| {
        assert!(
            (found.speed.value - 5091.8).abs() < 5.0 && found.gain.contains(1.0) && found.gain.low > 0.0,
            "{found}"
        );
    };
    let [near, far] = [1, 2].map(|channel| Signal::read_channel(data_path("tone-burst"), channel).unwrap());
    assert_right(guess(1.0).calibrate((0.0, &near), (1.0, &far)).unwrap());
    for seed in 0..20 {
        let (frequency, cycles) = (30e3 + 4e3 * seed as f64, 1.0 + (seed % 4) as f64);
        let burst =
            |t: f64| 1e-5 * bell(t, 400e-6, cycles / frequency) * (TAU * frequency * t + seed as f64).sin();
        let near = record(grid(0.0, 1e-3, 0.5e-6), burst);
        let run = bar.driven(0.0, &near).unwrap().sensor(1.0).record(SpectralElement::new(1e-9)).unwrap();
        let [near, far] = read(&[near, run.signals()[0].clone()], 3e-8, seed);
        assert_right(guess(0.9 + 0.01 * seed as f64).calibrate((0.0, &near), (1.0, &far)).unwrap());
    }
}

#[test]
fn a_baseline_too_gentle_to_show_the_nonlinearity_raises_no_alarm() {
    let [gentle, stronger] = [0.1, 0.3].map(|strength| solid(&polystyrene(), strength));
    for seed in 0..10 {
        let baseline = calibrate(&stated(0.38, 0.01, 0.01), read(&gentle, NOISE, seed));
        let report = inspect(&baseline, read(&stronger, NOISE, 50 + seed));
        assert_eq!(report.verdict, Verdict::Sound, "{baseline}\n{report}");
    }
}

#[test]
fn a_warm_day_is_no_defect_and_spoils_no_interval() {
    let (stiffness, noise) = (0.99_f64.powi(2), NOISE / 5_f64.sqrt());
    let relax = |material: Material, time: f64| material.relaxation(stiffness * 1.08 * 8e7, 1e-6 * time);
    let elastic = Material::new(1060.0, stiffness * 4.25e9, 0.38).nonlinearity(-1.75e12);
    let warm = Specimen::new(
        [0.02, 0.06, 0.2, 0.6, 2.0, 6.0, 20.0, 60.0].into_iter().fold(elastic, relax),
        0.01,
        0.01,
    );
    let (baseline, sound) = (usual_baseline(noise), solid(&warm, 1.0));
    for seed in 0..8 {
        let report = inspect(&baseline, read(&sound, noise, seed));
        assert_eq!(report.verdict, Verdict::Sound, "{report}");
        assert_close(report.speed.unwrap().value / baseline.speed.value, 0.99, 0.003);
    }
    let split = solid(&warm.delamination(0.17, 0.16, 2), 1.0);
    let defects = (0..6).map(|seed| only_defect(&inspect(&baseline, read(&split, noise, seed))));
    let held = defects.filter(|defect| defect.start.contains(0.17) && defect.length.contains(0.16)).count();
    assert!(held >= 5, "{held}");
}

#[test]
fn an_unknown_beta_is_found_for_four_layers_of_a_tall_bar() {
    let bar = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.007, 0.014);
    let [sound, split] = [solid(&bar, 1.0), solid(&bar.clone().delamination(0.2, 0.15, 4), 1.0)];
    let holds = |seed: &u64| {
        let (baseline, [near, far]) = (
            calibrate(&stated(0.38, 0.007, 0.014), read(&sound, NOISE, 50 + seed)),
            read(&split, NOISE, *seed),
        );
        let defect = only_defect(&baseline.inspection(&near).locate(&far).unwrap());
        defect.beta.contains(bar.section(4).beta()) && defect.length.contains(0.15)
    };
    let held = (0..8).filter(holds).count();
    assert!(held >= 7, "{held}");
}

/// A linear wave shows only the dispersion that a defect takes out, and the thick half has nine times as much.
#[test]
fn a_defect_beside_a_joint_is_sized_for_either_side_of_it() {
    let bar = aluminium(0.01).joined(0.25, aluminium(0.03));
    let shot =
        |bar: &Specimen, width: f64| strains(bar, &blow(1.0, width, 500e-6), SpectralElement::new(1e-9));
    for start in [0.03, 0.27] {
        let split = bar.clone().delamination(start, 0.2, 2);
        let baseline = calibrate(&bar, read(&shot(&bar, 10e-6), 1e-7, 1));
        let report = inspect(&baseline, read(&shot(&split, 10e-6), 1e-7, 2));
        let defect = only_defect(&report);
        assert!(defect.severity.contains(0.075) && defect.start.contains(start), "{report}");

        let baseline = calibrate(&bar, read(&shot(&bar, 12e-6), NOISE, 3));
        let report = inspect(&baseline, read(&shot(&split, 12e-6), NOISE, 4));
        match report.verdict {
            Verdict::Sound => assert!(report.smallest.is_none_or(|least| least.length > 0.2), "{report}"),
            _ => assert!(only_defect(&report).severity.contains(0.075), "{report}"),
        }
    }
}

#[test]
fn with_no_baseline_a_wrong_poissons_ratio_is_no_defect_and_the_report_warns() {
    let sound = solid(&polystyrene(), 1.0);
    for (seed, poisson) in (0..).zip([0.36, 0.4, 0.4]) {
        let [near, far] = read(&sound, NOISE / (1 + seed) as f64, seed);
        let inspection = Inspection::driven(&stated(poisson, 0.01, 0.01), (0.0, &near), FAR);
        let report = inspection.known_beta(BETA).locate(&far).unwrap();
        assert!(
            report.verdict == Verdict::Sound && report.warnings.contains(&Warning::NoBaseline),
            "{report}"
        );
    }
}

#[test]
fn an_end_that_is_stated_two_millimetres_short_does_not_bias_the_nonlinearity() {
    let shot = read(&solid(&polystyrene().free_end(0.6), 1.0), NOISE, 1);
    let [found, right] =
        [0.598, 0.6].map(|end| calibrate(&stated(0.38, 0.01, 0.01).free_end(end), shot.clone()));
    let modulus = found.nonlinearity.unwrap();
    assert_close(modulus.value / right.nonlinearity.unwrap().value, 1.0, 0.01);
    assert!(modulus.contains(-1.75e12) && modulus.high - modulus.low < 0.3 * 1.75e12, "{found}");
}

#[test]
fn a_filter_on_the_later_shot_alone_spoils_no_verdict_and_no_interval() {
    let (baseline, split) = (usual_baseline(NOISE), solid(&polystyrene().delamination(0.17, 0.16, 2), 1.0));
    for (shot, length) in [(split, Some(0.16)), (solid(&polystyrene(), 1.0), None)] {
        let [near, far] = read(&shot, NOISE, 1);
        let report = inspect(&baseline, [near, far.low_pass(100e3).unwrap()]);
        match length {
            Some(length) => assert!(only_defect(&report).length.contains(length), "{report}"),
            None => assert_eq!(report.verdict, Verdict::Sound, "{report}"),
        }
    }
}

#[test]
fn a_slower_far_gauge_raises_no_alarm_when_the_blow_differs() {
    let shot = |strength: f64, width: f64| {
        let solid = Solid::new(-2e-3 * PEAK).face(Face::Top);
        let [near, far] = strains(&polystyrene(), &blow(strength, width, 500e-6), solid);
        // A gauge 10 mm long averages over 25 samples. The filter is of second order, and cuts off at 110 kHz.
        let averaged =
            |t: f64| (-12..=12).map(|i| far.at(t + 0.2e-6 * f64::from(i)).unwrap_or(0.0)).sum::<f64>() / 25.0;
        let lags = || (0..100).map(|i| 0.1 * f64::from(i));
        let filtered = |t: f64| lags().map(|s| 0.2 * (-s).exp() * s.sin() * averaged(t - 2e-6 * s)).sum();
        [near, record(far.times().to_vec(), filtered)]
    };
    let (long, short) = (shot(1.0, 12e-6), shot(1.25, 9e-6));
    for (seed, (before, after)) in (0..6).zip([(&long, &short), (&short, &long)].into_iter().cycle()) {
        let baseline = calibrate(&stated(0.38, 0.01, 0.01), read(before, NOISE / 4.0, seed));
        let report = inspect(&baseline, read(after, NOISE / 4.0, 50 + seed));
        assert_eq!(report.verdict, Verdict::Sound, "{report}");
    }
}

#[test]
fn a_defect_that_runs_on_past_the_far_gauge_is_said_to() {
    let split = solid(&polystyrene().delamination(0.3, 0.35, 2), 1.0);
    let report = inspect(&usual_baseline(NOISE), read(&split, NOISE, 1));
    let reaches = |warning: &Warning| matches!(warning, Warning::ReachesGauge { position: FAR, .. });
    assert!(report.defect.unwrap().start.contains(0.3) && report.warnings.iter().any(reaches), "{report}");
}

#[test]
fn an_end_that_has_changed_is_unexplained_from_when_its_echo_comes() {
    let shot = |bar: Specimen, seed: u64| {
        read(&strains(&bar, &blow(0.3, 12e-6, 900e-6), SpectralElement::new(1e-9)), NOISE, seed)
    };
    let baseline = calibrate(&stated(0.38, 0.01, 0.01).free_end(0.8), shot(polystyrene().free_end(0.8), 1));
    let report = inspect(&baseline, shot(polystyrene().fixed_end(0.8), 2));
    assert_eq!(report.verdict, Verdict::Unexplained, "{report}");
    let echo = 80e-6 + 1.15 / baseline.speed.value;
    let [Warning::Misfit { from, to, .. }] = report.warnings[..] else { panic!("{report}") };
    assert!(from < echo && echo < to && to - from < 200e-6, "{echo}: {report}");
    assert_close(report.sensors[0].noise / NOISE, 1.0, 0.15);
}

#[test]
fn a_late_blip_in_a_long_near_record_changes_nothing() {
    let shot = solid(&polystyrene(), 1.0);
    let [plain, blipped] = [0.0, 0.12].map(|share| {
        let long = [0, 1].map(|i| {
            let blip = |t: f64| if i == 0 { share * PEAK * bell(t, 4.5e-3, 12e-6) } else { 0.0 };
            record(grid(0.0, 5e-3, 0.2e-6), |t| shot[i].at(t).unwrap_or(0.0) + blip(t))
        });
        calibrate(&stated(0.38, 0.01, 0.01), read(&long, NOISE, 1))
    });
    assert_eq!(blipped.recorded.times(), plain.recorded.times());
    assert!(blipped.nonlinearity.unwrap().contains(-1.75e12), "{blipped}");
}

/// A soft disc between two steel rods lets no more than its yield stress through. No elastic bar does that.
#[test]
fn a_specimen_that_yields_is_a_poor_fit_and_no_ill_posed_problem() {
    let steel = Specimen::round(Material::new(7850.0, 205e9, 0.3), 0.02);
    let disc = Specimen::round(Material::new(2700.0, 70e9, 0.33), 0.01);
    let bar = steel.clone().joined(0.245, disc).joined(0.255, steel);
    let pulse = |t: f64| -5e-4 * (((t - 60e-6) / 5e-6).tanh() - ((t - 140e-6) / 5e-6).tanh());
    let passed = |t: f64| -1e-4 * (pulse(t - 98e-6) / -1e-4).tanh();
    let times = grid(0.0, 500e-6, 0.2e-6);
    let near = record(times.clone(), |t| pulse(t) - pulse(t - 96e-6) + passed(t + 2e-6));
    let [near, far] = read(&[near, record(times, passed)], NOISE, 1);
    let found = calibrate(&bar, [near.clone(), far.clone()]);
    assert!(found.warnings.iter().any(|warning| matches!(warning, Warning::PoorFit { .. })), "{found}");
    let report = Inspection::driven(&bar, (0.0, &near), FAR).locate(&far).unwrap();
    assert_eq!(report.verdict, Verdict::Unexplained, "{report}");
}
