//! Calibrations and inspections of two sound rods that others measured. `docs/accuracy.md` names the three files.

use delam::{Curve, Inspection, Material, Reader, Result, Signal, Specimen, Verdict};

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

pub fn run(metal: &str, polycarbonate: &str, second: &str) -> Result<()> {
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
