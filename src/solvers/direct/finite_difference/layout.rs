//! Where the cells of the finite-difference grid lie.

use std::ops::Range;

use crate::model::bar::Segment;
use crate::model::section::StressLaw;
use crate::model::setup::Setup;
use crate::numerics::interpolate::Stencil;

/// Two at least, so that the strain can be extended to an interface at second order.
pub(super) fn cell_count(length: f64, h: f64) -> usize {
    ((length / h * (1.0 - 1e-12)).ceil() as usize).max(2)
}

/// The cells of one section.
pub(super) struct Span {
    pub cells: Range<usize>,
    left: f64,
    pub h: f64,
    pub law: StressLaw,
}

impl Span {
    pub fn x(&self, node: usize) -> f64 {
        self.left + (node - self.cells.start) as f64 * self.h
    }

    pub fn part(&self, active: &Range<usize>) -> Range<usize> {
        let clamp = |i: usize| i.clamp(self.cells.start, self.cells.end);
        clamp(active.start)..clamp(active.end)
    }

    /// `cell(i)` at `x`, from this section's cells alone: the strain jumps at its ends.
    pub fn interpolate(&self, x: f64, cell: impl Fn(usize) -> f64) -> f64 {
        let stencil = Stencil::inside(self.cells.len(), (x - self.left) / self.h - 0.5, 4);
        stencil.combine(|i| cell(self.cells.start + i))
    }
}

/// The sections from left to right. Cell i lies between nodes i and i + 1.
pub(super) struct Layout {
    pub spans: Vec<Span>,
}

impl Layout {
    /// Cells of about `h` within `bounds`, each divided in `refinement`.
    pub fn new(setup: &Setup, bounds: (f64, f64), h: f64, refinement: usize) -> Self {
        let mut spans: Vec<Span> = Vec::new();
        for Segment { section, left, right } in setup.bar.segments(bounds) {
            let first = spans.last().map_or(0, |span| span.cells.end);
            let count = refinement * cell_count(right - left, h);
            let law = setup.bar.stress_law(section);
            spans.push(Span { cells: first..first + count, left, h: (right - left) / count as f64, law });
        }
        Self { spans }
    }

    /// These `cells` alone, counted from the first of them.
    pub fn cropped(&self, cells: &Range<usize>) -> Self {
        let crop = |span: &Span| {
            let part = Some(span.part(cells)).filter(|part| !part.is_empty())?;
            Some(Span {
                cells: part.start - cells.start..part.end - cells.start,
                left: span.x(part.start),
                ..*span
            })
        };
        Self { spans: self.spans.iter().filter_map(crop).collect() }
    }

    pub fn cells(&self) -> usize {
        self.spans.last().map_or(0, |span| span.cells.end)
    }

    pub fn span_at(&self, x: f64) -> &Span {
        &self.spans[self.spans.partition_point(|span| span.left <= x).max(1) - 1]
    }

    pub fn node_position(&self, node: usize) -> f64 {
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
}
