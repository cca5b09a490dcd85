"""Store fresh outputs in the notebooks, and rewrite all that is made from them.

To refresh only some, name them: ``refresh.py tpdm solutions/theory``. A path will also do.
"""

import base64
import shutil
import sys
from pathlib import Path

import nbformat
from compendium.course import with_install_cell
from compendium.execution import Run, problems, run_all
from compendium.markup import as_worksheet, has_gaps, with_folded_solutions
from compendium.numbering import chapter_numbers, renumbered
from compendium.quotes import unprinted, with_fresh_values

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = ROOT / "notebooks"


def store(path: Path, run: Run) -> None:
    run.notebook.metadata["seconds"] = round(run.seconds)  # A build starts the longest first.
    chapter = chapter_numbers(ROOT).get(f"{path.parent.name}/{path.stem}")
    nbformat.write(renumbered(run.notebook, chapter) if chapter else run.notebook, path)
    shutil.copytree(run.results, ROOT / "data" / "results", dirs_exist_ok=True)
    if has_gaps(run.notebook):
        nbformat.write(as_worksheet(run.notebook), NOTEBOOKS / "worksheets" / path.name)
    if path.stem == "index":
        outputs = (output for cell in run.notebook.cells for output in cell.get("outputs", []))
        figure = next(
            out.data["image/png"] for out in outputs if "image/png" in out.get("data", {})
        )
        (ROOT / "book" / "cover.png").write_bytes(base64.b64decode(figure))


def find(name: str) -> Path:
    for path in (Path(name), NOTEBOOKS / f"{name.removesuffix('.ipynb')}.ipynb"):
        if path.is_file():
            return path.resolve()
    raise ValueError(f"There is no notebook {name} in {NOTEBOOKS}.")


def refresh(names: list[str]) -> None:
    everything = sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("solutions/*.ipynb")])
    paths = list(map(find, names)) or everything
    for path in paths:
        notebook = with_install_cell(nbformat.read(path, 4))
        is_chapter = path.parent == NOTEBOOKS
        nbformat.write(with_folded_solutions(notebook) if is_chapter else notebook, path)
    runs = run_all(paths, ROOT, ROOT / "_build" / "runs")
    passed = {path: run for path, run in runs.items() if run.executed and not run.failed_checks}
    for path, run in passed.items():
        store(path, run)
    chapters = {path.stem: run.notebook for path, run in passed.items() if path.parent == NOTEBOOKS}
    claims = ROOT / "book" / "claims.md"
    text = claims.read_text("utf-8")
    claims.write_text(with_fresh_values(text, chapters), "utf-8")
    faults = unprinted(text, chapters) + problems({path.stem: run for path, run in runs.items()})
    if left := [path.name for path in runs if path not in passed]:
        faults.append(f"Not refreshed: {', '.join(left)}")
    if faults:
        raise ValueError("\n".join(faults))


if __name__ == "__main__":
    try:
        refresh(sys.argv[1:])
    except ValueError as error:
        sys.exit(str(error))
