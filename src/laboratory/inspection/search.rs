//! The search for the best defect: a grid solved by KdV gives the starting points for the fit.
//!
//! The incident soliton does not change in the bonded bar, so where a defect starts only delays the
//! wave. One march through each β therefore serves every length, and one march on from each length
//! serves every start.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::fit::{BETA, Best, Case, DELAY, Fit, LENGTH, Parameters, START};
use super::interval::is_significant;
use crate::error::{Error, Result};
use crate::model::section::Section;
use crate::model::wave::sech2;
use crate::numerics::interpolate::{self, index_of_largest};
use crate::solvers::budget::Meter;
use crate::solvers::direct::spectral_element::Plan;
use crate::solvers::kdv::equation::Medium;
use crate::solvers::kdv::exponential::Effort;
use crate::solvers::kdv::leg::{Leg, Scheme};
use crate::solvers::kdv::train::Train;
use crate::solvers::progress::Progress;

const BETAS: usize = 9;

/// Starting points taken from the grid.
const STARTS: usize = 6;

/// The best single defect. Each start is improved on a rough mesh, and the best two on a fine one.
pub(super) fn best_defect(case: &Case, sound_chi2: f64, progress: &Progress) -> Result<Best> {
    let starts = candidates(case, STARTS)?;
    progress.report(0.2);
    let done = AtomicUsize::new(0);
    let improve = |from: Vec<Parameters>, rough: bool, iterations: usize| {
        let one = |p: Parameters| {
            let plan = case.plan(&p, rough)?;
            let fit = case.fit(Some(&plan), p, None, iterations)?;
            progress
                .report(0.2 + 0.5 * (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / (STARTS + 3) as f64);
            Ok((plan, fit))
        };
        let mut fits: Vec<(Plan, Fit)> = from.into_par_iter().map(one).collect::<Result<_>>()?;
        fits.sort_by(|a, b| a.1.chi2.total_cmp(&b.1.chi2));
        Ok::<_, Error>(fits)
    };
    let best_of = |fits: Vec<(Plan, Fit)>, count: usize| {
        fits.into_iter().take(count).map(|(_, fit)| fit.parameters).collect()
    };
    let rough = improve(starts, true, 6)?;
    let mut fine = improve(best_of(rough, 2), false, 12)?;
    // The mesh was planned for where the fit began: plan again for where it ended.
    if fine.first().is_some_and(|(_, fit)| is_significant(case, sound_chi2, fit.chi2)) {
        fine = improve(best_of(fine, 1), false, 20)?;
    }
    let nothing = || Error::NoConvergence("the search found no defect to start from".into());
    let (plan, fit) = fine.into_iter().next().ok_or_else(nothing)?;
    if !case.nears_sensor(&fit.parameters) {
        return Ok(Best { plan, fit, through: None });
    }
    // A defect that ends at the sensor looks almost like one that goes on past it, but χ² has a
    // ridge between the two.
    let other = case.fit_through(&fit.parameters)?;
    let through = Some(other.1.chi2);
    let (plan, fit) = if other.1.chi2 < fit.chi2 { other } else { (plan, fit) };
    Ok(Best { plan, fit, through })
}

/// Up to `count` unlike defects that fit the furthest sensor's trace, best first.
fn candidates(case: &Case, count: usize) -> Result<Vec<Parameters>> {
    let (low, high) = case.ranges[BETA];
    let betas: Vec<f64> = match case.is_free(BETA) {
        true => (0..BETAS).map(|i| low * (high / low).powf((i as f64 + 0.6) / BETAS as f64)).collect(),
        false => vec![low],
    };
    let scored: Vec<_> = betas.into_par_iter().map(|beta| scan(case, beta)).collect::<Result<_>>()?;
    let mut scored: Vec<(f64, Parameters)> = scored.concat();
    scored.sort_by(|a, b| a.0.total_cmp(&b.0));

    let span = case.ranges[START].1 - case.ranges[START].0;
    let alike = |p: &Parameters, q: &Parameters| {
        let apart = |i: usize| (p[i] - q[i]).abs() / span;
        (apart(START) / 0.3).hypot(apart(LENGTH) / 0.3).hypot((p[BETA] / q[BETA]).ln() / 0.7) < 1.0
    };
    let mut chosen: Vec<Parameters> = Vec::new();
    for (_, p) in scored {
        if chosen.len() < count && !chosen.iter().any(|q| alike(&p, q)) {
            chosen.push(p);
        }
    }
    Ok(chosen)
}

/// χ² for a grid of lengths and starts at one β.
fn scan(case: &Case, beta: f64) -> Result<Vec<(f64, Parameters)>> {
    let (epsilon, v) = (case.epsilon, case.wave.v());
    let (earliest, sensor) = case.ranges[START];
    let span = sensor - earliest;
    // The trace changes with distance on the scale 1/(εv^(3/2)).
    let stops = (2.0 * epsilon * v.powf(1.5) * span).clamp(8.0, 24.0).ceil();
    let scheme = Scheme::Spectral(Effort::first(1e-2 * case.wave.amplitude()));
    let mut meter = Meter::new(case.limits, format!("the search for a defect, at beta = {beta}"));
    let (rate, width) = (v.sqrt() / 2.0, case.width());
    let soliton = Train::sampled(-8.0 * width, 8.0 * width, width / 8.0, |t| -v / 2.0 * sech2(rate * t));
    // Each marched wave is followed for as long after its arrival as the trace is.
    let horizon = span + case.end - (sensor - case.wave.centre());

    let mut scored = Vec::new();
    let mut inside =
        Leg::new(Medium::kdv(epsilon, Section::new(1.0, 1.0, beta)), scheme, soliton, span, horizon);
    for i in 1..=stops as usize {
        let length = span * (i as f64 / stops).powf(1.5);
        inside.carry(length, &mut meter)?;
        let mut beyond =
            Leg::new(Medium::kdv(epsilon, Section::BONDED), scheme, inside.train.clone(), span, horizon);
        let gaps = ((span - length) / span * stops).ceil();
        for j in 0..=gaps as usize {
            let gap = (span - length) * j as f64 / gaps.max(1.0);
            beyond.carry(gap, &mut meter)?;
            let start = sensor - gap - length;
            let entry = (start - case.wave.centre()) / case.wave.speed(epsilon);
            if !beyond.train.is_empty() {
                let (chi2, delay) = score(case, &beyond.train, entry);
                scored.push((chi2, case.clamped([delay, start, length, beta])));
            }
        }
    }
    Ok(scored)
}

/// The least χ² of a wave that entered the defect at time `entry`, and the delay that gives it.
/// A few shifts are tried even if the delay is known, since KdV's phase is only approximate.
fn score(case: &Case, train: &Train, entry: f64) -> (f64, f64) {
    const FINER: f64 = 6.0;
    let trace = case.traces.iter().max_by(|a, b| a.sensor.total_cmp(&b.sensor)).expect("a case has a sensor");
    let fine: Vec<f64> = (0..FINER as usize * train.values.len())
        .map(|i| interpolate::uniform(&train.values, i as f64 / FINER, 6))
        .collect();
    let (start, spacing) = (entry + train.start, train.spacing / FINER);
    let aligned = trace.peak_time - (start + index_of_largest(&fine) as f64 * spacing);
    let centre = if case.is_free(DELAY) { aligned } else { 0.0 };
    let mut model = vec![0.0; trace.bins.len()];
    let chi2 = |step: i32| {
        let delay = centre + f64::from(step) * case.width() / 20.0;
        for (value, bin) in model.iter_mut().zip(&trace.bins) {
            let at = (bin.time - delay - start) / spacing;
            *value = match fine.get(at as usize..).filter(|_| at >= 0.0) {
                Some(&[a, b, ..]) => a + (b - a) * (at - (at as usize) as f64),
                _ => 0.0,
            };
        }
        (trace.residuals(&model, case.calibration).map(|r| r * r).sum::<f64>(), delay)
    };
    // KdV runs ahead of the full problem, so the shifts lean towards later times.
    (-2..=5).map(chi2).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are shifts")
}
