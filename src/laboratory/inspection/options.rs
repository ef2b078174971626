//! What the caller has said of an inspection, besides the wave.

use crate::error::Result;
use crate::model::check::within;

/// An unknown speed is sought within this share of the stated one, or the baseline's.
pub(super) const UNKNOWN_SPEED: f64 = 0.1;

#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub sensors: Vec<f64>,
    pub beta: Option<f64>,
    /// Which of these are unknown.
    pub gain: bool,
    pub delay: bool,
    pub amplitude: bool,
    pub speed: bool,
}

impl Options {
    pub fn check(&self) -> Result<()> {
        self.beta.map_or(Ok(()), |beta| within("beta", beta, (1e-3, 1e3)))
    }
}
