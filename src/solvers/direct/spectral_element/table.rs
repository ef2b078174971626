//! The weights by which a step of collocation moves a block's internal variables, and finds their stress.

use std::ops::Range;

use rustfft::num_complex::Complex64;

use crate::model::bar::Bar;
use crate::model::body::resonance::Oscillator;
use crate::model::loss::MaxwellBranch;
use crate::numerics::collocation::{NODES, OscillatorWeights, Weights};
use crate::numerics::lanes::{LANES, Lanes};

/// [`Weights`] for each element of a block.
#[derive(Clone, Copy, Default)]
pub(super) struct LaneWeights {
    pub start: Lanes,
    pub rate: Lanes,
    pub nodes: [Lanes; NODES],
}

/// The shares of the first state's real and imaginary part, and of the accelerations, in one part of the last state.
#[derive(Clone, Copy, Default)]
pub(super) struct PartWeights {
    pub start: [Lanes; 2],
    pub nodes: [Lanes; NODES],
}

/// Each field is for the real and for the imaginary part of the state.
#[derive(Clone, Default)]
pub(super) struct OscillatorTable {
    pub over_step: [PartWeights; 2],
    /// The share of the first state in each node's stress.
    pub in_stress: [[Lanes; NODES]; 2],
}

#[derive(Clone, Default)]
pub(super) struct MemoryWeights {
    pub branches: Vec<BranchWeights>,
    pub oscillator: Option<OscillatorTable>,
    /// For each node: the weights of the stress of all the branches and the oscillator.
    pub stress: [LaneWeights; NODES],
}

/// Those of one Maxwell branch.
#[derive(Clone, Default)]
pub(super) struct BranchWeights {
    /// For the whole step.
    pub whole: LaneWeights,
    /// The share of its first q in each node's stress.
    pub decays: [Lanes; NODES],
}

impl MemoryWeights {
    /// For a step of `dt`, on a block whose elements lie in these `sections` of `bar`.
    pub fn new(bar: &Bar, sections: [usize; LANES], dt: f64) -> Self {
        let count = sections.iter().map(|&i| bar.sections()[i].loss.branches().len()).max().unwrap_or(0);
        let mut table = Self { branches: vec![Default::default(); count], ..Self::default() };
        let mut first = 0;
        for alike in sections.chunk_by(|a, b| a == b) {
            let (lanes, law) = (first..first + alike.len(), bar.stress_law(alike[0]));
            for (branch, &MaxwellBranch { modulus: share, time }) in
                bar.sections()[alike[0]].loss.branches().iter().enumerate()
            {
                table.add_branch(branch, share * law.c2, time, &lanes, dt);
            }
            law.oscillator.inspect(|oscillator| table.add_oscillator(oscillator, &lanes, dt));
            first = lanes.end;
        }
        table
    }

    pub fn is_empty(&self) -> bool {
        self.branches.is_empty() && self.oscillator.is_none()
    }

    fn add_branch(&mut self, branch: usize, modulus: f64, time: f64, lanes: &Range<usize>, dt: f64) {
        let add_all = |to: &mut LaneWeights, scale: f64, weights: &Weights| {
            add(&mut to.start, lanes, scale * weights.start);
            add(&mut to.rate, lanes, scale * weights.rate);
            to.nodes.iter_mut().zip(weights.nodes).for_each(|(to, weight)| add(to, lanes, scale * weight));
        };
        let BranchWeights { whole, decays } = &mut self.branches[branch];
        for (node, weights) in (0..NODES).map(|node| (node, Weights::new(node, dt, time))) {
            add(&mut decays[node], lanes, modulus * weights.start);
            add_all(&mut self.stress[node], modulus, &weights);
            add_all(whole, f64::from(node == NODES - 1), &weights);
        }
    }

    fn add_oscillator(&mut self, oscillator: &Oscillator, lanes: &Range<usize>, dt: f64) {
        let table = self.oscillator.get_or_insert_default();
        // Adds the shares of a state's two parts in the real part of its product with `factor`.
        let add_product = |[real, imaginary]: [&mut Lanes; 2], factor: Complex64| {
            add(real, lanes, factor.re);
            add(imaginary, lanes, -factor.im);
        };
        let add_nodes = |to: &mut [Lanes; NODES], factor: Complex64, weights: &OscillatorWeights| {
            to.iter_mut().zip(weights.nodes).for_each(|(to, weight)| add(to, lanes, (factor * weight).re));
        };
        let weights: [_; NODES] =
            std::array::from_fn(|node| OscillatorWeights::new(node, dt, oscillator.rate));
        for (node, weights) in weights.iter().enumerate() {
            add_product(
                table.in_stress.each_mut().map(|shares| &mut shares[node]),
                oscillator.gain() * weights.start,
            );
            add_nodes(&mut self.stress[node].nodes, oscillator.gain(), weights);
        }
        // The imaginary part of a number is the real part of −i times it.
        for (part, factor) in table.over_step.iter_mut().zip([Complex64::ONE, -Complex64::I]) {
            add_product(part.start.each_mut(), factor * weights[NODES - 1].start);
            add_nodes(&mut part.nodes, factor, &weights[NODES - 1]);
        }
    }
}

fn add(to: &mut Lanes, lanes: &Range<usize>, value: f64) {
    to.0[lanes.clone()].iter_mut().for_each(|sum| *sum += value);
}
