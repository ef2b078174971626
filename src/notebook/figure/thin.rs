//! Few enough points to store in a notebook, with no peak lost.

use crate::numerics::interpolate::largest;
use crate::solution::curve::Curve;

pub(super) type Points = (Vec<f64>, Vec<f64>);

/// `value` on a grid of about `resolution`, so that it prints with few digits.
pub(super) fn quantised(value: f64, resolution: f64) -> f64 {
    let decimals = -resolution.log10().floor();
    match (0.0..300.0).contains(&decimals) {
        true => format!("{value:.*}", decimals as usize).parse::<f64>().unwrap_or(value) + 0.0,
        false => value,
    }
}

/// The curve inside `view`. A solver's nodes are filled in so that a peak looks round.
pub(super) fn dense(curve: &dyn Curve, view: (f64, f64)) -> Points {
    let (x, y) = curve.points();
    let inside: (Vec<f64>, Vec<f64>) =
        x.into_iter().zip(y).filter(|(x, _)| (view.0..=view.1).contains(x)).unzip();
    if curve.origin().is_none() || inside.0.len() > 5000 {
        return inside;
    }
    let extent = curve.extent();
    let ends =
        [view.0.max(extent.0)].into_iter().chain(inside.0).chain([view.1.min(extent.1)]).collect::<Vec<_>>();
    let thirds =
        ends.windows(2).flat_map(|pair| [0.0, 1.0, 2.0].map(|i| pair[0] + (pair[1] - pair[0]) * i / 3.0));
    let mut x: Vec<f64> =
        thirds.chain(ends.last().copied()).filter(|x| (extent.0..=extent.1).contains(x)).collect();
    x.dedup();
    let y = x.iter().map(|&x| curve.value(x)).collect();
    (x, y)
}

/// The stretch in which any of `curves`, each moved left by its shift, is above `share` of the largest strain.
pub(super) fn view<'a>(curves: impl IntoIterator<Item = (&'a dyn Curve, f64)>, share: f64) -> (f64, f64) {
    let points: Vec<_> =
        curves.into_iter().map(|(curve, shift)| (curve.points(), curve.extent(), shift)).collect();
    let floor = share * points.iter().flat_map(|((_, y), ..)| y).fold(0.0, |most: f64, y| most.max(y.abs()));
    let hull = |ranges: &mut dyn Iterator<Item = (f64, f64)>| {
        ranges.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), (a, b)| (low.min(a), high.max(b)))
    };
    let whole = hull(&mut points.iter().map(|(_, (low, high), shift)| (low - shift, high - shift)));
    let (low, high) = hull(&mut points.iter().flat_map(|((x, y), _, shift)| {
        x.iter().zip(y).filter(|(_, y)| y.abs() >= floor).map(move |(x, _)| (x - shift, x - shift))
    }));
    let margin = 0.08 * (high - low);
    if margin > 0.0 { ((low - margin).max(whole.0), (high + margin).min(whole.1)) } else { whole }
}

/// At most `most` of the points, joined by lines that stay close to all of them.
pub(super) fn thinned((x, y): Points, most: usize) -> Points {
    if x.len() < 3 {
        return (x, y);
    }
    let (length, height) = (x[x.len() - 1] - x[0], largest(&y));
    let mut kept = simplified(&x, &y, 5e-4 * height, most).unwrap_or_else(|| extremes(&x, &y, most / 2 - 1));
    kept.extend([0, x.len() - 1]);
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|i| (quantised(x[i], 1e-5 * length), quantised(y[i], 2e-4 * height))).unzip()
}

/// Douglas and Peucker's subdivision, or `None` if it needs too many points, as noise does.
fn simplified(x: &[f64], y: &[f64], tolerance: f64, most: usize) -> Option<Vec<usize>> {
    let (mut kept, mut pending) = (Vec::new(), vec![(0, x.len() - 1)]);
    let mut work = 0;
    while let Some((a, b)) = pending.pop() {
        let slope = (y[b] - y[a]) / (x[b] - x[a]);
        let off = |i: usize| (y[i] - y[a] - slope * (x[i] - x[a])).abs();
        if let Some(worst) =
            (a + 1..b).max_by(|&i, &j| off(i).total_cmp(&off(j))).filter(|&i| off(i) > tolerance)
        {
            kept.push(worst);
            pending.extend([(a, worst), (worst, b)]);
        }
        work += b - a;
        if kept.len() + 2 > most || work > 50_000_000 {
            return None;
        }
    }
    Some(kept)
}

/// The lowest and the highest point in each of `count` equal stretches.
fn extremes(x: &[f64], y: &[f64], count: usize) -> Vec<usize> {
    let stretch =
        |i: usize| (((x[i] - x[0]) / (x[x.len() - 1] - x[0]) * count as f64) as usize).min(count - 1);
    let indices: Vec<usize> = (0..x.len()).collect();
    let by_height = |i: &&usize, j: &&usize| y[**i].total_cmp(&y[**j]);
    let groups = indices.chunk_by(|&i, &j| stretch(i) == stretch(j));
    groups
        .flat_map(|group| [group.iter().min_by(by_height), group.iter().max_by(by_height)])
        .flatten()
        .copied()
        .collect()
}
