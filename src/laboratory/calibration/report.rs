//! What a calibration returns.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use super::baseline::Baseline;
use super::misfit::FarComparison;
use super::search::{STEPS, SoundFit};
use super::series::SeriesFit;
use crate::error::Result;
use crate::laboratory::comparison::{Comparison, limits_met};
use crate::laboratory::fit::{DerivedQuantity, Estimate, Fit, Parameter, Parameters, students_t};
use crate::laboratory::forward::names::{
    DELAY, DRIFT, DRIVE_ERROR, END_SHIFT, NONLINEARITY, RESPONSE, SMOOTHING,
};
use crate::laboratory::forward::{UnknownBar, steady_gain};
use crate::laboratory::record::{PreparedShot, Shot};
use crate::laboratory::specimen::Specimen;
use crate::model::bar::BarEnd;
use crate::model::graph::Graph;
use crate::model::notation::{Unit, simulated_suffix};
use crate::model::signal::Signal;
use crate::model::warning::{self, Warning};
use crate::numerics::number::rounded;

/// A shot shows B if that is this many standard deviations from zero, and rules out a stated one that is as far off.
const SHOWN: f64 = 5.0;

/// The standard deviations of the rod's own errors in a real bar, as shares, tuned against `Solid`. The rod's stress stops
/// at e², and the next term passes for errors in B and in the gain, which are in proportion to Be/E. The time warp holds
/// for a wave that runs one way, so echoes from an end add an error in B. It has the same sign as the other.
const SPEED_ERROR: f64 = 3e-4;
const B_ERROR_BY_STRAIN: f64 = 0.4;
const GAIN_ERROR_BY_STRAIN: f64 = 0.15;
const B_ERROR_BY_ECHOES: f64 = 0.04;

/// A misfit above this is warned of.
const POOR: f64 = 0.05;

/// What shots on a sound bar say of it, in SI units. The intervals allow for the noise of both
/// gauges, for what the model misses, and for errors of 0.02 in Poisson's ratio and 2 mm in the place of an end.
/// They take the gauges' places, the density and the near gauge's gain as stated.
///
/// With several shots, the values are the series' means, and the offsets and the signals are those of the first that was
/// kept. With one gauge, the far record is the echo. With more than two, all is from the first and the last, but for `stretches`.
///
/// ```no_run
/// use delam::{Material, Signal, Specimen};
/// let (near, far) = (Signal::read_channel("shot.csv", 1)?, Signal::read_channel("shot.csv", 2)?);
/// let bar = Specimen::new(Material::new(1060.0, 4e9, 0.38), 0.01, 0.01);
/// let calibration = bar.calibrate((0.0, &near), (0.5, &far))?;
/// println!("{} m/s, with a misfit of {}", calibration.speed.value, calibration.misfit);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    /// The frequency in the middle of the shot's band, in Hz.
    pub frequency: f64,
    /// The speed that the material gives a long wave of that frequency.
    pub speed: Estimate,
    /// Its loss angle there, in radians.
    pub loss_angle: Estimate,
    /// Its B, if the shot shows that this is not zero.
    pub nonlinearity: Option<Estimate>,
    /// What the far gauge reads for a unit of the near gauge's strain. For an echo from a free end it is near −1.
    pub gain: Estimate,
    /// What the near and the far gauge read at rest.
    pub offsets: [Estimate; 2],
    /// The place of the bar's end, if it has one. With one gauge the records cannot tell that from the speed, so it is as
    /// uncertain as was stated.
    pub end: Option<Estimate>,
    /// The root mean square of the residual from the wave's arrival on, over the far gauge's peak.
    pub misfit: f64,
    /// What drove the bar: the part of the near record that stands clear of its noise, less its offset. With one gauge it is
    /// the pulse alone. Give it to [`Specimen::driven`] to see what this blow would do in another bar.
    pub drive: Signal,
    /// The stretch of the far gauge's record that was fitted: the times that the near one's covers too,
    /// less any long quiet before the shot or after it, and any spikes and clipped samples.
    pub recorded: Signal,
    /// What the calibrated bar makes it read.
    pub fitted: Signal,
    /// The sound bar, with the fitted material and end. Its Poisson's ratio is the one that gives this shot's
    /// dispersion. A stated B that the shot neither shows nor rules out is kept.
    pub specimen: Specimen,
    /// With more than two gauges, the calibration between each of them and the next.
    pub stretches: Vec<Calibration>,
    /// Reasons to trust this calibration less.
    pub warnings: Vec<Warning>,
    /// Those of all its gauges.
    pub(crate) places: Vec<f64>,
    /// As they were given, for a client's report.
    #[cfg_attr(not(feature = "notebook"), expect(dead_code))]
    pub(crate) shots: Arc<[Shot]>,
    pub(crate) baseline: Arc<Baseline>,
}

/// The bar that is reported. It is fitted again without the gauges' response and with every bin counting alike, so that
/// it follows the record as closely as a bar can. Any B that is `held`, in Pa, is not fitted.
fn reported(fit: &Fit<Comparison>, bar: &UnknownBar, held: Option<f64>) -> Result<Fit<Comparison>> {
    let hold = |parameters: &Parameters| {
        let value = held.map(|modulus| modulus * bar.peak / bar.young(parameters));
        parameters.with(value.map(|value| Parameter { value, ..parameters[NONLINEARITY] }.held()))
    };
    let offsets = fit.parameters.iter().filter(|parameter| parameter.name.is_among(&[DRIFT, DRIVE_ERROR]));
    let start = fit.parameters.without(&[RESPONSE, SMOOTHING]).with(offsets.map(|offset| offset.held()));
    let fit = Fit::new(fit.model.allowing(0.0, &[]), hold(&start))?.minimised(STEPS)?;
    fit.moved_to(hold(&fit.parameters))
}

impl Calibration {
    pub(super) fn new(SeriesFit { mut sound, scatter }: SeriesFit) -> Result<Self> {
        let baseline = Baseline::new(&mut sound, scatter)?;
        let SoundFit { shots, driven, mut fit } = sound;
        let (local, bar, shot) = (fit.linearised()?, &driven.bar, shots[0]);
        let modulus = |parameters: &Parameters| bar.stiffening(parameters) * bar.young(parameters);
        let found = local.estimate(&modulus, SHOWN);
        let piece = bar.stated.pieces.iter().find(|piece| piece.material == bar.material);
        let stated = piece.map_or(Ok(None), |piece| piece.nonlinearity())?.unwrap_or(0.0);

        let held = found.contains(0.0).then_some(if found.contains(stated) { stated } else { 0.0 });
        let Fit { model, parameters, .. } = &reported(&fit, bar, held)?;

        let estimate = |quantity: DerivedQuantity, rod_error: f64| {
            let (value, share) = (quantity(parameters), if bar.stated.long_wave { 0.0 } else { rod_error });
            let interval = local.estimate(quantity, students_t(model.freedom())).widened(1.0, share * value);
            Estimate { value, ..interval.including(value) }
        };
        let matched = |(index, shot): (usize, &&PreparedShot)| {
            Ok(FarComparison::of(
                shot,
                model.fitted(parameters, index)?,
                shot.far.arrival.risen - shot.far.arrival.foot,
            ))
        };
        let mut matches: Vec<FarComparison> = shots.iter().enumerate().map(matched).collect::<Result<_>>()?;
        let misfit =
            (matches.iter().map(|each| each.misfit.powi(2)).sum::<f64>() / matches.len() as f64).sqrt();
        let FarComparison { recorded, modelled: fitted, .. } = matches.swap_remove(0);

        let mut warnings = driven.warnings(&parameters.without(&[NONLINEARITY]))?;
        warnings.extend(limits_met(&fit));
        warnings.extend((misfit > POOR).then_some(Warning::PoorFit { misfit }));
        warnings.extend(shot.pair.opposite_signs(steady_gain(parameters, 0)));
        let (drive, at_rest) =
            (&shot.drive, recorded.extent().0.midpoint(shot.far.arrival.quiet.max(recorded.extent().0)));
        let near_offset = |parameters: &Parameters| {
            drive.level + drive.level_error * parameters[DRIVE_ERROR.in_member(0)].value
        };
        let far_offset = |parameters: &Parameters| model.reading(parameters, 0).offset(at_rest);
        let loss_angle = estimate(&|parameters| bar.loss_angle(parameters), 0.0);
        let strength = parameters[NONLINEARITY].value;
        let echoes = if bar.stated.end.is_some() { B_ERROR_BY_ECHOES } else { 0.0 };
        // An end that was held is as uncertain as it was stated to be, and so is the speed that its echo gives.
        let held_end =
            parameters.get(END_SHIFT).filter(|shift| !shift.is_free()).and_then(|shift| shift.prior);
        let end_error = held_end.map_or(0.0, |prior| prior.deviation);
        let speed = estimate(&|parameters| bar.speed(parameters), SPEED_ERROR);
        let end = bar
            .stated
            .end
            .map(|BarEnd { x, .. }| estimate(&|parameters| x + parameters[END_SHIFT].value, 0.0));
        Ok(Self {
            frequency: bar.frequency / TAU,
            speed: speed.widened(1.0, speed.value * end_error / (shot.pair.reach() - shot.near.position)),
            loss_angle: Estimate { low: loss_angle.low.max(0.0), ..loss_angle },
            nonlinearity: held
                .is_none()
                .then(|| estimate(&modulus, echoes + B_ERROR_BY_STRAIN * strength.abs())),
            gain: estimate(&|parameters| steady_gain(parameters, 0), GAIN_ERROR_BY_STRAIN * strength),
            offsets: [estimate(&near_offset, 0.0), estimate(&far_offset, 0.0)],
            end: end.map(|end| end.widened(1.0, end_error)),
            misfit,
            drive: drive.signal.clone(),
            recorded,
            fitted,
            specimen: driven.specimen(parameters),
            stretches: Vec::new(),
            warnings,
            places: shot.pair.places(),
            shots: Arc::default(),
            baseline: Arc::new(baseline),
        })
    }

    pub(crate) fn headline(&self) -> String {
        let simulated = simulated_suffix(self.recorded.is_simulated());
        let shots = match self.baseline.pairs.len() {
            1 => String::new(),
            count => format!(" on {count} shots"),
        };
        format!(
            "Calibrated at {}{shots}, with a misfit of {}%{simulated}",
            Unit::Hertz.rounded(self.frequency, 3),
            rounded(100.0 * self.misfit, 2)
        )
    }

    /// Each quantity's name, and its value in words.
    pub(crate) fn rows(&self) -> Vec<(String, String)> {
        let modulus =
            self.nonlinearity.map_or("not shown by this shot".into(), |b| b.written_in(Unit::Pascal));
        let [near, far] = self.offsets.map(|offset| offset.written_in(Unit::Strain));
        let of_bar = [
            ("speed", self.speed.written_in(Unit::MetrePerSecond)),
            ("loss angle (rad)", self.loss_angle.to_string()),
            ("nonlinear modulus B", modulus),
        ];
        let of_gauges = match self.places.len() {
            1 => vec![("reflection at the end", self.gain.to_string()), ("gauge's offset", near)],
            _ => vec![
                ("far gauge's gain", self.gain.to_string()),
                ("near gauge's offset", near),
                ("far gauge's offset", far),
            ],
        };
        let end = self.end.map(|end| ("place of the end", end.written_in(Unit::Metre)));
        let mut rows: Vec<_> = of_bar
            .into_iter()
            .chain(of_gauges)
            .chain(end)
            .map(|(name, value)| (name.into(), value))
            .collect();
        rows.extend(self.stretches.iter().map(|stretch| {
            let [from, to] = [0, 1].map(|gauge| Unit::Metre.short(stretch.places[gauge]));
            (format!("speed from {from} to {to}"), stretch.speed.written_in(Unit::MetrePerSecond))
        }));
        rows.extend(self.baseline.scatter.iter().map(|scatter| {
            let size = match scatter.name {
                DELAY => Unit::Second.rounded(scatter.deviation, 2),
                _ => format!("{}%", rounded(100.0 * scatter.deviation, 2)),
            };
            (format!("scatter of the {} between shots", scatter.name.label), size)
        }));
        rows
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.rows().iter().try_for_each(|(name, value)| write!(f, "\n{name}: {value}"))?;
        warning::write_all(f, &self.warnings)
    }
}
