//! What a layer with loss, a drive or an end holds besides its strain and the rate of that.

use super::kernel::BlockModes;
use crate::solvers::direct::record::Exchange;

#[derive(Clone, Default)]
pub(super) struct Memory {
    /// One for each block, or none for a bar that needs no memory.
    pub blocks: Vec<Internal>,
    /// u and u_t at the left end of the mesh.
    pub displacement: f64,
    pub velocity: f64,
    /// What has crossed the ends. Its loss is all the work done on the internal variables, with what they still store.
    pub exchange: Exchange,
}

/// The internal variables of a block.
#[derive(Clone, Default)]
pub(super) struct Internal {
    /// qⱼ of each Maxwell branch.
    pub branches: Vec<BlockModes>,
    /// The real and the imaginary part of the state of any oscillator.
    pub oscillator: Option<Box<[BlockModes; 2]>>,
}

impl Internal {
    pub fn relax(&mut self) {
        self.branches.fill(BlockModes::default());
        self.oscillator.iter_mut().for_each(|state| state.fill(BlockModes::default()));
    }
}
