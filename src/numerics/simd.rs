//! The choice of vector instructions. It is made at run time, because the notebook kernel
//! overrides any compiler flag that would fix it.

use std::sync::LazyLock;

use pulp::{Arch, Simd};

/// The widest instructions that the processor has, unless `DELAM_SIMD` is `off` or `avx2`.
pub(crate) fn arch() -> Arch {
    static CHOICE: LazyLock<Arch> = LazyLock::new(|| match std::env::var("DELAM_SIMD").as_deref() {
        Ok("off") => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    });
    *CHOICE
}

/// a·b + c, fused where `S` has the instruction; emulating it would be slow.
#[inline(always)]
pub(crate) fn fma<S: Simd>(a: f64, b: f64, c: f64) -> f64 {
    if S::IS_SCALAR { a * b + c } else { a.mul_add(b, c) }
}

/// Added to each load of an implicit solve. The solution decays exponentially ahead of the wave,
/// and this stops it before it, or its square, becomes a slow subnormal number.
pub(crate) const SUBNORMAL_GUARD: f64 = 1e-100;
