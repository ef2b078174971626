//! What a sweep over a defect needs: its first case, and the change between two signals.

use super::*;

#[test]
fn a_defect_may_have_no_length_or_start_where_the_glue_does() {
    let glue = Bond::soft(1.0, 1.0);
    let sound = Bilayer::new(0.05).then(0.0, TOP, BOTTOM, glue);
    let with = |start: f64, length: f64| {
        sound.clone().then(start, TOP, BOTTOM, Bond::NONE).then(start + length, TOP, BOTTOM, glue)
    };
    assert_eq!(with(0.0, 0.0), sound);
    assert_eq!(
        with(0.0, 20.0),
        Bilayer::new(0.05).then(0.0, TOP, BOTTOM, Bond::NONE).then(20.0, TOP, BOTTOM, glue)
    );
    for method in
        [&SpectralElement::new(1e-5) as &dyn Method, &OneWay::new(1e-5), &SemiAnalytical::spectral(1e-5)]
    {
        let [none, whole] = [with(30.0, 0.0), sound.clone()]
            .map(|bilayer| bilayer.problem(WAVE, 140.0).sensor(60.0).record(method).unwrap());
        assert_close(none.top().signals()[0].max_difference(&whole.top().signals()[0]).unwrap(), 0.0, 1e-5);
    }

    let single = alone(&defect_bar(0.05, 10.0, 0.0, 0.4), WAVE, 1e-6);
    assert_close(gap(&single, &alone(&Bar::bonded(0.05), WAVE, 1e-6)), 0.0, 1e-6);
    let real =
        Specimen::new(Material::POLYSTYRENE, 0.01, 0.01).delamination(1.0, 0.0, 2).problem(-2e-4, -1.0, 1e-4);
    assert!(real.unwrap().solve(SpectralElement::new(1e-7)).unwrap().bar().interfaces().is_empty());
}

#[test]
fn a_change_is_the_delay_and_the_loss_of_height_of_the_main_peak() {
    let burst = |height: f64, centre: f64, step: f64| {
        noisy(grid(0.0, 100.0, step), 0.0, 0, |t| {
            height * sech2((t - centre) / 8.0) * (0.5 * (t - centre)).cos()
        })
    };
    let reference = burst(-2.0, 40.0, 0.25);
    let change = burst(-1.5, 37.123, 0.4).change_from(&reference).unwrap();
    assert!((change.delay + 2.877).abs() < 1e-4 && (change.amplitude + 0.25).abs() < 1e-6, "{change:?}");
    let same = reference.change_from(&reference).unwrap();
    assert_eq!((same.delay, same.amplitude), (0.0, 0.0));

    // A larger peak of the other sign is not the one that is meant.
    let both = noisy(grid(0.0, 100.0, 0.25), 0.0, 0, |t| 3.0 * sech2(t - 70.0) - sech2(t - 45.0));
    assert_close(both.change_from(&reference).unwrap().delay, 5.0, 1e-4);

    let flat = |level: f64| noisy(grid(0.0, 100.0, 1.0), 0.0, 0, |_| level);
    assert_names(reference.change_from(&flat(0.0)), &["peak of the reference = 0"]);
    assert_names(flat(1.0).change_from(&reference), &["peak of the signal", "scaled(-1.0)"]);
    assert_names(
        reference.between(0.0, 39.0).unwrap().change_from(&reference),
        &["signal's peak = 39", "longer"],
    );
    assert_names(reference.to_si().unwrap().change_from(&reference), &["reference", "to_si"]);
}
