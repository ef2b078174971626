//! The bound states of ψ″ = (U + k²)ψ for a sampled potential U.
//!
//! U is zero outside its samples, so a bound state is exactly e^(kx) on the left and e^(−kx) on the
//! right: no box is needed, however wide the state. The left solution is carried across. Its zeros
//! count the states deeper than k (Sturm), so none is missed, and its mismatch ψ′ + kψ on the right
//! is a smooth function whose roots are the wavenumbers.

mod roots;
mod shooter;
mod well;

use self::roots::PRECISION;
use self::well::Well;
use crate::error::{Error, Result};
use crate::model::check::{all_finite, positive, require};
use crate::numerics::number::{exact, rounded};
use crate::numerics::resolution::SamplingError;

/// The error in any state, over the deepest wavenumber, at which the samples are refused: the likely
/// error when none is stated, and the stated one when it could no longer be relied on.
const MOST_UNSTATED: f64 = 1e-3;
const MOST_STATED: f64 = 0.1;

/// A state this many times deeper than the most error that is allowed is there, whatever its sampling error.
const SURE: f64 = 3.0;

/// A bound state, and how well its samples fix it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundState {
    /// Its k; the eigenvalue is −k².
    pub wavenumber: f64,
    /// The estimated largest error in k: from coarse samples, jumps and noise, and of the method.
    /// It is generous for a smooth well, whose finest detail cannot be told from noise.
    pub error: f64,
}

/// The wavenumbers k of the bound states of ψ″ = (U + k²)ψ, largest first.
///
/// `potential` holds U at points `spacing` apart, and U drops to zero at the first and the last. The
/// wavenumbers of a resolved wave are good to 1e-8. Samples that are likely to put any out by 0.1%
/// of the largest are refused, with a spacing that would do; [`bound_states_with_errors`] takes
/// those too. A state is reported only if it is deeper than its own error and than 1e-7·∫|U| dx,
/// so neither noise nor a well on a threshold adds one.
///
/// For a transmitted strain wave e, U = αe/β and each state is a soliton of amplitude 2βk²/α.
///
/// ```
/// let well: Vec<f64> = (-400..=400).map(|i| -6.0 / (0.05 * i as f64).cosh().powi(2)).collect();
/// let k = delam::bound_states(&well, 0.05)?;
/// assert!(k.len() == 2 && (k[0] - 2.0).abs() < 1e-8 && (k[1] - 1.0).abs() < 1e-8);
/// # Ok::<(), delam::Error>(())
/// ```
pub fn bound_states(potential: &[f64], spacing: f64) -> Result<Vec<f64>> {
    let Some(well) = checked(potential, spacing)? else { return Ok(Vec::new()) };
    let states = vouched(&well, spacing, well.likely, MOST_UNSTATED)?;
    Ok(states.iter().map(|state| state.wavenumber / spacing).collect())
}

/// The states of [`bound_states`], each with its error. This takes noisy and coarse samples, and
/// refuses only those that leave a state in doubt by a tenth of the largest wavenumber.
///
/// ```
/// let well: Vec<f64> = (-30..=30).map(|i| -6.0 / (0.5 * i as f64).cosh().powi(2)).collect();
/// let deepest = delam::bound_states_with_errors(&well, 0.5)?[0];
/// assert!((deepest.wavenumber - 2.0).abs() < deepest.error);
/// # Ok::<(), delam::Error>(())
/// ```
///
/// ```
/// let well: Vec<f64> = (-400..=400).map(|i| -6.0 / (0.05 * f64::from(i)).cosh().powi(2)).collect();
/// let states = delam::bound_states_with_errors(&well, 0.05)?;
/// assert!((states[0].wavenumber - 2.0).abs() < 1e-6 && states[0].error < 1e-4);
/// # Ok::<(), delam::Error>(())
/// ```
pub fn bound_states_with_errors(potential: &[f64], spacing: f64) -> Result<Vec<BoundState>> {
    let Some(well) = checked(potential, spacing)? else { return Ok(Vec::new()) };
    let states = vouched(&well, spacing, 1.0, MOST_STATED)?;
    // Half the step has a 64th of the error, so twice the difference covers it.
    let finer = well.wavenumbers(&well.shooter(2 * well.steps));
    let with_steps = |BoundState { wavenumber: k, error }| {
        let gap = finer.iter().map(|other| (other - k).abs()).fold(k, f64::min);
        BoundState { wavenumber: k / spacing, error: (error + 2.0 * gap + PRECISION * k) / spacing }
    };
    Ok(states.into_iter().map(with_steps).collect())
}

/// `None` if the potential is nowhere negative.
fn checked(potential: &[f64], spacing: f64) -> Result<Option<Well>> {
    positive("spacing", spacing)?;
    require("number of samples", potential.len() as f64, potential.len() >= 2, "at least 2")?;
    all_finite("potential", potential)?;
    potential.iter().any(|&u| u < 0.0).then(|| Well::new(potential, spacing)).transpose()
}

/// The states that are deeper than their sampling error, with the spacing as the unit of length, unless
/// this `share` of the sampling error of one is above `most` of the deepest.
fn vouched(well: &Well, spacing: f64, share: f64, most: f64) -> Result<Vec<BoundState>> {
    let shooter = well.shooter(well.steps);
    let state = |k: f64| BoundState { wavenumber: k, error: well.sampling_error(&shooter, k) };
    let worst = |states: &[BoundState]| states.iter().map(|state| state.error).fold(0.0, f64::max);
    let states: Vec<BoundState> = well.wavenumbers(&shooter).into_iter().map(state).collect();
    let error = worst(&states);
    let deepest = states.iter().find(|state| state.wavenumber > state.error);
    let scale = deepest.map_or(well.depth.sqrt(), |deepest| deepest.wavenumber);
    let accepted = |share: f64, most: f64| {
        let mut kept = states.clone();
        kept.retain(|state| state.wavenumber > state.error.min(SURE * most * scale));
        // A state that is left out need only be known to be shallow.
        (share * worst(&kept) <= most * scale && share * error <= SURE * MOST_STATED * scale).then_some(kept)
    };
    if let Some(kept) = accepted(share, most) {
        return Ok(kept);
    }
    let better = SamplingError { error, position: 0.0, spacing }.spacing_for(MOST_UNSTATED * scale, scale);
    let other_way =
        accepted(1.0, MOST_STATED).map_or("", |_| "; `bound_states_with_errors` takes it as it is");
    let allowed = format!(
        "about {} or less, if the potential is smooth: these samples leave a wavenumber in doubt by {}. A jump or noise needs smoothing first{other_way}",
        rounded(better, 2),
        rounded(error / spacing, 2),
    );
    Err(Error::invalid("spacing", exact(spacing), allowed))
}
