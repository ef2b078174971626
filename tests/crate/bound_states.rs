use std::f64::consts::PI;

use delam::{bound_states, bound_states_with_errors};
use nalgebra::DMatrix;
use proptest::prelude::*;

use crate::common::*;

fn well(depth: f64, rate: f64, spacing: f64) -> Vec<f64> {
    grid(-20.0 / rate, 20.0 / rate, spacing).into_iter().map(|x| -depth * sech2(rate * x)).collect()
}

#[track_caller]
fn assert_states(potential: &[f64], spacing: f64, expected: &[f64]) {
    let found = bound_states(potential, spacing).unwrap();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found.iter().zip(expected).for_each(|(k, exact)| assert_close(*k, *exact, 1e-8));
}

#[test]
fn bound_states_match_known_wells_and_invent_none_on_a_threshold() {
    assert_states(&well(15.0, 2.0, 0.05), 0.05, &[3.0, 1.0]);
    for n in 1..=8 {
        let exact: Vec<f64> = (1..=n).rev().map(f64::from).collect();
        for spacing in [0.01, 0.125] {
            assert_states(&well(f64::from(n * (n + 1)), 1.0, spacing), spacing, &exact);
        }
    }
    assert_eq!(bound_states(&well(2.0, 1.0, 0.5), 0.5).unwrap().len(), 1);
    assert_states(&well(-3.0, 1.0, 0.1), 0.1, &[]);
    assert_states(&[0.0; 50], 0.1, &[]);
}

#[test]
fn bound_states_find_one_far_wider_than_the_samples() {
    let found = bound_states(&well(0.175 / 0.325, 0.35_f64.sqrt() / 2.0, 0.25), 0.25).unwrap();
    assert_eq!(found.len(), 3);
    assert_close(found[2], 0.00905, 5e-6);
}

#[test]
fn bound_states_tell_twin_wells_apart() {
    let twins: Vec<f64> =
        grid(-60.0, 60.0, 0.1).iter().map(|x| -2.0 * (sech2(x - 30.0) + sech2(x + 30.0))).collect();
    assert_states(&twins, 0.1, &[1.0, 1.0]);
}

#[test]
fn a_far_barrier_does_not_stop_the_search_early() {
    let potential = |x: &f64| -2.0 * sech2(*x) + 20.0 * (-((x - 50.0) / 5.0).powi(2)).exp();
    assert_states(&grid(-40.0, 80.0, 0.05).iter().map(potential).collect::<Vec<_>>(), 0.05, &[1.0]);
}

#[test]
fn every_state_of_a_deep_well_is_found() {
    let exact: Vec<f64> = (1..=150).rev().map(f64::from).collect();
    assert_states(&well(150.0 * 151.0, 1.0, 0.02), 0.02, &exact);
}

#[test]
fn a_well_ends_at_its_first_and_last_samples() {
    let found = bound_states(&[-25.0; 11], 0.2).unwrap();
    assert_eq!(found.len(), 4);
    for (n, k) in found.iter().enumerate() {
        // The matching condition of a square well of half-width 1.
        let q = (25.0 - k * k).sqrt();
        assert_close(q - (k / q).atan(), n as f64 * PI / 2.0, 1e-8);
    }
    assert_close(found[3], 0.963, 5e-4);
}

#[test]
fn coarse_samples_are_right_or_refused_with_a_spacing_that_does() {
    let mut refusals = 0;
    for (n, spacing) in [1, 2, 6].into_iter().flat_map(|n| [0.3, 0.5, 0.7, 1.0, 2.0, 5.0].map(|h| (n, h))) {
        let states = |h| bound_states(&well(f64::from(n * (n + 1)), 1.0, h), h);
        let found = states(spacing).unwrap_or_else(|error| {
            refusals += 1;
            let message = error.to_string();
            let advice = message.split_once("about ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
            // Samples that all but miss the well say little of how many are needed.
            states(advice)
                .or_else(|error| if spacing > 2.0 { states(advice / 2.0) } else { Err(error) })
                .unwrap()
        });
        assert_eq!(found.len(), n as usize);
        found
            .iter()
            .zip((1..=n).rev())
            .for_each(|(k, exact)| assert_close(*k, exact.into(), 1e-3 * f64::from(n)));
    }
    assert_eq!(refusals, 12);
}

#[test]
fn a_jump_between_samples_is_refused_or_within_the_stated_error() {
    let exact = bound_states(&[-25.0; 11], 0.2).unwrap();
    for (spacing, shift) in [0.003, 0.01, 0.03].into_iter().flat_map(|h| [0.1, 0.4, 0.9].map(|s| (h, s * h)))
    {
        let inside = |x: &f64| if (x + shift).abs() < 1.0 { -25.0 } else { 0.0 };
        let samples: Vec<f64> = grid(-3.0, 3.0, spacing).iter().map(inside).collect();
        assert!(bound_states(&samples, spacing).unwrap_err().to_string().contains("A jump or noise"));
        match bound_states_with_errors(&samples, spacing) {
            Ok(found) => {
                assert_eq!(found.len(), 4);
                found
                    .iter()
                    .zip(&exact)
                    .for_each(|(state, k)| assert_close(state.wavenumber, *k, state.error));
            }
            Err(error) => assert!(spacing > 0.02, "{error}"),
        }
    }
}

#[test]
fn noise_adds_no_state_and_is_in_the_stated_error() {
    let mut shares = Vec::new();
    for (seed, noise) in (0..300).zip([1e-6, 1e-3, 0.03].into_iter().cycle()) {
        let samples = noisy(grid(-20.0, 20.0, 0.1), noise, seed, |x| -6.0 * sech2(x)).strains().to_vec();
        let found = bound_states_with_errors(&samples, 0.1).unwrap();
        assert_eq!(found.len(), 2, "{found:?}");
        shares.extend(
            found.iter().zip([2.0, 1.0]).map(|(state, k)| (state.wavenumber - k).abs() / state.error),
        );
        match bound_states(&samples, 0.1) {
            Ok(k) => assert!(k.len() == 2 && worst([k[0] - 2.0, k[1] - 1.0]) < 2e-3, "{k:?}"),
            Err(error) => assert!(
                noise > 0.01 && error.to_string().contains("bound_states_with_errors"),
                "{noise}: {error}"
            ),
        }
    }
    assert!((0.2..1.0).contains(&worst(shares)));
}

/// The wavenumbers of the sinc discretisation of Colbert and Miller, by a dense eigensolver.
fn dense(samples: &[f64], spacing: f64) -> Vec<f64> {
    let hamiltonian = DMatrix::from_fn(samples.len(), samples.len(), |i, j| match i.abs_diff(j) {
        0 => (PI / spacing).powi(2) / 3.0 + samples[i],
        apart => (if apart % 2 == 0 { 2.0 } else { -2.0 }) / (apart as f64 * spacing).powi(2),
    });
    let energies = hamiltonian.symmetric_eigenvalues();
    let mut found: Vec<f64> = energies.iter().filter(|e| **e < 0.0).map(|e| (-e).sqrt()).collect();
    found.sort_by(|a, b| b.total_cmp(a));
    found
}

/// Bells of these heights, centres and widths, which all end well inside −`edge`..`edge`. The dense
/// solver's box is as wide, so only states that fade before its walls can be compared.
fn agrees_with_dense(bells: &[(f64, f64, f64)], edge: f64, spacing: f64) -> Result<usize, TestCaseError> {
    let potential =
        |x: &f64| bells.iter().map(|(u, at, width)| u * (-((x - at) / width).powi(2)).exp()).sum();
    let samples = |h| grid(-edge, edge, h).iter().map(potential).collect::<Vec<f64>>();
    let reach = bells.iter().map(|(_, at, width)| at.abs() + 2.5 * width).fold(0.0, f64::max);
    let deep = |k: &&f64| **k * (edge - reach) > 12.0;
    let (exact, found) = (dense(&samples(spacing), spacing), bound_states(&samples(0.05), 0.05).unwrap());
    let stated = bound_states_with_errors(&samples(0.05), 0.05).unwrap();
    prop_assert_eq!(found.iter().filter(deep).count(), exact.iter().filter(deep).count());
    // A box can only push states out.
    prop_assert!(found.len() >= exact.len());
    for ((k, state), exact) in found.iter().zip(stated).zip(exact.iter().filter(deep)) {
        prop_assert!((k - exact).abs() < 1e-8 && state.error < 1e-7, "{state:?} is not {exact}");
        prop_assert!((state.wavenumber - exact).abs() < state.error + 1e-10, "{state:?} is not {exact}");
    }
    Ok(exact.iter().filter(deep).count())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn wells_and_barriers_have_the_states_of_a_dense_eigensolver(
        well in (-30.0..-3.0, -12.0..12.0, 0.6..2.5),
        others in prop::collection::vec((-25.0..40.0, -12.0..12.0, 0.6..2.5), 0..6),
    ) {
        agrees_with_dense(&[&[well], &others[..]].concat(), 30.0, 0.1)?;
    }

    #[test]
    fn states_that_all_but_coincide_are_each_found(depth in 5.0..30.0_f64, apart in 2.0..9.0_f64, barrier in 0.0..40.0) {
        let bells = [(-depth, -apart, 1.0), (barrier, 0.0, 0.7), (-depth, apart, 1.0)];
        prop_assert!(agrees_with_dense(&bells, 20.0, 0.1)? >= 2);
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn two_hundred_states_are_those_of_a_dense_eigensolver(
        depths in [900.0..1200.0_f64, 900.0..1200.0], barrier in 0.0..1500.0, at in -3.0..3.0,
    ) {
        let bells = [(-depths[0], -9.0, 5.0), (barrier, at, 1.0), (-depths[1], 9.0, 5.0)];
        prop_assert!(agrees_with_dense(&bells, 30.0, 0.06)? >= 200);
    }
}
