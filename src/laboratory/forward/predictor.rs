//! Runs of an experiment for a fit, on a mesh that stretches with the defects so that derivatives are smooth.

use std::sync::Arc;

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
struct Mesh {
    plan: Plan,
    demands: Vec<f64>,
}

struct Run {
    /// The values of the parameters that are not of the gauges.
    values: Vec<(Name, f64)>,
    demands: Vec<f64>,
    mesh: Option<Arc<Mesh>>,
    signals: Vec<PredictedSignal>,
}

/// It remembers its last run.
#[derive(Clone)]
pub(crate) struct Predictor {
    pub experiment: Arc<dyn Experiment>,
    pub region: Region,
    /// A run's error is about this share of the wave's amplitude, or less.
    pub accuracy: f64,
    last: Option<Arc<Run>>,
}

impl Predictor {
    pub fn new(experiment: Arc<dyn Experiment>, region: Region, accuracy: f64) -> Self {
        Self { experiment, region, accuracy, last: None }
    }

    pub fn with_accuracy(&self, accuracy: f64) -> Self {
        Self::new(Arc::clone(&self.experiment), self.region, accuracy)
    }

    pub fn setup(&self, parameters: &Parameters) -> Result<Setup> {
        self.experiment.setup(parameters, &self.region.splits(parameters))
    }

    /// Refuses if so many `runs` at these `parameters` would take a `task` beyond its limits.
    pub fn admit(&self, parameters: &Parameters, runs: f64, task: &str) -> Result<()> {
        let setup = self.setup(parameters)?;
        setup.admit(self.plan(&setup)?.cost_of_signals(&setup).repeated(runs), task)
    }

    /// The sensors' strains in the last run.
    pub fn signals(&self) -> &[PredictedSignal] {
        self.last.as_ref().map_or(&[], |run| &run.signals)
    }

    /// Makes those the strains for these `parameters`.
    pub fn run(&mut self, parameters: &Parameters) -> Result<()> {
        let of_bar = parameters.iter().filter(|parameter| !parameter.name.is_among(&OF_GAUGES));
        let values: Vec<_> = of_bar.map(|parameter| (parameter.name, parameter.value)).collect();
        if self.last.as_ref().is_some_and(|run| run.values == values) {
            return Ok(());
        }
        let setup = self.setup(parameters)?;
        let demands = self.demands(&setup);
        let (mesh, strains) = match self.experiment.exact(parameters, &setup)? {
            Some(strains) => (None, strains),
            None => {
                let mesh = self.mesh(&setup, &demands)?;
                (Some(Arc::clone(&mesh)), mesh.plan.signals(&setup)?)
            }
        };
        let signal = |strains| {
            Ok(PredictedSignal::new(&setup, &self.experiment.corrected(parameters, &setup, strains)?))
        };
        let signals = strains.into_iter().map(signal).collect::<Result<_>>()?;
        self.last = Some(Arc::new(Run { values, demands, mesh, signals }));
        Ok(())
    }

    fn plan(&self, setup: &Setup) -> Result<Plan> {
        Plan::fixed(setup, self.accuracy * setup.wave.amplitude)
    }

    /// The last run's mesh if it meets these `demands`, and otherwise a new one.
    fn mesh(&self, setup: &Setup, demands: &[f64]) -> Result<Arc<Mesh>> {
        let is_within = |factor: f64, others: &[f64]| {
            others.len() == demands.len() && demands.iter().zip(others).all(|(new, old)| *new < factor * old)
        };
        let kept = self.last.as_ref().and_then(|run| {
            run.mesh
                .clone()
                .filter(|mesh| is_within(OUTGROWN, &mesh.demands) || is_within(SLIGHT, &run.demands))
        });
        kept.map_or_else(|| Ok(Arc::new(Mesh { plan: self.plan(setup)?, demands: demands.to_vec() })), Ok)
    }

    /// What calls for more elements as it grows: the length of each stretch between two interfaces or sensors, and for
    /// each section the inverse square of the width of its solitons.
    fn demands(&self, setup: &Setup) -> Vec<f64> {
        let (region, unit, bar) = (self.region, setup.units.length, &setup.bar);
        let (to, width) = ((region.to + region.span()) / unit, region.width / unit);
        let pieces = bar.pieces((setup.wave.centre, to));
        let mut places: Vec<f64> = pieces.iter().map(|&(_, left, _)| left).chain([to]).collect();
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
