"""A Markdown cell as HTML, with its pictures inside it."""

import base64
import mimetypes
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from mistune import HTMLRenderer
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from .common import say


class Renderer(IPythonRenderer):
    """Leaves pictures to `embedded`: nbconvert's own finds neither a name with a space nor a file in a folder above."""

    def image(self, text: str, url: str, title: str | None = None) -> str:
        """The picture's tag, with its address as it was written."""
        return HTMLRenderer.image(self, text, url, title)


def embedded(address: str, cell: Any, folder: Path) -> str | None:
    """The picture at `address` as a data URL, if it is an attachment of `cell` or a file."""
    if address.startswith("data:"):
        return address
    if address.startswith("attachment:"):
        name, attachments = address.removeprefix("attachment:"), cell.get("attachments", {})
        bundle = attachments.get(unquote(name)) or attachments.get(name) or {}
        return next((f"data:{kind};base64,{data}" for kind, data in bundle.items()), None)
    path = folder / unquote(urlsplit(address).path)
    kind = mimetypes.guess_type(path)[0] or ""
    if urlsplit(address).netloc or not kind.startswith("image/") or not path.is_file():
        return None
    return f"data:{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"


def render(cell: Any, notebook: Path) -> str:
    """The cell's HTML. Links to the notebooks beside this one go to their reports."""
    text = MarkdownWithMath(renderer=Renderer(exclude_anchor_links=True)).render(cell.source)
    body = BeautifulSoup(text, "html.parser")
    for picture in body.select("img[src]"):
        if data := embedded(str(picture["src"]), cell, notebook.parent):
            picture["src"] = data
        else:
            say(f"{notebook.stem}: the picture {picture['src']!r} is no attachment or file, so the report lacks it")
    for link in body.select('a[href$=".ipynb"]'):
        if "/" not in str(link["href"]):
            link["href"] = str(link["href"]).removesuffix(".ipynb") + ".html"
    return f'<div class="prose">{body}</div>'
