//! Writing files, whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Error, Result};
use crate::model::graph::Graph;
use crate::numerics::number::exact;

/// Writes beside `path` and then renames, so that a failure leaves an earlier file as it was.
pub(crate) fn whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    static SERIAL: AtomicUsize = AtomicUsize::new(0);
    let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
    let partial = path.with_added_extension(format!("{}-{serial}.partial", std::process::id()));
    let attempt = || {
        let mut out = BufWriter::new(File::create(&partial)?);
        fill(&mut out)?;
        out.flush()?;
        fs::rename(&partial, path)
    };
    attempt().map_err(|source| {
        let _ = fs::remove_file(&partial);
        Error::Io { path: path.to_owned(), source }
    })
}

/// The nodes of `graph` and the strain at each, with every digit.
pub(crate) fn csv(path: &Path, graph: &dyn Graph) -> Result<()> {
    let nodes = graph.nodes();
    let values = graph.node_values(&nodes);
    whole(path, |out| {
        if let Some(origin) = graph.origin() {
            writeln!(out, "# {origin}")?;
        }
        let quoted = |text: String| match text.contains([',', '"', ';', '\t']) {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text,
        };
        writeln!(out, "{}", graph.headings().map(quoted).join(","))?;
        let mut rows = nodes.iter().zip(&values);
        rows.try_for_each(|(&x, &e)| writeln!(out, "{},{}", exact(x), exact(e)))
    })
}
