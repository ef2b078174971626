//! Calibrations and inspections with the true dispersion.

use delam::*;

use super::bars::record;
use super::{ALUMINIUM, blow};
use crate::common::{assert_close, assert_near};
use crate::real::read;

/// What gauges 0.5 m apart on `bar` read of the blow `near`, by this `method`.
fn shot(bar: &Specimen, near: &Signal, method: impl Method, seed: u64) -> [Signal; 2] {
    let run = bar.driven(0.0, near).unwrap().sensor(0.5).record(method).unwrap();
    let far = record(near.times().to_vec(), |t| run.signals()[0].at(t).unwrap());
    [read(near, 1.0, 1e-6, 0.003, seed), read(&far, 0.97, -2e-6, 0.003, seed + 100)]
}

#[test]
fn a_solid_metal_bar_is_calibrated_and_its_defect_sized() {
    let bar = Specimen::new(ALUMINIUM, 0.03, 0.03);
    let shot = |bar: &Specimen, seed: u64| shot(bar, &blow(10e-6, 300e-6), Solid::new(2e-7), seed);
    let ([near, far], stated) = (shot(&bar, 1), Specimen::new(Material::new(2700.0, 66e9, 0.33), 0.03, 0.03));
    let baseline = stated.calibrate((0.0, &near), (0.5, &far)).unwrap();
    let of_love = stated.long_wave().calibrate((0.0, &near), (0.5, &far)).unwrap();
    assert!(baseline.misfit < 0.005 && of_love.misfit > 1.5 * baseline.misfit, "{baseline}\n{of_love}");
    assert_close(baseline.specimen.phase_speed(40e3).unwrap() / bar.phase_speed(40e3).unwrap(), 1.0, 1e-3);

    let [split, sound] = [shot(&bar.clone().delamination(0.15, 0.2, 2), 2), shot(&bar, 3)]
        .map(|[near, far]| baseline.inspection(&near).known_beta(0.625).locate(&far).unwrap());
    assert_eq!([split.verdict, sound.verdict], [Verdict::Delaminated, Verdict::Sound], "{split}\n{sound}");
    assert_near(split.defects[0].length, 0.2, &split);
    assert!(split.model_error < 0.005 && !split.defects[0].located, "{split}");
}

#[test]
fn a_fitted_beta_stands_for_a_layers_height() {
    let bar = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.015);
    let shot = |bar: &Specimen, seed: u64| {
        shot(bar, &blow(12e-6, 450e-6).scaled(2.4).unwrap(), SpectralElement::new(1e-9), seed)
    };
    let ([near, far], stated) = (shot(&bar, 4), Specimen::new(Material::new(1060.0, 4e9, 0.38), 0.01, 0.015));
    let baseline = stated.calibrate((0.0, &near), (0.5, &far)).unwrap();
    let [near, far] = shot(&bar.clone().delamination(0.12, 0.2, 3), 5);
    let report = baseline.inspection(&near).locate(&far).unwrap();
    let [Defect { start, length, beta, .. }] = report.defects[..] else { panic!("{report}") };
    for (estimate, truth) in [(start, 0.12), (length, 0.2), (beta, bar.section(3).beta())] {
        assert_near(estimate, truth, &report);
    }
}

/// For so short a pulse, a thin layer over a short way differs from a thicker one over a long way.
#[test]
fn a_defect_in_a_linear_bar_is_sized_by_a_split_of_its_own_length() {
    let bar = Specimen::new(ALUMINIUM, 0.03, 0.03);
    let shot = |bar: &Specimen, seed: u64| shot(bar, &blow(8e-6, 300e-6), SpectralElement::new(1e-9), seed);
    let ([near, far], stated) = (shot(&bar, 1), Specimen::new(Material::new(2700.0, 66e9, 0.33), 0.03, 0.03));
    let baseline = stated.calibrate((0.0, &near), (0.5, &far)).unwrap();
    for length in [0.1, 0.2, 0.3] {
        let [near, far] = shot(&bar.clone().delamination(0.1, length, 2), 2);
        let report = baseline.inspection(&near).known_beta(0.625).locate(&far).unwrap();
        assert_eq!(report.verdict, Verdict::Delaminated, "{report}");
        assert_near(report.defects[0].length, length, &report);
    }
}
