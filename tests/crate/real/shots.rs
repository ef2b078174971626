//! Several shots, several gauges, opposite gauges and echoes. The shots come from three-dimensional elasticity.

use delam::*;

use super::{bell, polystyrene, record};
use crate::common::*;

const PEAK: f64 = -2.5e-4;
const NOISE: f64 = 7e-7;
const TWO: [f64; 2] = [0.0, 0.5];
const THREE: [f64; 3] = [0.0, 0.4, 0.8];

/// Brass, which the method was not tuned on.
pub fn metal() -> Specimen {
    Specimen::new(Material::new(8500.0, 104e9, 0.35).nonlinearity(0.0), 0.022, 0.028)
}

pub fn stated_metal() -> Specimen {
    Specimen::new(Material::new(8500.0, 95e9, 0.35), 0.022, 0.028)
}

fn stated_polystyrene() -> Specimen {
    Specimen::new(Material::new(1060.0, 4e9, 0.38), 0.01, 0.01)
}

/// The top face's strain at some `places`, when the `bar` is struck 0.25 m before x = 0 by a blow of this `strength`.
pub fn strains(bar: &Specimen, places: &[f64], strength: f64, duration: f64) -> Vec<Signal> {
    let times = grid(0.0, duration, 0.25e-6);
    let blow = record(times.clone(), |t| strength * PEAK * bell(t, 50e-6, 9e-6));
    let problem = places.iter().fold(bar.driven(-0.25, &blow).unwrap(), |problem, &x| problem.sensor(x));
    let run = problem.record(Solid::new(-2e-3 * PEAK).face(Face::Top)).unwrap();
    run.signals().iter().map(|signal| record(times.clone(), |t| signal.at(t).unwrap())).collect()
}

pub fn with_noise(strain: &Signal, seed: u64) -> Signal {
    noisy(strain.times().to_vec(), NOISE, seed, |t| strain.at(t).unwrap())
}

pub fn shot(places: &[f64], strains: &[Signal], seed: u64) -> Shot {
    let read = |gauge: usize| with_noise(&strains[gauge], 10 * seed + gauge as u64);
    (1..places.len())
        .fold(Shot::new(places[0], &read(0)), |shot, gauge| shot.gauge(places[gauge], &read(gauge)))
}

fn series(places: &[f64], strains: &[Signal], seeds: std::ops::Range<u64>) -> Vec<Shot> {
    seeds.map(|seed| shot(places, strains, seed)).collect()
}

pub fn inspect(baseline: &Calibration, shots: &[Shot]) -> Report {
    let beta = baseline.specimen.section(2).beta();
    Inspection::with_baseline(baseline).known_beta(beta).locate_shots(shots).unwrap()
}

fn odd_shots(warnings: &[Warning]) -> Vec<(usize, bool, &'static str, bool)> {
    let odd = |warning: &Warning| match *warning {
        Warning::OddShot { shot, of_baseline, quantity, left_out, .. } => {
            Some((shot, of_baseline, quantity, left_out))
        }
        _ => None,
    };
    warnings.iter().filter_map(odd).collect()
}

fn width(estimate: Estimate) -> f64 {
    estimate.high - estimate.low
}

/// The far record as it would be if the wave took this share longer, and the gauge had this `gain`.
fn slowed(strains: &[Signal], share: f64, gain: f64) -> Vec<Signal> {
    let (far, delay) = (&strains[1], strains[1].lead().position - strains[0].lead().position);
    let last = far.times()[far.times().len() - 1];
    vec![
        strains[0].clone(),
        changed(far, |_, t, _| gain * far.at((t - share * delay).clamp(0.0, last)).unwrap()),
    ]
}

#[test]
fn more_shots_narrow_the_intervals_and_show_a_smaller_defect() {
    let split = polystyrene().delamination(0.15, 0.17, 2);
    let blows = |bar: &Specimen, seed: u64| -> Vec<Shot> {
        let strengths = [1.0, 0.85, 1.1, 0.95].into_iter().zip(seed..);
        strengths.map(|(strength, seed)| shot(&TWO, &strains(bar, &TWO, strength, 560e-6), seed)).collect()
    };
    let (before, sound, split) = (blows(&polystyrene(), 0), blows(&polystyrene(), 10), blows(&split, 20));
    let [one, four] = [1, 4].map(|count| {
        let baseline = stated_polystyrene().calibrate_shots(&before[..count]).unwrap();
        let (sound, split) = (inspect(&baseline, &sound[..count]), inspect(&baseline, &split[..count]));
        assert!(sound.verdict == Verdict::Sound && odd_shots(&sound.warnings).is_empty(), "{sound}");
        assert_eq!(split.sensors.iter().map(|sensor| sensor.shot).collect::<Vec<_>>(), [1, 2, 3, 4][..count]);
        let (defect, modulus) = (split.defect.unwrap(), baseline.nonlinearity.unwrap());
        assert!(defect.length.contains(0.17) && defect.start.contains(0.15), "{split}");
        assert!(modulus.contains(-1.75e12) && baseline.gain.contains(1.0), "{baseline}");
        [width(defect.length), sound.smallest.unwrap().length, width(baseline.speed), width(modulus)]
    });
    assert!(four[0] < 0.85 * one[0] && four[1] < 0.85 * one[1], "{one:?} and {four:?}");
    assert!(four[2] < 1.05 * one[2] && four[3] < 1.05 * one[3], "{one:?} and {four:?}");
}

#[test]
fn a_series_on_a_warm_day_whose_shots_differ_in_speed_and_gain_is_sound() {
    let changes = [(0.0, 1.0), (0.004, 0.97), (-0.005, 1.03), (0.008, 1.01)];
    let day = |slower: f64, seed: u64| -> Vec<Shot> {
        let on_the_day = |(&(share, gain), seed): (&(f64, f64), u64)| {
            let material =
                Material::new(8500.0, 104e9 / (1.0 + slower + share).powi(2), 0.35).nonlinearity(0.0);
            let strains = strains(&Specimen::new(material, 0.022, 0.028), &TWO, 1.0, 400e-6);
            shot(&TWO, &slowed(&strains, 0.0, gain), seed)
        };
        changes.iter().zip(seed..).map(on_the_day).collect()
    };
    let baseline = stated_metal().calibrate_shots(&day(0.0, 0)).unwrap();
    let alone = stated_metal().calibrate_shots(&day(0.0, 0)[..1]).unwrap();
    let mean_speed = (104e9_f64 / 8500.0).sqrt() / 1.00175;
    assert!(
        baseline.speed.contains(mean_speed) && width(baseline.speed) < 1.05 * width(alone.speed),
        "{baseline}"
    );
    assert!(baseline.to_string().contains("scatter of the speed between shots: 0.5"), "{baseline}");
    assert_eq!(
        baseline.to_string().matches("scatter").count(),
        2,
        "those of the speed and the gain: {baseline}"
    );
    let report = inspect(&baseline, &day(0.012, 10));
    assert!(report.verdict == Verdict::Sound && odd_shots(&report.warnings).is_empty(), "{report}");
}

#[test]
fn an_odd_shot_is_named_and_left_out() {
    let sound = strains(&metal(), &TWO, 1.0, 400e-6);
    let split = strains(&metal().delamination(0.15, 0.2, 2), &TWO, 1.0, 400e-6);
    let with_odd = |odd: &[Signal], index: usize, seed: u64| {
        let mut shots = series(&TWO, &sound, seed..seed + 5);
        shots[index] = shot(&TWO, odd, seed + 9);
        shots
    };
    let baseline = stated_metal().calibrate_shots(&with_odd(&slowed(&sound, 0.0, 0.7), 0, 0)).unwrap();
    assert_eq!(odd_shots(&baseline.warnings), [(1, true, "gain", true)], "{baseline}");
    assert!(baseline.gain.contains(1.0) && baseline.to_string().contains("on 4 shots"), "{baseline}");

    let baseline = stated_metal().calibrate_shots(&with_odd(&split, 2, 10)).unwrap();
    assert!(matches!(odd_shots(&baseline.warnings)[..], [(3, true, _, true)]), "{baseline}");
    let report = inspect(&baseline, &with_odd(&split, 3, 20));
    assert!(matches!(odd_shots(&report.warnings)[..], [(4, false, _, true), (3, true, _, true)]), "{report}");
    assert_eq!(report.sensors.iter().map(|sensor| sensor.shot).collect::<Vec<_>>(), [1, 2, 3, 5]);
    assert!(
        report.verdict == Verdict::Sound && report.acceptance(0.3).unwrap() == Acceptance::CannotTell,
        "{report}"
    );

    let report = inspect(&baseline, &[shot(&TWO, &sound, 30), shot(&TWO, &split, 31)]);
    assert!(matches!(odd_shots(&report.warnings)[0], (_, false, _, false)), "{report}");
}

#[test]
fn a_sound_bar_that_varies_from_shot_to_shot_is_not_called_delaminated() {
    // Poisson's ratio stands for anything that changes the apparent dispersion, such as bending.
    let at = |poisson: f64, seed: u64| {
        let bar = Specimen::new(Material::new(8500.0, 104e9, poisson).nonlinearity(0.0), 0.022, 0.028);
        shot(&TWO, &strains(&bar, &TWO, 2.0, 400e-6), seed)
    };
    let (varied, later) =
        ([at(0.35, 0), at(0.37, 1), at(0.33, 2), at(0.365, 3), at(0.335, 4)], [at(0.33, 5)]);
    assert_eq!(
        inspect(&stated_metal().calibrate_shots(&varied[..1]).unwrap(), &later).verdict,
        Verdict::Delaminated
    );
    let baseline = stated_metal().calibrate_shots(&varied).unwrap();
    assert!(baseline.to_string().contains("scatter of the apparent dispersion"), "{baseline}");
    assert_eq!(inspect(&baseline, &later).verdict, Verdict::Sound, "{baseline}");
}

#[test]
fn several_shots_need_neither_a_baseline_nor_one_clock() {
    let [sound, split] =
        [metal(), metal().delamination(0.15, 0.2, 2)].map(|bar| strains(&bar, &TWO, 1.0, 400e-6));
    let alone =
        Inspection::without_baseline(&stated_metal()).locate_shots(&series(&TWO, &sound, 0..3)).unwrap();
    assert!(alone.verdict == Verdict::Sound && alone.sensors.len() == 3, "{alone}");

    let baseline = stated_metal().calibrate_shots(&series(&TWO, &sound, 0..2)).unwrap();
    let triggered = |(late, seed): (f64, u64)| {
        let far = Signal::new(&split[1].times() + late, 3.0 * &split[1].strains()).unwrap();
        shot(&TWO, &[split[0].clone(), far], seed)
    };
    let inspection = Inspection::with_baseline(&baseline).unknown_delay().unknown_gain();
    let report = inspection.locate_shots(&[(1e-3, 5), (-4e-5, 6), (7e-4, 7)].map(triggered)).unwrap();
    let severity = 0.2 * (1.0 - metal().section(2).beta());
    assert!(report.defect.unwrap().severity.contains(severity) && report.sensors.len() == 3, "{report}");
    assert_close(report.delay, 1e-3, 2e-6);
}

#[test]
fn a_third_gauge_says_between_which_two_a_defect_lies_in_a_metal() {
    let recorded = |bar: Specimen, seed: u64| [shot(&THREE, &strains(&bar, &THREE, 1.5, 480e-6), seed)];
    let baseline = stated_metal().calibrate_shots(&recorded(metal(), 0)).unwrap();
    assert!(baseline.stretches.len() == 2 && baseline.to_string().contains("speed from 400 mm to 800 mm"));
    for (start, between) in [(0.1, [0.0, 0.4]), (0.52, [0.4, 0.8])] {
        let report = inspect(&baseline, &recorded(metal().delamination(start, 0.18, 2), 1));
        let [defect] = report.defects[..] else { panic!("{report}") };
        assert!(
            defect.between == between && defect.length.contains(0.18) && defect.start.contains(start),
            "{report}"
        );
        assert!(report.to_string().contains("between the gauges at"), "{report}");
    }
    let both =
        inspect(&baseline, &recorded(metal().delamination(0.1, 0.18, 2).delamination(0.55, 0.15, 2), 2));
    assert_eq!(both.defects.iter().map(|defect| defect.between[0]).collect::<Vec<_>>(), [0.0, 0.4], "{both}");

    // The middle gauge lies on this one, and reads its layer's bending.
    let under = inspect(&baseline, &recorded(metal().delamination(0.3, 0.18, 2), 3));
    assert!(under.verdict == Verdict::Delaminated && under.defect.unwrap().between == [0.0, 0.8], "{under}");
    assert!(under.defect.unwrap().length.contains(0.18), "{under}");
    assert_eq!(inspect(&baseline, &recorded(metal(), 4)).verdict, Verdict::Sound);
}

#[test]
fn opposite_gauges_cancel_bending() {
    let axial = strains(&metal(), &TWO, 1.0, 400e-6);
    let face = |gauge: usize, side: f64| {
        let bending = |t: f64| 0.25 * PEAK * bell(t, 170e-6 + 120e-6 * gauge as f64, 40e-6) * (2e5 * t).sin();
        with_noise(
            &changed(&axial[gauge], |_, t, e| e + side * bending(t)),
            (3.0 + side) as u64 + gauge as u64,
        )
    };
    let calibrated = |shot: Shot| stated_metal().calibrate_shots(&[shot]);
    let one_side = calibrated(Shot::new(0.0, &face(0, 1.0)).gauge(0.5, &face(1, 1.0))).unwrap();
    let clipped = changed(&face(1, -1.0), |_, _, e| e.max(0.8 * PEAK));
    let both = Shot::new(0.0, &face(0, 1.0)).opposite(&face(0, -1.0)).gauge(0.5, &face(1, 1.0));
    let mean = calibrated(both.clone().opposite(&clipped)).unwrap();
    assert!(one_side.misfit > 0.05 && mean.misfit < 0.005, "{one_side}\n{mean}");
    assert!(
        mean.warnings.iter().any(|warning| matches!(warning, Warning::LeftOut { clipped: true, .. })),
        "{mean}"
    );

    let turned = face(1, -1.0).scaled(-1.0).unwrap();
    assert_names(calibrated(both.clone().opposite(&turned)), &["opposite gauge at 500 mm", "cancels"]);
    assert_names(calibrated(both.opposite(&face(1, 1.0))), &["opposite gauge", "different channels"]);
}

#[test]
fn one_gauge_and_its_echo_calibrate_and_inspect_a_bar() {
    let brass = Material::new(8500.0, 104e9, 0.35).nonlinearity(0.0);
    let slim = Specimen::new(Material::new(8500.0, 95e9, 0.35), 0.014, 0.02);
    for (material, bar, stated, duration) in [
        (brass, Specimen::new(brass, 0.014, 0.02), slim, 750e-6),
        (Material::LOSSY_POLYSTYRENE, polystyrene(), stated_polystyrene(), 1000e-6),
    ] {
        let recorded = |bar: Specimen, seed: u64| {
            [shot(&[0.0], &strains(&bar.free_end(0.5), &[0.0], 1.0, duration), seed)]
        };
        let baseline = stated.free_end(0.5).calibrate_shots(&recorded(bar.clone(), 0)).unwrap();
        // A thread has its material's own speed.
        let speed = Specimen::round(material, 1e-4).phase_speed(baseline.frequency).unwrap();
        assert!(
            (baseline.speed.value / speed - 1.0).abs() < 0.003 && baseline.gain.contains(-1.0),
            "{baseline}"
        );
        assert!(baseline.misfit < 0.03, "{baseline}");
        if let Ok(modulus) = bar.nonlinearity() {
            assert!(baseline.nonlinearity.unwrap().contains(modulus), "{baseline}");
        }
        assert_eq!(inspect(&baseline, &recorded(bar.clone(), 1)).verdict, Verdict::Sound);
        let report = inspect(&baseline, &recorded(bar.delamination(0.2, 0.17, 2), 2));
        let [defect] = report.defects[..] else { panic!("{report}") };
        assert!(
            defect.length.contains(0.17) && defect.start.contains(0.2) && defect.between == [0.0, 0.5],
            "{report}"
        );
    }
}

#[test]
fn a_pulse_that_rings_on_into_its_echo_hides_no_more_than_the_report_says() {
    let recorded =
        |bar: Specimen, seed: u64| [shot(&[0.0], &strains(&bar.free_end(0.5), &[0.0], 1.0, 750e-6), seed)];
    let baseline = stated_metal().free_end(0.5).calibrate_shots(&recorded(metal(), 0)).unwrap();
    let report = inspect(&baseline, &recorded(metal().delamination(0.2, 0.17, 2), 2));
    assert_ne!(report.acceptance(0.17).unwrap(), Acceptance::Pass, "{report}");
    assert!(report.defect.is_some() || report.smallest.is_none_or(|least| least.length > 0.17), "{report}");
}

#[test]
fn an_echo_that_cannot_be_used_is_refused_by_its_cause() {
    let held = strains(&metal().fixed_end(0.5), &[0.0], 1.0, 600e-6);
    let calibrated =
        |bar: Specimen, record: &Signal| bar.calibrate_shots(&[Shot::new(0.0, &with_noise(record, 0))]);
    let found = calibrated(stated_metal().fixed_end(0.5), &held[0]).unwrap();
    assert!(found.gain.contains(1.0) && found.speed.contains(3498.0), "{found}");
    assert_names(calibrated(stated_metal().free_end(0.5), &held[0]), &["kind of end", "opposite echo"]);
    assert_names(calibrated(stated_metal(), &held[0]), &["end of the bar", "one gauge"]);
    assert_names(
        calibrated(stated_metal().free_end(-0.1), &held[0]),
        &["end of the bar", "beyond the gauge"],
    );
    let short = held[0].between(0.0, 300e-6).unwrap();
    assert_names(calibrated(stated_metal().fixed_end(0.5), &short), &["no separate echo"]);
    let overlapping =
        record(grid(0.0, 1e-3, 1e-6), |t| PEAK * (bell(t, 400e-6, 150e-6) - bell(t, 690e-6, 150e-6)));
    assert_names(calibrated(stated_metal().free_end(0.5), &overlapping), &["no separate echo"]);
    let rough = calibrated(stated_metal().fixed_end(0.52).end_within(0.03), &held[0]).unwrap();
    assert!(
        rough.speed.contains(3498.0) && rough.end.unwrap().contains(0.5) && rough.speed.value > 3600.0,
        "{rough}"
    );
    let shots = [Shot::new(0.0, &with_noise(&held[0], 1))];
    assert_names(
        Inspection::with_baseline(&found).unknown_gain().locate_shots(&shots),
        &["unknown_gain", "one gauge"],
    );
}

#[test]
fn an_end_that_is_known_roughly_is_found() {
    let shots = [shot(&TWO, &strains(&metal().free_end(0.83), &TWO, 1.0, 700e-6), 0)];
    for stated in [0.72, 0.8, 0.95] {
        let found = stated_metal().free_end(stated).end_within(0.15).calibrate_shots(&shots).unwrap();
        let end = found.end.unwrap();
        assert!(
            (end.value - 0.83).abs() < 1e-3 && width(end) < 4e-3 && found.misfit < 0.03,
            "{stated}: {found}"
        );
    }
    assert_names(stated_metal().end_within(0.1).calibrate_shots(&shots), &["end_within", "has an end"]);
    assert_names(
        stated_metal().free_end(0.8).end_within(-1.0).calibrate_shots(&shots),
        &["end_within", "positive"],
    );
}

#[test]
fn a_prediction_fits_nothing() {
    let at = |strength: f64| strains(&polystyrene(), &TWO, strength, 560e-6);
    let baseline = stated_polystyrene().calibrate_shots(&[shot(&TWO, &at(1.0), 0)]).unwrap();
    let gentler = at(0.6);
    let prediction = baseline.predict(&shot(&TWO, &gentler, 1)).unwrap();
    assert!(
        prediction.predicted.max_difference(&gentler[1].to_si().unwrap()).unwrap() < 0.02 * 0.6 * -PEAK,
        "{prediction}"
    );
    assert!(prediction.error < 0.01 && prediction.predicted.is_simulated(), "{prediction}");
    let late = baseline.predict(&shot(&TWO, &slowed(&gentler, 0.01, 1.0), 1)).unwrap();
    assert!(late.error > 4.0 * prediction.error, "{late}");
    assert_names(
        baseline.predict(&shot(&[0.0, 0.4], &gentler, 1)),
        &["0 mm, 400 mm", "as in the calibration"],
    );
}

#[test]
fn shots_that_do_not_belong_together_are_refused_by_number() {
    let sound = strains(&metal(), &TWO, 1.0, 400e-6);
    let [first, second] = [0, 1].map(|seed| shot(&TWO, &sound, seed));
    let with = |other: Shot| stated_metal().calibrate_shots(&[first.clone(), other]);
    assert_names(stated_metal().calibrate_shots(&[]), &["number of shots"]);
    assert_names(with(first.clone()), &["shot 2", "the same as shot 1"]);
    assert_names(with(shot(&[0.0, 0.6], &sound, 1)), &["in shot 2", "positions"]);
    let flat = changed(&sound[1], |_, _, _| 0.0);
    assert_names(with(Shot::new(0.0, &sound[0]).gauge(0.5, &flat)), &["in shot 2", "far gauge"]);

    let baseline = with(second.clone()).unwrap();
    let inspection = Inspection::with_baseline(&baseline);
    assert_names(
        inspection.locate_shots(&[shot(&[0.0, 0.6], &sound, 2)]),
        &["positions", "as in the baseline"],
    );
    assert_names(inspection.locate(&sound[1]), &["locate_shots"]);
    assert_names(
        baseline.inspection(&sound[0]).locate_shots(std::slice::from_ref(&first)),
        &["with_baseline"],
    );
    let again = inspect(&baseline, &[shot(&TWO, &sound, 2), second]);
    assert!(
        again.to_string().contains("in shot 2, the record of the gauge at 500 mm is the same"),
        "{again}"
    );
    assert_eq!(again.acceptance(0.4).unwrap(), Acceptance::CannotTell);
}

#[test]
fn a_bar_passes_only_if_a_larger_defect_would_have_shown() {
    let recorded = |bar: Specimen, seed: u64| [shot(&TWO, &strains(&bar, &TWO, 1.5, 560e-6), seed)];
    let baseline = stated_polystyrene().calibrate_shots(&recorded(polystyrene(), 0)).unwrap();
    let sound = inspect(&baseline, &recorded(polystyrene(), 1));
    let smallest = sound.smallest.unwrap().length;
    let judged = |report: &Report, largest: f64| report.acceptance(largest).unwrap();
    assert_eq!(
        [1.01, 0.99].map(|share| judged(&sound, share * smallest)),
        [Acceptance::Pass, Acceptance::CannotTell]
    );
    let split = inspect(&baseline, &recorded(polystyrene().delamination(0.17, 0.15, 2), 2));
    let expected = [Acceptance::Fail, Acceptance::CannotTell, Acceptance::Pass];
    assert_eq!([0.05, 0.15, 0.3].map(|largest| judged(&split, largest)), expected, "{split}");
    for bad in [0.0, 100.0, f64::NAN] {
        assert_names(sound.acceptance(bad), &["largest acceptable defect", "500 mm"]);
    }
}
