//! A uniform stretch of bar, and its stress law.
//!
//! With density ρ and area A, the displacement u and the strain e = uₓ obey
//!
//! ```text
//! u_tt = σ_x/ρ,    σ/ρ = c² (e + Σ gⱼqⱼ) − 6εα e² + μ e_tt,    μ = 2εβ/c²,
//! ```
//!
//! where gⱼ is the modulus of a Maxwell branch over the relaxed one. The displacement and the force Aσ
//! are continuous at every interface. In a driven real bar a [`Resonance`] takes over a part of the last term.

use rustfft::num_complex::Complex64;

use super::body::Body;
use super::body::resonance::{Oscillator, Resonance};
use super::check::{finite, positive, require};
use super::loss::Loss;
use crate::error::Result;
use crate::numerics::collocation::{NODES, OscillatorWeights, TIMES, Weights};
use crate::numerics::interpolate::{FINE, Stencil, derivative, uniform};

/// A uniform stretch of bar: its sound speed c, nonlinearity α and dispersion β, each relative to
/// the bonded section. It may also have a density, an area and a loss of its own.
///
/// ```
/// use delam::Section;
/// assert_eq!(Section::delaminated(2, 1.0).beta(), 0.625); // a square bar that has split in two
/// let faster = Section::new(1.5, 1.0, 1.0).density(2.0); // another material
/// assert_eq!(faster.c(), 1.5);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Section {
    c: f64,
    alpha: f64,
    beta: f64,
    pub(crate) density: f64,
    pub(crate) area: f64,
    pub(crate) loss: Loss,
    /// What β came from, kept so that an error can name it and a figure draw it.
    pub(crate) layers: Option<Layering>,
    /// What it is in three dimensions, if it is part of a real bar.
    pub(crate) body: Option<Body>,
    /// What makes its dispersion the true one. Without it that is Love's.
    pub(crate) resonance: Option<Resonance>,
}

/// A bar that has split into equal layers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layering {
    pub count: u32,
    /// The whole bar's height over its width.
    aspect: f64,
}

impl Section {
    /// The perfectly bonded bar: c = α = β = 1.
    pub const BONDED: Self = Self::new(1.0, 1.0, 1.0);

    /// A section with any coefficients. `c` and `beta` must be positive; `alpha` may have any sign.
    pub const fn new(c: f64, alpha: f64, beta: f64) -> Self {
        let (density, area, loss) = (1.0, 1.0, Loss::NONE);
        Self { c, alpha, beta, density, area, loss, layers: None, body: None, resonance: None }
    }

    /// The bonded bar split into `n` equal layers, where `aspect` is its height over its width. It has c = α = 1
    /// and β = (n² + aspect²)/(n²(1 + aspect²)). The paper calls the aspect ratio k.
    pub fn delaminated(n: u32, aspect: f64) -> Self {
        let (n2, squared) = (f64::from(n).powi(2), aspect * aspect);
        Self {
            layers: Some(Layering { count: n, aspect }),
            ..Self::new(1.0, 1.0, (n2 + squared) / (n2 * (1.0 + squared)))
        }
    }

    /// The same with this density, over the bonded section's. Its speed stays c.
    #[must_use]
    pub const fn density(self, density: f64) -> Self {
        Self { density, ..self }
    }

    /// The same with this area of cross-section, over the bonded section's.
    #[must_use]
    pub const fn area(self, area: f64) -> Self {
        Self { area, ..self }
    }

    /// Adds a Maxwell branch, whose modulus is this `share` of the section's relaxed one. Up to 16 are allowed.
    #[must_use]
    pub const fn relaxation(self, share: f64, time: f64) -> Self {
        Self { loss: self.loss.with(share, time), ..self }
    }

    /// Adds branches for a loss `angle`, as [`Material::loss_angle`](crate::Material::loss_angle) does.
    #[must_use]
    pub fn loss_angle(self, angle: f64, frequency: f64) -> Self {
        Self { loss: self.loss.with_angle(1.0, angle, frequency), ..self }
    }

    /// The speed of long linear waves: of the slowest, if there is loss.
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

    /// The same with other coefficients.
    pub(crate) fn with(self, c: f64, alpha: f64, beta: f64) -> Self {
        Self { c, alpha, beta, ..self }
    }

    pub(crate) fn elastic(self) -> Self {
        Self { loss: Loss::NONE, ..self }
    }

    /// The same with Love's dispersion.
    pub(crate) fn long_wave(self) -> Self {
        Self { resonance: None, ..self }
    }

    /// The same with the true dispersion of its cross-section, if that is known.
    pub(crate) fn with_true_dispersion(self) -> Self {
        Self { resonance: self.body.as_ref().map(Resonance::of), ..self }
    }

    /// The same split into layers of any height, so that its β is multiplied by `factor`.
    pub(crate) fn split(self, factor: f64) -> Self {
        let layer =
            |body: Body| Body { cross_section: body.cross_section.layer_with_gyration(factor), ..body };
        let section = Self { body: self.body.map(layer), beta: factor * self.beta, ..self };
        if self.resonance.is_some() { section.with_true_dispersion() } else { section }
    }

    /// The mass of a unit length.
    pub(crate) fn mass(&self) -> f64 {
        self.density * self.area
    }

    pub(crate) fn check(&self) -> Result<()> {
        if let Some(Layering { count, aspect }) = self.layers {
            require("n", count.into(), count >= 1, "at least 1")?;
            require("k", aspect, aspect > 0.0, "positive and finite, as the bar's height over its width")?;
        }
        positive("c", self.c)?;
        finite("alpha", self.alpha)?;
        positive("beta", self.beta)?;
        positive("density", self.density)?;
        positive("area", self.area)?;
        let allowed = "from 1e-9 to 1e9 of the bonded section's";
        require("density times area", self.mass(), (1e-9..=1e9).contains(&self.mass()), allowed)?;
        self.loss.check()
    }

    pub(crate) fn stress_law(&self, epsilon: f64) -> StressLaw {
        let (c2, mu) = (self.c * self.c, 2.0 * epsilon * self.beta / (self.c * self.c));
        let oscillator = self.resonance.map(|resonance| resonance.oscillator(mu, (c2 / mu).sqrt()));
        StressLaw { c2, nu: 6.0 * epsilon * self.alpha, mu, mass: self.mass(), oscillator }
    }

    /// n = 6εα/c². On a strain e, small waves are slower by the share ne.
    pub(crate) fn softening(&self, epsilon: f64) -> f64 {
        let law = self.stress_law(epsilon);
        law.nu / law.c2
    }

    /// The wavenumber of a small wave of frequency `omega`. Minus its imaginary part is the attenuation.
    pub(crate) fn wavenumber(&self, epsilon: f64, omega: f64) -> Complex64 {
        omega / (self.c * self.modulus(epsilon, omega.into()).sqrt())
    }

    /// The linear σ/(ρc²e) for a strain that goes as exp(iωt). Its wavenumber is ω/(c√m).
    pub(crate) fn modulus(&self, epsilon: f64, omega: Complex64) -> Complex64 {
        let law = self.stress_law(epsilon);
        let excess = law.oscillator.map_or(Complex64::ZERO, |oscillator| oscillator.excess(omega));
        1.0 + self.loss.modulus(omega) - (law.mu + excess) / law.c2 * omega * omega
    }

    /// [`StressLaw::frequency`], allowing for the branches: they stiffen a fast motion, or damp it faster.
    pub(crate) fn fastest_rate(&self, epsilon: f64, k: f64, amplitude: f64) -> f64 {
        let law = self.stress_law(epsilon);
        let stiffened = |rate: f64| {
            StressLaw { c2: law.c2 * (1.0 + self.loss.most(rate)), ..law }.frequency(k, amplitude)
        };
        // Each turn takes a bound from above at least half way, in its logarithm, to the least one.
        (0..if self.loss.is_none() { 1 } else { 12 }).fold(f64::MAX, |rate, _| stiffened(rate))
    }

    /// The most that the branches multiply the modulus by, for any motion that the section can have.
    pub(crate) fn stiffening(&self, epsilon: f64) -> f64 {
        1.0 + self.loss.most(self.fastest_rate(epsilon, f64::INFINITY, 0.0))
    }

    /// σ/ρ at a point whose `strains` are `step` apart in time, and whose branches and resonance start at rest.
    pub(crate) fn stresses(&self, epsilon: f64, strains: &[f64], step: f64) -> Vec<f64> {
        let law = self.stress_law(epsilon);
        let rates = derivative(strains, step, 1);
        let curvatures = derivative(strains, step, 2);
        let mut branches: Vec<_> = self
            .loss
            .branches()
            .iter()
            .map(|branch| (branch.modulus, Weights::new(NODES - 1, step, branch.time), 0.0))
            .collect();
        let mut oscillator = law.oscillator.map(|oscillator| {
            (oscillator.gain(), OscillatorWeights::new(NODES - 1, step, oscillator.rate), Complex64::ZERO)
        });
        let centred = TIMES.map(|c| Stencil::inside(FINE, (FINE / 2 - 1) as f64 + c, FINE));
        let stress = |(i, &e): (usize, &f64)| {
            if i > 0 && (oscillator.is_some() || !branches.is_empty()) {
                let within = match (FINE / 2..=strains.len().saturating_sub(FINE / 2)).contains(&i) {
                    true => centred.each_ref().map(|stencil| stencil.apply(&curvatures[i - FINE / 2..])),
                    false => TIMES.map(|c| uniform(&curvatures, (i - 1) as f64 + c, FINE)),
                };
                branches.iter_mut().for_each(|(_, weights, q)| *q = weights.apply(*q, rates[i - 1], &within));
                oscillator.iter_mut().for_each(|(_, weights, z)| *z = weights.apply(*z, &within));
            }
            let memory: f64 = branches.iter().map(|(share, _, q)| share * q).sum();
            let lateral = oscillator.as_ref().map_or(0.0, |(gain, _, z)| (gain * z).re);
            law.c2 * (e + memory) - law.nu * e * e + law.instant_inertia() * curvatures[i] + lateral
        };
        strains.iter().enumerate().map(stress).collect()
    }
}

impl PartialEq for Section {
    fn eq(&self, other: &Self) -> bool {
        let numbers = |s: &Self| (s.c, s.alpha, s.beta, s.density, s.area, s.loss);
        numbers(self) == numbers(other)
    }
}

/// The elastic part of the law, σ/ρ = c2·e − nu·e² + mu·e_tt, and the mass of a unit length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StressLaw {
    pub c2: f64,
    pub nu: f64,
    pub mu: f64,
    pub mass: f64,
    /// What takes over a part of the last term, for the true dispersion.
    pub oscillator: Option<Oscillator>,
}

impl StressLaw {
    /// The part of μ that follows the strain without delay.
    pub fn instant_inertia(&self) -> f64 {
        self.mu - self.oscillator.map_or(0.0, |oscillator| oscillator.inertia)
    }

    /// ∂σ/∂e. The model is ill-posed where this is not positive.
    pub fn stiffness(&self, strain: f64) -> f64 {
        self.c2 - 2.0 * self.nu * strain
    }

    /// The highest frequency of waves up to wavenumber `k` on strains up to ±`amplitude`.
    pub fn frequency(&self, k: f64, amplitude: f64) -> f64 {
        self.frequencies(k, self.c2 + 2.0 * self.nu.abs() * amplitude)[1]
    }

    /// The frequency at which small waves become infinitely short, with Love's dispersion.
    pub fn cut_off(&self) -> f64 {
        (self.c2 / self.mu).sqrt()
    }

    /// The lowest frequency at which they do with this law's own, but for its damping.
    pub fn first_cut_off(&self) -> f64 {
        self.frequencies(f64::INFINITY, self.c2)[0]
    }

    /// The lower and the higher frequency of the wavenumber `k` at this `stiffness`. With no oscillator they are one.
    fn frequencies(&self, k: f64, stiffness: f64) -> [f64; 2] {
        let inertia = self.instant_inertia() + k.powi(-2);
        let Some(oscillator) = self.oscillator else { return [(stiffness / inertia).sqrt(); 2] };
        // The squares are the roots of a quadratic, whose sum and product are these.
        let squared = oscillator.squared_frequency();
        let sum = squared + (stiffness + oscillator.inertia * squared) / inertia;
        let product = squared * stiffness / inertia;
        let higher = sum / 2.0 * (1.0 + (1.0 - 4.0 * (product / sum) / sum).sqrt());
        [(product / higher).sqrt(), higher.sqrt()]
    }
}
