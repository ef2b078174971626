//! What a reader sees on axes and in tables: ticks, marks and units.

use delam::notebook::prelude::*;
use serde_json::{Value, json};

use crate::common::*;

fn layout(plot: &Plot) -> Value {
    serde_json::from_str::<Value>(&plot.to_json()).unwrap()["layout"].take()
}

fn split_run() -> Solution {
    let bar = Bar::bonded(0.05).then(100.0, Section::delaminated(4, 2.0)).then(200.0, Section::BONDED);
    let problem = Problem::new(bar, Soliton::new(0.5, 50.0), 160.0).snapshots(linspace(0.0, 160.0, 9));
    problem.solve(SpectralElement::new(1e-3)).unwrap()
}

/// A bar of 10 mm, driven by a blow of 200 µε that has a ripple too fast for the model.
fn real_run() -> Solution {
    let blow = |t: f64| -2e-4 * (-((t - 60e-6) / 12e-6).powi(2)).exp() * (1.0 + 0.02 * (8e6 * t).sin());
    let times = linspace(0.0, 300e-6, 3001);
    let record = Signal::new(times.clone(), times.into_iter().map(blow).collect::<Vec<_>>()).unwrap();
    let specimen = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01).delamination(0.1, 0.1, 2);
    let problem = specimen.driven(0.0, &record).unwrap().sensor(0.3).snapshots([100e-6, 200e-6]);
    problem.solve(SpectralElement::new(1e-8)).unwrap()
}

#[test]
fn restyling_one_thing_keeps_the_rest_of_the_axes() {
    let table = df!("n" => [2.0, 2.0, 2.0], "k" => [1.0, 5.0, 25.0], "z" => [1.0, 2.0, 3.0]).unwrap();
    let run = real_run();
    let signal = &run.signals()[0];
    let map = figure::map(&table, "n", "k", "z").unwrap();
    assert_eq!(layout(&map.clone().log_y())["yaxis"]["ticktext"], json!(["1", "5", "25"]));
    for plot in [
        map,
        figure::overlay(&[("one", signal), ("other", signal)]).unwrap(),
        figure::space_time(&run, 0.0).unwrap(),
        figure::bar(run.bar()).unwrap(),
        figure::lines(&table, "k", &["z"]).unwrap().log_y(),
    ] {
        let (mut expected, mut found) = (layout(&plot), layout(&plot.y_title("new")));
        expected["yaxis"]["title"] = json!({"text": "new"});
        // An axis that is not drawn gains the usual look, which nobody sees.
        if found["yaxis"]["visible"] == false {
            found["yaxis"].as_object_mut().unwrap().retain(|key, _| !expected["yaxis"][key].is_null());
        }
        assert_eq!(found, expected);
    }
}

#[test]
fn a_logarithmic_axis_takes_its_range_and_its_labels_as_powers_of_ten() {
    let plot = figure::profile(&split_run());
    let (linear, log) = (layout(&plot), layout(&plot.log_x().log_x()));
    let names = linear["annotations"].as_array().unwrap();
    assert!(names.len() == 2 && log["xaxis"]["type"] == "log" && log["shapes"] == linear["shapes"]);
    for (name, moved) in names.iter().zip(log["annotations"].as_array().unwrap()) {
        assert_close(10_f64.powf(moved["x"].as_f64().unwrap()), name["x"].as_f64().unwrap(), 1e-9);
        let mut back = moved.clone();
        back["x"] = name["x"].clone();
        assert_eq!(&back, name);
    }
    for end in 0..2 {
        let [power, x] = [&log, &linear].map(|layout| layout["xaxis"]["range"][end].as_f64().unwrap());
        assert_close(10_f64.powf(power), x, 0.01);
    }
}

#[test]
fn each_frame_hides_the_marks_that_it_lacks() {
    let film: Value = serde_json::from_str(&figure::animation(&split_run(), 1.0).unwrap().to_json()).unwrap();
    let shaded = |frame: &Value| -> Vec<bool> {
        frame["layout"]["shapes"].as_array().unwrap().iter().map(|band| band["visible"] == true).collect()
    };
    let frames: Vec<_> = film["frames"].as_array().unwrap().iter().map(shaded).collect();
    assert!(frames.iter().all(|frame| frame.len() == frames[0].len()));
    assert!(!frames[0].contains(&true) && frames[4].contains(&true));
}

#[test]
fn a_real_bar_has_units_on_its_axes_and_keeps_its_values_in_si() {
    let run = real_run();
    let suffixes = |plot: Plot| ["xaxis", "yaxis"].map(|axis| layout(&plot)[axis]["ticksuffix"].clone());
    assert_eq!(suffixes(figure::signals(&run).unwrap()), ["s", "ε"]);
    assert_eq!(suffixes(figure::profile(&run)), ["m", "ε"]);
    assert_eq!(suffixes(figure::animation(&run, 0.0).unwrap()), ["m", "ε"]);
    assert_eq!(suffixes(figure::space_time(&run, 0.0).unwrap()), ["m", "s"]);
    assert_eq!(suffixes(figure::curves(&[("σ", &run.stress_signal(0).unwrap())]).unwrap()), ["s", "Pa"]);
    assert_eq!(suffixes(figure::profile(&split_run())), [Value::Null, Value::Null]);
    let signals = figure::signals(&run).unwrap();
    let end = layout(&signals)["xaxis"]["range"][1].as_f64().unwrap();
    assert!((200e-6..=300e-6).contains(&end) && signals.to_json().contains("x = 300 mm"));
}

#[test]
fn a_real_bar_has_units_in_its_tables_and_warnings() {
    let run = real_run();
    let (html, lead) = (run.html(), run.signals()[0].lead());
    let peak = format!(
        "{} µε at t = {} µs",
        (1e8 * lead.strain).round() / 100.0,
        (1e8 * lead.position).round() / 100.0
    );
    for said in ["to t = 300 µs", "sensor at x = 300 mm", &peak, " µJ</td>", " kHz, beyond the band"] {
        assert!(html.contains(said), "{said}: {html}");
    }
    assert!(run.signals()[0].to_string().contains("t from 0 µs to 300 µs"));
    assert!(run.bar().html().contains("<td>100 mm</td><td>200 mm</td>"));
    assert!(!split_run().html().contains(['µ', 'ε', 'J']));
}

#[test]
fn a_figure_is_not_saved_outside_the_kernel_and_says_so() {
    assert_names(figure::profile(&split_run()).save("never.svg", 80.0, 60.0), &["never.svg", "write_html"]);
}

fn traces(plot: &Plot) -> Vec<Value> {
    serde_json::from_value(serde_json::from_str::<Value>(&plot.to_json()).unwrap()["data"].take()).unwrap()
}

fn numbers(values: &Value) -> Vec<f64> {
    values.as_array().unwrap().iter().filter_map(Value::as_f64).collect()
}

#[test]
fn the_dispersion_figure_has_loves_curves_to_their_cut_off_and_any_attenuation() {
    let bar = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01);
    let drawn = traces(&figure::dispersion(&bar, 220e3).unwrap());
    let last = |trace: usize, axis: &str| numbers(&drawn[trace][axis]).pop().unwrap();
    assert_close(last(0, "y"), bar.phase_speed(220e3).unwrap(), 0.01);
    assert_close(last(1, "y"), bar.group_speed(220e3).unwrap(), 0.01);
    assert_close(last(4, "y"), bar.attenuation(220e3).unwrap(), 0.001);
    assert!((200e3..206e3).contains(&last(2, "x")));
    let elastic = Specimen::round(Material::POLYSTYRENE, 0.01).long_wave();
    assert_eq!(traces(&figure::dispersion(&elastic, 1e5).unwrap()).len(), 2);
    assert_names(figure::dispersion(&bar, 1e7).map(drop), &["frequency", "in Hz"]);
}

#[test]
fn the_deformed_bar_swells_under_a_compression_and_shows_its_crack() {
    let bar = Specimen::new(Material::new(2700.0, 70e9, 0.33).nonlinearity(-7e12), 0.01, 0.02);
    let problem = bar.delamination(0.01, 0.04, 3).problem(-1e-4, -0.3, 65e-6).unwrap();
    let run = problem.solve(Solid::new(2e-6)).unwrap();
    let plot = figure::deformed(run.profile(), -0.05, 0.1).unwrap();
    assert!(layout(&plot)["annotations"][0]["text"].as_str().unwrap().ends_with("× 3000"));
    let faces = traces(&plot).pop().unwrap();
    let (x, z) = (numbers(&faces["x"]), numbers(&faces["y"]));
    assert_close(worst(z.iter().copied()), 0.01 * (1.0 + 3000.0 * 0.33e-4), 1e-4);
    let inside: Vec<f64> = x.iter().zip(&z).filter(|(_, z)| z.abs() < 0.007).map(|(x, _)| *x).collect();
    assert!(inside.len() > 100 && inside.iter().all(|x| (0.01..0.05).contains(x)), "{inside:?}");
    assert!(figure::deformed(run.profile(), 5.0, 6.0).is_ok());
    assert_names(figure::deformed(run.profile(), 0.1, 0.0).map(drop), &["to"]);
    assert_names(
        figure::deformed(problem.solve(OneWay::new(1e-6)).unwrap().profile(), 0.0, 0.1).map(drop),
        &["`Solid`"],
    );
}
