//! Running the peers, which are installed under `target/`.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

pub fn call(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(ROOT).output().expect(program);
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The values and the seconds that a Python `script` in this folder prints.
pub fn peer(script: &str, arguments: &[&str]) -> (Vec<f64>, f64) {
    let (python, script) = (format!("{SCRATCH}/peers/bin/python"), format!("benches/peers/{script}"));
    if !Path::new(&python).exists() {
        call("python3", &["-m", "venv", &format!("{SCRATCH}/peers")]);
    }
    call(&python, &["-m", "pip", "install", "-q", "-r", "benches/peers/requirements.txt"]);
    let result: Value =
        serde_json::from_str(&call(&python, &[&[script.as_str()], arguments].concat())).unwrap();
    (serde_json::from_value(result["values"].clone()).unwrap(), result["seconds"].as_f64().unwrap())
}
