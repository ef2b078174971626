//! The calls that calibrate a bar.

use std::sync::Arc;

use super::report::Calibration;
use super::scatter::without_odd_shots;
use super::series::SeriesFit;
use crate::error::Result;
use crate::laboratory::record::{PreparedShot, RecordUse, Shot, outermost};
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;
use crate::model::signal::Signal;
use crate::model::warning;

impl Specimen {
    /// Fits this bar to one shot on it, while it is sound. Each gauge is given by its position and its
    /// record, on one clock, and the wave passes `near` first. Each record must begin before the wave.
    ///
    /// The material that is fitted is the one in which the wave spends longest between the gauges. Its stated
    /// modulus may be far off, and its stated loss is not used. Any delaminations are ignored.
    pub fn calibrate(&self, near: (f64, &Signal), far: (f64, &Signal)) -> Result<Calibration> {
        self.calibrate_shots(&[Shot::new(near.0, near.1).gauge(far.0, far.1)])
    }

    /// The same for any number of `shots`, each with the same gauges: one, two or more. They are fitted together. Their
    /// scatter is measured, and carries into an inspection. One that is unlike the rest gives
    /// [`Warning::OddShot`](crate::Warning::OddShot).
    ///
    /// ```no_run
    /// use delam::{Material, Shot, Signal, Specimen};
    /// let bar = Specimen::round(Material::new(7850.0, 210e9, 0.3), 0.02).free_end(1.0);
    /// let shots = [Shot::new(0.0, &Signal::read("first.csv")?), Shot::new(0.0, &Signal::read("second.csv")?)];
    /// println!("{}", bar.calibrate_shots(&shots)?);
    /// # Ok::<(), delam::Error>(())
    /// ```
    pub fn calibrate_shots(&self, shots: &[Shot]) -> Result<Calibration> {
        let (budget, places) = (&Budget::new(self.limits)?, Shot::shared_places(shots)?);
        let shots: Arc<[Shot]> = shots.into();
        let between = |places: &[f64]| {
            let calibration = budget.unless_refused(self.calibrate_at(&shots, places, budget))?;
            Ok(Calibration { shots: Arc::clone(&shots), ..calibration })
        };
        let mut whole = between(&outermost(&places))?;
        if places.len() > 2 {
            whole.stretches = places.windows(2).map(between).collect::<Result<_>>()?;
            let of_stretches = whole.stretches.iter().flat_map(|stretch| stretch.warnings.clone());
            whole.warnings = warning::distinct(whole.warnings.into_iter().chain(of_stretches));
        }
        Ok(Calibration { places, ..whole })
    }

    /// From those of the gauges that are at these `places`, which are one or two.
    fn calibrate_at(&self, shots: &[Shot], places: &[f64], budget: &Budget) -> Result<Calibration> {
        let shots =
            self.series(shots.len(), |index| self.pair(&shots[index].at(places), RecordUse::Fit, None))?;
        let (fit, odd) = without_odd_shots(&shots, true, |shots| SeriesFit::best(self, shots, budget))?;
        let mut calibration = Calibration::new(fit)?;
        let of_records = |shot: &PreparedShot| {
            let (index, count) = (shot.index, shots.len());
            shot.pair.warnings().map(move |warning| warning.in_shot(index, count))
        };
        let all = calibration.warnings.into_iter().chain(odd).chain(shots.iter().flat_map(of_records));
        calibration.warnings = warning::distinct(all);
        Ok(calibration)
    }
}
