//! The waves that a laminate can be given, and what their numbers can be.

use crate::error::Result;
use crate::laboratory::record::{Gauge, Record, RecordUse, Scales};
use crate::laboratory::specimen::Laminate;
use crate::model::bilayer::problem::BilayerProblem;
use crate::model::drive::DrivenLayers;
use crate::model::problem::Problem;
use crate::model::pulse::Pulse;
use crate::model::signal::Signal;

impl Laminate {
    /// The problem of the laminate beyond `x`, where both layers have the strain that a gauge recorded there. Any units of
    /// the record are applied. The sensors, the snapshots, the tolerance and all results are in metres, seconds and
    /// physical strain.
    pub fn driven(&self, x: f64, record: &Signal) -> Result<BilayerProblem> {
        self.driven_at(DrivenLayers::All, x, record)
    }

    /// The same where only the top layer has that strain. The bottom layer ends at `x`, free of stress.
    pub fn driven_top(&self, x: f64, record: &Signal) -> Result<BilayerProblem> {
        self.driven_at(DrivenLayers::Only(0), x, record)
    }

    /// The same where only the bottom layer has it, and the top layer ends at `x`.
    pub fn driven_bottom(&self, x: f64, record: &Signal) -> Result<BilayerProblem> {
        self.driven_at(DrivenLayers::Only(1), x, record)
    }

    /// The problem of a `pulse` that is in the laminate at t = 0, and is followed for `duration`. Its positions are in
    /// metres and its strains are physical. Its peak must lie to the left of every weak stretch.
    ///
    /// Both layers start with its strain and no slip, and it runs to the right at [`Self::sound_speed`]. Any Maxwell
    /// branches start relaxed. Only [`SpectralElement`](crate::SpectralElement) can solve it.
    pub fn problem(&self, pulse: Pulse, duration: f64) -> Result<BilayerProblem> {
        self.specimens()?[0].require_duration(duration)?;
        pulse.check()?;
        let warnings = self.scales()?.judge_pulse(&pulse)?;
        let mut problem = self.posed(None, |top| Problem::new(top, pulse, duration))?;
        problem.0.warnings.extend(warnings);
        Ok(problem)
    }

    fn driven_at(&self, layers: DrivenLayers, x: f64, record: &Signal) -> Result<BilayerProblem> {
        let record =
            Record::new(Gauge { name: "record", position: x }, record, RecordUse::Run, Some(self.scales()?))?;
        let warnings = record.warnings();
        let mut problem = self.posed(Some(layers), |top| Problem::of_record(top, x, record.signal))?;
        problem.0.warnings.extend(warnings);
        Ok(problem)
    }

    /// What a wave is held against: the broader layer, and the strain that the more nonlinear one rules out.
    fn scales(&self) -> Result<Scales> {
        let [top, bottom] = self.specimens()?;
        let (top, bottom) = (top.scales_at(0.0)?, bottom.scales_at(0.0)?);
        let broader = if top.breadth >= bottom.breadth { top } else { bottom };
        Ok(Scales {
            speed: self.sound_speed()?,
            side: if broader.side == "width" { broader.side } else { "thickness" },
            impossible_strain: top.impossible_strain.min(bottom.impossible_strain),
            ..broader
        })
    }
}
