//! Seeded damage to every sample file: the reader must not panic, and what it offers must work.

use delam::Reader;
use rand::prelude::*;

use super::advice::advised;
use super::{read_with, sample_file};

const PIECES: [&str; 24] = [
    "\n", "\r", ",", ";", "\t", " ", "\"", "/", "(", ")", "#", "%", ":", "=", "µ", "?", "1e308", "-", "0",
    "NaN", "Unit", "dt", " in ", "at 4 kHz",
];

#[test]
fn no_damage_to_a_sample_file_causes_a_panic() {
    let mut names: Vec<_> = sample_file("").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    names.sort();
    let (mut read, mut refused) = (0, 0);
    for (seed, name) in (0..).zip(names) {
        let (random, whole) = (&mut StdRng::seed_from_u64(seed), std::fs::read(&name).unwrap());
        for _ in 0..if name.to_string_lossy().contains(".xls") { 20 } else { 150 } {
            let mut bytes = whole.clone();
            for _ in 0..random.random_range(1..5) {
                let start = random.random_range(0..=bytes.len().min(400));
                let end = bytes.len().min(start + *[0, 0, 1, 3, 20].choose(random).unwrap());
                bytes.splice(start..end, PIECES.choose(random).unwrap().bytes());
            }
            let reader = Reader::new().channel(random.random_range(1..3)).max_bytes(10_000_000);
            let reader = if random.random_bool(0.2) { reader.interval(2.5e-6) } else { reader };
            match read_with(&reader, &bytes) {
                Ok(signal) => {
                    read +=
                        usize::from(signal.to_si().is_ok_and(|si| si.strains().iter().all(|e| e.is_finite())))
                }
                Err(error) => {
                    let message = error.to_string();
                    let offered =
                        advised(&reader, &message).into_iter().filter(|_| message.contains(", or keep"));
                    offered.for_each(|reader| {
                        assert!(read_with(&reader, &bytes).is_ok(), "{name:?}: {message}")
                    });
                    refused += 1;
                }
            }
        }
    }
    assert!(read > 500 && refused > 2000, "{read} {refused}");
}
