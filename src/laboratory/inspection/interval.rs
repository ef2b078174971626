//! How far a fit can be trusted: its intervals, and whether it explains the trace at all.

use rayon::prelude::*;
use statrs::distribution::{ChiSquared, ContinuousCDF, FisherSnedecor, StudentsT};

use super::fit::{Best, Case, Fit, LENGTH, Parameters, START, Signals};
use crate::error::Result;
use crate::solvers::direct::spectral_element::Plan;

/// The chance allowed to each test of calling noise a defect, or a misfit. It is far below 1%
/// because the search tries many defects, and so has many chances to fit the noise.
const FALSE_ALARM: f64 = 1e-4;

/// A smooth residual below this share of the peak is within the accuracy of the model.
const NEGLIGIBLE: f64 = 2e-3;

/// The noise variance that `chi2` shows, over that assumed. It is never taken to be less.
pub(super) fn variance_ratio(case: &Case, chi2: f64) -> f64 {
    (chi2 / case.freedom()).max(1.0)
}

/// Whether χ² falls from a `simpler` model to a `fuller` one by more than chance would make it.
pub(super) fn is_significant(case: &Case, simpler: f64, fuller: f64) -> bool {
    let needed = ChiSquared::new(3.0).expect("3 is positive").inverse_cdf(1.0 - FALSE_ALARM);
    simpler - fuller > needed * variance_ratio(case, fuller)
}

/// What the residuals of one model look like.
pub(super) struct Residue {
    /// Whether their smooth part is anywhere above the accuracy of the model.
    pub visible: bool,
    /// The variance of their smooth part over that of white noise, if that is significant.
    pub excess: Option<f64>,
}

/// Averages the residuals over blocks, near the wave and over the whole trace, and compares their
/// variance with that of the differences between neighbours, which a smooth misfit hardly touches.
pub(super) fn residue(case: &Case, signals: &Signals, delay: f64) -> Residue {
    let mut found = Residue { visible: false, excess: None };
    for (i, trace) in case.traces.iter().enumerate() {
        let residuals: Vec<f64> =
            trace.residuals(&case.binned(signals, i, delay), case.calibration).collect();
        let rough = residuals.windows(3).map(|r| (r[0] - 2.0 * r[1] + r[2]).powi(2) / 6.0).sum::<f64>();
        let white = (rough / (residuals.len() - 2) as f64).max(0.5);
        let index = |widths: f64| {
            trace.bins.partition_point(|bin| bin.time < trace.peak_time + widths * case.width())
        };
        for (bins, block) in [(index(-3.0)..index(10.0), 4), (0..residuals.len(), 12)] {
            let blocks = residuals[bins.clone()].chunks(block).zip(trace.bins[bins].chunks(block));
            let (mut variance, mut count, mut visible) = (0.0, 0.0, false);
            for (residuals, bins) in blocks {
                let sum: f64 = residuals.iter().sum();
                (variance, count) = (variance + sum * sum / residuals.len() as f64, count + 1.0);
                visible |=
                    sum.abs() > NEGLIGIBLE * trace.peak * bins.iter().map(|bin| bin.weight).sum::<f64>();
            }
            let excess = variance / count / white;
            let test = FisherSnedecor::new(count, residuals.len() as f64 / 2.0);
            found.visible |= visible;
            if visible && test.is_ok_and(|test| excess > 1e6 || test.sf(excess) < FALSE_ALARM) {
                found.excess = Some(found.excess.map_or(excess, |other| other.max(excess)));
            }
        }
    }
    found
}

/// The 95% interval of each parameter of the defect: the values at which the best χ², with the others refitted,
/// has risen by t² (the profile likelihood). A weak defect's χ² is far from a parabola, so the
/// covariance serves only as the first guess. `scale` is the noise variance over that assumed.
pub(super) fn intervals(case: &Case, best: &Best, scale: f64) -> Result<[(f64, f64); 4]> {
    let Best { plan, fit: best, through } = best;
    let t = StudentsT::new(0.0, 1.0, case.freedom()).expect("there are spare bins").inverse_cdf(0.975);
    let rise = t * scale.sqrt();
    let sides: Vec<(usize, f64)> = (START..4).flat_map(|i| [(i, -1.0), (i, 1.0)]).collect();
    let ends: Vec<f64> =
        sides.into_par_iter().map(|(i, sign)| end(case, plan, best, i, sign, rise)).collect::<Result<_>>()?;
    let mut intervals = case.ranges;
    (START..4).zip(ends.chunks(2)).for_each(|(i, pair)| intervals[i] = (pair[0], pair[1]));
    // That a defect should end just at the sensor is a coincidence, and needs strong evidence.
    let open_ended = intervals[LENGTH].1 >= case.ranges[LENGTH].1
        || through.is_some_and(|chi2| !is_significant(case, chi2, best.chi2));
    if open_ended {
        // Then all that is known is that the defect reaches the sensor.
        let shortest = intervals[LENGTH].0.min(case.ranges[START].1 - intervals[START].1);
        intervals[LENGTH] = (shortest.max(case.ranges[LENGTH].0), f64::INFINITY);
    }
    Ok(intervals)
}

/// The value of parameter `i`, on the side `sign`, at which √(χ² − least χ²) is `rise`.
fn end(case: &Case, plan: &Plan, best: &Fit, i: usize, sign: f64, rise: f64) -> Result<f64> {
    let (centre, (low, high)) = (best.parameters, case.ranges[i]);
    let bound = if sign < 0.0 { low } else { high };
    let room = (bound - centre[i]).abs();
    if room == 0.0 {
        return Ok(bound);
    }
    let variance = best.covariance[i][i];
    // How the others follow this parameter along the floor of the valley.
    let mut follow: Parameters = std::array::from_fn(|j| match variance > 0.0 {
        true => best.covariance[i][j] / variance,
        false => f64::from(j == i),
    });
    let mut distance =
        if variance > 0.0 { rise * variance.sqrt() } else { room }.min(0.15 * (high - low)).min(room);
    let (mut inside, mut outside) = ((0.0, 0.0), None::<(f64, f64)>);
    for _ in 0..8 {
        let guess = case.clamped(std::array::from_fn(|j| centre[j] + sign * distance * follow[j]));
        let root = |chi2: f64| (chi2 - best.chi2).max(0.0).sqrt();
        let mut reached = root(case.chi2(Some(plan), &guess)?);
        let on_parabola = (reached * variance.sqrt() / distance - 1.0).abs() < 0.03;
        if !on_parabola {
            let fit = case.fit(Some(plan), guess, Some(i), 4)?;
            follow = std::array::from_fn(|j| (fit.parameters[j] - centre[j]) / (sign * distance));
            reached = root(fit.chi2);
        }
        if reached < rise && distance >= room {
            return Ok(bound);
        }
        *(if reached < rise { &mut inside } else { outside.insert((0.0, 0.0)) }) = (distance, reached);
        distance = match outside {
            Some((far, above)) => inside.0 + (far - inside.0) * (rise - inside.1) / (above - inside.1),
            None => (distance * (rise / reached).min(2.5)).min(room),
        };
        if (reached / rise - 1.0).abs() < 0.1 {
            break;
        }
    }
    Ok(if distance >= room { bound } else { centre[i] + sign * distance })
}
