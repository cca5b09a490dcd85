from pathlib import Path

import nbformat
import pytest
from compendium.execution import ChapterError, fingerprint, run_all
from nbformat.v4 import new_code_cell, new_notebook, new_output

pytestmark = pytest.mark.slow
SOLUTIONS = sorted(Path(__file__).parents[2].glob("notebooks/solutions/*.ipynb"))


@pytest.fixture
def run(tmp_path):
    def run(source, **metadata):
        cell = new_code_cell(
            source, outputs=[new_output("stream", text="stored")], metadata=metadata
        )
        nbformat.write(new_notebook(cells=[cell]), path := tmp_path / "chapter.ipynb")
        return run_all([path], tmp_path, tmp_path / "runs")[path]

    return run


def text(run):
    return run.notebook.cells[0].outputs[0].text


def test_a_run_is_reused_until_the_library_changes(run, tmp_path):
    code = "import uuid; print(uuid.uuid4())"
    first = text(run(code))
    assert text(run(code)) == first != "stored"
    (tmp_path / "ptcc_lib").mkdir()
    (tmp_path / "ptcc_lib" / "solver.py").write_text("changed = True")
    assert text(run(code)) != first


def test_changed_data_are_noticed(tmp_path, monkeypatch):
    before = fingerprint(tmp_path)
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "gdp.csv").write_text("1")
    assert fingerprint(tmp_path) != before
    monkeypatch.setenv("PTCC_DATA_DIR", str(tmp_path / "data"))
    with pytest.raises(ValueError, match="checksum"):
        fingerprint(tmp_path)


def test_missing_data_fall_back_on_the_stored_outputs(run, monkeypatch):
    monkeypatch.delenv("PTCC_DATA_DIR", raising=False)
    result = run("import ptcc_lib; ptcc_lib.load_danube()")
    assert not result.executed and text(result) == "stored"


def test_looking_in_the_cache_prints_nothing(run, monkeypatch):
    monkeypatch.delenv("PTCC_CACHE_DIR")
    result = run("from ptcc_lib.datasets import sources; folder = sources.cache_folder()")
    assert result.notebook.cells[0].outputs == []


def test_a_failing_hidden_check_stops_the_build(run):
    with pytest.raises(ChapterError, match="drifted"):
        run("assert False, 'drifted'", tags=["remove-cell", "raises-exception"])


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)
def test_a_solution_passes_its_checks_and_the_blank_worksheet_does_not(path, tmp_path, request):
    if path.stem == "rivers":
        request.getfixturevalue("danube")
    assert run_all([path], tmp_path, tmp_path)[path].executed
    with pytest.raises(ChapterError):
        run_all([path.parents[1] / "worksheets" / path.name], tmp_path, tmp_path)
