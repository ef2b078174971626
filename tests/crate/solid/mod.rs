//! Three-dimensional elasticity, and the rod beside it.

#[path = "../../../benches/bars/mod.rs"]
mod bars;
mod dispersion;
mod laboratory;
mod rod_error;
mod solver;

use delam::{Material, Signal};

use crate::common::grid;

const ALUMINIUM: Material = Material::new(2700.0, 70e9, 0.33).nonlinearity(0.0);
const PEAK: f64 = 1e-4;

/// A compression that falls to 1/e of its peak in the time `width`, sampled for this `duration`.
fn blow(width: f64, duration: f64) -> Signal {
    bars::record(grid(0.0, duration, width / 20.0), |t| -PEAK * (-(t / width - 5.0).powi(2)).exp())
}

/// The numbers of a table in `tests/data`, with its heading's as the first row.
fn table(name: &str) -> Vec<Vec<f64>> {
    let text = std::fs::read_to_string(crate::common::data_path(name)).unwrap();
    let number = |cell: &str| cell.trim_start_matches("nu=").parse().unwrap_or(f64::NAN);
    text.lines().map(|line| line.split(',').map(number).collect()).collect()
}
