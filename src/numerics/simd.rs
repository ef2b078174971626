//! The choice of vector instructions. It is made at run time, because the notebook kernel
//! overrides any compiler flag that would fix it.

use std::sync::LazyLock;

use pulp::{Arch, Simd};

/// The widest instructions that the processor has, unless `DELAM_SIMD` is `off` or `avx2`.
pub(crate) fn arch() -> Arch {
    #[cfg(test)]
    if let Some(forced) = testing::FORCED.get() {
        return forced;
    }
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

#[cfg(test)]
pub(crate) mod testing {
    use std::cell::Cell;

    use pulp::Arch;
    use rand::prelude::*;

    thread_local!(pub(super) static FORCED: Cell<Option<Arch>> = const { Cell::new(None) });

    /// Runs `test` with each vector width that the processor has, and with none.
    pub fn at_each_width(mut test: impl FnMut()) {
        #[cfg(target_arch = "x86_64")]
        let narrower = pulp::x86::V3::try_new().map(Arch::V3);
        #[cfg(not(target_arch = "x86_64"))]
        let narrower = None;
        for arch in [Arch::Scalar, Arch::new()].into_iter().chain(narrower) {
            println!("{arch:?}");
            FORCED.set(Some(arch));
            test();
        }
        FORCED.set(None);
    }

    /// Seeded numbers from −1 to 1.
    pub fn numbers(seed: usize, count: usize) -> Vec<f64> {
        let mut random = StdRng::seed_from_u64(seed as u64);
        (0..count).map(|_| random.random_range(-1.0..1.0)).collect()
    }

    #[track_caller]
    pub fn assert_same(found: &[f64], plain: &[f64], tolerance: f64) {
        assert_eq!(found.len(), plain.len());
        for (i, (a, b)) in found.iter().zip(plain).enumerate() {
            assert!((a - b).abs() <= tolerance, "number {i} of {} is {a}, not {b}", found.len());
        }
    }
}
