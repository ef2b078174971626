"""Reading and executing a notebook, and keeping its stored outputs true."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from .common import Failure, digest, say
from .kernel_pool import Pool, used
from .session import Frontend, Output, Session, error_text

FIGURE = "application/vnd.plotly.v1+json"
MOST_BYTES = 1_500_000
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


def execute(notebook: Any, path: Path, timeout: float, kernels: Pool) -> None:
    """Run every cell in the notebook's own folder, and keep the outputs in `notebook`."""
    with used(kernels.take(), path.parent, kernels.keep) as session:
        for count, (number, cell) in enumerate(code_cells(notebook), 1):
            opening = cell.source.strip().partition("\n")[0][:70]
            place = f"cell {number} (`{opening}`)"
            try:
                finished, outputs = run(session, cell.source, path.stem, timeout)
            except Failure as failure:
                raise Failure(f"{place}: {failure}") from failure
            if not finished:
                break
            cell.execution_count = count
            cell.outputs = nbformat.from_dict(tidy(outputs, count))
        else:
            return
    # The fault is the cell's, so the kernel has been kept.
    raise Failure(f"{place}: {error_text(outputs)}")


def run(session: Session, code: str, label: str, timeout: float) -> tuple[bool, list[Output]]:
    """Whether one cell got to its end, and its outputs. Lines of progress are passed on, and not kept."""
    outputs: list[Output] = []

    def show(output: Output) -> None:
        if PROGRESS.fullmatch(output.get("text", "")):
            say(f"{label}: {output['text'].strip()}")
        else:
            outputs.append(output)

    return session.run(code, Frontend(show), timeout), outputs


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


def check_fresh(stored: Any, fresh: Any) -> None:
    """Fail if a cell's text now reads differently, as it may after a change to the crate.

    Numbers may differ by what another processor's rounding does to an adaptive solver: 1%, or 1e-5.
    Cells tagged `timing` are passed over.
    """

    def text(cell: Any) -> str:
        return "".join(output.get("text") or output.data.get("text/plain", "") for output in cell.outputs)

    for (number, old), (_, new) in zip(code_cells(stored), code_cells(fresh), strict=True):
        before, after = text(old), text(new)
        pairs = zip(NUMBER.findall(before), NUMBER.findall(after), strict=False)
        close = all(math.isclose(float(a), float(b), rel_tol=0.01, abs_tol=1e-5) for a, b in pairs)
        if not tagged(old, "timing") and not (close and NUMBER.sub("#", before) == NUMBER.sub("#", after)):
            raise Failure(f"cell {number} now gives other output: run `scripts/run --refresh`.\n{before}\n→\n{after}")
