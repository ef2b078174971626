//! How large a χ² chance explains, when the noise's variance is itself an estimate.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

/// The χ² that so many independent residuals exceed with this `chance`, if their variance was estimated with this many
/// degrees of `freedom`. It is also the F-test between nested models: the fall of χ² that `count` more parameters must bring.
pub(crate) fn critical_chi2(count: f64, freedom: f64, chance: f64) -> f64 {
    let f = FisherSnedecor::new(count, freedom).expect("both are positive");
    // The library's own inverse is too rough in the far tail.
    let (mut low, mut high) = (1e-2_f64, 1e8);
    for _ in 0..24 {
        let middle = (low * high).sqrt();
        *(if f.sf(middle) > chance { &mut low } else { &mut high }) = middle;
    }
    count * high
}

/// Student's t for a 95% interval: the standard deviations on each side.
pub(crate) fn students_t(freedom: f64) -> f64 {
    critical_chi2(1.0, freedom, 0.05).sqrt()
}
