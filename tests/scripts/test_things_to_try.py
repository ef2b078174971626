"""Each notebook's things to try, as a reader does them: edit, and run again in the same kernel."""

import re

import pytest
from conftest import BOOK, ROOT, Kernel
from runner import declarations, notebook, parameters

# For each thing to try: the parameters that it sets, any code that it replaces, and what the outputs then say.
SOLITON = "Soliton::new(v, centre), sensor)"
TRIES = {
    "00": [
        ({"n": "1"}, {}, "1 transmitted"),
        ({"n": "4", "k": "3"}, {}, "4 transmitted"),
        ({"epsilon": "0.02", "end_time": "1500"}, {}, "Simulated to t = 1500"),
    ],
    "01": [
        ({"alpha": "-1"}, {}, "0 transmitted, 1 reflected"),
        ({"c": "0.5"}, {}, " 0 reflected"),
        ({"c": "1", "beta": "0.33"}, {}, "3 transmitted"),
    ],
    "02": [({"c": "0.4"}, {}, "not weakly nonlinear"), ({"c": "2"}, {}, "")],
    "03": [({"n": "8", "k": "6"}, {}, ""), ({"n": "2", "k": "2.83"}, {}, "")],
    "04": [({"n": "8", "k": "8"}, {}, ""), ({"epsilon": "0.2"}, {}, ""), ({"distance": "5"}, {}, "")],
    "05": [({"epsilon": "0.015"}, {}, "KdV is"), ({"beta": "0.1"}, {}, "KdV is")],
    "06": [({"length": "5"}, {}, ""), ({"length": "280"}, {}, "")],
    "07": [
        ({"uncalibrated": "true"}, {}, "trigger delay"),
        ({"v": "0.62"}, {}, "warning"),
        ({"v": "0.7"}, {}, "warning"),
        ({"v": "0.7"}, {SOLITON: f"{SOLITON}.unknown_amplitude()"}, "The bar is delaminated"),
        ({}, {SOLITON: f"{SOLITON}.unknown_speed()"}, "speed |"),
        ({}, {SOLITON: f"{SOLITON}.known_beta(Section::delaminated(2, 2.0).beta())"}, "0.4, as stated"),
    ],
    "08": [
        ({"young": "5e9"}, {}, "Calibrated at"),
        ({"far_x": "0.505"}, {}, "x = 505 mm"),
        ({}, {"until)?, SpectralElement": "until)?, OneWay"}, "one-way equation"),
        ({"another_file": "data/simulated-baseline.csv"}, {}, "Predicted with an error of 0."),
        ({}, {"0.38).nonlinearity(-1.75e12);": "0.38).nonlinearity(-1.75e12).loss_angle(0.005, 1e4);"}, ""),
    ],
    "09": [
        ({"layers": "0"}, {}, "The bar is delaminated"),
        ({"shot_file": "data/simulated-shot.csv"}, {}, "smallest defect that would have shown"),
        ({"baseline_file": "data/simulated-baseline.csv data/simulated-shot.csv"}, {}, "on 2 shots"),
        ({"baseline_file": ""}, {}, "without a baseline"),
        ({"largest_acceptable": "0.05"}, {}, "Fail."),
        ({"largest_acceptable": "0.15"}, {}, "cannot tell"),
        ({}, {"inspection.locate": "inspection.unknown_delay().unknown_gain().locate"}, "trigger delay"),
    ],
    "10": [
        ({"c": "1", "alpha": "1", "beta": "1"}, {}, ""),
        ({"delta": "100", "gamma": "100"}, {}, ""),
        ({"gamma": "10"}, {}, ""),
    ],
    "11": [({"width": "16e-6"}, {}, ""), ({"layers": "4"}, {}, ""), ({"width": "5e-6"}, {}, "too short")],
    "12": [({"length": "0.3", "share": "0"}, {}, ""), ({"shear_modulus": "1e9"}, {}, ""), ({"length": "0"}, {}, "")],
}

# Edits that should change no figure.
UNDRAWN = [
    {"young": "5e9"},
    {"another_file": "data/simulated-baseline.csv"},
    {"largest_acceptable": "0.05"},
    {"largest_acceptable": "0.15"},
]
# What the last cells need of those before them, where the parameters come at the end.
NEEDED = re.compile(r"use |fn |const |let sound = Problem")


@pytest.fixture(scope="module")
def kernel(registered):
    with Kernel(registered, ROOT / "notebooks") as kernel:
        yield kernel


def sources(path, values, replacements):
    edited = notebook.read(path)
    lists = {name: value.split(" ") for name, value in values.items()}
    assert parameters.apply(edited, lists) == lists
    cells = [cell for _, cell in notebook.code_cells(edited)]
    first = cells.index(parameters.cells(edited)[0])
    before = [declarations.text(node) for cell in cells[:first] for node in declarations.Cell(cell.source).statements]
    code = ["\n".join(filter(NEEDED.match, before)), *(cell.source for cell in cells[first:])]
    for old, new in replacements.items():
        assert sum(old in source for source in code) == 1
        code = [source.replace(old, new) for source in code]
    return code


@pytest.mark.parametrize("path", BOOK, ids=lambda path: path.stem)
def test_each_thing_to_try_runs_and_changes_what_is_shown(kernel, path, monkeypatch):
    monkeypatch.chdir(path.parent)
    kernel.value(":clear")
    usual = sources(path, {}, {})
    shown = usual_results = [kernel.run(code) for code in usual]
    in_kernel = usual
    for values, replacements, said in TRIES[path.name[:2]]:
        edited = sources(path, values, replacements)
        first = next(i for i, code in enumerate(edited) if code != in_kernel[i])
        in_kernel, shown = edited, shown[:first] + [kernel.run(code) for code in edited[first:]]
        assert [result.text for result in shown if not result.ok] == [], (values, replacements)
        assert said in "".join(result.text for result in shown), (values, replacements)
        pairs = list(zip(shown, usual_results, strict=True))
        # A change must reach a figure, if the notebook's last cells draw one.
        drawn = [(new.figures, old.figures) for new, old in pairs[first:] if old.figures]
        compared = drawn or [(new.text, old.text) for new, old in pairs]
        assert values in UNDRAWN or any(new != old for new, old in compared), (values, replacements)
