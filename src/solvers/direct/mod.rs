//! Solvers that step the whole bar in time: the full Boussinesq problem, and three-dimensional elasticity.

pub(crate) mod finite_difference;
mod record;
pub(crate) mod solid;
pub(crate) mod spectral_element;
