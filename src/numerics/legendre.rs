//! Functions of x as Legendre series on elements: the form in which every solver returns a profile.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Coefficients an element: polynomials of degree 11.
pub(crate) const MODES: usize = 12;

/// Gauss–Legendre quadrature with as many nodes as an element has modes.
pub(crate) struct Gauss {
    /// In increasing order on −1..1.
    pub nodes: [f64; MODES],
    pub weights: [f64; MODES],
    /// Pⱼ at node q, as `[q][j]`.
    pub to_nodes: [[f64; MODES]; MODES],
    /// The share of the value at node q in coefficient j, as `[q][j]`.
    pub to_modes: [[f64; MODES]; MODES],
}

pub(crate) static GAUSS: LazyLock<Gauss> = LazyLock::new(|| {
    let n = MODES as f64;
    let slope = |z: f64| {
        let p = polynomials::<{ MODES + 1 }>(z);
        (p[MODES], n * (z * p[MODES] - p[MODES - 1]) / (z * z - 1.0))
    };
    let nodes: [f64; MODES] = std::array::from_fn(|q| {
        let guess = -(PI * (q as f64 + 0.75) / (n + 0.5)).cos();
        (0..8).fold(guess, |z, _| z - slope(z).0 / slope(z).1)
    });
    let weights = nodes.map(|z| 2.0 / ((1.0 - z * z) * slope(z).1.powi(2)));
    let to_nodes = nodes.map(polynomials::<MODES>);
    let to_modes =
        std::array::from_fn(|q| std::array::from_fn(|j| (j as f64 + 0.5) * weights[q] * to_nodes[q][j]));
    Gauss { nodes, weights, to_nodes, to_modes }
});

/// P₀(z), P₁(z), …
fn polynomials<const N: usize>(z: f64) -> [f64; N] {
    let mut p = [1.0; N];
    p[1] = z;
    for j in 2..N {
        let inverse = 1.0 / j as f64;
        p[j] = (2.0 - inverse) * z * p[j - 1] - (1.0 - inverse) * p[j - 2];
    }
    p
}

fn dot(a: &[f64; MODES], b: &[f64; MODES]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A polynomial on `left..right`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Element {
    pub left: f64,
    pub right: f64,
    pub modes: [f64; MODES],
}

impl Element {
    /// The polynomial through `f` at the Gauss nodes.
    pub fn fit(left: f64, right: f64, f: impl Fn(f64) -> f64) -> Self {
        Self::through(left, right, GAUSS.nodes.map(|z| f(left + (right - left) * (z + 1.0) / 2.0)))
    }

    /// The polynomial with these `values` there.
    pub fn through(left: f64, right: f64, values: [f64; MODES]) -> Self {
        let mut modes = [0.0; MODES];
        for (value, shares) in values.iter().zip(&GAUSS.to_modes) {
            modes.iter_mut().zip(shares).for_each(|(mode, share)| *mode += share * value);
        }
        Self { left, right, modes }
    }

    pub fn at(&self, x: f64) -> f64 {
        dot(&self.modes, &polynomials(2.0 * (x - self.left) / (self.right - self.left) - 1.0))
    }

    pub fn at_nodes(&self) -> [f64; MODES] {
        GAUSS.to_nodes.each_ref().map(|row| dot(row, &self.modes))
    }

    pub fn mean_square(&self) -> f64 {
        self.modes.iter().zip(0..).map(|(mode, j)| mode * mode / f64::from(2 * j + 1)).sum()
    }

    /// The integral from `left` to `x`.
    pub fn integral(&self, x: f64) -> f64 {
        let p = polynomials::<{ MODES + 1 }>(2.0 * (x - self.left) / (self.right - self.left) - 1.0);
        let each =
            std::array::from_fn(
                |j| if j == 0 { p[1] + 1.0 } else { (p[j + 1] - p[j - 1]) / (2 * j + 1) as f64 },
            );
        dot(&self.modes, &each) * (self.right - self.left) / 2.0
    }

    /// The integral from `left`, plus `start`, less its top mode; and its value at `right`.
    pub fn antiderivative(&self, start: f64) -> (Self, f64) {
        let half = (self.right - self.left) / 2.0;
        let scaled = |j: usize| self.modes.get(j).map_or(0.0, |m| half * m / (2 * j + 1) as f64);
        let modes = std::array::from_fn(|j| match j {
            0 => start + scaled(0) - scaled(1),
            _ => scaled(j - 1) - scaled(j + 1),
        });
        (Self { modes, ..*self }, start + 2.0 * scaled(0))
    }
}

/// Elements in order of x that do not overlap. The function is zero in any gap between them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Piecewise(pub Vec<Element>);

impl Piecewise {
    /// [`Element::antiderivative`] of each of `elements`, which adjoin, going on from `start`.
    pub fn integral(elements: impl Iterator<Item = Element>, start: f64) -> Self {
        let integrate = |so_far: &mut f64, element: Element| {
            let integral;
            (integral, *so_far) = element.antiderivative(*so_far);
            Some(integral)
        };
        Self(elements.scan(start, integrate).collect())
    }

    /// The part to the left of `x`.
    pub fn up_to(&self, x: f64) -> Self {
        let cut = |element: &Element| match element.right > x {
            true => Element::fit(element.left, x, |x| element.at(x)),
            false => *element,
        };
        Self(self.0.iter().filter(|element| element.left < x).map(cut).collect())
    }

    pub fn at(&self, x: f64) -> f64 {
        let next = self.0.partition_point(|element| element.left <= x);
        match next.checked_sub(1).map(|i| &self.0[i]) {
            Some(element) if x <= element.right => element.at(x),
            _ => 0.0,
        }
    }
}
