"""Install the package into a new environment, and use it far from the checkout."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.environments import ROOT, TOOLS, Environment, has_full_history

pytestmark = pytest.mark.slow


def write_gauges(folder):
    """Write one file for each of four gauges down a river, with records that start apart."""
    inflows = np.random.default_rng(0).pareto(2, (4000, 4))
    days = pd.date_range("2000-01-01", periods=len(inflows), name="date")
    folder.mkdir()
    for number, flow in enumerate(inflows.cumsum(axis=1).T):
        pd.Series(flow, days, name="flow")[100 * number :].to_csv(folder / f"gauge{number}.csv")


@pytest.mark.parametrize(("route", "chapter"), [("wheel", "learners"), ("git", "own_data")])
def test_the_installed_package_makes_a_report_and_runs_a_chapter(route, chapter, tmp_path):
    if route == "git" and not has_full_history():
        pytest.skip("pip needs a clone with its full history: run 'git fetch --unshallow'")
    reader = Environment(tmp_path)
    if route == "wheel":
        reader.run(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
        reader.add(*tmp_path.glob("dist/*.whl"))
    else:
        reader.add("-r", ROOT / "pyproject.toml", "--extra", "chapters")
        reader.run(reader.python, "-m", "pip", "install", f"git+{ROOT.as_uri()}")

    write_gauges(tmp_path / "gauges")
    reader.run(reader.programs / "ptcc", "network", "gauges", "--out", "results")
    edges = pd.read_csv(tmp_path / "results" / "edges.csv")
    assert {(edge.source, edge.target) for edge in edges.head(3).itertuples()} == {
        (f"gauge{number}", f"gauge{number + 1}") for number in range(3)
    }
    report = (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
    assert "among 4 variables" in report and "ptcc network gauges" in report

    # No wheel is in reach, and the first cell adds whichever extras are missing.
    reader.add("ipykernel")
    shutil.copy(ROOT / "_build" / "html" / "_sources" / "notebooks" / f"{chapter}.ipynb", tmp_path)
    done = reader.execute(f"{chapter}.ipynb")
    assert done.returncode == 0, done.stderr


def test_the_command_runs_where_no_folder_can_hold_a_cache(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(ROOT / "ptcc_lib", tmp_path / "ptcc_lib", ignore=ignored)
    # A file in a folder's place stops even root, whom permissions do not.
    for blocked in (package / "graphs" / "__pycache__", tmp_path / "home"):
        blocked.touch()
    names = ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")
    homeless = dict.fromkeys(names, str(tmp_path / "home" / "inside"))
    command = [TOOLS / "ptcc", "network", ROOT / "data" / "example.csv", "--method", "lasso"]
    variables = os.environ | homeless | {"PYTHONPATH": str(tmp_path)}
    printed = subprocess.check_output(command, cwd=tmp_path, env=variables, text=True)
    assert "among 8 variables" in printed
    assert list(tmp_path.rglob("*.nbi")) == []
