//! How well and how fast defects are found with gauges, on shots from three-dimensional elasticity.
//!
//! `cargo bench --bench gauges [-- PART…]`. The first run simulates the shots, and keeps them under `target/`.
//! `DELAM_SEED` sets the first seed, `DELAM_TRIALS` limits the trials, and `DELAM_EACH=1` prints every report.
//! Two parts are run only by name: `sample` writes the shots that notebooks 08 and 09 read, and `measured FILE…` takes
//! the four files named in `docs/accuracy.md`.

mod common;
mod maxwell;
mod measured;
mod rigs;

use std::fmt::Write;

use common::{fastest, verdict};
use delam::{Estimate, Inspection, Report, Shot, Verdict, Warning};
use rand::prelude::*;
use rigs::{ALUMINIUM, Crack, Gauge, Layout, POLYSTYRENE, Rig, flawed, read};

/// The noise, over the blow's peak.
const NOISES: [f64; 2] = [3e-3, 1e-3];

/// A later shot is up to this many °C warmer or colder than its baseline.
const WARMING: f64 = 8.0;

/// The other shots of a series are within this many °C of its first.
const WARMING_IN_A_SERIES: f64 = 1.0;

/// The method was developed on these two besides the laboratory cases. No material here is a measured one.
const ACRYLIC: Rig = Rig {
    density: 1190.0,
    young: 4.9e9,
    poisson: 0.33,
    moduli: [-1.1e11, -1.4e11, -1.4e11],
    branches: &[(2e8, 4e-7), (2.5e8, 3e-6), (2.5e8, 2.5e-5), (2e8, 2e-4)],
    width: 0.012,
    height: 0.016,
    peak: -9e-4,
    rise: 11e-6,
    ..POLYSTYRENE
};
const TALL: Rig = Rig { width: 0.007, height: 0.014, rise: 10e-6, ..POLYSTYRENE };

/// These two were not run until it was finished.
const POLYCARBONATE: Rig = Rig {
    density: 1200.0,
    young: 2.3e9,
    poisson: 0.4,
    moduli: [-2.5e11, -0.6e11, -1.6e11],
    branches: &[(5e7, 1e-6), (4e7, 1e-5), (6e7, 1e-4)],
    width: 0.011,
    height: 0.013,
    far: 0.45,
    peak: -6e-4,
    rise: 14e-6,
    duration: 600e-6,
    ..POLYSTYRENE
};
const STEEL: Rig = Rig {
    density: 7850.0,
    young: 205e9,
    poisson: 0.29,
    moduli: [-2.5e11, -6e11, -7e11],
    slowing: 1.3e-4,
    width: 0.02,
    height: 0.032,
    far: 0.6,
    peak: -4e-4,
    rise: 9.5e-6,
    duration: 320e-6,
    ..ALUMINIUM
};

fn main() {
    let parts: &[(&str, fn())] = &[
        ("calibration", calibration),
        ("polystyrene", || usual(Trials::on(POLYSTYRENE))),
        ("aluminium", || usual(Trials::on(ALUMINIUM))),
        ("acrylic", || usual(Trials::on(ACRYLIC))),
        ("polycarbonate", || usual(Trials::on(POLYCARBONATE))),
        ("steel", || usual(Trials::on(STEEL))),
        ("layers", || harder(Trials { knows_beta: false, ..Trials::on(TALL) })),
        ("gentle", || harder(Trials { baseline: Some(1.0 / 3.0), ..Trials::on(POLYSTYRENE) })),
        ("reglued", || harder(Trials { gain_errors: [0.03; 2], ..Trials::on(POLYSTYRENE) })),
        ("unequal", unequal),
        ("unaided", unaided),
        ("joint", joint),
        ("five-polymer", || usual(Trials { shots: 5, ..Trials::on(POLYSTYRENE) })),
        ("five-metal", || usual(Trials { shots: 5, ..Trials::on(ALUMINIUM) })),
        ("echo-polymer", || usual(Trials::by_echo(POLYSTYRENE))),
        ("echo-metal", || usual(Trials::by_echo(ALUMINIUM))),
        ("three-polymer", || usual(Trials { layout: Layout::Three, ..Trials::on(POLYSTYRENE) })),
        ("three-metal", || usual(Trials { layout: Layout::Three, ..Trials::on(ALUMINIUM) })),
    ];
    match common::arguments().iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["sample"] => sample(),
        ["measured", metal, polycarbonate, second, apart] => {
            measured::run(metal, polycarbonate, second, apart).unwrap()
        }
        _ => common::run(parts),
    }
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().unwrap())
}

/// The method was tuned on seeds below 2100.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let first = setting("DELAM_SEED").unwrap_or(3000);
    first..first + setting("DELAM_TRIALS").map_or(count, |most| most.min(count))
}

/// A rig, and what its inspections are told.
#[derive(Clone, Copy)]
struct Trials {
    rig: Rig,
    layout: Layout,
    /// So many for the baseline, and as many for the test.
    shots: usize,
    noise: f64,
    /// The strength of the baseline's blow over the usual one, if there is a baseline. Its noise is no smaller.
    baseline: Option<f64>,
    knows_beta: bool,
    /// What is added to Poisson's ratio in the stated bar, and taken from it in every other trial.
    poisson_error: f64,
    gauges: [Gauge; 2],
    /// The most that each gauge's gain is off 1 in a shot.
    gain_errors: [f64; 2],
}

struct Trial {
    crack: Option<Crack>,
    report: Report,
    seconds: f64,
    seconds_to_calibrate: f64,
}

impl Trials {
    fn on(rig: Rig) -> Self {
        let (gauges, gain_errors) = ([Gauge::IDEAL; 2], [0.0, 0.03]);
        Self {
            rig,
            layout: Layout::Two,
            shots: 1,
            noise: NOISES[0],
            baseline: Some(1.0),
            knows_beta: true,
            poisson_error: 0.0,
            gauges,
            gain_errors,
        }
    }

    /// With one gauge, whose gain varies as the far one's would.
    fn by_echo(rig: Rig) -> Self {
        Self { layout: Layout::Echo, gain_errors: [0.03; 2], ..Self::on(rig) }
    }

    fn recorded(&self, shot: rigs::Shot, random: &mut StdRng) -> Shot {
        let strains = shot.strains(self.layout).into_iter().enumerate();
        let filtered: Vec<_> =
            strains.map(|(i, strain)| self.gauges[i.min(1)].filtered(&strain, self.rig.speed())).collect();
        let records = flawed(&filtered, self.noise * self.rig.peak.abs(), self.gain_errors, random);
        let others = self.layout.places(&self.rig).into_iter().zip(&records).skip(1);
        others.fold(Shot::new(0.0, &records[0]), |shot, (x, record)| shot.gauge(x, record))
    }

    /// The shots of a series after its `first`. Each has a blow of its own on that `rig`.
    fn others(&self, first: rigs::Shot, rig: &Rig, random: &mut StdRng) -> Vec<rigs::Shot> {
        let others = (1..self.shots).map(|_| rig.shot(first.crack, WARMING_IN_A_SERIES, random));
        others.map(|shot| rigs::Shot { warmer: first.warmer + shot.warmer, ..shot }).collect()
    }

    /// A sound and a split bar of one `seed` share the baseline's blows, but nothing else. The first shot of a series is
    /// the same however many follow it.
    fn run(&self, seed: u64, crack: Option<Crack>) -> Trial {
        let random = &mut StdRng::seed_from_u64(4 * seed + u64::from(crack.is_some()));
        let first = self.rig.shot(crack, WARMING, random);
        let (mut shots, mut before) = (vec![self.recorded(first, random)], Vec::new());
        if let Some(strength) = self.baseline {
            let (rig, blows) = (
                Rig { peak: strength * self.rig.peak, ..self.rig },
                &mut StdRng::seed_from_u64(4 * seed + 2),
            );
            let first = rig.shot(None, 0.0, blows);
            let series = [first].into_iter().chain(self.others(first, &rig, blows));
            before.extend(series.map(|shot| self.recorded(shot, random)));
        }
        shots.extend(
            self.others(first, &self.rig, random).into_iter().map(|shot| self.recorded(shot, random)),
        );

        let poisson = self.rig.poisson + if seed.is_multiple_of(2) { 1.0 } else { -1.0 } * self.poisson_error;
        let stated = self.layout.ended(Rig { poisson, ..self.rig }.stated(), &self.rig);
        let (calibration, seconds_to_calibrate) =
            fastest(1, || self.baseline.map(|_| stated.calibrate_shots(&before).unwrap()));
        let (report, seconds) = fastest(1, || {
            let inspection =
                calibration.as_ref().map_or(Inspection::without_baseline(&stated), Inspection::with_baseline);
            let beta = self.knows_beta.then(|| stated.section(2).beta());
            beta.into_iter().fold(inspection, Inspection::known_beta).locate_shots(&shots).unwrap()
        });
        if setting("DELAM_EACH").is_some() {
            println!("seed {seed}, {crack:?}, {seconds:.2} s, error {:.4}: {report}\n", report.model_error);
        }
        Trial { crack, report, seconds, seconds_to_calibrate }
    }

    /// So many sound bars, and as many split ones.
    fn sound_and_split(&self, count: u64) -> [Vec<Trial>; 2] {
        let crack = |seed: u64| {
            let layers = if self.knows_beta { 2 } else { 2 + (seed % 3) as u32 };
            self.rig.crack(layers, &mut StdRng::seed_from_u64(4 * seed + 3))
        };
        [false, true]
            .map(|split| seeds(count).map(|seed| self.run(seed, split.then(|| crack(seed)))).collect())
    }

    /// For each defect that was found, the estimate and the truth of its start, length, β and L(1 − β).
    fn estimates(&self, split: &[Trial]) -> Vec<[(Estimate, f64); 4]> {
        let of = |Trial { crack, report, .. }: &Trial| {
            let (crack, found) =
                crack.zip(report.defect).filter(|_| report.verdict == Verdict::Delaminated)?;
            let beta = self.rig.stated().section(crack.layers).beta();
            Some([
                (found.start, crack.start),
                (found.length, crack.length),
                (found.beta, beta),
                (found.severity, crack.length * (1.0 - beta)),
            ])
        };
        split.iter().filter_map(of).collect()
    }
}

fn called(trials: &[Trial], verdict: Verdict) -> usize {
    trials.iter().filter(|trial| trial.report.verdict == verdict).count()
}

/// How many of the defects that end a breadth or more from both gauges are found. A nearer gauge reads the layers' bending.
fn found_clear_of_gauges(split: &[Trial], rig: &Rig) -> String {
    let gap = |crack: Crack| crack.start.min(rig.far - crack.start - crack.length);
    let is_clear = |trial: &&Trial| trial.crack.is_some_and(|crack| gap(crack) >= rig.width.max(rig.height));
    let clear = || split.iter().filter(is_clear);
    let found = clear().filter(|trial| trial.report.verdict == Verdict::Delaminated).count();
    format!("of the {} that are a breadth clear of both gauges, {found} are found", clear().count())
}

/// Of the defects that are a breadth clear of a middle gauge, how many are put on its correct side, and on the wrong one.
fn between_the_right_gauges(split: &[Trial], rig: &Rig) -> String {
    let (middle, breadth) = (rig.far / 2.0, rig.width.max(rig.height));
    let (mut clear, mut right, mut wrong) = (0, 0, 0);
    for Trial { crack, report, .. } in split {
        let Some(crack) =
            crack.filter(|c| c.start > middle + breadth || c.start + c.length < middle - breadth)
        else {
            continue;
        };
        let found = report.defect.filter(|_| report.verdict == Verdict::Delaminated);
        let sided = found.map(|defect| defect.between).filter(|between| between.contains(&middle));
        let holds = sided.map(|[from, to]| (from..to).contains(&crack.start));
        (clear, right, wrong) =
            (clear + 1, right + usize::from(holds == Some(true)), wrong + usize::from(holds == Some(false)));
    }
    format!(
        "of the {clear} that are a breadth clear of the middle gauge, {right} are put on the correct side and {wrong} on the wrong one"
    )
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The median of the smallest defects that the `sound` bars' reports state. A blind report's is infinite.
fn smallest(sound: &[Trial]) -> f64 {
    median(sound.iter().map(|trial| trial.report.smallest.map_or(f64::INFINITY, |least| least.length)))
}

/// Prints how many `estimates` hold the truth and how wide they are. Returns the least count and the length's width.
fn intervals(estimates: &[[(Estimate, f64); 4]]) -> (usize, f64) {
    let held = [0, 1, 2, 3].map(|i| estimates.iter().filter(|all| all[i].0.contains(all[i].1)).count());
    let [start, length] =
        [0, 1].map(|i| 1e3 * median(estimates.iter().map(|all| all[i].0.high - all[i].0.low)));
    let bias = 1e3 * median(estimates.iter().map(|all| all[1].0.value - all[1].1));
    println!("    intervals that hold the start, the length, β and L(1 − β): {held:?}");
    println!(
        "    median widths: start {start:.0} mm, length {length:.0} mm; the length's median error {bias:+.0} mm"
    );
    (held.into_iter().min().unwrap_or(0), length)
}

/// Prints the inspections' median and longest time, and returns whether they meet the targets for so many `shots`.
fn times(trials: &[Vec<Trial>; 2], shots: usize) -> bool {
    let seconds = || trials.iter().flatten().map(|trial| trial.seconds);
    let (usual, longest) = (median(seconds()), seconds().fold(0.0, f64::max));
    let before = median(trials.iter().flatten().map(|trial| trial.seconds_to_calibrate));
    let both =
        trials.iter().flatten().map(|trial| trial.seconds + trial.seconds_to_calibrate).fold(0.0, f64::max);
    println!(
        "    an inspection takes {usual:.2} s, and at most {longest:.2} s; its calibration {before:.2} s; both at most {both:.2} s"
    );
    if shots == 1 { usual <= 2.0 && longest <= 6.0 } else { both < 10.0 }
}

/// A baseline, and a split in two whose β is known.
fn usual(trials: Trials) {
    for noise in NOISES {
        let (trials, rig) = (Trials { noise, ..trials }, trials.rig);
        let both = trials.sound_and_split(100);
        let ([sound, split], count) = (&both, both[0].len());
        let (clear, alarms) = (called(sound, Verdict::Sound), called(sound, Verdict::Delaminated));
        let found = called(split, Verdict::Delaminated);
        let doubled = split.iter().filter(|trial| trial.report.defects.len() > 1).count();
        let located =
            split.iter().flat_map(|trial| trial.report.defect).filter(|defect| defect.located).count();
        println!("  noise of {}%, {count} sound bars and as many split ones", 100.0 * noise);
        println!("    sound bars called sound: {clear}; delaminated: {alarms}");
        println!(
            "    defects called delaminated: {found}; reported as two: {doubled}; given a place: {located}"
        );
        println!("    {}", found_clear_of_gauges(split, &rig));
        let (held, width) = intervals(&trials.estimates(split));
        let in_time = times(&both, trials.shots);
        if trials.shots > 1 {
            let names_a_shot =
                |trial: &&Trial| trial.report.warnings.iter().any(|w| matches!(w, Warning::OddShot { .. }));
            println!(
                "    trials in which a shot was wrongly called odd: {}",
                both.iter().flatten().filter(names_a_shot).count()
            );
        }
        if trials.layout == Layout::Three {
            println!("    {}", between_the_right_gauges(split, &rig));
        }

        // Each defect is as long as the sound bar's report of the same seed says would show, anywhere between the gauges.
        let with_smallest = |(seed, trial): (u64, &Trial)| {
            let length = (1e3 * trial.report.smallest?.length).round() / 1e3;
            let start = StdRng::seed_from_u64(4 * seed + 3).random_range(0.02..0.98) * (rig.far - length);
            Some(trials.run(seed, Some(Crack { start, length, layers: 2 })))
        };
        let least: Vec<Trial> = seeds(40).zip(sound).filter_map(with_smallest).collect();
        let (tried, shown) = (count.min(40), called(&least, Verdict::Delaminated));
        println!(
            "    the smallest defect is {:.0} mm, and {shown} of {tried} such are found",
            1e3 * smallest(sound)
        );
        println!("    {}", found_clear_of_gauges(&least, &rig));
        let targets = [
            (
                "verdicts",
                100 * clear.min(found) >= 95 * count && 100 * alarms <= count && 50 * doubled <= count,
            ),
            ("intervals", 10 * held >= 9 * count),
            ("width", width <= 90.0),
            ("smallest", 10 * shown >= 9 * tried),
            ("time", in_time),
        ];
        println!("    {}", targets.map(|(name, met)| format!("{name}: {}", verdict(met))).join("; "));
    }
}

/// Less is known. A defect that is missed is counted as held only if the report says that it was too small to show.
fn harder(trials: Trials) {
    for noise in NOISES {
        let trials = Trials { noise, ..trials };
        let both = trials.sound_and_split(40);
        let ([sound, split], count) = (&both, both[0].len());
        let (clear, alarms) = (called(sound, Verdict::Sound), called(sound, Verdict::Delaminated));
        let is_excused = |Trial { crack, report, .. }: &&Trial| {
            let is_below = |length: f64| report.smallest.is_some_and(|least| length < least.length);
            report.warnings.contains(&Warning::Blind) || crack.is_some_and(|crack| is_below(crack.length))
        };
        let (found, excused) = (called(split, Verdict::Delaminated), split.iter().filter(is_excused).count());
        println!("  noise of {}%, {count} sound bars and as many split ones", 100.0 * noise);
        println!("    sound bars called sound: {clear}; delaminated: {alarms}");
        println!("    the smallest defect is {:.0} mm", 1e3 * smallest(sound));
        println!(
            "    defects called delaminated: {found}; missed, and stated to be too small to show: {excused}"
        );
        let (held, _) = intervals(&trials.estimates(split));
        times(&both, trials.shots);
        println!(
            "    alarms: {}; intervals: {}",
            verdict(alarms <= 1),
            verdict(8 * (held + excused) >= 7 * count)
        );
    }
}

fn unequal() {
    let gauges = [Gauge { length: 0.003, cut_off: 400e3 }, Gauge { length: 0.01, cut_off: 120e3 }];
    harder(Trials { gauges, ..Trials::on(POLYSTYRENE) });
    println!("  the same gauges the other way round, on aluminium");
    harder(Trials { gauges: [gauges[1], gauges[0]], ..Trials::on(ALUMINIUM) });
}

fn unaided() {
    harder(Trials { baseline: None, poisson_error: 0.02, ..Trials::on(POLYSTYRENE) });
    println!("  the same on aluminium");
    harder(Trials { baseline: None, poisson_error: 0.02, ..Trials::on(ALUMINIUM) });
}

fn joint() {
    harder(Trials::on(Rig { joined: Some((0.013, 0.013)), ..POLYSTYRENE }));
    println!("  the same on aluminium, 20 mm square joined to 30 mm");
    harder(Trials::on(Rig { width: 0.02, height: 0.02, joined: Some((0.03, 0.03)), ..ALUMINIUM }));
}

/// How often a calibration's intervals hold the truth of a solid bar.
fn calibration() {
    for (name, rig) in [
        ("polystyrene", POLYSTYRENE),
        ("acrylic", ACRYLIC),
        ("polycarbonate", POLYCARBONATE),
        ("aluminium", ALUMINIUM),
        ("steel", STEEL),
    ] {
        for noise in NOISES {
            let trial = |seed: u64| {
                let random = &mut StdRng::seed_from_u64(4 * seed + 2);
                let strains = rig.shot(None, 0.0, random).strains(Layout::Two);
                let records = flawed(&strains, noise * rig.peak.abs(), [0.0; 2], random);
                let found = rig.stated().calibrate((0.0, &records[0]), (rig.far, &records[1])).unwrap();
                let truth = maxwell::truth(rig.density, rig.young, rig.branches, found.frequency);
                let modulus = rig.specimen(0.0).nonlinearity().unwrap();
                [
                    (Some(found.speed), truth.speed),
                    (Some(found.loss_angle), truth.loss_angle),
                    (found.nonlinearity, modulus),
                    (Some(found.gain), 1.0),
                ]
            };
            let trials: Vec<_> = seeds(40).map(trial).collect();
            println!("  {name}, with noise of {}%, in {} trials", 100.0 * noise, trials.len());
            for (i, quantity) in ["speed", "loss angle", "B", "gain"].into_iter().enumerate() {
                let given = || trials.iter().filter_map(|trial| Some((trial[i].0?, trial[i].1)));
                let held = given().filter(|(estimate, truth)| estimate.contains(*truth)).count();
                let error = median(given().map(|(estimate, truth)| estimate.value - truth));
                let (truth, width) = (
                    median(given().map(|(_, truth)| truth)),
                    median(given().map(|(estimate, _)| estimate.high - estimate.low)),
                );
                println!(
                    "    {quantity} of {truth:.3e}: {held} of {} intervals hold it; median error {error:+.1e}, width {width:.1e}",
                    given().count()
                );
            }
        }
    }
}

/// Writes the notebooks' shots as an oscilloscope would.
fn sample() {
    let rig = Rig { rise: 11e-6, peak: -2.5e-4, ..POLYSTYRENE };
    let split = "# The bar is 4 °C warmer than for the baseline, and split in two from 0.17 to 0.33 m. One sample is a spike.\n";
    let shots = [
        ("shot", rig, 0.0, None, ""),
        ("baseline", POLYSTYRENE, 0.0, None, ""),
        (
            "split-shot",
            Rig { rise: 8.2e-6, peak: -2.6e-4, ..POLYSTYRENE },
            4.0,
            Some(Crack { start: 0.17, length: 0.16, layers: 2 }),
            split,
        ),
    ];
    let random = &mut StdRng::seed_from_u64(2016);
    for (name, rig, warmer, crack, note) in shots {
        let strains = rigs::Shot { rig, warmer, crack }.simulated(Layout::Two);
        let (near, far) =
            (read(&strains[0], 1.0, 5e-6, 7.2e-7, random), read(&strains[1], 0.97, -3e-6, 7.2e-7, random));
        let mut text = format!(
            "# Simulated with delam's Solid, not measured: Material::LOSSY_POLYSTYRENE, 10 mm square, with gauges 0.5 m apart on its top face.\n\
            # A volt is a strain of -0.002. Noise of 0.3% and offsets are added, and the far gauge's gain is 0.97.\n\
            {note}# To make it again: cargo bench --bench gauges -- sample\nTime,Near,Far\n(us),(mV),(mV)\n"
        );
        for (i, ((t, near), far)) in near.times().iter().zip(near.strains()).zip(far.strains()).enumerate() {
            let spike = if crack.is_some() && i == 600 { 30.0 } else { 0.0 };
            writeln!(text, "{:.2},{:.2},{:.2}", 1e6 * t, near / -2e-6, far / -2e-6 + spike).unwrap();
        }
        std::fs::write(format!("{}/notebooks/data/simulated-{name}.csv", env!("CARGO_MANIFEST_DIR")), text)
            .unwrap();
    }
}
