"""What a cell can do. The notebooks share one run, and most of them one kernel."""

import re

import pytest
from conftest import PRELUDE, package, read_report, run, write_notebook

WORK = 'sweep([("a", linspace(9.0, 0.0, 50))], |[a]| Ok(Row::new([("b", a)])))?.sort(["a"], Default::default())?;'
USAGE = 'print!("{}", std::fs::read_to_string("/proc/self/status")?);'
NOTEBOOKS = {
    "polars": [
        PRELUDE + 'let mut t = df!("a" => [1.0, 2.0], "b" => [2.0, 2.0], "s" => ["x", "y"])?; t.schema();',
        't.with_column(polars::prelude::Column::new("a".into(), [9.0, 8.0]))?;'
        'let sorted = t.sort(["a"], Default::default())?;',
        'use polars::prelude::*; let joined = t.inner_join(&sorted, ["s"], ["s"])?;'
        'let sum = t.column("a")?.f64()?.sum();',
        't.rename("b", "c".into())?; let groups = joined.group_by(["b"])?.groups()?.height();',
        'println!("{:?} {:?} {sum:?} {groups}", t.drop("s")?.get_column_names(), sorted.select(["a"])?.numbers("a")?);',
        'let c = t.column("s")?.cast(&DataType::from_categories(Categories::global()))?; println!("{}", c.dtype());',
    ],
    "growth": [PRELUDE, *[WORK] * 2, USAGE, *[WORK] * 6, USAGE],
    "lines": [
        'print!("flushed"); std::io::Write::flush(&mut std::io::stdout())?; print!(", and held");',
        'eprint!("remark"); print!("before a value"); 7',
        'std::io::Write::write_all(&mut std::io::stdout(), b"\\xff\\n")?;',
    ],
    "place/commands": [
        "!ls",
        '// A comment\n!echo first\nprintln!("{}", std::fs::read_to_string("beside.txt")?);',
        ':dep helper = { path = "../helper" }\nhelper::ANSWER',
        ":clear\n" + PRELUDE + 'std::path::Path::new("beside.txt").exists() && Section::BONDED.c() == 1.0',
    ],
    "settings/own": [PRELUDE + "(helper::ANSWER, twice(Section::BONDED.c()))"],
}


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cells")
    paths = [write_notebook(folder / f"{name}.ipynb", *cells) for name, cells in NOTEBOOKS.items()]
    (folder / "place" / "beside.txt").write_text("here")
    package(folder / "helper", "helper", code="pub const ANSWER: u8 = 42;")
    (folder / "settings" / "evcxr.toml").write_text(
        '[evcxr]\noffline_mode = true\nprelude = "fn twice(x: f64) -> f64 { 2.0 * x }"\n'
        '[dependencies]\nhelper = { path = "../helper" }\n'
    )
    result = run(*paths, "--output", folder, "--timeout", "120", "--jobs", "1")

    def texts(name):
        assert f"FAILED {name}" not in result.stderr, result.stderr
        return [text.get_text().strip() for text in read_report(folder / name).select("pre.text")]

    return texts


def test_polars_works_on_a_table_from_an_earlier_cell(said):
    assert said("polars") == ['["a", "c"] [8.0, 9.0] Some(17.0) 1', "cat"]


def test_threads_and_memory_do_not_grow_from_cell_to_cell(said):
    early, late = ({k: int(v) for k, v in re.findall(r"(\w+):\s+(\d+)", text)} for text in said("growth"))
    # One thread comes and goes between cells. Each cell's own code stays loaded, but that is not anonymous memory.
    assert late["Threads"] <= early["Threads"] + 1 and late["RssAnon"] < early["RssAnon"] + 5000


def test_an_unfinished_line_stays_in_its_own_cell(said):
    assert said("lines") == ["flushed, and held", "before a value", "remark", "7", "\ufffd"]


def test_commands_and_paths_start_from_the_notebooks_folder(said):
    assert said("commands") == ["beside.txt\ncommands.ipynb", "here", "first", "42", "true"]


def test_settings_beside_a_notebook_add_to_ours(said):
    assert said("own") == ["(42, 2.0)"]
