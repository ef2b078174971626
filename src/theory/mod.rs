//! What is known without time stepping.

pub(crate) mod bound_states;
pub(crate) mod branches;
pub(crate) mod corrections;
pub(crate) mod fission;
pub(crate) mod horizon;
pub(crate) mod linear;
pub(crate) mod rod_error;
pub(crate) mod scales;
