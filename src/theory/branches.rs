//! Linear waves in two glued layers.
//!
//! For displacements that go as exp i(kx − ωt), and with Pᵢ = cᵢ²k² − ω²(1 + μᵢk²),
//!
//! ```text
//! (P₁ + 2εδ)(P₂ + 2εγ) = 4ε²δγ.
//! ```
//!
//! This is a quadratic in ω². On its lower branch the layers move together, and on its upper against
//! each other. The phase speed of the upper falls steadily from infinity to zero, so a solitary wave
//! of any speed keeps step with just one of its waves, and feeds it.

use crate::error::{Error, Result};
use crate::model::bilayer::Bilayer;
use crate::model::bilayer::bond::Bond;
use crate::model::check::{finite, positive, require};
use crate::model::section::{Section, StressLaw};
use crate::numerics::number::exact;

/// The tail's wavenumber is sought between the reciprocal of this and this.
const WIDEST: f64 = 1e50;

/// The two branches of the dispersion relation in one section of a [`Bilayer`].
///
/// ```
/// use delam::{Bilayer, Bond, Section};
/// let bilayer = Bilayer::new(0.05).then(0.0, Section::BONDED, Section::BONDED, Bond::soft(1.0, 1.5));
/// assert_eq!(bilayer.branches(10.0)?.upper(0.0)?, 0.5); // √(2ε(δ + γ))
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Branches {
    epsilon: f64,
    laws: [StressLaw; 2],
    bond: Bond,
    averaged: Section,
}

impl Bilayer {
    /// The linear waves of the section that holds `x`. Any loss is left out.
    pub fn branches(&self, x: f64) -> Result<Branches> {
        self.check()?;
        finite("x", x)?;
        let section = self.top().section_at(x);
        let laws = self.layers.each_ref().map(|bar| bar.stress_law(section));
        Ok(Branches {
            epsilon: self.top().epsilon(),
            laws,
            bond: self.bonds()[section],
            averaged: self.averaged(section),
        })
    }
}

impl Branches {
    /// The angular frequency of the wave of wavenumber `k` in which the layers move together. With no
    /// glue it is the slower layer's own.
    pub fn lower(&self, k: f64) -> Result<f64> {
        Ok(self.frequencies(k)?[0])
    }

    /// That of the wave in which they move against each other, or with no glue the faster layer's.
    pub fn upper(&self, k: f64) -> Result<f64> {
        Ok(self.frequencies(k)?[1])
    }

    /// The wavenumber of the tail behind a solitary wave that moves at `speed`: that at which the upper
    /// branch has this phase speed.
    pub fn tail_wavenumber(&self, speed: f64) -> Result<f64> {
        positive("speed", speed)?;
        self.require_glue("a tail")?;
        let outruns = |k: f64| self.upper(k).map(|omega| omega > speed * k);
        let (mut low, mut high) = (1.0 / WIDEST, WIDEST);
        require("speed", speed, outruns(low)? && !outruns(high)?, "one that a wave of this section has")?;
        // Each turn halves the logarithm of the bracket.
        for _ in 0..64 {
            let middle = (low * high).sqrt();
            *(if outruns(middle)? { &mut low } else { &mut high }) = middle;
        }
        Ok(low)
    }

    /// The one bar that the layers become as the glue stiffens. Its c², α and β/c² are theirs, averaged
    /// by mass, and its c is the speed of long waves on the lower branch with any glue.
    pub fn averaged(&self) -> Result<Section> {
        self.require_glue("an averaged bar").map(|()| self.averaged)
    }

    fn require_glue(&self, result: &str) -> Result<()> {
        match self.bond {
            Bond::NONE => Err(Error::invalid("bond", "none", format!("a glue, to give {result}"))),
            _ => Ok(()),
        }
    }

    fn frequencies(&self, k: f64) -> Result<[f64; 2]> {
        require("k", k, k.abs() <= WIDEST, format!("at most {} in size", exact(WIDEST)))?;
        let (inertia, pulls) = (self.laws.map(|law| 1.0 + law.mu * k * k), self.bond.pulls(self.epsilon));
        let [p, q] = [0, 1].map(|i| self.laws[i].c2 * k * k / inertia[i]);
        let [a, b] = [0, 1].map(|i| pulls[i] / inertia[i]);
        let upper = (p + a + q + b) / 2.0 + ((p + a - q - b) / 2.0).hypot(a.sqrt() * b.sqrt());
        // The product of the two roots gives the lower without cancellation.
        let lower = if upper > 0.0 { (p * q + a * q + b * p) / upper } else { 0.0 };
        finite("frequency", lower + upper)?;
        Ok([lower.sqrt(), upper.sqrt()])
    }
}
