//! A sound bar, one of whose materials is to be fitted.
//!
//! The loss is that of eight Maxwell branches, half a decade apart around the wave's frequency. Each has a modulus of its
//! own: with fewer, the loss angle and the gain of a shot with echoes come out biased.

use std::f64::consts::{LN_10, PI};

use super::names::{
    BAR_SPEED, BRANCH_LOSS, DISPERSION, DISPERSION_FACTOR, END_SHIFT, LOSS_FACTOR, NONLINEARITY,
    NONLINEARITY_FACTOR, POISSON_RISE, SPEED_FACTOR,
};
use crate::laboratory::fit::Parameters;
use crate::laboratory::specimen::{LEAST_BRANCH, LEAST_MURNAGHAN, Material, Specimen};
use crate::model::bar::BarEnd;
use crate::model::loss::{Loss, MaxwellBranch};

/// The branches, and how many of them relax faster than the wave's frequency.
pub(crate) const BRANCHES: usize = 8;
const FASTER_BRANCHES: i32 = 3;

#[derive(Clone, Debug)]
pub(crate) struct UnknownBar {
    pub stated: Specimen,
    /// The one that is fitted, as it was stated.
    pub material: Material,
    /// The angular frequency and the peak strain of the first shot on it, to which the parameters refer.
    pub frequency: f64,
    pub peak: f64,
}

impl UnknownBar {
    /// The branches, with their moduli over the relaxed one.
    fn loss(&self, parameters: &Parameters) -> Loss {
        let factor = parameters.value_or(LOSS_FACTOR, 1.0) * LN_10 / PI;
        let branch = |loss: Loss, (angle, j): (f64, i32)| {
            loss.with(factor * angle, 10_f64.powf(f64::from(j) / 2.0) / self.frequency)
        };
        parameters.series(BRANCH_LOSS).into_iter().zip(-FASTER_BRANCHES..).fold(Loss::NONE, branch)
    }

    /// That of its broadest piece.
    pub fn breadth(&self) -> f64 {
        self.stated.pieces.iter().map(|piece| piece.shape.breadth()).fold(0.0, f64::max)
    }

    pub fn loss_angle(&self, parameters: &Parameters) -> f64 {
        (1.0 + self.loss(parameters).modulus(self.frequency.into())).arg()
    }

    /// That of a long wave of the first shot's frequency.
    pub fn speed(&self, parameters: &Parameters) -> f64 {
        let stated = (self.material.young / self.material.density).sqrt();
        stated * parameters[BAR_SPEED].value * parameters.value_or(SPEED_FACTOR, 1.0)
    }

    /// The relaxed modulus.
    pub fn young(&self, parameters: &Parameters) -> f64 {
        let slowness = (1.0 + self.loss(parameters).modulus(self.frequency.into())).sqrt().inv().re;
        self.material.density * (self.speed(parameters) * slowness).powi(2)
    }

    /// B over that modulus. A change of speed leaves B as it was.
    pub fn stiffening(&self, parameters: &Parameters) -> f64 {
        let factor =
            parameters.value_or(NONLINEARITY_FACTOR, 1.0) / parameters.value_or(SPEED_FACTOR, 1.0).powi(2);
        factor * parameters.value_or(NONLINEARITY, 0.0) / self.peak
    }

    /// The bar as a wave of this `mean_strain` finds it.
    pub fn specimen(&self, parameters: &Parameters, mean_strain: f64) -> Specimen {
        let (young, stiffening) = (self.young(parameters), self.stiffening(parameters));
        let rise = parameters.value_or(POISSON_RISE, 0.0) * stiffening * mean_strain;
        let dispersion = parameters[DISPERSION].value * parameters.value_or(DISPERSION_FACTOR, 1.0);
        let poisson = (self.material.poisson * dispersion.sqrt() + rise).clamp(-0.999, 0.5);
        // A material refuses a modulus so small that it seems to be in other units.
        let modulus = if stiffening.abs() > 2.0 * LEAST_MURNAGHAN { stiffening * young } else { 0.0 };
        let mut material = Material::new(self.material.density, young, poisson).nonlinearity(modulus);
        for &MaxwellBranch { modulus: share, time } in
            self.loss(parameters).branches().iter().filter(|branch| branch.modulus > 2.0 * LEAST_BRANCH)
        {
            material = material.relaxation(share * young, time);
        }

        let mut bar = self.stated.clone();
        for piece in bar.pieces.iter_mut().filter(|piece| piece.material == self.material) {
            (piece.material, piece.soliton) = (material, None);
        }
        bar.end = bar.end.map(|end| BarEnd { x: end.x + parameters.value_or(END_SHIFT, 0.0), ..end });
        bar
    }
}
