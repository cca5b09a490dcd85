"""eglearn (Engelke, Lalancette and Volgushev), a baseline for Hüsler–Reiss graphs."""

import numpy as np

from ptcc_lib._core.inputs import Array, unit_diagonal
from ptcc_lib._core.progress import progress_bar
from ptcc_lib.graphs._compiler import compiled
from ptcc_lib.graphs._lasso_kernel import neighbourhoods

# The authors' grid, from the sparsest fit down.
_PENALTIES = np.linspace(0.5, 0.005, 100)


def eglearn_votes(variogram: Array, n_exceedances: int) -> Array:
    """Return the share of roots that link each pair. A majority makes an edge.

    Each root turns the variogram into a correlation matrix of the other variables. There, a pair
    is linked if the lasso regression of either takes the other. Every regression picks its penalty
    by the modified BIC, n × (unexplained share) + log n × log log p × (number of slopes).
    """
    size = len(variogram)
    if size == 2:
        return 1 - np.eye(2)
    price = np.log(n_exceedances) * np.log(np.log(max(size - 1, 3)))
    votes, slopes = np.zeros((size, size)), np.empty((len(_PENALTIES), size - 1, size - 1))
    for root in progress_bar(range(size), "eglearn"):
        rest = np.delete(np.arange(size), root)
        covariance = (np.add.outer(variogram[root], variogram[root]) - variogram) / 2
        correlation = unit_diagonal(covariance[np.ix_(rest, rest)])
        compiled(neighbourhoods)(correlation, _PENALTIES, slopes)
        unexplained = 1 + (slopes * (slopes @ correlation - 2 * correlation)).sum(axis=2)
        best = (n_exceedances * unexplained + price * (slopes != 0).sum(axis=2)).argmin(axis=0)
        taken = slopes[best, np.arange(size - 1)] != 0
        votes[np.ix_(rest, rest)] += taken | taken.T
    return votes / (size - 2)
