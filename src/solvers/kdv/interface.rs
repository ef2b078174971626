//! The wave that leaves an interface, from the two that arrive there.
//!
//! At leading order it is C_T times the one from behind plus C_R times the one that comes head on.
//! At the next, with y and z the waves that run onwards and back on one side, and the other symbols
//! of the module `equation`, the stress and the velocity that must match are
//!
//! ```text
//! σ/c² = m(y + z) − n(y² + z²)/4 − nyz − n(y_t Z + z_t Y)/2,
//! −u_t/c = √m (y − z) + n(y² − z²)/4 − n(y_t Z − z_t Y)/2.
//! ```

use super::equation::Medium;
use super::train::{Passing, Train};
use crate::numerics::interpolate::WIDE;
use crate::numerics::transform::Planner;
use crate::theory::fission::coefficients;

/// The filters of second order reach this many times √μ/c.
const REACH: f64 = 20.0;

/// The wave that goes on into `ahead`, where `arriving` comes from `behind` and `head_on` from `ahead`.
pub(super) fn leaving(behind: Medium, arriving: &Train, ahead: Medium, head_on: &Train) -> Train {
    let (c1, c2) = (behind.section.c(), ahead.section.c());
    let mut leading = Train::sum([(coefficients(c1, c2).1, arriving), (coefficients(c2, c1).0, head_on)]);
    if ahead.weight == 0.0 || (arriving.is_empty() && head_on.is_empty()) {
        return leading;
    }
    let mut grid = Train::sum([(1.0, arriving), (1.0, head_on)]);
    let pad = WIDE + (REACH * behind.inertia().max(ahead.inertia()).sqrt() / grid.spacing) as usize;
    grid.pad(pad, pad);
    let [arriving, head_on] = [arriving, head_on].map(|train| grid.with(|i| train.at(grid.time(i))));
    leading = grid.with(|i| leading.at(grid.time(i)));
    // The velocity is continuous, which gives the wave that goes back.
    let back = grid.with(|i| arriving.values[i] - c2 / c1 * (leading.values[i] - head_on.values[i]));

    // c√m in place of c, with m written so as never to reach zero.
    let speeds = |omega: f64| {
        [behind, ahead].map(|side| side.section.c() / (1.0 + side.inertia() * omega * omega).sqrt())
    };
    let planner = &mut Planner::new();
    let through = arriving.filtered(planner, |omega| coefficients(speeds(omega)[0], speeds(omega)[1]).1);
    let echo = head_on.filtered(planner, |omega| coefficients(speeds(omega)[1], speeds(omega)[0]).0);
    let [y1, z1, y2, z2] = [&arriving, &back, &leading, &head_on].map(Train::passings);
    grid.with(|i| {
        let ((stress1, speed1), (stress2, speed2)) =
            (nonlinear(behind, y1[i], z1[i]), nonlinear(ahead, y2[i], z2[i]));
        through.values[i] + echo.values[i] + (stress1 - stress2 + c1 * (speed1 - speed2)) / (c2 * (c1 + c2))
    })
}

/// The nonlinear parts of σ and of −u_t on one side.
fn nonlinear(side: Medium, y: Passing, z: Passing) -> (f64, f64) {
    let (c, n) = (side.section.c(), side.softening());
    let (y2, z2, y_shift, z_shift) =
        (y.value * y.value, z.value * z.value, y.slope * z.passed, z.slope * y.passed);
    let stress = -(y2 + z2) / 4.0 - y.value * z.value - (y_shift + z_shift) / 2.0;
    (c * c * n * stress, c * n * ((y2 - z2) / 4.0 - (y_shift - z_shift) / 2.0))
}
