//! Estimates, made before a run, of how large, narrow and far-travelled the waves can become.

use super::fission::well_order;
use crate::error::Result;
use crate::model::bar::Section;
use crate::model::check::require;
use crate::model::problem::Setup;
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

/// One scale for each section. The energy flux c³e² cannot grow at an interface, and fission at
/// most doubles an amplitude.
pub(crate) fn scales(setup: &Setup) -> Vec<Scale> {
    let wave = &setup.wave;
    // Sharpness in time, which an interface passes on unchanged.
    let mut rate = wave.sharpness;
    let scale = |section: &Section| {
        let (c, alpha) = (section.c(), section.alpha().abs());
        let entering = wave.amplitude * c.powf(-1.5);
        let strength = alpha * entering * (c / wave.sharpness).powi(2) / section.beta();
        let order = if strength.is_finite() { well_order(strength) } else { f64::INFINITY };
        rate = rate.max(order * wave.sharpness);
        let amplitude = 2.0 * entering;
        let speed = (c * c + 4.0 * setup.bar.epsilon() * alpha * amplitude).sqrt();
        Scale { amplitude, sharpness: rate / c, speed }
    };
    setup.bar.sections().iter().map(scale).collect()
}

/// A stretch of bar that no wave leaves before the end time.
pub(crate) fn reach(setup: &Setup, scales: &[Scale]) -> (f64, f64) {
    let bar = &setup.bar;
    // A dispersive front runs ahead of sound by a few of its Airy widths, and the implicit term
    // is felt a few √μ away at once. Both are counted as extra time.
    let lead = (0..scales.len()).map(|i| bar.stress_law(i)).map(|law| {
        let delay = (law.mu / law.c2).sqrt();
        12.0 * (delay * delay * setup.end).cbrt() + 30.0 * delay
    });
    let duration = setup.end + lead.fold(0.0, f64::max);

    // The wave's own tail is timed at the speed of the first section, since it may cover others.
    let start = setup.wave.support.1.min(bar.ends(0).1);
    let (mut x, mut left) = (start, duration + (setup.wave.support.1 - start));
    for (section, scale) in scales.iter().enumerate() {
        let crossing = (bar.ends(section).1 - x) / scale.speed;
        x += crossing.min(left) * scale.speed;
        left -= crossing;
        if left <= 0.0 {
            break;
        }
    }
    (setup.wave.support.0 - duration * scales[0].speed, x.max(setup.wave.support.1))
}

/// Warns of each section whose solitons a grid of spacing `h` barely resolves, and refuses a grid
/// that could not show them at all.
pub(crate) fn check_grid(setup: &Setup, scales: &[Scale], h: f64) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    for (section, left, right) in setup.bar.pieces(reach(setup, scales)) {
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
