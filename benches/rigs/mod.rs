//! Bars with gauges, and what those read of a shot. The shots come from three-dimensional elasticity, and not from
//! the rod that fits them.

use std::f64::consts::TAU;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use delam::{Curve, Face, Material, Problem, Signal, Solid, Specimen, SpectralElement};
use rand::prelude::*;

/// The time between a gauge's samples, and the correlation of its noise from one to the next.
pub const SAMPLING: f64 = 0.25e-6;
pub const CORRELATION: f64 = 0.75;

/// The tolerance of a shot by `Solid`, over the blow's peak.
const TOLERANCE: f64 = 2e-3;

/// The bar is struck this many breadths before the near gauge, which is at x = 0.
const STRUCK_BEFORE: f64 = 5.0;

/// A bar, its gauges and its usual blow. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Rig {
    pub density: f64,
    pub young: f64,
    pub poisson: f64,
    /// Murnaghan's l, m and n.
    pub moduli: [f64; 3],
    /// The modulus and the time of each Maxwell branch.
    pub branches: &'static [(f64, f64)],
    /// The share by which the speed falls for each °C. The loss rises by 1%.
    pub slowing: f64,
    pub width: f64,
    pub height: f64,
    pub far: f64,
    /// The blow is a Gaussian of this peak strain, which falls to 1/e in this time.
    pub peak: f64,
    pub rise: f64,
    pub duration: f64,
    /// The cross-section of a part that is joined on half way. Only the rod can simulate such a bar.
    pub joined: Option<(f64, f64)>,
}

/// The bar of `tests/data/solid-split.csv`, with a blow that is as high and as long at the near gauge.
pub const POLYSTYRENE: Rig = Rig {
    density: 1060.0,
    young: 4.25e9,
    poisson: 0.38,
    moduli: [-9.9445e11, -6.998e11, -5.2616e11],
    branches: &[
        (8e7, 2e-8),
        (8e7, 6e-8),
        (8e7, 2e-7),
        (8e7, 6e-7),
        (8e7, 2e-6),
        (8e7, 6e-6),
        (8e7, 2e-5),
        (8e7, 6e-5),
    ],
    slowing: 1.2e-3,
    width: 0.01,
    height: 0.01,
    far: 0.5,
    peak: -2.7e-4,
    rise: 7.8e-6,
    duration: 440e-6,
    joined: None,
};

/// The same for `tests/data/solid-metal.csv`.
pub const ALUMINIUM: Rig = Rig {
    density: 2700.0,
    young: 70e9,
    poisson: 0.33,
    moduli: [-4.5342e11, -3.1908e11, -2.3991e11],
    branches: &[],
    slowing: 2.5e-4,
    width: 0.03,
    height: 0.03,
    peak: -2.95e-4,
    duration: 280e-6,
    ..POLYSTYRENE
};

/// Where a rig's gauges are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// At x = 0, and at `far`.
    Two,
    /// Those two, and one half way between them.
    Three,
    /// At x = 0 alone. The bar has a free end at `far`, and is struck half as far before the gauge.
    Echo,
}

impl Layout {
    pub fn places(self, rig: &Rig) -> Vec<f64> {
        match self {
            Self::Two => vec![0.0, rig.far],
            Self::Three => vec![0.0, rig.far / 2.0, rig.far],
            Self::Echo => vec![0.0],
        }
    }

    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Two => &["near", "far"],
            Self::Three => &["first", "middle", "last"],
            Self::Echo => &["only"],
        }
    }

    /// The `bar` of a `rig`, with any end.
    pub fn ended(self, bar: Specimen, rig: &Rig) -> Specimen {
        if self == Self::Echo { bar.free_end(rig.far) } else { bar }
    }
}

/// A split into equal layers.
#[derive(Clone, Copy, Debug)]
pub struct Crack {
    pub start: f64,
    pub length: f64,
    pub layers: u32,
}

/// All that decides a shot without noise.
#[derive(Clone, Copy, Debug)]
pub struct Shot {
    pub rig: Rig,
    /// In °C above the baseline's.
    pub warmer: f64,
    pub crack: Option<Crack>,
}

/// A strain gauge with its amplifier.
#[derive(Clone, Copy, Debug)]
pub struct Gauge {
    /// Over which it averages the strain.
    pub length: f64,
    /// That of its second-order Butterworth filter, in Hz.
    pub cut_off: f64,
}

impl Gauge {
    pub const IDEAL: Self = Self { length: 0.0, cut_off: f64::INFINITY };

    /// What it makes of a `strain` that passes at this `speed`.
    pub fn filtered(&self, strain: &Signal, speed: f64) -> Signal {
        let (first, last) = (strain.times()[0], strain.times()[strain.times().len() - 1]);
        let at = |t: f64| strain.at(t.clamp(first, last)).unwrap();
        let averaged =
            |t: f64| (-4..=4).map(|i| at(t + f64::from(i) / 9.0 * self.length / speed)).sum::<f64>() / 9.0;
        // The filter's response to an impulse is exp(−s) sin s, where s is the lag times this rate.
        let rate = TAU * self.cut_off / 2_f64.sqrt();
        let taps: Vec<f64> = (0..100).map(|i| 0.1 * f64::from(i)).map(|s| (-s).exp() * s.sin()).collect();
        let filtered = |t: f64| {
            let lagged = taps.iter().zip(0..).map(|(tap, i)| tap * averaged(t - 0.1 * f64::from(i) / rate));
            lagged.sum::<f64>() / taps.iter().sum::<f64>()
        };
        let read = |&t: &f64| if self.cut_off.is_finite() { filtered(t) } else { averaged(t) };
        Signal::new(strain.times().to_vec(), strain.times().map(read)).unwrap()
    }
}

impl Rig {
    pub fn speed(&self) -> f64 {
        (self.young / self.density).sqrt()
    }

    fn bar(&self, material: Material) -> Specimen {
        let bar = Specimen::new(material, self.width, self.height);
        let join = |bar: Specimen, (width, height)| {
            bar.joined(self.far / 2.0, Specimen::new(material, width, height))
        };
        self.joined.into_iter().fold(bar, join)
    }

    /// The true bar, when it is so many °C `warmer` than for the baseline.
    pub fn specimen(&self, warmer: f64) -> Specimen {
        let (stiffness, [l, m, n]) = ((1.0 - self.slowing * warmer).powi(2), self.moduli);
        let elastic = Material::new(self.density, stiffness * self.young, self.poisson).murnaghan(l, m, n);
        let relax = |material: Material, &(modulus, time): &(f64, f64)| {
            material.relaxation(stiffness * (1.0 + 0.01 * warmer) * modulus, time)
        };
        self.bar(self.branches.iter().fold(elastic, relax))
    }

    /// What a user knows of it: a modulus that is 8% low, and neither its loss nor its B.
    pub fn stated(&self) -> Specimen {
        self.bar(Material::new(self.density, 0.92 * self.young, self.poisson))
    }

    /// A split in so many `layers`, 20% to 50% as long as the way between the gauges, anywhere between them.
    pub fn crack(&self, layers: u32, random: &mut StdRng) -> Crack {
        let length = self.far * random.random_range(0.2..0.5);
        Crack { start: random.random_range(0.02 * self.far..0.98 * self.far - length), length, layers }
    }

    /// A shot with a blow of its own, within 15% of the usual in height and length, and up to `warming` °C off.
    pub fn shot(&self, crack: Option<Crack>, warming: f64, random: &mut StdRng) -> Shot {
        let [strong, long, warm] = [(); 3].map(|()| random.random_range(-1.0..1.0));
        let (peak, rise) = (self.peak * (1.0 + 0.15 * strong), self.rise * (1.0 + 0.15 * long));
        Shot { rig: Self { peak, rise, ..*self }, warmer: warming * warm, crack }
    }

    pub fn blow(&self) -> Signal {
        let times: Vec<f64> =
            (0..(self.duration / SAMPLING) as u32).map(|i| SAMPLING * f64::from(i)).collect();
        let strain = |t: &f64| self.peak * (-((t - 60e-6) / self.rise).powi(2)).exp();
        Signal::new(times.clone(), times.iter().map(strain).collect::<Vec<_>>()).unwrap()
    }
}

impl Shot {
    /// The strain on the top face at each gauge. It is kept under `target/`, and simulated only once.
    pub fn strains(&self, layout: Layout) -> Vec<Signal> {
        let (folder, mut hasher) =
            (Path::new(env!("CARGO_TARGET_TMPDIR")).join("shots"), DefaultHasher::new());
        format!("{self:?} {TOLERANCE}").hash(&mut hasher);
        let path = |gauge: &&str| folder.join(format!("{:016x}-{gauge}.csv", hasher.finish()));
        let paths: Vec<_> = layout.names().iter().map(path).collect();
        if !paths.iter().all(|path| path.exists()) {
            std::fs::create_dir_all(&folder).unwrap();
            for (signal, path) in self.simulated(layout).iter().zip(&paths) {
                // A run that is stopped must not leave half a file.
                let file = tempfile::NamedTempFile::new_in(&folder).unwrap();
                signal.save(&file).unwrap();
                file.persist(path).unwrap();
            }
        }
        paths.iter().map(|path| Signal::read(path).unwrap().to_si().unwrap()).collect()
    }

    pub fn simulated(&self, layout: Layout) -> Vec<Signal> {
        let mut rig = self.rig;
        let mut struck = -STRUCK_BEFORE * rig.width.max(rig.height);
        if layout == Layout::Echo {
            (struck, rig.duration) = (-rig.far / 2.0, 2.0 * rig.duration + rig.far / 2.0 / rig.speed());
        }
        let blow = rig.blow();
        let split = |bar: Specimen, crack: Crack| bar.delamination(crack.start, crack.length, crack.layers);
        let bar = self.crack.into_iter().fold(rig.specimen(self.warmer), split);
        let problem = layout.ended(bar, &rig).driven(struck, &blow).unwrap();
        let problem = layout.places(&rig).into_iter().fold(problem, Problem::sensor);
        let run = match rig.joined {
            None => problem.record(Solid::new(TOLERANCE * rig.peak.abs()).face(Face::Top)),
            Some(_) => problem.record(SpectralElement::new(1e-5 * rig.peak.abs())),
        };
        let run = run.unwrap();
        let sampled = |signal: &Signal| {
            Signal::new(blow.times().to_vec(), blow.times().map(|&t| signal.at(t).unwrap()))
        };
        run.signals().iter().map(|signal| sampled(signal).unwrap()).collect()
    }
}

/// `strain` as a channel of this `gain` and `offset` reads it, with noise of this standard `deviation`.
pub fn read(strain: &Signal, gain: f64, offset: f64, deviation: f64, random: &mut StdRng) -> Signal {
    let mut normal = || random.sample::<f64, _>(rand_distr::StandardNormal);
    let mut noise = normal();
    let sample = |e: &f64| {
        noise = CORRELATION * noise + (1.0 - CORRELATION * CORRELATION).sqrt() * normal();
        gain * e + offset + deviation * noise
    };
    Signal::new(strain.times().to_vec(), strain.strains().iter().map(sample).collect::<Vec<_>>()).unwrap()
}

/// The `strains`, each with noise of this `deviation` and an offset of up to 4% of the peak. The first one's gain is off 1 by
/// up to the first of the `gain_errors`, and the others' by the second. One sample of one of them is a spike of up to 40%.
pub fn flawed(strains: &[Signal], deviation: f64, gain_errors: [f64; 2], random: &mut StdRng) -> Vec<Signal> {
    let (peak, spiked) = (strains[0].lead().strain, random.random_range(0..strains.len()));
    let flawed = |(gauge, strain): (usize, &Signal)| {
        let [gain, offset, spike] = [gain_errors[gauge.min(1)], 0.04 * peak, 0.4 * peak]
            .map(|most| most * random.random_range(-1.0..1.0));
        let record = read(strain, 1.0 + gain, offset, deviation, random);
        let mut samples = record.strains().to_vec();
        samples[random.random_range(0..record.times().len())] += if gauge == spiked { spike } else { 0.0 };
        Signal::new(record.times().to_vec(), samples).unwrap()
    };
    strains.iter().enumerate().map(flawed).collect()
}
