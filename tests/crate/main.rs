//! The crate's tests, as one program so that polars is linked once.

mod bad_input;
mod bilayer;
mod bound_states;
#[cfg(feature = "notebook")]
mod client;
mod common;
mod direct;
#[cfg(feature = "notebook")]
mod figures;
mod inspection;
mod kdv;
mod layout;
mod limits;
mod manual;
mod model_error;
#[cfg(feature = "notebook")]
mod notebook;
mod periodic;
mod physical;
mod prepare;
mod printed;
mod properties;
mod reader;
mod real;
mod record;
mod resolution;
mod solid;
mod theory;
