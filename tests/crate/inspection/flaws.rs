//! Traces with the imperfections of a laboratory, from a sound bar and from a split one.

use delam::{Bar, Inspection, Report, Signal, Soliton, Verdict, Warning};

use super::{WAVE, inspection, simulate, trace};
use crate::common::*;

/// The reports on a sound bar and on a split one, of which the traces are made by `record`.
#[track_caller]
fn judged(inspection: &Inspection, record: impl Fn(Bar) -> Signal) -> [Report; 2] {
    let bars = [Bar::bonded(0.04), defect_bar(0.04, 30.0, 90.0, 0.45)];
    let [sound, split] = bars.map(|bar| inspection.locate(&record(bar)).unwrap());
    assert!(sound.verdict == Verdict::Sound && sound.defects.is_empty(), "{sound}");
    assert!(split.verdict == Verdict::Delaminated && split.defects.len() == 1, "{split}");
    let defect = split.defects[0];
    for (estimate, truth) in [(defect.start, 30.0), (defect.length, 90.0), (defect.severity, 49.5)] {
        assert_near(estimate, truth, &split);
    }
    [sound, split]
}

#[test]
fn correlated_noise_is_measured_and_widens_the_intervals() {
    let [correlated, white] = [0.7, 0.0].map(|correlation: f64| {
        let record = |bar: Bar| {
            let (clean, mut noise) = (simulate(bar, WAVE, &[250.0]), 0.0);
            changed(&noisy(grid(0.0, 379.0, 0.2), 0.003, 11, |_| 0.0), |_, t, white| {
                noise = correlation * noise + (1.0 - correlation.powi(2)).sqrt() * white;
                clean[0].at(t).unwrap() + noise
            })
        };
        let [_, split] = judged(&inspection(), record);
        assert_close(split.sensors[0].correlation, correlation, 0.07);
        split.defects[0].length.high - split.defects[0].length.low
    });
    // At low frequencies the noise's power is (1 + r)/(1 − r) times the white noise's.
    assert_close(correlated / white, (1.7_f64 / 0.3).sqrt(), 0.6);
}

#[test]
fn spikes_are_listed_even_on_the_wave_and_a_drift_is_allowed_for() {
    let flaw = |i: usize, t: f64, e: f64| {
        e + 0.01 * (t / 90.0).cos()
            + [(300, 0.9), (1440, -0.08)].iter().find(|s| s.0 == i).map_or(0.0, |s| s.1)
    };
    for report in judged(&inspection(), |bar| changed(&trace(bar, WAVE, 12), flaw)) {
        assert_eq!(left_out(&report, 250.0, false), [0.2 * 300.0, 0.2 * 1440.0]);
        assert_close(report.sensors[0].residual.strains().std(0.0), 0.003, 2e-4);
    }
}

#[test]
fn a_clipped_peak_is_listed_and_left_out() {
    for report in judged(&inspection(), |bar| changed(&trace(bar, WAVE, 13), |_, _, e| e.max(-0.22))) {
        let clipped = left_out(&report, 250.0, true);
        assert!(clipped.len() > 5 && clipped.iter().all(|t| (284.0..293.0).contains(t)), "{report}");
    }
}

#[test]
fn the_amplitude_and_the_speed_can_be_fitted() {
    let weaker = Soliton::new(0.52, -45.0);
    for report in judged(&inspection().unknown_amplitude(), |bar| trace(bar, weaker, 14)) {
        assert_near(report.amplitude.unwrap(), -0.26, &report);
    }
    let faster = |bar: Bar| {
        let clean = simulate(bar, WAVE, &[250.0]);
        noisy(grid(0.0, 360.0, 0.2), 0.003, 15, |t| clean[0].at(1.04 * t).unwrap())
    };
    for report in judged(&inspection().unknown_speed(), faster) {
        assert_near(report.speed.unwrap(), 1.04, &report);
    }
}

#[test]
fn a_sensor_that_is_a_little_out_of_place_is_no_defect_and_is_noticed() {
    let misplaced = |bar: Bar| {
        let clean = simulate(bar, WAVE, &[249.7]);
        noisy(grid(0.0, 379.0, 0.2), 0.003, 16, |t| clean[0].at(t).unwrap())
    };
    for report in judged(&inspection(), misplaced) {
        let named = |warning: &Warning| matches!(warning, Warning::Refitted { parameter: "speed", .. });
        assert!(report.warnings.iter().any(named), "{report}");
    }
}

#[test]
fn a_stated_sensitivity_is_what_a_second_inspection_gives() {
    let signal = trace(defect_bar(0.04, 0.0, 83.0, 0.4), WAVE, 17);
    let [report, other] =
        [0.6, 0.6012].map(|v| Inspection::new(0.04, Soliton::new(v, -45.0), 250.0).locate(&signal).unwrap());
    let stated: Vec<_> = report.sensitivities.iter().map(|sensitivity| sensitivity.stated).collect();
    assert_eq!(stated, ["speed", "amplitude", "gain"]);
    let (moved, [a, b]) = (report.sensitivities[1], [&report, &other].map(|report| report.defects[0]));
    assert_close(5.0 * (b.start.value - a.start.value), moved.start, 0.25 * moved.start.abs());
    assert_close(5.0 * (b.severity.value - a.severity.value), moved.severity, 0.25 * moved.severity.abs());
}

#[test]
fn a_defect_shows_above_the_smallest_that_a_sound_verdict_states_and_not_far_below() {
    let least = inspection().locate(&trace(Bar::bonded(0.04), WAVE, 18)).unwrap().smallest.unwrap();
    for start in [-30.0, 100.0, 230.0] {
        let verdict = |factor: f64| {
            let bar = defect_bar(0.04, start, factor * least.length, least.beta);
            inspection().locate(&trace(bar, WAVE, 19)).unwrap().verdict
        };
        assert_eq!(
            [verdict(1.3), verdict(0.1)],
            [Verdict::Delaminated, Verdict::Sound],
            "{start}: {least:?}"
        );
    }
}
