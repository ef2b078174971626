//! What a calibration should find in a material with Maxwell branches, worked out apart from the crate.

use std::f64::consts::TAU;

pub struct Truth {
    pub speed: f64,
    pub loss_angle: f64,
}

/// At a `frequency` in Hz, for a relaxed modulus `young` and `branches` that each have a modulus and a time.
pub fn truth(density: f64, young: f64, branches: &[(f64, f64)], frequency: f64) -> Truth {
    let (storage, loss) = branches.iter().fold((young, 0.0), |(storage, loss), (modulus, time)| {
        let x = TAU * frequency * time;
        (storage + modulus * x * x / (1.0 + x * x), loss + modulus * x / (1.0 + x * x))
    });
    let loss_angle = f64::atan2(loss, storage);
    Truth { speed: (f64::hypot(storage, loss) / density).sqrt() / (loss_angle / 2.0).cos(), loss_angle }
}
