//! One run on one mesh: stepping the parts of the bar that are in motion, and recording.

use std::ops::Range;

use super::kernel::{Block, Kernel, LANES, Modes, STAGES};
use super::mesh::Mesh;
use super::plan::Plan;
use super::sensor;
use crate::error::Result;
use crate::model::bar::StressLaw;
use crate::model::problem::Setup;
use crate::model::warning::Warning;
use crate::numerics::interpolate::largest;
use crate::numerics::legendre::{Element, GAUSS, MODES};
use crate::numerics::simd::arch;
use crate::solution::outcome::Outcome;
use crate::solvers::direct::record::{Breakdown, State, fault};
use crate::solvers::progress::Progress;
use crate::theory::scales::Scale;

/// The largest wavenumber that an element carries, times its length.
const TOP_WAVENUMBER: f64 = 117.0;

/// Steps between looks at the whole wave.
const SURVEY: usize = 2;

/// Point-steps for `elements` over `steps`.
pub(super) fn work(elements: f64, steps: f64) -> f64 {
    elements * (MODES * STAGES) as f64 * steps
}

/// `wanted`, or less if that is unstable, adjusted to divide the end time.
///
/// The method is stable to ωΔt = 6.2, but for a band 0.001 wide at π in which a mode grows by at
/// most 0.044% a step. A short run can afford that; a long one stays below the band.
pub(super) fn stable_step(setup: &Setup, scales: &[Scale], mesh: &Mesh, wanted: f64) -> f64 {
    let frequency = |(section, left, right): (usize, f64, f64)| {
        setup.bar.stress_law(section).frequency(TOP_WAVENUMBER / (right - left), scales[section].amplitude)
    };
    let top = mesh.elements().into_iter().map(frequency).fold(0.0, f64::max);
    let bold = wanted.min(5.5 / top);
    let step = if setup.end / bold <= 1e4 { bold } else { wanted.min(3.0 / top) };
    setup.end / (setup.end / step * (1.0 - 1e-12)).ceil()
}

pub(super) struct Run {
    pub outcome: Outcome,
    /// For each element, the greatest size that its two top modes reached.
    pub tails: Vec<f64>,
}

impl Run {
    pub fn largest_tail(&self) -> f64 {
        largest(&self.tails)
    }
}

impl From<Run> for Outcome {
    fn from(run: Run) -> Self {
        run.outcome
    }
}

pub(super) fn march(setup: &Setup, plan: &Plan, method: &str, progress: &Progress) -> Result<Run> {
    let dt = plan.step;
    let steps = (setup.end / dt).round() as usize;
    let mut bar = Elements::new(setup, plan);
    let lengths: Vec<_> = bar.edges.windows(2).zip(&bar.laws).map(|(x, &law)| (x[1] - x[0], law)).collect();
    let mut kernel = Kernel::new(&lengths);
    let start = bar.state(&bar.blocks).invariants(setup);
    let (mut checkpoint, mut checkpoint_time) = (bar.blocks.clone(), 0.0);
    let mut records = vec![Vec::with_capacity(steps + 1); setup.sensors.len()];
    let signals =
        |records: &[Vec<(f64, f64)>], end| records.iter().map(|r| sensor::resample(r, dt, end)).collect();
    let mut outcome = Outcome::default();
    let mut due = setup.times[..setup.times.len() - 1].iter().peekable();
    let mut runs = std::iter::once(0..bar.blocks.len()).collect::<Vec<_>>();
    let mut primed = false;

    for n in 0..=steps {
        let t = n as f64 * dt;
        for (record, &x) in records.iter_mut().zip(&setup.sensors) {
            record.push(bar.sample(x));
        }
        if n % SURVEY == 0 || n == steps {
            let mut awake = match bar.survey(&runs, dt, plan.quiet) {
                Ok(awake) => awake,
                Err((cause, x)) => {
                    let breakdown =
                        Breakdown { cause, x, t, last_good: (checkpoint_time, bar.state(&checkpoint)) };
                    return Err(breakdown
                        .into_error(method.into(), setup, outcome.profiles, |end| signals(&records, end)));
                }
            };
            runs.iter().for_each(|run| checkpoint[run.clone()].copy_from_slice(&bar.blocks[run.clone()]));
            if let Some(speed) = plan.horizon_speed {
                let audible = bar.blocks_near(&setup.sensors, speed * (setup.end - t));
                awake
                    .iter_mut()
                    .for_each(|run| *run = run.start.max(audible.start)..run.end.min(audible.end));
                awake.retain(|run| !run.is_empty());
            }
            // The domain is chosen so that this should never happen.
            if bar.strain_at_ends() > 1e3 * plan.quiet && outcome.warnings.is_empty() {
                outcome.warnings.push(Warning::ReachedBoundary);
            }
            primed &= awake == runs;
            (runs, checkpoint_time) = (awake, t);
            progress.report(t / setup.end);
        }
        // A snapshot is a short step to the side, so asking for one does not change the run.
        while let Some(time) = due.next_if(|&&time| time < t + dt || n == steps) {
            let mut side = bar.blocks.clone();
            runs.iter().for_each(|run| kernel.step(&mut side, run.clone(), time - t, false));
            outcome.profiles.push(bar.state(&side).into_fields());
            primed = false;
        }
        if n < steps {
            runs.iter().for_each(|run| kernel.step(&mut bar.blocks, run.clone(), dt, primed));
            primed = true;
        }
    }

    let end = bar.state(&bar.blocks);
    outcome.drift = Some(start.drift_to(&end.invariants(setup)));
    outcome.profiles.push(end.into_fields());
    outcome.signals = signals(&records, setup.end);
    Ok(Run { outcome, tails: bar.tails.into_iter().flatten().collect() })
}

/// The mesh with the solution on it.
struct Elements {
    edges: Vec<f64>,
    laws: Vec<StressLaw>,
    blocks: Vec<Block>,
    tails: Vec<[f64; LANES]>,
    /// For each block, a strain below which every element of it is well-posed.
    safe: Vec<f64>,
    /// For each block, the blocks that a wave in it could disturb before the next survey.
    neighbours: Vec<Range<usize>>,
}

impl Elements {
    fn new(setup: &Setup, plan: &Plan) -> Self {
        let elements = plan.mesh.elements();
        let mut blocks = vec![Block::default(); elements.len() / LANES];
        let (from, to) = setup.wave.support;
        for (i, &(_, left, right)) in elements.iter().enumerate().filter(|(_, e)| e.1 < to && e.2 > from) {
            let strain = Element::fit(left, right, |x| setup.wave.state(x).0);
            let rate = Element::fit(left, right, |x| setup.wave.state(x).1);
            for j in 0..MODES {
                blocks[i / LANES].strain[j].0[i % LANES] = strain.modes[j];
                blocks[i / LANES].rate[j].0[i % LANES] = rate.modes[j];
            }
        }
        let laws: Vec<_> = elements.iter().map(|element| setup.bar.stress_law(element.0)).collect();
        let edges: Vec<f64> =
            [elements[0].1].into_iter().chain(elements.iter().map(|element| element.2)).collect();

        // Distance is measured here in each element's own reach between surveys.
        let reach = |law: &StressLaw| 1.5 * SURVEY as f64 * plan.step * law.c2.sqrt() + 5.0 * law.mu.sqrt();
        let mut distance = vec![0.0];
        for (x, law) in edges.windows(2).zip(&laws) {
            distance.push(distance[distance.len() - 1] + (x[1] - x[0]) / reach(law));
        }
        let distance: Vec<f64> = distance.into_iter().step_by(LANES).collect();
        let neighbours = (0..blocks.len()).map(|b| {
            let first = distance.partition_point(|&d| d < distance[b] - 1.0).saturating_sub(1);
            first..distance.partition_point(|&d| d < distance[b + 1] + 1.0).min(blocks.len())
        });
        let safe =
            |laws: &[StressLaw]| laws.iter().map(|law| law.c2 / (2.0 * law.nu.abs())).fold(1e50, f64::min);
        Self {
            neighbours: neighbours.collect(),
            safe: laws.chunks(LANES).map(safe).collect(),
            tails: vec![[0.0; LANES]; blocks.len()],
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
    fn blocks_near(&self, places: &[f64], distance: f64) -> Range<usize> {
        let element = |x: f64| self.edges.partition_point(|&edge| edge <= x);
        let first = places.iter().map(|x| element(x - distance)).min().unwrap_or(0);
        let last = places.iter().map(|x| element(x + distance)).max().unwrap_or(0);
        first.saturating_sub(1 + LANES / 2) / LANES..(last + LANES / 2).div_ceil(LANES)
    }

    fn strain_at_ends(&self) -> f64 {
        let mean = |block: usize, lane: usize| self.blocks[block].strain[0].0[lane].abs();
        mean(0, 0).max(mean(self.blocks.len() - 1, LANES - 1))
    }

    /// The strain and its rate at `x`.
    fn sample(&self, x: f64) -> (f64, f64) {
        match self.edges.partition_point(|&edge| edge <= x).checked_sub(1).filter(|&i| i < self.laws.len()) {
            Some(i) => {
                let Block { strain, rate } = &self.blocks[i / LANES];
                (self.element(strain, i).at(x), self.element(rate, i).at(x))
            }
            None => (0.0, 0.0),
        }
    }

    /// `blocks`, less the stretches at either end that no wave has touched.
    fn state(&self, blocks: &[Block]) -> State {
        let touched = |block: &Block| block.strain[0].0.iter().any(|&e| e != 0.0);
        let first = blocks.iter().position(touched).unwrap_or(0);
        let last = blocks.iter().rposition(touched).unwrap_or(0);
        let elements = first * LANES..(last + 1) * LANES;
        State {
            strain: elements.clone().map(|i| self.element(&blocks[i / LANES].strain, i)).collect(),
            rate: elements.map(|i| self.element(&blocks[i / LANES].rate, i)).collect(),
        }
    }

    /// Looks over the blocks in `runs`, and returns the runs to step next, or a fault and its place.
    /// A block left out keeps its state, which is below `quiet`, until a wave comes near again.
    fn survey(
        &mut self,
        runs: &[Range<usize>],
        dt: f64,
        quiet: f64,
    ) -> std::result::Result<Vec<Range<usize>>, (&'static str, f64)> {
        let mut awake: Vec<Range<usize>> = Vec::with_capacity(runs.len());
        for b in runs.iter().cloned().flatten() {
            let (block, tails) = (&self.blocks[b], &mut self.tails[b]);
            // Since |Pⱼ| ≤ 1, the sum of the modes' sizes bounds the strain.
            let bounds = arch().dispatch(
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
            );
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

    fn check(&self, i: usize) -> std::result::Result<(), (&'static str, f64)> {
        let element = self.element(&self.blocks[i / LANES].strain, i);
        element.at_nodes().into_iter().zip(GAUSS.nodes).try_for_each(|(e, z)| {
            let x = element.left + (element.right - element.left) * (z + 1.0) / 2.0;
            fault(self.laws[i].stiffness(e)).map_or(Ok(()), |cause| Err((cause, x)))
        })
    }
}
