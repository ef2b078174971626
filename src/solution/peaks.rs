//! Finding the crests and troughs of a curve.

use crate::model::graph::Graph;
use crate::numerics::interpolate::index_of_largest;

/// A peak must stand this share of the least height above the dips beside it, so that rounding
/// makes none.
const RIPPLE: f64 = 1e-3;

/// An extreme of the strain, located between the grid points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Its x on a profile, or its t on a signal.
    pub position: f64,
    /// The strain there, with its sign.
    pub strain: f64,
}

pub(super) fn lead<G: Graph + ?Sized>(curve: &G) -> Peak {
    let (nodes, values) = unrolled(curve, f64::abs);
    let i = index_of_largest(&values);
    refine(curve, &nodes, i, values[i].signum())
}

/// The crest that is highest if `sign` is 1, or the trough that is deepest if it is −1. The curve must not be periodic.
pub(super) fn highest<G: Graph + ?Sized>(curve: &G, sign: f64) -> Peak {
    let (nodes, values) = unrolled(curve, |e| sign * e);
    let i = (0..values.len()).max_by(|&i, &j| (sign * values[i]).total_cmp(&(sign * values[j])));
    refine(curve, &nodes, i.unwrap_or(0), sign)
}

pub(super) fn all<G: Graph + ?Sized>(curve: &G, min_height: f64) -> Vec<Peak> {
    let level = curve.periodic_mean().unwrap_or(0.0);
    let mut peaks = Vec::new();
    for sign in [1.0, -1.0] {
        let (nodes, values) = unrolled(curve, |e| sign * e);
        let heights: Vec<f64> = values.iter().map(|e| sign * (e - level)).collect();
        let leads = heights[index_of_largest(&heights)] > 0.0;
        for (i, clearance) in crests(&heights, RIPPLE * min_height) {
            let stands_out = clearance >= min_height && (leads || heights[i] > 0.0);
            if sign * values[i] > min_height / 2.0 || stands_out {
                peaks.push(refine(curve, &nodes, i, sign));
            }
        }
    }
    peaks.retain(|peak| peak.strain.abs() >= min_height);
    peaks.sort_by(|a, b| b.strain.abs().total_cmp(&a.strain.abs()));
    peaks
}

/// The nodes and their strains. Those of a periodic curve run for one period from where its
/// `height` is least, so that no crest is cut in two.
fn unrolled<G: Graph + ?Sized>(curve: &G, height: impl Fn(f64) -> f64) -> (Vec<f64>, Vec<f64>) {
    let nodes = curve.nodes();
    let values = curve.node_values(&nodes);
    if curve.periodic_mean().is_none() {
        return (nodes, values);
    }
    let ((from, to), count) = (curve.extent(), nodes.len() - 1);
    let lowest = (0..count).min_by(|&i, &j| height(values[i]).total_cmp(&height(values[j]))).unwrap_or(0);
    (lowest..=lowest + count)
        .map(|i| (nodes[i % count] + (i / count) as f64 * (to - from), values[i % count]))
        .unzip()
}

/// Each local maximum that stands more than `ripple` above the dips on both sides, with how far
/// it stands above the higher of them.
fn crests(heights: &[f64], ripple: f64) -> Vec<(usize, f64)> {
    // Each crest with the dip before it.
    let mut found: Vec<(usize, f64)> = Vec::new();
    let (mut dip, mut top) = (f64::INFINITY, None::<usize>);
    for (i, &height) in heights.iter().enumerate() {
        match top {
            None if height > dip + ripple => top = Some(i),
            None => dip = dip.min(height),
            Some(j) if height > heights[j] => top = Some(i),
            Some(j) if height < heights[j] - ripple => {
                found.push((j, dip));
                (dip, top) = (height, None);
            }
            Some(_) => {}
        }
    }
    let after = found.iter().skip(1).map(|next| next.1).chain([dip]);
    found.iter().zip(after).map(|(&(i, before), after)| (i, heights[i] - before.max(after))).collect()
}

/// The maximum of `sign` times the curve beside `nodes[i]`, by golden-section search.
fn refine<G: Graph + ?Sized>(curve: &G, nodes: &[f64], i: usize, sign: f64) -> Peak {
    const RATIO: f64 = 0.381_966_011_250_105;
    let (mut low, mut high) = (nodes[i.saturating_sub(1)], nodes[(i + 1).min(nodes.len() - 1)]);
    let mut best = Peak { position: nodes[i], strain: curve.value(nodes[i]) };
    for _ in 0..40 {
        let rightwards = high - best.position > best.position - low;
        let position = best.position + RATIO * (if rightwards { high } else { low } - best.position);
        let strain = curve.value(position);
        if sign * strain > sign * best.strain {
            *(if rightwards { &mut low } else { &mut high }) = best.position;
            best = Peak { position, strain };
        } else {
            *(if rightwards { &mut high } else { &mut low }) = position;
        }
    }
    let (from, to) = curve.extent();
    if curve.periodic_mean().is_some() && best.position >= to {
        best.position -= to - from;
    }
    best
}
