//! How the values of one column behave, judged from a sample of its rows.

use super::dialect::{is_stamp, number};

/// A step within this share of the usual one counts as the same.
const JITTER: f64 = 0.25;

/// Rounded times stay within this share of their range from a straight line through the file.
const STRAIGHT: f64 = 0.15;

#[derive(Default)]
pub(super) struct Trend {
    /// Each number, after its place in the table.
    points: Vec<(f64, f64)>,
    /// The differences between rows that follow each other.
    steps: Vec<f64>,
    /// The number in the last row that was sampled.
    latest: Option<f64>,
    stamps: usize,
    words: usize,
    /// The worth of the last written digit: the largest, over the numbers that are not zero.
    pub coarsest: f64,
    /// Whether a number ends in a zero after its decimal mark, as in 2.50 or 5.0.
    pub padded: bool,
    /// Whether a number has a decimal mark or an exponent, as a row number seldom does.
    pub decimal: bool,
}

/// The digits after the decimal mark of a number, and its exponent.
pub(super) fn digits(field: &str) -> (&str, &str) {
    let (mantissa, exponent) = field.split_once(['e', 'E', 'd', 'D']).unwrap_or((field, ""));
    (mantissa.split_once(['.', ',']).map_or("", |(_, fraction)| fraction), exponent)
}

impl Trend {
    /// Takes in a `field`, from a row that may be `adjacent` to the last.
    pub fn note(&mut self, place: f64, field: &str, adjacent: bool) {
        let value = number(field);
        self.steps.extend(value.zip(self.latest).filter(|_| adjacent).map(|(now, before)| now - before));
        self.latest = value;
        match value {
            Some(value) => {
                self.points.push((place, value));
                let (fraction, exponent) = digits(field);
                self.padded |= fraction.ends_with('0');
                self.decimal |= !fraction.is_empty() || !exponent.is_empty();
                if value != 0.0 {
                    let power = exponent.parse().unwrap_or(0.0) - fraction.len() as f64;
                    self.coarsest = self.coarsest.max(10_f64.powf(power));
                }
            }
            None if is_stamp(field) => self.stamps += 1,
            None => self.words += usize::from(!field.is_empty()),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.points.iter().map(|point| point.1)
    }

    pub fn has_numbers(&self) -> bool {
        !self.points.is_empty()
    }

    /// Whether more of what it holds is numbers than anything else.
    pub fn is_numeric(&self) -> bool {
        self.points.len() > self.words + self.stamps
    }

    pub fn is_stamps(&self) -> bool {
        self.stamps > self.points.len() + self.words
    }

    /// How many of the values are above the one before, and how many below.
    fn ups_and_downs(&self) -> (usize, usize) {
        let count =
            |test: fn(&f64, &f64) -> bool| self.points.windows(2).filter(|p| test(&p[1].1, &p[0].1)).count();
        (count(f64::gt), count(f64::lt))
    }

    /// Whether it goes up, but for a few rows that are out of order.
    pub fn rises(&self) -> bool {
        let (ups, downs) = self.ups_and_downs();
        ups > 0 && 4 * downs <= ups
    }

    pub fn rises_strictly(&self) -> bool {
        self.rises() && self.ups_and_downs().0 + 1 == self.points.len()
    }

    /// Whether this and `other`, which both rise, could be times of one event.
    pub fn overlaps(&self, other: &Self) -> bool {
        let range = |trend: &Self| trend.values().next().zip(trend.values().last());
        range(self).zip(range(other)).is_some_and(|(a, b)| {
            let (spans, shared) = ((a.1 - a.0, b.1 - b.0), a.1.min(b.1) - a.0.max(b.0));
            2.0 * shared >= spans.0.min(spans.1) && (spans.0 / spans.1).log10().abs() <= 2.0
        })
    }

    pub fn is_whole(&self) -> bool {
        self.has_numbers() && self.values().all(|value| value.fract() == 0.0)
    }

    /// Whether it goes up by one, but for a few rows that are missing.
    pub fn counts(&self) -> bool {
        let ones = self.steps.iter().filter(|&&step| step == 1.0).count();
        self.is_whole() && self.rises() && 4 * ones >= 3 * self.steps.len() && !self.steps.contains(&0.0)
    }

    /// The mean step, if it goes up evenly but for jitter, rounding and a few faults.
    pub fn even_step(&self) -> Option<f64> {
        let mut steps = self.steps.clone();
        let middle = steps.len().checked_sub(1)? / 2;
        let usual = *steps.select_nth_unstable_by(middle, f64::total_cmp).1;
        let alike = steps.iter().filter(|&step| (step - usual).abs() < JITTER * usual).count();
        if !self.rises() {
            return None;
        } else if 5 * alike >= 4 * steps.len() {
            return Some(usual);
        }
        let (first, last) = (self.points[0], self.points[self.points.len() - 1]);
        let off = |(place, value): (f64, f64)| {
            (value - first.1) / (last.1 - first.1) - (place - first.0) / (last.0 - first.0)
        };
        let rounded = steps.iter().all(|step| (step - usual).abs() < 1.5 * self.coarsest);
        (rounded && self.points.iter().all(|&point| off(point).abs() < STRAIGHT))
            .then(|| steps.iter().sum::<f64>() / steps.len() as f64)
    }
}
