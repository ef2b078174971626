//! The band, the window and the route of one run, and what they cost.

use std::f64::consts::{FRAC_2_PI, PI};

use super::equation::ROLLED_OFF_SHARE;
use super::leg::Leg;
use super::waves::Order;
use super::window::TimeWindow;
use crate::model::budget::Cost;
use crate::model::drive::Drive;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::model::wave::Form;
use crate::numerics::interpolate::largest;
use crate::solvers::refine::COARSEST;
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, reach_above, scales};

/// The sponge lasts this many radians of the top frequency, and the quiet before the wave this many.
const SPONGE: f64 = 90.0;
const FRONT: f64 = 30.0;

/// The sponge cuts a sharp edge into a wave that stays in it. So for a record that ends above this
/// share of its peak, it lasts this many radians.
const UNFINISHED: f64 = 0.03;
const LONG_SPONGE: f64 = 360.0;

/// What each pass multiplies the window's margins, the band and the profiles' nodes by.
const WIDER: f64 = 1.2;

/// The logarithm of what the window's exponential falls by: this `share` of the logarithm of the accuracy, but no more than
/// `most`. It weakens what comes round to the front by that factor, and magnifies errors at the back by the same.
struct Decay {
    share: f64,
    most: f64,
}

/// Both are tuned for time. Glue rings for far longer than a Maxwell branch creeps.
const DECAY_OF_BAR: Decay = Decay { share: 1.0 / 3.0, most: 9.0 };
const DECAY_OF_PAIR: Decay = Decay { share: 0.75, most: 16.0 };

pub(super) struct Route {
    /// Where the march begins, and its window there.
    pub start: f64,
    pub window: TimeWindow,
    pub sections: Vec<Legs>,
    pub cost: Cost,
}

/// The way through one section, in legs that end at the sensors.
pub(super) struct Legs {
    pub section: usize,
    pub legs: Vec<Leg>,
}

#[derive(Clone)]
pub(super) struct Plan<'a> {
    pub setup: &'a Setup,
    pub scales: Vec<Scale>,
    pub name: &'a str,
    pub order: Order,
    /// The error that the first run aims at, over the amplitude.
    pub share: f64,
    /// The highest frequency that matters in a drive.
    pub drive_top: f64,
    /// The margins, the band and the nodes of the latest run, and its steps, over those of the first.
    pub width: f64,
    pub steps: f64,
}

impl<'a> Plan<'a> {
    pub fn new(setup: &'a Setup, order: Order, tolerance: f64, name: &'a str) -> Self {
        let share = (tolerance / setup.wave.amplitude).min(COARSEST);
        let drive_top = setup.wave.drive().map_or(0.0, |drive| PI / drive.spacing_for(share));
        Self { setup, scales: scales(setup), name, order, share, drive_top, width: 1.0, steps: 1.0 }
    }

    /// The layers of a section.
    pub fn layers(&self, i: usize) -> impl Iterator<Item = &'a Section> + Clone + use<'a> {
        self.setup.bars().iter().map(move |bar| &bar.sections()[i])
    }

    /// The highest frequency that matters in a section.
    pub fn top(&self, i: usize) -> f64 {
        let slowest = self.layers(i).map(Section::c).fold(f64::INFINITY, f64::min);
        let solitons = FRAC_2_PI * self.scales[i].sharpness * slowest * (2.0 - self.share.ln());
        let cut_off = |layer: &Section| match self.order {
            Order::First => f64::INFINITY,
            Order::Second => layer.long_wave().fastest_rate(self.setup.bar.epsilon(), f64::INFINITY, 0.0),
        };
        self.width * solitons.max(self.drive_top).min(self.layers(i).map(cut_off).fold(0.0, f64::max))
    }

    /// The highest frequency that is kept. Two layers need room to roll off their results in.
    pub fn band(&self, i: usize) -> f64 {
        self.top(i) / if self.setup.bilayer.is_some() { 1.0 - ROLLED_OFF_SHARE } else { 1.0 }
    }

    /// Where the march ends. With no profile to fill, it goes on only to sensors and to what may send an echo.
    fn furthest(&self) -> f64 {
        let (bar, reach) =
            (&self.setup.bar, reach_above(self.setup, &self.scales, -self.width * self.share.ln()).1);
        if self.setup.wants_profiles() || reach == bar.right() {
            return reach;
        }
        let last_interface = bar.interfaces().iter().copied().rfind(|&x| x < reach);
        let last_stop = last_interface.into_iter().fold(self.setup.sensor_span().1, f64::max);
        // The last stop must begin a leg, however short.
        reach.min(last_stop.max(self.setup.wave.centre) + 1.0 / self.setup.wave.sharpness)
    }

    /// The last time that matters at `start`, for a wave that reaches it at the time `arrival`.
    fn closing(&self, start: f64, arrival: f64) -> f64 {
        let setup = self.setup;
        if setup.sensor_span().0 <= start {
            return setup.end;
        }
        let quiet = self.share * setup.wave.amplitude / self.width.powi(3);
        Horizon::new(setup, &self.scales, quiet).latest(start).max(arrival)
    }

    pub fn route(&self) -> Route {
        let (setup, first) = (self.setup, self.setup.first_section());
        let furthest = self.furthest();
        let (start, arrival) = match setup.wave.form {
            Form::Soliton { speed } => {
                let start = setup.bar.ends(0).1.min(furthest);
                (start, ((start - setup.wave.support.1) / speed).min(setup.end))
            }
            _ => (setup.wave.centre, 0.0),
        };
        let segments = setup.bar.segments((start, furthest));
        // What rings at a resonance's cut-off needs as long a sponge as if that were the top.
        let lowest = |i: usize| match setup.bar.has_true_dispersion() {
            true => setup
                .bars()
                .iter()
                .map(|bar| self.width * bar.stress_law(i).first_cut_off())
                .fold(self.top(i), f64::min),
            false => self.top(i),
        };
        let slowest = segments.iter().map(|segment| lowest(segment.section)).fold(lowest(first), f64::min);
        let closing = self.closing(start, arrival);
        let last = |drive: &Drive| {
            let count = drive.strains.len() - ((setup.end - closing) / drive.step) as usize;
            largest(&drive.strains[count * 7 / 8..count]) / setup.wave.amplitude
        };
        let radians = if setup.wave.drive().map_or(0.0, last) > UNFINISHED { LONG_SPONGE } else { SPONGE };
        let sponge = self.width * (radians / slowest).max(0.1 * (closing - arrival));
        let mut window =
            TimeWindow { opens: arrival - self.width * FRONT / slowest, period: 0.0, sponge, decay: 0.0 };
        let sections: Vec<_> = segments
            .into_iter()
            .map(|segment| Legs { section: segment.section, legs: self.legs(segment, window) })
            .collect();
        let all = || sections.iter().flat_map(|way| way.legs.iter().map(|leg| (way.section, leg)));
        // The fastest waves gain on the window.
        window.opens -= all()
            .map(|(i, leg)| (leg.to - leg.from) * (1.0 / leg.speed - 1.0 / self.scales[i].speed))
            .sum::<f64>();
        window.period = closing - window.opens + sponge;
        let decay = match setup.bilayer {
            Some(_) => DECAY_OF_PAIR,
            None if setup.is_lossy() || setup.bar.has_true_dispersion() => DECAY_OF_BAR,
            None => Decay { share: 0.0, most: 0.0 },
        };
        window.decay = (-self.width * self.share.ln() * decay.share).min(decay.most) / window.period;

        // Two layers have two branches, each of which has a part in both.
        let layers = setup.bars().len() as f64;
        let modes = |i: usize| self.band(i) / window.frequency(1);
        let nodes = |leg: &Leg| leg.steps as f64 + (leg.to - leg.from) / leg.spacing;
        let work = all()
            .map(|(i, leg)| modes(i) * (150.0 * leg.steps as f64 + nodes(leg) * setup.times.len() as f64));
        let most = all().map(|(i, _)| modes(i)).fold(modes(first), f64::max);
        let memory =
            most * 700.0 + all().map(|(_, leg)| nodes(leg)).sum::<f64>() * 150.0 * setup.times.len() as f64;
        // A signal has about six samples for each mode in each period of the window.
        let cost = Cost { work: layers * layers * work.sum::<f64>(), memory: layers * layers * memory }
            + setup.cost_of_signals(6.0 * most * setup.end / window.period);
        Route { start, window, sections, cost }
    }

    /// The next pass, whose steps are so many times `more`.
    pub fn finer(&self, more: f64) -> Self {
        Self { width: WIDER * self.width, steps: more * self.steps, ..self.clone() }
    }
}
