import re
from pathlib import Path

import nbformat
import pytest
from compendium.markup import as_download, as_page, as_worksheet
from compendium.quotes import with_fresh_values

import ptcc_lib
from ptcc_lib.cli import main

ROOT = Path(ptcc_lib.__file__).parents[1]
CHAPTERS = sorted(ROOT.glob("notebooks/*.ipynb"))


def read(path):
    return nbformat.read(path, as_version=4)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_is_stored_small_clean_executed_and_captioned(path):
    assert path.stat().st_size < 1e6
    for cell in read(path).cells:
        assert not re.search(r"```\{|\{[\w:]+\}`", cell.source), "a raw directive or role"
        assert cell.cell_type != "code" or cell.execution_count
        for output in cell.get("outputs", []):
            assert output.output_type != "error" and output.get("name") != "stderr"
            if "image/png" in output.get("data", {}):
                assert cell.metadata.mystnb.figure.caption and cell.metadata.mystnb.image.alt


@pytest.mark.parametrize("name", ["theory", "rivers", "finance"])
def test_a_worksheet_is_its_solution_with_the_answers_removed(name):
    solution, worksheet = (
        read(ROOT / "notebooks" / d / f"{name}.ipynb") for d in ("solutions", "worksheets")
    )
    assert worksheet == as_worksheet(solution), "run make refresh"
    assert "SOLUTION" not in nbformat.writes(worksheet)


def test_only_a_page_from_stored_outputs_says_so_and_downloads_have_no_checks():
    chapter = read(ROOT / "notebooks" / "danube.ipynb")
    for executed in (True, False):
        opening = as_page(chapter, "danube", executed=executed).cells[0].source
        assert ("stored outputs" in opening) != executed
    assert "assert " in nbformat.writes(chapter) and "assert " not in nbformat.writes(
        as_download(chapter)
    )


def test_the_claims_page_holds_the_values_of_the_stored_chapters():
    claims = (ROOT / "book" / "claims.md").read_text(encoding="utf-8")
    drifted = claims.replace("[18.99]", "[11.4]")
    assert drifted != claims
    assert with_fresh_values(drifted, {path.stem: read(path) for path in CHAPTERS}) == claims


def test_the_manual_names_every_flag(capsys):
    for command in ("network", "data"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--help"}
    manual = (ROOT / "book" / "cli.md").read_text(encoding="utf-8")
    assert flags <= set(re.findall(r"--[a-z-]+", manual))
