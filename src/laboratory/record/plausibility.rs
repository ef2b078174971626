//! Whether a record's numbers can be in SI units, and the likely slip if they cannot.
//!
//! The limits are set far beyond what a laboratory meets, and short of what each slip makes of its usual numbers.

use crate::error::{Error, Result};
use crate::model::check::too_broad;
use crate::model::graph::Graph;
use crate::model::notation::Unit::{Metre, Second};
use crate::model::pulse::Pulse;
use crate::model::signal::Signal;
use crate::model::warning::Warning;
use crate::numerics::interpolate::{largest, quantile};
use crate::numerics::number::rounded;

/// No wave in a metal or a hard polymer is elastic above the first of these strains, and no gauge reads the second.
const LARGEST_STRAIN: f64 = 0.05;
const SMALLEST_STRAIN: f64 = 1e-9;

/// An implausible strain is refused if it is this many times that of the wave which is expected.
const STRONGER: f64 = 10.0;

/// An amplifier gives up to this many volts.
const MOST_VOLTS: f64 = 20.0;

/// A wave that takes more than the first of these many breadths to rise is warned of, and above the second it
/// is refused. A usual one takes a few, so it has some thousands if its times are in ms, and millions in µs.
const LONG_WAVE: f64 = 1e3;
const ABSURD_WAVE: f64 = 1e5;

/// The squares of numbers beyond this, or within its reciprocal of zero, would be lost in a fit.
const EXTREME: f64 = 1e50;

const STRAIN_ADVICE: &str =
    " Give its unit with `Reader::strain_unit` or `Reader::scale`, or convert it with `Signal::scaled`";
const TIME_ADVICE: &str = "Give their unit with `Reader::time_unit`, or convert them to seconds";

/// What a record is held against.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    /// That of sound, in m/s.
    pub speed: f64,
    /// The cross-section's larger side, and what the caller calls it.
    pub breadth: f64,
    pub side: &'static str,
    /// The strain that the caller's wave or material rules out, if that is implausible too.
    pub impossible_strain: f64,
}

/// Refuses a `signal`, in any units, that is beyond the range of arithmetic.
pub(super) fn require_workable(name: &str, signal: &Signal) -> Result<()> {
    let (first, last) = signal.extent();
    let (peak, duration) = (largest(&signal.strains), last - first);
    let sizes = [("largest value", peak), ("duration", duration)];
    match sizes.into_iter().find(|&(_, size)| size != 0.0 && !(1.0 / EXTREME..EXTREME).contains(&size)) {
        Some((what, size)) => {
            Err(Error::invalid(&format!("{what} of the {name}"), rounded(size, 3), "from 1e-50 to 1e50"))
        }
        None => Ok(()),
    }
}

impl Scales {
    /// The same for a wave that should have about this `peak`: a stated soliton's, or the baseline's.
    pub fn expecting(self, peak: f64) -> Self {
        Self { impossible_strain: STRONGER * peak, ..self }
    }

    /// Refuses what cannot be meant in a `signal`, and warns of what is unlikely.
    pub(super) fn judge(&self, name: &str, signal: &Signal, is_strain: bool) -> Result<Vec<Warning>> {
        let level = quantile(signal.strains.clone(), 0.5);
        let swing = signal.strains.iter().map(|e| (e - level).abs()).fold(0.0, f64::max);
        let strain =
            if is_strain { self.judge_strain(name, largest(&signal.strains), STRAIN_ADVICE)? } else { None };
        let times = if swing > 0.0 { self.judge_times(name, signal, level, swing)? } else { None };
        Ok(strain.into_iter().chain(times).collect())
    }

    /// The same for a `pulse` that has passed its own checks.
    pub fn judge_pulse(&self, pulse: &Pulse) -> Result<Vec<Warning>> {
        let peak = largest(&pulse.strains);
        let strain = self.judge_strain("pulse", peak, "")?;
        self.judge_breadth("pulse", extent_above(&pulse.positions, &pulse.strains, 0.0, peak / 2.0))?;
        let rise = peak / steepest(&pulse.positions, &pulse.strains);
        let allowed = format!(
            "far shorter in a bar {} across: are its positions in millimetres? Give them in metres",
            Metre.short(self.breadth)
        );
        let length = match rise / self.breadth {
            ..LONG_WAVE => None,
            breadths => {
                verdict(breadths >= ABSURD_WAVE, "front of the pulse", Metre.rounded(rise, 2), allowed)?
            }
        };
        Ok(strain.into_iter().chain(length).collect())
    }

    fn judge_strain(&self, name: &str, peak: f64, advice: &str) -> Result<Option<Warning>> {
        let slip = match peak {
            MOST_VOLTS.. => "is it in microstrain, or in mV?",
            LARGEST_STRAIN.. => "is it in volts, in per cent or in microstrain?",
            SMALLEST_STRAIN.. | 0.0 => return Ok(None),
            _ => "was microstrain converted twice?",
        };
        let allowed = format!("a plain strain, from {SMALLEST_STRAIN:e} to {LARGEST_STRAIN}: {slip}{advice}");
        let is_absurd = peak >= self.impossible_strain.max(LARGEST_STRAIN);
        verdict(is_absurd, &format!("peak of the {name}"), rounded(peak, 3), allowed)
    }

    /// Refuses a breadth that was likely given in millimetres, if the wave's `length` shows that it was.
    fn judge_breadth(&self, name: &str, length: f64) -> Result<()> {
        let Some(allowed) = too_broad(self.breadth).filter(|_| length < self.breadth / 2.0) else {
            return Ok(());
        };
        let allowed = format!("{allowed} The wave in the {name} is only {} long", Metre.rounded(length, 2));
        Err(Error::invalid(self.side, Metre.short(self.breadth), allowed))
    }

    fn judge_times(&self, name: &str, signal: &Signal, level: f64, swing: f64) -> Result<Option<Warning>> {
        self.judge_breadth(
            name,
            self.speed * extent_above(&signal.times, &signal.strains, level, swing / 2.0),
        )?;
        let steepest = steepest(&signal.times, &signal.strains);
        let breadths = swing / steepest * self.speed / self.breadth;
        if breadths < LONG_WAVE {
            return Ok(None);
        }
        let allowed = format!(
            "far shorter, since that makes the wave {} long in a bar {} across: are its times in {}? {TIME_ADVICE}",
            Metre.rounded(breadths * self.breadth, 2),
            Metre.short(self.breadth),
            if breadths < ABSURD_WAVE { "ms" } else { "µs or ns" }
        );
        let rise = Second.rounded(swing / steepest, 2);
        verdict(breadths >= ABSURD_WAVE, &format!("rise time of the {name}"), rise, allowed)
    }
}

/// How much of the way between these `points` the `values` are more than `height` from their `level`.
fn extent_above(points: &[f64], values: &[f64], level: f64, height: f64) -> f64 {
    let is_high = |ends: &[f64]| ends.iter().any(|e| (e - level).abs() > height);
    points.windows(2).zip(values.windows(2)).filter(|(_, e)| is_high(e)).map(|(x, _)| x[1] - x[0]).sum()
}

/// The largest slope of the `values` at these `points`.
fn steepest(points: &[f64], values: &[f64]) -> f64 {
    let intervals = points.windows(2).zip(values.windows(2));
    intervals.map(|(x, e)| (e[1] - e[0]).abs() / (x[1] - x[0])).fold(0.0, f64::max)
}

fn verdict(is_absurd: bool, parameter: &str, value: String, allowed: String) -> Result<Option<Warning>> {
    match is_absurd {
        true => Err(Error::invalid(parameter, value, allowed)),
        false => Ok(Some(Warning::implausible(parameter, value, allowed))),
    }
}

/// The slip that would make a wave take `ratio` times as long as is expected, as a question; or nothing.
pub(crate) fn slip_in_time(ratio: f64) -> Option<String> {
    let unit = match ratio.log10() {
        -3.7..-2.3 => return Some("are the positions in millimetres? Give them in metres".into()),
        2.3..3.7 => "ms",
        5.3..6.7 => "µs",
        8.3..9.7 => "ns",
        _ => return None,
    };
    Some(format!("are the times in {unit}? {TIME_ADVICE}"))
}
