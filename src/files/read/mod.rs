//! Signals from the files that instruments and programs write.
//!
//! A workbook's sheet is first made into text. The table's shape is learnt from its last rows, where
//! there is no header to mislead. A sample of the rows shows how each column behaves, and with the
//! headings that settles which are times and which are channels. Only then are the rows read, once.

mod columns;
mod dialect;
mod ending;
mod header;
mod label;
mod layout;
pub(crate) mod options;
mod rows;
mod settings;
#[cfg(feature = "excel")]
mod sheet;
mod source;
mod table;
mod text;
mod times;
mod trend;

use std::path::Path;

use self::options::{Channel, Reader};
use crate::error::Result;
use crate::model::reading::FileChannel;
use crate::model::signal::Signal;

/// A line number and what is wrong with that line.
type Flaw = (usize, String);

impl Signal {
    /// The largest file that [`Self::read`] takes, in bytes: about 25 million rows at full precision.
    pub const MAX_FILE_BYTES: u64 = 1_000_000_000;

    /// Reads a table of times and strains, in any of the forms listed in `docs/formats.md`. A
    /// [`Reader`] can be told what a file leaves open.
    ///
    /// The numbers are kept as written. Units that the header names are noted, and are applied by
    /// [`Self::to_si`] and by a physical [`Inspection`](crate::Inspection).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Reader::new().read(path)
    }

    /// Reads one channel of a file that has several, chosen by name or by number.
    pub fn read_channel(path: impl AsRef<Path>, channel: impl Into<Channel>) -> Result<Self> {
        Reader::new().channel(channel).read(path)
    }

    /// The same, for files of up to `max_bytes`.
    pub fn read_with_limit(
        path: impl AsRef<Path>,
        channel: impl Into<Channel>,
        max_bytes: u64,
    ) -> Result<Self> {
        Reader::new().channel(channel).max_bytes(max_bytes).read(path)
    }

    /// The channels of a file.
    pub fn channels(path: impl AsRef<Path>) -> Result<Vec<FileChannel>> {
        Reader::new().channels(path)
    }
}
