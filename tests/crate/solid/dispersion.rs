use std::f64::consts::TAU;

use delam::*;

use super::bars::{Reference, difference, peak, record};
use super::{ALUMINIUM, PEAK, blow, table};
use crate::common::*;

const SPEED: f64 = 5000.0;

fn material(poisson: f64) -> Material {
    Material::new(8000.0, 8000.0 * SPEED * SPEED, poisson)
}

#[test]
fn the_phase_speed_is_that_of_bancrofts_table_and_of_the_rectangles() {
    let bancroft = table("bancroft1941");
    for row in &bancroft[1..bancroft.len() - 1] {
        for (&poisson, expected) in bancroft[0].iter().zip(row).skip(1) {
            let found =
                Specimen::round(material(poisson), 0.02).phase_speed(expected * SPEED * row[0] / 0.02);
            assert_close(found.unwrap() / SPEED, *expected, 2e-5);
        }
    }
    for row in &table("rectangle-speeds")[1..] {
        for (width, height) in [(row[0], row[1]), (row[1], row[0])] {
            let bar = Specimen::new(material(row[2]), 0.03 * width, 0.03 * height);
            assert_close(bar.phase_speed(row[4] * SPEED / (0.03 * row[3])).unwrap() / SPEED, row[4], 2e-6);
        }
    }
}

#[test]
fn the_group_speed_is_the_slope_of_bancrofts_table() {
    let (bancroft, bar) = (table("bancroft1941"), Specimen::round(material(0.3), 1.0));
    for rows in bancroft[1..22].windows(5) {
        let frequency = |i: usize| rows[i][0] * rows[i][5] * SPEED;
        let slope = (8.0 * (frequency(3) - frequency(1)) - frequency(4) + frequency(0)) / (12.0 * 0.05);
        assert_close(bar.group_speed(frequency(2)).unwrap() / slope, 1.0, 2e-3);
    }
}

#[test]
fn long_wave_gives_loves_curves_and_each_refuses_what_it_does_not_know() {
    let bar = Specimen::round(material(0.3), 0.02);
    let (love, cut_off) = (bar.clone().long_wave(), SPEED / (TAU * 0.3 * 0.02 / 8.0_f64.sqrt()));
    assert_close(love.phase_speed(0.6 * cut_off).unwrap(), 0.8 * SPEED, 1e-6);
    assert_close(love.group_speed(0.6 * cut_off).unwrap(), 0.512 * SPEED, 1e-4);
    assert_eq!([bar.attenuation(1e5).unwrap(), love.attenuation(1e5).unwrap()], [0.0; 2]);
    assert_close(bar.group_speed(0.0).unwrap(), SPEED, 1e-4);
    assert_close(Specimen::round(material(0.5), 0.02).phase_speed(1e3).unwrap(), SPEED, 0.1);
    assert_names(love.phase_speed(1.01 * cut_off), &["frequency", "cut-off"]);
    for frequency in [-1.0, f64::NAN, 1e6] {
        assert_names(bar.phase_speed(frequency), &["frequency", "in Hz"]);
    }
    assert_names(Specimen::round(material(0.3), 0.0).attenuation(1e3), &["diameter"]);
}

#[test]
fn a_tone_in_a_lossy_bar_has_the_speed_and_the_attenuation_that_are_given() {
    let (frequency, bar) = (55e3, Specimen::new(Material::LOSSY_POLYSTYRENE.nonlinearity(0.0), 0.01, 0.007));
    let tone = |t: f64| PEAK * (TAU * frequency * t).sin() * (1.0 + (frequency * t / 2.0 - 5.0).tanh()) / 2.0;
    let near = record(grid(0.0, 36.0 / frequency, 1.0 / (32.0 * frequency)), tone);
    let problem = bar.driven(0.0, &near).unwrap().sensor(0.05).sensor(0.35);
    let (speed, attenuation) = (bar.phase_speed(frequency).unwrap(), bar.attenuation(frequency).unwrap());
    // The rod's resonance is that of the relaxed modulus, so it is a little further off.
    let methods: [(&dyn Method, f64); 3] =
        [(&Solid::new(0.01 * PEAK), 1e-4), (&SpectralElement::new(1e-8), 1e-3), (&OneWay::new(1e-8), 1e-3)];
    for (method, allowed) in methods {
        let run = problem.record(method).unwrap();
        let phasor = |i: usize, delay: f64| {
            [26.0, 26.25].map(|periods| run.signals()[i].at(periods / frequency + delay).unwrap())
        };
        let ([a, b], [c, d]) = (phasor(0, 0.0), phasor(1, 0.3 / speed));
        let radians = TAU * frequency * 0.3 / speed;
        assert_close((c.atan2(d) - a.atan2(b)) / radians, 0.0, allowed);
        assert_close((a.hypot(b) / c.hypot(d)).ln() / radians, attenuation * 0.3 / radians, allowed);
    }
}

#[test]
fn the_rod_follows_the_solid_where_loves_does_not() {
    for (name, allowed, of_love) in [("weak", 0.005, 0.02), ("metal", 0.015, 0.06)] {
        let mut reference = Reference::load(name);
        let tolerance = 1e-3 * peak(&reference.near);
        for method in [&SpectralElement::new(tolerance) as &dyn Method, &OneWay::new(tolerance)] {
            let run = reference.problem().solve(method).unwrap();
            assert!(reference.error(run.signals()) < allowed && run.warnings().is_empty(), "{name}: {run}");
        }
        reference.bar = reference.bar.long_wave();
        assert!(
            reference.error(reference.problem().record(SpectralElement::new(tolerance)).unwrap().signals())
                > of_love
        );
    }
}

#[test]
fn the_true_dispersion_keeps_the_energy_and_gives_the_same_stress_both_ways() {
    for material in [ALUMINIUM, ALUMINIUM.loss_angle(0.02, 3e4)] {
        let bar = Specimen::new(material, 0.03, 0.03).delamination(0.1, 0.2, 2).free_end(0.5);
        let problem = bar.driven(0.0, &blow(10e-6, 200e-6)).unwrap().sensor(0.2).snapshots([95e-6]);
        let run = problem.solve(SpectralElement::new(1e-10)).unwrap();
        let Energy { supplied, lost, .. } = run.energy().unwrap();
        assert!(run.drift().unwrap().energy < 1e-6 && run.warnings().is_empty(), "{run}");
        assert!(if material == ALUMINIUM { lost == 0.0 } else { lost > 0.1 * supplied });
        let stresses =
            [run.profiles()[0].stress(0.2), run.stress_signal(0).unwrap().at(95e-6)].map(Result::unwrap);
        assert_close(stresses[0] / stresses[1], 1.0, 1e-4);
    }
}

#[test]
fn a_soliton_keeps_the_papers_equation_and_a_joined_bar_is_long_wave_throughout() {
    let bar = Specimen::new(Material::POLYSTYRENE, 0.01, 0.02).delamination(0.1, 0.3, 2);
    let signal = |problem: Result<Problem>| {
        problem.unwrap().sensor(0.5).record(SpectralElement::new(1e-8)).unwrap().signals()[0].clone()
    };
    let [usual, long] =
        [bar.clone(), bar.clone().long_wave()].map(|bar| signal(bar.problem(-2e-3, -0.5, 6e-4)));
    assert_eq!(usual.strains(), long.strains());
    let next = Specimen::round(ALUMINIUM, 0.01);
    let bars = [
        bar.clone().long_wave().joined(0.45, next.clone()),
        bar.clone().joined(0.45, next.clone().long_wave()),
        bar.joined(0.45, next),
    ];
    let [first, second, neither] = bars.map(|bar| signal(bar.driven(0.0, &blow(15e-6, 400e-6))));
    assert!(first.strains() == second.strains() && difference(&first, &neither) > 0.01);
}
