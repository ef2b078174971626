//! Records with gaps, in the wrong units, cut short, turned round or given twice.

use delam::*;
use rand::prelude::*;

use super::exact::{Linear, Rod, transformed_bell};
use super::{bell, error, polystyrene, read, record};
use crate::common::*;

fn pulse(t: f64) -> f64 {
    -2.4e-4 * bell(t, 80e-6, 12e-6)
}

fn kept(signal: &Signal, keep: impl Fn(f64) -> bool) -> Signal {
    let samples = signal.times().into_iter().zip(signal.strains()).filter(|(t, _)| keep(**t));
    let (times, strains): (Vec<f64>, Vec<f64>) = samples.unzip();
    Signal::new(times, strains).unwrap()
}

fn in_other_units(signal: &Signal, time: f64, strain: f64) -> Signal {
    Signal::new(signal.times().map(|t| t * time), signal.strains().map(|e| e * strain)).unwrap()
}

/// A linear plastic rod with loss, and its exact solution.
fn plastic() -> Linear {
    let rod = Rod {
        from: 0.0,
        density: 1190.0,
        young: 5.4e9,
        diameter: 0.011,
        branches: vec![(1.5e8, 3e-6), (1.5e8, 4e-5)],
    };
    Linear { rods: vec![rod], end: None }
}

fn exact(bar: &Linear, x: f64, times: &[f64]) -> Signal {
    let [far, ..] = bar.solve(|s| -2.4e-4 * transformed_bell(s, 80e-6, 12e-6), 9e5, x, times);
    far
}

/// A noisy shot on that rod, at gauges 0.5 m apart.
fn shot(seed: u64) -> [Signal; 2] {
    let times = grid(0.0, 600e-6, 1e-6);
    [
        read(&record(times.clone(), pulse), 1.0, 0.0, 0.003, seed),
        read(&exact(&plastic(), 0.5, &times), 1.0, 0.0, 0.003, seed + 99),
    ]
}

fn calibrate([near, far]: &[Signal; 2]) -> Result<Calibration> {
    plastic().specimen().calibrate((0.0, near), (0.5, far))
}

#[track_caller]
fn assert_warns(warnings: &[Warning], words: &[&str]) {
    let says = |warning: &Warning| words.iter().all(|word| warning.to_string().contains(word));
    assert!(warnings.iter().any(says), "{words:?}: {warnings:?}");
}

#[test]
fn a_gap_in_a_drive_counts_in_the_stated_error() {
    let (whole, expected) =
        (record(grid(0.0, 500e-6, 0.2e-6), pulse), exact(&plastic(), 0.5, &grid(0.0, 500e-6, 1e-6)));
    for (from, to, most) in
        [(70e-6, 90e-6, 1e-4), (60e-6, 100e-6, 1e-2), (66e-6, 71e-6, 1e-7), (150e-6, 400e-6, 1e-7)]
    {
        let problem =
            plastic().specimen().driven(0.0, &kept(&whole, |t| t < from || t > to)).unwrap().sensor(0.5);
        let run = problem.solve(SpectralElement::new(1e-7)).unwrap();
        let (found, stated) = (error(&run.signals()[0], &expected), run.error_estimate().unwrap());
        assert!(found <= stated && stated <= most, "{found:e}: {run}");
        let warned = run.warnings().iter().any(|warning| matches!(warning, Warning::Gap { .. }));
        assert_eq!(warned, to - from > 10e-6, "{run}");
        assert!(problem.solve(OneWay::new(1e-7)).unwrap().error_estimate().unwrap() > stated / 5.0);
    }
}

#[test]
fn unevenly_sampled_drives_are_within_their_stated_error_of_the_exact_solution() {
    let mut warned = 0;
    for seed in 0..60 {
        let random = &mut StdRng::seed_from_u64(seed);
        let bar =
            Linear { end: [None, Some((0.3, true)), Some((0.3, false))][seed as usize % 3], ..plastic() };
        let (step, mut times) = (random.random_range(0.3e-6..2.5e-6), vec![0.0]);
        let (jitter, change) = (random.random_range(0.0..0.9), random.random_range(40e-6..120e-6));
        while let Some(&t) = times.last().filter(|&&t| t < 400e-6) {
            let factor = match seed % 4 {
                0 => 1.0 + jitter * random.random_range(-1.0..1.0),
                1 if random.random_bool(0.1) => f64::from(random.random_range(2..5)),
                1 => 1.0,
                2 if t < change => 0.3,
                2 => 2.0,
                _ if f64::abs(t - change) < 20e-6 => 0.1,
                _ => 2.5,
            };
            times.push(t + step * factor);
        }
        let expected = exact(&bar, 0.3, &times);
        let run = bar
            .specimen()
            .driven(0.0, &record(times, pulse))
            .unwrap()
            .sensor(0.3)
            .solve(SpectralElement::new(1e-8))
            .unwrap();
        let (found, stated) = (error(&run.signals()[0], &expected), run.error_estimate().unwrap());
        let says_so = run.warnings().iter().any(|warning| matches!(warning, Warning::Gap { .. }));
        let is_cut = run.warnings().iter().any(|warning| matches!(warning, Warning::DriveCut { .. }));
        assert!((found <= stated || is_cut) && (stated <= 1e-8 || says_so), "{seed}: {found:e}, {run}");
        warned += usize::from(says_so);
    }
    assert!((5..55).contains(&warned), "{warned}");
}

#[test]
fn missing_rows_are_named_and_do_not_pass_for_nonlinearity() {
    let (mut held, speed) = (0, calibrate(&shot(0)).unwrap().speed.value);
    for seed in 0..12 {
        let from = 58e-6 + 2.5e-6 * seed as f64;
        let gapped = shot(seed).map(|signal| kept(&signal, |t| !(from..from + 9e-6).contains(&t)));
        let found = calibrate(&gapped).unwrap();
        assert!(found.nonlinearity.is_none() && (found.speed.value / speed - 1.0).abs() < 2e-3, "{found}");
        assert_warns(&found.warnings, &["gap", "missing", "µs"]);
        held += usize::from(found.speed.contains(speed) && found.gain.contains(1.0));
    }
    assert!(held >= 10, "{held}");
}

#[test]
fn a_gap_in_a_later_shot_is_no_defect() {
    let baseline = calibrate(&shot(1)).unwrap();
    for (seed, from) in [(2, 62e-6), (3, 72e-6), (4, 295e-6)] {
        let [near, far] = shot(seed).map(|signal| kept(&signal, |t| !(from..from + 14e-6).contains(&t)));
        let report = baseline.inspection(&near).known_beta(0.625).locate(&far).unwrap();
        assert_eq!(report.verdict, Verdict::Sound, "{report}");
        assert_warns(&report.warnings, &["gap"]);
    }
}

#[test]
fn strains_in_other_units_are_refused_if_they_cannot_be_meant_and_else_warned_of() {
    let [near, far] = shot(5);
    for (factor, slip) in [(1e6, "microstrain"), (1.4 / 2.4e-4, "volts")] {
        let [near, far] = [&near, &far].map(|signal| in_other_units(signal, 1.0, factor));
        assert_names(polystyrene().driven(0.0, &near), &["peak of the record", slip, "Reader::scale"]);
        let linear =
            plastic().specimen().driven(0.0, &near).unwrap().solve(OneWay::new(1e-6 * factor)).unwrap();
        assert_warns(linear.warnings(), &[slip]);
        let found = calibrate(&[near.clone(), far.clone()]).unwrap();
        assert_warns(&found.warnings, &["near gauge's record", slip]);
        assert_close(found.speed.value, calibrate(&shot(5)).unwrap().speed.value, 1.0);
        let stated =
            Inspection::physical(&Specimen::new(Material::POLYSTYRENE, 0.01, 0.01), -2e-3, -0.1, 0.5);
        assert_names(stated.locate(&far), &["peak of the signal", slip]);
        let (in_strain, [plain, _]) = (calibrate(&shot(4)).unwrap(), shot(5));
        assert_names(in_strain.inspection(&near).locate(&far), &["peak of the near gauge's record", slip]);
        assert_names(in_strain.inspection(&plain).locate(&far), &["peak of the far gauge's record", slip]);
    }
    assert_warns(
        &calibrate(&shot(5).map(|signal| in_other_units(&signal, 1.0, 1e-6))).unwrap().warnings,
        &["twice"],
    );
    assert_names(polystyrene().problem(-240.0, 0.0, 1e-3), &["amplitude", "microstrain"]);
}

#[test]
fn times_and_lengths_in_other_units_are_named() {
    let (bar, [near, far]) = (plastic().specimen(), shot(6));
    for (factor, slip) in [(1e3, "ms"), (1e6, "µs"), (1e9, "ns")] {
        let [slow_near, slow_far] = [&near, &far].map(|signal| in_other_units(signal, factor, 1.0));
        for (near, far) in [(&slow_near, &far), (&near, &slow_far), (&slow_near, &slow_far)] {
            assert_names(bar.calibrate((0.0, near), (0.5, far)), &[slip, "time_unit"]);
            assert_names(Inspection::driven(&bar, (0.0, near), 0.5).locate(far), &[slip, "time_unit"]);
        }
    }
    assert_names(bar.driven(0.0, &in_other_units(&near, 1e6, 1.0)), &["µs"]);
    let in_ms = polystyrene().driven(0.0, &in_other_units(&near, 1e3, 1.0)).unwrap().max_work(1e6);
    assert_names(in_ms.solve(SpectralElement::new(1e-7)), &["max_work", "are its times in ms?"]);
    assert_names(polystyrene().problem(-2e-4, 0.0, 1500.0), &["duration = 1500 s", "µs"]);

    let broad = Specimen::new(Material::LOSSY_POLYSTYRENE, 10.0, 10.0);
    let solve = |bar: &Specimen, x: f64| bar.driven(0.0, &near)?.sensor(x).solve(OneWay::new(1e-6));
    assert_names(solve(&broad, 0.5), &["width = 10 m", "millimetres"]);
    assert_names(broad.calibrate((0.0, &near), (0.5, &far)), &["width = 10 m", "millimetres"]);
    assert_names(solve(&bar, 500.0), &["sensor = 500 m", "millimetres"]);
    assert_names(bar.calibrate((0.0, &near), (500.0, &far)), &["far gauge = 500 m", "millimetres"]);
    assert_warns(solve(&bar, 50.0).unwrap().warnings(), &["sensor = 50 m", "millimetres"]);
    assert_warns(
        solve(&polystyrene().delamination(120.0, 200.0, 2), 0.5).unwrap().warnings(),
        &["120 m", "millimetres"],
    );
    assert_warns(
        &bar.free_end(900.0).calibrate((0.0, &near), (0.5, &far)).unwrap().warnings,
        &["end = 900 m"],
    );
}

#[test]
fn two_records_that_do_not_belong_together_are_named_in_one_line() {
    let ([near, far], baseline) = (shot(7), calibrate(&shot(8)).unwrap());
    let later = Signal::new(far.times().map(|t| t + 1e-3), far.strains().to_vec()).unwrap();
    let until = |signal: &Signal, end: f64| signal.between(0.0, end).unwrap();
    let pairs = [
        ([near.clone(), later], ["times of the far gauge's record = 1 ms to 1.6 ms", "0 µs to 600 µs"]),
        (
            [until(&near, 200e-6), far.clone()],
            ["end of the near gauge's record = 200 µs", "record for longer"],
        ),
        (
            [near.clone(), until(&far, 200e-6)],
            ["end of the far gauge's record = 200 µs", "record for longer"],
        ),
        ([near.clone(), until(&near, 500e-6)], ["far gauge's record", "the same as the near gauge's"]),
    ];
    for (pair, words) in pairs {
        assert!(!calibrate(&pair).unwrap_err().to_string().contains('\n'));
        assert_names(calibrate(&pair), &words);
        assert_names(baseline.inspection(&pair[0]).locate(&pair[1]), &words);
    }
    let peak = far.lead().position;
    assert_warns(
        &calibrate(&[until(&near, peak + 10e-6), far.clone()]).unwrap().warnings,
        &["gauge at 0 mm ends early"],
    );

    let turned = far.scaled(-1.0).unwrap();
    assert_warns(&calibrate(&[near.clone(), turned.clone()]).unwrap().warnings, &["opposite signs"]);
    assert_names(
        baseline.inspection(&near).locate(&turned),
        &["sign of the far gauge's record", "opposite", "unknown_gain"],
    );
    let inspect = |near: &Signal, far: &Signal| {
        baseline.inspection(near).known_beta(0.625).unknown_gain().locate(far).unwrap()
    };
    assert!(
        inspect(&near, &turned).verdict == Verdict::Sound
            && inspect(&near, &far).warnings.iter().all(|w| !matches!(w, Warning::SameRecord { .. }))
    );
    assert_warns(&inspect(&shot(8)[0], &shot(8)[1]).warnings, &["500 mm is the same as the baseline's"]);
}

/// `signal` in other units, cut, gapped, thinned or turned round.
fn mistreated(signal: &Signal, random: &mut StdRng) -> Signal {
    let (first, last) = (signal.times()[0], signal.times()[signal.times().len() - 1]);
    let [a, b] = [0; 2].map(|_| random.random_range(first..last));
    let factor = *[1e-300, 1e-12, 1e-6, 1e-3, 0.3, 3.0, 1e3, 1e6, 1e12, 1e300].choose(random).unwrap();
    let stride = random.random_range(2.0..80.0) * (signal.times()[1] - first);
    let is_end = |t: f64| t == first || t == last;
    match random.random_range(0..9) {
        0 => in_other_units(signal, factor, 1.0),
        1 => in_other_units(signal, 1.0, factor * [1.0, -1.0].choose(random).unwrap()),
        2 => signal.between(a, last).unwrap_or(signal.clone()),
        3 => signal.between(first, a).unwrap_or(signal.clone()),
        4 => kept(signal, |t| t < a.min(b) || t > a.max(b) || is_end(t)),
        5 => kept(signal, |t| (t - first) % stride < stride / 3.0 || is_end(t)),
        6 => Signal::new(
            signal.times().map(|&t| if t > a { t + factor.min(1e3) * (last - first) } else { t }),
            signal.strains().to_vec(),
        )
        .unwrap(),
        7 => changed(signal, |_, _, e| e.max(0.3 * signal.lead().strain)),
        _ => signal.clone(),
    }
}

#[test]
fn no_mistreated_shot_makes_a_calibration_panic_or_silently_wrong() {
    let (whole, mut fitted) = (shot(9), 0);
    let speed = calibrate(&whole).unwrap().speed.value;
    for seed in seeds(150) {
        let random = &mut StdRng::seed_from_u64(seed);
        let alike = random.random_bool(0.3);
        let pair = [0, 1].map(|i| {
            mistreated(&whole[i], &mut StdRng::seed_from_u64(2 * seed + if alike { 0 } else { i as u64 }))
        });
        println!("seed {seed}");
        let Ok(found) = calibrate(&pair) else { continue };
        // A clock that is uniformly wrong by a small factor cannot be seen.
        let rescaled = pair.iter().any(|signal| {
            [0.3e-6, 3e-6].iter().any(|step| (signal.times()[1] - signal.times()[0] - step).abs() < 1e-12)
        });
        let is_right = (found.speed.value / speed - 1.0).abs() < 0.01;
        assert!(
            found.speed.high.is_finite() && (is_right || rescaled || !found.warnings.is_empty()),
            "{found}"
        );
        fitted += 1;
    }
    assert!(fitted > 20, "{fitted}");
}

#[test]
fn no_mistreated_record_makes_an_inspection_panic() {
    let (baseline, whole, bar) =
        (calibrate(&shot(10)).unwrap(), shot(11), Specimen::new(Material::POLYSTYRENE, 0.01, 0.02));
    let run = bar.problem(-0.02, -0.2, 4e-4).unwrap().sensor(0.2).solve(SpectralElement::new(1e-5)).unwrap();
    let soliton = noisy(grid(0.0, 4e-4, 0.5e-6), 1e-4, 1, |t| run.signals()[0].at(t).unwrap());
    let mut reports = 0;
    for seed in seeds(36) {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut pair = whole.clone();
        let which = random.random_range(0..2);
        pair[which] = mistreated(&pair[which], random);
        let (inspection, far) = match seed % 3 {
            0 => (baseline.inspection(&pair[0]), pair[1].clone()),
            1 => (Inspection::driven(&plastic().specimen(), (0.0, &pair[0]), 0.5), pair[1].clone()),
            _ => (Inspection::physical(&bar, -0.02, -0.2, 0.2), mistreated(&soliton, random)),
        };
        let inspection =
            if random.random_bool(0.3) { inspection.unknown_gain().unknown_delay() } else { inspection };
        println!("seed {seed}");
        let Ok(report) = inspection.known_beta(0.625).locate(&far) else { continue };
        assert!(report.model_error.is_finite() && !report.to_string().contains("NaN"), "{report}");
        reports += 1;
    }
    assert!(reports > 8, "{reports}");
}
