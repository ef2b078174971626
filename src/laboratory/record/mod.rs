//! The one way from a gauge's samples to a solver or a fit. It knows nothing of bars but two [`Scales`].
//!
//! The caller gives a `shot`. A [`Record`] is a signal in SI units whose `plausibility` has been judged, and whose `faults` and gaps are
//! known. Two make a `pair`, as do a pulse and its `echo`. For a fit, a record is gathered into `bins` and becomes a `binned_record`, with its
//! `arrival` and its `noise`. A `prepared` shot has both binned records, and the near record as a `driving` one.

mod arrival;
mod bins;
mod checked;
mod driving;
mod echo;
mod faults;
mod gate;
mod noise;
mod pair;
mod plausibility;
mod prepared;
mod quiet;
mod shot;

mod binned_record;
#[cfg(test)]
mod tests;

pub(crate) use self::arrival::Arrival;
pub(crate) use self::binned_record::BinnedRecord;
pub(crate) use self::bins::{BINS_A_WIDTH, Bin, RADIANS_A_WIDTH, gathered_into_bins};
pub(crate) use self::checked::{Gauge, Record, RecordUse};
pub(crate) use self::driving::ErrorShape;
pub(crate) use self::echo::Reflector;
pub(crate) use self::pair::{RecordPair, delay_between, gauges};
pub(crate) use self::plausibility::{Scales, slip_in_time};
pub(crate) use self::prepared::PreparedShot;
pub use self::shot::Shot;
pub(crate) use self::shot::{Station, outermost};
