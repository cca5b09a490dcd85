"""Open the built book from file://, with no network. PTCC_SITE names another build's folder."""

import io
import os
import re
import tomllib
from collections import Counter
from functools import partial
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import numpy as np
import pytest
import yaml
from compendium.markup import as_download, on_site, tagged
from compendium.numbering import EQUATION_TAG, chapter_numbers
from PIL import Image
from playwright.sync_api import expect

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]
SITE = Path(os.environ.get("PTCC_SITE") or ROOT / "_build" / "html").resolve()
PHONE = {"width": 390, "height": 800}
UNFOLD = """() => {
  document.querySelectorAll("article details").forEach(fold => fold.open = true);
  document.querySelectorAll(".toggle-hidden").forEach(f => f.classList.remove("toggle-hidden"));
}"""
CITATION = re.compile(r"[A-Z]\w+ and (?:[A-Z]\w+|others)(?: \(|, )(?:19|20)\d\d\)")
WITHOUT = """parts => parts.map(part => [...part.querySelectorAll("%s")].reduce(
  (text, code) => text.replace(code.innerText, ""), part.innerText))"""
SCROLLING = """boxes => boxes.filter(box => {
  const style = getComputedStyle(box), scrolls = overflow => /auto|scroll/.test(overflow);
  return scrolls(style.overflowX) && box.scrollWidth > box.clientWidth
    || scrolls(style.overflowY) && box.scrollHeight > box.clientHeight;
}).map(box => box.textContent.slice(0, 80))"""


def files(entry):
    yield from (entry[key] for key in ("root", "file") if key in entry)
    for key in ("parts", "chapters", "sections"):
        for child in entry.get(key, []):
            yield from files(child)


PAGES = list(files(yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))))
CONFIG = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
NOTEBOOKS = [name for name in PAGES if (ROOT / f"{name}.ipynb").is_file()]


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


def first_page_with(markup):
    return next(name for name in PAGES if markup in (SITE / f"{name}.html").read_text("utf-8"))


def scrolling(page, selector):
    return page.eval_on_selector_all(f"{selector}, {selector} *", SCROLLING)


def sliders(page):
    return page.locator("article input[type=range]").all()


def works(slider):
    """Whether the drawing, apart from its control and caption, differs between the two ends."""
    figure = slider.locator("xpath=ancestor::figure[1]")
    pictures = set()
    for end in ("min", "max"):
        slider.fill(slider.get_attribute(end))
        pictures.add(figure.screenshot(style="label, input, output { display: none !important }"))
    return len(pictures) == 2


def is_dead(address):
    link = urlsplit(address)
    if link.scheme != "file":
        return False
    target = Path(url2pathname(link.path))
    if not (target.is_file() and link.fragment):
        return not target.is_file()
    return f'id="{unquote(link.fragment)}"' not in target.read_text(encoding="utf-8")


def text_faults(page):
    prose = page.eval_on_selector_all("article p, article td", WITHOUT % "code")
    unlinked = page.eval_on_selector_all("article p:not(.citation p)", WITHOUT % "a, code")
    images = "images => images.filter(i => !i.naturalWidth || !i.alt).map(i => i.src)"
    formulas = page.locator("article .math:not(:has(mjx-container)), mjx-merror")
    return {
        "formulas not typeset": formulas.all_inner_texts(),
        "raw markup": [text for text in prose if "$" in text or "`" in text or "\\" in text],
        "images missing, or with no alt text": page.eval_on_selector_all("article img", images),
        "citations that references.bib lacks": CITATION.findall("\n".join(unlinked)),
    }


def layout_faults(page):
    page.evaluate(UNFOLD)
    return {
        "formulas that scroll": scrolling(page, "article .math"),
        "code that scrolls": scrolling(page, "article :is(.cell_input, .highlight-python)"),
        "extra search boxes": page.locator(".search-button-field:visible").count() - 1,
    }


def test_scrollbars_are_shown_and_each_fault_of_layout_is_noticed(visit):
    page = visit("notebooks/ptcc")
    assert page.evaluate("innerWidth > document.documentElement.clientWidth")
    page.add_style_tag(
        content=""".bd-article span.math { display: inline-flex; overflow-x: auto; width: 1em }
        .bd-article pre { font-size: 2rem }"""
    )
    page.locator(".search-button-field:visible").evaluate("box => box.after(box.cloneNode(true))")
    assert [fault for fault, found in layout_faults(page).items() if not found] == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(visit, name):
    page = visit(name)
    links = set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)"))
    faults = text_faults(page) | layout_faults(page)
    faults |= {
        "dead links": sorted(filter(is_dead, links)),
        "dead sliders": [s.evaluate("s => s.outerHTML") for s in sliders(page) if not works(s)],
    }
    assert {fault: found for fault, found in faults.items() if found} == {}
    page.set_viewport_size(PHONE)
    page.wait_for_function(
        "document.documentElement.scrollWidth <= document.documentElement.clientWidth", timeout=3000
    )


def test_the_longest_line_allowed_fits_a_folded_cell_in_a_solution(visit):
    limit = tomllib.loads((ROOT / "notebooks" / "ruff.toml").read_text("utf-8"))["line-length"]
    page = visit(first_page_with('class="solution'))
    page.evaluate(UNFOLD)
    page.locator(".solution").first.evaluate(
        """(solution, line) => solution.lastElementChild.insertAdjacentHTML("beforeend", `
          <div class="cell docutils container"><details class="admonition hide above-input" open>
          <summary></summary><div class="cell_input docutils container"><div class="highlight">
          <pre id="longest">${line}</pre></div></div></details></div>`)""",
        "x" * limit,
    )
    assert page.locator("#longest").is_visible() and scrolling(page, "#longest") == []


def test_a_phone_opens_the_contents_and_enlarges_a_figure(visit):
    page = visit(first_page_with("<figcaption"))
    page.set_viewport_size(PHONE)
    figure = page.locator("article figure > img").first
    figure.click()
    enlarged = page.locator("dialog.enlarged img")
    assert enlarged.bounding_box()["width"] > 1.2 * figure.bounding_box()["width"]
    page.get_by_role("button", name="Close", exact=True).click()
    expect(enlarged).to_have_count(0)
    page.evaluate("scrollTo(0, 0)")
    page.locator(".primary-toggle:visible").click()
    expect(page.locator(".bd-docs-nav a").first).to_be_in_viewport()


@pytest.mark.parametrize(("name", "number"), chapter_numbers(ROOT).items())
def test_a_chapter_and_its_exercises_have_the_numbers_of_the_notebook(visit, name, number):
    page = visit(name)
    assert page.locator("article h1").inner_text().startswith(f"{number}. ")
    cells = nbformat.read(ROOT / f"{name}.ipynb", 4).cells if name in NOTEBOOKS else []
    leads = [cell.source.split("**")[1] for cell in cells if tagged(cell, "exercise")]
    shown = page.locator(".exercise > .admonition-title").all_inner_texts()
    assert [title.strip() for title in shown] == [lead.rstrip(".") for lead in leads]
    for tag in EQUATION_TAG.findall(" ".join(cell.source for cell in cells)):
        formula = page.locator(f"#equation-{tag.replace('.', '-')} mjx-labels")
        assert formula.count() == 1


def test_the_proposition_keeps_the_paper_s_number(visit):
    titles = visit("notebooks/ptcc").locator(".proposition .caption-number").all_inner_texts()
    assert [title.strip() for title in titles] == ["Proposition 1"]


def test_a_citation_leads_to_its_work(visit):
    page = visit(first_page_with(">Cooley and Thibaud"))
    page.get_by_role("link", name="Cooley and Thibaud").first.click()
    expect(page.locator(":target")).to_contain_text("Decompositions of dependence")


def test_a_mention_of_an_equation_leads_to_it(visit):
    page = visit(first_page_with('href="#equation-'))
    page.evaluate(UNFOLD)
    page.locator("article p a[href^='#equation-']").first.click()
    expect(page.locator(".math:target")).to_be_in_viewport()


def test_every_verdict_has_a_mark_and_the_tally_counts_them(visit):
    page = visit("book/claims")
    key = page.locator("table:has(th p:text-is('Claims')) tbody tr").all()
    figures = page.locator("article table").first.locator("tbody tr")
    assert figures.locator(".verdict").count() == figures.count()
    rows = page.locator("table:has(th p:text-is('The paper says')) tbody tr")
    marks = rows.locator(".verdict").all_inner_texts()
    assert len(marks) == rows.count() == int(key[-1].locator("td").nth(1).inner_text())
    tally = Counter()
    for row in key[:-1]:
        tally[row.locator(".verdict").inner_text()] += int(row.locator("td").nth(1).inner_text())
    assert tally == Counter(marks)


@pytest.mark.parametrize(("old", "new"), CONFIG["sphinx"]["config"]["redirects"].items())
def test_a_page_that_moved_leads_to_its_new_place(browser, old, new):
    assert old not in PAGES
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((SITE / f"{old}.html").as_uri(), wait_until="commit")
        page.wait_for_url(SITE.as_uri() + new)
        expect(page.locator("article h1")).to_be_visible()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_figures_and_sliders_have_the_ground_of_the_page(visit, theme):
    def ground(element):
        pixels = np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB"))
        return np.median(pixels, axis=(0, 1))

    page = visit(first_page_with('class="ptcc-slider'))
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    around = ground(page.locator("article h1"))
    assert (around.mean() < 60) == (theme == "dark")
    for selector in ("figure:not(.ptcc-slider) > img", "figure.ptcc-slider"):
        drawing = page.locator(f"article {selector}:visible").first
        assert ground(drawing) == pytest.approx(around, abs=6), selector


def test_search_finds_a_chapter(visit):
    title = visit(PAGES[1]).locator("article h1").inner_text().rstrip("#\n").lstrip("1. ")
    word = max(re.findall(r"[a-z]+", title.lower()), key=len)
    expect(visit("search", f"?q={word}").locator("ul.search")).to_contain_text(title)


@pytest.mark.parametrize("name", [NOTEBOOKS[1], *(n for n in NOTEBOOKS if "worksheets" in n)][:2])
def test_the_download_button_gives_the_notebook_that_stands_alone(visit, name):
    page = visit(name)
    canonical = page.evaluate("document.querySelector('link[rel=canonical]')?.href ?? ''")
    relocate = partial(on_site, canonical.removesuffix(f"/{name}.html"), name)
    page.locator(".dropdown-download-buttons > button").hover()
    with page.expect_download() as download:
        page.locator(".btn-download-source-button").click()
    saved = nbformat.read(download.value.path(), as_version=4)
    expected = as_download(nbformat.read(ROOT / f"{name}.ipynb", as_version=4), relocate)
    (wheel,) = SITE.glob("*.whl")
    assert f'WHEEL_ON_SITE = "{wheel.as_uri()}"' in saved.cells.pop(1).source
    del expected.cells[1]
    assert [cell.source for cell in saved.cells] == [cell.source for cell in expected.cells]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_page_has_each_caption_once_and_no_install_cell(name):
    cells = nbformat.read(ROOT / f"{name}.ipynb", 4).cells
    html = (SITE / f"{name}.html").read_text("utf-8")
    shown = re.findall(r'<figcaption>\s*<p><span class="caption-number">', html)
    assert len(shown) == sum(tagged(cell, "caption") for cell in cells)
    assert "<strong>Figure.</strong>" not in html
    assert "WHEEL_ON_SITE" not in html, "the install cell is for downloads"
