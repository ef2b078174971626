//! The mesh and the step of a first run, which are chosen from the solitons that theory expects.

use super::cost::cost;
use super::mesh::{self, Mesh};
use super::open_ends::journey;
use super::plan::{MARGIN, Plan, SPACINGS_AN_ELEMENT};
use crate::error::Result;
use crate::model::bar::Segment;
use crate::model::setup::Setup;
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, reach, scales, shear_lag};

/// Where samples of a drive this far apart in time would do, so does a step of this many.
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

/// The cost of a mesh with more elements than this is estimated before the mesh is made.
const MANY_ELEMENTS: f64 = 1e6;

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
        let segments =
            setup.bar.segments((reach.0.max(widest.0.min(support.0)), reach.1.min(widest.1.max(support.1))));
        let spacing = |aim: f64| {
            setup.wave.drive().map_or(f64::INFINITY, |drive| drive.spacing_for(aim / setup.wave.amplitude))
        };
        let crossing = SPACINGS_AN_ELEMENT * spacing(mesh_aim);
        let size = |(i, scale): (usize, &Scale)| {
            setup
                .bars()
                .iter()
                .map(|bar| crossing * bar.sections()[i].c())
                .fold(mesh::size_for(scale, mesh_aim), f64::min)
        };
        let sizes: Vec<f64> = scales.iter().enumerate().map(size).collect();
        let counts: Vec<f64> =
            segments.iter().map(|segment| (segment.length() / sizes[segment.section]).ceil()).collect();
        let journey = journey(setup, &horizon);
        let accurate = |&Segment { section: i, .. }: &Segment| {
            let rate = scales[i].sharpness * scales[i].speed;
            let growth = PHASE_ERROR * scales[i].amplitude * (SHAPE_ERROR + journey * rate);
            (aim / growth).powf(1.0 / 6.0).min(0.6) / rate
        };
        let step = segments
            .iter()
            .map(accurate)
            .fold((setup.end / 8.0).min(SPACINGS_A_STEP * spacing(aim)), f64::min);
        let elements: f64 = counts.iter().sum();
        if elements.is_nan() || elements > MANY_ELEMENTS {
            let load = horizon.load_of_even_grids(segments.iter().map(Segment::span), &counts);
            setup.admit(cost(setup, elements, load, step), name)?;
        }
        let mesh = Mesh::uniform(&segments, &counts).graded(&setup.bar, |i| beside_interfaces(setup, i));
        let rough = Self { mesh, step, quiet, margin: 0, absorbers: Vec::new() };
        Ok(rough.refined(setup, scales, rough.mesh.clone(), step))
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
