import nbformat
import pytest
from conftest import ROOT, read_report, run, write_notebook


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


def test_parameters_change_the_report_and_not_the_source(tmp_path):
    source = ROOT / "notebooks" / "00-start-here.ipynb"
    before = source.read_bytes()
    result = run("00", "--set", "n=4", "--set", "k=2", "--hide-code", "--pdf", "--output", tmp_path)
    assert result.returncode == 0, result.stderr
    report = read_report(tmp_path / "00-start-here")
    assert report.find("td", string="1.4069") and len(report.select(".highlight")) == 1
    assert (tmp_path / "00-start-here.pdf").read_bytes().startswith(b"%PDF") and source.read_bytes() == before
    assert "change only" not in result.stdout and not report.select("details")


def test_text_arrives_as_text_and_a_late_parameter_is_said_to_be(tmp_path):
    hostile = '"; panic!(); //\\ </pre><script>alert(1)</script> {µ}\n:quit'
    cell = nbformat.v4.new_code_cell('let note: &str = "a;b"; // any text', metadata={"tags": ["parameters"]})
    heading = nbformat.v4.new_markdown_cell("## Things to try")
    path = write_notebook(tmp_path / "mine.ipynb", "let x = 1;", heading, cell, 'println!("{note}");')
    result = run(path, "--set", f"note={hostile}", "--output", tmp_path)
    assert result.returncode == 0, result.stderr
    report = read_report(tmp_path / "mine")
    assert report.select_one("pre.text").get_text() == hostile + "\n" and not report.find("script", string="alert(1)")
    limit = "change only what follows cell 3, under “Things to try”"
    assert limit in result.stdout and limit in report.select_one(".warning").get_text()
