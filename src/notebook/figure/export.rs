//! A figure as a file. Only a browser can draw one, so the scripts that started the kernel are asked to.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use plotly::Plot;

use super::restyle::sealed::Sealed;
use crate::error::{Error, Result};

/// Saving a figure, from a notebook's cell. It needs Chromium.
pub trait Export: Sealed {
    /// Saves the figure as SVG, PDF or PNG, by the ending of `path`. Its `width` and `height` are in
    /// millimetres, from 40 to 1000. A PNG has 300 dots an inch.
    fn save(&self, path: impl AsRef<Path>, width: f64, height: f64) -> Result<()>;
}

impl Export for Plot {
    fn save(&self, path: impl AsRef<Path>, width: f64, height: f64) -> Result<()> {
        let path = path.as_ref();
        draw(self, path, &format!("{width}x{height}"))
            .map_err(|source| Error::Io { path: path.to_owned(), source })
    }
}

fn draw(plot: &Plot, path: &Path, size: &str) -> io::Result<()> {
    let [Some(python), Some(runner)] = ["DELAM_PYTHON", "DELAM_RUNNER"].map(std::env::var_os) else {
        let cause = "a figure can be saved only in delam's own notebook kernel; elsewhere use `write_html`";
        return Err(io::Error::new(io::ErrorKind::Unsupported, cause));
    };
    let mut command = Command::new(python);
    command.arg("-B").arg(runner).arg("figure_files").arg(path).arg(size);
    let mut process = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    let sent = process.stdin.take().map(|mut input| input.write_all(plot.to_json().as_bytes()));
    let ended = process.wait_with_output()?;
    if !ended.status.success() {
        let said = String::from_utf8_lossy(&ended.stderr);
        return Err(io::Error::other(said.trim().trim_start_matches("delam: ")));
    }
    sent.unwrap_or(Ok(()))
}
