"""The rivals are fitted as their authors did, and get the studies' cut of weak links."""

from pathlib import Path

import matplotlib
import nbformat
import numpy as np
import pytest

from benchmarks.rivals import edges_of, husler_reiss_precision
from ptcc_lib import learn_network
from ptcc_lib.graphs import score
from ptcc_lib.tails import graph_model

# From graphicalExtremes 0.1.0, the code of Engelke and Hitz (2020), on the Danube's 428 events.
ENGELKE_HITZ = """1-2 1-13 2-3 2-14 3-4 3-25 4-5 5-6 6-7 6-20 7-9 8-9 9-10 10-11 11-12 13-30 14-15
    15-16 16-19 17-18 18-19 20-21 21-22 23-24 24-26 25-26 25-27 28-29 28-31 30-31"""
# From danube_mbic.pdf in sebastian-engelke/extremal_graph_learning, at commit 2897081.
EGLEARN = """1-2 1-13 2-3 2-4 2-14 3-4 4-5 5-6 5-7 5-8 6-7 6-20 8-9 9-10 10-11 11-12 13-30 14-15
    15-16 16-18 16-19 17-18 18-19 20-21 21-22 23-24 25-26 25-27 26-27 28-29 28-31 29-30 30-31"""


def pairs(text):
    return [tuple(map(int, pair.split("-"))) for pair in text.split()]


def test_the_chapter_s_tree_is_that_of_engelke_and_hitz(danube):
    chapter = nbformat.read(Path(__file__).parents[2] / "notebooks" / "danube.ipynb", 4)
    code, names = {cell.id: cell.source for cell in chapter.cells}, {}
    with matplotlib.rc_context():
        exec(code["imports"] + "\n" + code["cell-engelke-hitz"], names)
    result = score(names["engelke_hitz"](danube.events, 0.9), pairs(ENGELKE_HITZ))
    assert result.exact and len(result.found) == 30


@pytest.mark.parametrize("options", [{"estimator": "paper"}, {"run_length": 0}])
def test_eglearn_gives_the_network_that_its_authors_published(danube, options):
    network = learn_network(danube.events, method="eglearn", quantile=1 - 69 / 428, **options)
    result = score(network.edges, pairs(EGLEARN))
    assert result.exact and len(result.found) == 33


def test_the_refit_recovers_a_laplacian_from_its_variogram():
    sources, targets = np.array([0, 1, 2, 3, 0]), np.array([1, 2, 3, 0, 2])
    incidence = np.eye(4)[sources] - np.eye(4)[targets]
    laplacian = incidence.T @ np.diag([2, 1, 3, 1.5, -0.2]) @ incidence
    inverse = np.linalg.pinv(laplacian)
    variogram = np.add.outer(inverse.diagonal(), inverse.diagonal()) - 2 * inverse
    assert husler_reiss_precision(variogram, sources, targets) == pytest.approx(laplacian, abs=1e-3)


def test_the_cut_rids_emtp2_of_its_faint_edges():
    chain = [(i, i + 1) for i in range(9)]
    data = graph_model(chain, seed=0).sample(5000, family="husler-reiss", seed=0)
    uncut, cut = (score(edges, chain) for edges in edges_of(data, "emtp2"))
    assert not cut.missed and len(cut.false) < len(uncut.false) / 2
