//! The finite-difference grid: its strains, its factored matrix and one step.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::layout::Layout;
use crate::model::section::StressLaw;
use crate::model::wave::Incident;
use crate::numerics::interpolate::largest;
use crate::numerics::legendre::Element;
use crate::numerics::range::overlap;
use crate::numerics::simd::{SUBNORMAL_GUARD, arch, fma};
use crate::solvers::direct::record::{State, fault};
use crate::theory::horizon::Strained;

/// Cells gathered into one element of a profile.
const CELLS_AN_ELEMENT: usize = 6;

/// Cells that share one bound on their strain.
const CELLS_A_BOUND: usize = 32;

/// The cells that are held in memory, which are counted from the first of them.
pub(super) struct Grid {
    /// Which cells of the whole bar they are.
    pub held: Range<usize>,
    pub layout: Layout,
    dt: f64,
    strain: Vec<f64>,
    /// The change of strain over the last step; before the first, Δt·e_t.
    change: Vec<f64>,
    /// The factors L D Lᵀ: minus L's entry left of each node, and 1/D.
    lower: Vec<f64>,
    inverse_pivot: Vec<f64>,
    swept: Vec<f64>,
}

/// A moment inside the step just taken.
#[derive(Clone, Copy)]
pub(super) struct MidStep<'a> {
    /// The change of strain as it was before that step.
    pub before: &'a [f64],
    pub weight: f64,
    pub fraction: f64,
}

pub(super) struct Checkpoint {
    pub level: usize,
    strain: Vec<f64>,
    change: Vec<f64>,
}

impl Grid {
    /// The cells `held` of the `whole` bar, at rest.
    pub fn new(whole: &Layout, held: Range<usize>, dt: f64) -> Self {
        let (layout, cells) = (whole.cropped(&held), held.len());
        let (mut lower, mut inverse_pivot) = (vec![0.0; cells + 1], vec![0.0; cells + 1]);
        // What the cell on a node's left adds to its pivot.
        let mut carried = 0.0;
        for span in &layout.spans {
            let (mass, coupling) = (span.h / 2.0, span.law.mu / span.h);
            for i in span.cells.clone() {
                inverse_pivot[i] = 1.0 / (carried + mass + coupling);
                lower[i + 1] = coupling * inverse_pivot[i];
                carried = mass + (carried + mass) * lower[i + 1];
            }
        }
        inverse_pivot[cells] = 1.0 / carried;
        let (strain, change, swept) = (vec![0.0; cells], vec![0.0; cells], vec![0.0; cells + 1]);
        Self { held, layout, dt, strain, change, lower, inverse_pivot, swept }
    }

    /// Puts in the `wave` of t = 0.
    pub fn start(&mut self, wave: &Incident) {
        for span in &self.layout.spans {
            for i in span.cells.clone() {
                // The mean over the cell, which is the difference of the paper's kink.
                let [a, b] = [-1.0, 1.0].map(|z| wave.state(span.x(i) + span.h * (0.5 + z / 12f64.sqrt())));
                (self.strain[i], self.change[i]) = ((a.0 + b.0) / 2.0, self.dt * (a.1 + b.1) / 2.0);
            }
        }
    }

    /// Holds these `cells` of the `whole` bar instead, which must include the `active` ones.
    pub fn move_to(&mut self, whole: &Layout, cells: Range<usize>, active: Range<usize>) {
        let moved = self.held.start + active.start - cells.start..self.held.start + active.end - cells.start;
        let old = std::mem::replace(self, Self::new(whole, cells, self.dt));
        self.strain[moved.clone()].copy_from_slice(&old.strain[active.clone()]);
        self.change[moved].copy_from_slice(&old.change[active]);
    }

    /// The stretch from the first to the last of the `active` cells whose strain is above `quiet`.
    pub fn loud(&self, active: Range<usize>, quiet: f64) -> Option<(f64, f64)> {
        let is_loud = |i: &usize| self.strain[*i].abs() > quiet;
        let (first, last) = (active.clone().find(is_loud)?, active.clone().rfind(is_loud)?);
        Some((self.layout.node_position(first), self.layout.node_position(last)))
    }

    /// Bounds on the strain in the `active` cells.
    pub fn strains(&self, active: Range<usize>) -> impl Iterator<Item = Strained> {
        let bound = |(first, strains): (usize, &[f64])| Strained {
            from: self.layout.node_position(first),
            to: self.layout.node_position(first + strains.len()),
            strain: largest(strains),
        };
        active.clone().step_by(CELLS_A_BOUND).zip(self.strain[active].chunks(CELLS_A_BOUND)).map(bound)
    }

    /// Brings to rest the `active` cells that lie outside the `heard` stretch, and gives the others.
    pub fn cut_off_beyond(&mut self, heard: (f64, f64), active: Range<usize>) -> Range<usize> {
        let kept = overlap(&active, &self.layout.cells_in(heard));
        for i in (active.start..kept.start.min(active.end)).chain(kept.end..active.end) {
            (self.strain[i], self.change[i]) = (0.0, 0.0);
        }
        kept
    }

    pub fn strain_at(&self, x: f64) -> f64 {
        let inside = self.layout.node_position(0) <= x && x <= self.layout.node_position(self.held.len());
        if inside { self.layout.span_at(x).interpolate(x, |i| self.strain[i]) } else { 0.0 }
    }

    /// The largest strain beside the ends of the `whole` bar. At the ends themselves it is held at zero.
    pub fn strain_at_ends(&self, whole: &Layout) -> f64 {
        let (count, depth) = (whole.cells(), (whole.cells() / 200).max(2));
        let ends = [0..depth, count - depth..count].into_iter().flat_map(|end| overlap(&end, &self.held));
        ends.fold(0.0, |most, i| self.strain[i - self.held.start].abs().max(most))
    }

    /// The cause and the place, if the strain cannot be stepped on from.
    pub fn fault(&self, active: Range<usize>) -> Option<(&'static str, f64)> {
        self.layout.spans.iter().find_map(|span| {
            let check = |e: f64| fault(span.law.stiffness(e));
            let cells = span.part(&active);
            // Without an early exit this first look vectorises.
            let sound = self.strain[cells.clone()].iter().fold(true, |all, &e| all & check(e).is_none());
            if sound {
                return None;
            }
            cells.into_iter().find_map(|i| Some((check(self.strain[i])?, span.x(i) + span.h / 2.0)))
        })
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { level: 0, strain: self.strain.clone(), change: self.change.clone() }
    }

    pub fn save(&self, checkpoint: &mut Checkpoint, active: Range<usize>, level: usize) {
        checkpoint.level = level;
        checkpoint.strain[active.clone()].copy_from_slice(&self.strain[active.clone()]);
        self.copy_change(&mut checkpoint.change, active);
    }

    pub fn restore(&mut self, checkpoint: &Checkpoint, active: Range<usize>) -> State {
        self.strain.clone_from(&checkpoint.strain);
        self.change.clone_from(&checkpoint.change);
        self.state(active, None)
    }

    pub fn copy_change(&self, target: &mut [f64], active: Range<usize>) {
        target[active.clone()].copy_from_slice(&self.change[active]);
    }

    /// The state now, or at a moment `between` the last two levels on the parabola through three.
    pub fn state(&self, active: Range<usize>, between: Option<MidStep>) -> State {
        let cell = |i: usize| match between {
            None => (self.strain[i], self.change[i] / self.dt),
            Some(MidStep { before, weight, fraction: s }) => {
                let curvature = (self.change[i] - before[i]) / weight;
                let slope = self.change[i] - curvature / 2.0;
                let strain = self.strain[i] - self.change[i] + s * (slope + s * curvature / 2.0);
                (strain, (slope + s * curvature) / self.dt)
            }
        };
        let mut state = State::default();
        for span in &self.layout.spans {
            let cells = span.part(&active);
            for first in cells.clone().step_by(CELLS_AN_ELEMENT) {
                let own = first..(first + CELLS_AN_ELEMENT).min(cells.end);
                let (left, right) = (span.x(own.start), span.x(own.end));
                // Rounding must leave no gap before the next section.
                if let Some(last) = state.strain.last_mut() {
                    last.right = left;
                }
                state.strain.push(Element::fit(left, right, |x| span.interpolate(x, |i| cell(i).0)));
                // The velocity is the running sum of the rate, so its mean must be the cells' own.
                let mut rate = Element::fit(left, right, |x| span.interpolate(x, |i| cell(i).1));
                rate.modes[0] = own.clone().map(|i| cell(i).1).sum::<f64>() / own.len() as f64;
                state.rate.push(rate);
            }
        }
        state
    }

    /// Advances the `active` cells one level, with `weight` times the acceleration.
    pub fn step(&mut self, active: Range<usize>, weight: f64) {
        arch().dispatch(Step { grid: self, active, weight });
    }
}

struct Step<'a> {
    grid: &'a mut Grid,
    active: Range<usize>,
    weight: f64,
}

impl WithSimd for Step<'_> {
    type Output = ();

    /// Each sweep is one chain of dependent multiply-adds, so its speed is their latency.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { grid, active, weight } = self;
        let (mut stress_before, mut swept) = (0.0, 0.0);
        for span in &grid.layout.spans {
            let cells = span.part(&active);
            let StressLaw { c2, nu, .. } = span.law;
            let inputs = grid.strain[cells.clone()].iter().zip(&grid.lower[cells.clone()]);
            for ((&e, &lower), out) in inputs.zip(&mut grid.swept[cells]) {
                let stress = e * (c2 - nu * e);
                swept = fma::<S>(lower, swept, stress - stress_before + SUBNORMAL_GUARD);
                (*out, stress_before) = (swept, stress);
            }
        }
        let end = active.end;
        let mut right = (grid.lower[end] * swept - stress_before) * grid.inverse_pivot[end];
        for span in grid.layout.spans.iter().rev() {
            let cells = span.part(&active);
            let kick = weight * grid.dt * grid.dt / span.h;
            let lower = &grid.lower[cells.start + 1..cells.end + 1];
            let (swept, pivot) = (&grid.swept[cells.clone()], &grid.inverse_pivot[cells.clone()]);
            let (strain, change) = (&mut grid.strain[cells.clone()], &mut grid.change[cells.clone()]);
            for i in (0..cells.len()).rev() {
                let left = fma::<S>(lower[i], right, swept[i] * pivot[i]);
                change[i] = fma::<S>(kick, right - left, change[i]);
                strain[i] += change[i];
                right = left;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};
    use crate::{Bar, Problem, Section, Soliton};

    #[test]
    fn a_step_solves_the_dense_system_at_every_length_and_width() {
        let bar = Bar::bonded(0.05).then(1.0, Section::new(1.4, -0.6, 0.3));
        let setup = Problem::new(bar, Soliton::new(0.5, -9.0), 1.0).check().unwrap();
        // A grid has two cells at least, and the interface comes after four.
        for cells in 2..=40 {
            let layout = Layout::new(&setup, (0.0, 0.25 * cells as f64), 0.25, 1);
            let count = layout.cells();
            let new = || Grid::new(&layout, 0..count, 0.1);
            let grid = new();
            let (strain, change) = (numbers(1, count), numbers(2, count));
            let span = |i: usize| grid.layout.spans.iter().find(|span| span.cells.contains(&i)).unwrap();
            let (mut matrix, mut load) =
                (DMatrix::<f64>::zeros(count + 1, count + 1), DVector::zeros(count + 1));
            for (i, e) in strain.iter().enumerate() {
                let (h, law) = (span(i).h, span(i).law);
                for (node, other, sign) in [(i, i + 1, 1.0), (i + 1, i, -1.0)] {
                    matrix[(node, node)] += h / 2.0 + law.mu / h;
                    matrix[(node, other)] -= law.mu / h;
                    load[node] += sign * (law.c2 * e - law.nu * e * e);
                }
            }
            let u_tt = matrix.cholesky().unwrap().solve(&load);
            let plain: Vec<f64> = (0..count)
                .map(|i| strain[i] + change[i] + 0.01 * (u_tt[i + 1] - u_tt[i]) / span(i).h)
                .collect();
            at_each_width(|| {
                let mut grid = Grid { strain: strain.clone(), change: change.clone(), ..new() };
                grid.step(0..count, 1.0);
                assert_same(&grid.strain, &plain, 1e-13);
            });
        }
    }
}
