//! The profiles along one leg, from nodes that are far closer than its steps.
//!
//! Within a step N̂ is the parabola through its start, its middle and its end, and â follows from that
//! exactly. Each field at a node and a given time is then a sum over the modes.

use std::array::from_fn;
use std::ops::{Add, Mul};

use pulp::{Simd, WithSimd};
use realfft::num_complex::Complex64;

use super::equation::{Equation, FIELDS};
use super::leg::Leg;
use super::window::Window;
use crate::numerics::collocation::phi;
use crate::numerics::interpolate::{FINE, Stencil, uniform};
use crate::numerics::legendre::{Element, GAUSS};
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
    let mut pack = Pack::default();
    for (lane, mode) in (first..count).take(LANES).map(mode).enumerate() {
        (pack.re[lane], pack.im[lane]) = (mode.re, mode.im);
    }
    pack
}

/// exp(iωt) for each of `count` modes.
fn turns(window: Window, t: f64, count: usize) -> Vec<Complex64> {
    let (first, next) = (Complex64::from(window.growth(t)), Complex64::cis(window.frequency(1) * t));
    std::iter::successors(Some(first), |turn| Some(turn * next)).take(count).collect()
}

/// For one pack, the shares of â and of N̂.
struct Shares {
    /// In a step between nodes: of â, and of N̂ at both ends.
    step: [Pack; 3],
    /// What that step multiplies a mode at a fixed time by.
    later: Pack,
    fields: [[Pack; 2]; FIELDS],
}

pub(super) struct Profiles<'a> {
    leg: &'a Leg,
    times: &'a [f64],
    shares: Vec<Shares>,
    /// For each time: each pack's exp(iωt) at the latest node, and each field at each node.
    profiles: Vec<(Vec<Pack>, [Vec<f64>; FIELDS])>,
    opens: f64,
    /// How much later the window opens at each node than at the one before.
    delay: f64,
}

impl<'a> Profiles<'a> {
    pub fn new(leg: &'a Leg, equation: &Equation, window: Window, times: &'a [f64]) -> Self {
        let (count, short) = (equation.len(), (leg.to - leg.from) / (leg.steps * leg.nodes()) as f64);
        let delay = short / leg.speed;
        let firsts = || (0..count).step_by(LANES);
        let step = |j: usize| {
            let (linear, gain) = leg.rates(equation, window, j);
            let [turn, first, second] = phi(linear * short);
            [turn, (first - second) * gain * short, second * gain * short]
        };
        let (steps, fields): (Vec<_>, Vec<_>) = (0..count).map(|j| (step(j), equation.fields(j))).unzip();
        let later = turns(window, -delay, count);
        let shares = |first: usize| Shares {
            step: from_fn(|k| packed(first, count, |j| steps[j][k])),
            later: packed(first, count, |j| later[j]),
            fields: from_fn(|field| from_fn(|k| packed(first, count, |j| fields[j][field][k]))),
        };
        let profile = |&t: &f64| {
            let phases = turns(window, t - window.opens, count);
            let phase = |j: usize| phases[j] * if j == 0 { 1.0 } else { 2.0 };
            (firsts().map(|first| packed(first, count, phase)).collect(), Default::default())
        };
        let (shares, profiles) = (firsts().map(shares).collect(), times.iter().map(profile).collect());
        Self { leg, times, shares, profiles, opens: window.opens, delay }
    }

    /// Adds the nodes of a step, from â at its start and N̂ at its start, its middle and its end. The
    /// `last` step adds the node at its end too.
    pub fn add(&mut self, modes: [&[Complex64]; 4], last: bool) {
        let (nodes, count) = (self.leg.nodes(), modes[0].len());
        let mut sums = vec![[[0.0; LANES]; FIELDS]; self.times.len() * (nodes + usize::from(last))];
        let packs = |first: usize| modes.map(|modes| packed(first, count, |j| modes[j]));
        let packs: Vec<[Pack; 4]> = (0..count).step_by(LANES).map(packs).collect();
        arch().dispatch(Sum { profiles: self, packs: &packs, sums: &mut sums, nodes });
        for sums in sums.chunks(self.times.len()) {
            for (((_, fields), sums), &t) in self.profiles.iter_mut().zip(sums).zip(self.times) {
                // Before the window opens no wave has come.
                let open = t >= self.opens + fields[0].len() as f64 * self.delay;
                for (values, sum) in fields.iter_mut().zip(sums) {
                    values.push(if open { sum.iter().sum() } else { 0.0 });
                }
            }
        }
    }

    /// The elements of each field of each profile.
    pub fn elements(&self) -> Vec<[Vec<Element>; FIELDS]> {
        let (&Leg { from, to, .. }, last) = (self.leg, self.leg.steps * self.leg.nodes());
        let place =
            |node: usize| if node >= last { to } else { from + (to - from) * node as f64 / last as f64 };
        // Away from the leg's ends every element has the same stencils.
        let (margin, half) = (FINE / 2 - 1, NODES_AN_ELEMENT as f64 / 2.0);
        let stencils = GAUSS.nodes.map(|z| Stencil::inside(2 * FINE, margin as f64 + half * (z + 1.0), FINE));
        let element = |values: &[f64], first: usize| {
            let (left, right) = (place(first), place(first + NODES_AN_ELEMENT));
            if first >= margin && first + NODES_AN_ELEMENT + margin <= last {
                Element::through(left, right, stencils.each_ref().map(|s| s.apply(&values[first - margin..])))
            } else {
                Element::fit(left, right, |x| uniform(values, (x - from) / (to - from) * last as f64, FINE))
            }
        };
        let elements = |values: &Vec<f64>| {
            (0..last).step_by(NODES_AN_ELEMENT).map(|first| element(values, first)).collect()
        };
        self.profiles.iter().map(|(_, fields)| fields.each_ref().map(elements)).collect()
    }
}

/// The sums over the modes, for each node of a step and each time.
struct Sum<'a, 'b> {
    profiles: &'a mut Profiles<'b>,
    packs: &'a [[Pack; 4]],
    sums: &'a mut [[[f64; LANES]; FIELDS]],
    nodes: usize,
}

impl WithSimd for Sum<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Profiles { shares, profiles, .. } = self.profiles;
        for (k, (shares, &[mut a, start, middle, end])) in shares.iter().zip(self.packs).enumerate() {
            let (&Shares { step: [turn, before, after], later, fields: [e, u, s] }, mut n) = (shares, start);
            for (node, sums) in self.sums.chunks_mut(profiles.len()).enumerate() {
                let fields = [e[0] * a + e[1] * n, u[0] * a + u[1] * n, s[0] * a + s[1] * n];
                for ((phases, _), sums) in profiles.iter_mut().zip(sums) {
                    for (sum, field) in sums.iter_mut().zip(fields) {
                        *sum = (Pack { re: *sum, im: *sum } + field * phases[k]).re;
                    }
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
