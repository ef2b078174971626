//! Loss, by Maxwell branches.
//!
//! Each branch is a spring of modulus Eⱼ and a dashpot in series, beside the relaxed modulus. It adds
//! Eⱼ qⱼ to the stress, where
//!
//! ```text
//! qⱼ' = e_t − qⱼ/τⱼ.
//! ```

use std::f64::consts::TAU;
use std::fmt;

use rustfft::num_complex::Complex64;

use super::check::{positive, require};
use crate::error::{Error, Result};
use crate::numerics::number::exact;

pub(crate) const MOST_BRANCHES: usize = 16;

/// A loss angle is made of this many branches on each side of its frequency, half a decade apart.
const EACH_SIDE: i32 = 4;

/// Above this, such branches could not give the angle at all.
const LARGEST_ANGLE: f64 = 0.25;

/// A spring and a dashpot in series. In a section its modulus is a share of the relaxed one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MaxwellBranch {
    pub modulus: f64,
    pub time: f64,
}

#[derive(Clone, Copy, PartialEq)]
struct LossAngle {
    angle: f64,
    frequency: f64,
}

/// The branches. They have a fixed room, so that a material stays `Copy`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Loss {
    branches: [MaxwellBranch; MOST_BRANCHES],
    /// How many were asked for.
    count: usize,
    /// A loss angle that could not be made into branches.
    refused: Option<LossAngle>,
}

impl Loss {
    pub const NONE: Self = Self {
        branches: [MaxwellBranch { modulus: 0.0, time: 0.0 }; MOST_BRANCHES],
        count: 0,
        refused: None,
    };

    pub const fn with(mut self, modulus: f64, time: f64) -> Self {
        if self.count < MOST_BRANCHES {
            self.branches[self.count] = MaxwellBranch { modulus, time };
        }
        self.count += 1;
        self
    }

    /// Adds equal branches which, beside the `relaxed` modulus, have this loss `angle` at `frequency`.
    pub fn with_angle(self, relaxed: f64, angle: f64, frequency: f64) -> Self {
        if !(0.0..=LARGEST_ANGLE).contains(&angle) || positive("frequency", frequency).is_err() {
            return Self { refused: Some(LossAngle { angle, frequency }), ..self };
        }
        let times = (-EACH_SIDE..=EACH_SIDE).map(|j| 10_f64.powf(f64::from(j) / 2.0) / (TAU * frequency));
        let unit = times
            .clone()
            .fold(Self::NONE, |loss, time| loss.with(1.0, time))
            .modulus((TAU * frequency).into());
        let modulus = relaxed * angle.tan() / (unit.im - angle.tan() * unit.re);
        times.filter(|_| angle > 0.0).fold(self, |loss, time| loss.with(modulus, time))
    }

    pub fn branches(&self) -> &[MaxwellBranch] {
        &self.branches[..self.count.min(MOST_BRANCHES)]
    }

    pub fn is_none(&self) -> bool {
        self.branches().iter().all(|branch| branch.modulus == 0.0)
    }

    pub fn check(&self) -> Result<()> {
        if let Some(LossAngle { angle, frequency }) = self.refused {
            positive("frequency of the loss angle", frequency)?;
            return Err(Error::invalid(
                "loss angle",
                exact(angle),
                format!("in radians, from 0 to {LARGEST_ANGLE}"),
            ));
        }
        let allowed = format!("at most {MOST_BRANCHES}, of which a loss angle takes {}", 2 * EACH_SIDE + 1);
        require("number of Maxwell branches", self.count as f64, self.count <= MOST_BRANCHES, allowed)?;
        self.branches().iter().try_for_each(|&MaxwellBranch { modulus, time }| {
            require("modulus of a Maxwell branch", modulus, modulus >= 0.0, "finite and not negative")?;
            positive("time of a Maxwell branch", time)
        })
    }

    /// The same branches in other units.
    pub fn per(mut self, modulus: f64, time: f64) -> Self {
        let count = self.branches().len();
        self.branches[..count].iter_mut().for_each(|branch| {
            *branch = MaxwellBranch { modulus: branch.modulus / modulus, time: branch.time / time }
        });
        self
    }

    /// What the branches add to the modulus of a strain that goes as exp(iωt).
    pub fn modulus(&self, omega: Complex64) -> Complex64 {
        let rate = Complex64::I * omega;
        self.branches()
            .iter()
            .map(|&MaxwellBranch { modulus, time }| modulus * rate / (rate + 1.0 / time))
            .sum()
    }

    /// A bound on the size of that, for a strain that changes at this `rate`.
    pub fn most(&self, rate: f64) -> f64 {
        self.branches().iter().map(|&MaxwellBranch { modulus, time }| modulus * (rate * time).min(1.0)).sum()
    }
}

impl fmt::Debug for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.branches()).finish()
    }
}
