"""The theory chapters' folded cells draw the truth for an edit to a visible cell."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ptcc_lib as ptcc
from tests.book.adapting import run_adapted

pytestmark = pytest.mark.slow
SIX = '"AUD", "CAD", "JPY", "CHF", "EUR", "GBP"'


def losses_of(code):
    prices = ptcc.load_currencies(source="ecb", currencies=[code])[code].to_numpy()
    return 100 * np.log(prices[:-1] / prices[1:])


def test_a_first_look_follows_its_valley_its_threshold_and_its_currencies():
    codes = ["SEK", "NOK", "MXN", "ZAR", "EUR", "JPY", "GBP"]
    edits = {
        "west = rain + 0.5 * noise2": "west = 3 * east + 1.5 * noise2",
        "center = True": "center = False",
        "quantile=0.95": "quantile=0.99",
        f"[{SIX}]": str(codes),
    }
    run = run_adapted("first_look", "", "x", edits=edits)

    # The residuals are 0.5 noise1 and 1.5 (noise1 + noise2), so their correlation is 1 / √2.
    clouds, residuals, total, partial = run.panels[:4]
    assert residuals.title == "correlation 0.7" and clouds.ylim[1] > 9
    ends = {tuple(line[[0, -1], 1].round(6)) for line in partial.lines.values()}
    assert len(total.lines) == 3 and len(partial.lines) == 2 and (0, 0) in ends

    x = run.values["x"]
    largest = x.loc[(x**2).sum(axis=1).nlargest(100).index].sort_index()
    (days,) = [p for p in run.panels if "ordinary" in p.figure_texts]
    assert_allclose(days.points[1], largest[["east", "west"]])

    (chi,) = run.panels_with("SEK and NOK")
    assert list(chi.lines) == ["SEK and NOK", "SEK and MXN", "independence"]
    assert set(codes) <= set(run.panels[-1].texts) and "AUD" not in run.panels[-1].texts
    assert run.warnings == ""


@pytest.mark.parametrize(
    ("matrix", "index", "mass", "rays"),
    [
        ("[[1, 0.2], [0.5, 1]]", 2, 2.29, {"27", "79"}),
        ("[[3, 0], [4, 1], [0, 0]]", 3, 126, {"53", "90"}),
    ],
)
def test_heavy_tails_follows_its_matrix_its_index_and_its_currency(matrix, index, mass, rays):
    edits = {"[[2, 1], [1, 3]]": matrix, "index = 2": f"index = {index}", '"GBP"': '"NOK"'}
    run = run_adapted("algebra", edits=edits)

    (tail,) = run.panels_with("Pr(R > r)")
    r, theory = tail.lines[f"${mass} / r^{{{index}}}$"].T
    assert_allclose(theory, mass / r**index)
    far_out = (theory > 5e-4) & (theory < 2e-3)
    assert_allclose(tail.lines["sample"][far_out, 1], theory[far_out], rtol=0.3)
    assert rays <= set(run.panels_with("angle (degrees)")[0].texts)
    assert run.panels_with(f"Fréchet({index}) terms")

    (levels,) = run.panels_with("Pareto")
    assert levels.lines["record"][0, 1] == pytest.approx(losses_of("NOK").max())
    assert run.warnings == ""


def test_the_tpdm_follows_its_matrix_its_length_and_its_currencies():
    edits = {"[[2, 1], [1, 3]]": "[[3, 1], [2, 3]]", "20_000": "4000", SIX: '"EUR", "SEK", "JPY"'}
    run = run_adapted("tpdm", "", "rivers", edits=edits)

    rivers = run.values["rivers"]
    radius = np.hypot(*rivers.T)
    products = (rivers.prod(axis=1) / radius**2)[np.argsort(-radius)]
    frames = [panel for panel in run.panels if panel.xlabel == "rows kept"]
    assert len(frames) == 6
    for frame in frames:
        assert_allclose(frame.lines["truth"][:, 1], 3 * 2 + 1 * 3)
        counts, estimates = next(iter(frame.lines.values())).T
        assert_allclose(estimates, [23 * products[: int(count)].mean() for count in counts])
    assert "EUR, SEK" in run.shown and "EUR, JPY" in run.shown and "AUD" not in run.shown
    assert run.warnings == ""


def test_partial_tail_correlation_follows_its_valley():
    edits = {"[1, 0.5, 0], [1, 0, 0.5]": "[2, 1, 0], [1, 3, 4]", '"west"]': '"north"]'}
    run = run_adapted("ptcc", edits=edits)

    # The residuals have the rows (0, 1, 0) and (0, 3, 4).
    (histogram,) = run.panels_with("estimated normalised PTCC")
    assert_allclose(next(iter(histogram.lines.values()))[:, 0], 3 / 5)
    assert "east and north" in histogram.figure_texts
    (residuals,) = run.panels_with("rivers ⊖ rain")
    east, north = residuals.points[0].T
    assert run.panels[0].ylabel == "north"
    assert north[east.argmax()] / east.max() == pytest.approx(3, rel=0.1)
    assert run.warnings == ""


def test_learning_follows_its_graph_its_dials_and_its_currencies():
    edits = {
        "(4, 8)]": "(8, 4), (4, 9), (8, 10), (9, 10)]",
        "penalty = 0.05": "penalty = 0.2",
        "penalty_grid(tpdm, 24)": "penalty_grid(tpdm, 6)",
        "sgl(tpdm, alpha=0.02, beta=1000)": "sgl(tpdm, alpha=0.05, beta=500)",
        SIX: f'{SIX}, "SEK"',
        '"sign-constrained":': '"harsh": ptcc.graphical_lasso(real, 2), "sign-constrained":',
        "n_boot=50": "n_boot=5",
    }
    run = run_adapted("learners", "", "sigma", "candidates", edits=edits)

    (pairs,) = run.panels_with("estimated normalised PTCC")
    assert len(pairs.points[0]) == 45 and pairs.points[0][:, 1].sum() == 13
    sigma, theta = run.values["sigma"], run.values["candidates"]["lasso"]
    charge = 0.2 * 2 * np.abs(np.triu(theta, 1)).sum()
    least = np.trace(sigma @ theta) - np.log(np.linalg.det(theta)) + charge
    by_cvxpy = re.search(r"cvxpy: objective (\S+)", run.shown)[1]
    assert float(by_cvxpy) == pytest.approx(least, abs=1e-4)
    for title in ("α = 0.05, β = 500", "α = 0.05, β = 1", "13 edges"):
        (panel,) = run.panels_with(title)
        assert "10" in panel.texts
    (harsh,) = run.panels_with("harsh")
    assert "SEK" in harsh.texts and not harsh.lines
    assert run.warnings == ""
