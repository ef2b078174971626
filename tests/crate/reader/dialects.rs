//! A random signal in a random dialect reads back equal or is refused, and is never different.

use delam::Reader;
use rand::prelude::*;

use super::read_with;

struct File {
    text: String,
    channel: usize,
    /// In seconds, and the error that their digits allow.
    times: (Vec<f64>, f64),
    strains: Vec<f64>,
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
    let timed = pick(random, &["Time", "t", "Elapsed time", "Zeit", "X_Value", "Vrijeme"]);
    for (c, values) in strains.iter().enumerate() {
        if clock == 2 || (clock < 2 && c == 0) {
            columns.push((timed.into(), unit, (0..count).map(|i| spell(time(i, c))).collect()));
        }
        columns.push((
            format!("{}{}", pick(random, &["CH", "Gauge "]), ["A", "B", "C"][c]),
            "ppm",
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
    match random.random_range(0..4) {
        0 => lines.push(row(&|name, unit| format!("{name} ({unit})"))),
        1 => lines.push(format!("% {}", row(&|name, unit| format!("{name} [{unit}]")))),
        2 => lines.extend([row(&|name, _| name.into()), row(&|_, unit| unit.into())]),
        _ => lines.extend([
            row(&|name, _| name.into()),
            row(&|_, unit| format!("({unit})")),
            row(&|_, _| "raw".into()),
        ]),
    }
    let quoted = separator.len() == 1 && random.random_bool(0.2);
    let join = |cells: &Vec<String>| {
        cells
            .iter()
            .map(|c| if quoted { format!("\"{c}\"") } else { c.clone() })
            .collect::<Vec<_>>()
            .join(separator)
    };
    lines.extend(rows.iter().map(join));
    lines.extend(pick(random, &[None, Some(""), Some("# end"), Some("endcurve")]).map(str::to_owned));
    let times = (0..count).map(|i| time(i, channel) * size).collect();
    let text = lines.join(pick(random, &["\n", "\r\n", "\r"]));
    File { text, channel: channel + 1, times: (times, 1e-5 * step * size), strains: strains[channel].clone() }
}

/// The share of 2000 files that were read.
fn share_read(damaged: bool) -> f64 {
    let read = |seed: &u64| {
        let File { text, channel, times: (times, slack), strains } =
            write(&mut StdRng::seed_from_u64(*seed), damaged);
        let Ok(signal) = read_with(&Reader::new().channel(channel), &text).and_then(|signal| signal.to_si())
        else {
            return false;
        };
        let same = signal.times().len() == times.len()
            && signal.times().iter().zip(times).all(|(a, b)| (a - b).abs() < slack)
            && signal.strains().iter().zip(strains).all(|(a, b)| (a - 1e-6 * b).abs() < 1e-15);
        assert!(same, "seed {seed}: {signal}\nfrom {:?}", text.chars().take(400).collect::<String>());
        true
    };
    (0..2000).filter(read).count() as f64 / 2000.0
}

#[test]
fn a_sound_file_reads_back_equal_or_is_refused() {
    let share = share_read(false);
    assert!(share > 0.95, "{share}");
}

#[test]
fn a_damaged_file_is_refused_unless_the_damage_is_in_another_channel() {
    let share = share_read(true);
    assert!(0.1 < share && share < 0.5, "{share}");
}
