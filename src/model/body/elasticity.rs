//! Murnaghan's material, with all its moduli over Young's. Strains are physical.
//!
//! With the deformation gradient F, Green's strain C = (FᵀF − I)/2 and its invariants I₁ and I₂, the second
//! Piola–Kirchhoff stress is
//!
//! ```text
//! S = λ I₁ I + 2μ C + (l I₁² − 2m I₂) I + 2m I₁ C + n cof C.
//! ```

/// Lamé's λ is infinite for a Poisson's ratio of 1/2, but a bar's motion is continuous there. So this stands for that.
const INCOMPRESSIBLE: f64 = 0.499_999;

/// Newton's steps towards the lateral strain. Each doubles the figures, and the first guess has one or two.
const NEWTON_STEPS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Elasticity {
    pub poisson: f64,
    /// `None` for linear elasticity, in which the strain is linear in the displacement too.
    pub murnaghan: Option<Murnaghan>,
}

/// The third-order moduli.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Murnaghan {
    pub l: f64,
    pub m: f64,
    pub n: f64,
}

/// A bar that is stretched slowly and evenly, and whose sides are free.
pub(crate) struct Uniaxial {
    pub lateral_strain: f64,
    /// The force over the area at rest.
    pub stress: f64,
}

impl Murnaghan {
    /// What they add to the B of σ = Ee + Be²/2. The geometry adds 3E.
    pub fn share_of_b(&self, poisson: f64) -> f64 {
        let shrink = 1.0 - 2.0 * poisson;
        2.0 * self.l * shrink.powi(3)
            + 4.0 * self.m * (1.0 + poisson).powi(2) * shrink
            + 6.0 * self.n * poisson * poisson
    }

    pub fn times(self, factor: f64) -> Self {
        Self { l: factor * self.l, m: factor * self.m, n: factor * self.n }
    }
}

impl Elasticity {
    /// Lamé's λ.
    pub fn lambda(&self) -> f64 {
        let poisson = self.poisson.min(INCOMPRESSIBLE);
        poisson / ((1.0 + poisson) * (1.0 - 2.0 * poisson))
    }

    /// The shear modulus μ.
    pub fn shear(&self) -> f64 {
        0.5 / (1.0 + self.poisson)
    }

    /// The state at this axial `strain`. It is not a number if the material cannot bear that.
    pub fn uniaxial(&self, strain: f64) -> Uniaxial {
        let Some(Murnaghan { l, m, n }) = self.murnaghan else {
            return Uniaxial { lateral_strain: -self.poisson * strain, stress: strain };
        };
        let (lambda, shear) = (self.lambda(), self.shear());
        // S in the direction of one principal strain of Green's, beside the other two.
        let principal = |own: f64, [second, third]: [f64; 2]| {
            let (first_invariant, cofactor) = (own + second + third, second * third);
            let second_invariant = own * (second + third) + cofactor;
            (lambda + l * first_invariant + 2.0 * m * own) * first_invariant - 2.0 * m * second_invariant
                + 2.0 * shear * own
                + n * cofactor
        };
        let axial = strain + strain * strain / 2.0;
        let on_the_sides = |lateral: f64| principal(lateral, [lateral, axial]);
        // That is a quadratic, so a central difference of any size gives its slope.
        let size = axial.abs().max(f64::MIN_POSITIVE);
        let improved = |lateral: f64, _| {
            let slope = (on_the_sides(lateral + size) - on_the_sides(lateral - size)) / (2.0 * size);
            if slope > 0.0 { lateral - on_the_sides(lateral) / slope } else { f64::NAN }
        };
        let lateral = (0..NEWTON_STEPS).fold(-self.poisson * axial, improved);
        Uniaxial {
            lateral_strain: 2.0 * lateral / (1.0 + (1.0 + 2.0 * lateral).sqrt()),
            stress: (1.0 + strain) * principal(axial, [lateral; 2]),
        }
    }
}
