"""Store fresh outputs in the notebooks, and rewrite all that is made from them.

Name notebooks on the command line to refresh only those.
"""

import base64
import shutil
import sys
from pathlib import Path

import nbformat
from compendium.execution import Run, run_all
from compendium.markup import as_worksheet
from compendium.quotes import with_fresh_values

ROOT = Path(__file__).resolve().parents[2]


def store(path: Path, run: Run) -> None:
    nbformat.write(run.notebook, path)
    shutil.copytree(run.results, ROOT / "data" / "results", dirs_exist_ok=True)
    if path.parent.name == "solutions":
        nbformat.write(as_worksheet(run.notebook), ROOT / "notebooks" / "worksheets" / path.name)
    if path.stem == "index":
        outputs = (output for cell in run.notebook.cells for output in cell.get("outputs", []))
        figure = next(
            out.data["image/png"] for out in outputs if "image/png" in out.get("data", {})
        )
        (ROOT / "book" / "cover.png").write_bytes(base64.b64decode(figure))


if __name__ == "__main__":
    everything = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/solutions/*.ipynb")]
    paths = [Path(name).resolve() for name in sys.argv[1:]] or sorted(everything)
    runs = run_all(paths, ROOT, ROOT / "_build" / "runs")
    for path, run in runs.items():
        if run.executed:
            store(path, run)
    chapters = {path.stem: nbformat.read(path, 4) for path in ROOT.glob("notebooks/*.ipynb")}
    claims = ROOT / "book" / "claims.md"
    claims.write_text(with_fresh_values(claims.read_text("utf-8"), chapters), "utf-8")
    if missing := [path.name for path, run in runs.items() if not run.executed]:
        sys.exit(f"Not refreshed, for lack of data: {', '.join(missing)}")
