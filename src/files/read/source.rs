//! From a path to the text of a table, and on to its signal.

use std::io::Read;
use std::path::Path;

use super::layout::Layout;
use super::options::Reader;
use super::text::{self, Text};
use super::{Flaw, rows};
use crate::error::{Error, Result};
use crate::model::reading::FileChannel;
use crate::model::signal::Signal;

/// How `.xlsx` and `.xls` files begin. Their names are no guide: many an `.xls` is text.
pub(super) const XLSX: &[u8] = b"PK\x03\x04";
const XLS: &[u8] = b"\xd0\xcf\x11\xe0";

impl Reader {
    /// Reads the signal in a text file or a workbook.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Signal> {
        let path = path.as_ref();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.with_layout(path, |layout| rows::signal(layout, self, &name))
    }

    /// The channels that hold numbers, of which [`Self::channel`] chooses one.
    pub fn channels(&self, path: impl AsRef<Path>) -> Result<Vec<FileChannel>> {
        self.with_layout(path.as_ref(), |layout| Ok(layout.listed().cloned().collect()))
    }

    fn with_layout<T>(
        &self,
        path: &Path,
        then: impl FnOnce(&Layout) -> std::result::Result<T, Flaw>,
    ) -> Result<T> {
        self.check()?;
        let source = Source { path, options: self };
        let bytes = source.bytes()?;
        let text = source.text(&bytes)?;
        Layout::find(&text, self).and_then(|layout| then(&layout)).map_err(|(line, cause)| {
            let sheet = text.sheet.iter().map(|name| format!("in the sheet {name:?}, "));
            source.flawed((line, sheet.chain([cause]).collect()))
        })
    }
}

/// A file, and the errors that name it.
pub(super) struct Source<'a> {
    path: &'a Path,
    pub options: &'a Reader,
}

impl Source<'_> {
    fn bytes(&self) -> Result<Vec<u8>> {
        let io = |source| Error::Io { path: self.path.to_owned(), source };
        let file = std::fs::File::open(self.path).map_err(io)?;
        let size = file.metadata().map_err(io)?.len();
        self.admit("bytes of file", size as f64)?;
        // A pipe has no length until it is read.
        let mut bytes = Vec::with_capacity(size as usize);
        file.take(self.options.max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(io)?;
        self.admit("bytes of file", bytes.len() as f64).map(|()| bytes)
    }

    fn text<'a>(&self, bytes: &'a [u8]) -> Result<Text<'a>> {
        if bytes.starts_with(XLSX) || bytes.starts_with(XLS) {
            #[cfg(feature = "excel")]
            return super::sheet::text(self, bytes);
            #[cfg(not(feature = "excel"))]
            return Err(
                self.flawed((1, "a workbook needs the crate's feature `excel`; or export it as CSV".into()))
            );
        }
        if self.options.sheet.is_some() {
            return Err(self.flawed((1, "this is text and has no sheets: leave out `Reader::sheet`".into())));
        }
        Ok(Text { text: text::decode(bytes).map_err(|flaw| self.flawed(flaw))?, sheet: None })
    }

    pub fn admit(&self, resource: &'static str, needed: f64) -> Result<()> {
        let limit = self.options.max_bytes as f64;
        if needed <= limit {
            return Ok(());
        }
        let (setting, cause) = ("Signal::read_with_limit", self.path.display().to_string());
        Err(Error::Limit { resource, needed, limit, setting, cause })
    }

    pub fn flawed(&self, (line, cause): Flaw) -> Error {
        Error::File { path: self.path.to_owned(), line, cause }
    }
}
