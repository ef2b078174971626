"""The command lines of scripts/run and scripts/register-kernel."""

import argparse
import math
from pathlib import Path
from typing import NamedTuple

from .common import NOTEBOOKS, ROOT, Failure

FIGURE_FORMATS = ("svg", "pdf", "png")
# In millimetres. Below the first the margins would leave no room for the plot; the second is a poster's width.
FIGURE_SIDES = (40, 1000)


class FigureSize(NamedTuple):
    """In millimetres. With no height, a figure has that which it has in a report."""

    width: float
    height: float | None


def notebook_path(name: str) -> Path:
    """A notebook by its path, or one of the project's by the start or the end of its name."""
    if Path(name).is_file():
        return Path(name).resolve()
    own = sorted(NOTEBOOKS.glob("*.ipynb"))
    found = [path for path in own if name and (path.name.startswith(name) or path.stem.endswith(name))]
    if len(found) != 1:
        raise Failure(f"{name!r} is no file, and not one of {', '.join(path.stem for path in own)}.")
    return found[0]


def positive(text: str) -> float:
    """A finite number above zero."""
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def formats(text: str) -> list[str]:
    """A list of figures' formats."""
    chosen = text.lower().split(",")
    if not set(chosen) <= set(FIGURE_FORMATS):
        raise argparse.ArgumentTypeError(f"the formats are {', '.join(FIGURE_FORMATS)}, joined by commas")
    return list(dict.fromkeys(chosen))


def size(text: str) -> FigureSize:
    """A figure's width, or its width and height."""
    width, _, height = text.partition("x")
    chosen = FigureSize(float(width), float(height) if height else None)
    low, high = FIGURE_SIDES
    if not all(low <= side <= high for side in chosen if side is not None):
        raise argparse.ArgumentTypeError(f"each side must be from {low} to {high} mm")
    return chosen


def parse(arguments: list[str]) -> argparse.Namespace:
    """The options, with `notebooks` as paths and `parameters` as the values given for each name."""
    parser = argparse.ArgumentParser(
        prog="scripts/run",
        description="Execute notebooks on the Rust kernel and write a self-contained report for each.",
        epilog="example: scripts/run start-here --set n=4 --set k=2 --pdf",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("notebooks", nargs="*", metavar="NOTEBOOK", help="a path, or a number or name in notebooks/ (default: all)")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter; repeat it for a list")
    add("--output", type=Path, default=ROOT / "reports", metavar="FOLDER", help="where reports go (default: reports/)")
    add("--pdf", action="store_true", help="also write PDF; needs Chromium")
    add("--figures", type=formats, default=[], metavar="FORMATS", help="also write each figure as svg, pdf or png")
    add("--figure-size", type=size, metavar="WIDTH[xHEIGHT]", help="the size of those files, in mm (default: 170)")
    add("--hide-code", action="store_true", help="leave the code out of the reports")
    add("--refresh", action="store_true", help="store the outputs in the notebooks, with pictures; needs Chromium")
    add("--check", action="store_true", help="fail if a notebook's stored outputs are out of date")
    add("--stored", action="store_true", help="run nothing: use the outputs stored in the notebooks; needs no Rust")
    add("--timeout", type=positive, default=900, metavar="SECONDS", help="the limit for one cell (default: 900)")
    add("--jobs", type=int, choices=range(1, 17), default=2, metavar="N", help="notebooks at once (default: 2)")
    options = parser.parse_intermixed_args(arguments)

    paths = [notebook_path(name) for name in options.notebooks] or sorted(NOTEBOOKS.glob("*.ipynb"))
    options.notebooks = list(dict.fromkeys(paths))
    stems = ["index", *(path.stem for path in options.notebooks)]
    if len(set(stems)) < len(stems):
        raise Failure("two reports would have the same name, or be called index: rename a notebook.")
    options.parameters = {}
    for setting in options.set:
        name, equals, value = setting.partition("=")
        if not equals:
            raise Failure(f"--set takes NAME=VALUE, and got {setting!r}.")
        options.parameters.setdefault(name, []).append(value)
    if options.parameters and (options.refresh or options.check):
        raise Failure("--set leaves the notebook alone, so it cannot go with --refresh or --check.")
    if options.stored and (options.parameters or options.refresh or options.check):
        raise Failure("--stored runs nothing, so it cannot go with --set, --refresh or --check.")
    if options.figure_size and not options.figures:
        raise Failure("--figure-size needs --figures, which names the formats.")
    options.figure_size = options.figure_size or FigureSize(170, None)
    return options


def parse_registration(arguments: list[str]) -> argparse.Namespace:
    """The options of scripts/register-kernel."""
    parser = argparse.ArgumentParser(
        prog="scripts/register-kernel",
        description="Register the kernel, as 'delam', for VS Code, papermill and any other Jupyter of this user's.",
        allow_abbrev=False,
    )
    parser.add_argument("--prefix", type=Path, metavar="FOLDER", help="only for the Python environment in this folder")
    parser.add_argument("--remove", action="store_true", help="undo the registration")
    return parser.parse_args(arguments)
