//! The fitting engine alone, on problems whose answers are known.

use rand::prelude::*;

use super::least_squares::{Fit, Model, Termination};
use super::multistart::{ranked, successive_halving};
use super::parameters::{Name, Parameter, Parameters};
use super::profile::{Limit, ProfileLikelihood};
use super::scatter::{Measurement, excess_deviation, oddness};
use super::significance::{critical_chi2, students_t};
use crate::error::{Error, Result};

const A: Name = Name::new("a");
const B: Name = Name::new("b");

/// Residuals of the values of `A` and `B`. One that is not a number stands for a model that fails.
#[derive(Clone)]
struct Function<F>(F);

impl<F: Fn(f64, f64) -> Vec<f64> + Clone + Send + Sync> Model for Function<F> {
    fn residuals(&mut self, parameters: &Parameters) -> Result<Vec<f64>> {
        let residuals = self.0(parameters[A].value, parameters.value_or(B, 0.0));
        if residuals.iter().any(|r| r.is_nan()) {
            Err(Error::NoConvergence("failed".into()))
        } else {
            Ok(residuals)
        }
    }
}

fn free(name: Name, value: f64) -> Parameter {
    Parameter::new(name, value, 1.0)
}

fn fitted<F>(parameters: &[Parameter], residuals: F) -> Fit<Function<F>>
where
    Function<F>: Model,
    F: Fn(f64, f64) -> Vec<f64>,
{
    Fit::new(Function(residuals), parameters.iter().copied().collect()).unwrap().minimised(100).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// y = a + bx through (0, 1), (1, 3) and (2, 2), each known to 0.01. Its fit is a = 1.5 and b = 0.5, with variances of
/// 5/6 and 1/2 of theirs.
fn line(a: f64, b: f64) -> Vec<f64> {
    [1.0, 3.0, 2.0].iter().zip(0..).map(|(y, x)| (a + b * f64::from(x) - y) / 0.01).collect()
}

#[test]
fn a_line_has_the_textbooks_covariance_and_influence() {
    let mut fit = fitted(&[free(A, -3.0), free(B, 4.0)], line);
    let local = fit.linearised().unwrap();
    assert_close(fit.parameters[A].value, 1.5, 1e-3);
    assert_close(local.deviation(&|p| p[A].value), 0.01 * (5.0_f64 / 6.0).sqrt(), 1e-6);
    assert_close(local.deviation(&|p| p[A].value + p[B].value), 0.01 / 3_f64.sqrt(), 1e-6);
    // Raising the last point by 0.01 raises the slope by half of that, and the line cannot follow a sixth of it.
    assert_close(local.response(&|p| p[B].value, &[0.0, 0.0, -1.0]), 0.005, 1e-6);
    assert_close(local.unexplained(&[0.0, 0.0, -1.0]), 1.0 / 6.0, 1e-4);
}

#[test]
fn a_range_stops_one_parameter_and_the_other_makes_up_for_it() {
    for start in [-1.0, 0.2] {
        let fit = fitted(&[free(A, 0.0), free(B, start).within(-1.0, 0.2)], line);
        assert!(fit.stop == Termination::Converged && fit.parameters[B].is_at_limit());
        assert_close(fit.parameters[A].value, 1.8, 1e-3);
    }
    assert_close(fitted(&[free(A, 0.0), free(B, 0.0).within(0.0, 9.0)], line).parameters[B].value, 0.5, 1e-3);
}

#[test]
fn a_prior_is_one_more_measurement_and_gives_the_marginal_likelihood() {
    let measured = |a: f64, _| vec![(a - 3.0) / 0.04];
    let mut fit = fitted(&[free(A, 0.0).known_to(0.03)], measured);
    assert_close(fit.parameters[A].value, 3.0 * 9.0 / 25.0, 1e-2);
    // The measurement is normal about zero with the sum of the two variances.
    let exact = (3.0_f64 / 0.05).powi(2) + (25.0_f64 / 16.0).ln();
    assert_close(fit.chi2() + fit.linearised().unwrap().marginalising(), exact, 0.02);
}

#[test]
fn a_posterior_as_a_prior_gives_the_fit_to_both_sets_of_data() {
    // The slope is shared. The first set's intercept is its own, and is integrated out.
    let posterior = fitted(&[free(A, 0.0), free(B, 0.0)], line).linearised().unwrap().posterior(&[B]);
    let both = move |b: f64, _| {
        [posterior.residuals(&[free(B, b)].into_iter().collect()), vec![(b - 0.53) / 0.01]].concat()
    };
    let mut fit = fitted(&[free(A, 0.0)], both);
    assert_close(fit.parameters[A].value, 0.51, 1e-3);
    assert_close(fit.linearised().unwrap().deviation(&|p| p[A].value), 0.01 / 3_f64.sqrt(), 1e-5);
}

#[test]
fn rosenbrocks_valley_is_followed_past_a_region_in_which_the_model_fails() {
    let valley = |a: f64, b: f64| vec![if b < -0.05 { f64::NAN } else { 1e3 * (b - a * a) }, 1e2 * (1.0 - a)];
    let fit = fitted(&[free(A, -1.2), free(B, 1.0)], valley);
    assert_eq!(fit.stop, Termination::Converged);
    assert_close(fit.parameters[B].value, 1.0, 5e-3);
}

#[test]
fn a_search_says_if_it_stalls_or_runs_out_of_steps() {
    let far = Fit::new(Function(|a: f64, _| vec![a - 50.0]), [free(A, 0.0)].into_iter().collect()).unwrap();
    let short = far.minimised(3).unwrap();
    assert!(
        short.stop == Termination::OutOfSteps && short.chi2() == (short.parameters[A].value - 50.0).powi(2)
    );
    let walled = fitted(&[free(A, 0.0)], |a, _| vec![if a > 2e-3 { f64::NAN } else { a - 50.0 }, 0.0, 0.0]);
    assert!(walled.stop == Termination::Stalled && walled.parameters[A].value <= 2e-3);
}

#[test]
fn several_starts_find_the_frequency_of_a_cosine_and_keep_its_twin() {
    let wave = |a: f64, _| {
        (0..40).map(|i| 0.25 * f64::from(i)).map(|t| 20.0 * ((a * t).cos() - (2.3 * t).cos())).collect()
    };
    let start = |a: f64| Fit::new(Function(wave), [Parameter::new(A, a, 0.1)].into_iter().collect());
    let fits = successive_halving(
        ranked((-10..=10).map(|i| 0.31 * f64::from(i)).collect(), start).unwrap(),
        f64::MAX,
    )
    .unwrap();
    assert_close(fits[0].parameters[A].value.abs(), 2.3, 1e-3);
    assert_close(fits[1].parameters[A].value, -fits[0].parameters[A].value, 2e-3);
    let end = ProfileLikelihood { minima: &fits, rise: 2.0 }.end(&|p| p[A].value, -1.0, 0.1).unwrap();
    assert_close(end.value, -2.305, 0.005);
}

#[test]
fn a_profile_finds_a_lopsided_interval_and_names_what_ends_it() {
    // With b fitted, exp(a) is measured as 1 ± 0.4.
    let model = |a: f64, b: f64| vec![(a.exp() + b - 1.0) / 0.32, b / 0.24];
    let end = |a: Parameter, rise: f64, sign: f64| {
        let minima = &[fitted(&[a, free(B, 0.0)], model)];
        ProfileLikelihood { minima, rise }.end(&|p| p[A].value, sign, 0.5).unwrap()
    };
    let [low, high] = [-1.0, 1.0].map(|sign| end(free(A, 0.0), 2.0, sign));
    assert!(low.limit == Limit::Data && high.limit == Limit::Data);
    assert_close(low.value.exp(), 0.2, 0.02);
    assert_close(high.value.exp(), 1.8, 0.02);
    // Even exp(a) = 0 is within three standard deviations.
    let stopped = end(free(A, 0.0).within(-3.0, 3.0), 3.0, -1.0);
    assert!(stopped.limit == Limit::Range && stopped.value == -3.0);
    assert_eq!(end(free(A, 0.0), 3.0, -1.0).limit, Limit::Unreached);
}

#[test]
fn intervals_for_the_rate_of_a_decay_hold_the_truth_in_95_of_100() {
    let holds = |seed: &u64| {
        let noise = StdRng::seed_from_u64(*seed).sample_iter::<f64, _>(rand_distr::StandardNormal);
        let data: Vec<f64> =
            (0..12).zip(noise).map(|(t, noise)| 8.0 * (-0.3 * f64::from(t)).exp() + noise).collect();
        let model = move |a: f64, b: f64| {
            data.iter().zip(0..).map(|(y, t)| b * (-a * f64::from(t)).exp() - y).collect()
        };
        let minima = &[fitted(&[Parameter::new(A, 1.0, 0.2), Parameter::new(B, 1.0, 10.0)], model)];
        let end = |sign: f64| {
            ProfileLikelihood { minima, rise: 1.96 }.end(&|p| p[A].value, sign, 0.2).unwrap().value
        };
        (end(-1.0)..end(1.0)).contains(&0.3)
    };
    assert_close((0..1000).filter(holds).count() as f64, 950.0, 20.0);
}

#[test]
fn critical_values_are_those_of_the_tables() {
    assert_close(students_t(10.0), 2.228, 1e-3);
    assert_close(critical_chi2(2.0, 10.0, 0.05), 2.0 * 4.103, 1e-2);
    // For two residuals and a known variance the chance is exp(−χ²/2).
    assert_close(critical_chi2(2.0, 1e6, 1e-4), -2.0 * 1e-4_f64.ln(), 1e-2);
}

#[test]
fn a_member_sees_the_common_parameters_with_its_own_departures() {
    let all: Parameters =
        [free(A, 1.0), free(A.in_member(1), 0.25), free(B.in_member(0), 7.0)].into_iter().collect();
    let seen = |member: usize| all.seen_by(member).iter().map(|p| (p.name, p.value)).collect::<Vec<_>>();
    assert_eq!([seen(0), seen(1)], [vec![(A, 1.0), (B, 7.0)], vec![(A, 1.25)]]);
}

#[test]
fn scatter_and_oddness_have_their_stated_sizes_and_chances() {
    let random = &mut StdRng::seed_from_u64(0);
    let mut drawn = |scatter: f64, count: usize| -> Vec<Measurement> {
        let mut normal = || random.sample::<f64, _>(rand_distr::StandardNormal);
        let errors = (0..count).map(|i| 1.0 + 0.2 * (i % 3) as f64);
        errors
            .map(|error| Measurement { value: 5.0 + scatter * normal() + error * normal(), error })
            .collect()
    };
    assert!((excess_deviation(&drawn(2.0, 4000), 0.01) - 2.0).abs() < 0.1);
    let alarms = (0..2000).filter(|_| excess_deviation(&drawn(0.0, 5), 0.05) > 0.0).count();
    assert!((70..130).contains(&alarms), "{alarms}");
    for scatter in [0.0, 1.0, 30.0] {
        let odd = (0..2000).filter(|_| oddness(&drawn(scatter, 5), 2, 0.0, 0.05) > 1.0).count();
        assert!((30..170).contains(&odd), "{odd} with a scatter of {scatter}");
    }
    let mut outlying = drawn(0.0, 5);
    outlying[2].value += 20.0;
    assert!(oddness(&outlying, 2, 0.0, 5e-4) > 1.0 && oddness(&outlying, 2, 10.0, 5e-4) < 1.0);
}
