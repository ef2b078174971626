//! The vector code against plain sums over the modes.

use rustfft::num_complex::Complex64;

use super::equation::{Equation, FIELDS};
use super::leg::Leg;
use super::profiles::Profiles;
use super::window::Window;
use crate::model::section::Section;
use crate::numerics::exponential::{Modes, Rates};
use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};
use crate::numerics::transform::Planner;

const WINDOW: Window = Window { opens: -20.0, period: 200.0, sponge: 30.0, decay: 0.0 };

fn equation(count: usize) -> Equation {
    let top = WINDOW.frequency(1) * (count as f64 - 0.5);
    Equation::new(&Section::BONDED, 0.05, WINDOW, top, &mut Planner::new())
}

/// The modes of a random real signal.
fn modes(seed: usize, count: usize) -> Modes {
    let parts = numbers(seed, 2 * count);
    (0..count)
        .map(|j| 0.05 * Complex64::new(parts[2 * j], if j == 0 { 0.0 } else { parts[2 * j + 1] }))
        .collect()
}

#[test]
fn the_nonlinear_term_is_a_convolution() {
    for count in 1..=26 {
        let (mut equation, a) = (equation(count), modes(count, count));
        let mut plain = vec![Complex64::ZERO; count];
        for _ in 0..3 {
            let strain = |j: isize| {
                let i = j.unsigned_abs();
                let [of_a, of_n] = equation.fields(i)[0];
                let mode = of_a * a[i] + of_n * plain[i];
                if j < 0 { mode.conj() } else { mode }
            };
            let last = count as isize - 1;
            let square = |j: isize| (j - last..=last).map(|k| strain(k) * strain(j - k)).sum::<Complex64>();
            plain = (0..=last).map(|j| equation.softening * square(j)).collect();
        }
        let parts = |modes: &Modes| modes.iter().flat_map(|mode| [mode.re, mode.im]).collect::<Vec<_>>();
        at_each_width(|| {
            let mut n = a.clone();
            equation.nonlinear(&a, &mut n);
            assert_same(&parts(&n), &parts(&plain), 1e-14);
        });
    }
}

/// With N̂ fixed in the window, â has a closed form.
#[test]
fn the_profiles_are_sums_over_the_modes() {
    let (leg, times) = (Leg { from: 0.0, to: 3.0, steps: 1, spacing: 0.1, speed: 1.1 }, [5.0, 40.0]);
    for count in 1..=26 {
        let (equation, a, n) = (equation(count), modes(count, count), modes(100 + count, count));
        let plain = |t: f64, field: usize, x: f64| {
            let term = |j: usize| {
                let (Rates { linear, gain }, [of_a, of_n]) =
                    (leg.rates(&equation, WINDOW, j), equation.fields(j)[field]);
                let steady = if j == 0 { Complex64::ZERO } else { -gain / linear * n[j] };
                let mode = of_a * (steady + (a[j] - steady) * (linear * x).exp()) + of_n * n[j];
                let phase = Complex64::cis(WINDOW.frequency(j) * (t - WINDOW.opens - x / leg.speed));
                (mode * phase).re * if j == 0 { 1.0 } else { 2.0 }
            };
            (0..count).map(term).sum::<f64>()
        };
        at_each_width(|| {
            let mut profiles = Profiles::new(&leg, &equation, WINDOW, &times, FIELDS);
            profiles.add([&a, &n, &n, &n], true);
            for (fields, t) in profiles.elements().iter().zip(times) {
                for (field, elements) in fields.iter().enumerate() {
                    let found: Vec<f64> = elements.iter().map(|element| element.at(element.right)).collect();
                    let expected = [0.6, 1.2, 1.8, 2.4, 3.0].map(|x| plain(t, field, x));
                    assert_same(&found, &expected, 1e-12);
                }
            }
        });
    }
}
