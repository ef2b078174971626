//! The bars that can be solved in three dimensions.

use super::mesh::COINCIDENT;
use crate::error::{Error, Result};
use crate::model::body::Body;
use crate::model::body::cross_section::CrossSection;
use crate::model::body::elasticity::Elasticity;
use crate::model::check::require;
use crate::model::section::Section;
use crate::model::setup::Setup;

/// Towards 1/2 the pressure wave becomes infinitely fast, and the step infinitely short.
const LARGEST_POISSON: f64 = 0.49;

/// Each layer needs cells of its own, so far fewer than this are already beyond the usual limit on work.
const MOST_LAYERS: u32 = 1000;

/// The part of the bar that waves can enter, which is of one material and one cross-section.
pub(super) struct Prism {
    /// Its first section, for the material's speed and loss.
    pub section: Section,
    pub elasticity: Elasticity,
    pub width: f64,
    pub height: f64,
}

/// The layers of a `section`: 1 if it is sound.
pub(super) fn layers(section: &Section) -> u32 {
    section.layers.map_or(1, |layers| layers.count)
}

fn for_solid(wanted: &str) -> String {
    format!("{wanted} for `Solid`: use `SpectralElement`")
}

impl Prism {
    /// That of `setup`, unless this method cannot solve it.
    pub fn of(setup: &Setup) -> Result<Self> {
        let sections = &setup.bar.sections()[setup.first_section()..];
        let prism = Self::of_section(&sections[0])?;
        for section in sections {
            if !Self::of_section(section)?.is_like(&prism) {
                let allowed = for_solid("of one material and one cross-section");
                return Err(Error::invalid("bar", "one with a joint", allowed));
            }
        }
        let (poisson, allowed) = (prism.elasticity.poisson, for_solid(&format!("at most {LARGEST_POISSON}")));
        require("Poisson's ratio", poisson, poisson <= LARGEST_POISSON, allowed).map(|()| prism)
    }

    fn of_section(section: &Section) -> Result<Self> {
        let Some(Body { cross_section, elasticity }) = section.body else {
            return Err(Error::invalid("bar", "a dimensionless one", for_solid("a `Specimen`")));
        };
        let CrossSection::Rectangle { width, height } = cross_section else {
            return Err(Error::invalid("bar", "a round one", for_solid("rectangular")));
        };
        let (count, allowed) = (layers(section), for_solid(&format!("at most {MOST_LAYERS}")));
        require("number of layers", count.into(), count <= MOST_LAYERS, allowed)?;
        Ok(Self { section: *section, elasticity, width, height: height * f64::from(count) })
    }

    fn is_like(&self, other: &Self) -> bool {
        let material =
            |prism: &Self| (prism.elasticity, prism.section.c(), prism.section.density, prism.section.loss);
        material(self) == material(other)
            && self.width == other.width
            && (self.height / other.height - 1.0).abs() < COINCIDENT
    }

    pub fn breadth(&self) -> f64 {
        self.width.max(self.height)
    }

    /// The heights, from the axis up, of the axis itself, of each crack in these `sections`, and of the top face.
    pub fn planes<'a>(&self, sections: impl Iterator<Item = &'a Section>) -> Vec<f64> {
        let cracks =
            |count: u32| (count.div_ceil(2)..count).map(move |i| f64::from(2 * i - count) / f64::from(count));
        let mut shares: Vec<f64> = sections.map(layers).flat_map(cracks).chain([0.0, 1.0]).collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        shares.into_iter().map(|share| share * self.height / 2.0).collect()
    }
}
