//! The O(ε) corrections at an interface at x = 0.
//!
//! The displacement is I(ξ) + R(η) + εP(ξ, η) on the left, with ξ = x − t and η = x + t, and
//! T(ζ) + εq(ζ) on the right, with ζ = x − ct. Taking I → 0 ahead of the wave gives
//! R(η) = −C_R I(−η), which makes the paper's f vanish. Then, with J = I′,
//!
//! ```text
//! g = 3(1 + C_R² − αC_T²) J² + 6C_R J² − (1 + C_R − βC_T/c²) J″ + 6C_R I J′
//! ψ′ = g/(1 + c),    q′ = −g/(c(1 + c)),    P = 3(R I′ + I R′) + ψ.
//! ```
//!
//! The term 6C_R J² is missing from the paper. For J = −a sech² κξ every integral is elementary.

use super::fission::coefficients;
use crate::error::Result;
use crate::model::bar::Bar;
use crate::model::check::{finite, positive};
use crate::model::section::Section;
use crate::model::wave::{Soliton, sech2};

/// The weakly nonlinear solution at an interface at x = 0, to first order in ε.
///
/// The corrections mend the interface only: over X = O(1) the KdV solution stays first-order.
///
/// ```
/// use delam::{Corrections, Section, Soliton};
/// let corrections = Corrections::new(0.01, Section::new(1.5, 1.0, 1.0), Soliton::new(0.35, -50.0))?;
/// // The velocity at the interface as the soliton passes, without the corrections and with them.
/// let (leading, corrected) = (corrections.leading_velocity(50.0)?, corrections.corrected_velocity(50.0)?);
/// assert!(corrected != leading && (corrected / leading - 1.0).abs() < 0.02);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Corrections {
    section: Section,
    epsilon: f64,
    c_r: f64,
    c_t: f64,
    /// J = −amplitude·sech²(sharpness·(ξ + arrival)), which is −u_t of the exact wave at x = 0.
    amplitude: f64,
    sharpness: f64,
    arrival: f64,
}

/// I and its first three derivatives at one ξ, and ∫ J² from there to +∞.
struct IncidentTerms {
    i: f64,
    j: f64,
    j1: f64,
    j2: f64,
    square: f64,
}

impl Corrections {
    /// The corrections for `wave` passing from the bonded bar into `section` at x = 0.
    pub fn new(epsilon: f64, section: Section, wave: Soliton) -> Result<Self> {
        positive("epsilon", epsilon)?;
        section.check()?;
        Bar::uniform(epsilon, section)
            .require_ideal("`Corrections`", "use `fission` or `SpectralElement`")?;
        wave.check()?;
        let (c_r, c_t) = coefficients(1.0, section.c());
        let speed = wave.speed(epsilon);
        Ok(Self {
            section,
            epsilon,
            c_r,
            c_t,
            amplitude: speed * wave.amplitude(),
            sharpness: speed * wave.sharpness(epsilon),
            arrival: -wave.centre() / speed,
        })
    }

    /// The mismatch of stress at the interface that the corrections remove.
    pub fn g(&self, t: f64) -> Result<f64> {
        finite("t", t)?;
        let w = self.incident(-t);
        let (square, curvature) = self.weights();
        checked(square * w.j * w.j - curvature * w.j2 + 6.0 * self.c_r * w.i * w.j1)
    }

    /// The correction ψ to the reflected displacement, at η = x + t.
    pub fn psi(&self, eta: f64) -> Result<f64> {
        finite("eta", eta)?;
        checked(self.integral_of_g(-eta) / (1.0 + self.section.c()))
    }

    /// The correction q to the transmitted displacement, at ζ = x − ct.
    pub fn q(&self, zeta: f64) -> Result<f64> {
        finite("zeta", zeta)?;
        checked(self.integral_of_g(zeta / self.section.c()) / (1.0 + self.section.c()))
    }

    /// The whole correction P on the left, at ξ = x − t and η = x + t.
    pub fn p(&self, xi: f64, eta: f64) -> Result<f64> {
        finite("xi", xi)?;
        let (incident, mirror) = (self.incident(xi), self.incident(-eta));
        checked(self.psi(eta)? + 3.0 * self.c_r * (incident.i * mirror.j - mirror.i * incident.j))
    }

    /// The interface's velocity u_t at leading order, with an error of O(ε).
    pub fn leading_velocity(&self, t: f64) -> Result<f64> {
        finite("t", t)?;
        checked(-self.section.c() * self.c_t * self.incident(-t).j)
    }

    /// The interface's velocity with the corrections, with an error of O(ε²).
    pub fn corrected_velocity(&self, t: f64) -> Result<f64> {
        checked(self.leading_velocity(t)? + self.epsilon * self.g(t)? / (1.0 + self.section.c()))
    }

    /// The factors of J² and −J″ in g.
    fn weights(&self) -> (f64, f64) {
        let Self { c_r, c_t, section, .. } = *self;
        (
            3.0 * (1.0 + c_r * c_r - section.alpha() * c_t * c_t) + 6.0 * c_r,
            1.0 + c_r - section.beta() * c_t / section.c().powi(2),
        )
    }

    /// ∫ g from ξ to +∞, which is from t = −∞ to −ξ.
    fn integral_of_g(&self, xi: f64) -> f64 {
        let w = self.incident(xi);
        let (square, curvature) = self.weights();
        square * w.square + curvature * w.j1 - 6.0 * self.c_r * (w.i * w.j + w.square)
    }

    fn incident(&self, xi: f64) -> IncidentTerms {
        let (a, kappa) = (self.amplitude, self.sharpness);
        let z = kappa * (xi + self.arrival);
        let (j, tanh) = (-a * sech2(z), z.tanh());
        IncidentTerms {
            i: a / kappa * (1.0 - tanh),
            j,
            j1: -2.0 * kappa * tanh * j,
            j2: kappa * kappa * (6.0 * tanh * tanh - 2.0) * j,
            square: a * a / kappa * (2.0 - 3.0 * tanh + tanh.powi(3)) / 3.0,
        }
    }
}

/// Extreme coefficients can overflow although each is finite.
fn checked(value: f64) -> Result<f64> {
    finite("correction", value).map(|()| value)
}
