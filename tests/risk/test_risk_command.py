"""``ptcc risk``, its files and its report."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from ptcc_lib import joint_risk
from ptcc_lib.cli import main

AWKWARD = ["=1+1", "</script><b>", "007"]


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    values = np.exp(0.4 * (rng.normal(size=(3000, 1)) * [2, 2, 0] + rng.normal(size=(3000, 3))))
    return pd.DataFrame(values, pd.date_range("2000", periods=3000, name="date"), AWKWARD)


@pytest.fixture
def run(tmp_path):
    def command(table, *flags):
        table.to_csv(tmp_path / "in.csv")
        return main(["risk", str(tmp_path / "in.csv"), "--out", str(tmp_path), *flags])

    return command


def test_the_files_hold_the_librarys_answers_under_inert_labels(table, run, tmp_path, capsys):
    flags = ["--years", "2", "--stress", "007", "--together", *AWKWARD[:2], "--bootstrap", "20"]
    assert run(table, *flags, "--events", "30", "--seed", "5") == 0
    risk = joint_risk(table)
    expected = {
        "conditional": risk.conditional(years=2),
        "stress": risk.stress("007", years=2),
        "events": risk.events(30, years=2, seed=5),
        "how_many": risk.how_many(years=2, n_boot=20, seed=5),
        "backtest": risk.backtest(),
    }
    for name, answer in expected.items():
        np.testing.assert_allclose(pd.read_csv(tmp_path / f"{name}.csv", index_col=0), answer)
    limits = risk.level_intervals(years=2, n_boot=20, seed=5)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "levels.csv", index_col=0), limits)
    pairs = risk.pairs(years=2, n_boot=20, seed=5)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "pairs.csv", index_col=[0, 1]), pairs)
    for path in set(tmp_path.glob("*.csv")) - {tmp_path / "in.csv"}:
        assert '"=1+1' not in path.read_text("utf-8")
    report, printed = (tmp_path / "report.html").read_text("utf-8"), capsys.readouterr().out
    assert AWKWARD[1] not in report
    both, closest = risk.together(AWKWARD[:2], years=2), pairs.iloc[0]
    assert f"{both['chance']:.3g}" in printed and f"= {closest['counted']:.2f}" in printed
    assert f"<td>{closest['counted']:.0%} <small>{closest['joint_rows']:.0f} of" in report
    for text in (report, printed):
        assert f"all passed in {both['joint_events']:.0f} of" in text and "hold or fade" in text

    assert run(table) == 0
    assert (tmp_path / "stress.csv").read_bytes() == b""


@pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
def test_a_return_period_gets_limits_unless_they_are_turned_off(table, run, tmp_path, capsys):
    flags = ["--years", "5", "--together", *AWKWARD[:2]]
    assert run(table, *flags) == 0
    report, printed = (tmp_path / "report.html").read_text("utf-8"), capsys.readouterr().out
    both = joint_risk(table).together(AWKWARD[:2], years=5, n_boot=200)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "together.csv", index_col=0).iloc[0], both)
    assert {"low", "high"} < set(pd.read_csv(tmp_path / "pairs.csv"))
    assert {"at_least_low", "given_any_high"} < set(pd.read_csv(tmp_path / "how_many.csv"))
    for text in (report, printed):
        assert f"(90% interval: once in {both['years_low']:.2g} years to once in" in text
        assert "2.4 times a year" in text and "ounted in days" in text and "n events" in text
    assert "1 day in " in report

    assert run(table, *flags, "--bootstrap", "0") == 0
    report, printed = (tmp_path / "report.html").read_text("utf-8"), capsys.readouterr().out
    assert "low" not in pd.read_csv(tmp_path / "pairs.csv")
    for text in (report, printed):
        assert "90% interval" not in text and "give --bootstrap 200" in text


@pytest.mark.parametrize(("n_boot", "is_shown"), [("20", True), ("0", False)])
def test_a_terminal_sees_the_progress(table, tmp_path, capsys, monkeypatch, n_boot, is_shown):
    table.to_csv(tmp_path / "in.csv")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert main(["risk", str(tmp_path / "in.csv"), "--years", "0.5", "--bootstrap", n_boot]) == 0
    printed = capsys.readouterr()
    assert ("Intervals" in printed.err) == is_shown
    assert printed.out.splitlines()[0].endswith("at the level passed twice a year")


@pytest.mark.parametrize(
    ("step", "within", "words"),
    [("W", 0, "1 week in"), ("h", 2, "In any 3-hour window"), ("6h", 0, "1 row in")],
)
def test_the_report_names_the_unit_of_a_chance(table, step, within, words):
    table = table[:1500].set_axis(pd.date_range("1950", periods=1500, freq=step))
    assert words in joint_risk(table, within=within).to_html(level=0.95)


def test_answers_that_the_record_cannot_give_are_left_out_with_a_note(table, run, tmp_path, capsys):
    table.iloc[:1500, 0] = table.iloc[1500:, 1] = np.nan
    assert run(table, "--level", "0.9999") == 0
    printed = capsys.readouterr()
    assert "Leave that column out" in printed.out and printed.out.count("beyond the record") == 1
    assert not printed.err and not (tmp_path / "events.csv").exists()
    assert pd.read_csv(tmp_path / "pairs.csv")["chance"].isna().sum() == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--level", "100"], "--level must"),
        (["--stress", "absent"], "no column 'absent'"),
        (["--bootstrap", "3"], "--bootstrap must"),
        (["--events", "-1"], "--events must"),
    ],
)
def test_an_error_speaks_in_flags(table, run, capsys, flags, cause):
    assert run(table, *flags) == 1
    assert cause in capsys.readouterr().err


@pytest.mark.slow
def test_choosing_a_variable_colours_the_network(table, tmp_path):
    from playwright.sync_api import sync_playwright

    risk = joint_risk(table)
    risk.to_html(tmp_path / "report.html", n_boot=20)
    limits = risk.intervals(n_boot=20)
    programs = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=next(filter(None, programs), None))
        page = browser.new_page()
        page.goto((tmp_path / "report.html").as_uri())
        colours = []
        for given in (0, 2):
            page.click(f'[data-node="{given}"]')
            assert page.input_value("#given") == AWKWARD[given]
            name = page.get_attribute('[data-node="1"]', "data-name")
            shown = float(name.rpartition(" ")[2].rstrip("%")) / 100
            assert shown == pytest.approx(risk.conditional().iloc[given, 1], abs=0.006)
            row = page.locator("#chosen tr", has_text=AWKWARD[1])
            ends = re.findall(r"\d+", row.locator("small").first.inner_text())
            expected = limits.loc[(AWKWARD[given], AWKWARD[1]), ["low", "high"]]
            np.testing.assert_allclose(list(map(int, ends)), 100 * expected, atol=0.6)
            shape = page.locator('[data-node="1"] :is(.mark, rect + rect)').first
            colours.append(shape.evaluate("shape => getComputedStyle(shape).fill"))
        assert colours[0] != colours[1]
