//! Runs of each shot's experiment for a fit, on a mesh that stretches with the defects so that derivatives are smooth.

use std::sync::Arc;

use rayon::prelude::*;

use super::defects::Region;
use super::experiment::{Experiment, PredictedSignal};
use super::names::OF_GAUGES;
use crate::error::Result;
use crate::laboratory::fit::{Name, Parameters};
use crate::model::setup::Setup;
use crate::solvers::direct::spectral_element::Plan;

/// A mesh is planned anew once one of its demands has grown by this factor. That never happens in a change as `SLIGHT`
/// as a derivative's.
const OUTGROWN: f64 = 1.15;
const SLIGHT: f64 = 1.005;

/// A mesh, and what it was planned for: see [`Predictor::demands`].
struct PlannedMesh {
    plan: Plan,
    demands: Vec<f64>,
}

struct CachedRun {
    /// The values of the parameters that are not of the gauges.
    values: Vec<(Name, f64)>,
    demands: Vec<f64>,
    mesh: Option<Arc<PlannedMesh>>,
    signals: Vec<PredictedSignal>,
}

/// It remembers the last run of each shot. A shot is a member of the fit: see [`Parameters::seen_by`].
#[derive(Clone)]
pub(crate) struct Predictor {
    pub experiments: Vec<Arc<dyn Experiment>>,
    pub region: Region,
    /// A run's error is about this share of the wave's amplitude, or less.
    pub accuracy: f64,
    last: Vec<Arc<CachedRun>>,
}

impl Predictor {
    pub fn new(experiments: Vec<Arc<dyn Experiment>>, region: Region, accuracy: f64) -> Self {
        Self { experiments, region, accuracy, last: Vec::new() }
    }

    pub fn with_accuracy(&self, accuracy: f64) -> Self {
        Self::new(self.experiments.clone(), self.region, accuracy)
    }

    /// Refuses if so many `runs` of each shot at these `parameters` would take a `task` beyond its limits.
    pub fn admit(&self, parameters: &Parameters, runs: f64, task: &str) -> Result<()> {
        let setup = self.experiments[0].setup(&parameters.seen_by(0), &self.region.splits(parameters))?;
        setup.admit(
            self.plan(&setup)?.cost_of_signals(&setup).repeated(runs * self.experiments.len() as f64),
            task,
        )
    }

    /// The strains at the sensors in the last run of a `shot`.
    pub fn signals(&self, shot: usize) -> &[PredictedSignal] {
        &self.last[shot].signals
    }

    /// Makes those the strains for these `parameters`.
    pub fn run(&mut self, parameters: &Parameters) -> Result<()> {
        let shots = (0..self.experiments.len()).into_par_iter();
        self.last = shots.map(|shot| self.run_of(shot, &parameters.seen_by(shot))).collect::<Result<_>>()?;
        Ok(())
    }

    fn run_of(&self, shot: usize, parameters: &Parameters) -> Result<Arc<CachedRun>> {
        let (experiment, last) = (&self.experiments[shot], self.last.get(shot));
        let of_bar = parameters.iter().filter(|parameter| !parameter.name.is_among(&OF_GAUGES));
        let values: Vec<_> = of_bar.map(|parameter| (parameter.name, parameter.value)).collect();
        if let Some(same) = last.filter(|run| run.values == values) {
            return Ok(Arc::clone(same));
        }
        let setup = experiment.setup(parameters, &self.region.splits(parameters))?;
        let demands = self.demands(&setup);
        let (mesh, strains) = match experiment.exact(parameters, &setup)? {
            Some(strains) => (None, strains),
            None => {
                let mesh = self.mesh(last, &setup, &demands)?;
                (Some(Arc::clone(&mesh)), mesh.plan.signals(&setup)?)
            }
        };
        let signal =
            |strains| Ok(PredictedSignal::new(&setup, &experiment.corrected(parameters, &setup, strains)?));
        let signals = strains.into_iter().map(signal).collect::<Result<_>>()?;
        Ok(Arc::new(CachedRun { values, demands, mesh, signals }))
    }

    fn plan(&self, setup: &Setup) -> Result<Plan> {
        Plan::fixed(setup, self.accuracy * setup.wave.amplitude)
    }

    /// The `last` run's mesh if it meets these `demands`, and otherwise a new one.
    fn mesh(
        &self,
        last: Option<&Arc<CachedRun>>,
        setup: &Setup,
        demands: &[f64],
    ) -> Result<Arc<PlannedMesh>> {
        let is_within = |factor: f64, others: &[f64]| {
            others.len() == demands.len() && demands.iter().zip(others).all(|(new, old)| *new < factor * old)
        };
        let kept = last.and_then(|run| {
            run.mesh
                .clone()
                .filter(|mesh| is_within(OUTGROWN, &mesh.demands) || is_within(SLIGHT, &run.demands))
        });
        kept.map_or_else(
            || Ok(Arc::new(PlannedMesh { plan: self.plan(setup)?, demands: demands.to_vec() })),
            Ok,
        )
    }

    /// What calls for more elements as it grows: the length of each stretch between two interfaces or sensors, and for
    /// each section the inverse square of the width of its solitons.
    fn demands(&self, setup: &Setup) -> Vec<f64> {
        let (region, unit, bar) = (self.region, setup.units.length, &setup.bar);
        let (to, width) = ((region.to + region.span()) / unit, region.width / unit);
        let segments = bar.segments((setup.wave.centre, to));
        let mut places: Vec<f64> = segments.iter().map(|segment| segment.left).chain([to]).collect();
        places.extend(&setup.sensors);
        places.sort_by(f64::total_cmp);
        let sharpness = |section: usize| {
            let law = bar.stress_law(section);
            width.powi(-2) + law.nu.abs() * setup.wave.amplitude / (law.mu * law.c2)
        };
        places
            .windows(2)
            .map(|pair| pair[1] - pair[0] + width)
            .chain((0..bar.sections().len()).map(sharpness))
            .collect()
    }
}
