//! A gauge's record on a specimen, which says what its numbers can be.

use crate::error::Result;
use crate::laboratory::record::{Gauge, PreparedShot, Purpose, Record, RecordPair, Scales};
use crate::laboratory::specimen::Specimen;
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
        let record = Record::new(gauge, record, Purpose::Run, Some(self.scales_at(x)?))?;
        let warnings = record.warnings();
        let mut problem = self.driven_by(x, record.signal)?;
        problem.warnings.extend(warnings);
        Ok(problem)
    }

    /// What the record of a gauge at `x` is held against. At the strain E/|B| the stress has lost all meaning.
    pub(crate) fn scales_at(&self, x: f64) -> Result<Scales> {
        let piece = self.pieces[self.piece_at(x)].1;
        Ok(Scales {
            impossible_strain: piece.material.young / piece.nonlinearity()?.unwrap_or(0.0).abs(),
            speed: piece.material.sound_speed()?,
            breadth: piece.shape.breadth(),
            side: piece.shape.name_of_breadth(),
        })
    }

    /// A gauge's record, ready for a fit. The fit finds its own B, so only a `baseline` rules a strain out.
    pub(crate) fn record(
        &self,
        gauge: Gauge,
        signal: &Signal,
        purpose: Purpose,
        baseline: Option<&RecordPair>,
    ) -> Result<Record> {
        let scales =
            self.scales_at(gauge.position)?.expecting(baseline.map_or(f64::INFINITY, RecordPair::peak));
        Record::new(gauge, signal, purpose, Some(scales))
    }

    /// A `shot` on this bar, ready for a fit. See [`PreparedShot::new`] for the `noise`.
    pub(crate) fn prepared(&self, shot: RecordPair, noise: Option<f64>) -> Result<PreparedShot> {
        let piece = self.pieces[self.piece_at(shot.near.gauge.position)].1;
        let cut_off = piece.material.sound_speed()? / piece.dispersion()?.sqrt();
        PreparedShot::new(shot, cut_off, noise)
    }
}
