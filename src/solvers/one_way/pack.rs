//! Complex numbers for several modes at once, laid out for vector code.

use pulp::Simd;
use rustfft::num_complex::Complex64;

use crate::numerics::lanes::LANES;
use crate::numerics::simd::fma;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Pack {
    pub re: [f64; LANES],
    pub im: [f64; LANES],
}

impl Pack {
    /// The first of these `modes`, and zeros if they run out.
    #[inline(always)]
    pub fn of(modes: impl Iterator<Item = Complex64>) -> Self {
        let mut pack = Self::default();
        for (lane, mode) in (0..LANES).zip(modes) {
            pack.set(lane, mode);
        }
        pack
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, mode: Complex64) {
        (self.re[lane], self.im[lane]) = (mode.re, mode.im);
    }

    /// The sum of the products of these pairs.
    #[inline(always)]
    pub fn products<S: Simd, const N: usize>(pairs: [(&Self, &Self); N]) -> Self {
        let mut sum = Self::default();
        for (a, b) in pairs {
            sum.add_product::<S>(a, b);
        }
        sum
    }

    #[inline(always)]
    pub fn add_product<S: Simd>(&mut self, a: &Self, b: &Self) {
        for i in 0..LANES {
            self.re[i] = fma::<S>(a.re[i], b.re[i], fma::<S>(-a.im[i], b.im[i], self.re[i]));
            self.im[i] = fma::<S>(a.re[i], b.im[i], fma::<S>(a.im[i], b.re[i], self.im[i]));
        }
    }

    /// The sum of these packs, each times its weight.
    #[inline(always)]
    pub fn weighted<S: Simd, const N: usize>(terms: [(f64, &Self); N]) -> Self {
        let mut sum = Self::default();
        for (weight, pack) in terms {
            for i in 0..LANES {
                sum.re[i] = fma::<S>(weight, pack.re[i], sum.re[i]);
                sum.im[i] = fma::<S>(weight, pack.im[i], sum.im[i]);
            }
        }
        sum
    }
}
