//! The vector code against plain sums over the modes.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::equation::Equation;
use super::field::Field;
use super::leg::Leg;
use super::profiles::Profiles;
use super::waves::{Medium, Order, Shares};
use super::window::TimeWindow;
use crate::numerics::exponential::{Modes, Rates};
use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};
use crate::numerics::transform::Planner;
use crate::{Bar, Bilayer, Bond, Problem, Section, Soliton};

const WINDOW: TimeWindow = TimeWindow { opens: -20.0, period: 200.0, sponge: 30.0, decay: 0.0 };

fn equation(count: usize) -> Equation<1> {
    let setup = Problem::new(Bar::bonded(0.05), Soliton::new(0.5, 0.0), 1.0).check().unwrap();
    let top = WINDOW.frequency(1) * (count as f64 - 0.5);
    Equation::new(Medium::new(&setup, 0, Order::Second), WINDOW, top, &mut Planner::new())
}

/// The modes of a random real signal.
fn modes(seed: usize, count: usize) -> Modes {
    let parts = numbers(seed, 2 * count);
    (0..count)
        .map(|j| 0.05 * Complex64::new(parts[2 * j], if j == 0 { 0.0 } else { parts[2 * j + 1] }))
        .collect()
}

/// N̂ is found twice: from the strain of a long wave, and then from each mode's own.
#[test]
fn the_nonlinear_term_is_the_square_of_the_strain() {
    for count in 1..=26 {
        let (mut equation, a) = (equation(count), modes(count, count));
        let (softening, points) = (equation.medium.softening(0), equation.grid.points());
        let turn = |mode: usize, point: usize| Complex64::cis(TAU * (mode * point) as f64 / points as f64);
        let mut plain = vec![Complex64::ZERO; count];
        for feedback in [0.75 * softening, 0.0] {
            let square = |point: usize| {
                let term = |mode: usize| {
                    let shares = equation.shares(Field::Strain(0), WINDOW, 0, mode);
                    let strain = shares.of_wave * a[mode] + shares.of_nonlinear * plain[mode];
                    (strain * turn(mode, point)).re * if mode == 0 { 1.0 } else { 2.0 }
                };
                let y: f64 = (0..count).map(term).sum();
                softening * (0..2).fold(y, |e, _| y + feedback * e * e).powi(2) / points as f64
            };
            let squares: Vec<f64> = (0..points).map(square).collect();
            plain = (0..count)
                .map(|mode| (0..points).map(|point| squares[point] / turn(mode, point)).sum())
                .collect();
        }
        let parts = |modes: &Modes| modes.iter().flat_map(|mode| [mode.re, mode.im]).collect::<Vec<_>>();
        at_each_width(|| {
            let mut n = a.clone();
            equation.nonlinear(&a, &mut n);
            assert_same(&parts(&n), &parts(&plain), 1e-14);
        });
    }
}

#[test]
fn the_profiles_are_sums_over_the_modes() {
    let glued = Bilayer::uniform(0.05, Section::BONDED, Section::BONDED, Bond::soft(0.01, 0.02));
    let setup = glued.problem(Soliton::new(0.5, 0.0), 1.0).0.check().unwrap();
    for count in 1..=26 {
        assert_profiles(&equation(count), WINDOW);
        let (window, top) =
            (TimeWindow { decay: 0.01, ..WINDOW }, WINDOW.frequency(1) * (count as f64 - 0.5));
        assert_profiles(
            &Equation::<2>::new(Medium::new(&setup, 0, Order::Second), window, top, &mut Planner::new()),
            window,
        );
    }
}

/// With n̂ fixed in the window, â has a closed form.
fn assert_profiles<const LAYERS: usize>(equation: &Equation<LAYERS>, window: TimeWindow) {
    let (leg, times) = (Leg { from: 0.0, to: 3.0, steps: 1, spacing: 0.1, speed: 1.1 }, [5.0, 40.0]);
    let (count, fields) = (LAYERS * equation.modes(), Field::all(LAYERS));
    let (a, n) = (modes(count, count), modes(100 + count, count));
    let plain = |t: f64, field: Field, x: f64| {
        let term = |(j, ((branch, mode), Rates { linear, gain })): (usize, ((usize, usize), Rates))| {
            let Shares { of_wave, of_nonlinear } = equation.shares(field, window, branch, mode);
            let steady = if linear == Complex64::ZERO { linear } else { -gain / linear * n[j] };
            let amplitude = of_wave * (steady + (a[j] - steady) * (linear * x).exp()) + of_nonlinear * n[j];
            let phase = (Complex64::I * window.shifted(mode) * (t - window.opens - x / leg.speed)).exp();
            (amplitude * (phase - f64::from(field == Field::Slip))).re * if mode == 0 { 1.0 } else { 2.0 }
        };
        equation.indices().zip(leg.rates(equation, window)).enumerate().map(term).sum::<f64>()
    };
    at_each_width(|| {
        let mut profiles = Profiles::new(&leg, equation, window, &times, &fields);
        profiles.add([&a, &n, &n, &n], true);
        for (profiles, t) in profiles.elements().iter().zip(times) {
            for (&field, elements) in fields.iter().zip(profiles) {
                let found: Vec<f64> = elements.iter().map(|element| element.at(element.right)).collect();
                assert_same(&found, &[0.6, 1.2, 1.8, 2.4, 3.0].map(|x| plain(t, field, x)), 1e-12);
            }
        }
    });
}
