//! Local polynomial interpolation of samples.

use std::ops::Range;

/// The stencil for samples that are only just resolved, as those of a spectral method are.
pub(crate) const WIDE: usize = 24;

/// Points enough for samples that are several to the shortest half wave.
pub(crate) const FINE: usize = 12;

/// `intervals + 1` evenly spaced points, with both ends exact.
pub(crate) fn linspace(from: f64, to: f64, intervals: usize) -> Vec<f64> {
    let step = (to - from) / intervals as f64;
    (0..intervals).map(|i| from + step * i as f64).chain([to]).collect()
}

/// The largest magnitude among `values`.
pub(crate) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// The one of `values` that this `share` of them lie below.
pub(crate) fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    let rank = (share * values.len() as f64) as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

pub(crate) fn index_of_largest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&i, &j| values[i].abs().total_cmp(&values[j].abs())).unwrap_or(0)
}

/// (−1)ʲ C(n − 1, j) in row n: the barycentric weights of n evenly spaced points.
const BINOMIAL: [[f64; WIDE]; WIDE + 1] = {
    let mut rows = [[0.0; WIDE]; WIDE + 1];
    let mut n = 1;
    while n <= WIDE {
        rows[n][0] = 1.0;
        let mut j = 1;
        while j < n {
            rows[n][j] = rows[n - 1][j] - rows[n - 1][j - 1];
            j += 1;
        }
        n += 1;
    }
    rows
};

/// The weights that interpolate evenly spaced samples at one point.
pub(crate) struct Stencil {
    first: isize,
    points: usize,
    weights: [f64; WIDE],
}

impl Stencil {
    #[inline(always)]
    fn new(first: isize, points: usize, at: f64) -> Self {
        let offset = at - first as f64;
        let mut stencil = Self { first, points, weights: [0.0; WIDE] };
        let weights = &mut stencil.weights;
        let nearest = (offset + 0.5) as usize;
        if nearest < points && (offset - nearest as f64).abs() < 1e-30 {
            weights[nearest] = 1.0;
        } else {
            for (j, weight) in weights[..points].iter_mut().enumerate() {
                *weight = BINOMIAL[points][j] / (offset - f64::from(j as i32));
            }
            let scale = 1.0 / dot(&weights[..points], &[1.0; WIDE]);
            weights[..points].iter_mut().for_each(|weight| *weight *= scale);
        }
        stencil
    }

    /// Up to `points` samples around index `at`, kept inside `0..len`.
    #[inline(always)]
    pub fn inside(len: usize, at: f64, points: usize) -> Self {
        let points = points.min(len);
        let first = at as isize + 1 - (points / 2) as isize;
        Self::new(first.clamp(0, (len - points) as isize), points, at)
    }

    /// The wide stencil around index `at`. Samples beyond either end count as zero.
    #[inline(always)]
    pub fn centred(at: f64) -> Self {
        let at = at.clamp(-1e15, 1e15);
        Self::new(at.floor() as isize + 1 - (WIDE / 2) as isize, WIDE, at)
    }

    /// The same stencil for samples that have lost their first `count`. [`Self::apply`] takes those to be zero.
    #[inline(always)]
    pub fn shifted(self, count: usize) -> Self {
        Self { first: self.first - count as isize, ..self }
    }

    /// The interpolated value, where `sample(i)` gives the sample of index `i`.
    pub fn combine(&self, sample: impl Fn(usize) -> f64) -> f64 {
        (0..self.points).map(|j| self.weights[j] * sample(self.first as usize + j)).sum()
    }

    #[inline(always)]
    pub fn apply(&self, values: &[f64]) -> f64 {
        let skipped = (-self.first).clamp(0, self.points as isize) as usize;
        let values = values.get(self.first.max(0) as usize..).unwrap_or_default();
        dot(&self.weights[skipped..self.points], values)
    }
}

/// Over the shorter of the two. Four partial sums do not wait for each other, as one would.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..count].as_chunks::<4>(), b[..count].as_chunks::<4>());
    let sums = a.iter().zip(b).fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>() + (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// Evenly spaced `values` at the fractional index `at`, from `points` of them.
#[inline(always)]
pub(crate) fn uniform(values: &[f64], at: f64, points: usize) -> f64 {
    Stencil::inside(values.len(), at, points).apply(values)
}

/// The same for a wave that is zero beyond its samples, with the wide stencil.
pub(crate) fn padded(values: &[f64], at: f64) -> f64 {
    Stencil::centred(at).apply(values)
}

/// The first or second derivative of `values` that are `step` apart, at each of them.
pub(crate) fn derivative(values: &[f64], step: f64, order: i32) -> Vec<f64> {
    let points = values.len().min(FINE + 1);
    let row = |i: usize| {
        let gap = |j: usize| i as f64 - j as f64;
        let first = |j: usize| if j == i { 0.0 } else { BINOMIAL[points][j] / BINOMIAL[points][i] / gap(j) };
        let own: f64 = -(0..points).map(first).sum::<f64>();
        let weight =
            |j: usize| if order == 1 || j == i { first(j) } else { 2.0 * first(j) * (own - 1.0 / gap(j)) };
        let mut row: Vec<f64> = (0..points).map(|j| weight(j) / step.powi(order)).collect();
        row[i] = -row.iter().sum::<f64>();
        row
    };
    let rows: Vec<Vec<f64>> = (0..points).map(row).collect();
    let at = |i: usize| {
        let first = i.saturating_sub(points / 2).min(values.len() - points);
        dot(&rows[i - first], &values[first..])
    };
    (0..values.len()).map(at).collect()
}

/// `values` at `x`, from up to eight of the increasing `points`.
pub(crate) fn scattered(points: &[f64], values: &[f64], x: f64) -> f64 {
    let range = window(points, x);
    lagrange(&points[range.clone()], &values[range], x)
}

/// The points to interpolate from at `x`. They are fewer where the spacing is irregular, since a
/// high degree would magnify noise there.
pub(super) fn window(points: &[f64], x: f64) -> Range<usize> {
    let next = points.partition_point(|&point| point < x).clamp(1, points.len() - 1);
    let window = |count: usize| {
        let count = count.min(points.len());
        let first = next.saturating_sub(count / 2).min(points.len() - count);
        first..first + count
    };
    let regular = |nodes: &[f64]| {
        let gaps = nodes.windows(2).map(|pair| pair[1] - pair[0]);
        gaps.clone().fold(0.0, f64::max) <= 4.0 * gaps.fold(f64::MAX, f64::min)
    };
    [8, 4].map(window).into_iter().find(|range| regular(&points[range.clone()])).unwrap_or(window(2))
}

/// The polynomial through all of `values`, at `x`.
pub(crate) fn lagrange(nodes: &[f64], values: &[f64], x: f64) -> f64 {
    let scale = 1.0 / (nodes[nodes.len() / 2] - nodes[nodes.len() / 2 - 1]);
    let basis = |node: f64| {
        let others = nodes.iter().filter(|&&other| other != node);
        let (above, below) = others.fold((1.0, 1.0), |(above, below), other| {
            (above * (scale * (x - other)), below * (scale * (node - other)))
        });
        above / below
    };
    nodes.iter().zip(values).map(|(&node, value)| value * basis(node)).sum()
}
