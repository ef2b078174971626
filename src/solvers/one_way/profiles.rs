//! The profiles along one leg, from nodes that are far closer than its steps.
//!
//! Within a step N̂ is the parabola through its start, its middle and its end, and â follows from that
//! exactly. Each field at a node and a given time is then a sum over the modes.

use std::array::from_fn;

use pulp::{Simd, WithSimd};
use rustfft::num_complex::Complex64;

use super::equation::{Equation, FIELDS};
use super::leg::Leg;
use super::pack::{LANES, Pack};
use super::window::Window;
use crate::numerics::exponential::{Rates, phi};
use crate::numerics::interpolate::{FINE, Stencil, uniform};
use crate::numerics::legendre::{Element, GAUSS};
use crate::numerics::simd::arch;

const NODES_AN_ELEMENT: usize = 6;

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
    /// So many of the fields are found.
    wanted: usize,
    shares: Vec<Shares>,
    /// For each time: each pack's exp(iωt) at the latest node, and each field at each node.
    profiles: Vec<(Vec<Pack>, [Vec<f64>; FIELDS])>,
    opens: f64,
    /// How much later the window opens at each node than at the one before.
    delay: f64,
}

impl<'a> Profiles<'a> {
    pub fn new(leg: &'a Leg, equation: &Equation, window: Window, times: &'a [f64], wanted: usize) -> Self {
        let (count, short) = (equation.len(), (leg.to - leg.from) / (leg.steps * leg.nodes()) as f64);
        let delay = short / leg.speed;
        let firsts = || (0..count).step_by(LANES);
        let step = |j: usize| {
            let Rates { linear, gain } = leg.rates(equation, window, j);
            let [turn, first, second] = phi(linear * short);
            [turn, (first - second) * gain * short, second * gain * short]
        };
        let (steps, fields): (Vec<_>, Vec<_>) = (0..count).map(|j| (step(j), equation.fields(j))).unzip();
        let later = turns(window, -delay, count);
        let shares = |first: usize| Shares {
            step: from_fn(|k| Pack::of(steps[first..].iter().map(|step| step[k]))),
            later: Pack::of(later[first..].iter().copied()),
            fields: from_fn(|field| from_fn(|k| Pack::of(fields[first..].iter().map(|mode| mode[field][k])))),
        };
        let profile = |&t: &f64| {
            let phases = turns(window, t - window.opens, count);
            let phase = |j: usize| phases[j] * if j == 0 { 1.0 } else { 2.0 };
            (firsts().map(|first| Pack::of((first..count).map(phase))).collect(), Default::default())
        };
        let (shares, profiles) = (firsts().map(shares).collect(), times.iter().map(profile).collect());
        Self { leg, times, wanted, shares, profiles, opens: window.opens, delay }
    }

    /// Adds the nodes of a step, from â at its start and N̂ at its start, its middle and its end. The
    /// `last` step adds the node at its end too.
    pub fn add(&mut self, modes: [&[Complex64]; 4], last: bool) {
        let nodes = self.leg.nodes();
        let mut sums = vec![[[0.0; LANES]; FIELDS]; self.times.len() * (nodes + usize::from(last))];
        arch().dispatch(Sum { profiles: self, modes, sums: &mut sums, nodes });
        for sums in sums.chunks(self.times.len()) {
            for (((_, fields), sums), &t) in self.profiles.iter_mut().zip(sums).zip(self.times) {
                // Before the window opens no wave has come.
                let open = t >= self.opens + fields[0].len() as f64 * self.delay;
                for (values, sum) in fields.iter_mut().zip(&sums[..self.wanted]) {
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
            let firsts = (0..values.len().saturating_sub(1)).step_by(NODES_AN_ELEMENT);
            firsts.map(|first| element(values, first)).collect()
        };
        self.profiles.iter().map(|(_, fields)| fields.each_ref().map(elements)).collect()
    }
}

/// The sums over the modes, for each node of a step and each time.
struct Sum<'a, 'b> {
    profiles: &'a mut Profiles<'b>,
    modes: [&'a [Complex64]; 4],
    sums: &'a mut [[[f64; LANES]; FIELDS]],
    nodes: usize,
}

impl WithSimd for Sum<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Profiles { shares, profiles, wanted, .. } = self.profiles;
        for (k, Shares { step: [turn, before, after], later, fields }) in shares.iter().enumerate() {
            let pack = |i: usize| Pack::of(self.modes[i][k * LANES..].iter().copied());
            let (mut a, start, middle, end) = (pack(0), pack(1), pack(2), pack(3));
            let mut n = start;
            for (node, sums) in self.sums.chunks_mut(profiles.len()).enumerate() {
                for (field, [of_a, of_n]) in fields[..*wanted].iter().enumerate() {
                    let modes = Pack::products::<S, _>([(of_a, &a), (of_n, &n)]);
                    for ((phases, _), sums) in profiles.iter().zip(&mut *sums) {
                        let mut sum = Pack { re: sums[field], im: sums[field] };
                        sum.add_product::<S>(&modes, &phases[k]);
                        sums[field] = sum.re;
                    }
                }
                for (phases, _) in profiles.iter_mut() {
                    phases[k] = Pack::products::<S, _>([(&phases[k], later)]);
                }
                let s = (node + 1) as f64 / self.nodes as f64;
                let next = Pack::weighted::<S, _>([
                    ((1.0 - s) * (1.0 - 2.0 * s), &start),
                    (4.0 * s * (1.0 - s), &middle),
                    (s * (2.0 * s - 1.0), &end),
                ]);
                (a, n) = (Pack::products::<S, _>([(turn, &a), (before, &n), (after, &next)]), next);
            }
        }
    }
}
