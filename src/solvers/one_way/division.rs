//! How a plan divides a section into legs, and how many steps and nodes it gives to each.

use std::iter::successors;

use super::leg::Leg;
use super::plan::Plan;
use super::waves::Order;
use super::window::TimeWindow;
use crate::model::bar::Segment;
use crate::model::bilayer::Bilayer;
use crate::theory::scales::shear_lag;

/// The first steps, for each radian that the wave changes by and each fourth root of the accuracy. It sets
/// only where the runs begin: they are refined until two agree.
const STEPS_A_RADIAN: f64 = 0.17;

/// What glue adds to those radians at most, for each of the wave's own. It is tuned so that two runs usually agree.
const SHEDDING: f64 = 0.1;

/// Beside an edge of the glue the nodes are this many shear lags apart. They then hold exp(−x/lag) to about 1e-5.
const LAGS_A_NODE: f64 = 0.7;

/// At first order the slip's wave has left the main one after this many of its radians, for each e-fold of the accuracy. It
/// is tuned so that the error stays within the tolerance.
const PARTING: f64 = 8.0;

/// A stretch that ends at the distance `reach` from an edge of the glue, with the most that its nodes and its
/// steps may be apart in the first run.
struct NearEdge {
    reach: f64,
    spacing: f64,
    step: f64,
}

impl Plan<'_> {
    /// The stretch of section `i` from `from` to `to`.
    fn leg(&self, i: usize, (from, to): (f64, f64), window: TimeWindow) -> Leg {
        let (scale, epsilon, top) = (self.scales[i], self.setup.bar.epsilon(), self.top(i));
        let (mut change, mut shortest, mut speeds) = (0.0_f64, f64::INFINITY, Vec::new());
        let (slowest, fastest) = self
            .layers(i)
            .fold((f64::INFINITY, 0.0), |(low, high), layer| (layer.c().min(low), layer.c().max(high)));
        // Glue sheds most where its own frequency is the wave's.
        let tuning = shear_lag(self.setup, i) * scale.sharpness;
        let unsteady = 1.0 - slowest / fastest + SHEDDING * tuning.min(1.0 / tuning).powi(2);
        for layer in self.layers(i) {
            let (law, c) = (layer.stress_law(epsilon), layer.c());
            let modulus = layer.modulus(epsilon, (scale.sharpness * c).into());
            let (nonlinear, dispersive) =
                (law.nu.abs() / law.c2 * scale.amplitude, law.mu * scale.sharpness.powi(2));
            // What is linear matters only by how it moves the nonlinear term.
            let linear = dispersive + modulus.im + unsteady;
            change = change.max(nonlinear + linear.min(3.0 * nonlinear));
            let at_top = layer.long_wave().modulus(epsilon, top.into()).norm().max(0.2).sqrt();
            shortest = shortest.min(match self.order {
                Order::First => c / (top * (1.0 + law.mu / law.c2 * top * top / 2.0)),
                Order::Second => c * at_top / top,
            });
            speeds.push((c * (modulus.re + dispersive + nonlinear / 3.0).sqrt()).min(scale.speed));
        }
        let radians = (to - from) * scale.sharpness * change;
        let accurate = STEPS_A_RADIAN * radians * (radians.max(1.0) / self.share).powf(0.25);
        // A step must not carry slow waves right over the sponge.
        let steps = self.steps * accurate.max((to - from) / (4.0 * slowest * window.width()));
        let masses = self.setup.bilayer.as_ref().map_or([1.0, 0.0], Bilayer::masses);
        let speed = speeds.iter().zip(masses).map(|(speed, mass)| speed * mass).sum();
        Leg { from, to, steps: (steps.ceil() as usize).max(1), spacing: 2.0 * shortest / self.width, speed }
    }

    /// The stretches of section `i` beyond the edge of its glue that need closer nodes or steps than the rest.
    fn near_edge(&self, i: usize) -> Vec<NearEdge> {
        let (lag, scale) = (shear_lag(self.setup, i), self.scales[i]);
        if lag.is_infinite() {
            return Vec::new();
        }
        // The step for a wave that changes over this `length`. The steepening on that way is all that it can get wrong.
        let softening =
            self.layers(i).map(|layer| layer.softening(self.setup.bar.epsilon()).abs()).fold(0.0, f64::max);
        let step = |length: f64| {
            length
                / (STEPS_A_RADIAN
                    * (length * scale.sharpness * softening * scale.amplitude / self.share).powf(0.25))
        };
        if self.order == Order::Second {
            // The layers come to share their load within a few shear lags.
            return vec![NearEdge {
                reach: -self.share.ln() * lag,
                spacing: LAGS_A_NODE * lag,
                step: step(lag),
            }];
        }
        // At first order the slip's wave does not die away. It turns by a radian in this length, and falls behind.
        let turning = 2.0 * lag * lag * scale.sharpness;
        let parting = NearEdge {
            reach: -PARTING * self.share.ln() * turning,
            spacing: f64::INFINITY,
            step: step(turning),
        };
        // By the end time its wavenumber at the distance d is 1/√(d·`first`).
        let first = 2.0 * lag * lag / (scale.speed * self.setup.end);
        let stretch =
            |reach: f64| NearEdge { reach, spacing: (reach * first).sqrt() / 2.0, step: f64::INFINITY };
        let stretches = successors(Some(4.0 * first), |reach| Some(4.0 * reach)).map(stretch);
        stretches
            .take_while(|near| self.setup.wants_profiles() && near.spacing < 2.0 / self.top(i))
            .chain([parting])
            .collect()
    }

    /// The legs that a `segment` is divided into.
    pub fn legs(&self, segment: Segment, window: TimeWindow) -> Vec<Leg> {
        let Segment { section: i, left: from, right: to } = segment;
        let near_edge = self.near_edge(i);
        let stops = self.setup.sensors.iter().copied().chain(near_edge.iter().map(|near| from + near.reach));
        let mut stops: Vec<f64> = stops.filter(|&x| from < x && x < to).chain([from, to]).collect();
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        let leg = |ends: &[f64]| {
            let closer = |leg: Leg, near: &NearEdge| Leg {
                steps: leg.steps.max((self.steps * (leg.to - leg.from) / near.step).ceil() as usize),
                spacing: leg.spacing.min(near.spacing / self.width),
                ..leg
            };
            near_edge
                .iter()
                .filter(|near| ends[1] <= from + near.reach)
                .fold(self.leg(i, (ends[0], ends[1]), window), closer)
        };
        stops.windows(2).map(leg).collect()
    }
}
