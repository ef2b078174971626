//! The time step that a bar needs.

use std::ops::Range;

use super::collocation::Collocation;
use super::glue::Glue;
use super::layer::Layer;
use super::memory::Memory;
use super::mesh::Place;
use super::symplectic;
use crate::model::setup::Setup;

pub(super) enum Scheme<'a> {
    Symplectic,
    Glued(Glue),
    Collocation(Box<Collocation<'a>>),
}

impl<'a> Scheme<'a> {
    /// For steps of `dt` on the elements at these `places`.
    pub fn new(setup: &'a Setup, places: &[Place], dt: f64) -> Self {
        match &setup.bilayer {
            Some(bilayer) => Self::Glued(Glue::new(bilayer, places)),
            None if setup.is_conservative() => Self::Symplectic,
            None => Self::Collocation(Box::new(Collocation::new(setup, places, dt))),
        }
    }

    /// The memory of a bar at rest.
    pub fn relaxed(&self) -> Memory {
        if let Self::Collocation(scheme) = self { scheme.relaxed() } else { Memory::default() }
    }

    pub fn glue(&self) -> Option<&Glue> {
        if let Self::Glued(glue) = self { Some(glue) } else { None }
    }

    pub fn glue_mut(&mut self) -> Option<&mut Glue> {
        if let Self::Glued(glue) = self { Some(glue) } else { None }
    }

    /// One step of each of `runs`.
    pub fn step(
        &mut self,
        (layers, memory): (&mut [Layer], &mut Memory),
        runs: &[Range<usize>],
        (t, dt): (f64, f64),
        primed: bool,
    ) {
        let (top, bottom) = layers.split_at_mut(1);
        for run in runs.iter().cloned() {
            let (kernel, blocks) = top[0].moving();
            match self {
                Self::Symplectic => symplectic::step(kernel, blocks, run, dt, primed),
                Self::Glued(glue) => {
                    symplectic::step_pair([(kernel, blocks), bottom[0].moving()], glue, run, dt, primed);
                }
                Self::Collocation(scheme) => scheme.step((kernel, blocks, memory), run, t, primed),
            }
        }
    }
}
