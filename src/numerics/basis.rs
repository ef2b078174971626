//! Linear least squares by Gram–Schmidt, for shapes that are taken out of many residuals in turn.

use super::interpolate::dot;

/// A shape adds nothing if less than this share of its length is new.
const NEW: f64 = 1e-8;

pub(crate) fn squares(values: &[f64]) -> f64 {
    dot(values, values)
}

/// Orthonormal vectors. A shorter one counts as if it went on with zeros, and none may be longer than
/// those that come after it.
#[derive(Clone, Default)]
pub(crate) struct Basis(Vec<Vec<f64>>);

impl FromIterator<Vec<f64>> for Basis {
    fn from_iter<I: IntoIterator<Item = Vec<f64>>>(shapes: I) -> Self {
        let mut basis = Self::default();
        for shape in shapes {
            let whole = squares(&shape);
            let mut new = basis.rest(shape);
            // Rounding leaves something of the others in what is nearly all theirs.
            if squares(&new) < 1e-4 * whole {
                new = basis.rest(new);
            }
            let length = squares(&new).sqrt();
            if length > NEW * whole.sqrt() {
                basis.0.push(new.iter().map(|value| value / length).collect());
            }
        }
        basis
    }
}

impl Basis {
    /// Powers of the `times`, up to this `degree`.
    pub fn powers(times: &[f64], degree: usize) -> impl Iterator<Item = Vec<f64>> {
        let (first, last) = (times[0], times[times.len() - 1]);
        let place = move |t: &f64| (2.0 * t - first - last) / (last - first);
        (0..=degree as i32).map(move |n| times.iter().map(|t| place(t).powi(n)).collect())
    }

    /// `values` less their best fit by these vectors.
    pub fn rest(&self, mut values: Vec<f64>) -> Vec<f64> {
        for vector in &self.0 {
            let part = dot(vector, &values);
            values.iter_mut().zip(vector).for_each(|(value, entry)| *value -= part * entry);
        }
        values
    }

    /// How much of each vector that fit takes.
    pub fn parts(&self, values: &[f64]) -> Vec<f64> {
        self.0.iter().map(|vector| dot(vector, values)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_less_its_best_line_is_legendres() {
        let times = [1.0, 2.0, 3.0, 4.0, 5.0];
        let twice: Basis = Basis::powers(&times, 1).chain(Basis::powers(&times, 1)).collect();
        let parabola = times.map(|t| t * t);
        assert_eq!(twice.parts(&parabola).len(), 2);
        for (found, exact) in twice.rest(parabola.to_vec()).iter().zip([2.0, -1.0, -2.0, -1.0, 2.0]) {
            assert!((found - exact).abs() < 1e-13);
        }
    }
}
