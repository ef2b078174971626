use std::path::Path;

/// As in `docs/code.md`: a folder uses only those before it.
const FOLDERS: [&str; 8] =
    ["numerics", "model", "files", "solution", "theory", "solvers", "laboratory", "notebook"];

fn assert_avoids(path: &Path, later: &[&str]) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| assert_avoids(&entry.unwrap().path(), later));
    }
    let text = std::fs::read_to_string(path).unwrap();
    for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
        assert!(!later.iter().any(|folder| line.contains(&format!("crate::{folder}::"))), "{path:?}: {line}");
    }
}

#[test]
fn a_folder_uses_only_those_above_it() {
    for (i, folder) in FOLDERS.iter().enumerate() {
        assert_avoids(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder), &FOLDERS[i + 1..]);
    }
}
