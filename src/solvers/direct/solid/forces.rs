//! The acceleration of a block: the gradient of its displacement, the stress of that, and the divergence of the stress.

use std::array::from_fn;

use pulp::{Simd, WithSimd};

use super::axis::Node;
use super::block::{Block, VectorLine};
use super::material::{ConstitutiveLaw, Relaxation, Tensor};
use super::mesh::{ALONG, Mesh, NODES};
use crate::numerics::lanes::{LANES, Lanes, get, set};

/// One vector's worth of a [`VectorLine`].
type Part<S> = [[<S as Simd>::f64s; NODES]; 3];

/// Weights for each pair of nodes along the bar.
type NodeWeights = [[f64; NODES]; NODES];

/// What all the blocks of a run share.
pub(super) struct Scheme {
    pub mesh: Mesh,
    pub material: ConstitutiveLaw,
    pub relaxation: Relaxation,
    pub dt: f64,
    slope: NodeWeights,
    weak_slope: NodeWeights,
}

/// The two halves of a time step. Each ends by finding a force.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Moves on to the next time, and takes the force of an elastic stand-in.
    First,
    /// Takes the true force at the corrected displacement.
    Second,
}

/// Room for the stress on the planes across y and across z, on each line.
#[derive(Default)]
pub(super) struct Stresses([Vec<VectorLine>; 2]);

/// One stage of one block.
pub(super) struct Step<'a> {
    pub scheme: &'a Scheme,
    pub block: &'a mut Block,
    pub stresses: &'a mut Stresses,
    pub stage: Stage,
}

impl Scheme {
    pub fn new(mesh: Mesh, material: ConstitutiveLaw, relaxation: Relaxation, dt: f64) -> Self {
        let [slope, weak_slope] =
            [&ALONG.slope, &ALONG.weak_slope].map(|rows| from_fn(|i| from_fn(|j| rows[i][j])));
        Self { mesh, material, relaxation, dt, slope, weak_slope }
    }

    /// The slopes along x, y and z of a `field` on one `line`. `scale` is 2 over each element's length.
    #[inline(always)]
    pub fn slopes<S: Simd>(
        &self,
        simd: S,
        field: &[VectorLine],
        line: usize,
        scale: &Lanes,
        part: usize,
    ) -> [Part<S>; 3] {
        let (row, zero) = (self.mesh.row(), [[simd.splat_f64s(0.0); NODES]; 3]);
        let (y, z) = self.nodes(line);
        let own = sum(simd, zero, &[1.0], &field[line..], 1, part);
        [
            along(simd, &self.slope, &own, get::<S>(scale, part)),
            sum(simd, zero, &y.slope, &field[line - line % row + y.first..], 1, part),
            sum(simd, zero, &z.slope, &field[z.first * row + line % row..], row, part),
        ]
    }

    #[inline(always)]
    fn nodes(&self, line: usize) -> (&Node, &Node) {
        (&self.mesh.across.nodes[line % self.mesh.row()], &self.mesh.upwards.nodes[line / self.mesh.row()])
    }
}

impl Block {
    /// 2 over each element's length, or 0 for one that has none.
    pub fn scale(&self) -> Lanes {
        Lanes(self.places.map(|place| if place.length() > 0.0 { 2.0 / place.length() } else { 0.0 }))
    }
}

/// The gradient at one `node`, from the `slopes` on its line.
#[inline(always)]
pub(super) fn gradient<S: Simd>(slopes: &[Part<S>; 3], node: usize) -> Tensor<S> {
    let [x, y, z] = slopes;
    [
        [x[0][node], y[0][node], z[0][node]],
        [x[1][node], y[1][node], z[1][node]],
        [x[2][node], y[2][node], z[2][node]],
    ]
}

impl Step<'_> {
    /// Finds the stress on one `line`. That across x gives its acceleration at once, and the rest is kept. It returns
    /// the work done on the branches, summed along each element with Lobatto's weights.
    #[inline(always)]
    fn stress<S: Simd>(&mut self, simd: S, line: usize, scale: &Lanes, part: usize) -> S::f64s {
        let (Scheme { material, relaxation, .. }, block) = (self.scheme, &mut *self.block);
        let field = if self.stage == Stage::First { &block.displacement } else { &block.corrected };
        let slopes = self.scheme.slopes(simd, field, line, scale, part);
        let [across, upwards] = self.stresses.0.each_mut().map(|stresses| &mut stresses[line]);
        let (mut axial, mut work, tensors) = (slopes[0], simd.splat_f64s(0.0), relaxation.tensors());
        for (node, &weight) in ALONG.weights.iter().enumerate().take(NODES) {
            let gradient = gradient::<S>(&slopes, node);
            let strain = material.strain(simd, &gradient);
            let mut felt = strain;
            if self.stage == Stage::First {
                for component in &mut felt {
                    *component = simd.mul_f64s(simd.splat_f64s(relaxation.stand_in), *component);
                }
            } else {
                let memory = &mut block.memory[(line * NODES + node) * tensors..][..tensors];
                let done;
                (felt, done) = material.relax(simd, relaxation, &strain, memory, part);
                work = simd.mul_add_e_f64s(simd.splat_f64s(weight), done, work);
            }
            for (c, [x, y, z]) in material.stress(simd, &gradient, &strain, &felt).into_iter().enumerate() {
                axial[c][node] = x;
                set::<S>(&mut across[c][node], part, y);
                set::<S>(&mut upwards[c][node], part, z);
            }
        }
        let divergence = along(simd, &self.scheme.weak_slope, &axial, get::<S>(scale, part));
        store::<S>(&mut block.acceleration[line], part, &divergence);
        work
    }

    /// Adds the acceleration that the stresses across y and z give one `line`.
    #[inline(always)]
    fn divergence<S: Simd>(&mut self, simd: S, line: usize, part: usize) {
        let (row, (y, z), [across, upwards]) =
            (self.scheme.mesh.row(), self.scheme.nodes(line), &self.stresses.0);
        let zero = [[simd.splat_f64s(0.0); NODES]; 3];
        let total = sum(simd, zero, &[1.0], &self.block.acceleration[line..], 1, part);
        let total = sum(simd, total, &y.weak_slope, &across[line - line % row + y.first..], 1, part);
        let total = sum(simd, total, &z.weak_slope, &upwards[z.first * row + line % row..], row, part);
        store::<S>(&mut self.block.acceleration[line], part, &total);
    }
}

impl WithSimd for Step<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (Scheme { mesh, dt, .. }, scale) = (self.scheme, self.block.scale());
        let halves = Lanes(self.block.places.map(|place| place.length() / 2.0));
        self.stresses.0.iter_mut().for_each(|stresses| stresses.resize(mesh.lines(), VectorLine::default()));
        // The parts of a line lie side by side in memory, so they are taken one after the other.
        let parts = LANES / S::F64_LANES;
        for line in 0..mesh.lines() {
            for part in 0..parts {
                match self.stage {
                    Stage::First => self.block.advance(simd, line, *dt, part),
                    Stage::Second => self.block.correct(simd, line, *dt, part),
                }
            }
        }
        let mut work = simd.splat_f64s(0.0);
        for line in 0..mesh.lines() {
            for part in 0..parts {
                let done = simd.mul_f64s(self.stress(simd, line, &scale, part), get::<S>(&halves, part));
                work = simd.mul_add_e_f64s(simd.splat_f64s(mesh.weight(line)), done, work);
            }
        }
        self.block.work += simd.reduce_sum_f64s(work);
        for line in 0..mesh.lines() {
            for part in 0..parts {
                self.divergence(simd, line, part);
            }
        }
        self.block.assemble(simd, mesh);
    }
}

/// `total` plus each of the `lines` that are `stride` apart, times its share.
#[inline(always)]
fn sum<S: Simd>(
    simd: S,
    mut total: Part<S>,
    shares: &[f64],
    lines: &[VectorLine],
    stride: usize,
    part: usize,
) -> Part<S> {
    for (i, &share) in shares.iter().enumerate() {
        let (line, share) = (&lines[i * stride], simd.splat_f64s(share));
        for c in 0..3 {
            for node in 0..NODES {
                total[c][node] = simd.mul_add_e_f64s(share, get::<S>(&line[c][node], part), total[c][node]);
            }
        }
    }
    total
}

/// `scale` times the product of `matrix` with each component of `values`.
#[inline(always)]
fn along<S: Simd>(simd: S, matrix: &NodeWeights, values: &Part<S>, scale: S::f64s) -> Part<S> {
    let mut product = *values;
    for c in 0..3 {
        for (node, shares) in matrix.iter().enumerate() {
            let mut total = simd.splat_f64s(0.0);
            for (&share, &value) in shares.iter().zip(&values[c]) {
                total = simd.mul_add_e_f64s(simd.splat_f64s(share), value, total);
            }
            product[c][node] = simd.mul_f64s(scale, total);
        }
    }
    product
}

#[inline(always)]
fn store<S: Simd>(line: &mut VectorLine, part: usize, values: &Part<S>) {
    for c in 0..3 {
        for node in 0..NODES {
            set::<S>(&mut line[c][node], part, values[c][node]);
        }
    }
}
