//! Two softly bonded layers.

mod exact;
mod laminate;
mod limits;
mod quick;
mod refusals;
mod staggered;
mod sweeps;
mod theory;

use delam::*;
use proptest::prelude::*;

use self::staggered::{Case, SAMPLING};
use crate::common::*;

const WAVE: Soliton = Soliton::new(0.5, -50.0);
const TOP: Section = Section::BONDED;
const BOTTOM: Section = Section::new(1.025, 1.05, 1.1);

/// Glued from x = 0 on, but for 30 < x < 50.
fn gapped(top: Section, bottom: Section, bond: Bond) -> Bilayer {
    Bilayer::new(0.05)
        .then(0.0, top, bottom, bond)
        .then(30.0, top, bottom, Bond::NONE)
        .then(50.0, top, bottom, bond)
}

fn pulse() -> Pulse {
    Pulse::from_fn(-90.0, -10.0, |x| 0.2 * (-((x + 50.0) / 6.0).powi(2)).exp() * (0.3 * x).sin())
}

/// A run with sensors before the glue, in the gap and behind it.
fn solve(bilayer: &Bilayer, wave: impl Into<Wave>, tolerance: f64) -> BilayerSolution {
    let problem = [-20.0, 40.0, 70.0].into_iter().fold(bilayer.problem(wave, 140.0), BilayerProblem::sensor);
    problem.snapshots([47.3, 90.0]).solve(SpectralElement::new(tolerance)).unwrap()
}

/// The same of a single bar.
fn alone(bar: &Bar, wave: impl Into<Wave>, tolerance: f64) -> Solution {
    let problem =
        [-20.0, 40.0, 70.0].into_iter().fold(Problem::new(bar.clone(), wave, 140.0), Problem::sensor);
    problem.snapshots([47.3, 90.0]).solve(SpectralElement::new(tolerance)).unwrap()
}

#[test]
fn the_reference_is_met_at_every_tolerance() {
    let bond = Bond::soft(1.0, 1.0);
    let bilayer = Bilayer::new(0.05)
        .then(0.0, TOP, BOTTOM, bond)
        .then(150.0, TOP, BOTTOM, Bond::NONE)
        .then(250.0, TOP, BOTTOM, bond);
    let reference = [1, 2].map(|channel| Signal::read_channel(data_path("bilayer"), channel).unwrap());
    // The last is the file's own accuracy.
    for tolerance in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1.2e-8] {
        let (problem, method) = (bilayer.problem(WAVE, 550.0).sensor(400.0), SpectralElement::new(tolerance));
        let recording = problem.record(method).unwrap();
        for (layer, reference) in [recording.top(), recording.bottom()].into_iter().zip(&reference) {
            let samples = reference.times().into_iter().zip(reference.strains());
            let error = worst(samples.map(|(&t, e)| layer.signals()[0].at(t).unwrap() - e));
            assert!(error <= layer.error_estimate().unwrap().min(tolerance), "{error:e}: {layer}");
        }
        let run = problem.solve(method).unwrap();
        let stated = run.error_estimate().unwrap();
        for (layer, reference) in [run.top(), run.bottom()].into_iter().zip(&reference) {
            let samples = reference.times().into_iter().zip(reference.strains());
            let error = worst(samples.map(|(&t, e)| layer.signals()[0].at(t).unwrap() - e));
            assert!(error <= stated && stated <= tolerance, "{error:e}: {layer}");
            assert_eq!((layer.error_estimate(), layer.drift()), (Some(stated), run.drift()));
        }
        let drift = run.drift().unwrap();
        assert!(drift.energy < tolerance && drift.momentum < tolerance && run.warnings().is_empty(), "{run}");
    }
}

#[test]
fn unlike_layers_stiff_glue_and_short_gaps_agree_with_a_staggered_scheme() {
    let (one, fast, stiffer) = ([1.0; 3], [2.0, 0.5, 3.0], [1.3, 1.2, 1.5]);
    let changed = [[0.9, -1.0, 0.7], [1.5, 0.0, 1.0]];
    let cases = [
        (
            0.05,
            vec![(0.0, [one, fast], [0.5, 2.0]), (5.0, [one, fast], [0.0; 2]), (10.0, changed, [2.0, 8.0])],
        ),
        (0.05, vec![(0.0, [one, [0.7, 1.0, 0.3]], [3.0, 0.3])]),
        (
            0.025,
            vec![
                (0.0, [one, stiffer], [300.0, 600.0]),
                (8.0, [one, stiffer], [0.0; 2]),
                (8.2, [one, stiffer], [300.0, 600.0]),
            ],
        ),
    ];
    for (h, parts) in cases {
        let section = |[c, alpha, beta]: [f64; 3]| Section::new(c, alpha, beta);
        let bilayer =
            parts.iter().fold(Bilayer::new(0.05), |bilayer, &(x, [top, bottom], [delta, gamma])| {
                bilayer.then(x, section(top), section(bottom), Bond::soft(delta, gamma))
            });
        let truth =
            Case { epsilon: 0.05, v: 0.5, centre: -30.0, end: 60.0, sensor: 12.0, parts }.extrapolated(h);
        let problem = bilayer.problem(Soliton::new(0.5, -30.0), 60.0).sensor(12.0);
        let run = problem.solve(SpectralElement::new(1e-6)).unwrap();
        for (i, signal) in
            [run.top().signals(), run.bottom().signals(), run.slip_signals()].iter().enumerate()
        {
            let errors = truth
                .iter()
                .zip(0..)
                .map(|(truth, n)| signal[0].at(SAMPLING * f64::from(n)).unwrap() - truth[i]);
            assert_close(worst(errors), 0.0, 1e-6);
        }
        assert!(run.drift().unwrap().energy < 1e-8, "{run}");
    }
}

#[test]
fn the_slip_outlasts_the_strain_and_is_saved_by_its_name() {
    // To within ε, a linear layer of speed c is left displaced by 2/(1 + c) of the incident step, 2√v.
    let (slow, fast) = (Section::new(1.0, 0.0, 1.0), Section::new(2.0, 0.0, 1.0));
    let problem = Bilayer::new(1e-3).then(0.0, slow, fast, Bond::NONE).problem(WAVE, 140.0).sensor(20.0);
    let run = problem.snapshots([100.0]).solve(SpectralElement::new(1e-7)).unwrap();
    assert_close(run.slip(20.0).unwrap(), 2.0 * 0.5_f64.sqrt() * (1.0 - 2.0 / 3.0), 1e-3);
    assert!(worst([run.top(), run.bottom()].map(|layer| layer.strain(20.0).unwrap())) < 1e-6);
    for profile in run.slip_profiles() {
        assert_close(profile.at(20.0).unwrap(), run.slip_signals()[0].at(profile.time()).unwrap(), 1e-7);
        assert_eq!((profile.at(-1000.0).unwrap(), profile.at(1000.0).unwrap()), (0.0, 0.0));
    }

    let file = tempfile::NamedTempFile::new().unwrap();
    run.slip_profile().save(&file).unwrap();
    assert!(std::fs::read_to_string(&file).unwrap().contains("\nx,slip\n"));
    for (signal, heading) in
        [(&run.slip_signals()[0], "\nt,slip\n"), (&run.bottom().signals()[0], "\nt,strain\n")]
    {
        signal.save(&file).unwrap();
        assert!(std::fs::read_to_string(&file).unwrap().contains(heading));
        assert_eq!(&Signal::read(&file).unwrap(), signal);
    }
    assert_names(run.slip_profile().stress(0.0), &["profile = slip"]);
    assert_names(
        Problem::driven(Bar::bonded(0.05), 0.0, &run.slip_signals()[0]).solve(SpectralElement::new(1e-3)),
        &["slip"],
    );
}

#[test]
fn each_layer_obeys_its_own_equation_of_motion() {
    let (delta, gamma, x, t, h) = (2.0, 0.5, 12.0, 58.0, 0.01);
    let bond = Bond::soft(delta, gamma);
    let problem = gapped(TOP, Section::new(1.4, 0.7, 2.0), bond).problem(WAVE, t + 1.0).sensor(x);
    let run = problem.snapshots([t]).solve(SpectralElement::new(1e-8)).unwrap();
    let slip = run.slip_profiles()[0].at(x).unwrap();
    for (layer, pull) in [(run.top(), -0.1 * delta * slip), (run.bottom(), 0.1 * gamma * slip)] {
        let (velocity, profile) = (layer.velocity_signal(0).unwrap(), &layer.profiles()[0]);
        let u_tt = (velocity.at(t + h).unwrap() - velocity.at(t - h).unwrap()) / (2.0 * h);
        let slope = (profile.stress(x + h).unwrap() - profile.stress(x - h).unwrap()) / (2.0 * h);
        assert!(pull.abs() > 1e-3);
        assert_close(u_tt, slope + pull, 1e-6);
        assert_close(layer.stress_signal(0).unwrap().at(t).unwrap(), profile.stress(x).unwrap(), 1e-7);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn random_layers_meet_their_tolerance(
        parts in prop::collection::vec((-2.0..1.5, [0.8..2.5, 0.8..2.5], [-0.5..1.5, -0.5..1.5], [0.3..2.0, 0.3..2.0], -3.0..3.0), 1..4),
        ratio in 0.2..5.0,
        digits in 3..=5,
    ) {
        let (mut bilayer, mut x, tolerance) = (Bilayer::new(0.05), 0.0, 0.1_f64.powi(digits));
        for (length, c, alpha, beta, stiffness) in parts {
            let [top, bottom] = [0, 1].map(|i| Section::new(c[i], alpha[i], beta[i]));
            let delta = if stiffness < -1.5 { 0.0 } else { 10_f64.powf(stiffness) };
            bilayer = bilayer.then(x, top, bottom, Bond::soft(delta, ratio * delta));
            x += 10_f64.powf(length);
        }
        let [run, fine] = [tolerance, tolerance / 30.0].map(|tolerance| solve(&bilayer, WAVE, tolerance));
        prop_assert!(run.error_estimate().unwrap() <= tolerance, "{run}");
        prop_assert!(gap(run.top(), fine.top()).max(gap(run.bottom(), fine.bottom())) <= tolerance, "{run}");
        prop_assert!(run.slip_profile().max_difference(fine.slip_profile()).unwrap() <= 2.9 * tolerance);
    }
}
