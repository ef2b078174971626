//! The methods, a folder for each family, and what they share.

pub(crate) mod direct;
mod input;
pub(crate) mod kdv;
pub(crate) mod method;
pub(crate) mod one_way;
pub(crate) mod progress;
mod refine;
