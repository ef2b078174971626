//! The solution on its mesh: where it starts from, where it is in motion, and reading it off.

use std::ops::Range;

use super::collocation::Memory;
use super::kernel::{Block, Kernel, LANES, Modes};
use super::mesh::Mesh;
use super::plan::Plan;
use crate::model::bar::Bar;
use crate::model::section::StressLaw;
use crate::model::setup::Setup;
use crate::numerics::legendre::{Element, GAUSS, MODES};
use crate::numerics::resolution::Doubt;
use crate::numerics::simd::arch;
use crate::solvers::direct::record::{State, fault};

/// Steps between looks at the whole wave.
pub(super) const SURVEY: usize = 2;

/// The strain and its rate at t = 0, on each of `elements` that the wave touches, with its index.
fn at_start(setup: &Setup, elements: &[(usize, f64, f64)]) -> impl Iterator<Item = (usize, [Element; 2])> {
    let (wave, (from, to)) = (&setup.wave, setup.wave.support);
    let touched = elements.iter().enumerate().filter(move |(_, e)| e.1 < to && e.2 > from);
    touched.map(|(i, &(_, left, right))| {
        (i, [Element::fit(left, right, |x| wave.state(x).0), Element::fit(left, right, |x| wave.state(x).1)])
    })
}

/// For each element, how far it starts from the samples of a pulse. Its own nodes could all miss a
/// spike or a jump, and so could those of a finer mesh.
pub(super) fn misfits(setup: &Setup, mesh: &Mesh) -> Vec<Doubt> {
    let elements = mesh.elements();
    let mut misfits = vec![Doubt::default(); elements.len()];
    if let Some(shape) = setup.wave.shape() {
        for (i, [strain, rate]) in at_start(setup, &elements) {
            let spacing = (strain.right - strain.left) / MODES as f64;
            misfits[i] = shape.misfit((strain.left, strain.right), spacing, |x| (strain.at(x), rate.at(x)));
        }
    }
    misfits
}

/// The blocks from the first to the last that a wave has touched, in any of these `layers`.
pub(super) fn touched<'a>(layers: impl IntoIterator<Item = &'a [Block]>) -> Range<usize> {
    let touched = |block: &Block| block.strain[0].0.iter().any(|&e| e != 0.0);
    let own =
        |blocks: &[Block]| Some(blocks.iter().position(touched)?..blocks.iter().rposition(touched)? + 1);
    layers.into_iter().filter_map(own).reduce(hull).unwrap_or(0..1)
}

/// The least run that holds both.
pub(super) fn hull(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// The mesh with one layer's solution on it.
pub(super) struct Elements<'a> {
    bar: &'a Bar,
    /// Each element's section and ends.
    pub places: Vec<(usize, f64, f64)>,
    edges: Vec<f64>,
    pub laws: Vec<StressLaw>,
    pub blocks: Vec<Block>,
    pub tails: Vec<[f64; LANES]>,
    /// For each block, a strain below which every element of it is well-posed.
    safe: Vec<f64>,
    /// For each block, the blocks that a wave in it could disturb before the next survey.
    pub neighbours: Vec<Range<usize>>,
}

impl<'a> Elements<'a> {
    pub fn new(setup: &Setup, bar: &'a Bar, plan: &Plan) -> Self {
        let elements = plan.mesh.elements();
        let mut blocks = vec![Block::default(); elements.len() / LANES];
        for (i, [strain, rate]) in at_start(setup, &elements) {
            for j in 0..MODES {
                blocks[i / LANES].strain[j].0[i % LANES] = strain.modes[j];
                blocks[i / LANES].rate[j].0[i % LANES] = rate.modes[j];
            }
        }
        let laws: Vec<_> = elements.iter().map(|element| bar.stress_law(element.0)).collect();
        let edges: Vec<f64> =
            [elements[0].1].into_iter().chain(elements.iter().map(|element| element.2)).collect();

        // Distance is measured here in each element's own reach between surveys.
        let epsilon = bar.epsilon();
        let speeds: Vec<f64> = bar.sections().iter().map(|s| s.c() * s.stiffening(epsilon).sqrt()).collect();
        let mut distance = vec![0.0];
        for (&(section, left, right), law) in elements.iter().zip(&laws) {
            let reach = 1.5 * SURVEY as f64 * plan.step * speeds[section] + 5.0 * law.mu.sqrt();
            distance.push(distance[distance.len() - 1] + (right - left) / reach);
        }
        let distance: Vec<f64> = distance.into_iter().step_by(LANES).collect();
        let neighbours = (0..blocks.len()).map(|b| {
            let first = distance.partition_point(|&d| d < distance[b] - 1.0).saturating_sub(1);
            first..distance.partition_point(|&d| d < distance[b + 1] + 1.0).min(blocks.len())
        });
        let safe =
            |laws: &[StressLaw]| laws.iter().map(|law| law.c2 / (2.0 * law.nu.abs())).fold(1e50, f64::min);
        Self {
            bar,
            neighbours: neighbours.collect(),
            safe: laws.chunks(LANES).map(safe).collect(),
            tails: vec![[0.0; LANES]; blocks.len()],
            places: elements,
            edges,
            laws,
            blocks,
        }
    }

    fn element(&self, modes: &Modes, i: usize) -> Element {
        Element {
            left: self.edges[i],
            right: self.edges[i + 1],
            modes: modes.each_ref().map(|m| m.0[i % LANES]),
        }
    }

    /// The blocks within `distance` of the stretch that holds `places`, and half a block more.
    pub fn blocks_near(&self, places: &[f64], distance: f64) -> Range<usize> {
        let element = |x: f64| self.edges.partition_point(|&edge| edge <= x);
        let first = places.iter().map(|x| element(x - distance)).min().unwrap_or(0);
        let last = places.iter().map(|x| element(x + distance)).max().unwrap_or(0);
        first.saturating_sub(1 + LANES / 2) / LANES..(last + LANES / 2).div_ceil(LANES)
    }

    /// The strain at the ends of the mesh that are not the bar's own.
    pub fn strain_at_ends(&self, setup: &Setup) -> f64 {
        let mean = |block: usize, lane: usize| self.blocks[block].strain[0].0[lane].abs();
        let left = if setup.record.is_some() { 0.0 } else { mean(0, 0) };
        left.max(if self.edges[self.laws.len()] == self.bar.right() {
            0.0
        } else {
            mean(self.blocks.len() - 1, LANES - 1)
        })
    }

    /// The element that holds `x`, if any does. An edge belongs to the one on its right, but for the last.
    fn holding(&self, x: f64) -> Option<usize> {
        let last = self.laws.len();
        self.edges[..last].partition_point(|&edge| edge <= x).checked_sub(1).filter(|_| x <= self.edges[last])
    }

    /// The strain and its rate at `x`.
    pub fn sample(&self, x: f64) -> (f64, f64) {
        self.holding(x).map_or((0.0, 0.0), |i| {
            let Block { strain, rate } = &self.blocks[i / LANES];
            (self.element(strain, i).at(x), self.element(rate, i).at(x))
        })
    }

    /// The integral of a `field` from the left end of the mesh to `x`, which element `i` holds.
    fn integral(&self, field: impl Fn(&Block) -> &Modes, i: usize, x: f64) -> f64 {
        let across = |(block, edges): (&Block, &[f64])| -> f64 {
            field(block)[0].0.iter().zip(edges.windows(2)).map(|(mean, x)| mean * (x[1] - x[0])).sum()
        };
        let before =
            (0..=i / LANES).map(|b| (&self.blocks[b], &self.edges[b * LANES..=i.min((b + 1) * LANES)]));
        before.map(across).sum::<f64>() + self.element(field(&self.blocks[i / LANES]), i).integral(x)
    }

    /// u_t and u_tt at `x`, where u_t is `left` at the left end of the mesh and `kernel` has these blocks.
    pub fn motion(&self, x: f64, left: f64, kernel: &Kernel) -> (f64, f64) {
        let Some(i) = self.holding(x) else { return (0.0, 0.0) };
        let (vertex, modes) = kernel.acceleration(i);
        let within = Element { left: self.edges[i], right: self.edges[i + 1], modes }.integral(x);
        (left + self.integral(|block| &block.rate, i, x), vertex + within)
    }

    /// How far this layer has slipped on the `other` at `x`, and the rate of that.
    pub fn slip_on(&self, other: &Self, x: f64) -> (f64, f64) {
        let Some(i) = self.holding(x) else { return (0.0, 0.0) };
        let gap = |field: fn(&Block) -> &Modes| self.integral(field, i, x) - other.integral(field, i, x);
        (gap(|block| &block.strain), gap(|block| &block.rate))
    }

    /// The state on `run`, if the mesh had these `blocks`.
    pub fn state(&self, blocks: &[Block], run: &Range<usize>, left_velocity: f64) -> State {
        let elements = run.start * LANES..run.end * LANES;
        State {
            strain: elements.clone().map(|i| self.element(&blocks[i / LANES].strain, i)).collect(),
            rate: elements.map(|i| self.element(&blocks[i / LANES].rate, i)).collect(),
            stress: Vec::new(),
            left_velocity,
        }
    }

    /// Each branch of element `i`, as its modulus over the density and its q.
    fn branches(&self, memory: &Memory, i: usize) -> impl Iterator<Item = (f64, Element)> {
        let held = memory.branches.get(i / LANES).into_iter().flatten();
        let branches = self.bar.sections()[self.places[i].0].loss.branches().iter().zip(held);
        branches.map(move |((share, _), q)| (share * self.laws[i].c2, self.element(q, i)))
    }

    /// The stress on `run`, where `kernel` has these blocks.
    pub fn stress(&self, run: &Range<usize>, kernel: &Kernel, memory: &Memory) -> Vec<Element> {
        let stress = |i: usize| {
            let (law, strain) = (self.laws[i], self.element(&self.blocks[i / LANES].strain, i));
            let mut stress = Element::through(
                strain.left,
                strain.right,
                strain.at_nodes().map(|e| (law.c2 - law.nu * e) * e),
            );
            let others = self.branches(memory, i).map(|(modulus, q)| (modulus, q.modes));
            for (modulus, modes) in others.chain([(law.mu, kernel.acceleration(i).1)]) {
                stress.modes.iter_mut().zip(modes).for_each(|(sum, mode)| *sum += modulus * mode);
            }
            let density = self.bar.sections()[self.places[i].0].density;
            Element { modes: stress.modes.map(|mode| density * mode), ..stress }
        };
        (run.start * LANES..run.end * LANES).map(stress).collect()
    }

    /// The energy that the branches store.
    pub fn in_branches(&self, memory: &Memory) -> f64 {
        let energy = |i: usize| {
            let stored: f64 =
                self.branches(memory, i).map(|(modulus, q)| modulus * q.mean_square() / 2.0).sum();
            stored * self.laws[i].mass * (self.edges[i + 1] - self.edges[i])
        };
        (0..memory.branches.len() * LANES).map(energy).sum()
    }

    /// Looks over the blocks in `runs`, and returns the runs to step next, or a fault and its place.
    /// A block left out keeps its state, which is below `quiet`, until a wave comes near again.
    pub fn survey(
        &mut self,
        runs: &[Range<usize>],
        dt: f64,
        quiet: f64,
    ) -> Result<Vec<Range<usize>>, (&'static str, f64)> {
        let mut awake: Vec<Range<usize>> = Vec::with_capacity(runs.len());
        for b in runs.iter().cloned().flatten() {
            let bounds = bounds(&self.blocks[b], dt, &mut self.tails[b]);
            if !bounds.iter().all(|&bound| bound < self.safe[b]) {
                (b * LANES..(b + 1) * LANES).try_for_each(|i| self.check(i))?;
            }
            if bounds.iter().any(|&bound| bound > quiet) {
                let near = self.neighbours[b].clone();
                match awake.last_mut() {
                    Some(run) if near.start <= run.end => run.end = near.end,
                    _ => awake.push(near),
                }
            }
        }
        Ok(awake)
    }

    fn check(&self, i: usize) -> Result<(), (&'static str, f64)> {
        let element = self.element(&self.blocks[i / LANES].strain, i);
        element.at_nodes().into_iter().zip(GAUSS.nodes).try_for_each(|(e, z)| {
            let x = element.left + (element.right - element.left) * (z + 1.0) / 2.0;
            fault(self.laws[i].stiffness(e)).map_or(Ok(()), |cause| Err((cause, x)))
        })
    }
}

/// A bound on each element's strain over the next `dt`: since |Pⱼ| ≤ 1, the sum of the modes' sizes.
/// `tails` rise to the size of the two top modes.
fn bounds(block: &Block, dt: f64, tails: &mut [f64; LANES]) -> [f64; LANES] {
    arch().dispatch(
        #[inline(always)]
        || {
            let mut bounds = [0.0; LANES];
            for lane in 0..LANES {
                let size = |j: usize| block.strain[j].0[lane].abs();
                tails[lane] = tails[lane].max(size(MODES - 1) + size(MODES - 2));
                bounds[lane] = dt * block.rate[0].0[lane].abs();
            }
            for mode in &block.strain {
                bounds.iter_mut().zip(mode.0).for_each(|(bound, e)| *bound += e.abs());
            }
            bounds
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};

    #[test]
    fn the_bounds_are_the_plain_sums_at_every_width() {
        let (mut block, strains) = (Block::default(), numbers(0, LANES * MODES));
        (0..strains.len()).for_each(|i| block.strain[i % MODES].0[i / MODES] = strains[i]);
        block.rate[0].0 = [-2.0; LANES];
        let each = |f: fn(&[f64]) -> f64| strains.chunks(MODES).map(f).collect::<Vec<_>>();
        at_each_width(|| {
            let mut tails = [0.9; LANES];
            assert_same(
                &bounds(&block, 0.25, &mut tails),
                &each(|e| 0.5 + e.iter().map(|e| e.abs()).sum::<f64>()),
                1e-14,
            );
            assert_same(&tails, &each(|e| (e[MODES - 1].abs() + e[MODES - 2].abs()).max(0.9)), 0.0);
        });
    }
}
