//! From a laboratory's files to a client's report. `tests/scripts/test_client.py` has the document itself.

use std::path::Path;

use delam::notebook::prelude::*;

use crate::common::*;
use crate::real::shots::{inspect, metal, shot, stated_metal, strains, with_noise};

/// Writes `signals` as columns in mV against µs, at 2 mV for a microstrain.
fn write(path: &Path, headings: &str, signals: &[Signal]) -> String {
    let row = |i: usize| {
        let values = signals.iter().map(|signal| format!(",{}", 2e6 * signal.strains()[i]));
        format!("{}{}\n", 1e6 * signals[0].times()[i], values.collect::<String>())
    };
    std::fs::write(
        path,
        format!("t (us),{headings}\n") + &(0..signals[0].times().len()).map(row).collect::<String>(),
    )
    .unwrap();
    path.to_str().unwrap().into()
}

#[test]
fn a_recorder_reads_the_same_shot_however_its_channels_are_filed() {
    let (folder, axial) = (tempfile::tempdir().unwrap(), strains(&metal(), &[0.0, 0.5], 1.0, 400e-6));
    let records = [with_noise(&axial[0], 0), with_noise(&axial[0], 1), with_noise(&axial[1], 2)];
    let whole = write(&folder.path().join("all.csv"), "Top (mV),Bottom (mV),Far (mV)", &records);
    let apart =
        [0, 1, 2].map(|i| write(&folder.path().join(format!("{i}.csv")), "Gauge (mV)", &records[i..=i]));
    let apart = apart.each_ref().map(String::as_str);
    let recorder =
        Recorder::new().scale(5e-4, "V").time_unit("").sheet("").window(f64::NEG_INFINITY, 380.1e-6);
    let by_name = recorder.clone().gauges(&[0.0], &["top", "2"]).gauges(&[], &[]).gauges(&[0.5], &["Far"]);
    let by_file = recorder.clone().file_per_channel(true).gauges(&[0.0], &["1", "1"]).gauges(&[0.5], &["1"]);

    let cropped = records.map(|record| record.between(0.0, 380.1e-6).unwrap());
    let expected = stated_metal()
        .calibrate_shots(&[Shot::new(0.0, &cropped[0]).opposite(&cropped[1]).gauge(0.5, &cropped[2])]);
    for shots in [by_name.read(&[&whole]).unwrap(), by_file.read(&apart).unwrap()] {
        let found = stated_metal().calibrate_shots(&shots).unwrap();
        assert!(found.recorded.max_difference(&expected.as_ref().unwrap().recorded).unwrap() < 1e-15);
        assert_close(found.speed.value, expected.as_ref().unwrap().speed.value, 0.1);
        assert_eq!(shots.html().matches("1521 from 0 µs to 380 µs").count(), 3, "{}", shots.html());
    }
    assert_names(by_file.read(&apart[..2]), &["number of files", "multiple of 3"]);
    assert_names(by_name.clone().window(f64::NAN, 1e-4).read(&[&whole]), &["start of the window"]);
    let unwired = recorder.clone().gauges(&[0.0], &["1"]).gauges(&[0.2], &[]).gauges(&[0.5], &["3"]);
    assert_names(unwired.read(&[&whole]), &["number of channels"]);
    assert_names(by_name.window(0.0, 380.0).read(&[&whole]), &["end of the window", "µs"]);
    assert_names(recorder.clone().gauges(&[0.0], &["1", "2", "3"]).read(&[&whole]), &["number of channels"]);
    assert_names(recorder.clone().gauges(&[], &["1"]).read(&[&whole]), &["number of channels"]);
    assert_names(recorder.clone().gauges(&[0.0], &[]).read(&[&whole]), &["number of gauges"]);
    assert_names(recorder.gauges(&[0.0], &["Middle"]).read(&[&whole]), &["Middle"]);
}

#[test]
fn a_round_rod_is_drawn_without_glue() {
    let record = Signal::new(vec![0.0, 1.0], vec![0.0, 0.0]).unwrap();
    let drawn = |bar: Specimen| {
        figure::gauges(&bar, &[Shot::new(0.0, &record).gauge(0.5, &record)]).unwrap().to_json()
    };
    assert!(drawn(metal()).contains("glue"));
    let rod = drawn(Specimen::round(Material::POLYSTYRENE, 0.01));
    assert!(rod.contains("round rod") && !rod.contains("glue") && !rod.contains("bonded"));
}

#[test]
fn a_client_is_given_no_size_from_a_fit_that_failed_and_no_advice_on_calls() {
    let places = [0.0, 0.5];
    let sound = strains(&metal(), &places, 1.0, 400e-6);
    let baseline = stated_metal().calibrate_shots(&[shot(&places, &sound, 0)]).unwrap();
    let split = strains(&metal().delamination(0.1, 0.25, 2), &places, 1.0, 400e-6);
    let echoed = changed(&split[1], |_, t, e| e + 0.2 * split[1].at((t - 70e-6).max(0.0)).unwrap());
    let report = inspect(&baseline, &[shot(&places, &[split[0].clone(), echoed], 1)]);
    assert!(report.verdict == Verdict::Unexplained && report.defect.is_some(), "{report}");
    let text = |report: &Report| {
        format!("{:?}", ClientReport::new(report).largest_acceptable(0.1).document().unwrap())
    };
    assert!(
        text(&report).contains("cannot tell")
            && !text(&report).contains("Length of")
            && !text(&report).contains("lies here")
    );

    let turned = [shot(&places, &[sound[0].clone(), sound[1].scaled(-1.0).unwrap()], 2)];
    let report = Inspection::without_baseline(&stated_metal()).locate_shots(&turned).unwrap();
    assert!(report.to_string().contains("`Signal::scaled"), "{report}");
    assert!(text(&report).contains("opposite signs") && !text(&report).contains('`'));
    assert!(text(&report).contains("not taken"), "no recorder took these records' checksums");
}
