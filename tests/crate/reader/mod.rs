mod advice;
#[cfg(feature = "excel")]
mod books;
mod dialects;
mod kinds;
mod mutations;
mod units;
#[cfg(feature = "excel")]
mod workbooks;

use std::path::{Path, PathBuf};

use delam::{Channel, Curve, Error, Reader, Signal};

/// The two channels of the files in `tests/data/signals/`.
const NEAR: [f64; 8] = [1.5, -12.25, -88.5, -310.75, -402.5, -151.25, -20.5, 3.75];
const FAR: [f64; 8] = [0.5, 2.25, -4.5, -61.25, -240.5, -377.75, -190.25, -33.5];

fn sample_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/signals").join(name)
}

fn read_with(reader: &Reader, contents: &(impl AsRef<[u8]> + ?Sized)) -> Result<Signal, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    reader.read(&file)
}

pub fn read_bytes(bytes: &[u8], channel: impl Into<Channel>) -> Result<Signal, Error> {
    read_with(&Reader::new().channel(channel), bytes)
}

/// `header`, and then eight rows in which I, T, A and B stand for the index, the time and two channels.
fn table(header: &str, row: &str) -> String {
    let fill = |i: usize| {
        let cells = [("I", i as f64), ("T", 2.5 * i as f64), ("A", NEAR[i]), ("B", FAR[i])];
        cells.iter().fold(row.to_owned(), |row, (mark, value)| row.replace(mark, &value.to_string())) + "\n"
    };
    format!("{header}\n{}", (0..8).map(fill).collect::<String>())
}

fn read(text: &str) -> Result<Signal, Error> {
    read_bytes(text.as_bytes(), Channel::Only)
}

fn clean() -> Signal {
    Signal::new(vec![-0.5, 0.0, 0.5, 1.0], vec![0.0, -0.25, 1.5e-3, 2.0]).unwrap()
}

const ROWS: &str = "-0.5,0\n0,-0.25\n0.5,0.0015\n1,2\n";

#[test]
fn every_dialect_gives_the_clean_signal() {
    let european = ROWS.replace(',', ";").replace('.', ",");
    let indexed = "0,0\n1,-0.25\n2,0.0015\n3,2\n";
    let files = [
        ROWS.to_owned(),
        format!("t,strain\n{ROWS}"),
        format!("# made on 2026-01-02, by hand\n% another\n\ntime,e\n\n{ROWS}\n\n# the end"),
        format!(
            "Model,DSO 1000\nRecord Length,4\nSample Interval,0.5\nDate,2026-01-02 10:00:00\n\nTIME,CH1\n{ROWS}"
        ),
        format!("Points,4\nScale,0.5,2\n{ROWS}"),
        format!("2026-01-02 test 7\nTime,Channel A\n(s),(V)\n\n{ROWS}"),
        format!("x-axis,1\nsecond,Volt\n{ROWS}"),
        format!("sep=;\nZeit;Dehnung\n{european}"),
        european.replace(';', "\t"),
        european.replace(';', " "),
        european.replace('\n', ";;\r\n"),
        ROWS.replace('\n', ",\r"),
        ROWS.replace(',', ", "),
        format!("Start,-0.5\nIncrement,0.5\n{ROWS}"),
        format!("Time (s)   Strain (1)\n{}", ROWS.replace(',', "    ").replace('\n', " \n  ")),
        format!("t,e\n{ROWS},\n,\n"),
        "\"t\",\"e\"\n\"-0,5\",\"0\"\n\"0\",\"-0,25\"\n\"0,5\",\"1,5E-03\"\n\"1\",\"2\"".to_owned(),
        "-5.0E-01,+0.0E+00\n+0.0e+000,−2.5e-1\n.5,1.5D-03\n1.,+2".to_owned(),
        format!("X,CH1,Start,Increment,\nSequence,Volt,-5.0e-01,5.0e-01\n{}", indexed.replace('\n', ",\n")),
        format!("Start,-0.5\nIncrement,0.5\nIndex,Strain\n{indexed}"),
        format!("# start = -0.5, increment = 0.5\n{indexed}"),
        "Start: -0,5\nIncrement: 0,5\nSample;CH1\n1;0\n2;-0,25\n3;0,0015\n4;2".to_owned(),
        "t0\t-0.5\ndelta t\t0.5\nstrain\n0\n-0.25\n0.0015\n2".to_owned(),
        "index,time,strain\n0,-0.5,0\n1,0,-0.25\n2,0.5,0.0015\n3,1,2".to_owned(),
        ",t,strain\n0,-0.5,0\n1,0,-0.25\n2,0.5,0.0015\n3,1,2".to_owned(),
        "strain,time\n0,-0.5\n-0.25,0\n0.0015,0.5\n2,1".to_owned(),
        "Record Length,4,,-0.5,0,\nSource,CH1,,0,-0.25,\n,,,0.5,0.0015,\n,,,1,2,".to_owned(),
    ];
    let wrong: Vec<_> = files
        .iter()
        .map(|text| (text, read(text)))
        .filter(|(_, read)| read.as_ref().ok() != Some(&clean()))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn every_encoding_gives_the_clean_signal_and_its_units() {
    let text = format!("Time (µs),Strain (µm/m)\r\n{ROWS}");
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect()
    };
    let files: [Vec<u8>; 7] = [
        text.clone().into(),
        format!("\u{feff}{text}").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
    ];
    for bytes in files {
        let signal = read_bytes(&bytes, Channel::Only).unwrap();
        assert_eq!((&signal, signal.time_unit(), signal.strain_unit()), (&clean(), Some("µs"), Some("µm/m")));
    }
}

#[test]
fn units_are_applied_on_request_and_unknown_ones_refused() {
    let headers = [
        ("t [ms],e [microstrain]", 1e-3, 1e-6),
        ("time_us,strain_ue", 1e-6, 1e-6),
        ("Time,CH1\nns,%", 1e-9, 1e-2),
        ("Time/μs,Strain/με", 1e-6, 1e-6),
        ("Time in ms,strain", 1e-3, 1.0),
        ("t,strain", 1.0, 1.0),
        ("t（ms）,e（%）\n-,-", 1e-3, 1e-2),
        ("# time (ms),strain (mm/m)", 1e-3, 1e-3),
        ("Time,Strain\nms,", 1e-3, 1.0),
        ("Time,Strain\n,microstrain", 1.0, 1e-6),
    ];
    for (header, time, strain) in headers {
        let signal = read(&format!("{header}\n{ROWS}")).unwrap().to_si().unwrap();
        assert_eq!((signal.times()[3], signal.strains()[3]), (time, 2.0 * strain), "{header}");
    }
    for header in ["t (s),CH1 (V)", "t (min),strain"] {
        assert!(
            read(&format!("{header}\n{ROWS}")).unwrap().to_si().unwrap_err().to_string().contains("unit")
        );
    }
}

#[test]
fn a_channel_is_chosen_by_name_or_number_and_never_guessed() {
    let text = b"Time,CH1 (V),Gauge B (V)\n-0.5,9,0\n0,9,-0.25\n0.5,,0.0015\n1,9,2\n";
    for channel in [Channel::from("gauge b"), "Gauge B (V)".into(), 2.into()] {
        assert_eq!(read_bytes(text, channel).unwrap(), clean());
    }
    for channel in [Channel::Only, "CH7".into(), 0.into(), 3.into()] {
        let message = read_bytes(text, channel).unwrap_err().to_string();
        assert!(message.contains("line 1") && message.contains("2 \"Gauge B (V)\""), "{message}");
    }
    assert!(read_bytes(text, 1).unwrap_err().to_string().contains("line 4"));
}

#[test]
fn damage_and_ambiguity_are_refused_by_line_and_cause() {
    let files = [
        ("t,e\n0,1\n1,x\n2,3\n3,4", 3, "\"x\" is not"),
        ("t,e\n0,1\n1,NaN\n2,3\n3,4", 3, "finite"),
        ("t,e\n0,1\n1,1e999\n2,3\n3,4", 3, "finite"),
        ("t,e\n0,1\n#N/A,2\n2,3\n3,4", 3, "#N/A"),
        ("t,e\n0,1\n1,2\n2,3\n3", 5, "1 columns"),
        ("t,e\n0,1\n1,2,7\n2,3\n3,4", 3, "3 columns"),
        ("t,e\n0,1\n,2\n2,3\n3,4", 3, "missing"),
        ("t,e\n0,1\n\n1,2\n1,3\n3,4", 5, "not later"),
        ("t,e\n0,1\n1,2\n2,3\nt,e\n3,4", 5, "\"t\" is not"),
        ("t,e\n0,oops\n1,2\n2,3\n3,4", 2, "column 2: \"oops"),
        ("t,e\nO,1\n1,2\n2,3\n3,4", 2, "column 1: \"O"),
        ("t,e\nn/a,1\n1,2\n2,3\n3,4", 2, "n/a"),
        ("n,t,e\n1,0,1\n2,1,2\n3,2,3\n4,3,4\nTotal,6,10", 6, "Total"),
        ("t,e\n0\n1,2\n2,3\n3,4", 2, "1 columns"),
        ("t,e\n0,1,5\n1,2\n2,3\n3,4", 2, "3 columns"),
        ("0.0x,1\n1,2\n2,3\n3,4", 1, "\"0.0x"),
        ("t;e\n0.5;1\n1.5;1,234\n2.5;3", 3, "ambiguous"),
        ("t,e\n0,0,1,5\n0,5,2,5\n1,0,3,5", 2, "ambiguous"),
        ("Index,CH1\n0,1\n1,2\n2,3", 1, "start and an increment"),
        ("1.5\n2.5\n3.5", 1, "no time column"),
        ("t (ms),e\ns,1e\n0,1\n1,2", 1, "has the unit"),
        ("Start,100\nIncrement,1\n100,1\n101,2\n102,3", 3, "no index"),
        ("t,e\n0,1", 2, "two rows"),
        ("t,e\n", 1, "no table"),
        ("", 1, "no rows"),
        ("t,e\n0,1\n1,2\0\n2,3", 3, "zero byte"),
    ];
    let refused = |&(text, line, cause): &(&str, usize, &str)| matches!(read(text), Err(Error::File { line: at, cause: said, .. }) if at == line && said.contains(cause));
    let wrong: Vec<_> = files.iter().filter(|file| !refused(file)).map(|file| (file, read(file.0))).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_file_above_the_limit_or_missing_is_named() {
    let path = crate::common::data_path("finite");
    assert!(matches!(Signal::read_with_limit(&path, Channel::Only, 100), Err(Error::Limit { .. })));
    assert_eq!(
        Signal::read(&path).unwrap().times().len(),
        std::fs::read_to_string(&path).unwrap().lines().count() - 2
    );
    assert!(Signal::read("no such file.csv").unwrap_err().to_string().contains("no such file.csv"));
}

#[test]
fn the_saved_format_is_stable_and_keeps_units_and_origin() {
    let stored = "# Simulated with delam\nt (µs),\"strain (a,b)\"\n-0.5,0\n0,-2.5e-7\n";
    let signal = read(stored).unwrap();
    assert!(signal.is_simulated());
    let folder = tempfile::tempdir().unwrap();
    signal.save(folder.path().join("again.csv")).unwrap();
    assert_eq!(std::fs::read_to_string(folder.path().join("again.csv")).unwrap(), stored);
    assert!(signal.save(folder.path()).is_err());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
