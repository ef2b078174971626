//! Scattering of a nonlinear strain wave in a delaminated elastic bar.
//!
//! Describe a [`Bar`] and a wave, put them in a [`Problem`] and solve it by one of six methods.
//! Where only the sensors matter, [`Problem::record`] is quicker.
//! [`fission`] predicts the solitons without a run. [`Specimen`] does it all in SI units, and can be
//! driven by a gauge's record and calibrated from [`Shot`]s. [`Inspection`] works backwards from those, or from
//! recorded [`Signal`]s, to the defect. A [`Bilayer`] is two layers with a soft glue between them, and a
//! [`Laminate`] is the same in SI units. Tables,
//! figures and sweeps are in the module `notebook`, behind the default feature of that name.
//!
//! ```
//! use delam::{Bar, Curve, Problem, Section, Soliton, SpectralElement};
//!
//! let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(4, 2.0)).then(150.0, Section::BONDED);
//! let problem = Problem::new(bar, Soliton::new(0.5, -50.0), 450.0).sensor(300.0);
//! let solution = problem.solve(SpectralElement::new(1e-4))?;
//! let lead = solution.signals()[0].lead();
//! assert!(lead.strain > -0.25); // the defect has cost the soliton some of its amplitude
//! # Ok::<(), delam::Error>(())
//! ```
//!
//! Building a description never fails: it is checked once, where it is used.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(all(doctest, feature = "notebook"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/testing.md")]
struct Testing;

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
