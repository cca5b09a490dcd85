"""Open the course archive in JupyterLab."""

import json
import os
import subprocess
import sys
import time
import zipfile

import nbformat
import pytest
from compendium.markup import with_folded_solutions
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect

from tests.book.test_site import SITE

pytestmark = pytest.mark.slow
OPTIONS = [
    *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"),
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
PATIENCE = 60_000  # milliseconds


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with zipfile.ZipFile(SITE / "ptcc-course.zip") as archive:
        archive.extractall(folder)
    return folder / "ptcc-course"


@pytest.fixture(scope="module")
def open_in_lab(browser, course):
    home = course.with_name("jupyter")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    variables = os.environ | dict.fromkeys(folders, str(home))
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS]
    with subprocess.Popen(command, cwd=course, env=variables) as server:
        try:
            # The server writes this page once it has noted its address.
            while server.poll() is None and not list(home.glob("jpserver-*-open.html")):
                time.sleep(0.2)
            details = json.loads(next(home.glob("jpserver-*.json")).read_text())
            page = browser.new_page()
            page.set_default_timeout(PATIENCE)

            def open_in_lab(name):
                page.goto(f"{details['url']}lab/tree/{name}?token={details['token']}&reset")
                page.get_by_text("| Idle").wait_for()
                return page

            yield open_in_lab
        finally:
            server.terminate()


def test_a_solution_shows_nothing_until_it_is_clicked_even_once_it_has_run(course, open_in_lab):
    solution = {"metadata": {"tags": ["solution"]}}
    cells = [
        new_markdown_cell("# Title"),
        new_code_cell("factor = 6"),
        new_markdown_cell("**Solution.** The secret is a product.", **solution),
        new_code_cell(
            "print('secret', factor * 7)", outputs=[new_output("stream", text="secret")], **solution
        ),
        new_code_cell("print('The', 'end')"),
    ]
    kernel = nbformat.read(course / "first_look.ipynb", 4).metadata.kernelspec
    chapter = with_folded_solutions(new_notebook(cells=cells, metadata={"kernelspec": kernel}))
    nbformat.write(chapter, course / "small.ipynb")
    page = open_in_lab("small.ipynb")
    notebook = page.locator(".jp-Notebook")
    page.locator("summary").wait_for()
    assert "secret" not in notebook.inner_text()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    page.get_by_text("The end").wait_for()
    assert "secret" not in notebook.inner_text()
    page.locator("summary").click()
    page.locator(".jp-Placeholder-content", has_text="# Solution").click()
    for answer in ("The secret is a product.", "secret 42"):
        expect(notebook).to_contain_text(answer, use_inner_text=True)


def test_a_link_opens_a_chapter_at_its_heading(open_in_lab):
    page = open_in_lab("glossary.ipynb")
    page.get_by_role("link", name="Block maxima").click()
    heading = page.get_by_role("heading", name="Maxima, thresholds and return levels")
    expect(heading).to_be_in_viewport(timeout=PATIENCE)


def test_a_link_opens_a_chapter_at_its_cell(open_in_lab):
    page = open_in_lab("what_reproduces.ipynb")
    page.locator("a[href*='cell-id=cell-danube-map']").first.click()
    active = "jupyterapp.shell.currentWidget.content.activeCell?.model.id"
    page.wait_for_function(f"{active} == 'cell-danube-map'")
