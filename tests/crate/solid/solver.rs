use std::f64::consts::TAU;

use delam::*;

use super::bars::{Random, Reference, channel, difference, difference_off_the_tips, peak, record};
use super::{ALUMINIUM, PEAK, blow, table};
use crate::common::*;

#[test]
fn the_reference_shots_are_met_in_the_mean_and_on_the_top_face() {
    for name in ["weak", "split", "metal"] {
        let reference = Reference::load(name);
        let tolerance = 2e-3 * peak(&reference.near);
        let run = reference.problem().solve(Solid::new(tolerance)).unwrap();
        assert!(reference.error(run.signals()) < 3e-3, "{name}: {}", reference.error(run.signals()));
        assert!(run.error_estimate().unwrap() <= tolerance && run.warnings().is_empty(), "{run}");
        let top = reference.problem().record(Solid::new(tolerance).face(Face::Top)).unwrap();
        assert!(difference(&top.signals()[0], &channel(name, 3)) < 3e-3, "{name}");
    }
}

#[test]
fn a_soliton_splits_as_in_the_reference() {
    let reference = Reference::load("fission");
    let run = reference.problem().record(Solid::new(0.01 * peak(&reference.near))).unwrap();
    assert!(reference.error(run.signals()) < 5e-3 && run.warnings().is_empty(), "{run}");
}

#[test]
fn a_tone_has_the_first_modes_speed_and_strains_the_faces_less_than_the_mean() {
    let speed = (70e9 / 2700.0_f64).sqrt();
    for row in table("rectangle-speeds").iter().filter(|row| row[2] == 0.3 && row[3] == 3.0 && row[1] > 0.3) {
        let bar = Specimen::new(Material::new(2700.0, 70e9, 0.3).nonlinearity(0.0), 0.01, 0.01 * row[1]);
        let (wavelength, period) = (0.03, 0.03 / (row[4] * speed));
        let tone = |t: f64| PEAK * (TAU * t / period).sin() * (1.0 + (t / period / 2.0 - 5.0).tanh()) / 2.0;
        let near = record(grid(0.0, 40.0 * period, period / 32.0), tone);
        let problem = bar.driven(0.0, &near).unwrap().sensor(2.0 * wavelength).sensor(10.0 * wavelength);
        let phasors = |method: Solid| {
            let run = problem.record(method).unwrap();
            [0, 1].map(|i| [38.0, 38.25].map(|periods| run.signals()[i].at(periods * period).unwrap()))
        };
        let [first, second] = phasors(Solid::new(0.01 * PEAK));
        let slip = (second[0].atan2(second[1]) - first[0].atan2(first[1])) / (8.0 * TAU);
        assert!(slip.abs() < 1e-4, "the speed is out by {slip}");
        // The warping is greatest where the cross-section is furthest from the axis: on the side of a flat bar.
        let [top, side] =
            [Face::Top, Face::Side].map(|face| phasors(Solid::new(0.01 * PEAK).face(face))[1][1] / second[1]);
        assert!(
            side < 0.97 && if row[1] == 1.0 { (top - side).abs() < 1e-6 } else { top > 1.0 },
            "{top} {side}"
        );
    }
}

#[test]
fn a_long_wave_meets_cracks_and_ends_as_in_the_rod_and_its_energy_adds_up() {
    let lossy = Material::new(2700.0, 70e9, 0.33).nonlinearity(-4e12).loss_angle(0.03, 1e4);
    // The cracks start at the gauge, touch, and reach the end.
    let cracked =
        |material| Specimen::new(material, 0.02, 0.03).delamination(0.0, 0.2, 3).delamination(0.2, 0.4, 2);
    for bar in [cracked(ALUMINIUM).free_end(0.6), cracked(lossy).fixed_end(0.6), cracked(lossy)] {
        let problem =
            bar.driven(0.0, &blow(40e-6, 400e-6)).unwrap().sensor(0.4).sensor(0.6).snapshots([251.3e-6]);
        let (solid, rod) = (
            problem.solve(Solid::new(0.005 * PEAK)).unwrap(),
            problem.solve(SpectralElement::new(1e-9)).unwrap(),
        );
        for i in 0..2 {
            let tips = rod.bar().interfaces();
            assert!(
                difference_off_the_tips(&solid.profiles()[i], &rod.profiles()[i], tips, 0.03) < 0.005 * PEAK
            );
            assert!(solid.signals()[i].max_difference(&rod.signals()[i]).unwrap() < 0.005 * PEAK);
        }
        assert!(solid.warnings().is_empty(), "{solid}");
        let velocities = [&solid, &rod].map(|run| run.velocity_signal(0).unwrap());
        assert!(difference(&velocities[0], &velocities[1]) < 0.005);
        let at_snapshot = [&solid, &rod].map(|run| run.profiles()[0].velocity(0.3).unwrap());
        assert_close(at_snapshot[0] / at_snapshot[1], 1.0, 0.005);

        let (Drift { energy, momentum, .. }, [found, expected]) =
            (solid.drift().unwrap(), [&solid, &rod].map(|run| run.energy().unwrap()));
        assert!(energy < 1e-4 && momentum < 1e-6, "{solid}");
        let differences =
            [found.supplied - expected.supplied, found.stored - expected.stored, found.lost - expected.lost];
        assert!(
            worst(differences) < 0.005 * expected.supplied && (found.lost == 0.0) == (expected.lost == 0.0)
        );
    }
}

#[test]
fn a_long_soliton_of_either_sign_keeps_its_shape_and_its_energy() {
    for sign in [-1.0, 1.0] {
        let bar = Specimen::new(ALUMINIUM.nonlinearity(sign * 7e12), 0.01, 0.01).epsilon(0.02);
        let problem =
            bar.problem(sign * 1e-4, 0.1, 400e-6).unwrap().sensor(2.0).sensor(-0.2).snapshots([0.0]);
        let (solid, rod) =
            (problem.solve(Solid::new(2e-7)).unwrap(), problem.solve(SpectralElement::new(1e-9)).unwrap());
        assert!(
            solid.profiles()[0].max_difference(&rod.profiles()[0]).unwrap() < solid.error_estimate().unwrap()
        );
        assert!(
            gap(&solid, &rod) < 0.01 * 1e-4 && solid.drift().unwrap().energy < 1e-6,
            "{:e}, {solid}",
            gap(&solid, &rod)
        );
        assert_close(solid.energy().unwrap().initial / rod.energy().unwrap().initial, 1.0, 1e-3);
    }
}

#[test]
fn random_bars_are_within_their_stated_error_of_a_finer_run_and_sensors_alone_read_the_same() {
    for seed in seeds(6) {
        let bar = Random::new(seed, 15.0);
        let (coarse, fine) =
            (bar.problem.solve(bar.solid(0.01)).unwrap(), bar.problem.solve(bar.solid(0.001)).unwrap());
        let recording = bar.problem.record(bar.solid(0.01)).unwrap();
        let of_profile =
            difference_off_the_tips(coarse.profile(), fine.profile(), fine.bar().interfaces(), bar.breadth);
        let of_signal = |found: &Signal| found.max_difference(&fine.signals()[0]).unwrap();
        let stated = [coarse.error_estimate().unwrap(), recording.error_estimate().unwrap()];
        assert!(of_profile.max(of_signal(&coarse.signals()[0])) <= stated[0], "{seed}: {coarse}");
        assert!(
            of_signal(&recording.signals()[0]) <= stated[1] && worst(stated) <= 0.01 * bar.amplitude,
            "{seed}"
        );
    }
}

#[test]
fn a_distant_sensor_needs_only_the_stretch_round_the_wave() {
    // The layers ring, and leave a strong tail to be cut off.
    let bar = Specimen::new(ALUMINIUM, 0.02, 0.03).delamination(0.1, 2.5, 2);
    let problem = bar.driven(0.0, &blow(12e-6, 720e-6)).unwrap().sensor(3.0).sensor(30.0);
    let whole = problem.solve(Solid::new(0.01 * PEAK)).unwrap();
    let problem = bar.driven(0.0, &blow(12e-6, 720e-6)).unwrap().sensor(3.0);
    let alone = problem.record(Solid::new(0.01 * PEAK)).unwrap();
    assert!(difference(&alone.signals()[0], &whole.signals()[0]) < 5e-4 && peak(&whole.signals()[1]) == 0.0);
}

/// On this bar a cut with no sponge changes the signal by 3e-4 of the amplitude.
#[test]
fn the_sponge_keeps_the_cut_from_being_heard() {
    let bar = Random::new(7013, 150.0);
    let method = Solid::new(0.03 * bar.amplitude);
    let (alone, whole) = (bar.problem.record(method).unwrap(), bar.problem.solve(method).unwrap());
    let gap = alone.signals()[0].max_difference(&whole.signals()[0]).unwrap() / bar.amplitude;
    assert!(gap < 2e-5, "{gap:e}");
}

#[test]
fn what_it_cannot_solve_is_refused_with_a_method_that_can() {
    let square = |material: Material| Specimen::new(material, 0.01, 0.01);
    let solve =
        |bar: Specimen, x: f64| bar.driven(x, &blow(10e-6, 100e-6))?.sensor(x + 0.1).solve(Solid::new(1e-6));
    let bars = [
        (Specimen::round(ALUMINIUM, 0.01), "round"),
        (square(ALUMINIUM).joined(0.1, Specimen::new(ALUMINIUM, 0.01, 0.02)), "joint"),
        (square(ALUMINIUM).joined(0.1, square(ALUMINIUM.loss_angle(0.01, 1e4))), "joint"),
        (square(Material::new(1100.0, 1e9, 0.5)), "Poisson"),
        (square(ALUMINIUM).delamination(0.1, 0.1, u32::MAX), "layers"),
    ];
    for (bar, cause) in bars {
        assert_names(solve(bar, 0.0), &[cause, "use `SpectralElement`"]);
    }
    assert!(solve(Specimen::round(ALUMINIUM, 0.02).joined(0.1, square(ALUMINIUM)), 0.2).is_ok());
    assert_names(
        paper(Section::BONDED, 10.0).solve(Solid::new(1e-3)),
        &["dimensionless", "use `SpectralElement`"],
    );
    let pair = Bilayer::new(0.05).problem(Soliton::new(0.5, -30.0), 10.0);
    assert_names(pair.solve(Solid::new(1e-3)), &["`Solid`", "`SpectralElement`"]);

    let problem =
        square(ALUMINIUM).delamination(0.03, 0.04, 2).driven(0.0, &blow(10e-6, 100e-6)).unwrap().sensor(0.1);
    for tolerance in [0.0, -1e-6, f64::NAN] {
        assert_names(problem.solve(Solid::new(tolerance)), &["tolerance"]);
    }
    assert_names(
        problem.clone().max_work(1e3).max_memory(1e3).solve(Solid::new(1e-6)),
        &["max_work", "max_memory"],
    );
    assert_names(solve(square(ALUMINIUM).delamination(0.1, 0.1, 500), 0.0), &["max_work"]);
    let Err(Error::Limit { needed, .. }) = problem.clone().max_work(1.0).solve(Solid::new(1e-11)) else {
        panic!()
    };
    let missed = problem.max_work(1.001 * needed).solve(Solid::new(1e-11)).unwrap();
    assert!(
        missed.warnings().iter().any(|warning| matches!(warning, Warning::ToleranceMissed { .. })),
        "{missed}"
    );
}

#[test]
fn a_pull_that_the_material_cannot_bear_stops_the_run_and_keeps_what_was_sound() {
    let bar = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01).fixed_end(0.1);
    let problem = bar.driven(0.0, &blow(10e-6, 200e-6).scaled(-20.0).unwrap()).unwrap().sensor(0.02);
    let Err(Error::Breakdown { t, last_good, .. }) = problem.solve(Solid::new(2e-5)) else { panic!() };
    assert!(
        (40e-6..t).contains(&last_good.profile().time()) && (2e-4..0.01).contains(&peak(last_good.profile()))
    );
    assert_close(last_good.signals()[0].times().last().copied().unwrap(), last_good.profile().time(), 1e-12);
}
