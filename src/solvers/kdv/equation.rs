//! The KdV equation of a section.
//!
//! With ξ = x − ct and X = εx, a wave that runs one way obeys
//!
//! ```text
//! e_X = (6α/c²) e e_ξ − (β/c²) e_ξξξ.
//! ```

use crate::model::bar::Section;

/// e_X = a·e·e_s − b·e_sss.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub a: f64,
    pub b: f64,
}

impl Equation {
    /// With s = ξ.
    pub fn in_space(section: Section) -> Self {
        let c2 = section.c().powi(2);
        Self { a: 6.0 * section.alpha() / c2, b: section.beta() / c2 }
    }

    /// With s = −ξ/c, the time since sound would have passed. This holds for either direction,
    /// with X as ε times the distance travelled: a reflected wave is a mirror image.
    pub fn in_time(section: Section) -> Self {
        let Self { a, b } = Self::in_space(section);
        Self { a: -a / section.c(), b: -b / section.c().powi(3) }
    }

    /// Ω in ê_X = iΩê + i·gain·FFT(flux), at wavenumber `k`.
    pub fn turning(&self, k: f64) -> f64 {
        self.b * k * k * k
    }

    pub fn gain(&self, k: f64) -> f64 {
        self.a * k / 2.0
    }

    #[inline(always)]
    pub fn flux(&self, e: f64) -> f64 {
        e * e
    }
}
