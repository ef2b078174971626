//! Reasons to trust a result less than its digits suggest.

use std::fmt;

use super::notation::Unit::{self, Hertz, Metre, Second, Strain};
use crate::numerics::number::rounded;
use crate::numerics::resolution::SamplingError;
use crate::numerics::sampling::Gap;

/// A caveat that travels with a result. Lengths and strains are in the problem's own units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// KdV was used where 12ε|αe|/c² exceeds 0.1, or [`OneWay`](crate::OneWay) where it exceeds 0.4.
    #[non_exhaustive]
    NotWeaklyNonlinear {
        /// The section, counted from 0 at the left.
        section: usize,
        /// The largest value of 12ε|αe|/c² there.
        measure: f64,
    },
    /// KdV was used on a wave so short that μk² exceeds 0.05.
    #[non_exhaustive]
    NotLongWave {
        /// The section, counted from 0 at the left.
        section: usize,
        /// μk² at the wave's root-mean-square wavenumber.
        measure: f64,
    },
    /// A quick method is estimated to differ from the full equations by more than 5% of the largest strain. For
    /// [`OneWay`](crate::OneWay) on two layers the limit is 3%.
    #[non_exhaustive]
    ModelError {
        /// The estimated largest difference.
        estimate: f64,
        /// The same over the largest strain.
        fraction: f64,
        /// Whether these are in SI units.
        physical: bool,
    },
    /// Refinement could not meet the tolerance everywhere.
    #[non_exhaustive]
    ToleranceMissed {
        /// The estimated largest error.
        estimate: f64,
        /// The left end of the stretch of bar in which the tolerance is missed.
        from: f64,
        /// Its right end.
        to: f64,
        /// Whether these are in SI units.
        physical: bool,
    },
    /// The wave has frequencies above c/√μ, which a section cannot carry. They stay beside its
    /// interface as ever shorter waves, for which a long-wave model does not speak.
    #[non_exhaustive]
    TrappedWaves {
        /// The section, counted from 0 at the left.
        section: usize,
        /// The incident wave's spectrum at that frequency, over its peak.
        fraction: f64,
    },
    /// A wave's samples, or a fixed grid, do not fix it to the accuracy asked for: the points are
    /// too far apart, or it has a jump, a cut end or noise. A stated error includes this one.
    #[non_exhaustive]
    UnresolvedInput {
        /// How far the wave may be from the one that was solved for.
        error: f64,
        /// Where that is largest.
        position: f64,
        /// A spacing of the samples that should do, if the wave is smooth.
        spacing: f64,
        /// Whether these are in SI units.
        physical: bool,
    },
    /// A fixed grid is too coarse for the solitons expected in a section.
    #[non_exhaustive]
    CoarseGrid {
        /// The section, counted from 0 at the left.
        section: usize,
        /// Grid points across the narrowest soliton at half height.
        points: f64,
    },
    /// The wave reached an end of the domain, and was reflected there.
    ReachedBoundary,
    /// The incident wave already touches the first interface at t = 0.
    #[non_exhaustive]
    StartsNearInterface {
        /// The strain at the interface over the wave's amplitude.
        fraction: f64,
    },
    /// The bar is too short for solitons to separate.
    #[non_exhaustive]
    TooShortForFission {
        /// The length available.
        length: f64,
        /// The length over which the lead soliton draws clear.
        needed: f64,
    },
    /// Neither a sound bar nor a delaminated one explains a record.
    #[non_exhaustive]
    Misfit {
        /// The variance of the smooth part of the residual over what the noise would give, where the fit is worst.
        excess: f64,
        /// The time from which it fails there.
        from: f64,
        /// The time until which it does.
        to: f64,
        /// Whether these are in SI units.
        physical: bool,
    },
    /// The data do not confine a fitted parameter: its interval runs to the edge of the search.
    #[non_exhaustive]
    Undetermined {
        /// The parameter's name.
        parameter: &'static str,
    },
    /// Something differs beyond doubt from what an inspection was told, or from its baseline. It was fitted.
    #[non_exhaustive]
    Refitted {
        /// Its name.
        parameter: &'static str,
        /// The fitted value over the stated one, or the baseline's.
        factor: f64,
    },
    /// A sound verdict says nothing: not even a defect as long as the inspected stretch would be sure to show.
    Blind,
    /// A record names physical units, but the inspection or the problem is dimensionless.
    UnitsIgnored,
    /// The record that drives the bar held noise or detail that the model cannot carry, or that its
    /// samples do not fix. The solution and its stated error are for what is left.
    #[non_exhaustive]
    DriveCut {
        /// What was cut over the record, in root mean square.
        share: f64,
        /// The frequency above which it lay, in cycles per unit of time.
        frequency: f64,
        /// Whether these are in SI units.
        physical: bool,
    },
    /// The record that drives the bar does not start at zero, and the bar starts at rest.
    #[non_exhaustive]
    DriveNotAtRest {
        /// Its first level over its peak.
        fraction: f64,
    },
    /// The wave in a real bar is too short for its cross-section, or too strong, for rod theory. At the furthest
    /// sensor, or with none in the last profile, three-dimensional elasticity is likely to differ by more than 5%.
    #[non_exhaustive]
    ShortWaves {
        /// The section in which that was judged, counted from 0 at the left.
        section: usize,
        /// The estimated largest difference over the wave's peak. It is usually good to a factor of two.
        share: f64,
    },
    /// A material states no nonlinearity, and was taken to be linear.
    TakenAsLinear,
    /// A calibrated bar misses the far gauge's record by more than 5% of its peak.
    #[non_exhaustive]
    PoorFit {
        /// The calibration's misfit.
        misfit: f64,
    },
    /// Samples of a record were left out of a fit. Those of a gauge that drives the bar were bridged.
    #[non_exhaustive]
    LeftOut {
        /// The gauge's position.
        position: f64,
        /// The time of each sample.
        times: Vec<f64>,
        /// Whether they were clipped. If not they were isolated spikes.
        clipped: bool,
        /// Whether these are in SI units.
        physical: bool,
    },
    /// A one-way method left out an echo of more than 3% of the wave.
    #[non_exhaustive]
    Echo {
        /// The interface or the end that it comes from.
        position: f64,
        /// Its strain over the incident wave's.
        fraction: f64,
        /// Whether these are in SI units.
        physical: bool,
    },
    /// A record has a gap, or samples that are uneven and too far apart. A drive is bridged there, and the
    /// error of that counts in a solution's stated error and in a fit's intervals.
    #[non_exhaustive]
    Gap {
        /// The gauge's position.
        position: f64,
        /// The time of the sample before the worst gap.
        from: f64,
        /// The time of the sample after it.
        to: f64,
        /// How far the strain there may be from its bridge, judging by the samples on both sides.
        error: f64,
        /// How many gaps there are.
        count: usize,
        /// Whether these are in SI units.
        physical: bool,
    },
    /// A strain, a time or a length is unlikely in SI units. It was taken as written.
    #[non_exhaustive]
    Implausible {
        /// Its name.
        parameter: String,
        /// Its value, with its unit.
        value: String,
        /// What was expected, and the likely slip.
        expected: String,
    },
    /// A record ends while the wave is still passing the far gauge.
    #[non_exhaustive]
    EndsEarly {
        /// The position of the gauge whose record ends first.
        position: f64,
        /// Its last time.
        end: f64,
        /// About when the wave has passed.
        needed: f64,
    },
    /// The two gauges' records have opposite signs, so the far gauge's gain was fitted as negative.
    OppositeSigns,
    /// A record of the shot that is inspected is the baseline's own.
    #[non_exhaustive]
    SameRecord {
        /// The gauge's position.
        position: f64,
    },
    /// A defect may go on past a gauge. Its length and severity are those of the part between the two gauges.
    #[non_exhaustive]
    ReachesGauge {
        /// The gauge's position.
        position: f64,
    },
    /// A fit pressed a parameter against the end of its range. That value is a limit of the search, and no finding.
    #[non_exhaustive]
    AtLimit {
        /// The parameter's name.
        parameter: &'static str,
    },
    /// An inspection between two gauges had no baseline, which leaves it nearly blind.
    NoBaseline,
    /// A fit stopped before it had found its minimum.
    #[non_exhaustive]
    NotConverged {
        /// Whether no step would improve it. If not, it ran out of steps.
        stalled: bool,
    },
    /// One of several shots is unlike the others.
    #[non_exhaustive]
    OddShot {
        /// Its number, from 1.
        shot: usize,
        /// Whether it is one of a calibration's shots. If not, it is one of those that were inspected.
        of_baseline: bool,
        /// What is most unlike: "speed", "delay", "loss", "gain", "B", "apparent dispersion", or else its "shape".
        quantity: &'static str,
        /// Whether it was left out of the fit. It is kept if the rest would be no majority.
        left_out: bool,
    },
    /// Something was found in the records of one of several shots.
    #[non_exhaustive]
    InShot {
        /// Its number, from 1.
        shot: usize,
        /// What was found.
        warning: Box<Warning>,
    },
    /// The stretch between two neighbouring gauges could not be explained, so only the first and the last gauge were used.
    #[non_exhaustive]
    InnerGaugesLeftOut {
        /// The position of the gauge before that stretch.
        from: f64,
        /// That of the gauge after it.
        to: f64,
    },
    /// A [`Laminate`](crate::Laminate) of unlike materials, or one that is driven at one layer, also bends. The model
    /// leaves that out.
    BendingLeftOut,
}

impl Warning {
    /// A warning of the worst of the `gaps` in the record of the gauge at `position`, if there are any.
    pub(crate) fn gap(position: f64, gaps: &[Gap], physical: bool) -> Option<Self> {
        let &Gap { from, to, error } = gaps.iter().max_by(|a, b| a.error.total_cmp(&b.error))?;
        Some(Self::Gap { position, from, to, error, count: gaps.len(), physical })
    }

    pub(crate) fn implausible(parameter: &str, value: String, expected: String) -> Self {
        Self::Implausible { parameter: parameter.to_owned(), value, expected }
    }

    /// The same, naming the shot with this `index` if it is one of several: there are `count` in all. A slip in the units
    /// is in all of them.
    pub(crate) fn in_shot(self, index: usize, count: usize) -> Self {
        match self {
            Self::Implausible { .. } => self,
            _ if count == 1 => self,
            _ => Self::InShot { shot: index + 1, warning: Box::new(self) },
        }
    }

    /// A warning if `sampling_error` in a wave of this `size` is above what is `allowed`.
    pub(crate) fn unresolved(
        sampling_error: SamplingError,
        size: f64,
        allowed: f64,
        physical: bool,
    ) -> Option<Self> {
        let SamplingError { error, position, .. } = sampling_error;
        (error > allowed).then(|| Self::UnresolvedInput {
            error,
            position,
            spacing: sampling_error.spacing_for(allowed, size),
            physical,
        })
    }
}

/// `warnings`, with each only once.
pub(crate) fn distinct(warnings: impl Iterator<Item = Warning>) -> Vec<Warning> {
    warnings.fold(Vec::new(), |mut kept, warning| {
        kept.extend((!kept.contains(&warning)).then_some(warning));
        kept
    })
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match *self {
            Self::NotWeaklyNonlinear { section, measure } => format!(
                "the wave in section {section} is not weakly nonlinear (12ε|αe|/c² reaches {}): a one-way equation such as KdV is unreliable there and beyond",
                rounded(measure, 2)
            ),
            Self::NotLongWave { section, measure } => format!(
                "the wave in section {section} is not long (μk² is {}): KdV is unreliable there and beyond",
                rounded(measure, 2)
            ),
            Self::ModelError { estimate, fraction, physical } => format!(
                "this method differs from the full equations by about {} here, {}% of the largest strain: use a direct method",
                Strain.when(physical).rounded(estimate, 2), rounded(100.0 * fraction, 2)
            ),
            Self::ToleranceMissed { estimate, from, to, physical } => format!(
                "the tolerance is not met from x = {} to {}, where the error is about {}; the cause is short trapped waves if that is beside an interface, or rounding on a very long run of Kdv",
                Metre.when(physical).short(from), Metre.when(physical).short(to),
                Strain.when(physical).rounded(estimate, 2)
            ),
            Self::TrappedWaves { section, fraction } => format!(
                "short waves are trapped beside the interface of section {section}, which cannot carry the wave's higher frequencies (the spectrum is still {} of its peak at the cut-off): the strain there is outside the model's validity and no accuracy is promised for it",
                rounded(fraction, 2)
            ),
            Self::UnresolvedInput { error, position, spacing, physical } => format!(
                "the wave is not resolved, which leaves it uncertain by up to {}, most near {}: if it is smooth there, samples and any fixed grid need a spacing of about {}; a jump, a cut end or noise needs smoothing first",
                Strain.when(physical).rounded(error, 2), Metre.when(physical).short(position),
                Metre.when(physical).rounded(spacing, 2)
            ),
            Self::CoarseGrid { section, points } => format!(
                "the grid has only {} points across the narrowest soliton of section {section}: reduce h",
                rounded(points, 2)
            ),
            Self::ReachedBoundary => "the wave reached an end of the domain and was reflected".into(),
            Self::StartsNearInterface { fraction } => format!(
                "at t = 0 the strain at the first interface is already {} of the amplitude: start the wave further left",
                rounded(fraction, 2)
            ),
            Self::TooShortForFission { length, needed } => format!(
                "too short for fission to develop: the lead soliton needs {} to draw clear, and has {}",
                Metre.rounded(needed, 3), Metre.rounded(length, 3)
            ),
            Self::Misfit { excess, from, to, physical } => format!(
                "the model does not fit, worst from t = {} to {}, where the smooth part of the residual has {} times the variance of the noise. Suspect an echo, an end that has changed, more defects, or a wrong incident wave, speed, gain or delay; do not rely on the estimates",
                Second.when(physical).rounded(from, 4), Second.when(physical).rounded(to, 4), rounded(excess, 2)
            ),
            Self::Undetermined { parameter } => format!(
                "the data do not determine the {parameter}: its interval runs to the edge of the search"
            ),
            Self::Refitted { parameter, factor } => format!(
                "the {parameter} is not as it was stated or calibrated, so it was fitted: it is {}% {}",
                rounded(100.0 * (factor - 1.0).abs(), 2), if factor < 1.0 { "lower" } else { "higher" }
            ),
            Self::Blind => "not even a defect as long as the inspected stretch would be sure to show: that takes a shorter pulse, a longer stretch or less noise".into(),
            Self::UnitsIgnored => "the record names physical units, but the bar is dimensionless, so the numbers were taken as written".into(),
            Self::DriveCut { share, frequency, physical } => format!(
                "{}% of the driving record was cut: it lay above the frequency {}, beyond the band that the model carries or the samples fix",
                rounded(100.0 * share, 2), Hertz.when(physical).rounded(frequency, 3)
            ),
            Self::DriveNotAtRest { fraction } => format!(
                "the driving record starts at {}% of its peak, which was taken as a step: subtract its level with `Signal::zeroed`, or start it before the wave",
                rounded(100.0 * fraction, 2)
            ),
            Self::ShortWaves { section, share } => format!(
                "the wave is too short for long-wave theory in this cross-section, or too strong, so the rod is likely to be out by roughly {}% of the peak in section {section}: `Solid` solves a rectangular bar without rod theory",
                rounded(100.0 * share, 2)
            ),
            Self::TakenAsLinear => "a material states no nonlinearity, so it was taken to be linear: see `Material::nonlinearity`".into(),
            Self::PoorFit { misfit } => format!(
                "the calibrated bar misses the record by {}% of its peak: look at the residual for an echo from an end or a joint that was not stated, and do not rely on the estimates",
                rounded(100.0 * misfit, 2)
            ),
            Self::LeftOut { position, ref times, clipped, physical } => format!(
                "{} left out at the gauge at {}: t = {}",
                if clipped { "clipped samples" } else { "spikes" },
                Metre.when(physical).short(position), listed(times, Second.when(physical))
            ),
            Self::Echo { position, fraction, physical } => format!(
                "an echo of {}% of the wave comes from x = {}, and a one-way method leaves it out: use `SpectralElement`",
                rounded(100.0 * fraction, 2), Metre.when(physical).short(position)
            ),
            Self::Gap { position, from, to, error, count, physical } => format!(
                "the record of the gauge at {} has {} samples are missing or too far apart from t = {} to {}, which leaves the strain there uncertain by about {}, or by more if a wave lies wholly within",
                Metre.when(physical).short(position),
                if count > 1 { format!("{count} gaps, and in the worst") } else { "a gap:".into() },
                Second.when(physical).rounded(from, 6), Second.when(physical).rounded(to, 6),
                Strain.when(physical).rounded(error, 2)
            ),
            Self::Implausible { ref parameter, ref value, ref expected } => {
                format!("{parameter} = {value} was taken as written, but it should be {expected}")
            }
            Self::EndsEarly { position, end, needed } => format!(
                "the record of the gauge at {} ends early, at {}: the wave passes the far gauge until about {}, so only its front was fitted",
                Metre.short(position), Second.short(end), Second.rounded(needed, 3)
            ),
            Self::OppositeSigns => "the two gauges' records have opposite signs, so the far one's gain is negative: turn round the one that has compression positive with `Signal::scaled(-1.0)`, or B may have the wrong sign".into(),
            Self::SameRecord { position } => format!(
                "the record of the gauge at {} is the same as the baseline's, so the verdict says nothing of a later shot: check which file was read",
                Metre.short(position)
            ),
            Self::ReachesGauge { position } => format!(
                "the defect may go on past the gauge at {}: its length is only that of the part between the gauges",
                Metre.short(position)
            ),
            Self::AtLimit { parameter } => format!(
                "the fit pressed the {parameter} against the end of its range, so that value is a limit and no finding: check what was stated, and do not rely on the estimates"
            ),
            Self::NotConverged { stalled } => format!(
                "the fit {} before it had converged, so a better one may exist: do not rely on the estimates",
                if stalled { "stalled" } else { "ran out of steps" }
            ),
            Self::OddShot { shot, of_baseline, quantity, left_out } => format!(
                "{} shot {shot} is unlike the others in its {quantity}, {}",
                if of_baseline { "baseline" } else { "test" },
                if left_out { "so it was left out: check its file and how it was made" } else { "but too few agree to say which is right: take more shots" }
            ),
            Self::InShot { shot, ref warning } => format!("in shot {shot}, {warning}"),
            Self::InnerGaugesLeftOut { from, to } => format!(
                "the stretch between the gauges at {} and {} could not be explained, so only the first and the last gauge were used: a gauge may be faulty, or lie on or beside a defect",
                Metre.short(from), Metre.short(to)
            ),
            Self::BendingLeftOut => "a real laminate also bends if its layers are unlike or only one is struck, and the model leaves that out: a gauge on a face would read the bending too".into(),
            Self::NoBaseline => "without a baseline a defect cannot be told from an error in Poisson's ratio, which is taken to be known to 0.02: take a baseline on the sound bar, and small defects will show".into(),
        };
        f.write_str(&text)
    }
}

/// The `times` themselves, or if there are many, how many and where.
fn listed(times: &[f64], unit: Unit) -> String {
    match times {
        [first, _, _, _, _, _, .., last] => {
            format!("{} to {}, {} in all", unit.rounded(*first, 6), unit.rounded(*last, 6), times.len())
        }
        _ => times.iter().map(|&t| unit.rounded(t, 6)).collect::<Vec<_>>().join(", "),
    }
}

/// Writes each warning on a line of its own, after whatever `f` already holds.
pub(crate) fn write_all(f: &mut fmt::Formatter<'_>, warnings: &[Warning]) -> fmt::Result {
    warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
}
