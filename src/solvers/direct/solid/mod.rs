//! Nonlinear viscoelastic elasticity in three dimensions, for a rectangular bar.
//!
//! The displacement obeys ρu_tt = div (F S), with Murnaghan's stress S. Each Maxwell branch relaxes a share of the part
//! of S that is linear in Green's strain. A delamination is a set of open cracks across the whole width, free of traction
//! and with no contact between their faces. By symmetry only a quarter of the cross-section is solved.
//!
//! The elements are boxes with Lobatto's nodes, so the mass matrix is diagonal. Each keeps its own copy of the nodes that
//! it shares. Their accelerations are averaged by mass, except across a crack.
//!
//! The time step is leapfrog, with the force taken at u + Δt² u_tt/12 (Takahashi and Imada's correction). That costs two
//! forces a step, allows a step √3 times as long, and makes the error in a wave's phase of order four.
//!
//! Inside this folder lengths and times are in the model's units, and strains are physical.

mod axis;
mod block;
mod forces;
mod march;
mod material;
mod mesh;
mod passes;
mod plan;
mod prism;
mod reading;
mod soliton;
#[cfg(test)]
mod tests;
mod window;

use self::passes::Passes;
use crate::error::Result;
use crate::model::check::attainable;
use crate::model::setup::Setup;
use crate::numerics::number::exact;
use crate::solution::Solution;
use crate::solvers::input::{allow_for, left_for_runs};
use crate::solvers::method::Solver;
use crate::solvers::refine::refine;

/// Three-dimensional elasticity, with no rod theory: the check on all the other methods. It takes a rectangular
/// [`Specimen`](crate::Specimen) without joints, with a record or a soliton. Its profiles, and unless it is told
/// otherwise its sensors, give the axial strain's mean over the cross-section.
///
/// A record drives the bar through a uniform pressure: the stress that rod theory gives for it. A fixed end is a smooth
/// rigid wall, along which the bar may still swell.
///
/// ```
/// use delam::{Curve, Material, Signal, Solid, Specimen};
/// let times: Vec<f64> = (0..400).map(|i| 0.5e-6 * f64::from(i)).collect();
/// let strains: Vec<f64> = times.iter().map(|t| -2e-4 * (-((t - 50e-6) / 12e-6).powi(2)).exp()).collect();
/// let bar = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01).delamination(0.05, 0.1, 2);
/// let run = bar.driven(0.0, &Signal::new(times, strains)?)?.sensor(0.2).solve(Solid::new(1e-6))?;
/// assert!(run.signals()[0].lead().strain < -1.5e-4 && run.error_estimate().unwrap() <= 1e-6);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solid {
    tolerance: f64,
    face: Option<Face>,
}

/// A face of a rectangular bar, along whose middle a gauge may lie.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Face {
    /// The top or the bottom, which are parallel to any layers.
    Top,
    /// Either side, on which the edges of any layers show.
    Side,
}

impl Solid {
    /// Keeps the largest strain error, on every profile and signal, below `tolerance`. It is meant for tolerances down
    /// to 0.2% of the wave's peak. Where one cannot be met the solution carries
    /// [`Warning::ToleranceMissed`](crate::Warning). The strain is singular at a crack's tip, so a profile's is not held
    /// to the tolerance within a quarter of the bar's breadth from one.
    pub const fn new(tolerance: f64) -> Self {
        Self { tolerance, face: None }
    }

    /// Has the sensors read the axial strain in the middle of a `face`, as gauges do. Profiles still give the mean.
    #[must_use]
    pub const fn face(self, face: Face) -> Self {
        Self { face: Some(face), ..self }
    }

    fn name(&self) -> String {
        let face = match self.face {
            None => "",
            Some(Face::Top) => ", sensors on the top face",
            Some(Face::Side) => ", sensors on a side",
        };
        format!("three-dimensional elasticity (tolerance {}{face})", exact(self.tolerance))
    }
}

impl Solver for Solid {
    fn kind(&self) -> &'static str {
        "Solid"
    }

    fn is_rod_theory(&self) -> bool {
        false
    }

    fn run(&self, setup: &Setup) -> Result<Solution> {
        let (name, strain_unit) = (self.name(), setup.units.strain.abs());
        attainable(self.tolerance, setup.wave.amplitude * strain_unit)?;
        let (tolerance, sampling_error) = (self.tolerance / strain_unit, setup.wave.sampling_error(0.0));
        let numerical = left_for_runs(tolerance, sampling_error.error);
        let mut passes = Passes::new(setup, numerical, self.face, &name)?;
        let first = passes.first()?;
        let mut outcome = refine(&mut passes, first, numerical)?.into_outcome(setup);
        allow_for(sampling_error, Some(tolerance), setup, &mut outcome);
        Ok(Solution::new(name.clone(), setup, outcome))
    }
}
