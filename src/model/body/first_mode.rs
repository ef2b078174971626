//! The first longitudinal mode of a linear elastic bar, by the Rayleigh–Ritz method on its cross-section.
//!
//! The displacement is (U cos kx, V sin kx, W sin kx) cos ωt. Each of U, V/y and W/z is a polynomial in y² and z².
//! The energies of strain and of motion then make a symmetric eigenvalue problem, whose least eigenvalue is ω².
//! The unit of speed is √(E/ρ).

use ndarray::{Array1, Array2};

use super::Body;
use super::elasticity::Elasticity;
use crate::numerics::cholesky::Cholesky;

/// Inverse iteration stops when ω² changes by less than this share, or after so many steps.
const SETTLED: f64 = 1e-14;
const MOST_STEPS: usize = 400;

/// The product of `factor`, yⁱ and zʲ.
#[derive(Clone, Copy)]
struct Monomial {
    factor: f64,
    i: usize,
    j: usize,
}

/// One term of the displacement.
struct TrialFunction {
    /// The axis along which it moves: 0, 1 or 2 for x, y or z.
    direction: usize,
    displacement: Monomial,
}

pub(crate) struct FirstMode {
    elasticity: Elasticity,
    breadth: f64,
    trials: Vec<TrialFunction>,
    /// The means of y²ⁱ z²ʲ, with the breadth as the unit of length.
    moments: Array2<f64>,
}

impl TrialFunction {
    /// The slope of its displacement along an `axis`.
    fn slope(&self, axis: usize, wavenumber: f64) -> Monomial {
        let Monomial { i, j, .. } = self.displacement;
        match axis {
            0 => Monomial { factor: if self.direction == 0 { -wavenumber } else { wavenumber }, i, j },
            1 => Monomial { factor: i as f64, i: i.saturating_sub(1), j },
            _ => Monomial { factor: j as f64, i, j: j.saturating_sub(1) },
        }
    }
}

impl FirstMode {
    /// With polynomials of this total `degree` in y² and z².
    pub fn new(body: &Body, degree: usize) -> Self {
        let breadth = body.cross_section.breadth();
        let shape = body.cross_section.per(breadth);
        let trial = |direction: usize, i: usize, j: usize| {
            let (i, j) = (2 * i + usize::from(direction == 1), 2 * j + usize::from(direction == 2));
            TrialFunction { direction, displacement: Monomial { factor: 1.0, i, j } }
        };
        let powers = (0..=degree).flat_map(|i| (0..=degree - i).map(move |j| (i, j)));
        Self {
            elasticity: body.elasticity,
            breadth,
            trials: powers.flat_map(|(i, j)| [0, 1, 2].map(|direction| trial(direction, i, j))).collect(),
            moments: Array2::from_shape_fn([2 * degree + 2; 2], |(i, j)| shape.moment(i, j)),
        }
    }

    fn mean_product(&self, a: Monomial, b: Monomial) -> f64 {
        a.factor * b.factor * self.moments[[(a.i + b.i) / 2, (a.j + b.j) / 2]]
    }

    /// The mean of λ div u div v + μ ∇u : (∇v + ∇vᵀ), for two trials u and v.
    fn stiffness(&self, u: &TrialFunction, v: &TrialFunction, wavenumber: f64) -> f64 {
        let product = |a: usize, b: usize| self.mean_product(u.slope(a, wavenumber), v.slope(b, wavenumber));
        let gradients: f64 =
            if u.direction == v.direction { (0..3).map(|axis| product(axis, axis)).sum() } else { 0.0 };
        self.elasticity.lambda() * product(u.direction, v.direction)
            + self.elasticity.shear() * (gradients + product(v.direction, u.direction))
    }

    /// The phase speed at this `wavenumber`, which must be above zero.
    pub fn phase_speed(&self, wavenumber: f64) -> f64 {
        let (wavenumber, trials) = (wavenumber * self.breadth, &self.trials);
        let stiffness =
            Cholesky::new(trials.len(), |i, j| self.stiffness(&trials[i], &trials[j], wavenumber));
        let mass = Array2::from_shape_fn([trials.len(); 2], |(i, j)| {
            f64::from(trials[i].direction == trials[j].direction)
                * self.mean_product(trials[i].displacement, trials[j].displacement)
        });
        // Inverse iteration, from the first trial: a plane section that moves along the bar.
        let (mut inertia, mut squared): (Array1<f64>, f64) = (mass.column(0).to_owned(), f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let shape = Array1::from(stiffness.solve(inertia.to_vec()));
            let next = mass.dot(&shape);
            let norm = shape.dot(&next);
            let before = std::mem::replace(&mut squared, shape.dot(&inertia) / norm);
            if before - squared <= SETTLED * squared {
                break;
            }
            inertia = next / norm.sqrt();
        }
        squared.sqrt() / wavenumber
    }
}
