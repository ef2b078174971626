//! The bound states of ψ″ = (U + k²)ψ for a sampled potential U.
//!
//! U is zero outside its samples, so a bound state is exactly e^(kx) on the left and e^(−kx) on the
//! right: no box is needed, however wide the state. The left solution is carried across by a
//! sixth-order Magnus method. Its zeros count the states deeper than k (Sturm), so none is missed,
//! and its mismatch ψ′ + kψ on the right is a smooth function whose roots are the wavenumbers.

use crate::error::Result;
use crate::model::check::{all_finite, positive, require};
use crate::numerics::interpolate::{largest, padded};
use crate::numerics::simd::arch;

/// A wavenumber's error is about this times rate·(step·rate)⁶, where `rate` is the potential's.
const ERROR_CONSTANT: f64 = 2e-6;

/// Steps whose matrices are found together, in vector registers.
const BATCH: usize = 64;

/// The most Magnus steps, summed over one pass for each state.
const MOST_WORK: f64 = 5e7;

/// The wavenumbers k of the bound states of ψ″ = (U + k²)ψ, largest first.
///
/// `potential` holds U at points `spacing` apart, and U is taken to be zero beyond them. The
/// wavenumbers of a resolved wave are good to 1e-8. A state is reported only if it is deeper than
/// the samples can vouch for (k above about 1e-7·∫|U| dx), so a well on a threshold gains none.
/// For a transmitted strain wave e, U = αe/β and each state is a soliton of amplitude 2βk²/α.
///
/// ```
/// let well: Vec<f64> = (-400..=400).map(|i| -6.0 / (0.05 * i as f64).cosh().powi(2)).collect();
/// let k = delam::bound_states(&well, 0.05)?;
/// assert!(k.len() == 2 && (k[0] - 2.0).abs() < 1e-8 && (k[1] - 1.0).abs() < 1e-8);
/// # Ok::<(), delam::Error>(())
/// ```
pub fn bound_states(potential: &[f64], spacing: f64) -> Result<Vec<f64>> {
    positive("spacing", spacing)?;
    require("number of samples", potential.len() as f64, potential.len() >= 2, "at least 2")?;
    all_finite("potential", potential)?;
    if potential.iter().all(|&u| u >= 0.0) {
        return Ok(Vec::new());
    }

    // From here on the unit of length is the spacing.
    let size = largest(potential);
    let loud = |u: &f64| u.abs() > 1e-12 * size;
    let first = potential.iter().position(loud).unwrap_or(0).saturating_sub(1);
    let last = (potential.iter().rposition(loud).unwrap_or(0) + 1).min(potential.len() - 1);
    let well: Vec<f64> = potential[first..=last].iter().map(|u| u * spacing * spacing).collect();
    let size = size * spacing * spacing;
    let allowed = "such that spacing² times the largest |potential| is from 1e-200 to 1e4";
    require("spacing", spacing, (1e-200..=1e4).contains(&size), allowed)?;

    let sixth = differences(well.clone(), 6);
    let rate = (1.5 * size.sqrt()).max((largest(&sixth) / size).powf(1.0 / 6.0));
    let step = (2e-9 * spacing / (ERROR_CONSTANT * rate)).powf(1.0 / 6.0).clamp(0.05, 0.4) / rate;
    let steps = ((well.len() - 1) as f64 / step).ceil().max(8.0);
    let states = 1.0 + well.iter().map(|u| (-u).max(0.0).sqrt()).sum::<f64>() / std::f64::consts::PI;
    let allowed = "few enough to search in under a minute: pass a shorter stretch of the wave";
    require("number of samples", well.len() as f64, steps * states <= MOST_WORK, allowed)?;
    let shooter = Shooter::new(&well, steps as usize);

    // An error δU moves a shallow state by about ∫δU/2. What alternates in sign from sample to
    // sample is unresolved, and measures the error of interpolation.
    let unresolved = differences(sixth, 18).iter().map(|d| d.abs()).sum::<f64>() / 2f64.powi(24);
    let area: f64 = well.iter().map(|u| u.abs()).sum();
    let floor = 1e-7 * area + unresolved.min(1e-3 * area);

    let mut found = Vec::new();
    let top = 1.5 * size.sqrt();
    shooter.isolate(shooter.shoot(floor.min(top)), shooter.shoot(top), &mut found);
    Ok(found.into_iter().map(|k| k / spacing).collect())
}

fn differences(mut values: Vec<f64>, order: usize) -> Vec<f64> {
    for _ in 0..order {
        for i in 1..values.len() {
            values[i - 1] = values[i] - values[i - 1];
        }
        values.pop();
    }
    values
}

/// `scale` times the matrix that carries (ψ, ψ′) over a unit step of ψ″ = qψ, by rows.
#[inline(always)]
fn magnus(q: f64, d1: f64, d2: f64, scale: f64) -> [f64; 4] {
    // The exponent [[a, b], [c, −a]], with its commutators worked out.
    let over = |denominator: f64| 1.0 / denominator;
    let a = d1 * (q * over(180.0) + d2 * over(7200.0) - over(12.0));
    let b = 1.0 - d2 * over(180.0) + d1 * d1 * over(3600.0);
    let c = q
        + d2 * (over(12.0) + q * over(180.0) + d2 * over(3600.0))
        + d1 * d1 * (q * over(3600.0) - over(120.0));
    // cosh √z and sinh √z/√z; the step keeps |z| below 0.25.
    let z = a * a + b * c;
    let (mut cosh, mut sinh) = (1.0, 1.0);
    for n in [12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        cosh = 1.0 + cosh * (z * over(n * (n - 1.0)));
        sinh = 1.0 + sinh * (z * over(n * (n + 1.0)));
    }
    let (cosh, sinh) = (scale * cosh, scale * sinh);
    [cosh + sinh * a, sinh * b, sinh * c, cosh - sinh * a]
}

struct Shooter {
    step: f64,
    /// For each step: U at its middle, and its first and second differences over the Gauss nodes.
    moments: [Vec<f64>; 3],
}

#[derive(Clone, Copy)]
struct Shot {
    k: f64,
    /// The number of states with a wavenumber above `k`.
    deeper: usize,
    mismatch: f64,
}

impl Shooter {
    fn new(well: &[f64], steps: usize) -> Self {
        let step = (well.len() - 1) as f64 / steps as f64;
        let root15 = 15f64.sqrt();
        let mut moments: [Vec<f64>; 3] = Default::default();
        for i in 0..steps {
            let [a, b, c] =
                [-1.0, 0.0, 1.0].map(|z| padded(well, step * (i as f64 + 0.5 + z * root15 / 10.0)));
            for (moment, u) in
                moments.iter_mut().zip([b, root15 / 3.0 * (c - a), 10.0 / 3.0 * (c - 2.0 * b + a)])
            {
                moment.push(u * step * step);
            }
        }
        Self { step, moments }
    }

    fn shoot(&self, k: f64) -> Shot {
        // The slope is measured a step, and the growth e^(kx) is divided out as it comes.
        let kh = k * self.step;
        let decay = (-kh).exp();
        let (mut psi, mut slope, mut zeros) = (1.0, kh, 0);
        let [middles, firsts, seconds] = self.moments.each_ref().map(|moment| moment.chunks(BATCH));
        let mut matrix = [[0.0; BATCH]; 4];
        for ((middle, first), second) in middles.zip(firsts).zip(seconds) {
            arch().dispatch(
                #[inline(always)]
                || {
                    let count = middle.len().min(BATCH);
                    let (middle, first, second) = (&middle[..count], &first[..count], &second[..count]);
                    let [m0, m1, m2, m3] = &mut matrix;
                    for i in 0..count {
                        [m0[i], m1[i], m2[i], m3[i]] =
                            magnus(middle[i] + kh * kh, first[i], second[i], decay);
                    }
                },
            );
            let [m0, m1, m2, m3] = &matrix;
            for i in 0..middle.len() {
                let next = m0[i] * psi + m1[i] * slope;
                slope = m2[i] * psi + m3[i] * slope;
                zeros += usize::from((next < 0.0) != (psi < 0.0));
                psi = next;
            }
            let norm = psi.abs() + slope.abs();
            if !(1e-100..1e100).contains(&norm) {
                (psi, slope) = (psi / norm, slope / norm);
            }
        }
        let mismatch = slope + kh * psi;
        // Beyond the samples ψ crosses zero once more if its growing part has the other sign.
        Shot { k, deeper: zeros + usize::from((mismatch < 0.0) != (psi < 0.0)), mismatch }
    }

    /// Appends the wavenumbers between two shots, largest first.
    fn isolate(&self, low: Shot, high: Shot, found: &mut Vec<f64>) {
        let count = low.deeper.saturating_sub(high.deeper);
        if count == 1 {
            found.push(self.root(low, high));
        } else if high.k - low.k <= 1e-13 * high.k {
            found.extend(std::iter::repeat_n(low.k, count));
        } else if count > 1 {
            let middle = self.shoot((low.k + high.k) / 2.0);
            self.isolate(middle, high, found);
            self.isolate(low, middle, found);
        }
    }

    /// The one root between two shots, by false position with Anderson and Björck's correction.
    fn root(&self, mut far: Shot, mut near: Shot) -> f64 {
        for attempt in 0..200 {
            let share = near.mismatch / (near.mismatch - far.mismatch);
            // Beside a second root the mismatch is too flat to follow; halving always works.
            let trusted = attempt < 20 && share > 0.0 && share < 1.0;
            let move_by = (far.k - near.k) * if trusted { share } else { 0.5 };
            if near.mismatch == 0.0 || (attempt > 1 && move_by.abs() <= 1e-12 * near.k) {
                break;
            }
            let next = self.shoot(near.k + move_by);
            if next.deeper == near.deeper {
                let damping = 1.0 - next.mismatch / near.mismatch;
                far.mismatch *= if damping > 0.1 { damping } else { 0.5 };
            } else {
                far = near;
            }
            near = next;
        }
        near.k
    }
}
