//! What a bar is made of.

/// An isotropic elastic material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    pub(super) density: f64,
    pub(super) young: f64,
    pub(super) poisson: f64,
    pub(super) murnaghan: Option<[f64; 3]>,
}

impl Material {
    /// Values commonly quoted for polystyrene. Its moduli depend strongly on frequency, so
    /// calibrate from a measured soliton where you can: see [`Specimen::calibrated`](crate::Specimen::calibrated).
    pub const POLYSTYRENE: Self = Self::new(1060.0, 3.7e9, 0.34).murnaghan(-18.9e9, -13.3e9, -10.0e9);

    /// A material from its density in kg/m³, Young's modulus in Pa and Poisson's ratio.
    pub const fn new(density: f64, young: f64, poisson: f64) -> Self {
        Self { density, young, poisson, murnaghan: None }
    }

    /// Adds Murnaghan's third-order moduli, in Pa.
    #[must_use]
    pub const fn murnaghan(mut self, l: f64, m: f64, n: f64) -> Self {
        self.murnaghan = Some([l, m, n]);
        self
    }
}
