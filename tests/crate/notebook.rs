use delam::notebook::prelude::*;
use serde_json::Value;

use crate::common::*;

const HOSTILE: &str = "=1+1 <script>$x$\nEVCXR_END_CONTENT\n";

fn json(plot: &Plot) -> Value {
    serde_json::from_str(&plot.to_json()).unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

fn mixed_sweep() -> DataFrame {
    let case = |[n, k]: [f64; 2]| {
        assert!(n + k < 6.0, "too large");
        let section = Section::delaminated(n as u32, k);
        let solution = paper(section, 60.0).solve(FiniteDifference::new(0.8, 0.1))?;
        Ok(Row::new([("β", section.beta()), ("ratio", 1.0 / (n - k))]).warnings(solution.warnings()))
    };
    sweep([("n", vec![0.0, 2.0, 4.0]), ("k", vec![1.0, 2.0])], case).unwrap()
}

#[test]
fn a_sweep_keeps_every_case_in_order_with_its_error() {
    let table = mixed_sweep();
    assert_eq!(table.numbers("n").unwrap(), [0.0, 0.0, 2.0, 2.0, 4.0, 4.0]);
    let beta: Vec<_> = table.column("β").unwrap().f64().unwrap().iter().collect();
    assert_eq!(beta, [None, None, Some(0.625), None, Some(17.0 / 32.0), None]);
    assert!(table.numbers("β").unwrap_err().to_string().contains("n = 0"));
    let html = table.html();
    for said in [
        "row 1 failed: n = 0",
        "row 4 failed: the result \"ratio\" is inf",
        "row 6 failed: the case panicked: too large",
        "row 3: the grid",
    ] {
        assert!(html.contains(said), "{html}");
    }
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(mixed_sweep);
    assert!(alone.equals_missing(&table));
    let failed = sweep([("n", vec![0.0])], |[n]| Ok(Row::new([("y", 1.0 / n)]))).unwrap();
    assert_names(figure::lines(&failed, "n", &["y"]).map(|_| ()), &["\"y\" is inf"]);
    assert_names(table.numbers("y"), &["there is no column"]);
}

#[test]
fn the_fitted_order_matches_a_regression_done_by_hand() {
    // ln error = 0, 2.2, 3.8, 6 at ln h = 0, 1, 2, 3: slope 1.96, standard error √0.0072, t = 4.3027.
    let table = df!("h" => [0.0, 1.0, 2.0, 3.0].map(f64::exp), "error" => [0.0, 2.2, 3.8, 6.0].map(f64::exp))
        .unwrap();
    let order = table.order("h", "error").unwrap();
    assert_close(order.value, 1.96, 1e-12);
    assert_close(order.high - order.value, 4.3027 * 0.0072_f64.sqrt(), 1e-4);
}

#[test]
fn text_stays_text_in_tables_figures_and_files() {
    let table = df!(HOSTILE => [-1.5, 2.0], "note" => [HOSTILE, "plain"]).unwrap();
    let plot =
        figure::lines_by(&table, HOSTILE, HOSTILE, "note").unwrap().titled(HOSTILE).y_title(HOSTILE).log_x();
    for shown in [table.html(), plot.to_json()] {
        assert!(
            shown.contains("&lt;script&gt;&#36;x")
                && !shown.contains(['$', '\n'])
                && !shown.contains("<script"),
            "{shown}"
        );
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    table.save(&file).unwrap();
    let saved = std::fs::read_to_string(&file).unwrap();
    assert!(saved.starts_with("\"'=1+1") && saved.contains("\n-1.5,\"'=1+1"), "{saved}");
}

#[test]
fn tables_are_whole_and_warnings_visible() {
    let long = df!("i" => (0..300).collect::<Vec<i32>>(), "third" => vec![1.0 / 3.0; 300]).unwrap().html();
    assert!(long.matches("<tr>").count() == 301 && long.contains("<td>0.33333</td>"));
    let solution = paper(Section::new(0.25, 1.0, 1.0), 60.0).solve(SemiAnalytical::spectral(1e-3)).unwrap();
    assert!(solution.html().contains("not weakly nonlinear"));
    assert!(Bar::bonded(0.01).then(0.0, Section::delaminated(0, 1.0)).html().contains("n = 0"));
    assert!(fission(Section::delaminated(3, 3.0), 0.35).unwrap().html().contains("1.4597"));
}

#[test]
fn a_long_curve_is_thinned_without_losing_a_peak() {
    for noise in [0.0, 0.01] {
        let signal =
            noisy(grid(0.0, 1e6, 1.0), noise, 9, |t| if t == 123_457.0 { -3.0 } else { (t / 3e4).sin() });
        let plot = json(&figure::curves(&[("long", &signal)]).unwrap());
        let (x, y) = (numbers(&plot["data"][0]["x"]), numbers(&plot["data"][0]["y"]));
        assert!(x.len() <= 1600 && x.contains(&123_457.0));
        assert_close(worst(y), worst(signal.strains().iter().copied()), 1e-3);
    }
}

#[test]
fn the_figures_show_the_solution() {
    let problem = paper(Section::delaminated(3, 3.0), 200.0).snapshots(linspace(0.0, 200.0, 11)).sensor(20.0);
    let (direct, kdv) = (
        problem.solve(SpectralElement::new(1e-5)).unwrap(),
        problem.solve(SemiAnalytical::spectral(1e-5)).unwrap(),
    );
    let peak = direct.profile().lead().strain.abs();
    let profile = json(&figure::profile(&direct));
    assert_close(worst(numbers(&profile["data"][0]["y"])), peak, 2e-4);
    assert_eq!(profile["layout"]["annotations"][0]["text"], "β = 0.2");
    let overlay = json(&figure::overlay(&[("direct", direct.profile()), ("KdV", kdv.profile())]).unwrap());
    assert_close(
        worst(numbers(&overlay["data"][2]["y"])),
        direct.profile().max_difference(kdv.profile()).unwrap(),
        2e-5,
    );
    for speed in [0.0, 1.0] {
        let map = json(&figure::space_time(&direct, speed).unwrap());
        assert_close(worst(numbers(&map["data"][0]["z"][10])), peak, 2e-3);
        assert_eq!(map["layout"]["shapes"][0]["x1"], -200.0 * speed);
    }
    let signal = json(&figure::signals(&direct).unwrap());
    assert_close(worst(numbers(&signal["data"][0]["y"])), direct.signals()[0].lead().strain.abs(), 2e-4);
    let film = json(&figure::animation(&direct, 1.0).unwrap());
    assert_eq!(film["layout"]["sliders"][0]["steps"][5]["label"], "100");
    assert_close(worst(numbers(&film["frames"][0]["data"][0]["y"])), 0.175, 2e-4);
    assert!(figure::curves(&[("x", direct.profile()), ("t", &direct.signals()[0])]).is_err());
    let map = json(&figure::map(&mixed_sweep(), "n", "k", "β").unwrap());
    assert_eq!(map["data"][0]["z"], serde_json::json!([[null, 0.625, 0.53125], [null, null, null]]));
}

/// The x of each point of the trace called `name`.
fn drawn(plot: &Plot, name: &str) -> Vec<f64> {
    let traces = json(plot)["data"].as_array().unwrap().clone();
    let named = traces.iter().filter(|trace| trace["name"].as_str().is_some_and(|own| own.starts_with(name)));
    named.flat_map(|trace| trace["x"].as_array().unwrap().iter().filter_map(Value::as_f64)).collect()
}

#[test]
fn a_bar_is_drawn_with_its_layers_gauges_and_wave_where_they_are() {
    let specimen = Specimen::new(Material::POLYSTYRENE, 0.01, 0.02).delamination(0.1, 0.3, 3);
    let plot = figure::bar(&specimen.problem(-2e-3, -0.5, 1e-3).unwrap().sensor(0.6).sensor(-0.1)).unwrap();
    // Each layer is an outline of five points.
    let layers = drawn(&plot, "delaminated");
    assert!(layers.len() == 15 && layers.iter().all(|x| (x - 0.1).abs().min((x - 0.4).abs()) < 1e-12));
    assert!(
        worst(drawn(&figure::bar(&specimen).unwrap(), "delaminated").iter().zip(&layers).map(|(a, b)| a - b))
            < 1e-12
    );
    assert!(worst(drawn(&plot, "gauge").iter().zip([0.6, -0.1]).map(|(x, at)| x - at)) < 1e-12);
    let wave = drawn(&plot, "incoming compression");
    assert_close(wave[0] + wave[wave.len() - 1], -1.0, 1e-6);
    let axis = &json(&plot)["layout"]["xaxis"];
    let range = numbers(&axis["range"]);
    assert!(axis["title"]["text"] == "x (m)" && range[0] < wave[0] && range[1] > 0.6);
    assert_eq!(json(&plot)["config"]["showSendToCloud"], false);

    // Three layers cannot give β below 1/9, and a section of another material has not come apart.
    let bar = Bar::bonded(0.01).then(0.0, Section::new(1.0, 1.0, 0.1)).then(9.0, Section::new(2.0, 1.0, 0.5));
    let tension = Pulse::from_fn(-60.0, -5.0, |x| 0.1 * sech2(x + 30.0));
    let plot = figure::bar(&Problem::new(bar.clone(), tension, 1.0)).unwrap();
    assert_eq!(["delaminated", "another"].map(|name| drawn(&plot, name).len()), [20, 5]);
    assert!(!drawn(&plot, "incoming tension").is_empty());
    assert_eq!(drawn(&figure::bar(&Bar::bonded(0.01)).unwrap(), "bonded").len(), 5);
    assert!(
        figure::bar(&bar.then(1.0, Section::BONDED))
            .is_err_and(|error| error.to_string().contains("interface"))
    );
}

#[test]
fn a_report_is_drawn_with_the_defect_that_it_found() {
    let wave = Soliton::new(0.6, -45.0);
    for (bar, ends) in [(defect_bar(0.04, 10.0, 60.0, 0.4), vec![10.0, 70.0]), (Bar::bonded(0.04), vec![])] {
        let run =
            Problem::new(bar, wave, 200.0).sensor(100.0).record(FiniteDifference::new(0.03, 0.03)).unwrap();
        let inspection = Inspection::new(0.04, wave, 100.0).known_beta(0.4);
        let plot = figure::bar(&inspection.locate(&run.signals()[0]).unwrap()).unwrap();
        let found = drawn(&plot, "delaminated");
        assert!(
            found.is_empty() == ends.is_empty()
                && worst(found.iter().zip(ends).map(|(x, end)| x - end)) < 0.5
        );
        assert_eq!(
            [&plot, &figure::bar(&inspection).unwrap()].map(|plot| drawn(plot, "gauge")),
            [[100.0]; 2]
        );
    }
}

#[test]
fn two_layers_are_drawn_and_tabled_with_their_glue() {
    let (top, bottom, glue) = (Section::BONDED, Section::new(1.1, 1.0, 1.0), Bond::soft(1.0, 2.0));
    let bilayer = Bilayer::new(0.05)
        .then(0.0, top, bottom, glue)
        .then(30.0, top, bottom, Bond::NONE)
        .then(60.0, top, bottom, glue);
    let problem = bilayer.problem(Soliton::new(0.5, -50.0), 130.0).sensor(70.0).snapshots([60.0]);
    let drawing = json(&figure::bar(&problem).unwrap());
    let gap =
        drawing["data"].as_array().unwrap().iter().find(|trace| trace["name"] == "delaminated").unwrap();
    assert_eq!(numbers(&gap["x"]), [30.0, 60.0, 60.0, 30.0, 30.0]);
    assert!(drawing.to_string().contains("δ = 1, γ = 2") && bilayer.html().contains("<td>1.1, 1, 1</td>"));
    assert_names(
        figure::bar(&bilayer.clone().then(90.0, top, bottom, Bond::soft(1.0, 1.0))).map(|_| ()),
        &["gamma/delta"],
    );

    // The top layer's own sections are all alike, so only the glue can say where to shade.
    let run = problem.solve(SpectralElement::new(1e-4)).unwrap();
    let profile = json(&figure::profile(run.top()));
    let [shaded] = &profile["layout"]["shapes"].as_array().unwrap()[..] else { panic!("{profile}") };
    assert_eq!((shaded["x0"].as_f64(), shaded["x1"].as_f64()), (Some(30.0), Some(60.0)));
    for plot in [
        figure::signals(run.bottom()),
        figure::space_time(run.bottom(), 1.0),
        figure::animation(run.bottom(), 0.0),
    ] {
        assert!(plot.unwrap().to_json().contains("simulated bottom layer"));
    }
    let slip = json(&figure::curves(&[("slip", run.slip_profile())]).unwrap());
    assert_eq!(slip["layout"]["yaxis"]["title"]["text"], "slip");
    assert!(run.html().contains("; bottom -0.2") && run.html().contains("largest slip"), "{}", run.html());
}

#[test]
fn a_recording_is_shown_and_drawn_as_a_solution_is() {
    let (wave, method) = (Soliton::new(0.5, -30.0), SpectralElement::new(1e-3));
    let problem = Problem::new(Bar::bonded(0.05), wave, 60.0).sensor(10.0);
    let (recording, solution) = (problem.record(method).unwrap(), Box::new(problem.solve(method).unwrap()));
    assert!(recording.html().contains("at the sensor at x = 10") && !recording.html().contains("at the end"));
    assert!(recording.to_string().starts_with("Recording to t = 60 by spectral elements"));
    for plot in [figure::signals(&recording), figure::signals(&solution), figure::signals(&&*solution)] {
        assert!(plot.unwrap().to_json().contains("simulated, x = 10"));
    }
    let layers = Bilayer::new(0.05).problem(wave, 60.0).sensor(10.0).record(method).unwrap();
    assert!(layers.html().contains("; bottom -0.2") && layers.to_string().contains("both layers"));
    assert!(figure::signals(layers.top()).unwrap().to_json().contains("simulated top layer"));
}
