//! Bad input, oversized runs, and a run that breaks down.

use super::*;

const METHOD: SpectralElement = SpectralElement::new(1e-4);

#[test]
fn a_bad_bilayer_is_named() {
    let (glue, glued) = (Bond::soft(1.0, 2.0), |bond| gapped(TOP, BOTTOM, bond));
    for (bilayer, words) in [
        (Bilayer::new(0.0), ["epsilon = 0 is", "positive"]),
        (glued(Bond::soft(-1.0, -1.0)), ["delta = -1", "not negative"]),
        (glued(Bond::soft(1.0, f64::NAN)), ["gamma = NaN", "finite"]),
        (glued(Bond::soft(f64::INFINITY, 1.0)), ["delta = inf", "finite"]),
        (glued(Bond::soft(1.0, 0.0)), ["gamma = 0", "both layers"]),
        (glued(Bond::soft(1e-200, 1e200)), ["gamma/delta = inf", "from"]),
        (
            glued(glue).then(90.0, TOP, BOTTOM, Bond::soft(1.0, 3.0)),
            ["gamma/delta = 3", "2, as in the first glue"],
        ),
        (glued(glue).then(40.0, TOP, BOTTOM, glue), ["interface = 40", "right of"]),
        (gapped(TOP, Section::new(1.0, 1.0, -2.0), glue), ["beta = -2 in the bottom layer", "positive"]),
        (Bilayer::uniform(0.05, TOP, BOTTOM.area(2.0), glue), ["gamma/delta = 2", "0.5, as their densities"]),
        (gapped(TOP, BOTTOM.area(2.0), glue), ["area = 2 in the bottom layer", "γ/δ"]),
    ] {
        assert_names(bilayer.problem(WAVE, 10.0).solve(METHOD), &words);
        assert_names(bilayer.branches(0.0), &words);
    }
    let rounded = glued(Bond::soft(0.1, 0.3)).then(90.0, TOP, BOTTOM, Bond::soft(1.0, 3.0));
    let run = rounded.problem(WAVE, 10.0).solve(METHOD).unwrap();
    assert_names(run.slip(f64::NAN), &["x = NaN"]);
    assert_names(rounded.problem(Soliton::new(0.5, 5.0), 10.0).solve(METHOD), &["centre of the wave = 5"]);
    assert_names(rounded.problem(WAVE, 10.0).sensor(1e9).solve(METHOD), &["sensor = 1e9"]);
    assert_names(rounded.problem(WAVE, 10.0).solve(SpectralElement::new(0.0)), &["tolerance = 0"]);

    let (glued, apart) = (rounded.branches(0.0).unwrap(), rounded.branches(40.0).unwrap());
    assert_names(glued.upper(f64::NAN), &["k = NaN"]);
    assert_names(glued.tail_wavenumber(0.0), &["speed = 0"]);
    assert_names(glued.tail_wavenumber(1e200), &["speed = 1e200"]);
    assert_names(apart.tail_wavenumber(1.1), &["bond = none", "tail"]);
    assert_names(apart.averaged(), &["bond = none"]);
}

#[test]
fn the_other_methods_refuse_it_by_name() {
    let problem = Bilayer::new(0.05).problem(WAVE, 10.0);
    for (method, name) in [
        (&FiniteDifference::new(0.1, 0.1) as &dyn Method, "`FiniteDifference`"),
        (&SemiAnalytical::ssprk(0.1, 1e-4), "`SemiAnalytical::ssprk`"),
        (&Solid::new(1e-4), "`Solid`"),
    ] {
        assert_names(problem.solve(method), &[name, "`Bilayer`", "`SpectralElement`"]);
    }
    assert!(problem.solve(&METHOD as &dyn Method).is_ok());

    let (unlike, kdv) =
        (Bilayer::uniform(0.05, TOP, BOTTOM, Bond::soft(1.0, 1.0)), SemiAnalytical::spectral(1e-4));
    assert_names(unlike.problem(WAVE, 10.0).solve(METHOD), &["first section", "`Pulse`"]);
    assert_names(unlike.problem(pulse(), 10.0).solve(OneWay::new(1e-4)), &["a pulse", "`SpectralElement`"]);
    assert_names(unlike.problem(pulse(), 10.0).solve(kdv), &["first section", "`SpectralElement`"]);
    let lossy = gapped(TOP, BOTTOM.relaxation(0.1, 1.0), Bond::NONE);
    assert_names(lossy.problem(WAVE, 10.0).solve(kdv), &["loss", "`SpectralElement`"]);
    for method in [&OneWay::new(1e-4) as &dyn Method, &kdv] {
        let problem = |end: f64| gapped(TOP, BOTTOM, Bond::soft(1.0, 1.0)).problem(WAVE, end);
        assert_names(problem(1e9).solve(method), &["end time = 1e9", "max_work"]);
        assert_names(problem(200.0).max_memory(1e4).solve(method), &["max_memory"]);
    }
}

#[test]
fn an_oversized_run_is_refused() {
    let problem = |delta: f64, end: f64| gapped(TOP, BOTTOM, Bond::soft(delta, delta)).problem(WAVE, end);
    assert_names(problem(1e14, 200.0).solve(METHOD), &["delta + gamma = 2e14", "max_work"]);
    assert_names(problem(1e308, 200.0).solve(METHOD), &["delta + gamma", "max_work"]);
    assert_names(problem(1.0, 1e9).solve(METHOD), &["end time = 1e9", "max_work"]);
    assert_names(problem(1.0, 200.0).max_work(1e5).solve(METHOD), &["max_work"]);
    assert_names(problem(1.0, 200.0).max_memory(1e4).solve(METHOD), &["max_memory"]);
    let thin = gapped(TOP, Section::new(1.0, 1.0, 1e-12), Bond::NONE);
    assert_names(thin.problem(WAVE, 200.0).solve(METHOD), &["smallest beta = 1e-12"]);
}

#[test]
fn a_breakdown_names_its_layer_and_keeps_both() {
    let bilayer = gapped(TOP, Section::new(1.0, -8.0, 1.0), Bond::soft(0.1, 0.1));
    let error = bilayer.problem(WAVE, 100.0).sensor(-10.0).solve(METHOD).unwrap_err();
    assert!(error.to_string().contains("in the bottom layer: the model is ill-posed"), "{error}");
    let Error::Breakdown { last_good, other_layer: Some(top), .. } = error else { panic!("{error}") };
    let sound = bilayer.problem(WAVE, top.profile().time()).sensor(-10.0).solve(METHOD).unwrap();
    assert_close(gap(&top, sound.top()).max(gap(&last_good, sound.bottom())), 0.0, 1e-3);
}
