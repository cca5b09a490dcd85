"""The methods of ``learn_network``, by name."""

from collections.abc import Callable
from functools import partial

from ptcc_lib._core.inputs import unit_diagonal
from ptcc_lib.network import baselines
from ptcc_lib.network.learners import by_lasso, by_m_matrix, by_ptcc, by_sgl, by_test, by_votes
from ptcc_lib.network.sample import Sample
from ptcc_lib.network.selection import Choice
from ptcc_lib.network.signed import by_ordinary_rows, by_signs

METHODS: dict[str, Callable[[Sample], Choice]] = {
    "adaptive": partial(by_lasso, method="adaptive"),
    "signed": by_signs,
    "m-matrix": by_m_matrix,
    "sgl": by_sgl,
    "lasso": partial(by_lasso, method="lasso"),
    "ptcc": by_ptcc,
    "test": by_test,
    "lasso-votes": partial(by_votes, method="lasso"),
    "sgl-votes": partial(by_votes, method="sgl"),
    "ordinary": by_ordinary_rows,
    "chi": baselines.by_chi,
    "eglearn": baselines.by_eglearn,
    "emtp2": baselines.by_emtp2,
    "tpdm-tree": lambda sample: baselines.by_tree(sample, unit_diagonal(sample.tpdm), "the TPDM"),
    "variogram-tree": baselines.variogram_tree,
    "correlation-tree": baselines.correlation_tree,
}
