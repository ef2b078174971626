//! Scattering of a nonlinear strain wave in a delaminated elastic bar.
//!
//! A strain soliton that runs into the delaminated part of a layered bar breaks into several, and that reveals the defect.
//! The model is that of Khusnutdinova and Tranter, Proc. R. Soc. A 471 (2015), which is called "the paper" here. There are
//! three ways in. The notebooks and the pages that they name are in the project's `notebooks/` and `docs/`, and
//! `docs/glossary.md` defines the terms.
//!
//! # Reproduce the paper
//!
//! Describe a [`Bar`] of [`Section`]s and a [`Soliton`], put them in a [`Problem`], and solve it. [`SpectralElement`] is the
//! method of choice. [`FiniteDifference`] and [`SemiAnalytical`] are the paper's own two. [`fission`] predicts the solitons
//! without a run. Everything is dimensionless.
//!
//! ```
//! use delam::{Bar, Curve, Problem, Section, Soliton, SpectralElement};
//!
//! let split = Section::delaminated(4, 2.0); // four layers, in a bar twice as tall as wide
//! assert_eq!(delam::fission(split, 0.5)?.transmitted.len(), 3);
//! let problem = Problem::new(Bar::bonded(0.05).then(0.0, split), Soliton::new(0.5, -50.0), 200.0);
//! let solution = problem.solve(SpectralElement::new(1e-4))?;
//! assert!(solution.profile().lead().strain < -0.3); // the leader is taller than the 0.25 that came in
//! # Ok::<(), delam::Error>(())
//! ```
//!
//! Notebooks 00 to 06 do this. The pages are `paper.md`, `model.md`, `methods.md` and `departures.md`. The code is in
//! `src/model/`, `src/theory/` and `src/solvers/`.
//!
//! # Simulate a real bar
//!
//! A [`Specimen`] is a bar of some [`Material`], in SI units. A gauge's record, which is a [`Signal`], drives it.
//! [`OneWay`] is a quick method for it, and [`Solid`] solves it in three dimensions. A [`Laminate`] is two layers with a soft
//! glue between them, and a [`Bilayer`] is the same without units.
//!
//! ```
//! use delam::{Curve, Material, Signal, Specimen, SpectralElement};
//!
//! let times: Vec<f64> = (0..800).map(|i| 0.5e-6 * f64::from(i)).collect();
//! let strains: Vec<f64> = times.iter().map(|t| -2e-4 * (-((t - 60e-6) / 12e-6).powi(2)).exp()).collect();
//! let bar = Specimen::new(Material::LOSSY_POLYSTYRENE, 0.01, 0.01).delamination(0.15, 0.2, 2);
//! let recording = bar.driven(0.0, &Signal::new(times, strains)?)?.sensor(0.5).record(SpectralElement::new(1e-8))?;
//! assert!(recording.signals()[0].lead().position > 290e-6); // the blow takes about 240 µs to go 0.5 m
//! # Ok::<(), delam::Error>(())
//! ```
//!
//! Notebooks 08, 10, 11 and 12 do this. The pages are `real-bars.md` and `layers.md`. The code is in
//! `src/laboratory/specimen/` and `src/solvers/`.
//!
//! # Inspect a bar
//!
//! A [`Reader`] reads the gauges' records from files. [`Specimen::calibrate`] fits a shot on the sound bar, and gives a
//! [`Calibration`]. An [`Inspection`] then holds a later shot against that, and gives a [`Report`].
//!
//! ```no_run
//! use delam::{Material, Reader, Specimen};
//!
//! let read = |file: &str, channel: &str| Reader::new().scale(-2e-3, "V").channel(channel).read(file);
//! let bar = Specimen::new(Material::new(1060.0, 3.7e9, 0.38), 0.01, 0.01);
//! let baseline = bar.calibrate((0.0, &read("before.csv", "Near")?), (0.5, &read("before.csv", "Far")?))?;
//! println!("{}", baseline.inspection(&read("after.csv", "Near")?).locate(&read("after.csv", "Far")?)?);
//! # Ok::<(), delam::Error>(())
//! ```
//!
//! Notebooks 07 and 09 do this. The pages are `testing.md`, `calibration.md`, `inspection.md`, `records.md` and
//! `formats.md`. The code is in `src/files/` and `src/laboratory/`.
//!
//! # Throughout
//!
//! Building a description never fails. It is checked once, where it is used. Every result carries its [`Warning`]s, so
//! read those before its numbers. Tables, figures and sweeps are in the module `notebook`, which needs the default feature of
//! that name.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

/// The examples in the manual are tests too.
#[cfg(all(doctest, feature = "notebook"))]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal,)*) => { $(#[doc = include_str!($path)] struct $name;)* };
    }
    pages! {
        Readme: "../README.md",
        Calibration: "../docs/calibration.md",
        Formats: "../docs/formats.md",
        Inspection: "../docs/inspection.md",
        Layers: "../docs/layers.md",
        Methods: "../docs/methods.md",
        Model: "../docs/model.md",
        Paper: "../docs/paper.md",
        RealBars: "../docs/real-bars.md",
        Records: "../docs/records.md",
        Testing: "../docs/testing.md",
    }
}

mod error;
mod files;
mod laboratory;
mod model;
#[cfg(feature = "notebook")]
pub mod notebook;
mod numerics;
mod solution;
mod solvers;
mod theory;

pub use error::{Error, Result};
pub use files::read::options::{Channel, Reader};
pub use laboratory::calibration::{Calibration, Prediction};
pub use laboratory::fit::Estimate;
pub use laboratory::inspection::{
    Acceptance, Defect, Detectable, Inspection, Report, Sensitivity, SensorFit, Verdict,
};
pub use laboratory::record::Shot;
pub use laboratory::specimen::{Glue, Laminate, Layer, Material, Specimen};
pub use model::bar::Bar;
pub use model::bilayer::Bilayer;
pub use model::bilayer::bond::Bond;
pub use model::bilayer::problem::BilayerProblem;
pub use model::problem::Problem;
pub use model::pulse::Pulse;
pub use model::reading::FileChannel;
pub use model::section::Section;
pub use model::signal::Signal;
pub use model::warning::Warning;
pub use model::wave::{Soliton, Wave};
pub use ndarray;
pub use solution::bilayer::{BilayerRecording, BilayerSolution};
pub use solution::change::Change;
pub use solution::curve::Curve;
pub use solution::peaks::Peak;
pub use solution::profile::Profile;
pub use solution::recording::Recording;
pub use solution::{Drift, Energy, Solution};
pub use solvers::direct::finite_difference::FiniteDifference;
pub use solvers::direct::solid::{Face, Solid};
pub use solvers::direct::spectral_element::SpectralElement;
pub use solvers::kdv::periodic::Kdv;
pub use solvers::kdv::semi_analytical::SemiAnalytical;
pub use solvers::method::Method;
pub use solvers::one_way::OneWay;
pub use theory::bound_states::{BoundState, bound_states, bound_states_with_errors};
pub use theory::branches::Branches;
pub use theory::corrections::Corrections;
pub use theory::fission::{Fission, fission};
