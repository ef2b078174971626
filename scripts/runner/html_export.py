"""The sanitiser for JupyterLab's own export to HTML. nbconvert's would show `<p>`, `<h1>` and `<th>` as text."""

import bleach

# The elements of prose and of tables. None of them can run or load anything.
TAGS = "br code del div h1 h2 h3 h4 h5 h6 hr p pre span sub sup table tbody td th thead tr"
ATTRIBUTES = {**bleach.ALLOWED_ATTRIBUTES, "*": ["class", "id"]}


def clean_html(element: object) -> str:
    """`element` as HTML, with all other elements shown as text."""
    html = element.decode() if isinstance(element, bytes) else str(element)
    return str(bleach.clean(html, tags=bleach.ALLOWED_TAGS | set(TAGS.split()), attributes=ATTRIBUTES))
