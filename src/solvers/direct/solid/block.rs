//! Eight neighbouring slices of the bar, each one element long, with a vector lane for each.

use std::array::from_fn;

use pulp::Simd;

use super::material::Stored;
use super::mesh::{ALONG, Mesh, NODES, Place};
use crate::numerics::lanes::{LANES, Lanes, get, set};

/// A number at each node of a line along the bar.
pub(super) type Nodes = [Lanes; NODES];

/// The three components of a vector on a line.
pub(super) type VectorLine = [Nodes; 3];

pub(super) struct Block {
    pub places: [Place; LANES],
    /// Each of these has one entry for each line of the mesh. The velocity is that of half a step earlier.
    pub displacement: Vec<VectorLine>,
    pub velocity: Vec<VectorLine>,
    pub acceleration: Vec<VectorLine>,
    /// u + Δt² u_tt/12, at which a step's second force is taken.
    pub corrected: Vec<VectorLine>,
    /// For each line and then each node, the tensors that the Maxwell branches need.
    pub memory: Vec<Stored>,
    /// All the work that has been done on those.
    pub work: f64,
    /// What each step multiplies the velocity by, if the block lies in a sponge.
    pub sponge: Option<Nodes>,
    cracks: Vec<CrackPlane>,
}

/// The plane at the bottom of a cell.
struct CrackPlane {
    /// The index of its node in z.
    level: usize,
    /// 1 where it has a crack, and 0 where it has none.
    open: Nodes,
}

impl Block {
    /// Block number `index` of the `mesh`, at rest, with so many `tensors` of memory at each node.
    pub fn new(mesh: &Mesh, index: usize, tensors: usize) -> Self {
        let first = index * LANES;
        // A crack's tip is closed, so a node that two elements share is open only if both have the crack.
        let open = |k: usize, node: usize, element: usize| {
            let other = if node == 0 { element.saturating_sub(1) } else { element + node / (NODES - 1) };
            f64::from([element, other].iter().all(|&element| mesh.is_cracked(mesh.place(element).layers, k)))
        };
        let crack = |k: usize| CrackPlane {
            level: k,
            open: from_fn(|node| Lanes(from_fn(|lane| open(k, node, first + lane)))),
        };
        let zero = vec![VectorLine::default(); mesh.lines()];
        Self {
            places: from_fn(|lane| mesh.place(first + lane)),
            displacement: zero.clone(),
            velocity: zero.clone(),
            acceleration: zero.clone(),
            corrected: zero,
            memory: vec![Stored::default(); mesh.lines() * NODES * tensors],
            work: 0.0,
            sponge: None,
            cracks: mesh.upwards.cell_starts().map(crack).collect(),
        }
    }

    pub fn left(&self) -> f64 {
        self.places[0].left
    }

    pub fn right(&self) -> f64 {
        self.places[LANES - 1].right
    }

    /// The length of bar that a `node` of one `lane` stands for.
    pub fn length_at(&self, node: usize, lane: usize) -> f64 {
        ALONG.weights[node] * self.places[lane].length() / 2.0
    }

    /// Takes a step of `dt` with the present acceleration, on one `line`.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, line: usize, dt: f64, part: usize) {
        let (u, v, a) = (&mut self.displacement[line], &mut self.velocity[line], &self.acceleration[line]);
        let dt = simd.splat_f64s(dt);
        for node in 0..NODES {
            let kept = self.sponge.as_ref().map_or(simd.splat_f64s(1.0), |kept| get::<S>(&kept[node], part));
            for c in 0..3 {
                let velocity =
                    simd.mul_add_e_f64s(dt, get::<S>(&a[c][node], part), get::<S>(&v[c][node], part));
                let velocity = simd.mul_f64s(kept, velocity);
                let displacement = simd.mul_add_e_f64s(dt, velocity, get::<S>(&u[c][node], part));
                set::<S>(&mut v[c][node], part, velocity);
                set::<S>(&mut u[c][node], part, displacement);
            }
        }
    }

    /// Finds the corrected displacement of one `line` from the present acceleration.
    #[inline(always)]
    pub fn correct<S: Simd>(&mut self, simd: S, line: usize, dt: f64, part: usize) {
        let (share, corrected) = (simd.splat_f64s(dt * dt / 12.0), self.corrected[line].as_flattened_mut());
        let known = self.displacement[line].as_flattened().iter().zip(self.acceleration[line].as_flattened());
        for (corrected, (u, a)) in corrected.iter_mut().zip(known) {
            set::<S>(corrected, part, simd.mul_add_e_f64s(share, get::<S>(a, part), get::<S>(u, part)));
        }
    }

    /// Makes one of each node that its elements and cells share, and keeps the planes of symmetry plane.
    #[inline(always)]
    pub fn assemble<S: Simd>(&mut self, simd: S, mesh: &Mesh) {
        let shares: [f64; LANES - 1] =
            from_fn(|lane| share_of_left(&self.places[lane], &self.places[lane + 1]));
        for [first, .., last] in self.acceleration.as_flattened_mut() {
            let means: [f64; LANES - 1] =
                from_fn(|lane| shares[lane] * last.0[lane] + (1.0 - shares[lane]) * first.0[lane + 1]);
            last.0[..LANES - 1].copy_from_slice(&means);
            first.0[1..].copy_from_slice(&means);
        }
        let (row, closed) = (mesh.row(), Nodes::default());
        for j in mesh.across.cell_starts() {
            let seam = Seam { normal: 1, stride: 1, share: mesh.across.share_of_twin(j), open: &closed };
            for line in (j..mesh.lines()).step_by(row) {
                seam.close(simd, &mut self.acceleration, line);
            }
        }
        for &CrackPlane { level: k, ref open } in &self.cracks {
            let seam = Seam { normal: 2, stride: row, share: mesh.upwards.share_of_twin(k), open };
            for line in k * row..(k + 1) * row {
                seam.close(simd, &mut self.acceleration, line);
            }
        }
    }

    /// Makes one of the nodes that it shares with the `next` block.
    pub fn assemble_with(&mut self, next: &mut Self) {
        let share = share_of_left(&self.places[LANES - 1], &next.places[0]);
        for ([.., last], [first, ..]) in
            self.acceleration.as_flattened_mut().iter_mut().zip(next.acceleration.as_flattened_mut())
        {
            first.0[0] = share * last.0[LANES - 1] + (1.0 - share) * first.0[0];
            last.0[LANES - 1] = first.0[0];
        }
    }
}

/// The left element's share of the mass of the node that it shares with the right one.
#[inline(always)]
fn share_of_left(left: &Place, right: &Place) -> f64 {
    if right.length() > 0.0 { left.length() / (left.length() + right.length()) } else { 1.0 }
}

/// Where a cell begins: on a line that it shares with the cell before, or in a plane of symmetry.
struct Seam<'a> {
    /// The axis across it, and how many lines apart two neighbours on that axis are.
    normal: usize,
    stride: usize,
    /// The earlier cell's share of the mass, if there is one.
    share: Option<f64>,
    open: &'a Nodes,
}

impl Seam<'_> {
    /// Gives a `line` and its twin their mean, or keeps it in its plane, except where a crack is open.
    #[inline(always)]
    fn close<S: Simd>(&self, simd: S, lines: &mut [VectorLine], line: usize) {
        let (before, after) = lines.split_at_mut(line);
        for (node, part) in
            (0..NODES).flat_map(|node| (0..LANES / S::F64_LANES).map(move |part| (node, part)))
        {
            let open = get::<S>(&self.open[node], part);
            let Some(share) = self.share else {
                let own = &mut after[0][self.normal][node];
                set::<S>(own, part, simd.mul_f64s(open, get::<S>(own, part)));
                continue;
            };
            let closed = simd.sub_f64s(simd.splat_f64s(1.0), open);
            for (own, twin) in after[0].iter_mut().zip(&mut before[line - self.stride]) {
                let (mine, theirs) = (get::<S>(&own[node], part), get::<S>(&twin[node], part));
                let mean = simd.mul_add_e_f64s(simd.splat_f64s(share), simd.sub_f64s(theirs, mine), mine);
                set::<S>(&mut own[node], part, simd.mul_add_e_f64s(open, mine, simd.mul_f64s(closed, mean)));
                set::<S>(
                    &mut twin[node],
                    part,
                    simd.mul_add_e_f64s(open, theirs, simd.mul_f64s(closed, mean)),
                );
            }
        }
    }
}
