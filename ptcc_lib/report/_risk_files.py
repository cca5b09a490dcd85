"""Write the answers of ``joint_risk`` as tables, a figure and a report."""

from pathlib import Path

import pandas as pd

from ptcc_lib.report._files import as_csv
from ptcc_lib.report._risk import backtest_png, render_risk
from ptcc_lib.risk._answers import Answers


def write_risk(
    answers: Answers, folder: Path, nodes: pd.DataFrame | None, command: str | None
) -> list[Path]:
    """Write the files into ``folder`` and return their paths. The report quotes ``command``."""
    together = None
    if answers.together is not None:
        members = pd.Index([", ".join(map(str, answers.members))], name="variables")
        together = pd.DataFrame([answers.together], members)
    tables = {
        "conditional.csv": answers.conditional.rename_axis("given"),
        "pairs.csv": answers.pairs,
        "levels.csv": answers.levels,
        "how_many.csv": answers.how_many,
        "together.csv": together,
        "stress.csv": answers.stress,
        "events.csv": answers.events,
        "backtest.csv": answers.backtest,
    }
    files = {
        "report.html": render_risk(answers, nodes, command).encode(errors="replace"),
        **{name: b"" if table is None else as_csv(table) for name, table in tables.items()},
        "backtest.png": b"" if answers.backtest is None else backtest_png(answers.risk),
    }
    # An answer left by an earlier run must not be taken for this one's, and is emptied.
    for name, content in files.items():
        if content or (folder / name).exists():
            (folder / name).write_bytes(content)
    return [folder / name for name, content in files.items() if content]
