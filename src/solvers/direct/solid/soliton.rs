//! The paper's soliton as a displacement in three dimensions.
//!
//! Its strain is the mean over the cross-section. Each slice swells as it would under that strain alone, and warps so
//! that it has no shear. What this leaves out is of second order in the breadth over the soliton's width.

use super::block::Block;
use super::forces::{Scheme, gradient};
use super::mesh::NODES;
use crate::model::body::Body;
use crate::model::setup::Setup;
use crate::model::wave::{Form, sech2};
use crate::numerics::lanes::LANES;

/// The slope of the lateral strain is a central difference over this share of the soliton's width.
const DIFFERENCE: f64 = 1e-4;

/// A cross-section of the soliton.
struct Slice {
    /// Its mean displacement along the bar, which is zero far ahead.
    along: f64,
    lateral_strain: f64,
    lateral_slope: f64,
}

impl Slice {
    fn at(setup: &Setup, body: &Body, x: f64) -> Self {
        let (peak, sharpness) = (-setup.wave.amplitude * setup.units.strain, setup.wave.sharpness);
        let phase = sharpness * (x - setup.wave.centre);
        let lateral = |phase: f64| body.elasticity.uniaxial(peak * sech2(phase)).lateral_strain;
        Self {
            along: peak / sharpness * (phase.tanh() - 1.0),
            lateral_strain: lateral(phase),
            lateral_slope: sharpness * (lateral(phase + DIFFERENCE) - lateral(phase - DIFFERENCE))
                / (2.0 * DIFFERENCE),
        }
    }

    fn displacement(&self, body: &Body, y: f64, z: f64) -> [f64; 3] {
        let warp = self.lateral_slope * (y * y + z * z - body.cross_section.gyration()) / 2.0;
        [self.along - warp, self.lateral_strain * y, self.lateral_strain * z]
    }
}

/// Puts any soliton of `setup` into a `block`, one step before t = 0. Its branches will be relaxed at t = 0.
pub(super) fn start(block: &mut Block, setup: &Setup, scheme: &Scheme) {
    let (Form::Soliton { speed }, Some(body)) = (&setup.wave.form, &setup.bar.sections()[0].body) else {
        return;
    };
    let (mesh, row, tensors) = (&scheme.mesh, scheme.mesh.row(), scheme.relaxation.tensors());
    for (node, lane) in (0..NODES).flat_map(|node| (0..LANES).map(move |lane| (node, lane))) {
        let x = block.places[lane].node(node);
        let slices = [x + speed * scheme.dt, x].map(|x| Slice::at(setup, body, x));
        for line in 0..mesh.lines() {
            let (y, z) = (mesh.across.nodes[line % row].position, mesh.upwards.nodes[line / row].position);
            let [before, now] = slices.each_ref().map(|slice| slice.displacement(body, y, z));
            for c in 0..3 {
                block.displacement[line][c][node].0[lane] = before[c];
                block.velocity[line][c][node].0[lane] = (now[c] - before[c]) / scheme.dt;
                block.corrected[line][c][node].0[lane] = now[c];
            }
        }
    }
    let (simd, scale) = (pulp::Scalar::new(), block.scale());
    for (line, lane) in (0..mesh.lines()).flat_map(|line| (0..LANES).map(move |lane| (line, lane))) {
        let slopes = scheme.slopes(simd, &block.corrected, line, &scale, lane);
        for node in (0..NODES).filter(|_| tensors > 0) {
            let strain = scheme.material.strain(simd, &gradient::<pulp::Scalar>(&slopes, node));
            let latest = &mut block.memory[(line * NODES + node) * tensors];
            latest.iter_mut().zip(strain).for_each(|(stored, strain)| stored.0[lane] = strain);
        }
    }
}
