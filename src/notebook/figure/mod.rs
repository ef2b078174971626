//! One-line figures. Each is a plotly [`Plot`], to be changed with [`Restyle`] or with plotly itself, and
//! saved with [`Export`].
//!
//! ```
//! use delam::notebook::prelude::*;
//! let solution = Problem::new(Bar::bonded(0.05), Soliton::new(0.5, 0.0), 10.0).solve(SpectralElement::new(1e-4))?;
//! let mut plot = figure::profile(&solution).titled("A soliton");
//! plot.set_layout(plot.layout().clone().height(300));
//! # Ok::<(), delam::Error>(())
//! ```

mod axis;
mod bar;
mod deformed;
mod dispersion;
mod export;
mod history;
mod layers;
mod restyle;
mod style;
mod sweeps;
mod thin;
mod waves;

pub(super) use bar::found;
pub use bar::{bar, gauges};
pub use deformed::deformed;
pub use dispersion::dispersion;
pub use export::Export;
pub use history::{animation, space_time};
#[cfg(doc)]
use plotly::Plot;
pub use restyle::Restyle;
pub use sweeps::{lines, lines_by, map};
pub use waves::{curves, fit, overlay, profile, shots, signals};
