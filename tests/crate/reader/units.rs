//! A unit is kept or refused by name, and a name is never taken for one.

use delam::{Reader, Signal};
use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1252};

use super::{FAR, read_with, sample_file, table};
use crate::common::assert_names;

/// Holds that `signal` is [`FAR`] in microstrain, every 2.5 µs.
#[track_caller]
pub fn assert_is_far(signal: delam::Result<Signal>, case: &str) {
    let signal = signal.and_then(|signal| signal.to_si()).unwrap_or_else(|error| panic!("{case}: {error}"));
    let mut samples = signal.times().into_iter().zip(signal.strains()).zip(FAR.iter().zip(0..));
    let is_right = |((t, e), (far, i)): ((&f64, &f64), (&f64, i32))| {
        (t - 2.5e-6 * f64::from(i)).abs() < 1e-15 && (e - 1e-6 * far).abs() < 1e-15
    };
    assert!(signal.times().len() == 8 && samples.all(is_right), "{case}: {signal}");
}

#[test]
fn awkward_files_come_out_in_si_units() {
    let files = [
        ("gbk_slash_units.csv", 2),
        ("logger_shift_jis.csv", 2),
        ("name_like_a_unit.csv", 1),
        #[cfg(feature = "excel")]
        ("percent_cells.xlsx", 2),
        #[cfg(feature = "excel")]
        ("merged_unit_cell.xlsx", 2),
        #[cfg(feature = "excel")]
        ("merged_headings.xlsx", 2),
        #[cfg(feature = "excel")]
        ("notes_beside_table.xlsx", 2),
    ];
    for (name, channel) in files {
        assert_is_far(Signal::read_channel(sample_file(name), channel), name);
    }
    assert_is_far(
        Reader::new().time_column(1).channel("Far").read(sample_file("logger_shift_jis.csv")),
        "named",
    );
    for (name, channel) in [("scope_late_channel_with_digital.csv", 1), ("rate_in_a_phrase.txt", 2)] {
        let signal = Signal::read_channel(sample_file(name), channel).unwrap();
        assert!(signal.strains().to_vec() == FAR && (signal.times()[7] - 17.5e-6).abs() < 1e-15, "{signal}");
    }
}

#[test]
fn an_unknown_unit_is_named_and_the_way_out_works() {
    let new = Reader::new;
    let files = [
        ("micro_lost_question_mark.csv", 2, ["\"?s\"", "time_unit"], Some(new().time_unit("us"))),
        ("unknown_unit_after_slash.csv", 2, ["\"uST\"", "strain_unit"], Some(new().strain_unit("ue"))),
        ("unknown_unit_after_slash.csv", 2, ["\"uST\"", "scale"], Some(new().scale(1e-6, "uST"))),
        ("lvm_unit_per_channel.lvm", 2, ["\"Newtons\"", "scale"], Some(new().scale(1e-6, "Newtons"))),
        ("lvm_long_unit.lvm", 1, ["\"From Custom Scale\"", "strain_unit"], None),
        ("scope_unit_in_name.csv", 2, ["volts", "scale"], Some(new().scale(2e-4, "V"))),
    ];
    for (name, channel, words, way_out) in files {
        let read = Signal::read_channel(sample_file(name), channel).unwrap();
        assert_names(read.to_si(), &words);
        way_out
            .iter()
            .for_each(|reader| assert_is_far(reader.channel(channel).read(sample_file(name)), name));
    }
    let counts = sample_file("scope_counts.csv");
    assert_names(Signal::read(&counts), &["counts", "strain_unit", "scale"]);
    assert_eq!(new().strain_unit("counts").scale(0.25, "counts").read(&counts).unwrap().strains()[5], -25.0);
    assert_eq!(new().strain_unit("V").read(&counts).unwrap().strains()[5], -100.0);
}

#[test]
fn whatever_stands_where_a_unit_stands_is_kept() {
    // Each header, and the units of the time and of the two channels.
    let headers = [
        ("Time/?s,near/uST,far/counts", ["?s", "uST", "counts"]),
        ("time_min,near_uST,far ??", ["min", "uST", "??"]),
        ("Time ?s,Near [uST] raw,Far (counts) - Plot 1", ["?s", "uST", "counts"]),
        ("Time(s),CH1V,CH2mV", ["s", "V", "mV"]),
        ("t,near_mV/V,far_µin/in", ["", "mV/V", "µin/in"]),
        ("t,near_ue_raw,far µm/m filtered", ["", "ue", "µm/m"]),
        ("t,Strain%,% strain", ["", "%", "%"]),
        ("t,strain x10^-6,load_kN", ["", "x10^-6", "kN"]),
        ("t,uST,microdef", ["", "uST", "microdef"]),
        ("Time,Near,Far\n?s,uST,uST", ["?s", "uST", "uST"]),
        ("Time,Near,Far\n,??,??", ["", "??", "??"]),
        ("Time,Near,Far\n,counts,counts", ["", "counts", "counts"]),
        ("Einheit,ue,kgf\nZeit,Near,Far", ["", "ue", "kgf"]),
        (",Strain (ue),Load (lbf)\nTime (us),Near,Far", ["us", "ue", "lbf"]),
        ("Unit,ue,Newtons\nTime,Near,Far", ["", "ue", "Newtons"]),
        ("Y_Unit_Label,,Volts\nTime,Near,Far", ["", "", "Volts"]),
        ("Y_Unit_Label,ue,\nDelta_X,2.5,2.5\nTime,Near,Far", ["", "ue", ""]),
        ("Y Unit,ue,\nX Unit,ticks,\nTime,Near,Far", ["ticks", "ue", "ue"]),
        ("Y unit: uS\nTime,Near,Far", ["", "uS", "uS"]),
        ("Y unit: microstrain\nTime,Axial strain,Hoop strain", ["", "microstrain", "microstrain"]),
        ("# time in ?s, strain in µm/m\nt,a,b", ["?s", "µm/m", "µm/m"]),
        ("Time/1e-6 s,near/10-6,far x10-6", ["1e-6 s", "10-6", "x10-6"]),
        ("Elapsed time 1e-6 s,near_ƒÊ‚“,far", ["1e-6 s", "ƒÊ‚“", ""]),
        ("Time,Near,Far\n10^-6 s,ue,ue", ["10^-6 s", "ue", "ue"]),
        ("t in ticks,near u-strain,far/micro-strain", ["ticks", "u-strain", "micro-strain"]),
        ("time_ìs,near_ƒÊƒÃ,far uϵ", ["ìs", "ƒÊƒÃ", "uϵ"]),
        ("t,CH1kN,CH2MPa", ["", "kN", "MPa"]),
        ("All strains in ppm\nTime,Near,Far", ["", "ppm", "ppm"]),
        ("Time (us),Near,Far\nEinheit,ue,ue", ["us", "ue", "ue"]),
        ("Time,Strain (ue),Strain (ppm)\nus,Near,Far", ["us", "ue", "ppm"]),
        ("Time (us),Strain (ue),\n,Near,Far", ["us", "ue", "ue"]),
        // These have names alone.
        ("time,Jauge à,Capteur été", ["", "", ""]),
        ("time,Gauge 10-2,Gauge Öl", ["", "", ""]),
        ("time,εi,εt", ["", "", ""]),
        ("time,NE,PE", ["", "", ""]),
        ("time,Gauge NE,gauge_ME", ["", "", ""]),
        ("time,Gauge S,pstrain", ["", "", ""]),
        ("Time,Strain,Strain\n,NE,PE", ["", "", ""]),
        ("time_s,strain_near,strain far", ["s", "", ""]),
        ("Time,Dev1/ai0,Dev1/ai1", ["", "", ""]),
        ("Time,Rig/Near,Rig/Far", ["", "", ""]),
        ("Time,Strain in bar,Dehnung außen", ["", "", ""]),
        ("Units: SI\nUnit: Rig 7\nTime,CH1,CH2\nCoupling,DC,DC", ["", "", ""]),
        ("Excitation,5 V,5 V\nTime,CH1A,Strain at 50 % load", ["", "", ""]),
        ("Seconds,Near,Far", ["Seconds", "", ""]),
    ];
    let found = |header: &str| {
        let read = |channel: usize| read_with(&Reader::new().channel(channel), &table(header, "T,A,B"));
        let (near, far) = (read(1).map_err(|e| e.to_string())?, read(2).map_err(|e| e.to_string())?);
        Ok::<_, String>(
            [near.time_unit(), near.strain_unit(), far.strain_unit()]
                .map(|unit| unit.unwrap_or("").to_owned()),
        )
    };
    let wrong = headers.iter().map(|(header, units)| (header, found(header), units));
    let wrong: Vec<_> =
        wrong.filter(|(_, found, units)| !found.as_ref().is_ok_and(|found| found == *units)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn an_interval_or_a_start_in_an_unknown_unit_is_not_taken_for_seconds() {
    for header in ["Sample interval: 2.5 ?s", "dt,2.5,?s", "Interval = 2.5 ticks", "dt: 2.5 us\nStart: 5 ?s"]
    {
        let text = table(&format!("{header}\nNear (ue),Far (ue)"), "A,B");
        assert_names(
            read_with(&Reader::new().channel(2), &text).and_then(|signal| signal.to_si()),
            &["time_unit"],
        );
        let told = read_with(&Reader::new().channel(2).time_unit("us"), &text).unwrap().to_si().unwrap();
        assert!((told.times()[1] - told.times()[0] - 2.5e-6).abs() < 1e-18, "{header}");
    }
}

#[test]
fn a_rate_without_a_name_counts_only_if_it_is_of_the_samples() {
    let read = |line: &str| {
        read_with(&Reader::new().channel(2), &table(&format!("{line}\nNear (ue)\tFar (ue)"), "A\tB"))
    };
    for line in ["400 kS/s", "8 samples at 0.4 MHz", "Recorded @ 400kHz"] {
        assert_is_far(read(line), line);
    }
    for line in ["Filtered at 50 kHz", "Bandwidth: 50 kHz", "at 400 kHz\nat 50 kHz"] {
        assert_names(read(line), &["Reader::interval"]);
    }
}

#[test]
fn the_three_legacy_encodings_are_told_apart() {
    let headings: [(&'static Encoding, &[[&str; 3]]); 3] = [
        (
            WINDOWS_1252,
            &[
                ["Zeit (µs)", "Dehnung außen (µm/m)", "Dehnung innen (µm/m)"],
                ["Time [µs]", "T [°C]", "Far [ue]"],
                ["t (us)", "Température (°C)", "Déformation arrière (ue)"],
                ["t (us)", "Länge", "Größe (ue)"],
                ["t (us)", "Input[‰]", "Output[‰] raw (ue)"],
                ["t (us)", "T(°C)", "Far (ue)"],
                ["t (us)", "Töjning", "Señal (ue)"],
                ["t (us)", "Área (mm²)", "Deformação (ue)"],
                ["t (us)", "Ø", "DÉFORMATION (ue)"],
            ],
        ),
        (
            SHIFT_JIS,
            &[
                ["時間(μs)", "入力棒(με)", "出力棒(με)"],
                ["t (us)", "A", "B（με）"],
                ["時間（μｓ）", "ＣＨ１", "ＣＨ２（ｐｐｍ）"],
                ["時間(us)", "ひずみ1", "ひずみ2(ue)"],
            ],
        ),
        (
            GBK,
            &[
                ["时间(μs)", "入射杆(με)", "透射杆(με)"],
                ["t/μs", "A", "B/ue"],
                ["时间(us)", "应变一", "应变二(ue)"],
            ],
        ),
    ];
    for (encoding, rows) in headings {
        for row in rows {
            let text = table(&row.join(","), "T,A,B");
            let signal = read_with(&Reader::new().channel(row[2]), &encoding.encode(&text).0);
            assert!(
                signal.as_ref().is_ok_and(|signal| signal.to_string().contains(row[2])),
                "{row:?}: {signal:?}"
            );
            assert_is_far(signal, row[2]);
        }
    }
}
