//! Where the elements lie. The cross-section has the same cells all along the bar.

use std::sync::LazyLock;

use super::axis::Axis;
use crate::numerics::lanes::LANES;
use crate::numerics::lobatto::Lobatto;

/// An element's nodes along the bar.
pub(super) const NODES: usize = 7;

pub(super) static ALONG: LazyLock<Lobatto> = LazyLock::new(|| Lobatto::new(NODES - 1));

/// Each element beside the edge of a section is this many times as long as the one before it.
const GRADING: f64 = 1.7;

/// Heights that differ by less than this share of a layer are one.
pub(super) const COINCIDENT: f64 = 1e-9;

pub(super) struct Mesh {
    /// Along y, through half the width, and along z, through half the height.
    pub across: Axis,
    pub upwards: Axis,
    /// From left to right. A long bar has few of them, however many elements it has.
    pub stretches: Vec<ElementRow>,
}

/// Equal elements in a row.
#[derive(Clone, Copy)]
pub(super) struct ElementRow {
    pub from: f64,
    pub to: f64,
    pub count: usize,
    /// The layers that the bar has there: 1 if it is sound.
    pub layers: u32,
}

/// Where an element lies. One beyond the end of the mesh has no length.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub left: f64,
    pub right: f64,
    pub layers: u32,
}

impl Place {
    pub fn length(&self) -> f64 {
        self.right - self.left
    }

    pub fn node(&self, i: usize) -> f64 {
        ((1.0 - ALONG.nodes[i]) * self.left + (1.0 + ALONG.nodes[i]) * self.right) / 2.0
    }
}

impl ElementRow {
    /// The stretches that fill `from..to` with elements of the `usual` length. Those at each end shrink to its `least`.
    pub fn graded((from, to): (f64, f64), layers: u32, usual: f64, least: [f64; 2]) -> Vec<Self> {
        let (mut inner, mut sizes, mut ends) = ([from, to], least, [Vec::new(), Vec::new()]);
        loop {
            let side = usize::from(sizes[1] < sizes[0]);
            let size = sizes[side];
            if size >= usual || inner[1] - inner[0] < size + sizes[1 - side].min(GRADING * size) {
                break;
            }
            let (outer, edge) = (inner[side], inner[side] + if side == 0 { size } else { -size });
            ends[side].push(Self { from: outer.min(edge), to: outer.max(edge), count: 1, layers });
            (inner[side], sizes[side]) = (edge, GRADING * size);
        }
        let count = ((inner[1] - inner[0]) / usual.min(GRADING * sizes[0].min(sizes[1]))).ceil() as usize;
        let [left, right] = ends;
        let middle = Self { from: inner[0], to: inner[1], count, layers };
        left.into_iter().chain([middle]).chain(right.into_iter().rev()).collect()
    }

    pub fn element_length(&self) -> f64 {
        (self.to - self.from) / self.count as f64
    }

    fn edge(&self, i: usize) -> f64 {
        if i == self.count { self.to } else { self.from + i as f64 * self.element_length() }
    }
}

impl Mesh {
    /// The lines of nodes that run along the bar. That at y node j and z node k has the index k × [`Self::row`] + j.
    pub fn lines(&self) -> usize {
        self.row() * self.upwards.nodes.len()
    }

    /// The lines at one height.
    pub fn row(&self) -> usize {
        self.across.nodes.len()
    }

    /// A line's share of the cross-section.
    pub fn weight(&self, line: usize) -> f64 {
        self.across.nodes[line % self.row()].weight * self.upwards.nodes[line / self.row()].weight
    }

    pub fn elements(&self) -> usize {
        self.stretches.iter().map(|stretch| stretch.count).sum()
    }

    pub fn blocks(&self) -> usize {
        self.elements().div_ceil(LANES)
    }

    pub fn place(&self, mut element: usize) -> Place {
        for stretch in &self.stretches {
            if element < stretch.count {
                return Place {
                    left: stretch.edge(element),
                    right: stretch.edge(element + 1),
                    layers: stretch.layers,
                };
            }
            element -= stretch.count;
        }
        let ElementRow { to, layers, .. } = self.stretches[self.stretches.len() - 1];
        Place { left: to, right: to, layers }
    }

    /// The element that holds `x`, or the nearest. An edge belongs to the one on its right.
    pub fn element_at(&self, x: f64) -> usize {
        let passed = |stretch: &ElementRow| match x >= stretch.to {
            true => stretch.count,
            false => (((x - stretch.from) / stretch.element_length()) as usize).min(stretch.count - 1),
        };
        self.stretches.iter().map(passed).sum::<usize>().min(self.elements() - 1)
    }

    /// Whether so many `layers` have a crack at the height of the z node `k`.
    pub fn is_cracked(&self, layers: u32, k: usize) -> bool {
        let nodes = &self.upwards.nodes;
        let below = f64::from(layers) * (1.0 + nodes[k].position / nodes[nodes.len() - 1].position) / 2.0;
        (below - below.round()).abs() < COINCIDENT
    }

    /// A bound on the sum of the squares of the wavenumbers in the three directions.
    pub fn largest_eigenvalue(&self) -> f64 {
        let shortest = self.stretches.iter().map(ElementRow::element_length).fold(f64::INFINITY, f64::min);
        ALONG.largest_eigenvalue(shortest) + self.across.largest_eigenvalue + self.upwards.largest_eigenvalue
    }
}
