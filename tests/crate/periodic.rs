//! `Kdv`, on its own.

use std::f64::consts::PI;

use delam::{Curve, Kdv, Section, Warning};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::common::*;

/// The largest difference from `exact`, at the points of a wave that begins at `from`.
fn error(wave: &Kdv, from: f64, exact: impl Fn(f64) -> f64) -> f64 {
    worst(wave.values().iter().zip(0..).map(|(e, i)| e - exact(from + f64::from(i) * wave.spacing())))
}

#[track_caller]
fn assert_meets(wave: &Kdv, error: f64, tolerance: f64) {
    let stated = wave.error_estimate();
    assert!(error <= stated && stated <= tolerance && wave.warnings().is_empty(), "{error:e}: {wave:?}");
}

#[test]
fn the_integrator_meets_its_tolerance_on_two_solitons() {
    for (points, tolerance) in [(400, 1e-3), (501, 1e-6), (512, 1e-9)] {
        let start = Kdv::from_fn(Section::BONDED, -20.0, 30.0, points, |xi| two_solitons(xi, 0.0)).unwrap();
        let end = start.advance(0.5, tolerance).unwrap();
        let error = worst(
            end.values()
                .iter()
                .zip(0..)
                .map(|(e, i)| e - two_solitons(-20.0 + f64::from(i) * end.spacing(), 0.5)),
        );
        assert!(error <= tolerance && end.error_estimate() <= tolerance, "{error:e}: {end:?}");
    }
}

/// The difference from one of rkstiff's solutions, less that solution's own error.
fn error_from_file(wave: &Kdv, name: &str) -> f64 {
    let text = std::fs::read_to_string(data_path(name)).unwrap();
    let case: serde_json::Value = serde_json::from_str(&text.lines().next().unwrap()[2..]).unwrap();
    let rows: Vec<f64> =
        text.lines().skip(2).map(|row| row.split_once(',').unwrap().1.parse().unwrap()).collect();
    assert_eq!(rows.len(), wave.values().len());
    worst(wave.values().iter().zip(rows).map(|(a, b)| a - b)) - case["error_below"].as_f64().unwrap()
}

#[test]
fn zabusky_and_kruskals_cosine_breaks_into_eight_crests() {
    let section = Section::new(1.0, -1.0 / 6.0, 0.022 * 0.022);
    let start = Kdv::from_fn(section, 0.0, 2.0, 256, |x| (PI * x).cos()).unwrap();
    for tolerance in [1e-3, 1e-6, 1e-8] {
        let end = start.advance(3.6 / PI, tolerance).unwrap();
        assert_meets(&end, error_from_file(&end, "zabusky-kruskal"), tolerance);
        let beside = |x: f64| end.sample(x + 1e-3, x + 2e-3, 2).unwrap()[0];
        let mut crests = end.peaks(0.05).unwrap();
        crests.retain(|peak| peak.strain > beside(peak.position));
        assert_eq!(
            (crests.len(), crests.iter().filter(|crest| crest.strain < 0.0).count()),
            (8, 1),
            "{crests:?}"
        );
    }
}

#[test]
fn kassam_and_trefethens_two_solitons_pass_through_each_other() {
    let soliton = |a: f64, x: f64| 3.0 * a * a * sech2(a * x / 2.0);
    let start = Kdv::from_fn(Section::new(1.0, -1.0 / 6.0, 1.0), -PI, PI, 256, |x| {
        soliton(25.0, x + 2.0) + soliton(16.0, x + 1.0)
    });
    for tolerance in [1.0, 1e-3] {
        let end = start.as_ref().unwrap().advance(0.006, tolerance).unwrap();
        assert_meets(&end, error_from_file(&end, "kassam-trefethen"), tolerance);
    }
}

/// Jacobi's cn(u | m) and its quarter period, by the arithmetic–geometric mean.
fn jacobi(u: f64, m: f64) -> (f64, f64) {
    let (mut a, mut b, mut ratios) = (1.0, (1.0 - m).sqrt(), Vec::new());
    for _ in 0..8 {
        ratios.push((a - b) / (a + b));
        (a, b) = ((a + b) / 2.0, f64::sqrt(a * b));
    }
    let angle =
        ratios.iter().rev().fold(256.0 * a * u, |angle, ratio| (angle + (ratio * angle.sin()).asin()) / 2.0);
    (angle.cos(), PI / (2.0 * a))
}

/// The wave −2m cn²(ξ | m), which moves at 4(2m − 1), after a distance `x`.
fn cnoidal(m: f64, xi: f64, x: f64) -> f64 {
    -2.0 * m * jacobi(xi - 4.0 * (2.0 * m - 1.0) * x, m).0.powi(2)
}

#[test]
fn random_cnoidal_waves_stay_within_the_stated_error() {
    let mut random = StdRng::seed_from_u64(1);
    let mut log_uniform = |low: f64, high: f64| random.random_range(low.ln()..high.ln()).exp();
    for _ in 0..60 {
        let (m, crests) = (1.0 - log_uniform(1e-3, 0.97), log_uniform(1.0, 6.0).floor());
        let (distance, tolerance) = (log_uniform(1.0, 300.0), log_uniform(1e-9, 1e-3));
        let period = 2.0 * jacobi(0.0, m).1 * crests;
        let start = Kdv::from_fn(Section::BONDED, 0.0, period, 200, |xi| cnoidal(m, xi, 0.0)).unwrap();
        let end = start.advance(distance, tolerance).unwrap();
        assert_meets(&end, error(&end, 0.0, |xi| cnoidal(m, xi, distance)), tolerance);
    }
}

#[test]
fn a_cnoidal_wave_keeps_its_shape_and_its_speed() {
    for (m, crests, distance) in [(0.05, 1, 30.0), (0.5, 3, 7.0), (0.9, 2, 300.0), (0.999, 5, 2.0)] {
        let period = 2.0 * jacobi(0.0, m).1 * f64::from(crests);
        let start = Kdv::from_fn(Section::BONDED, 0.0, period, 100, |xi| cnoidal(m, xi, 0.0)).unwrap();
        let end = start.advance(distance, 1e-8).unwrap();
        assert_meets(&end, error(&end, 0.0, |xi| cnoidal(m, xi, distance)), 1e-8);
        // At the start one of them lies across the ends of the period.
        assert_eq!([&start, &end].map(|wave| wave.peaks(m).unwrap().len()), [crests as usize; 2]);
    }
}

#[test]
fn crests_are_found_on_any_level_and_the_gap_between_two_solitons_is_not_one() {
    for mean in [-3.0, 3.0] {
        let wave = Kdv::from_fn(Section::BONDED, 0.0, 4.0, 32, |x| mean + (PI * (x + 0.02)).cos()).unwrap();
        let mut peaks = wave.peaks(0.5).unwrap();
        peaks.sort_by(|a, b| a.position.total_cmp(&b.position));
        assert_eq!(peaks.len(), 4);
        for (peak, n) in peaks.iter().zip(1..) {
            assert_close(peak.position, f64::from(n) - 0.02, 1e-6);
            assert_close(peak.strain, mean + (-1_f64).powi(n), 1e-12);
        }
        assert_close(wave.lead().strain.abs(), 4.0, 1e-12);
    }
    let pair = Kdv::from_fn(Section::BONDED, -40.0, 40.0, 512, |x| -sech2(x) - 0.6 * sech2(x - 3.0)).unwrap();
    assert_eq!(pair.peaks(0.1).unwrap().len(), 2);
}

#[test]
fn a_wave_of_many_periods_does_as_one_period_does() {
    let advanced = |size: f64, periods: usize| {
        let wave = Kdv::from_fn(Section::BONDED, 0.0, 4.0 * periods as f64, 32 * periods, |x| {
            size * (PI * x / 2.0).cos()
        });
        wave.unwrap().advance(2.0, if periods == 1 { 1e-10 } else { 1e-6 }).unwrap()
    };
    assert_close(advanced(0.1, 16).values()[0], 0.015387, 2e-6);
    for size in [0.003, 0.1, 0.7] {
        let one = advanced(size, 1).values();
        for periods in [2, 5, 7, 11, 16, 27, 40] {
            let many = advanced(size, periods);
            assert_meets(
                &many,
                worst(many.values().iter().zip(one.iter().cycle()).map(|(a, b)| a - b)),
                1e-6,
            );
        }
    }
}

fn soliton(xi: f64) -> f64 {
    -0.5 * sech2(((xi + 40.0).rem_euclid(80.0) - 40.0) / 2.0)
}

#[test]
fn a_soliton_keeps_its_place_however_far_it_goes_and_whatever_it_rides_on() {
    // The limit on work is a few times what a cost in proportion to the distance needs.
    for (distance, mean, tolerance) in
        [(1e3, 0.0, 1e-3), (1e3, 100.0, 1e-6), (1e4, 0.0, 1e-3), (1e4, -100.0, 1e-7)]
    {
        let start = Kdv::from_fn(Section::BONDED, -40.0, 40.0, 256, |xi| mean + soliton(xi)).unwrap();
        let end = start.max_work(1e5 * distance).advance(distance, tolerance).unwrap();
        assert_meets(
            &end,
            error(&end, -40.0, |xi| mean + soliton(xi - (1.0 - 6.0 * mean) * distance)),
            tolerance,
        );
    }
}

#[test]
fn rounding_on_a_long_way_counts_in_the_error_and_is_warned_of() {
    let start = Kdv::from_fn(Section::BONDED, -40.0, 40.0, 512, soliton).unwrap();
    let end = start.advance(8e3, 3e-10).unwrap();
    let error = error(&end, -40.0, soliton);
    assert!(error <= end.error_estimate() && end.error_estimate() < 1e-8, "{error:e}: {end:?}");
    assert!(matches!(end.warnings(), [Warning::ToleranceMissed { .. }]), "{end:?}");
}

#[test]
fn a_smooth_function_is_resolved_however_few_points_are_asked_for() {
    for points in [3, 8, 32, 50, 101] {
        let end =
            Kdv::from_fn(Section::BONDED, -40.0, 40.0, points, soliton).unwrap().advance(10.0, 1e-7).unwrap();
        assert_meets(&end, error(&end, -40.0, |xi| soliton(xi - 10.0)), 1e-7);
        assert_close(end.lead().position, 10.0, 1e-5);
    }
}

#[test]
fn coarse_samples_count_in_the_error_and_name_a_spacing_that_does() {
    let from_samples = |points: usize| {
        let values: Vec<f64> = (0..points).map(|i| soliton(80.0 * i as f64 / points as f64 - 39.7)).collect();
        let end = Kdv::new(Section::BONDED, -39.7, 40.3, &values).unwrap().advance(10.0, 1e-7).unwrap();
        (error(&end, -39.7, |xi| soliton(xi - 10.0)), end)
    };
    for points in [24, 32, 47, 64, 96, 128] {
        let (error, end) = from_samples(points);
        let &[Warning::UnresolvedInput { spacing, .. }] = end.warnings() else { panic!("{end:?}") };
        assert!(
            error <= end.error_estimate() && format!("{end:?}").contains("warning"),
            "{error:e}: {end:?}"
        );
        let (error, end) = from_samples((80.0 / spacing).ceil() as usize);
        assert_meets(&end, error, 1e-7);
        assert!(spacing > 0.1, "{spacing} is far finer than is needed");
    }
}

#[test]
fn a_function_that_cannot_be_resolved_is_warned_of_where_it_jumps() {
    let step =
        Kdv::from_fn(Section::BONDED, -20.0, 20.0, 64, |x| if x > 3.1 { 0.01 * (x - 20.0) } else { 0.0 });
    let cut = Kdv::from_fn(Section::BONDED, -5.0, 20.0, 64, soliton);
    for (wave, places, jump) in [(step, [3.1; 2], 0.169), (cut, [-5.0, 20.0], 0.013)] {
        let end = wave.unwrap().advance(0.1, 1e-4).unwrap();
        let &[Warning::UnresolvedInput { position, .. }] = end.warnings() else { panic!("{end:?}") };
        assert!(places.iter().any(|x| (position - x).abs() < 0.1), "{end:?}");
        assert!((jump..3.0 * jump).contains(&end.error_estimate()), "{end:?}");
    }
}
