import subprocess
import sys
from contextvars import Context

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from ptcc_lib import graphical_lasso
from ptcc_lib.datasets import example_path
from ptcc_lib.graphs._compiler import expect_brief_run
from ptcc_lib.graphs.signed import _single_linkage


def test_an_uncompiled_fit_is_the_compiled_one(random_tpdm):
    sigma = random_tpdm(6)
    brief = Context()
    brief.run(expect_brief_run)
    plain = brief.run(graphical_lasso, sigma, 0.1)
    assert np.allclose(plain.precision, graphical_lasso(sigma, 0.1).precision, atol=1e-6)


def test_the_command_on_a_small_table_loads_no_compiler_and_draws_nothing():
    script = "import sys, ptcc_lib.cli; assert not ptcc_lib.cli.main(); print(*sys.modules)"
    command = [sys.executable, "-c", script, "network", example_path()]
    loaded = subprocess.check_output(command, encoding="utf-8", errors="replace").split()
    assert not {"numba", "matplotlib", "networkx", "jinja2", "scipy.stats"} & set(loaded)


def test_single_linkage_agrees_with_scipy(rng):
    similarity = np.corrcoef(rng.normal(size=(12, 9))).clip(0)
    tree = hierarchy.linkage(squareform(1 - similarity, checks=False), "single")
    assert np.allclose(_single_linkage(similarity), 1 - squareform(hierarchy.cophenet(tree)))
