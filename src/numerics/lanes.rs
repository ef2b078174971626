//! Eight neighbouring elements side by side, so that vector code treats them at once.

use pulp::Simd;

pub(crate) const LANES: usize = 8;

/// One number for each element of a block.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

/// The lanes that vector number `part` holds. With the widest instructions there is only one.
#[inline(always)]
pub(crate) fn get<S: Simd>(lanes: &Lanes, part: usize) -> S::f64s {
    S::as_simd_f64s(&lanes.0).0[part]
}

#[inline(always)]
pub(crate) fn set<S: Simd>(lanes: &mut Lanes, part: usize, value: S::f64s) {
    S::as_mut_simd_f64s(&mut lanes.0).0[part] = value;
}
