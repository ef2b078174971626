//! Files that only a browser can draw. The scripts that started the kernel are asked to write them.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::error::{Error, Result};

/// Has the scripts' `module` write some `json` to a `path`, with any further `arguments`. Where there are no scripts, the
/// error gives the reason `elsewhere`.
pub(super) fn write(
    module: &str,
    json: &str,
    path: &Path,
    arguments: &[&str],
    elsewhere: &str,
) -> Result<()> {
    let run = || {
        let [Some(python), Some(runner)] = ["DELAM_PYTHON", "DELAM_RUNNER"].map(std::env::var_os) else {
            return Err(io::Error::new(io::ErrorKind::Unsupported, elsewhere));
        };
        let mut command = Command::new(python);
        command.arg("-B").arg(runner).arg(module).arg(path).args(arguments);
        let mut process =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let sent = process.stdin.take().map(|mut input| input.write_all(json.as_bytes()));
        let ended = process.wait_with_output()?;
        if !ended.status.success() {
            let said = String::from_utf8_lossy(&ended.stderr);
            return Err(io::Error::other(said.trim().trim_start_matches("delam: ")));
        }
        sent.unwrap_or(Ok(()))
    };
    run().map_err(|source| Error::Io { path: path.to_owned(), source })
}
