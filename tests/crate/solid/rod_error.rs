use delam::*;

use super::bars::{Random, Reference, difference, warned};
use super::{ALUMINIUM, blow};
use crate::common::seeds;

#[test]
fn the_rod_warns_on_the_random_bars_on_which_the_solid_shows_it_to_be_out() {
    let mut counts = [0; 2];
    for seed in seeds(24) {
        let bar = Random::new(1000 + seed, 60.0);
        let solid = bar.problem.record(Solid::new(0.02 * bar.amplitude)).unwrap();
        let rod = bar.problem.record(SpectralElement::new(1e-3 * bar.amplitude)).unwrap();
        let (error, warned) = (difference(&rod.signals()[0], &solid.signals()[0]), warned(rod.warnings()));
        assert!(
            warned.map_or(error < 0.08, |share| (0.4..2.5).contains(&(share / error))),
            "{seed}: {error}, {rod}"
        );
        counts[usize::from(warned.is_some())] += 1;
    }
    assert!(counts[0] >= 4 && counts[1] >= 4, "{counts:?}");
}

#[test]
fn solitons_that_narrow_on_their_way_are_warned_of_by_every_method_with_or_without_a_sensor() {
    let reference = Reference::load("fission");
    let run = reference.problem().record(SpectralElement::new(1e-7)).unwrap();
    assert!(
        (0.5..2.0).contains(&(warned(run.warnings()).unwrap() / reference.error(run.signals()))),
        "{run}"
    );

    let methods: [&dyn Method; 3] =
        [&SpectralElement::new(1e-7), &OneWay::new(1e-7), &SemiAnalytical::spectral(1e-7)];
    for method in methods {
        // The same soliton is long enough for the sound bar, but not once it has split.
        let warns = |bar: Specimen| {
            let problem = bar.problem(-6e-5, -0.3, 2.7e-3).unwrap();
            [problem.solve(method), problem.sensor(5.0).solve(method)]
                .map(|run| warned(run.unwrap().warnings()).is_some())
        };
        let sound = Specimen::new(Material::new(1060.0, 4.25e9, 0.38).nonlinearity(-1.75e12), 0.01, 0.02);
        assert_eq!([warns(sound.clone()), warns(sound.delamination(0.0, 20.0, 4))], [[false; 2], [true; 2]]);
    }
}

#[test]
fn echoes_count_their_whole_way() {
    let warns = |duration: f64| {
        let bar = Specimen::round(ALUMINIUM, 0.03).long_wave().free_end(0.4);
        let run =
            bar.driven(0.0, &blow(10e-6, duration)).unwrap().sensor(0.2).record(SpectralElement::new(1e-7));
        warned(run.unwrap().warnings()).is_some()
    };
    assert!(!warns(160e-6) && warns(2e-3));
}

#[test]
fn a_wave_that_has_not_arrived_and_a_long_one_in_rubber_give_no_warning() {
    let early = Specimen::new(ALUMINIUM, 0.03, 0.03).driven(0.0, &blow(5e-6, 100e-6)).unwrap();
    let rubber = Specimen::round(Material::new(1100.0, 1e7, 0.5).nonlinearity(-3e7), 0.01);
    let warns =
        |problem: Problem| warned(problem.record(SpectralElement::new(1e-8)).unwrap().warnings()).is_some();
    assert!(warns(early.clone().sensor(0.25)) && !warns(early.sensor(0.53)));
    assert!(!warns(rubber.driven(0.0, &blow(1e-3, 0.02)).unwrap().sensor(1.0)));
}
