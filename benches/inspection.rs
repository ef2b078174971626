//! How well and how fast defects are found, on seeded records made by finite differences.
//!
//! `cargo bench --bench inspection [-- PART…]`. The part `sample` is run only by name: it writes the
//! record that notebook 07 reads.

mod common;

use std::io::Write;

use common::{fastest, verdict};
use delam::{
    Bar, Defect, FiniteDifference, Inspection, Problem, Pulse, Report, Section, Signal, Soliton,
    SpectralElement, Verdict, Wave,
};
use rand::prelude::*;
use rayon::prelude::*;

const WAVE: Soliton = Soliton::new(0.6, -45.0);
const SAMPLE: [f64; 3] = [0.0, 83.0, 0.4];
const TRIALS: u64 = 100;

fn main() {
    if std::env::args().any(|argument| argument == "sample") {
        return sample();
    }
    common::run(&[
        ("speed", speed),
        ("reader", reader),
        ("coverage", coverage),
        ("alarms", alarms),
        ("limit", limit),
        ("imperfections", imperfections),
        ("pairs", pairs),
    ]);
}

/// The signal at x = 250 behind a defect of this start, length and β.
fn simulate(defect: [f64; 3]) -> Signal {
    simulate_until(380.0, &[defect])
}

fn simulate_until(end: f64, defects: &[[f64; 3]]) -> Signal {
    let bar = defects.iter().fold(Bar::bonded(0.04), |bar, &[start, length, beta]| {
        bar.then(start, Section::new(1.0, 1.0, beta)).then(start + length, Section::BONDED)
    });
    let solution = Problem::new(bar, WAVE, end).sensor(250.0).solve(FiniteDifference::new(0.03, 0.03));
    solution.unwrap().signals()[0].clone()
}

/// `count` samples, `step` apart, with white noise of 1% of the incident amplitude.
fn record(strain: impl Fn(f64) -> f64, step: f64, count: u32, seed: u64) -> Signal {
    let mut random = StdRng::seed_from_u64(seed);
    let times: Vec<f64> = (0..count).map(|i| step * f64::from(i)).collect();
    let strains: Vec<f64> = times
        .iter()
        .map(|&t| strain(t) + 0.003 * random.sample::<f64, _>(rand_distr::StandardNormal))
        .collect();
    Signal::new(times, strains).unwrap()
}

fn usual(clean: &Signal, seed: u64) -> Signal {
    record(|t| clean.at(t).unwrap(), 0.2, 1900, seed)
}

fn locate(signal: &Signal) -> Report {
    Inspection::new(0.04, WAVE, 250.0).locate(signal).unwrap()
}

fn estimates(defect: Defect) -> [delam::Estimate; 3] {
    [defect.start, defect.length, defect.beta]
}

fn speed() {
    for truth in [SAMPLE, [20.0, 200.0, 0.15]] {
        let clean = simulate_until(450.0, &[truth]);
        let strain = |t| clean.at(t).unwrap_or(0.0);
        for (name, signal) in [
            ("1900 samples", usual(&clean, 0)),
            ("a million, closer together", record(strain, 3.8e-4, 1_000_000, 0)),
            ("a million, for longer", record(strain, 0.2, 1_000_000, 0)),
        ] {
            let (report, seconds) = fastest(2, || locate(&signal));
            let most = if truth == SAMPLE && signal.times().len() == 1900 { 1.0 } else { 3.0 };
            let found = report.defect.map(|defect| estimates(defect).map(|estimate| estimate.to_string()));
            println!(
                "  {truth:?}, {name}: {seconds:.2} s ({most}): {}; {:?} {found:?}",
                verdict(seconds <= most),
                report.verdict
            );
        }
    }
}

fn reader() {
    let [small, large] = [1_000_000, 10_000_000].map(|rows| {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut out = std::io::BufWriter::new(file.as_file());
        (0..rows)
            .for_each(|i| writeln!(out, "{:.7e},{:.5e}", 0.2 * f64::from(i), f64::from(i).sin()).unwrap());
        out.flush().unwrap();
        let (signal, seconds) = fastest(2, || Signal::read(&file).unwrap());
        assert_eq!(signal.times().len(), rows as usize);
        seconds
    });
    println!("  a million rows in {small:.2} s, ten million in {large:.2} s: ratio {:.1}", large / small);
    #[cfg(feature = "excel")]
    {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut book = zip::ZipWriter::new(file.as_file());
        book.start_file("xl/worksheets/sheet1.xml", zip::write::SimpleFileOptions::default()).unwrap();
        (0..1500).for_each(|_| book.write_all(&[b' '; 1_000_000]).unwrap());
        book.finish().unwrap();
        let (refusal, seconds) = fastest(2, || Signal::read(&file).unwrap_err());
        assert!(matches!(refusal, delam::Error::Limit { .. }));
        println!(
            "  a workbook that unpacks to 1.5 GB is refused in {:.1e} of the time for a million rows",
            seconds / small
        );
    }
}

fn coverage() {
    let trial = |seed: u64| {
        let mut random = StdRng::seed_from_u64(1000 + seed);
        let length = random.random_range(50.0..200.0);
        let truth = [random.random_range(-10.0..240.0 - length), length, random.random_range(0.15..0.65)];
        let signal = usual(&simulate(truth), seed);
        let (report, seconds) = fastest(1, || locate(&signal));
        let covered = report
            .defect
            .map_or([false; 3], |defect| std::array::from_fn(|i| estimates(defect)[i].contains(truth[i])));
        (covered, report.verdict == Verdict::Delaminated && report.defects.len() == 1, seconds)
    };
    let trials: Vec<_> = (0..TRIALS).map(trial).collect();
    let counts = [0, 1, 2].map(|i| trials.iter().filter(|trial| trial.0[i]).count());
    let found = trials.iter().filter(|trial| trial.1).count();
    println!(
        "  {found} of {TRIALS} defects found; start, length and β covered {counts:?} times (90): {}",
        verdict(counts.iter().all(|&count| count >= 90))
    );
    let mut seconds: Vec<f64> = trials.iter().map(|trial| trial.2).collect();
    seconds.sort_by(f64::total_cmp);
    let slow = seconds.iter().filter(|&&seconds| seconds > 3.0).count();
    println!(
        "  the median takes {:.1} s, {slow} take over 3 s, and the slowest {:.1} s: {}",
        seconds[seconds.len() / 2],
        seconds[seconds.len() - 1],
        verdict(slow == 0)
    );
}

fn alarms() {
    let trial = |seed: &u64| {
        locate(&record(|t| WAVE.strain(0.04, 250.0, t).unwrap(), 0.2, 1900, 2000 + seed)).verdict
            != Verdict::Sound
    };
    let count = (0..TRIALS).into_par_iter().filter(trial).count();
    println!("  {count} false alarms in {TRIALS} sound bars (1): {}", verdict(count <= 1));
}

fn limit() {
    let truth = SAMPLE;
    let clean = simulate(truth);
    let found: Vec<_> = (0..TRIALS / 2)
        .into_par_iter()
        .map(|seed| estimates(locate(&usual(&clean, 3000 + seed)).defect.unwrap()))
        .collect();
    for (i, (name, least)) in [("start", 1.1), ("length", 1.1), ("β", 0.0044)].into_iter().enumerate() {
        let mean = |of: &dyn Fn(delam::Estimate) -> f64| {
            found.iter().map(|all| of(all[i])).sum::<f64>() / found.len() as f64
        };
        let (error, stated) =
            (mean(&|e| (e.value - truth[i]).powi(2)).sqrt(), mean(&|e| (e.high - e.low) / 3.92));
        println!(
            "  {name}: root-mean-square error {error:.4} in {} trials, stated {stated:.4}, least possible {least}",
            found.len()
        );
    }
}

fn pairs() {
    const COUNT: u64 = 20;
    let trial = |seed: u64| {
        let mut random = StdRng::seed_from_u64(5000 + seed);
        let truth = [-20.0, 130.0].map(|from: f64| {
            [
                from + random.random_range(0.0..30.0),
                random.random_range(40.0..80.0),
                random.random_range(0.2..0.6),
            ]
        });
        let signal = usual(&simulate_until(380.0, &truth), seed);
        let (report, seconds) = fastest(1, || locate(&signal));
        let two = report.verdict == Verdict::Delaminated && report.defects.len() == 2;
        let holds = |(found, [_, length, beta]): &(&Defect, [f64; 3])| {
            two && found.severity.contains(length * (1.0 - beta))
        };
        (two, report.defects.iter().zip(truth).filter(holds).count(), seconds)
    };
    let trials: Vec<_> = (0..COUNT).map(trial).collect();
    let (two, held): (usize, usize) =
        (trials.iter().filter(|trial| trial.0).count(), trials.iter().map(|trial| trial.1).sum());
    let seconds = trials.iter().map(|trial| trial.2).sum::<f64>() / COUNT as f64;
    println!(
        "  {two} of {COUNT} pairs are called two, in {seconds:.1} s each; {held} of their intervals hold L(1 − β)"
    );
}

/// What is not as the inspection is told.
#[derive(Clone, Copy, Debug)]
enum Flaw {
    /// Over the stated one.
    Amplitude(f64),
    Width(f64),
    /// The wave loses 3% of its amplitude on its way.
    Loss,
    /// The sensor is 0.1% nearer.
    Sensor,
    /// Of 0.6 between neighbours.
    Correlation,
    /// Of a third of the amplitude, at a random time.
    Spike,
    /// Of 3% of the amplitude.
    Drift,
}

impl Flaw {
    /// The record without noise, from a bar with the sample's defect if it is `split`.
    fn clean(self, split: bool) -> Signal {
        let lossy =
            |section: Section| if let Self::Loss = self { section.loss_angle(4e-4, 0.05) } else { section };
        let (bonded, beta) = (lossy(Section::BONDED), if split { SAMPLE[2] } else { 1.0 });
        let bar = Bar::uniform(0.04, bonded)
            .then(SAMPLE[0], lossy(Section::new(1.0, 1.0, beta)))
            .then(SAMPLE[1], bonded);
        let wave: Wave = match self {
            Self::Amplitude(factor) => Soliton::new(0.6 * factor, -45.0).into(),
            Self::Width(factor) => {
                Pulse::from_fn(-100.0, 10.0, |x| WAVE.strain(0.04, -45.0 + (x + 45.0) / factor, 0.0).unwrap())
                    .into()
            }
            _ => WAVE.into(),
        };
        let problem =
            Problem::new(bar, wave, 380.0).sensor(if let Self::Sensor = self { 249.75 } else { 250.0 });
        let run = match self {
            Self::Loss => problem.solve(SpectralElement::new(1e-6)),
            _ => problem.solve(FiniteDifference::new(0.03, 0.03)),
        };
        run.unwrap().signals()[0].clone()
    }

    fn recorded(self, clean: &Signal, seed: u64) -> Signal {
        let (random, white) = (&mut StdRng::seed_from_u64(4000 + seed), record(|_| 0.0, 0.2, 1900, seed));
        let (spike, phase, mut noise) = (random.random_range(0..1900), random.random_range(0.0..6.3), 0.0);
        let sample = |(i, (&t, &white)): (usize, (&f64, &f64))| {
            noise = if let Self::Correlation = self { 0.6 * noise + 0.8 * white } else { white };
            let extra = match self {
                Self::Spike if i == spike => 0.1,
                Self::Drift => 0.009 * f64::sin(t / 80.0 + phase),
                _ => 0.0,
            };
            clean.at(t).unwrap() + noise + extra
        };
        let strains: Vec<f64> =
            white.times().into_iter().zip(white.strains()).enumerate().map(sample).collect();
        Signal::new(white.times().to_vec(), strains).unwrap()
    }

    /// With the option that it needs.
    fn inspection(self) -> Inspection {
        let plain = Inspection::new(0.04, WAVE, 250.0);
        match self {
            Self::Amplitude(_) => plain.unknown_amplitude(),
            Self::Width(_) | Self::Loss => plain.unknown_amplitude().unknown_speed(),
            Self::Sensor => plain.unknown_speed(),
            _ => plain,
        }
    }
}

fn imperfections() {
    use Flaw::*;
    const EACH: u64 = 10;
    println!(
        "  of {EACH} trials each: sound bars called sound, defects found, and intervals that hold L(1 − β)"
    );
    for flaw in
        [Amplitude(0.99), Amplitude(0.97), Width(0.95), Width(1.05), Loss, Sensor, Correlation, Spike, Drift]
    {
        let [sound, split] = [false, true].map(|split| {
            let (clean, inspection) = (flaw.clean(split), flaw.inspection());
            let trial = |seed: u64| inspection.locate(&flaw.recorded(&clean, seed)).unwrap();
            (0..EACH).into_par_iter().map(trial).collect::<Vec<_>>()
        });
        let called =
            |reports: &[Report], verdict| reports.iter().filter(|report| report.verdict == verdict).count();
        let counts = [called(&sound, Verdict::Sound), called(&split, Verdict::Delaminated)];
        let held = split
            .iter()
            .flat_map(|report| report.defect)
            .filter(|defect| defect.severity.contains(83.0 * 0.6));
        println!("  {flaw:?}: {counts:?}, {}: {}", held.count(), verdict(counts == [EACH as usize; 2]));
    }
}

fn sample() {
    let signal = usual(&simulate(SAMPLE), 1);
    let rows: String =
        signal.times().iter().zip(signal.strains()).map(|(t, e)| format!("{t:.1},{e:.5}\n")).collect();
    let header = "# Simulated with delam, not measured: finite differences, with white noise of 0.003 added.\n\
        # epsilon 0.04, v 0.6, centre -45, sensor 250; a defect from 0 to 83 with beta 0.4.\n\
        # To make it again: cargo bench --bench inspection -- sample\nt,strain\n";
    std::fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/notebooks/data/simulated-trace.csv"),
        format!("{header}{rows}"),
    )
    .unwrap();
}
