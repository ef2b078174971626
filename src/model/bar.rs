//! The bar: uniform sections joined end to end.
//!
//! In each section the displacement u and the strain e = uₓ obey
//!
//! ```text
//! u_tt = σ_x,    σ = c² e − 6εα e² + μ e_tt,    μ = 2εβ/c²,
//! ```
//!
//! and u and σ are continuous at every interface. All sections have the same density.

use super::check::{finite, positive, require};
use crate::error::Result;
use crate::numerics::number::exact;

/// A uniform stretch of bar: its sound speed c, nonlinearity α and dispersion β, each relative to
/// the bonded section.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    c: f64,
    alpha: f64,
    beta: f64,
    /// The (n, k) that β came from, kept so that an error can name them and a figure draw them.
    pub(crate) layers: Option<(u32, f64)>,
}

impl Section {
    /// The perfectly bonded bar: c = α = β = 1.
    pub const BONDED: Self = Self::new(1.0, 1.0, 1.0);

    /// A section with any coefficients. `c` and `beta` must be positive; `alpha` may have any sign.
    pub const fn new(c: f64, alpha: f64, beta: f64) -> Self {
        Self { c, alpha, beta, layers: None }
    }

    /// The bonded bar split into `n` equal layers, where `k` is its height over its width:
    /// c = α = 1 and β = (n² + k²)/(n²(1 + k²)).
    pub fn delaminated(n: u32, k: f64) -> Self {
        let (n2, k2) = (f64::from(n).powi(2), k * k);
        Self { layers: Some((n, k)), ..Self::new(1.0, 1.0, (n2 + k2) / (n2 * (1.0 + k2))) }
    }

    /// The speed of long linear waves.
    pub fn c(&self) -> f64 {
        self.c
    }

    /// The coefficient of nonlinearity.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The coefficient of dispersion.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    pub(crate) fn check(&self) -> Result<()> {
        if let Some((n, k)) = self.layers {
            require("n", n.into(), n >= 1, "at least 1")?;
            positive("k", k)?;
        }
        positive("c", self.c)?;
        finite("alpha", self.alpha)?;
        positive("beta", self.beta)
    }

    pub(crate) fn stress_law(&self, epsilon: f64) -> StressLaw {
        StressLaw {
            c2: self.c * self.c,
            nu: 6.0 * epsilon * self.alpha,
            mu: 2.0 * epsilon * self.beta / (self.c * self.c),
        }
    }
}

impl PartialEq for Section {
    fn eq(&self, other: &Self) -> bool {
        (self.c, self.alpha, self.beta) == (other.c, other.alpha, other.beta)
    }
}

/// σ = c2·e − nu·e² + mu·e_tt.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StressLaw {
    pub c2: f64,
    pub nu: f64,
    pub mu: f64,
}

impl StressLaw {
    /// ∂σ/∂e. The model is ill-posed where this is not positive.
    pub fn stiffness(&self, strain: f64) -> f64 {
        self.c2 - 2.0 * self.nu * strain
    }

    /// The highest frequency of waves up to wavenumber `k` on strains up to ±`amplitude`.
    pub fn frequency(&self, k: f64, amplitude: f64) -> f64 {
        ((self.c2 + 2.0 * self.nu.abs() * amplitude) / (self.mu + k.powi(-2))).sqrt()
    }
}

/// An infinite bar: bonded from −∞ up to its first interface, then any number of sections.
///
/// ```
/// use delam::{Bar, Section};
/// let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(4, 2.0)).then(150.0, Section::BONDED);
/// assert_eq!(bar.sections()[1].beta(), 0.25);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    epsilon: f64,
    interfaces: Vec<f64>,
    sections: Vec<Section>,
}

impl Bar {
    /// A bar that is bonded throughout, with the small amplitude parameter ε.
    pub fn bonded(epsilon: f64) -> Self {
        Self { epsilon, interfaces: Vec::new(), sections: vec![Section::BONDED] }
    }

    /// The same bar, continued as `section` from position `x` on.
    #[must_use]
    pub fn then(mut self, x: f64, section: Section) -> Self {
        self.interfaces.push(x);
        self.sections.push(section);
        self
    }

    /// The amplitude parameter ε.
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    /// Where the sections meet, from left to right.
    pub fn interfaces(&self) -> &[f64] {
        &self.interfaces
    }

    /// The sections from left to right: one more than the interfaces.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    pub(crate) fn check(&self) -> Result<()> {
        positive("epsilon", self.epsilon)?;
        self.sections.iter().try_for_each(Section::check)?;
        self.interfaces.iter().try_for_each(|&x| finite("interface", x))?;
        self.interfaces.windows(2).try_for_each(|pair| {
            let allowed = format!("to the right of the interface before it, {}", exact(pair[0]));
            require("interface", pair[1], pair[1] > pair[0], allowed)
        })
    }

    pub(crate) fn stress_law(&self, section: usize) -> StressLaw {
        self.sections[section].stress_law(self.epsilon)
    }

    /// The section that holds `x`. An interface belongs to the section on its right.
    pub(crate) fn section_at(&self, x: f64) -> usize {
        self.interfaces.partition_point(|&interface| interface <= x)
    }

    /// The ends of a section; those of the outer two are infinite.
    pub(crate) fn ends(&self, section: usize) -> (f64, f64) {
        let left = section.checked_sub(1).map_or(f64::NEG_INFINITY, |i| self.interfaces[i]);
        (left, self.interfaces.get(section).copied().unwrap_or(f64::INFINITY))
    }

    /// The sections that meet `from..to`, each with its ends cut to that stretch.
    pub(crate) fn pieces(&self, (from, to): (f64, f64)) -> Vec<(usize, f64, f64)> {
        (0..self.sections.len())
            .map(|section| (section, self.ends(section)))
            .map(|(section, (left, right))| (section, left.max(from), right.min(to)))
            .filter(|&(_, left, right)| left < right)
            .collect()
    }

    /// The same bar with its lengths multiplied by `factor`.
    pub(crate) fn stretched(&self, factor: f64) -> Self {
        Self { interfaces: self.interfaces.iter().map(|x| x * factor).collect(), ..self.clone() }
    }
}
