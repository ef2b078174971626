//! Signals from the files that instruments and programs write.
//!
//! A workbook's sheet is first made into text. The table's shape is learnt from its last rows, where
//! there is no header to mislead. A sample of the rows shows how each column behaves, and with the
//! headings that settles which are times and which are channels. Only then are the rows read, once.

mod advice;
mod columns;
mod dialect;
mod encoding;
mod ending;
#[cfg(feature = "excel")]
mod grid;
mod header;
mod label;
mod layout;
pub(crate) mod options;
mod rows;
mod settings;
mod sheet;
mod source;
mod spelling;
mod table;
mod text;
mod times;
mod trend;
mod unit;
#[cfg(feature = "excel")]
mod workbook;

use std::path::Path;

use self::layout::TableLayout;
use self::options::{Channel, Reader};
use self::source::{SourceFile, XLS, XLSX};
use self::text::Text;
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
}

impl Reader {
    /// Reads the signal in a text file or a workbook.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Signal> {
        let path = path.as_ref();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.with_layout(path, |text, layout| {
            rows::signal(layout, self, &name)
                .map_err(|flaw| advice::with_ways_round(flaw, text, layout, self))
        })
    }

    /// The channels that hold numbers, of which [`Self::channel`] chooses one.
    pub fn channels(&self, path: impl AsRef<Path>) -> Result<Vec<FileChannel>> {
        self.with_layout(path.as_ref(), |_, layout| Ok(layout.listed().cloned().collect()))
    }

    fn with_layout<T>(
        &self,
        path: &Path,
        then: impl FnOnce(&Text, &TableLayout) -> std::result::Result<T, Flaw>,
    ) -> Result<T> {
        self.check()?;
        let source = SourceFile { path, options: self };
        let bytes = source.bytes()?;
        let text = text_of(&source, &bytes)?;
        let layout = TableLayout::find(&text, self);
        let read = advice::refuse_a_later_list(&text, layout.as_ref().ok(), self)
            .and_then(|()| then(&text, &layout?));
        read.map_err(|flaw| match &text.sheet {
            Some(sheet) => source.flawed(sheet.explained(flaw)),
            None => source.flawed(flaw),
        })
    }
}

/// What a table is to be looked for in.
fn text_of<'a>(source: &SourceFile, bytes: &'a [u8]) -> Result<Text<'a>> {
    if bytes.starts_with(XLSX) || bytes.starts_with(XLS) {
        #[cfg(feature = "excel")]
        return workbook::text(source, bytes);
        #[cfg(not(feature = "excel"))]
        return Err(
            source.flawed((1, "a workbook needs the crate's feature `excel`; or export it as CSV".into()))
        );
    }
    if source.options.sheet.is_some() {
        return Err(source.flawed((1, "this is text and has no sheets: leave out `Reader::sheet`".into())));
    }
    Ok(Text { text: encoding::decode(bytes).map_err(|flaw| source.flawed(flaw))?, sheet: None })
}
