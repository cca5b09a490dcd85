"""Other solvers of the same problems. A lasso peer returns its seconds and its estimates."""

import contextlib
import io
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import cvxpy as cp
import numpy as np
from gglasso.solver.single_admm_solver import ADMM_SGL
from sklearn.covariance import graphical_lasso

from ptcc_lib.graphs._laplacian_hessian import across_edges
from ptcc_lib.graphs._laplacian_newton import EPSILON, Problem

# An estimate is None where the solver raised an error. The list is short if time ran out.
Estimates = tuple[float, list[np.ndarray | None]]
TIME_LIMIT = 60

_R_SCRIPT = """
library(glasso)
penalties <- scan("penalties.txt", quiet = TRUE)
values <- scan("tpdm.txt", quiet = TRUE)
s <- matrix(values, sqrt(length(values)))
fit <- function(rho) glasso(s, rho, thr = 1e-6, penalize.diagonal = FALSE)$wi
seconds <- system.time(fits <- lapply(penalties, fit))[["elapsed"]]
writeBin(c(seconds, unlist(fits)), "fits.bin")
"""


def r_glasso(tpdm: np.ndarray, penalties: np.ndarray) -> Estimates:
    """Time R from inside, so that its start-up does not count."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "tpdm.txt", tpdm)
        np.savetxt(folder / "penalties.txt", penalties)
        (folder / "fit.R").write_text(_R_SCRIPT)
        subprocess.run(["Rscript", "fit.R"], cwd=folder, check=True)
        values = np.fromfile(folder / "fits.bin")
    return values[0], [(fit + fit.T) / 2 for fit in values[1:].reshape(-1, *tpdm.shape)]


def _timed_path(fit: Callable[[float], np.ndarray], penalties: np.ndarray) -> Estimates:
    start, estimates = time.perf_counter(), []
    for penalty in penalties:
        if time.perf_counter() - start > TIME_LIMIT:
            break
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
            try:
                estimates.append(fit(penalty))
            except FloatingPointError:
                estimates.append(None)
    return time.perf_counter() - start, estimates


def scikit_learn(tpdm: np.ndarray, penalties: np.ndarray) -> Estimates:
    def fit(penalty: float) -> np.ndarray:
        return graphical_lasso(tpdm, penalty, tol=1e-6, enet_tol=1e-8, max_iter=1000)[1]

    return _timed_path(fit, penalties)


def gglasso(tpdm: np.ndarray, penalties: np.ndarray) -> Estimates:
    state = {"Omega": np.eye(len(tpdm)), "Theta": np.eye(len(tpdm))}

    def fit(penalty: float) -> np.ndarray:
        starts = state["Omega"], state["Theta"]
        state.update(ADMM_SGL(tpdm, penalty, *starts, tol=1e-9, rtol=1e-7, max_iter=10_000)[0])
        return state["Theta"]

    _timed_path(fit, penalties[:1])  # It compiles on first use, as we do.
    return _timed_path(fit, penalties)


def block_coordinate_sgl(tpdm: np.ndarray, problem: Problem, beta: float) -> np.ndarray:
    """Run 10,000 iterations of Kumar et al. (2019): a gradient step in w, then U and λ exactly."""
    weights = np.maximum(-np.linalg.pinv(tpdm)[problem.first, problem.second], 0)
    for _ in range(10_000):
        laplacian = problem.laplacian(weights)
        d, vectors = np.linalg.eigh(laplacian)
        relaxed = (d[1:] + np.sqrt(d[1:] ** 2 + 4 / beta)) / 2
        gap = laplacian - (vectors[:, 1:] * relaxed) @ vectors[:, 1:].T
        price = problem.costs + 2 * problem.alpha / (EPSILON + weights)
        gradient = across_edges(gap, problem.first, problem.second) + price / beta
        weights = np.maximum(weights - gradient / (2 * problem.size), 0)
    return weights


def cvxpy_laplacian(problem: Problem, solver: str, **options: float) -> np.ndarray:
    identity = np.eye(problem.size)
    incidence = identity[problem.first] - identity[problem.second]
    weights = cp.Variable(len(incidence), nonneg=True)
    spectral = cp.log_det(incidence.T @ cp.diag(weights) @ incidence + 1 / problem.size)
    cp.Problem(cp.Minimize(problem.costs @ weights - spectral)).solve(solver, **options)
    # cvxpy gives no exact zeros, which the KKT residual would hold against it.
    return np.where(weights.value > 1e-4, weights.value, 0.0)
