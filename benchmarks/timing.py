"""What the timings share: the clock, the memory gauge and the simulated inputs."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

import ptcc_lib as ptcc
from benchmarks.common import random_model, stream


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """Return the best of up to five runs, stopping after two seconds, and the result."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 2:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_megabytes(work: Callable[[], Any]) -> float:
    """Measure the arrays that ``work`` allocates, beyond its input."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def margins_and_tpdm(data: np.ndarray) -> ptcc.TPDM:
    return ptcc.estimate_tpdm(ptcc.to_frechet(data))


def simulated_tpdm(p: int) -> np.ndarray:
    """Estimate the TPDM of a random tree, from five exceedances per variable."""
    rng = stream("speed", p)
    return margins_and_tpdm(random_model("tree", p, rng).sample(50 * p, seed=rng).to_numpy()).matrix
