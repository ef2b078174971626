//! Each way out that a message offers is followed, and must work.

use delam::{Reader, Signal};
use rand::prelude::*;

use super::units::assert_is_far;
use super::{FAR, NEAR, read_with, sample_file, table};
use crate::common::assert_names;

/// `reader` with each option that `message` spells out with a number.
pub fn advised(reader: &Reader, message: &str) -> Vec<Reader> {
    let number = |option: &str| message.split_once(option)?.1.split(')').next()?.parse::<usize>().ok();
    let (last, header) = (number("`Reader::last_line("), number("`Reader::header_rows("));
    last.map(|line| reader.last_line(line))
        .into_iter()
        .chain(header.map(|lines| reader.header_rows(lines)))
        .collect()
}

#[test]
fn the_lines_that_a_message_offers_to_leave_out_give_a_signal_with_its_units() {
    let (reader, mut offers) = (Reader::new().channel(2), 0);
    for seed in 0..300 {
        let random = &mut StdRng::seed_from_u64(seed);
        let count = *[6, 30, 600].choose(random).unwrap();
        let mut rows: Vec<String> =
            (0..count).map(|i| format!("{},{},{}", 2.5 * i as f64, NEAR[i % 8], FAR[i % 8])).collect();
        let first = *[0, 1, count / 2, count - 2].choose(random).unwrap();
        for row in &mut rows[first..count.min(first + random.random_range(1..4))] {
            let time = row.split(',').next().unwrap().to_owned();
            *row = [format!("{time},1,NaN"), format!("{time},1,2,3"), "#N/A,1,2".into(), "-9,1,2".into()]
                .choose(random)
                .unwrap()
                .clone();
        }
        let text = format!("Time (us),Near (ue),Far (ue)\n{}\n", rows.join("\n"));
        for reader in
            read_with(&reader, &text).err().iter().flat_map(|error| advised(&reader, &error.to_string()))
        {
            let signal = read_with(&reader, &text).unwrap();
            assert_eq!([signal.time_unit(), signal.strain_unit()], [Some("us"), Some("ue")], "{seed}");
            offers += 1;
        }
    }
    assert!(offers > 250, "{offers}");
}

#[test]
fn a_list_after_the_table_is_never_read_in_its_place() {
    let file = std::fs::read_to_string(sample_file("second_list_after_table.txt")).unwrap();
    for (text, end) in
        [(file.clone(), 204), (format!("Sample rate: 1 kHz\n{file}"), 205), (file.replace("*\n", ""), 204)]
    {
        let message = read_with(&Reader::new().channel(1), &text).unwrap_err().to_string();
        let signal = read_with(&advised(&Reader::new().channel(2), &message)[0], &text).unwrap();
        assert!(message.contains(&format!("last_line({end})")) && signal.times().len() == 200, "{message}");
    }
    // A calibration's table is part of the header.
    let calibrated =
        table("Volts,Strain\n0,0\n1,500\n2,1000\n3,1500\n\nTime (us),Near (ue),Far (ue)", "T,A,B");
    assert_is_far(read_with(&Reader::new().channel(2), &calibrated), "calibrated");
}

#[test]
fn a_start_and_a_step_at_the_head_of_a_column_are_no_strains() {
    let file = sample_file("settings_beside_no_time.raw");
    assert_names(Signal::read_channel(&file, 2), &["Reader::interval"]);
    for reader in [Reader::new().interval(2.5e-6), Reader::new().interval(2.5).time_unit("us")] {
        assert_is_far(reader.strain_unit("ue").channel(2).read(&file), "start and step");
    }
    let samples = "strain\n0\n1e-6\n3e-6\n1e-6\n2e-6\n";
    assert_eq!(read_with(&Reader::new().interval(1e-6), samples).unwrap().times().len(), 5);
}

#[test]
fn a_message_names_the_cause_and_offers_nothing_that_cannot_help() {
    let files = [
        ("t;a;b\n0;1;999.5\n1;1;1,000.5\n2;1;1,001.5\n3;1;1,002.5\n", "thousands separator"),
        ("t\ta\tb\n0\t1\t1 000,5\n1\t1\t1 001,5\n2\t1\t1 002,5\n", "thousands separator"),
        ("t,a,b\n0,1,1,000.5\n1,1,2.5\n2,1,1,001.5\n3,1,3.5\n4,1,2.5\n", "thousands separator"),
        ("t,a,b\n0,1,\n1,2,\n2,1,\n3,1,\n", "column 3 \"b\" is empty"),
        ("t;a;b\n0;1;2\n#WERT!;1;2\n2;1;#WERT!\n3;1;2\n", "#WERT!"),
    ];
    for (text, cause) in files {
        let reader = Reader::new().channel(2);
        let message = read_with(&reader, text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
        assert!(advised(&reader, &message).iter().all(|reader| read_with(reader, text).is_ok()), "{message}");
    }
}

#[test]
fn the_options_that_other_messages_name_work() {
    let new = || Reader::new().channel(2);
    let files = [
        ("Start,1,000\nSample rate,400,000\nNear (ue),Far (ue)", "A,B", "interval", new().interval(2.5e-6)),
        ("X unit: ms\nTime unit: us\nt,Near (ue),Far (ue)", "T,A,B", "time_unit", new().time_unit("us")),
        ("Time (us);Near (ue);Far (ue)", "T;A;B;A", "time_column", new().time_column(1)),
        ("ID,Near (ue),Far (ue)", "I,A,B", "interval", new().interval(2.5e-6)),
        ("Time (us),Near (ue),Far (ue)", "T:A:B", "separator", new().separator(':')),
    ];
    for (header, row, option, way_out) in files {
        let text = table(&if row.contains(':') { header.replace(',', ":") } else { header.into() }, row);
        assert_names(read_with(&new(), &text), &[option]);
        assert_is_far(read_with(&way_out, &text), header);
    }
}
