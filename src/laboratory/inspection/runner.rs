//! Runs of the direct solver for one fit, on a mesh that stretches with the defects so that
//! derivatives are smooth.

use std::collections::VecDeque;
use std::sync::Arc;

use rayon::prelude::*;

use super::case::Case;
use super::model::{Course, DELAY, GAINS};
use super::region::{Region, Split};
use crate::error::Result;
use crate::model::setup::Setup;
use crate::solvers::direct::spectral_element::Plan;

/// The accuracy of a rough run, over the wave's amplitude.
const ROUGH: f64 = 1e-2;

/// A mesh is planned anew once a stretch is this many times as long, or β this many times less.
const OUTGROWN: f64 = 1.15;

/// The runs that are remembered: enough for a point and all its derivatives.
const KEPT: usize = 24;

/// For the limit on work, the typical runs that a search is reckoned to take. About six in seven of those in the tests take fewer.
const RUNS: f64 = 400.0;

/// What a refusal names.
const INSPECTION: &str = "an inspection";

#[derive(Clone)]
pub(super) struct Runner<'a> {
    pub case: &'a Case<'a>,
    aim: f64,
    /// With the sizes that it was made for.
    plan: Option<(Plan, Vec<f64>)>,
    runs: VecDeque<(Vec<f64>, Arc<Vec<Course>>)>,
}

impl<'a> Runner<'a> {
    pub fn new(case: &'a Case<'a>) -> Self {
        Self::aimed(case, case.aim)
    }

    pub fn rough(case: &'a Case<'a>) -> Self {
        Self::aimed(case, ROUGH)
    }

    pub fn aimed(case: &'a Case<'a>, aim: f64) -> Self {
        Self { aim, case, plan: None, runs: VecDeque::new() }
    }

    /// Refuses a search whose usual number of typical runs is beyond the limits.
    pub fn admit_search(&mut self) -> Result<()> {
        let Region { from, beta, .. } = self.case.region;
        let typical = Split { start: from, length: self.case.region.span() / 2.0, beta: beta.unwrap_or(0.3) };
        let setup = self.case.model.setup(&self.case.start(), &[typical])?;
        let cost = match self.case.model.cost_of_exact(&setup) {
            Some(cost) => cost,
            None => self.plan(&setup, false)?.cost_of_signals(&setup),
        };
        setup.admit(cost.repeated(RUNS), INSPECTION)
    }

    /// What a mesh for `setup` must be fine enough for: 1/β, and the length of each stretch between two
    /// interfaces or sensors.
    fn sizes(&self, setup: &Setup) -> Vec<f64> {
        let (region, unit) = (self.case.region, setup.units.length);
        let (from, to) = (setup.wave.centre, (region.to + region.span()) / unit);
        let pieces = setup.bar.pieces((from, to));
        let mut places: Vec<f64> = pieces.iter().map(|&(_, left, _)| left).chain([to]).collect();
        places.extend(&setup.sensors);
        places.sort_by(f64::total_cmp);
        let lengths = places.windows(2).map(|pair| pair[1] - pair[0] + region.width / unit);
        lengths.chain(pieces.iter().map(|&(i, ..)| 1.0 / setup.bar.sections()[i].beta())).collect()
    }

    /// The sensors' strains at `point`. A `probe` for a derivative keeps the mesh of the run before.
    pub fn courses(&mut self, point: &[f64], probe: bool) -> Result<Arc<Vec<Course>>> {
        if let Some(courses) = self.remembered(point) {
            return Ok(courses);
        }
        let model = self.case.model;
        let setup = model.setup(point, &self.case.region.run(self.case.splits(point)))?;
        setup.spend(model.cost_of_exact(&setup).unwrap_or_default(), INSPECTION)?;
        let strains = model.exact(&setup).map_or_else(|| self.plan(&setup, probe)?.signals(&setup), Ok)?;
        let courses = Arc::new(strains.iter().map(|strains| Course::new(&setup, strains)).collect());
        self.remember(point, Arc::clone(&courses));
        Ok(courses)
    }

    /// Makes the runs for these `probes` side by side, so that they are remembered when they are asked for.
    pub fn prepare(&mut self, mut probes: Vec<Vec<f64>>) {
        probes.retain(|probe| self.remembered(probe).is_none());
        let run = |probe: Vec<f64>| self.clone().courses(&probe, true).ok().map(|courses| (probe, courses));
        let runs: Vec<_> = probes.into_par_iter().filter_map(run).collect();
        runs.into_iter().for_each(|(probe, courses)| self.remember(&probe, courses));
    }

    /// `point` without what needs no run.
    fn key(&self, point: &[f64]) -> Vec<f64> {
        let mut key = point.to_vec();
        key[DELAY] = 0.0;
        key[GAINS..GAINS + self.case.traces.len()].fill(0.0);
        key
    }

    fn remembered(&self, point: &[f64]) -> Option<Arc<Vec<Course>>> {
        let key = self.key(point);
        self.runs.iter().find(|run| run.0 == key).map(|run| Arc::clone(&run.1))
    }

    fn remember(&mut self, point: &[f64], courses: Arc<Vec<Course>>) {
        self.runs.truncate(KEPT - 1);
        self.runs.push_front((self.key(point), courses));
    }

    fn plan(&mut self, setup: &Setup, probe: bool) -> Result<&Plan> {
        let sizes = self.sizes(setup);
        let suits = |(_, planned): &(Plan, Vec<f64>)| {
            let near = || sizes.iter().zip(planned).all(|(size, planned)| *size < OUTGROWN * planned);
            planned.len() == sizes.len() && (probe || near())
        };
        let plan = match self.plan.take().filter(suits) {
            Some(plan) => plan,
            None => {
                self.runs.clear();
                (Plan::fixed(setup, self.aim * setup.wave.amplitude)?, sizes)
            }
        };
        Ok(&self.plan.insert(plan).0)
    }

    /// See [`Case::raw`].
    pub fn raw(&mut self, point: &[f64], probe: bool) -> Result<Vec<f64>> {
        Ok(self.case.raw(point, &self.courses(point, probe)?))
    }

    /// See [`Case::reduced`].
    pub fn reduced(&mut self, point: &[f64]) -> Result<Vec<f64>> {
        Ok(self.case.reduced(self.raw(point, false)?))
    }
}
