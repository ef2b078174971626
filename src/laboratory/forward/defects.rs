//! Where a defect may lie, and the parameters that stand for it.

use super::names::{LOG_DEFICIT, LOG_LENGTH, OF_DEFECTS, PLACE};
use crate::laboratory::fit::{Parameter, Parameters};
use crate::model::bar::Bar;

/// The widest range of β that is searched. A bar split into n layers has 1/n² < β < 1.
pub(crate) const LEAST_BETA: f64 = 0.05;
pub(crate) const MOST_BETA: f64 = 0.98;

/// The share of the span that a confined defect keeps from each gauge.
const MARGIN: f64 = 1e-3;

/// One that is not confined is at most this many spans long.
const LONGEST: f64 = 1.2;

/// One delaminated stretch, in the caller's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub start: f64,
    pub length: f64,
    pub beta: f64,
}

impl Split {
    pub fn end(&self) -> f64 {
        self.start + self.length
    }

    pub fn severity(&self) -> f64 {
        self.length * (1.0 - self.beta)
    }

    /// `bar` with all the `splits`, where its unit of length is `unit`.
    pub fn applied(splits: &[Self], bar: Bar, unit: f64) -> Bar {
        splits.iter().fold(bar, |bar, split| {
            bar.changed((split.start / unit, split.end() / unit), |section| section.split(split.beta))
        })
    }
}

/// The stretch that is inspected.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    /// The earliest start, and the furthest sensor.
    pub from: f64,
    pub to: f64,
    /// The wave's length at half height.
    pub width: f64,
    /// Whether a defect must end before that sensor.
    pub is_confined: bool,
    /// The least β that is searched.
    pub least_beta: f64,
    /// That of every defect, if it is known.
    pub beta: Option<f64>,
}

impl Region {
    pub fn span(&self) -> f64 {
        self.to - self.from
    }

    pub fn shortest(&self) -> f64 {
        (0.1 * self.width).min(0.01 * self.span())
    }

    pub fn longest(&self) -> f64 {
        self.span() * if self.is_confined { 1.0 - 3.0 * MARGIN } else { LONGEST }
    }

    /// The first and the last place at which a defect of this `length` can start.
    fn starts(&self, length: f64) -> [f64; 2] {
        let margin = MARGIN * self.span();
        if self.is_confined { [self.from + margin, self.to - margin - length] } else { [self.from, self.to] }
    }

    /// The defects that these `parameters` stand for.
    pub fn splits(&self, parameters: &Parameters) -> Vec<Split> {
        let split = |defect: usize| {
            let length = parameters.get(LOG_LENGTH.of(defect))?.value.exp();
            let [first, last] = self.starts(length);
            let beta = self.beta.unwrap_or_else(|| 1.0 - parameters[LOG_DEFICIT.of(defect)].value.exp());
            Some(Split { start: first + parameters[PLACE.of(defect)].value * (last - first), length, beta })
        };
        (0..).map_while(split).collect()
    }

    /// The `parameters` with these defects in place of any that they had, or with the nearest that there is room for.
    pub fn with_splits(&self, parameters: &Parameters, splits: &[Split]) -> Parameters {
        let of = |(defect, split): (usize, &Split)| {
            let log_length = Parameter::new(LOG_LENGTH.of(defect), split.length.ln(), 0.5)
                .within(self.shortest().ln(), self.longest().ln());
            let [first, last] = self.starts(log_length.value.exp());
            let place = Parameter::new(PLACE.of(defect), (split.start - first) / (last - first), 0.25);
            let log_deficit =
                Parameter::new(LOG_DEFICIT.of(defect), (1.0 - split.beta.min(MOST_BETA)).ln(), 0.5)
                    .within((1.0 - MOST_BETA).ln(), (1.0 - self.least_beta).ln());
            [place.within(0.0, 1.0), log_length].into_iter().chain(self.beta.is_none().then_some(log_deficit))
        };
        parameters.without(&OF_DEFECTS).with(splits.iter().enumerate().flat_map(of))
    }

    /// A defect that has this `share` of the sound length before it, and the rest between it and the sensor.
    pub fn placed(&self, share: f64, length: f64, beta: f64) -> Split {
        Split { start: self.from + share * (self.span() - length).max(0.0), length, beta }
    }
}
