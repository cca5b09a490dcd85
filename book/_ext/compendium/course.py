"""What the site carries for those who run the book: its notebooks, the wheel, and their archive."""

import copy
import json
import re
import tempfile
import zipfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import nbformat
from hatchling.builders.wheel import WheelBuilder
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from compendium.archive import file_name, in_archive, pages_as_notebooks
from compendium.markup import as_download, on_site, tagged

ARCHIVE = "ptcc-course.zip"
# Pages link to the wheel by this name, since its own changes with the version.
_ANY_WHEEL = "ptcc_lib.whl"
_FILE_LINK = re.compile(rf"\[([^]]+)\]\(\.\./({re.escape(ARCHIVE)}|{re.escape(_ANY_WHEEL)})\)")
_HERE = Path(__file__).resolve().parent
_ROOT = _HERE.parents[2]


@cache
def _wheel() -> tuple[str, bytes]:
    """Build the library's wheel, with no network, and return its name and content."""
    with tempfile.TemporaryDirectory() as folder:
        (built,) = WheelBuilder(str(_ROOT)).build(directory=folder, versions=["standard"])
        return Path(built).name, Path(built).read_bytes()


def with_install_cell(notebook: NotebookNode) -> NotebookNode:
    """Make ``install_cell.py`` the first code of a notebook, under its title."""
    notebook = copy.deepcopy(notebook)
    if not any(tagged(cell, "install") for cell in notebook.cells):
        folded = {"tags": ["install"], "jupyter": {"source_hidden": True}}
        notebook.cells.insert(1, new_code_cell(id="install", metadata=folded))
    for cell in notebook.cells:
        if tagged(cell, "install"):
            cell.source = (_HERE / "install_cell.py").read_text("utf-8").rstrip()
    return notebook


def with_file_links(page: str) -> str:
    """Write the links to the archive and the wheel as HTML, as Sphinx would find no such files."""

    def as_html(link: re.Match[str]) -> str:
        name = _wheel()[0] if link[2] == _ANY_WHEEL else link[2]
        return f"<a href='../{name}' download>{link[1]}</a>"

    return _FILE_LINK.sub(as_html, page)


def _download(notebook: NotebookNode, relocate: Callable[[str], str], address: str) -> str:
    wheel, _ = _wheel()
    download = as_download(notebook, lambda target: relocate(target.replace(_ANY_WHEEL, wheel)))
    for cell in download.cells:
        if address and tagged(cell, "install"):
            cell.source = cell.source.replace('SITE = ""', f'SITE = "{address}/{wheel}"')
    return nbformat.writes(download)


def _write_archive(contents: dict[str, NotebookNode], site: Path, address: str) -> None:
    wheel, content = _wheel()
    readme = (_HERE / "course_readme.md").read_text("utf-8").replace(_ANY_WHEEL, wheel)
    files = {"README.md": readme, "LICENSE": (_ROOT / "LICENSE").read_bytes(), wheel: content}
    for docname, notebook in contents.items():
        relocate = partial(in_archive, contents, address, docname)
        files[file_name(docname)] = _download(notebook, relocate, address)
    with zipfile.ZipFile(site / ARCHIVE, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(f"{Path(ARCHIVE).stem}/{name}", data)


def write_course(
    notebooks: dict[str, NotebookNode], pages: dict[str, str], site: Path, address: str
) -> None:
    """Write the files into the folder ``site``, which is published at ``address``, if at any."""
    wheel, content = _wheel()
    for stale in site.glob("*.whl"):
        stale.unlink()
    (site / wheel).write_bytes(content)
    for docname, notebook in notebooks.items():
        text = _download(notebook, partial(on_site, address, docname), address)
        path = site / "_sources" / f"{docname}.ipynb"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        wheel_from_there = "../" * (docname.count("/") + 1) + wheel
        script = f"saveNotebook(...{json.dumps([path.name, text, wheel_from_there])});"
        path.with_suffix(".ipynb.js").write_text(script, "utf-8")  # See book.js.
    _write_archive(notebooks | pages_as_notebooks(pages), site, address)
