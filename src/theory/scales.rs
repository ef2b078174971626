//! Estimates, made before a run, of how large, narrow and far-travelled the waves can become.

use super::fission::well_order;
use crate::error::Result;
use crate::model::bar::{Bar, Segment};
use crate::model::check::require;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::model::wave::SECH2_WIDTH;
use crate::numerics::number::short;

/// What to expect in one section.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// A generous bound on the strain.
    pub amplitude: f64,
    /// The κ of the narrowest sech² κx expected.
    pub sharpness: f64,
    /// The speed of the fastest soliton.
    pub speed: f64,
}

/// One scale for each section. Two layers exchange their waves, so each has the other's too.
pub(crate) fn scales(setup: &Setup) -> Vec<Scale> {
    let either = |(top, bottom): (Scale, Scale)| Scale {
        amplitude: top.amplitude.max(bottom.amplitude),
        sharpness: top.sharpness.max(bottom.sharpness),
        speed: top.speed.max(bottom.speed),
    };
    let layers = setup.bars().iter().map(|bar| layer_scales(setup, bar));
    layers.reduce(|top, bottom| top.into_iter().zip(bottom).map(either).collect()).unwrap_or_default()
}

/// The distance from an edge of the glue over which the layers come to share a steady load, by a factor e.
/// It is infinite with no glue.
pub(crate) fn shear_lag(setup: &Setup, section: usize) -> f64 {
    let each = setup.bars().iter().zip(setup.pulls(section));
    1.0 / each.map(|(bar, pull)| pull / bar.stress_law(section).c2).sum::<f64>().sqrt()
}

/// Those of a layer alone. The energy flux ρAc³e² cannot grow at an interface, and fission at
/// most doubles an amplitude, as does a fixed end.
fn layer_scales(setup: &Setup, bar: &Bar) -> Vec<Scale> {
    let (wave, epsilon, first) = (&setup.wave, bar.epsilon(), setup.first_section());
    let source = &bar.sections()[first];
    // The sharpness in time, which an interface passes on unchanged.
    let incident = setup.rate();
    let mut rate = incident;
    let scale = |(i, section): (usize, &Section)| {
        let section = if i < first { source } else { section };
        let (c, alpha) = (section.c(), section.alpha().abs());
        let entering = wave.amplitude * (c / source.c()).powf(-1.5) * (source.mass() / section.mass()).sqrt();
        let strength = alpha * entering * (c / incident).powi(2) / section.beta();
        let order = if strength.is_finite() { well_order(strength) } else { f64::INFINITY };
        rate = rate.max(order * incident);
        let amplitude = 2.0 * entering;
        let speed = (c * c * section.stiffening(epsilon) + 4.0 * epsilon * alpha * amplitude).sqrt();
        Scale { amplitude, sharpness: rate / c, speed }
    };
    bar.sections().iter().enumerate().map(scale).collect()
}

/// What runs ahead of sound: a dispersive front does so by a few of its Airy widths, and the implicit term is felt a
/// few √μ away at once.
#[derive(Clone, Copy)]
pub(crate) struct Precursor {
    /// The longest √μ/c in the bar.
    delay: f64,
    /// The logarithm of the factor by which it must have fallen.
    decay: f64,
}

/// The decay after which a precursor is below any tolerance: exp(−26) is 5e-12.
const ROUNDING_DECAY: f64 = 26.0;

impl Precursor {
    pub fn new(setup: &Setup, decay: f64) -> Self {
        let sections = setup.first_section()..setup.bar.sections().len();
        let laws = setup.bars().iter().flat_map(|bar| sections.clone().map(|i| bar.stress_law(i)));
        Self { delay: laws.map(|law| (law.mu / law.c2).sqrt()).fold(0.0, f64::max), decay }
    }

    /// The time by which it leads sound after this `duration`. Ai(z) falls as exp(−2z^(3/2)/3).
    pub fn lead(&self, duration: f64) -> f64 {
        let airy_width = (1.5 * self.delay.powi(2) * duration).cbrt();
        (1.5 * self.decay).powf(2.0 / 3.0) * airy_width + self.decay * self.delay
    }
}

/// A stretch of bar that no wave leaves before the end time.
pub(crate) fn reach(setup: &Setup, scales: &[Scale]) -> (f64, f64) {
    reach_above(setup, scales, ROUNDING_DECAY)
}

/// The same for strains above exp(−`decay`) of the wave.
pub(crate) fn reach_above(setup: &Setup, scales: &[Scale], decay: f64) -> (f64, f64) {
    let bar = &setup.bar;
    let first = setup.first_section();
    let duration = setup.end + Precursor::new(setup, decay).lead(setup.end);

    // The wave's own tail is timed at the speed of the first section, since it may cover others.
    let start = setup.wave.support.1.min(bar.ends(first).1);
    let (mut x, mut left) = (start, duration + (setup.wave.support.1 - start));
    for (section, scale) in scales.iter().enumerate().skip(first) {
        let crossing = (bar.ends(section).1 - x) / scale.speed;
        x += crossing.min(left) * scale.speed;
        left -= crossing;
        if left <= 0.0 {
            break;
        }
    }
    let behind = if setup.record.is_some() { 0.0 } else { duration * scales[0].speed };
    (
        setup.wave.support.0 - behind,
        if left > 0.0 { bar.right() } else { x.max(setup.wave.support.1).min(bar.right()) },
    )
}

/// Warns of each section whose solitons a grid of spacing `h` barely resolves, and refuses a grid
/// that could not show them at all.
pub(crate) fn check_grid(setup: &Setup, scales: &[Scale], h: f64) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    for Segment { section, left, right } in setup.bar.segments(reach(setup, scales)) {
        let width = SECH2_WIDTH / scales[section].sharpness;
        let allowed = format!(
            "well below {}, the width of the solitons that beta = {} gives in section {section}",
            short(width * setup.units.length),
            short(setup.bar.sections()[section].beta()),
        );
        let spacing = h.min(right - left);
        require("h", h * setup.units.length, spacing < 10.0 * width, allowed)?;
        if width < 6.0 * spacing {
            warnings.push(Warning::CoarseGrid { section, points: width / spacing });
        }
    }
    Ok(warnings)
}
