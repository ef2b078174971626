//! The band, the window and the steps of one run, and what they cost.

use std::f64::consts::{FRAC_2_PI, PI};

use super::leg::Leg;
use super::window::Window;
use crate::model::budget::Cost;
use crate::model::drive::Drive;
use crate::model::setup::Setup;
use crate::model::wave::Form;
use crate::numerics::interpolate::largest;
use crate::solvers::refine::COARSEST;
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, reach, scales};

/// The first steps, for each radian that the wave changes by and each fourth root of the accuracy.
const STEPS: f64 = 0.17;

/// The sponge lasts this many radians of the top frequency, and the quiet before the wave this many.
const SPONGE: f64 = 90.0;
const FRONT: f64 = 30.0;

/// The sponge cuts a sharp edge into a wave that stays in it. So for a record that ends above this
/// share of its peak, it lasts this many radians.
const UNFINISHED: (f64, f64) = (0.03, 360.0);

/// What each pass multiplies the window's margins, the band and the profiles' nodes by.
const WIDER: f64 = 1.2;

/// The logarithm of the most that the window's exponential magnifies errors by.
const MOST_DECAY: f64 = 9.0;

pub(super) struct Route {
    /// Where the march begins, and its window there.
    pub start: f64,
    pub window: Window,
    /// Each section that is crossed, with its legs, which end at the sensors.
    pub sections: Vec<(usize, Vec<Leg>)>,
    pub cost: Cost,
}

#[derive(Clone)]
pub(super) struct Plan<'a> {
    pub setup: &'a Setup,
    pub scales: Vec<Scale>,
    pub name: &'a str,
    /// The error that the first run aims at, over the amplitude.
    share: f64,
    /// The highest frequency that matters in a drive.
    pub drive_top: f64,
    /// The margins, the band and the nodes of the latest run, and its steps, over those of the first.
    pub width: f64,
    pub steps: f64,
}

impl<'a> Plan<'a> {
    pub fn new(setup: &'a Setup, tolerance: f64, name: &'a str) -> Self {
        let share = (tolerance / setup.wave.amplitude).min(COARSEST);
        let drive_top = setup.wave.drive().map_or(0.0, |drive| PI / drive.spacing_for(share));
        Self { setup, scales: scales(setup), name, share, drive_top, width: 1.0, steps: 1.0 }
    }

    /// The highest frequency that matters in a section.
    pub fn top(&self, i: usize) -> f64 {
        let (section, epsilon) = (&self.setup.bar.sections()[i], self.setup.bar.epsilon());
        let solitons = FRAC_2_PI * self.scales[i].sharpness * section.c() * (2.0 - self.share.ln());
        self.width
            * solitons.max(self.drive_top).min(section.long_wave().fastest_rate(epsilon, f64::INFINITY, 0.0))
    }

    /// The stretch of section `i` from `from` to `to`.
    fn leg(&self, i: usize, (from, to): (f64, f64), window: Window) -> Leg {
        let (section, scale, epsilon) =
            (&self.setup.bar.sections()[i], self.scales[i], self.setup.bar.epsilon());
        let (law, c) = (section.stress_law(epsilon), section.c());
        let modulus = section.modulus(epsilon, (scale.sharpness * c).into());
        let (nonlinear, dispersive) =
            (law.nu.abs() / law.c2 * scale.amplitude, law.mu * scale.sharpness.powi(2));
        let radians =
            (to - from) * scale.sharpness * (nonlinear + (dispersive + modulus.im).min(3.0 * nonlinear));
        let accurate = STEPS * radians * (radians.max(1.0) / self.share).powf(0.25);
        // A step must not carry slow waves right over the sponge.
        let steps = self.steps * accurate.max((to - from) / (4.0 * c * window.width()));
        let top = self.top(i);
        let shortest = c * section.long_wave().modulus(epsilon, top.into()).norm().max(0.2).sqrt() / top;
        let speed = (c * (modulus.re + dispersive + nonlinear / 3.0).sqrt()).min(scale.speed);
        Leg { from, to, steps: (steps.ceil() as usize).max(1), spacing: 2.0 * shortest / self.width, speed }
    }

    /// Where the march ends. With no profile to fill, it goes on only to sensors and to what may send an echo.
    fn furthest(&self) -> f64 {
        let (bar, reach) = (&self.setup.bar, reach(self.setup, &self.scales).1);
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
        let pieces = setup.bar.pieces((start, furthest));
        // What rings at a resonance's cut-off needs as long a sponge as if that were the top.
        let lowest = |i: usize| match setup.bar.has_true_dispersion() {
            true => self.top(i).min(self.width * setup.bar.stress_law(i).first_cut_off()),
            false => self.top(i),
        };
        let slowest = pieces.iter().map(|piece| lowest(piece.0)).fold(lowest(first), f64::min);
        let closing = self.closing(start, arrival);
        let last = |drive: &Drive| {
            let count = drive.strains.len() - ((setup.end - closing) / drive.step) as usize;
            largest(&drive.strains[count * 7 / 8..count]) / setup.wave.amplitude
        };
        let radians = if setup.wave.drive().map_or(0.0, last) > UNFINISHED.0 { UNFINISHED.1 } else { SPONGE };
        let sponge = self.width * (radians / slowest).max(0.1 * (closing - arrival));
        let mut window =
            Window { opens: arrival - self.width * FRONT / slowest, period: 0.0, sponge, decay: 0.0 };
        let legs = |(i, from, to): (usize, f64, f64)| {
            let mut stops: Vec<f64> =
                setup.sensors.iter().copied().filter(|&x| from < x && x < to).chain([from, to]).collect();
            stops.sort_by(f64::total_cmp);
            stops.dedup();
            (i, stops.windows(2).map(|pair| self.leg(i, (pair[0], pair[1]), window)).collect::<Vec<_>>())
        };
        let sections: Vec<_> = pieces.into_iter().map(legs).collect();
        let all = || sections.iter().flat_map(|(i, legs)| legs.iter().map(move |leg| (*i, leg)));
        // The fastest waves gain on the window.
        window.opens -= all()
            .map(|(i, leg)| (leg.to - leg.from) * (1.0 / leg.speed - 1.0 / self.scales[i].speed))
            .sum::<f64>();
        window.period = closing - window.opens + sponge;
        if setup.bar.is_lossy() || setup.bar.has_true_dispersion() {
            window.decay = (-self.width * self.share.ln() / 3.0).min(MOST_DECAY) / window.period;
        }

        let modes = |i: usize| self.top(i) / window.frequency(1);
        let nodes = |leg: &Leg| leg.steps as f64 + (leg.to - leg.from) / leg.spacing;
        let work = all()
            .map(|(i, leg)| modes(i) * (150.0 * leg.steps as f64 + nodes(leg) * setup.times.len() as f64));
        let most = all().map(|(i, _)| modes(i)).fold(modes(first), f64::max);
        let memory =
            most * 700.0 + all().map(|(_, leg)| nodes(leg)).sum::<f64>() * 150.0 * setup.times.len() as f64;
        // A signal has about six samples for each mode in each period of the window.
        let cost =
            Cost { work: work.sum(), memory } + setup.cost_of_signals(6.0 * most * setup.end / window.period);
        Route { start, window, sections, cost }
    }

    /// The next pass, whose steps are so many times `more`.
    pub fn finer(&self, more: f64) -> Self {
        Self { width: WIDER * self.width, steps: more * self.steps, ..self.clone() }
    }
}
