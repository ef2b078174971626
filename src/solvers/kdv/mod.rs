//! The KdV integrators, and the semi-analytical method built on them.

mod advance;
mod balance;
mod chain;
mod crossing;
pub(crate) mod equation;
pub(crate) mod exponential;
mod interface;
mod launch;
pub(crate) mod meter;
mod model_error;
mod ostrovsky;
mod passes;
pub(crate) mod periodic;
pub(crate) mod propagator;
mod sampling;
pub(crate) mod semi_analytical;
mod ssprk;
mod stepper;
pub(crate) mod train;
