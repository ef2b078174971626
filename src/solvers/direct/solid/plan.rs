//! The mesh and the step of one run, and what it costs.

use std::f64::consts::{FRAC_2_PI, TAU};

use super::axis::Axis;
use super::forces::Scheme;
use super::material::{ConstitutiveLaw, Relaxation};
use super::mesh::{ALONG, ElementRow, Mesh, NODES};
use super::prism::{Prism, layers};
use crate::model::bar::Segment;
use crate::model::budget::Cost;
use crate::model::setup::Setup;
use crate::numerics::interpolate::{FINE, largest, linspace};
use crate::numerics::lanes::LANES;
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, reach};

/// The first run's degree across the bar, in the largest cell. Each run has one more than the last.
pub(super) const FIRST_DEGREE: i32 = 3;

/// In the first run, the radians of the shortest wave that matters: across a cell, along an element, and in a step. The
/// last is for that wave's bending of a layer, along an element. They were tuned so that two runs usually suffice.
const ACROSS_A_CELL: f64 = 3.0;
const ALONG_AN_ELEMENT: f64 = 8.0;
const IN_A_STEP: f64 = 0.5;
const OF_BENDING: f64 = 10.0;

/// What each run multiplies the elements' lengths and the step by, at most, and the strain that is neglected.
const SHORTER: f64 = 0.8;
const QUIETER: f64 = 0.3;

/// A block at rest is not stepped until the strain beside it passes this share of the aim.
const QUIET: f64 = 0.01;

/// The step is stable while ω²Δt² is below 12. Close to that the stiffest modes would seem slow, and resonate with the wave.
const STABLE: f64 = 11.0;

/// The first run's sponge is at least so many breadths long, and so many of the wave's widths 1/κ.
const SPONGE_BREADTHS: f64 = 4.0;
const SPONGE_WIDTHS: f64 = 2.0;

/// The point-steps that a step of one node is worth, and more for each Maxwell branch, as measured.
const WORK: f64 = 4.0;
const WORK_A_BRANCH: f64 = 0.25;

/// The discretisation of one run.
pub(super) struct Plan {
    pub scheme: Scheme,
    /// The strain that is neglected, in the model's unit.
    pub quiet: f64,
    /// The length over which waves that can no longer reach a sensor are damped.
    pub sponge: f64,
}

/// `planes`, with as many more between them as leave no cell above the size `most`.
fn subdivided(planes: &[f64], most: f64) -> Vec<f64> {
    let between =
        |pair: &[f64]| linspace(pair[0], pair[1], ((pair[1] - pair[0]) / most).ceil() as usize).split_off(1);
    [planes[0]].into_iter().chain(planes.windows(2).flat_map(between)).collect()
}

/// The largest wavenumber that matters at this `share` of the wave's amplitude, in a section with this `scale`. Waves
/// that are shorter than the bar is broad are left to later runs.
fn top_wavenumber(setup: &Setup, prism: &Prism, scale: &Scale, share: f64) -> f64 {
    // The spectrum of sech² κx falls as exp(−πk/(2κ)).
    let (mut wavenumber, most) = (FRAC_2_PI * scale.sharpness * (1.0 - share.ln()), TAU / prism.breadth());
    let is_in_the_wave =
        |k: f64| setup.spectral_share(|omega| f64::from(omega > k * prism.section.c())) > share;
    while wavenumber < most && is_in_the_wave(1.1 * wavenumber) {
        wavenumber *= 1.1;
    }
    wavenumber.min(most)
}

/// The mesh of run number `pass` on these `segments` of the bar, each of which has one of the `wavenumbers` as its top.
fn mesh(setup: &Setup, prism: &Prism, segments: &[Segment], wavenumbers: &[f64], pass: i32) -> Mesh {
    let (bar, most) = (&setup.bar, ACROSS_A_CELL / largest(wavenumbers));
    let planes = prism.planes(segments.iter().map(|segment| &bar.sections()[segment.section]));
    let edges = [vec![0.0, prism.width / 2.0], planes].map(|planes| subdivided(&planes, most));
    let cell =
        edges.iter().flat_map(|edges| edges.windows(2)).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    // A thin cell has a lower degree, so that its nodes are no closer than those of the largest.
    let degree =
        |size: f64| (f64::from(FIRST_DEGREE) * (size / cell).sqrt()).ceil().max(2.0) as usize + pass as usize;
    let [across, upwards] = edges.map(|edges| Axis::new(&edges, degree));

    // Beside a crack's tip, a driven face or an end, the nodes along the bar are as close as those across it.
    let least =
        (ALONG.largest_eigenvalue(1.0) / across.largest_eigenvalue.max(upwards.largest_eigenvalue)).sqrt();
    let graded = |(&Segment { section: i, left: from, right: to }, top): (&Segment, &f64)| {
        let count = layers(&bar.sections()[i]);
        // A layer also bends, as a beam whose radius of gyration is its height over √12.
        let bending =
            if count > 1 { (top * 12_f64.sqrt() * f64::from(count) / prism.height).sqrt() } else { 0.0 };
        let usual = SHORTER.powi(pass) * (ALONG_AN_ELEMENT / top).min(OF_BENDING / bending);
        let is_edge = |x: f64| x == bar.ends(i).0 || x == bar.ends(i).1 || x == setup.wave.centre;
        ElementRow::graded(
            (from, to),
            count,
            usual,
            [from, to].map(|x| if is_edge(x) { least } else { usual }),
        )
    };
    Mesh { across, upwards, stretches: segments.iter().zip(wavenumbers).flat_map(graded).collect() }
}

impl Plan {
    /// Run number `pass`, counted from 0, towards an error of `aim`. Its step is at most `longest_step`.
    pub fn new(
        setup: &Setup,
        prism: &Prism,
        scales: &[Scale],
        aim: f64,
        pass: i32,
        longest_step: f64,
    ) -> Self {
        let (speed, loss, segments) =
            (prism.section.c(), prism.section.loss, setup.bar.segments(reach(setup, scales)));
        let top = |segment: &Segment| {
            top_wavenumber(setup, prism, &scales[segment.section], aim / setup.wave.amplitude)
        };
        let wavenumbers: Vec<f64> = segments.iter().map(top).collect();
        let mesh = mesh(setup, prism, &segments, &wavenumbers, pass);

        let material = ConstitutiveLaw::new(&prism.elasticity, speed * speed);
        let amplitude = scales[setup.first_section()].amplitude * setup.units.strain.abs();
        let squared_frequency = mesh.largest_eigenvalue() * material.stiffest(amplitude);
        let stable = |stiffening: f64| (STABLE / (squared_frequency * stiffening)).sqrt();
        let relaxation = |dt: f64| Relaxation::new(&loss, dt, 2.0 * setup.rate());
        // The branches are stiffer over a shorter step, so they are judged at one that is surely stable.
        let stiffening = relaxation(stable(1.0 + loss.most(f64::INFINITY))).stand_in;
        let step = stable(stiffening).min(longest_step).min(IN_A_STEP / (largest(&wavenumbers) * speed));
        let dt = setup.end / (setup.end / step).ceil().max(FINE as f64);
        let sponge = (SPONGE_BREADTHS * prism.breadth()).max(SPONGE_WIDTHS / setup.wave.sharpness);
        Self {
            scheme: Scheme::new(mesh, material, relaxation(dt), dt),
            quiet: QUIET * QUIETER.powi(pass) * aim,
            sponge: sponge / SHORTER.powi(pass),
        }
    }

    /// The longest step of the next run.
    pub fn next_step(&self) -> f64 {
        SHORTER * self.scheme.dt
    }

    /// A bound on what a run costs.
    pub fn cost(&self, setup: &Setup, scales: &[Scale]) -> Cost {
        let Scheme { mesh, relaxation, dt, .. } = &self.scheme;
        let spans = mesh.stretches.iter().map(|row| row.from..row.to);
        let counts: Vec<f64> = mesh.stretches.iter().map(|stretch| stretch.count as f64).collect();
        let load = Horizon::new(setup, scales, self.quiet).load_of_even_grids(spans, &counts);
        let (nodes, elements, steps) =
            ((NODES * mesh.lines()) as f64, counts.iter().sum::<f64>(), setup.end / dt);
        // Up to two blocks at each end are stepped besides, as are the sponges.
        let usual = mesh.stretches.iter().map(ElementRow::element_length).fold(0.0, f64::max);
        let spare = (4 * LANES) as f64 + 2.0 * self.sponge / usual;
        let stepped = (load.point_time / dt + spare * steps).min(elements * steps);
        let work = nodes * (WORK + WORK_A_BRANCH * relaxation.branches.len() as f64) * stepped
            + nodes * steps * setup.sensors.len() as f64;
        // A node has four vectors and its tensors. The profiles of two runs are held, each with two fields on each fibre.
        let state =
            nodes * 8.0 * (12 + 6 * relaxation.tensors()) as f64 * (load.most_points + spare).min(elements);
        let profiles =
            2.0 * 112.0 * (2 * mesh.upwards.nodes.len() + 2) as f64 * elements * setup.times.len() as f64;
        Cost { work, memory: state + profiles } + setup.cost_of_signals(steps)
    }
}
