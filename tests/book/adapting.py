"""Run a chapter as a student would: downloaded, with its visible cells edited."""

import asyncio
import pickle
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path

import nbformat
from compendium.execution import _execute, _without_progress_bars
from compendium.markup import as_download, tagged
from nbformat.v4 import new_code_cell

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
RECORDING = Path(__file__).with_name("recording.py")


@dataclass(frozen=True)
class Adapted:
    """The variables that were asked for, all the text that the cells showed, and their warnings.

    ``panels`` has what each axes of each figure drew, in order: see ``recording.contents``.
    """

    values: dict
    shown: str
    warnings: str
    panels: list

    def panels_with(self, text):
        return [panel for panel in self.panels if any(text in shown for shown in panel.texts)]


def edit(notebook, old, new):
    """Replace ``old``, which must stand once in the visible code, solutions included."""
    visible = [
        cell
        for cell in notebook.cells
        if cell.cell_type == "code"
        and not (tagged(cell, "hide-input") or tagged(cell, "hide-cell"))
    ]
    count = sum(cell.source.count(old) for cell in visible)
    assert count == 1, f"{old!r} stands {count} times in the visible cells"
    for cell in visible:
        cell.source = cell.source.replace(old, new)


def run_adapted(chapter, parameters="", *names, edits=None, with_checks=False):
    """Run all cells of an edited chapter, and fetch the variables ``names``.

    The code ``parameters`` is added to the end of that cell. ``edits`` maps pieces of any visible
    cell to their replacements. ``with_checks`` also runs the cells that a download leaves out.
    """
    notebook = nbformat.read(NOTEBOOKS / f"{chapter}.ipynb", as_version=4)
    if not with_checks:
        notebook = as_download(notebook)
    for old, new in (edits or {}).items():
        edit(notebook, old, new)
    if parameters:
        (settings,) = [cell for cell in notebook.cells if tagged(cell, "parameters")]
        settings.source += f"\n{parameters}"
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "values.pickle"
        record = f"import runpy\n_panels = runpy.run_path(r'{RECORDING}')['panels']"
        fetch = f"{{name: globals()[name] for name in {names!r}}}, list(_panels.values())"
        notebook.cells.insert(0, new_code_cell(record))
        notebook.cells.append(
            new_code_cell(f"import pandas\npandas.to_pickle(({fetch}), r'{saved}')")
        )
        asyncio.run(_execute(notebook, Path(folder), threading.Event()))
        values, panels = pickle.loads(saved.read_bytes())
    outputs = _without_progress_bars(
        [output for cell in notebook.cells for output in cell.get("outputs", [])]
    )
    warnings = [output.text for output in outputs if output.get("name") == "stderr"]
    return Adapted(values, "\n".join(map(_text, outputs)), "\n".join(warnings), panels)


def _text(output):
    data = output.get("data", {})
    return output.get("text") or data.get("text/markdown") or data.get("text/plain", "")
