"""Time the solvers beside their peers, on one BLAS thread, and judge all by one KKT residual."""

import multiprocessing
import os
import platform
import re
import resource
import shutil
import sys
from collections.abc import Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import ptcc_lib as ptcc
from benchmarks.common import save, stream
from benchmarks.timing import margins_and_tpdm, peak_megabytes, simulated_tpdm, timed
from ptcc_lib.graphs import penalty_grid
from ptcc_lib.graphs._laplacian_newton import Problem
from ptcc_lib.graphs.lasso import optimality
from ptcc_lib.graphs.trees import squared_distances

OURS = "ptcc_lib"


def lasso_path(work: str, tpdm: np.ndarray, penalties: np.ndarray) -> Iterator[dict]:
    from benchmarks import peers

    ptcc.graphical_lasso(tpdm, penalties[1])  # Compiles the kernel, or loads it.
    seconds, fits = timed(lambda: ptcc.graphical_lasso_path(tpdm, penalties))
    runs = {OURS: (seconds, [fit.precision for fit in fits])}
    if shutil.which("Rscript"):
        runs["R glasso"] = peers.r_glasso(tpdm, penalties)
    else:
        print("Skipping R glasso: Rscript was not found.")
    runs["scikit-learn"] = peers.scikit_learn(tpdm, penalties)
    runs["GGLasso"] = peers.gglasso(tpdm, penalties)
    for solver, (seconds, estimates) in runs.items():
        residuals = [
            optimality(tpdm, penalty * (1 - np.eye(len(tpdm))), estimate)[1]
            for penalty, estimate in zip(penalties, estimates, strict=False)
            if estimate is not None
        ]
        solved = list(filter(np.isfinite, residuals))
        counts = {"failed": len(estimates) - len(solved), "untried": len(fits) - len(estimates)}
        yield {"work": work, "solver": solver, "seconds": seconds, "kkt": max(solved)} | counts


def laplacian_fits(tpdm: np.ndarray) -> Iterator[dict]:
    from benchmarks import peers

    penalised = Problem(squared_distances(tpdm), 0.01, 10)
    convex = Problem(squared_distances(tpdm), 0, np.inf)
    baseline = {"Kumar et al.": partial(peers.block_coordinate_sgl, tpdm, penalised, 10)}
    conic = {
        "cvxpy, Clarabel": partial(peers.cvxpy_laplacian, convex, "CLARABEL"),
        "cvxpy, SCS": partial(peers.cvxpy_laplacian, convex, "SCS", eps=1e-7),
    }
    works = [("SGL, Danube", penalised, 10, baseline), ("Laplacian, Danube", convex, np.inf, conic)]
    for work, problem, beta, others in works:
        seconds, fit = timed(partial(ptcc.sgl, tpdm, alpha=problem.alpha, beta=beta))
        runs = {OURS: (seconds, -fit.precision[problem.first, problem.second])}
        runs |= {solver: timed(solve) for solver, solve in others.items()}
        for solver, (seconds, weights) in runs.items():
            point, residual = problem.solve(weights, tol=0, max_iter=0)
            accuracy = {"kkt": residual, "objective": problem.objective(point)}
            yield {"work": work, "solver": solver, "seconds": seconds} | accuracy


def large_sgl(tpdm: np.ndarray) -> dict:
    """Run in a process of its own, whose whole peak memory is reported."""
    with threadpool_limits(1):
        seconds, fit = timed(lambda: ptcc.sgl(tpdm, alpha=0.01, beta=10))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    row = {"work": f"SGL, p = {len(tpdm)}", "solver": OURS, "seconds": seconds}
    return row | {"kkt": fit.kkt_residual, "MB": peak / (1e6 if sys.platform == "darwin" else 1e3)}


def margins() -> Iterator[dict]:
    data = stream("speed", "margins").standard_t(3, (1_000_000, 50))
    works = {OURS: partial(margins_and_tpdm, data), "numpy.sort": partial(np.sort, data, axis=0)}
    works["numpy.sort, contiguous"] = partial(np.sort, np.asfortranarray(data), axis=0)
    for solver, work in works.items():
        costs = {"seconds": timed(work)[0], "MB": peak_megabytes(work)}
        yield {"work": "margins and TPDM", "solver": solver} | costs


def all_rows() -> Iterator[dict]:
    # These go first, because a new process inherits its parent's peak memory.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for p in (300, 1000):
            yield pool.apply(large_sgl, [pool.apply(simulated_tpdm, [p])])
    danube = margins_and_tpdm(ptcc.load_danube().events.to_numpy()).matrix
    yield from lasso_path("lasso, Danube", danube, penalty_grid(danube, 60))
    for p in (100, 300):
        tpdm = simulated_tpdm(p)
        yield from lasso_path(f"lasso, p = {p}", tpdm, penalty_grid(tpdm, 20, ratio=0.01))
    yield from laplacian_fits(danube)
    yield from margins()


def machine() -> pd.DataFrame:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    facts = {"processor": model[1] if model else platform.processor(), "cores": os.cpu_count()}
    facts["Python"] = platform.python_version()
    packages = ("numpy", "scipy", "numba", "scikit-learn", "gglasso", "cvxpy")
    return pd.DataFrame([facts | {package: f"v{version(package)}" for package in packages}])


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for R
    rows = []
    with threadpool_limits(1):
        for row in all_rows():
            print(
                *(f"{k} {v:.3g}" if isinstance(v, float) else f"{k} {v}" for k, v in row.items()),
                sep="; ",
                flush=True,
            )
            rows.append(row)
    save(pd.DataFrame(rows), "speed", digits=8)
    save(machine(), "machine")
