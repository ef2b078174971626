//! The solution on its mesh: where it starts from, and reading it off.

use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::kernel::{Block, BlockModes, Kernel};
use super::memory::Memory;
use super::mesh::Mesh;
use crate::model::bar::{Bar, Segment};
use crate::model::body::resonance::Oscillator;
use crate::model::section::StressLaw;
use crate::model::setup::Setup;
use crate::numerics::lanes::LANES;
use crate::numerics::legendre::{Element, GAUSS, MODES};
use crate::numerics::range::hull;
use crate::numerics::resolution::SamplingError;
use crate::solvers::direct::record::{State, fault};

/// The strain and its rate at t = 0, on each of `places` that the wave touches, with its index.
fn at_start(
    setup: &Setup,
    places: impl Iterator<Item = Segment>,
) -> impl Iterator<Item = (usize, [Element; 2])> {
    let (wave, (from, to)) = (&setup.wave, setup.wave.support);
    let touched = places.enumerate().filter(move |(_, place)| place.left < to && place.right > from);
    touched.map(|(i, Segment { left, right, .. })| {
        (i, [Element::fit(left, right, |x| wave.state(x).0), Element::fit(left, right, |x| wave.state(x).1)])
    })
}

/// For each element that a pulse touches, its index and how far it starts from the pulse's samples. Its own nodes
/// could all miss a spike or a jump, and so could those of a finer mesh.
pub(super) fn misfits(setup: &Setup, mesh: &Mesh) -> Vec<(usize, SamplingError)> {
    let Some(shape) = setup.wave.shape() else { return Vec::new() };
    let misfit = |(i, [strain, rate]): (usize, [Element; 2])| {
        let spacing = (strain.right - strain.left) / MODES as f64;
        (i, shape.misfit((strain.left, strain.right), spacing, |x| (strain.at(x), rate.at(x))))
    };
    at_start(setup, mesh.places()).map(misfit).collect()
}

/// The blocks from the first to the last that a wave has touched, in any of these `layers`.
pub(super) fn touched<'a>(layers: impl IntoIterator<Item = &'a [Block]>) -> Range<usize> {
    let touched = |block: &Block| block.strain[0].0.iter().any(|&e| e != 0.0);
    let own =
        |blocks: &[Block]| Some(blocks.iter().position(touched)?..blocks.iter().rposition(touched)? + 1);
    layers.into_iter().filter_map(own).reduce(hull).unwrap_or(0..1)
}

/// A stretch of the mesh with one layer's solution on it.
pub(super) struct Elements<'a> {
    bar: &'a Bar,
    pub places: Vec<Segment>,
    pub laws: Vec<StressLaw>,
    pub blocks: Vec<Block>,
}

/// One of a block's two fields.
pub(super) type BlockField = fn(&Block) -> &BlockModes;

/// The integral of a field up to the start of a block. It only ever moves to the right.
pub(super) struct RunningIntegral {
    pub field: BlockField,
    pub block: usize,
    pub sum: f64,
}

impl<'a> Elements<'a> {
    /// At rest.
    pub fn new(bar: &'a Bar, places: Vec<Segment>) -> Self {
        let laws = places.iter().map(|place| bar.stress_law(place.section)).collect();
        Self { bar, laws, blocks: vec![Block::default(); places.len() / LANES], places }
    }

    /// Puts in the wave of t = 0.
    pub fn start(&mut self, setup: &Setup) {
        for (i, [strain, rate]) in at_start(setup, self.places.iter().copied()) {
            for j in 0..MODES {
                self.blocks[i / LANES].strain[j].0[i % LANES] = strain.modes[j];
                self.blocks[i / LANES].rate[j].0[i % LANES] = rate.modes[j];
            }
        }
    }

    fn element(&self, modes: &BlockModes, i: usize) -> Element {
        let Segment { left, right, .. } = self.places[i];
        Element { left, right, modes: modes.each_ref().map(|m| m.0[i % LANES]) }
    }

    /// The mean strain of element `i`.
    pub fn mean_strain(&self, i: usize) -> f64 {
        self.blocks[i / LANES].strain[0].0[i % LANES]
    }

    /// The element that holds `x`, if any does. An edge belongs to the one on its right, but for the last.
    pub fn holding(&self, x: f64) -> Option<usize> {
        let i = self.places.partition_point(|place| place.left <= x).checked_sub(1)?;
        (x <= self.places[i].right).then_some(i)
    }

    /// The strain and its rate at `x`, which element `i` holds.
    pub fn sample(&self, i: usize, x: f64) -> (f64, f64) {
        let Block { strain, rate } = &self.blocks[i / LANES];
        (self.element(strain, i).at(x), self.element(rate, i).at(x))
    }

    /// The integral of a `field` over the first `lanes` elements of block `b`.
    fn across(&self, field: BlockField, b: usize, lanes: usize) -> f64 {
        let places = &self.places[b * LANES..][..lanes];
        field(&self.blocks[b])[0].0.iter().zip(places).map(|(mean, place)| mean * place.length()).sum()
    }

    /// The integral of a `field` over these `blocks`.
    pub fn total(&self, field: BlockField, blocks: Range<usize>) -> f64 {
        blocks.map(|b| self.across(field, b, LANES)).sum()
    }

    /// The `running` integral at `x`, which element `i` holds.
    pub fn integral(&self, running: &mut RunningIntegral, i: usize, x: f64) -> f64 {
        let (field, b) = (running.field, i / LANES);
        running.sum += self.total(field, running.block..b);
        running.block = running.block.max(b);
        running.sum + self.across(field, b, i % LANES) + self.element(field(&self.blocks[b]), i).integral(x)
    }

    /// u_tt at `x`, which element `i` holds, where `kernel` has these blocks.
    pub fn acceleration(&self, i: usize, x: f64, kernel: &Kernel) -> f64 {
        let ((vertex, modes), Segment { left, right, .. }) = (kernel.acceleration(i), self.places[i]);
        vertex + Element { left, right, modes }.integral(x)
    }

    /// The state on `run`, if the mesh had these `blocks`.
    pub fn state(&self, blocks: &[Block], run: &Range<usize>, left_velocity: f64) -> State {
        let elements = run.start * LANES..run.end * LANES;
        State {
            strain: elements.clone().map(|i| self.element(&blocks[i / LANES].strain, i)).collect(),
            rate: elements.map(|i| self.element(&blocks[i / LANES].rate, i)).collect(),
            stress: Vec::new(),
            left_velocity,
        }
    }

    /// Each branch of element `i`, as its modulus over the density and its q.
    fn branches(&self, memory: &Memory, i: usize) -> impl Iterator<Item = (f64, Element)> {
        let held = memory.blocks.get(i / LANES).into_iter().flat_map(|internal| &internal.branches);
        let branches = self.bar.sections()[self.places[i].section].loss.branches().iter().zip(held);
        branches.map(move |(branch, q)| (branch.modulus * self.laws[i].c2, self.element(q, i)))
    }

    /// The oscillator of element `i`, if it has one, and its state at the Gauss nodes.
    fn oscillator(&self, memory: &Memory, i: usize) -> Option<(Oscillator, [Complex64; MODES])> {
        let state = memory.blocks.get(i / LANES)?.oscillator.as_ref()?;
        let [real, imaginary] = state.each_ref().map(|part| self.element(part, i).at_nodes());
        Some((self.laws[i].oscillator?, std::array::from_fn(|q| Complex64::new(real[q], imaginary[q]))))
    }

    /// The stress on `run`, where `kernel` has these blocks.
    pub fn stress(&self, run: &Range<usize>, kernel: &Kernel, memory: &Memory) -> Vec<Element> {
        let stress = |i: usize| {
            let (law, strain) = (self.laws[i], self.element(&self.blocks[i / LANES].strain, i));
            let mut values = strain.at_nodes().map(|e| (law.c2 - law.nu * e) * e);
            if let Some((oscillator, states)) = self.oscillator(memory, i) {
                values
                    .iter_mut()
                    .zip(states)
                    .for_each(|(value, state)| *value += (oscillator.gain() * state).re);
            }
            let mut stress = Element::through(strain.left, strain.right, values);
            let others = self.branches(memory, i).map(|(modulus, q)| (modulus, q.modes));
            for (modulus, modes) in others.chain([(law.instant_inertia(), kernel.acceleration(i).1)]) {
                stress.modes.iter_mut().zip(modes).for_each(|(sum, mode)| *sum += modulus * mode);
            }
            let density = self.bar.sections()[self.places[i].section].density;
            Element { modes: stress.modes.map(|mode| density * mode), ..stress }
        };
        (run.start * LANES..run.end * LANES).map(stress).collect()
    }

    /// The energy that the branches and the resonance store.
    pub fn internal_energy(&self, memory: &Memory) -> f64 {
        let energy = |i: usize| {
            let mut stored: f64 =
                self.branches(memory, i).map(|(modulus, q)| modulus * q.mean_square() / 2.0).sum();
            if let Some((oscillator, states)) = self.oscillator(memory, i) {
                let rates = self.element(&self.blocks[i / LANES].rate, i).at_nodes();
                let at_node = |q: usize| GAUSS.weights[q] / 2.0 * oscillator.energy(states[q], rates[q]);
                stored += (0..MODES).map(at_node).sum::<f64>();
            }
            stored * self.laws[i].mass * self.places[i].length()
        };
        (0..memory.blocks.len() * LANES).map(energy).sum()
    }

    /// The cause and the place, if the strain in block `b` cannot be stepped on from.
    pub fn fault(&self, b: usize) -> Option<(&'static str, f64)> {
        (b * LANES..(b + 1) * LANES).find_map(|i| {
            let (place, strains) = (self.places[i], self.element(&self.blocks[b].strain, i).at_nodes());
            strains.into_iter().zip(GAUSS.nodes).find_map(|(e, z)| {
                Some((fault(self.laws[i].stiffness(e))?, place.left + place.length() * (z + 1.0) / 2.0))
            })
        })
    }
}
