//! Sums of products of complex modes, in vector registers.

use pulp::{Simd, WithSimd};
use rustfft::num_complex::Complex64;

use super::simd::arch;

type ModeSlice<'a> = &'a [Complex64];

/// The term c·(x + sign·y), in which two sets of modes share their coefficients.
#[derive(Clone, Copy)]
pub(crate) struct SharedTerm<'a> {
    pub c: ModeSlice<'a>,
    pub x: ModeSlice<'a>,
    /// 1 or −1.
    pub sign: f64,
    pub y: ModeSlice<'a>,
}

/// out = Σ c·x over `terms`, plus any `shared` term.
pub(crate) fn combine<const N: usize>(
    out: &mut [Complex64],
    terms: [(ModeSlice, ModeSlice); N],
    shared: Option<SharedTerm>,
) {
    arch().dispatch(Combine { out, terms, shared });
}

struct Combine<'a, const N: usize> {
    out: &'a mut [Complex64],
    terms: [(ModeSlice<'a>, ModeSlice<'a>); N],
    shared: Option<SharedTerm<'a>>,
}

impl<const N: usize> WithSimd for Combine<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let done = self.whole_vectors(simd, 0);
        self.whole_vectors(pulp::Scalar::new(), done);
    }
}

impl<const N: usize> Combine<'_, N> {
    /// Does the modes from `first` on that fill whole vectors, and returns the first that is left.
    #[inline(always)]
    fn whole_vectors<S: Simd>(&mut self, simd: S, first: usize) -> usize {
        let count = self.out.len();
        let (out, rest) = S::as_mut_simd_c64s(&mut self.out[first..]);
        let vectors = |modes| S::as_simd_c64s(modes).0;
        let terms = self.terms.map(|(c, x)| (vectors(&c[first..count]), vectors(&x[first..count])));
        let shared = self.shared.map(|SharedTerm { c, x, sign, y }| {
            (vectors(&c[first..count]), vectors(&x[first..count]), sign, vectors(&y[first..count]))
        });
        for (j, out) in out.iter_mut().enumerate() {
            let mut sum = match shared {
                Some((c, x, sign, y)) if sign < 0.0 => simd.mul_e_c64s(c[j], simd.sub_c64s(x[j], y[j])),
                Some((c, x, _, y)) => simd.mul_e_c64s(c[j], simd.add_c64s(x[j], y[j])),
                None => simd.splat_c64s(Complex64::ZERO),
            };
            for (c, x) in terms {
                sum = simd.mul_add_e_c64s(c[j], x[j], sum);
            }
            *out = sum;
        }
        count - rest.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};

    #[test]
    fn it_is_the_plain_sum_at_every_length_and_width() {
        at_each_width(|| {
            for count in 1..=40 {
                let [a, b, c, x, y, z, w]: [Vec<Complex64>; 7] = std::array::from_fn(|seed| {
                    numbers(seed, 2 * count).chunks(2).map(|z| Complex64::new(z[0], z[1])).collect()
                });
                for sign in [-1.0, 0.0, 1.0] {
                    let mut out = vec![Complex64::new(9.0, 9.0); count];
                    combine(
                        &mut out,
                        [(&a, &x), (&b, &y)],
                        (sign != 0.0).then_some(SharedTerm { c: &c, x: &z, sign, y: &w }),
                    );
                    let plain =
                        |j: usize| a[j] * x[j] + b[j] * y[j] + sign.abs() * c[j] * (z[j] + sign * w[j]);
                    let errors: Vec<f64> = (0..count).map(|j| (out[j] - plain(j)).norm()).collect();
                    assert_same(&errors, &vec![0.0; count], 1e-14);
                }
            }
        });
    }
}
