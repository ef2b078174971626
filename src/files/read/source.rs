//! A file's bytes, within the limit on its size.

use std::io::Read;
use std::path::Path;

use super::Flaw;
use super::options::Reader;
use crate::error::{Error, Result};

/// How `.xlsx` and `.xls` files begin. Their names are no guide: many an `.xls` is text.
pub(super) const XLSX: &[u8] = b"PK\x03\x04";
pub(super) const XLS: &[u8] = b"\xd0\xcf\x11\xe0";

/// A file, and the errors that name it.
pub(super) struct SourceFile<'a> {
    pub path: &'a Path,
    pub options: &'a Reader,
}

impl SourceFile<'_> {
    pub fn bytes(&self) -> Result<Vec<u8>> {
        let io = |source| Error::Io { path: self.path.to_owned(), source };
        let file = std::fs::File::open(self.path).map_err(io)?;
        let size = file.metadata().map_err(io)?.len();
        self.admit("bytes of file", size as f64)?;
        // A pipe has no length until it is read.
        let mut bytes = Vec::with_capacity(size as usize);
        file.take(self.options.max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(io)?;
        self.admit("bytes of file", bytes.len() as f64).map(|()| bytes)
    }

    pub fn admit(&self, resource: &'static str, needed: f64) -> Result<()> {
        let limit = self.options.max_bytes as f64;
        if needed <= limit {
            return Ok(());
        }
        let (setting, cause) = ("Signal::read_with_limit", self.path.display().to_string());
        Err(Error::Limit { also: None, resource, needed, limit, setting, cause })
    }

    pub fn flawed(&self, (line, cause): Flaw) -> Error {
        Error::File { path: self.path.to_owned(), line, cause }
    }
}
