//! The KdV integrators, and the semi-analytical method built on them.

mod advance;
mod balance;
mod chain;
mod combine;
mod equation;
pub(crate) mod exponential;
pub(crate) mod leg;
pub(crate) mod periodic;
mod sampling;
pub(crate) mod semi_analytical;
mod ssprk;
mod stepper;
pub(crate) mod train;
