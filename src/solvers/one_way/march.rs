//! One run from the first signal to the last place that the wave reaches, and how each run is finer than the last.

use std::f64::consts::{FRAC_2_PI, PI};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::equation::{Equation, Modes};
use super::leg::Leg;
use super::window::Window;
use crate::error::{Error, Result};
use crate::model::drive::Drive;
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::model::wave::Form;
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::interpolate::{FINE, derivative, largest, linspace, uniform};
use crate::numerics::legendre::{Element, Piecewise};
use crate::solution::outcome::{Gap, Outcome};
use crate::solution::profile::Fields;
use crate::solvers::progress::Progress;
use crate::solvers::refine::Refine;
use crate::theory::scales::{Scale, reach, scales};

/// Two runs that both miss the wave could agree, so none aims above this share of its amplitude.
const COARSEST: f64 = 0.01;

/// What each pass multiplies the window's margins, the band and the profiles' nodes by; and the range
/// of what it multiplies the steps by.
const WIDER: f64 = 1.2;
const MORE_STEPS: (f64, f64) = (1.4, 4.0);

/// What the sponge leaves falls slowly from run to run, so the error is taken as this many times their gap.
const CAUTION: f64 = 2.0;

/// The first steps, for each radian that the wave changes by and each fourth root of the accuracy.
const STEPS: f64 = 0.17;

/// The sponge lasts this many radians of the top frequency, and the quiet before the wave this many.
const SPONGE: f64 = 90.0;
const FRONT: f64 = 30.0;

/// The sponge cuts a sharp edge into a wave that stays in it. So for a record that ends above this
/// share of its peak, it lasts this many radians.
const UNFINISHED: (f64, f64) = (0.03, 360.0);

/// A record's curvature is kept for this many radians of its top frequency after its end.
const CONTINUED: f64 = 8.0;

/// The logarithm of the most that the window's exponential magnifies errors by.
const MOST_DECAY: f64 = 9.0;

/// An echo is warned of above this share of the wave, and the nonlinearity above this 12ε|αe|/c².
const ECHO: f64 = 0.03;
const NONLINEAR: f64 = 0.4;

/// Each section that is crossed, with its legs.
type Route = Vec<(usize, Vec<Leg>)>;

pub(super) struct Passes<'a> {
    setup: &'a Setup,
    scales: Vec<Scale>,
    tolerance: f64,
    name: &'a str,
    /// The highest frequency that matters in a drive.
    drive_top: f64,
    /// Those of the latest run, over those of the first.
    width: f64,
    steps: f64,
    planner: RealFftPlanner<f64>,
    progress: Progress,
}

impl<'a> Passes<'a> {
    pub fn new(setup: &'a Setup, tolerance: f64, name: &'a str) -> Self {
        let (planner, progress) = (RealFftPlanner::new(), Progress::new("the one-way equation"));
        let share = (tolerance / setup.wave.amplitude).min(COARSEST);
        let drive_top = setup.wave.drive().map_or(0.0, |drive| PI / drive.spacing_for(share));
        Self {
            drive_top,
            setup,
            scales: scales(setup),
            tolerance,
            name,
            width: 1.0,
            steps: 1.0,
            planner,
            progress,
        }
    }

    /// A run, with more steps if it blows up.
    pub fn run(&mut self) -> Result<Outcome> {
        for _ in 0..3 {
            self.progress.next_pass();
            if let Some(outcome) = self.march()? {
                return Ok(outcome);
            }
            self.steps *= MORE_STEPS.1;
        }
        Err(Error::NoConvergence(
            "the one-way equation blew up, since the wave is too nonlinear for it: use `SpectralElement`"
                .into(),
        ))
    }

    /// The error that the first run aims at, over the amplitude.
    fn share(&self) -> f64 {
        (self.tolerance / self.setup.wave.amplitude).min(COARSEST)
    }

    /// The highest frequency that matters in a section.
    fn top(&self, i: usize) -> f64 {
        let (section, epsilon) = (&self.setup.bar.sections()[i], self.setup.bar.epsilon());
        let solitons = FRAC_2_PI * self.scales[i].sharpness * section.c() * (2.0 - self.share().ln());
        self.width * solitons.max(self.drive_top).min(section.fastest_rate(epsilon, f64::INFINITY, 0.0))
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
        let accurate = STEPS * radians * (radians.max(1.0) / self.share()).powf(0.25);
        // A step must not carry slow waves right over the sponge.
        let steps = self.steps * accurate.max((to - from) / (4.0 * c * window.width()));
        let top = self.top(i);
        let shortest = c * section.modulus(epsilon, top.into()).norm().max(0.2).sqrt() / top;
        let speed = (c * (modulus.re + dispersive + nonlinear / 3.0).sqrt()).min(scale.speed);
        Leg { from, to, steps: (steps.ceil() as usize).max(1), spacing: 2.0 * shortest / self.width, speed }
    }

    /// Where the march begins, its window there, and its route, whose legs end at the sensors.
    fn plan(&self) -> Result<(f64, Window, Route)> {
        let (setup, first) = (self.setup, self.setup.first_section());
        let furthest = reach(setup, &self.scales).1;
        let (start, arrival) = match setup.wave.form {
            Form::Soliton { speed } => {
                let start = setup.bar.ends(0).1.min(furthest);
                (start, ((start - setup.wave.support.1) / speed).min(setup.end))
            }
            _ => (setup.wave.centre, 0.0),
        };
        let pieces = setup.bar.pieces((start, furthest));
        let slowest = pieces.iter().map(|piece| self.top(piece.0)).fold(self.top(first), f64::min);
        let last =
            |drive: &Drive| largest(&drive.strains[drive.strains.len() * 7 / 8..]) / setup.wave.amplitude;
        let radians = if setup.wave.drive().map_or(0.0, last) > UNFINISHED.0 { UNFINISHED.1 } else { SPONGE };
        let sponge = self.width * (radians / slowest).max(0.1 * (setup.end - arrival));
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
        window.period = setup.end - window.opens + sponge;
        if setup.bar.is_lossy() {
            window.decay = (-self.width * self.share().ln() / 3.0).min(MOST_DECAY) / window.period;
        }

        let modes = |i: usize| self.top(i) / window.frequency(1);
        let nodes = |leg: &Leg| leg.steps as f64 + (leg.to - leg.from) / leg.spacing;
        let work = all()
            .map(|(i, leg)| modes(i) * (150.0 * leg.steps as f64 + nodes(leg) * setup.times.len() as f64));
        let most = all().map(|(i, _)| modes(i)).fold(modes(first), f64::max);
        let memory = most * (700.0 + 400.0 * setup.sensors.len() as f64)
            + all().map(|(_, leg)| nodes(leg)).sum::<f64>() * 50.0 * setup.times.len() as f64;
        setup.limits.admit(work.sum(), memory, || setup.size(self.name)).map(|()| (start, window, sections))
    }

    fn equation(&mut self, i: usize, window: Window) -> Equation {
        Equation::new(
            &self.setup.bar.sections()[i],
            self.setup.bar.epsilon(),
            window,
            self.top(i),
            &mut self.planner,
        )
    }

    /// â at `x`, where the march begins. A record is continued past its end, with its slope and curvature.
    fn entering(&mut self, x: f64, window: Window, equation: &Equation) -> Modes {
        let (setup, brief) = (self.setup, CONTINUED / self.drive_top);
        let last =
            |drive: &Drive| derivative(&drive.strains[drive.strains.len() - FINE..], drive.step, 2)[FINE - 1];
        let curvature = setup.wave.drive().map_or(0.0, last);
        let strain = |t: f64| match (setup.wave.drive(), t - setup.end) {
            (Some(drive), later) => {
                let at = |t: f64| if t < 0.0 { 0.0 } else { uniform(&drive.strains, t / drive.step, FINE) };
                let bend = || curvature * later * later * (-(later / brief).powi(2)).exp();
                if later <= 0.0 { at(t) } else { 2.0 * at(setup.end) - at(setup.end - later) + bend() }
            }
            (None, _) => exact(setup, x, t).0,
        };
        let points =
            quick_size((self.width * self.drive_top * window.period / PI).max(equation.points() as f64));
        let strains: Vec<f64> =
            window.times(points).map(|since| window.admitted(since) * strain(window.opens + since)).collect();
        let squares = strains
            .iter()
            .zip(window.times(points))
            .map(|(e, since)| equation.softening * e * e * window.growth(since))
            .collect();
        let [e, n] =
            [strains, squares].map(|values| Series::through(&mut self.planner, values, window.period).modes);
        (0..equation.len())
            .map(|j| e[j] / equation.compliance[j] - n[j] * (1.0 + equation.dragged[j]))
            .collect()
    }

    /// Nothing if the run blows up.
    fn march(&mut self) -> Result<Option<Outcome>> {
        let (setup, (start, mut window, sections)) = (self.setup, self.plan()?);
        let (mut section, mut outcome) = (setup.first_section(), before(setup, start));
        let mut equation = self.equation(section, window);
        let mut a = self.entering(start, window, &equation);
        let (mut n, furthest) =
            (a.clone(), sections.iter().flat_map(|(_, legs)| legs).map(|leg| leg.to).fold(start, f64::max));
        for (i, legs) in sections {
            if i != section {
                let next = self.equation(i, window);
                outcome.warnings.extend(echo(setup, legs[0].from, (&mut equation, Some(&next)), &a, window));
                (a, equation, section) = (transmitted(&equation, &next, &a), next, i);
                n = a.clone();
            }
            equation.nonlinear(&a, &mut n);
            for leg in legs {
                self.listen(leg.from, &equation, [&a, &n], window, &mut outcome);
                let profiles = leg.cross(&mut equation, [&mut a, &mut n], &mut window, &setup.times);
                outcome
                    .profiles
                    .iter_mut()
                    .zip(profiles)
                    .for_each(|(fields, more)| fields.parts[0].0.extend(more));
                self.progress.report((leg.to - start) / (furthest - start));
            }
            if !a.iter().all(|mode| {
                mode.norm_sqr() < 1e6 * setup.wave.amplitude.powi(2) + self.scales[i].amplitude.powi(2)
            }) {
                return Ok(None);
            }
            let measure = 2.0 * equation.softening.abs() * equation.largest;
            outcome
                .warnings
                .extend((measure > NONLINEAR).then_some(Warning::NotWeaklyNonlinear { section, measure }));
        }
        if furthest == setup.bar.right() {
            equation.nonlinear(&a, &mut n);
            self.listen(furthest, &equation, [&a, &n], window, &mut outcome);
            outcome.warnings.extend(echo(setup, furthest, (&mut equation, None), &a, window));
        }
        Ok(Some(outcome))
    }

    /// Fills in the signals of the sensors at `x`.
    fn listen(
        &mut self,
        x: f64,
        equation: &Equation,
        [a, n]: [&Modes; 2],
        window: Window,
        outcome: &mut Outcome,
    ) {
        let (setup, points) = (self.setup, 2 * equation.points());
        let mut signal = |modes: Modes| {
            let values = Series { period: window.period, modes }.values(&mut self.planner, points);
            let spacing = window.period / points as f64;
            let at = |t: f64| {
                if t < window.opens {
                    0.0
                } else {
                    window.growth(t - window.opens) * uniform(&values, (t - window.opens) / spacing, FINE)
                }
            };
            linspace(0.0, setup.end, ((setup.end / spacing) as usize).max(FINE)).into_iter().map(at).collect()
        };
        let velocity =
            |j: usize| -equation.section.c() * (a[j] - n[j] * equation.dragged[j]) / equation.root[j];
        for sensor in (0..setup.sensors.len()).filter(|&sensor| setup.sensors[sensor] == x) {
            outcome.signals[sensor] = signal(equation.strain(a, n).collect());
            outcome.velocities[sensor] = signal((0..a.len()).map(velocity).collect());
        }
    }
}

/// The strain and the velocity of the soliton in its own section; nothing for a drive.
fn exact(setup: &Setup, x: f64, t: f64) -> (f64, f64) {
    let Form::Soliton { speed } = setup.wave.form else { return (0.0, 0.0) };
    let strain = setup.wave.state(x - speed * t).0;
    (strain, -speed * strain)
}

/// The profiles and the signals before `start`, and quiet signals beyond it.
fn before(setup: &Setup, start: f64) -> Outcome {
    let Form::Soliton { speed } = setup.wave.form else {
        let (profile, quiet) = (
            Fields { parts: vec![Piecewise::default()], ..Fields::default() },
            vec![vec![0.0; 2]; setup.sensors.len()],
        );
        return Outcome {
            profiles: vec![profile; setup.times.len()],
            signals: quiet.clone(),
            velocities: quiet,
            ..Outcome::default()
        };
    };
    // These are exact to rounding.
    let (wave, length) = (&setup.wave, 0.4 / setup.wave.sharpness);
    let profile = |&t: &f64| {
        let (from, to) = (wave.support.0 + speed * t, (wave.support.1 + speed * t).min(start));
        let edges =
            if from < to { linspace(from, to, ((to - from) / length).ceil() as usize) } else { Vec::new() };
        let elements = edges.windows(2).map(|x| Element::fit(x[0], x[1], |x| exact(setup, x, t).0));
        Fields { parts: vec![Piecewise(elements.collect())], ..Fields::default() }
    };
    let signal = |&x: &f64| {
        let times = linspace(
            0.0,
            setup.end,
            if x < start { FINE + (10.0 * speed * setup.end / length) as usize } else { 1 },
        );
        times.into_iter().map(|t| if x < start { exact(setup, x, t) } else { (0.0, 0.0) }).unzip()
    };
    let (signals, velocities) = setup.sensors.iter().map(signal).unzip();
    Outcome { profiles: setup.times.iter().map(profile).collect(), signals, velocities, ..Outcome::default() }
}

/// â in the section `ahead`, from that in the one `behind`.
fn transmitted(behind: &Equation, ahead: &Equation, a: &[Complex64]) -> Modes {
    let stiffness = |equation: &Equation| equation.section.mass() * equation.section.c().powi(2);
    let share = |j: usize| 2.0 * ahead.impedance(j) / (behind.impedance(j) + ahead.impedance(j));
    let mode =
        |j: usize| a.get(j).map_or(Complex64::ZERO, |a| a * share(j) * stiffness(behind) / stiffness(ahead));
    (0..ahead.len()).map(mode).collect()
}

/// A warning if, before the end time, too much of `a` is reflected at `x`: by the section ahead, or by an end.
fn echo(
    setup: &Setup,
    x: f64,
    (behind, ahead): (&mut Equation, Option<&Equation>),
    a: &[Complex64],
    window: Window,
) -> Option<Warning> {
    // What lies near a cut-off is mostly bound to a steep wave, and goes through with it.
    let (epsilon, sections) = (setup.bar.epsilon(), [Some(behind.section), ahead.map(|ahead| ahead.section)]);
    let highest =
        sections.iter().flatten().map(|s| s.stress_law(epsilon).cut_off() / 2.0).fold(f64::MAX, f64::min);
    let reflected = |j: usize| {
        let mode = j.min((highest / window.frequency(1)) as usize);
        let (z1, z2) = (behind.impedance(mode), ahead.map_or(Complex64::ZERO, |ahead| ahead.impedance(mode)));
        a[j] * behind.compliance[mode] * (z2 - z1) / (z1 + z2)
    };
    let modes: Modes = (0..a.len()).map(reflected).collect();
    let heard = (setup.end - window.opens) / window.period;
    let fraction = behind.size(modes.into_iter(), heard) / setup.wave.amplitude;
    (fraction > ECHO).then_some(Warning::Echo { position: x * setup.units.length, fraction })
}

impl Refine for Passes<'_> {
    type Run = Outcome;
    const MOST_RUNS: usize = 7;

    fn finer(&mut self, _: &mut Outcome, gap: Option<f64>) -> Result<Outcome> {
        // The steps' error, of order four, should come down to half the tolerance.
        self.steps *=
            (2.0 * gap.map_or(1.0, |gap| gap / self.tolerance)).powf(0.25).clamp(MORE_STEPS.0, MORE_STEPS.1);
        self.width *= WIDER;
        self.run()
    }

    fn gap(&mut self, fine: &Outcome, coarse: &Outcome) -> Gap {
        let gap = fine.gap(coarse, self.setup, self.tolerance / CAUTION);
        Gap { largest: CAUTION * gap.largest, ..gap }
    }
}
