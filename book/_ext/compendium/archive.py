"""Give the course archive the book's prose pages, and links that JupyterLab can follow."""

import posixpath
import re
from urllib.parse import quote, urljoin

from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from compendium.markup import on_site

# The pages that students need, each with its name in the archive. They become notebooks, since
# JupyterLab opens a Markdown file as raw text.
PAGES = {
    "book/claims": "what_reproduces",
    "book/closing": "closing",
    "book/glossary": "glossary",
    "book/notation": "notation",
    "book/coursework": "project",
}
# The rest of this page is for lecturers.
_ONLY_SECTION = {"book/coursework": "A two-week project"}
_HEADING = re.compile(r"^#+ (.*)$", re.MULTILINE)
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def file_name(docname: str) -> str:
    return PAGES.get(docname, docname.removeprefix("notebooks/")) + ".ipynb"


def _section(page: str, title: str) -> str:
    """Make a page of one section, by raising its headings a level."""
    (section,) = [part for part in page.split("\n## ") if part.startswith(f"{title}\n")]
    return "# " + section.replace("\n##", "\n#")


def pages_as_notebooks(pages: dict[str, str]) -> dict[str, NotebookNode]:
    """Turn those of the Markdown ``pages`` that students need into notebooks, a cell a heading."""
    notebooks = {}
    for docname in filter(pages.get, PAGES):
        page = pages[docname]
        if title := _ONLY_SECTION.get(docname):
            page = _section(page, title)
        cells = [new_markdown_cell(text.strip()) for text in re.split(r"\n(?=##+ )", page)]
        notebooks[docname] = new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
    return notebooks


def _anchors(notebook: NotebookNode) -> dict[str, str]:
    """Translate the site's names for a notebook's cells and headings into JupyterLab's."""
    anchors = {cell.id: f"#cell-id={cell.id}" for cell in notebook.cells}
    for cell in notebook.cells:
        for title in _HEADING.findall(cell.source) if cell.cell_type == "markdown" else []:
            anchors[default_slugify(title)] = "#" + quote(title.replace(" ", "-"))
    return anchors


def in_archive(contents: dict[str, NotebookNode], address: str, docname: str, target: str) -> str:
    """Return where a link of ``docname`` leads: within the archive, or else on the site."""
    path, _, anchor = urljoin(f"/{docname}.ipynb", target).partition("#")
    linked = posixpath.splitext(path)[0].lstrip("/")
    anchors = _anchors(contents[linked]) if linked in contents else {}
    if not anchors or (linked in _ONLY_SECTION and anchor not in anchors):
        return on_site(address, docname, target)
    to_top = "../" * file_name(docname).count("/")
    return to_top + file_name(linked) + anchors.get(anchor, "")
