//! The crate as one shared library, which is how a notebook kernel loads it.
//!
//! evcxr compiles each cell into a library of its own. If each held a copy of polars and rayon, each
//! would have its own hash seeds and thread pools, and a table would be misread in a later cell.

pub use delam::*;

/// What the process that runs the cells needs. It is called as each cell is loaded.
#[doc(hidden)]
pub extern "C" fn _before_cell() {
    if let Err(error) = cells::prepare() {
        eprintln!("delam could not prepare this cell: {error}");
        std::process::exit(1);
    }
}

mod cells {
    use std::env;
    use std::ffi::OsStr;
    use std::fs::File;
    use std::io::{self, BufRead, BufReader, PipeReader, Write};
    use std::os::fd::{AsFd, AsRawFd};
    use std::os::unix::ffi::OsStrExt;

    /// evcxr learns from these that a cell has ended, or has failed, but sees them only as whole lines.
    const COMPLETE: &str = "EVCXR_EXECUTION_COMPLETE";
    const FAILURES: [&str; 2] = ["EVCXR_PANIC_NOTIFICATION", "EVCXR_ERROR_OCCURRED"];
    const BEGIN: &str = "EVCXR_BEGIN_CONTENT ";
    const END: &str = "EVCXR_END_CONTENT";

    /// For `session.py`: the last line of a cell on each stream, and the kind of output that says how it went.
    const LAST_LINE: &str = "DELAM_END_OF_CELL";
    const STATUS: &str = "application/x-delam-status";

    /// The folder that this process was last moved to. Another build of this library can see it too.
    const ENTERED: &str = "DELAM_ENTERED";

    unsafe extern "C" {
        safe fn dup2(from: i32, to: i32) -> i32;
    }

    /// Takes over the output once, and moves to the folder named in the file `DELAM_FOLDER`.
    pub fn prepare() -> io::Result<()> {
        let named = std::fs::read(env::var_os("DELAM_FOLDER").unwrap_or_default())?;
        let (folder, entered) = (OsStr::from_bytes(&named), env::var_os(ENTERED));
        if entered.as_deref() == Some(folder) {
            return Ok(());
        }
        env::set_current_dir(folder)?;
        // SAFETY: no cell of the user's has run yet, so no other thread reads the environment.
        unsafe {
            env::set_var(ENTERED, folder);
            // evcxr turns backtraces on, and they would bury a panic's message.
            env::set_var("RUST_BACKTRACE", "0");
        }
        if entered.is_none() {
            let to_evcxr = File::from(io::stdout().as_fd().try_clone_to_owned()?);
            let (reader, writer) = io::pipe()?;
            if dup2(writer.as_raw_fd(), 1) < 0 {
                return Err(io::Error::last_os_error());
            }
            std::thread::spawn(|| relay(reader, to_evcxr));
        }
        Ok(())
    }

    /// Passes the output on, with each of evcxr's markers on a line of its own.
    fn relay(from_cells: PipeReader, mut out: File) -> io::Result<()> {
        let (mut unfinished, mut failed, mut in_content) = (String::new(), false, false);
        let ended = |text: &str| if text.is_empty() { String::new() } else { format!("{text}\n") };
        for line in BufReader::new(from_cells).split(b'\n') {
            let line = std::mem::take(&mut unfinished) + &String::from_utf8_lossy(&line?);
            let failure = FAILURES.iter().find_map(|marker| Some((line.strip_suffix(marker)?, marker)));
            let text = if in_content && ![COMPLETE, FAILURES[0]].contains(&line.as_str()) {
                in_content = line != END;
                line + "\n"
            } else if let Some(text) = line.strip_suffix(COMPLETE) {
                // That came from evcxr's own copy of the standard library. The cells' may still hold
                // text, which this flushes; from another thread, since this one must go on reading.
                std::thread::spawn(|| println!("{LAST_LINE}"));
                unfinished = text.to_owned();
                if std::mem::take(&mut in_content) { format!("{END}\n") } else { String::new() }
            } else if line.ends_with(LAST_LINE) {
                eprintln!("{LAST_LINE}");
                let status = if std::mem::take(&mut failed) { "failed" } else { "ok" };
                format!("{line}\n{BEGIN}{STATUS}\n{status}\n{END}\n{COMPLETE}\n")
            } else if let Some((text, marker)) = failure {
                (failed, in_content) = (true, false);
                format!("{}{marker}\n", ended(text))
            } else if let Some((text, kind)) = line.split_once(BEGIN) {
                in_content = true;
                format!("{}{BEGIN}{kind}\n", ended(text))
            } else {
                line + "\n"
            };
            out.write_all(text.as_bytes())?;
        }
        Ok(())
    }
}
