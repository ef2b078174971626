//! Reading and writing signals.

pub(crate) mod read;
pub(crate) mod write;
