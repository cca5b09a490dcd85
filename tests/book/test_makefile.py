import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
WORKFLOW = yaml.safe_load((ROOT / ".github" / "workflows" / "book.yml").read_text("utf-8"))
BUILD = WORKFLOW["jobs"]["build"]
needs_bash = pytest.mark.skipif(os.name == "nt", reason="runs a script for bash")


def test_study_and_bench_run_every_script_in_benchmarks_once():
    makefile = (ROOT / "Makefile").read_text("utf-8").replace("\\\n", "")
    listed = " ".join(re.findall(r"^(?:STUDIES|TIMINGS) :=(.*)$", makefile, re.MULTILINE)).split()
    scripts = [path for path in ROOT.glob("benchmarks/*.py") if b"__main__" in path.read_bytes()]
    assert sorted(listed) == sorted(path.stem for path in scripts)


def run_with_stand_ins(script, folder, programs, **variables):
    """Run a script in ``folder``, where some programs are replaced by a line of shell each."""
    for name, line in programs.items():
        (folder / name).write_text(f"#!/bin/sh\n{line}\n")
        (folder / name).chmod(0o755)
    variables["PATH"] = f"{folder}:{os.environ['PATH']}"
    return subprocess.check_output(["bash", "-e", script], cwd=folder, env=variables, text=True)


@needs_bash
def test_the_script_and_the_workflow_make_the_same_targets_with_the_same_variables(tmp_path):
    script = tmp_path / ".ci" / "run"
    script.parent.mkdir()
    script.write_bytes((ROOT / ".ci" / "run").read_bytes())
    programs = {"make": "echo $* $(env | grep -o '^PTCC_[A-Z_]*' | sort)", "chromium": ""}
    calls = run_with_stand_ins(script, tmp_path, programs, PTCC_DATA_DIR="absent", PTCC_OFFLINE="1")
    common = WORKFLOW["env"] | BUILD["env"]
    assert [call.split() for call in calls.splitlines()] == [
        [*step["run"].split()[1:], *sorted(common | step.get("env", {}))]
        for step in BUILD["steps"]
        if "run" in step and step.get("id") != "pages"
    ]


@needs_bash
@pytest.mark.parametrize(
    ("gh", "site"),
    [("echo https://example.org/", "https://example.org/"), ("echo '{404}'; exit 1", ""), ("", "")],
    ids=["on", "off", "from a branch"],
)
def test_the_workflow_publishes_only_with_pages_on_and_otherwise_says_how(tmp_path, gh, site):
    (step,) = [step for step in BUILD["steps"] if step.get("id") == "pages"]
    (tmp_path / "step").write_text(step["run"])
    printed = run_with_stand_ins("step", tmp_path, {"gh": gh}, GITHUB_OUTPUT="outputs")
    assert (tmp_path / "outputs").read_text() == f"site={site}\n"
    assert ("Settings > Pages" in printed) == (not site)
    assert "needs.build.outputs.site != ''" in WORKFLOW["jobs"]["publish"]["if"]
