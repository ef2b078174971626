//! The time step that a bar needs.

use std::ops::Range;

use super::collocation::{self, Collocation};
use super::glue::GlueForces;
use super::layer::LayerState;
use super::memory::Memory;
use super::symplectic;
use crate::model::bar::Segment;
use crate::model::setup::Setup;

pub(super) struct Scheme<'a> {
    /// One for each layer, or none if the step is symplectic.
    collocations: Vec<Collocation<'a>>,
    pub glue: Option<GlueForces>,
}

impl<'a> Scheme<'a> {
    /// For steps of `dt` on the elements at these `places`.
    pub fn new(setup: &'a Setup, places: &[Segment], dt: f64) -> Self {
        let layers = 0..if setup.is_conservative() { 0 } else { setup.bars().len() };
        Self {
            collocations: layers.map(|layer| Collocation::new(setup, layer, places, dt)).collect(),
            glue: setup.bilayer.as_ref().map(|bilayer| GlueForces::new(bilayer, places)),
        }
    }

    /// The memory of a `layer` at rest.
    pub fn relaxed(&self, layer: usize) -> Memory {
        self.collocations.get(layer).map_or_else(Memory::default, Collocation::relaxed)
    }

    /// Whether a Maxwell branch or a slip may remember a wave that has gone.
    pub fn remembers(&self) -> bool {
        !self.collocations.is_empty() || self.glue.is_some()
    }

    /// One step of each of `runs`.
    pub fn step(
        &mut self,
        layers: &mut [LayerState],
        runs: &[Range<usize>],
        (t, dt): (f64, f64),
        primed: bool,
    ) {
        for run in runs.iter().cloned() {
            match (&mut *layers, &self.glue) {
                (layers, glue) if !self.collocations.is_empty() => {
                    collocation::step(&mut self.collocations, layers, glue.as_ref(), run, t, primed);
                }
                ([top, bottom], Some(glue)) => {
                    symplectic::step_pair([top.moving(), bottom.moving()], glue, run, dt, primed)
                }
                (layers, _) => {
                    let (kernel, blocks) = layers[0].moving();
                    symplectic::step(kernel, blocks, run, dt, primed);
                }
            }
        }
    }
}
