//! Exact integrals over one step, for a quantity whose second derivative is known at five nodes.
//!
//! On a step of unit length let v' be the polynomial through aₖ at Lobatto's nodes. Then y' = v − zy
//! gives y at each node from y(0), v(0) and the aₖ, for any z ≥ 0 however large. With z = 0, y is the
//! plain integral of v. The same polynomial can drive an oscillator, of any frequency.

use rustfft::num_complex::Complex64;

use super::exponential::phi;

pub(crate) const NODES: usize = 5;

/// The ends, the middle, and √(3/7)/2 to either side of it.
pub(crate) const TIMES: [f64; NODES] = [0.0, 0.172_673_164_646_011_43, 0.5, 0.827_326_835_353_988_6, 1.0];

const FACTORIALS: [f64; NODES] = [1.0, 1.0, 2.0, 6.0, 24.0];

/// The coefficients of sⁿ in the polynomial that is 1 at node `k` and 0 at the others.
fn basis(k: usize) -> [f64; NODES] {
    let times_root = |p: [f64; NODES], root: f64| {
        std::array::from_fn(|n| (if n > 0 { p[n - 1] } else { 0.0 } - root * p[n]) / (TIMES[k] - root))
    };
    (0..NODES).filter(|&j| j != k).fold([1.0, 0.0, 0.0, 0.0, 0.0], |p, j| times_root(p, TIMES[j]))
}

/// The shares of the aₖ in v at `node`, for a step of `h`. Those of the last node are Lobatto's weights.
pub(crate) fn rate_weights(node: usize, h: f64) -> [f64; NODES] {
    let integral = |(p, n): (f64, i32)| p * TIMES[node].powi(n) / f64::from(n);
    std::array::from_fn(|k| h * basis(k).into_iter().zip(1..).map(integral).sum::<f64>())
}

/// The shares of y(0), v(0) and the aₖ in y at one node.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weights {
    pub start: f64,
    pub rate: f64,
    pub nodes: [f64; NODES],
}

impl Weights {
    /// For a step of `h`, and a y that relaxes in `time`, which may be infinite.
    pub fn new(node: usize, h: f64, time: f64) -> Self {
        let c = TIMES[node];
        let phi: [f64; NODES + 2] = phi((-c * h / time).max(f64::MIN));
        // The response to v' = sⁿ is n! cⁿ⁺² φₙ₊₂.
        let responses: [f64; NODES] =
            std::array::from_fn(|n| FACTORIALS[n] * c.powi(n as i32 + 2) * phi[n + 2]);
        let share = |k: usize| h * h * basis(k).iter().zip(responses).map(|(p, r)| p * r).sum::<f64>();
        Self { start: phi[0], rate: h * c * phi[1], nodes: std::array::from_fn(share) }
    }

    pub fn apply(&self, start: f64, rate: f64, nodes: &[f64; NODES]) -> f64 {
        self.start * start + self.rate * rate + self.nodes.iter().zip(nodes).map(|(w, a)| w * a).sum::<f64>()
    }
}

/// The shares of z(0) and the aₖ in z at one node, where z' = λz + v' and λ is complex.
#[derive(Clone, Copy, Default)]
pub(crate) struct OscillatorWeights {
    pub start: Complex64,
    pub nodes: [Complex64; NODES],
}

impl OscillatorWeights {
    /// For a step of `h`, where λ is the `rate`.
    pub fn new(node: usize, h: f64, rate: Complex64) -> Self {
        let c = TIMES[node];
        let phi: [Complex64; NODES + 1] = phi(c * h * rate);
        // The response to v' = sⁿ is n! cⁿ⁺¹ φₙ₊₁.
        let responses: [Complex64; NODES] =
            std::array::from_fn(|n| FACTORIALS[n] * c.powi(n as i32 + 1) * phi[n + 1]);
        let share = |k: usize| h * basis(k).iter().zip(responses).map(|(p, r)| p * r).sum::<Complex64>();
        Self { start: phi[0], nodes: std::array::from_fn(share) }
    }

    pub fn apply(&self, start: Complex64, nodes: &[f64; NODES]) -> Complex64 {
        self.start * start + self.nodes.iter().zip(nodes).map(|(w, a)| w * a).sum::<Complex64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// y = s⁵ + s + 2 exp(−s/τ) has v = 5s⁴ + 1 + (s⁵ + s)/τ.
    #[test]
    fn the_weights_are_exact_for_polynomials_at_any_stiffness() {
        for time in [f64::INFINITY, 1e6, 3.0, 0.41, 0.39, 0.1, 1e-3, 1e-9] {
            let h = 0.7;
            let slopes = TIMES.map(|c| 20.0 * (c * h).powi(3) + (5.0 * (c * h).powi(4) + 1.0) / time);
            for (node, s) in TIMES.map(|c| c * h).into_iter().enumerate() {
                let exact = s.powi(5) + s + 2.0 * (-s / time).exp();
                assert!(
                    (Weights::new(node, h, time).apply(2.0, 1.0, &slopes) - exact).abs() < 1e-12,
                    "{time}"
                );
                let rate: f64 = rate_weights(node, h).iter().zip(slopes).map(|(w, a)| w * a).sum();
                assert!((rate - 5.0 * s.powi(4) - (s.powi(5) + s) / time).abs() < 1e-12 * (1.0 + 1.0 / time));
            }
        }
    }
}
