"""Turn one plain notebook into a page of the book, a download, or a worksheet.

The committed notebooks hold no directives, so that they read well in JupyterLab. Cell tags say
what the book should wrap around a cell.
"""

import copy
import re
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from urllib.parse import urljoin

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

# The options of each kind of box. Only a proposition has a number.
_STATEMENTS = {
    "definition": ":label: {}\n:nonumber:\n",
    "proposition": ":label: {}\n",
    "corollary": ":label: {}\n:nonumber:\n",
    "proof": "",
}
_BOLD_LEAD = re.compile(r"\*\*(.*?)\.?\*\*\s*")
# Code and formulas are matched first, so that brackets inside them are left alone.
_BOOK_LINK = re.compile(
    r"(?P<fence>`+|\$+).*?(?P=fence)"
    r'|(?<!!)\[(?P<text>(?:[^][]|\[[^]]*\])*)\]\((?!\w+:)(?P<target>[^)\s]+)(?: "[^"]*")?\)',
    re.DOTALL,
)
_GAP = re.compile(r"^(\s*(?:return|[\w, ]+ =)) .*  # SOLUTION$", re.MULTILINE)
# JupyterLab shows the first line of folded code, and unfolds a text cell when it is run. So these
# go around each cell of a solution.
_COVERS = {
    "code": ("# Solution: click to unfold.\n", ""),
    "markdown": ("<details><summary>Show the solution</summary>\n\n", "\n\n</details>"),
}
_FOLDING_CELL = "folding"


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def _markdown(source: str, name: str) -> NotebookNode:
    return new_markdown_cell(source, id=name)


def _body(cell: NotebookNode) -> str:
    """Drop the bold lead, such as "Exercise 1.", that a directive's own heading replaces."""
    return _BOLD_LEAD.sub("", cell.source, count=1)


def box_label(name: str, cell: NotebookNode) -> str:
    return f"{name}-{cell.id}".replace("_", "-").lower()


def _with_captions_in_figures(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Hand the text of each caption's cell to the figure above it."""
    kept: list[NotebookNode] = []
    for cell in cells:
        if tagged(cell, "caption"):
            options = kept[-1].metadata.setdefault("mystnb", NotebookNode())
            options["figure"] = {"caption": _body(cell)}
        else:
            kept.append(cell)
    return kept


def _unfolded(notebook: NotebookNode) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    notebook.cells = [cell for cell in notebook.cells if cell.id != _FOLDING_CELL]
    for cell in notebook.cells:
        if tagged(cell, "solution"):
            cell.metadata.pop("jupyter", None)
            for cover in _COVERS[cell.cell_type]:
                cell.source = cell.source.replace(cover, "")
    return notebook


def with_folded_solutions(chapter: NotebookNode) -> NotebookNode:
    """Have JupyterLab show nothing of a solution until it is clicked, even after Run All."""
    chapter = _unfolded(chapter)
    solutions = [cell for cell in chapter.cells if tagged(cell, "solution")]
    for cell in solutions:
        above, below = _COVERS[cell.cell_type]
        cell.source = above + cell.source + below
        if cell.cell_type == "code":
            cell.metadata["jupyter"] = {"outputs_hidden": True, "source_hidden": True}
    if any(cell.cell_type == "code" for cell in solutions):
        source = Path(__file__).with_name("folding_cell.py").read_text("utf-8").rstrip()
        metadata = {"jupyter": {"source_hidden": True}, "tags": ["hide-input", "skip-execution"]}
        chapter.cells.insert(2, new_code_cell(source, id=_FOLDING_CELL, metadata=metadata))
    return chapter


def as_page(notebook: NotebookNode, name: str, notice: str = "") -> NotebookNode:
    """Wrap the tagged cells in their directives, and put ``notice`` under the title."""
    page = _unfolded(notebook)
    shown = _with_captions_in_figures([cell for cell in page.cells if not tagged(cell, "install")])
    cells, exercise = [], ""
    for is_solution, group in groupby(shown, key=lambda cell: tagged(cell, "solution")):
        if is_solution:
            first, *rest = group
            start = f"```{{solution-start}} {exercise}\n:class: dropdown\n```\n\n"
            first.source = start + _body(first)
            cells += [first, *rest, _markdown("```{solution-end}\n```", f"{first.id}-end")]
            continue
        for cell in group:
            label = box_label(name, cell)
            if tagged(cell, "exercise"):
                exercise = label
                cell.source = f"````{{exercise}}\n:label: {exercise}\n\n{_body(cell)}\n````"
            for kind in filter(lambda kind: tagged(cell, kind), _STATEMENTS):
                options = _STATEMENTS[kind].format(label)
                cell.source = f"````{{prf:{kind}}}\n{options}\n{_body(cell)}\n````"
            if cell.id.startswith("cell-"):
                cells.append(_markdown(f"({cell.id})=", f"{cell.id}-target"))
            cells.append(cell)
    if notice:
        title, _, rest = cells[0].source.partition("\n")
        cells[0].source = f"{title}\n\n{notice}\n{rest}"
    page.cells = cells
    return page


def _without_checks(notebook: NotebookNode) -> NotebookNode:
    """Leave out the hidden cells, which check the book's prose and not a reader's changes."""
    kept = copy.deepcopy(notebook)
    kept.cells = [cell for cell in kept.cells if not tagged(cell, "remove-cell")]
    return kept


def on_site(address: str, docname: str, target: str) -> str:
    """Return where a page's link leads on the site, if that has an ``address``."""
    page = re.sub(r"\.(ipynb|md)(?=#|$)", ".html", target)
    return address and urljoin(f"{address}/{docname}.html", page)


def as_download(
    notebook: NotebookNode, relocate: Callable[[str], str] = lambda target: ""
) -> NotebookNode:
    """Make a notebook stand alone, folded as in the book.

    ``relocate`` gives the new target of each link into the book. With none, it becomes plain text.
    """

    def relink(link: re.Match[str]) -> str:
        if link["fence"]:
            return link[0]
        target = relocate(link["target"])
        return f"[{link['text']}]({target})" if target else link["text"]

    download = _without_checks(with_folded_solutions(notebook))
    for cell in download.cells:
        if tagged(cell, "hide-cell") or tagged(cell, "hide-input"):
            cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
        if cell.cell_type == "markdown":
            cell.source = _BOOK_LINK.sub(relink, cell.source)
        elif tagged(cell, "hide-cell") or tagged(cell, "hide-output"):
            cell.metadata.setdefault("jupyter", {})["outputs_hidden"] = True
    return download


def has_gaps(solution: NotebookNode) -> bool:
    """The project's model answer has none, and so no worksheet."""
    return any(_GAP.search(cell.source) for cell in solution.cells)


def as_worksheet(solution: NotebookNode) -> NotebookNode:
    """Blank each line marked ``# SOLUTION`` and each text cell tagged "solution"."""
    worksheet = _without_checks(solution)
    for cell in worksheet.cells:
        if cell.cell_type == "code":
            cell.source = _GAP.sub(r"\1 ...  # your code here", cell.source)
            cell.outputs, cell.execution_count = [], None
        elif tagged(cell, "solution"):
            cell.source, cell.metadata = "*Your answer here.*", NotebookNode()
    return worksheet
