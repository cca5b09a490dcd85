"""Run the install cell in the environments that readers have, and follow its advice."""

import os
import re
import subprocess
import sys
import tomllib
import venv
import zipfile
from pathlib import Path

import nbformat
import pytest
import yaml

import ptcc_lib
from tests.book.test_site import SITE
from tests.environments import ROOT, TOOLS, UNPINNED, Environment, has_full_history

CELL = (ROOT / "book" / "_ext" / "compendium" / "install_cell.py").read_text("utf-8")
WHEEL = f"ptcc_lib-{ptcc_lib.__version__}-py3-none-any.whl"


def test_the_cell_the_library_and_its_citation_have_one_version_and_one_list_of_extras():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"]
    assert ptcc_lib.__version__ == project["version"] == cited
    assert f">= [{cited.replace('.', ', ')}]" in CELL
    extras = [extra.split(">")[0] for extra in project["optional-dependencies"]["chapters"]]
    assert re.findall(r': "(.*?)"', re.search("EXTRAS = .*", CELL)[0]) == extras


@pytest.fixture
def refusal(tmp_path):
    """Return a function that gives the cell's error beside some files, with no pip and no uv."""
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python"

    def refusal(files, site=""):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        cell = CELL.replace('SITE = ""', f'SITE = "{site}"')
        variables = os.environ | {"PATH": "", "PYTHONPATH": str(tmp_path / "packages")}
        done = subprocess.run(
            [python, "-c", cell], cwd=tmp_path, env=variables, capture_output=True, text=True
        )
        return done.stderr.partition("ImportError: ")[2]

    return refusal


@pytest.mark.parametrize(
    "unfit", [WHEEL.replace(".whl", " (1).whl"), "ptcc_lib-1.2.0-py3-none-any.whl"]
)
def test_a_renamed_or_an_old_wheel_is_passed_over(refusal, tmp_path, unfit):
    site = f"http://127.0.0.1/{WHEEL}"
    assert "put it beside this notebook" in refusal({unfit: ""})
    assert site in refusal({}, site)
    assert (tmp_path / WHEEL).as_uri() in refusal({WHEEL: ""}, site)


@pytest.mark.parametrize(
    ("source", "is_old"),
    [("", True), ("__version__ = '1.3.9'", True), ("__version__ = '1.100.0'", False)],
)
def test_only_an_older_library_is_refused(refusal, source, is_old):
    extras = dict.fromkeys(["arch.py", "cvxpy.py", "sklearn.py"], "")
    error = refusal({"ptcc_lib/__init__.py": source, **extras})
    assert "older than this notebook" in error if is_old else error == ""


def test_the_cell_says_why_pip_was_refused(refusal):
    pip = "raise SystemExit('error: externally-managed-environment')"
    error = refusal({WHEEL: "", "packages/pip.py": pip})
    assert "The system manages this Python" in error and "-m venv" in error
    assert "packages here" not in error, "pip would be refused again"


def test_each_package_in_use_is_pinned_once_if_pip_can_read_its_version(refusal, tmp_path):
    installed = {
        "packages/numpy-1.26.4": "numpy\nVersion: 1.26.4",
        "packages/~umpy-1.20.0": "numpy\nVersion: 1.20.0",  # Left by an interrupted pip.
        "packages/~cipy-1.9.0": "scipy\nVersion: 1.9.0",
        "packages/distro_info-0.23": "distro-info\nVersion: 0.23ubuntu1",
    }
    files = {f"{path}.dist-info/METADATA": f"Name: {text}" for path, text in installed.items()}
    pip = f"import shutil; shutil.copy('pins.txt', {str(tmp_path)!r})"
    refusal({WHEEL: "", "packages/pip.py": pip, **files})
    assert (tmp_path / "pins.txt").read_text().split() == ["numpy==1.26.4"]


@pytest.fixture
def chapter(tmp_path):
    """A chapter of the unpacked archive that draws, and needs an extra."""
    with zipfile.ZipFile(SITE / "ptcc-course.zip") as course:
        course.extractall(tmp_path)
    return tmp_path / "ptcc-course" / "learners.ipynb"


def advice(done):
    """Return the message of the cell's error, and its commands."""
    message = re.sub(r"\x1b\[[\d;]*m", "", done.stderr).rpartition("ImportError: ")[2]
    return message, re.findall(r"^  (\S.*)", message, re.MULTILINE)


def said(chapter):
    return "".join(output.text for output in nbformat.read(chapter, 4).cells[1].outputs)


@pytest.mark.slow
def test_old_numpy_and_matplotlib_are_left_alone_and_a_separate_kernel_works(chapter, tmp_path):
    reader = Environment(tmp_path)
    old = ["numpy==1.26.4", "matplotlib==3.9.2", "pandas==2.2.2", "numexpr==2.8.7"]
    reader.add("ipykernel", *old, "bottleneck==1.3.7", **UNPINNED)
    before = reader.packages()
    message, commands = advice(reader.execute(chapter, **UNPINNED))
    assert "would have to replace packages of yours" in message
    for command in commands[:3]:
        elsewhere = command.replace(str(Path.home() / "ptcc-env"), str(tmp_path / "ptcc-env"))
        reader.run(elsewhere, shell=True)
    done = reader.execute(chapter, kernel="ptcc")
    assert done.returncode == 0, done.stderr
    assert reader.packages() == before


@pytest.mark.slow
@pytest.mark.parametrize("finds_uv", [True, False])
def test_an_environment_of_uv_gets_the_library_or_uv_s_command(chapter, tmp_path, finds_uv):
    reader = Environment(tmp_path, by="uv")
    reader.add("ipykernel")
    if not finds_uv:
        message, commands = advice(reader.execute(chapter, PATH=""))
        assert "has no pip" in message and commands[-1].startswith("uv pip install")
        reader.run(commands[-1], shell=True, PATH=str(TOOLS))
    done = reader.execute(chapter, PATH=str(TOOLS))
    assert done.returncode == 0, done.stderr
    assert ("Installing" in said(chapter)) == finds_uv and "pip" not in reader.packages()


@pytest.mark.slow
@pytest.mark.skipif(not has_full_history(), reason="run 'git fetch --unshallow'")
def test_an_old_release_is_replaced_after_a_word_and_nothing_else_is(chapter, tmp_path):
    reader = Environment(tmp_path)
    reader.run("git", "-C", ROOT, "archive", "--output", tmp_path / "old.zip", "a90aae8")
    with zipfile.ZipFile(tmp_path / "old.zip") as release:
        release.extractall(tmp_path / "old")
    reader.add(f"{tmp_path / 'old'}[notebooks]")
    before = reader.packages()
    done = reader.execute(chapter)
    assert done.returncode == 0, done.stderr
    assert before["ptcc-lib"] == "1.2.0" and said(chapter).startswith("Replacing your ptcc_lib")
    assert reader.packages().items() >= (before | {"ptcc-lib": ptcc_lib.__version__}).items()
