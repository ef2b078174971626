//! The forward waves of one frequency in one section: one for each layer.
//!
//! Glue mixes the layers. The waves are then the two branches of the dispersion relation, and each has a part in both
//! layers. In terms of the branches the equation's linear part is diagonal again.

use std::array::from_fn;

use rustfft::num_complex::Complex64;

use super::field::Field;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::numerics::matrix::{Eigen, Matrix, Vector};

/// At the cut-off m is zero, and waves would be infinitely short and slow. So it is given a loss of this size there. With
/// a resonance it is the first cut-off that is meant.
const DAMPING: f64 = 0.6;

/// Below the cut-off that loss falls as this power of the frequency: to 1e-5 at 0.6 of the cut-off.
const DAMPING_POWER: i32 = 21;

/// The power of ε to which the equation is right.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// The coupled Ostrovsky equations, whose unknown is the strain.
    First,
    /// The equation of [`OneWay`](super::OneWay), whose unknown is the forward part of σ/(ρc²).
    Second,
}

/// The layers of one section, and the glue between them.
#[derive(Clone, Copy)]
pub(super) struct Medium<const LAYERS: usize> {
    pub layers: [Section; LAYERS],
    pub epsilon: f64,
    pub order: Order,
    /// Each layer's acceleration for a unit of slip.
    pulls: [f64; LAYERS],
    /// The frequency at which each layer's waves are damped most.
    cut_offs: [f64; LAYERS],
    /// The slowness of the long wave that each branch's nonlinear term travels with.
    carriers: [f64; LAYERS],
}

/// What multiplies a branch's amplitude â and its nonlinear term n̂ in some quantity.
#[derive(Clone, Copy)]
pub(super) struct Shares {
    pub of_wave: Complex64,
    pub of_nonlinear: Complex64,
}

#[derive(Clone, Copy)]
pub(super) struct Waves<const LAYERS: usize> {
    /// For each branch: â_x = −iω (`slowness` â + `forcing` n̂).
    pub slowness: Vector<LAYERS>,
    pub forcing: Vector<LAYERS>,
    /// The backward wave that each branch drags along, over n̂.
    pub dragged: Vector<LAYERS>,
    /// The share of n̂ in each branch's strain, beside â.
    pub feedback: Vector<LAYERS>,
    /// Each column is a branch, and holds its part in each layer.
    pub shapes: Matrix<LAYERS>,
    pub inverse_shapes: Matrix<LAYERS>,
    /// Minus each layer's velocity, for a unit of each branch.
    pub mobility: Matrix<LAYERS>,
    /// Each layer's 1/m.
    pub compliance: Vector<LAYERS>,
}

impl<const LAYERS: usize> Waves<LAYERS> {
    /// Each layer's strain in a small wave that has these `amplitudes`.
    pub fn linear_strains(&self, amplitudes: Vector<LAYERS>) -> Vector<LAYERS> {
        let stresses = self.shapes * amplitudes;
        from_fn(|layer| self.compliance[layer] * stresses[layer])
    }
}

impl<const LAYERS: usize> Medium<LAYERS> {
    pub fn new(setup: &Setup, section: usize, order: Order) -> Self {
        let (layers, epsilon) = (from_fn(|i| setup.bars()[i].sections()[section]), setup.bar.epsilon());
        let cut_off = |layer: Section| match layer.resonance {
            Some(_) => layer.stress_law(epsilon).first_cut_off(),
            None => layer.fastest_rate(epsilon, f64::INFINITY, 0.0),
        };
        let glued = setup.bilayer.as_ref().filter(|_| setup.is_glued(section));
        let carriers = layers.map(|layer| 1.0 / glued.map_or(layer, |bilayer| bilayer.averaged(section)).c());
        let pulls = from_fn(|i| setup.pulls(section)[i]);
        Self { layers, epsilon, order, pulls, cut_offs: layers.map(cut_off), carriers }
    }

    pub fn is_glued(&self) -> bool {
        self.pulls[0] > 0.0
    }

    /// The nonlinear term of a layer, over e².
    pub fn softening(&self, layer: usize) -> f64 {
        let layer = &self.layers[layer];
        layer.softening(self.epsilon) / if self.order == Order::First { layer.c() } else { 1.0 }
    }

    /// With glue, `omega` must lie below the real axis.
    pub fn waves(&self, omega: Complex64) -> Waves<LAYERS> {
        let glue = self.pulls.map(|pull| if pull == 0.0 { Complex64::ZERO } else { -pull / (omega * omega) });
        match self.order {
            Order::First => self.first_order(omega, glue),
            Order::Second => self.second_order(omega, glue),
        }
    }

    fn first_order(&self, omega: Complex64, glue: Vector<LAYERS>) -> Waves<LAYERS> {
        let speeds = self.layers.map(|layer| layer.c());
        let own = self
            .layers
            .map(|layer| 1.0 / layer.c() + self.epsilon * layer.beta() / layer.c().powi(5) * omega * omega);
        let Eigen { values, vectors } = Matrix::coupled_eigen(own, from_fn(|i| glue[i] / (2.0 * speeds[i])));
        Waves {
            slowness: values,
            forcing: [0.5.into(); LAYERS],
            dragged: [Complex64::ZERO; LAYERS],
            feedback: [Complex64::ZERO; LAYERS],
            shapes: vectors,
            inverse_shapes: vectors.inverse(),
            mobility: Matrix::of(|layer, branch| speeds[layer] * vectors.0[layer][branch]),
            compliance: [Complex64::ONE; LAYERS],
        }
    }

    fn second_order(&self, omega: Complex64, glue: Vector<LAYERS>) -> Waves<LAYERS> {
        let modulus: Vector<LAYERS> = from_fn(|i| {
            let x = omega / self.cut_offs[i];
            let power = x.powi(DAMPING_POWER - 1);
            self.layers[i].modulus(self.epsilon, omega) + Complex64::I * DAMPING * x * power / (1.0 + power)
        });
        let compliance = modulus.map(|m| m.inv());
        let own: Vector<LAYERS> = from_fn(|i| compliance[i] / self.layers[i].c().powi(2));
        // These are the squared slownesses, and the shapes of the linear strain.
        let Eigen { values, vectors } = Matrix::coupled_eigen(own, from_fn(|i| own[i] * glue[i]));
        // The root is the one that decays to the right.
        let slowness = values.map(|square| square.sqrt()).map(|s| if (omega * s).im > 0.0 { -s } else { s });
        let dragged: Vector<LAYERS> = from_fn(|i| -0.5 * slowness[i] / (slowness[i] + self.carriers[i]));
        // A branch's amplitude is its stress in the layer of the same index.
        let strains = Matrix::<LAYERS>::of(|layer, branch| vectors.0[layer][branch] * compliance[branch]);
        let shapes = Matrix::of(|layer, branch| modulus[layer] * strains.0[layer][branch]);
        Waves {
            slowness,
            forcing: slowness.map(|s| s / 2.0),
            dragged,
            feedback: dragged.map(|b| 1.0 + b),
            shapes,
            inverse_shapes: shapes.inverse(),
            mobility: Matrix::of(|layer, branch| strains.0[layer][branch] / slowness[branch]),
            compliance,
        }
    }

    /// Each layer's force, for a unit of each branch of `waves`.
    pub fn forces(&self, waves: &Waves<LAYERS>) -> Matrix<LAYERS> {
        let stiffness = self.layers.map(|layer| layer.mass() * layer.c().powi(2));
        Matrix::of(|layer, branch| stiffness[layer] * waves.shapes.0[layer][branch])
    }

    /// The shares of one `branch` of the `waves` of frequency `omega` in a `field`.
    pub fn shares(&self, field: Field, waves: &Waves<LAYERS>, branch: usize, omega: Complex64) -> Shares {
        let (shape, dragged) = (|layer: usize| waves.shapes.0[layer][branch], waves.dragged[branch]);
        let velocity = |layer: usize| -waves.mobility.0[layer][branch];
        let (of_wave, ratio) = match field {
            Field::Strain(layer) => (waves.compliance[layer] * shape(layer), waves.feedback[branch]),
            Field::Stress(layer) => {
                (self.layers[layer].density * self.layers[layer].c().powi(2) * shape(layer), dragged)
            }
            Field::Velocity(layer) => (velocity(layer), -dragged),
            Field::Slip => ((velocity(0) - velocity(LAYERS - 1)) / (Complex64::I * omega), -dragged),
        };
        Shares { of_wave, of_nonlinear: of_wave * ratio }
    }
}
