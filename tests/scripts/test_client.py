"""From a laboratory's files to a client's report, by `--set` alone."""

import hashlib
import re
from types import SimpleNamespace

import nbformat
import pytest
from conftest import ROOT, read_report, run, write_notebook
from runner import browser, notebook, parameters
from runner.common import Failure

HOSTILE = '<script>alert(1)</script> {{ 7 * 7 }} "$x$" </script>\nEVCXR_END_CONTENT'
INSPECTION = ROOT / "notebooks" / "09-inspect-a-bar.ipynb"


def as_load_cell(sample, folder, stem):
    """A sample shot as a file for each channel, in kN, with no unit of time and nothing that says it is simulated."""
    lines = (ROOT / "notebooks" / "data" / f"simulated-{sample}.csv").read_text().splitlines()
    rows = [line.split(",") for line in lines if line[0].isdigit()]
    for column in (1, 2):
        body = "".join(f"{row[0]};{float(row[column]) / 100}\n" for row in rows)
        (folder / f"{stem}-{column + 8}.csv").write_text(f"time;Force (kN)\n{body}")


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("client")
    for sample, stem in [("baseline", "before-1"), ("shot", "before-2"), ("split-shot", "after")]:
        as_load_cell(sample, folder, stem)
    # The plans take most of the notebook's time, and other tests run them.
    short = notebook.read(INSPECTION)
    del short.cells[next(i for i, cell in enumerate(short.cells) if cell.source.startswith("## Plan")) :]
    short.cells.append(nbformat.v4.new_code_cell('document.save("saved.pdf")?;'))
    nbformat.write(short, folder / "job.ipynb")
    settings = {
        "baseline_file": "before-*.csv",
        "shot_file": "after-*.csv",
        "file_per_channel": "true",
        "near_channel": "Force",
        "far_channel": "1",
        "strain_per_volt": "-2e-4",
        "scale_unit": "kN",
        "time_unit": "us",
        "to_time": "430e-6",
        "client": HOSTILE,
        "report_number": "7/<b>",
        "largest_acceptable": "0.05",
    }
    flags = [word for setting in settings.items() for word in ("--set", "=".join(setting))]
    result = run("job.ipynb", *flags, "--pdf", "--output", "out", cwd=folder)
    assert result.returncode == 0, result.stderr
    return SimpleNamespace(folder=folder, stdout=result.stdout)


@pytest.fixture(scope="module")
def folder(job):
    return job.folder


def test_the_run_names_the_clients_pdf(job):
    assert "job-client.pdf\n" in job.stdout


def words(element):
    return " ".join(text for text in element.find_all(string=True) if text.parent.name != "script")


def test_the_first_page_has_the_result_once_and_holds_the_sample_defect(folder):
    document = read_report(folder / "out" / "job-client")
    front = words(document.select_one(".front"))
    assert words(document.body).count("The bar is delaminated") == 1 and "Fail." in front
    assert "has not been checked on a measured delamination" in front and document.select_one(".front .figure")
    for name, truth in [("Length", 160), ("Place", 170)]:
        low, high = re.search(rf"{name} of the defect.*?interval: (\d+) to (\d+) mm", front).groups()
        assert int(low) <= truth <= int(high)
    assert re.search(r"could have been missed Another defect shorter than \d+ mm", front)
    assert not document.select("code, pre, a") and not re.search(r"`|scripts/|::", words(document.body))


def test_it_identifies_the_test_and_leaves_the_rest_blank(folder):
    document = read_report(folder / "out" / "job-client")
    fields = {name.get_text(): name.find_next("dd").get_text() for name in document.select("dt")}
    assert fields.pop("Client") == HOSTILE and fields.pop("Report number") == "7/<b>"
    assert fields.pop("Software").startswith("delam 0.") and "Signature" in fields and set(fields.values()) == {""}
    rows = [[cell.get_text() for cell in row.select("td")] for row in document.select("tr")]
    for shot, name in [("baseline 1", "before-1-9.csv"), ("baseline 2", "before-2-10.csv"), ("test 1", "after-9.csv")]:
        assert [shot, name, hashlib.sha256((folder / name).read_bytes()).hexdigest()] in rows


def test_the_first_page_fits_on_one_sheet_and_every_figure_is_drawn(folder):
    with browser.page(browser.PAGE_WIDTH) as page:
        page.emulate_media(media="print")
        page.goto((folder / "out" / "job-client.html").as_uri())
        page.evaluate("window.reportDrawn")
        assert page.locator(".figure .js-plotly-plot").count() == page.locator(".figure").count() == 4
        assert page.locator(".front").bounding_box()["height"] < browser.PAGE_WIDTH * 267 / 180
    assert all((folder / name).read_bytes().startswith(b"%PDF") for name in ("out/job-client.pdf", "saved.pdf"))


def test_records_that_are_not_simulated_are_not_said_to_be(folder):
    assert not read_report(folder / "out" / "job-client").select(".simulated")
    assert not re.search(r"simulated data|sample", words(read_report(folder / "out" / "job").main.select_one(".prose")))
    results = " ".join(map(words, read_report(folder / "out" / "job").select(".result, pre.text")))
    assert "2 shots" in results and "simulated" not in results.lower()


def test_the_notebook_links_to_it_and_a_later_run_leaves_no_old_one(folder, tmp_path):
    assert read_report(folder / "out" / "job").find("a", href="job-client.pdf")
    assert "job-client" not in (folder / "out" / "index.html").read_text()
    old = [tmp_path / f"job-client.{ending}" for ending in ("html", "pdf")]
    for path in old:
        path.write_bytes((folder / "out" / path.name).read_bytes())
    (own := tmp_path / "job-client-2.html").write_text("The user's own page.")
    prose = write_notebook(tmp_path / "job.ipynb", nbformat.v4.new_markdown_cell("# No document"))
    assert run(prose, "--stored", "--output", tmp_path).returncode == 0 and not any(path.exists() for path in old)
    assert own.exists()


def test_a_list_takes_any_number_of_values_and_nothing_else_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a[1].csv", "a1.csv"):
        (tmp_path / name).touch()
    edited = notebook.read(INSPECTION)
    values = {"middle_x": ["0.1", "2e-1"], "far_channel": [""], "near_channel": ['a";', "b"], "shot_file": ["a[1].csv"]}
    for _ in range(2):
        parameters.apply(edited, values)
    source = "\n".join(cell.source for cell in parameters.cells(edited))
    for line in ("middle_x: &[f64] = &[0.1, 0.2];", "far_channel: &[&str] = &[];", r'= &["a\u{22}\u{3b}", "b"];'):
        assert line in source
    assert r'/a\u{5b}1\u{5d}.csv"];' in source
    for bad, said in [({"far_x": ["1", "2"]}, "no list"), ({"shot_file": ["b*.csv"]}, "no such file")]:
        with pytest.raises(Failure, match=said):
            parameters.apply(edited, bad)
