"""The cases and the Danube obey their parameters, as a student downloads them."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import rankdata, spearmanr

import ptcc_lib as ptcc
from tests.book.adapting import run_adapted

pytestmark = pytest.mark.slow

NOTICE = (
    "Your settings differ from the book's. The figures and tables are yours, "
    "but the prose describes ours."
)


def plain_tpdm(x, quantile, mass=None):
    """Return the paper's estimate and its threshold, with nothing from the library."""
    radii = np.sqrt((x**2).sum(axis=1))
    threshold = np.quantile(radii, quantile)
    angles = (x / radii[:, None])[radii > threshold]
    mass = mass or threshold**2 * len(angles) / len(x)
    return mass * np.mean([np.outer(w, w) for w in angles], axis=0), threshold


def unordered(edges):
    if hasattr(edges, "columns"):
        edges = zip(edges["source"], edges["target"], strict=True)
    return set(map(frozenset, edges))


CASES = {
    "one labelled chain, with a spare shock, under an old name": (
        """
A = pd.DataFrame([[1, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 1]], index=["spring", "mill", "mouth"])
MODELS = {"Case 2": tails.Model(A)}
N_ROWS, QUANTILE = 20_000, 0.95
""",
        {"Case 2": [("spring", "mill"), ("mill", "mouth")]},
    ),
    "no edge, every edge, and few exceedances": (
        """
MODELS = {
    "apart": tails.Model(np.eye(2)),
    "all": tails.Model(np.eye(3) + 1),
    "long": tails.Model(np.tril(np.ones((7, 7)))),
}
N_ROWS, QUANTILE = 400, 0.9
""",
        {
            "apart": [],
            "all": list(combinations(["X1", "X2", "X3"], 2)),
            "long": [(f"X{i}", f"X{i + 1}") for i in range(1, 7)],
        },
    ),
}


@pytest.mark.parametrize(("parameters", "graphs"), CASES.values(), ids=CASES)
def test_the_cases_obey_their_parameters(parameters, graphs):
    names = ("MODELS", "N_ROWS", "QUANTILE", "tpdms", "grids", "recovered", "missed")
    run = run_adapted("cases", parameters, *names)
    models, n_rows, quantile, tpdms, grids, recovered, missed = map(run.values.get, names)

    assert list(recovered.index) == list(missed) == list(graphs)
    for name, edges in graphs.items():
        x = models[name].sample(n_rows, seed=0).to_numpy()
        assert_allclose(tpdms[name].matrix, plain_tpdm(x, quantile)[0])
        same_size = [unordered(fit.edges) for fit in grids[name] if len(fit.edges) == len(edges)]
        right = same_size.count(unordered(edges))
        assert recovered.loc[name, "SGL"] == f"{right} of {len(same_size)}"
    assert run.shown.count(NOTICE) == 1
    assert "Case 1" not in run.shown and "Case 3" not in run.shown
    assert run.warnings == ""


DANUBE = {
    "unordered, with stations left out between": (
        [20, 1, 12, 7, 19, 14, 28, 4, 9],
        0.8,
        [(12, 9), (9, 7), (20, 7), (7, 4), (4, 1), (19, 14), (14, 1), (28, 1)],
    ),
    "a forest, with no outlet": ([27, 25, 16, 19, 22], 0.95, [(27, 25), (19, 16)]),
}


@pytest.mark.parametrize(("stations", "quantile", "river"), DANUBE.values(), ids=DANUBE)
def test_the_danube_obeys_its_parameters(stations, quantile, river, local):
    events = local(ptcc.load_danube).events[sorted(stations)]
    names = ("truth", "tpdm", "radii", "networks", "rivals", "fitted")
    run = run_adapted("danube", f"STATIONS = {stations}\nQUANTILE = {quantile}", *names)
    truth, tpdm, radii, networks, rivals, fitted = map(run.values.get, names)

    assert sorted(truth) == sorted(river)
    x = (-np.log(rankdata(events, axis=0) / (len(events) + 1))) ** -0.5
    matrix, threshold = plain_tpdm(x, quantile, mass=len(stations))
    assert_allclose(tpdm.matrix, matrix)
    assert tpdm.radius == pytest.approx(threshold)
    clipped = (x - x.mean(axis=0)).clip(min=0)
    radius = np.quantile(np.linalg.norm(clipped, axis=1), quantile)
    assert radii.loc["SGL, clipped", "radius"] == pytest.approx(radius)

    alike = nx.Graph()
    for a, b in combinations(stations, 2):
        alike.add_edge(a, b, weight=spearmanr(events[a], events[b]).statistic)
    assert unordered(rivals["correlation-tree"]) == unordered(nx.maximum_spanning_tree(alike).edges)
    rival = ptcc.learn_network(
        events, method="variogram-tree", estimator="paper", quantile=quantile
    )
    assert unordered(rivals["variogram-tree"]) == unordered(rival.edges)
    assert_allclose(rivals["variogram-tree"]["strength"], rival.edges["strength"])

    assert {station for edge in rivals["Engelke–Hitz"] for station in edge} == set(stations)

    f1 = fitted["F1"]
    for name, edges in (networks | rivals).items():
        found = unordered(edges) & unordered(river)
        assert f1[name] == pytest.approx(2 * len(found) / (len(edges) + len(river)))
    assert run.shown.count(NOTICE) == 1
    assert run.warnings == ""


def test_an_edit_of_the_danube_s_events_is_noticed_and_stored_results_say_whose_they_are(local):
    local(ptcc.load_danube)
    edits = {
        "danube.daily, 4": 'danube.daily.loc["1985":], 3',
        "sgl_grid(estimate)": "sgl_grid(estimate, betas=[1])",
    }
    run = run_adapted("danube", "", "events", edits=edits)
    assert run.values["events"].index.year.min() == 1985
    assert run.shown.count(NOTICE) == 1
    for label in ("tolerance", "F1, strict"):
        stored = [panel for panel in run.panels if panel.xlabel == label]
        assert stored and all("book's stored" in " ".join(panel.figure_texts) for panel in stored)
