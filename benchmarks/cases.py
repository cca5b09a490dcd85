"""Repeat the paper's three cases 100 times, at n = 10⁵ and the 99% radius."""

from itertools import product

import numpy as np

import ptcc_lib as ptcc
from benchmarks.common import run_all, save, stream, summarise
from ptcc_lib.graphs import penalty_grid, score, sgl_grid
from ptcc_lib.tails import paper_case, unit_diagonal

ALPHAS, BETAS = np.geomspace(1e-4, 0.4, 20), np.geomspace(1e-2, 1e4, 20)


def lasso_path(matrix: np.ndarray, adaptive: bool = False) -> list[ptcc.GraphFit]:
    grid = penalty_grid(matrix, 300, adaptive=adaptive)
    return ptcc.graphical_lasso_path(matrix, grid, adaptive=adaptive)


def one_run(case: int, run: int) -> list[dict]:
    model = paper_case(case)
    x = model.sample(100_000, seed=stream("cases", case, run))
    matrix = ptcc.estimate_tpdm(x, quantile=0.99, mass="estimate").matrix
    paths = {
        "lasso": lasso_path(matrix),
        "lasso, unit diagonal": lasso_path(unit_diagonal(matrix)),
        "SGL": sgl_grid(matrix, ALPHAS, BETAS),
        "adaptive lasso": lasso_path(matrix, adaptive=True),
    }
    outcomes = {name: any(f.edges == model.edges for f in fits) for name, fits in paths.items()}
    outcomes["default"] = score(ptcc.learn_network(x).edges, model.edges).exact
    unlinked = np.triu(model.precision.to_numpy() == 0)
    for name, center in (("test level, raw", False), ("test level, centred", True)):
        pvalue = ptcc.ptcc_test(x, quantile=0.99, center=center).pvalue.to_numpy()
        outcomes[name] = (pvalue[unlinked] < 0.05).mean()
    return [{"case": case, "outcome": name, "rate": float(v)} for name, v in outcomes.items()]


if __name__ == "__main__":
    save(summarise(run_all(one_run, product((1, 2, 3), range(100))), ["case", "outcome"]), "cases")
