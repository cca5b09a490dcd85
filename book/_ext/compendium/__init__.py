"""The Sphinx extension that executes the chapters and hands them to the book.

Jupyter Book's own execution is off: it runs one notebook at a time, its cache notices only edited
cells, and it cannot fall back on stored outputs.
"""

import atexit
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

from compendium.course import with_file_links, write_course
from compendium.execution import PACKAGES, Run, problems, run_all
from compendium.links import label_equations, link_mentions
from compendium.markup import as_page
from compendium.numbering import box_numbers
from compendium.quotes import unprinted, with_cell_targets, with_fresh_values
from compendium.verdicts import with_marks

_logger = logging.getLogger(__name__)
_RUN_TABLE = "<!-- run times and versions -->"
_NOTICE = "```{{admonition}} {}\n:class: warning\n{}\n```"


def _notice(run: Run) -> str:
    if run.error:
        return _NOTICE.format(
            "Shown from stored outputs, because of an error",
            "A cell of this chapter raised an error in this build, so the figures and tables are "
            "those last saved in its notebook. The build's last lines show the error.",
        )
    if run.lacks_data:
        return _NOTICE.format(
            "Shown from stored outputs",
            "This chapter was not executed in this build, because its data could not be found or "
            "downloaded. See [Data](../data/README.md).",
        )
    if run.failed_checks:
        return _NOTICE.format(
            "The text may not match the results",
            "The figures and tables are those of this build, but a check that the text agrees with "
            "them has failed. The build's last lines say which.",
        )
    return ""


class Chapters:
    def __init__(self, app: Sphinx) -> None:
        self.root = Path(app.srcdir)
        self.build = Path(app.outdir).parent
        self.runs: dict[str, Run] = {}
        self.pages: dict[str, Path] = {}
        self.claims = ""
        self.claims_faults: list[str] = []

    def replace(self, docname: str, text: str) -> None:
        self.pages[docname] = self.build / "pages" / f"{docname}.txt"
        _write_if_changed(self.pages[docname], text)

    def execute(self, app: Sphinx) -> None:
        docnames = [name for name in app.config.external_site_map if name.count("/") == 1]
        paths = {
            self.root / f"{name}.ipynb": name for name in docnames if name.startswith("notebooks/")
        }
        _logger.info(f"Executing {len(paths)} chapters, or reusing their last run...")
        try:
            runs = run_all(list(paths), self.root, self.build / "runs")
        except ValueError as error:
            raise SphinxError(str(error)) from None
        self.runs = {name: runs[path] for path, name in paths.items()}
        for name, run in self.runs.items():
            page = as_page(run.notebook, Path(name).name, _notice(run))
            self.replace(name, with_cell_targets(nbformat.writes(page)))
        for path in self.root.glob("notebooks/worksheets/*.ipynb"):
            page = as_page(nbformat.read(path, 4), path.stem)
            self.replace(f"notebooks/worksheets/{path.stem}", nbformat.writes(page))
        building = (self.root / "book" / "building.md").read_text(encoding="utf-8")
        self.replace("book/building", building.replace(_RUN_TABLE, self.run_table()))
        self.write_claims()

    def write_claims(self) -> None:
        claims = (self.root / "book" / "claims.md").read_text(encoding="utf-8")
        notebooks = {Path(name).name: run.notebook for name, run in self.runs.items()}
        self.claims_faults = unprinted(claims, notebooks)
        claims = with_fresh_values(claims, notebooks)
        try:
            claims = with_marks(claims)
        except ValueError as error:
            self.claims_faults.append(str(error))
        self.claims = claims
        self.replace("book/claims", with_cell_targets(claims))

    def run_table(self) -> str:
        lines = ["| Chapter | Seconds |", "|---|--:|"]
        for name, run in self.runs.items():
            seconds = f"{run.seconds:.0f}" if run.executed else "stored outputs"
            lines.append(f"| [](/{name}.ipynb) | {seconds} |")
        versions = ", ".join(f"{package} {version(package)}" for package in PACKAGES)
        return "\n".join([*lines, "", f"Python {platform.python_version()}, {versions}."])

    def substitute(self, app: Sphinx, docname: str, source: list[str]) -> None:
        if page := self.pages.get(docname):
            app.env.note_dependency(str(page))
            source[0] = page.read_text(encoding="utf-8")
        source[0] = with_file_links(source[0])

    def number_boxes(self, app: Sphinx, env: BuildEnvironment) -> list[str]:
        """Replace the numbers that Sphinx has counted with those that the notebooks show."""
        for name, run in self.runs.items():
            shown = box_numbers(run.notebook, Path(name).name)
            for counted in env.toc_fignumbers.get(name, {}).values():
                counted.update({label: shown[label] for label in counted if label in shown})
        return []

    def fails(self) -> bool:
        runs = self.runs.values()
        doubtful = self.claims_faults or any(run.failed_checks for run in runs)
        if doubtful and os.environ.get("PTCC_STRICT") == "1":
            return True
        if any(run.lacks_data for run in runs) and os.environ.get("PTCC_REQUIRE_DATA") == "1":
            return True
        return any(run.error for run in runs)

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        if error:
            return
        notebooks, pages = {}, {}
        for name in sorted(app.env.found_docs):
            if (source := self.root / f"{name}.ipynb").is_file():
                run = self.runs.get(name)
                notebooks[name] = run.notebook if run else nbformat.read(source, 4)
            else:
                pages[name] = (self.root / f"{name}.md").read_text(encoding="utf-8")
        pages["book/claims"] = self.claims
        write_course(notebooks, pages, Path(app.outdir), app.config.html_baseurl.rstrip("/"))
        if self.fails():
            app.statuscode = 1
        if lines := self.claims_faults + problems(self.runs):
            # Jupyter Book prints its own closing lines after Sphinx has finished.
            atexit.register(_print_safely, "\n".join(lines))


def _print_safely(text: str) -> None:
    """A check may hold Greek letters, which a Windows pipe refuses."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def _write_if_changed(path: Path, text: str) -> None:
    """Sphinx re-reads a page when a file that it depends on is newer."""
    if not (path.is_file() and path.read_text(encoding="utf-8") == text):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def _read_only_the_contents(app: Sphinx, config: Config) -> None:
    """Jupyter Book's only_build_toc_files misreads a checkout whose path has square brackets."""
    config.include_patterns = [
        name + suffix for name in config.external_site_map for suffix in ("", ".md", ".ipynb")
    ]


def _fill_in_addresses(app: Sphinx, config: Config) -> None:
    """Take the addresses that the GitHub workflow gives, so that a fork needs no edit."""
    options = config.html_theme_options
    config.html_baseurl = os.environ.get("PTCC_SITE_URL") or config.html_baseurl
    if repository := os.environ.get("PTCC_REPOSITORY_URL"):
        options.update(repository_url=repository, use_repository_button=True)
    if not options.get("repository_url"):
        options["launch_buttons"] = {}  # There is nothing to launch, and the theme would crash.


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """Jupyter Book adds Thebe's script twice, which is an error in the browser. It is unused."""
    scripts = context["script_files"]
    scripts[:] = [js for js in scripts if "thebe" not in f"{js.filename}{js.attributes}"]


def setup(app: Sphinx) -> dict[str, bool]:
    chapters = Chapters(app)
    app.connect("config-inited", _read_only_the_contents, priority=950)  # Once they are parsed.
    app.connect("config-inited", _fill_in_addresses)
    app.connect("builder-inited", chapters.execute)
    app.connect("source-read", chapters.substitute)
    app.connect("doctree-read", label_equations)
    app.connect("env-get-updated", chapters.number_boxes, priority=900)
    app.connect("doctree-resolved", link_mentions)
    app.connect("html-page-context", _drop_thebe)
    app.connect("build-finished", chapters.finish)
    return {"parallel_read_safe": True}
