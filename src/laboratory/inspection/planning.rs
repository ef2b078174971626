//! What a test could show, before it is made.

use super::gauged_case::with_baseline;
use super::hypotheses::Hypothesis;
use super::limits::smallest;
use super::options::Options;
use super::report::Detectable;
use crate::error::Result;
use crate::laboratory::calibration::{Baseline, SeriesFit};
use crate::laboratory::record::{Gauge, Record, RecordUse, Shot, gauges};
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;
use crate::model::check::{positive, require, require_in, within};
use crate::model::graph::Graph;
use crate::model::notation::Unit::{Metre, Second};
use crate::model::signal::Signal;
use crate::numerics::interpolate::largest;
use crate::solvers::direct::spectral_element::SpectralElement;

/// The way between the gauges may take this many times as long as the pulse's record, and this many of its samples.
const FURTHEST: f64 = 100.0;
const MOST_SAMPLES: f64 = 1e7;

impl Specimen {
    /// The smallest defect of this `beta` that [`Calibration::inspection`](crate::Calibration::inspection)
    /// would show in this bar, if any would, with the same pulse for the baseline and the shot.
    ///
    /// `pulse` is the near gauge's position and what it would read with no noise, sampled as the records will
    /// be. `noise` is each gauge's standard deviation, as a strain, and the correlation between neighbours.
    /// The shots are simulated with the rod, so a pulse for which a run gives [`Warning::ShortWaves`](crate::Warning::ShortWaves)
    /// will do worse in a real bar.
    pub fn smallest_defect(
        &self,
        pulse: (f64, &Signal),
        far: f64,
        beta: f64,
        noise: (f64, f64),
    ) -> Result<Option<Detectable>> {
        let ((deviation, correlation), bar, [gauge, _]) = (noise, self.sound(), gauges(pulse.0, far)?);
        let near = Record::new(
            Gauge { name: "pulse", ..gauge },
            pulse.1,
            RecordUse::Run,
            Some(bar.scales_at(pulse.0)?),
        )?
        .signal;
        let options = Options { beta: Some(beta), ..Options::default() };
        options.check()?;
        let peak = largest(&near.strains().to_vec());
        positive("noise", deviation).and(require(
            "noise",
            deviation,
            deviation < peak,
            "a strain below the pulse's peak",
        ))?;
        within("correlation", correlation, (0.0, 0.999))?;

        // The records go on until all of the pulse has passed the far gauge.
        let ((first, last), mut times) = (near.extent(), near.times().to_vec());
        let (step, travel) = ((last - first) / (times.len() - 1) as f64, bar.travel(pulse.0, far)?);
        let reach = (FURTHEST * (last - first)).min(MOST_SAMPLES * step);
        let allowed = format!(
            "near enough for sound to reach it in {}: is it in millimetres? Give it in metres",
            Second.rounded(reach, 2)
        );
        require_in(Metre, "position of the far gauge", far, travel < reach, allowed)?;
        times.extend((1..=(travel / step) as usize).map(|i| last + i as f64 * step));
        let near =
            near.with_samples(times.clone(), times.iter().map(|&t| near.value(t.min(last))).collect())?;
        let budget = &Budget::new(self.limits)?;
        let problem = bar.driven_by(pulse.0, near.clone())?.sensor(far);
        let run = problem.record_within(budget, SpectralElement::new(1e-4 * peak))?;
        let read = near.with_strains(times.iter().map(|&t| run.signals()[0].value(t)).collect())?;

        // Over the wave's band, such noise does what white noise of this deviation would.
        let white = Some(deviation * ((1.0 + correlation) / (1.0 - correlation)).sqrt());
        let pair = bar.pair(&Shot::new(pulse.0, &near).gauge(far, &read), RecordUse::Fit, None)?;
        let shots = [&bar.prepared(pair, white)?];
        let plan = || {
            let baseline = Baseline::new(&mut SeriesFit::best(&bar, &shots, budget)?.0.sound, Vec::new())?;
            let (case, _) = with_baseline(&baseline, &shots, &options, budget)?;
            smallest(&case, &Hypothesis { is_relaxed: false, fits: vec![case.stated.clone()] })
        };
        budget.unless_refused(plan())
    }
}
