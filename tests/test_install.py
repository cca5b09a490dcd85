"""Install the package into a new environment, and use it far from the checkout."""

import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(("route", "chapter"), [("wheel", "methods"), ("git", "own_data")])
def test_the_installed_package_runs_the_command_and_a_downloaded_chapter(route, chapter, tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    if route == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        address = next(tmp_path.glob("*.whl"))
    else:
        address = f"git+{ROOT.as_uri()}"
    venv.create(tmp_path / "env", with_pip=True)
    programs = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    packages = [address, "ipykernel", "nbclient"]
    run(programs / "pip", "install", "--no-compile", "-c", ROOT / "constraints.txt", *packages)

    shutil.copy(ROOT / "data" / "example.csv", tmp_path)
    assert run(programs / "ptcc", "network", "example.csv").startswith("7 edges among 8")
    shutil.copy(ROOT / "_build" / "html" / "_sources" / "notebooks" / f"{chapter}.ipynb", tmp_path)
    run(programs / "jupyter-execute", f"{chapter}.ipynb")
