//! Where a defect may lie, and the coordinates in which it is fitted.
//!
//! These are its place as a share of the room for it, ln L and ln(1 − β). A weak defect shows only
//! L(1 − β), and in them the valley of χ² along which that is constant is straight.

use crate::model::bar::Bar;

/// The β that are searched. A bar split into n layers has 1/n² < β < 1.
pub(super) const BETAS: (f64, f64) = (0.05, 0.98);

/// The share of the span that a confined defect keeps from each gauge.
const MARGIN: f64 = 1e-3;

/// One that is not confined is at most this many spans long.
const LONGEST: f64 = 1.2;

pub(super) type Coordinates = [f64; 3];

/// One delaminated stretch, in the caller's units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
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

#[derive(Clone, Copy)]
pub(super) struct Region {
    /// The earliest start, and the furthest sensor.
    pub from: f64,
    pub to: f64,
    /// The wave's length at half height.
    pub width: f64,
    /// Whether a defect must end before that sensor.
    pub confined: bool,
    /// Whether the wave is nonlinear. If not, only the faint echoes of a defect's edges depend on its place
    /// and its β, and they would be fitted to the noise.
    pub nonlinear: bool,
    /// Whether the bar has Love's dispersion.
    pub long_wave: bool,
    pub beta: Option<f64>,
}

impl Region {
    pub fn span(&self) -> f64 {
        self.to - self.from
    }

    pub fn lengths(&self) -> (f64, f64) {
        let longest = if self.confined { 1.0 - 3.0 * MARGIN } else { LONGEST };
        ((0.1 * self.width).min(0.01 * self.span()), longest * self.span())
    }

    pub fn ranges(&self) -> [(f64, f64); 3] {
        let (shortest, longest) = self.lengths();
        let loss = self.beta.map_or(((1.0 - BETAS.1).ln(), (1.0 - BETAS.0).ln()), |_| (0.0, 0.0));
        [(0.0, 1.0), (shortest.ln(), longest.ln()), loss]
    }

    /// The steps of the coordinates' derivatives.
    pub fn steps(&self) -> Coordinates {
        [(2e-3 * self.width / self.span()).max(1e-4), 2e-4, 2e-4]
    }

    /// The earliest start of a defect of this `length`, and how much later it can start.
    fn room(&self, length: f64) -> (f64, f64) {
        match self.confined {
            true => (self.from + MARGIN * self.span(), (1.0 - 2.0 * MARGIN) * self.span() - length),
            false => (self.from, self.span()),
        }
    }

    pub fn split(&self, &[place, length, loss]: &Coordinates) -> Split {
        let (earliest, room) = self.room(length.exp());
        Split {
            start: earliest + place * room,
            length: length.exp(),
            beta: self.beta.unwrap_or(1.0 - loss.exp()),
        }
    }

    /// The nearest to `split` that there is room for.
    pub fn coordinates(&self, split: Split) -> Coordinates {
        let length = split.length.clamp(self.lengths().0, self.lengths().1);
        let ((earliest, room), ranges) = (self.room(length), self.ranges());
        let exact = [(split.start - earliest) / room, length.ln(), (1.0 - split.beta.min(BETAS.1)).ln()];
        std::array::from_fn(|i| exact[i].clamp(ranges[i].0, ranges[i].1))
    }

    /// A defect that has this `share` of the sound length before it, and the rest between it and the sensor.
    pub fn placed(&self, share: f64, length: f64, beta: f64) -> Coordinates {
        self.coordinates(Split { start: self.from + share * (self.span() - length).max(0.0), length, beta })
    }

    /// What is run in place of these `splits`. For a linear wave that is one with their severity, midway. With Love's
    /// dispersion nothing else matters, so it is spread evenly and has no edges to send echoes.
    pub fn run(&self, splits: Vec<Split>) -> Vec<Split> {
        if self.nonlinear || splits.is_empty() {
            return splits;
        }
        let sum = |of: fn(&Split) -> f64| splits.iter().map(of).sum::<f64>();
        let length =
            if self.long_wave { self.lengths().1 } else { sum(|split| split.length).min(self.lengths().1) };
        let (earliest, room) = self.room(length);
        vec![Split { start: earliest + room / 2.0, length, beta: 1.0 - sum(Split::severity) / length }]
    }

    /// Whether `split` might as well go on far beyond the furthest sensor.
    pub fn nears_sensor(&self, split: &Split) -> bool {
        !self.confined && split.end() > self.to - 2.0 * self.width
    }
}
