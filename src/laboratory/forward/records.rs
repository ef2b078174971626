//! A gauge's record on a specimen, which says what its numbers can be.

use crate::error::{Error, Result};
use crate::laboratory::record::{
    Gauge, PreparedShot, Record, RecordPair, RecordUse, Reflector, Scales, Shot, Station, gauges,
};
use crate::laboratory::specimen::Specimen;
use crate::model::bar::BarEnd;
use crate::model::check::require_in;
use crate::model::notation::Unit::Metre;
use crate::model::problem::Problem;
use crate::model::signal::Signal;

impl Specimen {
    /// The problem of the bar beyond `x`, driven by the strain that a gauge recorded there: see
    /// [`Problem::driven`]. Any units of the record are applied. The bar has its cross-section's true dispersion,
    /// unless it is [`Self::long_wave`]. All else is as for [`Self::problem`].
    ///
    /// ```
    /// use delam::{Curve, Material, Signal, Specimen, SpectralElement};
    /// let times: Vec<f64> = (0..400).map(|i| 0.5e-6 * f64::from(i)).collect();
    /// let strains: Vec<f64> = times.iter().map(|t| -2e-4 * (-((t - 50e-6) / 10e-6).powi(2)).exp()).collect();
    /// let bar = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01).free_end(0.3);
    /// let run = bar.driven(0.0, &Signal::new(times, strains)?)?.sensor(0.2).solve(SpectralElement::new(1e-8))?;
    /// assert!(run.signals()[0].lead().strain > -2e-4 && run.energy().unwrap().lost > 0.0);
    /// # Ok::<(), delam::Error>(())
    /// ```
    pub fn driven(&self, x: f64, record: &Signal) -> Result<Problem> {
        let gauge = Gauge { name: "record", position: x };
        let record = Record::new(gauge, record, RecordUse::Run, Some(self.scales_at(x)?))?;
        let warnings = record.warnings();
        let mut problem = self.driven_by(x, record.signal)?;
        problem.warnings.extend(warnings);
        Ok(problem)
    }

    /// What the record of a gauge at `x` is held against. At the strain E/|B| the stress has lost all meaning.
    pub(crate) fn scales_at(&self, x: f64) -> Result<Scales> {
        let piece = self.pieces[self.piece_at(x)];
        Ok(Scales {
            impossible_strain: piece.material.young / piece.nonlinearity()?.unwrap_or(0.0).abs(),
            speed: piece.material.sound_speed()?,
            breadth: piece.shape.breadth(),
            side: piece.shape.name_of_breadth(),
        })
    }

    /// The mean record of a `station`, ready for a fit. The fit finds its own B, so only a `baseline` rules a strain out.
    fn record(
        &self,
        gauge: Gauge,
        station: &Station,
        purpose: RecordUse,
        baseline: Option<&RecordPair>,
    ) -> Result<Record> {
        let scales =
            self.scales_at(gauge.position)?.expecting(baseline.map_or(f64::INFINITY, RecordPair::peak));
        let records = station.signals.iter().map(|signal| Record::new(gauge, signal, purpose, Some(scales)));
        let mut record = Record::mean(records.collect::<Result<_>>()?)?;
        // One whose gain is fitted stands for a strain from here on.
        record.signal.strain_unit = None;
        Ok(record)
    }

    /// The near and the far record of a `shot` at two gauges. The far one has this `purpose`.
    pub(crate) fn records(
        &self,
        shot: &Shot,
        purpose: RecordUse,
        baseline: Option<&RecordPair>,
    ) -> Result<[Record; 2]> {
        let (near, far) = (&shot.stations[0], &shot.stations[1]);
        let gauges = gauges(near.position, far.position)?;
        Ok([
            self.record(gauges[0], near, RecordUse::Drive, baseline)?,
            self.record(gauges[1], far, purpose, baseline)?,
        ])
    }

    /// The same as a pair. If the `shot` has only one gauge, they are its pulse and the echo from this bar's end.
    pub(crate) fn pair(
        &self,
        shot: &Shot,
        purpose: RecordUse,
        baseline: Option<&RecordPair>,
    ) -> Result<RecordPair> {
        let [station] = &shot.stations[..] else {
            let [near, far] = self.records(shot, purpose, baseline)?;
            let travel = self.travel(near.gauge.position, far.gauge.position)?;
            return RecordPair::new(near, far, travel);
        };
        let allowed = "stated for a shot at one gauge, which needs its echo: see `Specimen::free_end`";
        let BarEnd { x: end, kind } =
            self.end.ok_or_else(|| Error::invalid("end of the bar", "none", allowed))?;
        let gauge = Gauge { name: "gauge's record", position: station.position };
        let allowed = format!("beyond the gauge, at {}", Metre.short(gauge.position));
        require_in(Metre, "end of the bar", end, end > gauge.position, allowed)?;
        let (record, reflector) = (
            self.record(gauge, station, RecordUse::Drive, baseline)?,
            Reflector { position: end, sign: kind.sign() },
        );
        RecordPair::of_echo(&record, reflector, 2.0 * self.travel(gauge.position, end)?)
    }

    /// A series of so many shots, ready for a fit, each of whose pairs is made by `pair_of` from its index.
    pub(crate) fn series(
        &self,
        count: usize,
        mut pair_of: impl FnMut(usize) -> Result<RecordPair>,
    ) -> Result<Vec<PreparedShot>> {
        let mut shots: Vec<PreparedShot> = Vec::new();
        for index in 0..count {
            let shot = pair_of(index).and_then(|pair| self.prepared(pair, None));
            let shot = shot.map_err(|error| error.in_shot(index, count))?;
            if let Some(twin) = shots.iter().position(|other| other.pair.far.repeats(&shot.pair.far)) {
                let (name, found) = (format!("shot {}", index + 1), format!("the same as shot {}", twin + 1));
                return Err(Error::invalid(&name, found, "another blow: check which files were read"));
            }
            shots.push(PreparedShot { index, ..shot });
        }
        Ok(shots)
    }

    /// A `shot` on this bar, ready for a fit. See [`PreparedShot::new`] for the `noise`.
    pub(crate) fn prepared(&self, shot: RecordPair, noise: Option<f64>) -> Result<PreparedShot> {
        let piece = self.pieces[self.piece_at(shot.near.gauge.position)];
        let cut_off = piece.material.sound_speed()? / piece.dispersion()?.sqrt();
        PreparedShot::new(shot, cut_off, noise)
    }
}
