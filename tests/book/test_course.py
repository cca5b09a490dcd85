"""Go from the built site, served on loopback, to a running notebook, with nothing but a kernel."""

import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urljoin

import nbformat
import pytest

from tests.book.test_notebooks import targets
from tests.book.test_site import NOTEBOOKS, ROOT, SITE
from tests.environments import Environment

pytestmark = pytest.mark.slow
PAGES = ("what_reproduces", "closing", "glossary", "notation", "project")


@pytest.fixture(scope="module")
def site():
    """Return the site's address, and the list of the paths that are asked for."""
    requested = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            requested.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", requested
        server.shutdown()


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("reader"))
    environment.add("ipykernel")
    return environment


@pytest.fixture
def execute(reader):
    """Return a function that runs a notebook in place, with a kernel that lacks the library."""
    reader.run(reader.python, "-m", "pip", "uninstall", "-qy", "ptcc-lib")
    return reader.execute


def save(page, link, folder):
    with page.expect_download() as download:
        link.click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def test_a_notebook_with_no_wheel_in_reach_says_what_to_do(execute, tmp_path):
    path = tmp_path / "tpdm.ipynb"
    path.write_bytes((ROOT / "notebooks" / path.name).read_bytes())
    done = execute(path)
    assert done.returncode and "put it beside this notebook" in done.stderr


def test_a_downloaded_chapter_installs_the_site_s_wheel_once(browser, site, execute, tmp_path):
    address, requested = site
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{address}/notebooks/learners.html")  # It needs cvxpy too.
        page.locator(".dropdown-download-buttons > button").hover()
        chapter = save(page, page.locator(".btn-download-source-button"), tmp_path)
    requested.clear()
    for _ in range(2):
        done = execute(chapter)
        assert done.returncode == 0, done.stderr
    assert requested == [f"/{wheel.name}" for wheel in SITE.glob("*.whl")]
    assert nbformat.read(chapter, 4).cells[1].outputs == []


@pytest.mark.parametrize("name", ["notebooks/index", "book/coursework"])
def test_a_page_gives_the_wheel_and_the_archive(browser, site, name, tmp_path):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{site[0]}/{name}.html")
        wheel, archive = (
            save(page, page.locator(f"article a[href$='{suffix}']").first, tmp_path)
            for suffix in (".whl", ".zip")
        )
    with zipfile.ZipFile(archive) as course:
        files = {path.removeprefix("ptcc-course/") for path in course.namelist()}
        assert course.read(f"ptcc-course/{wheel.name}") == wheel.read_bytes()
        assert not any(b"# SOLUTION" in course.read(path) for path in course.namelist())
    notebooks = {f"{name.removeprefix('notebooks/')}.ipynb" for name in [*NOTEBOOKS, *PAGES]}
    assert files == notebooks | {wheel.name, "README.md", "LICENSE"}


def test_the_archive_s_links_reach_its_own_files_and_places():
    with zipfile.ZipFile(SITE / "ptcc-course.zip") as course:
        names = [name for name in course.namelist() if name.endswith(".ipynb")]
        notebooks = {name: nbformat.reads(course.read(name).decode(), 4) for name in names}
    reached = set()
    for name, notebook in notebooks.items():
        for link in (link for link in targets(notebook) if "://" not in link):
            path, _, cell = urljoin(name, link).partition("#cell-id=")
            assert cell in ["", *(cell.id for cell in notebooks[path].cells)], (name, link)
            reached.add(path)
    assert reached >= {f"ptcc-course/{name}.ipynb" for name in PAGES}
    glossary = (ROOT / "book" / "glossary.md").read_text("utf-8")
    assert len(targets(notebooks["ptcc-course/glossary.ipynb"])) == glossary.count("](")
    brief = notebooks["ptcc-course/project.ipynb"].cells
    page = (ROOT / "book" / "coursework.md").read_text("utf-8")
    assert len(brief) > 2 and all(cell.source.lstrip("#")[:40] in page for cell in brief)


def test_the_archive_s_theory_worksheet_runs_to_its_end_once_solved(execute, tmp_path):
    with zipfile.ZipFile(SITE / "ptcc-course.zip") as course:
        course.extractall(tmp_path)
    path = tmp_path / "ptcc-course" / "worksheets" / "theory.ipynb"
    worksheet = nbformat.read(path, 4)
    solution = nbformat.read(ROOT / "notebooks" / "solutions" / path.name, 4)
    answers = {cell.id: cell.source for cell in solution.cells}
    gaps = [cell for cell in worksheet.cells if "# your code here" in cell.source]
    for cell in gaps:
        cell.source = answers[cell.id]
    nbformat.write(worksheet, path)
    done = execute(path)
    assert done.returncode == 0, done.stderr
    assert path.read_text("utf-8").count('"Correct.\\n"') == len(gaps) > 0
