use delam::{Corrections, Section, Soliton, fission};

use crate::common::*;

#[test]
fn the_nine_geometries_have_their_known_beta_count_and_lead() {
    let table = [
        (2, 1.0, 5.0 / 8.0, 2, 1.151614),
        (2, 2.0, 2.0 / 5.0, 2, 1.283485),
        (2, 3.0, 13.0 / 40.0, 3, 1.340061),
        (3, 1.0, 5.0 / 9.0, 2, 1.187699),
        (3, 2.0, 13.0 / 45.0, 3, 1.370725),
        (3, 3.0, 1.0 / 5.0, 3, 1.459688),
        (4, 1.0, 17.0 / 32.0, 2, 1.201174),
        (4, 2.0, 1.0 / 4.0, 3, 1.406930),
        (4, 3.0, 5.0 / 32.0, 4, 1.513675),
    ];
    for (n, k, beta, count, c_a) in table {
        let section = Section::delaminated(n, k);
        let predicted = fission(section, 0.35).unwrap();
        assert_close(section.beta(), beta, 1e-15);
        assert_eq!((predicted.transmitted.len(), predicted.reflected.len()), (count, 0));
        assert_close(predicted.c_a(), c_a, 5e-7);
    }
}

#[test]
fn a_well_on_a_threshold_gains_no_soliton() {
    for count in 1..30 {
        let beta = 2.0 / (count * (count + 1)) as f64;
        for nudged in [beta.next_down(), beta, beta.next_up()] {
            assert_eq!(fission(Section::new(1.0, 1.0, nudged), 0.35).unwrap().transmitted.len(), count);
        }
        assert_eq!(
            fission(Section::new(1.0, 1.0, beta * 0.999_999), 0.35).unwrap().transmitted.len(),
            count + 1
        );
    }
}

#[test]
fn the_signs_of_the_coefficients_decide_whether_solitons_form() {
    let fast = fission(Section::new(5.0, 1.0, 1.0), 0.35).unwrap();
    assert_close(fast.c_r, 2.0 / 3.0, 1e-15);
    assert_close(fast.c_t, 1.0 / 15.0, 1e-15);
    assert_close(fast.reflected[0], (((1.0 + 16.0 / 3.0_f64).sqrt() - 1.0) / 2.0).powi(2), 1e-14);
    let slow = fission(Section::new(0.25, 1.0, 1.0), 0.35).unwrap();
    assert_close(slow.c_r, -0.6, 1e-15);
    assert!(slow.reflected.is_empty());
    assert!(fission(Section::new(1.0, -1.0, 0.2), 0.35).unwrap().transmitted.is_empty());
}

#[test]
fn psi_and_q_integrate_g_and_keep_the_displacement_continuous() {
    let corrections = Corrections::new(0.02, Section::new(2.0, 1.3, 0.7), Soliton::new(0.35, -50.0)).unwrap();
    let mut integral = 0.0;
    for t in grid(0.0, 70.0, 0.01) {
        integral += 0.01 * corrections.g(t - 0.005).unwrap();
        assert_close(corrections.psi(t).unwrap(), integral / 3.0, 1e-6);
        assert_close(corrections.p(-t, t).unwrap(), corrections.q(-2.0 * t).unwrap(), 1e-14);
    }
    assert!(integral.abs() > 1e-2);
}
