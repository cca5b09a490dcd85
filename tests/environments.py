"""Make a reader's Python environment, with nothing of the checkout in reach."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOOLS = Path(sys.executable).parent
# What is installed gets the versions that we know to work.
PINNED = dict.fromkeys(("PIP_CONSTRAINT", "UV_CONSTRAINT"), (ROOT / "constraints.txt").as_uri())
UNPINNED = dict.fromkeys(PINNED, "")


class Environment:
    """An environment in ``folder``, made by venv with pip, or by uv without."""

    def __init__(self, folder, *, by="venv"):
        self.folder = folder
        self.programs = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
        self.python = self.programs / "python"
        if by == "venv":
            venv.create(folder / "env", with_pip=True)
            self.add("setuptools")  # Python 3.11 brings one that is older than the pinned one.
        else:
            self.run(TOOLS / "uv", "venv", "--python", sys.executable, "env")

    def attempt(self, *command, shell=False, **settings):
        variables = os.environ | PINNED
        variables |= {
            "PYTHONPATH": "",
            "JUPYTER_DATA_DIR": str(self.folder / "jupyter"),
            "PIP_COMPILE": "0",
            # Without it, pip's partial clone can go on fetching objects until the machine stalls.
            "GIT_NO_LAZY_FETCH": "1",
        }
        return subprocess.run(
            command,
            shell=shell,
            cwd=self.folder,
            env=variables | settings,
            capture_output=True,
            text=True,
        )

    def run(self, *command, **options):
        done = self.attempt(*command, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def add(self, *packages, **settings):
        """Give the reader some packages beforehand. uv is far faster at this than pip."""
        self.run(TOOLS / "uv", "pip", "install", "--python", "env", *packages, **settings)

    def packages(self):
        listed = self.run(TOOLS / "uv", "pip", "list", "--python", "env", "--format", "json")
        return {package["name"]: package["version"] for package in json.loads(listed)}

    def execute(self, notebook, kernel=None, **settings):
        """Run a notebook in place, by default with this environment's ipykernel."""
        if kernel is None:
            kernel = "reader"
            self.run(self.python, "-m", "ipykernel", "install", "--user", "--name", kernel)
        options = [f"--kernel_name={kernel}", "--inplace"]
        return self.attempt(TOOLS / "jupyter-execute", notebook, *options, **settings)


def has_full_history():
    """Whether pip can install from this clone, and an old release can be taken from it."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        return False
    question = ["git", "-C", ROOT, "rev-parse", "--is-shallow-repository"]
    return subprocess.check_output(question, text=True).strip() == "false"
