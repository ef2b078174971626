//! The two layers of a [`Bilayer`] and their glue, in a drawing of the bar.

use plotly::Plot;
use plotly::common::Anchor;
use plotly::layout::Annotation;

use super::style::{ANOTHER, APART, BONDED, coefficients, fill, note, rectangle};
use crate::numerics::number::rounded;
use crate::{Bilayer, Bond, Section};

/// The heights between which the top layer, the bottom layer and the glue lie.
const HEIGHTS: [(f64, f64); 3] = [(0.58, 1.0), (0.0, 0.42), (0.42, 0.58)];

/// Draws the sections that lie in `view`, and returns their names.
pub(super) fn sections(bilayer: &Bilayer, plot: &mut Plot, view: (f64, f64)) -> Vec<Annotation> {
    let [mut plain, mut other, mut glue, mut apart] = [const { Vec::new() }; 4];
    let (mut notes, span) = (Vec::new(), view.1 - view.0);
    for (i, left, right) in bilayer.top().pieces((view.0 - 0.01 * span, view.1 + 0.01 * span)) {
        let (bond, middle) = (bilayer.bonds()[i], left.midpoint(right));
        for (bar, heights) in bilayer.layers.iter().zip(HEIGHTS) {
            let section = bar.sections()[i];
            if section == Section::BONDED { &mut plain } else { &mut other }
                .push(rectangle((left, right), heights));
            // A name takes about this share of the view for each of its letters.
            let name = coefficients(section, 4)
                .filter(|name| right - left > 0.008 * span * name.chars().count() as f64);
            notes.extend(name.map(|name| note(&name).x(middle).y(heights.0.midpoint(heights.1))));
        }
        if bond != Bond::NONE {
            glue.push(rectangle((left, right), HEIGHTS[2]));
            let name = note(&format!("δ = {}, γ = {}", rounded(bond.delta(), 3), rounded(bond.gamma(), 3)));
            notes.extend((right - left > 0.1 * span).then(|| name.x(middle).y(-0.2).y_anchor(Anchor::Top)));
        } else if i > 0 {
            apart.push(rectangle((left, right), HEIGHTS[2]));
        }
    }
    fill(plot, &plain, "c = α = β = 1", BONDED);
    fill(plot, &other, "another material", ANOTHER);
    fill(plot, &glue, "glue", "#555");
    fill(plot, &apart, "delaminated", APART);
    notes
}
