"""Figures as files, and figures and tables as a browser and a PDF show them."""

import re
import struct
from types import SimpleNamespace

import pytest
from conftest import FIGURE, PRELUDE, run, write_notebook
from runner import browser

SAVE = """for ending in ["svg", "pdf", "png"] {
    figure::profile(&solution).save(format!("my figure.{ending}"), 85.0, 60.0)?;
}
for (name, width) in [("a.jpg", 85.0), ("a.png", f64::NAN), ("a.png", 5.0)] {
    println!("{}", figure::profile(&solution).save(name, width, 60.0).unwrap_err());
};"""
MAP = """let axes = [("n", vec![2.0, 3.0]), ("k", vec![1.0, 5.0, 25.0])];
let table = sweep(axes, |[n, k]| Ok(Row::new([("z", n * k)])))?;
figure::map(&table, "n", "k", "z")?.y_title("renamed")"""
LINES = 'figure::lines(&df!("x" => [2.0, 50.0], "y" => [1e-7, 1e-5])?, "x", &["y"])?.log_x().log_y()'
REAL = """let real = Specimen::new(Material::POLYSTYRENE, 0.01, 0.01).problem(-8e-4, -0.4, 4.5e-4)?.sensor(0.2);
figure::signals(&real.solve(SpectralElement::new(1e-6))?)?"""
WIDE = """let names: Vec<String> = (0..18).map(|i| format!("quantity number {i} (mm)")).collect();
sweep([("a", vec![1.0])], |_| Ok(Row::new(names.iter().zip(1000..).map(|(name, i)| (name.as_str(), i.into())))))?"""


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    path = write_notebook(folder / "own.ipynb", PRELUDE, FIGURE, SAVE, MAP, LINES, REAL, WIDE)
    (folder / "own").mkdir()
    for name in ("figure-9.svg", "figure-notes.svg"):
        (folder / "own" / name).touch()
    result = run(path, "--output", folder, "--pdf", "--figures", "svg,pdf,png", "--figure-size", "120x90")
    assert result.returncode == 0, result.stderr
    return SimpleNamespace(folder=folder, stdout=result.stdout)


@pytest.fixture(scope="module")
def folder(job):
    return job.folder


def test_the_run_names_the_pdf_and_the_folder_of_figures(job):
    assert f"wrote {job.folder / 'own.pdf'}\n" in job.stdout
    assert f"wrote its figures into {job.folder / 'own'}\n" in job.stdout


@pytest.mark.parametrize(("stem", "size"), [("my figure", (85, 60)), ("own/figure-1", (120, 90))])
def test_a_figure_has_its_stated_size_in_each_format(folder, stem, size):
    svg, pdf, png = ((folder / f"{stem}.{ending}").read_bytes() for ending in ("svg", "pdf", "png"))
    assert 'width="{}mm" height="{}mm"'.format(*size).encode() in svg and b"js-line" in svg
    (page,) = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    assert [float(side) * 25.4 / 72 for side in page] == pytest.approx(size, abs=0.4) and b"/Subtype /Image" not in pdf
    dots_a_metre, _ = struct.unpack_from(">II", png, png.index(b"pHYs") + 4)
    assert [1000 * side / dots_a_metre for side in struct.unpack_from(">II", png, 16)] == pytest.approx(size, abs=0.1)


def test_all_of_a_notebooks_figures_are_written_and_no_older_ones_are_left(folder):
    expected = {f"figure-{number}.{ending}" for number in range(1, 5) for ending in ("svg", "pdf", "png")}
    assert {path.name for path in (folder / "own").iterdir()} == expected | {"figure-notes.svg"}


def test_a_bad_format_or_size_is_refused(folder):
    report = (folder / "own.html").read_text()
    assert report.count("a.jpg: a figure's file must end") == 1 and report.count("a.png: each side must be") == 2
    for flags in (["--figures", "jpg"], ["--figures", "svg", "--figure-size", "3x3"], ["--figure-size", "80"]):
        assert "figure" in (refused := run("--stored", *flags)).stderr and refused.returncode


def test_axes_read_as_people_write_them(folder):
    with browser.page() as page:
        page.goto((folder / "own.html").as_uri())
        page.evaluate("window.reportDrawn")

        def ticks(figure, axis):
            labels = page.locator(".figure").nth(figure).locator(f".{axis}tick text").all_text_contents()
            return [label.replace("\u200b", "") for label in labels]

        assert ticks(1, "y") == ["1", "5", "25"] and ticks(2, "x") == ["2", "5", "10", "20", "50"]
        assert "2×10−6" in ticks(2, "y") and "300µs" in ticks(3, "x") and "−400µε" in ticks(3, "y")


@pytest.mark.parametrize("width", [390, browser.PAGE_WIDTH])
def test_a_wide_table_is_whole(folder, width):
    with browser.page(width) as page:
        page.goto((folder / "own.html").as_uri())
        page.evaluate("window.reportDrawn")
        cells = page.locator("td:visible").evaluate_all("all => all.map(c => [c.innerText, c.getBoundingClientRect()])")
    assert [text for text, box in cells if box["right"] <= width and text != "1"] == list(map(str, range(1000, 1018)))


def test_a_small_map_is_sharp_in_the_reports_pdf(folder):
    widths = re.findall(rb"/Subtype /Image\s*/Width (\d+)", (folder / "own.pdf").read_bytes())
    assert widths and min(map(int, widths)) > 500
