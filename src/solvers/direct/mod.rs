//! Solvers of the full Boussinesq problem.

pub(crate) mod finite_difference;
mod record;
pub(crate) mod solid;
pub(crate) mod spectral_element;
