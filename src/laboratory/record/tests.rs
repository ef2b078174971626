//! Records alone, on signals whose answers are known.

use rand::prelude::*;

use super::checked::{Record, RecordUse};
use super::pair::{RecordPair, gauges};
use super::prepared::PreparedShot;
use crate::model::graph::Graph;
use crate::model::signal::Signal;

fn bell(t: f64) -> f64 {
    (-(t / 10.0).powi(2)).exp()
}

/// Bells at t = 100 and 400, with offsets of 0.2 and white noise of 0.01, every 0.25. `extra` is added to the near one.
fn prepared(duration: f64, extra: impl Fn(f64) -> f64) -> PreparedShot {
    let times: Vec<f64> = (0..(4.0 * duration) as u32).map(|i| 0.25 * f64::from(i)).collect();
    let record = |gauge: usize, wave: &dyn Fn(f64) -> f64, purpose: RecordUse| {
        let noise = StdRng::seed_from_u64(gauge as u64).sample_iter::<f64, _>(rand_distr::StandardNormal);
        let strains: Vec<f64> =
            times.iter().zip(noise).map(|(&t, noise)| 0.2 + wave(t) + 0.01 * noise).collect();
        let signal = Signal::new(times.clone(), strains).unwrap();
        Record::new(gauges(0.0, 1.0).unwrap()[gauge], &signal, purpose, None).unwrap()
    };
    let near = record(0, &|t| bell(t - 100.0) + extra(t), RecordUse::Drive);
    PreparedShot::new(
        RecordPair::new(near, record(1, &|t| -0.5 * bell(t - 400.0), RecordUse::Fit), 300.0).unwrap(),
        2.0,
        None,
    )
    .unwrap()
}

#[test]
fn a_bell_has_its_frequency_its_delay_and_its_noise() {
    let shot = prepared(700.0, |_| 0.0);
    // The power of the slope is ω² exp(−50ω²), whose median is that of Maxwell's distribution: 1.538/10.
    assert!((shot.frequency / 0.1538 - 1.0).abs() < 0.05, "{}", shot.frequency);
    assert!((shot.delay() - 300.0).abs() < 1.5 && (shot.peak_ratio() + 0.5).abs() < 0.02);
    assert!((shot.far.noise_density(0.2) / (0.25 * 1e-4) - 1.0).abs() < 0.25);
    assert!((shot.drive.level - 0.2).abs() < 3.0 * shot.drive.level_error && shot.drive.level_error < 1e-3);
}

#[test]
fn the_drive_is_the_wave_without_its_spike_and_most_of_its_noise() {
    let drive = prepared(700.0, |t| if t == 104.0 { 0.5 } else { 0.0 }).drive;
    let error = |from: u32, to: u32| {
        (from..to).map(f64::from).map(|t| (drive.signal.value(t) - bell(t - 100.0)).abs()).fold(0.0, f64::max)
    };
    assert!(error(60, 140) < 0.01 && error(250, 650) < 0.004, "{} {}", error(60, 140), error(250, 650));
    assert!((drive.mean_strain() - (2.0_f64 / 3.0).sqrt()).abs() < 0.01);
}

#[test]
fn a_blip_after_a_long_quiet_is_no_part_of_the_shot_but_an_echo_is() {
    let end = |blip: f64| prepared(5000.0, |t| 0.3 * bell(t - blip)).far.record.extent().1;
    assert!((1000.0..1200.0).contains(&end(4000.0)) && (2400.0..2700.0).contains(&end(900.0)));
}
