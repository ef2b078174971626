//! A one-way equation of second order, marched along the bar.
//!
//! With hats for transforms in time, m(ω) the linear σ/(ρc²e), k = ω/(c√m) and N = 6εαe²/c², the part a
//! of σ/(ρc²) that runs forwards obeys
//!
//! ```text
//! â_x = −ik (â + N̂/2),    m ê = â + (1 + b) N̂,    b = −1/(2 + 2√m).
//! ```
//!
//! bN is the backward part that the wave drags along: −N/4, for a long wave. Dispersion and loss are
//! exact. What is left out is the free backward wave: echoes, and terms of third order in ε. At an
//! interface the force of the forward wave is multiplied by 2Z₂/(Z₁ + Z₂), with Z = ρAc√m.

mod equation;
mod interface;
mod leg;
mod march;
mod pack;
mod plan;
mod profiles;
mod start;
mod steps;
#[cfg(test)]
mod vector_tests;
mod window;

use self::march::Passes;
use super::input::{allow_for, left_for_runs};
use super::method::Solver;
use super::refine::refine;
use crate::error::{Error, Result};
use crate::model::check::attainable;
use crate::model::setup::Setup;
use crate::numerics::number::exact;
use crate::solution::Solution;

/// A quick method for waves that run one way: far closer to the full equations than KdV, and with
/// loss, joints and a recorded drive. It leaves out echoes, and warns of those that matter.
///
/// It follows a signal along the bar. So it takes a record, or a soliton that starts in a section without loss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OneWay {
    tolerance: f64,
}

impl OneWay {
    /// Keeps the numerical error of the strain, on every profile and signal, below `tolerance`. The
    /// equation's own error is usually 0.1% to 1% of the wave, so little is gained far below that.
    pub const fn new(tolerance: f64) -> Self {
        Self { tolerance }
    }
}

impl Solver for OneWay {
    fn kind(&self) -> &'static str {
        "OneWay"
    }

    fn run(&self, setup: &Setup) -> Result<Solution> {
        let lossy_start = setup.record.is_none() && !setup.bar.sections()[0].loss.is_none();
        if setup.wave.shape().is_some() || lossy_start {
            let wave = if lossy_start { "one that starts in a section with loss" } else { "a pulse" };
            let allowed = "a gauge's record, or a soliton in a section without loss, for `OneWay`: use `SpectralElement`";
            return Err(Error::invalid("wave", wave, allowed));
        }
        let strain_unit = setup.units.strain.abs();
        attainable(self.tolerance, setup.wave.amplitude * strain_unit)?;
        let (tolerance, name) = (
            self.tolerance / strain_unit,
            format!("the one-way equation (tolerance {})", exact(self.tolerance)),
        );
        let doubt = setup.wave.doubt(0.0);
        let numerical = left_for_runs(tolerance, doubt.error);
        let mut passes = Passes::new(setup, numerical, &name);
        let first = passes.first()?;
        let mut outcome = refine(&mut passes, first, numerical)?.into_outcome(setup);
        allow_for(doubt, Some(tolerance), setup, &mut outcome);
        Ok(Solution::new(name.clone(), setup, outcome))
    }
}
