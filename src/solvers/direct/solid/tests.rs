//! The parts of the three-dimensional solver, each against what it should be in theory.

use std::f64::consts::PI;

use nalgebra::{Rotation3, Vector3};

use super::axis::Axis;
use super::block::{Block, VectorLine};
use super::forces::{Scheme, Stage, Step, Stresses, gradient};
use super::material::{ConstitutiveLaw, Relaxation, Stored};
use super::mesh::{ElementRow, Mesh, NODES};
use crate::model::body::elasticity::{Elasticity, Murnaghan};
use crate::model::loss::Loss;
use crate::numerics::lanes::{LANES, Lanes};
use crate::numerics::simd::arch;
use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};

/// Moduli that are in no special proportion.
const MODULI: Murnaghan = Murnaghan { l: -31.0, m: 7.0, n: -18.0 };
const ELASTICITY: Elasticity = Elasticity { poisson: 0.31, murnaghan: Some(MODULI) };

/// One block with a lane to spare, on a bar 1.4 by 2 that is split in `layers` in its middle.
fn scheme(elasticity: &Elasticity, loss: &Loss, layers: u32) -> Scheme {
    let stretch = |from: f64, to: f64, count: usize, layers: u32| ElementRow { from, to, count, layers };
    let mesh = Mesh {
        across: Axis::new(&[0.0, 0.2, 0.7], |size| if size < 0.3 { 2 } else { 3 }),
        upwards: Axis::new(&[0.0, 0.5, 1.0], |_| 3),
        stretches: vec![stretch(-1.0, 0.0, 2, 1), stretch(0.0, 2.4, 3, layers), stretch(2.4, 4.4, 2, 1)],
    };
    Scheme::new(mesh, ConstitutiveLaw::new(elasticity, 1.0), Relaxation::new(loss, 0.01, 1.0), 0.01)
}

/// Each node's line, its index along that, and its lane.
fn nodes(mesh: &Mesh) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
    (0..mesh.lines() * NODES * mesh.elements()).map(|i| (i / (7 * NODES), i % NODES, i / NODES % 7))
}

/// A block at rest with the displacement `field`.
fn displaced(scheme: &Scheme, field: impl Fn(Vector3<f64>) -> Vector3<f64>) -> Block {
    let (mesh, mut block) = (&scheme.mesh, Block::new(&scheme.mesh, 0, scheme.relaxation.tensors()));
    for (line, node, lane) in nodes(mesh) {
        let (y, z) = (&mesh.across.nodes[line % mesh.row()], &mesh.upwards.nodes[line / mesh.row()]);
        let moved = field(Vector3::new(block.places[lane].node(node), y.position, z.position));
        (0..3).for_each(|c| block.displacement[line][c][node].0[lane] = moved[c]);
    }
    block
}

fn flat(mesh: &Mesh, field: &[VectorLine]) -> Vec<f64> {
    nodes(mesh).flat_map(|(line, node, lane)| field[line].map(|component| component[node].0[lane])).collect()
}

fn accelerations(scheme: &Scheme, block: &mut Block, stages: &[Stage]) -> Vec<f64> {
    for &stage in stages {
        arch().dispatch(Step { scheme, block, stresses: &mut Stresses::default(), stage });
    }
    flat(&scheme.mesh, &block.acceleration)
}

/// A displacement that has the bar's symmetries, and in which a crack's faces stay together.
fn wavy(size: f64) -> impl Fn(Vector3<f64>) -> Vector3<f64> {
    move |r| {
        size * Vector3::new(
            (r.x + r.z * r.z).sin() * r.y.cos(),
            r.y * (2.0 * r.x).cos(),
            r.z.sin() * r.x.sin(),
        )
    }
}

#[test]
fn a_rigid_motion_makes_no_force_however_large() {
    let turn = Rotation3::from_euler_angles(0.7, -1.1, 0.4);
    let largest = |elasticity: &Elasticity| {
        let scheme = scheme(elasticity, &Loss::NONE.with(0.2, 0.05), 4);
        let mut block = displaced(&scheme, |r| turn * r - r + Vector3::new(3.0, -2.0, 1.0));
        let found = accelerations(&scheme, &mut block, &[Stage::First, Stage::Second]);
        found.into_iter().map(f64::abs).fold(0.0, f64::max)
    };
    at_each_width(|| assert!(largest(&ELASTICITY) < 1e-10));
    // Linear elasticity takes a rotation for a strain.
    assert!(largest(&Elasticity { murnaghan: None, ..ELASTICITY }) > 1.0);
}

#[test]
fn a_uniform_stretch_has_poissons_ratio_and_the_b_of_rod_theory() {
    let scheme = scheme(&ELASTICITY, &Loss::NONE, 2);
    let stress = |strain: f64| {
        let state = ELASTICITY.uniaxial(strain);
        let mut block = displaced(&scheme, |r| {
            state.lateral_strain * r + Vector3::x() * r.x * (strain - state.lateral_strain)
        });
        accelerations(&scheme, &mut block, &[Stage::First]);
        // Only the two end faces are out of balance: the sides and the crack's faces carry no traction.
        for (line, node, lane) in nodes(&scheme.mesh) {
            let side = f64::from((node, lane) == (0, 0)) - f64::from((node, lane) == (NODES - 1, 6));
            let force = block.acceleration[line]
                .map(|component| component[node].0[lane] * block.length_at(node, lane));
            assert_same(&force, &[side * state.stress, 0.0, 0.0], 1e-14);
        }
        state.stress
    };
    let (strain, Murnaghan { l, m, n }, nu) = (1e-5, MODULI, ELASTICITY.poisson);
    let b = 3.0
        + 2.0 * l * (1.0 - 2.0 * nu).powi(3)
        + 4.0 * m * (1.0 + nu).powi(2) * (1.0 - 2.0 * nu)
        + 6.0 * n * nu * nu;
    let (pulled, pushed) = (stress(strain), stress(-strain));
    assert_same(
        &[(pulled - pushed) / (2.0 * strain), (pulled + pushed) / (b * strain * strain)],
        &[1.0, 1.0],
        1e-5,
    );
    assert_same(&[ELASTICITY.uniaxial(1e-8).lateral_strain / -1e-8], &[nu], 1e-6);
    // At this strain the terms beyond B are far above the tolerance of the balance.
    stress(-0.01);
}

fn energy(scheme: &Scheme, block: &Block) -> f64 {
    let simd = pulp::Scalar::new();
    let at_node = |(line, node, lane): (usize, usize, usize)| {
        let slopes = scheme.slopes(simd, &block.displacement, line, &block.scale(), lane);
        let strain = scheme.material.strain(simd, &gradient::<pulp::Scalar>(&slopes, node));
        scheme.mesh.weight(line) * block.length_at(node, lane) * scheme.material.energy(&strain)
    };
    nodes(&scheme.mesh).map(at_node).sum()
}

#[test]
fn the_force_is_minus_the_slope_of_the_energy_at_every_width() {
    let scheme = scheme(&ELASTICITY, &Loss::NONE, 4);
    let direction =
        |r: Vector3<f64>| Vector3::new((r.x * r.y * r.y).cos(), r.y * r.x, r.z * (r.x + r.y * r.y).sin());
    let [more, less] =
        [1e-6, -1e-6].map(|h| energy(&scheme, &displaced(&scheme, |r| wavy(0.02)(r) + h * direction(r))));
    let along = displaced(&scheme, direction);
    at_each_width(|| {
        let mut block = displaced(&scheme, wavy(0.02));
        accelerations(&scheme, &mut block, &[Stage::First]);
        let work = |(line, node, lane): (usize, usize, usize)| {
            let product = |c: usize| {
                block.acceleration[line][c][node].0[lane] * along.displacement[line][c][node].0[lane]
            };
            scheme.mesh.weight(line) * block.length_at(node, lane) * (0..3).map(product).sum::<f64>()
        };
        let slope = (more - less) / 2e-6;
        assert_same(&[nodes(&scheme.mesh).map(work).sum::<f64>() / -slope], &[1.0], 1e-7);
    });
}

#[test]
fn steps_with_loss_are_the_same_at_every_width() {
    let scheme = scheme(&ELASTICITY, &Loss::NONE.with(0.2, 0.05).with(0.1, 1e-3), 4);
    let mut plain = None;
    // The first width is that of plain numbers.
    at_each_width(|| {
        let mut block = displaced(&scheme, wavy(0.01));
        block.sponge = Some([Lanes(numbers(1, LANES).try_into().unwrap()); NODES]);
        let mut found = accelerations(&scheme, &mut block, &[Stage::First, Stage::Second].repeat(4));
        found.push(block.work);
        assert_same(&found, plain.get_or_insert_with(|| found.clone()), 1e-12);
    });
}

#[test]
fn only_a_crack_lets_two_layers_part_and_not_at_its_tips() {
    for (layers, cracked) in [(1, [false, false]), (2, [true, false]), (4, [true, true])] {
        let scheme = scheme(&ELASTICITY, &Loss::NONE, layers);
        let (row, mut block) = (scheme.mesh.row(), displaced(&scheme, wavy(0.01)));
        accelerations(&scheme, &mut block, &[Stage::First]);
        for (_, node, lane) in nodes(&scheme.mesh).take(7 * NODES) {
            let upwards = |k: usize| block.acceleration[k * row][2][node].0[lane];
            let x = block.places[lane].node(node);
            assert_eq!(
                [upwards(0) != 0.0, upwards(3) != upwards(4)],
                cracked.map(|open| open && 0.0 < x && x < 2.4)
            );
        }
    }
}

#[test]
fn the_branches_have_their_modulus_and_never_give_back_more_than_they_take() {
    let (material, simd) = (ConstitutiveLaw::new(&ELASTICITY, 1.0), pulp::Scalar::new());
    // What the branch adds to the modulus, at this angle for each step.
    let modulus = |time: f64, angle: f64| {
        let relaxation = Relaxation::new(&Loss::NONE.with(0.5, time), 1.0, angle);
        let (mut memory, mut last) = (vec![Stored::default(); relaxation.tensors()], [0.0; 6]);
        for step in -2000..=0 {
            let (sine, cosine) = (angle * f64::from(step)).sin_cos();
            last = material.relax(simd, &relaxation, &[cosine, sine, 0.0, 0.0, 0.0, 0.0], &mut memory, 0).0;
        }
        [last[0] - 1.0, last[1]]
    };
    for time in [1e-9, 0.01, 0.3, 1.0, 4.0, 50.0] {
        let exact = Loss::NONE.with(0.5, time).modulus(0.1.into());
        assert_same(&modulus(time, 0.1), &[exact.re, exact.im], 4e-3 * exact.norm() + 1e-14);
        assert!((1..20).all(|i| modulus(time, PI * f64::from(i) / 20.0)[1] > 0.0), "{time}");
    }
}
