//! The parameters of a shot at two gauges, and what is known of each beforehand. Each figure is a standard deviation.

use crate::laboratory::comparison::LINEAR;
use crate::laboratory::fit::{JointPrior, Normal, Parameter, Parameters};
use crate::laboratory::forward::names::*;
use crate::laboratory::forward::{BRANCHES, RESPONSE_TERMS, SMOOTHING_REACH, UnknownBar};
use crate::laboratory::record::PreparedShot;
use crate::model::bar::BarEnd;
use crate::model::graph::Graph;

/// A stated Poisson's ratio, and the stated place of an end in metres.
const POISSON: f64 = 0.02;
const END: f64 = 0.002;

/// Two strain gauges' gains, as a logarithm. Records whose peaks differ by more have that much.
const GAIN: f64 = 0.3;

/// A pulse and its echo pass the same gauge, so their gain is only what an end that is not quite ideal loses. This
/// working figure also serves for its change.
const ECHO_GAIN: f64 = 0.005;

/// The loss angle that a fit starts from, and by which each branch may differ from the next.
const FIRST_LOSS: f64 = 0.01;
const LOSS_BETWEEN_BRANCHES: f64 = 0.02;

/// B times a wave's peak, over Young's modulus, stays within this. At 1 the bar would have no stiffness left.
const MOST_NONLINEARITY: f64 = 0.45;

/// Murnaghan's material has a `POISSON_RISE` that depends on all three of his moduli: from 0.02 to 0.27 for those that
/// were tried. `Solid` has a `TIME_WARP` of about −0.5. The rod has neither, and its records must fit too.
const POISSON_RISE_PRIOR: Normal = Normal { mean: 0.1, deviation: 0.1 };
const TIME_WARP_PRIOR: Normal = Normal { mean: -0.3, deviation: 0.4 };

/// Each term of the gauges' smoothing is this share of the one nearer the middle. It was tuned against `Solid`, with gauges
/// 3 and 10 mm long behind filters of 400 and 120 kHz.
const SMOOTHING_DECAY: f64 = 0.3;

/// What may change from a baseline to a later shot. Over 10 °C a polymer's speed moves by about 1.2% and its loss by 10%,
/// which are working figures. A gauge that is glued again may read a few per cent more. B is taken to stay
/// nearly as it was, because 1% of it can pass for 10 mm of a defect.
const SPEED_CHANGE: f64 = 0.008;
const LOSS_CHANGE: f64 = 0.07;
const GAIN_CHANGE: f64 = 0.035;
const NONLINEARITY_CHANGE: f64 = 0.006;
/// This is a share of the wave's width.
const DELAY_CHANGE: f64 = 0.01;

/// No change of temperature moves the speed further than this.
const MOST_SPEED_CHANGE: f64 = 0.04;

/// The share of its speed by which a bar puts the wave one radian out of place. With an end, echoes go on to the last.
fn one_radian(bar: &UnknownBar, shot: &PreparedShot) -> f64 {
    let last = if bar.stated.end.is_some() { shot.far.record.extent().1 } else { shot.far.arrival.risen };
    1.0 / (shot.frequency * (last - shot.near.arrival.risen)).max(10.0)
}

/// Those of a linear bar, whose speed over the stated one is about `speed`.
pub(super) fn linear_bar(bar: &UnknownBar, shot: &PreparedShot, speed: f64) -> Parameters {
    let (radian, ratio) = (one_radian(bar, shot), shot.peak_ratio());
    let log_ratio = ratio.abs().ln();
    let deviation = if shot.pair.reflector.is_some() { ECHO_GAIN } else { GAIN.max(log_ratio.abs()) };
    let prior = Some(Normal { mean: 0.0, deviation });
    // With no range, a huge gain could make the mere foot of a wave fit.
    let log_gain =
        Parameter::new(LOG_GAIN, log_ratio, 0.5).within(log_ratio.min(0.0) - 2.0, log_ratio.max(0.0) + 2.0);
    let dispersion =
        Parameter::new(DISPERSION, 1.0, 0.3).known_to(2.0 * POISSON / bar.material.poisson.abs());
    let own = [
        Parameter::new(BAR_SPEED, speed, radian * speed).within(0.2, 5.0),
        Parameter::new(POLARITY, ratio.signum(), 1.0).held(),
        Parameter { prior, ..log_gain },
        dispersion.within(0.25, 4.0).nearly_linear(),
    ];
    let branch = |j: usize| {
        Parameter::new(BRANCH_LOSS.term(j), FIRST_LOSS, 3.0 * radian).within(0.0, 0.5).nearly_linear()
    };
    // The end stays beyond the far gauge and the last joint.
    let last_place = bar.stated.pieces.iter().map(|piece| piece.start).fold(shot.far.position, f64::max);
    let end = bar.stated.end.map(|BarEnd { x, .. }| {
        let radian_long = speed * (bar.material.young / bar.material.density).sqrt() / shot.frequency;
        let (room, within) = (0.9 * (x - last_place).max(0.0), bar.stated.end_within.unwrap_or(0.0).max(0.0));
        let shift = Parameter::new(END_SHIFT, 0.0, 0.3 * radian_long).known_to(END.max(within / 2.0));
        // One gauge cannot tell the place of the end from the speed.
        if shot.pair.reflector.is_some() { shift.held() } else { shift.within(-room, room + within) }
    });
    own.into_iter().chain((0..BRANCHES).map(branch)).chain(end).collect()
}

/// Where a record does not tell, a branch is like its neighbours.
pub(super) fn smooth_loss() -> JointPrior {
    JointPrior::random_walk((0..BRANCHES).map(|j| BRANCH_LOSS.term(j)).collect(), LOSS_BETWEEN_BRANCHES)
}

/// The parameter of the nonlinearity at this `value`, for a `shot` that may be stronger than the first on the `bar`.
pub(super) fn nonlinearity(bar: &UnknownBar, shot: &PreparedShot, value: f64) -> Parameter {
    let stronger = (shot.strength() / bar.peak).max(1.0);
    let (scale, most) = (3.0 * one_radian(bar, shot) / stronger, MOST_NONLINEARITY / stronger);
    Parameter::new(NONLINEARITY, value, scale).within(-most, most)
}

/// What a strong wave does in a real bar and not in the rod, unless the paper's equation was asked for.
pub(super) fn strong_wave(bar: &UnknownBar) -> Vec<Parameter> {
    let known = |name, Normal { mean, deviation }| {
        Parameter::new(name, mean, 3.0 * deviation).known_to(deviation).nearly_linear()
    };
    let both = vec![known(POISSON_RISE, POISSON_RISE_PRIOR), known(TIME_WARP, TIME_WARP_PRIOR)];
    if bar.stated.long_wave { Vec::new() } else { both }
}

/// The terms of the gauges' response, each of about this `size`, with any values that they have in `parameters`.
pub(super) fn response(parameters: &Parameters, size: f64) -> impl Iterator<Item = Parameter> {
    (0..RESPONSE_TERMS).map(move |j| {
        let term = Parameter::new(RESPONSE.term(j), 0.0, 1.0).known_to(size).nearly_linear();
        Parameter { value: parameters.value_or(term.name, 0.0), ..term }
    })
}

/// The terms that let one gauge smooth the wave more than the other. A single shot cannot tell that from loss and
/// dispersion, so their priors are fixed. Without them, a later blow of another length can seem to meet a defect.
///
/// A gauge as long as the bar's breadth b lowers a wave of wavenumber k by the share (kb)²/24, and that is the middle
/// term's standard deviation. A `long_wave` bar takes kb to be small, so it has no such terms. Nor has a
/// `shot` at one gauge.
pub(super) fn smoothing(bar: &UnknownBar, shot: &PreparedShot, parameters: &Parameters) -> Vec<Parameter> {
    let middle = (bar.frequency / bar.speed(parameters) * bar.breadth()).powi(2) / 24.0;
    let term = |j: usize| {
        let size = middle * SMOOTHING_DECAY.powi(j.abs_diff(SMOOTHING_REACH) as i32);
        Parameter::new(SMOOTHING.term(j), 0.0, 1.0).known_to(size).nearly_linear()
    };
    if bar.stated.long_wave || shot.pair.reflector.is_some() {
        Vec::new()
    } else {
        (0..=2 * SMOOTHING_REACH).map(term).collect()
    }
}

/// Those of a `shot` that is this `member` of its fit.
pub(super) fn drive_errors(shot: &PreparedShot, member: usize) -> impl Iterator<Item = Parameter> {
    (0..shot.drive.errors.len()).map(move |j| {
        Parameter::new(DRIVE_ERROR.term(j).in_member(member), 0.0, LINEAR).known_to(1.0).nearly_linear()
    })
}

/// What may have changed since the baseline, by so many `times` as much as is usual.
pub(crate) fn changes(bar: &UnknownBar, shot: &PreparedShot, times: f64) -> Parameters {
    let factor =
        |name, deviation: f64| Parameter::new(name, 1.0, 0.5).known_to(times * deviation).nearly_linear();
    let speed = Parameter::new(SPEED_FACTOR, 1.0, one_radian(bar, shot)).known_to(times * SPEED_CHANGE);
    let delay = Parameter::new(DELAY, 0.0, 1.0 / shot.frequency).known_to(DELAY_CHANGE * shot.far.width);
    [
        speed.plus_or_minus(MOST_SPEED_CHANGE),
        delay,
        factor(LOSS_FACTOR, LOSS_CHANGE).within(0.0, 3.0),
        factor(GAIN_FACTOR, if shot.pair.reflector.is_some() { ECHO_GAIN } else { GAIN_CHANGE }),
        factor(NONLINEARITY_FACTOR, NONLINEARITY_CHANGE),
        factor(DISPERSION_FACTOR, 0.0).held(),
    ]
    .into_iter()
    .collect()
}
