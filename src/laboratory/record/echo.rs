//! One gauge's record, cut into the pulse and its first echo. The pulse then serves as a near record, and the echo as a far one.

use super::arrival::Arrival;
use super::checked::Record;
use crate::error::{Error, Result};
use crate::model::graph::Graph;
use crate::model::notation::Unit::Second;
use crate::model::signal::Signal;
use crate::model::warning::Warning;

/// A transit of the wave under the gauge begins at the first of these shares of the peak. It is over once the record has stayed below the second for
/// the share `PAUSE` of the echo's expected delay, which is far longer than a ringing tail or a tone stays there.
/// These are working figures, tried on shots from `Solid` and on a measured rod.
const START_OF_TRANSIT: f64 = 0.5;
const END_OF_TRANSIT: f64 = 0.25;
const PAUSE: f64 = 0.1;

/// The pause also lasts this many times the pulse's foot. Two bells are then below 1% of their peaks half way between them.
const FEET: f64 = 3.0;

/// The end that sends an echo.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reflector {
    pub position: f64,
    /// The echo's strain over the pulse's: −1 at a free end, and 1 at a fixed one.
    pub sign: f64,
}

/// One passage of the wave under the gauge.
struct Transit {
    begins: f64,
    ends: f64,
    peak: f64,
}

impl Transit {
    /// The first after the time `from`, in a `signal` with this `level`. There is none if the signal is not quiet at `from`.
    fn after(from: f64, signal: &Signal, level: f64, pause: f64) -> Option<Self> {
        let first = signal.times.partition_point(|&t| t < from);
        let sizes =
            || signal.times.iter().zip(&signal.strains).skip(first).map(|(&t, e)| (t, (e - level).abs()));
        let peak = sizes().map(|(_, size)| size).reduce(f64::max)?;
        let (begins, _) = sizes().find(|&(_, size)| size >= START_OF_TRANSIT * peak)?;
        let loud = sizes().filter(|&(t, size)| t > begins && size >= END_OF_TRANSIT * peak);
        let ends = loud.fold(begins, |last, (t, _)| if t <= last + pause { t } else { last });
        (begins > signal.times[first]).then_some(Self { begins, ends, peak })
    }
}

pub(super) struct PulseAndEcho {
    pub pulse: Record,
    pub echo: Record,
    pub ends_early: Option<Warning>,
}

impl PulseAndEcho {
    /// Sound is expected to take the time `travel` to the end and back. Each cut is half way between two passages, and the
    /// echo's record lasts no longer than the pulse's can explain.
    pub fn of(record: &Record, travel: f64) -> Result<Self> {
        let (signal, (first, last)) = (&record.signal, record.signal.extent());
        let Arrival { level, foot, .. } = Arrival::of_samples(signal);
        let pause = (PAUSE * travel).max(FEET * foot);
        let following = |before: &Transit| Transit::after(before.ends + pause, signal, level, pause);
        let pulse = Transit::after(first, signal, level, pause);
        let Some((echo, pulse)) = pulse.as_ref().and_then(following).zip(pulse) else {
            let allowed = format!(
                "quiet at first, then hold the pulse, a pause, and its echo about {} later: record for longer, shorten the pulse, or use two gauges",
                Second.rounded(travel, 2)
            );
            return Err(Error::invalid(
                &format!("the {}", record.gauge.name),
                "one with no separate echo",
                allowed,
            ));
        };
        let (cut, delay) = (pulse.ends.midpoint(echo.begins), echo.begins - pulse.begins);
        let next = following(&echo).filter(|next| next.peak > END_OF_TRANSIT * echo.peak);
        let end = next.map_or(last, |next| echo.ends.midpoint(next.begins)).min(cut + delay);
        let needed = echo.begins + (pulse.ends - pulse.begins);
        Ok(Self {
            pulse: record.between(pulse.begins - 2.0 * delay, cut)?,
            echo: record.between(cut, end)?,
            ends_early: (last < needed).then_some(Warning::EndsEarly {
                position: record.gauge.position,
                end: last,
                needed,
            }),
        })
    }
}
