//! The two layers of a [`Bilayer`] and their glue, in a drawing of the bar.

use plotly::Plot;
use plotly::common::Anchor;
use plotly::layout::Annotation;

use super::style::{ANOTHER, APART, BONDED, coefficients, fill, note, rectangle};
use crate::model::bar::Segment;
use crate::model::notation::Unit;
use crate::numerics::number::rounded;
use crate::{Bilayer, Bond, Section};

/// The heights between which the top layer, the bottom layer and the glue lie.
const HEIGHTS: [(f64, f64); 3] = [(0.58, 1.0), (0.0, 0.42), (0.42, 0.58)];

/// Draws the sections that lie in `view`, and returns their names. A real laminate's are not named by their coefficients.
pub(super) fn sections(bilayer: &Bilayer, plot: &mut Plot, view: (f64, f64)) -> Vec<Annotation> {
    let [mut plain, mut other, mut glue, mut weak, mut apart] = [const { Vec::new() }; 5];
    let (mut notes, span) = (Vec::new(), view.1 - view.0);
    let (is_real, sound) = (bilayer.top().unit == Unit::Metre, bilayer.bonds()[0]);
    for Segment { section: i, left, right } in
        bilayer.top().segments((view.0 - 0.01 * span, view.1 + 0.01 * span))
    {
        let (bond, middle) = (bilayer.bonds()[i], left.midpoint(right));
        for (layer, (bar, heights)) in bilayer.layers.iter().zip(HEIGHTS).enumerate() {
            let section = bar.sections()[i];
            let is_plain = if is_real { layer == 0 } else { section == Section::BONDED };
            if is_plain { &mut plain } else { &mut other }.push(rectangle((left, right), heights));
            // A name takes about this share of the view for each of its letters.
            let fits = |name: &String| right - left > 0.008 * span * name.chars().count() as f64;
            let name = coefficients(section, 4).filter(|name| !is_real && fits(name));
            notes.extend(name.map(|name| note(&name).x(middle).y(heights.0.midpoint(heights.1))));
        }
        let (shapes, name) = match bond {
            Bond::NONE if i == 0 => continue,
            Bond::NONE => (&mut apart, None),
            _ if !is_real => (
                &mut glue,
                Some(format!("δ = {}, γ = {}", rounded(bond.delta(), 3), rounded(bond.gamma(), 3))),
            ),
            _ if bond == sound => (&mut glue, None),
            _ => (&mut weak, Some(format!("{}% as stiff", rounded(100.0 * bond.delta() / sound.delta(), 3)))),
        };
        shapes.push(rectangle((left, right), HEIGHTS[2]));
        let name = name.filter(|_| right - left > 0.1 * span);
        notes.extend(name.map(|name| note(&name).x(middle).y(-0.2).y_anchor(Anchor::Top)));
    }
    fill(plot, &plain, if is_real { "top layer" } else { "c = α = β = 1" }, BONDED);
    fill(plot, &other, if is_real { "bottom layer" } else { "another material" }, ANOTHER);
    fill(plot, &glue, "glue", "#555");
    fill(plot, &weak, "weak glue", "#cc79a7");
    fill(plot, &apart, "delaminated", APART);
    notes
}
