use std::f64::consts::TAU;

use delam::*;
use nalgebra::Complex;

use super::exact::{Linear, Rod, transformed_bell};
use super::{bell, blow, error, of_the_numbers, polystyrene, read, record, reference};
use crate::common::*;

/// The speed and the loss angle of a material at `frequency`.
fn truth(rod: &Rod, frequency: f64) -> (f64, f64) {
    let branch = |&(modulus, time): &(f64, f64)| modulus / Complex::new(1.0, -1.0 / (TAU * frequency * time));
    let modulus = rod.young + rod.branches.iter().map(branch).sum::<Complex<f64>>();
    (1.0 / (rod.density / modulus).sqrt().re, modulus.arg())
}

#[test]
fn a_linear_rod_with_echoes_is_found_from_a_poor_guess() {
    let plastic = Rod {
        from: 0.1,
        density: 1200.0,
        young: 2.2e9,
        diameter: 0.012,
        branches: vec![(1.5e8, 3e-6), (1.5e8, 4e-5)],
    };
    let metal = Rod { from: -0.2, density: 2800.0, young: 71e9, diameter: 0.012, branches: Vec::new() };
    let bars = [
        (Linear { rods: vec![plastic.clone()], end: Some((0.5, true)) }, 0.7, 1.03),
        (Linear { rods: vec![plastic.clone()], end: Some((0.35, false)) }, 1.4, -0.5),
        (Linear { rods: vec![metal, plastic.clone()], end: None }, 1.2, 1.0),
    ];
    for (seed, (bar, wrong, gain)) in (0..).zip(bars) {
        let near = record(grid(0.0, 900e-6, 1e-6), |t| 5e-4 * bell(t, 150e-6, 16e-6));
        let [far, ..] =
            bar.solve(|s| 5e-4 * transformed_bell(s, 150e-6, 16e-6), 7e5, 0.35, &grid(3e-6, 950e-6, 1.3e-6));
        let mut stated = bar.clone();
        *stated.rods.last_mut().unwrap() =
            Rod { young: wrong * plastic.young, branches: Vec::new(), ..plastic };
        let gauges = (read(&near, 1.0, 2e-5, 0.002, seed), read(&far, gain, -1e-5, 0.002, seed + 9));
        let found = stated.specimen().calibrate((bar.rods[0].from, &gauges.0), (0.35, &gauges.1)).unwrap();
        let (speed, angle) = truth(&plastic, found.frequency);
        assert!(
            (found.speed.value / speed - 1.0).abs() < 2e-3
                && (found.loss_angle.value / angle - 1.0).abs() < 0.1,
            "{found}"
        );
        assert!(
            (found.gain.value / gain - 1.0).abs() < 0.02
                && found.nonlinearity.is_none()
                && found.misfit < 0.012,
            "{found}"
        );
        assert!(
            (found.offsets[0].value - 2e-5).abs() < 1e-6
                && (found.offsets[1].value + 1e-5).abs() < 3e-3 * far.lead().strain.abs(),
            "{found}"
        );
    }
}

/// The lossy polystyrene, for [`truth`].
fn lossy_rod() -> Rod {
    let branches = [0.02, 0.06, 0.2, 0.6, 2.0, 6.0, 20.0, 60.0].map(|time| (8e7, 1e-6 * time)).into();
    Rod { from: 0.0, density: 1060.0, young: 4.25e9, diameter: 0.0, branches }
}

/// Echoes fix the slow loss closely, so too stiff a model of it would show as a bias.
#[test]
fn a_quiet_shot_with_echoes_gives_the_loss_and_the_gain_without_bias() {
    let (bar, short) = (polystyrene().free_end(0.8), blow());
    let near = record(grid(0.0, 1.5e-3, 0.5e-6), |t| short.at(t).unwrap_or(0.0));
    let run = bar.driven(0.0, &near).unwrap().sensor(0.5).solve(SpectralElement::new(1e-9)).unwrap();
    let gauges = (read(&near, 1.0, 0.0, 3e-5, 1), read(&run.signals()[0], 0.97, 0.0, 3e-5, 2));
    let found = bar.calibrate((0.0, &gauges.0), (0.5, &gauges.1)).unwrap();
    let angle = truth(&lossy_rod(), found.frequency).1;
    assert!(
        (found.loss_angle.value / angle - 1.0).abs() < 3e-3 && (found.gain.value - 0.97).abs() < 1.5e-3,
        "{found}"
    );
}

#[test]
fn the_intervals_hold_the_truth_of_a_nonlinear_bar() {
    let rod = lossy_rod();
    let clean = polystyrene()
        .long_wave()
        .driven(0.0, &blow())
        .unwrap()
        .sensor(0.5)
        .solve(SpectralElement::new(1e-9))
        .unwrap();
    let mut held = [0; 4];
    for seed in 0..20 {
        let (near, far) =
            (read(&blow(), 1.0, 5e-6, 0.003, seed), read(&clean.signals()[0], 0.97, 0.0, 0.003, seed + 99));
        let guess = Material::new(1060.0, 3.4e9 + 1e8 * seed as f64, 0.38);
        let found = Specimen::new(guess, 0.01, 0.01)
            .long_wave()
            .delamination(0.1, 0.1, 2)
            .calibrate((0.0, &near), (0.5, &far))
            .unwrap();
        let ((speed, angle), modulus) = (truth(&rod, found.frequency), found.nonlinearity.unwrap());
        let truths =
            [(found.speed, speed), (found.loss_angle, angle), (modulus, -1.75e12), (found.gain, 0.97)];
        (0..4).for_each(|i| held[i] += usize::from(truths[i].0.contains(truths[i].1)));
        assert!(
            modulus.high - modulus.low < 0.2 * 1.75e12
                && found.misfit < 0.005
                && of_the_numbers(&found.warnings).is_empty(),
            "{found}"
        );
        assert!(error(&found.recorded, &far) < 1e-18);
        if seed == 0 {
            // The calibrated bar predicts a defect in another shot.
            let (problem, expected) = (found.specimen.delamination(0.12, 0.2, 2), reference("lossy").1);
            let drive = Signal::read_channel(data_path("lossy"), 1).unwrap();
            let run =
                problem.driven(0.0, &drive).unwrap().sensor(0.45).solve(SpectralElement::new(1e-8)).unwrap();
            assert!(error(&run.signals()[0], &expected[0]) < 0.03 * 2e-4);
        }
    }
    assert!(held.iter().all(|&count| count >= 17), "{held:?}");
}

#[test]
fn a_steepening_step_with_a_short_lead_in_shows_its_nonlinearity() {
    let near = record(grid(30e-6, 700e-6, 0.5e-6), |t| -1e-4 * (1.0 + ((t - 60e-6) / 6e-6).tanh()));
    let run =
        polystyrene().driven(0.0, &near).unwrap().sensor(0.5).solve(SpectralElement::new(1e-8)).unwrap();
    let (near, far) = (read(&near, 1.0, 0.0, 0.003, 1), read(&run.signals()[0], 1.0, 0.0, 0.003, 2));
    let found = Specimen::new(Material::new(1060.0, 3.7e9, 0.38), 0.01, 0.01)
        .calibrate((0.0, &near), (0.5, &far))
        .unwrap();
    assert!(
        found.nonlinearity.is_some_and(|modulus| modulus.contains(-1.75e12)) && found.misfit < 0.005,
        "{found}"
    );
}

#[test]
fn the_long_quiet_around_a_shot_is_left_out() {
    let short = blow();
    let whole = record(grid(0.0, 1.5e-3, 0.5e-6), |t| short.at(t).unwrap_or(0.0));
    let run =
        polystyrene().driven(0.0, &whole).unwrap().sensor(0.5).solve(SpectralElement::new(1e-8)).unwrap();
    let [near, far] = [(&whole, 1), (&run.signals()[0], 2)].map(|(signal, seed)| {
        read(&record(grid(-2e-3, 4e-3, 0.5e-6), |t| signal.at(t).unwrap_or(0.0)), 1.0, 4e-6, 0.003, seed)
    });
    let found = Specimen::new(Material::new(1060.0, 3.7e9, 0.38), 0.01, 0.01)
        .calibrate((0.0, &near), (0.5, &far))
        .unwrap();
    let times = found.recorded.times();
    assert!(
        (-4e-4..0.0).contains(&times[0]) && (6e-4..1.2e-3).contains(&times[times.len() - 1]),
        "{}",
        found.recorded
    );
    assert!(
        (found.nonlinearity.unwrap().value / -1.75e12 - 1.0).abs() < 0.06 && found.misfit < 0.005,
        "{found}"
    );
}

#[test]
fn a_shot_without_noise_and_a_stated_nonlinearity_that_it_cannot_show() {
    let steel = Specimen::round(Material::new(7850.0, 205e9, 0.3).nonlinearity(-1.5e12), 0.01);
    let near = blow().scaled(0.05).unwrap();
    let far =
        steel.driven(0.0, &near).unwrap().sensor(1.0).solve(SpectralElement::new(1e-11)).unwrap().signals()
            [0]
        .clone();
    let clean = steel.calibrate((0.0, &near), (1.0, &far)).unwrap();
    assert!(clean.misfit < 1e-4 && clean.speed.contains(steel.sound_speed().unwrap()), "{clean}");
    let found = steel
        .calibrate((0.0, &read(&near, 1.0, 0.0, 0.005, 1)), (1.0, &read(&far, 1.0, 0.0, 0.005, 2)))
        .unwrap();
    assert!(found.nonlinearity.is_none() && found.loss_angle.contains(0.0), "{found}");
    assert_close(found.specimen.nonlinearity().unwrap(), -1.5e12, 1.0);
}

#[test]
fn a_shot_that_cannot_be_fitted_is_refused_or_warned_of() {
    let (bar, near) = (polystyrene(), blow());
    let far = bar
        .clone()
        .free_end(0.25)
        .driven(0.0, &near)
        .unwrap()
        .sensor(0.1)
        .solve(SpectralElement::new(1e-7))
        .unwrap()
        .signals()[0]
        .clone();
    assert!(matches!(
        bar.calibrate((0.0, &near), (0.1, &far)).unwrap().warnings[..],
        [.., Warning::PoorFit { .. }]
    ));
    let (later, flat) = (record(grid(1.0, 2.0, 0.01), f64::sin), record(near.times().to_vec(), |_| 1e-5));
    let hiss = noisy(near.times().to_vec(), 1e-6, 0, |_| 0.0);
    let shots = [
        ((0.0, &far), (0.1, &near), "check their order"),
        ((0.0, &near), (10.0, &far), "their positions"),
        ((0.1, &near), (0.0, &far), "beyond the near one"),
        ((0.0, &near), (0.1, &later), "same times"),
        ((0.0, &near), (0.1, &flat), "far gauge's record"),
        ((0.0, &near), (0.1, &hiss), "far gauge's record"),
        ((0.0, &flat), (0.1, &far), "largest strain"),
    ];
    for (near, far, said) in shots {
        let result = bar.calibrate(near, far);
        assert!(
            result.as_ref().is_err_and(|error| error.to_string().contains(said)),
            "{said}: {:?}",
            result.map(|found| found.to_string())
        );
    }
}

/// For this blow and spacing, a small B of either sign does not improve the best linear fit.
#[test]
fn nonlinearity_is_found_where_the_linear_fit_is_a_saddle() {
    let near = Signal::read_channel(data_path("lossy"), 1).unwrap();
    let run =
        polystyrene().driven(0.0, &near).unwrap().sensor(0.45).solve(SpectralElement::new(1e-9)).unwrap();
    let far = record(near.times().to_vec(), |t| run.signals()[0].at(t).unwrap());
    let found = polystyrene().calibrate((0.0, &near), (0.45, &far)).unwrap();
    assert_close(found.nonlinearity.unwrap().value, -1.75e12, 0.02e12);
}
