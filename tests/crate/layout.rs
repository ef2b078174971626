//! The order of the folders, as in `docs/code.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::common::files;

/// A folder uses only those before it.
const FOLDERS: [&str; 8] =
    ["numerics", "model", "files", "solution", "theory", "solvers", "laboratory", "notebook"];
const LABORATORY: [&str; 7] =
    ["specimen", "record", "fit", "forward", "comparison", "calibration", "inspection"];

/// A module, as the names that lead to it from the crate's root.
type Module = Vec<String>;

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The code of each module in a `folder`, without its comments and tests.
fn modules(folder: &Path) -> BTreeMap<Module, String> {
    files(folder, "rs").iter().filter_map(|path| module_in(path)).collect()
}

/// The module in the file at `path` and its code, unless it has only tests.
fn module_in(path: &Path) -> Option<(Module, String)> {
    let relative = path.strip_prefix(source()).unwrap().with_extension("");
    let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
    let module: Module = names.filter(|name| name != "mod" && name != "lib").collect();
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let is_test = module.last().is_some_and(|name| name.ends_with("tests"));
    (!is_test).then_some((module, code))
}

/// The paths in some `code` that begin with `start`, with that left off. Each name in braces makes one.
fn paths(code: &str, start: &str) -> Vec<Module> {
    let paths_in = |rest: &str| {
        let end = rest.find(|c: char| !(c.is_alphanumeric() || "_:".contains(c))).unwrap_or(rest.len());
        let listed = rest[end..].strip_prefix('{').map_or("", |list| list.split('}').next().unwrap());
        let path =
            |last: &str| format!("{}{}", &rest[..end], last.trim()).split("::").map(String::from).collect();
        listed.split(',').map(path).collect::<Vec<Module>>()
    };
    code.split(start).skip(1).flat_map(paths_in).collect()
}

/// The modules that each one uses. A name that the root exports counts as the module that it comes from.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let all = modules(&source());
    let exported = paths(&all[&Module::new()], "pub use ");
    let module_of = |path: Module| {
        let path = exported.iter().find(|full| full.last() == path.first()).unwrap_or(&path);
        (1..=path.len()).rev().map(|length| path[..length].to_vec()).find(|module| all.contains_key(module))
    };
    let used = |(module, code): (&Module, &String)| {
        let parent = &module[..module.len().saturating_sub(1)];
        let starts = [("crate::", &[][..]), ("super::", parent), ("self::", module)];
        let full = starts
            .map(|(start, base)| paths(code, start).into_iter().map(move |path| [base, &path].concat()));
        (
            module.clone(),
            full.into_iter().flatten().filter_map(module_of).filter(|other| other != module).collect(),
        )
    };
    all.iter().map(used).collect()
}

#[test]
fn a_folder_uses_only_those_above_it() {
    let rank = |module: &Module| {
        let within = |folders: &[&str], depth: usize| {
            folders.iter().position(|name| Some(*name) == module.get(depth).map(|s| &**s))
        };
        Some((within(&FOLDERS, 0)?, within(&LABORATORY, 1).filter(|_| module[0] == "laboratory")))
    };
    for (module, used) in imports().iter().filter(|(module, _)| rank(module).is_some()) {
        assert!(used.iter().all(|other| rank(other) <= rank(module)), "{module:?} uses one of {used:?}");
    }
}

#[test]
fn the_laboratory_has_no_circle_and_its_first_three_folders_stand_alone() {
    let mut left = imports();
    left.retain(|module, _| module.len() > 1 && module[0] == "laboratory");
    assert!(left.len() > 40);
    for (module, used) in left.iter().filter(|(module, _)| LABORATORY[..3].contains(&&*module[1])) {
        assert!(
            used.iter().all(|other| other[0] != "laboratory" || other[1] == module[1]),
            "{module:?}: {used:?}"
        );
    }
    while let Some(leaf) = left.iter().find(|(_, used)| !used.iter().any(|other| left.contains_key(other))) {
        left.remove(&leaf.0.clone());
    }
    assert!(left.is_empty(), "these are in a circle, or use one: {:?}", left.keys());
}
