//! The KdV equation of a section, and its terms of second order.
//!
//! With ξ = x − ct and X = εx, a wave that runs one way obeys
//!
//! ```text
//! e_X = (6α/c²) e e_ξ − (β/c²) e_ξξξ.
//! ```
//!
//! For the next order let n = 6εα/c², m = 1 − μω²/c² and k = ω/(c√m), with hats for transforms in
//! time. The forward part of the stress, over c²m, is a wave y that obeys
//!
//! ```text
//! ŷ_x = −ik ŷ − (ikn/2m) FFT(e²),    e = y + 3ne²/4.
//! ```
//!
//! Where it meets a wave z that runs the other way, and whose integral over time is Z, its strain
//! gains n(yz − y_t Z)/2.

use super::train::Passing;
use crate::model::bar::Bar;
use crate::model::section::Section;

/// A section as a one-way wave finds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Medium {
    pub epsilon: f64,
    pub section: Section,
    /// The factor on the terms of second order: 0 for KdV.
    pub weight: f64,
}

impl Medium {
    pub fn kdv(epsilon: f64, section: Section) -> Self {
        Self { epsilon, section, weight: 0.0 }
    }

    pub(super) fn of(bar: &Bar, section: usize, weight: f64) -> Self {
        Self { epsilon: bar.epsilon(), section: bar.sections()[section], weight }
    }

    /// n.
    pub(super) fn softening(&self) -> f64 {
        self.weight * self.section.softening(self.epsilon)
    }

    /// μ/c².
    pub(super) fn inertia(&self) -> f64 {
        let law = self.section.stress_law(self.epsilon);
        self.weight * law.mu / law.c2
    }

    /// The strain of the wave `own`, where it meets the `other`.
    pub(super) fn strain(&self, own: Passing, other: Passing) -> f64 {
        strain(self.softening(), own.value) + self.meeting(own, other)
    }

    /// The wave that has this `strain`.
    pub(super) fn wave(&self, strain: Passing, other: Passing) -> f64 {
        strain.value - 0.75 * self.softening() * strain.value.powi(2) - self.meeting(strain, other)
    }

    fn meeting(&self, own: Passing, other: Passing) -> f64 {
        self.softening() * (own.value * other.value - own.slope * other.passed) / 2.0
    }
}

/// The e with e = y + 3ne²/4, by iteration.
#[inline(always)]
fn strain(n: f64, y: f64) -> f64 {
    (0..3).fold(y, |e, _| y + 0.75 * n * e * e)
}

/// e_X = a·e·e_s − b·e_sss, and the terms of second order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub a: f64,
    pub b: f64,
    softening: f64,
    inertia: f64,
}

impl Equation {
    /// KdV, with s = ξ.
    pub fn in_space(section: Section) -> Self {
        let c2 = section.c().powi(2);
        Self { a: 6.0 * section.alpha() / c2, b: section.beta() / c2, softening: 0.0, inertia: 0.0 }
    }

    /// With s = −ξ/c, the time since sound would have passed. This holds for either direction,
    /// with X as ε times the distance travelled: a reflected wave is a mirror image.
    pub fn in_time(medium: Medium) -> Self {
        let (Self { a, b, .. }, c) = (Self::in_space(medium.section), medium.section.c());
        Self { a: -a / c, b: -b / c.powi(3), softening: medium.softening(), inertia: medium.inertia() }
    }

    /// Ω in ê_X = iΩê + i·gain·FFT(flux), at wavenumber `k`. The powers of m are expanded, so that
    /// they have no pole, and the gain's is bounded.
    pub fn turning(&self, k: f64) -> f64 {
        self.b * k * k * k * (1.0 + 0.75 * self.inertia * k * k)
    }

    /// |dΩ/dk|: how fast waves of wavenumber `k` fall behind.
    pub fn lag(&self, k: f64) -> f64 {
        self.b.abs() * k * k * (3.0 + 3.75 * self.inertia * k * k)
    }

    pub fn gain(&self, k: f64) -> f64 {
        let short = self.inertia * k * k;
        self.a * k / 2.0 * (1.0 + 1.5 * short / (1.0 + short))
    }

    #[inline(always)]
    pub fn flux(&self, y: f64) -> f64 {
        if self.softening == 0.0 { y * y } else { strain(self.softening, y).powi(2) }
    }
}
