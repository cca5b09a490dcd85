"""Open the built book from file://, with no network."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def files(entry):
    yield from (entry[key] for key in ("root", "file") if key in entry)
    for key in ("parts", "chapters", "sections"):
        for child in entry.get(key, []):
            yield from files(child)


PAGES = list(files(yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))))


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    assert program, "Put chromium or google-chrome on PATH."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser):
    problems = []
    with browser.new_context(offline=True, viewport={"width": 1280, "height": 900}) as context:
        page = context.new_page()
        page.on(
            "console", lambda message: message.type == "error" and problems.append(message.text)
        )
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("requestfailed", lambda request: problems.append(request.url))

        def visit(name, query=""):
            page.goto((SITE / f"{name}.html").as_uri() + query)
            page.evaluate("window.MathJax?.startup?.promise")
            return page

        yield visit
    assert problems == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(visit, name):
    page = visit(name)
    assert page.locator("article .math:not(:has(mjx-container)), mjx-merror").count() == 0
    prose = page.locator("article p, article td").all_inner_texts()
    assert [text for text in prose if "$" in text or "`" in text or "\\" in text] == []
    images = "images => images.filter(i => !i.naturalWidth || !i.alt).map(i => i.src)"
    assert page.eval_on_selector_all("article img", images) == []
    links = set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)"))
    for link in filter(lambda link: link.scheme == "file", map(urlsplit, links)):
        target = Path(url2pathname(link.path))
        assert target.is_file(), link
        if link.fragment:
            assert f'id="{unquote(link.fragment)}"' in target.read_text(encoding="utf-8"), link
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=3000)


def test_search_finds_a_chapter(visit):
    results = visit("search", "?q=irrepresentability").locator("ul.search")
    expect(results).to_contain_text("Why the lasso fails")


def test_the_download_button_gives_a_plain_notebook(visit):
    page = visit("notebooks/ptcc")
    page.locator(".dropdown-download-buttons > button").hover()
    with page.expect_download() as download:
        page.locator(".btn-download-source-button").click()
    notebook = nbformat.read(download.value.path(), as_version=4)
    assert "Proposition 1" in notebook.cells[0].source and "```{" not in nbformat.writes(notebook)


def test_the_slider_adds_edges_and_names_stations(visit):
    figure = visit("notebooks/danube").locator(".sparsity-slider")
    figure.locator("input").fill("23")
    expect(figure.locator("output")).to_have_text("23 edges: 19 found, 4 false")
    assert figure.locator("[data-rank]:not([style*=none])").count() == 23
    figure.locator("g").nth(12).hover()
    expect(figure.locator(".node-name")).to_have_text("Station 13: Inn")
