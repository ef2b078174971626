//! A random signal in a random dialect reads back equal or is refused, and is never different.

use delam::Reader;
use encoding_rs::{GBK, SHIFT_JIS, UTF_8, WINDOWS_1252};
use rand::prelude::*;

use super::read_with;
use crate::common::seeds;

struct File {
    text: String,
    bytes: Vec<u8>,
    channel: usize,
    /// In seconds, and the error that their digits allow.
    times: (Vec<f64>, f64),
    /// As plain strain, unless a unit is not known and the file must be refused.
    strains: Option<Vec<f64>>,
}

/// Units that the reader knows and does not, with their sizes.
const STRAIN_UNITS: [(&str, Option<f64>); 9] = [
    ("ppm", Some(1e-6)),
    ("µε", Some(1e-6)),
    ("µm/m", Some(1e-6)),
    ("microstrain", Some(1e-6)),
    ("mm/m", Some(1e-3)),
    ("%", Some(1e-2)),
    ("uST", None),
    ("mV", None),
    ("kN", None),
];

/// `text` in some encoding. What that lacks becomes a question mark, as it does on Windows.
fn encoded(random: &mut StdRng, text: &str) -> Vec<u8> {
    let encoding = pick(random, &[UTF_8, UTF_8, UTF_8, WINDOWS_1252, SHIFT_JIS, GBK]);
    let text = if [SHIFT_JIS, GBK].contains(&encoding) { text.replace('µ', "μ") } else { text.into() };
    let text = if encoding == WINDOWS_1252 { text.replace('ε', "?") } else { text };
    let text = if random.random_bool(0.05) { text.replace(['µ', 'μ'], "?") } else { text };
    encoding.encode(&text).0.into()
}

/// The `lines` of a table with tabs as a workbook, with some of what a spreadsheet's user adds. Its rows
/// begin at `first`.
#[cfg(feature = "excel")]
fn as_workbook(random: &mut StdRng, lines: &[String], first: usize, per_cent: &[usize]) -> Vec<u8> {
    use super::books::{Sheet, book};
    let mut sheet = Sheet::of(&lines.join("\n"));
    let (width, mark) = (sheet.rows[first].len(), pick(random, &["", "%"]));
    for row in &mut sheet.rows[first..] {
        let numbers =
            row.iter_mut().enumerate().filter(|(_, cell)| cell.parse::<f64>().is_ok_and(f64::is_finite));
        numbers.filter(|(column, _)| per_cent.contains(column)).for_each(|(_, cell)| *cell += mark);
    }
    for (row, line) in
        sheet.rows[..first].iter_mut().zip(1..).filter(|(row, _)| row.len() == width && width > 2)
    {
        if row[width - 1] == row[width - 2] {
            row[width - 1].clear();
            let [from, to] = [2, 1].map(|back| char::from(b'A' + (width - back) as u8));
            sheet.merged.push(format!("{from}{line}:{to}{line}"));
        }
    }
    for row in sheet.rows.iter_mut().skip(random.random_range(0..4)).take(pick(random, &[0, 1, 5])) {
        row.resize(width + 2, String::new());
        row.extend(["Gauge factor".into(), "2.1".into()]);
    }
    let old = Sheet { hidden: true, ..Sheet::of("t\ta\tb\tc\n0\t1\t1\t1\n1\t2\t2\t2\n2\t1\t1\t1") };
    book(&if random.random_bool(0.3) { vec![old, sheet] } else { vec![sheet] })
}

fn pick<T: Copy>(random: &mut StdRng, among: &[T]) -> T {
    *among.choose(random).unwrap()
}

/// Changes one row: a gap, a word, a lost field or an extra one.
fn damage(random: &mut StdRng, rows: &mut [Vec<String>]) {
    let row = rows.choose_mut(random).unwrap();
    let at = random.random_range(0..row.len());
    match random.random_range(0..3) {
        0 => row[at] = pick(random, &["NaN", "#N/A", "1.2.3", "1e999"]).into(),
        1 => row.push("7".into()),
        _ => row[at] = "--".into(),
    }
}

fn write(random: &mut StdRng, damaged: bool) -> File {
    let (count, channels) = (pick(random, &[9, 12, 40, 150, 700]), random.random_range(1..4));
    let separator = pick(random, &[",", ";", "\t", " ", "    ", ", ", "|"]);
    let comma = !separator.contains(',') && random.random_bool(0.3);
    let (unit, size) = pick(random, &[("s", 1.0), ("ms", 1e-3), ("us", 1e-6), ("µs", 1e-6), ("ns", 1e-9)]);
    let step = pick(random, &[0.25, 0.4, 2.0, 2.5, 10.0, 1e-3, 3.3e-7]);
    let form = random.random_range(0..3);
    let spell = |x: f64| {
        let text = [format!("{x}"), format!("{x:.9e}"), format!("{x:+.9E}")][form].clone();
        if comma { text.replace('.', ",") } else { text }
    };
    let noise = |random: &mut StdRng| f64::from(random.random_range(-40_000..40_000)) / 100.0;
    let strains: Vec<Vec<f64>> = (0..channels).map(|_| (0..count).map(|_| noise(random)).collect()).collect();

    // The times are in a column, in one for each channel, or implied by an interval or a rate.
    let (clock, channel) = (random.random_range(0..5), random.random_range(0..channels));
    let start = if clock < 3 { pick(random, &[0.0, -4.0, 17.0]) * step } else { 0.0 };
    let time = |i: usize, channel: usize| {
        start + i as f64 * step * if clock == 2 { 1.0 + channel as f64 } else { 1.0 }
    };
    let mut columns: Vec<(String, &str, Vec<String>)> = Vec::new();
    if random.random_bool(0.3) {
        let (name, first) = pick(random, &[("index", 0), ("ID", 1), ("RECORD", 700), ("Satz", 1)]);
        columns.push((name.into(), "-", (0..count).map(|i| (first + i).to_string()).collect()));
    }
    let mut units = vec![pick(random, &STRAIN_UNITS); channels];
    units[0] = if random.random_bool(0.5) { pick(random, &STRAIN_UNITS) } else { units[0] };
    let timed = pick(random, &["Time", "t", "Elapsed time", "Zeit", "X_Value", "Vrijeme"]);
    for (c, values) in strains.iter().enumerate() {
        if clock == 2 || (clock < 2 && c == 0) {
            columns.push((timed.into(), unit, (0..count).map(|i| spell(time(i, c))).collect()));
        }
        columns.push((
            format!("{}{}", pick(random, &["CH", "Gauge "]), ["A", "B", "C"][c]),
            units[c].0,
            values.iter().map(|&e| spell(e)).collect(),
        ));
    }
    let mut rows: Vec<Vec<String>> =
        (0..count).map(|i| columns.iter().map(|column| column.2[i].clone()).collect()).collect();
    if damaged {
        damage(random, &mut rows);
    }

    let row = |cell: &dyn Fn(&str, &str) -> String| {
        columns.iter().map(|(name, unit, _)| cell(name, unit)).collect::<Vec<_>>().join(separator)
    };
    let mut lines = vec![
        pick(
            random,
            &["", "# made up, 2025-03-04", "Model: DSO 1000", "Test 7", "Date: 2025/03/04 10:20:30"],
        )
        .to_owned(),
    ];
    lines.extend((clock == 3).then(|| format!("Sample interval: {} {unit}", spell(step))));
    lines.extend((clock == 4).then(|| format!("Sampling rate (Hz) = {}", spell(1.0 / (step * size)))));
    match random.random_range(0..6) {
        4 => lines.push(row(&|name, unit| format!("{name}/{unit}"))),
        5 => lines.push(row(&|name, unit| format!("{name}_{unit}"))),
        0 => lines.push(row(&|name, unit| format!("{name} ({unit})"))),
        1 => lines.push(format!("% {}", row(&|name, unit| format!("{name} [{unit}]")))),
        2 => lines.extend([row(&|name, _| name.into()), row(&|_, unit| unit.into())]),
        _ => lines.extend([
            row(&|name, _| name.into()),
            row(&|_, unit| format!("({unit})")),
            row(&|_, _| "raw".into()),
        ]),
    }
    let is_book = cfg!(feature = "excel") && separator == "\t" && !comma && random.random_bool(0.8);
    let quoted = !is_book && separator.len() == 1 && random.random_bool(0.2);
    let join = |cells: &Vec<String>| {
        cells
            .iter()
            .map(|c| if quoted { format!("\"{c}\"") } else { c.clone() })
            .collect::<Vec<_>>()
            .join(separator)
    };
    let first = lines.len();
    lines.extend(rows.iter().map(join));
    lines.extend(pick(random, &[None, Some(""), Some("# end"), Some("endcurve")]).map(str::to_owned));
    let times = (0..count).map(|i| time(i, channel) * size).collect();
    let text = lines.join(pick(random, &["\n", "\r\n", "\r"]));
    let bytes = match is_book {
        #[cfg(feature = "excel")]
        true => {
            let per_cent: Vec<usize> =
                (0..columns.len()).filter(|&column| columns[column].1 == "%").collect();
            as_workbook(random, &lines, first, &per_cent)
        }
        _ => encoded(random, &text),
    };
    let strains = units[channel].1.map(|size| strains[channel].iter().map(|e| e * size).collect());
    File { text, bytes, channel: channel + 1, times: (times, 1e-5 * step * size), strains }
}

/// The share of the files that were read.
fn share_read(damaged: bool) -> f64 {
    let read = |seed: &u64| {
        let File { text, bytes, channel, times: (times, slack), strains } =
            write(&mut StdRng::seed_from_u64(*seed), damaged);
        let Ok(signal) = read_with(&Reader::new().channel(channel), &bytes).and_then(|signal| signal.to_si())
        else {
            return false;
        };
        let same = signal.times().len() == times.len()
            && signal.times().iter().zip(times).all(|(a, b)| (a - b).abs() < slack)
            && strains.is_some_and(|strains| {
                signal.strains().iter().zip(strains).all(|(a, b)| (a - b).abs() <= 1e-12 * b.abs())
            });
        assert!(same, "seed {seed}: {signal}\nfrom {:?}", text.chars().take(400).collect::<String>());
        true
    };
    let seeds = seeds(4000);
    seeds.clone().filter(read).count() as f64 / seeds.end as f64
}

#[test]
fn a_sound_file_reads_back_equal_or_is_refused() {
    let share = share_read(false);
    // Two thirds of the units are known, and encodings lose a few of those.
    assert!(share > 0.95 * 0.62, "{share}");
}

#[test]
fn a_damaged_file_is_refused_unless_the_damage_is_in_another_channel() {
    let share = share_read(true);
    assert!(0.1 * 0.62 < share && share < 0.5 * 0.62, "{share}");
}
