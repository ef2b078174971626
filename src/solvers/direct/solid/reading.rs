//! Reading the strain, the motion and the energy off the blocks, just after a step's second force.

use std::array::from_fn;

use super::Face;
use super::block::{Block, VectorLine};
use super::forces::{Scheme, gradient};
use super::mesh::{ALONG, Mesh, NODES, Place};
use super::window::Window;
use crate::numerics::interpolate::{dot, lagrange};
use crate::numerics::lanes::LANES;
use crate::numerics::legendre::{Element, Piecewise};
use crate::solution::deformation::{Deformation, Fibre};
use crate::solvers::direct::record::{Invariants, State};

/// The lines of the mesh that are averaged, each with its weight.
pub(super) struct Probe(Vec<(usize, f64)>);

impl Probe {
    /// Along the middle of a `face`, or with none over the whole cross-section.
    pub fn new(mesh: &Mesh, face: Option<Face>) -> Self {
        match face {
            None => Self((0..mesh.lines()).map(|line| (line, mesh.weight(line))).collect()),
            Some(Face::Top) => Self::line(mesh.lines() - mesh.row()),
            Some(Face::Side) => Self::line(mesh.row() - 1),
        }
    }

    fn line(line: usize) -> Self {
        Self(vec![(line, 1.0)])
    }
}

/// One component of the motion along one element, at its nodes.
pub(super) struct Motion {
    place: Place,
    pub displacement: [f64; NODES],
    pub velocity: [f64; NODES],
}

impl Motion {
    /// That of a `probe` in one `lane` of a `block`, a time `later` than the present step.
    pub fn new(block: &Block, lane: usize, probe: &Probe, component: usize, dt: f64, later: f64) -> Self {
        let mean = |field: &[VectorLine]| -> [f64; NODES] {
            from_fn(|node| {
                probe.0.iter().map(|&(line, weight)| weight * field[line][component][node].0[lane]).sum()
            })
        };
        let (u, v, a) = (mean(&block.corrected), mean(&block.velocity), mean(&block.acceleration));
        let of_acceleration = later * (dt + later) / 2.0 - dt * dt / 12.0;
        Self {
            place: block.places[lane],
            displacement: from_fn(|node| u[node] + later * v[node] + of_acceleration * a[node]),
            velocity: from_fn(|node| v[node] + (dt / 2.0 + later) * a[node]),
        }
    }

    pub fn strain(&self) -> [f64; NODES] {
        from_fn(|node| dot(&ALONG.slope[node], &self.displacement) * 2.0 / self.place.length())
    }

    /// The value at `x` of what has these `values` at the nodes.
    pub fn at(&self, values: &[f64; NODES], x: f64) -> f64 {
        lagrange(&ALONG.nodes, values, 2.0 * (x - self.place.left) / self.place.length() - 1.0)
    }

    fn element(&self, values: [f64; NODES]) -> Element {
        Element::fit(self.place.left, self.place.right, |x| self.at(&values, x))
    }
}

impl Window<'_> {
    /// Each element that has a length, as its block and its lane.
    fn elements(&self) -> impl Iterator<Item = (&Block, usize)> {
        let lanes = self.blocks.iter().flat_map(|block| (0..LANES).map(move |lane| (block, lane)));
        lanes.filter(|(block, lane)| block.places[*lane].length() > 0.0)
    }

    /// One `component` of the motion of a `probe` on every element, a time `later` than the present step.
    pub fn motions(&self, probe: &Probe, component: usize, later: f64) -> Vec<Motion> {
        self.elements()
            .map(|(block, lane)| Motion::new(block, lane, probe, component, self.scheme.dt, later))
            .collect()
    }

    pub fn deformation(&self, later: f64) -> Deformation {
        let mesh = &self.scheme.mesh;
        let fibre = |k: usize| {
            let [along, upwards] = [0, 2].map(|component| {
                let motions = self.motions(&Probe::line(k * mesh.row()), component, later);
                Piecewise(motions.iter().map(|motion| motion.element(motion.displacement)).collect())
            });
            Fibre { height: mesh.upwards.nodes[k].position, along, upwards }
        };
        Deformation((0..mesh.upwards.nodes.len()).map(fibre).collect())
    }

    /// The energy and the momentum of a unit of mass per length, and apart from that what its Maxwell branches store.
    pub fn invariants(&self) -> (Invariants, f64) {
        let (Scheme { mesh, material, relaxation, dt, .. }, simd) = (self.scheme, pulp::Scalar::new());
        let (mut sums, mut in_branches, tensors) = (Invariants::default(), 0.0, relaxation.tensors());
        for ((block, lane), line) in
            self.elements().flat_map(|element| (0..mesh.lines()).map(move |line| (element, line)))
        {
            let slopes = self.scheme.slopes(simd, &block.displacement, line, &block.scale(), lane);
            for node in 0..NODES {
                let mass = mesh.weight(line) * block.length_at(node, lane);
                let [v, a] = [&block.velocity, &block.acceleration]
                    .map(|field| [0, 1, 2].map(|c| field[line][c][node].0[lane]));
                let velocity: [f64; 3] = from_fn(|c| v[c] + dt / 2.0 * a[c]);
                // A central difference falls short of the velocity's square by a third of (Δt u_tt)², on average.
                let kinetic = (dot(&velocity, &velocity) + dt * dt / 3.0 * dot(&a, &a)) / 2.0;
                let strain = material.strain(simd, &gradient::<pulp::Scalar>(&slopes, node));
                sums.energy += mass * (kinetic + material.energy(&strain));
                sums.momentum += mass * velocity[0];
                sums.motion += mass * velocity[0].abs();
                let memory = &block.memory[(line * NODES + node) * tensors..][..tensors];
                in_branches += mass * material.energy_in_branches(relaxation, memory, lane);
            }
        }
        (sums, in_branches)
    }
}

/// The state that has these mean `motions`, in the model's `unit` of strain.
pub(super) fn state(motions: &[Motion], unit: f64) -> State {
    let element = |motion: &Motion, values: [f64; NODES]| motion.element(values.map(|value| value / unit));
    let rate = |motion: &Motion| Motion { displacement: motion.velocity, ..*motion }.strain();
    State {
        strain: motions.iter().map(|motion| element(motion, motion.strain())).collect(),
        rate: motions.iter().map(|motion| element(motion, rate(motion))).collect(),
        stress: Vec::new(),
        left_velocity: motions.first().map_or(0.0, |motion| motion.velocity[0] / unit),
    }
}
