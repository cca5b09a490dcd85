# What __init__.py loads on demand, spelled out for editors and type checkers.

from ptcc_lib._core.warnings import ConvergenceWarning, DataWarning
from ptcc_lib.change import Comparison, MovingNetworks, compare_networks, moving_networks
from ptcc_lib.datasets.currencies import load_currencies
from ptcc_lib.datasets.danube import load_danube
from ptcc_lib.datasets.sources import DataUnavailableError
from ptcc_lib.flow import learn_flow_tree
from ptcc_lib.graphs.fit import GraphFit
from ptcc_lib.graphs.laplacian import sgl
from ptcc_lib.graphs.lasso import graphical_lasso, graphical_lasso_path
from ptcc_lib.network import Network, learn_network
from ptcc_lib.network._path import threshold_path
from ptcc_lib.risk import JointRisk, joint_risk
from ptcc_lib.series.garch import GarchFit, arma_garch
from ptcc_lib.tables import read_table
from ptcc_lib.tails.margins import to_frechet
from ptcc_lib.tails.partial import partial_tail_correlation
from ptcc_lib.tails.pca import ExtremalPCA, extremal_pca
from ptcc_lib.tails.testing import PTCCTest, ptcc_test
from ptcc_lib.tails.tpdm import TPDM, estimate_tpdm

__version__: str
__all__ = [
    "TPDM",
    "Comparison",
    "ConvergenceWarning",
    "DataUnavailableError",
    "DataWarning",
    "ExtremalPCA",
    "GarchFit",
    "GraphFit",
    "JointRisk",
    "MovingNetworks",
    "Network",
    "PTCCTest",
    "arma_garch",
    "compare_networks",
    "estimate_tpdm",
    "extremal_pca",
    "graphical_lasso",
    "graphical_lasso_path",
    "joint_risk",
    "learn_flow_tree",
    "learn_network",
    "load_currencies",
    "load_danube",
    "moving_networks",
    "partial_tail_correlation",
    "ptcc_test",
    "read_table",
    "sgl",
    "threshold_path",
    "to_frechet",
]
