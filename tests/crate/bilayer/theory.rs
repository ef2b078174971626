//! The dispersion relation, and the tail.

use std::f64::consts::PI;

use super::*;

#[test]
fn both_branches_solve_the_dispersion_relation() {
    let (epsilon, top, bottom) = (0.03, Section::new(0.9, 1.0, 0.4), Section::new(1.7, 2.0, 3.0));
    for (delta, gamma) in [(1.0, 1.0), (0.01, 0.2), (4e5, 1e5)] {
        let branches =
            Bilayer::new(epsilon).then(0.0, top, bottom, Bond::soft(delta, gamma)).branches(1.0).unwrap();
        let (a, b) = (2.0 * epsilon * delta, 2.0 * epsilon * gamma);
        for k in [0.01, 0.3, -2.0, 50.0] {
            let (lower, upper) = (branches.lower(k).unwrap(), branches.upper(k).unwrap());
            let determinant = |omega: f64| {
                let p = |s: Section| {
                    (s.c() * k).powi(2)
                        - omega * omega * (1.0 + 2.0 * epsilon * s.beta() * (k / s.c()).powi(2))
                };
                p(top) * p(bottom) + a * p(bottom) + b * p(top)
            };
            for omega in [lower, upper] {
                assert!(
                    determinant(omega * (1.0 - 1e-12)) * determinant(omega * (1.0 + 1e-12)) < 0.0,
                    "{k}, {omega}"
                );
            }
            assert!(0.0 < lower && lower < upper);
        }
        let speed = ((gamma * 0.81 + delta * 2.89) / (delta + gamma)).sqrt();
        assert_close(branches.lower(1e-9).unwrap() / 1e-9, speed, 1e-12);
        assert_close(branches.averaged().unwrap().c(), speed, 1e-14);
        assert_close(branches.upper(0.0).unwrap().powi(2) / (a + b), 1.0, 1e-14);
        assert_eq!(branches.lower(0.0).unwrap(), 0.0);
    }
}

#[test]
fn the_tail_of_equal_layers_solves_a_quadratic() {
    // μv²k⁴ + (v² − 1)k² = 2ε(δ + γ)
    for (delta, speed) in [(1.0, 1.02), (1e-4, 0.5), (1e6, 3.0)] {
        let branches = gapped(TOP, TOP, Bond::soft(delta, delta)).branches(0.0).unwrap();
        let k2 = branches.tail_wavenumber(speed).unwrap().powi(2);
        assert_close((0.1 * speed * speed * k2 + speed * speed - 1.0) * k2 / (0.2 * delta), 1.0, 1e-9);
    }
}

#[test]
fn a_solitary_wave_trails_the_predicted_tail() {
    for (bottom, bond) in
        [(BOTTOM, Bond::soft(1.0, 1.0)), (Section::new(0.97, 0.9, 1.3), Bond::soft(0.3, 0.6))]
    {
        let bilayer = Bilayer::new(0.05).then(0.0, TOP, bottom, bond);
        let run =
            bilayer.problem(WAVE, 1200.0).snapshots([1000.0]).solve(SpectralElement::new(1e-5)).unwrap();
        let [before, now] = [0, 1].map(|i| run.top().profiles()[i].lead().position);
        let predicted = bilayer.branches(now).unwrap().tail_wavenumber((now - before) / 200.0).unwrap();
        // The lower branch has next to no slip, so the slip shows the tail alone.
        let x = grid(now - 70.0, now - 15.0, 0.01);
        let crosses = |pair: &&[f64]| run.slip(pair[0]).unwrap() * run.slip(pair[1]).unwrap() < 0.0;
        let zeros: Vec<f64> = x.windows(2).filter(crosses).map(|pair| pair[0]).collect();
        let measured = PI * (zeros.len() - 1) as f64 / (zeros[zeros.len() - 1] - zeros[0]);
        println!("measured {measured}, predicted {predicted}");
        assert_close(measured / predicted, 1.0, 0.01);
    }
}
