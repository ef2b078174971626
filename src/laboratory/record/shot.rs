//! One shot as the caller gives it: the gauges' places and their records.

use super::pair::gauges;
use crate::error::{Error, Result};
use crate::model::check::{finite, require};
use crate::model::notation::Unit::Metre;
use crate::model::signal::Signal;

/// What the gauges on a bar recorded of one blow. Positions are in metres. All the records are on one clock, and each
/// begins before the wave.
///
/// With one gauge, the record must hold the pulse and then its echo from the bar's stated end. The pulse must have passed
/// the gauge before that echo comes.
///
/// ```no_run
/// use delam::{Shot, Signal};
/// let [top, bottom, far] = ["CH1", "CH2", "CH3"].map(|channel| Signal::read_channel("shot.csv", channel));
/// let shot = Shot::new(0.0, &top?).opposite(&bottom?).gauge(0.5, &far?);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shot {
    pub(crate) stations: Vec<Station>,
}

/// One place along the bar, and the records of the gauges around it there.
#[derive(Clone, Debug)]
pub(crate) struct Station {
    pub position: f64,
    pub signals: Vec<Signal>,
}

impl Shot {
    /// A shot with the `record` of the gauge at `x`, which the wave passes first.
    pub fn new(x: f64, record: &Signal) -> Self {
        Self { stations: Vec::new() }.gauge(x, record)
    }

    /// Adds the next gauge along the bar.
    #[must_use]
    pub fn gauge(mut self, x: f64, record: &Signal) -> Self {
        self.stations.push(Station { position: x, signals: vec![record.clone()] });
        self
    }

    /// Adds the `record` of a gauge that faces the last one across the bar. Their mean is used, in which bending
    /// cancels. Both must have the same scale and sign.
    #[must_use]
    pub fn opposite(mut self, record: &Signal) -> Self {
        self.stations.last_mut().expect("a shot has a gauge").signals.push(record.clone());
        self
    }

    /// Each record, with the position of its gauge.
    #[cfg(feature = "notebook")]
    pub(crate) fn records(&self) -> impl Iterator<Item = (f64, &Signal)> {
        self.stations
            .iter()
            .flat_map(|station| station.signals.iter().map(|signal| (station.position, signal)))
    }

    pub(crate) fn places(&self) -> Vec<f64> {
        self.stations.iter().map(|station| station.position).collect()
    }

    /// The places of the gauges, which must be in order, and the same in all the `shots`.
    pub(crate) fn shared_places(shots: &[Self]) -> Result<Vec<f64>> {
        require("number of shots", shots.len() as f64, !shots.is_empty(), "at least 1")?;
        let places = shots[0].places();
        finite("position of the near gauge", places[0])?;
        for pair in places.windows(2) {
            gauges(pair[0], pair[1])?;
        }
        for (index, shot) in shots.iter().enumerate() {
            shot.require_places(&places, "shot 1").map_err(|error| error.in_shot(index, shots.len()))?;
        }
        Ok(places)
    }

    /// Refuses gauges that are not at these `places`, which are those of some `other` shot.
    pub(crate) fn require_places(&self, places: &[f64], other: &str) -> Result<()> {
        if self.places() == places {
            return Ok(());
        }
        let listed =
            |places: &[f64]| places.iter().map(|&x| Metre.rounded(x, 7)).collect::<Vec<_>>().join(", ");
        let allowed = format!("the same as in {other}: {}", listed(places));
        Err(Error::invalid("positions of the gauges", listed(&self.places()), allowed))
    }

    /// The shot with only those of its gauges that are at these `places`.
    pub(crate) fn at(&self, places: &[f64]) -> Self {
        let wanted = self.stations.iter().filter(|station| places.contains(&station.position));
        Self { stations: wanted.cloned().collect() }
    }

    /// The shot with the records of its first gauge put later by this `delay`.
    pub(crate) fn with_first_delayed(&self, delay: f64) -> Result<Self> {
        let mut shot = self.clone();
        for signal in &mut shot.stations[0].signals {
            *signal = signal.to_si()?;
            *signal = signal
                .with_samples(signal.times.iter().map(|t| t + delay).collect(), signal.strains.clone())?;
        }
        Ok(shot)
    }
}

/// The first and the last of the gauges' `places`, or the only one.
pub(crate) fn outermost(places: &[f64]) -> Vec<f64> {
    match places {
        [first, .., last] => vec![*first, *last],
        _ => places.to_vec(),
    }
}
