import re
from collections import Counter
from functools import partial
from itertools import zip_longest
from pathlib import Path

import nbformat
import pytest
from compendium.archive import in_archive, pages_as_notebooks
from compendium.course import with_install_cell
from compendium.links import citation_pattern
from compendium.markup import (
    as_download,
    as_page,
    as_worksheet,
    has_gaps,
    on_site,
    tagged,
    with_folded_solutions,
)
from compendium.numbering import chapter_numbers, renumbered
from compendium.quotes import unprinted, with_cell_targets, with_fresh_values
from compendium.verdicts import with_marks
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import Entry, Person

import ptcc_lib
from ptcc_lib.cli import main

ROOT = Path(ptcc_lib.__file__).parents[1]
CHAPTERS = sorted(ROOT.glob("notebooks/*.ipynb"))
WORKSHEETS = sorted(ROOT.glob("notebooks/worksheets/*.ipynb"))


def read(path):
    return nbformat.read(path, as_version=4)


SOLUTIONS = [path for path in ROOT.glob("notebooks/solutions/*.ipynb") if has_gaps(read(path))]


@pytest.mark.parametrize("path", CHAPTERS + WORKSHEETS + SOLUTIONS, ids=lambda p: p.stem)
def test_a_notebook_s_first_code_installs_the_library(path):
    notebook = read(path)
    assert with_install_cell(notebook) == notebook, "run make refresh"
    assert [cell.cell_type for cell in notebook.cells[:2]] == ["markdown", "code"]
    assert tagged(notebook.cells[1], "install")


def test_a_page_has_a_caption_once_and_no_install_cell_and_a_download_shows_both():
    caption = new_markdown_cell("**Figure.** Two rivers.", metadata={"tags": ["caption"]})
    cells = [new_markdown_cell("# Title"), new_code_cell("draw()"), caption]
    chapter = with_install_cell(new_notebook(cells=cells))
    _, figure = as_page(chapter, "chapter").cells
    assert figure.metadata["mystnb"]["figure"] == {"caption": "Two rivers."}
    assert as_download(chapter) == chapter


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_is_stored_small_clean_executed_and_captioned(path):
    assert path.stat().st_size < 1e6
    cells = read(path).cells
    for cell, below in zip_longest(cells, cells[1:]):
        assert "figure" not in cell.metadata.get("mystnb", {}), "a notebook would hide this caption"
        if cell.cell_type == "markdown":
            assert not re.search(r"```\{|\{[\w:]+\}`", cell.source), "a raw directive or role"
        assert cell.cell_type != "code" or cell.execution_count
        for output in cell.get("outputs", []):
            assert output.output_type != "error" and output.get("name") != "stderr"
            if "image/png" in output.get("data", {}):
                assert tagged(below, "caption") and cell.metadata.mystnb.image.alt


@pytest.mark.parametrize("name", sorted({path.stem for path in WORKSHEETS + SOLUTIONS}))
def test_a_worksheet_is_its_solution_with_the_answers_removed(name):
    solution, worksheet = (
        read(ROOT / "notebooks" / d / f"{name}.ipynb") for d in ("solutions", "worksheets")
    )
    assert worksheet == as_worksheet(solution), "run make refresh"
    assert "SOLUTION" not in nbformat.writes(worksheet)


def test_a_notice_stands_under_the_title():
    chapter = new_notebook(cells=[new_markdown_cell("# Title\n\nText.")])
    assert as_page(chapter, "chapter", "Notice.").cells[0].source == "# Title\n\nNotice.\n\nText."
    assert as_page(chapter, "chapter") == chapter


def test_a_download_has_no_checks_and_is_folded_like_the_page():
    tags = ["remove-cell", "plain", "hide-input", "hide-cell"]
    download = as_download(
        new_notebook(cells=[new_code_cell(tag, metadata={"tags": [tag]}) for tag in tags])
    )
    nbformat.validate(download)
    both = {"source_hidden": True, "outputs_hidden": True}
    assert {cell.source: cell.metadata.get("jupyter") for cell in download.cells} == {
        "plain": None,
        "hide-input": {"source_hidden": True},
        "hide-cell": both,
    }


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_stored_chapter_s_solutions_are_folded(path):
    for stored, folded in zip_longest(read(path).cells, with_folded_solutions(read(path)).cells):
        assert (stored.source, stored.metadata) == (folded.source, folded.metadata), "make refresh"


def test_folding_for_jupyterlab_is_done_once_and_leaves_the_page_as_it_was():
    solution = {"metadata": {"tags": ["solution"]}}
    answer = [new_markdown_cell("**Solution.** 42", **solution), new_code_cell("42", **solution)]
    chapter = with_install_cell(new_notebook(cells=[new_markdown_cell("# Title"), *answer]))
    folded = with_folded_solutions(chapter)
    nbformat.validate(folded)
    assert not any("42" in cell.source.splitlines()[0] for cell in folded.cells)
    assert with_folded_solutions(folded) == folded
    assert as_page(folded, "chapter") == as_page(chapter, "chapter")


def targets(notebook):
    """Where the links and images lead, as a Markdown parser reads them."""
    parser = MarkdownIt().use(dollarmath_plugin)
    texts = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return re.findall(r'(?:href|src)="([^"]*)"', "".join(map(parser.render, texts)))


@pytest.mark.parametrize("path", CHAPTERS + WORKSHEETS, ids=lambda path: path.stem)
def test_a_download_links_only_to_the_web(path):
    notebook = read(path)
    outside = [link for link in targets(notebook) if link.startswith(("http:", "https:"))]
    assert targets(as_download(notebook)) == outside


def test_a_download_links_to_the_published_book_and_spares_code_and_formulas():
    spared = " `f[0](x)` $E[X](t)$ [site](https://example.org/a.md)"
    text = '[the $[0, 1]$\nscale](tpdm.ipynb#cell-a "a"), [flags](../book/cli.md), [above](#top)'
    chapter = new_notebook(cells=[new_markdown_cell(text + spared)])
    assert as_download(chapter).cells[0].source == "the $[0, 1]$\nscale, flags, above" + spared
    published = partial(on_site, "https://example.org/b", "notebooks/ptcc")
    assert targets(as_download(chapter, published)) == [
        "https://example.org/b/notebooks/tpdm.html#cell-a",
        "https://example.org/b/book/cli.html",
        "https://example.org/b/notebooks/ptcc.html#top",
        "https://example.org/a.md",
    ]


@pytest.mark.parametrize("site", ["", "https://example.org/b"])
def test_a_link_stays_in_the_archive_if_its_target_is_there(site):
    coursework = "# Coursework\n## A week\nNo.\n## A two-week project\n### The brief\nYes."
    contents = pages_as_notebooks({"book/coursework": coursework, "book/glossary": "# Terms"})
    assert [cell.source for cell in contents["book/coursework"].cells] == [
        "# A two-week project",
        "## The brief\nYes.",
    ]
    follow = partial(in_archive, contents, site, "notebooks/worksheets/theory")
    assert follow("../../book/glossary.md") == "../glossary.ipynb"
    brief = contents["book/coursework"].cells[1].id
    assert follow("../../book/coursework.md#the-brief") == f"../project.ipynb#cell-id={brief}"
    assert follow("../../book/coursework.md#a-week") == (
        site and f"{site}/book/coursework.html#a-week"
    )
    assert follow("../../book/cli.md") == (site and f"{site}/book/cli.html")


def test_a_quoted_value_follows_the_chapter():
    printed = nbformat.v4.new_output("stream", text="radius: 2.5\n")
    check = new_code_cell(outputs=[printed], metadata={"tags": ["remove-cell"]})
    quote = '[{}](../notebooks/river.ipynb#cell-radius "radius")'
    fresh = with_fresh_values(quote.format(9), {"river": new_notebook(cells=[check])})
    assert fresh == quote.format(2.5)


def test_a_link_to_a_cell_leads_to_its_target_from_a_page_or_a_chapter():
    links = '[a](../notebooks/river.ipynb#cell-a "a") [b](river.ipynb#cell-b) [c](river.ipynb#c)'
    assert with_cell_targets(links) == "[a](#cell-a) [b](#cell-b) [c](river.ipynb#c)"


def test_no_two_chapters_have_the_same_link_target():
    ids = Counter(cell.id for path in CHAPTERS for cell in read(path).cells)
    assert [name for name, count in ids.items() if name.startswith("cell-") and count > 1] == []


def test_the_claims_page_holds_the_values_of_the_stored_chapters():
    claims = (ROOT / "book" / "claims.md").read_text(encoding="utf-8")
    chapters = {path.stem: read(path) for path in CHAPTERS}
    assert with_fresh_values(claims, chapters) == claims and unprinted(claims, chapters) == []
    assert "| Claims |" in with_marks(claims), "the page has no key of marks"


def test_verdicts_are_marked_and_counted_and_an_unknown_one_is_refused():
    key = "| Mark | Verdict | Meaning |\n|-|-|-|\n| ✓ | holds | a |\n| ◐ | holds in part | b |\n"
    verdicts = ["holds", "[holds in part: if](a.md)", "holds, since"]
    rows = "\n| Claim | Verdict |\n|-|-|\n" + "".join(f"| a \\| b | {v} |\n" for v in verdicts)
    text = re.sub("<.*?>", "", with_marks(key + rows))
    assert "| ✓ holds | 2 | a |\n| ◐ holds in part | 1 | b |\n| in all | 3 |" in text
    assert "| a \\| b | ◐ [holds in part: if](a.md) |\n| a \\| b | ✓ holds, since |" in text
    summed_up = with_marks("| Figure | Verdict |\n|-|-|\n| 1 | holds |\n\n" + key + rows)
    assert "| 1 | <span" in summed_up and "| in all | 3 |" in summed_up
    with pytest.raises(ValueError, match="fails"):
        with_marks(key + rows + "| c | fails |\n")


def test_exercises_and_equations_take_the_number_of_their_chapter():
    text = r"$$a \tag{1.2}$$ $$b \tag{1.1}$$ Equation (1.1), equation (3.1), equation (4), (1.2)"
    exercise = new_markdown_cell("**Exercise 7.** Do.", metadata={"tags": ["exercise"]})
    chapter = renumbered(new_notebook(cells=[new_markdown_cell(text), exercise]), 12)
    assert [cell.source for cell in chapter.cells] == [
        r"$$a \tag{12.1}$$ $$b \tag{12.2}$$ Equation (12.2), equation (3.1), equation (4), (1.2)",
        "**Exercise 12.1.** Do.",
    ]


def test_the_stored_chapters_have_their_numbers():
    numbers = chapter_numbers(ROOT)
    assert numbers["notebooks/first_look"] == 1
    for path in CHAPTERS:
        if number := numbers.get(f"notebooks/{path.stem}"):
            assert renumbered(read(path), number) == read(path), f"make refresh ONLY={path.stem}"


def test_a_citation_is_known_by_its_surnames_and_year():
    authors = [Person(name) for name in ("Tran, N.", "de Haan, L.", r"Kl{\"u}ppelberg, C.")]
    pattern = citation_pattern(Entry("article", {"year": "2024"}, {"author": authors}))
    for text in ("Tran, de Haan and\nKlüppelberg (2024)", "Tran and others, 2024"):
        assert re.fullmatch(pattern, text)
    assert not re.search(pattern, "Tran and others (2023), Tran (2024), Klüppelberg (2024)")


def test_the_manual_names_every_flag(capsys):
    def help_of(*command):
        with pytest.raises(SystemExit):
            main([*command, "--help"])
        return capsys.readouterr().out

    commands = re.findall(r"^ {4}(\w+)\b", help_of(), re.MULTILINE)
    assert {"network", "data"} <= set(commands)
    flags = set(re.findall(r"--[a-z-]*[a-z]", " ".join(map(help_of, commands)))) - {"--help"}
    manual = " ".join((ROOT / "book" / name).read_text("utf-8") for name in ("cli.md", "tables.md"))
    assert flags - set(re.findall(r"--[a-z-]+", manual)) == set()
    assert [command for command in commands if f"ptcc {command}" not in manual] == []
