//! A figure as a file.

use std::path::Path;

use plotly::Plot;

use super::restyle::sealed::Sealed;
use crate::error::Result;
use crate::notebook::scripts;

/// Saving a figure, from a notebook's cell. It needs Chromium.
pub trait Export: Sealed {
    /// Saves the figure as SVG, PDF or PNG, by the ending of `path`. Its `width` and `height` are in
    /// millimetres, from 40 to 1000. A PNG has 300 dots an inch.
    fn save(&self, path: impl AsRef<Path>, width: f64, height: f64) -> Result<()>;
}

impl Export for Plot {
    fn save(&self, path: impl AsRef<Path>, width: f64, height: f64) -> Result<()> {
        let elsewhere =
            "a figure can be saved only in delam's own notebook kernel; elsewhere use `write_html`";
        scripts::write(
            "figure_files",
            &self.to_json(),
            path.as_ref(),
            &[&format!("{width}x{height}")],
            elsewhere,
        )
    }
}
