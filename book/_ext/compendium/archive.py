"""Give the course archive the book's prose pages, and links that JupyterLab can follow."""

import posixpath
import re
from urllib.parse import urljoin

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
    """Make a page of one section, by raising its headings. Without it, keep the whole page."""
    for section in page.split("\n## "):
        if section.startswith(f"{title}\n"):
            return "# " + section.replace("\n##", "\n#")
    return page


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


def _cells_by_anchor(notebook: NotebookNode) -> dict[str, str]:
    """Return the id of the cell to which each of the site's anchors leads."""
    ids = {cell.id: cell.id for cell in notebook.cells}
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            ids |= {default_slugify(title): cell.id for title in _HEADING.findall(cell.source)}
    return ids


def in_archive(contents: dict[str, NotebookNode], address: str, docname: str, target: str) -> str:
    """Return where a link of ``docname`` leads: within the archive, or else on the site."""
    path, _, anchor = urljoin(f"/{docname}.ipynb", target).partition("#")
    linked = posixpath.splitext(path)[0].lstrip("/")
    if linked in contents:
        file = "../" * file_name(docname).count("/") + file_name(linked)
        if not anchor:
            return file
        if cell := _cells_by_anchor(contents[linked]).get(anchor):
            return f"{file}#cell-id={cell}"
    return on_site(address, docname, target)
