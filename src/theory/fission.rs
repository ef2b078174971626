//! The solitons that one interface makes of an incident one.
//!
//! From speed c₁ and impedance Z₁ = ρAc₁ into c₂ and Z₂, the strain's time signal is multiplied by
//!
//! ```text
//! C_R = (Z₂ − Z₁)/(Z₁ + Z₂),    C_T = 2Z₁c₁/(c₂(Z₁ + Z₂)).
//! ```
//!
//! The transmitted KdV equation then starts from the well −A sech²(ξ/l), with A = αC_T v/(2β) and
//! l = 2c/√v. Its bound states have wavenumbers kₙ = (s − n + 1)/l > 0, where s(s + 1) = Al², and
//! each becomes a soliton of amplitude 2βkₙ²/α.

use crate::error::Result;
use crate::model::check::{finite, positive, require};
use crate::model::section::Section;
use crate::model::wave::SECH2_WIDTH;
use crate::numerics::number::short;

const MOST_SOLITONS: f64 = 1e6;

/// C_R and C_T for a wave that passes from speed `c1` into speed `c2`, at the same mass.
pub(crate) fn coefficients(c1: f64, c2: f64) -> (f64, f64) {
    at_joint(c1, c2, 1.0)
}

/// The same where a unit length has `mass` times the mass that it had.
fn at_joint(c1: f64, c2: f64, mass: f64) -> (f64, f64) {
    let (z1, z2) = (c1, mass * c2);
    ((z2 - z1) / (z1 + z2), 2.0 * z1 * c1 / (c2 * (z1 + z2)))
}

/// The s > 0 with s(s + 1) = `strength`, in a form that does not cancel for a weak well.
pub(crate) fn well_order(strength: f64) -> f64 {
    let strength = strength.max(0.0);
    2.0 * strength / (1.0 + (1.0 + 4.0 * strength).sqrt())
}

/// What leading-order theory predicts when a soliton leaves the bonded bar for another section.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fission {
    /// The reflection coefficient C_R.
    pub c_r: f64,
    /// The transmission coefficient C_T.
    pub c_t: f64,
    /// The transmitted solitons' amplitudes over the incident one, largest first.
    pub transmitted: Vec<f64>,
    /// The same for the reflected solitons.
    pub reflected: Vec<f64>,
    /// The wavenumber k of each transmitted soliton; its eigenvalue is −k².
    pub transmitted_wavenumbers: Vec<f64>,
    /// The same for the reflected solitons.
    pub reflected_wavenumbers: Vec<f64>,
    /// The distance X = εx over which the lead transmitted soliton outruns the rest by the
    /// entering pulse's width at half height; `None` if no soliton ever does.
    pub separation: Option<f64>,
}

impl Fission {
    /// C_a: the lead transmitted soliton's amplitude over the incident one, or 0 if none forms.
    pub fn c_a(&self) -> f64 {
        self.transmitted.first().copied().unwrap_or(0.0)
    }
}

/// Predicts the solitons made when one of speed `v` passes from the bonded bar into `section`. Its
/// density and area count, and any loss is left out.
///
/// ```
/// let fission = delam::fission(delam::Section::delaminated(3, 3.0), 0.35)?;
/// assert_eq!(fission.transmitted.len(), 3);
/// assert!((fission.c_a() - 1.459688).abs() < 1e-6);
/// # Ok::<(), delam::Error>(())
/// ```
pub fn fission(section: Section, v: f64) -> Result<Fission> {
    section.check()?;
    positive("v", v)?;
    let (c, alpha, beta) = (section.c(), section.alpha(), section.beta());
    let (c_r, c_t) = at_joint(1.0, c, section.mass());
    require("c", c, (1e-50..1e50).contains(&c), "from 1e-50 to 1e50")?;
    let strength = 2.0 * alpha * c_t * c * c / beta;
    let allowed =
        format!("large enough, beside alpha = {}, to give at most a million solitons", short(alpha));
    require("beta", beta, strength <= MOST_SOLITONS.powi(2), allowed)?;

    let (transmitted, reflected) = (orders(strength), orders(2.0 * c_r));
    let inverse_width = v.sqrt() / 2.0;
    let separation = transmitted.first().map(|lead| {
        let next = transmitted.get(1).unwrap_or(&0.0);
        let relative_speed = 4.0 * beta / c.powi(4) * (lead * lead - next * next) * inverse_width.powi(2);
        SECH2_WIDTH * c / inverse_width / relative_speed
    });
    let ratios: Vec<f64> = transmitted.iter().map(|s| 2.0 * c_t * s * s / strength).collect();
    ratios.iter().try_for_each(|&ratio| finite("amplitude ratio", ratio))?;
    Ok(Fission {
        c_r,
        c_t,
        transmitted: ratios,
        reflected: reflected.iter().map(|s| s * s).collect(),
        transmitted_wavenumbers: transmitted.iter().map(|s| s * inverse_width / c).collect(),
        reflected_wavenumbers: reflected.iter().map(|s| s * inverse_width).collect(),
        separation: separation.filter(|distance| distance.is_finite()),
    })
}

/// s, s − 1, … while positive. A well exactly on a threshold gains no state from rounding.
fn orders(strength: f64) -> Vec<f64> {
    let s = well_order(strength);
    (0..s.ceil() as usize).map(|n| s - n as f64).filter(|&order| order > 1e-13 * s).collect()
}
