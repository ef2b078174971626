//! Calibrations and inspections of three sound rods that others measured. `docs/accuracy.md` names the four files.

use delam::{Curve, Inspection, Material, Reader, Result, Shot, Signal, Specimen, Verdict};

use crate::common::{fastest, verdict};

/// That of a split in two of a square bar.
const BETA: f64 = 0.625;

struct Rod {
    name: &'static str,
    stated: Specimen,
    places: [f64; 2],
    records: [Signal; 2],
    /// The misfit of an exact linear solution whose speed, loss and gain are fitted.
    linear_misfit: f64,
}

pub fn run(metal: &str, polycarbonate: &str, second: &str, apart: &str) -> Result<()> {
    // All the files have compression positive. The metal's scale is not known, and a linear fit does not need it.
    let volts = |n: usize| Reader::new().scale(-1e-3, "V").channel(n).read(metal)?.between(0.0, 420e-6);
    let force =
        |file: &str, n: usize| Reader::new().scale(-2.5e-3 / 1.3, "kN").channel(n).read(file)?.to_si();
    let metal = Rod {
        name: "the metal rod",
        stated: Specimen::round(Material::new(7850.0, 210e9, 0.3), 0.02),
        places: [0.0, 1.178],
        records: [volts(1)?, volts(2)?],
        linear_misfit: 0.0188,
    };
    let plastic = Rod {
        name: "the polycarbonate rod",
        stated: Specimen::round(Material::new(1200.0, 2.3e9, 0.37), 0.0167).free_end(1.027),
        places: [0.118, 0.489],
        records: [force(polycarbonate, 1)?, force(polycarbonate, 2)?],
        linear_misfit: 0.03,
    };
    metal.run()?;
    let baseline = plastic.run()?;

    // The rod's far end touches something in the second shot, and its echo comes after 1550 µs.
    let [near, far] = [force(second, 1)?, force(second, 2)?];
    let first = near.times()[0];
    for (name, end, expected) in [
        ("whole", near.times()[near.times().len() - 1], Verdict::Unexplained),
        ("up to 1550 µs", 1550e-6, Verdict::Sound),
    ] {
        let inspection = baseline.inspection(&near.between(first, end)?).known_beta(BETA);
        inspect(&format!("its second shot, {name}"), &inspection, &far.between(first, end)?, expected);
    }
    let shot = Shot::new(0.118, &near.between(first, 1550e-6)?).gauge(0.489, &far.between(first, 1550e-6)?);
    let prediction = baseline.predict(&shot)?;
    println!("its second shot, up to 1550 µs (3%): {}\n{prediction}\n", verdict(prediction.error <= 0.03));

    let late = |signal: &Signal| signal.between(380e-6, 1550e-6).map(|late| late.strains().to_owned());
    let misses =
        (late(&prediction.recorded)? - late(&prediction.predicted)?) / prediction.recorded.lead().strain;
    println!("the same from 380 µs on: {:.1}%\n", 100.0 * misses.pow2().mean().unwrap().sqrt());

    let rough = Specimen::round(Material::new(1200.0, 2.3e9, 0.37), 0.0167).free_end(0.95).end_within(0.15);
    let found = rough.calibrate((0.118, &plastic.records[0]), (0.489, &plastic.records[1]))?;
    println!("its first shot, with the end stated as 0.95 ± 0.15 m\n{found}\n");
    one_gauge(apart)
}

/// The geometry is not stated. Steel would have this length and this diameter, by the echo's delay and its dispersion.
fn one_gauge(file: &str) -> Result<()> {
    let stated = Specimen::round(Material::new(7850.0, 200e9, 0.3), 0.019).free_end(0.94);
    let shots = [Shot::new(0.0, &Reader::new().scale(2e-4, "V").channel(1).read(file)?)];
    let (found, seconds) = fastest(1, || stated.calibrate_shots(&shots));
    let found = found?;
    println!("one gauge and its echo, in {seconds:.1} s (3%): {}\n{found}\n", verdict(found.misfit <= 0.03));
    println!(
        "the same with no baseline\n{}",
        Inspection::without_baseline(&stated).known_beta(BETA).locate_shots(&shots)?
    );
    Ok(())
}

fn inspect(name: &str, inspection: &Inspection, far: &Signal, expected: Verdict) {
    let (report, seconds) = fastest(1, || inspection.locate(far).unwrap());
    let (error, noise) =
        (100.0 * report.model_error, 100.0 * report.sensors[0].noise / far.lead().strain.abs());
    let met = verdict(report.verdict == expected);
    println!(
        "{name}, in {seconds:.1} s, with a model error of {error:.1}% and noise of {noise:.2}%: {met}\n{report}\n"
    );
}

impl Rod {
    fn run(&self) -> Result<delam::Calibration> {
        let (Self { name, places: [from, to], records: [near, far], .. }, most) = (self, self.linear_misfit);
        let (found, seconds) = fastest(1, || self.stated.calibrate((*from, near), (*to, far)));
        let found = found?;
        println!(
            "{name}, in {seconds:.1} s ({:.2}%): {}\n{found}\n",
            100.0 * most,
            verdict(found.misfit <= most)
        );
        let alone = Inspection::driven(&self.stated, (*from, near), *to).known_beta(BETA);
        inspect(&format!("{name}, with no baseline"), &alone, far, Verdict::Sound);
        Ok(found)
    }
}
