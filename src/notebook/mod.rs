//! Sweeps, tables, figures and a client's report, for notebooks. A notebook begins with
//! `use delam::notebook::prelude::*;`.

mod client;
mod display;
pub mod figure;
mod plans;
mod recorder;
mod scripts;
mod sweep;
mod table;

pub use client::{ClientReport, Document};
pub use display::Show;
pub use plans::Plans;
pub use recorder::Recorder;
pub use sweep::{Row, sweep};
pub use table::Table;
pub use {plotly, polars, statrs};

/// Everything that a notebook needs, in one import.
pub mod prelude {
    pub use plotly::Plot;
    pub use polars::df;
    pub use polars::prelude::DataFrame;
    #[cfg(feature = "lazy")]
    pub use polars::prelude::{IntoLazy, LazyFrame, col, lit};

    pub use super::figure::{self, Export, Restyle};
    pub use super::{
        ClientReport, Document, Plans, Recorder, Row, Show, Table, linspace, plotly, polars, statrs, sweep,
    };
    pub use crate::{
        Acceptance, Bar, Bilayer, BilayerProblem, BilayerRecording, BilayerSolution, Bond, BoundState,
        Branches, Calibration, Change, Channel, Corrections, Curve, Defect, Detectable, Drift, Energy,
        Estimate, Face, FiniteDifference, Fission, Glue, Inspection, Kdv, Laminate, Layer, Material, Method,
        OneWay, Peak, Prediction, Problem, Profile, Pulse, Reader, Recording, Report, Section,
        SemiAnalytical, Sensitivity, SensorFit, Shot, Signal, Solid, Soliton, Solution, Specimen,
        SpectralElement, Verdict, Warning, bound_states, bound_states_with_errors, fission, ndarray,
    };
}

/// `count` evenly spaced values from `from` to `to` inclusive, for snapshots and sweeps.
pub fn linspace(from: f64, to: f64, count: u16) -> Vec<f64> {
    match count {
        0 => Vec::new(),
        1 => vec![from],
        _ => crate::numerics::interpolate::linspace(from, to, usize::from(count) - 1),
    }
}
