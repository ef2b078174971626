//! A real bar, in SI units.
//!
//! The model's bonded section is the bar's first piece. With its Young's modulus E, density ρ,
//! nonlinear modulus B and dispersion coefficient D, the model's units of length, speed and strain are
//! √(D/(2ε)), √(E/ρ) and −12εE/B. No physical result depends on ε.

use super::material::Material;
use super::piece::{MeasuredSoliton, Piece, Standard};
use crate::error::{Error, Result};
use crate::model::bar::{Bar, BarEnd, End};
use crate::model::body::cross_section::CrossSection;
use crate::model::check::{finite, positive, require, require_in};
use crate::model::limits::{Limits, limit_setters};
use crate::model::notation::Unit::{Metre, Second};
use crate::model::problem::Problem;
use crate::model::section::Section;
use crate::model::signal::Signal;
use crate::model::units::Units;
use crate::model::warning::Warning;
use crate::model::wave::{SECH2_WIDTH, Soliton};
use crate::theory::fission::fission;

/// Two positions that differ by less than this share of their size are one.
pub(super) const TOUCHING: f64 = 1e-9;

/// No run follows a wave for this many breadths of its bar: that is 100 km in a bar 10 mm across.
const FURTHEST: f64 = 1e7;

/// The ε of a driven bar, which makes the unit of length √D.
pub(super) const DRIVEN_EPSILON: f64 = 0.5;

/// A bar of one material and cross-section, or several joined end to end. Lengths are in metres, times
/// in seconds, and strains are physical: negative in compression. It goes on for ever to the left, and
/// to the right unless it is given an end. What it says of a soliton or a modulus is of its first piece.
///
/// ```
/// use delam::{Material, Specimen};
/// let bar = Specimen::new(Material::POLYSTYRENE, 0.01, 0.01);
/// assert!((bar.soliton_width(-2e-4)? - 0.219).abs() < 5e-4);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Specimen {
    pub(crate) pieces: Vec<Piece>,
    delaminations: Vec<Delamination>,
    pub(crate) end: Option<BarEnd>,
    /// How far that end may be from its stated place, if this is known only roughly.
    pub(crate) end_within: Option<f64>,
    epsilon: Option<f64>,
    /// Whether a driven bar has Love's dispersion, in place of the true one.
    pub(crate) long_wave: bool,
    misplaced: Option<Misplaced>,
    /// Those of its problems, calibrations and inspections.
    pub(crate) limits: Limits,
}

/// A delamination as the caller gave it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Delamination {
    start: f64,
    length: f64,
    layers: u32,
}

/// One that has passed its checks.
#[derive(Clone, Copy)]
struct SplitStretch {
    from: f64,
    to: f64,
    layers: u32,
}

/// A `joint` whose bar has a delamination that starts before it, at `start`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Misplaced {
    joint: f64,
    start: f64,
}

/// The dimensionless description of a specimen that carries a given soliton.
pub(crate) struct Scaling {
    pub epsilon: f64,
    pub v: f64,
    pub units: Units,
}

impl Specimen {
    /// A sound bar of rectangular cross-section. Its layers are stacked through its `height`.
    pub fn new(material: Material, width: f64, height: f64) -> Self {
        Self::of(material, CrossSection::Rectangle { width, height })
    }

    /// A round rod. It cannot be delaminated, since its layers would not be alike.
    pub fn round(material: Material, diameter: f64) -> Self {
        Self::of(material, CrossSection::Circle { diameter })
    }

    fn of(material: Material, shape: CrossSection) -> Self {
        let pieces = vec![Piece { start: f64::NEG_INFINITY, material, shape, soliton: None }];
        Self {
            pieces,
            delaminations: Vec::new(),
            end: None,
            end_within: None,
            epsilon: None,
            long_wave: false,
            misplaced: None,
            limits: Limits::default(),
        }
    }

    /// Splits the bar into `layers` equal layers over `length`, from `start`. Add several from left
    /// to right; they may touch. One of length zero changes nothing.
    #[must_use]
    pub fn delamination(mut self, start: f64, length: f64, layers: u32) -> Self {
        self.delaminations.push(Delamination { start, length, layers });
        self
    }

    /// Continues as the bar `next` from `x` on. Add several from left to right. Any delaminations,
    /// joints and end of `next` keep their positions, and must lie beyond `x`.
    #[must_use]
    pub fn joined(mut self, x: f64, mut next: Self) -> Self {
        let early = next.delaminations.iter().map(|split| split.start).find(|&start| start < x);
        self.misplaced =
            self.misplaced.or(next.misplaced).or(early.map(|start| Misplaced { joint: x, start }));
        next.pieces[0].start = x;
        self.pieces.append(&mut next.pieces);
        self.delaminations.append(&mut next.delaminations);
        let end_within = next.end_within.or(self.end_within);
        Self { end: next.end.or(self.end), end_within, long_wave: self.long_wave || next.long_wave, ..self }
    }

    /// Ends the bar at `x`, free of stress.
    #[must_use]
    pub fn free_end(self, x: f64) -> Self {
        Self { end: Some(BarEnd { x, kind: End::Free }), ..self }
    }

    /// Ends the bar at `x`, held still.
    #[must_use]
    pub fn fixed_end(self, x: f64) -> Self {
        Self { end: Some(BarEnd { x, kind: End::Fixed }), ..self }
    }

    /// Says that the place of the end is known only to within this `distance`, so that a calibration searches that far
    /// for it. Otherwise it is taken to be known to about 2 mm.
    #[must_use]
    pub fn end_within(self, distance: f64) -> Self {
        Self { end_within: Some(distance), ..self }
    }

    /// Takes the nonlinearity from a soliton measured in the sound bar, by its peak strain and its
    /// width at half height, in place of Murnaghan's moduli.
    #[must_use]
    pub fn calibrated(mut self, amplitude: f64, width: f64) -> Self {
        self.pieces[0].soliton = Some(MeasuredSoliton { amplitude, width });
        self
    }

    /// Fixes the model's ε. No physical result depends on it; by default it makes v = 1/2.
    #[must_use]
    pub fn epsilon(mut self, epsilon: f64) -> Self {
        self.epsilon = Some(epsilon);
        self
    }

    /// Gives the whole bar the paper's equation, with Love's dispersion, when it is driven, calibrated or inspected.
    /// Otherwise it then has its cross-section's true dispersion. A soliton always has the paper's equation.
    #[must_use]
    pub fn long_wave(self) -> Self {
        Self { long_wave: true, ..self }
    }

    limit_setters!();

    /// The speed of long linear waves, √(E/ρ): of the slowest, if there is loss.
    pub fn sound_speed(&self) -> Result<f64> {
        self.first().material.sound_speed()
    }

    /// The nonlinear modulus B in Pa. Solitons are compressive where it is negative.
    pub fn nonlinearity(&self) -> Result<f64> {
        let allowed = "given, by `Material::nonlinearity`, `Material::murnaghan` or `Specimen::calibrated`";
        let modulus =
            self.first().nonlinearity()?.ok_or_else(|| Error::invalid("nonlinearity", "none", allowed))?;
        require("nonlinear modulus B", modulus, modulus != 0.0, "finite and not zero").map(|()| modulus)
    }

    /// The width at half height of the soliton whose peak strain is `amplitude`.
    pub fn soliton_width(&self, amplitude: f64) -> Result<f64> {
        let Scaling { epsilon, v, units } = self.scaling(amplitude)?;
        Ok(SECH2_WIDTH / Soliton::new(v, 0.0).sharpness(epsilon) * units.length)
    }

    /// The section that this bar becomes when split into `layers`.
    pub fn section(&self, layers: u32) -> Section {
        Section::delaminated(layers, self.first().shape.aspect())
    }

    /// The length of delamination over which the lead soliton draws clear of the rest: see
    /// [`Fission::separation`](crate::Fission::separation).
    pub fn fission_length(&self, amplitude: f64, layers: u32) -> Result<f64> {
        self.scaling(amplitude)?.fission_length(self.section(layers))
    }

    /// The problem of a soliton with peak strain `amplitude`, centred on `centre` at t = 0 and
    /// followed for `duration`. Its sensors, snapshots, the method's steps or tolerance and all its
    /// results are in metres, seconds and physical strain. With loss, it is the soliton of the
    /// relaxed modulus, and the branches start relaxed.
    pub fn problem(&self, amplitude: f64, centre: f64, duration: f64) -> Result<Problem> {
        let scaling = self.scaling(amplitude)?;
        let standard = self.first().standard(scaling.epsilon)?;
        self.require_duration(duration)?;
        let wave = Soliton::new(scaling.v, centre / standard.units.length);
        let bar = self.long_wave_bar(&standard)?;
        let mut problem = self.in_units(Problem::new(bar, wave, duration), &standard, centre)?;
        for SplitStretch { from, to, layers } in
            self.splits()?.into_iter().filter(|split| self.piece_at(split.from) == 0)
        {
            problem.warnings.extend(scaling.too_short(to - from, self.section(layers))?);
        }
        Ok(problem)
    }

    /// Refuses a `duration` that cannot be in seconds.
    pub(crate) fn require_duration(&self, duration: f64) -> Result<()> {
        let longest = FURTHEST * self.first().shape.breadth() / self.sound_speed()?;
        let allowed = format!("in seconds, and so below {}: is it in µs or ms?", Second.rounded(longest, 2));
        require_in(Second, "duration", duration, duration < longest, allowed)
    }

    /// The problem of the bar beyond `x`, driven by a `signal` in SI units that has been checked already.
    pub(crate) fn driven_by(&self, x: f64, signal: Signal) -> Result<Problem> {
        let standard = self.standard()?;
        self.in_units(Problem::of_record(self.bar(&standard)?, x, signal), &standard, x)
    }

    /// The time that sound takes between two places.
    pub(crate) fn travel(&self, from: f64, to: f64) -> Result<f64> {
        Ok(self.crossings((from, to))?.iter().sum())
    }

    /// `problem` in this bar's units, with warnings of the pieces from `x` on.
    fn in_units(&self, mut problem: Problem, standard: &Standard, x: f64) -> Result<Problem> {
        (problem.units, problem.limits) = (standard.units, self.limits);
        let pieces = || self.pieces[self.piece_at(x)..].iter();
        let stated: Result<Vec<_>> = pieces().map(Piece::nonlinearity).collect();
        problem.warnings.extend(stated?.contains(&None).then_some(Warning::TakenAsLinear));
        problem.warnings.extend(pieces().find_map(|piece| piece.implausible_breadth()));
        Ok(problem)
    }

    pub(crate) fn first(&self) -> &Piece {
        &self.pieces[0]
    }

    /// The piece that holds `x`. A joint belongs to the one on its right.
    pub(crate) fn piece_at(&self, x: f64) -> usize {
        self.pieces[1..].iter().take_while(|piece| piece.start <= x).count()
    }

    /// The same bar with no delamination.
    pub(crate) fn sound(&self) -> Self {
        Self { delaminations: Vec::new(), ..self.clone() }
    }

    /// The β of a split in two at `x`, over that of the sound bar there.
    pub(crate) fn split_beta(&self, x: f64) -> f64 {
        Section::delaminated(2, self.pieces[self.piece_at(x)].shape.aspect()).beta()
    }

    /// The β that ever more layers come near, in the piece where that is least. The paper's equation and a round rod
    /// have no layers to set one.
    pub(crate) fn least_beta(&self) -> f64 {
        let least = |shape: CrossSection| match shape {
            CrossSection::Rectangle { .. } if !self.long_wave => 1.0 / (1.0 + shape.aspect().powi(2)),
            _ => 0.0,
        };
        self.pieces.iter().map(|piece| least(piece.shape)).fold(1.0, f64::min)
    }

    /// The time that sound spends in each piece on its way between two places.
    pub(crate) fn crossings(&self, (from, to): (f64, f64)) -> Result<Vec<f64>> {
        let crossing = |i: usize| {
            let end = self.pieces.get(i + 1).map_or(to, |next| next.start.min(to));
            Ok((end - self.pieces[i].start.max(from)).max(0.0) / self.pieces[i].material.sound_speed()?)
        };
        (0..self.pieces.len()).map(crossing).collect()
    }

    /// The model's units where there is no soliton to set them.
    pub(crate) fn standard(&self) -> Result<Standard> {
        self.first().standard(self.epsilon.unwrap_or(DRIVEN_EPSILON))
    }

    /// Refuses loss, a joint or an end, for a `task` that knows of none.
    pub(crate) fn require_ideal(&self, task: &str) -> Result<()> {
        let ideal = self.pieces.len() == 1 && self.end.is_none() && self.first().material.loss.is_none();
        let allowed = format!("without them for {task}");
        if ideal {
            Ok(())
        } else {
            Err(Error::invalid("specimen", "one with loss, a joint or an end", allowed))
        }
    }

    /// The sections, with positions in metres.
    #[cfg(feature = "notebook")]
    pub(crate) fn outline(&self) -> Result<Bar> {
        let standard = self.standard()?;
        Ok(self.long_wave_bar(&standard)?.in_units(standard.units))
    }

    /// The sections of the bar when it is driven.
    pub(crate) fn bar(&self, standard: &Standard) -> Result<Bar> {
        let bar = self.long_wave_bar(standard)?;
        bar.check()?;
        Ok(if self.long_wave { bar } else { bar.mapped(Section::with_true_dispersion) })
    }

    fn long_wave_bar(&self, standard: &Standard) -> Result<Bar> {
        let (splits, end) = (self.splits()?, self.end.map_or(f64::INFINITY, |end| end.x));
        let joints = self.joints(end)?;
        // A delamination that ends at a joint or at the end, but for rounding, ends there.
        let snapped = |x: f64| {
            joints.iter().copied().chain([end]).find(|at| (at - x).abs() <= TOUCHING * x.abs()).unwrap_or(x)
        };
        let splits: Vec<_> = splits
            .into_iter()
            .map(|split| SplitStretch { from: snapped(split.from), to: snapped(split.to), ..split })
            .collect();
        let allowed = format!("within the bar, which ends at {}", Metre.rounded(end, 7));
        splits.iter().try_for_each(|split| {
            require_in(Metre, "end of a delamination", split.to, split.to <= end, &allowed)
        })?;
        let mut places: Vec<f64> =
            splits.iter().flat_map(|split| [split.from, split.to]).chain(joints.clone()).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();

        let unit = standard.units.length;
        let mut bar = Bar::uniform(standard.epsilon, self.first().section(standard, None)?);
        for x in places.into_iter().filter(|&x| x < end) {
            let layers =
                splits.iter().find(|split| (split.from..split.to).contains(&x)).map(|split| split.layers);
            bar = bar.then(x / unit, self.pieces[self.piece_at(x)].section(standard, layers)?);
        }
        bar.end = self.end.map(|end| BarEnd { x: end.x / unit, ..end });
        Ok(bar)
    }

    /// The places of the joints, which must be in order and before the `end`.
    fn joints(&self, end: f64) -> Result<Vec<f64>> {
        self.end.map_or(Ok(()), |end| finite("end", end.x))?;
        if let Some(distance) = self.end_within {
            let holds = distance > 0.0 && self.end.is_some();
            require_in(
                Metre,
                "end_within",
                distance,
                holds,
                "positive, and given for a bar that has an end",
            )?;
        }
        if let Some(Misplaced { joint, start }) = self.misplaced {
            let allowed = format!(
                "at or beyond {}, where its bar is joined on: all positions are along the whole bar",
                Metre.rounded(joint, 7)
            );
            return Err(Error::invalid("start of a delamination", Metre.rounded(start, 7), allowed));
        }
        for pair in self.pieces.windows(2) {
            let allowed = "beyond any joint before it, and before any end";
            require_in(
                Metre,
                "joint",
                pair[1].start,
                pair[0].start < pair[1].start && pair[1].start < end,
                allowed,
            )?;
        }
        Ok(self.pieces[1..].iter().map(|piece| piece.start).collect())
    }

    /// The delaminations, checked. Two that touch but for rounding are made to
    /// touch exactly, and to be one if they have the same layers.
    fn splits(&self) -> Result<Vec<SplitStretch>> {
        let mut splits: Vec<SplitStretch> = Vec::new();
        for &Delamination { start, length, layers } in &self.delaminations {
            finite("start of a delamination", start)?;
            require("length of a delamination", length, length >= 0.0, "finite and not negative")?;
            if length == 0.0 {
                continue;
            }
            require(
                "length of a delamination",
                length,
                start + length > start,
                "more than the rounding of its start",
            )?;
            if let Some(last) = splits.last_mut() {
                let slack = TOUCHING * (last.from.abs() + last.to.abs());
                let allowed =
                    format!("at or beyond the end of the one before it, {}", Metre.rounded(last.to, 9));
                require_in(Metre, "start of a delamination", start, start >= last.to - slack, allowed)?;
                if start <= last.to + slack && layers == last.layers {
                    last.to = start + length;
                    continue;
                } else if start <= last.to + slack {
                    last.to = start;
                }
            }
            splits.push(SplitStretch { from: start, to: start + length, layers });
        }
        Ok(splits)
    }

    pub(crate) fn scaling(&self, amplitude: f64) -> Result<Scaling> {
        let stiffening = self.nonlinearity()? / self.first().material.young;
        finite("amplitude", amplitude)?;
        let product = amplitude * stiffening / 6.0;
        let allowed = match stiffening < 0.0 {
            _ if amplitude.abs() >= 1.0 => "a plain strain, between −1 and 1: is it in microstrain?",
            true => "between −1 and 0: this material's solitons are compressive",
            false => "between 0 and 1: this material's solitons are tensile",
        };
        require("amplitude", amplitude, product > 0.0 && amplitude.abs() < 1.0, allowed)?;
        let epsilon = self.epsilon.unwrap_or(2.0 * product);
        let units = self.first().standard(epsilon)?.units;
        positive("v", product / epsilon)?;
        Ok(Scaling { epsilon, v: product / epsilon, units })
    }
}

impl Scaling {
    fn fission_length(&self, section: Section) -> Result<f64> {
        let separation = fission(section, self.v)?.separation.unwrap_or(f64::INFINITY);
        let length = separation / self.epsilon * self.units.length;
        finite("fission length", length).map(|()| length)
    }

    /// A warning if `length` metres of `section` are too few for its solitons to separate.
    pub fn too_short(&self, length: f64, section: Section) -> Result<Option<Warning>> {
        let needed = self.fission_length(section)?;
        Ok((length < needed).then_some(Warning::TooShortForFission { length, needed }))
    }
}
