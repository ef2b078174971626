//! A real bar, in SI units.
//!
//! For a cross-section 2a × 2b, Young's modulus E, Poisson's ratio ν, density ρ and Murnaghan's
//! moduli l, m and n,
//!
//! ```text
//! B = 3E + 2l(1 − 2ν)³ + 4m(1 + ν)²(1 − 2ν) + 6nν²,    D = ν²(a² + b²)/3,
//! ```
//!
//! and the model's units of length, speed and strain are √(D/(2ε)), √(E/ρ) and −12εE/B. Only the
//! product εv is physical. D is Love's: ν² times the square of the polar radius of gyration.

use super::material::Material;
use crate::error::Result;
use crate::model::bar::{Bar, Section};
use crate::model::check::{finite, positive, require};
use crate::model::problem::Problem;
use crate::model::units::Units;
use crate::model::warning::Warning;
use crate::model::wave::{SECH2_WIDTH, Soliton};
use crate::numerics::number::{rounded, short};
use crate::theory::fission::fission;

/// Two positions that differ by less than this share of their size are one.
const TOUCHING: f64 = 1e-9;

/// A bar of one material and one rectangular cross-section. Lengths are in metres, times in
/// seconds, and strains are physical: negative in compression.
///
/// ```
/// use delam::{Material, Specimen};
/// let bar = Specimen::new(Material::POLYSTYRENE, 0.01, 0.01);
/// assert!((bar.soliton_width(-2e-4)? - 0.219).abs() < 5e-4);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Specimen {
    material: Material,
    width: f64,
    height: f64,
    /// Start, length and number of layers.
    delaminations: Vec<(f64, f64, u32)>,
    /// A measured soliton's amplitude and width.
    calibration: Option<(f64, f64)>,
    epsilon: Option<f64>,
}

/// The dimensionless description of a specimen that carries a given soliton.
pub(crate) struct Scaling {
    pub epsilon: f64,
    pub v: f64,
    pub units: Units,
}

impl Specimen {
    /// A sound bar. Its layers are stacked through its `height`.
    pub fn new(material: Material, width: f64, height: f64) -> Self {
        Self { material, width, height, delaminations: Vec::new(), calibration: None, epsilon: None }
    }

    /// Splits the bar into `layers` equal layers over `length`, from `start`. Add several from left
    /// to right; they may touch.
    #[must_use]
    pub fn delamination(mut self, start: f64, length: f64, layers: u32) -> Self {
        self.delaminations.push((start, length, layers));
        self
    }

    /// Takes the nonlinearity from a soliton measured in the sound bar, by its peak strain and its
    /// width at half height, in place of Murnaghan's moduli.
    #[must_use]
    pub fn calibrated(mut self, amplitude: f64, width: f64) -> Self {
        self.calibration = Some((amplitude, width));
        self
    }

    /// Fixes the model's ε. No physical result depends on it; by default it makes v = 1/2.
    #[must_use]
    pub fn epsilon(mut self, epsilon: f64) -> Self {
        self.epsilon = Some(epsilon);
        self
    }

    /// The speed of long linear waves, √(E/ρ).
    pub fn sound_speed(&self) -> Result<f64> {
        self.material.sound_speed()
    }

    /// The nonlinear modulus B in Pa. Solitons are compressive where it is negative.
    pub fn nonlinearity(&self) -> Result<f64> {
        self.sound_speed()?;
        let dispersion = self.dispersion()?;
        let modulus = if let Some((amplitude, width)) = self.calibration {
            require("measured amplitude", amplitude, amplitude != 0.0, "finite and not zero")?;
            let narrowest = 2.0 * SECH2_WIDTH * dispersion.sqrt();
            let allowed = format!("above {} m, the narrowest soliton of this bar", short(narrowest));
            require("measured width", width, width > narrowest, allowed)?;
            3.0 * self.material.young / (amplitude * ((width / narrowest).powi(2) - 1.0))
        } else {
            self.material.nonlinear_modulus()?
        };
        require("nonlinear modulus B", modulus, modulus != 0.0, "finite and not zero").map(|()| modulus)
    }

    /// The width at half height of the soliton whose peak strain is `amplitude`.
    pub fn soliton_width(&self, amplitude: f64) -> Result<f64> {
        let Scaling { epsilon, v, units } = self.scaling(amplitude)?;
        Ok(SECH2_WIDTH / Soliton::new(v, 0.0).sharpness(epsilon) * units.length)
    }

    /// The section that this bar becomes when split into `layers`.
    pub fn section(&self, layers: u32) -> Section {
        Section::delaminated(layers, self.height / self.width)
    }

    /// The length of delamination over which the lead soliton draws clear of the rest: see
    /// [`Fission::separation`](crate::Fission::separation).
    pub fn fission_length(&self, amplitude: f64, layers: u32) -> Result<f64> {
        self.scaling(amplitude)?.fission_length(self.section(layers))
    }

    /// The problem of a soliton with peak strain `amplitude`, centred on `centre` at t = 0 and
    /// followed for `duration`. Its sensors, snapshots, the method's steps or tolerance and all its
    /// results are in metres, seconds and physical strain.
    pub fn problem(&self, amplitude: f64, centre: f64, duration: f64) -> Result<Problem> {
        let scaling = self.scaling(amplitude)?;
        let unit = scaling.units.length;
        let bar = self.bar(scaling.epsilon, unit)?;
        let mut problem = Problem::new(bar, Soliton::new(scaling.v, centre / unit), duration);
        problem.units = scaling.units;
        for (start, end, layers) in self.splits()? {
            problem.warnings.extend(scaling.too_short(end - start, self.section(layers))?);
        }
        Ok(problem)
    }

    /// The sections, with positions in units of `unit` metres.
    pub(crate) fn bar(&self, epsilon: f64, unit: f64) -> Result<Bar> {
        self.dispersion()?;
        let (mut bar, splits) = (Bar::bonded(epsilon), self.splits()?);
        for (i, &(start, end, layers)) in splits.iter().enumerate() {
            bar = bar.then(start / unit, self.section(layers));
            if splits.get(i + 1).is_none_or(|next| next.0 > end) {
                bar = bar.then(end / unit, Section::BONDED);
            }
        }
        Ok(bar)
    }

    /// The start, end and layers of each delamination. Two that touch but for rounding are made to
    /// touch exactly, and to be one if they have the same layers.
    fn splits(&self) -> Result<Vec<(f64, f64, u32)>> {
        let mut splits: Vec<(f64, f64, u32)> = Vec::new();
        for &(start, length, layers) in &self.delaminations {
            finite("start of a delamination", start)?;
            positive("length of a delamination", length)?;
            if let Some(last) = splits.last_mut() {
                let slack = TOUCHING * (last.0.abs() + last.1.abs());
                let allowed = format!("at or beyond the end of the one before it, {}", rounded(last.1, 9));
                require("start of a delamination", start, start >= last.1 - slack, allowed)?;
                if start <= last.1 + slack && layers == last.2 {
                    last.1 = start + length;
                    continue;
                } else if start <= last.1 + slack {
                    last.1 = start;
                }
            }
            splits.push((start, start + length, layers));
        }
        Ok(splits)
    }

    /// D, in m².
    fn dispersion(&self) -> Result<f64> {
        positive("width", self.width)?;
        positive("height", self.height)?;
        let nu = self.material.poisson;
        require(
            "Poisson's ratio",
            nu,
            nu > -1.0 && nu <= 0.5 && nu != 0.0,
            "above −1, at most 0.5 and not 0",
        )?;
        Ok(nu * nu * (self.width.powi(2) + self.height.powi(2)) / 12.0)
    }

    pub(crate) fn scaling(&self, amplitude: f64) -> Result<Scaling> {
        let stiffening = self.nonlinearity()? / self.material.young;
        finite("amplitude", amplitude)?;
        let product = amplitude * stiffening / 6.0;
        let allowed = match stiffening < 0.0 {
            true => "between −1 and 0: this material's solitons are compressive",
            false => "between 0 and 1: this material's solitons are tensile",
        };
        require("amplitude", amplitude, product > 0.0 && amplitude.abs() < 1.0, allowed)?;
        let epsilon = self.epsilon.unwrap_or(2.0 * product);
        positive("epsilon", epsilon)?;
        let length = (self.dispersion()? / (2.0 * epsilon)).sqrt();
        let time = length / self.sound_speed()?;
        positive("unit of time", time)?;
        positive("v", product / epsilon)?;
        let units = Units { length, time, strain: -12.0 * epsilon / stiffening, physical: true };
        Ok(Scaling { epsilon, v: product / epsilon, units })
    }
}

impl Scaling {
    fn fission_length(&self, section: Section) -> Result<f64> {
        let separation = fission(section, self.v)?.separation.unwrap_or(f64::INFINITY);
        let length = separation / self.epsilon * self.units.length;
        finite("fission length", length).map(|()| length)
    }

    /// A warning if `length` metres of `section` are too few for its solitons to separate.
    pub fn too_short(&self, length: f64, section: Section) -> Result<Option<Warning>> {
        let needed = self.fission_length(section)?;
        Ok((length < needed).then_some(Warning::TooShortForFission { length, needed }))
    }
}
