//! The records of one shot at two gauges, and whether they belong together.

use super::arrival::{Arrival, active};
use super::checked::{Gauge, Record};
use super::echo::{PulseAndEcho, Reflector};
use super::plausibility::slip_in_time;
use crate::error::{Error, Result};
use crate::model::check::{finite, require_in};
use crate::model::graph::Graph;
use crate::model::notation::Unit::{Metre, Second};
use crate::model::warning::Warning;
use crate::numerics::interpolate::{largest, quantile};

/// A shot lasts while either gauge is this share of its peak from rest. So many times as long is fitted before it, and
/// after it. What comes after a longer quiet than that is no part of the shot.
const ACTIVE: f64 = 0.1;
const MARGIN_BEFORE: f64 = 1.0;
const MARGIN_AFTER: f64 = 2.0;

/// A bell-shaped wave peaks so many times its foot after it has risen, and has passed after so many.
const TO_PEAK: f64 = 1.5;
const TO_PASS: f64 = 4.0;

/// Noise alone does not reach this many times its median size: that is eight standard deviations.
const CLEAR: f64 = 12.0;

/// A far gauge that sound takes this many times the records' duration to reach is in the wrong place.
const OUT_OF_REACH: f64 = 10.0;

/// Records that differ by this factor both in their length and in their step are in different units.
const UNLIKE: f64 = 200.0;

/// Two gauges' records, or a pulse and its echo, over the times that are worth fitting. The near one has its gaps bridged.
#[derive(Clone, Debug)]
pub(crate) struct RecordPair {
    pub near: Record,
    pub far: Record,
    /// The end that it comes from, if the far record is the near one's echo.
    pub reflector: Option<Reflector>,
    arrivals: [Arrival; 2],
    ends_early: Option<Warning>,
}

/// The near and the far gauge at these positions.
pub(crate) fn gauges(near: f64, far: f64) -> Result<[Gauge; 2]> {
    finite("position of the near gauge", near)?;
    let allowed = format!("beyond the near one, at {}", Metre.short(near));
    require_in(Metre, "position of the far gauge", far, far > near, allowed)?;
    Ok([
        Gauge { name: "near gauge's record", position: near },
        Gauge { name: "far gauge's record", position: far },
    ])
}

/// The times of a record, for a message.
fn times(record: &Record) -> String {
    let (first, last) = record.signal.extent();
    format!("{} to {}", Second.short(first), Second.short(last))
}

fn duration(record: &Record) -> f64 {
    let (first, last) = record.signal.extent();
    last - first
}

/// How much later the wave rises in the `far` record than in the `near` one.
pub(crate) fn delay_between(near: &Record, far: &Record) -> f64 {
    Arrival::of_samples(&far.signal).risen - Arrival::of_samples(&near.signal).risen
}

impl RecordPair {
    /// Sound is expected to take the time `travel` between the gauges. A long quiet is left out: an oscilloscope
    /// may keep a hundred times as much as the shot, and the cost of a run grows as the square of its length.
    pub fn new(near: Record, far: Record, travel: f64) -> Result<Self> {
        if near.repeats(&far) {
            let allowed = "its own: check that the two were read from different channels";
            return Err(Error::invalid(
                &format!("the {}", far.gauge.name),
                "the same as the near gauge's",
                allowed,
            ));
        }
        require_one_clock(&near, &far, travel)?;
        let arrivals = [&near, &far].map(|record| Arrival::of_samples(&record.signal));
        let ends_early = judge_ends(&near, &far, &arrivals, travel)?;
        let (first, last) = near.signal.extent();
        let whole = Self { far: far.between(first, last)?, near, reflector: None, arrivals, ends_early };

        let mut times = [&whole.near, &whole.far].map(|record| active(&record.signal, ACTIVE)).concat();
        times.sort_by(f64::total_cmp);
        let (mut first, mut last) =
            (arrivals[0].risen.min(arrivals[1].risen), arrivals[0].risen.max(arrivals[1].risen));
        for &t in &times {
            last = if t <= last + MARGIN_AFTER * (last - first) { last.max(t) } else { last };
        }
        for &t in times.iter().rev() {
            first = if t >= first - MARGIN_BEFORE * (last - first) { first.min(t) } else { first };
        }
        let event =
            whole.between(first - MARGIN_BEFORE * (last - first), last + MARGIN_AFTER * (last - first));
        // Records that hold no event are left whole, for the checks that name what is wrong with them.
        let event = event.unwrap_or(whole);
        Ok(Self { near: event.near.bridged()?, ..event })
    }

    /// The pulse in one gauge's `record`, and its echo from a `reflector`, to which and back sound takes the time `travel`.
    pub fn of_echo(record: &Record, reflector: Reflector, travel: f64) -> Result<Self> {
        let PulseAndEcho { pulse, echo, ends_early } = PulseAndEcho::of(record, travel)?;
        let arrivals = [&pulse, &echo].map(|record| Arrival::of_samples(&record.signal));
        Ok(Self { near: pulse.bridged()?, far: echo, reflector: Some(reflector), arrivals, ends_early })
    }

    fn between(&self, from: f64, to: f64) -> Result<Self> {
        let near = self.near.between(from, to)?;
        let (from, to) = near.signal.extent();
        Ok(Self { far: self.far.between(from, to)?, near, ends_early: self.ends_early.clone(), ..*self })
    }

    /// Those of its gauges.
    pub fn places(&self) -> Vec<f64> {
        let far = self.reflector.is_none().then_some(self.far.gauge.position);
        [self.near.gauge.position].into_iter().chain(far).collect()
    }

    /// The furthest place that the wave has passed when the far record shows it.
    pub fn reach(&self) -> f64 {
        self.reflector.map_or(self.far.gauge.position, |end| end.position)
    }

    /// What a message calls [`Self::delay`].
    pub fn name_of_delay(&self) -> &'static str {
        if self.reflector.is_some() { "delay of the echo" } else { "delay between the gauges" }
    }

    /// The larger of its records' peaks.
    pub fn peak(&self) -> f64 {
        largest(&self.near.signal.strains).max(largest(&self.far.signal.strains))
    }

    /// How much later the wave rises at the far gauge.
    pub fn delay(&self) -> f64 {
        self.arrivals[1].risen - self.arrivals[0].risen
    }

    pub fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        self.near.warnings().chain(self.far.warnings()).chain(self.ends_early.clone())
    }

    /// A warning if a fitted `gain` shows that one of two gauges is wired the other way round.
    pub fn opposite_signs(&self, gain: f64) -> Option<Warning> {
        (gain < 0.0 && self.reflector.is_none()).then_some(Warning::OppositeSigns)
    }

    /// Holds a later shot against its `baselines`. If the gain is fitted, a gauge may have been turned round.
    pub fn beside(&self, baselines: &[Self], fits_gain: bool) -> Result<Vec<Warning>> {
        let baseline = &baselines[0];
        let [near_turned, far_turned] = [0, 1].map(|i| self.arrivals[i].is_opposite(&baseline.arrivals[i]));
        let kept = |i: usize| self.arrivals[i].sign == baseline.arrivals[i].sign;
        if !fits_gain && ((near_turned && kept(1)) || (far_turned && kept(0))) {
            let name = if near_turned { self.near.gauge.name } else { self.far.gauge.name };
            let allowed =
                "the same: turn the record round with `Signal::scaled(-1.0)`, or use `unknown_gain`";
            return Err(Error::invalid(
                &format!("sign of the {name}"),
                "the opposite of the baseline's",
                allowed,
            ));
        }
        let pairs =
            baselines.iter().flat_map(|baseline| [(&self.near, &baseline.near), (&self.far, &baseline.far)]);
        // A simulated drive may well be the same in every shot, but noise never is.
        let is_again = |(now, before): &(&Record, &Record)| {
            now.repeats(before) && (now.gauge.position == self.far.gauge.position || is_noisy(now))
        };
        Ok(pairs
            .filter(is_again)
            .map(|(now, _)| Warning::SameRecord { position: now.gauge.position })
            .collect())
    }
}

/// Whether a record turns back and forth at more than a tenth of its samples.
fn is_noisy(record: &Record) -> bool {
    let values = &record.signal.strains;
    10 * values.windows(3).filter(|e| (e[1] - e[0]) * (e[2] - e[1]) < 0.0).count() > values.len()
}

/// Refuses records whose times do not overlap, are in different units, or are far too short for the `travel`.
fn require_one_clock(near: &Record, far: &Record, travel: f64) -> Result<()> {
    let refuse = |record: &Record, other: &Record, allowed: &str| {
        let allowed = format!("the same times as in the {}, {}: {allowed}", other.gauge.name, times(other));
        Err(Error::invalid(&format!("times of the {}", record.gauge.name), times(record), allowed))
    };
    let (shorter, longer) = if duration(near) < duration(far) { (near, far) } else { (far, near) };
    let ratio = duration(longer) / duration(shorter);
    let counts = longer.signal.times.len() as f64 / shorter.signal.times.len() as f64;
    if ratio > UNLIKE * counts.max(1.0) {
        return refuse(longer, shorter, &slip_in_time(ratio).unwrap_or("are they in the same unit?".into()));
    }
    let (first, last) = near.signal.extent();
    if far.signal.times.iter().filter(|t| (first..=last).contains(t)).nth(1).is_none() {
        return refuse(
            far,
            near,
            "put both on one clock; an inspection can find a shift with `unknown_delay`",
        );
    }
    let allowed = format!(
        "near enough for the wave to reach it within the records' {}, where sound takes {}: are their positions in millimetres? Give them in metres",
        Second.short(duration(longer)),
        Second.short(travel)
    );
    require_in(
        Metre,
        "position of the far gauge",
        far.gauge.position,
        travel < OUT_OF_REACH * duration(longer),
        allowed,
    )
}

/// Refuses a record that ends before the wave has peaked at the far gauge, and warns if it has not passed.
fn judge_ends(near: &Record, far: &Record, arrivals: &[Arrival; 2], travel: f64) -> Result<Option<Warning>> {
    let (expected, seen) = (arrivals[0].risen + travel, arrivals[1].risen);
    // A record of noise alone seems to rise at once.
    let sizes = far.signal.strains.iter().map(|e| (e - arrivals[1].level).abs()).collect();
    let has_wave = seen > arrivals[0].risen || arrivals[1].peak.abs() > CLEAR * quantile(sizes, 0.5);
    let risen = if has_wave { seen } else { expected };
    let first_to_end = if near.signal.extent().1 < far.signal.extent().1 { near } else { far };
    let (end, foot) = (first_to_end.signal.extent().1, arrivals[0].foot);
    let needed = risen + TO_PASS * foot;
    if end < risen + TO_PEAK * foot {
        let allowed = format!(
            "later, so that it holds the wave as it passes the far gauge, from about {} on: record for longer, or crop less",
            Second.rounded(risen, 3)
        );
        return Err(Error::invalid(
            &format!("end of the {}", first_to_end.gauge.name),
            Second.short(end),
            allowed,
        ));
    }
    Ok((end < needed).then_some(Warning::EndsEarly { position: first_to_end.gauge.position, end, needed }))
}
