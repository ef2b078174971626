//! The names of the parameters. Their labels are what a warning calls them.

use crate::laboratory::fit::Name;

/// The speed at the baseline's frequency, over the stated one.
pub(crate) const BAR_SPEED: Name = Name::new("bar's speed");
/// For each Maxwell branch, from the fastest to the slowest, the loss angle that it would give if all were like it.
pub(crate) const BRANCH_LOSS: Name = Name::new("loss angle");
/// B times the baseline's peak strain, over Young's modulus.
pub(crate) const NONLINEARITY: Name = Name::new("nonlinearity");
/// Love's dispersion coefficient over the stated one. It goes as the square of Poisson's ratio.
pub(crate) const DISPERSION: Name = Name::new("dispersion");
/// What a wave adds to Poisson's ratio, over B times its mean strain, over Young's modulus.
pub(crate) const POISSON_RISE: Name = Name::new("rise of Poisson's ratio");
/// What a strong wave does to time at a gauge: see `driven`.
pub(crate) const TIME_WARP: Name = Name::new("time warp");
/// How far the bar's end lies beyond its stated place.
pub(crate) const END_SHIFT: Name = Name::new("place of the end");
/// The logarithm of what the far gauge reads for a unit of the near one's strain.
pub(crate) const LOG_GAIN: Name = Name::new("far gauge's gain");
/// The sign of that gain, which is always held.
pub(crate) const POLARITY: Name = Name::new("polarity");
/// The terms of a smooth complex gain against frequency: see `gauge`.
pub(crate) const RESPONSE: Name = Name::new("frequency response");
/// What the gauges' lengths and filters add to the terms of that response which have the least delay.
pub(crate) const SMOOTHING: Name = Name::new("gauges' smoothing");

/// Those that are the same in every shot on one bar.
pub(crate) const SHARED: [Name; 11] = [
    BAR_SPEED,
    BRANCH_LOSS,
    NONLINEARITY,
    DISPERSION,
    POISSON_RISE,
    TIME_WARP,
    END_SHIFT,
    LOG_GAIN,
    POLARITY,
    RESPONSE,
    SMOOTHING,
];

/// One shot's factors on what its baseline or its caller says. Each is 1 if it is absent, and each sensor has a gain.
pub(crate) const SPEED_FACTOR: Name = Name::new("speed");
pub(crate) const LOSS_FACTOR: Name = Name::new("loss");
pub(crate) const NONLINEARITY_FACTOR: Name = Name::new("B");
pub(crate) const AMPLITUDE_FACTOR: Name = Name::new("amplitude");
pub(crate) const WIDTH_FACTOR: Name = Name::new("width");
pub(crate) const GAIN_FACTOR: Name = Name::new("gain");
/// A sound bar's dispersion does not change, but bending or a loose gauge can make it seem to.
pub(crate) const DISPERSION_FACTOR: Name = Name::new("apparent dispersion");

/// The recorded time less the model's.
pub(crate) const DELAY: Name = Name::new("delay");
/// Those that may change from a baseline to a later shot, and from one shot of a series to the next.
pub(crate) const CHANGES: [Name; 6] =
    [SPEED_FACTOR, DELAY, LOSS_FACTOR, GAIN_FACTOR, NONLINEARITY_FACTOR, DISPERSION_FACTOR];

/// For each sensor, the terms of a Chebyshev series for its offset and drift.
pub(crate) const DRIFT: Name = Name::new("drift");
/// The size of each error of the driving record, in standard deviations.
pub(crate) const DRIVE_ERROR: Name = Name::new("error of the near record");

/// Those that change what a gauge reads of the bar's strain, and so need no run of their own.
pub(crate) const OF_GAUGES: [Name; 7] = [LOG_GAIN, POLARITY, RESPONSE, SMOOTHING, GAIN_FACTOR, DELAY, DRIFT];

/// For each defect, its place as a share of the room for it, ln L, and ln(1 − β) unless β is known. A weak defect shows
/// only L(1 − β), and in these coordinates the valley of χ² along which that is constant is straight.
pub(crate) const PLACE: Name = Name::new("start");
pub(crate) const LOG_LENGTH: Name = Name::new("length");
pub(crate) const LOG_DEFICIT: Name = Name::new("beta");
pub(crate) const OF_DEFECTS: [Name; 3] = [PLACE, LOG_LENGTH, LOG_DEFICIT];
