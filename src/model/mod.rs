//! What is asked, and its checks.

pub(crate) mod bar;
pub(crate) mod bilayer;
pub(crate) mod body;
pub(crate) mod budget;
pub(crate) mod check;
pub(crate) mod drive;
pub(crate) mod graph;
pub(crate) mod limits;
pub(crate) mod loss;
pub(crate) mod notation;
mod prepare;
pub(crate) mod problem;
pub(crate) mod pulse;
pub(crate) mod reading;
pub(crate) mod section;
pub(crate) mod setup;
pub(crate) mod shape;
pub(crate) mod signal;
pub(crate) mod units;
pub(crate) mod warning;
pub(crate) mod wave;
