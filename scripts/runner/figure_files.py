"""Figures as SVG, PDF and PNG files of a stated size, for `scripts/run --figures` and for a cell's `save`."""

import argparse
import base64
import json
import re
import struct
import sys
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from playwright.sync_api import Page

from . import browser, notebook, options
from .common import Failure, write
from .options import FIGURE_FORMATS, FigureSize
from .report import PLOTLY, TEMPLATES, library

# A figure is laid out with this many pixels to a millimetre, which makes its lettering about 8 points.
PIXELS_A_MILLIMETRE = 120 / 25.4
# A narrower figure is laid out at this width, and shrunk. It is a journal's column, 85 mm.
LEAST_PIXELS = 400
DOTS_A_MILLIMETRE = 300 / 25.4

DRAW = """async ([figure, width, height]) => {
    const element = document.body.appendChild(document.createElement("div"));
    delete figure.layout?.updatemenus;
    height = await drawFigure(element, figure, width, height);
    return {height, address: await Plotly.toImage(element, {format: "svg", width, height})};
}"""
RASTERISE = """async ([width, height]) => {
    const canvas = Object.assign(document.createElement("canvas"), {width, height});
    await document.images[0].decode();
    canvas.getContext("2d").drawImage(document.images[0], 0, 0, width, height);
    return canvas.toDataURL("image/png");
}"""


def with_resolution(png: bytes) -> bytes:
    """A PNG that states its dots a metre, so that it is placed at its size. The chunk follows the header."""
    dots, header_end = round(1000 * DOTS_A_MILLIMETRE), 33
    chunk = b"pHYs" + struct.pack(">IIB", dots, dots, 1)
    return png[:header_end] + struct.pack(">I", 9) + chunk + struct.pack(">I", zlib.crc32(chunk)) + png[header_end:]


def save(page: Page, figure: Any, paths: list[Path], size: FigureSize) -> None:
    """Write `figure` to each of `paths`, in the format that its ending names."""
    width = max(round(size.width * PIXELS_A_MILLIMETRE), LEAST_PIXELS)
    drawn = page.evaluate(DRAW, [figure, width, size.height and round(width * size.height / size.width)])
    sides = [size.width, size.height or round(size.width * drawn["height"] / width, 1)]
    stated = f'width="{sides[0]:g}mm" height="{sides[1]:g}mm" preserveAspectRatio="none"'
    svg = re.sub(r'width="[\d.]+" height="[\d.]+"', stated, unquote(drawn["address"].partition(",")[2]), count=1)
    picture = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    page.evaluate("body => document.body.innerHTML = body", f'<img src="{picture}" style="position: fixed; inset: 0">')
    page.evaluate("document.images[0].decode()")
    for path in paths:
        if path.suffix.lower() == ".svg":
            write(path, svg)
        elif path.suffix.lower() == ".pdf":
            page.add_style_tag(content=f"@page {{ size: {sides[0]}mm {sides[1]}mm; margin: 0 }}")
            write(path, page.pdf(prefer_css_page_size=True))
        else:
            png = page.evaluate(RASTERISE, [round(side * DOTS_A_MILLIMETRE) for side in sides])
            write(path, with_resolution(base64.b64decode(png.partition(",")[2])))


def save_each(files: list[tuple[Any, list[Path]]], size: FigureSize) -> None:
    """Write each figure to its paths."""
    with browser.page() as page:
        page.add_script_tag(content=library(*PLOTLY))
        page.add_script_tag(content=TEMPLATES.get_template("figure.js").render())
        for figure, paths in files:
            save(page, figure, paths, size)


def write_all(executed: Any, folder: Path, formats: list[str], size: FigureSize) -> int:
    """Write a notebook's figures into `folder` in place of any from an earlier run, and return how many there are."""
    for old in folder.glob("figure-*"):
        if re.fullmatch(rf"figure-\d+\.({'|'.join(formats)})", old.name):
            old.unlink()
    files = [
        (data[notebook.FIGURE], [folder / f"figure-{number}.{ending}" for ending in formats])
        for number, (_, data) in enumerate(notebook.figures(executed), 1)
    ]
    if files:
        save_each(files, size)
    return len(files)


def main(arguments: list[str]) -> int:
    """Save the figure on the standard input. `arguments` are the path and the size, as WIDTHxHEIGHT."""
    path = Path(arguments[0])
    if path.suffix.lower()[1:] not in FIGURE_FORMATS:
        raise Failure(f"a figure's file must end with one of .{', .'.join(FIGURE_FORMATS)}")
    try:
        save_each([(json.load(sys.stdin), [path])], options.size(arguments[1]))
    except (argparse.ArgumentTypeError, OSError) as error:
        raise Failure(str(error)) from error
    return 0
