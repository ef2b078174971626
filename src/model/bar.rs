//! The bar: uniform sections joined end to end.

use std::ops::Range;

use super::check::{finite, positive, require};
use super::notation::Unit;
use super::section::{Section, StressLaw};
use super::units::Units;
use crate::error::{Error, Result};
use crate::numerics::number::exact;

/// How a bar ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// With no stress.
    Free,
    /// With no displacement.
    Fixed,
}

impl End {
    /// An echo's strain over that of the wave that made it.
    pub fn sign(self) -> f64 {
        match self {
            Self::Free => -1.0,
            Self::Fixed => 1.0,
        }
    }
}

/// A part of one section of a bar.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    /// That section's index in the bar.
    pub section: usize,
    pub left: f64,
    pub right: f64,
}

impl Segment {
    pub fn length(&self) -> f64 {
        self.right - self.left
    }

    pub fn span(&self) -> Range<f64> {
        self.left..self.right
    }
}

/// Where and how a bar ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BarEnd {
    pub x: f64,
    pub kind: End,
}

/// A bar: bonded from −∞ up to its first interface, then any number of sections. It goes on for ever
/// unless it is given an end.
///
/// ```
/// use delam::{Bar, Section};
/// let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(4, 2.0)).then(150.0, Section::BONDED);
/// assert_eq!(bar.sections()[1].beta(), 0.25);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    epsilon: f64,
    interfaces: Vec<f64>,
    sections: Vec<Section>,
    pub(crate) end: Option<BarEnd>,
    /// What the positions are shown in: metres for the bar of a specimen or of its solution.
    pub(crate) unit: Unit,
}

impl Bar {
    /// A bar that is bonded throughout, with the small amplitude parameter ε.
    pub fn bonded(epsilon: f64) -> Self {
        Self::uniform(epsilon, Section::BONDED)
    }

    /// A bar of one `section` throughout. A soliton or a pulse can start in it only if it is the bonded
    /// one, with or without loss; a record can drive any.
    pub fn uniform(epsilon: f64, section: Section) -> Self {
        Self { epsilon, interfaces: Vec::new(), sections: vec![section], end: None, unit: Unit::None }
    }

    /// The same bar, continued as `section` from position `x` on. A section that this leaves with no length is dropped.
    #[must_use]
    pub fn then(mut self, x: f64, section: Section) -> Self {
        if self.interfaces.pop_if(|last| *last == x).is_some() {
            self.sections.pop();
        }
        self.interfaces.push(x);
        self.sections.push(section);
        self
    }

    /// The same bar, with an end at `x` that is free of stress.
    #[must_use]
    pub fn free_end(self, x: f64) -> Self {
        Self { end: Some(BarEnd { x, kind: End::Free }), ..self }
    }

    /// The same bar, with an end at `x` that cannot move.
    #[must_use]
    pub fn fixed_end(self, x: f64) -> Self {
        Self { end: Some(BarEnd { x, kind: End::Fixed }), ..self }
    }

    /// The amplitude parameter ε.
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    /// Where the sections meet, from left to right.
    pub fn interfaces(&self) -> &[f64] {
        &self.interfaces
    }

    /// The sections from left to right: one more than the interfaces.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    pub(crate) fn check(&self) -> Result<()> {
        positive("epsilon", self.epsilon)?;
        self.sections.iter().try_for_each(Section::check)?;
        self.interfaces.iter().try_for_each(|&x| finite("interface", x))?;
        self.interfaces.windows(2).try_for_each(|pair| {
            let allowed = format!("at or to the right of the interface before it, {}", exact(pair[0]));
            require("interface", pair[1], pair[1] > pair[0], allowed)
        })?;
        let last = self.interfaces.last().copied().unwrap_or(f64::MIN);
        self.end.map_or(Ok(()), |BarEnd { x, .. }| {
            require("end", x, x > last, "finite and beyond every interface")
        })
    }

    /// Where the bar ends, which may be at infinity.
    pub(crate) fn right(&self) -> f64 {
        self.end.map_or(f64::INFINITY, |end| end.x)
    }

    pub(crate) fn is_lossy(&self) -> bool {
        self.sections.iter().any(|section| !section.loss.is_none())
    }

    /// Whether its sections have a resonance. Either all do or none.
    pub(crate) fn has_true_dispersion(&self) -> bool {
        self.sections[0].resonance.is_some()
    }

    /// The same bar with a `change` to its sections over a `stretch`.
    pub(crate) fn changed(&self, stretch: (f64, f64), change: impl Fn(Section) -> Section) -> Self {
        let (mut interfaces, mut sections) = (Vec::new(), Vec::new());
        for part in [(f64::NEG_INFINITY, stretch.0), stretch, (stretch.1, f64::INFINITY)] {
            for Segment { section: i, left, .. } in self.segments(part) {
                interfaces.extend(left.is_finite().then_some(left));
                sections.push(if part == stretch { change(self.sections[i]) } else { self.sections[i] });
            }
        }
        Self { interfaces, sections, ..*self }
    }

    /// The same bar with a `change` to all its sections.
    pub(crate) fn mapped(&self, change: impl Fn(Section) -> Section) -> Self {
        self.changed((f64::NEG_INFINITY, f64::INFINITY), change)
    }

    /// The bar continued beyond its end by its mirror image, in which a wave goes on as its echo would come back. A free
    /// end reverses the strain, so there the image has the opposite nonlinearity instead.
    pub(crate) fn unfolded(&self) -> Self {
        let Some(BarEnd { x: end, kind }) = self.end else { return self.clone() };
        let image = |(i, section): (usize, &Section)| {
            let mirrored = section.with(section.c(), kind.sign() * section.alpha(), section.beta());
            (2.0 * end - self.ends(i).1, mirrored)
        };
        let images = self.sections.iter().enumerate().rev().map(image);
        images.fold(Self { end: None, ..self.clone() }, |bar, (x, section)| bar.then(x, section))
    }

    /// Refuses a bar with loss, a joint or an end, for a `task` that knows of none and has an `instead`.
    pub(crate) fn require_ideal(&self, task: &str, instead: &str) -> Result<()> {
        let jointed = self.sections.iter().any(|section| section.mass() != 1.0);
        let features = [
            (self.is_lossy(), "loss"),
            (jointed, "a change of density or area"),
            (self.end.is_some(), "an end"),
        ];
        match features.into_iter().find(|feature| feature.0) {
            Some((_, feature)) => Err(Error::invalid(
                "bar",
                format!("one with {feature}"),
                format!("without it for {task}: {instead}"),
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn stress_law(&self, section: usize) -> StressLaw {
        self.sections[section].stress_law(self.epsilon)
    }

    /// The section that holds `x`. An interface belongs to the section on its right.
    pub(crate) fn section_at(&self, x: f64) -> usize {
        self.interfaces.partition_point(|&interface| interface <= x)
    }

    /// The ends of a section; those of the outer two may be infinite.
    pub(crate) fn ends(&self, section: usize) -> (f64, f64) {
        let left = section.checked_sub(1).map_or(f64::NEG_INFINITY, |i| self.interfaces[i]);
        (left, self.interfaces.get(section).copied().unwrap_or(self.right()))
    }

    /// The sections that meet `from..to`, each with its ends cut to that stretch.
    pub(crate) fn segments(&self, (from, to): (f64, f64)) -> Vec<Segment> {
        (0..self.sections.len())
            .map(|section| (section, self.ends(section)))
            .map(|(section, (left, right))| Segment { section, left: left.max(from), right: right.min(to) })
            .filter(|segment| segment.left < segment.right)
            .collect()
    }

    /// The same bar with its lengths in the caller's `units`.
    pub(crate) fn in_units(&self, units: Units) -> Self {
        let interfaces = self.interfaces.iter().map(|x| x * units.length).collect();
        let end = self.end.map(|end| BarEnd { x: end.x * units.length, ..end });
        Self { interfaces, end, unit: Unit::Metre.when(units.physical), ..self.clone() }
    }
}
