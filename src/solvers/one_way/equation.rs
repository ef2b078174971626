//! The one-way equation in one section, on the modes of a window.

use rustfft::num_complex::Complex64;

use super::window::Window;
use crate::model::section::Section;
use crate::numerics::combine::combine;
use crate::numerics::exponential::Modes;
use crate::numerics::fourier::quick_size;
use crate::numerics::transform::{Planner, Transform};

/// At the cut-off m is zero, and waves would be infinitely short and slow. So it is given a loss of this
/// size there, which falls below it as this power of the frequency: to 1e-5 at 0.6 of the cut-off. With a
/// resonance it is the first cut-off that is meant.
const DAMPING: (f64, i32) = (0.6, 21);

/// The times that e is improved from N.
const ITERATIONS: usize = 2;

/// The strain, the velocity and the stress.
pub(super) const FIELDS: usize = 3;

pub(super) struct Equation {
    pub section: Section,
    /// For each mode: √m, 1/m and b.
    pub root: Modes,
    pub compliance: Modes,
    pub dragged: Modes,
    /// (1 + b)/m, the share of N̂ in ê.
    feedback: Modes,
    /// N/e².
    pub softening: f64,
    /// The largest strain that has been met.
    pub largest: f64,
    transform: Transform,
    /// At each of the window's points.
    sponge: Vec<f64>,
    growth: Vec<f64>,
    values: Vec<f64>,
    work: Modes,
}

impl Equation {
    /// With the modes up to the frequency `top`.
    pub fn new(section: &Section, epsilon: f64, window: Window, top: f64, planner: &mut Planner) -> Self {
        let law = section.stress_law(epsilon);
        let cut_off =
            law.oscillator.map_or(section.fastest_rate(epsilon, f64::INFINITY, 0.0), |_| law.first_cut_off());
        let damped = |j: usize| {
            let (omega, x) = (window.shifted(j), window.shifted(j) / cut_off);
            section.modulus(epsilon, omega)
                + Complex64::I * DAMPING.0 * x.powi(DAMPING.1) / (1.0 + x.powi(DAMPING.1 - 1))
        };
        let modulus: Modes = (0..=(top / window.frequency(1)) as usize).map(damped).collect();
        let root: Modes = modulus.iter().map(|m| m.sqrt()).collect();
        let compliance: Modes = modulus.iter().map(|m| m.inv()).collect();
        let dragged: Modes = root.iter().map(|root| -0.5 * (1.0 + root).inv()).collect();
        // With three points a mode, no square is aliased into them.
        let points = quick_size(3.0 * modulus.len() as f64);
        Self {
            section: *section,
            feedback: compliance.iter().zip(&dragged).map(|(compliance, b)| compliance * (1.0 + b)).collect(),
            compliance,
            dragged,
            root,
            softening: law.nu / law.c2,
            largest: 0.0,
            transform: Transform::new(planner, points),
            sponge: window.times(points).map(|since| window.kept(since) / points as f64).collect(),
            growth: window.times(points).map(|since| window.growth(since)).collect(),
            values: vec![0.0; points],
            work: vec![Complex64::ZERO; points / 2 + 1],
        }
    }

    pub fn len(&self) -> usize {
        self.root.len()
    }

    pub fn points(&self) -> usize {
        self.values.len()
    }

    /// Sets `values` to the signal whose modes are at the start of `work`.
    fn sum(&mut self) {
        self.work[self.root.len()..].fill(Complex64::ZERO);
        self.work[0].im = 0.0;
        self.transform.sum(&mut self.work, &mut self.values);
    }

    /// The reverse, into `modes` and times the number of points.
    fn analyse(&mut self, modes: &mut [Complex64]) {
        self.transform.analyse(&mut self.values, &mut self.work);
        modes.copy_from_slice(&self.work[..modes.len()]);
    }

    /// The largest size of the signal with these `modes`, over this `share` of the window.
    pub fn size(&mut self, modes: &[Complex64], share: f64) -> f64 {
        self.work[..modes.len()].copy_from_slice(modes);
        self.sum();
        let within = self.values.iter().zip(&self.growth).take((share * self.points() as f64) as usize);
        within.map(|(value, growth)| (value * growth).abs()).fold(0.0, f64::max)
    }

    /// For one mode, the shares of â and of N̂ in the strain, the velocity and the stress.
    pub fn fields(&self, mode: usize) -> [[Complex64; 2]; FIELDS] {
        let (b, c, compliance) = (self.dragged[mode], self.section.c(), self.compliance[mode]);
        let (mobility, stiffness) = (-c * self.root[mode] * compliance, self.section.density * c * c);
        [[compliance, self.feedback[mode]], [mobility, -b * mobility], [stiffness.into(), b * stiffness]]
    }

    /// Sets `n` to the N̂ of the strain whose forward stress is `a`.
    pub fn nonlinear(&mut self, a: &[Complex64], n: &mut [Complex64]) {
        n.fill(Complex64::ZERO);
        if self.softening == 0.0 {
            return;
        }
        for _ in 0..=ITERATIONS {
            combine(&mut self.work[..a.len()], [(&self.compliance, a), (&self.feedback, n)], None);
            self.sum();
            let scale = self.softening / self.values.len() as f64;
            self.values.iter_mut().zip(&self.growth).for_each(|(e, growth)| *e = scale * growth * e.powi(2));
            self.analyse(n);
        }
    }

    /// Passes `a` through the sponge.
    pub fn absorb(&mut self, a: &mut [Complex64]) {
        let size = self.size(a, 1.0);
        self.largest = self.largest.max(size);
        self.values.iter_mut().zip(&self.sponge).for_each(|(value, kept)| *value *= kept);
        self.analyse(a);
    }

    /// Z of a mode.
    pub fn impedance(&self, mode: usize) -> Complex64 {
        self.root[mode.min(self.len() - 1)] * self.section.mass() * self.section.c()
    }
}
