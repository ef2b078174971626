//! A sensor's values at even times, without storing the rest before the wave comes.

use crate::numerics::interpolate::{Stencil, largest};

/// At least two values, evenly spaced from t = 0 to the end time.
#[derive(Clone, Debug)]
pub(crate) struct Samples {
    /// The first so many are zero. At a distant sensor they are most.
    zeros: usize,
    rest: Vec<f64>,
}

impl Samples {
    pub fn after_zeros(zeros: usize, rest: Vec<f64>) -> Self {
        Self { zeros, rest }
    }

    pub fn len(&self) -> usize {
        self.zeros + self.rest.len()
    }

    pub fn get(&self, i: usize) -> f64 {
        i.checked_sub(self.zeros).map_or(0.0, |i| self.rest[i])
    }

    /// The index of the first value that is kept, and all from there on.
    pub fn since_rest(&self) -> (usize, &[f64]) {
        (self.zeros, &self.rest)
    }

    pub fn to_vec(&self) -> Vec<f64> {
        (0..self.len()).map(|i| self.get(i)).collect()
    }

    /// The value at a fractional `index`, from so many `points`.
    #[inline(always)]
    pub fn at(&self, index: f64, points: usize) -> f64 {
        if index as usize + points < self.zeros {
            return 0.0;
        }
        Stencil::inside(self.len(), index, points).shifted(self.zeros).apply(&self.rest)
    }

    pub fn largest(&self) -> f64 {
        largest(&self.rest)
    }
}

impl From<Vec<f64>> for Samples {
    fn from(mut values: Vec<f64>) -> Self {
        let zeros = values.iter().take_while(|&&value| value == 0.0).count();
        values.drain(..zeros);
        values.shrink_to_fit();
        Self { zeros, rest: values }
    }
}
