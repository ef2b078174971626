//! How closely a model follows a record, as one figure.

use crate::laboratory::record::PreparedShot;
use crate::model::signal::Signal;
use crate::numerics::basis::squares;

/// A shot's far record beside what a model makes of it.
pub(super) struct FarComparison {
    pub recorded: Signal,
    pub modelled: Signal,
    /// The root mean square of their difference from a given time on, over the recorded peak.
    pub misfit: f64,
}

impl FarComparison {
    pub fn of(shot: &PreparedShot, modelled: Signal, from: f64) -> Self {
        let (recorded, arrival) = (shot.far.record.clone(), shot.far.arrival);
        let residuals = (&recorded.strains() - &modelled.strains()).to_vec();
        let after = &residuals[recorded.times.partition_point(|&t| t < from)..];
        let peak = recorded.strains.iter().map(|e| (e - arrival.level).abs()).fold(0.0, f64::max);
        Self { misfit: (squares(after) / after.len() as f64).sqrt() / peak, recorded, modelled }
    }
}
