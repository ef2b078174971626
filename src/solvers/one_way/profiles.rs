//! The profiles along one leg, from nodes that are far closer than its steps.
//!
//! Within a step N̂ is the parabola through its start, its middle and its end, and â follows from that
//! exactly. The strain at a node and a given time is then a sum over the modes.

use std::ops::{Add, Mul};

use pulp::{Simd, WithSimd};
use realfft::num_complex::Complex64;

use super::equation::Equation;
use super::leg::Leg;
use super::window::Window;
use crate::numerics::collocation::phi;
use crate::numerics::interpolate::{FINE, uniform};
use crate::numerics::legendre::Element;
use crate::numerics::simd::arch;

const NODES_AN_ELEMENT: usize = 6;

const LANES: usize = 8;

/// So many modes, laid out for vector code.
#[derive(Clone, Copy, Default)]
struct Pack {
    re: [f64; LANES],
    im: [f64; LANES],
}

/// A pack from the real and the imaginary part of each `$lane`.
macro_rules! pack {
    ($lane:ident => $re:expr, $im:expr) => {{
        let mut pack = Pack::default();
        for $lane in 0..LANES {
            (pack.re[$lane], pack.im[$lane]) = ($re, $im);
        }
        pack
    }};
}

impl Add for Pack {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        pack!(i => self.re[i] + other.re[i], self.im[i] + other.im[i])
    }
}

impl Mul for Pack {
    type Output = Self;

    #[inline(always)]
    fn mul(self, b: Self) -> Self {
        pack!(i => self.re[i] * b.re[i] - self.im[i] * b.im[i], self.re[i] * b.im[i] + self.im[i] * b.re[i])
    }
}

impl Mul<f64> for Pack {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        pack!(i => self.re[i] * factor, self.im[i] * factor)
    }
}

/// The pack that starts at the mode `first`, of `count`.
fn packed(first: usize, count: usize, mode: impl Fn(usize) -> Complex64) -> Pack {
    let modes: [Complex64; LANES] =
        std::array::from_fn(|i| if first + i < count { mode(first + i) } else { Complex64::ZERO });
    pack!(i => modes[i].re, modes[i].im)
}

pub(super) struct Profiles<'a> {
    leg: &'a Leg,
    times: &'a [f64],
    /// For each pack: the shares of â and of N̂ at both ends in a step between nodes; those of â and N̂
    /// in ê; and what that step multiplies a mode at a fixed time by.
    shares: Vec<[Pack; 6]>,
    /// For each time: each pack's exp(iωt) at the latest node, and the strain at each node.
    profiles: Vec<(Vec<Pack>, Vec<f64>)>,
    opens: f64,
    /// How much later the window opens at each node than at the one before.
    delay: f64,
}

impl<'a> Profiles<'a> {
    pub fn new(leg: &'a Leg, equation: &Equation, window: Window, times: &'a [f64]) -> Self {
        let (count, short) = (equation.len(), (leg.to - leg.from) / (leg.steps * leg.nodes()) as f64);
        let delay = short / leg.speed;
        let of_mode = |j: usize| {
            let (linear, gain) = leg.rates(equation, window, j);
            let [turn, first, second] = phi(linear * short);
            let (compliance, later) =
                (equation.compliance[j], (-Complex64::I * window.shifted(j) * delay).exp());
            [
                turn,
                (first - second) * gain * short,
                second * gain * short,
                compliance,
                compliance * (1.0 + equation.dragged[j]),
                later,
            ]
        };
        let (shares, firsts): (Vec<_>, _) = ((0..count).map(of_mode).collect(), || (0..count).step_by(LANES));
        let phase = |j: usize, t: f64| {
            (Complex64::I * window.shifted(j) * (t - window.opens)).exp() * if j == 0 { 1.0 } else { 2.0 }
        };
        let profile =
            |&t: &f64| (firsts().map(|first| packed(first, count, |j| phase(j, t))).collect(), Vec::new());
        let shares =
            firsts().map(|first| std::array::from_fn(|k| packed(first, count, |j| shares[j][k]))).collect();
        Self { leg, times, shares, profiles: times.iter().map(profile).collect(), opens: window.opens, delay }
    }

    /// Adds the nodes of a step, from â at its start and N̂ at its start, its middle and its end. The
    /// `last` step adds the node at its end too.
    pub fn add(&mut self, modes: [&[Complex64]; 4], last: bool) {
        let (nodes, count) = (self.leg.nodes(), modes[0].len());
        let mut sums = vec![[0.0; LANES]; self.times.len() * (nodes + usize::from(last))];
        let packs = |first: usize| modes.map(|modes| packed(first, count, |j| modes[j]));
        let packs: Vec<[Pack; 4]> = (0..count).step_by(LANES).map(packs).collect();
        arch().dispatch(Sum { profiles: self, packs: &packs, sums: &mut sums, nodes });
        for sums in sums.chunks(self.times.len()) {
            for (((_, strains), sum), &t) in self.profiles.iter_mut().zip(sums).zip(self.times) {
                // Before the window opens no wave has come.
                let open = t >= self.opens + strains.len() as f64 * self.delay;
                strains.push(if open { sum.iter().sum() } else { 0.0 });
            }
        }
    }

    /// The elements of each profile.
    pub fn elements(&self) -> Vec<Vec<Element>> {
        let (&Leg { from, to, .. }, last) = (self.leg, self.leg.steps * self.leg.nodes());
        let place =
            |node: usize| if node >= last { to } else { from + (to - from) * node as f64 / last as f64 };
        let elements = |(_, strains): &(_, Vec<f64>)| {
            let value = |x: f64| uniform(strains, (x - from) / (to - from) * last as f64, FINE);
            let element = |first: usize| Element::fit(place(first), place(first + NODES_AN_ELEMENT), value);
            (0..last).step_by(NODES_AN_ELEMENT).map(element).collect()
        };
        self.profiles.iter().map(elements).collect()
    }
}

/// The sums over the modes, for each node of a step and each time.
struct Sum<'a, 'b> {
    profiles: &'a mut Profiles<'b>,
    packs: &'a [[Pack; 4]],
    sums: &'a mut [[f64; LANES]],
    nodes: usize,
}

impl WithSimd for Sum<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Profiles { shares, profiles, .. } = self.profiles;
        for (k, (&[turn, before, after, of_a, of_n, later], &[mut a, start, middle, end])) in
            shares.iter().zip(self.packs).enumerate()
        {
            let mut n = start;
            for (node, sums) in self.sums.chunks_mut(profiles.len()).enumerate() {
                let strain = of_a * a + of_n * n;
                for ((phases, _), sum) in profiles.iter_mut().zip(sums) {
                    *sum = (Pack { re: *sum, im: *sum } + strain * phases[k]).re;
                    phases[k] = phases[k] * later;
                }
                let s = (node + 1) as f64 / self.nodes as f64;
                let next = start * ((1.0 - s) * (1.0 - 2.0 * s))
                    + middle * (4.0 * s * (1.0 - s))
                    + end * (s * (2.0 * s - 1.0));
                (a, n) = (turn * a + before * n + after * next, next);
            }
        }
    }
}
