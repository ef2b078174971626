//! Where the elements lie.

use std::f64::consts::PI;
use std::ops::Range;

use crate::model::bar::{Bar, Segment};
use crate::numerics::interpolate::linspace;
use crate::numerics::lanes::LANES;
use crate::numerics::legendre::MODES;
use crate::theory::scales::Scale;

/// An element is at most this much longer than its neighbour in the same section.
const GRADING: f64 = 1.5;

/// Grading stops at this share of the usual length, well before rounding would merge two edges.
const FINEST: f64 = 1e-7;

/// The length of element that represents a section's narrowest soliton to about `aim`. The poles of
/// sech² κx at ±iπ/(2κ) make its Legendre coefficients fall by a factor ρ each.
pub(super) fn size_for(scale: &Scale, aim: f64) -> f64 {
    let rho = (6.0 * scale.amplitude / aim).max(1e3).powf(1.0 / MODES as f64);
    2.0 * PI / (scale.sharpness * (rho - 1.0 / rho))
}

/// The elements of one section.
#[derive(Clone)]
struct SectionMesh {
    /// That section's index in the bar.
    section: usize,
    edges: Vec<f64>,
}

/// The elements of each section in the domain, from left to right.
#[derive(Clone)]
pub(super) struct Mesh(Vec<SectionMesh>);

impl Mesh {
    pub fn uniform(segments: &[Segment], counts: &[f64]) -> Self {
        let divide = |(&Segment { section, left, right }, &count): (&Segment, &f64)| SectionMesh {
            section,
            edges: linspace(left, right, count as usize),
        };
        Self(segments.iter().zip(counts).map(divide).collect())
    }

    /// This uniform mesh, with its elements shrinking to `least(section)` at each interface of `bar`.
    pub fn graded(self, bar: &Bar, least: impl Fn(usize) -> f64) -> Self {
        let grade = |SectionMesh { section, edges }| {
            let (usual, (left, right)) = (edges[1] - edges[0], (edges[0], edges[edges.len() - 1]));
            // How far each edge of the shorter elements is from the interface. They leave room for one between.
            let (mut depths, mut size) = (vec![0.0], least(section).max(FINEST * usual));
            while let Some(&depth) =
                depths.last().filter(|&depth| size < usual && 2.0 * depth + 3.0 * size < right - left)
            {
                depths.push(depth + size);
                size *= GRADING;
            }
            if depths.len() == 1 {
                return SectionMesh { section, edges };
            }
            let at = |end: f64, interface: f64| &depths[..if end == interface { depths.len() } else { 1 }];
            let (first, last) = (at(left, bar.ends(section).0), at(right, bar.ends(section).1));
            let (from, to) = (left + first[first.len() - 1], right - last[last.len() - 1]);
            let middle = linspace(from, to, ((to - from) / usual).ceil() as usize);
            let before = first[..first.len() - 1].iter().map(|depth| left + depth);
            let after = last[..last.len() - 1].iter().rev().map(|depth| right - depth);
            SectionMesh { section, edges: before.chain(middle).chain(after).collect() }
        };
        Self(self.0.into_iter().map(grade).collect())
    }

    /// This mesh with its last section's elements, beyond `from`, as long as `size` of their left ends allows.
    pub fn coarsened(mut self, from: f64, mut size: impl FnMut(f64) -> f64) -> Self {
        let Some(SectionMesh { edges, .. }) = self.0.last_mut() else { return self };
        let old = edges.split_off(edges.partition_point(|&x| x < from).clamp(1, edges.len() - 1));
        let mut length = 0.0;
        for (i, &x) in old.iter().enumerate() {
            let left = edges[edges.len() - 1];
            // An old edge is dropped if the next would do, and is not too far beside the element before.
            if old.get(i + 1).is_none_or(|next| next - left > size(left).min(2.0 * length)) {
                edges.push(x);
                length = x - left;
            }
        }
        self
    }

    /// The number of blocks that hold the elements.
    pub fn blocks(&self) -> usize {
        self.len().div_ceil(LANES)
    }

    /// The block that holds `x`, or the nearest one.
    pub fn block_at(&self, x: f64) -> usize {
        let before = |part: &SectionMesh| part.edges[1..].partition_point(|&edge| edge <= x);
        (self.0.iter().map(before).sum::<usize>() / LANES).min(self.blocks() - 1)
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|part| part.edges.len() - 1).sum()
    }

    /// Each section, with the length of its shortest element.
    pub fn shortest(&self) -> impl Iterator<Item = (usize, f64)> {
        let least = |edges: &[f64]| edges.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
        self.0.iter().map(move |part| (part.section, least(&part.edges)))
    }

    /// This mesh with more elements in its fullest section, so that they fill whole blocks. A bar that
    /// has an end cannot be lengthened for that.
    pub fn filled(mut self) -> Self {
        let more = self.len().next_multiple_of(LANES) - self.len();
        let fullest = self.0.iter_mut().max_by_key(|part| part.edges.len());
        if let Some(SectionMesh { edges, .. }) = fullest.filter(|_| more > 0) {
            let shrink = (edges.len() - 1) as f64 / (edges.len() - 1 + more) as f64;
            let sizes: Vec<f64> = edges.windows(2).map(|pair| shrink * (pair[1] - pair[0])).collect();
            *edges = equidistribute(edges, &sizes);
        }
        self
    }

    /// Each element, from left to right.
    pub fn places(&self) -> impl Iterator<Item = Segment> {
        self.places_from(0)
    }

    fn places_from(&self, mut skipped: usize) -> impl Iterator<Item = Segment> {
        self.0.iter().flat_map(move |&SectionMesh { section, ref edges }| {
            let first = skipped.min(edges.len() - 1);
            skipped -= first;
            edges[first..].windows(2).map(move |pair| Segment { section, left: pair[0], right: pair[1] })
        })
    }

    /// The elements of these `blocks`. The last of the mesh is repeated until it fills its block.
    pub fn places_in(&self, blocks: &Range<usize>) -> Vec<Segment> {
        let mut places: Vec<Segment> =
            self.places_from(blocks.start * LANES).take(blocks.len() * LANES).collect();
        while let Some(&last) = places.last().filter(|_| !places.len().is_multiple_of(LANES)) {
            places.push(Segment { left: last.right, right: last.right + last.length(), ..last });
        }
        places
    }

    /// As many elements in each section, moved to fit the interfaces of `bar`. No edge passes one of the `sensors`: the
    /// error changes quickly near an edge, and a fit would take that for an effect of the move.
    pub fn stretched(&self, bar: &Bar, sensors: &[f64]) -> Self {
        let ends = |edges: &[f64]| (edges[0], edges[edges.len() - 1]);
        let last = self.0.len() - 1;
        let stretch = |(i, SectionMesh { section, edges }): (usize, &SectionMesh)| {
            let (old, new) = (ends(edges), bar.ends(*section));
            let left = if i == 0 { old.0 } else { new.0 };
            // The mesh stops where no wave comes, unless the bar ends first.
            let reaches_the_end = new.1 == bar.right() && new.1 - old.1 < old.1 - edges[edges.len() - 2];
            let is_cut_short = i == last && old.1 != new.1 && !reaches_the_end;
            let right = if is_cut_short { old.1.max(left + (old.1 - old.0) / 2.0) } else { new.1 };
            let inside = sensors.iter().filter(|&&x| old.0.max(left) < x && x < old.1.min(right));
            let pins = inside.map(|&x| Pin { from: x, to: x });
            let mut pins: Vec<Pin> =
                pins.chain([Pin { from: old.0, to: left }, Pin { from: old.1, to: right }]).collect();
            pins.sort_by(|a, b| a.from.total_cmp(&b.from));
            SectionMesh { section: *section, edges: edges.iter().map(|&x| moved(x, &pins)).collect() }
        };
        Self(self.0.iter().enumerate().map(stretch).collect())
    }

    /// This mesh with every element shorter by the factor `shrink`.
    pub fn shrunk(&self, shrink: f64) -> Self {
        let refine = |SectionMesh { section, edges }: &SectionMesh| {
            let sizes: Vec<f64> = edges.windows(2).map(|pair| shrink * (pair[1] - pair[0])).collect();
            SectionMesh { section: *section, edges: equidistribute(edges, &sizes) }
        };
        Self(self.0.iter().map(refine).collect())
    }

    /// A finer mesh, on which the top modes should stay below `aim`; `tails` is how large they
    /// became in each element of this one. Wherever they matter at all, an element shrinks at least
    /// by the factor `shrink`.
    pub fn refined(&self, tails: &[f64], aim: f64, shrink: f64) -> Self {
        let mut tails = tails.iter();
        let refine = |SectionMesh { section, edges }: &SectionMesh| {
            let target = |(pair, tail): (&[f64], &f64)| {
                let most = if *tail > 0.01 * aim { shrink } else { 1.0 };
                (pair[1] - pair[0]) * (aim / tail).powf(1.0 / 8.0).clamp(0.15, most)
            };
            let mut sizes: Vec<f64> = edges.windows(2).zip(&mut tails).map(target).collect();
            for i in 1..sizes.len() {
                sizes[i] = sizes[i].min(GRADING * sizes[i - 1]);
            }
            for i in (1..sizes.len()).rev() {
                sizes[i - 1] = sizes[i - 1].min(GRADING * sizes[i]);
            }
            SectionMesh { section: *section, edges: equidistribute(edges, &sizes) }
        };
        Self(self.0.iter().map(refine).collect())
    }
}

/// A place, and where it is moved to.
struct Pin {
    from: f64,
    to: f64,
}

/// Where `x` goes, if the stretches between the sorted `pins` grow evenly. It must lie within them.
fn moved(x: f64, pins: &[Pin]) -> f64 {
    let next = pins.partition_point(|pin| pin.from < x).max(1);
    let (before, after) = (&pins[next - 1], &pins[next]);
    let share = (x - before.from) / (after.from - before.from);
    (1.0 - share) * before.to + share * after.to
}

/// New edges between the same ends, with elements of at most `sizes[i]` inside old element i.
fn equidistribute(edges: &[f64], sizes: &[f64]) -> Vec<f64> {
    let shares: Vec<f64> =
        edges.windows(2).zip(sizes).map(|(pair, size)| (pair[1] - pair[0]) / size).collect();
    let total: f64 = shares.iter().sum();
    let count = (total * (1.0 - 1e-9)).ceil() as usize;
    let mut result = vec![edges[0]];
    let (mut i, mut passed) = (0, 0.0);
    for n in 1..count {
        let wanted = total * n as f64 / count as f64;
        while passed + shares[i] < wanted {
            passed += shares[i];
            i += 1;
        }
        result.push(edges[i] + (wanted - passed) * sizes[i]);
    }
    result.push(edges[edges.len() - 1]);
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::section::Section;

    #[test]
    fn a_stretched_mesh_fits_the_bar_and_leaves_each_sensor_in_its_element() {
        let segments = [
            Segment { section: 0, left: -40.0, right: 0.0 },
            Segment { section: 1, left: 0.0, right: 100.0 },
        ];
        let mesh = Mesh::uniform(&segments, &[4.0, 10.0]);
        let sensors = [70.001, -10.001, 49.999];
        let holding = |mesh: &Mesh| sensors.map(|x| mesh.places().position(|place| place.right > x));
        for interface in [-7.0, 0.01, 30.0] {
            let stretched = mesh.stretched(&Bar::bonded(0.1).then(interface, Section::BONDED), &sensors);
            assert_eq!(holding(&stretched), holding(&mesh));
            assert_eq!([stretched.0[0].edges[4], stretched.0[1].edges[0]], [interface; 2]);
            assert!(stretched.places().all(|place| place.length() > 0.0));
        }
    }
}
