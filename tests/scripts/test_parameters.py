import nbformat
import pytest
from conftest import ROOT, read_report, run, write_notebook

SOURCE = ROOT / "notebooks" / "00-start-here.ipynb"
HOSTILE = '"; panic!(); //\\ </pre><script>alert(1)</script> {µ}\n:quit'


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("layers=4", "no parameter 'layers'; the parameters are: end_time, epsilon, k, n, v"),
        ("n=2.5", "a whole number"),
        ("n=-1", "a whole number from 0"),
        ("k=nan", "a finite number"),
        ("k=1e999", "a finite number"),
        ("k=2.0; std::process::exit(0)", "a finite number"),
        ("k", "NAME=VALUE"),
    ],
)
def test_a_bad_parameter_is_refused(tmp_path, setting, said):
    result = run("start-here", "--set", setting, "--output", tmp_path / "out")
    assert result.returncode == 1 and said in result.stderr and not (tmp_path / "out").exists()


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    folder, before = tmp_path_factory.mktemp("parameters"), SOURCE.read_bytes()
    cell = nbformat.v4.new_code_cell('let note: &str = "a;b"; // any text', metadata={"tags": ["parameters"]})
    heading = nbformat.v4.new_markdown_cell("## Things to try")
    path = write_notebook(folder / "mine.ipynb", "let x = 1;", heading, cell, 'println!("{note}");')
    settings = ["--set", "n=4", "--set", "k=2", "--set", f"note={HOSTILE}"]
    result = run("00", path, *settings, "--hide-code", "--pdf", "--output", folder, "--jobs", "1")
    assert result.returncode == 0, result.stderr
    return folder, result.stdout, before


def test_parameters_change_the_report_and_not_the_source(batch):
    folder, _, before = batch
    report = read_report(folder / "00-start-here")
    assert report.find("td", string="1.4069") and len(report.select(".highlight")) == 1
    assert (folder / "00-start-here.pdf").read_bytes().startswith(b"%PDF") and SOURCE.read_bytes() == before
    assert not report.select("details, .warning")


def test_text_arrives_as_text(batch):
    report = read_report(batch[0] / "mine")
    assert report.select_one("pre.text").get_text() == HOSTILE + "\n" and not report.find("script", string="alert(1)")


def test_parameters_that_reach_only_the_end_are_said_to(batch):
    folder, said, _ = batch
    limit = "change only what follows cell 3, under “Things to try”"
    assert limit in said and limit in read_report(folder / "mine").select_one(".warning").get_text()
