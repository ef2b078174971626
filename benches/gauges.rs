//! How well and how fast defects are found between two gauges. The shots are simulated on an adaptive
//! mesh, to a tolerance far below that of the fixed mesh that fits them.
//!
//! `cargo bench --bench gauges [-- PART…]`. Two parts are run only by name: `sample` writes the shots that
//! notebook 09 reads, and `measured METAL POLYCARBONATE` takes the two files named in `docs/accuracy.md`.

mod common;
mod shots;

use common::{fastest, verdict};
use delam::ndarray::s;
use delam::{Defect, Estimate, Inspection, Material, Report, Signal, Specimen, SpectralElement, Verdict};
use rand::prelude::*;
use shots::{polystyrene, rods, shot};

const BETA: f64 = 0.625;

/// The defect of the laboratory case, as its start and its length.
const USUAL: (f64, f64) = (0.17, 0.16);

fn main() {
    shots::run(
        &[
            ("baseline", baseline),
            ("limit", limit),
            ("free", free),
            ("unaided", unaided),
            ("smallest", smallest),
            ("metal", metal),
        ],
        sample,
        measured,
    );
}

/// The laboratory case's pulse, a sample every 0.25 µs, so many times as `long` and as `strong`.
fn pulse(long: f64, strong: f64) -> Signal {
    let blow = Signal::read_channel(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/lossy.csv"), 1).unwrap();
    let times: Vec<f64> = (0..1600).map(|i| 0.25e-6 * f64::from(i)).collect();
    let strain = |t: &f64| strong * blow.at(50e-6 + (t - 70e-6) / long).unwrap_or(0.0);
    Signal::new(times.clone(), times.iter().map(strain).collect::<Vec<_>>()).unwrap()
}

/// The least standard deviations of a defect's start, length and L(1 − β) on a `bar` that is known exactly,
/// from the Fisher information. The near gauge's noise is taken to double the variance.
fn least(bar: &Specimen, pulse: &Signal, (start, length): (f64, f64)) -> [f64; 3] {
    const STEP: f64 = 1e-3;
    let [plain, later, longer] = [(0.0, 0.0), (STEP, 0.0), (0.0, STEP)].map(|(later, longer)| {
        let problem = bar.clone().delamination(start + later, length + longer, 2).driven(0.0, pulse).unwrap();
        let run = problem.sensor(0.5).record(SpectralElement::new(1e-10)).unwrap();
        let strains = pulse.times().map(|&t| run.signals()[0].at(t).unwrap());
        (&strains.slice(s![1..]) - 0.75 * &strains.slice(s![..-1])) / (7.2e-7 * 0.4375_f64.sqrt())
    });
    let (a, b) = ((later - &plain) / STEP, (longer - &plain) / STEP);
    let [start, length] =
        [b.dot(&b), a.dot(&a)].map(|x| (2.0 * x / (a.dot(&a) * b.dot(&b) - a.dot(&b).powi(2))).sqrt());
    [start, length, (1.0 - BETA) * length]
}

/// A shot with its own offsets and noise, and a spike at one of the gauges.
fn flawed(bar: &Specimen, pulse: &Signal, random: &mut StdRng) -> [Signal; 2] {
    let spike = (random.random_range(0..2), random.random_range(0..pulse.times().len()));
    let mut records = shot(bar, pulse, random);
    for (gauge, record) in records.iter_mut().enumerate() {
        let mut strains = &record.strains() + random.random_range(-1e-5..1e-5);
        strains[spike.1] += if gauge == spike.0 { random.random_range(-1e-4..1e-4) } else { 0.0 };
        *record = Signal::new(record.times().to_vec(), strains).unwrap();
    }
    records
}

/// One bar with its inspection.
#[derive(Clone)]
struct Trials {
    bar: Specimen,
    /// What the inspection is told, and whether it has a baseline.
    stated: Specimen,
    baseline: bool,
    beta: Option<f64>,
    /// The share by which the pulse's width and amplitude vary from shot to shot.
    varying: f64,
}

impl Trials {
    fn laboratory() -> Self {
        let stated = Specimen::new(Material::new(1060.0, 4.4e9, 0.38), 0.01, 0.01);
        Self { bar: polystyrene(), stated, baseline: true, beta: Some(BETA), varying: 0.15 }
    }

    fn pulse(&self, random: &mut StdRng) -> Signal {
        let [long, strong] = [(); 2].map(|()| 1.0 + self.varying * random.random_range(-1.0..1.0));
        pulse(long, strong)
    }

    /// The report on a bar with these `defects`, and the seconds that it took. The first draws are the pulse's.
    fn run(&self, defects: &[(f64, f64)], random: &mut StdRng) -> (Report, f64) {
        let mut fired = |bar: &Specimen| flawed(bar, &self.pulse(random), random);
        let split =
            defects.iter().fold(self.bar.clone(), |bar, &(start, length)| bar.delamination(start, length, 2));
        let ([near, far], before) = (fired(&split), fired(&self.bar));
        let inspection = match self.baseline {
            true => self.stated.calibrate((0.0, &before[0]), (0.5, &before[1])).unwrap().inspection(&near),
            false => Inspection::driven(&self.stated, (0.0, &near), 0.5),
        };
        let inspection = self.beta.into_iter().fold(inspection, Inspection::known_beta);
        fastest(1, || inspection.locate(&far).unwrap())
    }

    /// So many sound bars, and as many with a defect that `draw` gives. Returns the defects that were found.
    fn both(&self, count: u64, draw: impl Fn(&mut StdRng) -> (f64, f64)) -> Vec<Defect> {
        let sound = (0..count).map(|seed| self.run(&[], &mut StdRng::seed_from_u64(seed)));
        let (sound, mut seconds): (Vec<Report>, Vec<f64>) = sound.unzip();
        let called = |verdict| sound.iter().filter(|report| report.verdict == verdict).count() as u64;
        let (clear, alarms) = (called(Verdict::Sound), called(Verdict::Delaminated));
        let met = 100 * clear >= 95 * count && 100 * alarms <= count;
        println!(
            "  of {count} sound bars, {clear} called sound (95%) and {alarms} delaminated (1%): {}",
            verdict(met)
        );
        let shown =
            median(sound.iter().flat_map(|report| report.smallest).map(|least| least.length).collect());
        println!("  the smallest defect that would have shown: {:.0} mm", 1e3 * shown);
        let found = self.split(count, draw, &mut seconds);
        let slowest = seconds.iter().copied().fold(0.0, f64::max);
        println!(
            "  an inspection takes {:.2} s, and at most {slowest:.2} s (3): {}",
            median(seconds),
            verdict(slowest <= 3.0)
        );
        found
    }

    fn split(
        &self,
        count: u64,
        draw: impl Fn(&mut StdRng) -> (f64, f64),
        seconds: &mut Vec<f64>,
    ) -> Vec<Defect> {
        let (mut found, mut held, mut ratios) = (Vec::new(), [0; 3], [const { Vec::new() }; 3]);
        for seed in 0..count {
            let random = &mut StdRng::seed_from_u64(1000 + seed);
            let (start, length) = draw(random);
            let least = least(&self.bar, &self.pulse(&mut random.clone()), (start, length));
            let (report, time) = self.run(&[(start, length)], random);
            seconds.push(time);
            let Some(defect) = report.defect.filter(|_| report.verdict == Verdict::Delaminated) else {
                continue;
            };
            for (i, truth) in [start, length, length * (1.0 - BETA)].into_iter().enumerate() {
                let estimate = estimates(&defect)[i];
                held[i] += u64::from(estimate.contains(truth));
                ratios[i].push((estimate.high - estimate.low) / (3.92 * least[i]));
            }
            found.push(defect);
        }
        let met = 100 * found.len() as u64 >= 95 * count;
        println!("  of {count} defects, {} called delaminated (95%): {}", found.len(), verdict(met));
        let met = held.iter().all(|held| 10 * held >= 9 * count);
        println!(
            "  intervals that hold the start, the length and L(1 − β): {held:?} (90%): {}",
            verdict(met)
        );
        let ratios = ratios.map(median);
        let met = if self.baseline && self.beta.is_some() && found.iter().any(|defect| defect.located) {
            verdict(ratios.iter().all(|&ratio| ratio <= 1.5))
        } else {
            "no target"
        };
        println!("  their widths: {:.1?} mm, over the limit {ratios:.2?} (1.5): {met}", widths(&found));
        found
    }
}

fn estimates(defect: &Defect) -> [Estimate; 3] {
    [defect.start, defect.length, defect.severity]
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The intervals' median widths, in mm.
fn widths(found: &[Defect]) -> [f64; 3] {
    [0, 1, 2].map(|i| {
        median(found.iter().map(|defect| estimates(defect)[i]).map(|x| 1e3 * (x.high - x.low)).collect())
    })
}

fn anywhere(random: &mut StdRng) -> (f64, f64) {
    let length = random.random_range(0.1..0.25);
    (random.random_range(0.01..0.49 - length), length)
}

fn baseline() {
    Trials::laboratory().both(100, anywhere);
}

/// The limits are standard deviations from the Fisher information, in mm.
fn limit() {
    for (baseline, limits) in [(true, [19.0, 10.0, 3.9]), (false, [20.0, 14.0, 5.4])] {
        println!("  {} a baseline", if baseline { "with" } else { "without" });
        let found =
            Trials { baseline, varying: 0.0, ..Trials::laboratory() }.split(30, |_| USUAL, &mut Vec::new());
        let ratios: [f64; 3] = std::array::from_fn(|i| widths(&found)[i] / (3.92 * limits[i]));
        let met = if baseline { verdict(ratios.iter().all(|&ratio| ratio <= 1.5)) } else { "no target" };
        println!("  over the limit: {ratios:.2?} (1.5): {met}");
    }
}

fn free() {
    Trials { beta: None, ..Trials::laboratory() }.both(40, anywhere);
}

fn unaided() {
    Trials { baseline: false, ..Trials::laboratory() }.both(40, anywhere);
}

/// Defects of the size that a plan says would show, at each of its three places.
fn smallest() {
    let planned = polystyrene().smallest_defect((0.0, &pulse(1.0, 1.0)), 0.5, BETA, (7.2e-7, 0.75));
    let (length, trials) =
        (planned.unwrap().unwrap().length, Trials { varying: 0.0, ..Trials::laboratory() });
    let found = [0.0, 0.5, 1.0].map(|share| {
        let defect = [(0.001 + share * (0.498 - length), length)];
        let shows = |seed: &u64| {
            trials.run(&defect, &mut StdRng::seed_from_u64(*seed)).0.verdict == Verdict::Delaminated
        };
        (2000..2000 + 40).filter(shows).count()
    });
    println!(
        "  a defect of the planned {:.0} mm is found at three places in {found:?} of 40 trials",
        1e3 * length
    );
}

fn metal() {
    let bar = Specimen::new(Material::new(2700.0, 70e9, 0.33).nonlinearity(0.0), 0.03, 0.03);
    let found = Trials { bar: bar.clone(), stated: bar, ..Trials::laboratory() }.both(40, anywhere);
    println!("  given a place: {}", found.iter().filter(|defect| defect.located).count());
}

fn measured(metal: &str, polycarbonate: &str) -> delam::Result<()> {
    for (name, rod, [near, far]) in rods(metal, polycarbonate)? {
        let own = rod.calibrate((near.0, &near.1), (far.0, &far.1))?.inspection(&near.1);
        let alone = Inspection::driven(&rod, (near.0, &near.1), far.0);
        for (how, inspection) in [("with no baseline", alone), ("as its own baseline", own)] {
            for inspection in [inspection.clone().known_beta(BETA), inspection] {
                let (report, seconds) = fastest(1, || inspection.locate(&far.1).unwrap());
                let (met, error) =
                    (verdict(report.verdict != Verdict::Delaminated), 100.0 * report.model_error);
                println!(
                    "{name}, {how}, in {seconds:.1} s, with a model error of {error:.1}%: {met}\n{report}\n"
                );
            }
        }
    }
    Ok(())
}

fn sample() {
    let (random, bar) = (&mut StdRng::seed_from_u64(2016), polystyrene().delamination(USUAL.0, USUAL.1, 2));
    let again = "# To make it again: cargo bench --bench gauges -- sample";
    shots::write("simulated-baseline.csv", again, &shot(&polystyrene(), &pulse(1.08, 1.0), random));
    let notes = format!("# The bar is split in two from 0.17 to 0.33 m, and one sample is a spike.\n{again}");
    shots::write("simulated-split-shot.csv", &notes, &flawed(&bar, &pulse(1.03, 1.08), random));
}
