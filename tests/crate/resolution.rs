//! Pulses that are hard to resolve. They are so weak that the exact answer is a Fourier series.

use delam::*;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use crate::common::*;

const SIZE: f64 = 1e-9;
const EPSILON: f64 = 0.05;
const END: f64 = 20.0;

fn hump(x: f64) -> f64 {
    -SIZE * (-(x / 10.0).powi(2)).exp()
}

fn spiked(height: f64, place: f64, width: f64) -> impl Fn(f64) -> f64 + Copy {
    move |x| hump(x) - SIZE * height * (-((x - place) / width).powi(2)).exp()
}

/// The strain at the end time, on −128..128, of a linear wave that starts as `start` and runs right.
fn exact(start: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let (points, mut planner) = (1 << 19, RealFftPlanner::new());
    let x = |i: usize| 256.0 * (i as f64 + 0.5) / points as f64 - 128.0;
    let mut strain: Vec<f64> = (0..points).map(|i| start(x(i))).collect();
    let mut modes = vec![Complex64::ZERO; points / 2 + 1];
    planner.plan_fft_forward(points).process(&mut strain, &mut modes).unwrap();
    for (j, mode) in modes.iter_mut().enumerate() {
        let k = std::f64::consts::TAU * j as f64 / 256.0;
        *mode *= Complex64::cis(-END * k / (1.0 + 2.0 * EPSILON * k * k).sqrt()) / points as f64;
    }
    modes[points / 2] = Complex64::ZERO;
    planner.plan_fft_inverse(points).process(&mut modes, &mut strain).unwrap();
    strain.into_iter().enumerate().map(|(i, e)| (x(i), e)).step_by(3).collect()
}

fn solve(pulse: &Pulse, method: impl Method) -> Solution {
    Problem::new(Bar::bonded(EPSILON), pulse.clone(), END).solve(method).unwrap()
}

fn error<'a>(solution: &Solution, exact: impl IntoIterator<Item = &'a (f64, f64)>) -> f64 {
    worst(exact.into_iter().map(|&(x, e)| solution.strain(x).unwrap() - e))
}

/// The place and the spacing that the warning names.
#[track_caller]
fn unresolved(solution: &Solution) -> (f64, f64) {
    let found = solution.warnings().iter().find_map(|warning| match *warning {
        Warning::UnresolvedInput { position, spacing, .. } => Some((position, spacing)),
        _ => None,
    });
    found.unwrap_or_else(|| panic!("{solution}"))
}

#[test]
fn spectral_elements_resolve_a_spike_that_a_first_mesh_would_step_over() {
    for (height, place, width) in
        [(0.05, 3.3, 0.03), (0.02, -17.77, 0.008), (0.6, 41.0, 0.1), (0.03, 0.01, 0.3)]
    {
        let start = spiked(height, place, width);
        let (pulse, exact) = (Pulse::from_fn(-60.0, 60.0, start), exact(start));
        for tolerance in [1e-11, 1e-14] {
            let solution = solve(&pulse, SpectralElement::new(tolerance));
            let (error, stated) = (error(&solution, &exact), solution.error_estimate().unwrap());
            assert!(
                error <= stated && stated <= tolerance && solution.warnings().is_empty(),
                "{error:e}: {solution}"
            );
        }
    }
}

#[test]
fn a_jump_a_cut_end_or_a_needle_is_warned_of_and_spoils_only_its_own_place() {
    type Start<'a> = &'a dyn Fn(f64) -> f64;
    let cases: [(f64, f64, Start); 3] = [
        (60.0, 7.7, &|x| hump(x) * if x > 7.7 { 0.9 } else { 1.0 }),
        (27.0, 27.0, &|x| if x < 27.0 { hump(x) } else { 0.0 }),
        (60.0, -5.0, &spiked(0.1, -5.0, 1e-3)),
    ];
    for (to, place, start) in cases {
        let pulse = Pulse::from_fn(-60.0, to, |x| start(x.min(to - 1e-12)));
        let (solution, exact) = (solve(&pulse, SpectralElement::new(1e-13)), exact(start));
        assert_close(unresolved(&solution).0, place, 0.1);
        let stated = solution.error_estimate().unwrap();
        let [near, far] =
            [0.01, 3.0].map(|room| error(&solution, exact.iter().filter(|(x, _)| (x - place).abs() > room)));
        assert!(near <= stated && far <= 0.03 * stated, "{near:e}, {far:e}: {solution}");
    }
}

#[test]
fn coarse_samples_count_in_the_error_and_name_a_spacing_that_does() {
    let start = |x: f64| -SIZE * sech2(x / 2.0);
    let exact = exact(start);
    for jitter in [0.0, 0.2] {
        let sampled = |spacing: f64| {
            let x: Vec<f64> = grid(-45.3, 45.0, spacing)
                .iter()
                .map(|x| x + jitter * spacing * (x / spacing).sin())
                .collect();
            let pulse = Pulse::from_samples(&x, &x.iter().map(|&x| start(x)).collect::<Vec<_>>());
            let solution = solve(&pulse, SpectralElement::new(1e-14));
            assert!(error(&solution, &exact) <= solution.error_estimate().unwrap(), "{spacing}: {solution}");
            solution
        };
        for spacing in [3.0, 1.7, 1.0] {
            let better = sampled(unresolved(&sampled(spacing)).1);
            assert!(better.warnings().is_empty(), "{jitter}, {spacing}: {better}");
        }
    }
}

#[test]
fn a_fixed_grid_warns_of_a_spike_between_its_points() {
    let start = spiked(0.05, 3.3, 0.03);
    let (pulse, exact) = (Pulse::from_fn(-60.0, 60.0, start), exact(start));
    let finite = solve(&pulse, FiniteDifference::new(0.25, 0.1).with_error_estimate());
    assert!(error(&finite, &exact) <= finite.error_estimate().unwrap(), "{finite}");
    for solution in [finite, solve(&pulse, SemiAnalytical::ssprk(0.25, 0.01))] {
        assert_close(unresolved(&solution).0, 3.3, 0.25);
    }
    let smooth = Pulse::from_fn(-60.0, 60.0, hump);
    assert!(solve(&smooth, FiniteDifference::new(0.5, 0.1)).warnings().is_empty());
    assert!(solve(&pulse, FiniteDifference::new(0.004, 0.02)).warnings().is_empty());
}

#[test]
fn a_noisy_pulse_is_taken_by_every_method_and_the_noise_is_stated() {
    let (x, clean) = (grid(-100.0, 0.0, 0.1), |x: f64| -0.2 * sech2(0.3 * (x + 50.0)));
    let white = noisy(x.clone(), 0.002, 1, |_| 0.0).strains().to_vec();
    let remembered = |last: &mut f64, new: &f64| Some(std::mem::replace(last, 0.9 * *last + 0.44 * new));
    let problem = |noise: &[f64]| {
        let strains: Vec<f64> = x.iter().zip(noise).map(|(&x, noise)| clean(x) + noise).collect();
        Problem::new(
            Bar::bonded(0.01).then(30.0, Section::delaminated(2, 2.0)),
            Pulse::from_samples(&x, &strains),
            200.0,
        )
    };
    let methods: [&dyn Method; 4] = [
        &SpectralElement::new(1e-4),
        &FiniteDifference::new(0.1, 0.05).with_error_estimate(),
        &SemiAnalytical::spectral(1e-4),
        &SemiAnalytical::ssprk(0.25, 0.005),
    ];
    for method in methods {
        let truth = problem(&vec![0.0; x.len()]).solve(method).unwrap();
        for noise in [white.clone(), white.iter().scan(0.003, remembered).collect()] {
            let solution = problem(&noise).solve(method).unwrap();
            assert!(unresolved(&solution).1 < 0.25 && gap(&solution, &truth) < 0.012, "{solution}");
            assert!(
                solution
                    .error_estimate()
                    .is_none_or(|stated| (gap(&solution, &truth)..0.06).contains(&stated)),
                "{solution}"
            );
        }
    }
    let cut = Problem::new(Bar::bonded(0.01), Pulse::from_fn(-60.0, 0.0, clean), 1.0).solve(methods[0]);
    assert!(cut.unwrap_err().to_string().contains("dies away"));
}
