//! The finite-difference grid: its strains, its factored matrix and one step.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use crate::model::section::StressLaw;
use crate::model::setup::Setup;
use crate::numerics::interpolate::Stencil;
use crate::numerics::legendre::Element;
use crate::numerics::simd::{SUBNORMAL_GUARD, arch, fma};
use crate::solvers::direct::record::{State, fault};

/// Cells gathered into one element of a profile.
const CELLS_AN_ELEMENT: usize = 6;

/// Two at least, so that the strain can be extended to an interface at second order.
pub(super) fn cell_count(length: f64, h: f64) -> usize {
    ((length / h * (1.0 - 1e-12)).ceil() as usize).max(2)
}

/// The cells of one section.
struct Span {
    cells: Range<usize>,
    left: f64,
    h: f64,
    law: StressLaw,
}

impl Span {
    fn x(&self, node: usize) -> f64 {
        self.left + (node - self.cells.start) as f64 * self.h
    }

    fn part(&self, active: &Range<usize>) -> Range<usize> {
        let clamp = |i: usize| i.clamp(self.cells.start, self.cells.end);
        clamp(active.start)..clamp(active.end)
    }

    /// `cell(i)` at `x`, from this section's cells alone: the strain jumps at its ends.
    fn interpolate(&self, x: f64, cell: impl Fn(usize) -> f64) -> f64 {
        let stencil = Stencil::inside(self.cells.len(), (x - self.left) / self.h - 0.5, 4);
        stencil.combine(|i| cell(self.cells.start + i))
    }
}

/// Cell i lies between nodes i and i + 1.
pub(super) struct Grid {
    spans: Vec<Span>,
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
pub(super) struct Between<'a> {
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
    pub fn new(setup: &Setup, bounds: (f64, f64), h: f64, refinement: usize, dt: f64) -> Self {
        let mut spans: Vec<Span> = Vec::new();
        for (section, left, right) in setup.bar.pieces(bounds) {
            let first = spans.last().map_or(0, |span| span.cells.end);
            let count = refinement * cell_count(right - left, h);
            let law = setup.bar.stress_law(section);
            spans.push(Span { cells: first..first + count, left, h: (right - left) / count as f64, law });
        }
        let cells = spans.last().map_or(0, |span| span.cells.end);
        let (mut strain, mut change) = (vec![0.0; cells], vec![0.0; cells]);
        let (mut lower, mut inverse_pivot) = (vec![0.0; cells + 1], vec![0.0; cells + 1]);
        // What the cell on a node's left adds to its pivot.
        let mut carried = 0.0;
        for span in &spans {
            let (mass, coupling) = (span.h / 2.0, span.law.mu / span.h);
            for i in span.cells.clone() {
                inverse_pivot[i] = 1.0 / (carried + mass + coupling);
                lower[i + 1] = coupling * inverse_pivot[i];
                carried = mass + (carried + mass) * lower[i + 1];
                // The mean over the cell, which is the difference of the paper's kink.
                let [a, b] =
                    [-1.0, 1.0].map(|z| setup.wave.state(span.x(i) + span.h * (0.5 + z / 12f64.sqrt())));
                (strain[i], change[i]) = ((a.0 + b.0) / 2.0, dt * (a.1 + b.1) / 2.0);
            }
        }
        inverse_pivot[cells] = 1.0 / carried;
        Self { spans, dt, strain, change, lower, inverse_pivot, swept: vec![0.0; cells + 1] }
    }

    pub fn cells(&self) -> usize {
        self.strain.len()
    }

    fn span_at(&self, x: f64) -> &Span {
        &self.spans[self.spans.partition_point(|span| span.left <= x).max(1) - 1]
    }

    fn node_position(&self, node: usize) -> f64 {
        self.spans[self.spans.partition_point(|span| span.cells.start <= node) - 1].x(node)
    }

    /// The cells from `from` to `to`, and enough more that a wave cannot cross them unseen.
    pub fn cells_in(&self, (from, to): (f64, f64)) -> Range<usize> {
        let index = |x: f64| {
            let span = self.span_at(x);
            span.cells.start + (((x - span.left) / span.h) as usize).min(span.cells.len())
        };
        index(from).saturating_sub(32)..(index(to) + 32).min(self.cells())
    }

    /// `active`, widened to `margin` beyond the outermost strains that are above `quiet`.
    pub fn widened(&self, active: Range<usize>, quiet: f64, margin: f64) -> Range<usize> {
        let loud = |i: &usize| self.strain[*i].abs() > quiet;
        let (Some(first), Some(last)) = (active.clone().find(loud), active.clone().rfind(loud)) else {
            return active;
        };
        let needed = self.cells_in((self.node_position(first) - margin, self.node_position(last) + margin));
        active.start.min(needed.start)..active.end.max(needed.end)
    }

    pub fn strain_at(&self, x: f64) -> f64 {
        let inside = self.spans[0].left <= x && x <= self.node_position(self.cells());
        if inside { self.span_at(x).interpolate(x, |i| self.strain[i]) } else { 0.0 }
    }

    /// The largest strain beside the ends of the grid. At the ends themselves it is held at zero.
    pub fn strain_at_ends(&self) -> f64 {
        let depth = (self.cells() / 200).max(2);
        let ends = self.strain[..depth].iter().chain(&self.strain[self.cells() - depth..]);
        ends.fold(0.0, |most, e| e.abs().max(most))
    }

    /// The cause and the place, if the strain cannot be stepped on from.
    pub fn fault(&self, active: Range<usize>) -> Option<(&'static str, f64)> {
        self.spans.iter().find_map(|span| {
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
    pub fn state(&self, active: Range<usize>, between: Option<Between>) -> State {
        let cell = |i: usize| match between {
            None => (self.strain[i], self.change[i] / self.dt),
            Some(Between { before, weight, fraction: s }) => {
                let curvature = (self.change[i] - before[i]) / weight;
                let slope = self.change[i] - curvature / 2.0;
                let strain = self.strain[i] - self.change[i] + s * (slope + s * curvature / 2.0);
                (strain, (slope + s * curvature) / self.dt)
            }
        };
        let mut state = State::default();
        for span in &self.spans {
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
        for span in &grid.spans {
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
        for span in grid.spans.iter().rev() {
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
            let new = || Grid::new(&setup, (0.0, 0.25 * cells as f64), 0.25, 1, 0.1);
            let grid = new();
            let count = grid.cells();
            let (strain, change) = (numbers(1, count), numbers(2, count));
            let span = |i: usize| grid.spans.iter().find(|span| span.cells.contains(&i)).unwrap();
            let (mut matrix, mut load) =
                (DMatrix::<f64>::zeros(count + 1, count + 1), DVector::zeros(count + 1));
            for (i, e) in strain.iter().enumerate() {
                let Span { h, law, .. } = *span(i);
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
