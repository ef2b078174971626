//! The kernel against the weak form, assembled and solved as a dense system.

use nalgebra::{DMatrix, DVector};

use super::*;
use crate::model::section::StressLaw;
use crate::numerics::legendre::Element;
use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};

/// An element's shapes of displacement: 1 at its left end, the integrals of P₁ to P₁₁, and 1 at its
/// right end. For each, the Legendre coefficients of the shape and of its slope on −1..1.
fn shapes() -> [DMatrix<f64>; 2] {
    let (mut shape, mut slope) = (DMatrix::zeros(MODES + 1, MODES + 1), DMatrix::zeros(MODES + 1, MODES + 1));
    for (end, sign) in [(0, -0.5), (MODES, 0.5)] {
        (shape[(0, end)], shape[(1, end)], slope[(0, end)]) = (0.5, sign, sign);
    }
    for j in 1..MODES {
        (shape[(j + 1, j)], shape[(j - 1, j)], slope[(j, j)]) = (1.0, -1.0, (2 * j + 1) as f64);
    }
    [shape, slope]
}

/// Gives e_tt of the strain on all `elements`, with the two ends of the bar held.
fn acceleration(elements: &[(f64, StressLaw)]) -> impl Fn(&[f64]) -> Vec<f64> {
    let ([shape, slope], count) = (shapes(), elements.len() * MODES);
    let norms = DMatrix::from_diagonal(&DVector::from_fn(MODES + 1, |j, _| 2.0 / (2 * j + 1) as f64));
    let mut mass = DMatrix::zeros(count + 1, count + 1);
    for (i, (length, law)) in elements.iter().enumerate() {
        let own = length / 2.0 * shape.transpose() * &norms * &shape
            + 2.0 * law.mu / length * slope.transpose() * &norms * &slope;
        let mut place = mass.view_mut((i * MODES, i * MODES), (MODES + 1, MODES + 1));
        place += law.mass * own;
    }
    let whole = mass.view((0, 0), (count, count)).into_owned().cholesky().unwrap();
    let first = mass.view((1, 1), (MODES - 1, MODES - 1)).into_owned().cholesky().unwrap();
    move |strain| {
        let mut load = DVector::zeros(count + 1);
        for (i, (modes, (_, law))) in strain.chunks(MODES).zip(elements).enumerate() {
            let e = Element { left: -1.0, right: 1.0, modes: modes.try_into().unwrap() };
            let stress = Element::fit(-1.0, 1.0, |z| law.c2 * e.at(z) - law.nu * e.at(z).powi(2)).modes;
            let mut place = load.rows_mut(i * MODES, MODES + 1);
            place -= law.mass * slope.transpose() * &norms * DVector::from_column_slice(&stress).push(0.0);
        }
        let mut u_tt = whole.solve(&load.rows(0, count)).push(0.0);
        // The kernel holds the left end after it has solved, which changes the first element alone.
        let inner = first.solve(&(mass.view((1, 0), (MODES - 1, 1)) * u_tt[0])) + u_tt.rows(1, MODES - 1);
        u_tt.rows_mut(1, MODES - 1).copy_from(&inner);
        u_tt[0] = 0.0;
        let e_tt = |(i, (length, _)): (usize, &(f64, StressLaw))| {
            2.0 / length * &slope * u_tt.rows(i * MODES, MODES + 1)
        };
        elements.iter().enumerate().flat_map(|element| e_tt(element).as_slice()[..MODES].to_vec()).collect()
    }
}

#[test]
fn steps_are_those_of_the_weak_form_at_every_length_and_width() {
    for count in (1..=5).map(|blocks| blocks * LANES) {
        let element = |r: &[f64]| {
            (
                1.5 + r[0],
                StressLaw {
                    c2: 1.2 + r[1] / 2.0,
                    nu: r[2] / 30.0,
                    mu: 0.3 + r[3] / 5.0,
                    mass: 1.0 + r[0] * r[3] / 2.0,
                },
            )
        };
        let elements: Vec<_> = numbers(count, 4 * count).chunks(4).map(element).collect();
        let (mut strain, mut rate, dt) = (numbers(1, count * MODES), numbers(2, count * MODES), 0.2);
        let place = |i: usize| (i / MODES / LANES, i % MODES, i / MODES % LANES);
        let mut start = vec![Block::default(); count / LANES];
        for (i, (b, j, lane)) in (0..strain.len()).map(place).enumerate() {
            (start[b].strain[j].0[lane], start[b].rate[j].0[lane]) = (strain[i], rate[i]);
        }

        let e_tt = acceleration(&elements);
        let kicks = KICKS.iter().chain(KICKS.iter().rev());
        let drifts = DRIFTS.iter().chain(DRIFTS[..5].iter().rev()).chain(&[0.0]);
        for (kick, drift) in kicks.zip(drifts).cycle().take(2 * (STAGES + 1)) {
            rate.iter_mut().zip(e_tt(&strain)).for_each(|(rate, e_tt)| *rate += dt * kick * e_tt);
            strain.iter_mut().zip(&rate).for_each(|(e, rate)| *e += dt * drift * rate);
        }
        at_each_width(|| {
            let (mut kernel, mut blocks) = (Kernel::new(&elements), start.clone());
            [false, true]
                .into_iter()
                .for_each(|primed| step(&mut kernel, &mut blocks, 0..count / LANES, dt, primed));
            let read = |(b, j, lane): (usize, usize, usize)| {
                (blocks[b].strain[j].0[lane], blocks[b].rate[j].0[lane])
            };
            let found: (Vec<f64>, Vec<f64>) = (0..strain.len()).map(place).map(read).unzip();
            assert_same(&found.0, &strain, 1e-11);
            assert_same(&found.1, &rate, 1e-11);
        });
    }
}
