"""Partial tail correlation: find which variables are directly linked in their extremes."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

__version__ = "1.4.0"

# Each name is loaded on first use, so that nobody waits for the parts that they do not need.
_MODULES = {
    "Comparison": "change",
    "ConvergenceWarning": "_core.warnings",
    "DataUnavailableError": "datasets.sources",
    "DataWarning": "_core.warnings",
    "ExtremalPCA": "tails.pca",
    "GarchFit": "series.garch",
    "GraphFit": "graphs.fit",
    "JointRisk": "risk",
    "MovingNetworks": "change",
    "Network": "network",
    "PTCCTest": "tails.testing",
    "TPDM": "tails.tpdm",
    "arma_garch": "series.garch",
    "compare_networks": "change",
    "estimate_tpdm": "tails.tpdm",
    "extremal_pca": "tails.pca",
    "graphical_lasso": "graphs.lasso",
    "graphical_lasso_path": "graphs.lasso",
    "joint_risk": "risk",
    "learn_flow_tree": "flow",
    "learn_network": "network",
    "load_currencies": "datasets.currencies",
    "load_danube": "datasets.danube",
    "moving_networks": "change",
    "partial_tail_correlation": "tails.partial",
    "ptcc_test": "tails.testing",
    "read_table": "tables",
    "sgl": "graphs.laplacian",
    "threshold_path": "network._path",
    "to_frechet": "tails.margins",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        globals()[name] = getattr(import_module(f"ptcc_lib.{_MODULES[name]}"), name)
        return globals()[name]
    if name.isidentifier() and not name.startswith("_") and find_spec(f"ptcc_lib.{name}"):
        return import_module(f"ptcc_lib.{name}")
    raise AttributeError(f"module 'ptcc_lib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *globals()})
