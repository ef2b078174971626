//! The profiles along one leg, from nodes that are far closer than its steps.
//!
//! Within a step n̂ is the parabola through its start, its middle and its end, and â follows from that
//! exactly. Each field at a node and a given time is then a sum over the modes.

use std::array::from_fn;

use pulp::{Simd, WithSimd};
use rustfft::num_complex::Complex64;

use super::equation::Equation;
use super::field::Field;
use super::leg::Leg;
use super::pack::Pack;
use super::window::TimeWindow;
use crate::numerics::exponential::{Rates, phi};
use crate::numerics::interpolate::{FINE, Stencil, uniform};
use crate::numerics::lanes::{LANES, Lanes};
use crate::numerics::legendre::{Element, GAUSS};
use crate::numerics::simd::arch;

const NODES_AN_ELEMENT: usize = 6;

/// exp(iωt) for each of `count` modes.
fn turns(window: TimeWindow, t: f64, count: usize) -> Vec<Complex64> {
    let (first, next) = (Complex64::from(window.growth(t)), Complex64::cis(window.frequency(1) * t));
    std::iter::successors(Some(first), |turn| Some(turn * next)).take(count).collect()
}

/// The factors for one pack of amplitudes.
struct Factors {
    /// In a step between nodes: of â, and of n̂ at both ends.
    step: [Pack; 3],
    /// What that step multiplies a mode at a fixed time by.
    later: Pack,
}

/// The profiles at one time.
struct Snapshot {
    /// Each pack's exp(iωt) at the latest node.
    phases: Vec<Pack>,
    /// Each field at each node so far.
    values: Vec<Vec<f64>>,
}

pub(super) struct Profiles<'a> {
    leg: &'a Leg,
    times: &'a [f64],
    fields: &'a [Field],
    factors: Vec<Factors>,
    /// For each pack and then each field, the shares of â and of n̂.
    shares: Vec<[Pack; 2]>,
    snapshots: Vec<Snapshot>,
    opens: f64,
    /// How much later the window opens at each node than at the one before.
    delay: f64,
}

impl<'a> Profiles<'a> {
    pub fn new<const LAYERS: usize>(
        leg: &'a Leg,
        equation: &Equation<LAYERS>,
        window: TimeWindow,
        times: &'a [f64],
        fields: &'a [Field],
    ) -> Self {
        let short = (leg.to - leg.from) / (leg.steps * leg.nodes()) as f64;
        let (delay, indices) = (short / leg.speed, equation.indices().collect::<Vec<_>>());
        let step = |Rates { linear, gain }: Rates| {
            let [turn, first, second] = phi(linear * short);
            [turn, (first - second) * gain * short, second * gain * short]
        };
        let steps: Vec<_> = leg.rates(equation, window).map(step).collect();
        let packed = |t: f64| -> Vec<Pack> {
            let turns = turns(window, t, equation.modes());
            indices.chunks(LANES).map(|pack| Pack::of(pack.iter().map(|&(_, mode)| turns[mode]))).collect()
        };
        let factors = |(steps, later): (&[[Complex64; 3]], Pack)| Factors {
            step: from_fn(|k| Pack::of(steps.iter().map(|step| step[k]))),
            later,
        };
        let shares = |pack: &[(usize, usize)], field: Field| {
            let mut packs = [Pack::default(); 2];
            for (lane, &(branch, mode)) in pack.iter().enumerate() {
                // Every mode but the mean stands for its conjugate too.
                let (shares, weight) =
                    (equation.shares(field, window, branch, mode), if mode == 0 { 1.0 } else { 2.0 });
                packs[0].set(lane, weight * shares.of_wave);
                packs[1].set(lane, weight * shares.of_nonlinear);
            }
            packs
        };
        let snapshot =
            |&t: &f64| Snapshot { phases: packed(t - window.opens), values: vec![Vec::new(); fields.len()] };
        Self {
            leg,
            times,
            fields,
            factors: steps.chunks(LANES).zip(packed(-delay)).map(factors).collect(),
            shares: indices
                .chunks(LANES)
                .flat_map(|pack| fields.iter().map(move |&field| shares(pack, field)))
                .collect(),
            snapshots: times.iter().map(snapshot).collect(),
            opens: window.opens,
            delay,
        }
    }

    /// Adds the nodes of a step, from â at its start and n̂ at its start, its middle and its end. The
    /// `last` step adds the node at its end too.
    pub fn add(&mut self, modes: [&[Complex64]; 4], last: bool) {
        let (nodes, each_node) = (self.leg.nodes(), self.times.len() * self.fields.len());
        let mut sums = vec![Lanes::default(); each_node * (nodes + usize::from(last))];
        arch().dispatch(Sum { profiles: self, modes, sums: &mut sums, nodes });
        for sums in sums.chunks(each_node) {
            for ((snapshot, sums), &t) in
                self.snapshots.iter_mut().zip(sums.chunks(self.fields.len())).zip(self.times)
            {
                // Before the window opens no wave has come.
                let open = t >= self.opens + snapshot.values[0].len() as f64 * self.delay;
                for (values, sum) in snapshot.values.iter_mut().zip(sums) {
                    values.push(if open { sum.0.iter().sum() } else { 0.0 });
                }
            }
        }
    }

    /// The elements of each field of each profile.
    pub fn elements(&self) -> Vec<Vec<Vec<Element>>> {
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
        self.snapshots.iter().map(|snapshot| snapshot.values.iter().map(elements).collect()).collect()
    }
}

/// The sums over the modes, for each node of a step, each time and each field.
struct Sum<'a, 'b> {
    profiles: &'a mut Profiles<'b>,
    modes: [&'a [Complex64]; 4],
    sums: &'a mut [Lanes],
    nodes: usize,
}

impl WithSimd for Sum<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Profiles { factors, shares, snapshots, fields, .. } = self.profiles;
        for (k, (factors, shares)) in factors.iter().zip(shares.chunks(fields.len())).enumerate() {
            let Factors { step: [turn, before, after], later } = factors;
            let pack = |i: usize| Pack::of(self.modes[i][k * LANES..].iter().copied());
            let (mut a, start, middle, end) = (pack(0), pack(1), pack(2), pack(3));
            let mut n = start;
            for (node, sums) in self.sums.chunks_exact_mut(snapshots.len() * fields.len()).enumerate() {
                for (i, [of_a, of_n]) in shares.iter().enumerate() {
                    let modes = Pack::products::<S, _>([(of_a, &a), (of_n, &n)]);
                    let at_opening = if fields[i] == Field::Slip { modes.re } else { [0.0; LANES] };
                    for (time, snapshot) in snapshots.iter().enumerate() {
                        let total = &mut sums[time * fields.len() + i].0;
                        let mut sum = Pack { re: from_fn(|lane| total[lane] - at_opening[lane]), im: *total };
                        sum.add_product::<S>(&modes, &snapshot.phases[k]);
                        *total = sum.re;
                    }
                }
                for Snapshot { phases, .. } in snapshots.iter_mut() {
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
