//! The laboratory case, simulated: a lossy polystyrene bar with two gauges 0.5 m apart. And two measured rods.

use std::fmt::Write;

use delam::{Material, Reader, Signal, Specimen, SpectralElement};
use rand::prelude::*;

use crate::common;

/// Runs `sample` or `measured` if the command line names it, and otherwise the `parts`.
pub fn run(parts: &[(&str, fn())], sample: fn(), measured: fn(&str, &str) -> delam::Result<()>) {
    match common::arguments().iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["sample"] => sample(),
        ["measured", metal, polycarbonate] => measured(metal, polycarbonate).unwrap(),
        _ => common::run(parts),
    }
}

pub fn polystyrene() -> Specimen {
    Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01)
}

/// `signal` as a gauge reads it, with noise of 0.3% of the blow and a correlation of 0.75 between neighbours.
pub fn read(signal: &Signal, gain: f64, offset: f64, random: &mut StdRng) -> Signal {
    let mut noise = 0.0;
    let sample = |e: &f64| {
        noise = 0.75 * noise + 0.4375_f64.sqrt() * random.sample::<f64, _>(rand_distr::StandardNormal);
        gain * e + offset + 7.2e-7 * noise
    };
    Signal::new(signal.times().to_vec(), signal.strains().iter().map(sample).collect::<Vec<_>>()).unwrap()
}

/// What gauges 0.5 m apart on `bar` read of the blow `near`.
pub fn shot(bar: &Specimen, near: &Signal, random: &mut StdRng) -> [Signal; 2] {
    let run = bar.driven(0.0, near).unwrap().sensor(0.5).record(SpectralElement::new(1e-9)).unwrap();
    let far =
        Signal::new(near.times().to_vec(), near.times().map(|&t| run.signals()[0].at(t).unwrap())).unwrap();
    [read(near, 1.0, 5e-6, random), read(&far, 0.97, -3e-6, random)]
}

/// Writes a shot for the notebooks, as an oscilloscope would, with these `notes` in its header.
pub fn write(name: &str, notes: &str, [near, far]: &[Signal; 2]) {
    let mut text = format!(
        "# Simulated with delam, not measured: Material::LOSSY_POLYSTYRENE, 10 mm square, with gauges 0.5 m apart.\n\
        # A volt is a strain of -0.002. Noise of 0.3% and offsets are added, and the far gauge's gain is 0.97.\n\
        {notes}\nTime,Near,Far\n(us),(mV),(mV)\n"
    );
    for ((t, near), far) in near.times().iter().zip(near.strains()).zip(far.strains()) {
        writeln!(text, "{:.2},{:.2},{:.2}", 1e6 * t, near / -2e-6, far / -2e-6).unwrap();
    }
    std::fs::write(format!("{}/notebooks/data/{name}", env!("CARGO_MANIFEST_DIR")), text).unwrap();
}

/// A rod's name, the rod, and each gauge's place and record.
pub type Rod = (&'static str, Specimen, [(f64, Signal); 2]);

/// From the two files named in `docs/accuracy.md`.
pub fn rods(metal: &str, polycarbonate: &str) -> delam::Result<[Rod; 2]> {
    // Both files have compression positive. The metal's scale is not known, and a linear fit does not need it.
    let gauge = |n: usize| Reader::new().scale(-1e-3, "V").channel(n).read(metal)?.between(0.0, 420e-6);
    let rod = Specimen::round(Material::new(7850.0, 210e9, 0.3), 0.02);
    let metal = ("the metal rod", rod, [(0.0, gauge(1)?), (1.178, gauge(2)?)]);

    let gauge = |n: usize| Reader::new().scale(-2.5e-3 / 1.3, "kN").channel(n).read(polycarbonate);
    let rod = Specimen::round(Material::new(1200.0, 2.3e9, 0.37), 0.0167).free_end(1.027);
    Ok([metal, ("the polycarbonate rod", rod, [(0.118, gauge(1)?), (0.489, gauge(2)?)])])
}
