//! The one-way equation in one section, on the modes of a window.
//!
//! A list of amplitudes holds all the modes of the first branch, and then those of any second.

use std::array::from_fn;

use pulp::{Simd, WithSimd};
use rustfft::num_complex::Complex64;

use super::field::Field;
use super::waves::{Medium, Order, Shares, Waves};
use super::window::TimeWindow;
use crate::numerics::combine::combine;
use crate::numerics::exponential::Modes;
use crate::numerics::fourier::quick_size;
use crate::numerics::matrix::Vector;
use crate::numerics::simd::arch;
use crate::numerics::transform::{Planner, Transform};

/// The share of the band over which the results of two layers are rolled off. The band is widened by as much, so a larger
/// share costs time and takes nothing from the wave.
pub(super) const ROLLED_OFF_SHARE: f64 = 0.15;

/// The share of N in the strain of a long wave.
const LONG_WAVE_FEEDBACK: f64 = 0.75;

/// A matrix for each mode, by rows and columns.
struct Matrices<const LAYERS: usize>([[Modes; LAYERS]; LAYERS]);

impl<const LAYERS: usize> Matrices<LAYERS> {
    fn new(count: usize, entry: impl Fn(usize, usize, usize) -> Complex64) -> Self {
        Self(from_fn(|row| from_fn(|column| (0..count).map(|mode| entry(mode, row, column)).collect())))
    }

    /// The factors of one `row` of the product with `vectors`.
    fn terms<'a>(
        &'a self,
        row: usize,
        vectors: &'a [Complex64],
    ) -> [(&'a [Complex64], &'a [Complex64]); LAYERS] {
        from_fn(|column| (&self.0[row][column][..], &vectors[column * self.0[0][0].len()..]))
    }

    fn apply(&self, vectors: &[Complex64], out: &mut [Complex64]) {
        for (row, out) in out.chunks_mut(self.0[0][0].len()).enumerate() {
            combine(out, self.terms(row, vectors), None);
        }
    }
}

/// The change from branches to layers and back, where there is glue.
struct Mixing<const LAYERS: usize> {
    to_layers: Matrices<LAYERS>,
    to_branches: Matrices<LAYERS>,
    in_layers: Modes,
}

/// The window's points, and the way to them from a signal's modes and back.
pub(super) struct TimeGrid {
    transform: Transform,
    /// At each point.
    sponge: Vec<f64>,
    growth: Vec<f64>,
    values: Vec<f64>,
    work: Modes,
}

pub(super) struct Equation<const LAYERS: usize> {
    pub medium: Medium<LAYERS>,
    /// For each mode.
    pub waves: Vec<Waves<LAYERS>>,
    /// The largest 6ε|αe|/c² of any layer, after each step so far.
    pub strengths: Vec<f64>,
    pub grid: TimeGrid,
    /// The shares of â and of n̂ in each layer's strain.
    strain_of_wave: Matrices<LAYERS>,
    strain_of_nonlinear: Matrices<LAYERS>,
    mixing: Option<Mixing<LAYERS>>,
}

impl TimeGrid {
    pub fn points(&self) -> usize {
        self.values.len()
    }

    /// Sets `values` to the signal whose modes are the first `count` of `work`.
    fn sum(&mut self, count: usize) {
        self.work[count..].fill(Complex64::ZERO);
        self.work[0].im = 0.0;
        self.transform.sum(&mut self.work, &mut self.values);
    }

    /// The reverse, into `modes` and times the number of points.
    fn analyse(&mut self, modes: &mut [Complex64]) {
        self.transform.analyse(&mut self.values, &mut self.work);
        modes.copy_from_slice(&self.work[..modes.len()]);
    }

    /// The largest size of the signal with these `modes`, over this `share` of the window.
    fn size(&mut self, modes: &[Complex64], share: f64) -> f64 {
        self.work[..modes.len()].copy_from_slice(modes);
        self.sum(modes.len());
        let within = self.values.iter().zip(&self.growth).take((share * self.points() as f64) as usize);
        within.map(|(value, growth)| (value * growth).abs()).fold(0.0, f64::max)
    }
}

impl<const LAYERS: usize> Equation<LAYERS> {
    /// With the modes up to the frequency `top`.
    pub fn new(medium: Medium<LAYERS>, window: TimeWindow, top: f64, planner: &mut Planner) -> Self {
        let count = (top / window.frequency(1)) as usize + 1;
        let waves: Vec<_> = (0..count).map(|mode| medium.waves(window.shifted(mode))).collect();
        let strain = |mode: usize, layer: usize, branch: usize| {
            medium.shares(Field::Strain(layer), &waves[mode], branch, window.shifted(mode))
        };
        let mixing = medium.is_glued().then(|| Mixing {
            to_layers: Matrices::new(count, |mode, row, column| waves[mode].shapes.0[row][column]),
            to_branches: Matrices::new(count, |mode, row, column| waves[mode].inverse_shapes.0[row][column]),
            in_layers: vec![Complex64::ZERO; LAYERS * count],
        });
        // With three points a mode, no square is aliased into them.
        let points = quick_size(3.0 * count as f64);
        let grid = TimeGrid {
            transform: Transform::new(planner, points),
            sponge: window.times(points).map(|since| window.kept(since) / points as f64).collect(),
            growth: window.times(points).map(|since| window.growth(since)).collect(),
            values: vec![0.0; points],
            work: vec![Complex64::ZERO; points / 2 + 1],
        };
        Self {
            strain_of_wave: Matrices::new(count, |mode, layer, branch| strain(mode, layer, branch).of_wave),
            strain_of_nonlinear: Matrices::new(count, |mode, layer, branch| {
                strain(mode, layer, branch).of_nonlinear
            }),
            medium,
            waves,
            strengths: Vec::new(),
            grid,
            mixing,
        }
    }

    /// The number of modes.
    pub fn modes(&self) -> usize {
        self.waves.len()
    }

    /// The branch and the mode of each of a list of amplitudes.
    pub fn indices(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + use<LAYERS> {
        let count = self.modes();
        (0..LAYERS * count).map(move |i| if i < count { (0, i) } else { (1, i - count) })
    }

    /// One mode of each branch in `amplitudes`. It is zero above the band.
    pub fn mode(&self, amplitudes: &[Complex64], mode: usize) -> Vector<LAYERS> {
        from_fn(
            |branch| {
                if mode < self.modes() { amplitudes[branch * self.modes() + mode] } else { Complex64::ZERO }
            },
        )
    }

    /// The list of amplitudes that has each `mode`.
    pub fn gathered(&self, mode: impl Fn(usize) -> Vector<LAYERS>) -> Modes {
        let modes: Vec<_> = (0..self.modes()).map(mode).collect();
        self.indices().map(|(branch, mode)| modes[mode][branch]).collect()
    }

    /// The shares of one `branch` and `mode` in a `field`.
    pub fn shares(&self, field: Field, window: TimeWindow, branch: usize, mode: usize) -> Shares {
        let shares = self.medium.shares(field, &self.waves[mode], branch, window.shifted(mode));
        let kept = if LAYERS > 1 { roll_off(mode as f64 / self.modes() as f64) } else { 1.0 };
        Shares { of_wave: kept * shares.of_wave, of_nonlinear: kept * shares.of_nonlinear }
    }

    /// The largest size before the time `end` of the signals with these `modes`, which are listed as amplitudes are.
    pub fn largest_before(&mut self, end: f64, modes: &[Complex64], window: TimeWindow) -> f64 {
        let share = (end - window.opens).min(window.period - window.sponge) / window.period;
        modes.chunks(self.modes()).map(|modes| self.grid.size(modes, share)).fold(0.0, f64::max)
    }

    /// Sets `n` to the nonlinear term of the strain whose forward part is `a`.
    pub fn nonlinear(&mut self, a: &[Complex64], n: &mut [Complex64]) {
        let (count, softening) =
            (self.modes(), from_fn::<_, LAYERS, _>(|layer| self.medium.softening(layer)));
        if softening == [0.0; LAYERS] {
            return n.fill(Complex64::ZERO);
        }
        let Self { grid, strain_of_wave, strain_of_nonlinear, mixing, .. } = self;
        // At second order the strain depends on its own square. It is first found point by point, as for a long wave, and
        // then once more with each mode's own feedback.
        let (passes, feedback) =
            if self.medium.order == Order::Second { (2, LONG_WAVE_FEEDBACK) } else { (1, 0.0) };
        for pass in 0..passes {
            for (layer, softening) in softening.into_iter().enumerate() {
                let (out, wave) = (&mut grid.work[..count], strain_of_wave.terms(layer, a));
                let nonlinear = strain_of_nonlinear.terms(layer, n);
                match (mixing.is_some(), pass) {
                    (false, 0) => combine(out, [wave[layer]], None),
                    (false, _) => combine(out, [wave[layer], nonlinear[layer]], None),
                    (true, 0) => combine(out, wave, None),
                    (true, _) => {
                        combine(out, [wave[0], wave[LAYERS - 1], nonlinear[0], nonlinear[LAYERS - 1]], None)
                    }
                }
                grid.sum(count);
                let feedback = if pass == 0 { feedback * softening } else { 0.0 };
                arch().dispatch(Square { grid, softening, feedback });
                let squares = mixing.as_mut().map_or(&mut *n, |mixing| &mut mixing.in_layers);
                grid.analyse(&mut squares[layer * count..][..count]);
            }
            if let Some(mixing) = mixing {
                mixing.to_branches.apply(&mixing.in_layers, n);
            }
        }
    }

    /// Passes each layer's part of `a` through the sponge.
    pub fn absorb(&mut self, a: &mut [Complex64]) {
        let (count, Self { grid, mixing, medium, strengths, .. }) = (self.modes(), self);
        let in_layers = match mixing {
            Some(mixing) => {
                mixing.to_layers.apply(a, &mut mixing.in_layers);
                &mut mixing.in_layers
            }
            None => &mut *a,
        };
        let mut strength = 0.0_f64;
        for (modes, layer) in in_layers.chunks_mut(count).zip(&medium.layers) {
            strength = strength.max(layer.softening(medium.epsilon).abs() * grid.size(modes, 1.0));
            grid.values.iter_mut().zip(&grid.sponge).for_each(|(value, kept)| *value *= kept);
            grid.analyse(modes);
        }
        strengths.push(strength);
        if let Some(mixing) = mixing {
            mixing.to_branches.apply(&mixing.in_layers, a);
        }
    }
}

/// What a result keeps of the mode at this `share` of the band. A sharp edge would ring through the whole window, and the
/// steep exponential of two layers would magnify that.
fn roll_off(share: f64) -> f64 {
    let x = ((1.0 - share) / ROLLED_OFF_SHARE).min(1.0);
    x * x * x * (10.0 + x * (6.0 * x - 15.0))
}

/// Replaces each value y of a grid by `softening`·e² over the number of points, where e = y + `feedback`·e².
struct Square<'a> {
    grid: &'a mut TimeGrid,
    softening: f64,
    feedback: f64,
}

impl WithSimd for Square<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let scale = self.softening / self.grid.points() as f64;
        for (y, growth) in self.grid.values.iter_mut().zip(&self.grid.growth) {
            let feedback = self.feedback * growth;
            let strain = *y + feedback * (*y + feedback * *y * *y).powi(2);
            *y = scale * growth * strain * strain;
        }
    }
}
