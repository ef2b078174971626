//! The wavenumbers at which a shot's mismatch vanishes.
//!
//! Only the counts of deeper states decide where a root is, and it is accepted only when its bracket
//! is narrow. The mismatch merely suggests where to shoot next.

use super::shooter::{Shooter, Trajectory};

/// The width of a final bracket, over its wavenumber.
pub(super) const PRECISION: f64 = 1e-12;

/// Appends the wavenumbers between two shots, largest first.
pub(super) fn isolate(shooter: &Shooter, low: Trajectory, high: Trajectory, found: &mut Vec<f64>) {
    let count = low.deeper.saturating_sub(high.deeper);
    if count == 1 {
        found.push(root(shooter, low, high));
    } else if high.k - low.k <= PRECISION * high.k {
        found.extend(std::iter::repeat_n(low.k, count));
    } else if count > 1 {
        let mut middle = shooter.shoot((low.k + high.k) / 2.0);
        // Rounding can miscount between states that all but coincide.
        middle.deeper = middle.deeper.clamp(high.deeper, low.deeper);
        isolate(shooter, middle, high, found);
        isolate(shooter, low, middle, found);
    }
}

/// The one root between two shots, by Dekker's method: the secant through the last two, or else the
/// middle of the bracket. As in Brent's, secant steps must halve every second time, since a barrier
/// can make the mismatch so steep that they creep.
fn root(shooter: &Shooter, low: Trajectory, high: Trajectory) -> f64 {
    let above = |shot: &Trajectory| shot.deeper <= high.deeper;
    let (mut bracket, mut shots, mut steps) = ([low.k, high.k], [low, high], [f64::INFINITY; 2]);
    loop {
        let (middle, margin) = ((bracket[0] + bracket[1]) / 2.0, PRECISION * bracket[1] / 2.0);
        if bracket[1] - middle <= margin {
            return middle;
        }
        let [before, last] = shots;
        let sign = if above(&before) == above(&last) { 1.0 } else { -1.0 };
        let step = (before.k - last.k) / (1.0 - sign * (before.log_mismatch - last.log_mismatch).exp());
        // A step that is all but nothing is lengthened, so that it lands beyond the root.
        let step = if step.abs() < margin { margin.copysign(middle - last.k) } else { step };
        let trusted = step.abs() < steps[0] / 2.0 && bracket[0] < last.k + step && last.k + step < bracket[1];
        let next = shooter.shoot(if trusted { last.k + step } else { middle });
        bracket[usize::from(above(&next))] = next.k;
        (shots, steps) = ([last, next], [steps[1], (next.k - last.k).abs()]);
    }
}
