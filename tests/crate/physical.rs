use delam::{
    Channel, Curve, FiniteDifference, Inspection, Material, Method, SemiAnalytical, Specimen,
    SpectralElement, Warning,
};

use crate::common::*;

fn polystyrene() -> Specimen {
    Specimen::new(Material::POLYSTYRENE, 0.01, 0.01)
}

#[test]
fn polystyrene_has_its_worked_values_and_calibration_inverts_them() {
    assert_close(polystyrene().nonlinearity().unwrap(), -27.64e9, 5e6);
    assert_close(polystyrene().sound_speed().unwrap(), 1868.0, 0.5);
    let width = polystyrene().soliton_width(-2e-4).unwrap();
    assert_close(width, 0.219, 5e-4);
    let measured = Specimen::new(Material::new(1060.0, 3.7e9, 0.34), 0.01, 0.01).calibrated(-2e-4, width);
    assert_close(measured.nonlinearity().unwrap(), -27.64e9, 5e6);
}

#[test]
fn results_are_in_si_units_whatever_epsilon() {
    let methods = [
        &SpectralElement::new(1e-10) as &dyn Method,
        &FiniteDifference::new(2e-3, 5e-7),
        &SemiAnalytical::spectral(1e-10),
        &SemiAnalytical::ssprk(5e-3, 0.02),
    ];
    for method in methods {
        let [a, b] = [polystyrene(), polystyrene().epsilon(0.03)].map(|bar| {
            bar.delamination(0.0, 0.5, 2)
                .problem(-2e-4, -1.0, 1.5e-3)
                .unwrap()
                .sensor(1.0)
                .snapshots([0.0])
                .solve(method)
                .unwrap()
        });
        assert!(gap(&a, &b) < 1e-9, "{:e}: {a}", gap(&a, &b));
        assert_close(a.profiles()[0].at(-1.0 + 0.1095).unwrap(), -1e-4, 5e-7);
        assert_close(a.signals()[0].lead().position, 2.0 / 1868.3, 1e-6);
        assert_close(a.bar().interfaces()[1], 0.5, 1e-12);
        assert!(
            matches!(a.warnings(), [Warning::TooShortForFission { needed, .. }] if *needed > 100.0),
            "{a}"
        );
    }
}

#[test]
fn a_physical_inspection_honours_the_units_of_the_file() {
    let bar = Specimen::new(Material::POLYSTYRENE, 0.01, 0.02);
    let problem = bar.clone().delamination(0.1, 0.6, 3).problem(-0.02, -0.3, 1.2e-3).unwrap().sensor(1.5);
    let clean = problem.solve(FiniteDifference::new(2e-4, 1e-7)).unwrap();
    let trace = noisy(grid(0.0, 1199.0, 0.5), 100.0, 7, |us| 1e6 * clean.signals()[0].at(us * 1e-6).unwrap());
    let rows: String = trace.times().iter().zip(trace.strains()).map(|(t, e)| format!("{t},{e}\n")).collect();
    let signal = crate::reader::read_bytes(
        format!("Time (µs),Strain (microstrain)\n{rows}").as_bytes(),
        Channel::Only,
    )
    .unwrap();
    let [a, b] = [bar.clone(), bar.epsilon(0.003)]
        .map(|bar| Inspection::physical(&bar, -0.02, -0.3, 1.5).locate(&signal).unwrap());
    let (first, second) = (a.defect.unwrap(), b.defect.unwrap());
    assert!((first.start.value - 0.1).abs() < 0.02 && (first.length.value - 0.6).abs() < 0.02, "{a}");
    assert_close(first.length.value, second.length.value, 1e-3);
    assert_close(a.sensors[0].noise, 1e-4, 1e-5);
}

#[test]
fn delaminations_may_touch_but_not_overlap() {
    let solve = |bar: Specimen| bar.problem(-0.01, -0.3, 5e-4)?.solve(SpectralElement::new(1e-8));
    // In binary 0.1 + 0.2 is above 0.3, 0.1 + 0.7 is below 0.8, and 0.1 + 0.15 is 0.25.
    for (length, next) in [(0.2, 0.3), (0.7, 0.8), (0.15, 0.25)] {
        let first = || polystyrene().delamination(0.1, length, 2);
        let whole = solve(polystyrene().delamination(0.1, length + 0.1, 2)).unwrap();
        let joined = solve(first().delamination(next, 0.1, 2)).unwrap();
        assert!(gap(&whole, &joined) < 2e-8 && joined.warnings().len() == whole.warnings().len());
        let stepped = solve(first().delamination(next, 0.1, 4)).unwrap();
        let betas: Vec<f64> = stepped.bar().sections().iter().map(|section| section.beta()).collect();
        assert_eq!(betas, [1.0, 5.0 / 8.0, 17.0 / 32.0, 1.0]);
        let message = solve(first().delamination(next - 1e-3, 0.1, 4)).unwrap_err().to_string();
        assert!(message.contains(&format!("the one before it, {:.0} mm", 1e3 * next)), "{message}");
    }
}

#[test]
fn an_interface_in_metres_belongs_to_the_section_on_its_right() {
    for start in grid(0.3, 0.33, 0.001) {
        let problem = polystyrene().delamination(start, 0.1, 4).problem(-0.01, 0.0, 1.65e-4).unwrap();
        let solution = problem.sensor(start).solve(SpectralElement::new(1e-8)).unwrap();
        let [left, on, right] = [-1e-12, 0.0, 1e-12].map(|off| solution.strain(start + off).unwrap());
        assert!((on - right).abs() < 1e-3 * (on - left).abs(), "{start}: {left}, {on}, {right}");
        assert_close(solution.signals()[0].at(1.65e-4).unwrap(), on, 1e-12);
    }
}

/// x J₀(x)/J₁(x) as a continued fraction in x², which may have either sign.
fn bessel_ratio(square: f64) -> f64 {
    (1..12).rev().fold(24.0, |below, n| 2.0 * f64::from(n) - square / below)
}

/// Three-dimensional elasticity gives a round rod's phase speed exactly (Pochhammer and Chree). A
/// long wave's is √(E/ρ)(1 − Dk²/2), and D depends on the section only through its radius of gyration.
#[test]
fn the_dispersion_is_the_long_wave_limit_of_elasticity() {
    for (nu, width, height) in
        [(0.34, 0.01, 0.01_f64), (0.2, 0.005, 0.03), (0.45, 0.02, 0.004), (-0.6, 0.01, 0.02)]
    {
        // With the radius and the shear speed as units, at k = 0.02; `s` is the speed squared.
        let k2 = 4e-4;
        let mismatch = |s: f64| {
            let (p2, q2) = (k2 * (s * (1.0 - 2.0 * nu) / (2.0 - 2.0 * nu) - 1.0), k2 * (s - 1.0));
            2.0 * p2 * (q2 + k2) - (q2 - k2).powi(2) * bessel_ratio(p2) - 4.0 * k2 * p2 * bessel_ratio(q2)
        };
        let slow = 2.0 * (1.0 + nu);
        let speed2 = (0..6).fold(slow, |s, _| s - mismatch(s) * 1e-6 / (mismatch(s + 1e-6) - mismatch(s)));
        let exact = (1.0 - speed2 / slow) / k2 * (width * width + height * height) / 6.0;

        // The soliton's width gives D back: it is 2·1.7627·√(D(1 + 3E/(Be))).
        let bar =
            Specimen::new(Material::new(1060.0, 3.7e9, nu).murnaghan(-19e9, -13e9, -1e10), width, height);
        let stretch = 1.0 + 3.0 * 3.7e9 / (bar.nonlinearity().unwrap() * -2e-4);
        let used = (bar.soliton_width(-2e-4).unwrap() / (4.0 * 2_f64.sqrt().acosh())).powi(2) / stretch;
        assert_close(used / exact, 1.0, 2e-3);
    }
}
