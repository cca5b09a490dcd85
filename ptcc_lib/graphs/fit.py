"""The result shared by the graphical lasso and SGL."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptcc_lib import paper
from ptcc_lib._core.display import Summarised
from ptcc_lib._core.inputs import Array, Edge, Labelled, Table, check_count, check_fraction
from ptcc_lib._core.warnings import ConvergenceWarning


@dataclass(frozen=True, repr=False, eq=False)
class GraphFit(Summarised):
    """One penalised fit of the inverse TPDM.

    Attributes
    ----------
    precision : array or DataFrame
        The sparse estimate, with exact zeros. For SGL it is the graph Laplacian.
    edges : list of label pairs
        Its non-zero entries above the diagonal.
    objective : float
        The value of the minimised function.
    kkt_residual : float
        The largest violation of the optimality conditions, free of the TPDM's scale.
    converged : bool
        Whether that violation is within the tolerance.
    tuning : dict
        The tuning parameters of this fit.
    """

    precision: Table
    edges: list[Edge]
    objective: float
    kkt_residual: float
    converged: bool
    tuning: dict[str, float]

    def _summary(self) -> tuple[str, list[str], pd.DataFrame]:
        state = "converged" if self.converged else "did not converge"
        facts = [
            _describe(self.tuning),
            f"objective {self.objective:.6f}; {state} (KKT residual {self.kkt_residual:.0e})",
        ]
        return f"Fit with {len(self.edges)} edges", facts, pd.DataFrame(self.precision)


def _check_stopping(tol: float, max_iter: int) -> None:
    check_fraction("tol", tol)
    check_count("max_iter", max_iter, 1)


def make_fit(
    table: Labelled,
    precision: Array,
    objective: float,
    residual: float,
    tol: float,
    **tuning: float,
) -> GraphFit:
    converged = bool(residual <= tol)
    if not converged:
        warnings.warn(
            f"The fit at {_describe(tuning)} did not converge: its KKT residual is "
            f"{residual:.1e}, above {tol:.0e}. Raise max_iter or the penalty.",
            ConvergenceWarning,
            stacklevel=4,
        )
    return GraphFit(
        precision=table.like_square(precision),
        edges=table.pairs(precision != 0),
        objective=float(objective),
        kkt_residual=float(residual),
        converged=converged,
        tuning=tuning,
    )


def _describe(tuning: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in tuning.items()) or "no penalty"


def edge_strength(precision: Array) -> Array:
    """Return −Qᵢₖ / √(QᵢᵢQₖₖ), the normalised PTCC of a fit. A lone node gets zeros."""
    return paper.normalised_ptcc(np.asarray(precision))
