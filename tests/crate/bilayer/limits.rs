//! Cases in which two layers must do what single bars do.

use super::*;

#[test]
fn equal_layers_are_the_single_bar_with_any_glue() {
    let section = Section::new(1.2, 0.8, 0.4);
    for (wave, bond) in [(Wave::from(WAVE), Bond::soft(0.3, 2.0)), (pulse().into(), Bond::soft(500.0, 100.0))]
    {
        let bilayer = gapped(section, section, bond);
        let (run, single) = (solve(&bilayer, wave.clone(), 1e-7), alone(bilayer.top(), wave, 1e-7));
        assert_close(gap(run.top(), &single).max(gap(run.bottom(), &single)), 0.0, 1e-7);
        assert_close(run.slip_profile().lead().strain, 0.0, 1e-12);
        assert_close(run.top().energy().unwrap().stored, single.energy().unwrap().stored, 1e-8);
    }
}

#[test]
fn with_no_glue_they_are_two_bars() {
    let bilayer = gapped(Section::new(0.8, 1.0, 0.3), Section::new(2.5, -1.0, 2.0), Bond::NONE);
    for wave in [Wave::from(WAVE), pulse().into()] {
        let run = solve(&bilayer, wave.clone(), 1e-6);
        assert_close(gap(run.top(), &alone(bilayer.top(), wave.clone(), 1e-7)), 0.0, 1e-6);
        assert_close(gap(run.bottom(), &alone(bilayer.bottom(), wave, 1e-7)), 0.0, 1e-6);
    }
}

#[test]
fn swapping_the_layers_swaps_the_answers() {
    let (one, other) = (Section::new(0.9, 1.2, 0.5), Section::new(1.6, 0.5, 2.0));
    let run = solve(&gapped(one, other, Bond::soft(0.5, 3.0)), WAVE, 1e-6);
    let swapped = solve(&gapped(other, one, Bond::soft(3.0, 0.5)), WAVE, 1e-6);
    assert!(gap(run.top(), run.bottom()) > 0.05);
    assert_close(gap(run.top(), swapped.bottom()).max(gap(run.bottom(), swapped.top())), 0.0, 1e-10);
    let back = swapped.slip_signals()[1].scaled(-1.0).unwrap();
    assert_close(run.slip_signals()[1].max_difference(&back).unwrap(), 0.0, 1e-10);
}

#[test]
fn a_stiff_glue_tends_to_one_averaged_bar() {
    // The top has three quarters of the mass: c² = 3/4 + 2.25/4, α = 3/4 + 0.6/4, β/c² = 3/4 + 2/4.
    let (bottom, mean) = (Section::new(1.5, 0.6, 4.5), Section::new(1.3125_f64.sqrt(), 0.9, 1.25 * 1.3125));
    let glued = |delta: f64| Bilayer::new(0.05).then(0.0, TOP, bottom, Bond::soft(delta, 3.0 * delta));
    let averaged = glued(1.0).branches(0.0).unwrap().averaged().unwrap();
    assert!(
        worst([averaged.c() - mean.c(), averaged.alpha() - mean.alpha(), averaged.beta() - mean.beta()])
            < 1e-14
    );

    let single = alone(&Bar::bonded(0.05).then(0.0, mean), WAVE, 1e-7);
    let errors = [4e2, 16e2, 64e2, 256e2].map(|delta| {
        let run = solve(&glued(delta), WAVE, 1e-7);
        worst(
            [run.top(), run.bottom()]
                .map(|layer| layer.signals()[2].max_difference(&single.signals()[2]).unwrap()),
        )
    });
    // The glue gives by 1/δ all along. Without that part, what is left comes from its edge and goes as 1/√δ.
    assert_order(&errors.windows(2).map(|pair| 4.0 * pair[1] - pair[0]).collect::<Vec<_>>(), 1.0);
    assert!(errors[3] < 1e-4, "{errors:?}");
}
