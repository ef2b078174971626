//! The mesh and the step of one run, and what they cost.

use super::mesh::{self, Mesh};
use super::{collocation, symplectic};
use crate::error::Result;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::numerics::legendre::MODES;
use crate::theory::scales::{Scale, reach, scales, shear_lag};

/// The largest wavenumber that an element carries, times its length.
const TOP_WAVENUMBER: f64 = 117.0;

/// Where samples of a drive this far apart in time would do, so do an element that sound crosses in
/// this many of them, and a step of this many.
const SPACINGS_AN_ELEMENT: f64 = 5.0;
const SPACINGS_A_STEP: f64 = 1.5;

/// Beside an edge of the glue the first element is this many shear lags long. It holds exp(−x/lag) to 1e-9.
const SHEAR_LAGS: f64 = 3.0;

/// The discretisation of one run.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(super) mesh: Mesh,
    pub(super) step: f64,
    /// Parts of the bar whose strain is below this are not stepped.
    pub(super) quiet: f64,
    /// Nor, if this is given, are parts from which a wave of this speed cannot reach a sensor in time.
    pub(super) horizon_speed: Option<f64>,
}

impl Plan {
    /// The discretisation that should give an error of about `aim`, from the expected solitons.
    /// Its mesh is chosen for `mesh_aim`.
    pub(super) fn first(
        setup: &Setup,
        scales: &[Scale],
        aim: f64,
        mesh_aim: f64,
        name: &str,
    ) -> Result<Self> {
        let pieces = setup.bar.pieces(reach(setup, scales));
        let spacing = |aim: f64| {
            setup.wave.drive().map_or(f64::INFINITY, |drive| drive.spacing_for(aim / setup.wave.amplitude))
        };
        let crossing = SPACINGS_AN_ELEMENT * spacing(mesh_aim);
        let size = |(scale, section): (&Scale, &Section)| {
            mesh::size_for(scale, mesh_aim).min(crossing * section.c())
        };
        let sizes: Vec<f64> = scales.iter().zip(setup.bar.sections()).map(size).collect();
        let counts: Vec<f64> =
            pieces.iter().map(|&(i, left, right)| ((right - left) / sizes[i]).ceil()).collect();
        // A soliton's phase error grows as the step to the sixth times its sharpness to the seventh.
        let accurate = |&(i, ..): &(usize, f64, f64)| {
            let rate = scales[i].sharpness * scales[i].speed;
            let growth = 2e-5 * scales[i].amplitude * (1.0 + setup.end * rate);
            (aim / growth).powf(1.0 / 6.0).min(0.6) / rate
        };
        let step =
            pieces.iter().map(accurate).fold((setup.end / 8.0).min(SPACINGS_A_STEP * spacing(aim)), f64::min);
        admit(setup, counts.iter().sum(), step, name)?;
        let mesh = Mesh::uniform(&pieces, &counts).graded(&setup.bar, |i| beside_interfaces(setup, i));
        let rough = Self { mesh, step, quiet: 0.1 * aim, horizon_speed: None };
        let plan = rough.refined(setup, scales, rough.mesh.clone(), step);
        plan.admit(setup, name).map(|()| plan)
    }

    /// This plan on another mesh, with `step` or the longest stable one below it.
    pub(super) fn refined(&self, setup: &Setup, scales: &[Scale], mesh: Mesh, step: f64) -> Self {
        let mesh = if setup.bar.end.is_some() { mesh.filled() } else { mesh };
        Self { step: stable_step(setup, scales, &mesh, step), mesh, ..*self }
    }

    pub(super) fn work(&self, setup: &Setup) -> f64 {
        work(setup, self.mesh.len() as f64, setup.end / self.step)
    }

    pub(super) fn admit(&self, setup: &Setup, name: &str) -> Result<()> {
        admit(setup, self.mesh.len() as f64, self.step, name)
    }

    /// A plan for [`Self::signals`], with an error of about `aim`.
    pub(crate) fn fixed(setup: &Setup, aim: f64) -> Result<Self> {
        let scales = scales(setup);
        let horizon_speed = Some(1.05 * scales.iter().map(|scale| scale.speed).fold(0.0, f64::max));
        Ok(Self { horizon_speed, ..Self::first(setup, &scales, aim, aim, FIXED)? })
    }
}

pub(super) const FIXED: &str = "spectral elements (fixed mesh)";

/// The longest element that may touch an interface in a `section`. Of two layers it must hold the exchange of
/// load at an edge of the glue, and the short waves that either traps: a much longer one misses those in two
/// runs alike.
fn beside_interfaces(setup: &Setup, section: usize) -> f64 {
    let layers = setup.bilayer.iter().flat_map(|bilayer| &bilayer.layers);
    layers.map(|bar| bar.stress_law(section).mu.sqrt()).fold(SHEAR_LAGS * shear_lag(setup, section), f64::min)
}

fn admit(setup: &Setup, elements: f64, step: f64, name: &str) -> Result<()> {
    let steps = setup.end / step;
    // Two runs' profiles and signals are held at once.
    let branches =
        setup.bar.sections().iter().map(|section| section.loss.branches().len()).max().unwrap_or(0);
    let stepping = if setup.is_conservative() { 800.0 } else { 2800.0 + 200.0 * branches as f64 };
    let layer =
        elements * (stepping + 670.0 * setup.times.len() as f64) + steps * 300.0 * setup.sensors.len() as f64;
    let memory = in_layers(setup) * layer;
    let work = work(setup, elements, steps + setup.times.len() as f64);
    setup.limits.admit(work, memory, || setup.size(name))
}

/// Point-steps for `elements` over `steps`. A stage of collocation costs about two.
fn work(setup: &Setup, elements: f64, steps: f64) -> f64 {
    let stages = if setup.is_conservative() { symplectic::STAGES } else { 2 * collocation::STAGES };
    in_layers(setup) * elements * (MODES * stages) as f64 * steps
}

/// The cost of all the layers, in time or in memory, over that of one. The slip costs half a layer.
fn in_layers(setup: &Setup) -> f64 {
    if setup.bilayer.is_some() { 2.5 } else { 1.0 }
}

/// `wanted`, or less if that is unstable, adjusted to divide the end time.
///
/// The symplectic method is stable to ωΔt = 6.2, but for a band 0.001 wide at π in which a mode grows by at
/// most 0.044% a step. A short run can afford that; a long one stays below the band.
fn stable_step(setup: &Setup, scales: &[Scale], mesh: &Mesh, wanted: f64) -> f64 {
    let rate = |(section, shortest): (usize, f64)| {
        let (k, amplitude) = (TOP_WAVENUMBER / shortest, scales[section].amplitude);
        let own =
            setup.bars().iter().map(|bar| bar.sections()[section].fastest_rate(bar.epsilon(), k, amplitude));
        // Glue adds at most the square of its own frequency.
        own.fold(0.0, f64::max).hypot(setup.pulls(section).iter().sum::<f64>().sqrt())
    };
    let top = mesh.shortest().map(rate).fold(0.0, f64::max);
    let bold = wanted.min(5.5 / top);
    let step = match setup.is_conservative() {
        true if setup.end / bold <= 1e4 => bold,
        true => wanted.min(3.0 / top),
        false => wanted.min(collocation::STABLE / top),
    };
    setup.end / (setup.end / step * (1.0 - 1e-12)).ceil()
}
