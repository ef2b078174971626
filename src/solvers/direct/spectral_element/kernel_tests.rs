//! The kernel against the weak form, assembled and solved as a dense system.

use nalgebra::{DMatrix, DVector};

use super::*;
use crate::model::bar::Segment;
use crate::model::section::StressLaw;
use crate::numerics::legendre::Element;
use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};
use crate::{Bilayer, Bond, Section};

const DT: f64 = 0.2;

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

/// Gives e_tt on all `elements`, with the two ends of the bar held, from the strain and from the Legendre
/// coefficients of any body force on each.
fn acceleration(elements: &[(f64, StressLaw)]) -> impl Fn(&[f64], &[DVector<f64>]) -> Vec<f64> {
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
    move |strain, forces| {
        let mut load = DVector::zeros(count + 1);
        for (i, (modes, (length, law))) in strain.chunks(MODES).zip(elements).enumerate() {
            let e = Element { left: -1.0, right: 1.0, modes: modes.try_into().unwrap() };
            let stress = Element::fit(-1.0, 1.0, |z| law.c2 * e.at(z) - law.nu * e.at(z).powi(2)).modes;
            let mut place = load.rows_mut(i * MODES, MODES + 1);
            place -= law.mass * slope.transpose() * &norms * DVector::from_column_slice(&stress).push(0.0);
            if let Some(force) = forces.get(i) {
                place += length / 2.0 * shape.transpose() * &norms * force;
            }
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

/// `count` elements whose lengths and laws all differ. Their masses differ by up to `spread`.
fn varied(seed: usize, count: usize, spread: f64) -> Vec<(f64, StressLaw)> {
    let element = |r: &[f64]| {
        let (c2, nu, mu) = (1.2 + r[1] / 2.0, r[2] / 30.0, 0.3 + r[3] / 5.0);
        (1.5 + r[0], StressLaw { c2, nu, mu, mass: 1.0 + spread * r[0] * r[3], oscillator: None })
    };
    numbers(seed, 4 * count).chunks(4).map(element).collect()
}

/// The strain and its rate, two steps on.
fn two_steps([mut strain, mut rate]: [Vec<f64>; 2], e_tt: impl Fn(&[f64]) -> Vec<f64>) -> [Vec<f64>; 2] {
    let kicks = KICKS.iter().chain(KICKS.iter().rev());
    let drifts = DRIFTS.iter().chain(DRIFTS[..5].iter().rev()).chain(&[0.0]);
    for (kick, drift) in kicks.zip(drifts).cycle().take(2 * (STAGES + 1)) {
        rate.iter_mut().zip(e_tt(&strain)).for_each(|(rate, e_tt)| *rate += DT * kick * e_tt);
        strain.iter_mut().zip(&rate).for_each(|(e, rate)| *e += DT * drift * rate);
    }
    [strain, rate]
}

/// The block, the mode and the lane of the `i`th coefficient.
fn place(i: usize) -> (usize, usize, usize) {
    (i / MODES / LANES, i % MODES, i / MODES % LANES)
}

fn pack([strain, rate]: &[Vec<f64>; 2]) -> Vec<Block> {
    let mut blocks = vec![Block::default(); strain.len() / MODES / LANES];
    for (i, (b, j, lane)) in (0..strain.len()).map(place).enumerate() {
        (blocks[b].strain[j].0[lane], blocks[b].rate[j].0[lane]) = (strain[i], rate[i]);
    }
    blocks
}

fn assert_holds(blocks: &[Block], [strain, rate]: &[Vec<f64>; 2]) {
    let read = |(b, j, lane): (usize, usize, usize)| (blocks[b].strain[j].0[lane], blocks[b].rate[j].0[lane]);
    let found: (Vec<f64>, Vec<f64>) = (0..strain.len()).map(place).map(read).unzip();
    assert_same(&found.0, strain, 1e-11);
    assert_same(&found.1, rate, 1e-11);
}

#[test]
fn steps_are_those_of_the_weak_form_at_every_length_and_width() {
    for count in (1..=5).map(|blocks| blocks * LANES) {
        let (elements, start) = (varied(count, count, 0.5), [1, 2].map(|seed| numbers(seed, count * MODES)));
        let e_tt = acceleration(&elements);
        let expected = two_steps(start.clone(), |strain| e_tt(strain, &[]));
        at_each_width(|| {
            let (mut kernel, mut blocks) = (Kernel::new(&elements), pack(&start));
            for primed in [false, true] {
                step(&mut kernel, &mut blocks, 0..count / LANES, DT, primed);
            }
            assert_holds(&blocks, &expected);
        });
    }
}

/// The Legendre coefficients of the slip on each element, from the two layers' strains.
fn slips(elements: &[(f64, StressLaw)], top: &[f64], bottom: &[f64]) -> Vec<DVector<f64>> {
    let ([shape, _], mut left) = (shapes(), 0.0);
    let slip = |(i, (length, _)): (usize, &(f64, StressLaw))| {
        let rise = |j: usize| length * (top[i * MODES + j] - bottom[i * MODES + j]);
        let mut weights = DVector::from_fn(MODES, |j, _| rise(j) / (4 * j + 2) as f64).push(left + rise(0));
        weights[0] = left;
        left += rise(0);
        &shape * weights
    };
    elements.iter().enumerate().map(slip).collect()
}

#[test]
fn the_glue_acts_as_a_body_force_at_every_length_and_width() {
    // With ε = 1/2 the pulls are δ and γ. The elements take the sections in turn.
    let bonds = [Bond::NONE, Bond::soft(0.4, 1.0), Bond::soft(2.0, 5.0)];
    let glued = |bilayer: Bilayer, i: u8| {
        bilayer.then(f64::from(i), Section::BONDED, Section::BONDED, bonds[usize::from(i)])
    };
    let bilayer = (1..3).fold(Bilayer::new(0.5), glued);
    for count in (1..=3).map(|blocks| blocks * LANES) {
        let (top, size) = (varied(count, count, 0.0), count * MODES);
        let bottom: Vec<_> = top.iter().zip(varied(7, count, 0.0)).map(|(a, b)| (a.0, b.1)).collect();
        let e_tt = [&top, &bottom].map(|elements| acceleration(elements));
        let start = [1, 2].map(|seed| numbers(seed, 2 * size));
        let expected = two_steps(start.clone(), |strain| {
            let (upper, lower) = strain.split_at(size);
            let forces = |pull: fn(&Bond) -> f64| -> Vec<_> {
                slips(&top, upper, lower).iter().zip(bonds.iter().cycle()).map(|(s, b)| s * pull(b)).collect()
            };
            [e_tt[0](upper, &forces(|bond| -bond.delta())), e_tt[1](lower, &forces(Bond::gamma))].concat()
        });
        let places: Vec<_> = top
            .iter()
            .enumerate()
            .map(|(i, (length, _))| Segment { section: i % 3, left: 0.0, right: *length })
            .collect();
        let glue = GlueForces::new(&bilayer, &places);
        at_each_width(|| {
            let ([mut first, mut second], mut blocks) =
                ([&top, &bottom].map(|e| Kernel::new(e)), pack(&start));
            for primed in [false, true] {
                let (upper, lower) = blocks.split_at_mut(count / LANES);
                step_pair([(&mut first, upper), (&mut second, lower)], &glue, 0..count / LANES, DT, primed);
            }
            assert_holds(&blocks, &expected);
        });
    }
}
