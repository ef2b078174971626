//! The mesh and the step of one run.

use super::absorber::Absorber;
use super::collocation;
use super::mesh::Mesh;
use crate::model::bar::Bar;
use crate::model::setup::Setup;
use crate::numerics::resolution::ROUNDING;
use crate::theory::horizon::Horizon;
use crate::theory::scales::Scale;

/// The largest wavenumber that an element carries, times its length.
const TOP_WAVENUMBER: f64 = 117.0;

/// Where samples of a drive this far apart in time would do, so does an element that sound crosses in
/// this many of them.
pub(super) const SPACINGS_AN_ELEMENT: f64 = 5.0;

/// The margin of a run whose result is used. The ends of the stepped parts are held still, and take up momentum from a
/// wave's tail, which falls about tenfold in each element. A first run is only compared with the next, and needs none.
pub(super) const MARGIN: usize = 3;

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
}

/// `wanted`, or less if that is unstable, adjusted to divide the end time.
///
/// The symplectic method is stable to ωΔt = 6.2, but for a band 0.001 wide at π in which a mode grows by at
/// most 0.044% a step. A run can afford that if it steps no element for long. Any other stays below the band.
fn stable_step(setup: &Setup, scales: &[Scale], mesh: &Mesh, wanted: f64) -> f64 {
    // Glue adds at most the square of this to that of a layer's own frequency.
    let glue_frequency = |section: usize| setup.pulls(section).iter().sum::<f64>().sqrt();
    let rate = |(section, shortest): (usize, f64)| {
        let (k, amplitude) = (TOP_WAVENUMBER / shortest, scales[section].amplitude);
        let own =
            setup.bars().iter().map(|bar| bar.sections()[section].fastest_rate(bar.epsilon(), k, amplitude));
        own.fold(0.0, f64::max).hypot(glue_frequency(section))
    };
    let by_collocation = |(i, shortest): (usize, f64)| {
        let own = |bar: &Bar| {
            collocation::stable_step(
                &bar.sections()[i],
                bar.epsilon(),
                TOP_WAVENUMBER / shortest,
                scales[i].amplitude,
            )
        };
        let own = setup.bars().iter().map(own).fold(f64::INFINITY, f64::min);
        own / (own * glue_frequency(i) / collocation::STABLE_DAMPING).hypot(1.0)
    };
    let top = mesh.shortest().map(rate).fold(0.0, f64::max);
    let bold = wanted.min(5.5 / top);
    let longest_stay = Horizon::new(setup, scales, ROUNDING * setup.wave.amplitude).longest_stay();
    let step = match setup.is_conservative() {
        true if longest_stay / bold <= 1e4 => bold,
        true => wanted.min(3.0 / top),
        false => mesh.shortest().map(by_collocation).fold(wanted, f64::min),
    };
    setup.end / (setup.end / step * (1.0 - 1e-12)).ceil()
}
