//! The nodes across the bar in one direction, from its plane of symmetry to its face.

use crate::numerics::lobatto::Lobatto;

pub(super) struct Axis {
    /// Cell by cell, so that there are two where cells meet.
    pub nodes: Vec<Node>,
    /// The square of the largest wavenumber that any cell carries.
    pub largest_eigenvalue: f64,
}

pub(super) struct Node {
    pub position: f64,
    /// Its share of the axis. These add up to 1.
    pub weight: f64,
    /// The index of its cell's first node.
    pub first: usize,
    /// The share of each node of that cell in the slope here, and in its weak form.
    pub slope: Vec<f64>,
    pub weak_slope: Vec<f64>,
}

impl Axis {
    /// With cells between these `edges`, each of the `degree` for its size.
    pub fn new(edges: &[f64], degree: impl Fn(f64) -> usize) -> Self {
        let mut axis = Self { nodes: Vec::new(), largest_eigenvalue: 0.0 };
        for pair in edges.windows(2) {
            let (size, first) = (pair[1] - pair[0], axis.nodes.len());
            let cell = Lobatto::new(degree(size));
            let scaled = |row: &[f64]| row.iter().map(|share| 2.0 * share / size).collect();
            axis.nodes.extend(cell.nodes.iter().enumerate().map(|(i, z)| Node {
                position: ((1.0 - z) * pair[0] + (1.0 + z) * pair[1]) / 2.0,
                weight: cell.weights[i] * size / (2.0 * edges[edges.len() - 1]),
                first,
                slope: scaled(&cell.slope[i]),
                weak_slope: scaled(&cell.weak_slope[i]),
            }));
            axis.largest_eigenvalue = axis.largest_eigenvalue.max(cell.largest_eigenvalue(size));
        }
        axis
    }

    /// The index of each cell's first node. It shares its place with the node before it, or with its own mirror image.
    pub fn cell_starts(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&i| self.nodes[i].first == i)
    }

    /// Of the mass at the place of a cell's `first` node, the share that the cell before has, if there is one.
    pub fn share_of_twin(&self, first: usize) -> Option<f64> {
        let twin = self.nodes[first.checked_sub(1)?].weight;
        Some(twin / (twin + self.nodes[first].weight))
    }
}
