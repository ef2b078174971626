//! One case for each kind of file that instruments and programs write.

use delam::{Channel, Curve, Error, Reader, Signal};

use super::{FAR, NEAR, read_with, sample_file, table};

fn assert_reads(read: Result<Signal, Error>, step: f64, values: &[f64], units: [&str; 2], case: &str) {
    let signal = read.unwrap_or_else(|error| panic!("{case}: {error}"));
    let even = signal
        .times()
        .iter()
        .zip(0..)
        .all(|(t, i)| (t - signal.times()[0] - f64::from(i) * step).abs() < 1e-9 * step);
    assert!(even && signal.strains().to_vec() == values, "{case}: {signal}");
    assert_eq!([signal.time_unit().unwrap_or(""), signal.strain_unit().unwrap_or("")], units, "{case}");
}

#[test]
fn ordinary_files_are_read_with_their_units() {
    let only = || Channel::Only;
    let files = [
        ("counter_then_elapsed.txt", only(), 2.5e-6, NEAR, ["Seconds", ""]),
        ("pandas_index_relative_time.csv", only(), 2.5e-6, NEAR, ["", ""]),
        ("pandas_default_headings.csv", only(), 2.5, NEAR, ["", ""]),
        ("lvm_time_per_channel.lvm", "Far".into(), 1e-5, FAR, ["", "microstrain"]),
        ("lvm_time_per_channel.lvm", 1.into(), 2.5e-6, NEAR, ["", "microstrain"]),
        ("repeated_time_column.csv", 2.into(), 2.5e-6, FAR, ["s", ""]),
        ("lvm_no_time_column.lvm", "Far".into(), 2.5e-6, FAR, ["", "microstrain"]),
        ("start_increment_two_channels.csv", "Far".into(), 2.5e-6, FAR, ["", ""]),
        ("interval_without_start.csv", only(), 2.5, NEAR, ["us", "mV"]),
        ("sample_rate_only.csv", only(), 2.5e-6, NEAR, ["s", "mV"]),
        ("whole_lines_quoted.csv", "Hinten".into(), 2.5e-6, FAR, ["s", "V"]),
        ("step_boundary_repeat.rpt", only(), 2.5e-6, NEAR, ["", ""]),
        ("names_far_above.csv", "CH3".into(), 2.5e-6, FAR, ["s", "V"]),
        ("offset_resolution_no_time.csv", 2.into(), 2.5e-6, FAR, ["", ""]),
        ("names_units_comments.txt", "Far".into(), 2.5, FAR, ["us", "microstrain"]),
        ("comment_heading_many_words.txt", "Axial strain, far".into(), 2.5, FAR, ["µs", "ppm"]),
        ("aligned_headings_with_spaces.txt", "Gauge B".into(), 2.5, FAR, ["us", "ppm"]),
        ("other_channel_empty_first_row.csv", "strain".into(), 2.5e-6, NEAR, ["", ""]),
        ("r_write_table.txt", only(), 2.5e-6, NEAR, ["", ""]),
        ("curve_with_end_word.txt", only(), 2.5e-6, NEAR, ["", ""]),
        ("empty_leading_rows.csv", 1.into(), 2.5e-6, NEAR, ["second", "Volt"]),
    ];
    for (name, channel, step, values, units) in files {
        assert_reads(Signal::read_channel(sample_file(name), channel), step, &values, units, name);
    }
}

#[test]
fn a_refusal_names_the_line_the_cause_and_a_way_out_that_works() {
    let new = Reader::new;
    let files = [
        ("logger_record_number.dat", 2, ["TIMESTAMP", "interval"], Some((new().interval(0.05), &NEAR[..]))),
        ("date_time_stamps.csv", 1, ["date-time stamps", "interval"], Some((new().interval(0.05), &NEAR))),
        ("rounded_times.csv", 3, ["too few digits", "interval"], Some((new().interval(4e-7), &NEAR))),
        ("digitized_unsorted.csv", 4, ["not later", "sort"], None),
        (
            "settings_beside_no_time.raw",
            2,
            ["no time column", "interval"],
            Some((new().header_rows(3).interval(1.0), &NEAR)),
        ),
        (
            "first_time_missing.csv",
            2,
            ["column 1: \"NaN\"", "header_rows(2)"],
            Some((new().header_rows(2), &NEAR[1..])),
        ),
        ("bracketed_negatives.csv", 2, ["column 2: \"(1.5)\" is not a number", "export"], None),
        ("last_line_cut_short.csv", 9, ["2 columns where the table has 3", "last_line(8)"], None),
        ("peak_detect_pairs.csv", 3, ["each time occurs twice", "sample mode"], None),
    ];
    for (name, at, words, way_out) in files {
        let error = Signal::read_channel(sample_file(name), 1).unwrap_err();
        let named = matches!(&error, Error::File { line, cause, .. } if *line == at && words.iter().all(|word| cause.contains(word)));
        assert!(named, "{error}");
        if let Some((reader, values)) = way_out {
            assert_eq!(
                reader.channel(1).read(sample_file(name)).unwrap().strains().to_vec(),
                values,
                "{name}"
            );
        }
    }
    let kept = new().channel(1).last_line(8).read(sample_file("last_line_cut_short.csv")).unwrap();
    assert_eq!(kept.times().len(), 7);
}

#[test]
fn headings_and_units_survive_what_surrounds_them() {
    let files = [
        ("# Column 1: time (us)\n# Column 2: near", "T A", ["us", ""]),
        ("@ xaxis label \"Time (us)\"\n@ yaxis label \"Strain (ppm)\"", "T A", ["us", "ppm"]),
        ("Elapsed time (us) Near gauge Far gauge", "T A B", ["us", ""]),
        ("Time in us   Gauge A\n----------   -------", "T   A", ["us", ""]),
        ("# Time Near\n# us ppm", "T A", ["us", "ppm"]),
        ("# time[us], force[kN]", "T A", ["us", "kN"]),
        ("Time,Near\nus,ppm\nGauge factor,2.1", "T,A", ["us", "ppm"]),
        ("Time\tSG1\nus\tµm/m\n10:00:00\t10:00:00\nNo info\tNo info", "T\tA", ["us", "µm/m"]),
        ("Time (us) - Plot 0\tAmplitude - Plot 0", "T\tA", ["us", ""]),
        ("Nummer;Abszisse;Wert", "I;T;A", ["", ""]),
        ("Time unit: us\nx,y", "T,A", ["us", ""]),
        ("T,zeit_us,strain", "B,T,A", ["us", ""]),
        ("t_us,strain,Elapsed (ms)", "T,A,I", ["us", ""]),
        ("dt:\n2.5\ndata:", "A\tB", ["", ""]),
        ("XInc:,2.5\nXUnits:,us\nYInc:,7\nYUnits:,Volt", "A", ["us", "Volt"]),
        ("Sample rate: 0.4 Hz\nSample interval: 2.5 min", "A", ["min", ""]),
        ("Name,Near,Far\nUnit,ppm,mV\nInterval (us),2.5,5", ",A,B", ["us", "ppm"]),
        ("", "I T A", ["", ""]),
    ];
    for (header, row, units) in files {
        let channel = if row.starts_with('B') { 2 } else { 1 };
        assert_reads(
            read_with(&Reader::new().channel(channel), &table(header, row)),
            2.5,
            &NEAR,
            units,
            header,
        );
    }
}

#[test]
fn a_rate_is_used_only_if_it_is_plainly_that_of_the_samples() {
    let read =
        |header: &str| read_with(&Reader::new().channel(2), &table(&format!("{header}\nNear,Far"), "A,B"));
    for header in
        ["Sample rate: 400 kS/s", "SampleRate,400000", "Sampling frequency (kHz)\t400", "fs = 0.4 MHz"]
    {
        assert_reads(read(header), 2.5e-6, &FAR, ["s", ""], header);
    }
    let doubtful =
        ["Sample rate: 400,000 Hz", "Sample rate,400,000", "Sample rate: 400k", "dt,1\ninterval,2"];
    for header in
        doubtful.into_iter().chain(["Strain rate: 1000 /s", "Filter frequency: 50 kHz", "Rate: 5 mm/min"])
    {
        assert!(read(header).unwrap_err().to_string().contains("Reader::interval"), "{header}");
    }
}

#[test]
fn a_blank_line_among_rows_without_times_is_noted() {
    let notes = |rows: &str| {
        read_with(&Reader::new().interval(1.0), rows).unwrap().to_string().matches("\nnote: ").count()
    };
    assert_eq!(
        ["1.5\n2\n0\n3\n", "1.5\n\n2\n\n0\n\n3\n", "1.5\n2\n\n0\n3\n", "1.5\n\n2\n0\n3\n"].map(notes),
        [0, 0, 1, 1]
    );
}

#[test]
fn row_numbers_are_never_taken_for_seconds() {
    for header in ["ID,Gauge", ",strain", "#,strain", "Satz,Wert", "Time (samples),strain"] {
        assert!(
            read_with(&Reader::new(), &table(header, "I,A")).and_then(|s| s.to_si()).is_err(),
            "{header}"
        );
        let spaced = read_with(&Reader::new().interval(2.0).time_unit("ms"), &table(header, "I,A"));
        assert_reads(spaced, 2.0, &NEAR, ["ms", ""], header);
    }
    let bare = read_with(&Reader::new(), &table("", "I,A")).unwrap();
    assert!(bare.times()[7] == 7.0 && bare.to_si().unwrap_err().to_string().contains("row numbers"));
    assert!(read_with(&Reader::new().time_unit("s"), &table("", "I,A")).unwrap().to_si().is_ok());
}

#[test]
fn row_numbers_never_stand_in_for_a_channel_that_cannot_be_read() {
    let files = [
        ("ID,Seconds,Gauge", "I,T,(A)", "column 3"),
        ("Satz,Zeit,Wert", "I,T,A-", "column 3"),
        (",time,strain", "I,T,", "column 3"),
        (",time", "I,T", "no channel"),
        ("ID,Seconds", "I,T", "no channel"),
    ];
    for (header, row, said) in files {
        for channel in [Channel::Only, 1.into()] {
            let read = read_with(&Reader::new().channel(channel), &table(header, row));
            assert!(read.as_ref().is_err_and(|error| error.to_string().contains(said)), "{header}: {read:?}");
        }
    }
    assert_eq!(read_with(&Reader::new(), &table("y,t", "I,T")).unwrap().strains()[7], 7.0);
}

#[test]
fn numbered_headings_are_no_row_even_below_a_title() {
    let file = std::fs::read_to_string(sample_file("pandas_default_headings.csv")).unwrap();
    for title in ["sep=,", "Shot seven,\n"] {
        assert_reads(read_with(&Reader::new(), &format!("{title}\n{file}")), 2.5, &NEAR, ["", ""], title);
    }
    assert_eq!(read_with(&Reader::new(), &format!("t,e\n{file}")).unwrap().times().len(), 9);
}

#[test]
fn what_only_resembles_a_counter_or_a_second_clock_is_read_as_written() {
    let rows = |row: &dyn Fn(f64, f64) -> String| -> String {
        NEAR.iter().zip(0..).map(|(&near, i)| row(f64::from(i), near) + "\n").collect()
    };
    let late =
        read_with(&Reader::new(), &format!("tau,e\n{}", rows(&|i, near| format!("{},{near}", i + 40.0))));
    assert!(late.as_ref().unwrap().times()[0] == 40.0 && late.unwrap().to_si().is_err());
    let creep = rows(&|i, near| format!("{i},{},{near}", i.sqrt()));
    assert_reads(
        read_with(&Reader::new().channel(2), &format!("x,a,b\n{creep}")),
        1.0,
        &NEAR,
        ["", ""],
        "creep",
    );
    // The third column is a channel if it rises far from the first one's times, and a clock if it covers them.
    let third = |start: f64| rows(&|i, near| format!("{},{},{},{near}", 0.5 * i, -near, start + 0.25 * i));
    assert_reads(read_with(&Reader::new().channel(3), &third(20.0)), 0.5, &NEAR, ["", ""], "a ramp");
    assert_reads(read_with(&Reader::new().channel(2), &third(0.0)), 0.25, &NEAR, ["", ""], "a clock");
}

#[test]
fn rounded_times_are_rebuilt_and_say_so() {
    let write = |start: f64, step: f64, rows: u32, format: fn(f64) -> String| {
        let row = |i: u32| format!("{},{}\n", format(start + f64::from(i) * step), (i * 7) % 11);
        format!("Time,strain\n{}", (0..rows).map(row).collect::<String>())
    };
    let formats: [fn(f64) -> String; 3] = [
        |t| format!("{t:.2E}"),
        |t| format!("{t:.6}"),
        |t| if t.abs() < 1e-5 { format!("{t:.6E}") } else { format!("{t:.6}") },
    ];
    for (start, step) in [(0.0, 3.3e-7), (1.2e-4, 4e-7), (-2e-4, 2.5e-7), (0.0, 1.0 / 3e6), (0.0, 1.4e-6)] {
        for format in formats {
            let signal = read_with(&Reader::new(), &write(start, step, 600, format)).unwrap();
            let worst =
                signal.times().into_iter().zip(0..).map(|(t, i)| (t - start - f64::from(i) * step).abs());
            assert!(
                worst.fold(0.0, f64::max) < 1e-6 * step && signal.to_string().contains("rebuilt"),
                "{signal}"
            );
        }
    }
    // A record with a pause fits no even step, and what was saved is never altered.
    let paused = write(0.0, 4e-7, 300, formats[1]) + &write(2e-4, 4e-7, 300, formats[1])[12..];
    assert!(read_with(&Reader::new(), &paused).is_err());
    let uneven =
        Signal::new((0..600).map(|i| (1.4 * f64::from(i)).round()).collect::<Vec<_>>(), vec![1.0; 600])
            .unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    uneven.save(&file).unwrap();
    assert_eq!(Signal::read(&file).unwrap(), uneven);
}

#[test]
fn a_last_line_that_is_cut_anywhere_changes_no_number() {
    let whole: String = (0..30)
        .map(|i| format!("{:.3e},{:.4e},{:.4e}\n", f64::from(i), -1.5e-6 * f64::from(i + 1), 2.5e-6))
        .collect();
    for channel in [1, 2] {
        let read = |text: &str| read_with(&Reader::new().channel(channel), &format!("t,a,b\n{text}"));
        let all = read(&whole).unwrap();
        for cut in 2..whole.lines().last().unwrap().len() + 1 {
            assert!(read(&whole[..whole.len() - cut]).ok().is_none_or(|signal| signal == all), "{cut}");
        }
    }
}

#[test]
fn options_override_the_file_and_the_signal_tells_how_it_was_read() {
    let text = table("Tick,Clock,CH1 (mV)", "I,T,A");
    let reader = Reader::new().time_column("clock").time_unit("µs").scale(-2e-3, "V");
    let signal = read_with(&reader, &text).unwrap().to_si().unwrap();
    assert!((signal.times()[2] - 5e-6).abs() < 1e-20 && (signal.strains()[2] - 177e-6).abs() < 1e-18);
    for said in
        ["column 2 \"Clock\", in µs", "\"CH1 (mV)\" in column 3", "8 rows from lines 2 to 9", "-2e-6 per mV"]
    {
        assert!(signal.to_string().contains(said), "{signal}");
    }
    assert_eq!(read_with(&reader.strain_unit("V"), &text).unwrap().strains()[0], -3e-3);
    let commas = "Rate: 1 kHz\nCH0\n1,5\n-2,25\n0,5\n";
    assert!(read_with(&Reader::new().channel(1), commas).unwrap_err().to_string().contains("separator"));
    assert_reads(
        read_with(&Reader::new().separator(';'), commas),
        1e-3,
        &[1.5, -2.25, 0.5],
        ["s", ""],
        commas,
    );
    let wrong = [
        (reader.scale(1.0, "kN"), "per \"kN\""),
        (reader.scale(0.0, "V"), "scale"),
        (reader.interval(-1.0), "interval"),
        (reader.time_column(9), "column 3"),
        (reader.separator('5'), "separator"),
        (reader.time_unit("s\n0,1"), "unit"),
        (reader.header_rows(99), "no rows"),
        (reader.sheet(1), "no sheets"),
    ];
    for (reader, said) in wrong {
        assert!(read_with(&reader, &text).unwrap_err().to_string().contains(said), "{said}");
    }
}

#[test]
fn the_channels_are_listed_without_times_or_counters() {
    let listed = |name: &str| -> Vec<_> {
        Reader::new()
            .channels(sample_file(name))
            .unwrap()
            .into_iter()
            .map(|c| (c.number, c.column, c.name, c.unit))
            .collect()
    };
    let unit = || Some("microstrain".to_owned());
    assert_eq!(
        listed("lvm_time_per_channel.lvm"),
        [(1, 2, "Near".into(), unit()), (2, 4, "Far".into(), unit())]
    );
    assert_eq!(listed("logger_record_number.dat"), [(1, 3, "Gauge".into(), unit())]);
}
