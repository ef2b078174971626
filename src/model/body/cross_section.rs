//! The shape of a bar's cross-section. It lies in the plane of y and z, centred on the origin.

use std::f64::consts::FRAC_PI_4;

use crate::error::Result;
use crate::model::check::positive;

/// [`CrossSection::layer_with_gyration`] gives no layer thinner than this share of its width.
const THINNEST: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CrossSection {
    /// The width lies along y. The height lies along z, and layers are stacked through it.
    Rectangle {
        width: f64,
        height: f64,
    },
    Circle {
        diameter: f64,
    },
}

impl CrossSection {
    pub fn check(&self) -> Result<()> {
        match *self {
            Self::Rectangle { width, height } => positive("width", width).and(positive("height", height)),
            Self::Circle { diameter } => positive("diameter", diameter),
        }
    }

    /// The height over the width.
    pub fn aspect(&self) -> f64 {
        if let Self::Rectangle { width, height } = self { height / width } else { 1.0 }
    }

    /// The larger side, or the diameter.
    pub fn breadth(&self) -> f64 {
        match *self {
            Self::Rectangle { width, height } => width.max(height),
            Self::Circle { diameter } => diameter,
        }
    }

    /// What the caller calls that.
    pub fn name_of_breadth(&self) -> &'static str {
        match *self {
            Self::Rectangle { width, height } if width >= height => "width",
            Self::Rectangle { .. } => "height",
            Self::Circle { .. } => "diameter",
        }
    }

    pub fn area(&self) -> f64 {
        match *self {
            Self::Rectangle { width, height } => width * height,
            Self::Circle { diameter } => FRAC_PI_4 * diameter * diameter,
        }
    }

    /// The square of the polar radius of gyration: the mean of y² + z².
    pub fn gyration(&self) -> f64 {
        match *self {
            Self::Rectangle { width, height } => (width * width + height * height) / 12.0,
            Self::Circle { diameter } => diameter * diameter / 8.0,
        }
    }

    /// The same shape, measured in another `unit` of length.
    pub fn per(self, unit: f64) -> Self {
        match self {
            Self::Rectangle { width, height } => {
                Self::Rectangle { width: width / unit, height: height / unit }
            }
            Self::Circle { diameter } => Self::Circle { diameter: diameter / unit },
        }
    }

    /// One of `count` equal layers. A circle has none.
    pub fn layer(self, count: u32) -> Option<Self> {
        let Self::Rectangle { width, height } = self else { return None };
        Some(Self::Rectangle { width, height: height / f64::from(count) })
    }

    /// The layer that has this `share` of the whole's gyration, or the nearest to it. A circle stays as it is.
    pub fn layer_with_gyration(self, share: f64) -> Self {
        let Self::Rectangle { width, height } = self else { return self };
        let squared = 12.0 * share * self.gyration() - width * width;
        Self::Rectangle { width, height: squared.max((THINNEST * width.min(height)).powi(2)).sqrt() }
    }

    /// The mean of y²ⁱ z²ʲ.
    pub fn moment(&self, i: usize, j: usize) -> f64 {
        let power = |side: f64, n: usize| (side * side / 4.0).powi(n as i32);
        match *self {
            Self::Rectangle { width, height } => {
                power(width, i) * power(height, j) / ((2 * i + 1) * (2 * j + 1)) as f64
            }
            Self::Circle { diameter } => {
                // The mean of cos²ⁱθ sin²ʲθ is (2i − 1)!! (2j − 1)!!/(2i + 2j)!!.
                let odd = |n: usize| (1..=n).map(|k| (2 * k - 1) as f64).product::<f64>();
                let even: f64 = (1..=i + j).map(|k| (2 * k) as f64).product();
                power(diameter, i + j) / (i + j + 1) as f64 * odd(i) * odd(j) / even
            }
        }
    }
}
