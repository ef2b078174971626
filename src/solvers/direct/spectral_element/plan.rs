//! The mesh and the step of one run.

use super::absorber::Absorber;
use super::collocation;
use super::cost::cost;
use super::mesh::{self, Mesh};
use super::open_ends::journey;
use crate::error::Result;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::numerics::resolution::ROUNDING;
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, reach, scales, shear_lag};

/// The largest wavenumber that an element carries, times its length.
const TOP_WAVENUMBER: f64 = 117.0;

/// Where samples of a drive this far apart in time would do, so do an element that sound crosses in
/// this many of them, and a step of this many.
pub(super) const SPACINGS_AN_ELEMENT: f64 = 5.0;
const SPACINGS_A_STEP: f64 = 1.5;

/// Beside an edge of the glue the first element is this many shear lags long. It holds exp(−x/lag) to 1e-9.
const SHEAR_LAGS: f64 = 3.0;

/// Steps of Δt put a soliton sech² κ(x − vt) out by this share of its height, times (κvΔt)⁶, for each unit of κvt. That
/// is nearly twice what was measured on exact solitons, with ε from 0.005 to 0.08. What they do to a wave's shape
/// counts as the second number of those units; on random bars a smaller one cost more in third runs than it saved.
const PHASE_ERROR: f64 = 2.5e-6;
const SHAPE_ERROR: f64 = 800.0;

/// Parts of the bar whose strain is below this share of a run's aim are not stepped.
const QUIET: f64 = 0.1;

/// The same for runs whose differences give derivatives. Which blocks are stepped changes in jumps from one run to the
/// next, and with the usual share that made an inspection's intervals erratic.
const QUIET_FOR_FITS: f64 = 0.003;

/// The margin of a run whose result is used. The ends of the stepped parts are held still, and take up momentum from a
/// wave's tail, which falls about tenfold in each element. A first run is only compared with the next, and needs none.
pub(super) const MARGIN: usize = 3;

/// The cost of a mesh with more elements than this is estimated before the mesh is made.
const MANY_ELEMENTS: f64 = 1e6;

/// The discretisation of one run.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(super) mesh: Mesh,
    pub(super) step: f64,
    /// Parts of the bar whose strain is below this are not stepped.
    pub(super) quiet: f64,
    /// So many elements more are stepped beside those that a wave could disturb.
    pub(super) margin: usize,
    pub(super) absorbers: Vec<Absorber>,
}

impl Plan {
    /// The discretisation that should give an error of about `aim`, from the expected solitons.
    /// Its mesh is uniform in each section but beside glue, and is chosen for `mesh_aim`.
    pub(super) fn first(
        setup: &Setup,
        scales: &[Scale],
        aim: f64,
        mesh_aim: f64,
        name: &str,
    ) -> Result<Self> {
        let quiet = QUIET * aim;
        let horizon = Horizon::new(setup, scales, quiet);
        let (reach, widest, support) = (reach(setup, scales), horizon.widest(), setup.wave.support);
        let pieces =
            setup.bar.pieces((reach.0.max(widest.0.min(support.0)), reach.1.min(widest.1.max(support.1))));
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
        let journey = journey(setup, &horizon);
        let accurate = |&(i, ..): &(usize, f64, f64)| {
            let rate = scales[i].sharpness * scales[i].speed;
            let growth = PHASE_ERROR * scales[i].amplitude * (SHAPE_ERROR + journey * rate);
            (aim / growth).powf(1.0 / 6.0).min(0.6) / rate
        };
        let step =
            pieces.iter().map(accurate).fold((setup.end / 8.0).min(SPACINGS_A_STEP * spacing(aim)), f64::min);
        let elements: f64 = counts.iter().sum();
        if elements.is_nan() || elements > MANY_ELEMENTS {
            setup.admit(cost(setup, elements, horizon.load_of_pieces(&pieces, &counts), step), name)?;
        }
        let mesh = Mesh::uniform(&pieces, &counts).graded(&setup.bar, |i| beside_interfaces(setup, i));
        let rough = Self { mesh, step, quiet, margin: 0, absorbers: Vec::new() };
        Ok(rough.refined(setup, scales, rough.mesh.clone(), step))
    }

    /// This plan on another mesh, with `step` or the longest stable one below it.
    pub(super) fn refined(&self, setup: &Setup, scales: &[Scale], mesh: Mesh, step: f64) -> Self {
        let mesh = if setup.bar.end.is_some() { mesh.filled() } else { mesh };
        Self {
            step: stable_step(setup, scales, &mesh, step),
            mesh,
            quiet: self.quiet,
            margin: self.margin,
            absorbers: self.absorbers.clone(),
        }
    }

    /// The logarithm of the wave's amplitude over the strain that is neglected.
    pub(super) fn decay(&self, setup: &Setup) -> f64 {
        (setup.wave.amplitude / self.quiet).ln()
    }

    /// A plan for [`Self::signals`], with an error of about `aim`.
    pub(crate) fn fixed(setup: &Setup, aim: f64) -> Result<Self> {
        let plan = Self::first(&setup.clone().sensors_only(), &scales(setup), aim, aim, FIXED)?;
        Ok(Self { quiet: QUIET_FOR_FITS * aim, margin: MARGIN, ..plan })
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

/// `wanted`, or less if that is unstable, adjusted to divide the end time.
///
/// The symplectic method is stable to ωΔt = 6.2, but for a band 0.001 wide at π in which a mode grows by at
/// most 0.044% a step. A run can afford that if it steps no element for long. Any other stays below the band.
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
    let longest_stay = Horizon::new(setup, scales, ROUNDING * setup.wave.amplitude).longest_stay();
    let step = match setup.is_conservative() {
        true if longest_stay / bold <= 1e4 => bold,
        true => wanted.min(3.0 / top),
        false => wanted.min(collocation::STABLE / top),
    };
    setup.end / (setup.end / step * (1.0 - 1e-12)).ceil()
}
