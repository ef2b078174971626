//! The manual: its links lead somewhere, its examples are compiled, and the tests that it names exist.

use std::path::{Path, PathBuf};

use crate::common::files;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn text(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

fn pages() -> Vec<PathBuf> {
    [files(&root().join("docs"), "md"), vec![root().join("README.md")]].concat()
}

/// What stands outside a page's blocks of code.
fn prose(page: &Path) -> String {
    text(page).split("```").step_by(2).collect()
}

/// The anchors that GitHub makes of a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).collect()
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        let prose = prose(&page);
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{page:?}: {link}");
            assert!(anchor.is_empty() || anchors(&target).contains(&anchor.to_owned()), "{page:?}: {link}");
        }
    }
}

#[test]
fn every_page_is_in_the_readme_and_every_example_is_a_doc_test() {
    let (library, readme) = (text(&root().join("src/lib.rs")), text(&root().join("README.md")));
    for page in pages() {
        let (name, text) = (page.strip_prefix(root()).unwrap().to_str().unwrap(), text(&page));
        assert!(name == "README.md" || readme.contains(&format!("({name})")), "{name}");
        for kind in text.split("```").skip(1).step_by(2).map(|block| block.lines().next().unwrap()) {
            assert!(["rust", "rust,no_run", "sh", "text", "toml"].contains(&kind), "{name}: {kind}");
            assert!(!kind.starts_with("rust") || library.contains(&format!("\"../{name}\"")), "{name}");
        }
    }
}

#[test]
fn every_test_that_the_paper_is_mapped_to_exists() {
    let tests: String = files(&root().join("tests/crate"), "rs").iter().map(|path| text(path)).collect();
    let pages = ["paper", "departures"].map(|name| prose(&root().join(format!("docs/{name}.md")))).concat();
    // A test's name is a sentence, and so longer than any other.
    let named: Vec<&str> =
        pages.split('`').skip(1).step_by(2).filter(|name| name.matches('_').count() >= 4).collect();
    assert!(named.len() > 20);
    for name in named {
        assert!(tests.contains(&format!("fn {name}(")), "{name}");
    }
}
