"""Reading and executing a notebook, and keeping its stored outputs true."""

import json
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import nbformat

from .common import Failure, digest, say
from .kernel_pool import Pool, used
from .session import Frontend, Output, error_output, error_text

FIGURE = "application/vnd.plotly.v1+json"
DOCUMENT = "application/vnd.delam.document+json"
MOST_BYTES = 1_500_000
# What rounding alone can add up to in a run's sums, such as its drift of energy.
ROUNDING_ERROR = 1e-11
PROGRESS = re.compile(r".+: \d+% done, about \d+ s left\n")
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[+-]?\d+)?")


def read(path: Path) -> Any:
    """The notebook at `path`."""
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        language = notebook.metadata.get("kernelspec", {}).get("language", "rust")
    except Exception as error:
        raise Failure(f"it cannot be read as a notebook: {error}") from error
    if language.lower() != "rust":
        raise Failure(f"it is a {language} notebook, and only Rust ones can be run.")
    return notebook


def code_cells(notebook: Any) -> Iterator[tuple[int, Any]]:
    """Each code cell with its place among all the cells, counted from 1."""
    return ((number, cell) for number, cell in enumerate(notebook.cells, 1) if cell.cell_type == "code")


def tagged(cell: Any, tag: str) -> bool:
    """Whether `cell` has this tag."""
    return tag in cell.metadata.get("tags", [])


def figures(notebook: Any) -> Iterator[tuple[Any, Any]]:
    """Each plotly figure's cell and its bundle of outputs."""
    for _, cell in code_cells(notebook):
        yield from ((cell, output.data) for output in cell.outputs if FIGURE in output.get("data", {}))


def documents(notebook: Any) -> list[Any]:
    """The clients' reports that its cells show."""
    outputs = (output for _, cell in code_cells(notebook) for output in cell.outputs)
    return [output.data[DOCUMENT] for output in outputs if DOCUMENT in output.get("data", {})]


def execute(notebook: Any, path: Path, timeout: float, kernels: Pool) -> None:
    """Run every cell in the notebook's own folder, and keep the outputs in `notebook`.

    The run stops at a cell that fails, and that cell's last output is the error.
    """
    cells = [cell for _, cell in code_cells(notebook)]
    for cell in cells:
        cell.outputs = []
    finished = 0
    outputs: list[Output] = []

    def show(output: Output) -> None:
        if PROGRESS.fullmatch(output.get("text", "")):
            say(f"{path.stem}: {output['text'].strip()}")
        else:
            outputs.append(output)

    try:
        with used(kernels.take(), path.parent, kernels.keep) as session:
            for cell in cells:
                if not session.run(cell.source, Frontend(show), timeout):
                    break
                finished += 1
                cell.execution_count, cell.outputs = finished, nbformat.from_dict(tidy(outputs, finished))
                outputs.clear()
            else:
                return
        # The fault is the cell's, so the kernel has been kept.
        reason = error_text(outputs)
    except Failure as failure:
        if not cells:
            raise
        reason = str(failure)
    results = [output for output in outputs if output.get("name") != "stderr"]
    cells[finished].outputs = nbformat.from_dict([*tidy(results, finished + 1), error_output(reason)])


def cut_at_error(notebook: Any) -> str:
    """Remove all after the first cell that shows an error, and return its place and the error, or else nothing."""
    for number, cell in code_cells(notebook):
        if errors := [output for output in cell.outputs if output.output_type == "error"]:
            del notebook.cells[number:]
            opening = cell.source.strip().partition("\n")[0][:70]
            return f"cell {number} (`{opening}`): {error_text(errors)}"
    return ""


def tidy(outputs: list[Output], count: int) -> list[Output]:
    """The outputs in an order that does not depend on when they arrived."""
    streams = [
        {"output_type": "stream", "name": name, "text": text}
        for name in ("stdout", "stderr")
        if (text := "".join(output["text"] for output in outputs if output.get("name") == name))
    ]
    return streams + [
        {"output_type": "execute_result", "execution_count": count, "data": output["data"], "metadata": {}}
        for output in outputs
        if "data" in output
    ]


def fingerprint(notebook: Any) -> str:
    """A digest of the code and its outputs together, which editing either one changes."""
    parts = (json.dumps([cell.source, cell.outputs], sort_keys=True) for _, cell in code_cells(notebook))
    return digest(*parts)


def serialise(notebook: Any) -> str:
    """The notebook's file, with its fingerprint, its checks collapsed, and each list of numbers on one line."""
    for _, cell in code_cells(notebook):
        if tagged(cell, "check"):
            cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
    notebook.metadata["delam"] = {"fingerprint": fingerprint(notebook)}
    text: str = nbformat.writes(notebook)
    numbers = re.compile(r"\[\n(?: +(?:-?\d[\d.e+-]*|null),?\n)+ *\]")
    return numbers.sub(lambda found: "".join(found[0].split()), text) + "\n"


def is_as_refreshed(stored: Any) -> bool:
    """Whether the code and the outputs are still those that the last refresh stored."""
    return bool(stored.metadata.get("delam", {}).get("fingerprint") == fingerprint(stored))


def check_stored(stored: Any, size: int) -> None:
    """Fail unless the stored outputs came from the stored code, with their pictures."""
    if not is_as_refreshed(stored):
        raise Failure("its code no longer matches its stored outputs: run `scripts/run --refresh`.")
    if any("image/png" not in data for _, data in figures(stored)):
        raise Failure("a figure has no picture: run `scripts/run --refresh`.")
    if size > MOST_BYTES:
        raise Failure(f"it has {size} bytes, above the limit of {MOST_BYTES}.")


def agree(stored: str, fresh: str) -> bool:
    """Whether two printed numbers differ by no more than another processor's rounding can make them.

    That is 1%, or one in the last digit of a small number such as 3.2e-7. Two that are both rounding errors agree.
    """
    old, new = float(stored), float(fresh)
    # Zeros at the end are not printed, so the longer of the two shows how many digits there are.
    last_digit = min(10.0 ** int(Decimal(text).as_tuple().exponent) for text in (stored, fresh))
    # The extra half lets a difference of exactly one pass, however it is rounded in binary.
    margin = 1.5 * last_digit if "e-" in stored and "e-" in fresh else 0.0
    return math.isclose(old, new, rel_tol=0.01, abs_tol=margin) or max(abs(old), abs(new)) < ROUNDING_ERROR


def check_fresh(stored: Any, fresh: Any) -> None:
    """Fail if a cell's text now reads differently, as it may after a change to the crate.

    Cells tagged `timing` are passed over.
    """

    def text(cell: Any) -> str:
        return "".join(output.get("text") or output.data.get("text/plain", "") for output in cell.outputs)

    for (number, old), (_, new) in zip(code_cells(stored), code_cells(fresh), strict=True):
        before, after = text(old), text(new)
        pairs = zip(NUMBER.findall(before), NUMBER.findall(after), strict=False)
        close = all(agree(*pair) for pair in pairs)
        if not tagged(old, "timing") and not (close and NUMBER.sub("#", before) == NUMBER.sub("#", after)):
            raise Failure(f"cell {number} now gives other output: run `scripts/run --refresh`.\n{before}\n→\n{after}")
